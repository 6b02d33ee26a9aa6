"""On which side of a simplex a row lies: by floats within a proved bound, and exactly otherwise.

The side is the sign of a determinant, by Laplace's expansion without division. Entry `mask` of a
table of minors belongs to the columns in that bitset and to as many of the first rows.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats, balanced
from polyshell.exact.matrix import Matrix
from polyshell.exact.words import Words, add_product, assign, clear, length_for, sign, to_words
from polyshell.runtime.compiled import inline, lean
from polyshell.runtime.instructions import popcount

Simplices = NDArray[np.int32]


class FilteredPoints(NamedTuple):
    """The rows as floats and as words. A determinant of `floats` larger than `error_bound` has the true sign.

    The entries in `words` have at most `bits` bits.
    `terms` lists the expansion as rows (mask, column, sign), smaller masks first. `minors`
    is scratch space for exact tables, and `effort` is the steps that one takes.
    """

    floats: Floats
    words: Words
    bits: int
    error_bound: float
    terms: Indices
    minors: Words
    effort: int


def prepare(rows: Matrix, heights: list[int]) -> tuple[FilteredPoints, Floats]:
    """The points, and the power of two by which each column of their floats is scaled.

    `heights` has the largest size of an entry in each column.
    """
    width, bits = rows.shape[1], max(heights).bit_length()
    floats, scales = balanced(rows)
    # The width! products of entries within [-1, 1] each pass through this many roundings at most.
    roundings = 2 * width + width * (width - 1) // 2
    error_bound = math.factorial(width) * roundings * 2.0**-52
    if math.factorial(width) * math.prod(heights) < 2**53:
        error_bound = -1.0  # Nothing is ever rounded, so even a zero is true.
    words, terms = to_words(rows, length_for(bits)), _terms(width)
    minors = np.zeros(((1 << width) + 1, _minor_length(width, bits)), np.uint64)
    minors[0, 0] = 1
    effort = len(terms) * (8 + words.shape[2] * minors.shape[1])
    return FilteredPoints(floats, words, bits, error_bound, terms, minors, effort), scales


@cache
def _terms(width: int) -> Indices:
    masks = sorted(range(1, 1 << width), key=int.bit_count)
    return np.array(
        [(m, j, (-1) ** (m >> j + 1).bit_count()) for m in masks for j in range(width) if m >> j & 1]
    )


@inline
def _minor_length(size: int, bits: int) -> int:
    """The words that hold a sum of size! products of `size` entries. 10! is below 4**11."""
    return (size * (bits + 2) + 2) // 64 + 1


@lean
def set_normal(
    points: FilteredPoints, corners: Simplices, normals: Floats, simplex: int, minors: Floats
) -> None:
    """The form that gives the determinant of the simplex's corners and one more row."""
    floats, terms, width = points.floats, points.terms, normals.shape[1]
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


@lean
def _exact_sign(points: FilteredPoints, corners: Simplices, simplex: int, point: int) -> int:
    terms, minors, width = points.terms, points.minors, corners.shape[1] + 1
    entry = minors[len(minors) - 1, : points.words.shape[2]]
    for term in range(len(terms)):
        mask, column = terms[term, 0], terms[term, 1]
        size = popcount(np.uint64(mask))
        total = minors[mask, : _minor_length(size, points.bits)]
        if mask & -mask == 1 << column:
            clear(total)
        row = points.words[point if size == width else corners[simplex, size - 1]]
        assign(entry, row[column], terms[term, 2] < 0)
        add_product(total, entry, minors[mask ^ 1 << column, : _minor_length(size - 1, points.bits)])
    return sign(minors[len(minors) - 2])


@inline
def side(points: FilteredPoints, corners: Simplices, normals: Floats, simplex: int, point: int) -> float:
    """A float with the sign of the determinant, and roughly its size. Negative means beyond the simplex."""
    value = 0.0
    for j in range(normals.shape[1]):
        value += normals[np.uint64(simplex), j] * points.floats[np.uint64(point), j]
    if abs(value) > points.error_bound:
        return value
    return points.error_bound * _exact_sign(points, corners, simplex, point)


@inline
def cost_of(points: FilteredPoints, value: float) -> int:
    """The steps that `side` took to give this value."""
    return 8 if abs(value) > points.error_bound else points.effort
