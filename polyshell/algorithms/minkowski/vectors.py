"""Sums and differences of vectors that are held as homogeneous rows (denominator, numerators...).

No common factors are cancelled here. After many maps the numbers have thousands of digits, and a greatest
common divisor then costs far more than all the rest.
"""

import math
from typing import Any

import numpy as np

from polyshell.exact.matrix import Matrix, from_entries, narrow, primitive, product, scaled


def over_one_denominator(denominators: Matrix) -> tuple[Any, Matrix]:
    """A common multiple of a column of positive numbers, and the column of its quotients by them."""
    values = denominators[:, 0].tolist()
    different = list(dict.fromkeys(values))
    if len(different) < 2:
        return values[0] if values else 1, np.ones((len(values), 1), np.int64)
    if not all(type(value) is int for value in different):
        quotients = {value: math.prod(x for x in different if x != value) for value in different}
        return math.prod(different), from_entries([[quotients[value]] for value in values], 1)
    # The denominators of a loop are near multiples of one another. In this order all quotients are short.
    different.sort()
    common, growth, rests = 1, [], []
    for value in different:
        shared = math.gcd(common, value)
        growth.append(value // shared)
        rests.append(common // shared)
        common = value * rests[-1]
    quotients, later = {}, 1
    for value, grown, rest in zip(different[::-1], growth[::-1], rests[::-1], strict=True):
        quotients[value], later = rest * later, grown * later
    return common, from_entries([[quotients[value]] for value in values], 1)


def added_up(vectors: Matrix) -> Matrix:
    """The sum of all rows, as a matrix of one row."""
    if len(vectors) == 1:
        return vectors
    common, factors = over_one_denominator(vectors[:, :1])
    return from_entries([[common, *product(factors.T, vectors[:, 1:]).tolist()[0]]], vectors.shape[1])


def added(left: Matrix, right: Matrix) -> Matrix:
    """The sums of corresponding rows, with NumPy's broadcasting. A direction on the left stays as it is."""
    others = scaled(right, left[..., :1])
    others[..., 0] = 0
    return narrow((scaled(left, right[..., :1]) + others).reshape(-1, left.shape[-1]))


def mapped(vectors: Matrix, matrix: Matrix) -> Matrix:
    """The images under a linear map, which is given as a homogeneous matrix."""
    if vectors.dtype != object:
        return np.hstack([scaled(vectors[:, :1], matrix[:1, :1]), product(vectors[:, 1:], matrix[1:, 1:].T)])
    # Long numbers are not copied for the ones and the zeros of a projection.
    images = np.zeros((len(vectors), len(matrix)), object)
    for index, row in enumerate(matrix.tolist()):
        terms = [vectors[:, k] if x == 1 else vectors[:, k] * x for k, x in enumerate(row) if x != 0]
        if terms:
            images[:, index] = sum(terms[1:], terms[0])
    return narrow(images)


def negated(vectors: Matrix) -> Matrix:
    turned = -vectors
    turned[:, 0] = vectors[:, 0]
    return turned


def forward(vectors: Matrix) -> Matrix:
    """Of each vector that is not zero and its negative, the one whose first non-zero entry is positive."""
    is_entry = vectors[:, 1:] != 0
    if not is_entry.size:
        return vectors[:0]
    leading = vectors[np.arange(len(vectors)), 1 + is_entry.argmax(axis=1)]
    return np.where((leading < 0)[:, None], negated(vectors), vectors)[is_entry.any(axis=1)]


def without_parallels(segments: Matrix) -> Matrix:
    """Half-lengths of segments with the same sum as the given ones, of which no two are parallel."""
    segments = forward(segments)
    classes: dict[tuple[Any, ...], list[int]] = {}
    for index, direction in enumerate(primitive(narrow(segments[:, 1:])).tolist()):
        classes.setdefault(tuple(direction), []).append(index)
    if len(classes) == len(segments):
        return segments
    return narrow(np.concatenate([added_up(segments[members]) for members in classes.values()]))
