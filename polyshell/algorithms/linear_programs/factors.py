"""Exact solutions of a regular square system, in the way that suits its size and its sparsity.

Vectors hold Python objects. A solution is a vector of numerators with one positive denominator.
"""

import heapq
from typing import Any, Protocol

import numpy as np

from polyshell.exact.linear import bareiss
from polyshell.exact.matrix import Matrix
from polyshell.runtime.progress import check

Quotient = tuple[Matrix, Any]

# Sparse elimination hands over to FLINT when its cheapest step would update more entries than this.
_MOST_UPDATES = 150


class Factors(Protocol):
    """A matrix B, ready for solving. A singular one raises ZeroDivisionError, at once or when used."""

    def right(self, target: Matrix) -> Quotient:
        """The x with B x = target."""

    def left(self, target: Matrix) -> Quotient:
        """The y with y B = target."""


class SmallFactors:
    """For a small matrix, and one over a number field. Each system is solved by elimination in Python."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix

    @staticmethod
    def _solve(matrix: Matrix, target: Matrix) -> Quotient:
        rows, pivots = bareiss([[*row, x] for row, x in zip(matrix.tolist(), target.tolist(), strict=True)])
        if len(pivots) < len(target) or pivots[-1] == len(target):
            raise ZeroDivisionError
        return np.array([row[-1] for row in rows], object), rows[0][0]

    def right(self, target: Matrix) -> Quotient:
        return self._solve(self._matrix, target)

    def left(self, target: Matrix) -> Quotient:
        return self._solve(self._matrix.T, target)


def _quotient(solution: Any) -> Quotient:
    numerators, denominator = solution.numer_denom()
    return np.array(list(map(int, numerators.entries())), object), int(denominator)


class DenseFactors:
    """For an integer matrix. FLINT solves each system afresh."""

    def __init__(self, matrix: Matrix) -> None:
        from polyshell.exact.flint_types import fmpz_mat

        self._matrix = fmpz_mat(matrix.tolist())

    @staticmethod
    def _solve(matrix: Any, target: Matrix) -> Quotient:
        return _quotient(matrix.solve(type(matrix)(len(target), 1, target.tolist())))

    def right(self, target: Matrix) -> Quotient:
        return self._solve(self._matrix, target)

    def left(self, target: Matrix) -> Quotient:
        return self._solve(self._matrix.transpose(), target)


class SparseFactors:
    """For a large integer matrix, given as one {column: entry} a row.

    Gaussian elimination in Markowitz's order takes the pivots that fill in few entries, and leaves
    a small dense *nucleus* to FLINT.
    """

    def __init__(self, rows: list[dict[int, int]]) -> None:
        from polyshell.exact.flint_types import fmpq, fmpq_mat, fmpz_mat

        self._number, self._vector = fmpq, fmpq_mat
        # For each step: the pivot's row, column and value, the rest of its row, and the multiples taken.
        self._steps: list[tuple[int, int, Any, list[tuple[int, Any]], list[tuple[int, Any]]]] = []
        rest = self._eliminate({i: {k: fmpq(x) for k, x in row.items()} for i, row in enumerate(rows)})
        self._rows = list(rest)
        self._columns = sorted(set(range(len(rows))) - {step[1] for step in self._steps})
        cleared = [fmpq_mat([[row.get(k, 0) for k in self._columns]]).numer_denom() for row in rest.values()]
        self._nucleus = fmpq_mat(fmpz_mat([row.entries() for row, _ in cleared]))
        self._scales = [scale for _, scale in cleared]

    def _eliminate(self, rows: dict[int, dict[int, Any]]) -> dict[int, dict[int, Any]]:
        """Record the cheap steps, and return the rows of the nucleus."""
        columns: dict[int, set[int]] = {k: set() for k in rows}
        for i, row in rows.items():
            for k in row:
                columns[k].add(i)

        def cheapest(i: int) -> tuple[int, int, int]:
            if not rows[i]:
                raise ZeroDivisionError
            k = min(rows[i], key=lambda k: len(columns[k]))
            return (len(rows[i]) - 1) * (len(columns[k]) - 1), i, k

        heap = sorted(map(cheapest, rows))
        while heap and heap[0][0] <= _MOST_UPDATES:
            promised, i, _ = heapq.heappop(heap)
            if i not in rows:
                continue
            cost, _, k = current = cheapest(i)
            if cost > promised:
                heapq.heappush(heap, current)
                continue
            lead = rows.pop(i)
            for j in lead:
                columns[j].remove(i)
            pivot = lead.pop(k)
            multiples = [(other, rows[other].pop(k) / pivot) for other in columns.pop(k)]
            for other, factor in multiples:
                row = rows[other]
                for j, entry in lead.items():
                    if value := row.get(j, 0) - factor * entry:
                        row[j] = value
                        columns[j].add(other)
                    else:
                        del row[j]
                        columns[j].remove(other)
            self._steps.append((i, k, pivot, list(lead.items()), multiples))
            changed = {other for other, _ in multiples}.union(
                *(columns[j] for j in lead if len(columns[j]) < 3)
            )
            for other in changed:
                heapq.heappush(heap, cheapest(other))
            check()
        return rows

    def _through_nucleus(self, nucleus: Any, target: list[Any]) -> tuple[list[Any], Any]:
        if not target:
            return [], 1
        numerators, denominator = nucleus.solve(self._vector(len(target), 1, target)).numer_denom()
        return numerators.entries(), denominator

    def _finish(self, solution: list[Any], scale: Any) -> Quotient:
        numerators, denominator = _quotient(self._vector(1, len(solution), solution))
        return numerators, denominator * int(scale)

    def right(self, target: Matrix) -> Quotient:
        rest = list(map(self._number, target.tolist()))
        for i, _, _, _, multiples in self._steps:
            if rest[i]:
                for other, factor in multiples:
                    rest[other] -= factor * rest[i]
        inner = [rest[i] * scale for i, scale in zip(self._rows, self._scales, strict=True)]
        # Leaving out the nucleus's long denominator spares a long gcd in each operation that follows.
        values, scale = self._through_nucleus(self._nucleus, inner)
        solution: list[Any] = [0] * len(rest)
        for k, value in zip(self._columns, values, strict=True):
            solution[k] = value
        for i, k, pivot, lead, _ in reversed(self._steps):
            solution[k] = (rest[i] * scale - sum(x * solution[j] for j, x in lead if solution[j])) / pivot
        return self._finish(solution, scale)

    def left(self, target: Matrix) -> Quotient:
        rest = list(map(self._number, target.tolist()))
        solution: list[Any] = [0] * len(rest)
        for i, k, pivot, lead, _ in self._steps:
            if rest[k]:
                solution[i] = weight = rest[k] / pivot
                for j, entry in lead:
                    rest[j] -= weight * entry
        values, scale = self._through_nucleus(self._nucleus.transpose(), [rest[k] for k in self._columns])
        for i, value, row_scale in zip(self._rows, values, self._scales, strict=True):
            solution[i] = value * row_scale
        for i, _, _, _, multiples in reversed(self._steps):
            solution[i] = solution[i] * scale - sum(x * solution[j] for j, x in multiples if solution[j])
        return self._finish(solution, scale)
