"""HiGHS, as a floating-point solver that keeps its basis from one run to the next.

Nothing that it says is believed. Its *variables* are the columns and then the rows: each row stands for
its own value, and has bounds as a column does.
"""

import threading
from typing import Any

import numpy as np

from polyshell.algorithms.linear_programs.system import Flags
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.sparse import SparseRows
from polyshell.runtime.progress import check, library
from polyshell.runtime.threads import Task, spawn

_OPTIONS = {
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}
_INTEGER_OPTIONS = {
    "presolve": "on",
    "mip_rel_gap": 0.0,
    "primal_feasibility_tolerance": 1e-7,
    "dual_feasibility_tolerance": 1e-7,
}
# A run begins in the caller's thread, for so many pivots times entries. That takes well under a second.
_UNWATCHED_WORK = 40_000_000
_PRESOLVE_FROM_ENTRIES = 10_000
_DUAL, _PRIMAL = 1, 4


class Highs:
    """To minimise over the points whose variables lie within bounds. One thread uses it at a time."""

    def __init__(self, matrix: SparseRows, lower: Floats, upper: Floats) -> None:
        self._library = library("highspy")
        self._solver = self._library.Highs()
        self._options: dict[str, Any] = {}
        self._set({"output_flag": False})
        self.width = width = matrix.shape[1]
        self._columns = np.arange(width, dtype=np.int32)
        self._solver.addVars(width, lower[:width], upper[:width])
        starts, columns = matrix.starts[:-1].astype(np.int32), matrix.columns.astype(np.int32)
        # Tiny entries must be kept, but with so fine a threshold HiGHS takes noise for a flaw in its proofs.
        self._set({"small_matrix_value": 1e-12})
        self._solver.addRows(
            len(matrix), lower[width:], upper[width:], len(columns), starts, columns, matrix.values
        )
        self._set(_OPTIONS | {"small_matrix_value": 1e-9})
        self.lower, self.upper = lower.copy(), upper.copy()
        self._entries = width + len(columns)
        self._costs: Floats | None = None
        self._has_new_costs, self._is_cold = False, True

    def _set(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            if self._options.get(name) != value:
                self._options[name] = value
                self._solver.setOptionValue(name, value)

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        """Give these bounds to the first variables."""
        count = len(lower)
        changed = np.flatnonzero((lower != self.lower[:count]) | (upper != self.upper[:count]))
        columns = changed[changed < self.width]
        if len(columns):
            self._solver.changeColsBounds(
                len(columns), self._columns[columns], lower[columns], upper[columns]
            )
        for row in changed[len(columns) :].tolist():
            self._solver.changeRowBounds(row - self.width, lower[row], upper[row])
        self.lower[:count], self.upper[:count] = lower, upper

    def set_costs(self, costs: Floats) -> None:
        if self._costs is None or (costs != self._costs).any():
            self._solver.changeColsCost(self.width, self._columns, costs)
            self._has_new_costs, self._costs = self._costs is not None, costs

    def set_basis(self, is_basic: Flags, at_upper: Flags) -> None:
        status, basis = self._library.HighsBasisStatus, self._library.HighsBasis()
        names = [status.kLower, status.kUpper, status.kZero, status.kBasic]
        is_free = np.isinf(self.lower) & np.isinf(self.upper)
        statuses = [names[code] for code in np.where(is_basic, 3, np.where(is_free, 2, at_upper)).tolist()]
        basis.col_status, basis.row_status = statuses[: self.width], statuses[self.width :]
        self._solver.setBasis(basis)
        self._is_cold = False

    def run(self) -> str:
        """Solve, and return the status: "Optimal", "Infeasible", "Unbounded", or the name of a failure.

        The primal method is quicker after a change of costs, but the dual one fails more rarely.
        """
        has_new_costs, self._has_new_costs = self._has_new_costs, False
        is_cold, self._is_cold = self._is_cold, False
        if is_cold and self._entries > _PRESOLVE_FROM_ENTRIES and self._run_presolved() == "Optimal":
            return "Optimal"
        if has_new_costs and self._run_method(_PRIMAL) == "Optimal":
            return "Optimal"
        if (status := self._run_method(_DUAL)) in ("Optimal", "Infeasible", "Unbounded"):
            return status
        self._solver.clearSolver()
        return self._run_method(_DUAL)

    def _run_presolved(self) -> str:
        """This leaves no basis behind unless there is an optimum."""
        self._set({"presolve": "on", "simplex_iteration_limit": 50 * len(self.lower)})
        self._run_watched(self._solver.cbSimplexInterrupt)
        self._set({"presolve": "off"})
        return self._status()

    def _run_method(self, method: int) -> str:
        check()
        most, brief = 50 * len(self.lower), _UNWATCHED_WORK // (self._entries + 1)
        self._set({"simplex_strategy": method, "simplex_iteration_limit": min(most, brief)})
        self._run_here()
        if self._status() == "IterationLimit" and brief < most:
            self._set({"simplex_iteration_limit": most})
            self._run_watched(self._solver.cbSimplexInterrupt)
        return self._status()

    def _status(self) -> str:
        return str(self._solver.getModelStatus().name[1:])

    def _run_here(self) -> None:
        try:
            self._solver.run()
        finally:
            # On Windows, a thread that ends while HiGHS keeps workers for it waits for them for ever.
            if threading.current_thread() is not threading.main_thread():
                self._library.Highs.resetGlobalScheduler(False)

    def _run_watched(self, event: Any) -> None:
        """Solve in another thread, so that Ctrl-C and the engine can end the wait and stop the solver."""
        is_cancelled = False

        def poll(call: Any) -> None:
            call.interrupt(is_cancelled)

        event.subscribe(poll)
        solving = Task(self._run_here)
        try:
            spawn(solving.run, daemon=False)
            solving.result(check)
        finally:
            is_cancelled = True
        event.unsubscribe(poll)

    def basic(self) -> Indices | None:
        """The basic variable of each position of the basis, or None if there is no basis."""
        if len(self.lower) == self.width:
            return np.zeros(0, np.int64)
        # Reading the basis of a matrix without entries crashes HiGHS, which solves that case directly.
        if self._entries == self.width:
            return np.arange(self.width, len(self.lower))
        status, variables = self._solver.getBasicVariables()
        if status == self._library.HighsStatus.kError:
            return None
        return np.where(variables >= 0, variables, self.width - 1 - variables).astype(np.int64)

    def cost(self) -> float:
        return float(self._solver.getObjectiveValue())

    def point(self) -> Floats:
        return self._read("col_value", self.width)

    def reduced_costs(self) -> Floats:
        """For each variable, how the cost grows with it."""
        return np.append(self._read("col_dual", self.width), self.multipliers())

    def multipliers(self) -> Floats:
        """The reduced costs of the rows."""
        return self._read("row_dual", len(self.lower) - self.width)

    def _read(self, name: str, length: int) -> Floats:
        values = getattr(self._solver.getSolution(), name)
        return np.fromiter(values, np.float64, length) if len(values) == length else np.zeros(length)

    def conflict(self) -> Floats | None:
        """After "Infeasible", weights with which the rows contradict the bounds of the columns."""
        _, has_ray, ray = self._solver.getDualRay()
        return ray if has_ray else None

    def ray(self) -> Floats | None:
        """After "Unbounded", a direction along which the cost falls."""
        _, has_ray, ray = self._solver.getPrimalRay()
        return ray if has_ray else None

    def solve_with_basis(self, target: Floats) -> Floats:
        """The weights with which the columns of the basis sum to the target."""
        return np.asarray(self._solver.getBasisSolve(target)[1]) if self._entries > self.width else target

    def inverse_row(self, position: int) -> Floats:
        """The weights of the rows whose sum has no basic variable but that of this position."""
        return np.asarray(self._solver.getBasisInverseRow(position)[1])

    def integer_point(self, integers: Indices, nodes: int, seconds: float) -> tuple[Floats | None, bool]:
        """A good point at which these columns seem to be integers, and whether the search for it ended."""
        kinds = np.ones(len(integers), np.uint8)
        self._solver.changeColsIntegrality(len(integers), self._columns[integers], kinds)
        self._set(_INTEGER_OPTIONS | {"mip_max_nodes": min(nodes, 1 << 30), "time_limit": max(seconds, 0.0)})
        self._run_watched(self._solver.cbMipInterrupt)
        is_final = self._status() not in ("SolutionLimit", "TimeLimit")
        return self.point() if self._solver.getSolution().value_valid else None, is_final
