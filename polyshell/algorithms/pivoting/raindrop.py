"""Facets of a polytope from its points, one at a time and without linear programming.

These are the tools of the primal-dual method (Bremner, Fukuda and Marzetta, section 2). Points
are homogeneous with a positive first entry, and span the space. An inequality is a row too.
"""

from collections.abc import Iterator

import numpy as np

from polyshell.algorithms.pivoting.dictionary import Dictionary
from polyshell.algorithms.pivoting.pivots import NONE
from polyshell.exact.linear import null_space
from polyshell.exact.matrix import (
    Matrix,
    narrow,
    point_order,
    primitive,
    product,
    scaled,
    stack,
    total,
    unit_row,
    zeros,
)
from polyshell.progress import report


class Raindrops:
    """Finds facets of the hull of `points`, and counts the `pivots` that this takes."""

    def __init__(self, points: Matrix) -> None:
        self.points = points
        self.pivots = 0

    def fall(self, rows: Matrix, start: Matrix, level: Matrix) -> Matrix:
        """The raindrop: from a point of the cone rows @ x >= 0 to an extreme ray, a pivot a dimension.

        Rows that vanish at `start` stay zero, and `level @ x`, which is not zero, keeps its value.
        """
        slacks = product(rows, start.T)
        shifted = np.hstack([stack(slacks, zeros(1, 1)), stack(rows, level)])
        dictionary = Dictionary.at_origin(shifted)
        dictionary.hold(len(rows))
        dictionary.enter(np.flatnonzero(slacks[:, 0] == 0))
        for column in dictionary.free:
            row = dictionary.blocking_row(column)
            if row == NONE:
                dictionary.table[column] *= -1
                row = dictionary.blocking_row(column)
                dictionary.table[column] *= -1
            dictionary.pivot(row, column)
            report()
        self.pivots += dictionary.pivots
        steps = stack(start, np.eye(rows.shape[1], dtype=np.int64))
        return primitive(product(narrow(dictionary.coordinates[:1]), steps))

    def _lowered(self, inequality: Matrix, other: Matrix) -> Matrix:
        """`inequality` less the largest multiple of `other` that leaves it valid. Both are one row."""
        values = product(self.points, stack(other, inequality).T)
        values = values[values[:, 0] > 0]
        least = values[point_order(values)[:1]]
        return primitive(narrow(scaled(inequality, least[:, :1]) - scaled(other, least[:, 1:])))

    def _supporting(self, inequality: Matrix) -> Matrix:
        """The parallel inequality that is valid and touches the polytope."""
        return self._lowered(inequality, unit_row(inequality.shape[1]))

    def cut_vertex(self, vertex: Matrix, cobasis: Matrix) -> Matrix:
        """A facet that cuts off a vertex outside the polytope, given the facets that meet there."""
        return self.fall(self.points, self._supporting(total(cobasis)), vertex)

    def cut_ray(self, direction: Matrix) -> Matrix:
        """A facet that a ray in this direction crosses."""
        return self.fall(self.points, self._supporting(-direction), direction)

    def caratheodory(self, inequality: Matrix) -> Iterator[Matrix]:
        """At most d facets whose positive combination is a supporting inequality."""
        centre = total(self.points)
        while (inequality != 0).any():
            facet = self.fall(self.points, inequality, centre)
            yield facet
            # What is left touches a larger face.
            inequality = self._lowered(inequality, facet)

    def enclosure(self) -> Matrix:
        """At most 2d distinct facets that bound a polytope: d through one point, and more against them."""
        width = self.points.shape[1]
        facets = zeros(0, width)
        for _ in range(width - 1):
            facets = stack(facets, self.cut_ray(null_space(stack(unit_row(width), facets))[:1]))
        for facet in self.caratheodory(self._supporting(-total(facets))):
            if not (facets == facet).all(axis=1).any():
                facets = stack(facets, facet)
        return facets
