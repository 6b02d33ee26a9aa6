"""One minimal representation of a polyhedron as a configuration of vectors, and maps of its space.

The generators of the homogenised cone are one side. The facets with 1 >= 0 are the other: they generate
the dual cone. A map is a matrix that multiplies a side's rows from the right, and its transpose is then a
symmetry of the other side.
"""

from typing import NamedTuple

import numpy as np

from polyshell.algorithms.faces.isomorphism import family_group
from polyshell.algorithms.hull.redundancy import tight_sets
from polyshell.algorithms.symmetry.balancing import TooCloseError, balanced_graph
from polyshell.algorithms.symmetry.configuration import Configuration
from polyshell.algorithms.symmetry.gram import linear_symmetries
from polyshell.algorithms.symmetry.groups import Group, row_keys
from polyshell.algorithms.symmetry.search import automorphisms
from polyshell.exact.family import Indices
from polyshell.exact.linear import independent_columns, inverse, null_space, reduced_modulo
from polyshell.exact.matrix import Matrix, distinct, nonzero_rows, primitive, product, scaled, stack
from polyshell.runtime.attributes import cached_property


class ConeSide:
    """Canonical `rows` modulo the `linear` ones, with `scales` that every symmetry keeps, or else 0."""

    def __init__(self, rows: Matrix, linear: Matrix, scales: Matrix) -> None:
        self.rows, self.linear, self.scales = rows, linear, scales

    @cached_property
    def vectors(self) -> Configuration:
        return Configuration(self.rows[:, independent_columns(self.rows)], self.scales)

    def group(self) -> Group | None:
        """All symmetries, or None if free rows hide them from this side."""
        if len(self.rows) < 2:
            return Group(np.zeros((0, len(self.rows)), np.int64), 1)
        if not self.vectors.is_free.any():
            return linear_symmetries(self.vectors).group
        graph = balanced_graph(self.vectors)
        try:
            return None if graph is None else automorphisms(graph).group
        except TooCloseError:
            return None

    def group_with(self, other: Matrix) -> Group:
        """All symmetries, found among those of the incidences with the rows of the other side."""
        kinds = self.vectors.is_free.astype(np.int64)
        return family_group(
            tight_sets(other, self.rows), kinds, lambda g: self.vectors.factors(g) is not None
        )

    @cached_property
    def _completed_basis(self) -> tuple[Matrix, Matrix]:
        """The rows that every map fixes, and the inverse of the basis followed by them."""
        normals = null_space(stack(self.rows, self.linear)).copy()
        normals[:, 0] = 0
        fixed = stack(self.linear, normals)
        return fixed, inverse(stack(self.rows[self.vectors.basis], fixed))

    def matrix(self, image: Indices) -> Matrix | None:
        """A positive multiple of a map that permutes the rows so, or None if there is none.

        It fixes the `linear` rows, and the directions that are orthogonal to all.
        """
        rows, width = self.rows, self.rows.shape[1]
        if not len(rows):
            return np.eye(width, dtype=np.int64)
        if (factors := self.vectors.factors(image)) is None:
            return None
        fixed, inverted = self._completed_basis
        targets = stack(scaled(rows[image[self.vectors.basis]], factors[1:]), scaled(fixed, factors[:1]))
        matrix = product(inverted, targets)
        return primitive(matrix.reshape(1, -1)).reshape(width, width)

    def even_rows(self, group: Group) -> Matrix | None:
        """Multiples of the rows that linear maps permute as the group does, if such are at hand."""
        rows = Configuration(self.rows, self.scales).vectors
        if self.vectors.is_free.any():
            pinned = Configuration(rows[:, independent_columns(rows)])
            if any(pinned.factors(image) is None for image in group.generators):
                return None
        return rows


class Symmetry(NamedTuple):
    """A group that acts on the rows of a side."""

    side: ConeSide
    group: Group

    def maps(self) -> list[Matrix]:
        """The generators as maps of this side."""
        return [matrix for image in self.group.generators if (matrix := self.side.matrix(image)) is not None]


def order_as_given(rows: Matrix, is_points: bool) -> int:
    """The order of a group of symmetries: those that permute the rows as they are, apart from copies."""
    rows = primitive(rows)
    rows = rows[distinct(rows)]
    scales = np.where(rows[:, :1] == 0, 1, rows[:, :1]) if is_points else None
    return linear_symmetries(Configuration(rows[:, independent_columns(rows)], scales)).group.order


def induced(rows: Matrix, linear: Matrix, matrix: Matrix) -> Indices | None:
    """How a regular map permutes canonical rows modulo the `linear` ones, or None if it does not."""
    if nonzero_rows(reduced_modulo(product(linear, matrix), linear)).any():
        return None
    keys = row_keys(stack(rows, reduced_modulo(product(rows, matrix), linear)))
    numbers = dict(zip(keys[: len(rows)], range(len(rows)), strict=True))
    image = np.array([numbers.get(key, -1) for key in keys[len(rows) :]], np.int64)
    return None if (image < 0).any() else image
