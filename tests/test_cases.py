"""Every property of the 300 small cases against Sage, whatever the order of queries."""

import random

import pytest

from polyshell import Polyhedron
from tests.reference import CASES, agrees


@pytest.mark.parametrize("part", range(4))
def test_small_cases_in_shuffled_query_orders(part, both_modes):
    for number, case in list(enumerate(CASES))[part::4]:
        P = Polyhedron(**case["input"])
        names = sorted(case["expect"].keys() & Polyhedron._book.properties.keys())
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
