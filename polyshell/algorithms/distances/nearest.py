"""The point of a polyhedron that is nearest to a given point, from either description.

Move the given point to the origin. Both descriptions then pose one problem: find the point of the cone
spanned by the rows that is nearest to (1, 0, ..., 0) for generators, or to its negative for constraints.
For generators that point is a multiple of the homogeneous answer, and for constraints its distance vector is.

Lawson and Hanson's active-set method for non-negative least squares solves this problem. It runs first in
floats, and then exactly from the rows that the floats chose, so rounding changes only the time.

A positive definite matrix Q as the `norm` makes x.Qx the squared length. That is a convex quadratic program.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from polyshell.exact.description import Description
from polyshell.exact.filters import approximate, filtered_signs
from polyshell.exact.linear import independent_rows, inverse, null_space
from polyshell.exact.matrix import (
    Matrix,
    from_fractions,
    narrow,
    primitive,
    product,
    scaled,
    stack,
    unit_row,
)
from polyshell.exact.numbers import ratio
from polyshell.runtime.progress import check

Support = list[int]
Weights = list[Any]

_NEGLIGIBLE = 1e-13
_STEPS_PER_COLUMN = 12


def _active_set(
    support: Support, fit: Callable[[Support], Weights], entering: Callable[[Support, Weights], int | None]
) -> tuple[Support, Weights]:
    """The rows that the nearest point of a cone needs, and their weights, from any independent rows.

    `fit` gives the weights of the nearest point in the span of some rows. `entering` names a row that
    would bring that point nearer, if there is one.
    """
    weights: Weights = [1] * len(support)
    while True:
        check()
        best = fit(support)
        steps = [
            (old and Fraction(1) * old / (old - new), place)
            for place, (old, new) in enumerate(zip(weights, best, strict=True))
            if new <= 0
        ]
        if steps:
            step, place = min(steps)
            weights = [old + step * (new - old) for old, new in zip(weights, best, strict=True)]
            del weights[place], support[place]
        elif (row := entering(support, best)) is not None:
            support, weights = [*support, row], [*best, 0]
        else:
            return support, best


def _guess(rows: Matrix, sign: int, norm: Matrix | None) -> Support:
    """The support that floats find. Any scale of the first column has the same one, so it is balanced."""
    floats = approximate(rows)
    if norm is not None:
        squares, axes = np.linalg.eigh(approximate(norm.reshape(1, -1)).reshape(norm.shape))
        floats[:, 1:] = floats[:, 1:] @ (axes * np.sqrt(np.abs(squares)))
    with np.errstate(all="ignore"):
        sizes = np.abs(floats[:, 1:]).max(axis=1, initial=0)
        useful = (sign * floats[:, 0] > 0) & (sizes > 0)
        ratios = np.abs(floats[useful, 0]) / sizes[useful]
        if len(ratios):
            floats[:, 0] /= np.median(ratios) if sign > 0 else ratios.max()
        floats = np.nan_to_num(floats / np.linalg.norm(floats, axis=1, keepdims=True), posinf=0, neginf=0)
    target = sign * unit_row(rows.shape[1])[0]
    turns = iter(range(_STEPS_PER_COLUMN * rows.shape[1]))

    def fit(support: Support) -> Weights:
        return np.linalg.lstsq(floats[support].T, target)[0].tolist() if support else []

    def entering(support: Support, weights: Weights) -> int | None:
        gains = floats @ (target - weights @ floats[support])
        gains[support] = 0
        is_over = next(turns, None) is None or gains.max(initial=0) < _NEGLIGIBLE
        return None if is_over else int(gains.argmax())

    return _active_set([], fit, entering)[0]


def _times_norm(rows: Matrix, norm: Matrix | None) -> Matrix:
    """The linear forms that give the inner products with these homogeneous rows."""
    return rows if norm is None else narrow(np.hstack([rows[:, :1], product(rows[:, 1:], norm)]))


def _residual(rows: Matrix, sign: int, norm: Matrix | None) -> tuple[Matrix, Matrix]:
    """Positive multiples of the cone's point nearest to (sign, 0, ..., 0), and of the way that is left."""
    target, forms = sign * unit_row(rows.shape[1]), _times_norm(rows, norm)
    floats = approximate(forms)

    def fit(support: Support) -> Weights:
        chosen = rows[support]
        *above, below = null_space(product(forms[support], stack(chosen, -target).T))[0].tolist()
        return [ratio(weight, below) for weight in above]

    def parts(support: Support, weights: Weights) -> tuple[Matrix, Matrix]:
        cleared = from_fractions([[*weights, 1]], len(support) + 1)
        nearest = product(cleared[:, :-1], rows[support])
        return nearest, narrow(scaled(target, cleared[:, -1:]) - nearest)

    def entering(support: Support, weights: Weights) -> int | None:
        way = parts(support, weights)[1]
        helpful = np.flatnonzero(filtered_signs(forms, floats, way[0]) > 0)
        return (
            int(helpful[np.einsum("ij,j", floats[helpful], approximate(way)[0]).argmax()])
            if len(helpful)
            else None
        )

    start = np.array(_guess(rows, sign, norm), np.int64)
    return parts(*_active_set(start[independent_rows(narrow(rows[start]))].tolist(), fit, entering))


def moved_generators(rows: Matrix, point: Matrix, sign: int = -1) -> Matrix:
    """Homogeneous points and directions after `sign` times a homogeneous point is added to the points."""
    shift = sign * point * (np.arange(point.shape[1]) > 0)
    return narrow(scaled(rows, point[:, :1]) + scaled(rows[:, :1], shift))


def moved_constraints(rows: Matrix, point: Matrix) -> Matrix:
    """The constraints in coordinates that have their origin at a homogeneous point."""
    return narrow(np.hstack([product(rows, point.T), scaled(rows[:, 1:], point[:, :1])]))


def among_generators(generators: Description, point: Matrix, norm: Matrix | None = None) -> Matrix | None:
    """The nearest point as a homogeneous row, or None for the empty set."""
    if not len(generators.rows):
        return None
    nearest = _residual(moved_generators(generators.both_ways(), point), 1, norm)[0]
    return primitive(moved_generators(nearest, point, 1))


def within_constraints(constraints: Description, point: Matrix, norm: Matrix | None = None) -> Matrix | None:
    """The nearest point as a homogeneous row, or None for the empty set."""
    dual_norm = None if norm is None else inverse(norm)
    way = _residual(moved_constraints(constraints.both_ways(), point), -1, dual_norm)[1]
    return None if way[0, 0] == 0 else primitive(moved_generators(-_times_norm(way, dual_norm), point, 1))


def by_optimizing(best: Callable[[Matrix], Matrix | None], point: Matrix) -> Matrix | None:
    """The nearest point of a polyhedron that is known only through linear programs.

    `best` takes a row (0, c...). It returns a ray along which c.x grows, or else one of finitely many
    points that maximise c.x, or None for the empty set. These join the generators until none helps.
    """
    found = best(0 * unit_row(point.shape[1]))
    while found is not None:
        nearest = among_generators(Description(found, found[:0]), point)
        assert nearest is not None
        form = primitive(-moved_generators(nearest, point) * (np.arange(point.shape[1]) > 0))
        more = best(form)
        if more is None or product(moved_generators(more, nearest), form.T)[0, 0] <= 0:
            return nearest
        found = stack(found, more)
    return None
