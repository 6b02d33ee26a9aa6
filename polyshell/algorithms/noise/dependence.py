"""Equations of floats that would depend on each other without their noise."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.noise.structure import spread_rows
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats

_WIDEST_ANGLE = 0.01
"""Normals that differ by more are never taken for one, however large the tolerance."""


class Flat(NamedTuple):
    """The affine subspace that some equations nearly define.

    `kept` are the indices of independent equations for it. `point` is its point nearest to the origin,
    `normals` are perpendicular unit vectors across it, and a direction below `angle` is noise.
    """

    kept: Indices
    point: Floats
    normals: Floats
    angle: float

    def are_constant(self, rows: Floats) -> NDArray[np.bool_]:
        """For each row with a unit normal, whether it hardly changes along the subspace."""
        along = rows[:, 1:] - rows[:, 1:] @ self.normals.T @ self.normals
        return np.linalg.norm(along, axis=1) <= self.angle

    def values(self, rows: Floats) -> Floats:
        return rows[:, 0] + rows[:, 1:] @ self.point


def flat_of(equations: Floats, tolerance: float) -> Flat | None:
    """For rows with unit or zero normals. None if they miss each other by more than the tolerance."""
    count, width = equations.shape
    # A normal that is off by the angle moves its hyperplane by the tolerance where the data are.
    angle = min(tolerance / max(1.0, np.abs(equations[:, 0]).max(initial=0)), _WIDEST_ANGLE)
    if not count or width == 1:
        is_met = (np.abs(equations[:, 0]) <= tolerance).all()
        return Flat(np.arange(0), np.zeros(width - 1), np.zeros((0, width - 1)), angle) if is_met else None
    left, sizes, right = np.linalg.svd(equations[:, 1:], full_matrices=False)
    rank = int(np.count_nonzero(sizes > angle))
    point = -(equations[:, 0] @ left[:, :rank] / sizes[:rank]) @ right[:rank]
    if 2 * rank < count:
        kept = np.sort(np.array(spread_rows(left[:, :rank], rank), np.int64))
    else:
        dependencies = np.linalg.qr(left[:, :rank], "complete")[0][::-1, rank:]
        kept = np.delete(np.arange(count), [count - 1 - i for i in spread_rows(dependencies, count - rank)])
    flat = Flat(kept, point, right[:rank], angle)
    return flat if rank == count or np.abs(flat.values(equations)).max() <= tolerance else None
