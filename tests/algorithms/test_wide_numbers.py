"""Conversions on wide numbers against the plain exact path, on input that is built to fool floats."""

from fractions import Fraction
from itertools import combinations, product
from math import comb

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from polyshell.algorithms.hull import estimates, implicit
from polyshell.algorithms.hull.cone import PointedCone
from polyshell.algorithms.hull.double_description import method, wide
from polyshell.algorithms.hull.double_description.method import double_description
from polyshell.algorithms.hull.incremental import MAX_BITS
from polyshell.algorithms.hull.incremental.method import incremental
from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.family import Family
from polyshell.exact.filters import balanced
from polyshell.exact.linear import null_space, rank
from polyshell.exact.matrix import from_fractions, height
from polyshell.runtime import compiled, driver
from tests.reference import degenerate_rows


@st.composite
def treacherous_rows(draw):
    """Degenerate rows, spoiled in one of the ways that floats cannot see or cannot hold."""
    rows, random = draw(degenerate_rows()), draw(st.randoms(use_true_random=True))
    width = len(rows[0])
    kind = draw(st.sampled_from(["last bit", "parallel", "scales", "hilbert", "turned", "generic", "far"]))
    if kind == "last bit":
        bits = random.choice([30, 48, 52, 53, 54, 64, 110])
        rows = [[(x << bits) + random.choice([-1, 0, 0, 1]) for x in row] for row in rows]
    elif kind == "parallel":
        size = 10 ** random.randint(6, 20)
        rows = [[x * size + random.randint(-2, 2) for x in row] for row in rows[:4] for _ in range(3)]
    elif kind == "scales":
        columns = [Fraction(10) ** random.choice([-300, -150, -9, 0, 0, 20, 300]) for _ in range(width)]
        rows = [
            [x * c * random.choice([1, 1, 1, 10**40]) for x, c in zip(row, columns, strict=True)]
            for row in rows
        ]
    elif kind == "generic":
        rows = [
            [Fraction(random.uniform(1, 2)), *(Fraction(random.gauss(0, 1)) for _ in row[1:])]
            for row in rows * 2
        ]
    elif kind == "far":
        rows = [[1, *(x + 10**17 for x in row[1:])] for row in rows]
    else:
        # A change of coordinates keeps every degeneracy, and hides it in long numbers.
        entry = (
            (lambda i, j: Fraction(1, i + j + 10**6))
            if kind == "hilbert"
            else lambda i, j: Fraction(random.random())
        )
        change = np.array([[entry(i, j) for j in range(width)] for i in range(width)])
        rows = (np.array(rows, object) @ change).tolist()
    return cone_rows(rows)


def cone_rows(rows):
    matrix = from_fractions(rows, len(rows[0]))
    return PointedCone(Description(matrix, matrix[:0])).rows


def is_feasible(rows):
    """Uncompiled, the arithmetic on words is too slow for the longest rows."""
    return rows.size and (compiled.mode == "always" or rows.shape[1] * height(rows).bit_length() < 700)


def with_words(monkeypatch, wanted):
    for module in (wide, implicit):
        monkeypatch.setattr(module, "prefers_words", lambda: wanted)


def outcome(found, rows):
    """The rays with their tight rows, after a check of the signs that are given before any coordinates."""
    signs = [found.signs(row).tolist() for row in (rows[0], rows[0] - rows[-1])]
    rays = found.rays.astype(object)
    assert signs == [np.sign(rays @ row.astype(object)).tolist() for row in (rows[0], rows[0] - rows[-1])]
    if found.used is not None:
        assert found.tight.tolist() == [
            np.flatnonzero(row == 0).tolist() for row in rays @ rows[found.used].T
        ]
    return sorted(rays.tolist())


def by_objects(rows, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(compiled, "mode", "never")
        with_words(patch, False)
        return sorted(double_description(rows).rays.tolist())


@pytest.mark.parametrize("widest", [0, 12], ids=["words", "floats"])
@given(rows=treacherous_rows())
def test_the_double_description_agrees_with_the_plain_path(both_modes, monkeypatch, widest, rows):
    assume(is_feasible(rows))
    with_words(monkeypatch, True)
    monkeypatch.setattr(method, "_WIDEST_TO_SOLVE", widest)
    assert outcome(double_description(rows), rows) == by_objects(rows, monkeypatch)


@given(rows=treacherous_rows())
def test_the_incremental_method_agrees_with_the_plain_path(both_modes, monkeypatch, rows):
    with_words(monkeypatch, True)
    monkeypatch.setattr(driver._Pace, "steps", 7)
    assume(is_feasible(rows))
    try:
        found = incremental(rows)
    except Decline:
        # Only the stated limits excuse it. Other cones are reduced first, which changes their sizes.
        is_plain = (rows[:, 0] > 0).all() and rows.shape[1] >= 3
        assert not is_plain or height(rows).bit_length() > MAX_BITS
    else:
        assert outcome(found, rows) == by_objects(rows, monkeypatch)


def test_generic_rays_get_estimates(both_modes):
    """The next test checks only the estimates that are made."""
    rows = cone_rows([[Fraction(x) for x in row] for row in np.random.default_rng(0).normal(size=(5, 3))])
    family = Family.from_sets(list(combinations(range(5), 2)), 5)
    found = estimates.locate_all.run(0, balanced(rows)[0], np.arange(5), family.lists, 0, 10)
    assert found[:, :-1].any(axis=1).all() and (found[:, -1] < 1e-9).all()


@given(rows=treacherous_rows())
def test_an_estimate_is_within_its_radius(both_modes, rows):
    count, width = rows.shape
    if width < 2:
        return
    floats, scales = balanced(rows)
    sets = [c for c in list(combinations(range(count), width - 1))[:12] if rank(rows[list(c)]) == width - 1]
    family = Family.from_sets(sets, count)
    found = estimates.locate_all.run(0, floats, np.arange(count), family.lists, 0, len(sets))
    for chosen, (*estimate, radius) in zip(sets, found.tolist(), strict=True):
        if any(estimate):
            ray = [
                x / Fraction(s)
                for x, s in zip(null_space(rows[list(chosen)])[0].tolist(), scales, strict=True)
            ]
            errors = [
                max(
                    abs(x * Fraction(unit) / y - Fraction(guess))
                    for x, guess in zip(ray, estimate, strict=True)
                )
                for unit, y in zip(estimate, ray, strict=True)
                if abs(unit) == 1 and y
            ]
            assert min(errors) <= radius


def test_generic_floats_are_counted_without_long_integers(monkeypatch):
    monkeypatch.setattr(compiled, "mode", "always")
    rng = np.random.default_rng(0)
    rows = cone_rows([[1] + [0] * 6, *([Fraction(x) for x in (1, *rng.normal(size=6))] for _ in range(30))])
    expected = by_objects(rows, monkeypatch)
    monkeypatch.setattr(implicit, "normals", None)
    for convert in (double_description, incremental):
        assert len(convert(rows)) == len(expected) > 500


def test_a_cyclic_polytope_outgrows_machine_words(monkeypatch):
    monkeypatch.setattr(compiled, "mode", "always")
    found = double_description(cone_rows([[(t * t) ** k for k in range(11)] for t in range(22)]))
    assert found.exact.ndim == 3 and len(found) == 22 * comb(17, 5) // 17


def test_a_degenerate_cone_in_long_numbers_leaves_the_floats(monkeypatch):
    monkeypatch.setattr(compiled, "mode", "always")
    change = np.random.default_rng(1).integers(-(2**60), 2**60, (7, 7)).astype(object)
    rows = cone_rows(
        (np.array([[1, *signs] for signs in product((-1, 1), repeat=6)], object) @ change).tolist()
    )
    found = double_description(rows)
    assert found.tight.sizes.tolist() == [32] * 12
    assert outcome(found, rows) == by_objects(rows, monkeypatch)
