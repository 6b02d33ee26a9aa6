"""Properties that linear programs give in polynomial time, however many vertices or facets there are."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from polyshell.errors import UndefinedError
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, nonzero_rows
from polyshell.exact.numbers import public
from polyshell.objects.polyhedron import declare, rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import ARRAY_ENTRY, KERNEL_CALL, MACHINE_STEP, PYTHON_OBJECT, PYTHON_STEP
from polyshell.rules.representations import (
    Variables,
    canonical_facets,
    canonical_generators,
    constraint_cone,
    no_solutions,
)

if TYPE_CHECKING:
    from polyshell.algorithms.linear_programs.implication import ConeProgram
    from polyshell.algorithms.linear_programs.program import Program

declare("programs", "The descriptions, prepared for linear programs.", saved=False)

LARGE_FROM_DIMENSION = 80
"""With so many variables, sparse constraints go to HiGHS."""

_SET_UP = 2 * KERNEL_CALL
_REDUCTION = 20 * KERNEL_CALL
"""To find the equations, and to reduce the rows modulo them."""


class Programs:
    """The prepared forms of one polyhedron's descriptions, so that each question starts where the last ended.

    A description can give way to a shorter one, so the forms are filed by the description they came from.
    """

    def __init__(self) -> None:
        self._made: dict[tuple[type, int], tuple[Description, Any]] = {}

    def _prepared(self, kind: type, description: Description) -> Any:
        if (key := (kind, id(description))) not in self._made:
            self._made[key] = description, kind(description)
        return self._made[key][1]

    def over(self, constraints: Description) -> Program:
        from polyshell.algorithms.linear_programs.program import Program

        return self._prepared(Program, constraints)

    def generated_by(self, generators: Description) -> ConeProgram:
        from polyshell.algorithms.linear_programs.implication import ConeProgram

        return self._prepared(ConeProgram, generators)


@rule("programs", cost=0.0)
def no_programs_yet() -> Programs:
    return Programs()


def _shape(size: Sizes, side: str) -> tuple[float, float, Matrix | None]:
    description = size.known.get(side)
    if description is not None:
        # A program keeps all its variables, however many equations there are.
        return sum(map(len, description)), max(1, description.rows.shape[1] - 1), description.rows
    return size.facets if side == "h_description" else size.generators, size.dim, None


def _simplex_seconds(count: float, dim: float) -> float:
    """The time of the floating-point simplex method, which makes about two pivots for each dimension."""
    # Its products are vector instructions, which do about three multiplications in a step.
    return (2 * dim + 4) * (200 + 2 * count + dim * (count + 2 * dim) / 3) * MACHINE_STEP


def _rounding_seconds(count: float, dim: float, rows: Matrix | None) -> float:
    is_wide = rows is not None and rows.dtype == object
    return count * dim * (8 * ARRAY_ENTRY + PYTHON_STEP * is_wide)


def system_seconds(count: float, dim: float, programs: float, rows: Matrix | None = None) -> float:
    """The time of so many linear programs with exact values, over `count` constraints: `rows`, if known."""
    if dim >= LARGE_FROM_DIMENSION and rows is not None and _looks_sparse(rows):
        return count * dim * MACHINE_STEP + programs * sparse_seconds(dim)
    return _dense_seconds(count, dim, programs, rows)


def _dense_seconds(count: float, dim: float, programs: float, rows: Matrix | None) -> float:
    is_long = rows is not None and (rows.dtype == object or abs(rows[:8]).max(initial=0) > 1 << 30)
    solving = 4 * KERNEL_CALL + dim**2 * PYTHON_OBJECT + (40 if is_long else 3) * dim**3 * MACHINE_STEP
    each = _simplex_seconds(count, dim) + solving
    return _SET_UP + _rounding_seconds(count, dim, rows) + programs * each


def _looks_sparse(rows: Matrix) -> bool:
    sample = rows[:: 1 + len(rows) // 8]
    return bool(20 * np.count_nonzero(sample) < sample.size)


def sparse_seconds(dim: float) -> float:
    """The time of one sparse program from the last basis: a few pivots, and two exact solutions."""
    return 20 * KERNEL_CALL + 5 * dim * PYTHON_OBJECT


def programs_seconds(size: Sizes, side: str, programs: float) -> float:
    """The time of so many programs over one description. `rules/sparse_programs.py` serves sparse ones."""
    count, dim, rows = _shape(size, side)
    return _dense_seconds(count, dim, programs, rows)


def implications_seconds(size: Sizes, side: str, tried: float) -> float:
    """The time to tell whether so many rows follow from one description. That needs signs, and no values."""
    count, dim, rows = _shape(size, side)
    return _SET_UP + _rounding_seconds(count + tried, dim, rows) + tried * _simplex_seconds(count, dim)


def _thinning_seconds(size: Sizes, side: str) -> float:
    count, dim, rows = _shape(size, side)
    return _REDUCTION + 10 * _rounding_seconds(count, dim, rows) + implications_seconds(size, side, count)


def _emptiness_seconds(size: Sizes) -> float:
    known = size.known.get("h_description")
    if known is not None and (known.rows[:, 0] >= 0).all() and (known.linear[:, 0] == 0).all():
        return KERNEL_CALL
    return implications_seconds(size, "h_description", 1)


def _is_contradictory(equations: Matrix) -> bool:
    return not nonzero_rows(equations[:, 1:]).all()


@rule("is_empty", cost=_emptiness_seconds)
def empty_by_lp(h_description: Description, programs: Programs) -> bool:
    """Try the origin, and then look for a point by the dual simplex method."""
    return not programs.over(h_description).is_feasible


@rule("is_bounded", cost=lambda size: _SET_UP + implications_seconds(size, "h_description", 2))
def bounded_by_lp(h_description: Description, programs: Programs) -> bool:
    """Look for bounds on each variable, and else maximise the sum of all slacks."""
    return programs.over(h_description).is_bounded


def _equations_seconds(size: Sizes) -> float:
    """Each program finds a ray, which in many variables shows only a part of the rows to be no equations."""
    return _REDUCTION + programs_seconds(size, "h_description", 3 + size.known.get("ambient_dim", 0) // 10)


@rule("equations", cost=_equations_seconds)
def equations_by_lp(h_description: Description, variables: Variables) -> Rows:
    """The inequalities that no point satisfies strictly are equations too."""
    from polyshell.algorithms.linear_programs.implication import all_equations

    equations = all_equations(constraint_cone(h_description))
    if _is_contradictory(equations):
        return no_solutions(h_description.rows.shape[1], variables)[1]
    return Rows(equations, "equations", variables)


@rule("facets equations", cost=lambda size: _thinning_seconds(size, "h_description"))
def facets_by_lp(h_description: Description, variables: Variables) -> tuple[Rows, Rows]:
    """Drop the inequalities that the others imply, with one linear program for each."""
    from polyshell.algorithms.linear_programs.implication import minimal_description

    rows, equations = minimal_description(constraint_cone(h_description))
    if _is_contradictory(equations):
        return no_solutions(rows.shape[1], variables)
    return canonical_facets(rows, variables)[0], Rows(equations, "equations", variables)


@rule("vertices rays lines", cost=lambda size: _thinning_seconds(size, "v_description"))
def vertices_by_lp(v_description: Description) -> tuple[Rows, Rows, Rows]:
    """Drop the generators that the others generate, with one linear program for each."""
    from polyshell.algorithms.linear_programs.implication import minimal_description

    return canonical_generators(*minimal_description(v_description))[:3]


_NO_POINT = "the empty set has no interior point"


@rule("interior_point", cost=lambda size: programs_seconds(size, "h_description", 2 * size.dim))
def interior_point_of_constraints(
    h_description: Description, programs: Programs, ambient_dim: int
) -> tuple[Any, ...]:
    from polyshell.algorithms.linear_programs.interior import inside_constraints

    program = programs.over(h_description)
    if not program.is_feasible:
        raise UndefinedError(_NO_POINT)
    return tuple(map(public, inside_constraints(program, ambient_dim)))


@rule("interior_point", cost=lambda size: 2 * size.dim * programs_seconds(size, "v_description", 1))
def interior_point_of_generators(v_description: Description) -> tuple[Any, ...]:
    from polyshell.algorithms.linear_programs.interior import inside_generators

    if not len(v_description.rows):
        raise UndefinedError(_NO_POINT)
    return tuple(map(public, inside_generators(v_description)))
