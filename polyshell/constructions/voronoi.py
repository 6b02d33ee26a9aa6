"""Voronoi vertices, by lifting the sites to the tangent planes of a paraboloid."""

from typing import Any

from polyshell.errors import InputError
from polyshell.exact.matrix import from_fractions, point_order, primitive, zeros
from polyshell.objects.arguments import exact_rows
from polyshell.objects.polyhedron import from_constraints
from polyshell.objects.rows import Rows


def voronoi_vertices(points: Any) -> Rows:
    """The vertices of the Voronoi diagram of these points, in lexicographic order.

    They are the centres of the empty spheres through points that span the space. So there are none
    if all the points lie in one hyperplane.

    >>> voronoi_vertices([[0, 0], [2, 0], [0, 2], [2, 2], [5, 1]])
    (   1, 1)
    (10/3, 1)
    """
    sites = exact_rows(points, "points")
    if not sites:
        raise InputError("points is empty, but a Voronoi diagram needs at least one")
    planes = [[sum(x * x for x in site), *(-2 * x for x in site), 1] for site in sites]
    width = len(planes[0])
    above = from_constraints(from_fractions(planes, width), zeros(0, width))
    centres = primitive(above.vertices._matrix[:, :-1] if above.is_pointed else zeros(0, width - 1))
    return Rows(centres[point_order(centres)], "points")
