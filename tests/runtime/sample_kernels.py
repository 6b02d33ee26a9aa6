"""Small kernels for the tests of the compile switch. They have a module that a compiler can import."""

import math
from typing import NamedTuple

import numpy as np

from polyshell.runtime import instructions
from polyshell.runtime.compiled import inline, kernel, lean
from polyshell.runtime.instructions import extract, lowest_bit, popcount, sharing_block, wrapping_multiply_add

STEP = 3


class Inner(NamedTuple):
    values: np.ndarray
    scale: float


class Outer(NamedTuple):
    inner: Inner
    pair: tuple
    flag: bool


@inline
def _stepped(value):
    return value + STEP


@lean
def total(values, start):
    for value in values:
        start += _stepped(value)
    return start


@kernel
def rich(state, nothing):
    values = state.inner.values
    if state.pair[0] < 0:
        raise OverflowError("negative")
    fresh = np.empty((2, len(values)))
    for i in range(len(values)):
        fresh[0, i], fresh[1, i] = math.ldexp(values[i], 2), math.sqrt(values[i]) * state.inner.scale
    return Inner(fresh, 0.5), values[1:], values, (state.pair[1], not state.flag), nothing


@lean
def bits(words, word, mask):
    block = sharing_block(words, len(words) - instructions.BLOCK, word, 17)
    product = wrapping_multiply_add(5, np.int64(word >> np.uint64(1)), np.int64(mask >> np.uint64(1)))
    return popcount(word), lowest_bit(word), extract(word, mask), block, product
