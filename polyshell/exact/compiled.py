"""The compile switch: a kernel is written once, and runs as plain Python or through Numba.

Loading Numba takes longer than most small jobs, so a kernel runs plain until it has been given
enough work to pay for that. Arrays of Python objects (big integers, algebraic numbers) always run
plain. Both ways must give the same result: Numba's integers wrap silently, so a kernel proves a
bound before it multiplies.
"""

import os
import sys
import time
import types
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from polyshell.progress import is_brief, shielded

mode = os.environ.get("POLYSHELL_COMPILE", "auto")
"""`auto`, `always` or `never`."""

# Inner-loop steps that plain Python does in about the time that the compiled code takes to load.
_WORK_TO_LOAD_NUMBA = 400_000
_WORK_TO_LOAD_KERNEL = 30_000
# Counts of steps are rough, so the clock has a say too.
_SECONDS_TO_LOAD = 0.15


class Kernel:
    """A function in Numba's subset of Python. Calling it runs it plain; `run` chooses."""

    def __init__(self, function: Callable[..., Any], inline: bool = False, lean: bool = False) -> None:
        self.lean = lean
        self.function = function
        # Bound once, so that callers can tell by identity what `select` gave them.
        self.plain = self._timed
        self.inline = inline
        self.__doc__ = function.__doc__
        self._work = self._seconds = 0.0
        self._dispatcher: Any = None
        self._ready: set[tuple[Any, ...]] = set()

    def __call__(self, *args: Any) -> Any:
        return self.function(*args)

    def _timed(self, *args: Any) -> Any:
        started = time.thread_time()
        result = self.function(*args)
        if not is_brief() and _signature(args) is not None:
            self._seconds += time.thread_time() - started
        return result

    def run(self, work: float, *args: Any) -> Any:
        """Call it in the way that suits `work`, a rough count of inner-loop steps."""
        return self.select(work, *args)(*args)

    def select(self, work: float, *args: Any) -> Callable[..., Any]:
        """The plain or the compiled function, ready for arguments of the same types as `args`."""
        signature = _signature(args)
        if signature is None or mode == "never":
            return self.plain
        if signature not in self._ready:
            if is_brief():
                return self.plain
            self._work += work
            enough = _WORK_TO_LOAD_KERNEL if "numba" in sys.modules else _WORK_TO_LOAD_NUMBA
            if self._work < enough and self._seconds < _SECONDS_TO_LOAD and mode != "always":
                return self.plain
            shielded("compiling (first use only)", lambda: self._compile(args))
            self._ready.add(signature)
        return self._dispatcher

    def _compile(self, args: tuple[Any, ...]) -> None:
        import numba

        self.native().compile(tuple(map(numba.typeof, args)))

    def _callees(self) -> dict[str, "Kernel"]:
        scope = self.function.__globals__
        return {n: scope[n] for n in self.function.__code__.co_names if isinstance(scope.get(n), Kernel)}

    def _sources(self) -> set[str]:
        return {self.function.__code__.co_filename}.union(*(k._sources() for k in self._callees().values()))

    def native(self) -> Any:
        """The Numba function, in which every kernel that it calls is native too."""
        if self._dispatcher is None:
            import numba

            plain = self.function
            scope = plain.__globals__ | {name: k.native() for name, k in self._callees().items()}
            twin = types.FunctionType(plain.__code__, scope, plain.__name__, plain.__defaults__)
            # Numba's cache notices a change in the kernel's own file only, not in its callees'.
            stamp = zlib.crc32(b"".join(Path(name).read_bytes() for name in sorted(self._sources())))
            twin.__qualname__ = f"{plain.__name__}_{stamp:08x}"
            options = {
                "nogil": True,
                "error_model": "numpy",
                "forceinline": self.inline,
                "_nrt": not self.lean,
            }
            self._dispatcher = numba.njit(twin, **options)
            from polyshell.exact.native import cache_if_possible

            cache_if_possible(self._dispatcher)
        return self._dispatcher


class Instruction(Kernel):
    """A machine instruction: the plain function here, and its namesake in `native` when compiled."""

    def native(self) -> Any:
        from polyshell.exact import native

        return getattr(native, self.function.__name__)


def kernel(function: Callable[..., Any]) -> Kernel:
    """Declare a kernel. It may call other kernels by their bare names, but not itself."""
    return Kernel(function)


def lean(function: Callable[..., Any]) -> Kernel:
    """Declare a kernel that makes and returns no array. It runs without Numba's costly reference counts."""
    return Kernel(function, lean=True)


def inline(function: Callable[..., Any]) -> Kernel:
    """Declare a small, lean kernel that is merged into its callers."""
    return Kernel(function, inline=True, lean=True)


def _signature(args: tuple[Any, ...]) -> tuple[Any, ...] | None:
    """What Numba would specialise on, or None where it cannot take the arguments."""
    parts: list[Any] = []
    for arg in args:
        part: Any = type(arg)
        if part is np.ndarray:
            flags = arg.flags
            part = None if arg.dtype.hasobject else (arg.dtype, arg.ndim, flags.c_contiguous, flags.writeable)
        elif isinstance(arg, tuple):
            part = _signature(arg)
        if part is None:
            return None
        parts.append(part)
    return tuple(parts)
