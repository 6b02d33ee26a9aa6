"""Operations on polyhedra in one space: intersection, convex hull, Minkowski sum and difference."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.faces.products import renumbered_pairs
from polyshell.algorithms.maxima import Maxima
from polyshell.engine.declarations import Use
from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.matrix import (
    Matrix,
    from_fractions,
    stack,
    unit_row,
    zeros,
)
from polyshell.objects.polyhedron import Polyhedron, from_constraints
from polyshell.objects.rows import Rows
from polyshell.objects.unit_costs import LOOKUP, QUESTION
from polyshell.objects.variables import common_space
from polyshell.operations.extensions import extended, identity
from polyshell.operations.formulas import (
    Operation,
    algebra_seconds,
    as_description,
    combined,
    constraints,
    equations_of,
    maxima,
    members,
    polyhedron,
    span,
    variables_of,
)
from polyshell.operations.growth import stacked
from polyshell.operations.images import is_listed
from polyshell.operations.minimal_rows import GENERATORS, sorting_seconds
from polyshell.operations.minkowski import sum_of
from polyshell.rules.conversion import Contacts
from polyshell.rules.representations import Variables, canonical_generators
from polyshell.rules.sparse_programs import has_sparse_rows

_INTERSECTION = Operation(
    "intersection", lambda *sizes: (None, sum(size.facets for size in sizes)), "h_description"
)
_HULL = Operation(
    "convex_hull", lambda *sizes: (sum(size.generators for size in sizes), None), "v_description"
)
_DIFFERENCE = Operation("minkowski_difference", lambda p, _: (None, p.facets), "h_description")
_MOST_SPLICED = 12
"""A longer list of operands is not copied into the next result, or a step would take ever longer."""


def _in_one_space(*operands: Any, may_extend: bool = False) -> tuple[int, Variables, list[Polyhedron]]:
    spaces = [(polyhedron(P).ambient_dim, variables_of(P)) for P in operands]
    if spaces.count(spaces[0]) == len(spaces):
        return spaces[0][0], spaces[0][1] or None, list(operands)
    dimension, variables, places = common_space(spaces, may_extend)
    moved = [
        P if columns is None else P.affine_preimage(identity(dimension)[columns])
        for P, columns in zip(operands, places, strict=True)
    ]
    return dimension, variables, moved


def _of_all(operation: Operation, *operands: Any) -> Polyhedron:
    """An intersection of intersections of given polyhedra is one flat list, and so is a hull of hulls."""
    dimension, variables, moved = _in_one_space(*operands, may_extend=operation is _INTERSECTION)
    flat: dict[int, Polyhedron] = {}
    for P in moved:
        inner = operation.arguments_of(P)
        is_spliced = inner and len(inner) < _MOST_SPLICED and P._known["nesting"] == 1 and not is_listed(P)
        flat.update({id(Q): Q for Q in inner} if inner and is_spliced else {id(P): P})
    return operation(dimension, variables, *flat.values())


def _gluing_seconds(*_: Polyhedron) -> float:
    return QUESTION


def _has_polytope(operands: tuple[Polyhedron, ...]) -> bool:
    return any(P._known.get("is_bounded") for P in operands)


def intersection(P: Polyhedron, *others: Any) -> Polyhedron:
    return _of_all(_INTERSECTION, P, *(_constraining(P, other) for other in others))


def _constraining(P: Polyhedron, other: Any) -> Any:
    """Text and SymPy relations are constraints on the variables of P."""
    if isinstance(other, Polyhedron):
        return other
    items = other if isinstance(other, list | tuple) else [other]
    if not items or not all(isinstance(x, str) or getattr(type(x), "is_Relational", False) for x in items):
        return other
    from polyshell.objects.constraints import constraints_for

    return from_constraints(*constraints_for(P.ambient_dim, variables_of(P), other))


@_INTERSECTION.formula("h_description", "h_description")
def _all_constraints(*operands: Polyhedron) -> Description:
    return stacked(operands, "h_description")


def _with_vertices(*operands: Polyhedron) -> Polyhedron | None:
    """The polytope among the operands that has the most known vertices."""
    listed = [P for P in operands if len(P._known.get("vertices", ())) > 1 and not P._known.get("rays")]
    return max(listed, key=lambda P: len(P.vertices), default=None)


def _cut_uses(*operands: Polyhedron) -> list[Use]:
    if (start := _with_vertices(*operands)) is None:
        return []
    wanted = ("incidences", "facets", "edges", "is_bounded")
    return [Use(P, wanted if P is start else ("h_description",)) for P in operands]


def _cutting_seconds(*operands: Polyhedron) -> float:
    if (start := _with_vertices(*operands)) is None:
        return math.inf
    entries, cuts = (
        len(start.vertices) * start.ambient_dim,
        sum(P._sizes.facets for P in operands if P is not start),
    )
    return sorting_seconds(start, "generators") + cuts * (3 * QUESTION + entries * 4 * LOOKUP)


@_INTERSECTION.formula(f"{GENERATORS} edges h_contacts", _cut_uses, _cutting_seconds)
def _cut_known_vertices(*operands: Polyhedron) -> tuple[Any, ...]:
    """Start from the vertices and edges of one operand, and cut them by the constraints of the others."""
    from polyshell.algorithms.hull.cutting import Skeleton

    start = _with_vertices(*operands)
    if start is None or not start.is_bounded:
        raise Decline("the formula needs a polytope whose vertices are known")
    cuts = stack(start.facets._matrix[:0], *(constraints(P).both_ways() for P in operands if P is not start))
    cuts, points = as_description(cuts, start.vertices._matrix)
    skeleton = Skeleton(points, start._get("edges"), start.incidences._family.transposed).cut_by(cuts)
    *generators, order = canonical_generators(skeleton.points, points[:0])
    rows = as_description(stack(start.facets._matrix, cuts), cuts[:0]).rows
    return *generators, renumbered_pairs(skeleton.edges, order), Contacts(rows, skeleton.tight, order)


def _sparse_operand(operands: Sequence[Polyhedron]) -> Polyhedron | None:
    return next((P for P in operands if has_sparse_rows(P._known)), None)


def _uses_for_sparse_program(*operands: Polyhedron) -> list[Use]:
    first = _sparse_operand(operands)
    return [Use(P, ("sparse_program" if P is first else "h_description",)) for P in operands]


@_INTERSECTION.formula(
    "sparse_program",
    _uses_for_sparse_program,
    when=lambda intersection_arguments: _sparse_operand(intersection_arguments) is not None,
)
def _restrict_program(*operands: Polyhedron) -> Any:
    """Go on from the last basis of an operand with large sparse constraints."""
    first = _sparse_operand(operands)
    assert first is not None
    program = first._get("sparse_program")
    for P in operands:
        if P is not first:
            program = program.restricted(*P._get("h_description"))
    return program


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
    return _of_all(_HULL, P, *others)


@_HULL.formula("v_description", "v_description")
def _all_generators(*operands: Polyhedron) -> Description:
    return stacked(operands, "v_description")


@_HULL.formula("maxima", "maxima")
def _greatest_of_all(forms: Matrix, *operands: Polyhedron) -> Maxima:
    found = [values for values in (maxima(P, forms) for P in operands) if values is not None]
    return [combined(max, values) for values in zip(*found, strict=True)] if found else None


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
    _, variables, (P, other) = _in_one_space(P, other)
    return sum_of(P, other, variables)


def minkowski_difference(P: Polyhedron, other: Polyhedron) -> Polyhedron:
    dimension, variables, operands = _in_one_space(P, other)
    return _DIFFERENCE(dimension, variables, *operands)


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
