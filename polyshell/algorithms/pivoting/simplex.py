"""The exact simplex and criss-cross methods, on a dictionary whose free columns move no constraint.

Each rule ends after finitely many pivots, however degenerate the problem. `lexicographic` takes
the column of the largest gain and breaks ties in the ratio test by perturbation; `bland` takes
least indices; `criss_cross` takes least indices too, needs no feasible start, and needs a table.
"""

from polyshell.algorithms.pivoting.dictionary import NO_RANKS, AbstractDictionary, Dictionary
from polyshell.algorithms.pivoting.pivots import NONE, criss_cross
from polyshell.runtime.progress import report

DEFAULT_RULE = "lexicographic"
PIVOT_RULES = (DEFAULT_RULE, "bland", "criss_cross")


def _climb(dictionary: AbstractDictionary, goal: int, rule: str) -> int:
    """Raise row `goal` and keep satisfied rows so; a constraint is raised to zero only.

    Returns the column along which the objective is unbounded, or NONE.
    """
    is_constraint = goal < dictionary.count
    rank = NO_RANKS if rule == "bland" else None
    while not (is_constraint and dictionary.slack_sign(goal) >= 0):
        if (column := dictionary.rising_column(goal, rule == "bland")) == NONE:
            break
        if rank is None:
            rank = dictionary.ranks()
        row = dictionary.blocking_row(column, rank)
        if is_constraint:
            if row == NONE or dictionary.vanishes_first(goal, row, column):
                row = goal
            # Rows that become satisfied join the ratio test. The goal has risen, so nothing can cycle.
            if dictionary.slack_sign(row) != 0 and rule != "bland":
                rank = None
        if row == NONE:
            return column
        dictionary.pivot(row, column)
        report(dictionary.pivots)
    return NONE


def _cross(dictionary: AbstractDictionary) -> tuple[int, int]:
    assert isinstance(dictionary, Dictionary)
    while True:
        row, column = criss_cross(dictionary.table, dictionary.cobasis, dictionary.count)
        if NONE in (row, column):
            return row, column
        dictionary.pivot(row, column)
        report(dictionary.pivots)


def make_feasible(dictionary: AbstractDictionary, rule: str = DEFAULT_RULE) -> int:
    """Pivot to a feasible dictionary and return NONE, or return a negative row that no column raises."""
    while (row := dictionary.most_violated()) != NONE:
        _climb(dictionary, row, rule)
        if dictionary.slack_sign(row) < 0:
            return row
    return NONE


def maximize(dictionary: AbstractDictionary, rule: str = DEFAULT_RULE) -> tuple[int, int]:
    """Pivot until the dictionary shows the outcome, as a pair (row, column).

    Both are NONE at an optimum. A row is negative and cannot be raised. A column is one along
    which the objective is unbounded, from a feasible point; if it is free, in either direction.
    """
    free = dictionary.free
    sloping = free[dictionary.row(dictionary.objective)[free] != 0] if len(free) else free
    if rule == "criss_cross" and not len(sloping):
        row, column = _cross(dictionary)
        if column == NONE or dictionary.most_violated() == NONE:
            return row, column
    if (row := make_feasible(dictionary, rule)) != NONE:
        return row, NONE
    return NONE, int(sloping[0]) if len(sloping) else _climb(dictionary, dictionary.objective, rule)
