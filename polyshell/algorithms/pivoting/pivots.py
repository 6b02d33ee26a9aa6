"""The ratio test and the pivot rules, as kernels on a `Tableau`."""

from polyshell.algorithms.pivoting.tableau import NONE, Tableau, is_compiled, minor, pivot, swap_columns
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix
from polyshell.runtime.compiled import inline, lean
from polyshell.runtime.driver import DONE, MORE, OVERFLOW


@inline
def _is_among(row: int, rows: Indices) -> bool:
    k = 0
    while k < len(rows) and rows[k] != row:
        k += 1
    return k < len(rows)


@lean
def approach(tableau: Tableau, target: Indices) -> int:
    """Make one pivot toward the cobasis `target`. With none left, sort the columns and return `DONE`."""
    table, cobasis = tableau.table, tableau.cobasis
    for row in target:
        if not _is_among(row, cobasis):
            column = 0
            while table[column, row] == 0 or _is_among(cobasis[column], target):
                column += 1
            return MORE if pivot(tableau, row, column) else OVERFLOW
    for j in range(len(target)):
        k = j
        while cobasis[k] != target[j]:
            k += 1
        swap_columns(tableau, j, k)
    return DONE


@inline
def _lexicographically_first(tableau: Tableau, column: int, a: int, b: int) -> bool:
    """Whether row a blocks before row b, if they tie until each row i is relaxed by eps ** rank[i]."""
    table, cobasis, rank = tableau.table, tableau.cobasis, tableau.rank
    deciding, first = min(rank[a], rank[b]), rank[b] < rank[a]
    for j in range(1, len(table)):
        if rank[cobasis[j]] < deciding:
            difference = minor(table, tableau.words, j, column, a, b)
            if difference != 0:
                deciding, first = rank[cobasis[j]], difference < 0
    return first


@inline
def blocking_row(tableau: Tableau, column: int) -> int:
    """The ratio test: the satisfied row that first reaches zero as `column` grows, or NONE.

    With an empty `rank` a tie goes to the least row (Bland). Otherwise it is broken lexicographically:
    row i is relaxed by eps ** rank[i]. A feasible dictionary is feasible for that perturbation if
    its cobasic rows have the highest ranks, and these pivots keep it so.
    """
    table, words, best = tableau.table, tableau.words, NONE
    skips, slack, rate = is_compiled() and words is None, 1, 0
    for i in range(tableau.rows):
        # Machine code is quickest if it first asks what few rows pass: a processor guesses that right.
        if skips and table[0, i] * rate < slack * table[column, i]:
            continue
        if table[column, i] < 0 and table[0, i] >= 0:
            lead = 1 if best == NONE else minor(table, words, 0, column, i, best)
            if lead > 0 or (
                lead == 0 and len(tableau.rank) > 0 and _lexicographically_first(tableau, column, i, best)
            ):
                best, slack, rate = i, table[0, i], table[column, i]
    return best


@inline
def least_positive(table: Matrix, cobasis: Indices, row: int) -> int:
    """Bland's choice: of the columns that raise `row`, that of the least cobasic row, or NONE."""
    best = NONE
    for j in range(1, len(table)):
        if table[j, row] > 0 and (best == NONE or cobasis[j] < cobasis[best]):
            best = j
    return best


@lean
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
