"""Yes-or-no properties of a polytope that one vertex or one facet can refute.

A few linear programs find some vertices, or some facets, however many there are in all. If one of them is a
witness against the property, the answer is no. Otherwise the rule declines, and the planner lists them all.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, is_rational, narrow, primitive, product, stack, total, zeros
from polyshell.objects.polyhedron import declare, from_constraints, rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import ARRAY_CALL, arithmetic
from polyshell.rules.conversion import listing_penalty
from polyshell.rules.linear_programs import programs_seconds

declare(
    "some_vertices", "A few vertices of a polytope, as homogeneous rows, perhaps with repeats.", saved=False
)
declare("some_facets", "A few facets of a polytope, perhaps with repeats and not reduced.", saved=False)

_TRIES = 4
_SHARE = 8
"""The search may be in vain, so it runs only where a conversion costs so many times as much."""


def _search(side: str) -> dict[str, Any]:
    """The declaration of a rule that solves `_TRIES` linear programs over one description."""

    def cost(size: Sizes) -> float:
        return programs_seconds(size, side, 2 * _TRIES)

    def penalty(size: Sizes) -> float:
        return 2 * listing_penalty(size) + (_SHARE - 1) * cost(size)

    return {"when": lambda is_bounded: is_bounded, "cost": cost, "penalty": penalty}


def _optimal_vertices(ask: Callable[..., Any], dim: int) -> Matrix:
    """The least optimal point of a polytope is a vertex. The objectives are fixed, in opposite pairs."""
    from polyshell.algorithms.pivoting.simplex import DEFAULT_RULE

    powers = [pow(37, i + 2, 1009) - 504 for i in range(_TRIES // 2 * dim)]
    half = np.insert(np.array(powers, np.int64).reshape(_TRIES // 2, dim), 0, 0, axis=1)
    forms = stack(half, -half)
    found = (ask("optimum", 1, {"form": form[None], "pivot_rule": DEFAULT_RULE}).point for form in forms)
    return primitive(narrow(stack(forms[:0], *(point for point in found if point is not None))))


@rule("some_vertices", **_search("h_description"))
def vertices_of_a_few_programs(ambient_dim: int, ask: Callable[..., Any]) -> Matrix:
    """Maximise a few linear forms."""
    return _optimal_vertices(ask, ambient_dim)


@rule("some_facets", **_search("v_description"))
def facets_of_a_few_programs(v_description: Description, equations: Rows, dim: int) -> Matrix:
    """The facets are the extreme ones among the valid inequalities with the value 1 at an inner point."""
    points, width = v_description.rows, v_description.rows.shape[1]
    if dim < 1:
        return zeros(0, width)
    normalized = np.insert(total(points), 0, -1, axis=1)
    polar = from_constraints(
        narrow(np.insert(points, 0, 0, axis=1)),
        narrow(stack(normalized, np.insert(equations._matrix, 0, 0, axis=1))),
    )
    found = _optimal_vertices(lambda query, times, asked: polar._ask(query, times, **asked), width)
    return primitive(narrow(found[:, 1:]))


def _refuted_if(is_witness: Any, witness: str) -> bool:
    if not np.any(is_witness):
        raise Decline(f"a few linear programs found no {witness}")
    return False


def _evaluating(rows: float, size: Sizes) -> float:
    return 10 * ARRAY_CALL + _TRIES * rows * size.dim * arithmetic(size.is_wide)


def _incidence_counts(rows: Matrix, others: Rows) -> Any:
    return (product(rows, others._matrix.T) == 0).sum(axis=1)


@rule("is_lattice_polytope")
def one_fractional_vertex(some_vertices: Matrix) -> bool:
    """Look for a vertex that is not integral."""
    return _refuted_if(not is_rational(some_vertices) or some_vertices[:, 0] != 1, "fractional vertex")


@rule("is_simple", cost=lambda size: _evaluating(size.facets, size))
def one_degenerate_vertex(some_vertices: Matrix, facets: Rows, dim: int) -> bool:
    """Look for a vertex on too many facets."""
    return _refuted_if(_incidence_counts(some_vertices, facets) > dim, "degenerate vertex")


@rule("is_simplicial", cost=lambda size: _evaluating(size.generators, size))
def one_facet_that_is_no_simplex(some_facets: Matrix, vertices: Rows, dim: int) -> bool:
    """Look for a facet with too many vertices."""
    return _refuted_if(_incidence_counts(some_facets, vertices) > dim, "facet that is no simplex")


@rule("is_reflexive")
def one_distant_facet(some_facets: Matrix) -> bool:
    """Look for a facet that is not at lattice distance 1 from the origin."""
    return _refuted_if(not is_rational(some_facets) or some_facets[:, 0] != 1, "distant facet")


@rule("is_reflexive", when=lambda is_bounded: is_bounded, penalty=listing_penalty)
def distant_facet_rules_out(facets: Rows) -> bool:
    """Look at the facets before any vertex is needed."""
    if is_rational(facets._matrix) and (facets._matrix[:, 0] == 1).all():
        raise Decline("all facets are at distance 1")
    return False


@rule("is_smooth", when=lambda is_bounded, is_simple: is_bounded and not is_simple, penalty=listing_penalty)
def degenerate_vertex_rules_out() -> bool:
    """A smooth polytope is simple."""
    return False
