"""The compile switch: a kernel is written once, and runs as plain Python or as machine code.

A kernel runs plain until it has been given enough work to pay for loading its machine code. If there is none
on disk, it goes on until it has cost as much as compiling will. docs/internals/kernels.md tells the rest.

Arrays of Python objects (big integers, algebraic numbers) always run plain. Both ways must give the same
result: Numba's integers wrap silently, so a kernel proves a bound before it multiplies.
"""

import os
import time
import types
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from polyshell.runtime.machine import HAS_LINKER
from polyshell.runtime.machine.signatures import Record, signature

if TYPE_CHECKING:
    from polyshell.runtime.machine.loader import Entry
    from polyshell.runtime.machine.variant import Variant

mode = os.environ.get("POLYSHELL_COMPILE", "auto")
"""`auto`, `always` or `never`."""

observer: "Callable[[Kernel, Record], None] | None" = None
"""If set, it is told each kernel that is asked for, and with what signature."""

_STEP_SECONDS = 2.5e-7
"""About what plain Python takes for one step of an inner loop."""
# What it takes to load the first machine code of a process, and any further code.
_FIRST_LOAD_SECONDS, _LOAD_SECONDS = 0.005 if HAS_LINKER else 0.04, 0.002
# A job in slices can switch at any time, so it compiles at the start only if it is sure to be much longer.
_SLICED_SHARE = 0.1


class Kernel:
    """A function in Numba's subset of Python. Calling it runs it plain; `run` and `select` choose."""

    _total_seconds = 0.0
    """The time that all kernels have run plain although machine code could have taken their arguments."""
    _threshold = _FIRST_LOAD_SECONDS

    def __init__(self, function: Callable[..., Any], inline: bool = False, lean: bool = False) -> None:
        self.function, self.inline, self.lean = function, inline, lean
        self.__doc__ = function.__doc__
        # Bound once, so that callers can tell by identity what `select` gave them.
        self.plain, self._fast = self._timed, self._compiled
        self._entries: list[Entry] = []
        self._variants: dict[Record, Variant] = {}
        self._seconds: dict[Record, float] = {}
        self._unbooked = 0.0
        self._dispatcher: Any = None

    def __call__(self, *args: Any) -> Any:
        return self.function(*args)

    def run(self, work: float, *args: Any) -> Any:
        """Call it once, in the way that suits `work`, a rough count of inner-loop steps."""
        return self._choose(work, 1.0, args)(*args)

    def select(self, work: float, *args: Any) -> Callable[..., Any]:
        """The function for the next slice of a job of about `work` steps: `plain`, or the compiled one."""
        return self._choose(work, _SLICED_SHARE, args)

    def _choose(self, work: float, share: float, args: tuple[Any, ...]) -> Callable[..., Any]:
        """`share` is the part of the work that would be stuck with this choice."""
        if observer is not None and (kinds := signature(args)):
            observer(self, kinds)
        if mode == "never":
            return self.plain
        for fits, _ in self._entries:
            if fits(args):
                return self._fast
        expected = float("inf") if mode == "always" else work * _STEP_SECONDS
        if expected + (Kernel._total_seconds if self._seconds else 0) < Kernel._threshold:
            return self.plain
        return self._fast if self._obtain(args, expected, share) else self.plain

    def _obtain(self, args: tuple[Any, ...], expected: float, share: float) -> "Entry | None":
        if (kinds := signature(args)) is None:
            return None
        spent = self._seconds.get(kinds, 0.0)
        if spent + expected < _LOAD_SECONDS:
            return None
        entry = self.variant(kinds).obtain(spent + expected * share, mode == "always")
        if entry is not None and entry not in self._entries:
            self._entries.append(entry)
            Kernel._threshold = _LOAD_SECONDS
        return entry

    def _timed(self, *args: Any) -> Any:
        started = time.thread_time()
        result = self.function(*args)
        self._book(time.thread_time() - started, args)
        return result

    def _book(self, seconds: float, args: tuple[Any, ...]) -> None:
        self._unbooked += seconds
        # Finding the signature costs more than a small call, so one call stands for those before it.
        if self._unbooked > _LOAD_SECONDS:
            if kinds := signature(args):
                self._seconds[kinds] = self._seconds.get(kinds, 0.0) + self._unbooked
                Kernel._total_seconds += self._unbooked
            self._unbooked = 0.0

    def _compiled(self, *args: Any) -> Any:
        for fits, call in self._entries:
            if fits(args):
                result = call(args)
                if type(result) is bytes:
                    from polyshell.runtime.machine.loader import exception

                    raise exception(result)
                return result
        # The types are not those that `select` saw, and the caller has sized its slice for machine code.
        entry = self._obtain(args, float("inf"), 1.0)
        return self._compiled(*args) if entry and entry.fits(args) else self.plain(*args)

    def variant(self, kinds: Record) -> "Variant":
        """The kernel for one signature."""
        if kinds not in self._variants:
            from polyshell.runtime.machine.variant import Variant

            self._variants.setdefault(kinds, Variant(self, kinds))
        return self._variants[kinds]

    def callees(self) -> dict[str, "Kernel"]:
        from polyshell.runtime.machine.keys import names

        scope = self.function.__globals__
        return {n: scope[n] for n in names(self.function.__code__) if isinstance(scope.get(n), Kernel)}

    def parts(self) -> set["Kernel"]:
        """This kernel, and all that are compiled into it."""
        return {self}.union(*(other.parts() for other in self._stand_ins() or self.callees().values()))

    def _stand_ins(self) -> list["Kernel"]:
        """The kernels that a subclass holds, to compile in place of its own function."""
        return [value for value in vars(self).values() if isinstance(value, Kernel)]

    def ingredients(self) -> list[Any]:
        """What the machine code is made from."""
        return self._stand_ins() or [self.function, self.inline, self.lean]

    def native(self) -> Any:
        """The Numba function, in which every kernel that it calls is native too."""
        if self._dispatcher is None:
            from polyshell.runtime.machine import native

            plain = self.function
            scope = plain.__globals__ | {name: k.native() for name, k in self.callees().items()}
            twin = types.FunctionType(
                plain.__code__, scope, plain.__name__, plain.__defaults__, plain.__closure__
            )
            self._dispatcher = native.dispatcher(twin, self.inline, self.lean)
        return self._dispatcher


class _Instruction(Kernel):
    def __init__(self, function: Callable[..., Any], emit: Callable[..., Any], needs: str | None) -> None:
        super().__init__(function)
        self._emit, self._needs = emit, needs

    def ingredients(self) -> list[Any]:
        # Each release of NumPy prints the type of an array in its own way. The argument decides that type.
        hints = {n: h for n, h in self.function.__annotations__.items() if "array" not in repr(h).lower()}
        return [self.function, repr(hints), self._emit, self._needs]

    def native(self) -> Any:
        from polyshell.runtime.machine import keys, native

        if self._dispatcher is None and (self._needs or "") in keys.TARGETS[keys.usable[0]]:
            self._dispatcher = native.instruction(self.function, self._emit)
        return super().native()


def kernel(function: Callable[..., Any]) -> Kernel:
    """Declare a kernel. It may call other kernels by their bare names, but not itself."""
    return Kernel(function)


def lean(function: Callable[..., Any]) -> Kernel:
    """Declare a kernel that makes and returns no array. It runs without Numba's costly reference counts."""
    return Kernel(function, lean=True)


def inline(function: Callable[..., Any]) -> Kernel:
    """Declare a small, lean kernel that is merged into its callers."""
    return Kernel(function, inline=True, lean=True)


def instruction(emit: Callable[..., Any], needs: str | None = None) -> Callable[[Callable[..., Any]], Kernel]:
    """Declare a machine instruction for kernels to call. The decorated function is its plain twin.

    `emit(builder, *values)` writes it with an `IRBuilder` of llvmlite, and returns the result or a tuple of
    results. The types are those of the annotations; an array comes as a pointer to its data. For a target
    that does not name the feature `needs` in `keys.TARGETS`, the plain twin is compiled instead.
    """
    return lambda function: _Instruction(function, emit, needs)
