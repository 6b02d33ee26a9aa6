"""The bodies of `InLattice`. In the coordinates of its lattice, a polyhedron answers by the usual rules."""

import math
from collections import Counter
from typing import Any

import numpy as np

from polyshell.algorithms.integer_points import series, sublattices
from polyshell.algorithms.integer_points.lattices import coordinates, integer_kernel
from polyshell.errors import UndefinedError
from polyshell.exact.linear import null_space, rank
from polyshell.exact.matrix import (
    Matrix,
    distinct,
    from_fractions,
    is_rational,
    narrow,
    object_product,
    point_order,
    primitive,
    product,
    stack,
    unit_row,
)
from polyshell.exact.numbers import ratio
from polyshell.methods.series import section_at_degree_one
from polyshell.objects.in_lattice import counting_of
from polyshell.objects.polyhedral_set import PolyhedralSet
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators
from polyshell.objects.quasipolynomial import series_in_t
from polyshell.objects.rows import Rows
from polyshell.rules.lattices import shadow_along_recession
from polyshell.runtime.attributes import cached_property
from polyshell.runtime.progress import library

_NO_GRADING = "this needs a grading, and the polyhedron has none; pass one to hilbert_series"


def _cut(P: Polyhedron, rows: Matrix, equations: Matrix) -> Polyhedron:
    given = P._get("h_description")
    return from_constraints(narrow(stack(given.rows, rows)), narrow(stack(given.linear, equations)))


def _at_degree(P: Polyhedron, grading: list[Any], degree: Any) -> Polyhedron:
    level = from_fractions([[grading[0] - degree, *grading[1:]]], len(grading))
    return _cut(P, level[:0], level)


def _integer_points(P: Polyhedron) -> Matrix:
    """Those of a polytope. With irrational vertices, they are picked from a box."""
    if P.is_empty or is_rational(P.vertices._matrix):
        return P.lattice_points._matrix
    columns = list(
        zip(*([ratio(x, row[0]) for x in row[1:]] for row in P.vertices._matrix.tolist()), strict=True)
    )
    low, high = (
        [math.ceil(min(column)) for column in columns],
        [math.floor(max(column)) for column in columns],
    )
    if any(a > b for a, b in zip(low, high, strict=True)):
        return P.vertices._matrix[:0]
    points = Polyhedron(bounds=list(zip(low, high, strict=True))).lattice_points._matrix
    return points[P._ask("membership", len(points), generators=points)]


def _in_frame(P: Polyhedron, frame: Matrix) -> Polyhedron:
    if "v_description" in P._given:
        rows, lines = P._get("v_description")
        if rank(stack(frame, rows, lines)) == len(frame):
            return from_generators(coordinates(rows, frame), coordinates(lines, frame))
    rows, equations = P._get("h_description")
    return from_constraints(product(rows, frame.T), product(equations, frame.T))


class Chart:
    """A polyhedron, and as `inner` the same in coordinates in which its lattice is that of all integers.

    As in Normaliz, the lines are divided out.
    """

    def __init__(self, P: Polyhedron) -> None:
        self.outer, self.counting = P, counting_of(P)
        self.frame, self.inner = np.eye(P.ambient_dim + 1, dtype=np.int64), P
        if (lattice := self.counting.lattice) and lattice.offset is None:
            self.inner = from_generators(self.frame[:0], self.frame[:0])
        elif lattice:
            self.frame = sublattices.frame_of(lattice.offset or (), lattice.basis)
            self.inner = _in_frame(P, self.frame)
        if self.inner.n_lines and is_rational(lines := self.inner.lines._matrix):
            degrees = (
                self._pulled([0, *self.counting.grading]) if self.counting.grading else [0] * len(self.frame)
            )
            if product(lines, from_fractions([degrees], len(degrees)).T).any():
                raise UndefinedError("the grading is not 0 on the lines of the polyhedron")
            across = sublattices.complement(lines)
            self.frame, self.inner = product(across, self.frame), _in_frame(self.inner, across)

    def _pulled(self, form: Any) -> list[Any]:
        """An affine function in the inner coordinates."""
        values = object_product(self.frame, np.array([form], object).T)
        return [ratio(x, int(self.frame[0, 0])) for x in values[:, 0].tolist()]

    def _points(self, rows: Matrix) -> Rows:
        points = primitive(product(rows, self.frame))
        return Rows(points[point_order(points)], "points", self.outer.variables)

    @cached_property
    def is_cone(self) -> bool:
        """A single point counts as a polytope, unless it has a grading."""
        Q = self.inner
        if self.frame[0, 1:].any() or (Q.is_bounded and (self.counting.grading is None or Q.dim != 0)):
            return False
        return Q.vertices == [(0,) * Q.ambient_dim]

    @cached_property
    def grading(self) -> list[Any] | None:
        """The degree as an affine function of the inner coordinates."""
        if self.counting.grading is None:
            return self._implicit_grading() if self.is_cone else None
        form = self._pulled([0, *self.counting.grading])
        return [ratio(x, self._divisor) for x in form]

    @cached_property
    def _divisor(self) -> Any:
        if not (self.counting.divides_grading and self.is_cone):
            return 1
        form = from_fractions([[1, *self._pulled([0, *(self.counting.grading or ())])]], len(self.frame) + 1)
        degrees = product(integer_kernel(self.inner.equations._matrix), form[:, 1:].T)
        return ratio(math.gcd(*degrees[:, 0].tolist()), int(form[0, 0])) or 1

    def _implicit_grading(self) -> list[Any] | None:
        Q = self.inner
        rays = Q.rays._matrix.copy()
        if Q.n_lines or not is_rational(rays):
            return None
        rays[:, 0] = -1
        forms = null_space(rays)
        if not len(rays) or not len(forms := forms[forms[:, 0] != 0]):
            return None
        divisor, *weights = forms[0].tolist()
        form = narrow(np.array([[0, *weights]], object))
        if (product(integer_kernel(Q.equations._matrix), form.T) % divisor).any():
            return None
        return [0, *(ratio(x, divisor) for x in weights)]

    def ambient_grading(self) -> tuple[Any, ...] | None:
        if self.counting.grading is not None:
            return tuple(ratio(x, self._divisor) for x in self.counting.grading)
        if self.grading is None:
            return None
        scale = int(self.frame[0, 0])
        rows = [[-scale * x, *row[1:]] for x, row in zip(self.grading, self.frame.tolist(), strict=True)]
        rows += self.outer.lines._matrix.tolist()
        forms = null_space(from_fractions(rows, self.frame.shape[1]))
        divisor, *weights = forms[forms[:, 0] != 0][0].tolist()
        return tuple(ratio(x, divisor) for x in weights)

    def _section(self, cone: Polyhedron) -> Polyhedron:
        if self.grading is None:
            raise UndefinedError(_NO_GRADING)
        row = from_fractions([[1, *self.grading[1:]]], len(self.grading))
        scale, row[0, 0] = int(row[0, 0]), 0
        section = section_at_degree_one(cone, row)
        return section if scale == 1 else scale * section

    @cached_property
    def polytope(self) -> Polyhedron:
        if self.is_cone:
            return self._section(self.inner)
        if not self.inner.is_bounded:
            raise UndefinedError(
                "this is defined for polytopes and graded cones, and the polyhedron is neither"
            )
        return self.inner

    def ambient_polytope(self) -> Polyhedron:
        if self.polytope is self.inner:
            return self.outer
        points = product(self.polytope.vertices._matrix, self.frame)
        return from_generators(points, points[:0], self.outer.variables)

    def lattice_points(self) -> Rows:
        self._require_normal()
        return self._points(_integer_points(self.polytope))

    def n_lattice_points(self) -> int | float:
        self._require_normal()
        Q = self.polytope if self.is_cone else self.inner
        is_plain = is_rational(
            stack(*Q._get("v_description" if "v_description" in Q._known else "h_description"))
        )
        return Q.n_lattice_points if is_plain or not Q.is_bounded else len(_integer_points(Q))

    def multiplicity(self) -> Any:
        Q = self.inner
        if self.is_cone or self.counting.is_section:
            return self.polytope.normalized_volume if Q.dim else 1
        if Q.is_bounded:
            return Q.n_lattice_points
        if not is_rational(stack(*Q._get("v_description"))):
            raise UndefinedError("multiplicity needs rational coordinates")
        classes = shadow_along_recession(Q._get("v_description")).n_lattice_points
        return classes * self._section(Q.recession_cone).normalized_volume

    def hilbert_basis(self) -> Rows:
        if self.counting.monoid:
            if self.outer.n_lines:
                raise UndefinedError("hilbert_basis is defined for positive monoids, and this one has units")
            given = from_fractions([[0, *row] for row in self.counting.monoid], self.frame.shape[1])
            vectors = sublattices.irreducible(given[distinct(given)], self.outer.facets._matrix)
            return Rows(vectors, "vectors")
        if self.counting.is_section:
            rays = np.insert(np.roll(self.outer.vertices._matrix, -1, axis=1), 0, 0, axis=1)
            return from_generators(rays, rays[:0]).hilbert_basis
        return self._normal_basis

    @cached_property
    def _normal_basis(self) -> Rows:
        Q = self.inner
        basis = (
            self.frame[:0, : Q.ambient_dim + 1] if Q.is_bounded else Q.recession_cone.hilbert_basis._matrix
        )
        vectors = product(narrow(basis[:, 1:]), self.frame[1:]).astype(object)
        vectors[:, 0] = scale = int(self.frame[0, 0])
        vectors = primitive(narrow(vectors))
        vectors = vectors[point_order(vectors)]
        if scale > 1:  # Only points can have denominators.
            return Rows(vectors, "points")
        vectors[:, 0] = 0
        return Rows(vectors, "vectors")

    def _require_normal(self) -> None:
        if self.counting.monoid and not set(self._normal_basis) <= set(self.counting.monoid):
            raise UndefinedError(
                "the monoid is not normal, so it lacks some lattice points of its cone; "
                "write cone_and_lattice in place of monoid to count those"
            )

    def module_generators(self) -> Rows:
        Q = self.inner
        if Q.is_bounded:
            return self._points(_integer_points(Q))
        rows, equations = (np.insert(m, 0, 0, axis=1) for m in Q._get("h_description"))
        basis = from_constraints(stack(rows, unit_row(rows.shape[1], 1)), equations).hilbert_basis._matrix
        return self._points(narrow(basis[basis[:, 1] == 1, 1:]))

    def _excluded(self) -> Matrix:
        return primitive(from_fractions(list(map(self._pulled, self.counting.excluded)), len(self.frame)))

    def ehrhart_series(self) -> Any:
        self._require_normal()
        if not self.counting.excluded:
            return self.polytope.ehrhart_series
        return (PolyhedralSet(strict_inequalities=self._excluded()) & self.polytope).ehrhart_series

    def hilbert_series(self) -> Any:
        if self.grading is None and self.inner.is_bounded:
            return self.ehrhart_series()
        if self.is_cone:
            return self.ehrhart_series() + int(self.polytope.is_empty and not self.counting.excluded)
        if self.grading is None:
            raise UndefinedError(_NO_GRADING)
        if any(x.denominator > 1 for x in self.grading):
            raise UndefinedError("the grading is not an integer on every point of the lattice")
        beyond = self._excluded() - unit_row(len(self.frame))
        return _module_series(_cut(self.inner, beyond, beyond[:0]), self.grading)


def _module_series(P: Polyhedron, grading: list[int]) -> Any:
    """The series of a polyhedron, from the counts in as many degrees as its numerator can have.

    Each simplex of the cone over P adds a fraction with a factor 1 - t^degree for each of its rays.
    """
    t = library("sympy").Symbol("t")
    if P.is_empty:
        return 0 * t
    cone, row = P.recession_cone, from_fractions([[0, *grading[1:]]], len(grading))
    section = section_at_degree_one(cone, row)
    degrees = [grading[0] + sum(g * x for g, x in zip(grading[1:], v, strict=True)) for v in P.vertices]
    if len(degrees) == 1 and P.vertices._matrix[0, 0] == 1 and cone.dim:
        return t ** degrees[0] * section.ehrhart_series
    counted = Counter(product(cone.rays._matrix, row.T)[:, 0].tolist())
    steps = tuple(sorted(step for step, count in counted.items() for _ in range(min(count, cone.dim))))
    low, high = math.ceil(min(degrees)), math.floor(max(degrees)) + sum(steps)
    counts = [int(_at_degree(P, grading, k).n_lattice_points) for k in range(low, high + 1)]
    for step in steps:
        counts = [x - (counts[k - step] if k >= step else 0) for k, x in enumerate(counts)]
    first = next((k for k, x in enumerate(counts) if x), None)
    if first is None:
        return 0 * t
    return t ** (low + first) * series_in_t(series.from_fractions({steps: counts[first:]}))
