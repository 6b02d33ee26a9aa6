"""Small polyhedra, clouds and `P.approx`, beside a short script on Qhull.

Usage: python scripts/benchmarks/small.py [PART OF A NAME ...]

Each job runs once on other data to warm up. The times are processor milliseconds for one input.
"""

import math
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull, HalfspaceIntersection, Voronoi

from polyshell import Polyhedron, voronoi_diagram

Job = tuple[int, Callable[..., Any], Callable[..., Any], Callable[..., Any] | None]
"""How many inputs, the input from a generator, our number, and Qhull's."""


def sphere(count: int, dim: int, rng: Any) -> Any:
    points = rng.normal(size=(count, dim))
    return points / np.linalg.norm(points, axis=1)[:, None]


def symmetric(count: int, dim: int, rng: Any) -> Any:
    half = rng.normal(size=(count // 2, dim))
    return np.r_[half, -half]


def boxed(count: int, dim: int, rng: Any) -> Any:
    return np.r_[rng.normal(size=(count, dim)), np.eye(dim), -np.eye(dim)]


def by_rows(A: Any) -> Polyhedron:
    return Polyhedron(A=A, b=np.ones(len(A)))


def by_points(points: Any) -> Polyhedron:
    return Polyhedron(vertices=points)


def corners(A: Any) -> Any:
    return HalfspaceIntersection(np.c_[A, -np.ones(len(A))], np.zeros(A.shape[1])).intersections


def volume_of_corners(A: Any) -> float:
    return ConvexHull(corners(A), qhull_options="Qt Q12").volume


def overlap(pair: Any) -> float:
    planes = np.vstack([ConvexHull(points).equations for points in pair])
    return volume_of_corners(planes[:, :-1] / -planes[:, -1:])


def two_solids(count: int, dim: int, rng: Any) -> Any:
    return [np.r_[rng.normal(size=(count - 2 * dim, dim)), np.eye(dim), -np.eye(dim)] for _ in range(2)]


def bounded_cells(sites: Any) -> float:
    diagram = voronoi_diagram(sites)
    return min(diagram.cell(i).approx.volume for i in range(len(sites)))


def bounded_cells_by_qhull(sites: Any) -> float:
    diagram = Voronoi(sites)
    regions = [diagram.regions[k] for k in diagram.point_region]
    return min(ConvexHull(diagram.vertices[region]).volume for region in regions if -1 not in region)


def supports(points: Any) -> float:
    return by_points(points).approx.support_values(points[::-1].repeat(10, axis=0)).sum()


def supports_by_qhull(points: Any) -> float:
    return (points[ConvexHull(points).vertices] @ points[::-1].repeat(10, axis=0).T).max(axis=0).sum()


JOBS: dict[str, Job] = {
    "exact vertices 14x3": (
        200,
        partial(symmetric, 14, 3),
        lambda A: len(by_rows(A).vertices),
        lambda A: len(corners(A)),
    ),
    "exact overlap 26x3": (
        20,
        partial(two_solids, 26, 3),
        lambda x: float((by_points(x[0]) & by_points(x[1])).volume),
        overlap,
    ),
}
for name in ("f_vector", "lattice_points", "h_star_vector", "is_normal"):
    ask = partial(lambda name, points: getattr(by_points(points), name), name)
    JOBS[f"{name} 8x4"] = (200, lambda rng: rng.integers(-2, 3, (8, 4)), ask, None)
for dim, count, repeats in (2, 10, 200), (3, 14, 200), (4, 20, 40), (5, 24, 10), (6, 24, 3):
    size = f"{count}x{dim}"
    JOBS |= {
        f"vertices {size}": (
            repeats,
            partial(symmetric, count, dim),
            lambda A: by_rows(A).approx.vertices.max(),
            lambda A: corners(A).max(),
        ),
        f"normals {size}": (
            repeats,
            partial(sphere, count, dim),
            lambda x: by_points(x).as_arrays().b.max(),
            lambda x: -ConvexHull(x).equations[:, -1].min(),
        ),
        f"volume of points {size}": (
            repeats,
            partial(sphere, count, dim),
            lambda x: by_points(x).approx.volume,
            lambda x: ConvexHull(x).volume,
        ),
        f"area of points {size}": (
            repeats,
            partial(sphere, count, dim),
            lambda x: by_points(x).approx.surface_area,
            lambda x: ConvexHull(x).area,
        ),
    }
for dim, count, repeats in (2, 10, 100), (3, 14, 100), (4, 12, 20), (5, 8, 3):
    JOBS[f"volume of rows {count}x{dim}"] = (
        repeats,
        partial(boxed, count, dim),
        lambda A: by_rows(A).approx.volume,
        volume_of_corners,
    )
for dim, count, repeats in (2, 12, 50), (3, 26, 50), (4, 16, 5):
    JOBS[f"overlap {count}x{dim}"] = (
        repeats,
        partial(two_solids, count, dim),
        lambda x: (by_points(x[0]) & by_points(x[1])).approx.volume,
        overlap,
    )
for dim, count in (2, 5000), (3, 300), (3, 3000), (4, 500), (5, 200), (6, 80):
    JOBS[f"volume of sphere {count}x{dim}"] = (
        1,
        partial(sphere, count, dim),
        lambda x: by_points(x).approx.volume,
        lambda x: ConvexHull(x).volume,
    )
    JOBS[f"vertices of sphere {count}x{dim}"] = (
        1,
        partial(sphere, count, dim),
        lambda A: by_rows(A).approx.vertices.max(),
        lambda A: corners(A).max(),
    )
for kind, dim, count in (
    ("normal", 2, 10**6),
    ("uniform", 3, 10**6),
    ("normal", 3, 3000),
    ("normal", 4, 300_000),
    ("normal", 5, 50_000),
    ("uniform", 4, 50_000),
):
    draw = partial(lambda kind, shape, rng: getattr(rng, kind)(size=shape), kind, (count, dim))
    JOBS[f"{kind} cloud {count}x{dim}"] = (
        1,
        draw,
        lambda x: by_points(x).n_vertices,
        lambda x: len(ConvexHull(x).vertices),
    )
JOBS["cells 200x2"] = (1, lambda rng: rng.random((200, 2)), bounded_cells, bounded_cells_by_qhull)
JOBS["cells 200x3"] = (1, lambda rng: rng.random((200, 3)), bounded_cells, bounded_cells_by_qhull)
JOBS["supports 200x3"] = (2, partial(sphere, 200, 3), supports, supports_by_qhull)


def timed(work: Callable[..., Any], make: Callable[..., Any], repeats: int) -> tuple[float, list[Any]]:
    for seed in (0, 1):
        rng = np.random.default_rng(seed)
        inputs = [make(rng) for _ in range(repeats)]
        started = time.process_time()
        answers = list(map(work, inputs))
    return 1000 * (time.process_time() - started) / repeats, answers


def main(words: list[str]) -> None:
    print("| Job | polyshell | Qhull | Ratio |\n|---|---:|---:|---:|")
    ratios = []
    for name, (repeats, make, ours, theirs) in JOBS.items():
        if words and not any(word in name for word in words):
            continue
        own, answers = timed(ours, make, repeats)
        if theirs is None:
            print(f"| {name} | {own:.3f} | | |", flush=True)
            continue
        other, expected = timed(theirs, make, repeats)
        ratios.append(own / other)
        verdict = "" if np.allclose(answers, expected, rtol=1e-6) else " (the answers differ)"
        print(f"| {name} | {own:.3f} | {other:.3f} | {ratios[-1]:.1f}{verdict} |", flush=True)
    if ratios:
        print(f"\nGeometric mean of the ratios: {math.exp(np.log(ratios).mean()):.1f}")


if __name__ == "__main__":
    main(sys.argv[1:])
