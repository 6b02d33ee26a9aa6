"""`contains` for many points and within a tolerance, and `nearest_point`."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.distances.point_location import FloatPoints
from polyshell.engine.lazy import Lazy
from polyshell.errors import InputError, UndefinedError, excerpt
from polyshell.objects.annotations import Point
from polyshell.objects.arguments import point_row, point_table, truth_value
from polyshell.objects.number_table import NumberTable, exact_entry
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.rows import as_tuples
from polyshell.rules.distances import are_near, deep_inside, points_of_rows


def exact_tolerance(value: Any) -> Fraction:
    """A user's tolerance."""
    number = exact_entry(value, "the tolerance")
    if isinstance(value, bool) or not isinstance(number, int | Fraction) or number < 0:
        raise InputError(f"the tolerance must be a rational number of at least 0, not {excerpt(value)}")
    return Fraction(number)


def points_of_table(table: NumberTable) -> FloatPoints:
    blocks = table.blocks
    if any(block.dtype == object for block in blocks):
        return points_of_rows(table.matrix(1))
    formats = [np.finfo(block.dtype) for block in blocks if block.dtype.kind == "f"]
    coarsest = max(formats, key=lambda info: info.eps, default=np.finfo(float))
    floats = blocks[0] if len(blocks) == 1 else np.concatenate(blocks, axis=1, dtype=float)
    return FloatPoints(
        floats, lambda chosen: table.take(chosen).matrix(1), float(coarsest.eps), float(coarsest.tiny)
    )


def contains(P: Polyhedron, x: Any, tolerance: Any, interior: Any) -> Any:
    tolerance = exact_tolerance(tolerance)
    interior = truth_value(interior, "interior")

    def test(points: Any) -> Any:
        if not interior or not len(points.floats):
            return are_near(P, points, tolerance)
        if tolerance:
            return deep_inside(P._get("orthogonal_constraints"), points, tolerance)
        return P._ask("relatively_inside", len(points.floats), this=P, points=points)

    if isinstance(x, Lazy) and not isinstance(x, Polyhedron) and hasattr(x, "convex_hull"):
        if interior:
            raise InputError(
                "interior=True takes points or a polyhedron; for a set S, ask S <= PolyhedralSet(P).interior"
            )
        x = x.convex_hull()
    if isinstance(x, Polyhedron):
        from polyshell.methods.set_distances import holds_polyhedron

        return holds_polyhedron(P, x, tolerance, test if tolerance or interior else None)
    table, is_single = point_table(x, P.ambient_dim, P.variables)
    if is_single and not tolerance and not interior:
        return bool(P._ask("membership", generators=table.matrix(1))[0])
    inside = test(points_of_table(table))
    return bool(inside[0]) if is_single else inside


def first_holders(polyhedra: Sequence[Polyhedron], table: NumberTable) -> NDArray[np.int64]:
    """For each point, the index of the first of the polyhedra that holds it, or -1."""
    found, left = np.full(table.shape[0], -1), np.arange(table.shape[0])
    points = points_of_table(table)
    for index, P in enumerate(polyhedra):
        if not len(left):
            break
        inside = are_near(P, points, Fraction(0))
        if inside.any():
            found[left[inside]], left = index, left[~inside]
            points = points_of_table(table.take(left))
    return found


def nearest_point(P: Polyhedron, x: Any) -> Point:
    found = P._ask("nearest", this=P, point=point_row(x, P.ambient_dim, P.variables))
    if found is None:
        raise UndefinedError("nearest_point is not defined for the empty set")
    return as_tuples(found, "points")[0]
