"""Exact dictionaries in machine integers, for degenerate programs whose minors are all small.

No error bound settles such a program, and a pivot of its table is far quicker than an exact solution.
The input that needs it is a run of optimal points over small integers, such as the support points of the
entropy cone of six variables, which take five times as long without it.

Each function gives up, with None, once the table has left machine integers.
"""

import numpy as np

from polyshell.algorithms.linear_programs.system import System
from polyshell.algorithms.pivoting.dictionary import Dictionary
from polyshell.exact.family import Indices
from polyshell.exact.matrix import height

_MOST_ENTRIES = 500_000
# The minors of a wide system with larger coefficients leave machine integers after a few pivots.
_LARGEST_SPARSE_ENTRY = 16


def is_small(table: Dictionary) -> bool:
    return table.table.dtype != object


def _holding(table: Dictionary, equations: Indices, entering: Indices) -> Dictionary | None:
    for row in equations.tolist():
        if not is_small(table) or not table.hold(row):
            return None
    for rows in (entering, np.arange(table.count)):
        for column in table.free.tolist():
            if not is_small(table):
                return None
            table.enter(rows, np.array([column]))
    return table if is_small(table) else None


def small_table(system: System, equations: Indices, tight: Indices) -> Dictionary | None:
    """A table in which these equations are held, and the `tight` rows are cobasic as far as they can be."""
    if system.width * (system.count + system.width) > _MOST_ENTRIES or system.rows.dtype == object:
        return None
    if system.is_sparse and height(system.rows[:, 1:]) > _LARGEST_SPARSE_ENTRY:
        return None
    return _holding(Dictionary.at_origin(system.rows), equations, tight[tight < system.count])


def inherited_table(table: Dictionary, before: System, system: System) -> Dictionary | None:
    """A copy of a table, for a system with more rows or more equations."""
    if system.rows.dtype == object:
        return None
    table = table.copy()
    for row in system.rows[before.count :]:
        table.add(row)
    is_new = system.is_equation.copy()
    is_new[: before.count] &= ~before.is_equation
    return _holding(table, np.flatnonzero(is_new), np.zeros(0, np.int64))
