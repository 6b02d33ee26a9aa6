"""An optimum with its proof, both chosen so that the way to them leaves no trace in them.

The status and the value need one solved program. The point and the certificate may need more, so
they are worked out when they are first read.
"""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Any

import numpy as np

from polyshell.algorithms.linear_programs.basis import Basis
from polyshell.algorithms.linear_programs.lexicographic import proved_least
from polyshell.algorithms.linear_programs.nearest_floats import nearest_floats
from polyshell.algorithms.linear_programs.program import Program
from polyshell.algorithms.linear_programs.ratios import least_ratios
from polyshell.algorithms.linear_programs.small_tables import is_small, small_table
from polyshell.algorithms.linear_programs.system import System
from polyshell.algorithms.pivoting.lp import Solution
from polyshell.algorithms.pivoting.pivots import NONE
from polyshell.algorithms.pivoting.simplex import DEFAULT_RULE, make_feasible, maximize
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.linear import echelon, independent_rows, null_space, reduced_modulo
from polyshell.exact.matrix import (
    Matrix,
    is_rational,
    narrow,
    primitive,
    product,
    scaled,
    stack,
    unit_row,
    zeros,
)
from polyshell.exact.numbers import ratio
from polyshell.runtime.attributes import cached_property
from polyshell.runtime.progress import report

# With fewer variables, the exact point of a basis is as quick as its nearest floats.
_FLOATS_FROM_WIDTH = 16
_MOST_FOR_PIVOTS = 300


class Optimum(ABC):
    """The canonical result of maximising one objective. `value` is None unless `status` is "optimal"."""

    status: str

    @property
    @abstractmethod
    def value(self) -> Any: ...

    @property
    @abstractmethod
    def point(self) -> Matrix | None:
        """A homogeneous matrix of one row. Of a bounded optimal face, it is the least vertex."""

    @property
    @abstractmethod
    def ray(self) -> Matrix | None:
        """A direction along which the objective is unbounded."""

    @property
    @abstractmethod
    def rows(self) -> Matrix:
        """Rows that hold on the polyhedron."""

    @property
    @abstractmethod
    def weights(self) -> list[Any]:
        """With these, `rows` sum to `value` minus the objective, or to (-1, 0...) if infeasible."""

    def in_floats(self, form: list[Any]) -> tuple[Floats, float] | None:
        """The rounded point and the value of (c0, c...) there, if that is quicker than the exact ones."""
        return None


def _bound(point: Matrix, objective: Matrix) -> tuple[Matrix, Any]:
    """The row `value - objective` times the point's denominator, and that denominator."""
    level, denominator = product(point, objective.T), point[:, :1]
    row = narrow(scaled(unit_row(point.shape[1]), level) - scaled(objective, denominator))
    return row, denominator.tolist()[0][0]


def _is_only_point(best: Solution) -> bool:
    return best.support is not None and len(best.support) == len(best.dictionary.cobasis) - 1


def _forms(system: System) -> Indices:
    """The indices of the coordinates, and then of the slacks: what the least vertex minimises in turn."""
    return np.append(system.count + np.arange(1, system.width), np.flatnonzero(~system.is_equation))


def _least_by_table(system: System, held: Indices) -> Solution | None:
    """`least_vertex` by exact pivots, which are the quicker way while the table keeps to machine integers."""
    if (table := small_table(system, held, held[:0])) is None:
        return None
    table.keep(np.flatnonzero(np.append(True, table.cobasis[1:] < system.count)))
    make_feasible(table)
    for done, index in enumerate(_forms(system)):
        report(done)
        if not is_small(table):
            return None
        if len(table.cobasis) == 1:
            break
        table.set_objective(-system.take(np.array([index])))
        if maximize(table) == (NONE, NONE):
            table.keep(np.flatnonzero(np.append(True, table.row(table.objective)[1:] == 0)))
    return Solution(table)


def _least_by_programs(program: Program, best: Solution) -> Solution:
    """The guide may go all the way in floats. Where the proof of its basis ends, a program goes on."""
    system, held, forms = program.system, best.support, _forms(program.system)
    assert held is not None
    if system.is_sparse:
        held = np.append(held, system.pinning_rows)
    if len(best.dictionary.free) and len(lines := program.line_coordinates):
        program = program.restricted(linear=system.take(system.count + lines))
        forms[: system.width - 1] += len(lines)
        best = program.face(held).solution
    done = 0
    while done < len(forms):
        program = program.face(held)
        if done < system.width - 1 and (tight := program.guide.guess_least(1 + done)) is not None:
            best = program.feasible_basis(tight) or best
        if isinstance(best.dictionary, Basis):
            basis = Basis(program.system, best.dictionary.tight, zeros(1, system.width))
            count, held = proved_least(basis, forms[done:])
            if count is None or (done := done + count) == len(forms):
                break
            program = program.face(held) if len(held) else program
        lowest = program.maximize(-program.system.take(forms[done : done + 1]))
        done, held = done + 1, forms[:0] if lowest.support is None else lowest.support
        if lowest.support is not None and _is_only_point(best := lowest):
            break
    return best


def least_vertex(program: Program, best: Solution) -> Matrix:
    """Of the face of an optimum, the vertex that minimises each coordinate that it can, then each slack.

    Along the lines of the polyhedron, the point is zero in their last non-zero coordinates.
    """
    assert best.support is not None
    if not _is_only_point(best):
        held = np.append(np.flatnonzero(program.system.is_equation), best.support)
        best = _least_by_table(program.system, held) or _least_by_programs(program, best)
    assert best.point is not None
    return best.point


class OverConstraints(Optimum):
    """Maximise the row (c0, c...) over a program. The default rule starts from the guide's basis.

    Where several points, rays or certificates would do and none is the least, the one that the
    lexicographic rule reaches from the origin is taken, whichever rule found the status. A sparse
    program that is too large for exact pivots takes the one that its guide reaches from a cold start.
    """

    def __init__(self, program: Program, objective: Matrix, rule: str = DEFAULT_RULE) -> None:
        self._program, self._objective = program, objective
        self._found = (
            program.maximize(objective) if rule == DEFAULT_RULE else program.by_pivots(objective, rule)
        )
        self.status = self._found.status

    @property
    def value(self) -> Any:
        return self._found.value

    @property
    def rows(self) -> Matrix:
        return self._program.system.rows[self._order]

    @property
    def _order(self) -> Indices:
        """The inequalities come first, though a program may have got some after its equations."""
        return np.argsort(self._program.system.is_equation, kind="stable")

    def in_floats(self, form: list[Any]) -> tuple[Floats, float] | None:
        found, system = self._found, self._program.system
        if self.status != "optimal" or not found.is_strict or system.width < _FLOATS_FROM_WIDTH:
            return None
        assert isinstance(found.dictionary, Basis)
        rows = system.take(found.dictionary.tight)
        is_rational_form = all(isinstance(x, int | Fraction) for x in form)
        return nearest_floats(rows, form) if is_rational(rows) and is_rational_form else None

    @cached_property
    def _reached(self) -> Solution:
        if self._is_beyond_pivots:
            return Program(self._program.system).maximize(self._objective)
        return self._program.by_pivots(self._objective)

    @property
    def _is_beyond_pivots(self) -> bool:
        return self._program.width > _MOST_FOR_PIVOTS and self._program.system.is_sparse

    @cached_property
    def point(self) -> Matrix | None:
        if self.status == "optimal":
            return least_vertex(self._program, self._found)
        return self._reached.point if self.status == "unbounded" else None

    @property
    def ray(self) -> Matrix | None:
        return self._reached.ray if self.status == "unbounded" else None

    @cached_property
    def weights(self) -> list[Any]:
        if self.status == "unbounded":
            return []
        weights = self._weights()
        return [weights[index] for index in self._order.tolist()]

    def _weights(self) -> list[Any]:
        if self._is_beyond_pivots:
            basis, row = self._reached.dictionary, self._reached.row
            assert isinstance(basis, Basis)
            return self._read_off(basis) if row == NONE else self._contradiction(basis, row)
        if self.status == "infeasible":
            return self._solved_for(self._reached.support, -unit_row(self._program.width), 1)
        system, point, basis = self._program.system, self.point, self._found.dictionary
        assert point is not None
        if isinstance(basis, Basis) and self._has_one_certificate(basis):
            return self._read_off(basis)
        tight = np.flatnonzero(system.times(point[0]) == 0)
        cone = Program(system.subsystem(tight))
        support = tight[cone.by_pivots(self._objective).support]
        return self._solved_for(support, *_bound(point, self._objective))

    def _has_one_certificate(self, basis: Basis) -> bool:
        """It is so if no row but those of the basis vanishes at its point."""
        return bool((basis.column(0) == 0).sum() == (basis.tight < basis.count).sum())

    def _read_off(self, basis: Basis) -> list[Any]:
        weights, (numerators, denominator) = [0] * basis.count, basis.weights(basis.objective)
        for index, numerator in zip(basis.tight.tolist(), numerators.tolist(), strict=True):
            if index < basis.count:
                weights[index] = ratio(-numerator, denominator)
        return weights

    def _contradiction(self, basis: Basis, row: int) -> list[Any]:
        """The row, less its combination of the tight ones, is a constant."""
        weights, (numerators, denominator) = [0] * basis.count, basis.weights(row)
        for index, numerator in zip(basis.tight.tolist(), numerators.tolist(), strict=True):
            if index < basis.count:
                weights[index] = ratio(numerator, numerators[0])
        weights[row] += ratio(-denominator, numerators[0])
        return weights

    def _solved_for(self, support: Indices | None, target: Matrix, scale: Any) -> list[Any]:
        """The weights on the support and the equations with which all the rows sum to `target / scale`."""
        assert support is not None
        rows, is_equation = self._program.system.rows, self._program.system.is_equation
        equations = np.flatnonzero(is_equation)
        used = np.append(support[~is_equation[support]], equations[independent_rows(narrow(rows[equations]))])
        *relation, last = null_space(stack(rows[used], -target).T)[0].tolist()
        weights = [0] * len(rows)
        for index, weight in zip(used.tolist(), relation, strict=True):
            weights[index] = ratio(weight, last * scale)
        return weights


class OverGenerators(Optimum):
    """Maximise by looking at each generator. The proof is the one inequality that bounds the objective."""

    def __init__(self, generators: Description, objective: Matrix) -> None:
        lines = echelon(generators.linear) if len(generators.linear) else generators.linear
        rows = reduced_modulo(generators.rows, lines) if len(lines) else generators.rows
        is_point = rows[:, 0] != 0
        self._objective, self._points = objective, rows[is_point]
        rays = stack(lines, -lines, rows[~is_point])
        self._rising = rays[product(rays, objective.T)[:, 0] > 0]
        self.status = "infeasible" if not len(rows) else "unbounded" if len(self._rising) else "optimal"

    @cached_property
    def point(self) -> Matrix | None:
        if self.status == "infeasible":
            return None
        points = self._points
        keys = np.hstack([-product(points, self._objective.T), points[:, 1:]])
        return primitive(narrow(points[least_ratios(keys, points[:, 0])[:1]]))

    @property
    def value(self) -> Any:
        if self.status != "optimal" or self.point is None:
            return None
        return ratio(product(self.point, self._objective.T).tolist()[0][0], self.point.tolist()[0][0])

    @property
    def ray(self) -> Matrix | None:
        return primitive(narrow(self._rising[:1])) if self.status == "unbounded" else None

    @cached_property
    def rows(self) -> Matrix:
        if self.point is None:
            return -unit_row(self._objective.shape[1])
        return (
            self._points[:0]
            if self.status == "unbounded"
            else primitive(_bound(self.point, self._objective)[0])
        )

    @property
    def weights(self) -> list[Any]:
        if self.status != "optimal" or self.point is None:
            return [1] * len(self.rows)
        bound, scale = _bound(self.point, self._objective)
        pairs = zip(bound[0].tolist(), self.rows[0].tolist(), strict=True)
        return [next((ratio(x, y * scale) for x, y in pairs if y != 0), 0)]
