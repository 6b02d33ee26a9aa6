"""Layouts that a format allows, though few programs write them."""

import pytest

from polyshell import Polyhedron
from tests.files import quietly, refusal


@pytest.mark.parametrize(
    "text",
    [
        "OFF 4 1 6 0 0 0 1 0 0 0 1 0 0 0 1 3 0 1 2",
        "OFF\n4\n2\n6\n0 0\n0 1 0 0 0\n1 0 0 0 1\n3 0 1 2 3 0 1 3\n",
        "OFF\n4 2 6\n0 0 0  1 0 0\n0 1 0  0 0 1\n3 0 1 2 1.0 0.5 0\n3 0\n1 3 7\n",
        "nOFF 3 4 0 0 0 0 0 1 0 0 0 1 0 0 0 1",
        "NOFF 4 0 0\n0 0 0 1 1 1  1 0 0 1 1 1\n0 1 0 1 1 1  0 0 1 1 1 1\n",
        "{ OFF\n4 1 6\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n3 0 1 2 }\n",
        "{ appearance { +edge material { ambient 1 0 0 } }\n{ = OFF 4 0 0\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n}}\n",
    ],
)
def test_off(text):
    assert quietly(text) == Polyhedron(vertices=[[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]])


def test_off_with_a_missing_vertex_is_not_taken_for_free_form():
    assert "declares 4 vertices" in refusal("OFF\n4 2 6\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n3 0 1 3\n")


@pytest.mark.parametrize(
    "text",
    [
        "Minimize x + y Subject To x <= 1 Bounds y <= 1 End",
        "Maximize obj: x + 3 Subject To c: x <= 1 d: y <= 1 End",
        "Minimize Subject To x <= 1\n y <= 1 End",
        "min\n x st x <= 1\nBounds 0 <= y <= 1 General x y End",
        "min\n x + bin\nst\n x + bin <= 5 Binary x bin End",
    ],
)
def test_lp_with_keywords_in_mid_line(text):
    assert quietly(text).vertices == [(0, 0), (0, 1), (1, 0), (1, 1)]


def test_lp_with_a_variable_on_the_right_side():
    assert "end of the constraint" in refusal("min\n x + bin\nst\n x >= 2 bin\nend\n")


@pytest.mark.parametrize(
    "settings, rows",
    [
        ("no diagonal", "A B 3 C 4 5"),
        ("no labels", "0 3 0 4 5 0"),
        ("NO LABELS NO DIAGONAL triangle=upper", "3 4 5"),
        ("labels=no diagonal", "0 3 0 4 5 0"),
    ],
)
def test_nexus_with_switches_of_two_words(settings, rows):
    taxa = "#nexus\nbegin taxa; dimensions ntax=3; taxlabels A B C; end;\n"
    found = quietly(f"{taxa}begin distances; format {settings}; matrix {rows}; end;")
    assert (list(found.labels), list(map(list, found))) == (
        ["A", "B", "C"],
        [[0, 3, 4], [3, 0, 5], [4, 5, 0]],
    )
