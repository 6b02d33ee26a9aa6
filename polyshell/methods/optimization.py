"""`maximize` and `minimize`, with and without integer variables."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from polyshell.algorithms.integer_points.incumbent import value_at
from polyshell.algorithms.pivoting.simplex import DEFAULT_RULE, PIVOT_RULES
from polyshell.errors import InputError, excerpt, one_of
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.matrix import (
    Matrix,
    from_fractions,
    is_rational,
    narrow,
    primitive,
    product,
    stack,
)
from polyshell.exact.numbers import public, ratio
from polyshell.methods.sources import for_certificates, labelled_certificate, labelled_constraints
from polyshell.objects.arguments import objective_vector
from polyshell.objects.integer_result import IntegerResult
from polyshell.objects.optimization_result import LPResult
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators
from polyshell.objects.row_labels import has_labels
from polyshell.objects.row_text import default_names
from polyshell.objects.rows import Rows, as_tuples
from polyshell.objects.variables import Variables, is_name, positions, variable_names
from polyshell.rules.representations import input_side
from polyshell.runtime.progress import activity

if TYPE_CHECKING:
    from polyshell.algorithms.integer_points.programs import IntegerProgram, Outcome
    from polyshell.algorithms.linear_programs.optimum import Optimum


class _Question:
    """To maximise a form (0, c...) that is `scale` times the user's objective, or minus that."""

    def __init__(self, polyhedron: Polyhedron, form: Matrix, scale: Any, pivot_rule: str) -> None:
        self._polyhedron, self._form, self._scale, self._pivot_rule = polyhedron, form, scale, pivot_rule
        self.dimension = form.shape[1] - 1
        self._found: Optimum | None = None
        self._restated: Optimum | None = None
        if pivot_rule == DEFAULT_RULE:
            values = polyhedron._ask("maxima", forms=form)
            self.greatest: Any = None if values is None else values[0]
            self.status = "infeasible" if values is None else "unbounded" if values[0] is None else "optimal"
        else:
            self.status, self.greatest = self._optimum.status, self._optimum.value

    @property
    def _optimum(self) -> Optimum:
        if self._found is None:
            self._found = self._polyhedron._ask("optimum", form=self._form, pivot_rule=self._pivot_rule)
        return self._found

    @property
    def _proof(self) -> Optimum:
        """The optimum over the rows that the certificate refers to."""
        if (P := for_certificates(self._polyhedron)) is self._polyhedron:
            return self._optimum
        if self._restated is None:
            self._restated = P._ask("optimum", form=self._form, pivot_rule=self._pivot_rule)
        return self._restated

    def point(self) -> tuple[Any, ...] | None:
        if self.status == "infeasible":
            return None
        with activity("the point of a linear program"):
            point = self._optimum.point
        assert point is not None
        return as_tuples(point, "points")[0]

    def certificate(self) -> tuple[Any, ...]:
        with activity("the certificate of a linear program"):
            ray, weights = self._proof.ray, self._proof.weights
        if ray is not None:
            return as_tuples(ray, "vectors")[0]
        scale = self._scale if self.status == "optimal" else 1
        P, scaled = self._polyhedron, tuple(0 if w == 0 else public(ratio(w, scale)) for w in weights)
        return labelled_certificate(P, scaled, self.constraints) if has_labels(P._known) else scaled

    def constraints(self) -> Rows:
        P = self._polyhedron
        rows = Rows(self._proof.rows, "inequalities", P.variables)
        return labelled_constraints(P, rows) if has_labels(P._known) else rows

    def variables(self) -> Variables:
        return self._polyhedron.variables

    def face(self) -> Polyhedron:
        P, nothing = self._polyhedron, self._form[:0]
        if self.status != "optimal":
            return from_generators(nothing, nothing, P.variables)
        level = from_fractions([[-self.greatest, *self._form[0, 1:].tolist()]], P.ambient_dim + 1)
        side = input_side(P._given)
        if side == "V":
            rows, lines = P._get("v_description")
            return from_generators(narrow(rows[product(rows, level.T)[:, 0] == 0]), lines, P.variables)
        if "h_description" in P._given and side == "H" and is_rational(level):
            rows, equations = P._get("h_description")
            return from_constraints(rows, stack(equations, level), P.variables)
        return P & from_constraints(nothing, level, P.variables)


def _integer_coordinates(integer: Any, dim: int, variables: Variables) -> list[int]:
    """The coordinates that `integer=` names: all, or some by their names, their indices or a mask."""
    if isinstance(integer, bool | np.bool_):
        return list(range(dim * bool(integer)))
    if (
        not isinstance(integer, Iterable)
        or isinstance(integer, bytes | dict)
        or getattr(integer, "ndim", 1) != 1
    ):
        raise InputError(f"integer must be True, or a list of names or of indices, not {excerpt(integer)}")
    items = list(variable_names(integer) if isinstance(integer, str) else integer)
    if all(map(is_name, items)):
        return positions(items, "integer", variables or default_names(dim), partial=True)
    if all(isinstance(item, bool | np.bool_) for item in items):
        if len(items) != dim:
            raise InputError(f"integer has {len(items)} truth values for {dim} variables")
        return np.flatnonzero(items).tolist()
    for item in items:
        if isinstance(item, bool) or not isinstance(item, int | np.integer) or not 0 <= item < dim:
            raise InputError(f"integer has {excerpt(item)}, which is no index from 0 to {dim - 1}")
    if len(set(items)) < len(items):
        raise InputError("integer has an index twice; a mask must consist of True and False")
    return list(map(int, items))


def _seconds(time_limit: Any) -> float:
    if time_limit is None:
        return math.inf
    seconds: Any = time_limit if isinstance(time_limit, Real) and not isinstance(time_limit, bool) else -1
    if not seconds >= 0:
        raise InputError(f"time_limit must be a number of seconds, not {excerpt(time_limit)}")
    return float(min(seconds, 1e300))


class Request(NamedTuple):
    """The checked arguments of `maximize`, for the sign 1, or of `minimize`, for -1."""

    objective: list[Any]
    sign: int
    coordinates: list[int]
    pivot_rule: str = DEFAULT_RULE
    seconds: float = math.inf

    @classmethod
    def of(cls, P: Polyhedron, c: Any, sign: int, integer: Any, pivot_rule: str, time_limit: Any) -> Request:
        one_of(pivot_rule, PIVOT_RULES, "pivot_rule")
        objective = objective_vector(c, P.ambient_dim, P.variables)
        coordinates = [] if integer is False else _integer_coordinates(integer, P.ambient_dim, P.variables)
        return cls(objective, sign, coordinates, pivot_rule, _seconds(time_limit))

    def cleared(self) -> tuple[Matrix, Any]:
        """The row (0, c...) to maximise, and the multiple of the objective or its negative that it is."""
        width = len(self.objective)
        # A long objective is mostly zeros.
        places = [place for place, x in enumerate(self.objective) if place and x != 0]
        row = from_fractions([[1, *(self.objective[place] for place in places)]], 1 + len(places))
        form = np.zeros((1, width), row.dtype)
        form[0, places] = self.sign * row[0, 1:]
        return narrow(form) if form.dtype == object else form, row[0].tolist()[0]

    def answer(self, P: Polyhedron) -> LPResult | IntegerResult:
        return _integer_program(P, self) if self.coordinates else _linear_program(P, self)


def optimize(
    P: Polyhedron, c: Any, sign: int, integer: Any, pivot_rule: str, time_limit: Any, quadratic: Any = None
) -> LPResult | IntegerResult:
    request = Request.of(P, c, sign, integer, pivot_rule, time_limit)
    if quadratic is None:
        return request.answer(P)
    if request.coordinates:
        raise InputError("a program can be quadratic or have integer variables, but not both")
    from polyshell.methods.quadratic import minimize_quadratic

    return minimize_quadratic(P, request.objective, quadratic)


def _linear_program(P: Polyhedron, request: Request) -> LPResult:
    form, scale = request.cleared()
    question = _Question(P, form, scale, request.pivot_rule)
    if question.status == "optimal":
        value = public(request.objective[0] + request.sign * ratio(question.greatest, scale))
    else:
        value = request.sign * math.inf if question.status == "unbounded" else None
    return LPResult._lazy(question, status=question.status, value=value)


class _LeastSolution:
    """The point of an integer program, which takes further searches."""

    def __init__(self, program: IntegerProgram, form: Matrix, found: Outcome) -> None:
        self._program, self._form, self._found = program, form, found
        self.dimension = form.shape[1] - 1

    def point(self) -> tuple[Any, ...] | None:
        point = self._found.point
        if point is not None and self._found.status != "time_limit":
            with activity("the least point of an integer program"):
                point = self._program.least_point(self._form, self._found)
        return None if point is None else as_tuples(primitive(point), "points")[0]


def _integer_program(P: Polyhedron, request: Request) -> IntegerResult:
    integers, (multiple, scale) = np.array(sorted(request.coordinates), np.int64) + 1, request.cleared()
    form = primitive(multiple) if is_rational(multiple) else multiple
    program, found = P._ask("integer_optimum", form=form, integers=integers, seconds=request.seconds)
    unit = request.sign * Fraction(math.gcd(*multiple[0].tolist()), scale)

    def as_asked(level: Any) -> Any:
        return request.sign * math.inf if level == math.inf else public(request.objective[0] + unit * level)

    value = ray = None
    if found.status == "unbounded":
        value, ray = as_asked(math.inf), _linear_program(P, request).certificate
    elif found.point is not None:
        value = as_asked(value_at(form, found.point))
    details = _LeastSolution(program, form, found)
    result = IntegerResult._lazy(
        details, status=found.status, value=value, certificate=ray, variables=P.variables
    )
    result._program = P._get("h_description"), form, integers
    result._bound = None if found.bound is None else as_asked(found.bound)
    return result


def integer_face(
    result: IntegerResult, constraints: Description, form: Matrix, integers: Indices
) -> Polyhedron:
    """The convex hull of the optimal solutions of an integer program."""
    if result.status != "optimal" or result.point is None:
        return from_generators(form[:0], form[:0], result.variables)
    coefficients = form[0, 1:].tolist()
    value = sum(a * x for a, x in zip(coefficients, result.point, strict=True))
    level = from_fractions([[-value, *coefficients]], form.shape[1])
    relaxed = from_constraints(constraints.rows, stack(constraints.linear, level), result.variables)
    if len(integers) == relaxed.ambient_dim:
        return relaxed.integer_hull
    return _mixed_integer_hull(relaxed, (integers - 1).tolist())


def _mixed_integer_hull(P: Polyhedron, coordinates: list[int]) -> Polyhedron:
    """Grow the hull of the solutions from inside, until no integer program gets beyond a facet.

    Subtracting whole rays and lines takes any solution into a box around the vertices. Within that box
    each least optimum is a vertex of the hull, and so the loop ends.
    """
    directions = [*P.rays, *P.lines]
    reach = [sum(abs(direction[k]) for direction in directions) for k in range(P.ambient_dim)]
    box = [(min(xs) - r, max(xs) + r) for xs, r in zip(zip(*P.vertices, strict=True), reach, strict=True)]
    near = P & Polyhedron(bounds=box, variables=P.variables)

    def lowest(row: Sequence[Any]) -> IntegerResult:
        return _integer_program(near, Request(list(row), -1, coordinates))

    points, tested = {lowest([0] * (P.ambient_dim + 1)).point}, set[tuple[Any, ...]]()
    while True:
        hull = Polyhedron(vertices=list(points), rays=P.rays, lines=P.lines, variables=P.variables)
        rows = {*hull.facets, *hull.equations, *(tuple(-a for a in row) for row in hull.equations)} - tested
        beyond = {best.point for best in map(lowest, rows) if best.value is not None and best.value < 0}
        if not beyond:
            return hull
        points |= beyond
        tested |= rows
