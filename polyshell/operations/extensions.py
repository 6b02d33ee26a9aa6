"""Building the extension of an operation's result from those of its operands (see `rules/extensions.py`)."""

from collections.abc import Sequence

import numpy as np

from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, is_rational, narrow, product, stack, zeros
from polyshell.objects.polyhedron import Polyhedron
from polyshell.operations.formulas import as_description
from polyshell.runtime.memory import reserve


def identity(size: int) -> Matrix:
    return np.eye(size, dtype=np.int64)


def extended(parts: Sequence[tuple[Polyhedron, Matrix]], own: Description | None = None) -> Description:
    """The constraints that each `matrix @ v` lies in the cone over its polyhedron, together with `own`.

    The vector v is (1, x, ...), and has the variables that the parts share. Each part adds its own.
    """
    shared = parts[0][1].shape[1]
    systems = [(P._get("extension"), matrix) for P, matrix in parts]
    width = shared + sum(system.rows.shape[1] - len(matrix) for system, matrix in systems)
    count = sum(len(rows) for system, _ in systems for rows in system)
    reserve(32 * count * width, "the linear program", "ask for the facets of the operands first")

    def placed(left: Matrix, right: Matrix, start: int) -> Matrix:
        before, after = zeros(len(left), start - shared), zeros(len(left), width - start - right.shape[1])
        return np.hstack([left, before, right, after])

    blocks, start = [[placed(rows, rows[:, :0], shared) for rows in own]] if own else [], shared
    for system, matrix in systems:
        size = len(matrix)
        blocks.append([placed(product(rows[:, :size], matrix), rows[:, size:], start) for rows in system])
        start += system.rows.shape[1] - size
    return as_description(*(stack(*column) for column in zip(*blocks, strict=True)))


def extended_sum(summands: Sequence[Polyhedron]) -> Description:
    """The constraints that x is a sum of one point from each summand. Those points are further variables."""
    d, systems = summands[0].ambient_dim, [P._get("extension") for P in summands]
    width = 1 + d + sum(system.rows.shape[1] - 1 for system in systems)
    count = d + sum(len(part) for system in systems for part in system)
    reserve(32 * count * width, "the linear program", "ask for the facets of the operands first")
    kind = object if any(part.dtype == object for system in systems for part in system) else np.int64
    placed = [np.zeros((sum(map(len, parts)), width), kind) for parts in zip(*systems, strict=True)]
    link, start, done = np.eye(d, width, 1, np.int64), 1 + d, [0, 0]
    for system in systems:
        stop = start + system.rows.shape[1] - 1
        link[:, start : start + d] = -identity(d)
        for side, part in enumerate(system):
            block = placed[side][done[side] : done[side] + len(part)]
            block[:, 0], block[:, start:stop] = part[:, 0], part[:, 1:]
            done[side] += len(part)
        start = stop
    rows, equations = placed[0], stack(placed[1], link)
    if all(is_rational(part) for system in systems for part in system):
        return Description(narrow(rows), narrow(equations))
    return as_description(rows, equations)
