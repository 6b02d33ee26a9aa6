"""`maximize` and `minimize`."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from polyshell.algorithms.pivoting.optimum import over_constraints, over_generators
from polyshell.algorithms.pivoting.simplex import PIVOT_RULES
from polyshell.errors import one_of
from polyshell.exact.matrix import from_fractions, narrow
from polyshell.exact.numbers import public
from polyshell.objects.arguments import exact_vector
from polyshell.objects.lp_result import LPResult
from polyshell.objects.polyhedron import Polyhedron, method
from polyshell.objects.rows import Rows, as_tuples
from polyshell.progress import activity


def _optimize(polyhedron: Polyhedron, objective: Any, sign: int, pivot_rule: str) -> LPResult:
    one_of(pivot_rule, PIVOT_RULES, "pivot_rule")
    store, width = polyhedron._store, polyhedron.ambient_dim + 1
    cleared = from_fractions([[1, *exact_vector(objective, "the objective", width - 1)]], width)
    unit = Fraction(1, cleared[0].tolist()[0])
    row = narrow(sign * cleared * (np.arange(width) > 0))
    # The given side comes first even if the other is known, so that earlier queries change nothing.
    side = min(
        ("h_description", "v_description"), key=lambda name: (name not in store.given, store.price(name))
    )
    description = store.get(side)
    with activity("linear programming"):
        if side == "h_description":
            found = over_constraints(description, row, pivot_rule)
        else:
            found = over_generators(description, row)
    constraints = Rows(found.rows, "inequalities", store.values.get("variables"))
    if found.point is None:
        return LPResult(found.status, None, None, tuple(map(public, found.weights)), constraints)
    point = as_tuples(found.point, "points")[0]
    if found.ray is not None:
        return LPResult(found.status, sign * math.inf, point, as_tuples(found.ray, "vectors")[0], constraints)
    weights = tuple(0 if weight == 0 else public(weight * unit) for weight in found.weights)
    return LPResult(found.status, public(sign * found.value * unit), point, weights, constraints)


@method()
def maximize(self: Polyhedron, c: Any, *, pivot_rule: str = "lexicographic") -> LPResult:
    """The greatest value of c.x, exactly: `status`, `value`, `point`, `certificate`, `constraints`.

    `status` is "optimal", "unbounded" or "infeasible". Of a bounded optimal face, `point` is the
    lexicographically least vertex. `pivot_rule` is "lexicographic", "bland" or "criss_cross"; it
    changes the time and not the result.

    >>> best = Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [4, -1, -2]]).maximize([1, 3])
    >>> best.value, best.point
    (6, (0, 2))
    >>> best.certificate
    (Fraction(1, 2), 0, Fraction(3, 2))
    """
    return _optimize(self, c, 1, pivot_rule)


@method()
def minimize(self: Polyhedron, c: Any, *, pivot_rule: str = "lexicographic") -> LPResult:
    """The least value of c.x, exactly; otherwise like `maximize`.

    >>> Polyhedron(rays=[[1, 0], [0, 1]]).minimize([1, -1])
    <unbounded: from (0, 0) along (0, 1)>
    """
    return _optimize(self, c, -1, pivot_rule)
