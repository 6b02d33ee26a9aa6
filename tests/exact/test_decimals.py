"""Arrays of floats become the same exact rows as their printed digits do."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from polyshell.exact.decimals import from_blocks


def printed(blocks):
    """The truth: Python reads what NumPy prints, and clears the denominators of each row."""
    rows = [[Fraction(str(x)) for piece in pieces for x in piece] for pieces in zip(*blocks, strict=True)]
    scales = [math.lcm(*(x.denominator for x in row)) for row in rows]
    return [[int(x * scale) for x in row] for row, scale in zip(rows, scales, strict=True)]


def check(*blocks):
    matrix, truth = from_blocks(blocks), printed(blocks)
    assert matrix.tolist() == truth
    assert (matrix.dtype == object) == any(abs(x) >= 2**62 for row in truth for x in row)
    assert matrix.flags.c_contiguous and set(map(type, matrix.tolist()[0])) == {int}


def check_each(values):
    values = values[np.isfinite(values)][:, None]
    check(np.ones_like(values), values)


def test_every_half_precision_float(both_modes):
    check_each(np.arange(1 << 15, dtype=np.uint16).view(np.float16))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_random_bits_and_the_neighbours_of_round_numbers(both_modes, dtype):
    rng, info = np.random.default_rng(1), np.finfo(dtype)
    twos = np.ldexp(dtype(1), np.arange(info.minexp - info.nmant, info.maxexp))
    tens = np.array([f"1e{k}" for k in range(-info.maxexp * 3 // 10, info.maxexp * 3 // 10)], dtype)
    ties = np.ldexp(rng.integers(1 << info.nmant, 2 << info.nmant, 2000), rng.integers(-6, 12, 2000))
    for values in (twos, tens):
        check_each(np.concatenate([values, np.nextafter(values, dtype(0)), -np.nextafter(values, info.max)]))
    check_each(ties.astype(dtype))
    check_each(rng.normal(size=1000).round(3).astype(dtype))
    check_each(np.frombuffer(rng.bytes(16_000), dtype))


@given(st.data(), st.integers(1, 12), st.lists(st.sampled_from("dfel"), min_size=1, max_size=3))
def test_blocks_of_mixed_types_share_the_least_denominator(data, count, codes):
    def entries(code):
        if code == "l":
            return st.integers(1 - 2**62, 2**62 - 1)
        return st.floats(allow_nan=False, allow_infinity=False, width=8 * np.dtype(code).itemsize)

    check(*(data.draw(arrays(code, (count, 3), elements=entries(code))) for code in codes))


def test_entries_at_the_limit_of_a_machine_word():
    for last in (2**61 - 1, 2**61):
        check(np.full((20, 1), last), np.full((20, 1), 0.5))


def test_a_matrix_that_is_nearly_all_zeros_and_in_column_order():
    rng = np.random.default_rng(2)
    check(np.asfortranarray(rng.normal(size=(90, 200)) * (rng.random((90, 200)) < 0.02)))
