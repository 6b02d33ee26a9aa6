"""From exact constraints to floats, in coordinates in which the polytope is solid and roughly a ball.

The constraints may have further variables after the coordinates; the polytope is then the projection of their
solutions. The affine hull and a point inside are exact. Floats do the rest, for as long as they are accurate.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from polyshell.algorithms.linear_programs.implication import implicit_equations
from polyshell.algorithms.linear_programs.program import Program
from polyshell.algorithms.sampling.dense import log_spanned_volume, multiply, whitening
from polyshell.algorithms.sampling.directions import directions_of
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.linear import independent_columns, pivot_columns
from polyshell.exact.matrix import (
    Matrix,
    from_entries,
    from_fractions,
    is_rational,
    narrow,
    nonzero_rows,
    product,
    scaled,
    stack,
    total,
    unit_row,
    zeros,
)
from polyshell.exact.rounding import rounded_points
from polyshell.runtime.progress import check

# Sums of products may be this many times smaller than their terms before the rows are made anew, exactly.
CANCELLATION = 1e9
_CENTRED, _MOST_STEPS, _REWEIGHTINGS = 0.3, 300, 6


class Rounded(NamedTuple):
    """The points `origin + y @ axes` for which `1 + normals @ (z, y) >= 0` holds with some z."""

    normals: Floats
    origin: Floats
    axes: Floats
    log_unit: float
    """The logarithm of the Euclidean volume that the `axes` span."""


def _by_vertices(system: Description) -> tuple[Indices, Matrix] | None:
    """`implicit_equations` of bounded, rational constraints, or else None.

    The vertex with the greatest sum of the slacks that were zero so far clears far more rows than a ray of
    the cone does. The vertices get about equal weights, so that their mean is not needlessly near a facet.
    """
    if not all(map(is_rational, system)):
        return None
    program, flat, points = Program(system), np.arange(len(system.rows)), []
    while True:
        best = program.maximize(total(system.rows[flat]))
        if best.status != "optimal" or best.point is None:
            return None
        points.append(best.point[0].tolist())
        if not best.value:
            break
        flat = flat[product(system.rows[flat], best.point.T)[:, 0] == 0]
    bits = max(point[0].bit_length() for point in points)
    alike = [[x << bits - point[0].bit_length() for x in point] for point in points]
    return flat, total(from_entries(alike, system.rows.shape[1]))


def _inner_point(system: Description) -> tuple[Matrix, Matrix]:
    """A point of the relative interior of a system that has solutions, and all equations that hold."""
    rows, linear = system
    width = rows.shape[1]
    if (rows[:, 0] > 0).all() and (linear[:, 0] == 0).all():
        return unit_row(width), linear
    sizes = np.abs(rows[:, 1:]).max(axis=1, keepdims=True) if is_rational(rows) else np.ones_like(rows[:, :1])
    margin = unit_row(width + 1, width)
    widened = stack(np.hstack([rows, -sizes]), unit_row(width + 1) - margin)
    best = Program(Description(widened, np.hstack([linear, zeros(len(linear), 1)]))).maximize(margin)
    if best.point is not None and best.value > 0:
        return narrow(best.point[:, :width]), linear
    flat, point = _by_vertices(system) or implicit_equations(
        Description(stack(rows, unit_row(width)), linear)
    )
    return point, stack(linear, rows[flat])


def _solid(system: Description, width: int) -> tuple[Matrix, Matrix]:
    """Rows in (1, z, y) whose solutions are bounded and surround 0, and the matrix that takes (1, y) to x."""
    rows = system.rows[nonzero_rows(system.rows[:, 1:])]
    point, equations = _inner_point(Description(rows, system.linear))
    directions = directions_of(narrow(equations[:, 1:]), width - 1)
    moves = nonzero_rows(directions[:, : width - 1])
    normals = product(rows[:, 1:], directions.T)
    used = nonzero_rows(normals)
    further = normals[:, ~moves]
    if further.shape[1]:
        # A row that the further variables can raise without limit says nothing about the coordinates.
        used &= np.isin(np.arange(len(rows)), implicit_equations(Description(further, further[:0]))[0])
        further = further[:, independent_columns(narrow(further[used]))]
    normals = scaled(narrow(np.hstack([further, normals[:, moves]])[used]), point[:, :1])
    axes = scaled(directions[moves, : width - 1], point[:, :1])
    chart = stack(point[:, :width], np.hstack([zeros(len(axes), 1), axes]))
    return np.hstack([product(rows[used], point.T), normals]), chart


def _best_step(rates: Floats, weights: Floats) -> float:
    """The t at which the sum of `weights * log(1 + t * rates)` is greatest, by bisection."""
    if rates.min() >= 0:
        return 1.0
    low, high = 0.0, -0.99 / rates.min()
    for _ in range(12):
        middle = (low + high) / 2
        low, high = (middle, high) if (weights * rates / (1 + middle * rates)).sum() > 0 else (low, middle)
    return (low + high) / 2


def _centred(given: Floats) -> tuple[Floats, Floats, Floats, bool]:
    """New normals, their origin and axes, and whether floats were accurate enough to finish.

    Newton's method finds the analytic centre. Weighting each row by its leverage then moves the ellipsoid of
    the barrier towards the largest one inside, on which redundant rows have no effect.
    """
    count, dim = given.shape
    normals, origin, axes = given, np.zeros(dim), np.eye(dim)
    slacks, weights, reweightings = np.ones(count), np.full(count, dim / count), 0
    for _ in range(_MOST_STEPS):
        check()
        change = whitening(normals * np.sqrt(weights)[:, None])
        normals, axes = multiply(normals, change.T), multiply(change, axes)
        reach = np.abs(axes).max(axis=0) + np.abs(origin)
        if ((np.abs(given) * reach).sum(axis=1) / slacks).max() > CANCELLATION:
            return normals, origin, axes, False
        gradient = np.einsum("i,ij->j", weights, normals)
        rates = np.einsum("ij,j->i", normals, gradient)
        if np.square(gradient).sum() < _CENTRED**2 * dim / count or reweightings:
            leverages = weights * np.square(normals).sum(axis=1)
            is_settled = np.abs(leverages - weights).sum() < 0.05 * dim
            if np.square(gradient).sum() < _CENTRED**2 and (is_settled or reweightings >= _REWEIGHTINGS):
                break
            if reweightings < _REWEIGHTINGS:
                weights, reweightings = leverages + 0.01 * dim / count, reweightings + 1
                gradient = np.einsum("i,ij->j", weights, normals)
                rates = np.einsum("ij,j->i", normals, gradient)
        step = _best_step(rates, weights)
        origin = origin + step * np.einsum("i,ij->j", gradient, axes)
        normals, slacks = normals / (1 + step * rates)[:, None], slacks * (1 + step * rates)
    return normals, origin, axes, True


def as_integers(floats: Floats) -> Matrix:
    """A positive multiple of a matrix of floats, exactly."""
    return from_fractions([list(map(Fraction, floats.ravel().tolist()))], floats.size).reshape(floats.shape)


def _exactly(origin: Floats, axes: Floats) -> Matrix:
    """A multiple of the matrix that takes new homogeneous coordinates to the old ones."""
    return as_integers(np.block([[1.0, origin], [np.zeros((len(axes), 1)), axes]]))


def _in_floats(chart: Matrix) -> Floats:
    return rounded_points(np.hstack([np.repeat(chart[:1, :1], len(chart), axis=0), chart[:, 1:]]))


def rounded(system: Description, width: int) -> Rounded | None:
    """The polytope that a system has in its first `width` columns, or None if that is a single point."""
    rows, chart = _solid(system, width)
    dim = len(chart) - 1
    if not dim:
        return None
    if not (np.isfinite(floats := _in_floats(chart)).all() and floats[1:].any(axis=1).all()):
        raise OverflowError
    log_unit = log_spanned_volume(floats[1:])
    while True:
        given = rounded_points(rows)
        if not (np.isfinite(given).all() and np.abs(given).max(axis=0).all() and math.isfinite(log_unit)):
            raise OverflowError
        normals, origin, axes, is_finished = _centred(given)
        # The axes are triangular and z comes first, so the new z still moves no coordinate.
        shift, change = origin[-dim:], axes[-dim:, -dim:]
        log_unit += float(np.log(change.diagonal()).sum())
        if is_finished:
            floats = _in_floats(chart)
            moved = multiply(np.vstack([shift, change]), floats[1:])
            return Rounded(normals, floats[0] + moved[0], moved[1:], log_unit)
        rows, chart = product(rows, _exactly(origin, axes).T), product(_exactly(shift, change), chart)


def from_first_point(points: Matrix, equations: Matrix) -> tuple[Floats, Floats, Indices]:
    """The first point, the vectors from it to all points, and the coordinates that are free."""
    free, first = np.delete(np.arange(points.shape[1]), pivot_columns(equations))[1:] - 1, points[:1]
    edges = scaled(points, first[:, :1]).astype(object)
    edges[:, 1:] -= scaled(first[:, 1:], points[:, :1])
    offsets, origin = rounded_points(narrow(edges)), rounded_points(first)[0]
    if not (np.isfinite(offsets).all() and np.isfinite(origin).all() and offsets[:, free].any(axis=0).all()):
        raise OverflowError
    return origin, offsets, free
