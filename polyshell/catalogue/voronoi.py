"""Regular subdivisions, Delaunay subdivisions and Voronoi diagrams, from a user's points."""

from typing import Any

from polyshell.errors import InputError
from polyshell.exact.matrix import from_fractions, primitive
from polyshell.objects.arguments import exact_vector, homogeneous
from polyshell.objects.number_table import read_table
from polyshell.objects.rows import Rows
from polyshell.objects.subdivision import Subdivision, VoronoiDiagram
from polyshell.objects.variables import as_variables


def _points(points: Any, result: str) -> Rows:
    table = points if isinstance(points, Rows) else read_table(points, "points")
    matrix = homogeneous(table, "points", 1)
    if matrix is None or not len(matrix):
        raise InputError(f"points is empty, but {result} needs at least one")
    variables = table._variables if isinstance(table, Rows) else as_variables(table.columns)
    return Rows(primitive(matrix), "points", variables)


def regular_subdivision(points: Any, heights: Any) -> Subdivision:
    """The subdivision of the hull of the points that is seen from below once they are lifted to the heights.

    Its `cells` are sets of indices into `points`. A point that is lifted too high is in no cell.

    >>> regular_subdivision([[0], [1], [2], [3]], [1, 0, 5, 1]).cells
    {0, 1}
    {1, 3}
    """
    rows = _points(points, "a subdivision")
    levels = exact_vector(heights, "heights")
    if len(levels) != len(rows):
        raise InputError(f"there are {len(levels):,} heights for {len(rows):,} points")
    return Subdivision(rows, Rows(primitive(from_fractions([[1, x] for x in levels], 2)), "points"))


def delaunay(points: Any) -> Subdivision:
    """The Delaunay subdivision, whose cells are the sets of points on the spheres that have no point inside.

    Points on a common sphere stay one cell, which is not cut into simplices.

    >>> delaunay([[0, 0], [2, 0], [0, 2], [2, 2], [5, 1]]).cells
    {0, 1, 2, 3}
    {1, 3, 4}
    """
    return Subdivision(_points(points, "a Delaunay subdivision"), None)


def voronoi_diagram(points: Any) -> VoronoiDiagram:
    """The complex in which `cell(i)` is the Voronoi cell of `points[i]`.

    >>> V = voronoi_diagram([[0, 0], [2, 0], [0, 2], [2, 2], [5, 1]])
    >>> V.f_vector, V.cells_containing([4, 1])
    ((2, 6, 5), (4,))
    """
    return VoronoiDiagram(_points(points, "a Voronoi diagram"))


def voronoi_vertices(points: Any) -> Rows:
    """The vertices of the Voronoi diagram of these points, in lexicographic order.

    They are the centres of the empty spheres through points that span the space. So there are none
    if all the points lie in one hyperplane.

    >>> voronoi_vertices([[0, 0], [2, 0], [0, 2], [2, 2], [5, 1]])
    (   1, 1)
    (10/3, 1)
    """
    diagram = voronoi_diagram(points)
    return (diagram.vertices[:0] if len(diagram.lines) else diagram.vertices)._named(None)
