"""The bodies of the methods of `PolyhedralSet`, apart from the Boolean operations and optimisation."""

from typing import Any

import numpy as np

from polyshell.algorithms.distances.point_location import FloatPoints
from polyshell.errors import InputError
from polyshell.exact.matrix import from_fractions
from polyshell.exact.numbers import exact, ratio
from polyshell.methods.comparison import warn_of_order
from polyshell.methods.distances import points_of_table
from polyshell.objects.arguments import affine_map, exact_vector, point_row, point_table
from polyshell.objects.polyhedral_set import PolyhedralSet
from polyshell.objects.polyhedron import Polyhedron, from_constraints
from polyshell.operations.maps import chosen_columns
from polyshell.operations.operators import is_array
from polyshell.rules.distances import points_of_rows
from polyshell.sets.boolean import whole_space
from polyshell.sets.construction import (
    as_set,
    complement,
    from_cover,
    from_formula,
    in_one_space,
    is_set,
    selection,
    union,
)


def _points(S: PolyhedralSet, x: Any) -> tuple[FloatPoints, bool]:
    if is_set(x):
        raise InputError("locate takes points; for a set or a polyhedron Q, write Q <= S")
    table, is_single = point_table(x, S.ambient_dim, S.variables)
    points = points_of_table(table)
    if not np.isfinite(points.floats).all():
        table.matrix(1)  # It names the entry that is no number, unless all are merely huge.
    return points, is_single


def contains(S: PolyhedralSet, x: Any) -> Any:
    if is_set(x):
        return is_subset(x, S)
    points, is_single = _points(S, x)
    inside = S._ask("inside", points=points)
    return bool(inside[0]) if is_single else inside


def has_point(S: PolyhedralSet, x: Any) -> bool:
    return bool(S._ask("inside", points=points_of_rows(point_row(x, S.ambient_dim, S.variables)))[0])


def locate(S: PolyhedralSet, x: Any) -> Any:
    points, is_single = _points(S, x)
    found = S._get("partition_locator")(points)
    return int(found[0]) if is_single else found


def _lies_in(S: PolyhedralSet, other: PolyhedralSet) -> bool:
    if S.ambient_dim != other.ambient_dim:
        raise InputError(f"cannot compare sets in dimensions {S.ambient_dim} and {other.ambient_dim}")
    return S is other or S._ask("containment", other=other)


def is_subset(S: Any, other: Any, is_proper: bool = False) -> bool:
    warn_of_order(S, other)
    S, other = as_set(S), as_set(other)
    return _lies_in(S, other) and not (is_proper and _lies_in(other, S))


def are_equal(S: PolyhedralSet, other: Any) -> bool:
    warn_of_order(S, other)
    if S.ambient_dim != other._known.get("ambient_dim"):
        return False
    other = as_set(other)
    return _lies_in(S, other) and _lies_in(other, S)


def convex_hull(S: Any, *others: Any) -> Polyhedron:
    _, _, sets = in_one_space([S, *others], may_extend=False)
    return union(*sets)._get("hull")


def merged(S: PolyhedralSet) -> PolyhedralSet:
    return from_cover(S._get("merged_pieces"), True, S.ambient_dim, S.variables)


def affine_image(S: PolyhedralSet, A: Any, b: Any = None) -> PolyhedralSet:
    matrix, variables = affine_map(A, b, S.ambient_dim, S.variables, into=False)
    return from_formula(len(matrix) - 1, variables, "image", S, matrix)


def affine_preimage(S: PolyhedralSet, A: Any, b: Any) -> PolyhedralSet:
    matrix, variables = affine_map(A, b, S.ambient_dim, S.variables, into=True)
    return from_formula(matrix.shape[1] - 1, variables, "preimage", S, matrix)


def _similar(S: PolyhedralSet, factor: Any, shift: list[Any]) -> PolyhedralSet:
    dim = S.ambient_dim
    matrix = np.zeros((dim + 1, dim + 1), object)
    np.fill_diagonal(matrix, factor)
    matrix[:, 0] = [1, *shift]
    cleared = from_fractions([matrix.ravel().tolist()], matrix.size).reshape(matrix.shape)
    return from_formula(dim, S.variables, "image", S, cleared)


def translation(S: PolyhedralSet, vector: Any, sign: int = 1) -> PolyhedralSet:
    shift = exact_vector(vector, "the vector", S.ambient_dim, S.variables, partial=True)
    return _similar(S, 1, [sign * x for x in shift])


def dilation(S: PolyhedralSet, factor: Any) -> PolyhedralSet:
    return _similar(S, exact(factor), [0] * S.ambient_dim)


def _space(S: PolyhedralSet) -> Polyhedron:
    """The whole space as a polyhedron, whose methods name the coordinates of a result."""
    rows = whole_space(S.ambient_dim).rows
    return from_constraints(rows, rows, S.variables)


def projection(S: PolyhedralSet, coordinates: Any) -> PolyhedralSet:
    columns = chosen_columns(S, coordinates)
    variables = S.variables and tuple(S.variables[column] for column in columns)
    return from_formula(len(columns), variables, "image", S, selection(S.ambient_dim, columns))


def product(S: Any, other: Any) -> PolyhedralSet:
    S, other = as_set(S), as_set(other)
    space = _space(S).product(_space(other))
    return from_formula(space.ambient_dim, space.variables, "product", S, other)


def minkowski_sum(S: Any, other: Any) -> PolyhedralSet:
    dim, variables, sets = in_one_space([S, other], may_extend=False)
    return from_formula(dim, variables, "sum", *sets)


def minkowski_difference(S: Any, other: Any) -> PolyhedralSet:
    """x + other leaves S if and only if x lies in the sum of the complement of S and -other."""
    return complement(minkowski_sum(complement(S), dilation(as_set(other), -1)))


def plus(S: PolyhedralSet, other: Any) -> PolyhedralSet:
    return minkowski_sum(S, other) if is_set(other) else translation(S, other)


def added_to(S: PolyhedralSet, other: Any) -> PolyhedralSet:
    """`sum` starts from 0."""
    if type(other) is int and other == 0:
        return S
    return minkowski_sum(other, S) if is_set(other) else translation(S, other)


def minus(S: PolyhedralSet, other: Any) -> PolyhedralSet:
    return minkowski_difference(S, other) if is_set(other) else translation(S, other, -1)


def subtracted_from(S: PolyhedralSet, other: Any) -> PolyhedralSet:
    return minkowski_difference(other, S) if is_set(other) else translation(dilation(S, -1), other)


def times(S: PolyhedralSet, other: Any) -> PolyhedralSet:
    return product(S, other) if is_set(other) else dilation(S, other)


def multiplied_by(S: PolyhedralSet, other: Any) -> PolyhedralSet:
    if is_set(other):
        return product(other, S)
    return affine_image(S, other) if is_array(other) else dilation(S, other)


def divided_by(S: PolyhedralSet, other: Any) -> PolyhedralSet:
    if (divisor := exact(other)) == 0:
        raise InputError("a set cannot be divided by zero")
    return dilation(S, ratio(1, divisor))
