"""The triangulated boundary of the hull so far, and the step that adds a point to it.

Each point outside waits in the list of one simplex that it is beyond. A step takes the furthest
point of a list, replaces all simplices that it is strictly beyond by a cone over their horizon,
and hands their points to the new simplices, or drops them (Barber, Dobkin and Huhdanpaa).
Neighbour k of a simplex lies opposite its corner k.
"""

from typing import NamedTuple

import numpy as np

from polyshell.algorithms.hull.incremental.orientation import Points, Simplices, set_normal, side
from polyshell.exact.compiled import inline, kernel, lean
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.memory import resized

NONE = -1

# Places in `Boundary.counters`: slots in use or free, free slots, points outside, the next slot to
# look at, steps tried, simplices made, and those of them that lie in a neighbour's hyperplane.
TOP, FREE, OUTSIDE, CURSOR, STEPS, MADE, FLAT = range(7)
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
    """The boundary with these facets, among `count` points that are still to be placed."""
    width = len(corners)
    first, free, visible = (np.full(width, NONE, np.int32) for _ in range(3))
    counters = np.array([width, 0, count, 0, 0, 0, 0])
    normals, furthest, marks = np.zeros((width, width)), np.zeros(width), np.zeros(width, np.int64)
    fresh, later = np.arange(width, dtype=np.int32), np.zeros(count, np.int32)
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
def place(points: Points, weights: Floats, hull: Boundary, fresh: int, point: int) -> int:
    """Put each point of a list with the first fresh simplex that it is beyond. Returns the tests made."""
    corners, normals, first, later, furthest = (
        hull.corners,
        hull.normals,
        hull.first,
        hull.later,
        hull.furthest,
    )
    tests = 0
    while point != NONE:
        following, value, k = later[point], 0.0, 0
        while k < fresh and value >= 0:
            simplex = hull.fresh[k]
            value = side(points, corners, normals, simplex, point)
            k += 1
        tests += k
        if value >= 0:
            hull.counters[OUTSIDE] -= 1
        elif first[simplex] == NONE or value * weights[point] < furthest[simplex]:
            later[point], first[simplex], furthest[simplex] = first[simplex], point, value * weights[point]
        else:
            later[point], later[first[simplex]] = later[first[simplex]], point
        point = following
    return tests


@lean
def _look(points: Points, hull: Boundary, start: int, point: int) -> tuple[int, int]:
    """List the simplices that a point is beyond. Returns their number, and that of the horizon's ridges."""
    corners, normals, marks, visible = hull.corners, hull.normals, hull.marks, hull.visible
    hull.counters[STEPS] += 1
    now = 3 * hull.counters[STEPS]
    visible[0], marks[start] = start, now + _BEYOND
    done, count, horizon = 0, 1, 0
    while done < count:
        for k in range(corners.shape[1]):
            other = hull.neighbours[visible[done], k]
            if marks[other] < now:
                value = side(points, corners, normals, other, point)
                marks[other] = now + (_BEYOND if value < 0 else _BENEATH if value > 0 else _ON)
                if value < 0:
                    visible[count] = other
                    count += 1
            horizon += int(marks[other] != now + _BEYOND)
        done += 1
    return count, horizon


@lean
def _cone(points: Points, hull: Boundary, count: int, point: int, minors: Floats) -> None:
    """Join the point to each ridge of the horizon. The visible simplex there then points to the new one."""
    corners, neighbours, marks, counters = hull.corners, hull.neighbours, hull.marks, hull.counters
    beyond, fresh = 3 * counters[STEPS] + _BEYOND, 0
    for old in hull.visible[:count]:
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
            neighbours[outer, _slot(neighbours, outer, old)] = neighbours[old, k] = hull.fresh[fresh] = new
            hull.first[new], marks[new] = NONE, 0
            set_normal(points.floats, points.terms, corners, hull.normals, new, minors)
            counters[FLAT] += int(marks[outer] == beyond + _ON)
            fresh += 1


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
def grow(points: Points, weights: Floats, hull: Boundary, budget: int) -> int:
    """Add points within a budget. Returns 0, or the number of slots that the next point needs."""
    counters, first = hull.counters, hull.first
    minors = np.empty(1 << hull.normals.shape[1])
    while counters[OUTSIDE] and budget > 0:
        start = counters[CURSOR]
        budget -= 1
        if first[start] != NONE:
            point = np.int64(first[start])
            count, horizon = _look(points, hull, start, point)
            if counters[TOP] + horizon - counters[FREE] > len(first):
                return counters[TOP] + horizon
            first[start] = hull.later[point]
            counters[OUTSIDE] -= 1
            counters[MADE] += horizon
            _cone(points, hull, count, point, minors)
            _link(hull, count)
            for old in hull.visible[:count]:
                budget -= 8 * place(points, weights, hull, horizon, np.int64(first[old]))
                first[old], hull.corners[old, 0], hull.free[counters[FREE]] = NONE, NONE, old
                counters[FREE] += 1
            budget -= horizon * (100 + len(points.terms))
        counters[CURSOR] = start + 1 if start + 1 < counters[TOP] else 0
    return 0
