"""The kernels on a dictionary's table: the pivot, the ratio test and the pivot rules.

`table[j, i]` is the coefficient of column j in row i, times the positive determinant. Column 0 is
the constant; column j stands for the cobasic row `cobasis[j]`. Rows never move: a cobasic row is
the determinant times a unit vector. The first `count` rows must stay non-negative, and the last
row is the objective, which is maximised.

Every entry is a minor of the input, so each division is exact. A kernel may be given an int64
table only while it is *safe*: all entries are below `SAFE` in size, so that no a*b - c*d can wrap.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from polyshell.exact.compiled import Kernel, inline, kernel
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, height

SAFE = 1 << 31
NONE = -1


class _Vectorised(Kernel):
    """Whole-array operations when plain, where they are far quicker than the loops that compile best."""

    def __init__(self, whole: Callable[..., Any], loops: Kernel) -> None:
        super().__init__(whole)
        self._loops = loops

    def native(self) -> Any:
        self._dispatcher = self._loops.native()
        return self._dispatcher


def _eliminate_whole(table: Matrix, row: int, column: int, determinant: Any) -> bool:
    lead, factors = table[column], table[:, row].copy()
    size, factors[column] = factors[column], 0
    changed = np.flatnonzero(factors != 0 if size == determinant else np.arange(len(table)) != column)
    block = table[changed] * size - factors[changed, None] * lead
    table[changed] = block = block if determinant == 1 else block // determinant
    return table.dtype == object or height(block) < SAFE


@kernel
def _eliminate_in_loops(table: Matrix, row: int, column: int, determinant: int) -> bool:
    # An exact division is a shift and a product with the inverse of the odd part modulo 2**64.
    shift = 0
    while not determinant >> shift & 1:
        shift += 1
    odd = inverse = np.uint64(determinant >> shift)
    while odd * inverse != np.uint64(1):
        inverse *= np.uint64(2) - odd * inverse
    size, sizes = table[column, row], 0
    for j in range(len(table)):
        factor = table[j, row]
        if j != column and (factor != 0 or size != determinant):
            for i in range(table.shape[1]):
                entry = np.int64(
                    np.uint64((table[j, i] * size - factor * table[column, i]) >> shift) * inverse
                )
                table[j, i] = entry
                sizes |= int(abs(entry))
    return sizes < SAFE


_eliminate = _Vectorised(_eliminate_whole, _eliminate_in_loops)


def _negate_whole(table: Matrix, column: int) -> None:
    table[column] = -table[column]


@inline
def _negate_in_loops(table: Matrix, column: int) -> None:
    for i in range(table.shape[1]):
        table[column, i] = -table[column, i]


_negate = _Vectorised(_negate_whole, _negate_in_loops)


@kernel
def pivot(table: Matrix, cobasis: Indices, row: int, column: int) -> bool:
    """Make `row` cobasic in `column`. The table is exact afterwards; returns whether it is still safe.

    Pivoting on the old `cobasis[column]` in the same column undoes it.
    """
    determinant = table[column, cobasis[column]]
    if table[column, row] < 0:
        _negate(table, column)
    cobasis[column] = row
    return _eliminate(table, row, column, determinant)


@kernel
def exchange(table: Matrix, cobasis: Indices, row: int, column: int) -> None:
    """`pivot` for a search that, on OverflowError, runs its slice again on Python's integers."""
    if not pivot(table, cobasis, row, column):
        raise OverflowError


@inline
def _lexicographically_first(
    table: Matrix, rank: Indices, cobasis: Indices, column: int, a: int, b: int
) -> bool:
    """Whether row a blocks before row b, if they tie until each row i is relaxed by eps ** rank[i]."""
    deciding, first = min(rank[a], rank[b]), rank[b] < rank[a]
    for j in range(1, len(table)):
        if rank[cobasis[j]] < deciding:
            difference = table[j, a] * table[column, b] - table[j, b] * table[column, a]
            if difference != 0:
                deciding, first = rank[cobasis[j]], difference < 0
    return first


@inline
def blocking_row(table: Matrix, cobasis: Indices, count: int, column: int, rank: Indices) -> int:
    """The ratio test: the satisfied row that first reaches zero as `column` grows, or NONE.

    With an empty `rank` a tie goes to the least row (Bland). Otherwise it is broken lexicographically:
    row i is relaxed by eps ** rank[i]. A feasible dictionary is feasible for that perturbation if
    its cobasic rows have the highest ranks, and these pivots keep it so.
    """
    best = NONE
    for i in range(count):
        if table[column, i] < 0 and table[0, i] >= 0:
            if best == NONE:
                best = i
                continue
            lead = table[0, i] * table[column, best] - table[0, best] * table[column, i]
            if lead > 0 or (
                lead == 0
                and len(rank) > 0
                and _lexicographically_first(table, rank, cobasis, column, i, best)
            ):
                best = i
    return best


@inline
def least_positive(table: Matrix, cobasis: Indices, row: int) -> int:
    """Bland's choice: of the columns that raise `row`, that of the least cobasic row, or NONE."""
    best = NONE
    for j in range(1, len(table)):
        if table[j, row] > 0 and (best == NONE or cobasis[j] < cobasis[best]):
            best = j
    return best


@kernel
def criss_cross(table: Matrix, cobasis: Indices, count: int) -> tuple[int, int]:
    """The least-index criss-cross pivot (row, column), from any dictionary.

    Both are NONE at an optimum. A row alone cannot be satisfied; a column alone is an improving ray.
    """
    column = least_positive(table, cobasis, table.shape[1] - 1)
    for i in range(count if column == NONE else cobasis[column]):
        if table[0, i] < 0:
            return i, least_positive(table, cobasis, i)
    if column != NONE:
        for i in range(count):
            if table[column, i] < 0:
                return i, column
    return NONE, column


@inline
def is_least_basis(table: Matrix, cobasis: Indices, count: int) -> bool:
    """Whether the basis is the lexicographically least of its point. Each point has one such."""
    for i in range(count):
        if table[0, i] == 0:
            for j in range(1, len(table)):
                if cobasis[j] < i and table[j, i] != 0:
                    return False
    return True
