"""Loading the machine code that `export` made, on any platform. This never imports Numba."""

import ctypes
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from typing import Any, NamedTuple

from polyshell.runtime.machine import HAS_LINKER, linker

_EXTENSIONS = {"NRT_": "numba.core.runtime._nrt_python", "numba_": "numba._helperlib"}


class Code(NamedTuple):
    """An object file with the functions `fits` and `call`, which take `constants` and the arguments."""

    content: bytes
    constants: tuple[Any, ...]
    imports: list[str]
    """The symbols that it takes from Python, from the C library and from Numba's two C extensions."""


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


@cache
def _runtime(name: str) -> dict[str, int]:
    """The addresses of the functions in one of Numba's C extensions, which is loaded without its package."""
    module: Any = sys.modules.get(name)
    if module is None:
        package = find_spec("numba")
        if package is None or package.origin is None:
            raise ImportError("No module named 'numba'")
        stem = os.path.join(os.path.dirname(package.origin), *name.split(".")[1:])
        path = next(filter(os.path.exists, (stem + suffix for suffix in EXTENSION_SUFFIXES)))
        module = module_from_spec(spec_from_file_location(name, path))  # type: ignore[arg-type]
        # A later import of Numba must find its package untouched.
        sys.modules.pop(name, None)
        # Numba makes this choice when it is imported. Arrays that are alive by then must agree with it.
        getattr(module, "memsys_use_cpython_allocator", bool)()
    return module.c_helpers


def _address(symbol: str) -> int:
    for prefix, extension in _EXTENSIONS.items():
        if symbol.startswith(prefix):
            return _runtime(extension)[symbol.removeprefix(prefix)]
    return ctypes.addressof(ctypes.c_char.in_dll(ctypes.pythonapi, symbol))


def _link_by_llvm(code: Code) -> tuple[Any, Callable[[str], int]]:
    """The engine that holds the code, and a function that gives the address of each of its symbols."""
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(jit=True)
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
    # LLVM finds the C library by itself, but would end the process over a missing symbol.
    for symbol in code.imports:
        if symbol.startswith((*_EXTENSIONS, "Py", "_Py")):
            binding.add_symbol(symbol, _address(symbol))
        elif not binding.address_of_symbol(symbol):
            raise ImportError(f"machine code needs the missing symbol {symbol}")
    engine.add_object_file(binding.ObjectFileRef.from_data(code.content))
    engine.finalize_object()
    return engine, engine.get_function_address


def _keep(value: Any) -> None:
    """Never free this, not even while Python shuts down: a thread may still be in a kernel."""
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(value))


def _builtin(address: int, constants: tuple[Any, ...]) -> Any:
    """The code at this address as a built-in function, which is far quicker to call than one of ctypes."""
    shape = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)
    definition = _MethodDefinition(b"kernel", address, _ONE_ARGUMENT, None)
    _keep(definition)
    return shape(("PyCFunction_NewEx", ctypes.pythonapi))(ctypes.addressof(definition), constants, None)


def load(code: Code) -> Entry:
    """Put code into this process. It will be run, so it must come from a trusted place."""
    linked = None
    if HAS_LINKER:
        with suppress(ValueError):
            linked = linker.link(code.content, _address)
    owner, address_of = linked or _link_by_llvm(code)
    _keep(owner)
    return Entry(*(_builtin(address_of(name), code.constants) for name in Entry._fields))


def exception(pickled: bytes) -> BaseException:
    """What a kernel raised. The bytes are a constant of its code, without values known only at run time."""
    kind, arguments, *_ = pickle.loads(pickled)
    return kind(*(argument for argument in arguments or () if isinstance(argument, str | int | float)))
