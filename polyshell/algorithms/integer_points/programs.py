"""Exact integer and mixed-integer programs over any rational polyhedron.

Branching is only on the integer forms that are bounded on the polyhedron, so it always ends. That
suffices: where those forms are integers, the recession cone holds balls of any size in all the
remaining directions, and so a solution lies further out.
"""

import math
import time
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.integer_points.branching import BranchAndBound, Region
from polyshell.algorithms.integer_points.incumbent import Incumbent, at_least, value_at
from polyshell.algorithms.integer_points.lattices import integer_kernel
from polyshell.algorithms.linear_programs.implication import implicit_equations
from polyshell.algorithms.linear_programs.program import Program
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.linear import null_space, rank
from polyshell.exact.matrix import (
    Matrix,
    from_fractions,
    narrow,
    nonzero_rows,
    primitive,
    product,
    stack,
    unit_row,
    zeros,
)
from polyshell.runtime.attributes import cached_property
from polyshell.runtime.progress import Activity, activity


class Outcome(NamedTuple):
    """`point` is a solution, and an optimal one if there is any. `regions` hold all the optimal ones."""

    status: str
    point: Matrix | None = None
    regions: tuple[Region | None, ...] = (None,)
    bound: Any = None
    """With the status "time_limit", what no solution exceeds."""


class _TimeLimitError(Exception):
    pass


class _Recession(NamedTuple):
    """A basis of the span of the recession cone, and a direction inside that cone, as rows (0, r...)."""

    span: Matrix
    ray: Matrix


def _tightened(rows: Matrix, integers: Indices) -> Matrix:
    """An inequality in integer variables alone is divided by their content, and its constant rounded down."""
    is_pure = ~nonzero_rows(np.delete(rows, np.append(0, integers), axis=1))
    contents = np.gcd.reduce(np.abs(rows[:, integers]), axis=1, initial=0)
    return narrow(rows // np.where(is_pure & (contents > 0), contents, 1)[:, None])


class IntegerProgram:
    """A linear program in which the homogeneous coordinates `integers` must be integers."""

    def __init__(self, program: Program, integers: Indices, is_bounded: bool = False) -> None:
        self.program, self.integers, self._is_bounded = program, integers, is_bounded

    @classmethod
    def of(cls, constraints: Description, integers: Indices) -> "IntegerProgram":
        rows, linear = constraints
        # An equation without integer solutions rounds to two inequalities that contradict each other.
        above, below = _tightened(linear, integers), _tightened(-linear, integers)
        is_lost = above[:, 0] != -below[:, 0]
        rows = stack(_tightened(rows, integers), above[is_lost], below[is_lost])
        return cls(Program(Description(rows, above[~is_lost])), integers)

    def restricted(self, rows: Matrix | None = None, linear: Matrix | None = None) -> "IntegerProgram":
        return IntegerProgram(self.program.restricted(rows, linear), self.integers, self.is_bounded)

    @cached_property
    def is_bounded(self) -> bool:
        return self._is_bounded or self.program.is_bounded

    @cached_property
    def _recession(self) -> _Recession:
        system = self.program.system
        cone = Description(
            narrow(system.rows[~system.is_equation, 1:]), narrow(system.rows[system.is_equation, 1:])
        )
        flat, ray = implicit_equations(cone)
        span = null_space(stack(cone.linear, cone.rows[flat]))
        return _Recession(np.insert(span, 0, 0, axis=1), np.insert(ray, 0, 0, axis=1))

    @cached_property
    def _forms(self) -> Matrix:
        """A basis of the integer forms in the integer variables that are bounded."""
        units = np.eye(self.program.width, dtype=np.int64)[self.integers]
        if self.is_bounded:
            return units
        shadow = self._recession.span[:, self.integers]
        moves = nonzero_rows(shadow.T)
        if rank(shadow := narrow(shadow[:, moves])) == shadow.shape[1]:
            return units[~moves]
        return stack(units[~moves], product(integer_kernel(shadow), units[moves]))

    def _rounded_along_span(self, point: Matrix) -> Matrix:
        """Move a point within the span of the recession cone until its integer variables are integers."""
        span, forms = self._recession.span, self._forms[:, self.integers].astype(object)
        x = np.array([Fraction(entry, int(point[0, 0])) for entry in point[0].tolist()], object)
        shift = -x[self.integers] % 1
        # Rounding up changes the bounded forms by integers, which an integer vector takes back.
        if any(changes := list(map(int, (forms * shift).sum(axis=1)))):
            equations = narrow(np.column_stack([np.array(changes, object), forms]))
            shift = shift + integer_kernel(equations)[0, 1:].astype(object)
        scale, *target = from_fractions([[1, *shift]], len(shift) + 1)[0].tolist()
        equations = narrow(np.column_stack([-np.array(target, object), span[:, self.integers].T]))
        weights = null_space(equations)[:1]
        x = x + product(weights[:, 1:], span)[0].astype(object) * Fraction(1, scale * int(weights[0, 0]))
        return from_fractions([x.tolist()], len(x))

    def _solution_beyond(self, point: Matrix) -> Matrix:
        """A solution in the recession cone at a point where the bounded forms are integers."""
        if not (point[0, self.integers] % point[0, 0]).any():
            return point
        point = self._rounded_along_span(point).astype(object)
        ray = self._recession.ray.astype(object) * point[0, 0]
        values = product(self.program.system.rows, stack(point, ray).T).tolist()
        return narrow(point + ray * max((-(slack // speed) for slack, speed in values if speed), default=0))

    def _incumbent(self, objective: Matrix, deadline: float = math.inf) -> Incumbent:
        return Incumbent(objective, not np.delete(objective[0], self.integers).any(), deadline)

    def _search(self, incumbent: Incumbent, known: Outcome, is_thin: bool = False) -> Outcome:
        """The objective is constant along the recession cone."""
        if known.point is not None:
            incumbent.offer(known.point)
        regions = BranchAndBound(self.program, incumbent).run(self._forms, list(known.regions), is_thin)
        if incumbent.point is None:
            return Outcome("infeasible")
        return Outcome("optimal", self._solution_beyond(incumbent.point), tuple(regions))

    def maximize(self, objective: Matrix, known: Outcome | None = None, is_thin: bool = False) -> Outcome:
        """Some optimum for a row (0, c...). `known` has a solution, and regions that hold them all.

        `is_thin` is a hint that lattice reduction will pay from the start.
        """
        return self._maximize(self._incumbent(primitive(objective)), known or Outcome("unknown"), is_thin)

    def _maximize(self, incumbent: Incumbent, known: Outcome, is_thin: bool = False) -> Outcome:
        objective, self._searched = incumbent.objective, self
        if self.is_bounded:
            return self._search(incumbent, known, is_thin)
        if (relaxed := self.program.maximize(objective)).status == "optimal":
            incumbent.note_bound(Fraction(relaxed.value))
        if known.point is None:
            known = self._search(self._incumbent(0 * objective, incumbent.deadline), known)
        if known.point is None:
            return known
        if relaxed.status == "unbounded":
            return known._replace(status="unbounded")
        self._searched = self.restricted(at_least(objective, value_at(objective, known.point)))
        return self._searched._search(incumbent, known)

    def maximize_within(self, objective: Matrix, seconds: float) -> Outcome:
        """`maximize` with a time limit, and with the gap in the progress line. The row is primitive."""
        incumbent = self._incumbent(objective, time.monotonic() + seconds)

        def watch(work: Activity) -> None:
            if incumbent.seconds_left < 0:
                raise _TimeLimitError
            work.label = f"branch and bound{incumbent.gap_text()}"

        try:
            return activity("branch and bound", watch).run(
                lambda: self._maximize(incumbent, Outcome("unknown"))
            )
        except _TimeLimitError:
            point = None if incumbent.point is None else self._searched._solution_beyond(incumbent.point)
            bound = max(incumbent.bound, incumbent.value)
            return Outcome("time_limit", point, bound=bound)

    def least_point(self, objective: Matrix, found: Outcome) -> Matrix:
        """The lexicographically least optimal solution; if the objective is unbounded, the least solution.

        A coordinate without a least value takes its least that is not negative, or else its greatest.
        """
        point, rest, width = found.point, self, self.program.width
        assert point is not None
        fixed = [at_least(objective, value_at(objective, point))] if found.status == "optimal" else []
        floors = self._floors()
        for axis in range(1, width):
            unit = unit_row(width, axis)
            if value_at(unit, point) > floors.get(axis, -math.inf):
                rest, fixed = rest.restricted(linear=stack(zeros(0, width), *fixed)), []
                found = rest._least(unit, found)
                assert found.point is not None
                point = found.point
            fixed.append(at_least(unit, value_at(unit, point)))
        return primitive(point)

    def _floors(self) -> dict[int, Fraction]:
        """Lower bounds on coordinates that single rows state."""
        rows = self.program.system.rows
        bounds = rows[((rows[:, 1:] != 0).sum(axis=1) == 1) & (rows[:, 1:] > 0).any(axis=1)].tolist()
        pairs = ((1 + int(np.flatnonzero(row[1:])[0]), Fraction(-row[0], max(row[1:]))) for row in bounds)
        return dict(sorted(pairs))

    def _least(self, unit: Matrix, known: Outcome) -> Outcome:
        if (found := self.maximize(-unit, known)).status == "optimal":
            return found
        found = self.restricted(unit).maximize(-unit)
        return found if found.point is not None else self.maximize(unit, known)
