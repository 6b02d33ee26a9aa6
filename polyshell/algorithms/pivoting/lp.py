"""Exact linear programming over a `Description` of constraints."""

from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.hull.cone import Description
from polyshell.algorithms.pivoting.dictionary import Dictionary
from polyshell.algorithms.pivoting.pivots import NONE
from polyshell.algorithms.pivoting.simplex import make_feasible, maximize
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, narrow, primitive, stack
from polyshell.exact.numbers import ratio


class Solution(NamedTuple):
    """`status` is "optimal", "unbounded" or "infeasible". Points and rays are homogeneous, of one row.

    `point` is feasible, and a vertex if there is one. `support` lists independent inequalities that,
    with the equations, imply the bound `value` or a contradiction.
    """

    status: str
    value: Any = None
    point: Matrix | None = None
    ray: Matrix | None = None
    support: Indices | None = None


def start(constraints: Description) -> Dictionary | None:
    """A dictionary, maybe infeasible, whose first rows are the inequalities; None if the equations clash.

    Its free columns are the lines, and its point is zero in their last non-zero coordinates.
    """
    rows, linear = constraints
    dictionary = Dictionary.at_origin(stack(rows, linear))
    if not all(dictionary.hold(row) for row in range(len(rows), dictionary.count)):
        return None
    dictionary.enter(np.arange(len(rows)))
    return dictionary


def feasible_dictionary(constraints: Description) -> Dictionary | None:
    """Like `start`, but feasible; None if there is no solution."""
    dictionary = start(constraints)
    return dictionary if dictionary is not None and make_feasible(dictionary) == NONE else None


def direction(dictionary: Dictionary, column: int) -> Matrix:
    """The point (column 0) or the direction of a column, as a primitive matrix of one row."""
    return primitive(narrow(dictionary.coordinates[column : column + 1]))


def outcome(dictionary: Dictionary, objective: Matrix, rule: str = "lexicographic") -> Solution:
    """Maximise from wherever the dictionary stands, and leave it at the end."""
    dictionary.set_objective(objective)
    row, column = maximize(dictionary, rule)
    table, cobasis = dictionary.table, dictionary.cobasis[1:]
    if row != NONE:
        return Solution("infeasible", support=np.append(cobasis[table[1:, row] != 0], row))
    point = direction(dictionary, 0)
    if column != NONE:
        ray = direction(dictionary, column)
        return Solution("unbounded", point=point, ray=ray if table[column, -1] > 0 else -ray)
    value = ratio(table[0, -1:].tolist()[0], dictionary.determinant)
    return Solution("optimal", value, point, support=cobasis[table[1:, -1] != 0])


def solve(constraints: Description, objective: Matrix, rule: str = "lexicographic") -> Solution:
    """Maximise c0 + c.x, given as the row (c0, c...), by one of `simplex.PIVOT_RULES`."""
    dictionary = start(constraints)
    if dictionary is None:
        return Solution("infeasible", support=np.zeros(0, np.int64))
    return outcome(dictionary, objective, rule)


def is_bounded(dictionary: Dictionary) -> bool:
    """Whether the solutions of a feasible dictionary are: its cobasic slacks are coordinates, all >= 0."""
    dictionary.table[0, -1], dictionary.table[1:, -1] = 0, dictionary.determinant
    return not len(dictionary.free) and maximize(dictionary) == (NONE, NONE)
