"""Checkpoints, the cluster, interrupts and lack of memory."""

import os
import shutil
import signal
import subprocess
import sys
import time
from itertools import product

import pytest

from polyshell import InputError, Polyhedron, PolyshellError, polytopes
from polyshell.algorithms.pivoting import tasks
from polyshell.algorithms.pivoting.reverse_search import SearchProgress
from polyshell.formats import stream
from polyshell.runtime import memory
from polyshell.storage import checkpoint
from tests.reference import DATA, ROOT


def bare_cube(d):
    return Polyhedron(inequalities=polytopes.cube(d).facets)


def streamed_rows(path):
    lines = path.read_text().splitlines()
    start = lines.index("begin") + 2
    assert lines[-1] == "end" and int(lines[start - 1].split()[0]) == len(lines) - start - 1
    return sorted(tuple(map(int, line.split())) for line in lines[start:-1])


def cube_rows(d):
    (low, *_), (high, *_) = polytopes.cube(1).vertices
    return [(1, *x) for x in product((low, high), repeat=d)]


def chimney(d=6):
    """A cube times a quadrant, so that reverse search has two stages."""
    rows = [[*row, 0, 0] for row in polytopes.cube(d).facets]
    return Polyhedron(inequalities=[*rows, [0] * (d + 1) + [1, 0], [0] * (d + 1) + [0, 1]])


CHIMNEY = sorted([(0, *[0] * 6, 0, 1), (0, *[0] * 6, 1, 0), *((*row, 0, 0) for row in cube_rows(6))])


@pytest.fixture
def stop_after(monkeypatch):
    """Run a checkpointed stream in tiny steps, and interrupt it after so many."""
    monkeypatch.setattr(checkpoint, "_SECONDS_BETWEEN", 0)
    monkeypatch.setattr(tasks, "_BATCH_ENTRIES", 40)

    def run(steps, polyhedron, output, state, algorithm="reverse_search"):
        def count(*_):
            nonlocal steps
            if (steps := steps - 1) < 0:
                raise KeyboardInterrupt

        monkeypatch.setattr(SearchProgress, "add", count)
        try:
            stream.write_stream(polyhedron, str(output), str(state), algorithm)
        except KeyboardInterrupt:
            return False
        return True

    return run


@pytest.mark.parametrize("steps", [1, 5])
def test_each_row_comes_once_however_often_it_stops(steps, stop_after, tmp_path):
    output, state, stops = tmp_path / "out.ext", tmp_path / "state", 0
    while not stop_after(steps, chimney(), output, state):
        stops += 1
        with open(tmp_path / "out.ext.part", "ab") as part:
            part.write(b"1 half a ro")
    assert stops > 2 and streamed_rows(output) == CHIMNEY and os.listdir(tmp_path) == ["out.ext"]


@pytest.mark.parametrize("algorithm", ["primal_dual", "facet_search"])
def test_the_other_methods_resume_too(algorithm, stop_after, tmp_path):
    output, state, stops = tmp_path / "out.ine", tmp_path / "state", 0
    points = [[t, t**2, t**3 * 10**30] for t in range(9)]
    # Once the checkpoint is there, it tells the method.
    while not stop_after(1, Polyhedron(vertices=points), output, state, None if stops else algorithm):
        stops += 1
        with pytest.raises(InputError, match=f"belongs to {algorithm}"):
            stop_after(1, Polyhedron(vertices=points), output, state, "reverse_search")
    assert stops > 1 and streamed_rows(output) == list(Polyhedron(vertices=points).facets)


@pytest.mark.parametrize("algorithm", ["primal_dual", "facet_search"])
def test_a_checkpoint_of_version_2_resumes(algorithm, tmp_path):
    shutil.copytree(DATA / "checkpoint2" / algorithm, tmp_path, dirs_exist_ok=True)
    stream.write_stream(chimney(3), str(tmp_path / "out.ext"), str(tmp_path / "state.json"))
    ends = [(0, 0, 0, 0, 0, 1), (0, 0, 0, 0, 1, 0)]
    assert streamed_rows(tmp_path / "out.ext") == [*ends, *((*row, 0, 0) for row in cube_rows(3))]


def test_a_checkpoint_of_version_1_resumes(tmp_path):
    shutil.copytree(DATA / "checkpoint1", tmp_path, dirs_exist_ok=True)
    stream.write_stream(chimney(), str(tmp_path / "out.ext"), str(tmp_path / "state.json"))
    assert streamed_rows(tmp_path / "out.ext") == CHIMNEY


def test_a_checkpoint_that_does_not_fit_is_refused_and_left_alone(stop_after, tmp_path):
    output, state, part = (tmp_path / name for name in ("out.ext", "state", "out.ext.part"))
    assert not stop_after(4, chimney(), output, state)
    saved, rows = state.read_bytes(), part.read_bytes()

    def refused(reason, polyhedron):
        before = state.read_bytes(), part.read_bytes()
        with pytest.raises(InputError, match=reason):
            stop_after(999, polyhedron, output, state)
        assert (state.read_bytes(), part.read_bytes()) == before

    refused("another input", bare_cube(3))
    for content, reason in [
        (b"my notes", "no checkpoint"),
        (saved.replace(b'"stage": 0', b'"stage": 1'), "damaged"),
        (saved.replace(b'"version": 1', b'"version": 3'), "newer release"),
    ]:
        state.write_bytes(content)
        refused(reason, chimney())
    state.write_bytes(saved)
    part.write_bytes(rows[:-3])
    refused("has changed", chimney())


def test_it_resumes_after_kill_9(tmp_path):
    polytopes.cube(17).save(tmp_path / "cube.ine")
    output, state, part = (tmp_path / name for name in ("out.ext", "state", "out.ext.part"))
    program = "import sys, polyshell.storage.checkpoint as c; c._SECONDS_BETWEEN = 0.02\n"
    program += "from polyshell.cli.main import main; sys.exit(main())"
    line = [
        sys.executable,
        "-c",
        program,
        "convert",
        tmp_path / "cube.ine",
        "-o",
        output,
        "--checkpoint",
        state,
    ]
    for size in (300_000, 1_500_000):
        with subprocess.Popen(line, cwd=ROOT) as process:
            while process.poll() is None and not (part.exists() and part.stat().st_size > size):
                time.sleep(0.002)
            process.kill()
        assert process.returncode == -signal.SIGKILL and not output.exists()
    subprocess.run(line, cwd=ROOT, check=True)
    assert streamed_rows(output) == cube_rows(17)


@pytest.mark.parametrize("algorithm", ["double_description", "reverse_search"])
def test_lack_of_memory_points_to_streaming(algorithm, monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 1e7)
    P = bare_cube(30)
    with pytest.raises(PolyshellError, match=r"GB.*iter_vertices") as caught:
        P.compute("vertices", algorithm=algorithm)
    assert isinstance(caught.value, MemoryError) and P.n_facets == 60


INTERRUPTED = """
import random, signal
from polyshell import Polyhedron
signal.signal(signal.SIGALRM, signal.default_int_handler)
rng = random.Random(1)
points = [[rng.getrandbits(3000) for _ in range(3)] for _ in range(12)]
expected, stops = Polyhedron(vertices=points).incidences, 0
for algorithm in ("double_description", "reverse_search", "facet_search"):
    P = Polyhedron(vertices=points)
    for attempt in range(25):
        try:
            signal.setitimer(signal.ITIMER_REAL, rng.uniform(0.0005, 0.02))
            P.compute("facets", algorithm=algorithm)
            signal.setitimer(signal.ITIMER_REAL, 0)
        except KeyboardInterrupt:
            stops += 1
    assert P.incidences == expected
assert stops
"""


def test_interrupts_inside_big_integer_arithmetic_do_no_harm():
    assert subprocess.run([sys.executable, "-c", INTERRUPTED], cwd=ROOT, timeout=300).returncode == 0


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.parametrize(
    "files",
    [
        "threading.py runtime/threads.py runtime/parallel.py runtime/progress.py _bootstrap>",
        pytest.param("polyshell", marks=pytest.mark.slow),
    ],
)
def test_an_interrupt_at_any_call_leaves_the_next_query_whole(files):
    command = [sys.executable, "-m", "tests.runtime.interruptions", *files.split()]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
