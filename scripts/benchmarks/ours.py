"""polyshell's side: the best of a few warm runs in this process, each from a fresh object."""

import math
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from timing import ROOT, Timing, stopped

sys.path.insert(0, str(ROOT))

import polyshell
from polyshell import Polyhedron, UndefinedError, load
from polyshell.runtime.progress import running

polyshell.use_cache(False)
RUNS, ENOUGH_SECONDS = 5, 3


class _LateError(Exception):
    pass


@contextmanager
def _deadline(limit: float) -> Iterator[None]:
    """Stop work that runs too long. Compiling does not count."""
    started = time.perf_counter()

    def check(*_: Any) -> None:
        nonlocal started
        if any(activity.label.startswith("compiling") for activity in running):
            started = time.perf_counter()
        elif time.perf_counter() - started > limit:
            raise _LateError

    signal.signal(signal.SIGALRM, check)
    signal.setitimer(signal.ITIMER_REAL, 0.25, 0.25)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def warm(work: Callable[[], Any], limit: float = 600) -> tuple[Timing, Any]:
    """The least time of at least two runs, and the result of the last."""
    best, spent, result = math.inf, 0.0, None
    for number in range(RUNS):
        result = None
        try:
            with _deadline(limit):
                started = time.perf_counter()
                result = work()
                seconds = time.perf_counter() - started
        except _LateError:
            return stopped(limit), None
        except UndefinedError:
            return Timing(note="-"), None
        best, spent = min(best, seconds), spent + seconds * bool(number)
        if spent > ENOUGH_SECONDS:
            break
    return Timing(best), result


def other_side(source: Path) -> str:
    return "vertices" if source.suffix == ".ine" else "facets"


def result_path(source: Path) -> Path:
    return source.with_name("result" + (".ext" if source.suffix == ".ine" else ".ine"))


def convert(source: Path, algorithm: str | None = None) -> Polyhedron:
    """File in to file out."""
    polyhedron = load(source)
    polyhedron.compute(other_side(source), algorithm)
    polyhedron.save(result_path(source))
    return polyhedron


def chosen(polyhedron: Polyhedron) -> str:
    """The algorithm that finished."""
    return next(step.algorithm for step in reversed(polyhedron.history) if step.algorithm and step.gives)
