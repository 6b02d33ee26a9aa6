"""Branch and cut on the integer variables, in floats wherever a proved bound allows.

The root gets limits by propagation, tighter coefficients, a first solution from HiGHS, and rounds of
Gomory cuts. Each node is then solved by HiGHS, and dropped only on a proved bound. A node that floats
cannot settle is solved exactly, and so is every solution before it counts. No step loses a solution that
is as good as the best one.
"""

import heapq
import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.integer_points.gomory_cuts import Separator, best_rounding
from polyshell.algorithms.integer_points.incumbent import Incumbent, at_least, value_at
from polyshell.algorithms.integer_points.relaxation import (
    LARGEST_LIMIT,
    Domain,
    FloatSystem,
    Relaxation,
    RelaxedOptimum,
)
from polyshell.algorithms.linear_programs.program import Program
from polyshell.algorithms.linear_programs.system import Flags, System
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix, from_entries, height, narrow, unit_row
from polyshell.runtime.progress import check

_WHOLE, _FRACTIONAL = 1e-6, 0.005
_PROPAGATIONS, _MOST_LIMITS_BY_PROGRAMS = 20, 200
_MOST_ROUNDS, _CUTS_IN_A_ROUND, _IDLE_ROUNDS = 30, 30, 3
_IDLE_SHARE = 0.01
"""The cuts end once `_IDLE_ROUNDS` of them have closed less than this share of the gap."""
# A variable's pseudo-costs are trusted after so many trials. So many others are tried out at one node.
_RELIABLE, _MOST_TRIED = 2, 8
_FIRST_GUIDED_NODES = 500


class UnsuitedError(Exception):
    """The integers are too large for floats."""


class _Branch(NamedTuple):
    """A child moves a variable down (side 0) or up by a step. The value is that of its parent."""

    side: int
    column: int
    step: float
    value: float


def _below(value: Any) -> float:
    """A float that does not exceed an exact number."""
    if abs(value) > 1e300:
        return -math.inf if value < 0 else 1e300
    return near if (near := float(value)) <= value else math.nextafter(near, -math.inf)


def _limit(value: Any) -> float:
    return -math.inf if value is None or abs(value) > LARGEST_LIMIT else _below(value)


class BranchAndCut:
    """The search over the points of a program whose homogeneous coordinates `integers` are integers."""

    def __init__(self, program: Program, integers: Indices, incumbent: Incumbent) -> None:
        self._program, self._columns, self._incumbent = program, integers - 1, incumbent
        self._is_integer = np.zeros(program.width - 1, bool)
        self._is_integer[self._columns] = True
        self._objective = objective = incumbent.objective
        self._unit = 1 << height(objective).bit_length()
        """The floats of the objective are in this unit."""
        self._gains = np.array([entry / self._unit for entry in objective[0, 1:].tolist()])
        self._losses, self._trials = np.zeros((2, 2, program.width - 1))
        self._guided_nodes: float = _FIRST_GUIDED_NODES
        self._known: tuple[Any, float, float] = (None, 0.0, 0.0)

    # The root

    def _stated_domain(self) -> Domain:
        system = self._program.system
        (rows, columns, _), entries = system.bounds, system.entries
        lower, upper = np.full((2, system.width - 1), [[-np.inf], [np.inf]])
        constants, slopes = (
            entries.column(0)[rows].tolist(),
            entries.values[entries.starts[rows + 1] - 1].tolist(),
        )
        for row, column, constant, slope in zip(rows, columns - 1, constants, slopes, strict=True):
            if slope > 0 or system.is_equation[row]:
                lower[column] = max(lower[column], _limit(Fraction(-constant, slope)))
            if slope < 0 or system.is_equation[row]:
                upper[column] = min(upper[column], -_limit(Fraction(constant, slope)))
        return Domain(lower, upper)

    def _rounded(self, domain: Domain) -> Domain:
        lower, upper = domain
        return Domain(
            np.where(self._is_integer, np.ceil(lower), lower),
            np.where(self._is_integer, np.floor(upper), upper),
        )

    def _presolved(self, domain: Domain) -> Domain:
        """Limits that hold for the solutions that are as good as the best. Proved bounds need finite ones."""
        program, value = self._program, self._incumbent.value
        if value > -math.inf and self._gains.any():
            program = program.restricted(at_least(self._objective, value))
        floats = FloatSystem(program.system)
        for _ in range(_PROPAGATIONS):
            before, domain = domain, floats.propagated(domain, self._is_integer)
            if all(map(np.allclose, before, domain)) or (domain.lower > domain.upper).any():
                break
        for limits, sign in zip(domain, (-1, 1), strict=True):
            if len(missing := np.flatnonzero(np.isinf(limits))) <= _MOST_LIMITS_BY_PROGRAMS:
                for column in missing.tolist():
                    most = program.maximize(sign * unit_row(program.width, column + 1)).value
                    limits[column] = -sign * _limit(None if most is None else -most)
        return self._rounded(domain)

    def _ask_guide(self, system: System, domain: Domain) -> None:
        """Let HiGHS search. Only the integers of its point are read, and an exact program finds the rest."""
        solver = Relaxation(system, self._gains, domain).solver
        point, is_final = solver.integer_point(
            self._columns, int(self._guided_nodes), self._incumbent.seconds_left / 2
        )
        self._guided_nodes = math.inf if is_final else 4 * self._guided_nodes
        if point is not None:
            self._try_point(point, domain)

    def _try_point(self, point: Floats, domain: Domain) -> None:
        if np.abs(point[self._columns]).max() < LARGEST_LIMIT:
            fixed = Domain(*(np.where(self._is_integer, np.rint(point), limits) for limits in domain))
            exact = self._exact_point(fixed)
            if exact is not None and not (exact[0, self._columns + 1] % exact[0, 0]).any():
                self._incumbent.offer(exact)

    def _with_cuts(self, general: System, domain: Domain) -> Relaxation:
        """The relaxation after rounds of cuts. Each round keeps those that its optimum rests on."""
        separator = Separator(general, domain, self._is_integer)
        tightened = map(separator.tightened, np.flatnonzero(~general.is_equation).tolist())
        cuts = [row for row in tightened if row is not None]
        relaxation, values = Relaxation(_with_rows(general, cuts), self._gains, domain), list[float]()
        while True:
            relaxed, basic = relaxation.solve(domain), relaxation.solver.basic()
            self._note_bound(relaxed.bound)
            if relaxed.point is None or basic is None:
                return relaxation
            values.append(relaxed.value)
            gap = min(values[0] - self._levels[0], abs(values[0]))
            is_idle = (
                len(values) > _IDLE_ROUNDS and values[-1 - _IDLE_ROUNDS] - values[-1] <= _IDLE_SHARE * gap
            )
            is_over = is_idle or len(values) > _MOST_ROUNDS or relaxed.bound <= self._levels[1]
            cuts = [] if is_over else self._cuts(relaxation, general.count, domain, basic)
            relaxation = self._next_round(relaxation, general.count, domain, basic, cuts)
            if not cuts:
                return relaxation

    def _next_round(
        self, last: Relaxation, given: int, domain: Domain, basic: Indices, cuts: list[Matrix]
    ) -> Relaxation:
        """Drop the cuts that are slack, after the first `given` rows, and go on from the same basis."""
        width, point = len(self._gains), last.solver.point()
        is_basic = np.bincount(basic, minlength=width + last.system.count) > 0
        kept = np.flatnonzero(~is_basic | (np.arange(len(is_basic)) < width + given))
        system = _with_rows(last.system.subsystem(kept[width:] - width), cuts)
        relaxation = Relaxation(system, self._gains, domain)
        at_upper = np.append(domain.upper - point < point - domain.lower, np.zeros(system.count, bool))
        relaxation.solver.set_basis(np.append(is_basic[kept], np.ones(len(cuts), bool)), at_upper)
        return relaxation

    def _promising_sums(
        self, relaxation: Relaxation, given: int, domain: Domain, basic: Indices
    ) -> Iterator[tuple[Floats, Flags]]:
        """Weights for cuts: the tableau's rows of the most fractional variables, and single given rows."""
        floats, point = relaxation.floats, relaxation.solver.point()
        matrix, parts = floats.matrix, np.abs(point - np.rint(point)) * self._is_integer
        from_upper = domain.upper - point < point - domain.lower
        basic_parts = np.append(parts, np.zeros(len(basic)))[basic]
        for position in np.argsort(-basic_parts)[:_CUTS_IN_A_ROUND].tolist():
            if basic_parts[position] > _FRACTIONAL:
                weights = relaxation.solver.inverse_row(position)
                yield weights * (np.abs(weights) > 1e-12), from_upper
        slacks = floats.constants + np.bincount(
            matrix.rows, matrix.values * point[matrix.columns], len(matrix)
        )
        is_fractional = np.bincount(matrix.rows, parts[matrix.columns] > _FRACTIONAL, len(matrix)) > 0
        rows = np.flatnonzero((is_fractional & (slacks < 1))[:given])
        for row in rows[np.argsort(slacks[rows])[:_CUTS_IN_A_ROUND]].tolist():
            entries = slice(matrix.starts[row], matrix.starts[row + 1])
            columns, weights, sides = matrix.columns[entries], np.zeros(len(matrix)), from_upper.copy()
            own = (
                point[columns],
                Domain(domain.lower[columns], domain.upper[columns]),
                self._is_integer[columns],
            )
            depth, weights[row], sides[columns] = best_rounding(
                matrix.values[entries], floats.constants[row], *own
            )
            if depth > 1e-4:
                yield weights, sides

    def _cuts(self, relaxation: Relaxation, given: int, domain: Domain, basic: Indices) -> list[Matrix]:
        """Cuts that the optimum violates, without those that are nearly parallel to deeper ones."""
        separator, point = Separator(relaxation.system, domain, self._is_integer), relaxation.solver.point()
        found = []
        for weights, from_upper in self._promising_sums(relaxation, given, domain, basic):
            check()
            is_usable = np.abs(weights).max() < 1e12
            cut = separator.cut(weights, relaxation.floats.shifts, from_upper) if is_usable else None
            if cut is not None:
                normal = cut / np.linalg.norm(cut[1:].astype(np.float64))
                found.append((normal[0] + normal[1:] @ point, normal[1:], cut))
        chosen: list[tuple[Floats, Matrix]] = []
        for depth, normal, cut in sorted(found, key=lambda item: item[0]):
            if depth < -1e-6 and all(normal @ other < 0.999 for other, _ in chosen):
                chosen.append((normal, cut))
        return [cut for _, cut in chosen]

    # The tree

    @property
    def _levels(self) -> tuple[float, float]:
        """Below the first bound a node has no best solution, and up to the second it has no better one."""
        value = self._incumbent.value
        if value is not self._known[0]:
            least = most = -math.inf if value == -math.inf else _below(value / self._unit)
            if value > -math.inf and self._incumbent.is_whole:
                most = math.nextafter(_below((value + 1) / self._unit), -math.inf)
            self._known = value, least, most
        return self._known[1:]

    def _note_bound(self, bound: float) -> None:
        if math.isfinite(bound):
            self._incumbent.note_bound(Fraction(bound) * self._unit)

    def rows_of(self, domain: Domain) -> list[list[int]]:
        """The limits of the integer variables that the program does not state."""
        rows, width = [], self._program.width
        for limits, stated, sign in zip(domain, self._stated, (1, -1), strict=True):
            for column in np.flatnonzero((limits != stated) & self._is_integer).tolist():
                rows.append([-sign * int(limits[column])] + [0] * (width - 1))
                rows[-1][column + 1] = sign
        return rows

    def _exact_point(self, domain: Domain) -> Matrix | None:
        rows = from_entries(self.rows_of(domain), self._program.width)
        return self._program.restricted(rows).maximize(self._objective).point

    def nodes(self) -> Iterator[list[Domain] | None]:
        """Yields None for each node, and at last some domains that hold all the best solutions."""
        system = self._program.system
        general = System(system.entries, system.is_equation).subsystem(
            np.setdiff1d(np.arange(system.count), system.bounds.rows)
        )
        self._stated = self._stated_domain()
        self._ask_guide(general, self._rounded(self._stated))
        root = self._presolved(self._stated)
        if (root.lower > root.upper).any():
            yield []
            return
        self._relaxation = self._with_cuts(general, root)
        cuts = self._relaxation.system.entries.take(np.arange(general.count, self._relaxation.system.count))
        self._program = self._program.restricted(narrow(cuts.dense()))
        heap: list[tuple[float, int, Domain, Any]] = [(-math.inf, 0, root, None)]
        ties, tickets = list[tuple[float, Domain]](), count(1)
        while heap:
            self._note_bound(-heap[0][0])
            node: Any = heapq.heappop(heap)
            while node is not None:
                rank, _, domain, branch = node
                bound, children = -rank, list[tuple[Domain, Any]]()
                if bound > self._levels[1]:
                    yield None
                    bound, domain, children = self._expand(bound, domain, branch)
                if not children and bound >= self._levels[0] and bound > -math.inf:
                    ties.append((bound, domain))
                nodes = [(-bound, -next(tickets), *child) for child in children]
                if nodes:
                    heapq.heappush(heap, nodes[1])
                    if -nodes[1][1] > 8 * self._guided_nodes:
                        self._ask_guide(general, root)
                node = nodes[0] if nodes else None
        yield [domain for bound, domain in ties if bound >= self._levels[0]]

    def _expand(
        self, bound: float, domain: Domain, branch: _Branch | None
    ) -> tuple[float, Domain, list[tuple[Domain, Any]]]:
        """The node's own bound and domain, and its two children if it needs any, the nearer one first."""
        relaxed = self._relaxation.solve(domain)
        if branch is not None and relaxed.point is not None:
            self._learn(branch, relaxed.value)
        bound = min(bound, relaxed.bound)
        if bound > -math.inf:
            domain = self._fixed_by_losses(domain, relaxed)
        if bound <= self._levels[1]:
            return bound, domain, []
        column, point = None, relaxed.point
        if point is not None and relaxed.value > self._levels[1] + 1e-9 * abs(relaxed.value):
            column = self._choice(domain, point, relaxed.value)
            if column is None:
                self._try_point(point, domain)
                if bound <= self._levels[1]:
                    return bound, domain, []
        if column is not None and point is not None:
            whole, part = divmod(float(point[column]), 1)
        elif (exact := self._exact_point(domain)) is None:
            return -math.inf, domain, []
        else:
            value, rests = value_at(self._objective, exact), exact[0, self._columns + 1] % exact[0, 0]
            bound = min(bound, -_below(-value / self._unit))
            if not rests.any():
                self._incumbent.offer(exact)
            if self._incumbent.rounded(value) <= self._incumbent.value:
                return bound, domain, []
            column = int(self._columns[np.minimum(rests, exact[0, 0] - rests).argmax()])
            whole, part = int(exact[0, column + 1]) // int(exact[0, 0]), 0.5
        if abs(whole) > LARGEST_LIMIT:
            raise UnsuitedError
        children = [
            (domain.narrowed(column, -np.inf, whole), _Branch(0, column, part, relaxed.value)),
            (domain.narrowed(column, whole + 1, np.inf), _Branch(1, column, 1 - part, relaxed.value)),
        ]
        return bound, domain, children[:: 1 if part < 0.5 else -1]

    @np.errstate(all="ignore")
    def _fixed_by_losses(self, domain: Domain, relaxed: RelaxedOptimum) -> Domain:
        """Reduced cost fixing: an integer cannot move so far that the bound falls below the best value."""
        room = (relaxed.bound - self._levels[0]) * (1 + 1e-9)
        if relaxed.losses is None or not 0 <= room < math.inf:
            return domain
        up, down = (
            np.where(self._is_integer & (losses * LARGEST_LIMIT > room), np.floor(room / losses), np.inf)
            for losses in relaxed.losses
        )
        return Domain(np.fmax(domain.lower, domain.upper - down), np.fmin(domain.upper, domain.lower + up))

    def _learn(self, branch: _Branch, after: float) -> None:
        side, column, step, before = branch
        if math.isfinite(before - after):
            self._losses[side, column] += max(before - after, 0) / step
            self._trials[side, column] += 1

    def _choice(self, domain: Domain, point: Floats, value: float) -> int | None:
        """Reliability branching: pseudo-costs, after trying out both children of variables that are new."""
        is_inside = (domain.lower < point) & (point < domain.upper)
        columns = np.flatnonzero((np.abs(point - np.rint(point)) > _WHOLE) & self._is_integer & is_inside)
        if not len(columns):
            return None
        parts = point[columns] % 1
        steps, trials = np.array([parts, 1 - parts]), self._trials[:, columns]
        usual = self._losses.sum() / max(1, self._trials.sum()) or 1.0
        losses = np.where(trials > 0, self._losses[:, columns] / np.maximum(trials, 1), usual) * steps
        room = max(value - self._levels[1], 0)
        floor = 1e-6 * min(usual, room) + 1e-30
        order = np.argsort(-np.maximum(losses, floor).prod(axis=0))[:_MOST_TRIED]
        for place in order[trials.min(axis=0)[order] < _RELIABLE].tolist() if len(columns) > 1 else ():
            column, whole = columns[place], math.floor(point[columns[place]])
            for side, limits in enumerate([(-np.inf, whole), (whole + 1, np.inf)]):
                after = self._relaxation.try_out(domain.narrowed(column, *limits))
                losses[side, place] = min(value - after, room, 1e6 * usual)
                self._learn(_Branch(side, column, steps[side, place], value), max(after, value - room))
        return int(columns[np.maximum(losses, floor).prod(axis=0).argmax()])


def _with_rows(system: System, rows: list[Matrix]) -> System:
    return system.with_rows(np.array(rows), np.zeros(len(rows), bool)) if rows else system
