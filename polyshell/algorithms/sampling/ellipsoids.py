"""The largest ellipsoid inside a polytope and the smallest around it: found in floats, then proved exactly.

An ellipsoid is the set of the points `center + shape @ u` with |u| <= 1. The proofs read only the coordinates
that the equations leave free, since floats cannot lie exactly in a slanted affine hull.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from polyshell.algorithms.distances.orthogonal import squared_lengths
from polyshell.algorithms.sampling.dense import cholesky, multiply, orthonormalised, spanning_rows
from polyshell.algorithms.sampling.rounding import as_integers, from_first_point, rounded
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix, narrow, product, scaled
from polyshell.exact.rounding import rounded_points
from polyshell.runtime.progress import check

_GAP, _VIOLATION, _MOST_STEPS = 1e-11, 1e-9, 100
_FEW_ROWS = 250
_FAR = 1e3
_MOST_LOSS = 0.1


def _solved(matrix: Floats, right: Floats) -> Floats:
    inverse = cholesky(matrix)[1]
    return multiply(inverse.T, multiply(inverse, right))


def _largest_inside(normals: Floats, moves: bool) -> tuple[Floats, Floats, Floats]:
    """The centre, the axes as rows, and the weights of the rows, for the body `1 + normals @ x >= 0`.

    The ellipsoid has the matrix sum(weight * a a^T). This is Zhang and Gao's primal-dual method on the
    weights and on the room between the ellipsoid and each row. Unless the centre `moves`, it stays at 0.
    """
    count, dim = normals.shape
    center, weights = np.zeros(dim), np.ones(count)
    for step in range(_MOST_STEPS):
        check()
        axes = cholesky(multiply(normals.T * weights, normals))[1]
        images = multiply(normals, axes.T)
        reach = np.sqrt(np.square(images).sum(axis=1))
        if not step:
            weights, room = weights * (2 * reach.max()) ** 2, 1 - reach / (2 * reach.max())
            continue
        misfit = 1 + (normals * center).sum(axis=1) - reach - room
        pull = np.einsum("i,ij->j", weights * reach, normals) * moves
        gap = float((weights * room).mean())
        if max(gap * count / dim, np.abs(misfit / (reach + room)).max(), np.abs(pull).max()) < _GAP:
            break
        # The reach falls by `squares @ change / (2 * reach)` as the weights change.
        squares = np.square(multiply(images, images.T))
        system = squares + np.diag(2 * reach * room / weights)
        aim = max(0.1 * gap, 0.1 * _GAP * dim / count) / weights - room
        sides = 2 * reach[:, None] * np.column_stack([aim - misfit, normals[:, : dim * moves]])
        answers, shift = _solved(system, sides), np.zeros(dim)
        change = answers[:, 0]
        if moves:
            pulls = reach[:, None] * answers - (weights / (2 * reach))[:, None] * multiply(squares, answers)
            reduced = multiply(normals.T, pulls)
            shift = np.linalg.solve(reduced[:, 1:], reduced[:, 0] + pull)
            change = change - (answers[:, 1:] * shift).sum(axis=1)
        more_room = aim - room * change / weights
        length = 1 / max(1.0, (-change / weights).max() / 0.9, (-more_room / room).max() / 0.9)
        center, weights, room = center + length * shift, weights + length * change, room + length * more_room
    return center, axes, weights


def _by_active_rows(normals: Floats, first: Indices, moves: bool) -> tuple[Floats, Floats, Floats]:
    """`_largest_inside` of many rows, of which few matter. The `first` ones must bound the body."""
    count, dim = normals.shape
    batch, chosen = max(_FEW_ROWS // 4, 2 * dim), first
    excess = np.square(normals).sum(axis=1) + 1
    while True:
        excess[chosen] = 0
        worst = np.argsort(-excess, kind="stable")[: batch if count > max(_FEW_ROWS, 2 * batch) else count]
        chosen = np.append(chosen, worst[excess[worst] > _VIOLATION])
        center, axes, found = _largest_inside(normals[chosen], moves)
        reach = np.sqrt(np.square(multiply(normals, axes.T)).sum(axis=1))
        excess = reach - 1 - (normals * center).sum(axis=1)
        if np.delete(excess, chosen).max(initial=0) <= _VIOLATION:
            return center, axes, np.bincount(chosen, found, count).astype(float)


def _symmetric(axes: Floats) -> Floats:
    """The symmetric shape of the ellipsoid whose conjugate semi-axes are these rows."""
    left, _, right = np.linalg.svd(axes, full_matrices=False)
    shape = multiply(axes.T, multiply(left, right))
    # Each row is accurate relative to its own size, so an entry is taken from the shorter of its two rows.
    order = np.argsort(np.argsort(np.abs(axes).max(axis=0), kind="stable"))
    return np.where(order[:, None] <= order, shape, shape.T)


def _greatest_quotient(above: Matrix, below: Matrix) -> float:
    return float(rounded_points(np.hstack([below, above])).max())


def _inner_excess(facets: Matrix, center: Floats, shape: Floats) -> float:
    """A factor by which the ellipsoid is too large for the facets, or 0 if it is proved to lie inside."""
    frame = as_integers(np.block([[1.0, center], [np.zeros((len(shape), 1)), shape.T]]))
    images = product(facets, frame.T)
    reach, room = squared_lengths(images), scaled(images[:, :1], images[:, :1])
    if (images[:, 0] <= 0).any():
        return math.inf
    return 0.0 if (reach <= room).all() else math.sqrt(_greatest_quotient(reach, room))


def _outer_excess(points: Matrix, center: Floats, shape: Floats) -> float:
    """A factor by which the ellipsoid is too small for the points, or 0 if it is proved to hold them.

    With M = W @ shape, the least u that gives x has |u|^2 <= |W (x - center)|^2 / (1 - |I - M M^T|).
    """
    inverse = orthonormalised(shape.T)[1]
    frame = np.block([[1.0, np.zeros(len(center))], [np.zeros((len(center), 1)), inverse]])
    frame = as_integers(frame)
    square = product(
        frame, as_integers(np.block([[1.0, np.zeros(shape.shape[1])], [0 * center[:, None], shape]]))
    )
    square = product(square, square.T)
    unit = square[:1, :1]
    defect = (
        np.abs(square - scaled(np.eye(len(square), dtype=np.int64), unit)).astype(object).sum(axis=1).max()
    )
    margin = 1 - Fraction(defect, unit.item())
    if margin <= 0:
        return math.inf
    shift = np.eye(len(frame))
    shift[1:, 0] = -center
    images = product(points, product(frame, as_integers(shift)).T)
    reach = squared_lengths(images).astype(object) * margin.denominator
    room = scaled(images[:, :1], images[:, :1]).astype(object) * margin.numerator
    return 0.0 if (reach <= room).all() else math.sqrt(_greatest_quotient(reach, room))


def _fitted(shape: Floats, excess_of: Callable[[Floats], float], power: int) -> Floats:
    """Scale the shape until it has no excess. Raises FloatingPointError if floats are too coarse for that."""
    factor, margin = 1.0, 2.0**-50
    while excess := excess_of(shape * factor**power):
        factor, margin = factor * excess * (1 + margin), 4 * margin
        if factor > 1 + _MOST_LOSS:
            raise FloatingPointError
    return shape * factor**power


def inscribed(facets: Matrix, equations: Matrix) -> tuple[Floats, Floats]:
    """The centre and the shape, from the canonical rows of a polytope that is more than a point."""
    body = rounded(Description(facets, equations), facets.shape[1])
    assert body is not None
    dim = len(body.axes)
    normals, box = body.normals, np.arange(0)
    if len(normals) > _FEW_ROWS:
        normals, box = (
            np.vstack([np.eye(dim) / (_FAR * dim), np.eye(dim) / (-_FAR * dim), normals]),
            np.arange(2 * dim),
        )
    center, axes, _ = _by_active_rows(normals, box, True)
    center = body.origin + multiply(center[None], body.axes)[0]
    shape = _symmetric(multiply(axes, body.axes))
    return center, _fitted(shape, lambda tried: _inner_excess(facets, center, tried), -1)


def enclosing(vertices: Matrix, equations: Matrix) -> tuple[Floats, Floats]:
    """The centre and the shape, from the canonical rows of a polytope that is more than a point.

    By polarity, it is a section of the largest centred ellipsoid between the planes |(1, vertex).x| = 1.
    """
    origin, offsets, free = from_first_point(vertices, equations)
    lifted = orthonormalised(np.column_stack([np.ones(len(offsets)), offsets[:, free]]))[0]
    weights = _by_active_rows(lifted, spanning_rows(lifted), False)[2]
    weights /= weights.sum()
    mean = np.einsum("i,ij->j", weights, offsets)
    spread = np.sqrt(len(free) * weights[weights > 0, None]) * (offsets[weights > 0] - mean)
    shape, center = _symmetric(multiply(orthonormalised(spread[:, free])[0].T, spread)), origin + mean
    shadows = narrow(vertices[:, np.append(0, free + 1)])
    return center, _fitted(shape, lambda tried: _outer_excess(shadows, center[free], tried[free]), 1)
