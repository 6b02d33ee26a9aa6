"""The driver's slices, and the longest gap between two checks in the rules."""

import random
import threading
import time
import traceback
from typing import NamedTuple

import numpy as np
import pytest

from polyshell import Polyhedron, load, polytopes, set_jobs
from polyshell.runtime import compiled, driver
from polyshell.runtime.compiled import kernel
from polyshell.runtime.driver import DONE, MORE, drive, sweep
from polyshell.runtime.parallel import aside, in_order
from polyshell.runtime.progress import activity, check
from tests.reference import ROOT


class Countdown(NamedTuple):
    left: np.ndarray
    slices: np.ndarray


@kernel
def count_down(state, allowance):
    state.slices[0] += 1
    state.left[0] -= min(allowance, state.left[0])
    return MORE if state.left[0] else DONE


@kernel
def bounds(start, stop):
    return start, stop


class StopError(Exception):
    pass


def stop(_):
    raise StopError


def test_slices_grow_while_they_are_short(monkeypatch):
    monkeypatch.setattr(compiled, "mode", "never")
    state, seen = Countdown(np.array([10**9]), np.array([0])), []
    assert drive(count_down, state, progress=lambda: seen.append(int(state.left[0]))) == DONE
    assert seen[-1] == 0 and 3 < len(seen) == state.slices[0] < 100


def test_the_next_slice_is_sized_from_the_time_of_the_last():
    pace = driver._Pace(1 << 20)
    pace.learn(1 << 20, 4 * driver._SLICE_SECONDS, True)
    assert pace.steps == 1 << 18
    pace.learn(1 << 18, driver._SLICE_SECONDS / 100, False)
    assert pace.steps == 1 << 18


def test_a_run_switches_to_machine_code_between_slices(monkeypatch):
    monkeypatch.setattr(compiled, "mode", "never")
    monkeypatch.setattr(driver, "_paces", {})
    state = Countdown(np.array([10**8]), np.array([0]))
    drive(count_down, state, progress=lambda: setattr(compiled, "mode", "always"))
    assert state.left[0] == 0 and {is_plain for _, is_plain, _ in driver._paces} == {True, False}


@pytest.mark.parametrize("parallel", [False, True])
@pytest.mark.parametrize("cost", [0, 7, 10**9, np.array([0, 10**9, 0, 3] * 25)], ids=str)
def test_a_sweep_covers_each_item_once_and_in_order(cost, parallel, monkeypatch):
    monkeypatch.setattr(compiled, "mode", "never")
    monkeypatch.setattr(driver, "_MOST", 50)
    assert [i for ends in sweep(bounds, 100, cost=cost, parallel=parallel) for i in range(*ends)] == [
        *range(100)
    ]
    assert not list(sweep(bounds, 0, cost=1, parallel=parallel))


def test_a_slice_that_never_ends_does_not_hold_up_its_caller():
    release = threading.Event()
    with pytest.raises(StopError), activity("waiting", stop):
        aside(release.wait)
    release.set()
    with pytest.raises(ZeroDivisionError):
        aside(lambda: 1 / 0)


def test_tasks_on_the_pool_stop_once_their_caller_has_left():
    ended = threading.Semaphore(0)

    def endless(_):
        try:
            while True:
                check()
                time.sleep(0.001)
        finally:
            ended.release()

    set_jobs(2)
    try:
        with pytest.raises(StopError), activity("waiting", stop):
            list(in_order(endless, range(2)))
    finally:
        set_jobs(None)
    assert ended.acquire(timeout=60)


def scattered(count, dim, size=1000):
    rng = random.Random(count)
    return Polyhedron(vertices=[[rng.randint(-size, size) for _ in range(dim)] for _ in range(count)])


def bare(P):
    return Polyhedron(inequalities=P.facets, equations=P.equations)


def hard(name):
    path = ROOT.parent / "shared" / "public" / "lrslib" / name
    return load(path) if path.exists() else pytest.skip("the field's hard instances are not here")


PIVOTING = ("reverse_search", "primal_dual", "facet_search")
LONG_JOBS = {
    **{
        f"mit71 by {a}": (lambda: hard("mit71-61.ine"), "vertices", a)
        for a in ("double_description", *PIVOTING)
    },
    **{
        f"long numbers by {a}": (lambda: scattered(60, 14, 10**9), "facets", a)
        for a in ("double_description", *PIVOTING)
    },
    "incremental": (lambda: scattered(2000, 7), "facets", "incremental"),
    "vertices": (lambda: bare(polytopes.cube(20)), "vertices", None),
    "extreme points": (lambda: scattered(1500, 25), "vertices", None),
    "f_vector": (lambda: Polyhedron(vertices=polytopes.Birkhoff_polytope(6).vertices), "f_vector", None),
    "face_lattice": (lambda: bare(polytopes.cube(12)), "face_lattice", None),
    "diameter": (lambda: bare(polytopes.cube(16)), "diameter", None),
    "triangulation": (lambda: bare(polytopes.cube(10)), "triangulation", None),
    "volume": (lambda: scattered(80, 9), "volume", None),
    "n_lattice_points": (lambda: scattered(30, 7, 100), "n_lattice_points", None),
    "lattice_points": (lambda: scattered(20, 4, 35), "lattice_points", None),
    "bounded_subcomplex": (
        lambda: bare(polytopes.tropical_cyclic(9, 9)),
        "bounded_subcomplex",
        None,
    ),
}
_CPU_SECONDS, _LONGEST_GAP = 20, 1.0


@pytest.mark.slow
@pytest.mark.parametrize("job", LONG_JOBS)
def test_no_rule_goes_long_without_a_check(job, monkeypatch):
    """The clock is this thread's own processor time, so neither other load nor compiling counts."""
    make, name, algorithm = LONG_JOBS[job]
    monkeypatch.setenv("POLYSHELL_JOBS", "1")
    P, home, deadline = make(), threading.current_thread(), time.process_time() + _CPU_SECONDS
    last, gaps = [time.thread_time()], [(0.0, "")]

    def note():
        if (gap := time.thread_time() - last[0]) > gaps[-1][0]:
            gaps.append((gap, "".join(traceback.format_stack(limit=8))))
        last[0] = time.thread_time()

    def watch(_):
        if threading.current_thread() is home:
            note()
            if time.process_time() > deadline:
                raise StopError

    try:
        with activity("measuring", watch):
            P.compute(name, algorithm)
            note()
    except StopError:
        pass
    assert gaps[-1][0] < _LONGEST_GAP, f"a gap of {gaps[-1][0]:.2f} s ended at\n{gaps[-1][1]}"
