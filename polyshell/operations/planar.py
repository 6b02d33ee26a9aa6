"""What follows from the edges of a polygon in their order, which is how sums in the plane are found."""

from typing import Any

import numpy as np

from polyshell.algorithms.minkowski.polygons import Polygon
from polyshell.engine.storable import storable
from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.family import Family, Indices
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix, lexicographic_order, primitive, zeros
from polyshell.exact.numbers import public
from polyshell.objects.approx import rounded
from polyshell.objects.polyhedron import declare, rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import PYTHON_OBJECT, QUESTION
from polyshell.operations.minimal_rows import FACETS, GENERATORS, as_facets, renumbered

declare("polygon", "The edges of a polytope in the plane, in counterclockwise order.", saved=False)
storable("polygon", in_files=False)(Polygon)


def is_planar(ambient_dim: int) -> bool:
    return ambient_dim == 2


def _seconds(passes: int, size: Sizes) -> float:
    return passes * (QUESTION / 4 + PYTHON_OBJECT * size.generators)


@rule("n_vertices n_facets dim")
def count_edges_of_polygon(polygon: Polygon) -> tuple[int, int, int]:
    count = len(polygon.edges)
    return max(1, count), count, min(2, max(0, count - 1))


@rule("is_empty is_bounded")
def polygon_is_a_polytope(polygon: Polygon) -> tuple[bool, bool]:
    return False, True


@rule("volume", cost=lambda size: _seconds(2, size))
def area_of_polygon(polygon: Polygon) -> Any:
    return public(polygon.area())


def _sorted_corners(polygon: Polygon) -> tuple[Matrix, Indices]:
    """Over one denominator the numerators give the canonical order."""
    corners = polygon.corners()
    return corners, lexicographic_order(corners[:, 1:])


def _as_generators(vertices: Matrix) -> tuple[Rows, Rows, Rows]:
    none = Rows(zeros(0, 3), "vectors")
    return Rows(primitive(vertices), "points"), none, none


@rule(GENERATORS, cost=lambda size: _seconds(4, size))
def corners_of_polygon(polygon: Polygon) -> tuple[Rows, Rows, Rows]:
    """Add up the edges one by one."""
    corners, order = _sorted_corners(polygon)
    return _as_generators(corners[order])


@rule("approx_vertices", cost=lambda size: _seconds(2, size))
def round_corners_of_polygon(polygon: Polygon) -> Floats:
    """Add up the edges one by one, and divide without reducing any fraction."""
    corners, order = _sorted_corners(polygon)
    return rounded(Rows(corners[order], "points"))


@rule(f"incidences {GENERATORS} {FACETS}", cost=lambda size: _seconds(8, size))
def sides_of_polygon(polygon: Polygon) -> tuple[Any, ...]:
    """Each edge is a facet, and holds two neighbouring corners."""
    if (count := len(polygon.edges)) < 3:
        raise Decline("the polygon has no area")
    corners, vertex_order = _sorted_corners(polygon)
    *facets, facet_order = as_facets(Description(polygon.sides(corners), corners[:0]))
    ends = np.arange(1, 2 * count + 1) // 2
    ends[-2:] = 0, count - 1
    incidences = Family.from_sizes(np.full(count, 2), ends, count)
    return renumbered(incidences, facet_order, vertex_order), *_as_generators(corners[vertex_order]), *facets
