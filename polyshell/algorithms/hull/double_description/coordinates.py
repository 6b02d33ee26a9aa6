"""How the numbers of a cone's rays are held, and their first form, in int64. `wide` has the others.

Each form answers the two questions of a cut: the signs of a row on the rays, and the rays where
edges cross it. A form that cannot answer gives None, and `wide.widened` then supplies another.
"""

from typing import Any, Protocol

import numpy as np

from polyshell.algorithms.hull.cone import Rays
from polyshell.algorithms.hull.double_description.adjacency import RAYS, USED, Skeleton
from polyshell.algorithms.hull.double_description.arithmetic import Integers, combine, evaluate
from polyshell.exact.bits import words_for
from polyshell.exact.family import Family, Indices
from polyshell.exact.matrix import LIMIT, Matrix, height
from polyshell.runtime.driver import DONE, sweep


class Coordinates(Protocol):
    """`arrays` have a row for each ray, and spare rows. `between` gives the new rows of each."""

    arrays: list[Any]

    def values(self, cone: Skeleton, index: int) -> Indices | None:
        """For each ray, a number with the sign of row `index` on it."""

    def between(self, cone: Skeleton, index: int, values: Indices, pairs: Indices) -> list[Any] | None: ...

    def rays(self, cone: Skeleton) -> Rays: ...

    @property
    def for_small_cuts(self) -> tuple[Any, Any] | None:
        """The integers and the estimates that `cuts.small_cuts` takes, if it can work on this form."""


def tight_family(cone: Skeleton) -> Family:
    """For each ray, the positions in `cone.used` of the rows that vanish on it."""
    used = int(cone.counters[USED])
    return Family.from_bits(cone.tight[: words_for(used), : cone.counters[RAYS]].T.copy(), used)


def run_all(kernel: Any, count: int, *state: Any, cost: Any) -> list[Any]:
    """What the slices of a range kernel return. They run on all cores."""
    return list(sweep(kernel, count, *state, cost=cost, parallel=True, quiet=True))


class SmallCoordinates:
    """Rays in int64."""

    def __init__(self, rows: Matrix, rays: Matrix) -> None:
        if rows.dtype == object:
            rows = np.where((np.abs(rows) < LIMIT).all(axis=1, keepdims=True), rows, 0).astype(np.int64)
        self._rows, self.arrays, self._bound = rows, [rays], np.array([height(rays)])

    @property
    def for_small_cuts(self) -> tuple[Integers, None]:
        return Integers(self._rows, self.arrays[0], self._bound), None

    def values(self, cone: Skeleton, index: int) -> Indices | None:
        values = np.empty(cone.counters[RAYS], np.int64)
        statuses = run_all(
            evaluate, len(values), self.for_small_cuts[0], index, values, cost=self._rows.shape[1]
        )
        return values if all(status == DONE for status in statuses) else None

    def between(self, cone: Skeleton, index: int, values: Indices, pairs: Indices) -> list[Any] | None:
        fresh = np.empty((len(pairs), self._rows.shape[1]), np.int64)
        for status, bound in run_all(
            combine, len(pairs), self.arrays[0], values, pairs, fresh, cost=10 * fresh.shape[1]
        ):
            if status != DONE:
                return None
            self._bound[0] = max(self._bound[0], bound)
        return [fresh]

    def rays(self, cone: Skeleton) -> Matrix:
        return self.arrays[0][: cone.counters[RAYS]]
