"""Every conversion method gives the same rows and incidences, and those of brute force."""

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from polyshell import InputError, Polyhedron
from tests.reference import CASES, agrees, brute_force_rays, coprime, degenerate_rows

METHODS = [
    ("double_description", {}),
    ("reverse_search", {}),
    ("reverse_search", {"pivot_rule": "bland"}),
    ("primal_dual", {}),
    ("primal_dual", {"search": "depth_first"}),
    ("facet_search", {}),
    ("facet_search", {"hybrid": False}),
]
NAMES = ("vertices", "rays", "lines", "facets", "equations", "incidences")
every_method = pytest.mark.parametrize(("algorithm", "options"), METHODS, ids=str)


def converted(algorithm, options, **given):
    P = Polyhedron(**given)
    from_generators = not given.keys().isdisjoint(["vertices", "rays", "lines"])
    P.compute("facets" if from_generators else "vertices", algorithm=algorithm, **options)
    assert algorithm in [step.algorithm for step in P.history]
    return P


def outline(P):
    return [getattr(P, name) for name in NAMES]


@pytest.mark.slow
@every_method
def test_small_cases(algorithm, options, both_modes):
    for number, case in list(enumerate(CASES))[:: 3 if options else 1]:
        P = converted(algorithm, options, **case["input"])
        assert outline(P) == outline(Polyhedron(**case["input"])), number
        assert all(agrees(getattr(P, name), case["expect"][name]) for name in case["expect"].keys() & NAMES)


@every_method
@given(degenerate_rows(), st.sampled_from([1, 1, 2**14 + 1, 10**20]))
def test_degenerate_rows_against_brute_force(algorithm, options, rows, scale):
    rows = [[*row[:-1], scale * row[-1] + row[0]] for row in rows]
    P = converted(algorithm, options, inequalities=rows)
    assert outline(P) == outline(Polyhedron(inequalities=rows))
    if P.is_pointed and not P.is_empty:
        found = {coprime((1, *v)) for v in P.vertices} | {(0, *r) for r in P.rays}
        assert found == brute_force_rays([*rows, [1] + [0] * P.ambient_dim])
    points = [row[1:] for row in rows]
    Q = converted(algorithm, options, vertices=points)
    assert outline(Q) == outline(Polyhedron(vertices=points))
    if Q.is_full_dimensional:
        assert set(Q.facets) == brute_force_rays([[1, *point] for point in points])


@every_method
def test_a_number_field(algorithm, options):
    r = sympy.sqrt(2)
    ends = [(a, b) for x, y in [(1, 1 + r), (1 + r, 1)] for a in (x, -x) for b in (y, -y)]
    prism = [[x, y, z] for x, y in ends for z in (0, r)]
    P = converted(algorithm, options, vertices=prism)
    assert P.f_vector == (16, 24, 10)
    assert converted(algorithm, options, inequalities=P.facets).vertices == P.vertices


@pytest.mark.parametrize(
    ("algorithm", "option"),
    [("reverse_search", "pivot_rule"), ("primal_dual", "search"), ("facet_search", "hybrid")],
)
def test_a_wrong_option_is_named(algorithm, option):
    with pytest.raises(InputError, match=f"{option} must be"):
        Polyhedron(vertices=[[0], [1]]).compute("facets", algorithm=algorithm, **{option: ["x"]})
