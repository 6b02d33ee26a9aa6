"""PORTA's and PANDA's files, in the forms that their manuals give."""

from itertools import permutations

import pytest
import sympy

from polyshell import Polyhedron, UndefinedError, load, polytopes
from polyshell.formats.files import parse
from tests.files import each_shape, made, refusal

TRIANGLE = Polyhedron(vertices=[[0, 0], [1, 0], [0, "1/2"]])
QUADRANT = Polyhedron(rays=[[1, 0], [0, 1]])
DIAGONAL = Polyhedron(vertices=[[0, 0], [1, 1]])
FILES = [
    (
        "DIM = 2\n\nCOMMENT\nx1 <= 7\n\nCONV_SECTION\n(  1) 0 0 # 2 zeros\n(  2) 1 0\n(  3) 0 1/ 2\nEND\n",
        TRIANGLE,
    ),
    ("DIM=2\nCONE_SECTION\n1 0\n0 1\nEND\nDIMENSION OF THE POLYHEDRON : 2\n", QUADRANT),
    ("DIM = 2\nCONE_SECTION\n0 1\nCONV_SECTION\n1 1\nEND", Polyhedron(vertices=[[1, 1]], rays=[[0, 1]])),
    ("DIM = 2\nVALID\n0 0\nINEQUALITIES_SECTION\n( 1) x1 => 0\n-x2 =< 0\n+1/2x1+ x2 <= 1/2\nEND\n", TRIANGLE),
    (
        "DIM = 2\nINEQUALITIES_SECTION\n(1) +x1-x2 == 0\n\n(1) -x1 <= 0\n(2) x2 <= 1\n(3) 0 <= 1\nEND\n",
        DIAGONAL,
    ),
    (
        "DIM = 2\nELIMINATION_ORDER\n1 0\nINEQUALITIES_SECTION\nx1>=0\nx2>=0\nEND\nvalidity table :\n1 | *",
        QUADRANT,
    ),
    ("Vertices:\n0 0\n1 0\n0 1/2\n", TRIANGLE),
    ("Rays\n1 0\n0 1\n", QUADRANT),
    ("Vertices / Rays:\n  0  0  1\n  1  0  1\n  0  1  2\n", TRIANGLE),
    ("Inequalities:\n-1 0 0\n0 -1 0\n1 2 -1\n", TRIANGLE),
    ("INEQUALITY_SECTION\n1 0 >= 0\n0 1 >= 0\n1 2 <= 1\nEND\n", TRIANGLE),
    ("Names:\nb e1\nInequalities:\nb >= 0\n-e1 <= 0\nb +2e1 <= 1\n", TRIANGLE),
    ("Equations\nx - y = 0\nInequalities\nx + y <= 2\nx >= 0\n", DIAGONAL),
    ("Equations:\n1 -1 0\nInequalities:\n1 0 -1\n-1 0 0\n", DIAGONAL),
    ("Names\nx y\nMaps\ny x\nVertices\n0 0\n1 1\n", DIAGONAL),
]


@pytest.mark.parametrize("text, expected", FILES)
def test_forms(text, expected):
    assert parse(text) == expected


def test_names_are_kept():
    assert parse("Names\nb a\nVertices\n0 1\n").variables == ("b", "a")
    assert parse("DIM = 3\nINEQUALITIES_SECTION\nx2 <= 1\nEND\n").variables == (
        "x1",
        "x2",
        "x3",
    )


def test_reduced_rows_stand_for_their_orbits():
    maps = "Names\nx y z\nMaps\ny x z\ny z x\n"
    assert parse(maps + "Reduced Vertices\n1 2 3\n") == Polyhedron(vertices=list(permutations([1, 2, 3])))
    cube = Polyhedron("0 <= x <= 1; 0 <= y <= 1; 0 <= z <= 1")
    assert parse(maps + "1-x y z\nReduced Inequalities:\nx >= 0\n") == cube
    assert parse(maps + "-x+1 y z\nReduced Vertices:\n0 0 0\n") == cube
    # This map has infinite order, except on the plane.
    text = maps + "2x+y+z-6 y z\nEquations\nx +y +z = 6\nReduced Inequalities\nx >= 1\nx <= 3\n"
    assert parse(text) == polytopes.permutahedron(3)


def test_what_is_left_out_gets_a_warning():
    with pytest.warns(UserWarning, match="line 2: the bounds are left out"):
        assert parse("DIM = 2\nUPPER_BOUNDS\n1 1\nINEQUALITIES_SECTION\nx1>=0\nx2>=0\nEND\n") == QUADRANT
    with pytest.warns(UserWarning, match="both generators and constraints"):
        assert parse("Rays\n1 0\n0 1\nInequalities\n1 1 0\n") == QUADRANT


@pytest.mark.parametrize(
    "text, message",
    [
        ("DIM = 2\nCONV_SECTION\n0 0\n1 0\n", "cut off"),
        (
            "DIM = 2\nCONV_SECTION\n0 0\n1 0 3\nEND\n",
            "line 4: this has 3 coordinates, but the dimension is 2",
        ),
        ("DIM = 2\nCONV_SECTION\n0 0\nEND\n1 1\n", "line 5: a row stands after END"),
        ("DIM = 2\nCONV_SECTION 0 0\nEND\n", "line 2: the keyword must stand alone"),
        ("DIM = 2\nINEQUALITIES_SECTION\nx1 <= 1\nx3 <= 1\nEND\n", "line 4: 'x3' is not among the variables"),
        ("DIM = 2\nINEQUALITIES_SECTION\nx1 < 1\nEND\n", "strict"),
        ("DIM = 2\nINEQUALITIES_SECTION\nx1 x2 <= 1\nEND\n", "expected a signed term"),
        ("DIM = 2\nINEQUALITIES_SECTION\nx1 <= 1\nx1 + x2\nEND\n", "line 4: expected one <="),
        ("DIM = 1\nVALID\n0\nx1 <= 2\nINEQUALITIES_SECTION\nEND\n", "line 4: a row stands after VALID"),
        ("DIM = 999999999\nCONV_SECTION\nEND\n", "limit"),
        ("Inequalities\nx999999999 <= 1\n", "limit"),
        ("Names\nx\nInequalites\nx1 <= 1\nEquations\nx = 0\n", "misspelt"),
        ("DIM = 2\nCONV_SECTION\n0 0\n(1 1)\nEND\n", "line 4"),
        ("Reduced Inequalities:\n1 0 -1\n", "no Maps"),
        ("Names\nx\nMaps\n2x\nReduced Vertices\n1\n", "limit"),
        ("Names\nx y\nMaps\ny\nReduced Vertices\n1 0\n", "line 4"),
    ],
)
def test_refusals(text, message):
    assert message in refusal(text)


@each_shape
@pytest.mark.parametrize("name", ["p.poi", "p.ieq"])
@pytest.mark.filterwarnings("ignore:PORTA")
def test_round_trip(tmp_path, shape, name):
    made(shape).save(tmp_path / name)
    assert load(tmp_path / name) == made(shape)


def test_what_is_written(tmp_path):
    Polyhedron(vertices=[[1, 1]], rays=[[2, 1]]).save(tmp_path / "p.ieq")
    expected = "DIM = 2\n\nVALID\n1 1\n\nINEQUALITIES_SECTION\n+x1-2x2 == -1\n-x1 <= -1\n\nEND\n"
    assert (tmp_path / "p.ieq").read_text() == expected
    with pytest.raises(UndefinedError, match="rational"):
        Polyhedron(vertices=[[sympy.sqrt(2)]]).save(tmp_path / "p.poi")
