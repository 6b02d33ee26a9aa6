"""Regular subdivisions, Delaunay subdivisions and Voronoi diagrams, from a user's points."""

from fractions import Fraction
from typing import Any

from polyshell.errors import InputError
from polyshell.exact.matrix import from_fractions, primitive
from polyshell.methods.distances import exact_tolerance
from polyshell.methods.subdivisions import point_rows
from polyshell.objects.arguments import exact_vector
from polyshell.objects.rows import Rows
from polyshell.objects.subdivision import Subdivision, VoronoiDiagram


def _points(points: Any, result: str, tolerance: Fraction) -> Rows:
    rows = point_rows(points, result)
    if not tolerance:
        return rows
    from polyshell.operations.snapping.points import snapped_points

    return Rows(primitive(snapped_points(rows._matrix, tolerance)), "points", rows._variables)


def regular_subdivision(points: Any, heights: Any, tolerance: Any = 0) -> Subdivision:
    """The subdivision of the hull of the points that is seen from below once they are lifted to the heights.

    Its `cells` are sets of indices into `points`. A point that is lifted too high is in no cell.
    With a `tolerance`, points and heights are good to within that: slivers go, and cells that nearly lie in
    one lifted hyperplane merge.

    >>> regular_subdivision([[0], [1], [2], [3]], [1, 0, 5, 1]).cells
    {0, 1}
    {1, 3}
    """
    tolerance = exact_tolerance(tolerance)
    rows = _points(points, "a subdivision", tolerance)
    levels = exact_vector(heights, "heights")
    if len(levels) != len(rows):
        raise InputError(f"there are {len(levels):,} heights for {len(rows):,} points")
    return Subdivision._from_parts(
        rows, Rows(primitive(from_fractions([[1, x] for x in levels], 2)), "points"), tolerance
    )


def delaunay(points: Any, tolerance: Any = 0) -> Subdivision:
    """The Delaunay subdivision, whose cells are the sets of points on the spheres that have no point inside.

    Points on a common sphere stay one cell, which is not cut into simplices. With a `tolerance`, so do
    points that are within that of one sphere, and slivers go.

    >>> delaunay([[0, 0], [2, 0], [0, 2], [2, 2], [5, 1]]).cells
    {0, 1, 2, 3}
    {1, 3, 4}
    """
    tolerance = exact_tolerance(tolerance)
    return Subdivision._from_parts(_points(points, "a Delaunay subdivision", tolerance), None, tolerance)


def voronoi_diagram(points: Any, tolerance: Any = 0) -> VoronoiDiagram:
    """The complex in which `cell(i)` is the Voronoi cell of `points[i]`.

    With a `tolerance`, it is dual to the `delaunay` subdivision with that tolerance.

    >>> V = voronoi_diagram([[0, 0], [2, 0], [0, 2], [2, 2], [5, 1]])
    >>> V.f_vector, V.cells_containing([4, 1])
    ((2, 6, 5), (4,))
    """
    tolerance = exact_tolerance(tolerance)
    return VoronoiDiagram(_points(points, "a Voronoi diagram", tolerance), tolerance)


def voronoi_vertices(points: Any, tolerance: Any = 0) -> Rows:
    """The vertices of the Voronoi diagram of these points, in lexicographic order.

    They are the centres of the empty spheres through points that span the space. So there are none
    if all the points lie in one hyperplane.

    >>> voronoi_vertices([[0, 0], [2, 0], [0, 2], [2, 2], [5, 1]])
    (   1, 1)
    (10/3, 1)
    """
    diagram = voronoi_diagram(points, tolerance)
    return (diagram.vertices[:0] if len(diagram.lines) else diagram.vertices)._named(None)
