"""Membership of many points, membership within a tolerance, and nearest points."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from polyshell.algorithms.distances import nearest
from polyshell.algorithms.distances.orthogonal import squared_lengths
from polyshell.algorithms.distances.point_location import (
    Flags,
    FloatPoints,
    OrthogonalConstraints,
    UnitInequalities,
)
from polyshell.algorithms.linear_programs.implication import ConeProgram
from polyshell.algorithms.linear_programs.program import Program
from polyshell.algorithms.pivoting.simplex import DEFAULT_RULE
from polyshell.engine.declarations import Use
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, from_fractions, narrow, product, stack, total, zeros
from polyshell.exact.numbers import exact
from polyshell.exact.rounding import rounded_points
from polyshell.objects.polyhedron import Polyhedron, declare, declare_query, rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import (
    ARRAY_CALL,
    KERNEL_CALL,
    MACHINE_STEP,
    PYTHON_OBJECT,
    PYTHON_STEP,
    QUESTION,
)
from polyshell.rules.linear_programs import implications_seconds
from polyshell.runtime.progress import report

declare("unit_inequalities", "The constraints with unit normals, for testing arrays of points.", saved=False)
declare(
    "orthogonal_constraints",
    "The constraints, prepared for measuring distances. None for the empty set.",
    saved=False,
)

declare_query("inside", "this points", "For each of the `FloatPoints`, whether it lies in the polyhedron.")
declare_query("relatively_inside", "this points", "For each, whether it lies in the relative interior.")
declare_query("near", "this points tolerance", "For each, whether it is within a positive distance.")
declare_query("nearest", "this point", "The nearest point to a homogeneous one. None for the empty set.")
declare_query("nearest_in_norm", "point norm", "The same where x.Qx is the squared length, for Q = `norm`.")

_BLOCK = 4096


def ray_ends(rays: Matrix) -> Matrix:
    """The points on the rays whose largest entry is 1."""
    return narrow(np.hstack([np.abs(rays).max(axis=1, keepdims=True), rays[:, 1:]]))


def points_of_rows(rows: Matrix) -> FloatPoints:
    """Homogeneous points, ready for testing."""
    try:
        floats = rounded_points(rows)
    except OverflowError:
        floats = np.full(rows[:, 1:].shape, math.inf)
    return FloatPoints(floats, lambda chosen: narrow(rows[chosen]))


def are_near(P: Polyhedron, points: FloatPoints, tolerance: Fraction) -> Flags:
    """For each point, whether its distance from the polyhedron is at most the tolerance."""
    count = len(points.floats)
    if not count:
        return np.zeros(0, bool)
    if tolerance:
        return P._ask("near", count, this=P, points=points, tolerance=tolerance)
    return P._ask("inside", count, this=P, points=points)


def _own(query: str, times: Callable[[Sizes], float] = lambda size: 1) -> Callable[..., list[Use]]:
    """The `uses` of a rule that asks the same polyhedron another query."""

    def uses(known: Mapping[str, Any]) -> list[Use]:
        # A query that is only being priced has no arguments.
        return [Use(known["this"], (query,), times(Sizes(known)))] if "this" in known else []

    return uses


def _preparing_seconds(size: Sizes) -> float:
    return 30 * ARRAY_CALL + size.facets * size.dim * PYTHON_STEP


def _measuring_seconds(size: Sizes) -> float:
    """For one point among many. A product of floats does five steps at once."""
    return (20 + size.facets * size.dim / 5) * MACHINE_STEP


def _one_by_one(points: FloatPoints, chosen: Any, test: Callable[[Matrix], bool]) -> Flags:
    """An exact test of the chosen points, each as a matrix of one row."""
    flags: list[bool] = []
    for start in range(0, len(chosen), _BLOCK):
        for row in points.exact(chosen[start : start + _BLOCK])[:, None]:
            report(len(flags), len(chosen))
            flags.append(test(narrow(row)))
    return np.array(flags, bool)


def _every(points: FloatPoints) -> Any:
    return np.arange(len(points.floats))


# Membership


@rule("unit_inequalities", cost=_preparing_seconds)
def normalize_constraints(h_description: Description) -> UnitInequalities:
    return UnitInequalities(h_description.both_ways())


@rule("inside", cost=_measuring_seconds)
def evaluate_in_floats(unit_inequalities: UnitInequalities, points: FloatPoints) -> Flags:
    """Evaluate the constraints in floats, and exactly where an error bound leaves doubt."""
    return unit_inequalities.hold(points)


@rule("inside", cost=2 * PYTHON_OBJECT, uses=_own("membership"))
def make_points_exact(this: Polyhedron, points: FloatPoints) -> Flags:
    """Make the points exact, and go on as `in` does."""
    return this._ask("membership", len(points.floats), generators=points.exact(_every(points)))


# The relative interior


@rule("orthogonal_constraints", cost=lambda size: 2 * _preparing_seconds(size))
def make_constraints_perpendicular(
    h_description: Description, equations: Rows, dim: int
) -> OrthogonalConstraints | None:
    return None if dim < 0 else OrthogonalConstraints(h_description.rows, equations._matrix)


def deep_inside(
    orthogonal_constraints: OrthogonalConstraints | None, points: FloatPoints, tolerance: Fraction
) -> Flags:
    return (
        np.zeros(len(points.floats), bool)
        if orthogonal_constraints is None
        else orthogonal_constraints.deep_inside(points, tolerance)
    )


@rule("relatively_inside", cost=_measuring_seconds)
def evaluate_strictly(orthogonal_constraints: OrthogonalConstraints | None, points: FloatPoints) -> Flags:
    """Evaluate the constraints. Only those that hold as equations everywhere may vanish."""
    return deep_inside(orthogonal_constraints, points, Fraction(0))


@rule("relatively_inside", cost=lambda size: 2 * implications_seconds(size, "v_description", 1))
def weigh_every_generator(v_description: Description, points: FloatPoints) -> Flags:
    """Test whether a multiple of the point, less the sum of all generators, is still generated."""
    rows, lines = v_description

    def test(point: Matrix) -> bool:
        return len(rows) > 0 and ConeProgram(Description(rows, stack(lines, point))).all_hold(-total(rows))

    return _one_by_one(points, _every(points), test)


@rule("relatively_inside", when=lambda nesting: nesting, cost=QUESTION, uses=_own("optimum"))
def step_beyond_over_extension(this: Polyhedron, extension: Description, points: FloatPoints) -> Flags:
    """Test whether the way from an interior point to the point can go a little further."""
    if this.is_empty:
        return np.zeros(len(points.floats), bool)
    width = this.ambient_dim + 1
    center = from_fractions([[1, *map(exact, this.interior_point)]], width)

    def test(point: Matrix) -> bool:
        # The homogeneous row t * point - center is to be a point of the polyhedron.
        ends = stack(-center, point)
        rows, linear = (np.hstack([product(part[:, :width], ends.T), part[:, width:]]) for part in extension)
        ahead = np.hstack([ends[:, :1].T, zeros(1, rows.shape[1] - 2)])
        return Program(Description(narrow(stack(rows, ahead)), narrow(linear))).is_feasible

    return _one_by_one(points, _every(points), test)


# Distances


def _is_near(P: Polyhedron, point: Matrix, tolerance: Fraction) -> bool:
    found = P._ask("nearest", this=P, point=point)
    if found is None:
        return False
    way = nearest.moved_generators(found, point)
    limit = way[0].tolist()[0] * tolerance
    return bool(squared_lengths(way).tolist()[0][0] <= limit * limit)


@rule("near", cost=_measuring_seconds)
def bound_distances_in_floats(
    this: Polyhedron,
    orthogonal_constraints: OrthogonalConstraints | None,
    points: FloatPoints,
    tolerance: Any,
) -> Flags:
    """Bound each distance from both sides in floats, and find the nearest point where that leaves doubt."""
    if orthogonal_constraints is None:
        return np.zeros(len(points.floats), bool)

    def center() -> FloatPoints:
        return points_of_rows(from_fractions([[1, *map(exact, this.interior_point)]], this.ambient_dim + 1))

    inside, undecided = orthogonal_constraints.near(points, tolerance, center)
    inside[undecided] = _one_by_one(points, undecided, lambda point: _is_near(this, point, tolerance))
    return inside


@rule("near", uses=_own("nearest"))
def measure_to_nearest_points(this: Polyhedron, points: FloatPoints, tolerance: Any) -> Flags:
    """Find the nearest point to each."""
    return _one_by_one(points, _every(points), lambda point: _is_near(this, point, tolerance))


def _least_squares_seconds(size: Sizes, count: float) -> float:
    return 10 * KERNEL_CALL + 2 * (count * size.dim + size.dim**3) * PYTHON_STEP


@rule("nearest", cost=lambda size: _least_squares_seconds(size, size.facets))
def nearest_within_constraints(h_description: Description, point: Matrix) -> Matrix | None:
    """Find the constraints that hold the point back, by non-negative least squares."""
    return nearest.within_constraints(h_description, point)


@rule("nearest", cost=lambda size: _least_squares_seconds(size, size.generators))
def nearest_among_generators(v_description: Description, point: Matrix) -> Matrix | None:
    """Find the weights of the generators, by non-negative least squares."""
    return nearest.among_generators(v_description, point)


@rule("nearest_in_norm", cost=lambda size: 2 * _least_squares_seconds(size, size.facets))
def weighted_nearest_within_constraints(
    h_description: Description, point: Matrix, norm: Matrix
) -> Matrix | None:
    return nearest.within_constraints(h_description, point, norm)


@rule("nearest_in_norm", cost=lambda size: 2 * _least_squares_seconds(size, size.generators))
def weighted_nearest_among_generators(
    v_description: Description, point: Matrix, norm: Matrix
) -> Matrix | None:
    return nearest.among_generators(v_description, point, norm)


@rule(
    "nearest",
    when=lambda nesting: nesting,
    cost=lambda size: size.dim * _least_squares_seconds(size, size.dim),
    uses=_own("optimum", lambda size: 3 * size.dim),
)
def nearest_by_optimizing(this: Polyhedron, point: Matrix) -> Matrix | None:
    """Collect generators by linear programs, each in the direction that is left to go."""

    def best(form: Matrix) -> Matrix | None:
        found = this._ask("optimum", form=form, pivot_rule=DEFAULT_RULE)
        return found.point if found.ray is None else found.ray

    return nearest.by_optimizing(best, point)
