"""The guide for large sparse programs: the floating-point simplex method of HiGHS.

Only the final basis of HiGHS is read, and that is checked exactly. A row in one variable becomes a bound.
Programs that differ in their bounds alone share one solver, so each starts where the last one ended.
"""

from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.linear_programs.guide import Guess, Guide
from polyshell.algorithms.linear_programs.highs import Highs
from polyshell.algorithms.linear_programs.scaling import scaled_entries, scaled_objective
from polyshell.algorithms.linear_programs.system import Flags, System
from polyshell.algorithms.pivoting.pivots import NONE
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix
from polyshell.exact.sparse import SparseRows
from polyshell.runtime.attributes import cached_property
from polyshell.runtime.progress import report

_LARGEST_BOUND = 1e18
_NEGLIGIBLE = 1e-11
# A coordinate is minimised with this cost, since HiGHS allows no finer tolerance on the reduced costs, and
# a tiny one of the wrong sign costs several exact solutions.
_MAGNIFIED, _COST_NOISE = 1e3, 1e-9


class _Limits(NamedTuple):
    """The bounds on the variables of HiGHS, and the rows of the system that state them, or NONE."""

    lower: Floats
    upper: Floats
    below: Indices
    above: Indices


class _Shared:
    """The scaled rows that are not bounds, without their constants, and the solvers that hold them."""

    def __init__(self, matrix: SparseRows, start: tuple[Flags, Flags] | None) -> None:
        self.matrix = matrix
        self.last = start
        """Which variables were basic at the end of the last run, and which at their upper bounds."""
        # A solver is taken out while it runs, so neither Ctrl-C nor another thread finds it half changed.
        self.resting: list[Highs] = []

    def take_solver(self, limits: _Limits) -> Highs:
        try:
            solver = self.resting.pop()
        except IndexError:
            solver = Highs(self.matrix, limits.lower, limits.upper)
            if self.last is not None:
                solver.set_basis(*self.last)
        else:
            solver.set_bounds(limits.lower, limits.upper)
        return solver

    def times(self, vector: Floats) -> Any:
        matrix = self.matrix
        return np.bincount(matrix.rows, matrix.values * vector[matrix.columns], len(matrix))

    def combination(self, weights: Floats) -> Any:
        matrix = self.matrix
        return np.bincount(matrix.columns, matrix.values * weights[matrix.rows], matrix.shape[1])


class SparseGuide(Guide):
    """With a `parent`, the system has the parent's general rows in their order, and maybe more after them."""

    def __init__(self, system: System, parent: "SparseGuide | None" = None) -> None:
        self._system, shifts = system, None if parent is None else parent.column_shifts
        floats, self.row_shifts, self.column_shifts = scaled_entries(system, shifts)
        self._floats = floats
        is_general = np.ones(system.count, bool)
        is_general[system.bounds.rows] = False
        self._general = np.flatnonzero(is_general)
        if parent is not None and len(parent._general) == len(self._general):
            self._shared: _Shared = parent._shared
            return
        start = None
        if parent is not None and (last := parent._shared.last) is not None:
            added = np.ones(len(self._general) - len(parent._general), bool)
            start = np.append(last[0], added), np.append(last[1], ~added)
        self._shared = _Shared(floats.take(self._general).take_columns(np.arange(1, system.width)), start)

    def inherited(self, system: System) -> "SparseGuide":
        return SparseGuide(system, self)

    @cached_property
    def _limits(self) -> _Limits:
        return self._limits_for(self._floats.column(0))

    def _limits_for(self, constants: Floats) -> _Limits:
        system, floats, general = self._system, self._floats, self._general
        rows, columns, is_lower = system.bounds
        with np.errstate(all="ignore"):
            levels = -constants[rows] / floats.values[floats.starts[rows + 1] - 1]
        levels = np.clip(np.where(constants[rows] == 0, 0, levels), -_LARGEST_BOUND, _LARGEST_BOUND)
        is_equation, ends = system.is_equation[rows], []
        # Of the bounds on one side, the last in this order is the tightest. An equation wins a tie.
        order = np.argsort(is_equation, kind="stable")
        for sign, is_side in ((1, is_lower), (-1, ~is_lower)):
            side = order[(is_side | is_equation)[order]]
            tightest, sources = np.full(system.width, -np.inf), np.full(system.width, NONE)
            np.maximum.at(tightest, columns[side], sign * levels[side])
            side = side[sign * levels[side] == tightest[columns[side]]]
            sources[columns[side]] = rows[side]
            ends.append((sign * tightest[1:], sources[1:]))
        (lower, below), (upper, above) = ends
        return _Limits(
            np.concatenate([lower, -constants[general]]),
            np.concatenate([upper, np.where(system.is_equation[general], -constants[general], np.inf)]),
            np.concatenate([below, general]),
            np.concatenate([above, general]),
        )

    def guess(self, objective: Matrix) -> Guess:
        return self._solve(self._limits, scaled_objective(objective, self.column_shifts)[1:])

    def guess_again(self, tight: Indices, constants: Floats, weights: Floats) -> Guess:
        floats, count, width = self._floats, self._system.count, self._system.width
        spread = np.bincount(tight, weights, count + width)
        gains: Any = np.bincount(floats.columns, spread[floats.rows] * floats.values, width) + spread[count:]
        return self._solve(self._limits_for(constants), gains[1:])

    def _solve(self, limits: _Limits, gains: Floats) -> Guess:
        shared, count = self._shared, self._system.count
        origin = count + np.arange(self._system.width)
        if (crossed := np.flatnonzero(limits.lower > limits.upper)).size:
            origin[1 + crossed[0]] = limits.below[crossed[0]]
            return Guess(origin, conflict=int(limits.above[crossed[0]]))
        solver = shared.take_solver(limits)
        solver.set_costs(-gains)
        outcome = solver.run()
        if (basic := solver.basic()) is None:
            return Guess(origin)
        guess = self._read(solver, outcome, basic, limits)
        shared.resting.append(solver)
        return guess

    def _read(self, solver: Highs, outcome: str, basic: Indices, limits: _Limits) -> Guess:
        """The guess that the solver's basis stands for."""
        shared, count = self._shared, self._system.count
        is_basic = np.zeros(len(limits.lower), bool)
        is_basic[basic] = True
        point, pressure = solver.point(), solver.reduced_costs()
        if (weights := solver.conflict() if outcome == "Infeasible" else None) is not None:
            pressure = np.append(-shared.combination(weights), weights)
        values = np.append(point, shared.times(point))
        # Of two equal bounds, the one that the variable presses against is the tight one.
        at_upper = np.where(
            (limits.lower == limits.upper) | is_basic,
            pressure < 0,
            limits.upper - values < values - limits.lower,
        )
        shared.last = is_basic, at_upper & (limits.upper < np.inf)
        names = np.where(at_upper, limits.above, limits.below)
        names = np.where(names == NONE, count + 1 + np.arange(len(names)), names)
        tight = np.append(count, names[~is_basic])
        if weights is not None:
            conflict = int(names[np.argmax(np.abs(pressure) * is_basic)])
            return Guess(tight, conflict=conflict if conflict < count else NONE)
        if (ray := solver.ray() if outcome == "Unbounded" else None) is not None:
            speeds = np.abs(np.append(ray, shared.times(ray)))
            return Guess(tight, loose=int(names[np.argmax(speeds * ~is_basic)]))
        return Guess(tight)

    def guess_least(self, first: int) -> Indices | None:
        shared, limits = self._shared, self._limits
        if (limits.lower > limits.upper).any():
            return None
        solver, width = shared.take_solver(limits), self._system.width - 1
        lower, upper = limits.lower.copy(), limits.upper.copy()
        irregular = 1 + np.arange(len(lower)) * 0.6180339887498949 % 1
        column, basic = first - 1, None
        while column < width:
            report(column, width)
            solver.set_bounds(lower, upper)
            solver.set_costs(np.eye(1, width, column)[0] * _MAGNIFIED)
            outcome = solver.run()
            if outcome not in ("Optimal", "Unbounded") or (basic := solver.basic()) is None:
                return None
            point = solver.point()
            values = np.append(point, shared.times(point))
            at_upper, is_open = upper - values < values - lower, lower < upper
            is_open[basic] = False
            if outcome == "Optimal":
                # A variable that would raise this coordinate stays where it is from now on.
                held = (
                    is_open
                    & (np.abs(solver.reduced_costs()) > _COST_NOISE)
                    & np.isfinite(np.minimum(-lower, upper))
                )
                lower[held] = upper[held] = np.where(at_upper, upper, lower)[held]
                is_open &= ~held
            # The next coordinate that needs a run moves along the face, and is not at its lower bound.
            speeds = irregular * is_open
            speeds[basic] = solver.solve_with_basis(shared.times(speeds[:width]) + speeds[width:])
            at_lower = is_open & ~at_upper & np.isfinite(lower)
            later = np.flatnonzero(((np.abs(speeds) > _NEGLIGIBLE) & ~at_lower)[column + 1 : width])
            passed, column = column + 1, column + 1 + int(later[0]) if len(later) else width
            settled = passed + np.flatnonzero(at_lower[passed:column])
            upper[settled] = lower[settled]
        if basic is None:
            return None
        tight = self._read(solver, "Optimal", basic, limits).tight
        shared.resting.append(solver)
        return tight
