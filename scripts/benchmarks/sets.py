"""Time differences, covers and point location beside tulip's `polytope`, which works in floats.

    python scripts/benchmarks/sets.py [--peer PYTHON] [--limit SECONDS] [FILTER]

`PYTHON` is an interpreter with `polytope`, and `cvxopt` for its quickest solver. Each side runs each job in
a process of its own, after a small one to warm up. The time runs from float rows to the answer.
"""

import argparse
import json
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np

System = tuple[Any, Any]
"""A and b, for A x <= b."""


def box(low: Any, high: Any) -> System:
    identity = np.eye(len(low))
    return np.vstack([identity, -identity]), np.concatenate([high, np.negative(low)])


def obstacles(count: int, dim: int, size: float) -> tuple[System, list[System]]:
    """The unit box, and boxes in it that are turned at random."""
    rng, found = np.random.default_rng(0), []
    for _ in range(count):
        A = box(np.zeros(dim), np.zeros(dim))[0] @ np.linalg.qr(rng.normal(size=(dim, dim)))[0]
        found.append((A, A @ rng.random(dim) + size * rng.uniform(0.5, 1, 2 * dim)))
    return box(np.zeros(dim), np.ones(dim)), found


def tiles(count: int, dim: int) -> tuple[System, list[System]]:
    """The unit box, and the cells into which random cuts divide it, in random order."""
    rng, whole = np.random.default_rng(0), box(np.zeros(dim), np.ones(dim))
    cells = [(*whole, rng.random((100 * count, dim)))]
    while len(cells) < count:
        A, b, points = cells.pop(0)
        normal = rng.normal(size=dim)
        level = np.median(points @ normal)
        for sign in (1, -1):
            own = points[sign * (points @ normal) < sign * level]
            cells.append((np.vstack([A, sign * normal]), np.append(b, sign * level), own))
    return whole, [cells[i][:2] for i in rng.permutation(count)]


def overlapping(count: int, dim: int, without: int = 0) -> tuple[System, list[System]]:
    """The `tiles`, each made a little larger. Some may be left out."""
    whole, cells = tiles(count, dim)
    rng = np.random.default_rng(1)
    return whole, [(A, b + rng.uniform(0.005, 0.03, len(b))) for A, b in cells[without:]]


def grid(*sides: int) -> tuple[System, list[System]]:
    corners = np.array(list(product(*map(range, sides))), float)
    return box(np.zeros(len(sides)), np.array(sides, float)), [box(low, low + 1) for low in corners]


JOBS: dict[str, tuple[str, Callable[[], tuple[System, list[System]]]]] = {
    "box without 100 obstacles in R^2": ("difference", partial(obstacles, 100, 2, 0.04)),
    "box without 30 obstacles in R^3": ("difference", partial(obstacles, 30, 3, 0.12)),
    "200 tiles cover a box in R^4": ("cover", partial(tiles, 200, 4)),
    "200 overlapping pieces cover it": ("cover", partial(overlapping, 200, 4)),
    "199 of those do not": ("cover", partial(overlapping, 200, 4, 1)),
    "200 boxes cover a box in R^4": ("cover", partial(grid, 5, 5, 4, 2)),
    "a million points, 1,000 pieces in R^2": ("locate", partial(tiles, 1000, 2)),
    "a million points, 1,000 pieces in R^3": ("locate", partial(tiles, 1000, 3)),
}


def ours(task: str, whole: System, parts: list[System], points: Any) -> Any:
    from polyshell import PolyhedralSet, Polyhedron

    P, S = Polyhedron(A=whole[0], b=whole[1]), PolyhedralSet([Polyhedron(A=A, b=b) for A, b in parts])
    if task == "difference":
        return f"{len(P.difference(S).pieces)} pieces"
    if task == "cover":
        return P <= S
    _ = S.pieces
    return lambda: f"{np.count_nonzero(S.locate(points) >= 0)} found"


def tulip(task: str, whole: System, parts: list[System], points: Any) -> Any:
    import polytope

    P, S = polytope.Polytope(*whole), polytope.Region([polytope.Polytope(A, b) for A, b in parts])
    if task == "difference":
        return f"{len(polytope.mldivide(P, S))} pieces"
    if task == "cover":
        return bool(polytope.is_subset(P, S))
    return lambda: f"{np.count_nonzero(S.contains(points.T))} found"


def measure(side: str, job: str) -> tuple[float, Any]:
    """For point location, the pieces are made before the clock starts."""
    run, (task, make) = {"ours": ours, "tulip": tulip}[side], JOBS[job]
    whole, parts = make()
    points = np.random.default_rng(2).random((10**6, whole[0].shape[1]))
    run("difference" if task == "locate" else task, whole, parts[:2], None)
    started = time.perf_counter()
    if callable(answer := run(task, whole, parts, points)):
        started = time.perf_counter()
        answer = answer()
    return time.perf_counter() - started, answer


def cell(python: str, side: str, job: str, limit: float) -> str:
    try:
        done = subprocess.run([python, __file__, "--side", side, job], capture_output=True, timeout=limit)
    except subprocess.TimeoutExpired:
        return f"stopped after {limit:g} s"
    if done.returncode:
        return done.stderr.decode().splitlines()[-1][:40]
    return "{:.2f} s, {}".format(*json.loads(done.stdout.splitlines()[-1]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("filter", nargs="?", default="")
    parser.add_argument("--peer")
    parser.add_argument("--limit", type=float, default=120)
    parser.add_argument("--side", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.side:
        print(json.dumps(measure(options.side, options.filter)))
        return
    print("| Job | polyshell | polytope |\n|---|---|---|")
    for job in (job for job in JOBS if options.filter in job):
        theirs = cell(options.peer, "tulip", job, options.limit) if options.peer else ""
        print(f"| {job} | {cell(sys.executable, 'ours', job, 120)} | {theirs} |", flush=True)


if __name__ == "__main__":
    main()
