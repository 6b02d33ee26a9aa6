"""The greatest values of linear forms, and the points and proofs that go with them.

A value may come by any route. A point and its proof come from the rows that were given, even if the other
side is known, so that earlier queries change nothing.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from polyshell.algorithms import maxima
from polyshell.engine.declarations import LAST_RESORT
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix
from polyshell.objects.polyhedron import rule
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import ARRAY_CALL, ARRAY_ENTRY, KERNEL_CALL, PYTHON_STEP
from polyshell.rules.linear_programs import Programs, programs_seconds
from polyshell.rules.representations import input_side

if TYPE_CHECKING:
    from polyshell.algorithms.linear_programs.optimum import Optimum

_PROOF_SECONDS = 20 * KERNEL_CALL
"""One cost for both sides, so that an operation's result takes the side that is cheaper to get."""


def _evaluating(size: Sizes) -> float:
    """The forms of one call share the rounding of the points, after which floats compare them."""
    rounding = 10 * ARRAY_CALL + (PYTHON_STEP if size.is_wide else ARRAY_ENTRY) * size.generators * size.dim
    return rounding / max(1, len(size.known.get("forms", ()))) + ARRAY_CALL + size.generators * ARRAY_ENTRY


@rule("maxima", cost=_evaluating)
def maxima_at_generators(v_description: Description, forms: Matrix) -> maxima.Maxima:
    """Evaluate the form at each generator."""
    return maxima.over_generators(v_description, forms)


def _unless_sparse(size: Sizes) -> float:
    """The dense rows would only give the same program again, however long the sparse one has taken."""
    return LAST_RESORT if "sparse_program" in size.known else 0.0


@rule("maxima", cost=lambda size: programs_seconds(size, "h_description", 1), penalty=_unless_sparse)
def maxima_by_lp(h_description: Description, programs: Programs, forms: Matrix) -> maxima.Maxima:
    """Solve a linear program."""
    return maxima.over_constraints(programs.over(h_description), forms)


@rule(
    "optimum",
    when=lambda given_names: input_side(given_names) != "V",
    cost=_PROOF_SECONDS,
    penalty=_unless_sparse,
    verbatim=True,
)
def optimum_by_lp(h_description: Description, programs: Programs, form: Matrix, pivot_rule: str) -> Optimum:
    from polyshell.algorithms.linear_programs.optimum import OverConstraints

    return OverConstraints(programs.over(h_description), form, pivot_rule)


@rule(
    "optimum",
    when=lambda given_names: {"h_description", "sparse_description"}.isdisjoint(given_names),
    cost=_PROOF_SECONDS,
    penalty=ARRAY_CALL,
    verbatim=True,
)
def optimum_at_generators(v_description: Description, form: Matrix) -> Optimum:
    from polyshell.algorithms.linear_programs.optimum import OverGenerators

    return OverGenerators(v_description, form)
