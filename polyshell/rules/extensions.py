"""Questions about the result of an operation, answered by linear programs over an extension of it.

An *extension* is a system of constraints in the coordinates x and in further variables, whose solutions
project onto the polyhedron. Sums, hulls and projections have small extensions even where their vertices
and facets are far too many to list. `operations/` has the formulas that build them.
"""

import time
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms import maxima
from polyshell.algorithms.linear_programs.implication import all_equations
from polyshell.algorithms.linear_programs.interior import inside_constraints
from polyshell.algorithms.linear_programs.optimum import Optimum, OverConstraints, OverGenerators
from polyshell.algorithms.linear_programs.program import Program
from polyshell.algorithms.linear_programs.system import LARGE_FROM_WIDTH, System
from polyshell.engine.preferences import preferred
from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.linear import pivot_columns
from polyshell.exact.matrix import Matrix, narrow, nonzero_rows, primitive, product, stack, total, zeros
from polyshell.exact.numbers import public
from polyshell.objects.polyhedron import Polyhedron, from_generators, rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes, expected_output
from polyshell.objects.unit_costs import ARRAY_ENTRY, PYTHON_OBJECT, QUESTION
from polyshell.rules.linear_programs import Programs, system_seconds
from polyshell.rules.representations import Variables, canonical_facets, constraint_cone, no_solutions
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import report

_COUNTLESS = 10**12
AS_DEFINED = "extensions as defined"
"""While this is preferred, an extension follows the operations and the given rows, whatever the costs are."""
_SPARSE_FROM_BLOCKS = 16


def _shape(known: Mapping[str, Any], seen: dict[int, tuple[float, float]]) -> tuple[float, float]:
    """The numbers of rows and of variables that the extension has, or is likely to have."""
    d = known["ambient_dim"]
    if "extension" in known:
        return sum(map(len, known["extension"])), known["extension"].rows.shape[1] - 1
    if "h_description" in known:
        return Sizes(known).facets, d
    if "v_description" in known or "nesting" not in known:
        count = Sizes(known).generators
        return count + d, count + d
    rows, variables = 0.0, d
    for argument in next(value for name, value in known.items() if name.endswith("_arguments")):
        if isinstance(argument, np.ndarray):
            rows += len(argument)
        elif isinstance(argument, Polyhedron):
            if id(argument) not in seen:
                seen[id(argument)] = _shape(argument._known, seen)
            rows, variables = rows + seen[id(argument)][0], variables + seen[id(argument)][1]
        elif hasattr(argument, "extension_shape"):
            return argument.extension_shape
    return min(rows, _COUNTLESS), min(variables, _COUNTLESS)


def extension_shape(known: Mapping[str, Any]) -> tuple[float, float]:
    return _shape(known, {})


def _programs(count: Callable[[Sizes], float]) -> dict[str, Any]:
    """The declaration of a rule that solves `count(sizes)` linear programs over the extension."""

    def cost(size: Sizes) -> float:
        system, (rows, variables) = size.known.get("extension"), extension_shape(size.known)
        seconds = system_seconds(rows, variables, count(size), system and system.rows)
        if variables < max(LARGE_FROM_WIDTH, _SPARSE_FROM_BLOCKS * size.known["ambient_dim"]):
            return seconds
        # Each row of so long an extension has the variables of a few operands only.
        pivoting = 10 * QUESTION + (rows + variables) * (20 + variables / 25) * PYTHON_OBJECT
        return min(seconds, 4 * rows * variables * ARRAY_ENTRY + count(size) * pivoting)

    return {"cost": cost, "when": lambda nesting: nesting}


def _widened(forms: Matrix, extension: Description) -> Matrix:
    return np.hstack([forms, zeros(len(forms), extension.rows.shape[1] - forms.shape[1])])


def _unless_given(side: str) -> Callable[[Sizes], float]:
    def penalty(size: Sizes) -> float:
        is_derived = "nesting" in size.known or side not in size.known
        # It is above every formula, and leaves enough digits to compare the two ways where there is none.
        return 1e9 if is_derived and AS_DEFINED in preferred.get() else 0.0

    return penalty


@rule("extension", penalty=_unless_given("h_description"))
def constraints_extend_themselves(h_description: Description) -> Description:
    return h_description


@rule(
    "extension",
    cost=lambda size: QUESTION / 2 + PYTHON_OBJECT * size.generators**2,
    penalty=_unless_given("v_description"),
)
def combine_generators(v_description: Description) -> Description:
    """The further variables are the weights of the generators."""
    rows, lines = v_description
    count, width = len(rows) + len(lines), rows.shape[1]
    reserve(32 * count * (count + width), "the linear program", "ask for the facets of the operands first")
    equations = np.hstack([-np.eye(width, dtype=np.int64), stack(rows, lines).T])
    return Description(np.eye(len(rows), width + count, width, np.int64), narrow(equations))


@rule("membership", **_programs(lambda size: 1))
def lift_points(extension: Description, programs: Programs, generators: Matrix) -> NDArray[np.bool_]:
    """Fix the coordinates, and look for values of the further variables."""
    width, inside = generators.shape[1], np.zeros(len(generators), bool)
    for index, row in enumerate(generators):
        report(index, len(generators))
        if row[0] != 0:
            fixed = np.hstack([row[1:, None], -np.eye(width - 1, dtype=np.int64) * row[:1]])
            program = programs.over(extension).restricted(linear=_widened(narrow(fixed), extension))
        else:
            # A direction turns each constant term into zero.
            parts = (
                np.hstack([product(part[:, :width], row[:, None]), part[:, width:]]) for part in extension
            )
            program = Program(Description(*map(narrow, parts)))
        inside[index] = program.is_feasible
    return inside


@rule("maxima", **_programs(lambda size: 1))
def maxima_over_extension(extension: Description, programs: Programs, forms: Matrix) -> maxima.Maxima:
    """Solve a linear program over the extension."""
    return maxima.over_constraints(programs.over(extension), _widened(forms, extension))


@rule("optimum", **_programs(lambda size: size.dim))
def optimum_over_extension(
    extension: Description, programs: Programs, form: Matrix, pivot_rule: str
) -> Optimum:
    """Solve a linear program over the extension. The proof is the one that generators would give."""
    width = form.shape[1]
    found = OverConstraints(programs.over(extension), _widened(form, extension), pivot_rule)
    witnesses = [primitive(narrow(row[:, :width])) for row in (found.point, found.ray) if row is not None]
    return OverGenerators(Description(stack(form[:0], *witnesses), form[:0]), form)


@rule("is_empty", **_programs(lambda size: 1))
def extension_has_no_solution(extension: Description, programs: Programs) -> bool:
    return not programs.over(extension).is_feasible


@rule("is_bounded", **_programs(lambda size: size.dim + 1))
def bound_coordinates_of_extension(extension: Description, programs: Programs, ambient_dim: int) -> bool:
    """It is bounded if each coordinate is bounded above, and their sum below."""
    axes = np.eye(ambient_dim, extension.rows.shape[1], 1, np.int64)
    return all(
        value is not None
        for value in maxima.over_constraints(programs.over(extension), stack(axes, -total(axes))) or ()
    )


@rule("equations", **_programs(lambda size: size.dim / 2))
def equations_of_extension(extension: Description, ambient_dim: int, variables: Variables) -> Rows:
    """Of the equations that hold on the extension, keep those that have no further variable."""
    width = ambient_dim + 1
    basis = all_equations(constraint_cone(extension))
    if not nonzero_rows(basis[:, 1:]).all():
        return no_solutions(width, variables)[1]
    return Rows(narrow(basis[pivot_columns(basis) < width, :width]), "equations", variables)


@rule("interior_point", **_programs(lambda size: 2 * size.dim))
def interior_point_of_extension(
    extension: Description, programs: Programs, ambient_dim: int
) -> tuple[Any, ...]:
    program = programs.over(extension)
    if not program.is_feasible:
        raise Decline("the empty set has no interior point")
    return tuple(map(public, inside_constraints(program, ambient_dim)))


def _removed(size: Sizes) -> tuple[float, float, float]:
    """The rows and the variables of the extension, and about how many of those no equation removes."""
    rows, variables = extension_shape(size.known)
    return rows, variables, max(0, variables - 2 * size.known["ambient_dim"])


def _elimination_seconds(size: Sizes) -> float:
    """Each variable that goes may double the rows, and each new row takes a linear program."""
    rows, variables, removed = _removed(size)
    return 25 * QUESTION + system_seconds(rows, variables, 2 * rows * 2.0 ** min(removed, 100))


def _support_seconds(size: Sizes) -> float:
    """The programs are degenerate, and each round takes a new hull, which triples their time."""
    rows, variables, _ = _removed(size)
    results = min(size.generators + size.facets, 2 * expected_output(rows, size.known["ambient_dim"]))
    return 50 * QUESTION + 3 * system_seconds(rows, variables, results)


def _time_of_a_program(extension: Description) -> float:
    program, ends = Program(extension), total(extension.rows)
    program.maximize(ends)
    started = time.perf_counter()
    program.maximize(-ends)
    return time.perf_counter() - started


def _probe_elimination(extension: Description, ambient_dim: int, _: Variables, seconds: float) -> float:
    from polyshell.algorithms.projection import rows_to_expect

    return _time_of_a_program(extension) * rows_to_expect(extension, ambient_dim + 1)


def _probe_support_points(extension: Description, ambient_dim: int, _: Variables, seconds: float) -> float:
    """The size of the result cannot be foreseen, so it is taken to have as many rows as the system."""
    return _time_of_a_program(extension) * 2 * len(extension.rows)


def _as_facets(found: Description | None, width: int, variables: Variables) -> tuple[Rows, Rows]:
    if found is None:
        return no_solutions(width, variables)
    return canonical_facets(found.rows, variables)[0], Rows(found.linear, "equations", variables)


@rule(
    "facets equations",
    when=lambda nesting: nesting,
    cost=_elimination_seconds,
    probe=_probe_elimination,
    algorithm="elimination",
)
def facets_by_elimination(
    extension: Description, ambient_dim: int, variables: Variables
) -> tuple[Rows, Rows]:
    """Remove the further variables one by one, by Fourier-Motzkin steps and linear programs."""
    from polyshell.algorithms.projection import by_elimination

    return _as_facets(by_elimination(extension, ambient_dim + 1), ambient_dim + 1, variables)


@rule(
    "facets equations vertices rays lines",
    when=lambda nesting: nesting,
    cost=_support_seconds,
    probe=_probe_support_points,
    algorithm="support_points",
)
def facets_by_support_points(
    extension: Description | System, ambient_dim: int, variables: Variables
) -> tuple[Rows, ...]:
    """Grow it from inside: a linear program looks beyond each facet of the hull of the points so far."""
    from polyshell.algorithms.projection import by_support_points

    inner = from_generators(zeros(0, ambient_dim + 1), zeros(0, ambient_dim + 1))

    def hull(generators: Matrix) -> Description:
        nonlocal inner
        inner = from_generators(generators, generators[:0])
        return Description(inner.facets._matrix, inner.equations._matrix)

    found = by_support_points(extension, ambient_dim + 1, hull)
    return *_as_facets(found, ambient_dim + 1, variables), inner.vertices, inner.rays, inner.lines
