"""Questions about a polyhedron with many variables and sparse constraints, without a dense matrix."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms import maxima
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, narrow
from polyshell.objects.polyhedron import declare, rule
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import ARRAY_ENTRY, KERNEL_CALL, MACHINE_STEP, PYTHON_STEP
from polyshell.rules.linear_programs import LARGE_FROM_DIMENSION, Programs, sparse_seconds

if TYPE_CHECKING:
    from polyshell.algorithms.linear_programs.optimum import Optimum
    from polyshell.algorithms.linear_programs.program import Program

declare(
    "sparse_description",
    "The rows, columns and values of the entries of constraints; the numbers of inequalities and equations.",
    saved=False,
)
declare("sparse_program", "Its constraints as a `Program`, if they are large and sparse.", saved=False)

_NEVER = 1e20


def has_sparse_rows(known: Mapping[str, Any]) -> bool:
    """Whether the rows at hand give a `sparse_program`."""
    if known.get("ambient_dim", 0) < LARGE_FROM_DIMENSION:
        return False
    if "sparse_program" in known or "sparse_description" in known:
        return True
    return "h_description" in known and _is_sparse(known["h_description"])


def _is_sparse(h_description: Description) -> bool:
    from polyshell.algorithms.linear_programs.system import is_large_and_sparse

    return is_large_and_sparse(*h_description)


def _dense_seconds(size: Sizes) -> float:
    *_, inequalities, equations = size.known.get("sparse_description", (0, 0))
    return KERNEL_CALL + (inequalities + equations) * size.dim * ARRAY_ENTRY


@rule("h_description", cost=_dense_seconds)
def fill_in_zeros(sparse_description: tuple[Any, ...], ambient_dim: int) -> Description:
    from polyshell.objects.sparse_input import unpacked

    return Description(*(narrow(part.dense()) for part in unpacked(sparse_description, ambient_dim)))


@rule("sparse_program", cost=KERNEL_CALL)
def prepare_sparse_rows(sparse_description: tuple[Any, ...], ambient_dim: int) -> Program:
    from polyshell.algorithms.linear_programs.program import Program
    from polyshell.algorithms.linear_programs.system import System
    from polyshell.objects.sparse_input import unpacked

    rows, equations = unpacked(sparse_description, ambient_dim)
    return Program(System(rows.stacked(equations), np.arange(len(rows) + len(equations)) >= len(rows)))


def _scanning_seconds(size: Sizes) -> float:
    if "h_description" not in size.known or not has_sparse_rows(size.known):
        return _NEVER
    return KERNEL_CALL + size.facets * size.dim * MACHINE_STEP


@rule("sparse_program", when=_is_sparse, cost=_scanning_seconds, verbatim=True)
def drop_zeros(h_description: Description, programs: Programs) -> Program:
    return programs.over(h_description)


def _one_program(size: Sizes) -> float:
    return sparse_seconds(size.known.get("ambient_dim", 0))


@rule("maxima", cost=_one_program)
def maxima_by_sparse_lp(sparse_program: Program, forms: Matrix) -> maxima.Maxima:
    """Solve a linear program from the last basis."""
    return maxima.over_constraints(sparse_program, forms)


@rule("optimum", when=lambda given_names: "v_description" not in given_names, cost=KERNEL_CALL)
def optimum_by_sparse_lp(sparse_program: Program, form: Matrix, pivot_rule: str) -> Optimum:
    from polyshell.algorithms.linear_programs.optimum import OverConstraints

    return OverConstraints(sparse_program, form, pivot_rule)


@rule("is_empty", cost=_one_program)
def empty_by_sparse_lp(sparse_program: Program) -> bool:
    return not sparse_program.is_feasible


@rule("is_bounded", cost=_one_program)
def bounded_by_sparse_lp(sparse_program: Program) -> bool:
    return sparse_program.is_bounded


@rule("membership", cost=lambda size: KERNEL_CALL + 10 * size.dim * PYTHON_STEP)
def evaluate_sparse_rows(sparse_program: Program, generators: Matrix) -> NDArray[np.bool_]:
    """Evaluate each constraint."""
    system = sparse_program.system
    return np.array([system.is_obeyed_by(system.times(row)) for row in generators], bool)
