"""Which rows of the input were not needed. Unlike other properties, it belongs to the input."""

from collections.abc import Callable

import numpy as np

from polyshell.algorithms.linear_programs.implication import implies
from polyshell.algorithms.linear_programs.program import Program
from polyshell.errors import UndefinedError
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.linear import reduced_modulo
from polyshell.exact.matrix import distinct, nonzero_rows, stack, zeros
from polyshell.objects.cloud import cloud_rows
from polyshell.objects.polyhedron import rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import ARRAY_CALL, LOOKUP
from polyshell.rules.representations import generator_matrix, input_side


def _comparing(size: Sizes) -> float:
    return 50 * ARRAY_CALL + (size.generators + size.facets) * size.dim * LOOKUP


def _thinned(kept: Indices, suffices: Callable[[Indices], bool]) -> Indices:
    """Drop one row after another, from the last, wherever the rest suffice."""
    for index in kept[::-1]:
        if suffices(kept[kept != index]):
            kept = kept[kept != index]
    return kept


def _all_but(kept: Indices, count: int) -> tuple[int, ...]:
    return tuple(np.delete(np.arange(count), kept).tolist())


def _redundant(given: Description, minimal: Description) -> tuple[int, ...]:
    rows = reduced_modulo(given.rows, minimal.linear)
    # Putting the minimal rows last shows which given rows come first among their copies.
    firsts = distinct(stack(rows, minimal.rows))
    others = distinct(stack(minimal.rows, rows)) >= len(minimal.rows)
    flat = np.flatnonzero(~nonzero_rows(rows))
    span = Description(given.rows[flat], given.linear[:0])
    flat = _thinned(flat, lambda rest: implies(Description(given.rows[rest], given.linear), span))
    return _all_but(np.append(firsts[~others], flat), len(rows))


def _contradiction(constraints: Description) -> Indices:
    """A minimal set of inequalities that, with the equations, has no solution."""
    support = Program(constraints).by_pivots(zeros(1, constraints.rows.shape[1])).support
    assert support is not None
    # All but the last are independent, and each has a weight in the contradiction, so none can go.
    return support[support < len(constraints.rows)]


@rule(
    "redundant_rows", when=lambda given_names: input_side(given_names) == "H", cost=_comparing, verbatim=True
)
def redundant_constraints(
    h_description: Description, facets: Rows, equations: Rows, is_empty: bool
) -> tuple[int, ...]:
    if is_empty:
        return _all_but(_contradiction(h_description), len(h_description.rows))
    return _redundant(h_description, Description(facets._matrix, equations._matrix))


@rule(
    "redundant_rows",
    when=lambda given_names: input_side(given_names) == "V" and "cloud" not in given_names,
    cost=_comparing,
    verbatim=True,
)
def redundant_generators(
    v_description: Description, vertices: Rows, rays: Rows, lines: Rows
) -> tuple[int, ...]:
    return _redundant(v_description, Description(generator_matrix(vertices, rays), lines._matrix))


@rule("redundant_rows", cost=_comparing)
def redundant_points_of_cloud(cloud: Floats, outer_points: Indices, vertices: Rows) -> tuple[int, ...]:
    given = cloud_rows(cloud[outer_points])
    dropped = _redundant(given, Description(vertices._matrix, given.linear))
    return _all_but(np.delete(outer_points, np.array(dropped, np.int64)), len(cloud))


@rule("redundant_rows", when=lambda given_names: input_side(given_names) is None)
def redundancy_needs_given_rows() -> tuple[int, ...]:
    raise UndefinedError("redundant_rows needs a polyhedron given by inequalities or by generators")
