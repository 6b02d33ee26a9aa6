"""The incremental method against brute force and the double description method, where floats are blind."""

import random
from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from polyshell import Polyhedron, UndefinedError, prefer
from tests.reference import CASES, brute_force_rays, degenerate_rows


def check(**given):
    P, Q = Polyhedron(**given), Polyhedron(**given)
    name = "vertices" if "inequalities" in given else "facets"
    assert P.compute(name, algorithm="incremental") == Q.compute(name, algorithm="double_description")
    assert (P.incidences, P.vertices, P.rays, P.facets) == (Q.incidences, Q.vertices, Q.rays, Q.facets)
    return P


@pytest.mark.slow
def test_small_cases(both_modes):
    used = 0
    for number, case in enumerate(CASES):
        P, Q = Polyhedron(**case["input"]), Polyhedron(**case["input"])
        with prefer("incremental"):
            found = P.incidences, P.vertices, P.rays, P.facets
        assert found == (Q.incidences, Q.vertices, Q.rays, Q.facets), number
        used += any(step.algorithm == "incremental" and step.gives for step in P.history)
    assert used > 150


@given(degenerate_rows(max_width=4, max_rows=9), st.sampled_from([0, 2**26, 2**52, 10**17, 10**40]))
def test_degenerate_points_far_from_the_origin(both_modes, points, shift):
    points = [[x + shift for x in point] for point in points]
    if Polyhedron(vertices=points).is_full_dimensional:
        assert set(check(vertices=points).facets) == brute_force_rays([[1, *point] for point in points])


@pytest.mark.parametrize("dim", [2, 3, 4])
def test_a_rotated_grid_of_floats_is_nearly_degenerate(dim):
    turn = np.linalg.qr(np.random.default_rng(dim).normal(size=(dim, dim)))[0]
    assert check(vertices=np.array(list(product(range(3), repeat=dim))) @ turn).n_facets > 2 * dim


def test_columns_and_rows_of_very_different_sizes():
    rng = random.Random(1)
    points = [
        [Fraction(rng.randint(-9, 9), 10**40), rng.randint(-9, 9) * 10**60, rng.random()] for _ in range(60)
    ]
    check(vertices=[*points, [0, 0, 10**90]], rays=[[1, 0, 0]])
    check(
        inequalities=[[10 ** rng.randint(0, 30), *(rng.randint(-5, 5) for _ in range(4))] for _ in range(40)]
    )


def test_point_clouds_take_this_path():
    points = np.random.default_rng(0).normal(size=(3000, 3))
    P = Polyhedron(vertices=points / np.linalg.norm(points, axis=1)[:, None])
    assert P.f_vector == (3000, 8994, 5996)
    assert [step.algorithm for step in P.history if step.algorithm] == ["incremental"]


def test_it_gives_way_on_facets_that_are_far_from_simplices():
    P = Polyhedron(vertices=[order[1:] for order in permutations(range(7))])
    assert P.n_facets == 2**7 - 2
    tried, finished = (step for step in P.history if step.algorithm)
    assert "far from simplices" in tried.note and finished.algorithm == "double_description"


def test_it_gives_way_when_floats_cannot_tell_the_signs():
    points = [[t**k for k in range(1, 9)] for t in range(30)]
    P = Polyhedron(vertices=points)
    assert P.volume == Polyhedron(vertices=points).compute("volume", "descent")
    assert any("too thin for floats" in step.note for step in P.history)


def test_it_is_chosen_for_many_short_points_in_space():
    P = Polyhedron(vertices=[[t, t**2, t**3] for t in range(1000)])
    assert len(P.facets) == 2 * 1000 - 4
    assert [step.algorithm for step in P.history if step.algorithm] == ["incremental"]


@pytest.mark.parametrize(
    ("points", "reason"),
    [(np.eye(12, dtype=int), "dimensions 2 to 9"), ([[sympy.sqrt(2), 0], [0, 1], [1, 1]], "rational")],
)
def test_it_says_what_it_cannot_take(points, reason):
    with pytest.raises(UndefinedError, match=reason):
        Polyhedron(vertices=points).compute("facets", algorithm="incremental")
