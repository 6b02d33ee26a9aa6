"""The linear relaxation of an integer program in floats, with bounds that are proved in spite of them.

For any weights y, not negative on inequalities, the objective is at most itself plus the weighted sum
of the rows. The greatest value of that on a box is a bound, whatever solver the weights come from.
docs/internals/error-bounds.md has the allowance for rounding (after Neumaier and Shcherbina).
"""

from typing import NamedTuple

import numpy as np

from polyshell.algorithms.linear_programs.highs import Highs
from polyshell.algorithms.linear_programs.scaling import scaled_entries
from polyshell.algorithms.linear_programs.system import Flags, System
from polyshell.exact.filters import Floats

_UNDERFLOW = 1e-150
LARGEST_LIMIT = 2.0**40
"""A limit beyond this counts as none, so that the floats of a box hold its integers exactly."""


class Domain(NamedTuple):
    """A box that holds the variables. Each float stands for itself exactly."""

    lower: Floats
    upper: Floats

    def narrowed(self, column: int, lower: float, upper: float) -> "Domain":
        domain = Domain(self.lower.copy(), self.upper.copy())
        domain.lower[column] = max(lower, self.lower[column])
        domain.upper[column] = min(upper, self.upper[column])
        return domain


class RelaxedOptimum(NamedTuple):
    """`bound` is proved, and is minus infinity if there is no point. Only it and `losses` can be trusted.

    The bound falls by at least `losses[0]` for each unit by which a variable exceeds its lower limit,
    and by `losses[1]` for each that it stays below its upper one.
    """

    bound: float
    value: float = np.nan
    point: Floats | None = None
    losses: tuple[Floats, Floats] | None = None


class FloatSystem:
    """The rows of a system in floats, each scaled by 2 ** `shifts`. The variables count from 0."""

    def __init__(self, system: System) -> None:
        floats, self.shifts, _ = scaled_entries(system, np.zeros(system.width, np.int32))
        self.is_equation, self.constants = system.is_equation, floats.column(0)
        self.matrix = floats.take_columns(np.arange(1, system.width))
        self.rounding = (system.count + system.width + 8) * 2.0**-51

    @np.errstate(all="ignore")
    def bound(self, gains: Floats, weights: Floats, domain: Domain) -> tuple[float, Floats, Floats]:
        """A bound on the gains, and bounds from below and above on what is left of each gain."""
        matrix, width = self.matrix, len(gains)
        weights = np.where(self.is_equation, weights, np.maximum(weights, 0))
        if not np.abs(weights).max(initial=0) < 1e80:
            weights = np.zeros(len(weights))
        terms = matrix.values * weights[matrix.rows]
        rest = gains + np.bincount(matrix.columns, terms, width)
        errors = (
            self.rounding * (np.abs(gains) + np.bincount(matrix.columns, np.abs(terms), width)) + _UNDERFLOW
        )
        least, most = rest - errors, rest + errors
        # Zero times an infinite limit is NaN, which `fmax` passes over.
        parts = np.fmax(
            np.fmax(least * domain.lower, least * domain.upper),
            np.fmax(most * domain.lower, most * domain.upper),
        )
        parts = np.concatenate([parts, weights * self.constants])
        bound = float(parts.sum() + self.rounding * np.abs(parts).sum() + _UNDERFLOW)
        return bound if bound == bound else np.inf, least, most

    @np.errstate(all="ignore")
    def propagated(self, domain: Domain, is_integer: Flags) -> Domain:
        """The limits that each row puts on each of its variables, given those of the others."""
        matrix, count = self.matrix, len(self.matrix)
        rows, columns = matrix.rows, matrix.columns
        lower, upper = domain.lower.copy(), domain.upper.copy()
        for sign, applies in ((1, np.ones(count, bool)), (-1, self.is_equation)):
            values, constants = sign * matrix.values, sign * self.constants
            terms = values * np.where(values > 0, domain.upper[columns], domain.lower[columns])
            is_open = ~np.isfinite(terms)
            terms[is_open] = 0
            sizes = np.abs(constants) + np.bincount(rows, np.abs(terms), count)
            # The term of a variable is at least minus the most that the rest of its row can be.
            rest = (constants + np.bincount(rows, terms, count) + self.rounding * sizes + _UNDERFLOW)[
                rows
            ] - terms
            limits = -rest / values
            limits -= np.sign(values) * np.abs(limits) * self.rounding
            holds = applies[rows] & (np.bincount(rows, is_open, count)[rows] == is_open)
            holds &= (np.abs(values) > 1e-30) & (np.abs(limits) < LARGEST_LIMIT)
            np.maximum.at(lower, columns[holds & (values > 0)], limits[holds & (values > 0)])
            np.minimum.at(upper, columns[holds & (values < 0)], limits[holds & (values < 0)])
        return Domain(
            np.where(is_integer, np.ceil(lower), lower), np.where(is_integer, np.floor(upper), upper)
        )


class Relaxation:
    """To maximise the `gains` over a system within one domain after another."""

    def __init__(self, system: System, gains: Floats, domain: Domain) -> None:
        self.system, self.floats, self._gains = system, FloatSystem(system), gains
        constants = self.floats.constants
        self.solver = Highs(
            self.floats.matrix,
            np.append(domain.lower, -constants),
            np.append(domain.upper, np.where(system.is_equation, -constants, np.inf)),
        )
        self.solver.set_costs(-gains)

    def try_out(self, domain: Domain) -> float:
        """The optimum as the solver has it, without any proof."""
        self.solver.set_bounds(*domain)
        return -self.solver.cost() if self.solver.run() == "Optimal" else -np.inf

    def solve(self, domain: Domain) -> RelaxedOptimum:
        solver = self.solver
        solver.set_bounds(*domain)
        outcome = solver.run()
        if outcome == "Infeasible" and (weights := solver.conflict()) is not None:
            is_proved = self.floats.bound(0 * self._gains, weights, domain)[0] < 0
            return RelaxedOptimum(-np.inf if is_proved else np.inf)
        if outcome != "Optimal":
            return RelaxedOptimum(np.inf)
        point = solver.point()
        bound, least, most = self.floats.bound(self._gains, solver.multipliers(), domain)
        return RelaxedOptimum(bound, float(self._gains @ point), point, (-most, least))
