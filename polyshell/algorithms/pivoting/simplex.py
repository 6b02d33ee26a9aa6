"""The simplex and criss-cross methods on a `Dictionary` whose free columns move no constraint.

Each rule ends after finitely many pivots, however degenerate the problem. `lexicographic` takes
the column of the largest gain and breaks ties in the ratio test by perturbation; `bland` takes
least indices; `criss_cross` takes least indices too, and needs no feasible start.
"""

import numpy as np

from polyshell.algorithms.pivoting.dictionary import BLAND, Dictionary
from polyshell.algorithms.pivoting.pivots import NONE, criss_cross, least_positive
from polyshell.progress import report

PIVOT_RULES = ("lexicographic", "bland", "criss_cross")


def _climb(dictionary: Dictionary, goal: int, rule: str) -> int:
    """Raise row `goal` and keep satisfied rows so; a constraint is raised to zero only.

    Returns the column along which the objective is unbounded, or NONE.
    """
    is_constraint = goal < dictionary.count
    rank = BLAND if rule == "bland" else None
    while len(dictionary.table) > 1 and not (is_constraint and dictionary.table[0, goal] >= 0):
        table = dictionary.table
        if rule == "bland":
            column = least_positive(table, dictionary.cobasis, goal)
        else:
            column = 1 + int(np.argmax(table[1:, goal]))
        if column == NONE or table[column, goal] <= 0:
            break
        if rank is None:
            rank = dictionary.ranks()
        row = dictionary.blocking_row(column, rank)
        if is_constraint:
            if row == NONE or table[0, goal] * table[column, row] <= table[0, row] * table[column, goal]:
                row = goal
            # Rows that become satisfied join the ratio test. The goal has risen, so nothing can cycle.
            if table[0, row] != 0 and rule != "bland":
                rank = None
        if row == NONE:
            return column
        dictionary.pivot(row, column)
        report(dictionary.pivots)
    return NONE


def _cross(dictionary: Dictionary) -> tuple[int, int]:
    while True:
        row, column = criss_cross(dictionary.table, dictionary.cobasis, dictionary.count)
        if NONE in (row, column):
            return row, column
        dictionary.pivot(row, column)
        report(dictionary.pivots)


def make_feasible(dictionary: Dictionary, rule: str = "lexicographic") -> int:
    """Pivot to a feasible dictionary and return NONE, or return a negative row that no column raises."""
    while (row := dictionary.most_violated()) != NONE:
        _climb(dictionary, row, rule)
        if dictionary.table[0, row] < 0:
            return row
    return NONE


def maximize(dictionary: Dictionary, rule: str = "lexicographic") -> tuple[int, int]:
    """Pivot until the dictionary shows the outcome, as a pair (row, column).

    Both are NONE at an optimum. A row is negative and cannot be raised. A column is one along
    which the objective is unbounded, from a feasible point; if it is free, in either direction.
    """
    if rule == "criss_cross" and not (dictionary.table[dictionary.free, -1] != 0).any():
        row, column = _cross(dictionary)
        if column == NONE or dictionary.most_violated() == NONE:
            return row, column
    if (row := make_feasible(dictionary, rule)) != NONE:
        return row, NONE
    for column in dictionary.free.tolist():
        if dictionary.table[column, -1] != 0:
            return NONE, column
    return NONE, _climb(dictionary, dictionary.objective, rule)
