"""The key of a piece of machine code: a hash of all that the code depends on.

That is the kernel's bytecode, its callees and constants, its signature, the processor, and the releases of
the tools. Paths, line numbers and the rest of the kernel's file play no part.
"""

import hashlib
import os
import sys
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from itertools import takewhile
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_HARMLESS_SETTINGS = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS")
_PROCESSOR_FACTS = ("vendor_id", "cpu family", "model", "flags")


def names(code: CodeType) -> list[str]:
    """The global names and the attributes that the code mentions, in comprehensions too."""
    inner = (
        name for constant in code.co_consts if isinstance(constant, CodeType) for name in names(constant)
    )
    return list(dict.fromkeys([*code.co_names, *inner]))


def _words(value: Any, seen: set[int]) -> Iterator[Any]:
    """A description of a value that is the same in every process."""
    if isinstance(value, tuple | list):
        yield from (type(value).__name__, len(value))
        for item in value:
            yield from _words(item, seen)
    elif isinstance(value, CodeType):
        yield from (value.co_code, value.co_exceptiontable, value.co_names, value.co_argcount)
        yield from _words(value.co_consts, seen)
    elif isinstance(value, np.ndarray):
        yield value.dtype.str, value.shape, value.tobytes()
    elif isinstance(value, frozenset):
        yield sorted(map(repr, value))
    elif isinstance(value, type):
        yield value.__module__, value.__qualname__, getattr(value, "_fields", None)
        yield getattr(value, "_field_defaults", None)
    elif isinstance(value, ModuleType):
        yield value.__name__
    elif isinstance(value, FunctionType) or hasattr(value, "ingredients"):
        yield (function := getattr(value, "function", value)).__name__
        if id(value) not in seen:
            seen.add(id(value))
            yield from _words(_inputs(value) if value is function else value.ingredients(), seen)
    else:
        yield value


def _inputs(function: Any) -> list[Any]:
    """A function's code, and the values that Numba would freeze into it."""
    mentioned, scope = names(function.__code__), function.__globals__
    values = [scope[name] for name in mentioned if name in scope]
    package = function.__module__.partition(".")[0]
    modules = [
        value for value in values if isinstance(value, ModuleType) and value.__name__.startswith(package)
    ]
    values += [vars(module)[name] for module in modules for name in mentioned if name in vars(module)]
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    return [function.__code__, function.__defaults__, values, cells]


def digest(*values: Any) -> str:
    """A hash of values, functions and kernels. A kernel tells what it is made of by `ingredients()`."""
    return hashlib.sha256(repr(list(_words(values, set()))).encode()).hexdigest()[:40]


def package_folder(name: str) -> str:
    """Where a package is installed. This does not import it."""
    spec = find_spec(name)
    if spec is None or spec.origin is None:
        raise ImportError(f"No module named {name!r}")
    return os.path.dirname(spec.origin)


def _processor() -> list[Any]:
    """The model and its features, as the system tells them and as the processor itself told NumPy."""
    with open("/proc/cpuinfo") as lines:
        first = [line.partition(":") for line in takewhile(str.strip, lines)]
    told = [value for name, _, value in first if name.strip() in _PROCESSOR_FACTS]
    return [told, getattr(sys.modules.get("numpy._core._multiarray_umath"), "__cpu_features__", None)]


@cache
def platform() -> str:
    """A hash of the processor and of the tools, our own bridge to Numba among them."""
    paths = [os.path.join(package_folder(name), "_version.py") for name in ("numba", "llvmlite")]
    paths += [os.path.join(os.path.dirname(__file__), name) for name in ("native.py", "image.py")]
    texts = []
    for path in paths:
        with open(path, "rb") as file:
            texts.append(hashlib.sha256(file.read()).digest())
    settings = sorted(
        name for name in os.environ if name.startswith("NUMBA_") and name not in _HARMLESS_SETTINGS
    )
    python = sys.implementation.cache_tag, sys.version_info[:3]
    return digest(
        _processor(), python, np.__version__, texts, [(name, os.environ[name]) for name in settings]
    )
