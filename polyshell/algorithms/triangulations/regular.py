"""The regular triangulations, by the reverse search of Imai, Masada, Takeuchi and Imai (2002).

They are the vertices of the secondary polytope, whose edges are flips. So each but one has a flip to another
with a lexicographically greater GKZ vector, and the first such flip leads to its parent.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from polyshell.algorithms.triangulations.point_set import Circuit, PointSet, Triangulation, flips
from polyshell.exact.numbers import ratio
from polyshell.runtime.progress import check

_REMEMBERED = 1 << 15
_STEPS = 400


class Relaxation:
    """A quick search for heights, by the relaxation method of Motzkin and Schoenberg. It may miss them."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._rows: dict[tuple[int, int], Any] = {}

    def _row(self, circuit: Circuit) -> Any:
        if (row := self._rows.get(circuit[:2])) is None:
            row, largest = np.zeros(self._count), max(map(abs, circuit.weights.values()))
            row[list(circuit.weights)] = [float(ratio(x, largest)) for x in circuit.weights.values()]
            row = self._rows[circuit[:2]] = row / np.linalg.norm(row)
        return row

    def finds_heights(self, folds: list[Circuit]) -> bool:
        if not folds:
            return True
        rows = np.array(list(map(self._row, folds)))
        gram, weights = rows @ rows.T, np.ones(len(rows))
        values = gram @ weights
        for _ in range(_STEPS):
            if (least := values.item(worst := values.argmin())) > 0.01:
                heights = weights @ rows
                # The rows have length 1, so rounding changes a product by far less than this margin.
                return bool((rows @ heights).min() > 1e-12 * self._count * np.abs(heights).sum())
            weights[worst] += (step := 1.9 * (1 - least))
            values += step * gram[worst]
        return False


def _raises(circuit: Circuit) -> bool:
    """Whether the flip raises the GKZ vector, to which it adds a positive multiple of the weights."""
    return circuit.plus & -circuit.plus < circuit.minus & -circuit.minus


def reverse_search(
    points: PointSet, start: Triangulation, has_heights: Callable[[list[Circuit]], bool]
) -> Iterator[Triangulation]:
    """All regular triangulations, in an order that does not depend on the one to `start` from."""
    folds = lru_cache(_REMEMBERED)(points.folds)

    @lru_cache(_REMEMBERED)
    def is_regular(simplices: Triangulation) -> bool:
        return has_heights(folds(simplices))

    @lru_cache(_REMEMBERED)
    def parent(simplices: Triangulation) -> Triangulation | None:
        check()
        return next(filter(is_regular, flips(simplices, filter(_raises, folds(simplices)))), None)

    def children(simplices: Triangulation) -> Iterator[Triangulation]:
        lower = flips(simplices, (circuit for circuit in folds(simplices) if not _raises(circuit)))
        return (other for other in lower if parent(other) == simplices and is_regular(other))

    while (higher := parent(start)) is not None:
        start = higher
    stack = [iter([start])]
    while stack:
        if (found := next(stack[-1], None)) is None:
            stack.pop()
        else:
            yield found
            stack.append(children(found))
