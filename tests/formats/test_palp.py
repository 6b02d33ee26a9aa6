"""Every common output of PALP gives the right polytope, or an error that says what the file is."""

import pytest

from polyshell import Polyhedron
from tests.files import needs, output_of, quietly, refusal, warned

REFLEXIVE = [[1, 0], [0, 1], [-1, -1]]
OTHER = [[2, 0, 0], [0, 2, 0], [0, 0, 1], [-1, -1, -1]]
with_palp = needs("poly.x")


def matrix(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in [[len(rows), len(rows[0])], *rows])


def printed(option, *polytopes):
    return output_of("poly.x", "-f", option, input="".join(map(matrix, polytopes)))


@with_palp
@pytest.mark.parametrize("points", [REFLEXIVE, OTHER])
@pytest.mark.parametrize("option", ["-v", "-p", "-e", "-ve", "-gve", "-a", "-em", "-vd", "-vN", "-vi", "-vP"])
def test_outputs_that_give_the_polytope(option, points):
    assert quietly(printed(option, points)) == Polyhedron(vertices=points)
    assert "several polytopes" in refusal(printed(option, points, points))


@with_palp
def test_the_prompts_of_an_interactive_run():
    assert quietly(output_of("poly.x", "-e", input=matrix(REFLEXIVE) + "\n")) == Polyhedron(
        vertices=REFLEXIVE
    )


@with_palp
@pytest.mark.parametrize("option", ["-N", "-A"])
def test_normal_forms(option):
    assert quietly(printed(option, OTHER)).volume == 2


@with_palp
@pytest.mark.parametrize("option", ["-d", "-P", "-V"])
def test_the_points_of_the_dual(option):
    dual, message = warned(printed(option, REFLEXIVE))
    assert "the dual is read" in message and -1 * dual.polar() == Polyhedron(vertices=REFLEXIVE)


@with_palp
@pytest.mark.parametrize("points", [REFLEXIVE, OTHER])
@pytest.mark.parametrize("option", ["-g", "-m", "-i", "-S", "-t", "-B", "-D", "-F"])
def test_outputs_without_the_polytope(option, points):
    assert "PALP" in refusal(printed(option, points))


@pytest.mark.parametrize("text", [matrix(REFLEXIVE), matrix(OTHER), "2 3\n1 0 -1\n0 1 -1\n"])
def test_a_list_is_not_one_polytope(text):
    assert f"line {len(text.splitlines()) + 1}: a second matrix" in refusal(text * 3)


def test_a_table_that_looks_like_a_list():
    assert (3, 2) in quietly(matrix(REFLEXIVE) * 2, "points").vertices
