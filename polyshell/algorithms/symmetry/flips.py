"""From a facet to its neighbours: convert the facet, and turn its hyperplane around each ridge.

The cone is pointed, and its generators `rows` span the space. A facet's *slacks* are its values on them.
"""

from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.hull.double_description.method import double_description
from polyshell.algorithms.hull.interior import solid_cone
from polyshell.algorithms.linear_programs.ratios import least_ratios
from polyshell.algorithms.symmetry.groups import StabiliserChain
from polyshell.algorithms.symmetry.set_images import Flags, canonical_keys
from polyshell.exact.family import Indices
from polyshell.exact.linear import independent_rows, inverse
from polyshell.exact.matrix import Matrix, distinct, height, narrow, primitive, product, scaled, stack
from polyshell.runtime.progress import Activity, activity, check

_SAMPLE, _SMALL_EXCESS = 200, 7
_BLOCK_ENTRIES = 1 << 17
# Below this bound, floats hold the values exactly, and different quotients round to different floats.
_EXACT_QUOTIENTS = 1 << 50

OrbitNormals = dict[bytes, Matrix]
"""A normal for each orbit, under the orbit's canonical key."""


class Cone(NamedTuple):
    """Generators, and the means to get a facet's normal from its slacks on a `basis` of them."""

    rows: Matrix
    basis: Indices
    solver: Matrix

    @classmethod
    def of(cls, rows: Matrix) -> "Cone":
        basis = independent_rows(rows)
        return cls(rows, basis, inverse(rows[basis]).T)

    def slacks(self, normals: Matrix) -> Matrix:
        return primitive(product(normals, self.rows.T))

    def facet(self, slacks: Matrix) -> "Facet":
        return Facet(self.rows, self.normals(slacks[None]))

    def normals(self, slacks: Matrix) -> Matrix:
        return primitive(product(narrow(slacks[:, self.basis]), self.solver))


class _TooManyError(Exception):
    """Ends a conversion that has outgrown its limit."""


def converted(rows: Matrix, most: float = np.inf) -> Matrix | None:
    """The normals of all facets by double description, or None once it holds more than `most` at a time."""

    def watch(conversion: Activity) -> None:
        if (conversion.found or 0) > most:
            raise _TooManyError

    rows = primitive(rows)
    try:
        with activity("double_description", watch):
            return double_description(rows[distinct(rows)]).rays
    except _TooManyError:
        return None


class Facet:
    """A facet as a cone of its own, whose `rows` lack a coordinate that follows from the others."""

    def __init__(self, rows: Matrix, normal: Matrix) -> None:
        self._normal = normal
        self._dropped = int(np.flatnonzero(self._normal[0] != 0)[-1])
        heights = product(rows, normal.T)[:, 0]
        self.flags = np.asarray(heights == 0)
        self._all = np.delete(rows, self._dropped, axis=1)
        self.rows, self._others, self._heights = (
            self._all[self.flags],
            self._all[~self.flags],
            heights[~self.flags],
        )

    def _sets(self, ridges: Matrix) -> Flags:
        """The generators on the neighbour beyond each ridge."""
        matrices = ridges, self._all, self._heights
        sets = np.zeros((len(self.flags), len(ridges)), np.bool_)
        is_small = all(matrix.dtype != object for matrix in matrices)
        if is_small and np.prod([ridges.shape[1], *map(height, matrices)], dtype=float) < _EXACT_QUOTIENTS:
            normals = ridges.T.astype(float)
            quotients = self._others.astype(float) @ normals
            quotients /= self._heights[:, None]
            sets[self.flags] = self.rows.astype(float) @ normals == 0
            sets[~self.flags] = quotients == quotients.min(axis=0)
            return sets.T
        sets[self.flags], others = product(self.rows, ridges.T) == 0, np.flatnonzero(~self.flags)
        for index, values in enumerate(product(ridges, self._others.T)):
            check()
            sets[others[least_ratios(values[:, None], self._heights)], index] = True
        return sets.T

    def _turned(self, ridges: Matrix, sets: Flags) -> Matrix:
        """The normals of the neighbours that have these generators."""
        pivots = sets[:, ~self.flags].argmax(axis=1)
        values = product(scaled(ridges, self._others[pivots]), np.ones((ridges.shape[1], 1), np.int64))
        turned = scaled(np.insert(ridges, self._dropped, 0, axis=1), self._heights[pivots, None])
        return narrow(turned - scaled(self._normal, values))

    def smallest_neighbours(self, ridges: Matrix) -> Matrix:
        """The normals of a few of the facets beyond these ridges: those with the fewest generators."""
        sets = self._sets(ridges)
        chosen = np.argsort(sets.sum(axis=1), kind="stable")[:_SAMPLE]
        return primitive(self._turned(ridges[chosen], sets[chosen]))

    def add_neighbours(self, ridges: Matrix, chain: StabiliserChain, found: OrbitNormals) -> None:
        """Add the orbits of the facets beyond these ridges, which are normals in the facet's coordinates."""
        step = 16 + _BLOCK_ENTRIES // len(self.flags)
        for start in range(0, len(ridges), step):
            sets = self._sets(ridges[start : start + step])
            places = dict(zip(canonical_keys(chain, sets), range(len(sets)), strict=True))
            if keys := [key for key in places if key not in found]:
                chosen = np.array([places[key] for key in keys])
                found.update(zip(keys, self._turned(ridges[start + chosen], sets[chosen]), strict=True))


def treat(
    shared: tuple[Cone, StabiliserChain, float], task: tuple[int, Matrix]
) -> tuple[tuple[int, OrbitNormals | None], list[None]]:
    """The step for `explore`: the neighbours of a numbered facet, or None if it has too many."""
    (cone, chain, most), (number, slacks) = shared, task
    facet = cone.facet(slacks)
    if (ridges := converted(facet.rows, most)) is None:
        return (number, None), []
    found: OrbitNormals = {}
    facet.add_neighbours(ridges, chain, found)
    return (number, found), []


def small_facets(rows: Matrix, random: Any) -> Matrix:
    """The normals of some facets to start from, which should have few generators.

    A facet that is met by chance tends to be a large one. Those beyond its small ridges are smaller.
    """
    normal = _some_facet(rows, random)
    facet = Facet(rows, normal)
    count, width = facet.rows.shape
    if count - width <= _SMALL_EXCESS:
        return normal
    ridges = converted(facet.rows) if count - width <= 2 * _SMALL_EXCESS or width < 4 else None
    ridges = small_facets(facet.rows, random) if ridges is None else ridges
    return stack(normal, facet.smallest_neighbours(ridges))


def _some_facet(rows: Matrix, random: Any) -> Matrix:
    """The normal of a facet, as a matrix. A hyperplane is turned at random until it cannot turn any more."""
    normal = solid_cone(rows)[1]
    # With the normal, the `turns` are a basis of what vanishes on the generators touched so far.
    turns = np.delete(np.eye(rows.shape[1], dtype=np.int64), np.argmax(normal[0] != 0), axis=0)
    while True:
        heights = product(rows, normal.T)[:, 0]
        for row in rows[np.asarray(heights == 0)] if len(turns) else ():
            values = product(turns, row[:, None])
            if len(live := np.flatnonzero(values != 0)):
                lead = live[:1]
                turns = narrow(scaled(turns, values[lead]) - scaled(turns[lead], values))
                turns = primitive(np.delete(turns, lead, axis=0))
        if not len(turns):
            return normal
        rows, heights = rows[np.asarray(heights != 0)], heights[np.asarray(heights != 0)]
        turns = stack(product(random.choice([-2, -1, 1, 2], (1, len(turns))), turns), turns[1:])
        pivot = least_ratios(product(rows, turns[:1].T), heights)[:1]
        values = product(turns, rows[pivot].T)
        turns = primitive(narrow(scaled(turns, heights[pivot, None]) - scaled(normal, values)))
        normal, turns = turns[:1], turns[1:]
