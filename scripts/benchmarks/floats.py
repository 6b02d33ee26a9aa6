"""Everyday questions on float data: polyshell beside floating-point SciPy (HiGHS, Qhull).

Each side runs in a process of its own, after a warm-up on other data, and is timed from the arrays to the
answer. The data are generic, so the floating-point answer is right and serves as the check.
"""

import json
import math
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from timing import checked, figure, heading, in_child, line

from polyshell import Polyhedron

Array = NDArray[np.float64]


def system(rng: Any, rows: int, dim: int) -> tuple[Array, Array]:
    return rng.normal(size=(rows, dim)), rng.uniform(1, 2, rows)


def highest(c: Array, A: Array, b: Array) -> tuple[float, Any]:
    from scipy.optimize import linprog

    found = linprog(-c, A_ub=A, b_ub=b, bounds=(None, None))
    return (-found.fun, found.x) if found.status == 0 else (math.inf, None)


def is_inside(point: Array, points: Array) -> bool:
    from scipy.optimize import linprog

    combination = np.vstack([points.T, np.ones(len(points))])
    return linprog(np.zeros(len(points)), A_eq=combination, b_eq=[*point, 1]).status == 0


def count_needed(A: Array, b: Array) -> int:
    return int(sum(highest(A[i], A, b + (np.arange(len(b)) == i))[0] > b[i] + 1e-7 for i in range(len(b))))


def count_extreme(points: Array) -> int:
    return sum(not is_inside(p, np.delete(points, i, 0)) for i, p in enumerate(points))


def count_vertices(A: Array, b: Array) -> int:
    from scipy.spatial import HalfspaceIntersection

    return len(HalfspaceIntersection(np.c_[A, -b], np.zeros(A.shape[1])).intersections)


def count_shadow_vertices(A: Array, b: Array, dim: int) -> int:
    """Push out each facet of the hull of the support points found so far."""
    from scipy.spatial import ConvexHull

    def support(direction: Array) -> Array:
        return highest(np.r_[direction, np.zeros(A.shape[1] - dim)], A, b)[1][:dim]

    points, tried = [support(c) for c in np.r_[np.eye(dim), -np.eye(dim)]], set()
    while True:
        hull = ConvexHull(points)
        fresh = [row for row in hull.equations if tuple(row.round(9)) not in tried]
        if not fresh:
            return len(hull.vertices)
        for row in fresh:
            tried.add(tuple(row.round(9)))
            point = support(row[:-1])
            if (
                row[:-1] @ point + row[-1] > 1e-9
                and np.abs(np.array(points) - point).max(axis=1).min() > 1e-9
            ):
                points.append(point)


def hull_volume(points: Array) -> float:
    from scipy.spatial import ConvexHull

    return ConvexHull(points).volume


def H(A: Array, b: Array) -> Polyhedron:
    return Polyhedron(A=A, b=b)


def V(points: Array) -> Polyhedron:
    return Polyhedron(vertices=points)


# name: (data from a generator, our answer, SciPy's answer)
WORK = {
    "lp-300x50": (
        lambda rng: (rng.normal(size=50), *system(rng, 300, 50)),
        lambda c, A, b: H(A, b).maximize(c).value,
        lambda c, A, b: highest(c, A, b)[0],
    ),
    "lp-600x100": (
        lambda rng: (rng.normal(size=100), *system(rng, 600, 100)),
        lambda c, A, b: H(A, b).maximize(c).value,
        lambda c, A, b: highest(c, A, b)[0],
    ),
    "inside-300x30": (
        lambda rng: (rng.normal(size=30) / 9, rng.normal(size=(300, 30))),
        lambda x, points: x in V(points),
        is_inside,
    ),
    "redundancy-500x12": (lambda rng: system(rng, 500, 12), lambda A, b: H(A, b).n_facets, count_needed),
    "extreme-500x15": (lambda rng: (rng.normal(size=(500, 15)),), lambda x: V(x).n_vertices, count_extreme),
    "projection-40x10": (
        lambda rng: system(rng, 40, 10),
        lambda A, b: H(A, b).projection([0, 1, 2]).n_vertices,
        lambda A, b: count_shadow_vertices(A, b, 3),
    ),
    "vertices-50x8": (lambda rng: system(rng, 50, 8), lambda A, b: H(A, b).n_vertices, count_vertices),
    "vertices-40x10": (lambda rng: system(rng, 40, 10), lambda A, b: H(A, b).n_vertices, count_vertices),
    "volume-200x5": (lambda rng: (rng.normal(size=(200, 5)),), lambda x: V(x).volume, hull_volume),
    "many-small-30x3": (
        lambda rng: ([system(rng, 30, 3) for _ in range(300)],),
        lambda systems: sum(len(H(A, b).vertices) for A, b in systems),
        lambda systems: sum(count_vertices(A, b) for A, b in systems),
    ),
}


def table(only: str, output: Path, limit: float, work: Any = WORK, script: str = __file__) -> None:
    """`limit` is for each of our processes, with its warm-up."""
    heading("Work", "polyshell", "SciPy", "Ratio")
    for name in (name for name in work if only in name):
        own, answer = in_child(script, [name, 1], output, limit)
        theirs, truth = in_child(script, [name, 2], output, 600)
        if not own.note and not theirs.note:
            own = checked(own, math.isclose(answer, truth, rel_tol=1e-6), True)
        line([name, own, theirs, "" if own.note or theirs.note else figure(own.seconds / theirs.seconds)])


def measure(name: str, side: int, work: Any = WORK) -> None:
    for seed in (1001, 1):
        data = work[name][0](np.random.default_rng(seed))
        started = time.perf_counter()
        answer = float(work[name][side](*data))
    print(json.dumps([time.perf_counter() - started, answer]))


if __name__ == "__main__":
    measure(sys.argv[1], int(sys.argv[2]))
