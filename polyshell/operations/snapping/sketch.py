"""What a polyhedron is once features below some size are taken for noise, and short polyhedra of that shape.

Thin directions become equations, and directions that no facet quite stops become lines. What is left, the
*core*, is full-dimensional and pointed, on a subset of the coordinates. Its facets and generators are merged
by their near incidences. Rounding the facets keeps the shape of a simple polyhedron, and rounding the
generators that of a simplicial one. Other shapes are kept if their facets hide a known kind of
pattern, or if their facets and generators can be placed in a few turns. A core with too many facets to
list is a *cloud*: only its vertices are merged and rounded.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from polyshell.algorithms.distances.nearest import moved_generators
from polyshell.algorithms.distances.orthogonal import orthogonal_basis
from polyshell.algorithms.noise.patterns import Pattern, hidden_pattern
from polyshell.algorithms.noise.placing import constructed
from polyshell.algorithms.noise.structure import distinct_rows, essential_rows, spread_rows, thin_directions
from polyshell.exact.family import Family
from polyshell.exact.filters import approximate
from polyshell.exact.linear import inverse, rank
from polyshell.exact.matrix import (
    Matrix,
    from_fractions,
    height,
    is_rational,
    narrow,
    nonzero_rows,
    primitive,
    product,
    stack,
    total,
    unit_row,
)
from polyshell.exact.numbers import ratio
from polyshell.exact.rounding import rounded_points
from polyshell.exact.short import shortened
from polyshell.objects.arguments import point_row
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators
from polyshell.operations.snapping.chart import UnitFrame
from polyshell.operations.snapping.closeness import ReducedPolyhedron
from polyshell.rules.representations import Variables, generator_matrix, with_infinity
from polyshell.runtime.attributes import cached_property

# Rounding the side with so many times more rows splits far more than it merges.
_LOPSIDED = 4
# To keep a shape, its numbers may have so many times the digits of plainly rounded ones.
_LONGER = 4
_SAMPLE = 64
"""So many rows tell how long the rounded numbers of a side will be."""
_HIGH_DIMENSION, _COUNTLESS = 9, 200_000


class _Solved(NamedTuple):
    """Equations or lines. Row i is the only one that is not zero in column `pivots[i]`."""

    rows: Matrix
    pivots: list[int]

    @classmethod
    def of(cls, rows: Matrix) -> "_Solved":
        """The span of independent rows, solved for columns that leave the other entries small."""
        if not len(rows):
            return cls(rows, [])
        columns = approximate(orthogonal_basis(rows)[:, 1:]).T[::-1]
        pivots = [len(columns) - index for index in spread_rows(columns, len(rows))]
        return cls(primitive(product(inverse(narrow(rows[:, pivots])), rows)), pivots)

    def without_pivots(self, rows: Matrix) -> Matrix:
        return narrow(np.delete(rows, self.pivots, axis=1))

    def padded(self, rows: Matrix) -> Matrix:
        """Rows without the pivot columns, with zeros there."""
        return product(rows, np.delete(np.eye(self.rows.shape[1], dtype=np.int64), self.pivots, axis=0))

    def completed(self, rows: Matrix) -> Matrix:
        """Rows without the pivot columns, with the entries there that make them vanish on these rows."""
        if not self.pivots:
            return rows
        lifting = np.eye(self.rows.shape[1], dtype=object)
        for row, pivot in zip(self.rows.tolist(), self.pivots, strict=True):
            lifting[:, pivot] = [ratio(-x, row[pivot]) for x in row]
        lifting = np.delete(lifting, self.pivots, axis=0)
        cleared = from_fractions([lifting.ravel().tolist()], lifting.size).reshape(lifting.shape)
        return primitive(product(rows, cleared))


class _Stage:
    """A polyhedron on the way to the core, with its chart."""

    def __init__(self, body: ReducedPolyhedron, feature: Fraction) -> None:
        self.body, self.feature, self.polyhedron = body, feature, body.polyhedron
        self.chart = UnitFrame(body, feature)

    def then(self, P: Polyhedron) -> "_Stage":
        return _Stage(ReducedPolyhedron(P), self.feature)

    def equations(self) -> Matrix:
        own, chart = self.polyhedron.equations._matrix, self.chart
        thin = thin_directions(chart.generators, chart.threshold) if self.feature else own
        return own if len(thin) <= len(own) else chart.from_chart(thin.tolist())

    @cached_property
    def facets(self) -> Matrix:
        """Those that are not noise. That at infinity is among them if it may be a facet."""
        P, chart = self.polyhedron, self.chart
        rows = P.facets._matrix if P.is_bounded else with_infinity(P.facets._matrix)
        if not self.feature:
            return rows
        floats = chart.constraints(rows)
        kept = essential_rows(floats, chart.generators, chart.threshold)[0]
        return np.where(nonzero_rows(floats[kept, 1:])[:, None], rows[kept], unit_row(rows.shape[1]))

    def lines(self) -> Matrix:
        own, chart = self.polyhedron.lines._matrix, self.chart
        if self.polyhedron.is_bounded or not self.feature:
            return own
        thin = thin_directions(chart.constraints(self.facets)[:, 1:], chart.threshold)
        rows = [[0, *map(Fraction, row)] for row in thin.tolist()]
        return own if len(thin) <= len(own) else from_fractions(rows, own.shape[1])

    def generators(self) -> tuple[Matrix, Family]:
        """Those that are not noise, and for each the `facets` on which it lies."""
        P, chart = self.polyhedron, self.chart
        if not P.ambient_dim:
            return unit_row(1), Family.from_sets([[]], 0)
        if not self.feature:
            far = [] if P.is_bounded else [range(P.n_vertices, P.n_vertices + P.n_rays)]
            rows = generator_matrix(P.vertices, P.rays)
            return rows, Family.from_sets([*P.incidences, *far], len(rows)).transposed
        kept, contacts = essential_rows(chart.generators, chart.constraints(self.facets), chart.threshold)
        rows = self.body.generators[kept]
        rows[chart.is_far[kept], 0] = 0
        return rows, contacts


def flattened(points: Matrix, tolerance: Fraction) -> Matrix:
    """Homogeneous points, moved into the least subspace with short equations that is within the tolerance."""
    floats = rounded_points(points)
    thin = thin_directions(floats - (middle := floats.mean(axis=0)), float(tolerance))
    if len(thin) <= points.shape[1] - rank(points):
        return points
    rows = [list(map(Fraction, [-normal @ middle, *normal])) for normal in thin]
    equations, short = _Solved.of(from_fractions(rows, points.shape[1])), []
    radius = tolerance / (8 * points.shape[1] * Fraction(max(1.0, np.abs(floats).max())))
    for row, pivot in zip(equations.rows.tolist(), equations.pivots, strict=True):
        short.append(shortened([ratio(x, row[pivot]) for x in row], radius))
    equations = equations._replace(rows=from_fractions(short, points.shape[1]))
    return equations.completed(equations.without_pivots(points))


def _has_countless_facets(P: Polyhedron) -> bool:
    """Whether it is a polytope of high dimension with many vertices, of which a sample facet is a simplex."""
    dim, half = P.ambient_dim, P.ambient_dim // 2
    if dim < _HIGH_DIMENSION or not P.is_bounded or math.comb(P.n_vertices - dim + half, half) < _COUNTLESS:
        return False
    # The facets are the vertices of the polar about a point inside.
    rows = moved_generators(P.vertices._matrix, total(P.vertices._matrix))
    facet = from_constraints(rows, rows[:0]).maximize([pow(37, i, 1009) for i in range(dim)]).point
    values = product(rows, point_row(facet, dim, None).T)
    return np.count_nonzero(values == 0) == dim


class Sketch:
    """The shape of a polyhedron above the size `feature`. With 0 that is its exact shape."""

    def __init__(self, body: ReducedPolyhedron, feature: Fraction, variables: Variables) -> None:
        self._variables = variables
        self._whole = flat = _Stage(body, feature)
        self._equations = _Solved.of(flat.equations())
        if self._equations.pivots:
            P = body.polyhedron
            generators = self._equations.without_pivots(generator_matrix(P.vertices, P.rays))
            flat = flat.then(from_generators(generators, self._equations.without_pivots(P.lines._matrix)))
        self._flat = self._core = flat
        self._lines = _Solved.of(flat.lines())
        if self._lines.pivots:
            rows = self._lines.without_pivots(flat.facets)
            section = from_constraints(rows, rows[:0])
            if section.is_full_dimensional and section.is_pointed:
                self._core = flat.then(section)
            else:
                self._lines = _Solved.of(self._lines.rows[:0])
        self.is_cloud = _has_countless_facets(self._core.polyhedron)
        if self.is_cloud:
            chart = self._core.chart
            self._generators = self._core.body.generators[distinct_rows(chart.generators, chart.threshold)]
            return
        self._facets = narrow(self._core.facets[nonzero_rows(self._core.facets[:, 1:])])
        self._generators, self._contacts = self._core.generators()

    def excess(self, Q: Polyhedron) -> tuple[int, int]:
        """How many more facets, and how many more generators, Q has than the sketch."""
        if self.is_cloud:
            return 0, 0
        return max(0, Q.n_facets - len(self._facets)), max(0, Q.n_vertices + Q.n_rays - len(self._generators))

    def candidates(self, step: Fraction, side: str) -> Iterator[Polyhedron]:
        """Polyhedra with rows that are rounded by about `step`, the most promising first.

        One of them has no more rows than the sketch on this `side`, which is "H" or "V".
        """
        equations = self._equations._replace(
            rows=self._whole.chart.short_constraints(self._equations.rows, step)
        )
        lines = self._lines._replace(rows=self._flat.chart.short_generators(self._lines.rows, step))
        for rounded_side, rows in self._roundings(step, side):
            if rounded_side == "H":
                rows = equations.padded(lines.completed(rows))
                yield from_constraints(rows, equations.rows, self._variables)
            else:
                parts = equations.completed(lines.padded(rows)), equations.completed(lines.rows)
                yield from_generators(*parts, self._variables)

    def _roundings(self, step: Fraction, few: str) -> Iterator[tuple[str, Matrix]]:
        chart, dim = self._core.chart, self._core.polyhedron.ambient_dim
        if self.is_cloud:
            yield "V", chart.short_generators(self._generators, step)
            return
        given = {"H": self._facets, "V": self._generators}
        rounding = {"H": chart.short_constraints, "V": chart.short_generators}
        suits = {
            "H": self._contacts.sizes.max() <= dim,
            "V": self._contacts.transposed.sizes.max(initial=0) <= dim,
        }
        is_few = {side: len(given[side]) <= _LOPSIDED * len(given[other]) for side, other in ("HV", "VH")}
        samples = {
            side: rounding[side](rows[:_SAMPLE], step)
            for side, rows in given.items()
            if suits[side] or is_few[side] or (is_rational(rows) and height(rows) * step < 1)
        }
        heights, is_offered = {side: height(rows) for side, rows in samples.items()}, False
        for side in sorted(samples, key=heights.__getitem__):
            is_evident = heights[side] ** 2 < max(heights.values())
            is_kept = np.array_equal(primitive(samples[side]), given[side][:_SAMPLE])
            if suits[side] or is_evident or is_kept or (is_few[side] and not any(suits.values())):
                is_offered |= side == few
                yield side, stack(samples[side], rounding[side](given[side][_SAMPLE:], step))
        for pattern in self._patterns:
            rows = pattern.rounded(chart.tilt(step))
            yield "H", primitive(chart.from_chart(rows[nonzero_rows(rows[:, 1:])].tolist()))
        limit = max(heights.values()) ** _LONGER
        placed = [(height(rows), side, rows) for side, rows in self._placements(step)]
        if placed and (best := min(placed, key=lambda found: found[0]))[0] <= limit:
            yield best[1:]
        if not is_offered:
            yield few, rounding[few](given[few], step)

    def _placements(self, step: Fraction) -> Iterator[tuple[str, Matrix]]:
        chart, is_finite = self._core.chart, nonzero_rows(self._core.facets[:, 1:])
        facets = chart.constraints(stack(unit_row(self._facets.shape[1]), self._facets))
        # The facet at infinity comes first, and has all the rays.
        places = np.cumsum(is_finite)
        sets = [
            [*(places[i] for i in own if is_finite[i]), *([0] if is_ray else [])]
            for own, is_ray in zip(self._contacts.tolist(), self._generators[:, 0] == 0, strict=True)
        ]
        contacts, generators = Family.from_sets(sets, len(facets)), chart.in_floats(self._generators)
        for last_side in (0, 1):
            if found := constructed(facets, generators, contacts, chart.tilt(step), last_side):
                yield "H", primitive(chart.from_chart(found[0][1:].tolist()))
                yield "V", chart.generators_from_chart(found[1])

    @cached_property
    def _patterns(self) -> list[Pattern]:
        """With the hyperplane at infinity among the rows, parallel facets stay parallel too."""
        if not len(self._facets):
            return []
        rows = self._core.chart.constraints(stack(unit_row(self._facets.shape[1]), self._facets))
        finite = rows[1:] if self._core.polyhedron.is_bounded else rows
        found = hidden_pattern(rows, True) or hidden_pattern(finite, True)
        if found is None and len(self._facets) <= _LOPSIDED * len(self._generators):
            found = hidden_pattern(finite, False)
        return [found] if found else []
