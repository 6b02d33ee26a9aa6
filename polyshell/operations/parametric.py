"""`parametric_minimize`: from a user's program to one of full dimension, and from its regions back."""

from typing import Any

import numpy as np

from polyshell.algorithms.quadratic_forms import solved_for_last
from polyshell.errors import InputError
from polyshell.exact.linear import echelon, null_space, pivot_columns, rank
from polyshell.exact.matrix import Matrix, narrow, nonzero_rows, primitive, product, stack, zeros
from polyshell.methods.critical_regions import RegionSearch
from polyshell.methods.quadratic import (
    Function,
    QuadraticDetails,
    descent,
    require_convex,
    solved,
    square_matrix,
)
from polyshell.objects.arguments import has_entries, objective_vector
from polyshell.objects.optimization_result import LPResult
from polyshell.objects.parametric import (
    AffineFunction,
    ParametricPiece,
    ParametricSolution,
    QuadraticFunction,
)
from polyshell.objects.polyhedron import Polyhedron, from_constraints
from polyshell.objects.rows import as_tuples
from polyshell.operations.maps import chosen_columns
from polyshell.runtime.progress import activity


def _objective(P: Polyhedron, c: Any, quadratic: Any, variables: list[int]) -> tuple[Function, list[int]]:
    """The function of all coordinates, and the coordinates that c has."""
    everything = list(range(P.ambient_dim))
    is_list = isinstance(c, list | tuple | np.ndarray) and has_entries(c)
    shown = variables if is_list and len(c) == len(variables) else everything
    constant, *entries = objective_vector(c, len(shown), P.variables if shown is everything else None)
    linear, square = np.zeros(P.ambient_dim, object), np.zeros((P.ambient_dim,) * 2, object)
    linear[shown] = entries
    if quadratic is not None:
        rows = square_matrix(quadratic, (len(variables), P.ambient_dim))
        places = everything if len(rows) == P.ambient_dim else variables
        square[np.ix_(places, places)] = np.array(rows, object).reshape(len(rows), len(rows))
    return Function.of([constant, *linear.tolist()], square.tolist()), shown


def _require_convex_in_variables(matrix: Matrix, fixed: int) -> None:
    require_convex(narrow(matrix[fixed:, fixed:]))
    if rank(narrow(matrix[1:, fixed:])) > rank(narrow(matrix[fixed:, fixed:])):
        raise InputError("in quadratic, the parameters tilt a direction in which the objective is linear")


def _pieces(
    P: Polyhedron, function: Function, parameters: list[int], shown: list[int]
) -> list[ParametricPiece]:
    order = [0, *(k + 1 for k in parameters), *(k + 1 for k in range(P.ambient_dim) if k not in parameters)]
    fixed, matrix = len(parameters) + 1, function.matrix[np.ix_(order, order)]
    _require_convex_in_variables(matrix, fixed)
    if P.is_empty:
        return []
    rows, equations = P._shortest("h_description").rows[:, order], P.equations._matrix[:, order]
    # An equation is solved for its last variable, which keeps the lexicographic order of the others.
    # Along a line that changes neither the constraints nor the objective, one variable is set to zero.
    idle = null_space(narrow(stack(rows, equations, matrix)[:, fixed:]))
    zeroed = (
        np.eye(len(order), dtype=np.int64)[fixed + pivot_columns(echelon(idle))] if len(idle) else rows[:0]
    )
    equations = echelon(narrow(stack(equations, zeroed)))
    free = np.delete(np.arange(len(order)), pivots := pivot_columns(equations))
    chart = solved_for_last(equations, free)
    assert chart is not None
    rows, reduced = primitive(product(rows, chart.T)), product(product(chart, matrix), chart.T)
    rows, kept = narrow(rows[nonzero_rows(rows[:, 1:])]), free[free < fixed]
    columns = np.array([0, *range(len(kept), len(free))])
    if descent(
        from_constraints(narrow(rows[:, columns]), rows[:0, columns]), reduced[np.ix_(columns, columns)]
    ):
        return []
    names = P.variables and tuple(P.variables[k] for k in parameters)
    hull, spread = narrow(equations[pivots < fixed, :fixed]), np.eye(fixed, dtype=np.int64)[kept]
    back, pieces = narrow(chart[:, np.argsort(order)]), []
    for region in RegionSearch(rows, reduced, len(kept)).regions():
        solution = product(spread.T, product(region.solution, back))
        polyhedron = from_constraints(product(region.facets, spread), hull, names)
        point = AffineFunction(narrow(solution[:, [0, *(k + 1 for k in shown)]]))
        pieces.append(ParametricPiece(polyhedron, point, QuadraticFunction(*function.after(solution))))
    return sorted(pieces, key=lambda piece: piece.region._known["h_description"].rows.tolist())


def parametric_minimize(P: Polyhedron, c: Any, parameters: Any, quadratic: Any) -> ParametricSolution:
    chosen = chosen_columns(P, parameters)
    function, shown = _objective(P, c, quadratic, [k for k in range(P.ambient_dim) if k not in chosen])
    with activity("critical regions"):
        pieces = _pieces(P, function, chosen, shown)
    rows, equations = P._shortest("h_description")
    plain = from_constraints(rows, equations, P.variables)
    return ParametricSolution(tuple(pieces), plain, *function, tuple(chosen), tuple(shown))


def _section(solution: ParametricSolution, place: Matrix) -> tuple[Polyhedron, Function]:
    """The single program at these homogeneous parameters, in the coordinates that the objective has."""
    P, function = solution._polyhedron, Function(solution._matrix, solution._scale)
    (rows, equations), width = P._shortest("h_description"), P.ambient_dim + 1
    first, *values = place[0].tolist()
    parameters, shown = [k + 1 for k in solution._parameters], [k + 1 for k in solution._shown]
    if len(shown) == P.ambient_dim:
        pins = zeros(len(values), width).astype(object)
        pins[:, 0], pins[range(len(values)), parameters] = values, -first
        return from_constraints(rows, narrow(stack(equations, pins)), P.variables), function
    substitution = zeros(len(shown) + 1, width).astype(object)
    substitution[0, parameters], substitution[range(len(shown) + 1), [0, *shown]] = values, first
    substitution, names = narrow(substitution), P.variables and tuple(P.variables[k - 1] for k in shown)
    rows, equations = (primitive(product(part, substitution.T)) for part in (rows, equations))
    return from_constraints(rows, equations, names), function.after(substitution)


def result_at(solution: ParametricSolution, place: Matrix, piece: ParametricPiece | None) -> LPResult:
    """What `minimize` gives at these parameters, which lie in the region of this piece or in none."""
    section, function = _section(solution, place)
    if piece is None:
        return solved(section, function)
    point = primitive(product(place, piece.point._matrix))
    details = QuadraticDetails(section, function, "optimal", point)
    return LPResult._lazy(
        details, status="optimal", value=function.at(point), point=as_tuples(point, "points")[0]
    )
