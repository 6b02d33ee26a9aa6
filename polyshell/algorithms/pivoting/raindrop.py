"""Facets of a polytope from its points, one at a time and without linear programming.

These are the tools of the primal-dual method (Bremner, Fukuda and Marzetta, section 2). Points
are homogeneous with a positive first entry, and span the space. An inequality is a row too.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from polyshell.algorithms.pivoting.dictionary import Dictionary
from polyshell.algorithms.pivoting.pivots import blocking_row
from polyshell.algorithms.pivoting.tableau import (
    NONE,
    RowBuffer,
    Tableau,
    append_column,
    negate_column,
    pivot,
)
from polyshell.algorithms.pivoting.workspace import Workspace
from polyshell.exact.family import Indices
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
from polyshell.exact.word_rows import as_matrix
from polyshell.runtime.compiled import lean
from polyshell.runtime.driver import DONE, MORE, OVERFLOW

_SETTING_UP = 1 << 18
"""The steps that the work around a raindrop counts as."""


class _Drop(NamedTuple):
    """`place[0]` counts the columns done in two rounds, of which the first is for the `tight` rows."""

    tight: Indices
    place: Indices


@lean
def _fall(tableau: Tableau, end: RowBuffer, drop: _Drop, allowance: int) -> int:
    """Make a constraint cobasic in each free column. Then write the point to `end`."""
    table, (tight, place) = tableau.table, drop
    while place[0] < 2 * len(table):
        if allowance <= 0:
            return MORE
        column, row = place[0] % len(table), NONE
        place[0] += 1
        if column == 0 or tableau.cobasis[column] < tableau.rows:
            continue
        allowance -= tableau.effort
        if place[0] <= len(table):
            for candidate in tight:
                if table[column, candidate] != 0:
                    row = candidate
                    break
        else:
            row = blocking_row(tableau, column)
            if row == NONE:
                negate_column(table, tableau.words, column)
                row = blocking_row(tableau, column)
                negate_column(table, tableau.words, column)
        if row != NONE and not pivot(tableau, row, column):
            return OVERFLOW
    append_column(end, tableau, tableau.rows)
    return DONE


class Raindrops:
    """Finds facets of the hull of `points`, and counts the `pivots` and the `steps` that this takes."""

    def __init__(self, points: Matrix) -> None:
        self.points = points
        self.pivots = self.steps = 0

    def fall(self, rows: Matrix, start: Matrix, level: Matrix) -> Matrix:
        """The raindrop: from a point of the cone rows @ x >= 0 to an extreme ray, a pivot a dimension.

        Rows that vanish at `start` stay zero, and `level @ x`, which is not zero, keeps its value.
        """
        slacks = product(rows, start.T)
        shifted = np.hstack([stack(slacks, zeros(1, 1)), stack(rows, level)])
        dictionary = Dictionary.at_origin(shifted)
        space = Workspace(_fall, zeros(0, shifted.shape[1]), 1)
        space.load(dictionary)
        # The level is the first tight row to become cobasic, and then stays zero like the others.
        tight = np.append(len(rows), np.flatnonzero(slacks[:, 0] == 0))
        space.drive(_Drop(tight, np.zeros(1, np.int64)), rows.shape[1] * space.effort / 20)
        self.pivots += rows.shape[1]
        self.steps += rows.shape[1] * space.effort + _SETTING_UP
        steps = stack(start, np.eye(rows.shape[1], dtype=np.int64))
        return primitive(product(as_matrix(space.rows), steps))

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
