"""Whole arrays of floats as exact rows, where each float means its shortest decimal.

A float is c * 2**q for an integer c. Choose k so that u = 2**q / 10**k lies in [1, 10). In units of 10**k,
the numbers that round to the float form an interval of length u around c * u. So the interval holds at most
one multiple of ten, which is then the shortest decimal. Otherwise the shortest is the integer nearest to
c * u. This is the idea of Giulietti's Schubfach method.

Here c * u is found with 56 binary places and an error below 4 in the last of them. A comparison that is
closer than `_MARGIN` such places, and any subnormal number, is left to `shortest_decimal`.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.exact.family import Indices
from polyshell.exact.matrix import LIMIT, Matrix, from_entries, from_fractions, narrow
from polyshell.exact.rationals import from_float, shortest_decimal
from polyshell.runtime.compiled import inline, lean
from polyshell.runtime.progress import check
from polyshell.runtime.vectorised import Vectorised

_PLACES = 56
_UNIT = 1 << _PLACES
_MARGIN = 256
# So few floats are quicker one by one, and so many stay in the processor's cache.
_FEW, _BLOCK = 24, 1 << 14
_SMALL_FIVES = 5 ** np.arange(27)


class _FloatType(NamedTuple):
    """A type of float. The arrays have an entry for each value of its exponent's bits."""

    fraction_bits: int
    power: Indices  # k
    spacing: NDArray[np.float64]  # u, rounded
    leading: Indices  # the whole part of u * _UNIT
    trailing: NDArray[np.float64]  # the rest of it


@cache
def _float_type(dtype: np.dtype[Any]) -> _FloatType:
    info, entries = np.finfo(dtype), []
    for q in range(info.minexp - info.nmant - 1, info.maxexp - info.nmant + 1):
        k = math.floor(q * math.log10(2))
        above, below = 10 ** max(-k, 0) << max(q, 0), 10 ** max(k, 0) << max(-q, 0)
        leading, rest = divmod(above << _PLACES, below)
        entries.append((k, above / below, leading, rest / below))
    return _FloatType(int(info.nmant), *map(np.array, zip(*entries, strict=True)))


@inline
def _without_fives(digits: Any, fives: Any, count: int, power: int) -> tuple[Any, Any]:
    quotient = digits // power
    divides = quotient * power == digits
    return digits + divides * (quotient - digits), fives + divides * count


@inline
def _factors(bits: Any, form: _FloatType) -> tuple[Any, Any, Any]:
    """m, i and j, where the float with these bits means m * 2**i * 5**j. If undecided, all are 0.

    It has no branch, so that NumPy can run it on an array as Numba does on one number.
    """
    top, hidden = len(form.power) - 1, 1 << form.fraction_bits
    exponent, c = bits >> form.fraction_bits & top, bits & hidden - 1 | hidden
    leading = form.leading[exponent]
    # Floats tell c * u to within 32. The products that wrap around tell it modulo 256.
    rough = np.int64(c * form.spacing[exponent])
    wrapped = np.uint64(c) * np.uint64(leading) - np.uint64(rough) * np.uint64(_UNIT)
    excess = np.int64(wrapped) + np.int64(c * form.trailing[exponent])
    floor, fraction = rough + (excess >> _PLACES), excess & _UNIT - 1
    last = floor - floor // 10 * 10
    past_ten = (last << _PLACES) + fraction
    # Below a power of two the floats lie twice as close.
    lopsided = c == hidden
    room_below = (leading >> 1 + lopsided) - past_ten
    room_above = (leading >> 1) + past_ten - 10 * _UNIT
    is_long = (room_below < 0) & (room_above < 0)
    digits = floor - last + 10 * (room_above >= 0) + is_long * (last + (fraction >> _PLACES - 1))
    undecided = (np.abs(room_below) < _MARGIN) | (np.abs(room_above) < _MARGIN)
    undecided |= is_long & (lopsided | (np.abs(fraction - _UNIT // 2) < _MARGIN))
    sure = ~undecided & (exponent > 0) & (exponent < top)

    power, twos = form.power[exponent], np.int64(np.log2(digits & -digits) + 0.5)
    digits, fives = _without_fives(digits >> twos, power, 16, 5**16)
    digits, fives = _without_fives(digits, fives, 8, 5**8)
    digits, fives = _without_fives(digits, fives, 4, 5**4)
    digits, fives = _without_fives(digits, fives, 2, 5**2)
    digits, fives = _without_fives(digits, fives, 1, 5)
    return sure * digits * (bits >> 63 | 1), sure * (power + twos), sure * fives


@lean
def _factor_each(bits: Indices, form: _FloatType, parts: Indices) -> None:
    for i in range(len(bits)):
        parts[0, i], parts[1, i], parts[2, i] = _factors(bits[i], form)


def _factor_at_once(bits: Indices, form: _FloatType, parts: Indices) -> None:
    parts[:] = _factors(bits, form)


_factor_all = Vectorised(_factor_at_once, _factor_each)


def _factor_one(value: np.floating[Any]) -> tuple[int, int, int]:
    sign, figures, power = shortest_decimal(value).as_tuple()
    digits, twos, fives = int("".join(map(str, figures))), int(power), int(power)
    while digits % 2 == 0:
        digits, twos = digits // 2, twos + 1
    while digits % 5 == 0:
        digits, fives = digits // 5, fives + 1
    return -digits if sign else digits, twos, fives


def _factored(values: NDArray[Any]) -> Indices:
    """`_factors` for a flat array of floats or packed integers, as three rows."""
    parts = np.zeros((3, len(values)), np.int64)
    if values.dtype.kind != "f":
        parts[0] = values
        return parts
    bits, form = values.view(f"i{values.itemsize}").astype(np.int64), _float_type(values.dtype)
    # The work is what the passes over the array cost, in steps of plain Python.
    _factor_all.run(400 + len(bits) / 5, bits, form, parts)
    if np.count_nonzero(parts[0]) < np.count_nonzero(values):
        places = np.flatnonzero((parts[0] == 0) & (values != 0))
        distinct, copies = np.unique(values[places], return_inverse=True)
        parts[:, places] = np.array(list(map(_factor_one, distinct)))[copies].T
    return parts


@cache
def _scales(fives: int, twos: int) -> Matrix:
    """The table of 5**j * 2**i."""
    return np.array([[5**j << i for i in range(twos)] for j in range(fives)], object)


@lean
def _scale_each(parts: Indices) -> tuple[int, int]:
    """Clear the denominators of each row of `_factors`, and multiply out the entries that stay short.

    The others keep their powers. Returns how many those are, and the bitwise or of their exponents.
    """
    units, twos, fives = parts[0], parts[1], parts[2]
    n_wide = exponents = 0
    for i in range(len(units)):
        least_two = least_five = 0
        for j in range(units.shape[1]):
            least_two, least_five = min(least_two, twos[i, j]), min(least_five, fives[i, j])
        for j in range(units.shape[1]):
            unit, two, five = units[i, j], twos[i, j] - least_two, fives[i, j] - least_five
            if not unit:
                two = five = 0
            elif two < 62 and five < 27 and abs(unit) * float(_SMALL_FIVES[five]) * (1 << two) < 0.99 * LIMIT:
                unit, two, five = unit * _SMALL_FIVES[five] << two, 0, 0
            else:
                n_wide, exponents = n_wide + 1, exponents | two | five
            units[i, j], twos[i, j], fives[i, j] = unit, two, five
    return n_wide, exponents


def _scale_at_once(parts: Indices) -> tuple[int, int]:
    parts[1:] -= parts[1:].min(axis=2, keepdims=True, initial=0)
    units, twos, fives = parts
    is_short = np.abs(units) * np.exp2(np.minimum(twos + fives * math.log2(5), 64)) < 0.99 * LIMIT
    units *= np.where(is_short, _SMALL_FIVES.take(fives, mode="clip") << twos, 1)
    parts[1:] *= ~is_short
    return int(np.count_nonzero(~is_short)), int(np.bitwise_or.reduce(parts[1:], axis=None))


_scale_all = Vectorised(_scale_at_once, _scale_each)


def _cleared(blocks: Sequence[NDArray[Any]]) -> Matrix:
    """`from_blocks` for so few rows that they stay in the processor's cache."""
    if len(blocks) > 1 and len({block.dtype for block in blocks}) == 1:
        blocks = [np.concatenate(blocks, axis=1)]
    pieces = [_factored(block.ravel()).reshape(3, *block.shape) for block in blocks]
    parts = np.concatenate(pieces, axis=2) if len(pieces) > 1 else pieces[0]
    n_wide, exponents = _scale_all.run(200 + parts.size / 20, parts)
    if not n_wide:
        return parts[0].copy()
    if exponents < 64:
        return narrow(parts[0] * _scales(64, 64)[parts[2], parts[1]])
    # So many powers of five span all digits of all floats.
    return narrow(parts[0] * _scales(700, 1)[parts[2], 0] << parts[1])


def _from_sparse(blocks: Sequence[NDArray[Any]], width: int) -> Matrix:
    """`from_blocks` on the entries that are not zero, moved to the left of their blocks."""
    count, squeezed, moves = len(blocks[0]), [], []
    start = squeezed_start = 0
    for block in blocks:
        rows, columns = np.divmod(np.flatnonzero(block != 0), block.shape[1])
        slots = np.arange(len(rows)) - np.searchsorted(rows, rows)
        squeezed.append(np.zeros((count, slots.max(initial=0) + 1), block.dtype))
        squeezed[-1][rows, slots] = block[rows, columns]
        moves.append((rows, start + columns, squeezed_start + slots))
        start, squeezed_start = start + block.shape[1], squeezed_start + squeezed[-1].shape[1]
    entries = _from_dense(squeezed, squeezed_start)
    matrix = np.zeros((count, width), entries.dtype)
    for rows, columns, slots in moves:
        matrix[rows, columns] = entries[rows, slots]
    return matrix


def cleared_row(entries: Sequence[Any]) -> list[int]:
    """Python's ints, Fractions and floats, times the least positive integer that makes them all whole."""
    pairs = [(shortest_decimal(x) if type(x) is float else x).as_integer_ratio() for x in entries]
    scale = math.lcm(*[below for _, below in pairs])
    return [above * (scale // below) for above, below in pairs]


def exact_entries(block: NDArray[Any]) -> list[list[Any]]:
    """The rows of a block of `from_blocks`, as lists of exact numbers."""
    if block.dtype.kind != "f":
        return block.tolist()
    entries, places = np.zeros(block.shape, object), block != 0
    entries[places] = np.array(list(map(from_float, block[places])), object)
    return entries.tolist()


def from_blocks(blocks: Sequence[NDArray[Any]]) -> Matrix:
    """The packed matrix of blocks that stand side by side, with each row scaled as `from_fractions` does.

    A block holds finite floats of up to 64 bits, packed integers, or exact numbers as objects.

    >>> from_blocks([np.array([[1], [3]]), np.array([[0.1, 0.25], [2.0, -0.5]], np.float32)]).tolist()
    [[20, 2, 5], [6, 4, -1]]
    """
    codes = {block.dtype.char for block in blocks}
    if codes <= set("lq"):
        return np.ascontiguousarray(np.concatenate(blocks, axis=1))
    count, width = len(blocks[0]), sum(block.shape[1] for block in blocks)
    if count * width <= _FEW and codes <= set("lqd"):
        rows = np.concatenate(blocks, axis=1, dtype=object).tolist()
        return from_entries(list(map(cleared_row, rows)), width)
    if count * width > _BLOCK and 4 * sum(np.count_nonzero(block != 0) for block in blocks) < count * width:
        return _from_sparse(blocks, width)
    return _from_dense(blocks, width)


def _from_dense(blocks: Sequence[NDArray[Any]], width: int) -> Matrix:
    count = len(blocks[0])
    if not count or any(block.dtype == object for block in blocks):
        pieces = zip(*map(exact_entries, blocks), strict=True)
        return from_fractions([[x for piece in row for x in piece] for row in pieces], width)
    step, done = max(256 * (len(blocks) > 2), _BLOCK // width, 1), []
    for start in range(0, count, step):
        check()
        done.append(_cleared([block[start : start + step] for block in blocks]))
    if len(done) == 1:
        return done[0]
    matrix = np.empty((count, width), object if any(part.dtype == object for part in done) else np.int64)
    return np.concatenate(done, out=matrix)
