"""The kernels on integers of many words, against Python's integers."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from polyshell.exact import minors, word_rows
from polyshell.exact.divisors import divisor_room, make_primitive
from polyshell.exact.family import Family
from polyshell.exact.linear import determinant, rank
from polyshell.exact.matrix import from_entries
from polyshell.exact.word_points import order_of_points
from polyshell.exact.words import from_words, to_words
from polyshell.text.printing import format_matrix

# Numbers at the borders of words, and with many factors of 2, are where carries and shifts go wrong.
EDGES = st.builds(
    lambda sign, bits, offset: sign * 2**bits + offset,
    st.sampled_from([1, -1]),
    st.sampled_from([0, 31, 32, 62, 63, 64, 65, 127, 128, 129, 191, 192]),
    st.integers(-1, 1),
)
NUMBERS = st.integers(-3, 3) | EDGES | st.integers(-(2**200), 2**200)


def matrices(rows, width, entries=NUMBERS):
    row = st.lists(entries, min_size=width, max_size=width)
    return st.lists(row, min_size=rows[0], max_size=rows[1]).map(lambda lists: from_entries(lists, width))


@given(st.lists(NUMBERS, min_size=1, max_size=5), NUMBERS)
def test_words_round_trip_and_rows_become_primitive(both_modes, row, factor):
    row = [x * factor for x in row]
    words = to_words(from_entries([row], len(row)))
    assert from_words(words).tolist() == [row]
    make_primitive.run(0, words[0], divisor_room(*words.shape[1:]))
    assert from_words(words).tolist() == [[x // (math.gcd(*row) or 1) for x in row]]


def test_euclid_on_its_slowest_input_and_on_lopsided_input(both_modes):
    a, b = 1, 1
    for _ in range(700):
        a, b = a + b, a
    for row in ([a, b], [a * b, 3], [a * 2**64 + 1, a], [2**640 - 1, 2**448 - 1]):
        words = to_words(from_entries([[x * (b + 2) for x in row]], 2))
        make_primitive.run(0, words[0], divisor_room(*words.shape[1:]))
        assert from_words(words).tolist() == [[x // math.gcd(*row) for x in row]]


@given(st.integers(1, 5).flatmap(lambda width: matrices((width, width), width)))
def test_determinants(both_modes, matrix):
    found = minors.determinants.run(0, to_words(matrix), np.arange(len(matrix))[None].copy(), 0, 1)
    assert from_words(found)[0, 0] == abs(determinant(matrix))


@given(st.integers(2, 5).flatmap(lambda width: matrices((width, width), width)))
def test_normals_pass_over_dependent_rows(both_modes, matrix):
    width = len(matrix)
    if rank(matrix) < width:
        return
    first, *others = matrix.tolist()
    rows = from_entries([first, others[0], [-3 * x for x in others[0]], *others[1:]], width)
    sets = Family.from_sets([range(1, width + 1)], width + 1)
    normal = from_words(minors.normals.run(0, to_words(rows), sets.lists, True, 0, 1)).astype(object)[0]
    values = [sum(row * normal) for row in rows.astype(object)]
    assert values[0] > 0 and not any(values[1:]) and math.gcd(*normal) == 1


@given(matrices((1, 12), 3, st.sampled_from([0, 1, -1, 2**63, -(2**63), 2**64, -(2**64), 2**130 + 1])))
def test_rows_in_words_are_sorted(matrix):
    assert matrix[word_rows.row_order(to_words(matrix, 3))].tolist() == sorted(matrix.tolist())


@given(matrices((1, 8), 3), st.sampled_from([0, 10**30]))
def test_points_that_floats_cannot_tell_apart_are_sorted(both_modes, matrix, shift):
    points = [[abs(a) + 1 + shift, b + shift, c] for a, b, c in matrix.tolist()]
    order = order_of_points(to_words(from_entries(points, 3)))
    coordinates = [(Fraction(b, a), Fraction(c, a)) for a, b, c in points]
    assert [coordinates[i] for i in order] == sorted(coordinates)


@pytest.mark.parametrize("fractions", [False, True])
@given(matrix=matrices((1, 4), 3, NUMBERS | st.sampled_from([10**9, 10**18, 10**27, -(10**45)])))
def test_rows_in_words_are_printed(both_modes, fractions, matrix):
    below = from_entries([[abs(row[0]) or 1] for row in matrix.tolist()], 1)
    lines = [
        [Fraction(x, int(b) if fractions else 1) for x in row]
        for row, (b,) in zip(matrix.tolist(), below, strict=True)
    ]
    text = format_matrix(to_words(matrix), to_words(below) if fractions else None, ",")
    assert text.decode() == "".join(",".join(map(str, line)) + "\n" for line in lines)
