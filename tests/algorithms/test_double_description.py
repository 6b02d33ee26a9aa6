"""The double description method and each of its options, against brute force and closed formulas."""

from itertools import product
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from polyshell import InputError, Polyhedron, set_jobs
from polyshell.algorithms.hull.cone import PointedCone
from polyshell.algorithms.hull.double_description import method, pair
from polyshell.algorithms.hull.double_description.adjacency import PairSearch, find_edges
from polyshell.algorithms.hull.double_description.method import double_description
from polyshell.exact.description import Description
from polyshell.exact.matrix import from_entries
from polyshell.runtime import driver
from polyshell.runtime.progress import activity
from tests.reference import CASES, brute_force_rays, degenerate_rows

OPTIONS = [
    {"order": "mincut"},
    {"order": "maxcut", "adjacency": "algebraic"},
    {"order": "random", "seed": 5},
    {"order": "given"},
    {"adjacency": "algebraic"},
    {"pairs": "stored"},
    {"pairs": "stored", "adjacency": "algebraic", "order": "random"},
    {"pairs": "fathers"},
    {"pairs": "fathers", "adjacency": "algebraic", "order": "maxcut"},
    {"decomposition": "rows"},
    {"decomposition": "columns"},
    {"decomposition": "columns", "adjacency": "algebraic"},
]


def check_against_brute_force(rows, **options):
    matrix = from_entries(rows, len(rows[0]))
    rows = PointedCone(Description(matrix, matrix[:0])).rows
    if not rows.shape[1]:
        return
    found = double_description(rows, **options)
    rays, used, tight = found.rays, found.used, found.tight
    assert sorted(map(tuple, rays.tolist())) == sorted(brute_force_rays(rows.tolist()))
    if used is not None:
        zeros = rays.astype(object) @ rows[used].astype(object).T == 0
        assert tight.tolist() == [np.flatnonzero(row).tolist() for row in zeros]


@given(degenerate_rows())
def test_degenerate_cones(both_modes, rows):
    check_against_brute_force(rows)


@given(degenerate_rows(max_width=4), st.sampled_from([15, 20, 30, 31, 60, 62, 63, 100, 1100]), st.randoms())
def test_entries_near_every_overflow(both_modes, rows, bits, random):
    check_against_brute_force([[(x << bits) + random.randint(-1, 1) for x in row] for row in rows])


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@given(rows=degenerate_rows())
def test_options_against_brute_force(options, rows):
    check_against_brute_force(rows, **options)


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_options_on_untidy_input(options):
    for case in CASES[::5]:
        default, P = Polyhedron(**case["input"]), Polyhedron(**case["input"])
        assert P.compute("incidences", algorithm="double_description", **options) == default.incidences
        assert (P.vertices, P.rays, P.facets) == (default.vertices, default.rays, default.facets)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"order": "best"}, "order must be one of lexicographic"),
        ({"ordre": "random"}, "did you mean order"),
        ({"order": "mincut", "pairs": "stored"}, "fixed in advance"),
    ],
)
def test_wrong_options(options, message):
    with pytest.raises(InputError, match=message):
        Polyhedron(vertices=[[0], [1]]).compute("facets", algorithm="double_description", **options)


def test_sums_whose_terms_wrap():
    points = [[t**k for k in range(1, 11)] for t in range(-3, 15)]
    facets = Polyhedron(vertices=points).compute("facets", algorithm="double_description")
    assert len(facets) == 18 * comb(13, 5) // 13


@pytest.mark.parametrize("jobs", [1, 3])
def test_cut_polytope_in_tiny_slices_on_any_number_of_threads(jobs, monkeypatch):
    monkeypatch.setattr(pair, "_LARGE_CUT", 100)
    monkeypatch.setattr(driver._Pace, "steps", 3000)
    sides = [(0, *side) for side in product((0, 1), repeat=5)]
    cuts = [[side[i] ^ side[j] for i in range(6) for j in range(i)] for side in sides]
    set_jobs(jobs)
    try:
        facets = np.asarray(Polyhedron(vertices=cuts).compute("facets", algorithm="double_description"))
    finally:
        set_jobs(None)
    assert len(np.unique(facets, axis=0)) == 368
    assert (facets @ np.insert(cuts, 0, 1, axis=1).T).min() == 0


@given(degenerate_rows(), st.sampled_from([0, 1]), st.randoms())
def test_simple_rays_by_hashing(both_modes, monkeypatch, rows, noise, random):
    monkeypatch.setattr(pair, "_MANY_SIMPLE", 1)
    rows = [[100 * x + random.randint(-noise, noise) for x in row] for row in rows]
    check_against_brute_force(rows, order="maxcut")


def test_hashing_with_more_rows_than_a_word_has_bits(monkeypatch):
    monkeypatch.setattr(pair, "_MANY_SIMPLE", 1)
    rows = from_entries([[t**k for k in range(5)] for t in range(-35, 35)], 5)
    assert len(double_description(rows, pairs="fathers")) == 70 * 67 // 2


def test_a_search_stops_within_one_ray_and_goes_on_there(both_modes):
    """The apex of a pyramid over a cross polytope has degenerate partners, and each needs a test."""
    facets = [[1, *signs, -1] for signs in product((-1, 1), repeat=4)]
    cone, sequence = method._start(from_entries([[0] * 5 + [1], *facets], 6), np.arange(17))
    cone.cut_by(sequence)
    apex = cone.cone.sizes[: len(cone)].argmax()
    search = PairSearch(np.array([apex]), np.ones(len(cone), np.bool_), True, np.zeros(3, np.int64))
    slices = [find_edges.run(0, cone.cone, search, 1) for _ in range(8)]
    assert [status for status, _ in slices] == [driver.MORE] * 7 + [driver.DONE]
    assert sorted(int(pairs[0, 1]) for _, pairs in slices) == [i for i in range(9) if i != apex]


@pytest.mark.parametrize("options", [{}, *OPTIONS[:7]], ids=str)
def test_progress_counts_rows_and_rays(options, monkeypatch):
    monkeypatch.setattr(driver._Pace, "steps", 100)
    cube = from_entries([[1, *(sign * (i == j) for j in range(5))] for i in range(5) for sign in (1, -1)], 6)
    seen = []
    with activity("test", lambda running: seen.append((running.done, running.total, running.found))):
        double_description(cube, **options)
    done, totals, found = zip(*(state for state in seen if state[0] is not None), strict=True)
    assert list(done) == sorted(done) and 6 <= done[0] < done[-1] <= 10 and set(totals) == {10}
    assert 6 <= min(found) < max(found) <= 32
