"""The critical regions of a linear or convex quadratic program whose constraints depend on parameters.

The coordinates are (1, parameters, variables), and the feasible set has full dimension in them. Among several
optimal points the lexicographically least is taken, so that the solution is one continuous function. A region
belongs to the set of all rows that are active throughout it. Degenerate programs have many bases for one such
set, but still only one region, so regions never overlap.

The search crosses each facet of each region. One facet may touch several regions, so what a neighbour
leaves uncovered is crossed again.
"""

import random
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from polyshell.algorithms.quadratic_forms import stationary
from polyshell.exact.linear import independent_rows, null_space, rank
from polyshell.exact.matrix import (
    Matrix,
    from_fractions,
    narrow,
    nonzero_rows,
    primitive,
    product,
    stack,
    zeros,
)
from polyshell.exact.numbers import exact, public, ratio
from polyshell.exact.short import power_of_ten_below, rational_below
from polyshell.methods.quadratic import optimal_set, some_minimum
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators
from polyshell.rules.representations import generator_matrix
from polyshell.runtime.attributes import cached_property
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import report

ActiveSet = frozenset[int]
_Row = tuple[Any, ...]
_FIRST_STEP = Fraction(1, 10**5)
_BYTES_OF_REGION = 50_000


class CriticalRegion:
    """`solution` takes homogeneous parameters to the homogeneous optimal point.

    `conditions` are the inequalities of the region, and `rows` the constraint whose slack or multiplier each
    is.
    """

    def __init__(self, active: ActiveSet, solution: Matrix, conditions: Matrix, rows: list[int]) -> None:
        self.active, self.solution, self._rows = active, solution, rows
        self._conditions = conditions
        self.polyhedron = from_constraints(conditions, conditions[:0])

    @cached_property
    def facets(self) -> Matrix:
        return self.polyhedron.facets._matrix

    def rows_behind(self, facet: _Row) -> ActiveSet:
        """The constraints that become active, or cease to be, on this facet."""
        found = np.flatnonzero((self._conditions == np.array(facet, object)).all(axis=1)).tolist()
        return frozenset(self._rows[index] for index in found if self._rows[index] >= 0)

    def boundary(self) -> Iterator[tuple[_Row, Matrix]]:
        """Each facet with its generators, among which the lines have both signs."""
        P = self.polyhedron
        generators, lines = generator_matrix(P.vertices, P.rays), P.lines._matrix
        for facet, members in zip(self.facets.tolist(), P.incidences._family.tolist(), strict=True):
            yield (
                tuple(facet),
                stack(generators[members], lines, -lines) if len(lines) else generators[members],
            )

    def holds(self, generators: Matrix) -> bool:
        return bool((product(generators, self.facets.T) >= 0).all())


class RegionSearch:
    """For a feasible program that has a minimum. The first `fixed` homogeneous coordinates are parameters."""

    def __init__(self, rows: Matrix, function: Matrix, fixed: int) -> None:
        self._rows, self._function, self._fixed = rows, function, fixed
        self._feasible = from_constraints(rows, rows[:0])
        self._is_definite = rank(function[fixed:, fixed:]) == len(function) - fixed
        self._regions: dict[ActiveSet, CriticalRegion | None] = {}
        self._is_outer: dict[_Row, bool] = {}
        self._random = random.Random(0)

    # One region

    def _multiplier_conditions(self, solution: Matrix, active: list[int]) -> Matrix:
        """Where the gradient lies in the cone of these dependent rows."""
        gradient = product(solution, self._function[:, self._fixed :])
        if not self._is_definite and not np.any(gradient[1:] != 0):
            return zeros(0, self._fixed)  # It is constant, and the set comes from a solved program.
        normals = np.hstack([zeros(len(active), 1), self._rows[active, self._fixed :]])
        apex = np.eye(1, normals.shape[1], dtype=np.int64)
        cone = from_generators(narrow(stack(apex, normals)), apex[:0])
        return product(cone.facets._matrix[:, 1:], gradient.T)

    def _region(self, guess: ActiveSet) -> CriticalRegion | None:
        """The region in which these rows are active, if it has full dimension."""
        if guess not in self._regions:
            self._regions[guess] = self._new_region(guess)
        return self._regions[guess]

    def _new_region(self, guess: ActiveSet) -> CriticalRegion | None:
        rows, chosen, width = self._rows, np.array(sorted(guess), np.int64), len(self._function)
        basis = chosen[independent_rows(narrow(rows[chosen, self._fixed :]))]
        if (found := stationary(self._function, narrow(rows[basis]), self._fixed)) is None:
            return None
        solution = narrow(found[:, :width])
        slacks = product(rows, solution.T)
        is_slack = nonzero_rows(slacks)
        active = np.flatnonzero(~is_slack).tolist()
        if frozenset(active) != guess:
            return self._region(frozenset(active)) if guess < frozenset(active) else None
        if len(active) == len(basis):
            duals, owners = found[:, width:].T, active
        else:
            duals = self._multiplier_conditions(solution, active)
            owners = [-1] * len(duals)
        conditions = primitive(narrow(stack(slacks[is_slack], duals)))
        region = CriticalRegion(guess, solution, conditions, np.flatnonzero(is_slack).tolist() + owners)
        return region if region.polyhedron.dim == self._fixed - 1 else None

    @cached_property
    def _tie_break(self) -> list[Any]:
        """An objective that leaves only a bounded part of the optimal set. It is zero if that is bounded."""
        rows, fixed = self._rows, self._fixed
        normals, flat = (np.hstack([zeros(len(m), 1), m[:, fixed:]]) for m in (rows, self._function))
        if from_constraints(narrow(normals), narrow(flat)).is_bounded:
            return [0] * (rows.shape[1] - fixed)
        return [public(sum(column)) for column in self._feasible.facets._matrix[:, fixed:].T.tolist()]

    def _region_at(self, parameters: list[Any]) -> CriticalRegion | None:
        """The region around these parameters. None if they are infeasible, or perhaps on a boundary."""
        place, width = from_fractions([[1, *parameters]], self._fixed), len(self._function)
        substitution = np.zeros((1 + width - self._fixed, width), object)
        substitution[0, : self._fixed] = place[0].tolist()
        substitution[1:, self._fixed :] = np.eye(width - self._fixed, dtype=object) * place.tolist()[0][0]
        rows = primitive(product(self._rows, narrow(substitution).T))
        function = product(product(narrow(substitution), self._function), narrow(substitution).T)
        section = from_constraints(rows, rows[:0])
        if np.any(function[1:, 1:] != 0) or self._is_definite:
            if (point := some_minimum(section, function)[1]) is None:
                return None
            best = None if self._is_definite else optimal_set(section, function, point)
        else:
            best = section.minimize([public(x) for x in function[0, 1:].tolist()]).face
        if best is not None:
            if (least := best.minimize(self._tie_break).point) is None:
                return None
            point = from_fractions([[1, *map(exact, least)]], len(function))
        return self._region(frozenset(np.flatnonzero(product(rows, point.T)[:, 0] == 0).tolist()))

    # The search

    def _near(self, point: list[Any], radius: Fraction) -> list[Fraction]:
        """Random short decimals within the radius."""
        unit = power_of_ten_below(radius) / 10**4
        return [(rational_below(x, unit) // unit + self._random.randint(-4999, 4999)) * unit for x in point]

    def _first(self) -> CriticalRegion:
        inside, radius = [exact(x) for x in self._feasible.interior_point[: self._fixed - 1]], Fraction(1, 10)
        while (region := self._region_at(self._near(inside, radius))) is None:
            radius /= 100
        return region

    def _lies_on_boundary(self, facet: _Row) -> bool:
        """Whether no parameters beyond this facet are feasible."""
        if facet not in self._is_outer:
            form = from_fractions([[*facet, *[0] * (len(self._function) - self._fixed)]], len(self._function))
            (excess,) = self._feasible._ask("maxima", forms=-form)
            self._is_outer[facet] = excess is not None and excess <= 0
        return self._is_outer[facet]

    def _guesses(self, region: CriticalRegion, facet: _Row) -> Iterator[ActiveSet]:
        """The active sets that are likely beyond the facet. Only a unique optimum can be checked cheaply."""
        if not self._is_definite or not (changed := region.rows_behind(facet)):
            return
        guess = sorted(region.active ^ changed)
        normals = narrow(self._rows[guess, self._fixed :].T)
        dependencies = null_space(normals) if changed - region.active else normals[:0]
        if not len(dependencies):
            yield frozenset(guess)
        elif len(dependencies) == 1 == len(changed):
            # The new row depends on the others, and takes the place of one that has the other sign.
            weights = dict(zip(guess, dependencies[0].tolist(), strict=True))
            leaving = [row for row in guess if weights[row] * weights[min(changed)] < 0]
            if not leaving and weights[min(changed)] != 0:
                self._is_outer[facet] = True
            yield from (frozenset(guess) - {row} for row in leaving)

    def _neighbour(self, region: CriticalRegion, facet: _Row, part: Matrix) -> CriticalRegion | None:
        """A region beyond the facet that meets this part of it, or None at the end of the feasible set."""
        opposite, step = [-x for x in facet], _FIRST_STEP

        def inner_point() -> Matrix:
            sizes = np.where(part[:, :1] != 0, part[:, :1], np.abs(part).max(axis=1, keepdims=True))
            common = max(sizes[:, 0].tolist()) * 1000
            weights = [
                int(rational_below(ratio(common, size), Fraction(1))) * self._random.randint(500, 1500)
                for size in sizes[:, 0].tolist()
            ]
            return product(narrow(np.array([weights], object)), part)

        def fits(other: CriticalRegion | None, point: Matrix) -> bool:
            return other is not None and opposite in other.facets.tolist() and other.holds(point)

        point = inner_point()
        for guess in self._guesses(region, facet):
            if fits(other := self._region(guess), point):
                return other
        if self._lies_on_boundary(facet):
            return None
        largest = max(map(abs, facet[1:]))
        while True:
            first, *rest = point[0].tolist()
            beyond = [
                ratio(x, first) - step * ratio(a, largest) for x, a in zip(rest, facet[1:], strict=True)
            ]
            if fits(other := self._region_at(self._near(beyond, step / (10 * self._fixed))), point):
                return other
            point, step = inner_point(), step / 1000

    def _uncovered(self, part: Matrix, neighbour: CriticalRegion) -> Iterator[Matrix]:
        """The generators of the pieces of a part of a facet that lie outside the neighbour."""
        rest, none = from_generators(part, part[:0]), part[:0]
        for cut in neighbour.facets[(product(neighbour.facets, part.T) < 0).any(axis=1)][:, None]:
            piece = rest & from_constraints(-cut, none)
            if piece.dim == self._fixed - 2 and (product(ends := _generators(piece), cut.T) < 0).any():
                yield ends
            rest = rest & from_constraints(cut, none)

    def regions(self) -> list[CriticalRegion]:
        found = [self._first()]
        known, crossed = {found[0].active}, set()
        for done, region in enumerate(found):
            report(done, None, len(found))
            reserve(_BYTES_OF_REGION * len(found) / 4, "the regions", "bound the parameters more tightly")
            for facet, generators in region.boundary():
                if (key := frozenset(map(tuple, generators.tolist()))) in crossed:
                    continue
                crossed.add(key)
                parts = [generators]
                while parts and (other := self._neighbour(region, facet, part := parts.pop())):
                    if other.active not in known:
                        known.add(other.active)
                        found.append(other)
                    if not other.holds(part):
                        parts += self._uncovered(part, other)
        return found


def _generators(P: Polyhedron) -> Matrix:
    return stack(generator_matrix(P.vertices, P.rays), P.lines._matrix, -P.lines._matrix)
