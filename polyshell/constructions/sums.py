"""Operations on polyhedra in one space: intersection, convex hull, Minkowski sum and difference."""

from typing import Any

from polyshell.algorithms.hull.cone import Description
from polyshell.algorithms.pivoting import lp
from polyshell.constructions.formulas import (
    Operation,
    constraints,
    generators,
    no_generators,
    packed,
    polyhedron,
    price,
    reserve_rows,
    sizes,
    variables_of,
)
from polyshell.errors import InputError, excerpt
from polyshell.exact.matrix import (
    Matrix,
    distinct,
    from_fractions,
    narrow,
    primitive,
    product,
    scaled,
    stack,
    unit_row,
)
from polyshell.exact.numbers import ratio
from polyshell.objects.polyhedron import Polyhedron, method
from polyshell.progress import report

_INTERSECTION, _HULL = Operation("intersection"), Operation("convex_hull")
_SUM, _DIFFERENCE = Operation("minkowski_sum"), Operation("minkowski_difference")
_LP_SECONDS = 1e-3


def _in_one_space(operation: Operation, *operands: Any) -> Polyhedron:
    dimensions = list(dict.fromkeys(polyhedron(P).ambient_dim for P in operands))
    if len(dimensions) > 1:
        spaces = "R^{} and R^{}".format(*dimensions)
        advice = '; list all coordinates, as in variables="x y z"' if any(map(variables_of, operands)) else ""
        raise InputError(f"the operands must lie in one space, not in {spaces}{advice}")
    names = list(dict.fromkeys(filter(None, map(variables_of, operands))))
    if len(names) > 1:
        first, second = (excerpt(" ".join(variables)) for variables in names[:2])
        raise InputError(
            f"the operands have the variables {first} and {second}; give both the same variables="
        )
    return operation(dimensions[0], names[0] if names else None, *operands)


def _stacked(descriptions: Any) -> Description:
    return Description(*(stack(*parts) for parts in zip(*descriptions, strict=True)))


@method()
def intersection(self: Polyhedron, *others: Polyhedron) -> Polyhedron:
    """The points that all have in common; also `P & Q`.

    >>> (polytopes.cube(2) & Polyhedron("x + y <= 0")).n_vertices
    3
    """
    return _in_one_space(_INTERSECTION, self, *others)


@_INTERSECTION.formula("h_description", "h_description")
def _all_constraints(*operands: Polyhedron) -> Description:
    return _stacked(map(constraints, operands))


@method()
def convex_hull(self: Polyhedron, *others: Polyhedron) -> Polyhedron:
    """The least polyhedron that contains all: the closure of the convex hull of their union.

    >>> polytopes.cube(2).convex_hull(Polyhedron(vertices=[[0, 2]])).n_vertices
    5
    """
    return _in_one_space(_HULL, self, *others)


@_HULL.formula("v_description", "v_description")
def _all_generators(*operands: Polyhedron) -> Description:
    return _stacked(map(generators, operands))


@method()
def minkowski_sum(self: Polyhedron, other: Polyhedron) -> Polyhedron:
    """The sums of a point of each; also `P + Q`.

    >>> (polytopes.cube(2) + polytopes.cross_polytope(2)).n_vertices
    8
    """
    return _in_one_space(_SUM, self, other)


def pairing_seconds(P: Polyhedron, Q: Polyhedron) -> float:
    return 2e-8 * sizes(P).generators * sizes(Q).generators * (P.ambient_dim + Q.ambient_dim)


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
    points = pairwise_sums(*packed(P.vertices._matrix, Q.vertices._matrix))
    rows = stack(points[distinct(points)], P.rays._matrix, Q.rays._matrix)
    return Description(rows, stack(P.lines._matrix, Q.lines._matrix))


@method()
def minkowski_difference(self: Polyhedron, other: Polyhedron) -> Polyhedron:
    """The points x for which `x + other` lies in the polyhedron; also `P - Q`. It undoes a bounded sum.

    >>> (3 * polytopes.cube(2) - polytopes.cross_polytope(2)).volume
    16
    """
    return _in_one_space(_DIFFERENCE, self, other)


def _minima_of_generators(forms: Matrix, Q: Polyhedron) -> list[Any]:
    rows, lines = generators(Q)
    rows = stack(rows, lines, -lines)
    finite = rows[:, 0] != 0
    denominators, minima = rows[finite, 0].tolist(), []
    for done, form in enumerate(forms):
        report(done, len(forms))
        values = product(rows, form[:, None])[:, 0]
        is_unbounded = (values[~finite] < 0).any()
        minima.append(None if is_unbounded else min(map(ratio, values[finite].tolist(), denominators)))
    return minima


def _minima_of_constraints(forms: Matrix, Q: Polyhedron) -> list[Any]:
    dictionary, minima = lp.feasible_dictionary(constraints(Q)), []
    assert dictionary is not None
    for done, form in enumerate(forms):
        report(done, len(forms))
        value = lp.outcome(dictionary, -form[None]).value
        minima.append(None if value is None else -value)
    return minima


@_DIFFERENCE.formula("h_description", work=lambda P, Q: price(P, "h_description") + _LP_SECONDS)
def _move_constraints_inward(P: Polyhedron, Q: Polyhedron) -> Description:
    """Each constraint gets its least value on the second operand as its constant term."""
    rows, equations = constraints(P)
    if Q.is_empty:
        return Description(rows[:0], rows[:0])
    forms = stack(rows, equations, -equations)
    by_lp = price(Q, "h_description") + _LP_SECONDS * len(forms) < price(Q, "v_description")
    minima = (_minima_of_constraints if by_lp else _minima_of_generators)(forms, Q)
    if any(least is None for least in minima):
        return Description(rows[:0], unit_row(rows.shape[1]))
    moved = [[least, *form[1:]] for least, form in zip(minima, forms.tolist(), strict=True)]
    return Description(from_fractions(moved, rows.shape[1]), rows[:0])
