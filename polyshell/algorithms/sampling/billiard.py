"""The kernels of the billiard walk: a point flies straight, and is reflected at the facets.

A flight keeps the slack of each row and the rate at which it changes, so a reflection is one pass over the
rows. Velocities are Gaussian, which makes the walk Hamiltonian Monte Carlo for the uniform density.

A polytope whose facets are not listed is a simplex dictionary, in which further variables can raise the
slacks. When a slack reaches zero, a dual simplex pivot trades it for such a variable. If there is none, its
row is a facet.
"""

from typing import Any, NamedTuple

import numpy as np

from polyshell.exact.filters import Floats
from polyshell.runtime.compiled import inline, lean

# With slacks of at least this, a rate that is only rounding noise never ends a flight.
_LEAST_SLACK = 1e-13
_LEAST_PIVOT = 1e-9
_INDEX_BITS = (1 << 24) - 1


class Body(NamedTuple):
    """The points y for which `(y, 1, w) @ columns >= 0` holds with some w >= 0."""

    columns: Floats
    costs: Floats
    """A positive cost for each entry of w. Pivots keep the total cost least, so that they cannot cycle."""
    anchor: Floats
    """A point at which w = 0 will do."""
    normals: Floats
    """The first `dim` of the `columns` transposed, if `gram` is there."""
    gram: Floats
    """The scalar products of all normals, or no rows if there is a w or too little room."""


class Ball(NamedTuple):
    """The state of a flight. `columns` and `costs` are the present dictionary; the last two are scratch."""

    point: Floats
    velocity: Floats
    slacks: Floats
    rates: Floats
    columns: Floats
    costs: Floats
    normal: Floats
    mirror: Floats


class Moves(NamedTuple):
    """The random numbers for some steps of a chain whose density is exp(-precision |y|^2 / 2) on the body."""

    velocities: Floats
    durations: Floats
    allowances: Floats
    """The rise in energy that Metropolis's test permits."""
    precision: float
    flights: int
    """The number of leapfrog steps. Between two of them the density pulls at the velocity."""


def new_ball(body: Body) -> Ball:
    dim, count = len(body.anchor), body.columns.shape[1]
    columns = body.columns.copy() if len(body.costs) else body.columns
    point, velocity, normal = np.zeros((3, dim))
    slacks, rates, mirror = np.zeros((3, count))
    return Ball(point, velocity, slacks, rates, columns, body.costs.copy(), normal, mirror)


@inline
def _add(target: Floats, factor: float, source: Floats) -> None:
    for i in range(len(target)):
        target[i] += factor * source[i]


@inline
def _copy(target: Floats, source: Floats) -> None:
    for i in range(len(target)):
        target[i] = source[i]


@inline
def _square(vector: Floats) -> float:
    total = 0.0
    for i in range(len(vector)):
        total += vector[i] * vector[i]
    return total


@lean
def _combine(target: Floats, factors: Floats, rows: Floats) -> None:
    """Set `target` to the sum of the first rows times `factors`."""
    for i in range(len(target)):
        target[i] = 0.0
    whole = len(factors) & ~3
    for k in range(0, whole, 4):
        a, b, c, d = factors[k], factors[k + 1], factors[k + 2], factors[k + 3]
        for i in range(len(target)):
            target[i] += (a * rows[k, i] + b * rows[k + 1, i]) + (c * rows[k + 2, i] + d * rows[k + 3, i])
    for k in range(whole, len(factors)):
        _add(target, factors[k], rows[k])


@inline
def _advance(slacks: Floats, rates: Floats, time: float, factor: float, change: Floats) -> int:
    """Let the time pass, add `factor * change` to the rates, and return the row that will be hit first."""
    best: Any = 0
    for i in range(len(slacks)):
        slack = slacks[i] + time * rates[i]
        slack = slack if slack > _LEAST_SLACK else _LEAST_SLACK
        rate = rates[i] + factor * change[i]
        slacks[i], rates[i] = slack, rate
        # Positive floats are ordered like their bits, and a maximum of integers becomes vector instructions.
        best = max(best, np.float64(-rate / slack).view(np.int64) & ~_INDEX_BITS | i)
    return best & _INDEX_BITS


@lean
def _pivot(ball: Ball, row: int) -> float:
    """Trade a row's slack for a further variable, and return the pivot, or 0 if none can raise it.

    `mirror` is left with the vector by which the rates change.
    """
    columns, costs, mirror, first = ball.columns, ball.costs, ball.mirror, len(ball.point) + 1
    entering, least = -1, np.inf
    for k in range(len(costs)):
        if columns[first + k, row] > _LEAST_PIVOT and costs[k] < least * columns[first + k, row]:
            entering, least = k, costs[k] / columns[first + k, row]
    if entering < 0:
        return 0.0
    for k in range(len(costs)):
        costs[k] = max(costs[k] - least * columns[first + k, row], 0.0)
    costs[entering] = least
    _copy(mirror, columns[first + entering])
    pivot = mirror[row]
    for k in range(len(columns)):
        factor = columns[k, row] / pivot
        if factor != 0:
            _add(columns[k], -factor, mirror)
            columns[k, row] = -factor
    for i in range(len(mirror)):
        columns[first + entering, i] = mirror[i] / pivot
    columns[first + entering, row], mirror[row] = 1 / pivot, pivot + 1
    return pivot


@lean
def _fly(body: Body, ball: Ball, time: float, reflects: bool) -> bool:
    """Fly for a time. It fails at a facet unless it `reflects`, and in a corner that takes too many turns."""
    point, velocity, slacks, rates = ball.point, ball.velocity, ball.slacks, ball.rates
    _add(point, time, velocity)
    passed, factor, change = 0.0, 0.0, ball.mirror
    for _ in range(200 * (len(slacks) + len(ball.columns))):
        row = _advance(slacks, rates, passed, factor, change)
        if slacks[row] + time * rates[row] >= 0:
            _add(slacks, time, rates)
            return True
        passed = slacks[row] / -rates[row]
        time -= passed
        pivot = _pivot(ball, row) if len(ball.costs) else 0.0
        if pivot > 0:
            factor, change = -rates[row] / pivot, ball.mirror
            continue
        if not reflects:
            return False
        if len(body.gram):
            normal, change = body.normals[row], body.gram[row]
        else:
            normal, change = ball.normal, ball.mirror
            for k in range(len(normal)):
                normal[k] = ball.columns[k, row]
            _combine(change, normal, ball.columns)
        factor = -2 * rates[row] / change[row]
        for k in range(len(point)):
            velocity[k] += factor * normal[k]
            point[k] += time * factor * normal[k]
    return False


@lean
def _place(body: Body, ball: Ball, point: Floats) -> bool:
    """Put the ball at a point, and tell whether that lies in the body. It ends earlier rounding errors."""
    is_lifted = len(body.costs) > 0
    if is_lifted:
        _copy(ball.costs, body.costs)
        for k in range(len(body.columns)):
            _copy(ball.columns[k], body.columns[k])
    _copy(ball.point, body.anchor if is_lifted else point)
    _combine(ball.slacks, ball.point, ball.columns)
    _add(ball.slacks, 1.0, ball.columns[len(point)])
    if is_lifted:
        for k in range(len(point)):
            ball.velocity[k] = point[k] - body.anchor[k]
        _combine(ball.rates, ball.velocity, ball.columns)
        return _fly(body, ball, 1.0, False)
    outside = 0
    for i in range(len(ball.slacks)):
        outside += ball.slacks[i] < 0
    return outside == 0


@lean
def _pull(ball: Ball, strength: float) -> None:
    """Pull the velocity towards the origin."""
    _add(ball.velocity, -strength, ball.point)
    _add(ball.rates, -strength, ball.slacks)
    _add(ball.rates, strength, ball.columns[len(ball.point)])


@lean
def walk(body: Body, ball: Ball, moves: Moves, path: Floats, start: int, stop: int) -> None:
    """Make steps, each from a row of `path` to the next. A step that fails stays where it is."""
    for step in range(start, stop):
        # Slacks are carried from step to step, but not for so long that their errors add up.
        if len(body.costs) or step % 16 == 0 or ball.point[0] != path[step, 0]:
            _place(body, ball, path[step])
        _copy(ball.velocity, moves.velocities[step])
        _combine(ball.rates, ball.velocity, ball.columns)
        time, is_good = moves.durations[step] / moves.flights, True
        if moves.precision == 0:
            is_good = _fly(body, ball, time, True)
        else:
            before = _square(ball.velocity) + moves.precision * _square(ball.point)
            for flight in range(moves.flights):
                _pull(ball, time * moves.precision * (1.0 if flight else 0.5))
                is_good = is_good and _fly(body, ball, time, True)
            _pull(ball, time * moves.precision * 0.5)
            after = _square(ball.velocity) + moves.precision * _square(ball.point)
            is_good = is_good and after - before < 2 * moves.allowances[step]
        _copy(path[step + 1], ball.point if is_good else path[step])


@lean
def count_inside(body: Body, ball: Ball, points: Floats, start: int, stop: int) -> int:
    count = 0
    for index in range(start, stop):
        count += _place(body, ball, points[index])
    return count
