"""Which rows of the input were not needed. Unlike other properties, it belongs to the input."""

from collections.abc import Callable

import numpy as np

from polyshell.algorithms.hull.cone import Description
from polyshell.algorithms.pivoting.implication import implies
from polyshell.algorithms.pivoting.lp import feasible_dictionary, solve
from polyshell.errors import UndefinedError
from polyshell.exact.family import Indices
from polyshell.exact.linear import reduced_modulo
from polyshell.exact.matrix import distinct, nonzero_rows, stack, zeros
from polyshell.objects.polyhedron import Polyhedron, declare, rule
from polyshell.objects.rows import Rows
from polyshell.rules.representations import generator_matrix

declare("input_side", "Which description the user gave: H or V.", public=False, saved=False)
declare(
    "redundant_rows",
    """The indices of the given inequalities, or vertices-then-rays, that can be dropped together.

    No further row can then be dropped. Of rows that say the same, the first is kept. Equations and
    lines are neither counted nor dropped.

    >>> Polyhedron(vertices=[[0], [1], [2], [0]]).redundant_rows
    (1, 3)
    """,
    saved=False,
)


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
    rows, linear = constraints
    support = solve(constraints, zeros(1, rows.shape[1])).support
    assert support is not None
    return _thinned(
        np.sort(support), lambda rest: feasible_dictionary(Description(rows[rest], linear)) is None
    )


@rule("redundant_rows", when=lambda input_side: input_side == "H", cost=1e-3)
def redundant_constraints(
    h_description: Description, facets: Rows, equations: Rows, is_empty: bool
) -> tuple[int, ...]:
    if is_empty:
        return _all_but(_contradiction(h_description), len(h_description.rows))
    return _redundant(h_description, Description(facets._matrix, equations._matrix))


@rule("redundant_rows", when=lambda input_side: input_side == "V", cost=1e-3)
def redundant_generators(
    v_description: Description, vertices: Rows, rays: Rows, lines: Rows
) -> tuple[int, ...]:
    return _redundant(v_description, Description(generator_matrix(vertices, rays), lines._matrix))


def _redundant_rows(self: Polyhedron) -> tuple[int, ...]:
    """Rules cannot tell a given description from a derived one, so this tells them."""
    store = self._store
    sides = [side for side in "HV" if f"{side.lower()}_description" in store.given]
    if len(sides) != 1:
        raise UndefinedError("redundant_rows needs a polyhedron given by inequalities or by generators")
    store.adopt({"input_side": sides[0]})
    return store.get("redundant_rows")


Polyhedron.redundant_rows = property(_redundant_rows, doc=Polyhedron._book.properties["redundant_rows"].doc)  # type: ignore[attr-defined]
