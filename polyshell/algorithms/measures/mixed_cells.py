"""The mixed volume of n lattice polytopes in R^n, as the sum of the determinants of their mixed cells.

Lift the points of each polytope to generic heights. A *mixed cell* picks two points of each, such that one
linear form plus the height is least on exactly those. The cells are found by regeneration, as in Jensen,
"Tropical homotopy continuation". All polytopes begin as unit simplices, which have one cell. Then, for one
polytope after the other, its simplex grows until it holds the polytope, and the polytope's points sink from
infinite height. A cell changes whenever a point reaches it, and stays once it has two of those points.

All cells take their next step together. The arithmetic is in integers, and a tie starts over with other
heights.
"""

import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from polyshell.exact.family import Indices
from polyshell.exact.matrix import LIMIT, Matrix, height, narrow, stack
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import check, report

_HEIGHT_BITS = 30
_BLOCK_ENTRIES = 1 << 18


class _Tie(Exception):
    """The heights are not generic."""


class _Cells(NamedTuple):
    """Cell s has the points `pairs[s, k]` of polytope k. The matrix of their differences, second less first,
    has the inverse `adjugates[s] / determinants[s]`, with a positive determinant."""

    pairs: Indices
    adjugates: Matrix
    determinants: Matrix

    def take(self, chosen: Any) -> "_Cells":
        return _Cells(*(part[chosen] for part in self))


def _joined(parts: Sequence[_Cells]) -> _Cells:
    return _Cells(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


class _Stage(NamedTuple):
    """The points of all polytopes. At time t a point has the height `heights + t * sinks`."""

    points: Matrix
    owners: Indices
    heights: Matrix
    sinks: Indices


def _slacks(cells: _Cells, stage: _Stage, heights: Matrix) -> Matrix:
    """For each cell, the determinant times the height of each point above the cell."""
    rises = heights[cells.pairs[:, :, 1]] - heights[cells.pairs[:, :, 0]]
    forms = -(cells.adjugates * rises[:, None]).sum(axis=2)
    levels = np.dot(forms, stage.points.T) + cells.determinants[:, None] * heights
    return levels - np.take_along_axis(levels, cells.pairs[:, stage.owners, 0], 1)


def _entering(cells: _Cells, stage: _Stage) -> Indices:
    """For each cell, the point that reaches it first as the time falls, or -1."""
    slacks, speeds = _slacks(cells, stage, stage.heights), _slacks(cells, stage, stage.sinks)
    is_coming = speeds > 0
    size = max(1, height(slacks) >> 900)  # Quotients must fit in floats.
    times = np.where(is_coming, -slacks / (np.where(is_coming, speeds, 1) * size), -np.inf).astype(np.float64)
    latest = times.max(axis=1, keepdims=True)
    is_close = is_coming & (times >= latest - 1e-12 * np.abs(latest) - 1e-300)
    found = np.where(is_coming.any(axis=1), times.argmax(axis=1), -1)
    for s in np.flatnonzero(is_close.sum(axis=1) > 1).tolist():
        exact = sorted(
            (Fraction(int(slacks[s, p]), int(speeds[s, p])), p) for p in np.flatnonzero(is_close[s])
        )
        if exact[0][0] == exact[1][0]:
            raise _Tie
        found[s] = exact[0][1]
    return found


def _exchanged(cells: _Cells, stage: _Stage, entering: Indices, side: int) -> _Cells:
    """The cells in which the entering point has replaced the first or the second point of its polytope."""
    each, owners, pairs = np.arange(len(entering)), stage.owners[entering], cells.pairs.copy()
    pairs[each, owners, side] = entering
    edges = stage.points[pairs[each, owners, 1]] - stage.points[pairs[each, owners, 0]]
    weights, columns = (edges[:, :, None] * cells.adjugates).sum(axis=1), cells.adjugates[each, :, owners]
    pivots = weights[each, owners]
    adjugates = pivots[:, None, None] * cells.adjugates - columns[:, :, None] * weights[:, None]
    adjugates //= cells.determinants[:, None, None]
    adjugates[each, :, owners] = columns
    return _Cells(pairs, np.where(pivots[:, None, None] > 0, adjugates, -adjugates), np.abs(pivots))


def _stepped(cells: _Cells, stage: _Stage) -> _Cells:
    """The cells just after the next point has reached each.

    The other pairs leave a line of forms, along which three points have three slopes. If the new point has
    the middle slope, the cell splits. If an old one has, two cells merge, and only one of them goes on.
    """
    dim, largest = stage.points.shape[1], max(height(cells.adjugates), height(cells.determinants))
    bound = 8 * dim * dim * largest * (1 + height(stage.points)) * max(largest, height(stage.heights))
    kind: Any = np.int64 if bound < LIMIT else object
    cells = _Cells(cells.pairs, cells.adjugates.astype(kind), cells.determinants.astype(kind))
    stage = stage._replace(points=stage.points.astype(kind), heights=stage.heights.astype(kind))
    entering = _entering(cells, stage)
    cells, entering = cells.take(entering >= 0), entering[entering >= 0]
    each, owners = np.arange(len(entering)), stage.owners[entering]
    first, second = cells.pairs[each, owners].T
    slopes = ((stage.points[entering] - stage.points[first]) * cells.adjugates[each, :, owners]).sum(axis=1)
    replaces = (
        (slopes < cells.determinants) & ((slopes >= 0) | (second < entering)),
        (slopes > 0) & ((slopes <= cells.determinants) | (first < entering)),
    )
    return _joined([_exchanged(cells.take(f), stage, entering[f], side) for side, f in enumerate(replaces)])


def _followed(cells: _Cells, stage: _Stage, index: int) -> Iterator[_Cells]:
    """The cells that come to have two of the sinking points, which belong to this polytope."""
    waiting, step = [cells], 1 + _BLOCK_ENTRIES // (len(stage.points) + stage.points.shape[1] ** 2)
    while waiting:
        check()
        cells = waiting.pop()
        if len(cells.pairs) > step:
            waiting += [cells.take(slice(i, i + step)) for i in range(0, len(cells.pairs), step)]
            continue
        is_done = stage.sinks[cells.pairs[:, index]].all(axis=1)
        yield cells.take(is_done)
        if not is_done.all():
            waiting.append(_stepped(cells.take(~is_done), stage))


def _mixed_cells(polytopes: Sequence[Matrix], seed: int) -> _Cells:
    dim, draw, bits = len(polytopes), random.Random(seed), _HEIGHT_BITS + 4 * seed

    def random_heights(count: int) -> Matrix:
        return np.array([draw.getrandbits(bits) for _ in range(count)], object)

    simplex = np.eye(dim + 1, dim, -1, dtype=np.int64).astype(object)
    points, owners = np.tile(simplex, (dim, 1)), np.repeat(np.arange(dim), dim + 1)
    pairs = (dim + 1) * np.arange(dim)[:, None] + np.column_stack(
        [np.zeros(dim, np.int64), 1 + np.arange(dim)]
    )
    # Simplex k begins with its edge along axis k, since its other points are far higher.
    heights = random_heights(len(points)) + (4 << bits)
    heights[pairs] -= 4 << bits
    cells = _Cells(pairs[None], np.eye(dim, dtype=np.int64)[None], np.ones(1, np.int64))
    for index, own in enumerate(polytopes):
        size, is_simplex = max(1, max(own.sum(axis=1).tolist())), owners == index
        points[is_simplex] *= size
        heights[is_simplex] *= size
        adjugates = cells.adjugates.astype(object)
        adjugates[:, :, np.arange(dim) != index] *= size
        cells = _Cells(cells.pairs, narrow(adjugates), narrow(cells.determinants.astype(object) * size))
        sinks = np.repeat([0, 1], [len(points), len(own)])
        points, owners = stack(points, own).astype(object), np.append(owners, [index] * len(own))
        heights, found, total = np.append(heights, random_heights(len(own))), [], 0
        for done in _followed(cells, _Stage(narrow(points), owners, narrow(heights), sinks), index):
            found.append(done)
            report(index, dim, total := total + len(done.pairs))
            reserve(100 * total * dim * dim, "the mixed cells", "there are too many of them")
        cells, is_kept = _joined(found), np.append(~is_simplex, np.ones(len(own), bool))
        cells = cells._replace(pairs=(np.cumsum(is_kept) - 1)[cells.pairs])
        points, owners, heights = points[is_kept], owners[is_kept], heights[is_kept]
        if not len(cells.pairs):
            break
    return cells


def mixed_volume(polytopes: Sequence[Matrix]) -> int:
    """For n matrices of integer points in R^n. It is 1 for the unit segments along the axes."""
    moved = [points.astype(object) - points.min(axis=0).astype(object) for points in polytopes]
    # Small simplices first keep the early stages small.
    moved.sort(key=lambda points: max(points.sum(axis=1).tolist()))
    for seed in count():
        try:
            return sum(_mixed_cells(moved, seed).determinants.tolist()) if moved else 1
        except _Tie:
            continue
    raise AssertionError
