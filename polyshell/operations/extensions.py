"""Building the extension of an operation's result from those of its operands (see `rules/extensions.py`)."""

from collections.abc import Sequence

import numpy as np

from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, product, stack, zeros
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
