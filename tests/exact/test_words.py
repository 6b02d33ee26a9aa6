"""Arithmetic on words against Python's integers."""

import random

import numpy as np

from polyshell.exact import words
from polyshell.exact.words import (
    add,
    bits_of,
    compare_products,
    divide_by_odd,
    from_words,
    negate,
    shift_right,
    sign,
    sum_of_products,
    to_words,
    trailing_zeros,
)
from polyshell.runtime.compiled import kernel


def awkward(rng, bits):
    """Mostly numbers next to powers of two, where carries run far."""
    size = rng.choice([0, 1, 63, 64, 65, 128, bits, rng.randrange(bits)])
    return rng.choice([-1, 1]) * rng.choice([(1 << size) - rng.randrange(3), rng.getrandbits(size)])


def test_round_trip():
    rng = random.Random(0)
    for bits in (1, 62, 63, 64, 200):
        matrix = np.array(
            [[rng.randrange(-(1 << bits), 1 << bits) for _ in range(3)], [-1 << bits, 0, -1]], object
        )
        assert (
            from_words(to_words(matrix)).tolist()
            == from_words(to_words(matrix, 7)).tolist()
            == matrix.tolist()
        )
    small = np.array([[-5, 0, 7]])
    assert from_words(to_words(small, 3)).dtype == np.int64 and words.length_for(63) == 1
    assert from_words(to_words(small[:0], 2)).shape == (0, 3)


@kernel
def all_operations(numbers, results, shift):
    a, b, c, d = numbers[0], numbers[1], numbers[2], numbers[3]
    sum_of_products(results[0], a, b, c, d)
    shift_right(results[1], a, shift)
    shift_right(results[2], numbers[4], 0)
    divide_by_odd(results[2], numbers[5])
    add(results[3], a)
    negate(results[3])
    add(results[3], b)
    return sign(a), bits_of(a), trailing_zeros(numbers[4]), compare_products(a, b, c, d)


def test_operations(both_modes):
    rng = random.Random(1)
    for _ in range(1500):
        a, b, c, d = (awkward(rng, 190) for _ in range(4))
        if rng.random() < 0.5:
            c, d = b + rng.choice([0, 0, 1, -1]), a + rng.choice([0, 0, 1, -1])
        shift, odd = rng.randrange(400), d | 1
        numbers, results = (
            to_words(np.array([a, b, c, d, a * odd, odd], object), 6),
            np.zeros((4, 6), np.uint64),
        )
        difference = a * b - c * d
        assert all_operations.run(0, numbers, results, shift) == (
            (a > 0) - (a < 0),
            max(a, ~a).bit_length(),
            (a & -a).bit_length() - 1 if a else 384,
            (difference > 0) - (difference < 0),
        ), (a, b, c, d)
        assert from_words(results).tolist() == [a * b + c * d, a >> shift, a, b - a]
