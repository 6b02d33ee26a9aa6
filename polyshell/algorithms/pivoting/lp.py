"""Linear programming by exact pivots alone. `linear_programs` builds the quick way on top of this."""

from typing import Any

import numpy as np

from polyshell.algorithms.pivoting.dictionary import AbstractDictionary, Dictionary
from polyshell.algorithms.pivoting.pivots import NONE
from polyshell.algorithms.pivoting.simplex import DEFAULT_RULE, make_feasible, maximize
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, stack
from polyshell.runtime.attributes import cached_property


class Solution:
    """The outcome that a final dictionary shows. Each part is worked out when it is first read.

    `status` is "infeasible" if a `row` is given, "unbounded" if a `column` is, and else "optimal".
    A part that does not apply is None. Points and rays are homogeneous matrices of one row.
    Only `status` and `value` are canonical: the other parts depend on the way to the dictionary.
    `is_strict` promises that no entry is zero in the row that proves an optimum or a contradiction.
    """

    def __init__(
        self, dictionary: AbstractDictionary, row: int = NONE, column: int = NONE, is_strict: bool = False
    ) -> None:
        self.dictionary, self.row, self.column, self.is_strict = dictionary, row, column, is_strict
        self.status = "infeasible" if row != NONE else "optimal" if column == NONE else "unbounded"

    @cached_property
    def value(self) -> Any:
        return self.dictionary.value if self.status == "optimal" else None

    @cached_property
    def point(self) -> Matrix | None:
        """A feasible point, which attains `value`. Exact pivots give a vertex if there is one."""
        return None if self.status == "infeasible" else self.dictionary.direction(0)

    @cached_property
    def ray(self) -> Matrix | None:
        """A direction of the polyhedron along which the objective grows."""
        if self.status != "unbounded":
            return None
        ray = self.dictionary.direction(self.column)
        return ray if self.dictionary.row(self.dictionary.objective)[self.column] > 0 else -ray

    @cached_property
    def support(self) -> Indices | None:
        """Independent rows that, with the equations, imply the bound `value`.

        If there is no solution, these are followed by one more row that contradicts them.
        """
        if self.status == "unbounded":
            return None
        dictionary, used = self.dictionary, self.dictionary.cobasis[1:]
        if not self.is_strict:
            used = used[dictionary.row(dictionary.objective if self.row == NONE else self.row)[1:] != 0]
        return used if self.row == NONE else np.append(used, self.row)


def take_up(dictionary: AbstractDictionary, equations: Indices, inequalities: Indices) -> int:
    """Hold the equations, and pivot until no free column moves a constraint.

    Returns an equation that contradicts the others, or NONE. From the origin, the free columns
    that remain are the lines, and the point is zero in their last non-zero coordinates.
    """
    for row in equations.tolist():
        if not dictionary.hold(row):
            return row
    dictionary.enter(inequalities)
    return NONE


def _at_origin(constraints: Description) -> tuple[Dictionary, int]:
    dictionary = Dictionary.at_origin(stack(*constraints))
    split = len(constraints.rows)
    return dictionary, take_up(dictionary, np.arange(split, dictionary.count), np.arange(split))


def start(constraints: Description) -> Dictionary | None:
    """A dictionary, maybe infeasible, whose first rows are the inequalities; None if the equations clash."""
    dictionary, clash = _at_origin(constraints)
    return dictionary if clash == NONE else None


def feasible_dictionary(constraints: Description) -> Dictionary | None:
    """Like `start`, but feasible; None if there is no solution."""
    dictionary = start(constraints)
    return dictionary if dictionary is not None and make_feasible(dictionary) == NONE else None


def outcome(dictionary: AbstractDictionary, objective: Matrix, rule: str = DEFAULT_RULE) -> Solution:
    """Maximise from wherever the dictionary stands, and leave it at the end."""
    dictionary.set_objective(objective)
    row, column = maximize(dictionary, rule)
    return Solution(dictionary.copy(), row, column)


def solve(constraints: Description, objective: Matrix, rule: str = DEFAULT_RULE) -> Solution:
    """Maximise c0 + c.x, given as the row (c0, c...), by one of `simplex.PIVOT_RULES`."""
    dictionary, clash = _at_origin(constraints)
    return outcome(dictionary, objective, rule) if clash == NONE else Solution(dictionary, clash)
