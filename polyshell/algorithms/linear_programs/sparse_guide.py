"""The guide for large sparse programs: the floating-point simplex method of HiGHS.

Nothing that HiGHS says is believed. Only its final basis is read, and that is checked exactly.
"""

from typing import Any

import numpy as np

from polyshell.algorithms.linear_programs.guide import Guess, Guide
from polyshell.algorithms.linear_programs.scaling import scaled_entries, scaled_objective
from polyshell.algorithms.linear_programs.system import System
from polyshell.algorithms.pivoting.pivots import NONE
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix
from polyshell.runtime.progress import library, report
from polyshell.runtime.threads import Task, spawn

_LARGEST_BOUND = 1e18
_OPTIONS = {
    "output_flag": False,
    "solver": "simplex",
    # Presolving leaves no basis behind unless there is an optimum.
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}


class SparseGuide(Guide):
    """An inequality in one variable becomes a bound of HiGHS, and every other row one of its rows."""

    def __init__(self, system: System, start: Indices | None = None) -> None:
        self._system, self._start = system, start
        entries, self.row_shifts, self.column_shifts = scaled_entries(system)
        is_constant = entries.columns == 0
        self._constants: Any = np.bincount(
            entries.rows[is_constant], entries.values[is_constant], system.count
        )
        rows, columns, values = (part[~is_constant] for part in entries[:3])
        self._entries = rows, columns - 1, values
        is_bound = (np.bincount(rows[values != 0], minlength=system.count) == 1) & ~system.is_equation
        self._general = np.flatnonzero(~is_bound)
        self._bounds = tuple(part[is_bound[rows] & (values != 0)] for part in self._entries)
        self._matrix = tuple(part[~is_bound[rows]] for part in self._entries)

    def inherited(self, system: System) -> "SparseGuide":
        start, count = self._start, self._system.count
        return SparseGuide(
            system, None if start is None else start + (start >= count) * (system.count - count)
        )

    def guess(self, objective: Matrix) -> Guess:
        return self._solve(self._constants, scaled_objective(objective, self.column_shifts)[1:])

    def guess_again(self, tight: Indices, constants: Floats, weights: Floats) -> Guess:
        (rows, columns, values), count, width = self._entries, self._system.count, self._system.width
        spread: Any = np.bincount(tight, weights, count + width)
        return self._solve(
            constants, np.bincount(columns, spread[rows] * values, width - 1) + spread[count + 1 :]
        )

    def _tightest(self, constants: Floats, sign: int) -> tuple[Floats, Indices]:
        """For each variable, the best lower bound on `sign` times it, and the row that says so or NONE."""
        rows, columns, values = (part[sign * self._bounds[2] > 0] for part in self._bounds)
        with np.errstate(all="ignore"):
            limits = np.clip(-constants[rows] / np.abs(values), -_LARGEST_BOUND, _LARGEST_BOUND)
        order = np.lexsort((-limits, columns))
        best = order[np.unique(columns[order], return_index=True)[1]]
        bounds, sources = np.full(self._system.width - 1, -np.inf), np.full(self._system.width - 1, NONE)
        bounds[columns[best]], sources[columns[best]] = limits[best], rows[best]
        return bounds, sources

    def _model(self, constants: Floats, gains: Floats, lower: Floats, upper: Floats) -> Any:
        highspy, (rows, columns, values), general = library("highspy"), self._matrix, self._general
        solver, model = highspy.Highs(), highspy.HighsLp()
        for name, value in _OPTIONS.items():
            solver.setOptionValue(name, value)
        solver.setOptionValue("simplex_iteration_limit", 50 * (len(general) + len(gains)))
        model.num_col_, model.num_row_ = len(gains), len(general)
        model.col_cost_, model.col_lower_, model.col_upper_ = -gains, lower, upper
        model.row_lower_ = -constants[general]
        model.row_upper_ = np.where(self._system.is_equation[general], -constants[general], np.inf)
        matrix = model.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_ = np.append(np.searchsorted(rows, general), len(rows))
        matrix.index_, matrix.value_ = columns, values
        solver.passModel(model)
        return solver

    def _warm_up(self, solver: Any, start: Indices) -> None:
        highspy, (rows, columns, values), count = library("highspy"), self._bounds, self._system.count
        status, basis = highspy.HighsBasisStatus, highspy.HighsBasis()
        names = [status.kBasic, status.kLower, status.kUpper, status.kZero]
        is_tight = np.bincount(start, minlength=count + self._system.width) > 0
        codes = 3 * is_tight[count + 1 :]
        codes[columns[is_tight[rows]]] = 1 + (values[is_tight[rows]] < 0)
        basis.col_status = [names[code] for code in codes.tolist()]
        basis.row_status = [names[code] for code in is_tight[self._general].tolist()]
        solver.setBasis(basis)

    def _solve(self, constants: Floats, gains: Floats) -> Guess:
        count, width = self._system.count, self._system.width
        (lower, below), (upper, above) = self._tightest(constants, 1), self._tightest(constants, -1)
        tight = count + np.arange(width)
        if (crossed := np.flatnonzero(lower > -upper)).size:
            tight[1 + crossed[0]] = below[crossed[0]]
            return Guess(tight, conflict=int(above[crossed[0]]))
        solver = self._model(constants, gains, lower, -upper)
        if self._start is not None:
            self._warm_up(solver, self._start)
        _run(solver)
        basis, solution, status = solver.getBasis(), solver.getSolution(), library("highspy").HighsBasisStatus
        columns, rows = (
            np.array(list(map(int, part)), np.int64) for part in (basis.col_status, basis.row_status)
        )
        is_basic, is_loose = columns == int(status.kBasic), rows == int(status.kBasic)
        if not basis.valid or is_basic.sum() + is_loose.sum() != len(self._general):
            return Guess(tight)
        outcome = solver.getModelStatus().name
        ray: Any
        has_ray, ray = solver.getDualRay()[1:] if outcome == "kInfeasible" else (False, None)
        pressure = np.array(solution.col_dual)
        if has_ray:
            spread = np.bincount(self._general, ray, count)
            pressure = -np.bincount(self._matrix[1], spread[self._matrix[0]] * self._matrix[2], width - 1)
        # Of two equal bounds, the one that the variable presses against is the tight one.
        at_upper = np.where((lower == -upper) | is_basic, pressure < 0, columns == int(status.kUpper))
        sources = np.where(at_upper, above, below)
        names = np.append(np.where(sources == NONE, tight[1:], sources), self._general)
        is_tight = ~np.append(is_basic, is_loose)
        self._start = tight = np.append(count, names[is_tight])
        if has_ray:
            conflict = int(names[np.argmax(np.abs(np.append(pressure, ray)) * ~is_tight)])
            return Guess(tight, conflict=conflict if conflict < count else NONE)
        has_ray, ray = solver.getPrimalRay()[1:] if outcome == "kUnbounded" else (False, None)
        if has_ray:
            speeds = np.bincount(self._matrix[0], ray[self._matrix[1]] * self._matrix[2], count)[
                self._general
            ]
            return Guess(tight, loose=int(names[np.argmax(np.abs(np.append(ray, speeds)) * is_tight)]))
        return Guess(tight)


def _run(solver: Any) -> None:
    """Solve in another thread, so that Ctrl-C and the engine can end the wait and stop the solver."""
    is_cancelled, pivots = False, 0

    def poll(event: Any) -> None:
        nonlocal pivots
        pivots = event.data_out.simplex_iteration_count
        event.interrupt(is_cancelled)

    solver.cbSimplexInterrupt.subscribe(poll)
    solving = Task(solver.run)
    try:
        spawn(solving.run, daemon=False)
        solving.result(lambda: report(pivots))
    finally:
        is_cancelled = True
