"""The dictionary and the pivot rules against brute force."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from polyshell import Polyhedron
from polyshell.algorithms.pivoting.dictionary import Dictionary
from polyshell.algorithms.pivoting.lp import solve
from polyshell.algorithms.pivoting.simplex import PIVOT_RULES
from polyshell.exact.description import Description
from polyshell.exact.matrix import from_entries
from tests.reference import degenerate_rows


def dot(left, right):
    return sum(a * b for a, b in zip(left, right, strict=True))


@pytest.mark.parametrize("rule", PIVOT_RULES)
@given(degenerate_rows(max_rows=10), st.integers(0, 1), st.sampled_from([1, 10**4, 10**30]))
def test_every_rule_agrees_with_the_generators(both_modes, rule, rows, equations, scale):
    width = len(rows[0])
    objective, *rows = [[x * (scale + j) for j, x in enumerate(row)] for row in rows]
    constraints = Description(from_entries(rows[equations:], width), from_entries(rows[:equations], width))
    found = solve(constraints, from_entries([objective], width), rule)
    P = Polyhedron(inequalities=rows[equations:], equations=rows[:equations], ambient_dim=width - 1)
    vertices, gain = P.compute("vertices", algorithm="double_description"), objective[1:]
    if not vertices:
        assert found.status == "infeasible"
    elif any(dot(gain, ray) > 0 for ray in P.rays) or any(dot(gain, line) for line in P.lines):
        ray = found.ray[0].tolist()
        assert found.status == "unbounded" and dot(objective, ray) > 0
        assert all(dot(row, ray) >= 0 for row in rows)
    else:
        lead, *point = found.point[0].tolist()
        assert found.value == max(objective[0] + dot(gain, vertex) for vertex in vertices)
        assert tuple(Fraction(x, lead) for x in point) in vertices


@pytest.mark.parametrize("rule", PIVOT_RULES)
def test_beales_cycling_example(rule):
    rows = [[0, 1, 0, 0, 0], [0, 0, 1, 0, 0], [0, 0, 0, 1, 0], [0, 0, 0, 0, 1]]
    rows += [[0, -1, 32, 4, -36], [0, -1, 24, 1, -6], [1, 0, 0, -1, 0]]
    matrix = np.array(rows)
    assert solve(Description(matrix, matrix[:0]), np.array([[0, 3, -80, 2, -24]]), rule).value == 5


def test_a_table_widens_before_it_can_wrap(both_modes):
    big = 2**31 - 1
    rows = np.array([[big, -big, big - 2, 5], [-big, big - 1, big, -big], [big, 7, -big, big]])
    dictionary = Dictionary.at_origin(rows)
    dictionary.enter(np.arange(3))
    assert (rows.astype(object) @ dictionary.direction(0)[0] == 0).all()
    dictionary.move_to(np.arange(3, 7))
    assert (dictionary.table == Dictionary.at_origin(rows).table).all()
