"""Every property of the 300 small cases against Sage, whatever the order of queries."""

import random
from itertools import pairwise

import pytest

from polyshell import Polyhedron
from polyshell.rules.conversion import facets_of_both_descriptions
from tests.reference import CASES, agrees


@pytest.mark.parametrize("part", range(4))
def test_small_cases_in_shuffled_query_orders(part, both_modes):
    for number, case in list(enumerate(CASES))[part::4]:
        P = Polyhedron(**case["input"])
        names = sorted(case["expect"])
        random.Random(number).shuffle(names)
        for name in names:
            assert agrees(getattr(P, name), case["expect"][name]), (number, name)


def test_both_descriptions_give_one_canonical_form():
    for number, case in enumerate(CASES):
        P = Polyhedron(**case["input"])
        space = {"ambient_dim": P.ambient_dim}
        from_v = Polyhedron(vertices=P.vertices[::-1], rays=P.rays[::-1], lines=P.lines, **space)
        from_h = Polyhedron(inequalities=P.facets[::-1], equations=P.equations, **space)
        for name in ("incidences", "vertices", "rays", "lines", "facets", "equations"):
            assert getattr(from_v, name) == getattr(from_h, name) == getattr(P, name), (number, name)
        assert from_v == from_h and hash(from_v) == hash(from_h)


def test_two_redundant_descriptions_are_sifted_to_the_canonical_form():
    for number, case in enumerate(CASES):
        P = Polyhedron(**case["input"])
        space = {"ambient_dim": P.ambient_dim}
        sums = [[a + b for a, b in zip(*pair, strict=True)] for pair in pairwise([*P.facets, *P.equations])]
        sums = sums[: len(P.facets)]
        inner = [] if P.is_empty else [P.interior_point]
        from_v = Polyhedron(vertices=[*inner, *P.vertices], rays=P.rays, lines=P.lines, **space)
        from_h = Polyhedron(inequalities=[*sums, *P.facets, *P.facets], equations=P.equations, **space)
        for h_side, v_side in ((from_h, from_v), (P, P)):
            descriptions = h_side._store.get("h_description"), v_side._store.get("v_description")
            assert facets_of_both_descriptions(*descriptions, P.equations, None) == P.facets, number
