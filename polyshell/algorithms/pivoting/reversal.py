"""Pivot rules read backward: the children of a dictionary are those whose pivot leads to it.

Each test looks only at the entries that the rule would look at after the pivot, so none pivots.
See `tableau` for the table.
"""

from typing import Any

from polyshell.algorithms.pivoting.pivots import blocking_row, criss_cross, least_positive
from polyshell.algorithms.pivoting.tableau import NONE, Tableau, minor
from polyshell.runtime.compiled import inline, lean

LEXICOGRAPHIC, BLAND, CRISS_CROSS, DUAL_BLAND = range(4)


@inline
def _after(tableau: Tableau, row: int, column: int, j: int, i: int) -> Any:
    """A number with the sign of what `table[j, i]` would be after a pivot in another column than j."""
    entry = minor(tableau.table, tableau.words, j, column, i, row)
    return entry if tableau.table[column, row] > 0 else -entry


@inline
def none_improves(tableau: Tableau, row: int, column: int, limit: int) -> bool:
    """Whether after the pivot no other column with a cobasic row before `limit` raises the objective."""
    table, cobasis = tableau.table, tableau.cobasis
    for j in range(1, len(table)):
        if j != column and cobasis[j] < limit and _after(tableau, row, column, j, table.shape[1] - 1) > 0:
            return False
    return True


@inline
def _none_violated(tableau: Tableau, row: int, column: int, limit: int) -> bool:
    i = 0
    while i < limit and _after(tableau, row, column, 0, i) >= 0:
        i += 1
    return i == limit


@inline
def _reverses_bland(tableau: Tableau, row: int, column: int) -> bool:
    table, cobasis, count = tableau.table, tableau.cobasis, tableau.rows
    if table[column, -1] >= 0 or table[column, row] >= 0 or not _none_violated(tableau, row, column, count):
        return False
    for i in range(cobasis[column]):
        if table[column, i] > 0 and table[0, i] == 0:
            return False
    return none_improves(tableau, row, column, row)


@inline
def _reverses_dual_bland(tableau: Tableau, row: int, column: int) -> bool:
    table, cobasis, count = tableau.table, tableau.cobasis, tableau.rows
    if table[0, row] <= 0 or table[column, row] <= 0 or not none_improves(tableau, row, column, count):
        return False
    for j in range(1, len(table)):
        if cobasis[j] < row and table[j, row] < 0 and table[j, -1] == 0:
            return False
    return _none_violated(tableau, row, column, cobasis[column])


@inline
def _reverses_criss_cross(tableau: Tableau, row: int, column: int) -> bool:
    """The two cases of Proposition 3.2: afterwards the least infeasible index is a row, or a column."""
    table, cobasis = tableau.table, tableau.cobasis
    least = cobasis[column]
    if table[column, row] > 0:
        if table[0, row] <= 0 or (row < least and table[column, -1] > 0):
            return False
        for j in range(1, len(table)):
            if cobasis[j] < row and table[j, row] < 0:
                return False
    else:
        if table[column, row] == 0 or table[column, -1] >= 0:
            return False
        for i in range(least):
            if table[column, i] > 0:
                return False
        least = row
    return none_improves(tableau, row, column, least) and _none_violated(tableau, row, column, least)


@lean
def next_child(tableau: Tableau, rule: int, row: int, column: int) -> tuple[int, int]:
    """The first pivot (row, column) from this one on that leads to a child, or NONE twice."""
    table, count = tableau.table, tableau.rows
    for j in range(column, len(table)):
        first = row if j == column else 0
        if rule == LEXICOGRAPHIC:
            if first == 0 and table[j, -1] < 0:
                i = blocking_row(tableau, j)
                if i != NONE and none_improves(tableau, i, j, i):
                    return i, j
            continue
        for i in range(first, count):
            if rule == CRISS_CROSS:
                leads_back = _reverses_criss_cross(tableau, i, j)
            elif rule == BLAND:
                leads_back = _reverses_bland(tableau, i, j)
            else:
                leads_back = _reverses_dual_bland(tableau, i, j)
            if leads_back:
                return i, j
    return NONE, NONE


@inline
def _dual_bland(tableau: Tableau) -> tuple[int, int]:
    table, cobasis = tableau.table, tableau.cobasis
    row, best = 0, NONE
    while table[0, row] >= 0:
        row += 1
    for j in range(1, len(table)):
        if table[j, row] > 0:
            lead = 1 if best == NONE else minor(table, tableau.words, j, best, table.shape[1] - 1, row)
            if lead > 0 or (lead == 0 and cobasis[j] < cobasis[best]):
                best = j
    return row, best


@lean
def to_parent(tableau: Tableau, rule: int) -> tuple[int, int]:
    """The rule's own pivot (row, column) at a dictionary that is not optimal."""
    table, cobasis, count = tableau.table, tableau.cobasis, tableau.rows
    if rule == CRISS_CROSS:
        return criss_cross(table, cobasis, count)
    if rule == DUAL_BLAND:
        return _dual_bland(tableau)
    column = least_positive(table, cobasis, table.shape[1] - 1)
    return blocking_row(tableau, column), column
