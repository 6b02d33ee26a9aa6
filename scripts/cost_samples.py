"""The polyhedra on which `check_costs.py` runs the rules, and the arguments of the queries."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from polyshell import Polyhedron
from polyshell import polytopes as p
from polyshell.algorithms.pivoting.simplex import DEFAULT_RULE
from polyshell.rules.distances import points_of_rows

BATCH = 16
"""So many points or linear forms go to a query that takes many at once."""


def V(points: Any, **others: Any) -> Polyhedron:
    return Polyhedron(vertices=points, **others)


def H(rows: Any) -> Polyhedron:
    return Polyhedron(inequalities=rows)


def box(count: int, dim: int, size: int, seed: int = 0) -> Any:
    return np.random.default_rng(seed).integers(-size, size + 1, (count, dim))


def directions(count: int, dim: int) -> Any:
    points = np.random.default_rng(0).normal(size=(count, dim))
    return points / np.linalg.norm(points, axis=1)[:, None]


def sphere(count: int, dim: int, radius: int) -> Any:
    return np.rint(radius * directions(count, dim)).astype(int)


def tangents(count: int, dim: int, size: int = 20) -> Any:
    return np.insert(sphere(count, dim, size), 0, 4 * size, axis=1)


def by_vertices(P: Polyhedron) -> Polyhedron:
    return V(P.vertices, rays=P.rays)


def by_facets(P: Polyhedron) -> Polyhedron:
    return Polyhedron(inequalities=P.facets, equations=P.equations)


def cone(count: int, dim: int, size: int) -> Polyhedron:
    return V([[0] * dim], rays=np.insert(box(count, dim - 1, size), 0, size, axis=1))


def solid(count: int, dim: int = 3, seed: int = 0) -> Polyhedron:
    axes = 3 * np.eye(dim, dtype=int)
    return V(np.vstack([sphere(count, dim, 12) + box(1, dim, 2, seed), axes, -axes]))


def _without_rays(P: Polyhedron) -> list[list[int]]:
    return [[index for index in facet if index < P.n_vertices] for facet in P.incidences]


def origin(P: Polyhedron) -> Polyhedron:
    return V([[0] * P.ambient_dim])


def _operations(n: int) -> dict[str, Callable[[], Polyhedron]]:
    shear = np.array([[1, 2, 0], [0, 1, 3], [0, 0, 1]])
    return {
        f"sum-{n}": lambda: solid(n) + solid(n // 2, seed=1),
        f"hull-{n}": lambda: solid(n).convex_hull(solid(n, seed=1)),
        f"intersection-{n}": lambda: H(tangents(n, 3)) & H(tangents(n, 3, 9)),
        f"product-{n}": lambda: solid(n) * solid(4, 2),
        f"join-{n}": lambda: solid(n).join(p.simplex(1)),
        f"direct-sum-{n}": lambda: solid(n).direct_sum(p.cube(1)),
        f"image-{n}": lambda: shear @ solid(n),
        f"preimage-{n}": lambda: H(tangents(n, 3)).affine_preimage(shear),
        f"projection-{n}": lambda: H(tangents(n, 4)).projection([0, 1]),
        f"polar-{n}": lambda: solid(n).polar(),
        f"zonotope-{n}": lambda: p.zonotope(box(3 + n // 5, 3, 3)),
        f"difference-{n}": lambda: (3 * solid(n)).minkowski_difference(p.cube(3)),
        f"truncation-{n}": lambda: solid(n).truncation(),
        f"vertex-figure-{n}": lambda: solid(n).vertex_figure(0),
        f"wedge-{n}": lambda: (P := solid(n)).wedge(next(iter(P.faces(2)))),
        f"face-truncation-{n}": lambda: (P := solid(n)).face_truncation(next(iter(P.faces(1)))),
        f"slice-{n}": lambda: H(tangents(n, 3)).affine_preimage(shear[:, :2]),
        f"chart-{n}": lambda: V(np.insert(sphere(n, 3, 12), 0, 1, axis=1)).affine_hull_projection(),
    }


SAMPLES: dict[str, Callable[[], Polyhedron]] = {
    "points-8x3": lambda: V(box(8, 3, 3)),
    "points-12x5": lambda: V(box(12, 5, 2)),
    "points-3000x3": lambda: V(box(3000, 3, 30)),
    "sphere-60x4": lambda: V(sphere(60, 4, 8)),
    "sphere-1000x3": lambda: V(sphere(1000, 3, 10**4)),
    "sphere-30x7": lambda: V(sphere(30, 7, 20)),
    "floats-20x3": lambda: V(directions(20, 3)),
    "floats-100x4": lambda: V(directions(100, 4)),
    "rows-12x3": lambda: H(tangents(12, 3, 2)),
    "rows-200x3": lambda: H(tangents(200, 3)),
    "rows-30x6": lambda: H(tangents(30, 6)),
    "cube-4": lambda: by_facets(p.cube(4)),
    "cube-9": lambda: by_facets(p.cube(9)),
    "cross-8": lambda: by_vertices(p.cross_polytope(8)),
    "cyclic-6-16": lambda: by_vertices(p.cyclic(6, 16)),
    "cut-5": lambda: by_vertices(p.cut_polytope(5)),
    "permutahedron-5": lambda: by_vertices(p.permutahedron(5)),
    "hypersimplex-8-3": lambda: by_facets(p.hypersimplex(8, 3)),
    "dwarfed-4": lambda: by_facets(p.dwarfed_cube(4, unbounded=True)),
    "dwarfed-12": lambda: by_facets(p.dwarfed_cube(12, unbounded=True)),
    "metric-7": lambda: by_facets(p.metric_polyhedron(p.random_metric(7))),
    "cone-6x3": lambda: cone(6, 3, 4),
    "cone-12x5": lambda: cone(12, 5, 3),
    "cone-rows-4": lambda: by_facets(cone(7, 4, 2)),
    "slab": lambda: H(np.insert(tangents(8, 2), 3, 0, axis=1)),
    "empty": lambda: H([[-1, 1, 0], [0, -1, 0]]),
    "incidences-4": lambda: Polyhedron(incidences=p.cube(4).incidences),
    "incidences-7": lambda: Polyhedron(incidences=p.cube(7).incidences),
    "incidences-open": lambda: Polyhedron(incidences=_without_rays(p.dwarfed_cube(14, unbounded=True))),
    "knapsack-5": lambda: Polyhedron(A=[[2, 3, 5, 8, 13]], b=[60], bounds=(0, 30)),
    "incidences-closed": lambda: Polyhedron(incidences=p.cyclic(4, 20).incidences, far_face=()),
    **_operations(8),
    **_operations(40),
}

LARGE: dict[str, Callable[[], Polyhedron]] = {
    "points-60x25": lambda: V(box(60, 25, 9)),
    "rows-80x25": lambda: H(tangents(80, 25)),
    "simplex-rows-30": lambda: by_facets(p.simplex(30)),
    "sphere-20000x3": lambda: V(sphere(20000, 3, 10**7)),
    "rows-20000x3": lambda: H(tangents(20000, 3, 10**6)),
    "large-sum": lambda: H(tangents(60, 20)) + p.cross_polytope(20),
    "large-hull": lambda: H(tangents(60, 20)).convex_hull(p.cube(20)),
    "large-projection": lambda: H(tangents(80, 25)).projection(range(12)),
    "large-product": lambda: p.cube(20) * p.cross_polytope(12),
    "large-join": lambda: p.cube(20).join(p.cross_polytope(12)),
    "large-direct-sum": lambda: p.cube(20).direct_sum(p.cross_polytope(12)),
    "large-image": lambda: 2 * p.cube(25),
    "large-polar": lambda: p.cube(25).polar(),
}
"""Too large to run every rule on. They show which rules the planner chooses when listing is hopeless."""


def arguments(P: Polyhedron, other: Polyhedron) -> dict[str, Any]:
    """A value for each argument of the queries."""
    found: dict[str, Any] = {"this": P, "other": other, "top": 2, "method": None}
    if "ambient_dim" not in P.known:
        return found
    dim = P.ambient_dim
    for side, name in (("V", "h_description"), ("H", "v_description")):
        if name in P._given:
            found |= {"given": P._get(name), "side": side}
    points = np.insert(box(BATCH, dim, 5, 2), 0, 1, axis=1)
    forms = np.insert(box(BATCH, dim, 9, 3), 0, 0, axis=1)
    return found | {
        "generators": points,
        "points": points_of_rows(points),
        "point": np.insert(box(1, dim, 10**4, 4), 0, 1, axis=1),
        "tolerance": Fraction(1, 1000),
        "forms": forms,
        "form": forms[:1],
        "pivot_rule": DEFAULT_RULE,
        "integers": np.arange(1, dim + 1),
        "maps": [np.eye(dim + 1, dtype=np.int64)],
    }


BATCHED = {"generators", "points", "forms"}
