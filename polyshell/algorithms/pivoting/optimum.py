"""An optimum with its proof, both chosen so that the path of the pivots leaves no trace in them."""

from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.hull.cone import Description
from polyshell.algorithms.pivoting.dictionary import Dictionary
from polyshell.algorithms.pivoting.lp import Solution, direction, outcome, solve, start
from polyshell.algorithms.pivoting.ratios import least_ratios
from polyshell.exact.family import Indices
from polyshell.exact.linear import echelon, independent_rows, null_space, reduced_modulo
from polyshell.exact.matrix import Matrix, narrow, primitive, product, scaled, stack, unit_row
from polyshell.exact.numbers import ratio


class Optimum(NamedTuple):
    """`point` and `ray` are homogeneous matrices of one row. `rows` hold on the polyhedron.

    With `weights`, the rows sum to `value` minus the objective, or to (-1, 0...) if infeasible.
    """

    status: str
    value: Any
    point: Matrix | None
    ray: Matrix | None
    rows: Matrix
    weights: list[Any]


def _keep_optimal_face(dictionary: Dictionary) -> None:
    level = (dictionary.table[:, -1] == 0) & (dictionary.cobasis < dictionary.count)
    level[0] = True
    dictionary.keep(np.flatnonzero(level))


def _least_vertex(dictionary: Dictionary, rows: Matrix) -> Matrix:
    """Of an optimal face, the vertex that minimises each coordinate that it can, then each slack."""
    _keep_optimal_face(dictionary)
    for form in stack(np.eye(rows.shape[1], dtype=np.int64)[1:], rows):
        if len(dictionary.table) == 1:
            break
        if outcome(dictionary, -form).status == "optimal":
            _keep_optimal_face(dictionary)
    return direction(dictionary, 0)


def _weights(constraints: Description, support: Indices, target: Matrix, scale: Any = 1) -> list[Any]:
    """The weights on the support and the equations with which all the rows sum to `target / scale`."""
    rows = stack(*constraints)
    used = np.append(support, len(constraints.rows) + independent_rows(constraints.linear))
    *relation, last = null_space(stack(rows[used], -target).T)[0].tolist()
    weights = [0] * len(rows)
    for index, weight in zip(used.tolist(), relation, strict=True):
        weights[index] = ratio(weight, last * scale)
    return weights


def _bound(point: Matrix, objective: Matrix) -> tuple[Matrix, Any, Any]:
    """The row `value - objective` times the point's denominator, that denominator, and the value."""
    height, denominator = product(point, objective.T), point[:, :1]
    row = narrow(scaled(unit_row(point.shape[1]), height) - scaled(objective, denominator))
    scale = denominator.tolist()[0][0]
    return row, scale, ratio(height.tolist()[0][0], scale)


def over_constraints(constraints: Description, objective: Matrix, rule: str) -> Optimum:
    """Maximise the row (c0, c...) by this pivot rule. The proof is always sought by the default rule."""
    rows = stack(*constraints)
    dictionary = start(constraints)
    found = Solution("infeasible") if dictionary is None else outcome(dictionary, objective, rule)
    if dictionary is None or found.status != "optimal":
        found = solve(constraints, objective)
        if found.support is None:
            return Optimum("unbounded", None, found.point, found.ray, rows, [])
        weights = _weights(constraints, found.support, -unit_row(rows.shape[1]))
        return Optimum("infeasible", None, None, None, rows, weights)
    point = _least_vertex(dictionary, constraints.rows)
    tight = np.flatnonzero(product(constraints.rows, point.T)[:, 0] == 0)
    support = tight[solve(Description(constraints.rows[tight], constraints.linear), objective).support]
    bound, scale, value = _bound(point, objective)
    return Optimum("optimal", value, point, None, rows, _weights(constraints, support, bound, scale))


def over_generators(generators: Description, objective: Matrix) -> Optimum:
    """Maximise by looking at each generator. The proof is the one inequality that bounds the objective."""
    rows, lines = generators.rows, echelon(generators.linear)
    if not len(rows):
        return Optimum("infeasible", None, None, None, -unit_row(rows.shape[1]), [1])
    rows = reduced_modulo(rows, lines)
    points, rays = rows[rows[:, 0] != 0], stack(lines, -lines, rows[rows[:, 0] == 0])
    keys = np.hstack([-product(points, objective.T), points[:, 1:]])
    point = points[least_ratios(keys, points[:, 0])[:1]]
    rising = rays[product(rays, objective.T)[:, 0] > 0]
    if len(rising):
        return Optimum("unbounded", None, point, rising[:1], rows[:0], [])
    bound, scale, value = _bound(point, objective)
    row = primitive(bound)
    pairs = zip(bound[0].tolist(), row[0].tolist(), strict=True)
    return Optimum(
        "optimal", value, point, None, row, [next((ratio(x, y * scale) for x, y in pairs if y != 0), 0)]
    )
