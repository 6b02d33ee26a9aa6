"""A hyperplane arrangement, as a lazy object with a rulebook of its own."""

# mypy: disable-error-code="empty-body"

from collections.abc import Iterator
from operator import itemgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from polyshell.algorithms.pivoting.reverse_search import arrangement_tree, batches, collected
from polyshell.algorithms.regions import canonical_hyperplanes, search_regions, whitney_numbers
from polyshell.engine.declarations import Rulebook
from polyshell.engine.lazy import Lazy, derived, uncached
from polyshell.errors import InputError
from polyshell.exact.family import Family
from polyshell.exact.matrix import Matrix, distinct, nonzero_rows, point_order, primitive, stack, zeros
from polyshell.objects.annotations import Point
from polyshell.objects.arguments import common_dimension, homogeneous, natural
from polyshell.objects.output import Saveable, Summarised
from polyshell.objects.polyhedron import Polyhedron, from_constraints
from polyshell.objects.rows import Rows, as_tuples
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import library, report

if TYPE_CHECKING:
    import sympy

    from polyshell.objects.tiling import Tiling

_BLOCK, _BYTES_OF_REGION = 1024, 4000


class Arrangement(Lazy, Saveable, Summarised):
    """The hyperplanes `b + a.x = 0`, given as rows `(b, a...)`. A hyperplane may be given more than once.

    `ambient_dim` is needed where there are no rows. Two arrangements are equal if they have the
    same hyperplanes.

    >>> Arrangement([[0, 1, 0], [0, 0, 1], [-1, 2, 2]]).vertices
    (  0,   0)
    (  0, 1/2)
    (1/2,   0)
    """

    _book = Rulebook("arrangement")

    def __init__(self, rows: Any, *, ambient_dim: int | None = None) -> None:
        matrix = homogeneous(rows, "rows")
        dimensions = {} if matrix is None else {"rows": matrix.shape[1] - 1}
        if ambient_dim is not None:
            dimensions["ambient_dim"] = natural(ambient_dim, "ambient_dim")
        dim = common_dimension(dimensions)
        matrix = zeros(0, dim + 1) if matrix is None else matrix
        for index in np.flatnonzero(~nonzero_rows(matrix[:, 1:])).tolist():
            raise InputError(f"rows[{index}] is no hyperplane: all its coefficients are zero")
        self._define(hyperplanes=Rows(canonical_hyperplanes(matrix), "equations"), ambient_dim=dim)

    @derived
    def ambient_dim(self) -> int:
        """The dimension of the space."""

    @derived
    def hyperplanes(self) -> Rows:
        """The distinct hyperplanes as sorted, primitive rows whose first non-zero coefficient is positive."""

    @derived
    def vertices(self) -> Rows:
        """The points that are intersections of hyperplanes, in lexicographic order."""

    @derived
    def n_vertices(self) -> int:
        """The number of vertices."""

    def iter_vertices(self) -> Iterator[Point]:
        """Yield each vertex once, in an unspecified order, without storing the vertices.

        >>> sorted(Arrangement([[0, 1], [-3, 1]]).iter_vertices())
        [(0,), (3,)]
        """
        for batch in batches(arrangement_tree(self.hyperplanes._matrix)):
            yield from as_tuples(batch, "points")

    @derived
    def regions(self) -> tuple[Polyhedron, ...]:
        """The closed, full-dimensional polyhedra into which the hyperplanes cut the space.

        They are sorted by the list of the indices of the `hyperplanes` that are negative on them.

        >>> [region.is_bounded for region in Arrangement([[0, 1], [-3, 1]]).regions]
        [False, True, False]
        """

    @derived
    def n_regions(self) -> int:
        """The number of regions. They are counted without being listed.

        >>> Arrangement([[0, 1, 0], [0, 0, 1], [-1, 1, 1]]).n_regions
        7
        """

    @uncached
    def characteristic_polynomial(self) -> "sympy.Expr":
        """The sum of mu(F) t^dim(F) over the intersections F of hyperplanes, with their Möbius function mu.

        Up to the sign, its value at -1 is the number of regions.

        >>> Arrangement([[0, 1, -1, 0], [0, 1, 0, -1], [0, 0, 1, -1]]).characteristic_polynomial.factor()
        t*(t - 2)*(t - 1)
        """

    def iter_regions(self) -> Iterator[Polyhedron]:
        """Yield each region once, in an unspecified order, without storing the regions.

        >>> sum(region.is_bounded for region in Arrangement([[0, 1], [-3, 1]]).iter_regions())
        1
        """
        for _, facets in search_regions(self.hyperplanes._matrix, _facets):
            yield _region(facets)

    @uncached
    def cell_complex(self) -> "Tiling":
        """The complex of the regions and all their faces. Its `cell(i)` is `regions[i]`.

        >>> Arrangement([[0, 1, 0], [0, 0, 1]]).cell_complex.f_vector
        (1, 4, 4)
        """

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Arrangement):
            return NotImplemented
        return self.ambient_dim == other.ambient_dim and self.hyperplanes == other.hyperplanes

    def __hash__(self) -> int:
        return hash(self.hyperplanes)

    def __repr__(self) -> str:
        count = len(self.hyperplanes)
        return f"<arrangement of {count:,} hyperplane{'s' * (count != 1)} in R^{self.ambient_dim}>"


def _facets(inequalities: Matrix) -> Matrix:
    return from_constraints(inequalities, inequalities[:0]).facets._matrix


def _region(facets: Matrix) -> Polyhedron:
    region = from_constraints(facets, facets[:0])
    region._learn(facets=Rows(facets, "inequalities"), equations=Rows(facets[:0], "equations"))
    return region


_book = Arrangement._book


@_book.rule("vertices", algorithm="reverse_search", cost=1e-2)
def reverse_criss_cross(hyperplanes: Rows, ambient_dim: int) -> Rows:
    """Reverse the criss-cross rule, which leads from every basis to an optimal one (Avis and Fukuda)."""
    points = primitive(collected(batches(arrangement_tree(hyperplanes._matrix)), ambient_dim + 1))
    return Rows(points[point_order(points)], "points")


@_book.rule("n_vertices")
def count_vertices(vertices: Rows) -> int:
    return len(vertices)


@_book.rule("regions", algorithm="reverse_search", cost=1.0)
def cross_walls(hyperplanes: Rows) -> tuple[Polyhedron, ...]:
    """Reverse the walk that leads from each region to the positive one (Avis and Fukuda)."""
    found = []
    for negative, facets in search_regions(hyperplanes._matrix, _facets):
        found.append((sorted(negative), facets))
        report(len(found))
        if not len(found) % _BLOCK:
            reserve(_BYTES_OF_REGION * len(found), "the regions", "iter_regions() and n_regions need little")
    return tuple(_region(facets) for _, facets in sorted(found, key=itemgetter(0)))


@_book.rule("n_regions")
def count_listed_regions(regions: tuple[Polyhedron, ...]) -> int:
    return len(regions)


@_book.rule("n_regions", algorithm="deletion_restriction", cost=1e-2)
def delete_and_restrict(hyperplanes: Rows) -> int:
    """Each hyperplane adds as many regions as the earlier ones cut it into (Zaslavsky)."""
    return sum(whitney_numbers(hyperplanes._matrix))


@_book.rule("characteristic_polynomial", cost=1e-2)
def alternate_whitney_numbers(hyperplanes: Rows, ambient_dim: int) -> "sympy.Expr":
    """Deleting a hyperplane adds the polynomial of the restriction to it."""
    sympy, numbers = library("sympy"), whitney_numbers(hyperplanes._matrix)
    return sympy.Add(*((-1) ** k * n * sympy.Symbol("t") ** (ambient_dim - k) for k, n in enumerate(numbers)))


@_book.rule("cell_complex")
def glue_regions(regions: tuple[Polyhedron, ...]) -> "Tiling":
    from polyshell.objects.generator_frame import CellFrame
    from polyshell.objects.tiling import Tiling

    rows = stack(*(part._matrix for region in regions for part in (region.vertices, region.rays)))
    rows = rows[distinct(rows)]
    points = rows[rows[:, 0] != 0]
    rows = stack(points[point_order(points)], rows[rows[:, 0] == 0])
    index = {tuple(row): i for i, row in enumerate(rows.tolist())}
    owned = (stack(region.vertices._matrix, region.rays._matrix).tolist() for region in regions)
    cells = Family.from_sets(([index[tuple(row)] for row in own] for own in owned), len(rows))
    vertices, rays = Rows(rows[: len(points)], "points"), Rows(rows[len(points) :], "vectors")
    return Tiling(CellFrame(vertices, rays, regions[0].lines, cells), Family.from_sets([], len(rows)))
