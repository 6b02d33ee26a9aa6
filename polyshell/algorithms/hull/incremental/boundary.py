"""The triangulated boundary of the hull so far, and the step that adds a point to it.

Each point outside waits in the list of one simplex that it is beyond. A step takes the furthest
point of a list, replaces all simplices that it is strictly beyond by a cone over their horizon,
and hands their points to the new simplices, or drops them (Barber, Dobkin and Huhdanpaa).
Neighbour k of a simplex lies opposite its corner k.
"""

from typing import NamedTuple

import numpy as np

from polyshell.algorithms.hull.incremental.orientation import (
    FilteredPoints,
    Simplices,
    cost_of,
    set_normal,
    side,
)
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.runtime.compiled import inline, kernel, lean
from polyshell.runtime.driver import DONE, FULL, MORE
from polyshell.runtime.memory import resized

NONE = -1

# Places in `Boundary.counters`: slots in use or free, free slots, points outside, the next slot to
# look at, steps tried, the simplices made that lie in a neighbour's hyperplane, and how many more
# of the nonzero signs needed exact arithmetic than did not.
TOP, FREE, OUTSIDE, CURSOR, STEPS, FLAT, UNDECIDED = range(7)
# The step under way: its phase, its point, the visible simplices, those of them that the phase has
# dealt with, the ridges of the horizon, and the simplices made.
_PHASE, _POINT, _VISIBLE, _TREATED, HORIZON, _FRESH = range(7, 13)
_STARTING, _SEEKING, _LOOKING, _JOINING, _PLACING = range(5)
# What a step knows of a simplex, as `marks[simplex] - 3 * step`.
_BEYOND, _BENEATH, _ON = range(3)


class Boundary(NamedTuple):
    """Arrays with a slot for each simplex, then `later` and `counters`. A free slot has no corners.

    `first` and `later` link the lists, and each list starts with its furthest point.
    """

    corners: Simplices
    neighbours: Simplices
    normals: Floats
    first: Simplices
    furthest: Floats
    marks: Indices
    free: Simplices
    visible: Simplices
    fresh: Simplices
    later: Simplices
    counters: Indices


def with_room(old: Boundary, slots: int) -> Boundary:
    return old._replace(**{name: resized(getattr(old, name), slots) for name in old._fields[:-2]})


def of_simplex(corners: Simplices, neighbours: Simplices, count: int) -> Boundary:
    """The boundary with these facets. All `count` points wait in the list of one more, visible slot."""
    width = len(corners)
    slots = width + 64
    first, free, visible = (
        np.full(slots, NONE, np.int32),
        np.zeros(slots, np.int32),
        np.zeros(slots, np.int32),
    )
    fresh, later = np.arange(slots, dtype=np.int32), np.arange(1, count + 1, dtype=np.int32)
    first[width], visible[0], later[-1] = 0, width, NONE
    counters = np.zeros(_FRESH + 1, np.int64)
    counters[TOP], counters[OUTSIDE], counters[_VISIBLE], counters[_FRESH] = width + 1, count, 1, width
    normals, furthest, marks = np.zeros((slots, width)), np.zeros(slots), np.zeros(slots, np.int64)
    corners, neighbours = resized(corners, slots), resized(neighbours, slots)
    return Boundary(
        corners, neighbours, normals, first, furthest, marks, free, visible, fresh, later, counters
    )


@inline
def _slot(table: Simplices, simplex: int, entry: int) -> int:
    k = 0
    while table[simplex, k] != entry:
        k += 1
    return k


@lean
def _place(points: FilteredPoints, weights: Floats, hull: Boundary, allowance: int) -> int:
    """Put each point of the visible simplices with the first fresh one that it is beyond.

    Their slots become free. Like the other phases, it returns what is left of the allowance.
    """
    corners, normals, first, later, counters = (
        hull.corners,
        hull.normals,
        hull.first,
        hull.later,
        hull.counters,
    )
    furthest, fresh = hull.furthest, counters[_FRESH]
    while counters[_TREATED] < counters[_VISIBLE]:
        old = hull.visible[counters[_TREATED]]
        point = np.int64(first[old])
        while point != NONE:
            if allowance < 0:
                first[old] = point
                return allowance
            following, value, k = later[point], 0.0, 0
            while k < fresh and value >= 0:
                simplex = np.int64(hull.fresh[k])
                value = side(points, corners, normals, simplex, point)
                k, allowance = k + 1, allowance - cost_of(points, value)
            if value >= 0:
                counters[OUTSIDE] -= 1
            elif first[simplex] == NONE or value * weights[point] < furthest[simplex]:
                later[point], first[simplex], furthest[simplex] = (
                    first[simplex],
                    point,
                    value * weights[point],
                )
            else:
                later[point], later[first[simplex]] = later[first[simplex]], point
            point = following
        first[old], corners[old, 0], hull.free[counters[FREE]] = NONE, NONE, old
        counters[FREE] += 1
        counters[_TREATED] += 1
    counters[_PHASE] = _SEEKING
    return allowance


@lean
def _seek(hull: Boundary) -> None:
    """Go on to the next slot, and start a step if a point waits there."""
    counters, start = hull.counters, hull.counters[CURSOR]
    counters[CURSOR] = start + 1 if start + 1 < counters[TOP] else 0
    if hull.first[start] != NONE:
        counters[STEPS] += 1
        counters[_POINT], hull.first[start] = hull.first[start], hull.later[hull.first[start]]
        hull.visible[0], hull.marks[start] = start, 3 * counters[STEPS] + _BEYOND
        counters[_PHASE], counters[_VISIBLE], counters[_TREATED], counters[HORIZON] = _LOOKING, 1, 0, 0


@lean
def _look(points: FilteredPoints, hull: Boundary, allowance: int) -> int:
    """List the simplices that the point is beyond, and count the ridges of their horizon."""
    corners, normals, marks, visible, counters = (
        hull.corners,
        hull.normals,
        hull.marks,
        hull.visible,
        hull.counters,
    )
    now, point = 3 * counters[STEPS], counters[_POINT]
    done, count, horizon = counters[_TREATED], counters[_VISIBLE], counters[HORIZON]
    while done < count and allowance >= 0:
        for k in range(corners.shape[1]):
            other = np.int64(hull.neighbours[visible[done], k])
            if marks[other] < now:
                value = side(points, corners, normals, other, point)
                allowance -= cost_of(points, value)
                counters[UNDECIDED] += -1 if abs(value) > points.error_bound else int(value != 0)
                marks[other] = now + (_BEYOND if value < 0 else _BENEATH if value > 0 else _ON)
                if value < 0:
                    visible[count] = other
                    count += 1
            horizon += int(marks[other] != now + _BEYOND)
        done += 1
    counters[_TREATED], counters[_VISIBLE], counters[HORIZON] = done, count, horizon
    if done == count:
        counters[_PHASE], counters[_TREATED], counters[_FRESH] = _JOINING, 0, 0
    return allowance


@lean
def _join(points: FilteredPoints, hull: Boundary, minors: Floats, allowance: int) -> int:
    """Join the point to each ridge of the horizon. The visible simplex there then points to the new one."""
    corners, neighbours, marks, counters = hull.corners, hull.neighbours, hull.marks, hull.counters
    beyond, point = 3 * counters[STEPS] + _BEYOND, counters[_POINT]
    while counters[_TREATED] < counters[_VISIBLE]:
        if allowance < 0:
            return allowance
        old = hull.visible[counters[_TREATED]]
        for k in range(corners.shape[1]):
            outer = neighbours[old, k]
            if marks[outer] == beyond:
                continue
            if counters[FREE]:
                counters[FREE] -= 1
                new = np.int64(hull.free[counters[FREE]])
            else:
                new = counters[TOP]
                counters[TOP] += 1
            # Taking the place of the old corner keeps the orientation.
            for j in range(corners.shape[1]):
                corners[new, j], neighbours[new, j] = corners[old, j], NONE
            corners[new, k], neighbours[new, k] = point, outer
            neighbours[outer, _slot(neighbours, outer, old)] = neighbours[old, k] = new
            hull.first[new], marks[new], hull.fresh[counters[_FRESH]] = NONE, 0, new
            set_normal(points, corners, hull.normals, new, minors)
            counters[FLAT] += int(marks[outer] == beyond + _ON)
            counters[_FRESH] += 1
            allowance -= 100 + len(points.terms)
        counters[_TREATED] += 1
    _link(hull, counters[_VISIBLE])
    counters[_PHASE], counters[_TREATED] = _PLACING, 0
    counters[OUTSIDE] -= 1
    return allowance


@lean
def _link(hull: Boundary, count: int) -> None:
    """Find the new simplices' other neighbours, by turning through the visible ones about a shared face."""
    corners, neighbours, marks = hull.corners, hull.neighbours, hull.marks
    beyond = 3 * hull.counters[STEPS] + _BEYOND
    for old in hull.visible[:count]:
        for k in range(corners.shape[1]):
            new = neighbours[old, k]
            for j in range(corners.shape[1] if marks[new] != beyond else 0):
                if neighbours[new, j] == NONE:
                    here, ahead, behind = old, j, k
                    while marks[neighbours[here, ahead]] == beyond:
                        there = neighbours[here, ahead]
                        ahead = _slot(corners, there, corners[here, behind])
                        here, behind = there, _slot(neighbours, there, here)
                    other = neighbours[here, ahead]
                    neighbours[new, j], neighbours[other, behind] = other, new


@kernel
def grow(points: FilteredPoints, weights: Floats, hull: Boundary, allowance: int) -> int:
    """Add points until none is outside. It stops with `FULL` when the slots cannot take a step's horizon."""
    counters = hull.counters
    minors = np.empty(1 << hull.normals.shape[1])
    while allowance >= 0:
        phase = counters[_PHASE]
        if phase == _SEEKING:
            if not counters[OUTSIDE]:
                return DONE
            _seek(hull)
            allowance -= 1
        elif phase == _LOOKING:
            allowance = _look(points, hull, allowance)
        elif phase == _JOINING:
            if counters[TOP] + counters[HORIZON] - counters[_FRESH] - counters[FREE] > len(hull.first):
                return FULL
            allowance = _join(points, hull, minors, allowance)
        elif phase == _PLACING:
            allowance = _place(points, weights, hull, allowance)
        else:
            for simplex in range(counters[_FRESH]):
                set_normal(points, hull.corners, hull.normals, simplex, minors)
            counters[_PHASE] = _PLACING
    return MORE


@inline
def _root(leaders: Indices, simplex: int) -> int:
    while leaders[simplex] != simplex:
        leaders[simplex] = leaders[leaders[simplex]]
        simplex = leaders[simplex]
    return simplex


@lean
def merge_coplanar(points: FilteredPoints, hull: Boundary, leaders: Indices, allowance: int) -> int:
    """Make `leaders`, which starts as 0, 1, 2, ..., name for each simplex the first one in its facet."""
    corners, neighbours, counters = hull.corners, hull.neighbours, hull.counters
    for simplex in range(counters[CURSOR], len(leaders)):
        if allowance < 0:
            counters[CURSOR] = simplex
            return MORE
        for k in range(corners.shape[1] if corners[simplex, 0] != NONE else 0):
            other = np.int64(neighbours[simplex, k])
            own, theirs = _root(leaders, simplex), _root(leaders, min(other, simplex))
            if own != theirs:
                apex = np.int64(corners[other, _slot(neighbours, other, simplex)])
                value = side(points, corners, hull.normals, simplex, apex)
                allowance -= 20 + cost_of(points, value)
                if value == 0:
                    leaders[max(own, theirs)] = min(own, theirs)
    for simplex in range(len(leaders)):
        leaders[simplex] = leaders[leaders[simplex]]
    return DONE
