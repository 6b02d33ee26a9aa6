"""The double description method for small cones, from the rows to the incidences in one call of a kernel.

On a small input the general methods spend their time in Python, between their kernels. Here nothing is
set up outside. A ray is known by its tight rows, and by an estimate in floats with a proved error bound.
Only where that leaves a sign undecided, as it does at every tie, the ray gets exact coordinates.

The kernel cannot pause, so it gives up after a fixed number of steps.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.hull.cone import Enumeration
from polyshell.algorithms.hull.estimates import Elimination, empty_elimination, locate, proved_sign
from polyshell.algorithms.hull.implicit import ImplicitRays
from polyshell.errors import Decline
from polyshell.exact.bits import ONE, ZERO, Bits, bit, lowest_bit, popcount
from polyshell.exact.double_double import mantissa, power_of_two
from polyshell.exact.family import Family, Indices
from polyshell.exact.filters import UNDERFLOW, Floats
from polyshell.exact.matrix import Matrix, height
from polyshell.exact.minors import Echelon, empty_echelon, insert_row, solve_normal
from polyshell.exact.words import Words, bits_of, scalar_product, sign, to_words, unsigned_length
from polyshell.runtime.compiled import inline, kernel, lean

MOST_STEPS = 1 << 28
"""About a quarter of a second."""

_FOUND, _HAS_LINES, _NO_ROOM, _TOO_LONG = range(4)
_MOST_PLAIN_STEPS, _MOST_RAYS = 1 << 17, 1 << 16
_SHORT, _MOST_SHORT_STEPS = 1 << 32, 1 << 23
"""On short integers the general method is quicker as soon as its fixed cost no longer counts."""
_NARROW, _MOST_WIDE_STEPS = 5, 1 << 24
"""With more columns, a long run means that the general method would be quicker."""
_MOST_WORDS = 300
"""For one row. It keeps each elimination, which nothing can stop, within a few milliseconds."""


class Census(NamedTuple):
    """The counts that a conversion needs, in either direction. A *finite* row does not start with 0."""

    n_facets: int
    n_finite_facets: int
    codimension: int
    first_is_facet: int
    n_rays_on_first: int
    n_rays_on_finite: int


class _Cone(NamedTuple):
    """The cone of the rows that are `used` so far. Bit k of `tight[ray]` stands for the row `used[k]`.

    `slots` lists the rays, and then the free places. Column j of `floats` is divided by `2**shifts[j]`.
    """

    rows: Words
    floats: Floats
    shifts: Indices
    used: Indices
    slots: Indices
    tight: Bits
    estimates: Floats
    exact: Words
    is_exact: NDArray[np.bool_]


class _Scratch(NamedTuple):
    signs: Indices
    near: Indices
    members: Indices
    around: Bits
    total: Words
    elimination: Elimination
    echelon: Echelon


def direct(rows: Matrix) -> tuple[Enumeration, Census] | None:
    """The rays of `rows @ x >= 0`, or None if that cone has lines. The rows are taken in their order.

    The rows that the enumeration uses are one for each facet, and those that vanish on the whole cone.
    """
    words, room = to_words(rows), 256 if rows.size < 200 else 8192
    if words[0].size > _MOST_WORDS:
        raise Decline("the numbers are too long for the direct method")
    convert = _convert.select(2000 * rows.size, words, room, 0)
    is_short = rows.dtype != object and height(rows) < _SHORT
    steps = _MOST_PLAIN_STEPS if convert is _convert.plain else _MOST_SHORT_STEPS if is_short else MOST_STEPS
    steps = steps if rows.shape[1] <= _NARROW else min(steps, _MOST_WIDE_STEPS)
    while (found := convert(words, room, steps))[0] == _NO_ROOM and room < _MOST_RAYS:
        room = min(8 * room, _MOST_RAYS)
    status, census, used, by_ray, by_row = found
    if status == _HAS_LINES:
        return None
    if status != _FOUND:
        raise Decline("the input is too large for the direct method")
    tight = Family.with_transpose(by_ray, by_row)
    rays = ImplicitRays(rows.take(used, 0), tight, words.take(used, 0))
    census = Census._make(map(int, census))
    return Enumeration(rays, used, tight, is_primitive=True, is_minimal=not census.codimension), census


@kernel
def _balanced(rows: Words) -> tuple[Floats, Indices]:
    """The rows as `filters.balanced` gives them, and the exponent by which each column is divided."""
    count, width = rows.shape[:2]
    floats, exponents = np.empty((count, width)), np.empty((count, width), np.int64)
    shifts, entries = np.zeros(width, np.int64), np.zeros(width, np.int64)
    for i in range(count):
        top = 0
        for j in range(width):
            (floats[i, j], _), exponents[i, j] = mantissa(rows[i, j])
            top = max(top, exponents[i, j])
        for j in range(width):
            if floats[i, j] != 0:
                shifts[j] += exponents[i, j] - top
                entries[j] += 1
    for j in range(width):
        shifts[j] //= max(entries[j], 1)
    for i in range(count):
        top = 0
        for j in range(width):
            exponents[i, j] = exponents[i, j] - shifts[j] if floats[i, j] != 0 else 0
            top = max(top, exponents[i, j])
        for j in range(width):
            floats[i, j] *= power_of_two(exponents[i, j] - top)
    return floats, shifts


@inline
def _list_members(bits: Bits, members: Indices) -> int:
    size = 0
    for k in range(len(bits)):
        word = bits[k]
        while word:
            members[size] = (k << 6) + lowest_bit(word)
            size, word = size + 1, word & word - ONE
    return size


@lean
def _make_exact(cone: _Cone, scratch: _Scratch, ray: int) -> int:
    """Solve for a ray, and estimate it anew from its coordinates. Returns the steps taken."""
    members, exact, estimate = scratch.members, cone.exact[ray], cone.estimates[ray]
    size, width = _list_members(cone.tight[ray], members), len(exact)
    length = solve_normal(scratch.echelon, cone.rows, cone.used, members[:size], exact)
    top = -(1 << 40)
    for j in range(width):
        if unsigned_length(exact[j]):
            top = max(top, bits_of(exact[j]) + cone.shifts[j])
    for j in range(width):
        (value, _), exponent = mantissa(exact[j])
        estimate[j] = value * power_of_two(min(exponent + cone.shifts[j] - top, 0))
    estimate[width], cone.is_exact[ray] = UNDERFLOW, True
    return width**3 * (20 + length * length // 2)


@lean
def _locate(cone: _Cone, scratch: _Scratch, ray: int) -> int:
    """Estimate a new ray from its tight rows. Returns the steps taken."""
    size = _list_members(cone.tight[ray], scratch.members)
    cone.is_exact[ray] = False
    locate(cone.floats, cone.used, scratch.members[:size], scratch.elimination, cone.estimates[ray])
    return 100 + cone.floats.shape[1] ** 3


@lean
def _find_signs(cone: _Cone, scratch: _Scratch, n_rays: int, row: int) -> tuple[int, int]:
    """The sign of a row on each ray. Returns how many are negative, and the steps taken."""
    floats, estimates, slots, signs = cone.floats[row], cone.estimates, cone.slots, scratch.signs
    negative, steps = 0, n_rays * 2 * len(floats)
    for k in range(n_rays):
        ray = slots[k]
        value = proved_sign(floats, estimates[ray])
        if value == 0 and not cone.is_exact[ray]:
            steps += _make_exact(cone, scratch, ray)
            value = proved_sign(floats, estimates[ray])
        if value == 0:
            scalar_product(scratch.total, cone.rows[row], cone.exact[ray])
            value, steps = (
                sign(scratch.total),
                steps + len(floats) * (10 + cone.rows.shape[2] * len(scratch.total)),
            )
        signs[k], negative = value, negative + int(value < 0)
        if steps > MOST_STEPS:
            break
    return negative, steps


@inline
def _shared(left: Bits, right: Bits, n_words: int) -> int:
    count = 0
    for k in range(n_words):
        count += popcount(left[k] & right[k])
    return count


@lean
def _gather_near(cone: _Cone, scratch: _Scratch, n_rays: int, n_words: int) -> int:
    """List the places of the rays that could lie on an edge with one that is cut off."""
    tight, slots, around = cone.tight, cone.slots, scratch.around
    for w in range(n_words):
        around[w] = ZERO
    for k in range(n_rays):
        for w in range(n_words if scratch.signs[k] < 0 else 0):
            around[w] |= tight[slots[k], w]
    n_near, need = 0, cone.floats.shape[1] - 2
    for k in range(n_rays):
        scratch.near[n_near] = k
        n_near += int(_shared(tight[slots[k]], around, n_words) >= need)
    return n_near


@lean
def _is_edge(cone: _Cone, near: Indices, common: Bits, size: int, n_words: int) -> bool:
    """Whether only two rays have all these tight rows, of which there are `size`."""
    holders = 0
    for k in near:
        holders += int(_shared(cone.tight[cone.slots[k]], common, n_words) == size)
        if holders > 2:
            return False
    return True


@lean
def _cut(cone: _Cone, scratch: _Scratch, n_rays: int, place: int, allowance: int) -> tuple[int, int]:
    """Add the row `used[place]`, whose signs are known.

    Returns the new number of rays, or -1 for lack of room, and what is left of the allowance.
    """
    tight, slots, signs = cone.tight, cone.slots, scratch.signs
    n_words, need, top = (place >> 6) + 1, cone.floats.shape[1] - 2, n_rays
    near = scratch.near[: _gather_near(cone, scratch, n_rays, n_words)]
    allowance -= n_rays * (4 + n_words)
    for k in near:
        if signs[k] >= 0 or allowance < 0:
            continue
        outside = tight[slots[k]]
        is_simple = _shared(outside, outside, n_words) == need + 1
        allowance -= len(near) * (2 + n_words)
        for other in near:
            inside = tight[slots[other]]
            size = _shared(outside, inside, n_words)
            if size < need or signs[other] <= 0:
                continue
            if top == len(slots):
                return -1, allowance
            common = tight[slots[top]]
            for w in range(len(common)):
                common[w] = outside[w] & inside[w]
            # Any `need` tight rows of a simple ray are independent, and so define an edge.
            if not is_simple and _shared(inside, inside, n_words) > need + 1:
                allowance -= len(near) * n_words
                if not _is_edge(cone, near, common, size, n_words):
                    continue
            common[place >> 6] |= bit(place)
            allowance -= _locate(cone, scratch, slots[top])
            signs[top], top = 1, top + 1
    kept = 0
    for k in range(top):
        if signs[k] == 0:
            tight[slots[k], place >> 6] |= bit(place)
        if signs[k] >= 0:
            slots[kept], slots[k] = slots[k], slots[kept]
            kept += 1
    return kept, allowance


@lean
def _cut_by_all(cone: _Cone, scratch: _Scratch, allowance: int) -> tuple[int, int, int]:
    """Returns the status, and the numbers of rays and of rows used. Only rows that cut are used."""
    count, width = cone.floats.shape
    used, n_used = cone.used, np.int64(0)
    for row in range(count):
        if n_used < width and insert_row(scratch.echelon, n_used, cone.rows[row]):
            used[n_used], n_used = row, n_used + 1
    if n_used < width:
        return _HAS_LINES, 0, 0
    for ray in range(n_used):
        for w in range(cone.tight.shape[1]):
            cone.tight[ray, w] = ZERO if w else bit(width) - ONE ^ bit(ray)
        _locate(cone, scratch, ray)
    n_rays, basic = n_used, 0
    for row in range(count):
        if basic < width and row == used[basic]:
            basic += 1
            continue
        negative, steps = _find_signs(cone, scratch, n_rays, row)
        allowance -= steps
        if negative and allowance >= 0:
            used[n_used] = row
            n_rays, allowance = _cut(cone, scratch, n_rays, n_used, allowance)
            n_used += 1
        if allowance < 0 or n_rays < 0:
            return _TOO_LONG if allowance < 0 else _NO_ROOM, 0, 0
    return _FOUND, n_rays, n_used  # type: ignore[return-value]


@kernel
def _needed(cone: _Cone, members: Indices, n_rays: int, n_used: int) -> tuple[Indices, NDArray[np.bool_]]:
    """The number of rays on each used row, and whether the row is needed.

    It is if it vanishes on all rays, or if it is the first row with a maximal set of the others.
    """
    n_words = (n_used + 63) >> 6
    sizes, closures = np.zeros(n_used, np.int64), np.full((n_used, n_words), ~ZERO)
    for ray in cone.slots[:n_rays]:
        for row in members[: _list_members(cone.tight[ray], members)]:
            sizes[row] += 1
            for w in range(n_words):
                closures[row, w] &= cone.tight[ray, w]
    is_needed = np.ones(n_used, np.bool_)
    for row in range(n_used):
        for rival in members[: _list_members(closures[row], members) if sizes[row] < n_rays else 0]:
            is_proper = rival < n_used and sizes[rival] < n_rays
            if is_proper and (sizes[rival] > sizes[row] or (rival < row and sizes[rival] == sizes[row])):
                is_needed[row] = False
                break
    return sizes, is_needed


@kernel
def _summary(cone: _Cone, scratch: _Scratch, n_rays: int, n_used: int) -> tuple:
    """The census, the needed rows, and their incidences with the rays as lists in both directions."""
    members = scratch.members
    sizes, is_needed = _needed(cone, members, n_rays, n_used)
    places, starts = np.empty(n_used, np.int64), np.zeros(n_used + 1, np.int64)
    kept, is_finite = np.empty(n_used, np.int64), np.empty(n_used, np.bool_)
    n_kept = facets = finite_facets = on_finite = rank = np.int64(0)
    for place in range(n_used):
        row = cone.used[place]
        if is_needed[place]:
            places[place], kept[n_kept], starts[n_kept + 1] = n_kept, row, starts[n_kept] + sizes[place]
            n_kept, is_finite[place] = n_kept + 1, unsigned_length(cone.rows[row, 0]) > 0
            if sizes[place] < n_rays:
                facets, finite_facets = facets + 1, finite_facets + int(is_finite[place])
            elif rank < cone.rows.shape[1]:
                rank += int(insert_row(scratch.echelon, rank, cone.rows[row]))
    offsets, ends = np.zeros(n_rays + 1, np.int64), starts.copy()
    rows_at, rays_on = np.empty(starts[n_kept], np.int64), np.empty(starts[n_kept], np.int64)
    for k in range(n_rays):
        filled, touches_finite = offsets[k], False
        for place in members[: _list_members(cone.tight[cone.slots[k]], members)]:
            if is_needed[place]:
                rows_at[filled], rays_on[ends[places[place]]] = places[place], k
                ends[places[place]] += 1
                filled, touches_finite = filled + 1, touches_finite or is_finite[place]
        offsets[k + 1], on_finite = filled, on_finite + int(touches_finite)
    first_is_facet = int(n_used > 0 and is_needed[0] and sizes[0] < n_rays)
    census = facets, finite_facets, rank, first_is_facet, sizes[0] if n_used else 0, on_finite
    return census, kept[:n_kept], (offsets, rows_at), (starts[: n_kept + 1], rays_on)


@kernel
def _convert(rows: Words, room: int, allowance: int) -> tuple:
    """The status, and then the `_summary`. There is `room` for so many rays."""
    count, width, length = rows.shape
    floats, shifts = _balanced(rows)
    n_words, echelon = (count + 63) >> 6, empty_echelon(width, length)
    longest = (width - 1) * (64 * length + 16) // 64 + 1
    cone = _Cone(
        rows,
        floats,
        shifts,
        np.empty(count, np.int64),
        np.arange(room),
        np.empty((room, n_words), np.uint64),
        np.empty((room, width + 1)),
        np.empty((room, width, longest), np.uint64),
        np.empty(room, np.bool_),
    )
    scratch = _Scratch(
        np.empty(room, np.int64),
        np.empty(room + 1, np.int64),
        np.empty(n_words << 6, np.int64),
        np.empty(n_words, np.uint64),
        np.empty(longest + length + 1, np.uint64),
        empty_elimination(width),
        echelon,
    )
    status, n_rays, n_used = _cut_by_all(cone, scratch, allowance)
    census, used, by_ray, by_row = _summary(cone, scratch, n_rays, n_used)
    return status, census, used, by_ray, by_row
