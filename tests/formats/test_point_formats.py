"""Qhull, OFF, LattE and PALP against the programs, and the formats that are refused by name."""

import pytest

from polyshell import Polyhedron, load, polytopes
from tests.files import needs, output_of, quietly, refusal, warned

TRIANGLE = Polyhedron(vertices=[[0, 0], [1, 0], [0, 1]])
SIMPLEX = Polyhedron(vertices=[[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]])
CORNERS = "0 0 0\n1 0 0\n0 1 0\n0 0 1\n"
FACES = "3 0 1 2\n3 0 1 3\n3 0 2 3\n3 1 2 3 255 0 0\n"


@pytest.mark.parametrize(
    "text",
    [
        f"3 rbox y\n4\n{CORNERS}",
        f"# by hand\n3\n4 points\n{CORNERS}",
        f"4\n3\n{CORNERS}",
        "3 rbox\n4\n0 0 0 1 0 0\n0 1 0 0 0 1 the last\n",
        f"OFF\n4 4 6\n{CORNERS}{FACES}",
        f"# a simplex\nOFF 4 4 0 # sizes\n\n{CORNERS}{FACES}",
        f"OFF4 0 0\n{CORNERS}",
        f"4 4 6\n{CORNERS}{FACES}",
        f"3\n4 4 6\n{CORNERS}{FACES}",
        f"nOFF\n3\n4 0 0\n{CORNERS}",
        f"nOFF 3 4 0 0\n{CORNERS}",
        "CNOFF\n4 0 0\n" + CORNERS.replace("\n", " 0 0 1 .5 .5 .5 1\n"),
        "4OFF\n4 0 0\n0 0 0 1\n2 0 0 2\n0 -1 0 -1\n0 0 .5 .5\n",
        "1 4\n1 -1 -1 -1\nnonnegative 3 1 2 3\n",
        "3 4  Vertices of P\n0 1 0 0\n0 0 1 0\n0 0 0 1\n",
        f"4 3  M:4 4 F:4\n{CORNERS}",
    ],
)
def test_forms_of_a_simplex(text):
    assert quietly(text) == SIMPLEX


@pytest.mark.parametrize(
    "text, message",
    [
        (f"3 rbox\n5\n{CORNERS}", "declares 5 rows of 3 numbers, but there are 4 rows"),
        ("2\n2\n0 0\n1 nan\n", "line 4: 'nan'"),
        ("2 1\n0 0\n3\n2\n1 0 -1\n0 1 -1\n", "qhalf"),
        (f"OFF\n4 5 6\n{CORNERS}{FACES}", "4 vertices and 5 faces, but 8 lines"),
        (f"OFF\n5 3 6\n{CORNERS}{FACES}", "line 7: the vertex has 4 numbers"),
        (f"OFF\n4 1 0\n{CORNERS}3 0 1 4\n", "line 7: the face has vertex 4"),
        (f"OFF\n3 1 0\n{CORNERS}", "line 6"),
        ("1 3\n1 -1 -1\nlinearity 1 2\n", "line 3: linearity lists row 2"),
        ("1 3\n1 -1 -1\nnonnegative 1 3\n", "the variables are 1 to 2"),
        ("2 3 M:4 3\n1 0 -1\n0 1 -1\n" * 2, "line 4: a second matrix"),
        ("3 1 1 1 M:10 3 N:4 3\n", "weight system"),
        (f"5 3\n{CORNERS}", "declares 5 rows"),
    ],
)
def test_faults_are_named(text, message):
    assert message in refusal(text)


def test_a_mesh_that_is_not_convex():
    P, message = warned(f"OFF\n5 2 0\n{CORNERS}.2 .2 .2\n3 0 1 2\n3 1 2 4\n")
    assert P == SIMPLEX and message.startswith("line 9: the mesh is not convex")


def test_our_own_off_files(tmp_path):
    polytopes.cube(3).plot(tmp_path / "p.off")
    assert quietly((tmp_path / "p.off").read_bytes()).f_vector == (8, 12, 6)


def test_latte():
    rows = "3 3\n1 -1 -1\n0 1 0\n0 0 1\n"
    P, message = warned(rows)
    assert "LattE's inequalities" in message
    assert P == quietly(rows, format="latte") == quietly(rows, "inequalities") == TRIANGLE
    assert quietly(rows + "linearity 1 1\n").vertices == [(0, 1), (1, 0)]
    assert quietly("3 3\n1 0 0\n2 2 0\n1 0 1\n", "points", format="latte") == TRIANGLE


def test_the_name_of_a_file_settles_a_bare_matrix(tmp_path):
    for name, dim in {"p.latte": 2, "p.vrep.latte": 2, "p.palp": 3}.items():
        (tmp_path / name).write_text("4 3\n1 0 0\n1 1 0\n1 0 1\n1 1 1\n")
        P = load(tmp_path / name)
        assert (P.ambient_dim, P.is_bounded) == (dim, name != "p.latte")


def test_points_below_their_size():
    P, message = warned(f"4 3\n{CORNERS}")
    assert "read as points" in message
    assert P == quietly(f"4 3\n{CORNERS}", "points") == quietly(f"4 3\n{CORNERS}", header=True) == SIMPLEX


@needs("rbox")
@needs("qconvex")
@pytest.mark.parametrize("dim", [2, 3, 4])
def test_qhull(dim):
    points = output_of("rbox", 12, f"D{dim}", "t1")
    P = quietly(points)
    assert P.n_vertices == int(output_of("qconvex", "Fx", input=points).split()[0])
    assert quietly(output_of("qconvex", "p", input=points)) == P
    assert quietly(output_of("qconvex", "o", input=points)) == P


@pytest.mark.parametrize(
    "text, name",
    [
        ("ply\nformat ascii 1.0\nelement vertex 2\nend_header\n0 0 0\n1 1 1\n", "PLY"),
        ("solid a\n facet normal 0 0 1\n", "STL"),
        ("v 0 0 0\nv 1 0 0\nvn 0 0 1\n", "OBJ"),
        ("# vtk DataFile Version 2.0\nPOINTS 2 float\n0 0 0\n1 1 1\n", "VTK"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 5\n2 2 7\n", "Matrix Market"),
        ("NAME: a\nNODE_COORD_SECTION\n1 0 0\n2 5 5\n", "TSPLIB"),
        ("p edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        ("2 extreme rays\n\nembedding dimension = 2\n", "Normaliz"),
        ("var x >= 0;\nmaximize z: x;\n", "MathProg"),
        ("POLYGON ((0 0, 1 0, 0 1, 0 0))", "WKT"),
        (">ape\nACGTACGTAC\n", "FASTA"),
        ("2 8\nape       ACGTACGT\nbee       ACGTACGA\n", "alignment"),
        ("((ape:1,bee:2):1,cat:3);\n", "Newick"),
        (b"\x80\x04\x95", "pickle"),
        (b"\x89HDF\r\n", "HDF5"),
    ],
)
def test_other_formats_are_refused_by_name(text, name):
    assert name in refusal(text)
