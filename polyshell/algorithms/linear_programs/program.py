"""A system of constraints, prepared for many linear programs.

A guide proposes a basis in floating point. The basis is accepted if an error bound proves it, or
else if exact solutions of its square system do. A basis that is nearly right goes back to the
guide with its faults magnified. If that fails too, exact pivots go on from it. So a wrong guide
costs time, and never changes a status or a value.
"""

from typing import Any

import numpy as np

from polyshell.algorithms.linear_programs.basis import Basis
from polyshell.algorithms.linear_programs.filtered_basis import FilteredBasis
from polyshell.algorithms.linear_programs.guide import DenseGuide, Guess, Guide
from polyshell.algorithms.linear_programs.scaling import split
from polyshell.algorithms.linear_programs.small_tables import inherited_table, is_small, small_table
from polyshell.algorithms.linear_programs.sparse_guide import SparseGuide
from polyshell.algorithms.linear_programs.system import Flags, System
from polyshell.algorithms.pivoting.dictionary import AbstractDictionary, Dictionary
from polyshell.algorithms.pivoting.lp import Solution, outcome, take_up
from polyshell.algorithms.pivoting.pivots import NONE
from polyshell.algorithms.pivoting.simplex import DEFAULT_RULE
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.linear import independent_columns, independent_rows
from polyshell.exact.matrix import Matrix, height, is_rational, narrow, product, stack, zeros
from polyshell.exact.sparse import SparseRows
from polyshell.runtime.attributes import cached_property

Range = tuple[Any, Any]
"""The least and the greatest value, None where there is none."""

_REFINEMENTS = 4
# A program tries a small table once this many guesses have needed exact solutions of some size.
_UNPROVED_FOR_A_TABLE, _TABLE_FROM_WIDTH = 2, 16
_SHORT = 1 << 16
# From this width times the bits of an entry, solving for a row is quicker than updating a table.
_REVISED_FROM_BITS = 600


class Program:
    """Constraints that are asked many questions. Each question starts where the last one ended.

    An objective is a matrix of one row (c0, c...), which means c0 + c.x. The rows are numbered:
    the inequalities, then the equations, then those that `restricted` added. A program never
    changes its meaning, and threads may share it.

    >>> rows = np.array([[0, 1, 0], [0, 0, 1], [4, -1, -2]])
    >>> triangle = Program(Description(rows, rows[:0]))
    >>> best = triangle.maximize(np.array([[0, 1, 3]]))
    >>> best.status, best.value, best.point.tolist()
    ('optimal', 6, [[1, 0, 2]])
    >>> triangle.restricted(np.array([[1, 0, -1]])).maximize(np.array([[0, 1, 3]])).value
    5
    """

    def __init__(self, constraints: Description | System, guide: Guide | None = None) -> None:
        if isinstance(constraints, Description):
            rows = stack(*constraints) if len(constraints.linear) else constraints.rows
            constraints = System(rows, np.arange(len(rows)) >= len(constraints.rows))
        self.system, self.width = constraints, constraints.width
        self._guide = guide
        # The table is taken out while it is used, like the state of a guide.
        self._tables: list[Dictionary] = []
        self._unproved = 0
        self._latest: tuple[Matrix, Solution] | None = None

    @property
    def guide(self) -> Guide:
        if self._guide is None:
            system = self.system
            self._guide = SparseGuide(system) if system.is_large_and_sparse else DenseGuide.of(system)
        return self._guide

    def _child(self, system: System) -> "Program":
        # Sparse programs share a solver, so each of many children starts where the last one ended.
        guide = self.guide if self.system.is_large_and_sparse else self._guide
        is_suited = guide is not None and system.is_large_and_sparse == self.system.is_large_and_sparse
        child = Program(system, guide.inherited(system) if guide and is_suited else None)
        child._unproved = self._unproved
        if (table := self._take_table()) is not None:
            child._keep_table(inherited_table(table, self.system, system))
            self._keep_table(table)
        return child

    def _take_table(self) -> Dictionary | None:
        try:
            return self._tables.pop()
        except IndexError:
            return None

    def _keep_table(self, table: Dictionary | None) -> None:
        if table is not None and is_small(table):
            self._tables.append(table)

    def restricted(self, rows: Matrix | None = None, linear: Matrix | None = None) -> "Program":
        """The program with more inequalities and equations, such as tighter bounds. It starts warm."""
        rows, linear = (zeros(0, self.width) if part is None else part for part in (rows, linear))
        flags = np.arange(len(rows) + len(linear)) >= len(rows)
        child = self._child(self.system.with_rows(added := stack(rows, linear), flags))
        if (latest := self._latest) is not None and latest[1].status == "optimal":
            child._keep_optimum(*latest, added, flags)
        return child

    def _keep_optimum(self, objective: Matrix, best: Solution, added: Matrix, is_equation: Flags) -> None:
        """A parent's optimum stands if it satisfies the added rows, as it does after most knock-outs."""
        assert best.point is not None and isinstance(best.dictionary, Basis)
        if System(added, is_equation).is_obeyed_by(product(added, best.point.T)[:, 0]):
            tight, count = best.dictionary.tight, best.dictionary.count
            kept = Solution(Basis(self.system, tight + len(added) * (tight >= count), objective))
            kept.value, kept.point = best.value, best.point
            self._latest = objective, kept

    def with_other_bounds(self, rows: SparseRows, linear: SparseRows) -> "Program":
        """The program of these rows, which are its own in their order, apart from bounds. It starts warm."""
        system = System(rows.stacked(linear), np.arange(len(rows) + len(linear)) >= len(rows))
        return Program(system, self.guide.inherited(system) if self.system.is_large_and_sparse else None)

    def face(self, indices: Indices) -> "Program":
        """The program in which these rows are equations. The `support` of an optimum gives its face."""
        return self._child(self.system.with_equations(indices))

    def maximize(self, objective: Matrix) -> Solution:
        if (
            objective.dtype != object
            and height(objective) < _SHORT
            and (table := self._take_table()) is not None
        ):
            best = outcome(table, objective)
            self._keep_table(table)
            return best
        if self.system.is_large_and_sparse:
            # The value and the point of one objective are two questions.
            if (latest := self._latest) is None or not np.array_equal(latest[0], objective):
                self._latest = latest = objective, self._settled(self.guide.guess(objective), objective)
            return latest[1]
        guess = self.guide.guess(objective)
        self._unproved += not guess.is_proved
        if (
            not guess.is_proved
            and self._unproved == _UNPROVED_FOR_A_TABLE
            and self.width >= _TABLE_FROM_WIDTH
        ):
            self._keep_table(small_table(self.system, np.flatnonzero(self.system.is_equation), guess.tight))
        return self._settled(guess, objective)

    def feasible_basis(self, tight: Indices) -> Solution | None:
        """The solution for the objective zero at these rows, if they are a basis with a feasible point."""
        try:
            return confirmed(Basis(self.system, tight, zeros(1, self.width)), Guess(tight))
        except ZeroDivisionError:
            return None

    def _settled(self, guess: Guess, objective: Matrix) -> Solution:
        for attempts_left in reversed(range(_REFINEMENTS + 1)):
            basis = Basis(self.system, guess.tight, objective)
            try:
                if (solution := confirmed(basis, guess)) is not None:
                    return solution
                if not attempts_left or guess.conflict != NONE or guess.loose != NONE:
                    # Exact pivots need a regular basis, and a wrong claim may be refuted without solving.
                    basis.column(0)
                    break
                guess = self.guide.refine(basis)
            except ZeroDivisionError:
                basis = self._repaired(guess.tight, objective)
                break
            if np.array_equal(guess.tight, basis.tight) and guess.conflict == guess.loose == NONE:
                break
        return self._pivot_on(basis, objective, DEFAULT_RULE)

    def by_pivots(self, objective: Matrix, rule: str = DEFAULT_RULE) -> Solution:
        """Maximise by an exact pivot rule from the origin, so that all of the solution can be repeated."""
        return self._pivot_on(self._at_origin(objective, rule), objective, rule)

    def _at_origin(self, objective: Matrix, rule: str) -> AbstractDictionary:
        rows = self.system.rows
        if rule != "criss_cross" and len(rows) and is_rational(rows):
            bits = np.median(split(rows)[1][:, 1:].max(axis=1, initial=0))
            if self.width * bits >= _REVISED_FROM_BITS and not self.system.is_sparse:
                return FilteredBasis.at_origin(self.system, objective)
        return Dictionary.at_origin(rows)

    def _repaired(self, tight: Indices, objective: Matrix) -> Basis:
        """A basis with as many of these dependent rows as it can have."""
        candidates = np.append(tight, self.system.count + np.arange(self.width))
        return Basis(self.system, candidates[independent_rows(self.system.take(candidates))], objective)

    def _pivot_on(self, dictionary: AbstractDictionary, objective: Matrix, rule: str) -> Solution:
        is_equation = self.system.is_equation
        pending = np.flatnonzero(is_equation)
        if isinstance(dictionary, Basis):
            pending = np.setdiff1d(pending, dictionary.tight)
        clash = take_up(dictionary, pending, np.flatnonzero(~is_equation))
        return outcome(dictionary, objective, rule) if clash == NONE else Solution(dictionary, clash)

    @cached_property
    def solution(self) -> Solution:
        """A solution for the objective zero: a feasible `point`, or the `support` of a contradiction."""
        constants, objective = self.system.constants, zeros(1, self.width)
        if np.where(self.system.is_equation, constants == 0, constants >= 0).all():
            return Solution(Basis.at_origin(self.system, objective))
        return self.maximize(objective)

    @property
    def is_feasible(self) -> bool:
        return self.solution.status != "infeasible"

    @cached_property
    def _signs_of_bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """For each coordinate, whether a row in it alone bounds it from below, and from above."""
        rows, columns, is_lower = self.system.bounds
        both = self.system.is_equation[rows]
        below, above = (np.bincount(columns, both | side, self.width) > 0 for side in (is_lower, ~is_lower))
        return below[1:], above[1:]

    @cached_property
    def line_coordinates(self) -> Indices:
        """The last non-zero homogeneous coordinate of each line in an echelon basis of the lines."""
        unbounded = 1 + np.flatnonzero(~np.logical_or(*self._signs_of_bounds))
        if not len(unbounded) or not self.system.count:
            return unbounded
        return np.delete(unbounded, independent_columns(narrow(self.system.take_columns(unbounded))))

    @cached_property
    def is_bounded(self) -> bool:
        """Without a line, the solutions are bounded exactly if the sum of all slacks is."""
        if np.logical_and(*self._signs_of_bounds).all():
            return True
        best = self.maximize(self.system.total(~self.system.is_equation))
        if best.status != "optimal":
            return best.status == "infeasible"
        return not (len(best.dictionary.free) and len(self.line_coordinates))

    def range_of(self, form: Matrix) -> Range:
        """The range of an objective over the solutions, of which there is at least one."""
        low, high = self.maximize(-form).value, self.maximize(form).value
        return None if low is None else -low, high


def confirmed(basis: Basis, guess: Guess) -> Solution | None:
    """The solution that a guess claims, if its basis shows it. Raises ZeroDivisionError if it is no basis."""
    column = NONE
    if guess.loose != NONE:
        if guess.loose not in basis.cobasis[1:]:
            return None
        column = int(np.argmax(basis.cobasis == guess.loose))
    if guess.is_proved:
        return Solution(basis, guess.conflict, column, is_strict=not basis.is_level)
    is_equation, obeys = basis.system.is_equation, basis.system.is_obeyed_by
    if guess.conflict != NONE:
        entries = basis.row(guess.conflict)
        entries = -entries if is_equation[guess.conflict] and entries[0] > 0 else entries
        return Solution(basis, guess.conflict) if entries[0] < 0 and basis.cannot_rise(entries) else None
    if not obeys(basis.column(0)):
        return None
    if column == NONE:
        return Solution(basis) if basis.is_level or basis.cannot_rise(basis.row(basis.objective)) else None
    gain = basis.row(basis.objective)[column]
    is_ray = gain != 0 and obeys(basis.column(column) if gain > 0 else -basis.column(column))
    return Solution(basis, column=column) if is_ray else None
