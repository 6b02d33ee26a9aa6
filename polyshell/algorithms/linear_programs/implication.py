"""Which rows of a cone follow from others, by linear programs instead of enumeration.

The cone is {y : rows @ y >= 0, linear @ y = 0}. By Farkas's lemma a row holds on it exactly when it
is a non-negative combination of the given ones, so all this serves constraints and generators alike.
"""

from collections.abc import Iterator

import numpy as np

from polyshell.algorithms.linear_programs.basis import Basis
from polyshell.algorithms.linear_programs.float_implication import (
    FOLLOWS,
    IS_NEW,
    SEEMS_TO_FOLLOW,
    FloatCone,
    float_cone,
    try_rows,
)
from polyshell.algorithms.linear_programs.program import Program
from polyshell.algorithms.linear_programs.scaling import scaled_rows
from polyshell.algorithms.linear_programs.system import LARGE_FROM_WIDTH, Flags, System
from polyshell.algorithms.pivoting.pivots import NONE
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.linear import echelon, pivot_columns, reduced_modulo
from polyshell.exact.matrix import (
    Matrix,
    distinct,
    is_rational,
    narrow,
    primitive,
    product,
    scaled,
    stack,
    total,
    unit_row,
    zeros,
)
from polyshell.runtime.attributes import cached_property
from polyshell.runtime.progress import report

# Up to this many rows for each column, each row is tried against all the others at once.
_FEW_ROWS = 50
_FIRST_BATCH = 4


def _with_constants(rows: Matrix, constants: Indices | int) -> Matrix:
    result = np.empty((len(rows), rows.shape[1] + 1), rows.dtype)
    result[:, 0], result[:, 1:] = constants, rows
    return result


class ConeProgram:
    """A cone that is asked many times whether rows hold on it.

    For generators, the rows that hold are the points and rays of the polyhedron that they generate.

    >>> square = ConeProgram(Description(np.array([[1, 0, 0], [1, 2, 0], [1, 0, 2], [1, 2, 2]]), zeros(0, 3)))
    >>> square.holds(np.array([[1, 1, 1], [1, 2, 1], [1, 3, 1]])).tolist()
    [True, True, False]
    """

    def __init__(self, cone: Description) -> None:
        self._cone = cone
        self._is_equation = np.arange(len(cone.rows) + len(cone.linear)) >= len(cone.rows)

    @cached_property
    def _system(self) -> System:
        """A polyhedron whose recession cone is the cone, with the origin inside."""
        rows = stack(*self._cone)
        # Any positive constants do. Those that grow with their rows suit floats, and irregular ones end ties.
        sizes = np.abs(rows).max(axis=1, initial=1) if is_rational(rows) else 1
        constants = scaled(1 + np.arange(len(rows)) * 37 % 61, np.asarray(sizes)) * ~self._is_equation
        return System(narrow(np.column_stack([constants, rows])), self._is_equation)

    @cached_property
    def _program(self) -> Program:
        return Program(self._system)

    @cached_property
    def _scaled(self) -> tuple[FloatCone, Indices]:
        floats, _, column_shifts = scaled_rows(_with_constants(stack(*self._cone), 0))
        return float_cone(self._cone, floats), column_shifts

    def violation(self, row: Matrix) -> Matrix | None:
        """A ray of the cone on which the row is negative, or None if the row holds."""
        ray = self._program.maximize(_with_constants(-row[None], 0)).ray
        return None if ray is None else ray[:, 1:]

    def holds(self, rows: Matrix) -> Flags:
        """For each row, whether it holds on the cone."""
        flags = np.ones(len(rows), bool)
        flags[list(self._failing(rows))] = False
        return flags

    def all_hold(self, rows: Matrix) -> bool:
        """Whether all rows hold. The batches grow, so that an early failure ends the work."""
        start, size = 0, _FIRST_BATCH
        while start < len(rows):
            if next(self._failing(rows[start : start + size]), None) is not None:
                return False
            start, size = start + size, 4 * size
        return True

    def _failing(self, rows: Matrix) -> Iterator[int]:
        if rows.shape[1] >= LARGE_FROM_WIDTH and self._system.is_large_and_sparse:
            return (i for i in range(len(rows)) if not self._holds_exactly(rows[i], NONE))
        own, shifts = self._scaled
        return self.failing(
            own, rows, scaled_rows(_with_constants(rows, 0), shifts)[0], np.full(len(rows), NONE)
        )

    def failing(self, own: FloatCone, rows: Matrix, floats: Floats, ignored: Indices) -> Iterator[int]:
        """The indices of the rows that do not hold, given floats for the cone and for them.

        `ignored` has for each row NONE, or one of the cone's rows that must not be used.
        """
        verdicts, tight = try_rows(own, rows, floats, ignored)
        yield from np.flatnonzero(verdicts == IS_NEW).tolist()
        unproved = np.flatnonzero((verdicts != IS_NEW) & (verdicts != FOLLOWS))
        for done, index in enumerate(unproved.tolist()):
            report(done, len(unproved))
            if verdicts[index] == SEEMS_TO_FOLLOW and self._is_combination(rows[index], tight[index]):
                continue
            if not self._holds_exactly(rows[index], ignored[index]):
                yield index

    def _is_combination(self, row: Matrix, tight: Indices) -> bool:
        objective = _with_constants(row[None], 0)
        basis = Basis(self._system, tight, objective)
        try:
            return basis.cannot_rise(-basis.row(basis.objective))
        except ZeroDivisionError:
            return False

    def _holds_exactly(self, row: Matrix, ignored: int) -> bool:
        cone = self
        if ignored != NONE:
            cone = ConeProgram(Description(np.delete(self._cone.rows, ignored, axis=0), self._cone.linear))
        return cone._program.maximize(_with_constants(-row[None], 0)).status == "optimal"


def implies(cone: Description, other: Description) -> bool:
    """Whether the rows and linear rows of `other` hold on the whole cone."""
    return ConeProgram(cone).all_hold(other.both_ways())


def implicit_equations(cone: Description) -> tuple[Indices, Matrix]:
    """The rows that vanish on the whole cone, and a ray (a matrix of one row) on which no other does."""
    flat, rays = np.arange(len(cone.rows)), zeros(0, cone.rows.shape[1])
    if (cone.rows[:, 0] >= 0).all() and (cone.linear[:, 0] == 0).all():
        flat, rays = flat[cone.rows[:, 0] == 0], unit_row(cone.rows.shape[1])
    program = ConeProgram(cone)
    while len(flat) and (ray := program.violation(-total(cone.rows[flat])[0])) is not None:
        flat = flat[product(cone.rows[flat], ray.T)[:, 0] == 0]
        rays = stack(rays, ray)
    return flat, primitive(total(rays))


def all_equations(cone: Description) -> Matrix:
    """The echelon basis of the equations that hold on the cone, whether stated or implicit."""
    return echelon(stack(cone.linear, cone.rows[implicit_equations(cone)[0]]))


def minimal_description(cone: Description) -> Description:
    """The facets of the cone, reduced modulo its equations, and the echelon basis of those."""
    linear = all_equations(cone)
    rows = reduced_modulo(cone.rows, linear)
    rows = rows[distinct(rows)]
    solid = np.delete(rows, pivot_columns(linear), axis=1)
    # A fixed irregular order, so that the first half of any beginning is a fair sample.
    order = np.argsort(np.arange(len(rows)) * 0.6180339887498949 % 1)
    needed = _facets(solid, scaled_rows(_with_constants(solid, 0))[0], order)
    return Description(rows[np.sort(needed)], linear)


def _facets(rows: Matrix, floats: Floats, chosen: Indices) -> Indices:
    """The facets among some of the distinct rows of a full-dimensional cone.

    Of many rows, the facets of one half are found first, and what follows from those is dropped
    from the other half. So no program has many more rows than a sample has facets.
    """

    def failing(tried: Indices, given: Indices, ignored: Indices) -> Indices:
        cone = Description(rows[given], rows[:0])
        own = float_cone(cone, floats[given])
        return tried[sorted(ConeProgram(cone).failing(own, rows[tried], floats[tried], ignored))]

    if len(chosen) > _FEW_ROWS * rows.shape[1]:
        first, second = np.array_split(chosen, 2)
        first = _facets(rows, floats, first)
        chosen = np.append(first, failing(second, first, np.full(len(second), NONE)))
    return failing(chosen, chosen, np.arange(len(chosen)))
