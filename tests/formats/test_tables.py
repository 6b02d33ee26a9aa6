"""Tables and distance matrices as people save them: the clean result, or a message with the cause."""

from fractions import Fraction

import numpy as np
import pytest

from polyshell import Polyhedron, UndefinedError, load
from polyshell.formats.files import parse
from tests.files import made, quietly, refusal, warned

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
    "width height\n1 0 0\n2 0 -2.5\n3 1.5 1\n",
    "     x    y\n0  0.0  0.0\n1  0.0 -2.5\n2  1.5  1.0\n",
    ",0,1\n7,0,0\n2,0,-2.5\n5,1.5,1\n",
    "pointId;x;y\n1,0;0;0\n2,0;0;-2,5\n3,0;1,5;1\n",
    ",Unnamed: 0.1,Unnamed: 0,x,y\n0,0,0,0,0\n1,1,1,0,-2.5\n2,2,2,1.5,1\n",
    "array([[ 0. ,  0. ],\n       [ 0. , -2.5],\n       [ 1.5,  1. ]], dtype=float32)\n",
    "[[ 0.   0. ]\n [ 0.\n  -2.5]\n [ 1.5  1. ]]",
    "My points\npoints = np.array([\n  [0, 0],  # first\n  [0, -2.5],\n  [1.5, 1],\n])\n",
    "tensor([[0, 0], [0, -2.5],\n [1.5, 1]], device='cuda:0')",
    "[(0, 0), (0, -5/2), (3/2, 1)]",
    "[\n  [\n    0,\n    0\n  ],\n  [\n    0,\n    -2.5\n  ],\n  [\n    1.5,\n    1\n  ]\n]\n",
    "{{0, 0}, {0, -5/2}, {3/2, 1}}",
    "Out[3]: array([[0, 0],\n [0, -2.5],\n [1.5, 1]])",
    "Table 1: 3 points\nExported 12/03/2024 10:30\nSet 4, 3 points\n0 0\n0 -2.5\n1.5 1\n",
    "POINTID,x,y\n1,0,0\n2,0,-2.5\n3,\uff11\uff0e\uff15,1\n".encode(),
    "off 0 0\non 0 -2.5\nup 1.5 1\n",
    "P = [0 0; 0 -2.5; 1.5 1];",
    "Survey [mm], measured (twice) on May 3, 2024\n0,0\n0,-2.5\n1.5,1\n",
]


@pytest.mark.parametrize("text", SPELLINGS)
def test_spellings_of_the_same_points(text):
    assert quietly(text).vertices == sorted(POINTS)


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
        ("Polyhedron(ieqs=[[0, 1],\n[1, 0],\n[2, 2]])", "line 1"),
        ("foo([[0, 0],\n[4, 0],\n[4, 3]\n", "line 1"),
        ("array([[0, 0],\n[4, 0],\n...,\n[4, 3]], shape=(2000, 2))", "line 3: the array was printed with"),
        ("the first of them is 5 5\n0 0\n1 1\n", "may be a title or hold a row"),
        ("x=5 y=5\n0 0\n1 1\n", "may be a title or hold a row"),
        ("rays = [[0, 1], [1, 0]]", "keyword of another format"),
        ("Lines\n0,1\n1,0\n", "keyword of another format"),
        ("Halfspaces\n0,1\n1,0\n", "--rows"),
        ("5 3\n0.5 0 0\n1 1 1\n2 0 2\n", "size of the table"),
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
    Polyhedron(vertices=[[0, 1], [3, 4]], variables=["=1+1", "x"]).save(path)
    assert path.read_text() == '"\'=1+1","x"\n0,1\n3,4\n'
    with pytest.raises(UndefinedError, match="unbounded"):
        made("wedge").save(path)


@pytest.mark.parametrize(
    "names",
    [
        None,
        ("id", "x"),
        ("no", "t"),
        ("nan", "1"),
        ("@a", "-b"),
        ("flow[1,2]", 'a "b"; c'),
        ("#a", "größe (mm)"),
        ("max", "min"),
    ],
)
def test_a_saved_table_reads_back_with_its_names_and_no_doubt(tmp_path, names):
    P = Polyhedron(vertices=[[t, t * t + 1] for t in range(6)], variables=names)
    P.save(tmp_path / "p.csv")
    Q = quietly((tmp_path / "p.csv").read_bytes())
    assert Q == P and Q._store.get("variables") == names
    assert np.loadtxt(tmp_path / "p.csv", delimiter=",", skiprows=int(bool(names))).tolist() == P.vertices


BOX = Polyhedron(vertices=[[0.5, 0.5], [4.5, 0.5], [4.5, 3.5], [0.5, 3.5]])
CORNERS = ["0.5,0.5", "4.5,0.5", "4.5,3.5", "0.5,3.5"]


@pytest.mark.parametrize(
    "first, separator, cause",
    [
        ("0,1", ",", "a header"),
        ("1,2", ";", "a header"),
        ("2019,2020", "\t", "a header"),
        ("4,2", " ", "the size"),
        ("4,2", ",", "the size"),
        ("2,4", " ", "the size"),
    ],
)
def test_a_first_row_in_doubt(first, separator, cause):
    text = "A title\n" + "\n".join([first, *CORNERS]).replace(",", separator)
    P, message = warned(text)
    assert message.startswith("line 2") and f"may be {cause}" in message and "--header" in message
    assert quietly(text, header=False) == P and tuple(map(int, first.split(","))) in P
    assert quietly(text, header=True) == BOX


@pytest.mark.parametrize(
    "header, numbers",
    [
        ("", "1 2 3 4"),
        ("", "0.0 1.0 2.0 3.0"),
        ("", "3 0 2 1"),
        ("", "101 102 103 104"),
        ("sample,x,y\n", "1 2 3 4"),
        ("serialno,x,y\n", "17 3 99 4"),
        ("X,a,b\n", "1 2 3 4"),
    ],
)
def test_a_column_that_counts_the_rows(header, numbers):
    text = header + "\n".join(map(",".join, zip(numbers.split(), CORNERS, strict=True)))
    P, message = warned(text)
    assert "counts the rows" in message and "--columns 2,3 (columns=[1, 2]" in message
    assert quietly(text, columns=[0, 1, 2]) == P and quietly(text, columns=[1, 2]) == BOX


@pytest.mark.parametrize("above", ["# inequalities", "The H-representation of P", "rhs,a1,a2"])
def test_words_that_speak_against_points(above):
    text = f"{above}\n0,1,0\n0,0,1\n-1,1,1\n"
    P, message = warned(text)
    assert "--rows" in message and quietly(text, "points") == P
    assert quietly(text, "inequalities") == made("wedge")


def test_a_square_that_may_hold_distances():
    text = "0 2 3\n2 0 4\n3 4 0\n"
    P, message = warned(text)
    assert "distance matrix" in message and quietly(text, "points") == P


def test_choosing_columns():
    text = "t,y,weight,x\n1,5,NaN,0\n2,6,,1\n3,7,2kg,4\n"
    for columns in (["x", "y"], [3, 1], [-1, "y"]):
        P = quietly(text, columns=columns)
        assert P.vertices == [(0, 5), (1, 6), (4, 7)] and P._store.get("variables") == ("x", "y")
    assert quietly("1,2\n3,4\n", columns=[1, 0]).vertices == [(2, 1), (4, 3)]
    assert "did you mean weight" in refusal(text, columns=["wieght"])
    assert "has 4 columns" in refusal(text, columns=[4])
    assert "twice" in refusal(text, columns=["x", 3])
    assert "no header" in refusal("1,2\n", columns=["x"])
    assert "format cdd" in refusal("begin\n1 2 integer\n0 1\nend", columns=[1])


@pytest.mark.parametrize("first", ["x,y\n", "7,9\n", "4\n", "# x,y\n", "Points\n0,1\n", "2x,3y\n"])
def test_a_header_by_the_word_of_the_user(first):
    assert quietly(first + "\n".join(CORNERS), header=True) == BOX


def test_the_promise_of_a_header_costs_no_row():
    rows = "\n".join(CORNERS).replace(",", " ")
    for header in ("Width height", "# width height"):
        assert quietly(f"{header}\n{rows}", header=True) == BOX
    P, message = warned(f"x [mm] y [mm]\n{rows}", header=True)
    assert P == BOX and "line 1: this line is taken for the header" in message
    printed = "   0  1\n0  0  0\n1  4  0\n2  4  3\n"
    assert quietly(printed, header=True).vertices == [(0, 0), (4, 0), (4, 3)]


def test_a_size_above_wider_rows_is_no_doubt():
    for size in ("2 3", "3 2"):
        assert quietly(f"{size}\n0.5 0 0\n1 1 1\n").vertices == [(Fraction(1, 2), 0, 0), (1, 1, 1)]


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
        ("0,1,2\n0,2,3.5\n2,0,4\n3.5,4,0\n", ("0", "1", "2")),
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
        ("3 3\n16S_a\n16S_b\t2\n5c\t3.5\t4\n", ("16S_a", "16S_b", "5c")),
        ("3\n1 0 2 3.5\n2 2 0 4\n3 3.5 4 0\n", ("1", "2", "3")),
        ("3\n11\n12 2\n13 3.5 4\n", ("11", "12", "13")),
        ("3\n0 2 3.5\n2 0 4\n3.5 4 0\n", (0, 1, 2)),
        ("3\n0\n2 0\n3.5 4 0\n", (0, 1, 2)),
        ("3\nA 1       \nB 2        2\nC 3        3.5 4\n", ("A 1", "B 2", "C 3")),
        (
            "3\nEscherichia coli 1\t0\t2\t3.5\nB 2\t2\t0\t4\nc\t3.5\t4\t0\n",
            ("Escherichia coli 1", "B 2", "c"),
        ),
        (
            "3\nLong sample 1 0 2 3.5\nLong sample 2 2 0 4\nB 3 3.5 4 0\n",
            ("Long sample 1", "Long sample 2", "B 3"),
        ),
        ("3\n'a 1'\n'b' 2\nc 3.5 4\n", ("a 1", "b", "c")),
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
        ("3\na 1\nb 2 1\nc 3 4 1\n", "to itself must be 0"),
        ("2\na 0 1\nb 1 0\n2\na 0 2\nb 2 0\n", "line 4: a second matrix"),
    ],
)
def test_bad_distances(text, message):
    assert message in refusal(text, "distances")
