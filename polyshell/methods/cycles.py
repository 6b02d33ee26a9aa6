"""The vertices of polygons in cyclic order. The edges give the order, and an exact sign its sense."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyshell.errors import UndefinedError
from polyshell.objects.arguments import truth_value
from polyshell.objects.polyhedron import Polyhedron


def neighbours_of(edges: Iterable[Sequence[int]]) -> dict[int, list[int]]:
    neighbours: dict[int, list[int]] = {}
    for a, b in edges:
        neighbours.setdefault(a, []).append(b)
        neighbours.setdefault(b, []).append(a)
    return neighbours


def cycle(corners: Sequence[int], neighbours: Mapping[int, list[int]]) -> tuple[int, ...]:
    """The vertices of a polygon in cyclic order, found from the edges and so never by a float.

    >>> cycle([0, 1, 2, 3], neighbours_of([(0, 1), (0, 2), (1, 3), (2, 3), (0, 4)]))
    (0, 1, 3, 2)
    """
    order, left = [corners[0]], set(corners[1:])
    while left:
        order.append(min(left.intersection(neighbours[order[-1]])))
        left.remove(order[-1])
    return tuple(order)


def _determinant(rows: Sequence[Sequence[Any]]) -> Any:
    if len(rows) == 1:
        return rows[0][0]
    minors = ([[*row[:k], *row[k + 1 :]] for row in rows[1:]] for k in range(len(rows)))
    return sum((-1) ** k * rows[0][k] * _determinant(minor) for k, minor in enumerate(minors) if rows[0][k])


def _around(
    corners: Collection[int], neighbours: Mapping[int, list[int]], points: Any, inward: list[list[Any]]
) -> list[int]:
    """The cycle from the least corner, anticlockwise for one who looks along the `inward` vector, if any."""
    first, *rest = cycle(sorted(corners), neighbours)
    rows = [*inward, points[first], points[rest[0]], points[rest[1]]]
    is_clockwise = len(rows) == len(rows[0]) and _determinant(rows) < 0
    return [first, *(rest[::-1] if is_clockwise else rest)]


def cyclic_vertices(P: Polyhedron, indices: Any) -> NDArray[Any]:
    wants_indices = truth_value(indices, "indices")
    if not P.is_bounded or P.dim > 2:
        advice = "cyclic_facets() has those of each facet" if P.is_bounded else "intersect it with a box"
        raise UndefinedError(f"cyclic_vertices needs a polytope of dimension at most 2; {advice}")
    order = list(range(P.n_vertices))
    if P.dim == 2:
        order = _around(order, neighbours_of(P._get("edges").tolist()), P.vertices._matrix.tolist(), [])
    found = np.array(order, np.int64)
    return found if wants_indices else np.asarray(P.vertices, float)[found]


def cyclic_facets(P: Polyhedron, indices: Any) -> list[NDArray[Any]]:
    wants_indices = truth_value(indices, "indices")
    if not P.is_bounded or P.dim != 3:
        advice = "cyclic_vertices() is for polygons" if P.is_bounded else "intersect it with a box"
        raise UndefinedError(f"cyclic_facets needs a polytope of dimension 3; {advice}")
    neighbours, points = neighbours_of(P._get("edges").tolist()), P.vertices._matrix.tolist()
    cycles = [
        np.array(_around(corners, neighbours, points, [[0, *facet[1:]]]), np.int64)
        for corners, facet in zip(P.incidences, P.facets._matrix.tolist(), strict=True)
    ]
    floats = None if wants_indices else np.asarray(P.vertices, float)
    return cycles if floats is None else [floats[each] for each in cycles]
