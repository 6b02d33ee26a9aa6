"""Tables and distance matrices as people save them: the clean result, or a message with the cause."""

from fractions import Fraction

import numpy as np
import pytest

from polyshell import Polyhedron, UndefinedError, load
from polyshell.formats.files import parse
from tests.files import made, refusal

POINTS = [(0, 0), (0, Fraction(-5, 2)), (Fraction(3, 2), 1)]
SPELLINGS = [
    "0,0\n0,-2.5\n1.5,1",
    "x,y\n0,0\n0,-5/2\n3/2,1\n",
    "0\t0\n0\t-2.5\n1.5\t1\n",
    "  0     0\n  0\t\t-2.5\n  1.5   1\n",
    "0, 0\n0,\t-2.5\n+1.5 , 1e0\n",
    "x;y\n0;0\n0;-2,5\n1,5;1\n",
    "0;0\n0;-2.5\n1.5;1\n",
    "0 0\n0 -2,5\n1,5 1\n",
    '"x","y"\n"0","0"\n"0","-2,5"\n"1,5","1"\n',
    "sep=;\n0;0\n0;-2,5\n1,5;1\n",
    "| x | y |\n|---|---|\n| 0 | 0 |\n| 0 | -2.5 |\n| 1.5 | 1 |\n",
    "(  0,    0)\n(  0, -5/2)\n(3/2,    1)\n",
    "[[0, 0],\n [0, -2.5],\n [1.5, 1]]\n",
    "My points,\nExported,2024\n,\nx,y\n\n0,0\n,\n0,-2.5\n1.5,1\n,\n\n",
    "Three points of the plane, 2024\n0,0\n0,-2.5\n1.5,1\n",
    "Point cloud\n0 0\n0 -2.5\n1.5 1\n",
    "x,y\nmm,mm\n0,0\n0,-2.5\n1.5,1\n",
    ",x,y,,\n,0,0,,\n,0,-2.5,,\n,1.5,1,,\n",
    "# x y\n0.000e+00 0.000e+00\n# more\n0.000e+00 -2.500e+00\n1.500e+00 1.000e+00\n",
    "# id,x,y\n7,0,0\n8,0,-2.5\n9,1.5,1\n",
    "A,0,0\nB,0,-2.5\nC,1.5,1\n",
    'name,x,y\n"New, ""old""\nYork",0,0\n2,0,-2.5\nNA,1.5,1\n',
    "x,y,kind\n0,0,left\n0,-2.5,\n1.5,1,right\n",
    "x,y,note\n0,0,\n0,-2.5,checked\n1.5,1,\n",
    "x,y,note\n0,0,\n0,-2.5,\n1.5,1,\n",
    "```\n0,0,\n0,-2.5,checked\n1.5,1,\n```\n",
    "name,2019,2020\na,0,0\nb,0,-2.5\nc,1.5,1\n",
    "0 0  # the origin\n0 -2.5\n1.5 1\n",
    "[[0, 0], [0, -2.5], [1.5, 1]]",
    "ID,x,y\n17,0,0\n4,0,-2.5\n9,1.5,1\n",
    "#,x,y\n1,0,0\n2,0,-2.5\n3,1.5,1\n",
    ",x,y\n0,0,0\n1,0,-2.5\n2,1.5,1\n",
    ",0,1\n0,0,0\n1,0,-2.5\n2,1.5,1\n",
    '"","x","y"\n"1",0,0\n"2",0,-2.5\n"3",1.5,1\n',
    '"x" "y"\n"1" 0 0\n"2" 0 -2.5\n"3" 1.5 1\n',
    "x y\na 0 0\nb 0 -2.5\nc 1.5 1\n",
]


@pytest.mark.parametrize("text", SPELLINGS)
def test_spellings_of_the_same_points(text):
    assert parse(text).vertices == sorted(POINTS)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    text = "Größe;x;y\nÄ;0;0\né;0;-2,5\nü;1,5;1\n".replace("\n", line_end)
    (tmp_path / "points").write_bytes(text.encode(encoding))
    assert load(tmp_path / "points").vertices == sorted(POINTS)


@pytest.mark.parametrize(
    "text, message",
    [
        ("0,0\n1\n2,2\n", "line 2: the row has 1 cells"),
        ("0,0,0\n1,,1\n2,2,2\n", "line 2: column 2 is blank"),
        ("0,0,0\n1 1,,1\n2,2,2\n", "line 2"),
        ("0,1x\n1,1\n2,2\n", "line 1: '1x' is not a number"),
        ("O,1\n1,1\n2,2\n", "line 1: 'O' is not a number"),
        ("x,y\n0,1x\n1,1\n2,2\n", "line 2: '1x' is not a number"),
        ("NaN,NaN\n1,1\n2,2\n", "line 1: 'NaN'"),
        ("1,1\n#N/A,3\n2,2\n", "line 2: '#N/A'"),
        ("1cm,1\n2cm,3\n4cm,2\n", "'1cm' is not a number"),
        ("1,<=,1\n2,<=,3\n", "'<=' is not a number"),
        ("A 1\nB 1 2\nC 3 4\n", "line 1"),
        ("a,1\nb,2\n3,4\n", "line 3: '3' is in column 1"),
        ("0,0\n1,1\nTotal,1\n", "line 3: 'Total'"),
        ("a,0,0\nb,1,1\nTotal,1,1\n", "line 3: 'Total' looks like a summary"),
        ("x,y\n0,\n1,\n", "line 2: column 2 is blank"),
        ("x,y,z\n0,,0\n1,,1\n", "line 2: column 2 is blank"),
        ("x,y,z\n0,0,\n1,1,\n", "line 2"),
        ("0,0,x\n1,1,1\n2,2,2\n", "line 1: 'x'"),
        ("0,0,1\n1,1,x\n2,2,y\n", "line 1"),
        ("land,2019,2020\na,1,2\nb,3,4\n", "numbers of the columns"),
        ("Point 1 5 5\nPoint 2 3 4\n", "part of the labels"),
        ("sqrt(2),1\nsqrt(3),2\n", "'sqrt(2)' is not a number"),
        ("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n", "a mesh"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "the header has 2 names"),
        ("x y\n0 5 5\n1 7 3\n", "the header has 2 names"),
        ("1,234\t5\n2\t7\n", "thousands"),
        ("1.234;5\n2;7\n", "thousands"),
        ("1.234,5;5\n2;7\n", "thousands"),
        ("0,1,2\n0.5,0.1,0.2\n0.3,0.3,0.3\n1.5,2.5,0.0\n", "numbers of the columns"),
        (",a,b\na,0,1\nb,1,0\n", "--rows distances"),
        ('1,2\n"3,4\n5,6\n', "line 2: a quotation mark"),
        ("1,1/0\n", "zero denominator"),
        ("x,y\n", "no row of numbers"),
    ],
)
def test_what_could_be_misread_is_refused(text, message):
    assert message in refusal(text)


def test_a_fault_far_below_the_sample_is_found():
    for fault in ("1,,2", "1,2", "1,2,x", "1,2,3,4", "1 2,,3"):
        assert "line 5001" in refusal("1,2,3\n" * 5000 + fault + "\n4,5,6\n")


def test_numpy_savetxt(tmp_path):
    points = np.random.default_rng(1).integers(-999, 999, (20, 3)) / 64
    np.savetxt(tmp_path / "points.txt", points, header="some points")
    assert load(tmp_path / "points.txt") == Polyhedron(vertices=points)


def test_inequalities():
    assert parse("b,x,y\n0,1,0\n0,0,1\n-1,1,1\n", "inequalities") == made("wedge")
    assert "last column is b" in refusal("x,y,b\n1,0,0\n", "inequalities")


def test_writing(tmp_path):
    path = tmp_path / "points.csv"
    Polyhedron(vertices=[[0, "1/2"], [3, 4]], variables="u v").save(path)
    assert path.read_text() == "u,v\n0,1/2\n3,4\n"
    for names in (["id", "x"], ["=1+1", "x"], ["nan", "x"]):
        Polyhedron(vertices=[[0, 1], [3, 4]], variables=names).save(path)
        assert path.read_text() == "0,1\n3,4\n"
    with pytest.raises(UndefinedError, match="unbounded"):
        made("wedge").save(path)


DISTANCES = [(0, 2, Fraction(7, 2)), (2, 0, 4), (Fraction(7, 2), 4, 0)]
ABC = ("a", "b", "c")


@pytest.mark.parametrize(
    "text, labels",
    [
        ("0,2,3.5\n2,0,4\n3.5,4,0\n", (0, 1, 2)),
        ("a b c\n0 2 3.5\n2 0 4\n3.5 4 0\n", ABC),
        ("Road distances\n\n;a;b;c\na;0;2;3,5\nb;2;0;4\nc;3,5;4;0\n", ABC),
        ("town,c,a,b\na,3.5,0,2\nb,4,2,0\nc,0,3.5,4\n", ABC),
        (",1,2,3\n1,0,2,3.5\n2,2,0,4\n3,3.5,4,0\n", ("1", "2", "3")),
        (",a,b,c\na,-,2,3.5\nb,,-,4\nc,,,-\n", ABC),
        (",a,b,c\na,,2,3.5\nb,2,,4\nc,3.5,4,\n", ABC),
        ("a\nb,2\nc,3.5,4\n", ABC),
        ("a 0\nb 2 0\nc 3.5 4 0\n", ABC),
        ("2\n3.5 4\n", (0, 1, 2)),
        ("3\n1 0 2 3.5\n2 2 0 4\n3 3.5 4 0\n", ("1", "2", "3")),
    ],
)
def test_distance_tables(text, labels):
    matrix = parse(text, "distances")
    assert (list(matrix), matrix.labels) == (DISTANCES, labels)


@pytest.mark.parametrize(
    "text, labels",
    [
        ("   3\na 0 2 3.5\nb 2 0 4\nc 3.5 4 0\n", ABC),
        ("3\na\nb 2\nc 3.5 4\n", ABC),
        ("3\na 2 3.5\nb 4\nc\n", ABC),
        ("Apes of the world\n3\n\na 0 2\n 3.5\nb 2 0\n4\nc 3.5 4\n 0\n", ABC),
        ("3\nStrain 1  \nStrain 2  2\nStrain_3333.5 4\n", ("Strain 1", "Strain 2", "Strain_333")),
        ("3\nHomo sapiens sapiens\nPan 2\nGorilla g 3,5 4\n", ("Homo sapiens sapiens", "Pan", "Gorilla g")),
    ],
)
def test_phylip_needs_no_flag(text, labels):
    matrix = parse(text)
    assert (list(matrix), matrix.labels) == (DISTANCES, labels)


@pytest.mark.parametrize(
    "text, message",
    [
        ("4\na 0 1\nb 1 0\n", "declares 4 points"),
        ("3\na 0 2 3\nb 2 0\nc 3 4 0\n", "line 3: the row has 2 distances"),
        ("0,1,2\n1,0,x\n2,1,0\n", "line 2: 'x'"),
        ("0,1,2\n1,0,3\n", "distances"),
        ("a,0,2\nb,2,0\nTotal,2,2\n", "must be square"),
        (",a,b,c\na,0\nb,2,0\n", "line 1: the header and the labels of the rows differ: 'c'"),
        ("1,2\n3,4\n", "to itself must be 0"),
    ],
)
def test_bad_distances(text, message):
    assert message in refusal(text, "distances")
