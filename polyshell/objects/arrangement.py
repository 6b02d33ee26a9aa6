"""A hyperplane arrangement, as a lazy object with a rulebook of its own."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from polyshell.algorithms.pivoting.reverse_search import arrangement_tree, batches, collected
from polyshell.engine.declarations import Rulebook
from polyshell.engine.lazy import Lazy
from polyshell.errors import InputError
from polyshell.exact.matrix import Matrix, distinct, nonzero_rows, point_order, primitive, zeros
from polyshell.objects.arguments import common_dimension, homogeneous, natural
from polyshell.objects.rows import Rows, as_tuples


class Arrangement(Lazy):
    """The hyperplanes `b + a.x = 0`, given as rows `(b, a...)`. Repeats are fine.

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
        self._define(hyperplanes=Rows(_canonical(matrix), "equations"), ambient_dim=dim)

    def iter_vertices(self) -> Iterator[tuple[Any, ...]]:
        """Each row of `vertices` once, in no promised order, keeping none of them.

        >>> sorted(Arrangement([[0, 1], [-3, 1]]).iter_vertices())
        [(0,), (3,)]
        """
        for batch in batches(arrangement_tree(self.hyperplanes._matrix)):
            yield from as_tuples(batch, "points")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Arrangement):
            return NotImplemented
        return self.ambient_dim == other.ambient_dim and self.hyperplanes == other.hyperplanes

    def __hash__(self) -> int:
        return hash(self.hyperplanes)

    def __repr__(self) -> str:
        count = len(self.hyperplanes)
        return f"<arrangement of {count:,} hyperplane{'s' * (count != 1)} in R^{self.ambient_dim}>"


def _canonical(rows: Matrix) -> Matrix:
    if not len(rows):
        return rows
    leading = rows[np.arange(len(rows)), 1 + np.argmax(rows[:, 1:] != 0, axis=1)]
    rows = primitive(np.where((leading < 0)[:, None], -rows, rows))
    return rows[distinct(rows)]


_book = Arrangement._book
_book.declare("ambient_dim", "The dimension of the space.")
_book.declare("hyperplanes", "The distinct hyperplanes as sorted, primitive rows whose first a is positive.")
_book.declare("vertices", "The points that are intersections of hyperplanes, in lexicographic order.")
_book.declare("n_vertices", "The number of vertices.")


@_book.rule("vertices", algorithm="reverse_search", cost=1e-2)
def reverse_criss_cross(hyperplanes: Rows, ambient_dim: int) -> Rows:
    """Reverse the criss-cross rule, which leads from every basis to an optimal one (Avis and Fukuda)."""
    points = primitive(collected(batches(arrangement_tree(hyperplanes._matrix)), ambient_dim + 1))
    return Rows(points[point_order(points)], "points")


@_book.rule("n_vertices")
def count_vertices(vertices: Rows) -> int:
    return len(vertices)
