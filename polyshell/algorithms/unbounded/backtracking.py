"""All faces by linear programming, straight from the inequalities (Fukuda, Liebling and Margot).

A node is a face together with rows that must stay slack on it. Its children make one more row
tight each, and forbid that row to their later siblings, so every face is reached once. A child
exists if the face of its tight rows is not empty and leaves the forbidden rows slack, which linear
programs decide. No vertex list is needed, and the memory is one dictionary for each dimension.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.hull.cone import Description
from polyshell.algorithms.pivoting.dictionary import Dictionary
from polyshell.algorithms.pivoting.lp import feasible_dictionary, outcome
from polyshell.algorithms.pivoting.pivots import NONE
from polyshell.algorithms.pivoting.simplex import make_feasible
from polyshell.exact.matrix import Matrix, product, total
from polyshell.progress import report

Flags = NDArray[np.bool_]


class Found(NamedTuple):
    """A face, with a flag for each inequality that is tight on all of it."""

    dim: int
    tight: Flags
    is_bounded: bool


def faces_by_lp(constraints: Description) -> Iterator[Found]:
    """Each face but the empty one: first the polyhedron itself, and then depth first."""
    rows = constraints.rows
    root = feasible_dictionary(constraints)
    if root is None:
        return
    objective, has_lines = total(rows), bool(len(root.free))
    path = [iter([(root, np.zeros(len(rows), np.bool_), False)])]
    count = 0
    while path:
        report(found=count)
        if (node := next(path[-1], None)) is None:
            path.pop()
            continue
        face, forbidden, is_bounded = node
        tight = _tight_rows(face, rows)
        if (tight & forbidden).any():
            continue
        for row in np.flatnonzero(tight).tolist():
            face.hold(row)
        is_bounded = is_bounded or (not has_lines and outcome(face, objective).status == "optimal")
        count += 1
        yield Found(len(face.table) - 1, tight, is_bounded)
        path.append(_children(face, tight, forbidden, is_bounded))


def _children(
    face: Dictionary, tight: Flags, forbidden: Flags, is_bounded: bool
) -> Iterator[tuple[Dictionary, Flags, bool]]:
    forbidden = forbidden.copy()
    for row in np.flatnonzero(~tight & ~forbidden).tolist():
        child = face.copy()
        if child.hold(row) and make_feasible(child) == NONE:
            yield child, forbidden.copy(), is_bounded
        forbidden[row] = True


def _tight_rows(face: Dictionary, rows: Matrix) -> Flags:
    """The rows that vanish on the whole face. While the sum of the suspects can grow, one of them does."""
    suspects = np.asarray(face.table[0, : len(rows)] == 0)
    while (face.table[1:, : len(rows)][:, suspects] != 0).any():
        best = outcome(face, total(rows[suspects]))
        if best.status == "optimal" and best.value == 0:
            break
        for witness in (best.point, best.ray):
            if witness is not None:
                suspects &= product(rows, witness.T)[:, 0] == 0
    return suspects
