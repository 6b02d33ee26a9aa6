"""Measure how long Ctrl-C could have to wait, in each main feature at ten times its usual size.

    python scripts/interrupt_waits.py [--seconds S] [--limit S] [TEXT ...]

Python runs a signal handler only between two of its own instructions, so a long call of NumPy, FLINT or
machine code holds up Ctrl-C. A timer asks for a handler every 20 ms, and the wait is the processor time
between two of its runs. Unlike the time on the clock, that does not grow with the load of the machine.

Each job has a process of its own, and is interrupted after `--seconds`. The script prints the longest wait
of each and the line that caused it, and fails if one exceeds `--limit`. It needs a POSIX system.
"""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from types import FrameType
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
TICK_SECONDS = 0.02

JOBS = {
    "hull of floats": "Polyhedron(vertices=normal(1_000_000, 3)).facets",
    "volume of floats": "Polyhedron(vertices=sphere(300_000, 3)).volume",
    "vertices of floats": "Polyhedron(A=sphere(200, 8), b=np.ones(200)).vertices",
    "delaunay": "delaunay(normal(500_000, 2))",
    "voronoi": "voronoi_vertices(normal(200_000, 3))",
    "double description": "cube(22).compute('vertices', 'double_description')",
    "degenerate conversion": "bare(polytopes.cut_polytope(8)).compute('facets', 'double_description')",
    "reverse search": "cube(24).compute('n_vertices', 'reverse_search')",
    "primal dual": "bare(polytopes.cube(15)).compute('facets', 'primal_dual')",
    "facet search": "bare(polytopes.cut_polytope(7)).compute('facets', 'facet_search')",
    "number field": "bare(polytopes.one_hundred_twenty_cell().prism()).facets",
    "square system": "Polyhedron(A=integers(400, 400), b=np.ones(400, int)).vertices",
    "redundancy": "Polyhedron(A=integers(20_000, 30), b=np.full(20_000, 100)).facets",
    "linear program": "Polyhedron(A=normal(3000, 400), b=np.ones(3000)).maximize(normal(400)).point",
    "sparse program": "network(4000, 6000).maximize(integers(6000)).point",
    "integer program": "Polyhedron(A=integers(60, 60) + 9, b=[999] * 60, bounds=(0, 9))"
    ".maximize(integers(60) + 20, integer=True)",
    "projection": "network(1800, 2600).projection([0, 1, 2]).vertices",
    "elimination": "Polyhedron(A=integers(200, 20), b=np.full(200, 100)).projection(range(10)).facets",
    "minkowski sum": "(Polyhedron(vertices=sphere(1000, 3)) + Polyhedron(vertices=sphere(1000, 3))).facets",
    "membership": "Polyhedron(A=sphere(500, 5), b=np.ones(500)).contains(normal(2_000_000, 5))",
    "f-vector": "bare(polytopes.permutahedron(8)).f_vector",
    "face lattice": "cube(13).face_lattice",
    "graph": "cube(16).graph",
    "triangulation": "bare(polytopes.cube(10)).triangulation",
    "volume": "bare(polytopes.Birkhoff_polytope(6)).normalized_volume",
    "lattice points": "Polyhedron(A=[[1] * 6], b=[40], bounds=(0, None)).lattice_points",
    "ehrhart": "Polyhedron(vertices=integers(20, 7)).ehrhart_polynomial",
    "hilbert basis": "Polyhedron(rays=integers(14, 7) + 9).hilbert_basis",
    "automorphisms": "bare(polytopes.cut_polytope(13)).n_automorphisms",
    "orbits": "bare(polytopes.cut_polytope(8)).facet_orbits",
    "tight span": "tight_span(polytopes.thrackle_metric(14)).f_vector",
    "saving": "load(saved(Polyhedron(vertices=normal(500_000, 3)), 'points.json'))",
    "cdd files": "load(saved(cube(19), 'cube.ext'))",
}


def _namespace() -> dict[str, Any]:
    """The public names of polyshell, and the makers of input that the jobs use."""
    import numpy as np

    import polyshell
    from polyshell import Polyhedron

    rng = np.random.default_rng(0)

    def normal(*shape: int) -> Any:
        return rng.normal(size=shape)

    def sphere(count: int, dim: int) -> Any:
        points = normal(count, dim)
        return points / np.linalg.norm(points, axis=1, keepdims=True)

    def integers(*shape: int) -> Any:
        return rng.integers(-9, 10, shape)

    def cube(dim: int) -> Any:
        """A cube in other coordinates, so that no formula for boxes applies."""
        normals = np.tril(np.ones((dim, dim), int))
        return Polyhedron(A=np.vstack([normals, -normals]), b=np.ones(2 * dim, int))

    def bare(polytope: Any) -> Any:
        return Polyhedron(vertices=polytope.vertices)

    def network(nodes: int, arcs: int) -> Any:
        """Bounded flows, which are as sparse as the fluxes of a metabolic model."""
        balance, each = np.zeros((nodes, arcs), int), np.arange(arcs)
        balance[each % nodes, each] += 1
        balance[rng.integers(nodes, size=arcs), each] -= 1
        return Polyhedron(A_eq=balance, b_eq=np.zeros(nodes, int), bounds=(-1000, 1000))

    def saved(polyhedron: Any, name: str) -> str:
        polyhedron.save(name)
        return name

    makers: list[Callable[..., Any]] = [normal, sphere, integers, cube, bare, network, saved]
    public = {name: getattr(polyshell, name) for name in polyshell.__all__}
    return public | {maker.__name__: maker for maker in makers} | {"np": np}


def longest_wait(work: Callable[[], object], seconds: float) -> tuple[float, str]:
    """The most processor time between two runs of a signal handler, and the place where it ended.

    The work is interrupted after so many `seconds`. The time that it then takes to stop counts as a wait too.
    """
    started = last = time.process_time()
    longest = (0.0, "")

    def handle(_: int, frame: FrameType | None) -> None:
        nonlocal last, longest
        if (wait := time.process_time() - last) > longest[0]:
            own = [entry for entry in traceback.extract_stack(frame) if "polyshell" in entry.filename]
            places = [f"{Path(entry.filename).name}:{entry.lineno}" for entry in reversed(own[-3:])]
            longest = wait, " < ".join(places)
        last = time.process_time()
        if last - started > seconds:
            raise KeyboardInterrupt
        signal.setitimer(signal.ITIMER_REAL, TICK_SECONDS)

    before = signal.signal(signal.SIGALRM, handle)
    signal.setitimer(signal.ITIMER_REAL, TICK_SECONDS)
    try:
        work()
    except KeyboardInterrupt:
        pass
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    return max(longest, (time.process_time() - last, "at the end"))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("only", nargs="*", metavar="TEXT", help="the jobs whose names have one of these")
    parser.add_argument("--seconds", type=float, default=15, help="the processor time for each job")
    parser.add_argument("--limit", type=float, default=1, help="the longest wait that passes")
    parser.add_argument("--job", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.job:
        names = _namespace()
        # With one thread at work, processor time is the time that a user would wait.
        names["set_jobs"](1)
        wait, place = longest_wait(lambda: eval(JOBS[options.job], names), options.seconds)
        print(f"{options.job:22} {wait:5.2f} s  {place}", flush=True)
        return int(wait > options.limit)
    settings = {"POLYSHELL_CACHE": "off", "OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": str(ROOT)}
    status = 0
    for name in JOBS:
        if not options.only or any(text in name for text in options.only):
            command = [sys.executable, str(Path(__file__).resolve()), *sys.argv[1:], "--job", name]
            with tempfile.TemporaryDirectory() as folder:
                status |= subprocess.run(command, cwd=folder, env=os.environ | settings).returncode != 0
    return status


if __name__ == "__main__":
    sys.exit(main())
