"""The kernels of project and lift: the integers above a prefix, on a line or in a polygon.

They work on int64 where the caller has proved that nothing overflows, and else on Python integers.
"""

from typing import NamedTuple

import numpy as np

from polyshell.exact.matrix import Matrix
from polyshell.runtime.compiled import inline, kernel

Stack = tuple[Matrix, Matrix]


class FibreBounds(NamedTuple):
    """Inequality i is `|y| <= (columns[0, i] + prefix @ columns[1:, i]) / steps[i]` for one sign of y.

    The first `n_lower` bound -y, and the others y.
    """

    columns: Matrix
    steps: Matrix
    n_lower: int


@inline
def _move(sums: Matrix, columns: Matrix, prefixes: Matrix, p: int, is_first: bool) -> None:
    """Bring the sums from the previous prefix, which mostly differs in one place, to prefix p."""
    for j in range(prefixes.shape[1]):
        change = prefixes[p, j] if is_first else prefixes[p, j] - prefixes[p - 1, j]
        if change:
            column = columns[j + 1]
            for i in range(len(sums)):
                sums[i] += change * column[i]


@inline
def _least_floor(sums: Matrix, steps: Matrix, start: int, stop: int, least: int, needed: int) -> int:
    """The least of the rounded quotients and `least`; `needed - 1` once it is below `needed`."""
    for i in range(start, stop):
        if sums[i] < least * steps[i]:
            least = sums[i] // steps[i]
            if least < needed:
                return needed - 1
    return least


@kernel
def intervals(
    bounds: FibreBounds, box: Matrix, prefixes: Matrix, ends: Matrix, start: int, stop: int
) -> None:
    """Fill `ends` with the least and the greatest next coordinate in the box. They may cross."""
    columns, steps, n_lower = bounds
    sums = columns[0].copy()
    for p in range(start, stop):
        _move(sums, columns, prefixes, p, p == start)
        low = -_least_floor(sums, steps, 0, n_lower, -box[0], -box[1])
        ends[0, p] = low
        ends[1, p] = _least_floor(sums, steps, n_lower, len(sums), box[1], low)


@inline
def _floor_sum(count: int, constant: int, slope: int, divisor: int) -> int:
    """The sum of `(constant + slope * i) // divisor` for i below `count`, by Euclid's algorithm."""
    total = 0
    while True:
        whole, turns = constant // divisor, slope // divisor
        total += whole * count + turns * (count - 1) * count // 2
        slope -= turns * divisor
        top = slope * count + constant - whole * divisor
        if top < divisor:
            return total
        count = top // divisor
        constant, slope, divisor = top - count * divisor, divisor, slope


@inline
def _envelope(lines: tuple[Matrix, ...], start: int, stop: int, low: int, high: int, stack: Stack) -> None:
    """From place `start` on, stack the lines that are lowest between `low` and `high`, and their ends."""
    sums, slopes, steps = lines
    names, lasts = stack
    top = start
    names[top] = start
    for i in range(start + 1, stop):
        value = sums[i] + slopes[i] * high
        while top >= start:
            best = names[top]
            lead = (sums[best] + slopes[best] * high) * steps[i] - value * steps[best]
            if lead <= 0:
                break
            closing = slopes[best] * steps[i] - slopes[i] * steps[best]
            first = lasts[top - 1] + 1 if top > start else low
            if lead < closing * (high - first):
                lasts[top] = high - 1 - (lead - 1) // closing
                top += 1
                names[top] = i
                break
            top -= 1
        if top < start:
            top = start
            names[top] = i
    lasts[top] = high


@kernel
def polygons(
    bounds: FibreBounds, prefixes: Matrix, ends: Matrix, counts: Matrix, start: int, stop: int
) -> None:
    """Count the pairs (x, y) above each prefix with x between its `ends`, one trapezoid at a time.

    The lower and the upper bounds each come in order of falling slope in x.
    """
    columns, steps, n_lower = bounds
    sums, slopes = columns[0].copy(), columns[len(columns) - 1]
    names, lasts = np.empty(len(sums), np.int64), sums.copy()
    for p in range(start, stop):
        _move(sums, columns, prefixes, p, p == start)
        x, end, total = ends[0, p], ends[1, p], 0
        _envelope((sums, slopes, steps), 0, n_lower, x, end, (names, lasts))
        _envelope((sums, slopes, steps), n_lower, len(sums), x, end, (names, lasts))
        below, above = 0, n_lower
        while x <= end:
            lower, upper = names[below], names[above]
            first, last = x, min(lasts[below], lasts[above])
            below, above, x = below + int(lasts[below] == last), above + int(lasts[above] == last), last + 1
            # The two roundings add up to a count only where the upper line is not below the lower one.
            room = sums[lower] * steps[upper] + sums[upper] * steps[lower]
            growth = slopes[lower] * steps[upper] + slopes[upper] * steps[lower]
            if room + growth * first < 0:
                if growth <= 0:
                    continue
                first = -(room // growth)
            elif room + growth * last < 0:
                last = room // -growth
            if first <= last:
                count = last - first + 1
                total += count
                total += _floor_sum(count, sums[lower] + slopes[lower] * first, slopes[lower], steps[lower])
                total += _floor_sum(count, sums[upper] + slopes[upper] * first, slopes[upper], steps[upper])
        counts[p] = total
