"""LP and MPS files, against values worked by hand and against GLPK."""

import pickle
import random
import re
from fractions import Fraction
from pathlib import Path

import pytest
import sympy

from polyshell import Polyhedron, UndefinedError, load
from polyshell.formats.files import parse
from tests.files import each_shape, made, needs, output_of, quietly, refusal

PLAN = """\\ A plan
Maximize
 gain: 3 y + 2.5x
   - 0.1 z + 4
Subject To
 c1: 2 y + x
   <= 7
 - y + 3 z > -1e1  \\ no label
 c3: x + z + x = 3
Bounds
 z free
 -inf <= x <= 4
General
 y
End
"""
PLAN_MPS = """* A plan
NAME plan
OBJSENSE
    MAX
ROWS
 N gain
 L c1
 G c2
 E c3
COLUMNS
 M1 'MARKER' 'INTORG'
 y gain 3 c1 2
 y c2 -1
 M2 'MARKER' 'INTEND'
 x gain 2.5 c1 1
 x c3 2
 z gain -.1 c2 3 $ a remark
 z c3 1
RHS
 b c1 7 c2 -1D1
 b c3 3 gain -4
BOUNDS
 PL B y
 MI B x
 UP B x 4
 FR B z
ENDATA
"""


def facts(P):
    return P, P.variables, P.objective, P.integer_variables


def lp(constraints="", bounds="", rest=""):
    return f"min\n obj: x + y\nst\n{constraints}\nbounds\n{bounds}\n{rest}\nend\n"


def mps(kind="L", rest="", marked=False):
    columns = " x c 1\n" if not marked else " M 'MARKER' 'INTORG'\n x c 1\n M 'MARKER' 'INTEND'\n"
    return f"NAME\nROWS\n N obj\n {kind} c\nCOLUMNS\n{columns}RHS\n b c 5\n{rest}\nENDATA\n"


@pytest.mark.parametrize("text", [PLAN, PLAN_MPS])
def test_a_model_has_names_an_objective_and_integers(text):
    P = quietly(text)
    expected = Polyhedron("2y + x <= 7; 3z - y >= -10; 2x + z = 3; y >= 0; x <= 4", variables="y x z")
    objective = ("maximize", (3, Fraction(5, 2), Fraction(-1, 10)), 4)
    assert facts(P) == (expected, ("y", "x", "z"), objective, (0,))


def test_saving_and_pickling_keep_the_model(tmp_path):
    P = parse(PLAN)
    assert facts(pickle.loads(pickle.dumps(P))) == facts(P)
    for name in ("p.lp", "p.json"):
        P.save(tmp_path / name)
        assert facts(load(tmp_path / name)) == facts(P)


@pytest.mark.parametrize(
    "text, constraints",
    [
        (lp(), "x >= 0; y >= 0"),
        (lp("x + y =< 2 c: x - y => 1"), "x + y <= 2; x - y >= 1; y >= 0"),
        (lp("r: -1 <= x - y\n + 1 <= 2"), "-2 <= x - y <= 1; x >= 0; y >= 0"),
        (lp("1 <= x\n- y >= -2"), "x >= 1; 0 <= y <= 2"),
        (lp("c: x + y <= 1e30\nd: 0 x >= -1\ne: >= -1"), "x >= 0; y >= 0"),
        (lp("", "x <= 2\ny >= -Infinity"), "0 <= x <= 2"),
        (lp("", "2 >= x >= -1 y = .5"), "-1 <= x <= 2; 2y = 1"),
        (lp("", "-1e+30 <= x <= +1e+30\n-3 <= y"), "y >= -3"),
        (lp("", "x free\ny = 1", "Binaries x\n y"), "0 <= x <= 1; y = 1"),
        (
            lp("x <= 3\nLazy Constraints\ny <= 4\nUser Cuts\nx <= 1", "", "semi\nsos"),
            "0 <= x <= 3; 0 <= y <= 4",
        ),
        ("Maximize:\n x\nsubject to:\n x + y <= 1\nend", "x + y <= 1; x >= 0; y >= 0"),
        ("Subject To\n x + y <= 1\nEnd", "x + y <= 1; x >= 0; y >= 0"),
        ("MINIMIZE x\nS.T. x - y = 1\nBOUNDS y FREE\nEND", "x - y = 1; x >= 0"),
    ],
)
def test_forms_of_lp(text, constraints):
    assert parse(text) == Polyhedron(constraints, variables="x y")


def test_names_in_lp():
    P = parse(
        "min\n x[1,-2] + 2e1 e1 + 3 a(b)_c.d\nst\n bin + end >= 1\n max: st <= 1\ngeneral\n bin\n end\nend"
    )
    assert P.variables == ("x[1,-2]", "e1", "a(b)_c.d", "bin", "end", "st")
    assert (P.objective.coefficients[:3], P.integer_variables) == ((1, 20, 3), (3, 4))


def test_names_that_solvers_refuse_are_changed(tmp_path):
    names = ["x[1]", "x(1)", "my var", "2nd", "end", "free", "größe"]
    P = Polyhedron(vertices=[range(7)], variables=names)
    P.save(tmp_path / "p.lp")
    changed = ("x(1)_2", "x(1)", "my_var", "_2nd", "_end", "_free", "gr__e")
    assert (load(tmp_path / "p.lp").vertices, load(tmp_path / "p.lp").variables) == (P.vertices, changed)


@pytest.mark.parametrize(
    "text, constraints",
    [
        (mps(), "0 <= x <= 5"),
        (mps("G"), "x >= 5"),
        (mps("N"), "x >= 0"),
        (mps("L", "RANGES\n r c -2"), "3 <= x <= 5"),
        (mps("G", "RANGES\n r c -2"), "5 <= x <= 7"),
        (mps("E", "RANGES\n r c 2"), "5 <= x <= 7"),
        (mps("E", "RANGES\n c -2"), "3 <= x <= 5"),
        (mps("L", "BOUNDS\n LO B x -1.5"), "-1.5 <= x <= 5"),
        (mps("L", "BOUNDS\n UP x 2"), "0 <= x <= 2"),
        (mps("L", "BOUNDS\n FX B x 2"), "x = 2"),
        (mps("L", "BOUNDS\n FR x"), "x <= 5"),
        (mps("L", "BOUNDS\n MI B x 0"), "x <= 5"),
        (mps("L", "BOUNDS\n LO B x -1e30"), "x <= 5"),
        (mps("L", "BOUNDS\n BV B x"), "0 <= x <= 1"),
        (mps("L", "BOUNDS\n LI B x 2\n UI B x 3"), "2 <= x <= 3"),
        (mps("L", "BOUNDS\n LO B x 2", marked=True), "2 <= x <= 5"),
        (re.sub("(?m)^ ", "", mps("L", "BOUNDS\n UP B x 2")), "0 <= x <= 2"),
    ],
)
def test_forms_of_mps(text, constraints):
    assert parse(text) == Polyhedron(constraints)


def test_fixed_mps_has_spaces_in_names_and_blank_fields():
    P = parse(
        "NAME          TWO WORDS\nROWS\n N  COST\n L  ROW 1\nCOLUMNS\n"
        "    X 1       COST               1.0\n"
        "              ROW 1              2.0                                    00000070\n"
        "    X 2       ROW 1              1.0   $ a remark\n"
        "RHS\n              ROW 1              4.0\n"
        "BOUNDS\n UP BND       X 2                1.0\nENDATA\n"
    )
    assert (P.variables, P.vertices) == (("X 1", "X 2"), [(0, 0), (0, 1), (1.5, 1), (2, 0)])


@pytest.mark.parametrize(
    "text, doubt, constraints",
    [
        (mps("L", "BOUNDS\n UP B x -1"), "lower bound is taken as -inf", "x <= -1"),
        (mps(marked=True), "taken as 0 or 1", "0 <= x <= 1"),
        (mps("L", " other c 9"), "only the first, 'b'", "0 <= x <= 5"),
        ("max\n x\nst\n x <= 1\n", "no End", "0 <= x <= 1"),
        ("max\n x\nst\nbounds\n x <= -1\nend", "no solution", "0 <= x <= -1"),
    ],
)
def test_doubts_get_a_warning(text, doubt, constraints):
    with pytest.warns(UserWarning) as caught:
        assert parse(text) == Polyhedron(constraints)
    assert any(doubt in str(each.message) for each in caught)


@pytest.mark.parametrize(
    "text, message",
    [
        (lp("x + y"), "line 4: expected a signed term, <=, >= or =, but the section ends"),
        (lp("x >= 2 y\n-x <= 1"), "line 4: expected the end of the constraint"),
        (lp("x y >= 2"), "line 4: expected a signed term"),
        (lp("x <= 1,5"), "line 4: expected the end of the constraint"),
        (lp("1,5 x <= 1"), "line 4"),
        (lp("x + [ x ^ 2 ] <= 1"), "quadratic"),
        (lp("c: x = 1 -> y <= 1"), "indicator"),
        (lp("", "x"), "line 6: expected <=, >=, = or free"),
        (lp("", "", "Semi-Continuous\n x"), "Semi-Continuous is not read"),
        (lp("", "", "SOS\n s1: S1:: x:1 y:2"), "SOS is not read"),
        (lp() + "x <= 1", "after End"),
        (lp("1e999999999 x <= 1"), "limit"),
        ("/* a plan */\nmax: 3x + 2y;\nc1: x + y <= 4;\n", "lp_solve"),
        (mps()[:-7], "cut off"),
        (mps("X"), "line 4: expected N, L, G or E"),
        (mps("L", " b d 1"), "line 9: 'd' is not among the ROWS"),
        (mps("L", " b c 1"), "second entry"),
        (mps("L", "BOUNDS\n UP B y 1"), "line 10: UP needs a known column"),
        (mps("L", "BOUNDS\n SC B x 1"), "semi-continuous"),
        (mps("L", "QUADOBJ\n x x 1"), "QUADOBJ is not read"),
        (mps("L", "BOUNDS\n UP B x 1e999999999"), "limit"),
    ],
)
def test_refusals(text, message):
    assert message in refusal(text)


@each_shape
def test_round_trip(tmp_path, shape):
    made(shape).save(tmp_path / "p.lp")
    P = load(tmp_path / "p.lp")
    assert (P, P.objective, P.integer_variables) == (made(shape), None, ())


def test_irrational_numbers_are_not_written(tmp_path):
    with pytest.raises(UndefinedError, match="rational"):
        Polyhedron(vertices=[[sympy.sqrt(2)]]).save(tmp_path / "p.lp")


def random_lp(seed):
    """A model with a solution at the origin, and every kind of bound."""
    draw = random.Random(seed)

    def form():
        return " ".join(f"{draw.randint(-300, 300) / 100:+} v{i}" for i in range(4))

    bounds = ["{} free", "{} <= 2.5", "-1 <= {} <= 3", "{} >= -2", "-inf <= {} <= 1", "{} = 0"]
    rows = [f"{form()} <= {draw.randint(1, 9)}" for _ in range(4)]
    rows += [f"{sign} v{i} >= -9" for i in range(4) for sign in "+-"]
    limits = [draw.choice(bounds).format(f"v{i}") for i in range(4)]
    return "\n".join(["Minimize", form(), "Subject To", *rows, "Bounds", *limits, "End\n"])


@needs("glpsol")
@pytest.mark.parametrize("seed", range(5))
def test_glpk_means_the_same(tmp_path, monkeypatch, seed):
    monkeypatch.chdir(tmp_path)
    Path("given.lp").write_text(random_lp(seed))
    P = load("given.lp")
    P.save("ours.lp")
    writes = ["--wlp", "a.lp", "--wmps", "b.mps", "--wfreemps", "c.mps", "-w", "solution"]
    output_of("glpsol", "--lp", "ours.lp", *writes)
    for name in writes[1:6:2]:
        assert facts(load(name)) == facts(P)
    value = re.search(r"(?m)^s bas .* f f (\S+)", Path("solution").read_text())[1]
    assert float(P.minimize(P.objective.coefficients).value) == pytest.approx(float(value))
