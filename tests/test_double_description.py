"""The double description method and each of its options, against brute force and closed formulas."""

from itertools import product
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from polyshell import InputError, Polyhedron, set_jobs
from polyshell.algorithms.hull.cone import Description, PointedCone
from polyshell.algorithms.hull.double_description import pair
from polyshell.algorithms.hull.double_description.method import double_description
from polyshell.exact.matrix import from_entries
from tests.reference import CASES, brute_force_rays, degenerate_rows

OPTIONS = [
    {"order": "mincut"},
    {"order": "maxcut", "adjacency": "algebraic"},
    {"order": "random", "seed": 5},
    {"order": "given"},
    {"adjacency": "algebraic"},
    {"pairs": "stored"},
    {"pairs": "stored", "adjacency": "algebraic", "order": "random"},
    {"decomposition": "rows"},
    {"decomposition": "columns"},
    {"decomposition": "columns", "adjacency": "algebraic"},
]


def check_against_brute_force(rows, **options):
    matrix = from_entries(rows, len(rows[0]))
    rows = PointedCone(Description(matrix, matrix[:0])).rows
    if not rows.shape[1]:
        return
    rays, used, tight = double_description(rows, **options)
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
    monkeypatch.setattr(pair, "_SLICE", 3000)
    sides = [(0, *side) for side in product((0, 1), repeat=5)]
    cuts = [[side[i] ^ side[j] for i in range(6) for j in range(i)] for side in sides]
    set_jobs(jobs)
    try:
        facets = np.asarray(Polyhedron(vertices=cuts).compute("facets", algorithm="double_description"))
    finally:
        set_jobs(None)
    assert len(np.unique(facets, axis=0)) == 368
    assert (facets @ np.insert(cuts, 0, 1, axis=1).T).min() == 0
