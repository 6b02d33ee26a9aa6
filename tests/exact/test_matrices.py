"""Packed matrices and their linear algebra, against Fractions and FLINT, on both sides of "tiny"."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpz_mat
from hypothesis import given
from hypothesis import strategies as st

from polyshell.exact import linear
from polyshell.exact.filters import approximate
from polyshell.exact.matrix import (
    LIMIT,
    distinct,
    from_entries,
    height,
    is_rational,
    lexicographic_order,
    point_order,
    primitive,
    product,
    stack,
)


@st.composite
def matrices(draw):
    """Products of two factors, so that low rank, zero rows and repeated rows are common."""
    count, width = draw(st.sampled_from([0, 1, 2, 4, 9, 48, 49])), draw(st.sampled_from([1, 2, 4, 8, 9]))
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    inner, scale = draw(st.integers(1, width + 1)), draw(st.sampled_from([1, 6, LIMIT - 1, 10**30]))
    left = rng.integers(-1, 2, (count, inner)).astype(object)
    right = rng.integers(-2, 3, (inner, width)).astype(object)
    right[0] *= scale
    return from_entries((left @ right).tolist(), width)


def true_rank(rows):
    return fmpz_mat(rows).rank() if rows else 0


def is_packed(matrix):
    is_wide = any(abs(x) >= LIMIT for row in matrix.tolist() for x in row)
    return matrix.dtype == (object if is_wide else np.int64) and matrix.flags.c_contiguous


@given(matrices())
def test_entries_products_and_orders(matrix):
    rows = matrix.tolist()
    assert is_packed(matrix) and height(matrix) == max((abs(x) for row in rows for x in row), default=0)
    gram, reduced = product(matrix, matrix[:3].T), primitive(matrix)
    assert gram.tolist() == [[sum(map(int.__mul__, a, b)) for b in rows[:3]] for a in rows]
    assert reduced.tolist() == [[x // (math.gcd(*row) or 1) for x in row] for row in rows]
    assert is_packed(gram) and is_packed(reduced)
    order = sorted(range(len(rows)), key=rows.__getitem__)
    assert lexicographic_order(matrix).tolist() == order
    assert distinct(matrix).tolist() == [i for i in order if any(rows[i]) and rows.index(rows[i]) == i]
    points = [[abs(first) + 1, *rest] for first, *rest in rows]
    found = [points[i] for i in point_order(from_entries(points, matrix.shape[1]))]
    coordinates = [[Fraction(x, first) for x in rest] for first, *rest in found]
    assert coordinates == sorted(coordinates) and sorted(found) == sorted(points)


@given(matrices())
def test_rank_bases_and_inverses(matrix):
    rows, width = matrix.tolist(), matrix.shape[1]
    rank = true_rank(rows)
    assert linear.rank(matrix) == rank

    def first_independent(vectors):
        return [i for i in range(len(vectors)) if true_rank(vectors[: i + 1]) > true_rank(vectors[:i])]

    chosen, columns = first_independent(rows), first_independent(matrix.T.tolist() if rows else [])
    assert linear.independent_rows(matrix).tolist() == chosen
    assert linear.independent_columns(matrix) == columns
    normals, basis = linear.null_space(matrix), linear.echelon(matrix)
    assert (
        len(normals) == true_rank(normals.tolist()) == width - rank and not product(matrix, normals.T).any()
    )
    assert len(basis) == true_rank(basis.tolist() + rows) == rank and is_packed(basis) and is_packed(normals)
    if rank:
        assert (np.sign(basis[:, linear.pivot_columns(basis)]) == np.eye(rank)).all()
        regular = matrix[np.ix_(chosen, columns)]
        multiple = product(regular, linear.inverse(regular)).tolist()
        assert multiple[0][0] > 0 and multiple == (np.eye(rank, dtype=object) * multiple[0][0]).tolist()


@pytest.mark.parametrize("bits", [2, 40, 61, 62, 63, 130])
def test_many_rows_are_sorted_stably(bits, monkeypatch):
    monkeypatch.setattr("polyshell.exact.matrix._SORTED_AT_ONCE", 500)
    rng = random.Random(bits)
    values = [0, -1, 1 << bits, -1 << bits, (1 << bits) - 1, 1 - (1 << bits), rng.getrandbits(bits)]
    rows = [[rng.choice(values) for _ in range(3)] + [rng.randrange(9)] for _ in range(3000)]
    assert lexicographic_order(from_entries(rows, 4)).tolist() == sorted(range(3000), key=rows.__getitem__)


@pytest.mark.parametrize("bits", [3, 23, 24, 27, 70])
def test_products_in_blocks(bits, monkeypatch):
    monkeypatch.setattr("polyshell.exact.matrix._MACHINE_PRODUCTS", 100)
    monkeypatch.setattr("polyshell.exact.matrix._OBJECT_PRODUCTS", 100)
    rng = random.Random(bits)
    left, right = (
        [[rng.choice([0, (1 << bits) - rng.randrange(9)]) for _ in range(60)] for _ in range(20)]
        for _ in "lr"
    )
    expected = [[sum(x * y for x, y in zip(a, b, strict=True)) for b in right] for a in left]
    assert product(from_entries(left, 60), from_entries(right, 60).T).tolist() == expected


def test_large_matrices_are_read_and_copied_in_blocks(monkeypatch):
    monkeypatch.setattr("polyshell.exact.matrix._ENTRIES_AT_ONCE", 20)
    rows = [[i % 7, -(i % 5) << 70, 1] for i in range(100)] + [[0, -1 << 90, 0]]
    matrix = from_entries(rows, 3)
    assert height(matrix) == 1 << 90 and is_rational(matrix)
    assert matrix[distinct(matrix)].tolist() == sorted(map(list, set(map(tuple, rows))))
    assert (approximate(matrix) == np.vstack([approximate(row[None]) for row in matrix])).all()
    assert stack(*[np.ones((1, 3), np.int64), matrix] * 10).tolist() == [[1, 1, 1], *rows] * 10
    matrix[-1, 0] = Fraction(1, 2)
    assert not is_rational(matrix)
