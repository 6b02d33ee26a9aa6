"""Testing many points against one system of constraints."""

from operator import mul

import numpy as np
from numpy.typing import NDArray

from polyshell.exact.description import Description
from polyshell.exact.filters import approximate, filtered_signs
from polyshell.exact.matrix import LIMIT, Matrix, height, product
from polyshell.runtime.progress import report

_BLOCK_ENTRIES = 1 << 20
_FEW_ENTRIES = 400


class Halfspaces:
    """Constraints that are prepared for testing. Each equation counts as two inequalities."""

    def __init__(self, constraints: Description) -> None:
        self.rows = rows = constraints.both_ways()
        # A point whose entries are below this limit cannot make a machine integer overflow.
        self._limit = 0 if rows.dtype == object else LIMIT // (max(1, height(rows)) * rows.shape[1])
        self._lists = rows.tolist() if rows.size < _FEW_ENTRIES else None
        self._floats: NDArray[np.float64] | None = None

    def hold(self, generators: Matrix) -> NDArray[np.bool_]:
        """For each homogeneous point or direction, whether it satisfies all constraints."""
        rows = self.rows
        if len(generators) == 1 and len(rows):
            return np.array([self._holds(generators[0])])
        is_small = generators.dtype != object and height(generators) < self._limit
        step = max(1, (_BLOCK_ENTRIES if is_small else _BLOCK_ENTRIES >> 5) // max(1, rows.size))
        inside = np.ones(len(generators), bool)
        for start in range(0, len(generators) if len(rows) else 0, step):
            report(start, len(generators))
            block = generators[start : start + step]
            if is_small or self._lists is not None:
                inside[start : start + step] = (product(block, rows.T) >= 0).all(axis=1)
            else:
                inside[start : start + step] = list(map(self._holds, block))
        return inside

    def _holds(self, generator: Matrix) -> bool:
        if generator.dtype != object and max(map(abs, generator.tolist())) < self._limit:
            values = self.rows.dot(generator)
            return values[values.argmin()] >= 0
        if self._lists is not None:
            point = generator.tolist()
            return all(sum(map(mul, row, point)) >= 0 for row in self._lists)
        if self._floats is None:
            self._floats = approximate(self.rows)
        return filtered_signs(self.rows, self._floats, generator).min() >= 0
