"""Operations on polyhedra in one space: intersection, convex hull, Minkowski sum and difference."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.maxima import Maxima
from polyshell.engine.declarations import Use
from polyshell.exact.description import Description
from polyshell.exact.matrix import (
    Matrix,
    distinct,
    from_fractions,
    narrow,
    primitive,
    scaled,
    stack,
    unit_row,
    zeros,
)
from polyshell.objects.polyhedron import Polyhedron, from_constraints
from polyshell.objects.rows import Rows
from polyshell.objects.variables import common_space
from polyshell.operations.extensions import extended, identity
from polyshell.operations.formulas import (
    Operation,
    algebra_seconds,
    as_description,
    constraints,
    equations_of,
    maxima,
    members,
    no_generators,
    polyhedron,
    reserve_rows,
    span,
    variables_of,
)
from polyshell.operations.growth import stacked

_INTERSECTION = Operation("intersection", lambda *sizes: (None, sum(size.facets for size in sizes)))
_HULL = Operation("convex_hull", lambda *sizes: (sum(size.generators for size in sizes), None))
_SUM = Operation("minkowski_sum", lambda p, q: (p.generators * q.generators, None))
_DIFFERENCE = Operation("minkowski_difference", lambda p, _: (None, p.facets))


def _in_one_space(operation: Operation, *operands: Any) -> Polyhedron:
    spaces = [(polyhedron(P).ambient_dim, variables_of(P)) for P in operands]
    dimension, variables, places = common_space(spaces, may_extend=operation is _INTERSECTION)
    moved = (
        P if columns is None else P.affine_preimage(identity(dimension)[columns])
        for P, columns in zip(operands, places, strict=True)
    )
    return operation(dimension, variables, *moved)


def _gluing_seconds(*_: Polyhedron) -> float:
    return 2e-4


def _has_polytope(operands: tuple[Polyhedron, ...]) -> bool:
    return any(P._known.get("is_bounded") for P in operands)


def intersection(P: Polyhedron, *others: Any) -> Polyhedron:
    return _in_one_space(_INTERSECTION, P, *(_constraining(P, other) for other in others))


def _constraining(P: Polyhedron, other: Any) -> Any:
    """Text and SymPy relations are constraints on the variables of P."""
    items = other if isinstance(other, list | tuple) else [other]
    if not items or not all(isinstance(x, str) or getattr(x, "is_Relational", False) for x in items):
        return other
    from polyshell.objects.constraints import constraints_for

    return from_constraints(*constraints_for(P.ambient_dim, variables_of(P), other))


@_INTERSECTION.formula("h_description", "h_description")
def _all_constraints(*operands: Polyhedron) -> Description:
    return stacked(operands, "h_description")


@_INTERSECTION.formula("membership", "membership")
def _lies_in_all(rows: Matrix, *operands: Polyhedron) -> NDArray[np.bool_]:
    """Ask each operand about the points that the earlier ones have."""
    inside = np.ones(len(rows), bool)
    for P in operands:
        if inside.any():
            inside[inside] = members(P, rows[inside])
    return inside


@_INTERSECTION.formula("extension", "extension", _gluing_seconds)
def _share_coordinates(*operands: Polyhedron) -> Description:
    return extended([(P, identity(P.ambient_dim + 1)) for P in operands])


@_INTERSECTION.formula(
    "is_bounded", when=lambda intersection_arguments: _has_polytope(intersection_arguments)
)
def _within_a_polytope(*_: Polyhedron) -> bool:
    return True


def convex_hull(P: Polyhedron, *others: Polyhedron) -> Polyhedron:
    return _in_one_space(_HULL, P, *others)


@_HULL.formula("v_description", "v_description")
def _all_generators(*operands: Polyhedron) -> Description:
    return stacked(operands, "v_description")


@_HULL.formula("maxima", "maxima")
def _greatest_of_all(forms: Matrix, *operands: Polyhedron) -> Maxima:
    found = [values for values in (maxima(P, forms) for P in operands) if values is not None]
    return [_combined(max, values) for values in zip(*found, strict=True)] if found else None


def _combined(combine: Callable[[Any], Any], values: tuple[Any, ...]) -> Any:
    return None if any(value is None for value in values) else combine(values)


@_HULL.formula("is_empty", "is_empty")
def _all_empty(*operands: Polyhedron) -> bool:
    return all(P.is_empty for P in operands)


@_HULL.formula("is_bounded", "is_bounded")
def _all_bounded(*operands: Polyhedron) -> bool:
    return all(P.is_bounded for P in operands)


@_HULL.formula("equations", "equations", algebra_seconds)
def _span_of_all(*operands: Polyhedron) -> Rows:
    return equations_of(stack(*map(span, operands)))


@_HULL.formula("extension", "extension is_empty", _gluing_seconds)
def _add_cones(*operands: Polyhedron) -> Description:
    """The point (1, x) is a sum of one point from the cone over each operand (Balas)."""
    width, present = operands[0].ambient_dim + 1, [P for P in operands if not P.is_empty]
    if not present:
        return Description(zeros(0, width), unit_row(width))
    whole, *summands = np.split(identity(width * len(present)), len(present))
    summands.append(whole - sum(summands))
    weights = stack(*(summand[:1] for summand in summands))
    return extended(list(zip(present, summands, strict=True)), Description(weights, weights[:0]))


def minkowski_sum(P: Polyhedron, other: Polyhedron) -> Polyhedron:
    return _in_one_space(_SUM, P, other)


def pairing_seconds(P: Polyhedron, Q: Polyhedron) -> float:
    return 2e-8 * P._sizes.generators * Q._sizes.generators * (P.ambient_dim + Q.ambient_dim)


def pairwise_sums(left: Matrix, right: Matrix) -> Matrix:
    """The sum of each homogeneous point on the left with each on the right."""
    reserve_rows(len(left) * len(right), left.shape[1])
    sums = scaled(left[:, None], right[None, :, :1])
    others = scaled(right[None], left[:, None, :1])
    others[..., 0] = 0
    return primitive(narrow((sums + others).reshape(-1, left.shape[1])))


@_SUM.formula("v_description", "vertices rays lines", pairing_seconds)
def _add_vertices(P: Polyhedron, Q: Polyhedron) -> Description:
    """Only true vertices are added, so that a long sum does not grow exponentially."""
    if not (P.vertices and Q.vertices):
        return no_generators(P.ambient_dim)
    points = pairwise_sums(*as_description(P.vertices._matrix, Q.vertices._matrix))
    rows = stack(points[distinct(points)], P.rays._matrix, Q.rays._matrix)
    return Description(rows, stack(P.lines._matrix, Q.lines._matrix))


@_SUM.formula("maxima", "maxima")
def _add_maxima(forms: Matrix, P: Polyhedron, Q: Polyhedron) -> Maxima:
    """The greatest value on a sum is the sum of the greatest values. The constant term counts once."""
    left, right = maxima(P, forms), maxima(Q, narrow(forms * (np.arange(forms.shape[1]) > 0)))
    if left is None or right is None:
        return None
    return [_combined(sum, pair) for pair in zip(left, right, strict=True)]


@_SUM.formula("is_empty", "is_empty")
def either_empty(P: Polyhedron, Q: Polyhedron) -> bool:
    return P.is_empty or Q.is_empty


@_SUM.formula("is_bounded", "is_bounded is_empty")
def empty_or_both_bounded(P: Polyhedron, Q: Polyhedron) -> bool:
    return either_empty(P, Q) or (P.is_bounded and Q.is_bounded)


@_SUM.formula("equations", "equations", algebra_seconds)
def _add_affine_hulls(P: Polyhedron, Q: Polyhedron) -> Rows:
    """Each point that spans one affine hull is moved by one point of the other."""
    left, right = as_description(span(P), span(Q))
    if not len(left) or not len(right):
        return equations_of(left[:0])
    left_point, right_point = (rows[rows[:, 0] != 0][:1] for rows in (left, right))
    return equations_of(stack(pairwise_sums(left, right_point), pairwise_sums(left_point, right)))


@_SUM.formula("extension", "extension", _gluing_seconds)
def _split_into_summands(P: Polyhedron, Q: Polyhedron) -> Description:
    """The further variables are a point u of the first operand, and x - u lies in the second."""
    d = P.ambient_dim
    one, x, u = np.split(identity(2 * d + 1), [1, d + 1])
    return extended([(P, stack(one, u)), (Q, stack(one, x - u))])


def minkowski_difference(P: Polyhedron, other: Polyhedron) -> Polyhedron:
    return _in_one_space(_DIFFERENCE, P, other)


def _subtracting(P: Polyhedron, Q: Polyhedron) -> list[Use]:
    return [Use(P, ("h_description",)), Use(Q, ("maxima",), P._sizes.facets)]


@_DIFFERENCE.formula("h_description", _subtracting)
def _move_constraints_inward(P: Polyhedron, Q: Polyhedron) -> Description:
    """Each constraint gets its least value on the second operand as its constant term."""
    rows, equations = constraints(P)
    forms = stack(rows, equations, -equations)
    depths = maxima(Q, -forms)
    if depths is None:
        return Description(rows[:0], rows[:0])
    if any(depth is None for depth in depths):
        return Description(rows[:0], unit_row(rows.shape[1]))
    moved = [[-depth, *form[1:]] for depth, form in zip(depths, forms.tolist(), strict=True)]
    return Description(from_fractions(moved, rows.shape[1]), rows[:0])
