"""The one way to drive a kernel: in slices of about a fiftieth of a second.

Between two slices the driver lets Ctrl-C, the progress display and the engine act, and asks anew
whether to run plain Python or machine code. It measures each slice and sizes the next from that,
so no kernel has a slice constant. Work is counted in *steps*: rounds of an innermost loop. The
compiled slices of a long job run in another thread while the driver watches, so that even a kernel
that miscounts its steps cannot hold up Ctrl-C or a rival.

A kernel takes its state as a few `NamedTuple`s of arrays and scalars, and is one of two kinds.

A *resumable* kernel is for `drive` or `run_slice`. Its last argument is an allowance of steps. It
charges every loop to the allowance, and looks at what is left wherever more than one pass over
its arrays could otherwise go by. It keeps its place in an array, does some work however small
the allowance is, and returns a status, alone or as the first entry of a tuple:

* `DONE`: nothing is left to do.
* `MORE`: the allowance is spent.
* `FULL`: the caller must act, for instance empty or enlarge an array, and then drive on.
* `OVERFLOW`: the next step would not fit its integers. The state is exact, so the caller widens
  the numbers and drives on. No kernel signals overflow in any other way.

>>> from typing import NamedTuple
>>> from polyshell.runtime.compiled import kernel
>>> class Factorial(NamedTuple):
...     last: int
...     limit: float        # the largest value that may still be multiplied
...     value: np.ndarray   # one entry
...     place: np.ndarray   # one entry: the next factor
>>> @kernel
... def multiply(state, allowance):
...     while state.place[0] <= state.last:
...         if allowance <= 0:
...             return MORE
...         if state.value[0] > state.limit:
...             return OVERFLOW
...         state.value[0] *= int(state.place[0])
...         state.place[0] += 1
...         allowance -= 1
...     return DONE
>>> state = Factorial(25, 2.0**57, np.array([1]), np.array([1]))
>>> while drive(multiply, state, work=25) == OVERFLOW:
...     state = state._replace(value=state.value.astype(object), limit=np.inf)
>>> state.value[0]
15511210043330985984000000

A *range* kernel is for `sweep`. Its last arguments are `start, stop`, and it treats those items,
each of which has a known cost. It returns what it likes, or a status if it can overflow.

>>> @kernel
... def add_up(values, start, stop):
...     return values[start:stop].sum()
>>> int(sum(sweep(add_up, 1000, np.arange(1000), cost=1, parallel=True)))
499500

The step of a parallel search (`parallel.explore`) calls `run_slice` once, and turns what is left
into tasks. Where the slices end depends on the clock, so no result may depend on it. If the order
of the output matters, give each task a fixed amount of work in its state, and `drive` it.

`Kernel.run` remains for a single call that makes one pass over its arrays, such as a pivot.
"""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from polyshell.runtime.compiled import Kernel
from polyshell.runtime.parallel import aside, in_order, jobs
from polyshell.runtime.progress import check, report

DONE, MORE, FULL, OVERFLOW = range(4)

_SLICE_SECONDS = 0.02
# The allowances of a first slice, and the largest of any.
_FIRST_PLAIN, _FIRST_COMPILED, _MOST = 1 << 12, 1 << 21, 1 << 28
_BRIEF = 1 << 19
"""Machine code takes so many steps in less time than it would cost to time them and share them out."""
_LONG = 1 << 25
"""The steps of a job that is watched from its first slice on."""
_GROWTH = 4
# A slice keeps this share of the first allowance, since a kernel also takes time to get going.
_LEAST_SHARE = 1 / 16
# After a pause this long the kernel has probably got another input, with steps of another cost.
_FORGET_SECONDS = 1.0


class _Pace:
    """How many steps of one kernel, run in one way, fill a slice."""

    def __init__(self, first: int) -> None:
        self.first = self._steps = first
        self._last_used = 0.0
        self.is_busy = False
        """Whether the last slice left work undone."""

    @property
    def steps(self) -> int:
        is_fresh = time.monotonic() - self._last_used < _FORGET_SECONDS
        return min(self._steps if is_fresh else self.first, _MOST)

    def learn(self, steps: int, seconds: float, all_spent: bool) -> None:
        fitting = int(steps * _SLICE_SECONDS / max(seconds, 1e-9))
        most = max(self.steps, _GROWTH * steps) if all_spent else self.steps
        self._steps = max(1, int(self.first * _LEAST_SHARE), min(fitting, most))
        self._last_used = time.monotonic()


_paces: dict[tuple[Kernel, bool, bool], _Pace] = {}


def _holds_objects(state: Any) -> bool:
    if isinstance(state, tuple):
        return any(map(_holds_objects, state))
    return isinstance(state, np.ndarray) and state.dtype.hasobject


def _choose(kernel: Kernel, work: float, arguments: tuple[Any, ...]) -> tuple[Callable[..., Any], _Pace]:
    function = kernel.select(work, *arguments)
    plain = function is kernel.plain
    key = kernel, plain, plain and _holds_objects(arguments)
    if key not in _paces:
        _paces[key] = _Pace(_FIRST_PLAIN if plain else _FIRST_COMPILED)
    return function, _paces[key]


def _timed(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    started = time.thread_time()
    return function(*arguments), time.thread_time() - started


def _status(result: Any) -> Any:
    return result[0] if isinstance(result, tuple) else result


def run_slice(kernel: Kernel, *state: Any, work: float = 0) -> Any:
    """Run a resumable kernel for one slice, and return what it returns.

    `work` guesses the steps still to do, which tells whether compiling pays. Without it, the
    time that the kernel has taken tells.
    """
    function, pace = _choose(kernel, work, (*state, 0))
    steps = pace.steps
    if function is not kernel.plain and (pace.is_busy or work > _LONG):
        result, seconds = aside(partial(_timed, function, *state, steps))
    else:
        result, seconds = _timed(function, *state, steps)
    pace.is_busy = _status(result) == MORE
    pace.learn(steps, seconds, pace.is_busy)
    return result


def drive(kernel: Kernel, *state: Any, work: float = 0, progress: Callable[[], None] = check) -> Any:
    """Run a resumable kernel until its status is not `MORE`, and return what it returned last.

    `progress` is called after each slice, and calls `report` with the numbers that it reads off the state.
    """
    while True:
        result, work = run_slice(kernel, *state, work=work), 0
        progress()
        if _status(result) != MORE:
            return result


def sweep(
    kernel: Kernel, count: int, *state: Any, cost: Any, parallel: bool = False, quiet: bool = False
) -> Iterator[Any]:
    """Run a range kernel on the items 0, ..., `count` - 1, and yield what each slice returns, in order.

    `cost` has the steps of one item: a number, or an array with an entry for each. With `parallel`,
    slices run on all cores, so they must not write to the same place. The items done are reported
    as the progress, unless the sweep is a `quiet` part of larger work.
    """
    ends = np.cumsum(cost) if isinstance(cost, np.ndarray) else None

    def steps_before(item: int) -> int:
        return int(item * cost if ends is None else ends[item - 1] if item else 0)

    if 0 < steps_before(count) <= min(_FIRST_PLAIN, _MOST):
        check()
        yield kernel.run(steps_before(count), *state, 0, count)
        return
    if 0 < steps_before(count) <= min(_BRIEF, _MOST):
        function = kernel.select(steps_before(count), *state, 0, count)
        if function is not kernel.plain:
            check()
            yield function(*state, 0, count)
            return

    def timed(function: Callable[..., Any], pace: _Pace, start: int, stop: int) -> tuple[int, Any]:
        call = partial(_timed, function, *state, start, stop)
        result, seconds = (
            aside(call) if function is not kernel.plain and steps_before(count) > _LONG else call()
        )
        pace.learn(max(1, steps_before(stop) - steps_before(start)), seconds, True)
        return stop, result

    def slices() -> Iterator[Callable[[], tuple[int, Any]]]:
        start = 0
        while start < count:
            function, pace = _choose(kernel, 0 if start else steps_before(count), (*state, 0, 0))
            steps = pace.steps
            if parallel:
                steps = min(steps, max(pace.first, steps_before(count) // (4 * jobs())))
            if ends is None:
                stop = start + int(steps / max(cost, 1))
            else:
                stop = int(np.searchsorted(ends, steps_before(start) + steps, "right"))
            stop = min(max(stop, start + 1), count)
            yield partial(timed, function, pace, start, stop)
            start = stop

    for done, result in (in_order if parallel else map)(lambda run: run(), slices()):
        if quiet:
            check()
        else:
            report(done, count)
        yield result


def complete(slices: Iterator[Any]) -> None:
    """Run a `sweep` whose kernel leaves its results in the state."""
    for _ in slices:
        pass
