"""The triangulations of a user's points: all of them, a random one, and their secondary polytope."""

from collections.abc import Callable, Collection, Iterator
from fractions import Fraction
from functools import cache
from math import ceil
from typing import Any

from polyshell.algorithms.triangulations.extension import Extension
from polyshell.algorithms.triangulations.point_set import Circuit, PointSet, mask_of, members_of
from polyshell.algorithms.triangulations.regular import Relaxation, reverse_search
from polyshell.catalogue.voronoi import regular_subdivision
from polyshell.errors import InputError
from polyshell.exact.numbers import ratio
from polyshell.methods.sampling import generator
from polyshell.methods.subdivisions import heights, point_rows
from polyshell.objects.arguments import truth_value
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.rows import Rows
from polyshell.objects.subdivision import Subdivision
from polyshell.runtime.progress import activity, report

_LEVELS = 1 << 24


def _regularity_test(count: int) -> Callable[[list[Circuit]], bool]:
    quick = Relaxation(count)
    return lambda folds: quick.finds_heights(folds) or heights(count, folds, []) is not None


def _regular(rows: Rows, points: PointSet) -> Iterator[Collection[int]]:
    distinct = list({point: index for index, point in enumerate(rows)}.values())
    cells = random_triangulation(rows[distinct], seed=0).cells
    start = frozenset(mask_of(distinct[i] for i in cell) for cell in cells)
    return reverse_search(points, start, _regularity_test(points.count))


def _stream(rows: Rows, fine: bool, regular: bool, up_to_symmetry: bool) -> Iterator[Subdivision]:
    points, make = PointSet(rows._matrix), Subdivision._of_cells
    if regular and not fine and not up_to_symmetry:
        members = cache(members_of)
        for simplices in _regular(rows, points):
            yield make(rows, list(map(members, simplices)), points)
        return
    tables, has_heights = Extension(points, fine), _regularity_test(points.count)
    cells = list(map(members_of, tables.simplices))
    for path in tables.classes() if up_to_symmetry else tables.search():
        if not regular or has_heights(points.folds([tables.simplices[i] for i in path])):
            yield make(rows, [cells[i] for i in path], points)


def triangulations(
    points: Any, fine: bool = False, regular: bool = False, up_to_symmetry: bool = False
) -> Iterator[Subdivision]:
    """A stream of all triangulations of the points, even those that flips do not reach.

    A `fine` one uses every point, and a `regular` one is induced by heights. With `up_to_symmetry` there is
    one from each class under the affine maps that permute the points. A polytope stands for its vertices.

    >>> sum(1 for T in triangulations(polytopes.cube(3)))
    74
    >>> next(triangulations([[0], [1], [2]], fine=True)).cells
    {0, 1}
    {1, 2}
    """
    return _stream(
        point_rows(points, "a triangulation"),
        truth_value(fine, "fine"),
        truth_value(regular, "regular"),
        truth_value(up_to_symmetry, "up_to_symmetry"),
    )


def secondary_polytope(points: Any) -> Polyhedron:
    """The hull of the GKZ vectors of the triangulations. Its faces correspond to the regular subdivisions.

    >>> secondary_polytope([[0, 0], [1, 0], [0, 1], [1, 1]]).vertices
    (1, 2, 2, 1)
    (2, 1, 1, 2)
    """
    rows = point_rows(points, "a secondary polytope")
    own, vectors = PointSet(rows._matrix), []
    with activity("the regular triangulations"):
        for simplices in _regular(rows, own):
            vectors.append(own.gkz_vector(simplices))
            report(found=len(vectors))
    return Polyhedron(vertices=vectors)


def random_triangulation(points: Any, seed: Any = None) -> Subdivision:
    """A random fine regular triangulation. The distribution is not uniform.

    The heights are those of Delaunay plus noise, which is lessened until every point is a vertex.

    >>> T = random_triangulation([[x, y] for x in range(4) for y in range(4)], seed=1)
    >>> len(T.cells), T.is_unimodular
    (18, True)
    """
    rows, random = point_rows(points, "a triangulation"), generator(seed)
    places: dict[tuple[Any, ...], int] = {}
    for index, point in enumerate(tuple(ratio(x, w) for x in row) for w, *row in rows._matrix.tolist()):
        if (first := places.setdefault(point, index)) != index:
            raise InputError(f"points[{first}] and points[{index}] are equal, so no triangulation is fine")
    extent = max((max(column) - min(column) for column in zip(*places, strict=True)), default=0)
    squares = [sum(x * x for x in point) for point in places]
    # The noise starts near the squared distance between neighbours.
    scale = Fraction(8, ceil(len(rows) ** (2 / max(1, rows.shape[1]))) * _LEVELS) * extent * extent
    while True:
        noise = random.integers(_LEVELS, size=len(rows)).tolist()
        found = regular_subdivision(rows, [x + scale * y for x, y in zip(squares, noise, strict=True)])
        if found.is_fine and found.is_triangulation:
            return found
        scale = scale * Fraction(1, 4)
