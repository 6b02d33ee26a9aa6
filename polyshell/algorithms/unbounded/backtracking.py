"""All faces by linear programming, straight from the inequalities (Fukuda, Liebling and Margot).

A node of the search is a face, together with a set of forbidden inequalities, which must not become tight.
Each child makes one more inequality tight. That inequality is forbidden to the later children of the same
node, so every face is reached once. A child exists if its tight inequalities define a face that is not
empty, and on which no forbidden inequality is tight everywhere. Linear programs decide this. The search
needs no list of vertices, and keeps one simplex dictionary for each dimension.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.pivoting.dictionary import Dictionary
from polyshell.algorithms.pivoting.lp import feasible_dictionary, outcome
from polyshell.algorithms.pivoting.pivots import NONE
from polyshell.algorithms.pivoting.simplex import make_feasible
from polyshell.exact.description import Description
from polyshell.exact.linear import null_space
from polyshell.exact.matrix import Matrix, product, stack, total
from polyshell.runtime.progress import report

Flags = NDArray[np.bool_]


class TightFace(NamedTuple):
    """A face, with a flag for each inequality that is tight on all of it."""

    dim: int
    tight: Flags
    is_bounded: bool


def faces_by_lp(constraints: Description) -> Iterator[TightFace]:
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
        yield TightFace(len(face.table) - 1, tight, is_bounded)
        path.append(_children(face, tight, forbidden, is_bounded))


def _faces_of_cone(cone: Description) -> Iterator[TightFace]:
    return faces_by_lp(Description(*(np.insert(rows, 0, 0, axis=1) for rows in cone)))


def faces_of_generators(generators: Matrix, lines: Matrix) -> Iterator[TightFace]:
    """Each face but the empty one, with a flag for each generator on it.

    The generators are the inequalities of the dual cone, whose faces are those wanted, upside down.
    """
    is_point = np.asarray(generators[:, 0] != 0)
    for dim, on, _ in _faces_of_cone(Description(generators, lines)):
        if (on & is_point).any():
            yield TightFace(generators.shape[1] - 1 - dim, on, not len(lines) and not (on & ~is_point).any())


def faces_with_rays(rows: Matrix) -> tuple[Matrix, Iterator[tuple[int, Flags]]]:
    """The extreme rays of a pointed cone, and its faces, each with its dimension and a flag for each ray."""
    faces = list(_faces_of_cone(Description(rows, rows[:0])))
    edges = [face.tight for face in faces if face.dim == 1]
    rays = stack(rows[:0], *(null_space(rows[tight]) for tight in edges))
    rays = np.where((product(rays, rows.T) < 0).any(axis=1, keepdims=True), -rays, rays)
    slack = ~np.array(edges, bool).reshape(len(edges), len(rows))
    return rays, ((face.dim, ~np.asarray(slack[:, face.tight].any(axis=1))) for face in faces)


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
    """The rows that vanish on the whole face.

    The candidates vanish at one point. Maximising their sum either proves them all, or refutes one.
    """
    candidates = np.asarray(face.table[0, : len(rows)] == 0)
    while (face.table[1:, : len(rows)][:, candidates] != 0).any():
        best = outcome(face, total(rows[candidates]))
        if best.status == "optimal" and best.value == 0:
            break
        for witness in (best.point, best.ray):
            if witness is not None:
                candidates &= product(rows, witness.T)[:, 0] == 0
    return candidates
