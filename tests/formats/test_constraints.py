"""Our own constraints as a text file."""

from polyshell import Polyhedron
from polyshell.formats.files import parse
from tests.files import refusal


def test_a_file_means_what_the_constructor_does():
    P = parse("# A plan, with x >= 9 given up\n0 <= tea <= 2.5  # cups\n\ncake ≥ 0; 2(tea + cake) <= 7\n")
    assert Polyhedron(vertices=[[0, 0], [0, 2.5], [1, 2.5], [3.5, 0]]) == P
    assert P.variables == ("cake", "tea")


def test_a_fault_is_placed():
    assert "line 3, column 3" in refusal("x >= 0\ny >= 0\n2x*y <= 1\n")
    assert "line 2" in refusal("x >= 0\nx + y\ny >= 0\n")


def test_a_relation_in_the_title_of_a_table():
    assert parse("# all with x >= 0\nx,y\n1,2\n").vertices == [(1, 2)]
