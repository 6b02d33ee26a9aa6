"""The arithmetic of a cut beyond int64: on long integers in words, and on Python objects."""

import numpy as np

from polyshell.exact.divisors import divisor_room, make_primitive
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix, object_product, primitive
from polyshell.exact.words import (
    SAME,
    Words,
    add_product,
    assign,
    clear,
    fraction_of,
    is_negative,
    scalar_product,
    signed_length,
)
from polyshell.runtime.compiled import kernel, lean
from polyshell.runtime.driver import DONE, OVERFLOW


@lean
def round_rays(rays: Words, scales: Floats, estimates: Floats, start: int, stop: int) -> None:
    """Estimate exact rays. `scales` are the factors by which the columns of the rows were balanced."""
    width = rays.shape[1]
    for i in range(start, stop):
        length = 1
        for j in range(width):
            length = max(length, signed_length(rays[i, j]))
        for j in range(width):
            estimates[i, j] = fraction_of(rays[i, j], length) / scales[j]
        estimates[i, width] = 0.0


@kernel
def combine_words(rays: Words, row: Words, pairs: Indices, fresh: Words, start: int, stop: int) -> int:
    """`arithmetic.combine` for long integers. Only the ends of the pairs are evaluated."""
    _, width, length = rays.shape
    weights = np.empty((2, length + row.shape[1] + 1), np.uint64)
    new = np.empty(width * (length + weights.shape[1] + 1), np.uint64)
    room, evaluated = divisor_room(width, len(new) // width), -1
    value = np.empty(weights.shape[1], np.uint64)
    for k in range(start, stop):
        first, second = rays[pairs[k, 0]], rays[pairs[k, 1]]
        if pairs[k, 0] != evaluated:
            scalar_product(value, row, first)
            evaluated = pairs[k, 0]
        assign(weights[0], value, is_negative(value))
        scalar_product(weights[1], row, second)
        assign(weights[1], weights[1], is_negative(weights[1]))
        make_primitive(weights, room)
        a, b = weights[1, : signed_length(weights[1])], weights[0, : signed_length(weights[0])]
        size = length + max(len(a), len(b))
        ray = new[: width * size].reshape(width, size)
        for j in range(width):
            clear(ray[j])
            add_product(ray[j], a, first[j])
            add_product(ray[j], b, second[j])
        make_primitive(ray, room)
        for j in range(width):
            if signed_length(ray[j]) > length:
                return OVERFLOW
            assign(fresh[k, j], ray[j], SAME)
    return DONE


def combine_objects(rays: Matrix, row: Matrix, pairs: Indices) -> Matrix:
    """`arithmetic.combine` for numbers of any size or field. Only the ends of the pairs are evaluated."""
    ends, places = np.unique(pairs, return_inverse=True)
    first, second = places.reshape(pairs.shape).T
    chosen = rays[ends].astype(object)
    weights = np.abs(object_product(chosen, row[:, None]))
    return primitive(weights[second] * chosen[first] + weights[first] * chosen[second])
