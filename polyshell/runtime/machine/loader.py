"""Loading the machine code that `native.export` made. This imports neither Numba nor LLVM."""

import ctypes
import mmap
import os
import pickle
import struct
import sys
from collections.abc import Callable
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import module_from_spec, spec_from_file_location
from typing import Any, NamedTuple

from polyshell.runtime.machine.image import Image
from polyshell.runtime.machine.keys import package_folder


class Code(NamedTuple):
    """An image with the functions `fits` and `call`, which take `constants` and the tuple of arguments."""

    image: Image
    constants: tuple[Any, ...]
    runtime: dict[str, tuple[str, str]]
    """For each function of Numba's C runtime that the code calls: its extension module and its name."""


class Entry(NamedTuple):
    """A compiled kernel for one signature. Both functions take the tuple of arguments."""

    fits: Callable[[tuple[Any, ...]], bool]
    call: Callable[[tuple[Any, ...]], Any]
    """Only for arguments that fit. If the kernel raises, it returns bytes for `exception`."""


class _MethodDefinition(ctypes.Structure):
    """CPython's `PyMethodDef`."""

    _fields_ = (
        ("name", ctypes.c_char_p),
        ("code", ctypes.c_void_p),
        ("flags", ctypes.c_int),
        ("doc", ctypes.c_char_p),
    )


_ONE_ARGUMENT = 8  # METH_O


def is_supported() -> bool:
    """Whether the quick path is known to work here. Elsewhere, Numba loads the kernels."""
    ordinary = sys.implementation.name == "cpython" and not getattr(sys, "abiflags", "")
    is_linux = sys.platform == "linux" and os.path.exists("/proc/cpuinfo")
    return ordinary and is_linux and os.uname().machine == "x86_64" and sys.maxsize > 2**32


@cache
def _runtime(name: str) -> dict[str, int]:
    """The addresses of the functions in one of Numba's C extensions, which is loaded without its package."""
    module: Any = sys.modules.get(name)
    if module is None:
        stem = os.path.join(package_folder("numba"), *name.split(".")[1:])
        path = next(filter(os.path.exists, (stem + suffix for suffix in EXTENSION_SUFFIXES)))
        module = module_from_spec(spec_from_file_location(name, path))  # type: ignore[arg-type]
        # A later import of Numba must find its package untouched.
        sys.modules.pop(name, None)
        # Numba makes this choice when it is imported. Arrays that are alive by then must agree with it.
        getattr(module, "memsys_use_cpython_allocator", bool)()
    return module.c_helpers


def _address(symbol: str, runtime: dict[str, tuple[str, str]]) -> int:
    if symbol in runtime:
        extension, name = runtime[symbol]
        return _runtime(extension)[name]
    # Python's own functions, and those of the C library.
    return ctypes.addressof(ctypes.c_char.in_dll(ctypes.pythonapi, symbol))


def _keep(value: Any) -> None:
    """Never free this, not even while Python shuts down: a thread may still be in a kernel."""
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(value))


def _builtin(address: int, constants: tuple[Any, ...]) -> Any:
    """The code at this address as a built-in function, which is far quicker to call than one of ctypes."""
    shape = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)
    definition = _MethodDefinition(b"kernel", address, _ONE_ARGUMENT, None)
    _keep(definition)
    return shape(("PyCFunction_NewEx", ctypes.pythonapi))(ctypes.addressof(definition), constants, None)


def pack(code: Code) -> bytes:
    return pickle.dumps(code)


def load(packed: bytes) -> Entry:
    """Put packed code into this process. The bytes are run, so they must come from a trusted place."""
    image, constants, runtime = pickle.loads(packed)
    memory = mmap.mmap(-1, len(image.content), mmap.MAP_PRIVATE)
    memory.write(image.content)
    start = ctypes.addressof(ctypes.c_char.from_buffer(memory))
    symbols = {symbol for _, symbol, _ in image.patches}
    addresses = {symbol: _address(symbol, runtime) if symbol else start for symbol in symbols}
    for place, symbol, addend in image.patches:
        struct.pack_into("<Q", memory, place, addresses[symbol] + addend)
    code = ctypes.c_void_p(start), ctypes.c_size_t(image.code_size)
    if ctypes.pythonapi.mprotect(*code, mmap.PROT_READ | mmap.PROT_EXEC):
        raise OSError("this system does not let a process make memory executable")
    _keep(memory)
    return Entry(*(_builtin(start + image.entries[name], constants) for name in Entry._fields))


def exception(pickled: bytes) -> BaseException:
    """What a kernel raised. The bytes are a constant of its code, without values known only at run time."""
    kind, arguments, *_ = pickle.loads(pickled)
    return kind(*(argument for argument in arguments or () if isinstance(argument, str | int | float)))
