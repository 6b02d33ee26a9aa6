"""The greatest values of linear forms, and `maximize` and `minimize`.

A value may come by any route. A point and its proof come from the rows that were given, even if the other
side is known, so that earlier queries change nothing.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from polyshell.algorithms import maxima
from polyshell.algorithms.pivoting.simplex import DEFAULT_RULE, PIVOT_RULES
from polyshell.errors import one_of
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, from_entries, from_fractions, is_rational, narrow, product, stack
from polyshell.exact.numbers import public, ratio
from polyshell.objects.arguments import objective_vector
from polyshell.objects.optimization_result import LPResult
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators, rule
from polyshell.objects.rows import Rows, as_tuples
from polyshell.rules.linear_programs import Programs, programs_seconds
from polyshell.rules.representations import input_side
from polyshell.runtime.progress import activity

if TYPE_CHECKING:
    from polyshell.algorithms.linear_programs.optimum import Optimum

_PROOF_SECONDS = 1e-3
"""One cost for both sides, so that an operation's result takes the side that is cheaper to get."""


@rule("maxima", cost=lambda size: 3e-5 + (1e-7 if size.is_wide else 5e-9) * size.generators * size.dim)
def maxima_at_generators(v_description: Description, forms: Matrix) -> maxima.Maxima:
    """Evaluate the form at each generator."""
    return maxima.over_generators(v_description, forms)


@rule("maxima", cost=lambda size: programs_seconds(size, "h_description", 1))
def maxima_by_lp(h_description: Description, programs: Programs, forms: Matrix) -> maxima.Maxima:
    """Solve a linear program."""
    return maxima.over_constraints(programs.over(h_description), forms)


@rule("optimum", when=lambda given_names: input_side(given_names) != "V", cost=_PROOF_SECONDS, verbatim=True)
def optimum_by_lp(h_description: Description, programs: Programs, form: Matrix, pivot_rule: str) -> Optimum:
    from polyshell.algorithms.linear_programs.optimum import OverConstraints

    return OverConstraints(programs.over(h_description), form, pivot_rule)


@rule(
    "optimum",
    when=lambda given_names: "h_description" not in given_names,
    cost=1.01 * _PROOF_SECONDS,
    verbatim=True,
)
def optimum_at_generators(v_description: Description, form: Matrix) -> Optimum:
    from polyshell.algorithms.linear_programs.optimum import OverGenerators

    return OverGenerators(v_description, form)


class _Question:
    """To maximise a form (0, c...) that is `scale` times the user's objective, or minus that."""

    def __init__(self, polyhedron: Polyhedron, form: Matrix, scale: Any, pivot_rule: str) -> None:
        self._polyhedron, self._form, self._scale, self._pivot_rule = polyhedron, form, scale, pivot_rule
        self._found: Optimum | None = None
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

    def point(self) -> tuple[Any, ...] | None:
        if self.status == "infeasible":
            return None
        with activity("the point of a linear program"):
            point = self._optimum.point
        assert point is not None
        return as_tuples(point, "points")[0]

    def certificate(self) -> tuple[Any, ...]:
        with activity("the certificate of a linear program"):
            ray, weights = self._optimum.ray, self._optimum.weights
        if ray is not None:
            return as_tuples(ray, "vectors")[0]
        scale = self._scale if self.status == "optimal" else 1
        return tuple(0 if weight == 0 else public(ratio(weight, scale)) for weight in weights)

    def constraints(self) -> Rows:
        return Rows(self._optimum.rows, "inequalities", self._polyhedron.variables)

    def face(self) -> Polyhedron:
        P, nothing = self._polyhedron, self._form[:0]
        if self.status != "optimal":
            return from_generators(nothing, nothing, P.variables)
        level = from_fractions([[-self.greatest, *self._form[0, 1:].tolist()]], P.ambient_dim + 1)
        side = input_side(P._given)
        if side == "V":
            rows, lines = P._get("v_description")
            return from_generators(narrow(rows[product(rows, level.T)[:, 0] == 0]), lines, P.variables)
        if side == "H" and is_rational(level):
            rows, equations = P._get("h_description")
            return from_constraints(rows, stack(equations, level), P.variables)
        return P & from_constraints(nothing, level, P.variables)


def _optimize(polyhedron: Polyhedron, objective: Any, sign: int, pivot_rule: str) -> LPResult:
    one_of(pivot_rule, PIVOT_RULES, "pivot_rule")
    width = polyhedron.ambient_dim + 1
    constant, *coefficients = objective_vector(objective, width - 1, polyhedron.variables)
    scale, *cleared = from_fractions([[1, *coefficients]], width)[0].tolist()
    question = _Question(
        polyhedron, from_entries([[0, *(sign * x for x in cleared)]], width), scale, pivot_rule
    )
    if question.status == "optimal":
        value = public(constant + sign * ratio(question.greatest, scale))
    else:
        value = sign * math.inf if question.status == "unbounded" else None
    return LPResult._lazy(question.status, value, question)


def maximize(P: Polyhedron, c: Any, pivot_rule: str) -> LPResult:
    return _optimize(P, c, 1, pivot_rule)


def minimize(P: Polyhedron, c: Any, pivot_rule: str) -> LPResult:
    return _optimize(P, c, -1, pivot_rule)
