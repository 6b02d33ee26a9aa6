"""Properties that linear programs give in polynomial time, however many vertices or facets there are."""

import math
from typing import Any

import numpy as np

from polyshell.algorithms.hull.cone import Description
from polyshell.algorithms.pivoting import lp
from polyshell.algorithms.pivoting.implication import implicit_equations, minimal_description
from polyshell.algorithms.pivoting.interior import inside_constraints, inside_generators
from polyshell.errors import UndefinedError
from polyshell.exact.linear import echelon
from polyshell.exact.matrix import Matrix, nonzero_rows, stack
from polyshell.exact.numbers import public
from polyshell.objects.polyhedron import declare, rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes
from polyshell.rules.conversion import constraint_cone
from polyshell.rules.representations import Variables, canonical_facets, canonical_generators, no_solutions


def entry_seconds(rows: Matrix | None) -> float:
    """The time to update an entry of a dictionary of these rows, from the likely size of their minors."""
    if rows is None or not rows[:, 1:].size:
        return 3e-9
    if rows.dtype == object:
        return 1e-6
    sample = rows[:: 1 + len(rows) // 16, 1:].astype(float)
    bits = min(rows.shape) * math.log2(max(1.0, np.sort((sample * sample).sum(axis=1))[len(sample) // 2])) / 2
    # Minors of small entries stay far below Hadamard's bound.
    return 3e-9 if bits < (250 if np.abs(sample).max() <= 1 else 35) else 1e-7 + 1e-9 * bits


def programs_seconds(size: Sizes, side: str, programs: float) -> float:
    """The time of this many linear programs over one description, each going on from the last."""
    description = size.known.get(side)
    rows = None if description is None else description.rows
    count = len(rows) if rows is not None else size.facets if side == "h_description" else size.generators
    pivot = 5e-5 + entry_seconds(rows) * size.dim * (count + size.dim)
    return 2e-3 + 2e-4 * programs + pivot * size.dim * (2 + programs / 3)


def _is_contradictory(equations: Matrix) -> bool:
    return not nonzero_rows(equations[:, 1:]).all()


@rule("is_empty is_bounded", cost=lambda size: programs_seconds(size, "h_description", 1))
def bounded_by_lp(h_description: Description) -> tuple[bool, bool]:
    """Find a vertex, and maximise the sum of the slacks that vanish there."""
    dictionary = lp.feasible_dictionary(h_description)
    return dictionary is None, dictionary is None or lp.is_bounded(dictionary)


@rule("equations", cost=lambda size: programs_seconds(size, "h_description", size.dim / 2))
def equations_by_lp(h_description: Description, variables: Variables) -> Rows:
    """The inequalities that no point satisfies strictly are equations too."""
    rows, linear = cone = constraint_cone(h_description)
    equations = echelon(stack(linear, rows[implicit_equations(cone)[0]]))
    if _is_contradictory(equations):
        return no_solutions(rows.shape[1], variables)[1]
    return Rows(equations, "equations", variables)


@rule("facets equations", cost=lambda size: programs_seconds(size, "h_description", size.facets))
def facets_by_lp(h_description: Description, variables: Variables) -> tuple[Rows, Rows]:
    """Drop the inequalities that the others imply, by Clarkson's method."""
    rows, equations = minimal_description(constraint_cone(h_description))
    if _is_contradictory(equations):
        return no_solutions(rows.shape[1], variables)
    return canonical_facets(rows, variables)[0], Rows(equations, "equations", variables)


@rule("vertices rays lines", cost=lambda size: programs_seconds(size, "v_description", size.generators))
def vertices_by_lp(v_description: Description) -> tuple[Rows, Rows, Rows]:
    """Drop the generators that the others generate, by Clarkson's method."""
    return canonical_generators(*minimal_description(v_description))[:3]


declare(
    "interior_point",
    """A point of the relative interior. It depends on the point set alone.

    Each coordinate in turn is a short number near the middle of the range that is left to it.

    >>> Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [4, -1, -1]]).interior_point
    (2, 1)
    """,
)

_NO_POINT = "the empty set has no interior point"


@rule("interior_point", cost=lambda size: programs_seconds(size, "h_description", 2 * size.dim))
def interior_point_of_constraints(h_description: Description, ambient_dim: int) -> tuple[Any, ...]:
    dictionary = lp.feasible_dictionary(h_description)
    if dictionary is None:
        raise UndefinedError(_NO_POINT)
    return tuple(map(public, inside_constraints(dictionary, ambient_dim + 1)))


@rule("interior_point", cost=lambda size: size.dim * programs_seconds(size, "v_description", 1))
def interior_point_of_generators(v_description: Description) -> tuple[Any, ...]:
    if not len(v_description.rows):
        raise UndefinedError(_NO_POINT)
    return tuple(map(public, inside_generators(v_description)))
