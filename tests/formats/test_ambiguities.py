"""Files whose rows may mean something else than they are read as, and their harmless neighbours."""

from fractions import Fraction
from pathlib import Path

import pytest

from polyshell import FileWarning, Polyhedron, load
from tests.commands import command
from tests.files import needs, output_of, quietly, refusal, warned

TRIANGLE = "5 5\n9 5\n5 8\n"
OCTAVE = "# name: {}\n# type: matrix\n# rows: 3\n# columns: 2\n" + TRIANGLE + "\n\n"


@pytest.mark.parametrize(
    ("text", "rows", "message"),
    [
        (f"# vertices\n{TRIANGLE}# rays\n1 1\n", None, "line 5: all rows are read as points"),
        (f"{TRIANGLE}% Extreme rays (1):\n1 1\n", "points", "line 4: all rows are read as points"),
        ("5 1 0\n5 0 1\n# equations\n7 -1 -1\n", "inequalities", "line 3: all rows are read as inequalities"),
        (f"# rays\n{TRIANGLE}", None, "this line says '# rays'"),
        (OCTAVE.format("a") + OCTAVE.format("b"), None, "line 10: all rows are read as points"),
        ("type,x,y\nvertex,0,0\nray,1,0\nray,0,1\n", None, "line 3: all rows are read as points"),
        ("polytope > print $p->VERTICES;\n1 0 0\n1 1 0\n1 0 1\n", None, "says '$p->VERTICES'"),
        ("# homogeneous coordinates\n1 0 0\n1 1 0\n1 0 1\n", None, "read as a plain coordinate"),
        ("3\n3\n-1 0 0\n0 -1 0\n0.6 0.8 -2.4\n", None, "qconvex n"),
    ],
)
def test_rows_of_another_kind_get_a_warning(text, rows, message):
    assert message in warned(text, rows)[1]


@pytest.mark.parametrize(
    "text",
    [
        OCTAVE.format("a"),
        f"# vertices\n{TRIANGLE}# rays\n",
        "5 5\n# the lines below are new\n9 5\n5 8\n",
        "name,x,y\nAnn,5,5\nRay,9,5\nTom,5,8\n",
        "3×2 Matrix{Int64}:\n" + TRIANGLE,  # noqa: RUF001
        "[(np.float64(5.0), np.int64(5)), (np.float32(9.0), np.uint8(5)), (5, 8)]",
    ],
)
def test_plain_points_get_none(text):
    P = quietly(text)
    assert Polyhedron(vertices=[[5, 5], [9, 5], [5, 8]]) == P and P.variables in (None, ("x", "y"))


def test_printed_fractions_are_read():
    points = [(Fraction(-1, 3), 0), (2, Fraction(5, 7))]
    assert list(quietly(repr(points)).vertices) == points


def test_output_of_normaliz_is_not_taken_for_points_in_silence(tmp_path):
    (path := tmp_path / "cone.ext").write_text("3\n3\n1 -2 2\n2 7 4\n6 -1 1\n")
    with pytest.warns(FileWarning, match="output of Normaliz"):
        load(path)
    assert quietly(path.read_text(), "points").n_vertices == 3


@needs("lrs")
def test_output_that_lrs_calls_incomplete_is_refused():
    square = "square\nbegin\n4 3 integer\n0 1 0\n0 0 1\n1 -1 0\n1 0 -1\nend\n"
    assert "rows may be missing" in refusal(output_of("lrs", input=square + "maximize 0 1 0\n"))
    assert quietly(output_of("lrs", input=square + "maximize 0 1 1\n")).volume == 1


def test_commands_say_that_they_answer_for_the_relaxation(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plan.lp").write_text("max\n x\nst\n 2 x <= 3\ngeneral\n x\nend\n")
    status, out, err = command("query", "plan.lp", "-p", "volume")
    assert status == 0 and "3/2" in out and "plan.lp: the polyhedron is the linear relaxation" in err
    assert command("solve", "plan.lp").err == ""
