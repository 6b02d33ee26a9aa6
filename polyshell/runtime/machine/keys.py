"""The key of a piece of machine code: a hash of all that the code depends on, and its target processor.

That is the kernel's bytecode, its callees and constants, its signature, and the platform. Paths, line
numbers, the rest of the kernel's file and the releases of NumPy and Numba play no part.
"""

import hashlib
import os
import sys
from collections.abc import Iterator
from importlib.machinery import EXTENSION_SUFFIXES
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numpy._core._multiarray_umath import __cpu_features__

FORMAT = 1
"""The version of what `export` makes and `loader` expects."""

_CHANGING_THE_CODE = "NUMBA_BOUNDSCHECK", "NUMBA_OPT", "NUMBA_LOOP_VECTORIZE", "NUMBA_SLP_VECTORIZE"
_SETTINGS = {name: os.environ[name] for name in _CHANGING_THE_CODE if name in os.environ}
# The suffix names the release series of Python, the system and the family of processors.
_PLATFORM = FORMAT, EXTENSION_SUFFIXES[0], sys.platform, _SETTINGS or None

TARGETS = {"generic": ""}
"""LLVM's names of the processors that code is made for, the best first, and the features added to each."""
usable = ["generic"]
"""The targets that this processor can run. New code is made for the first."""

if __cpu_features__.get("SSE2"):
    TARGETS = {"x86-64-v4": "+avx512vpopcntdq,+bmi2", "x86-64-v3": "+bmi2", "x86-64": ""}
    _V3 = all(__cpu_features__.get(name, True) for name in ("X86_V3", "AVX2", "FMA3", "F16C"))
    _V4 = _V3 and all(__cpu_features__.get(name) for name in ("AVX512_SKX", "AVX512VPOPCNTDQ"))
    usable = list(TARGETS)[0 if _V4 else 1 if _V3 else 2 :]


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
    return hashlib.sha256(repr([_PLATFORM, *_words(values, set())]).encode()).hexdigest()[:40]
