"""On which side of a simplex a row lies: by floats within a proved bound, and exactly otherwise.

The side is the sign of a determinant, by Laplace's expansion without division. Entry `mask` of a
table of minors belongs to the columns in that bitset and to as many of the first rows.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.exact.bits import popcount
from polyshell.exact.compiled import inline, kernel, lean
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats, approximate
from polyshell.exact.limbs import Limbs, carry, to_limbs
from polyshell.exact.matrix import Matrix, height

MAX_WIDTH, MAX_BITS = 10, 900
"""Beyond these the expansion is too long, or floats could underflow before they are scaled."""

Simplices = NDArray[np.int32]


class Points(NamedTuple):
    """The rows twice. A determinant of `floats` that is larger than `doubt` has the true sign.

    `terms` lists the expansion as rows (mask, column, sign), smaller masks first.
    """

    floats: Floats
    limbs: Limbs
    doubt: float
    terms: Indices


def prepare(rows: Matrix) -> tuple[Points, Floats]:
    """The points, and the power of two by which each column of their floats is scaled."""
    width = rows.shape[1]
    floats = approximate(rows)
    sample = np.abs(floats[:: 1 + len(rows) // 999])
    typical = np.sort(sample, axis=0)[len(sample) - 1 - (sample > 0).sum(axis=0) // 2, np.arange(width)]
    scales = np.ldexp(1.0, -np.frexp(typical)[1])
    with np.errstate(under="ignore"):
        floats = floats * scales
        floats = np.ldexp(floats, -np.frexp(np.abs(floats).max(axis=1))[1][:, None])
    # The width! products of entries within [-1, 1] each pass through this many roundings at most.
    roundings = 2 * width + width * (width - 1) // 2
    doubt = math.factorial(width) * roundings * 2.0**-52
    if math.factorial(width) * math.prod(height(rows[:, j]) for j in range(width)) < 2**53:
        doubt = -1.0  # Nothing is ever rounded, so even a zero is true.
    terms = [
        (mask, j, (-1) ** (mask >> j + 1).bit_count())
        for mask in sorted(range(1, 1 << width), key=int.bit_count)
        for j in range(width)
        if mask >> j & 1
    ]
    return Points(floats, to_limbs(rows), doubt, np.array(terms)), scales


@lean
def set_normal(
    floats: Floats, terms: Indices, corners: Simplices, normals: Floats, simplex: int, minors: Floats
) -> None:
    """The form that gives the determinant of the simplex's corners and one more row."""
    width = floats.shape[1]
    minors[0], at, count = 1.0, 0, width
    for size in range(1, width):
        row = floats[corners[simplex, size - 1]]
        for _ in range(count):
            total, mask = 0.0, terms[at, 0]
            for term in range(np.uint64(at), np.uint64(at + size)):
                column = terms[term, 1]
                total += terms[term, 2] * row[np.uint64(column)] * minors[np.uint64(mask ^ 1 << column)]
            minors[np.uint64(mask)] = total
            at += size
        count = count * (width - size) // (size + 1)
    for column in range(width):
        normals[simplex, column] = terms[at + column, 2] * minors[(len(minors) - 1) ^ 1 << column]


@inline
def _add_term(minors: Indices, mask: int, limbs: Limbs, row: int, column: int, sign: int, size: int) -> None:
    length = limbs.shape[2]
    target, source = np.uint64(mask), np.uint64(mask ^ 1 << column)
    for i in range(length):
        factor = sign * limbs[row, column, i]
        if factor:
            for k in range((size - 1) * length + 1):
                minors[target, np.uint64(i + k)] += factor * minors[source, np.uint64(k)]
    if mask >> column == 1:
        carry(minors, mask, size * length + 1)


@kernel
def _exact_minors(limbs: Limbs, terms: Indices, rows: Simplices) -> Indices:
    """The table of minors of these rows. Those of size k are carried over k times the rows' limbs, plus 1."""
    length = limbs.shape[2]
    minors = np.zeros((1 << limbs.shape[1], limbs.shape[1] * length + 1), np.int64)
    minors[0, 0] = 1
    for term in range(len(terms)):
        mask, column = terms[term, 0], terms[term, 1]
        size = popcount(np.uint64(mask))
        if size > len(rows):
            break
        _add_term(minors, mask, limbs, rows[size - 1], column, terms[term, 2], size)
    return minors


@kernel
def _exact_sign(limbs: Limbs, terms: Indices, corners: Simplices, simplex: int, point: int) -> int:
    rows = np.empty(limbs.shape[1], np.int32)
    for k in range(len(rows)):
        rows[k] = corners[simplex, k] if k < len(rows) - 1 else point
    sign = 0
    for limb in _exact_minors(limbs, terms, rows)[-1]:
        if limb:
            sign = 1 if limb > 0 else -1
    return sign


@inline
def side(points: Points, corners: Simplices, normals: Floats, simplex: int, point: int) -> float:
    """A float with the sign of the determinant, and roughly its size. Negative means beyond the simplex."""
    value = 0.0
    for j in range(normals.shape[1]):
        value += normals[np.uint64(simplex), j] * points.floats[np.uint64(point), j]
    if abs(value) > points.doubt:
        return value
    return points.doubt * _exact_sign(points.limbs, points.terms, corners, simplex, point)


@kernel
def exact_normals(limbs: Limbs, terms: Indices, corners: Simplices) -> Limbs:
    """What `set_normal` approximates, for each simplex."""
    width = limbs.shape[1]
    length = (width - 1) * limbs.shape[2] + 1
    normals = np.empty((len(corners), width, length), np.int32)
    for simplex in range(len(corners)):
        minors = _exact_minors(limbs, terms, corners[simplex])
        for column in range(width):
            mask = (len(minors) - 1) ^ 1 << column
            for k in range(length):
                minors[mask, k] *= terms[len(terms) - width + column, 2]
            carry(minors, mask, length)
            for k in range(length):
                normals[simplex, column, k] = minors[mask, k]
    return normals
