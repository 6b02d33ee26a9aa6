"""The way back to arrays and frames."""

from fractions import Fraction

import numpy as np
import pytest
import sympy

from polyshell import InputError, Polyhedron, polytopes

HALF = Fraction(1, 2)


def named():
    return Polyhedron(vertices=[[0, HALF], [10, 2], [3, 7]], variables="wheat rye")


def test_rows_and_columns_are_chosen_as_in_numpy():
    for rows in (named().vertices, named().facets, Polyhedron(rays=[[1, 2], [1, 0], [0, 1]]).facets):
        table = np.array(list(rows), object)
        assert rows.shape == table.shape
        for index in [
            np.s_[:, 0],
            np.s_[1:, -1],
            np.s_[:, :1],
            np.s_[0, ::-1],
            np.s_[[1, 0], 1:],
            np.s_[:0, 0],
        ]:
            assert rows[index].tolist() == table[index].tolist()
        assert rows[0, 1] == table[0, 1] and type(rows[0, 1]) is type(table[0, 1])
        assert rows[[1, 0]] == [rows[1], rows[0]] and rows[np.arange(len(rows)) == 1] == [rows[np.int64(1)]]
        assert rows.index(rows[1]) == 1 and rows.count(rows[1]) == 1


def test_columns_are_chosen_by_name():
    P = named()
    assert P.vertices[:, "rye"].tolist() == [HALF, 7, 2] and P.vertices[2, "wheat"] == 10
    assert P.facets[:, ["rye", "wheat"]].tolist() == [[row[2], row[1]] for row in P.facets]
    with pytest.raises(InputError, match="oats"):
        P.vertices[:, "oats"]


def test_points_print_with_their_names():
    assert repr(named().vertices[:2]) == " wheat  rye\n(    0, 1/2)\n(    3,   7)"
    assert repr(named().maximize("wheat")) == "<optimal: 10 at (wheat=10, rye=2)>"
    assert repr(Polyhedron("x = 1", "y = 2").vertices) == "(1, 2)"
    lines = repr(Polyhedron(bounds=(0, 1), variables="a b c d e").vertices).splitlines()
    assert lines[0].split() == list("abcde") and lines[-6].startswith("... 12 more of 32")


def test_a_frame_is_exact_and_reads_back():
    pytest.importorskip("pandas")
    P = named()
    assert P.vertices.to_pandas()["rye"].tolist() == [HALF, 7, 2]
    assert P.vertices.to_pandas(float).dtypes.tolist() == [np.float64] * 2
    for again in (Polyhedron(vertices=P.vertices.to_pandas()), Polyhedron(ieqs=P.facets.to_pandas())):
        assert again == P and again.variables == P.variables


def test_floats_are_the_nearest_ones():
    points = [(Fraction(2**53 + 1, 3), Fraction(10**400 + 1, 10**401)), (Fraction(2**54 + 2, 2**54 + 5), 0)]
    for point in [*points, (sympy.sqrt(2), Fraction(1, 3))]:
        assert np.asarray(Polyhedron(vertices=[point]).vertices, float).tolist() == [list(map(float, point))]


@pytest.mark.parametrize("size", [7, 10**200, 10**400, 10**400 * sympy.sqrt(2)])
def test_long_integers_do_not_overflow(size):
    P = Polyhedron(inequalities=[[10 * size + 1, -3 * size, -4 * size + 1, 0]], equations=[[-2, 0, 0, 1]])
    for dtype in (np.float32, np.float64):
        row = np.asarray(P.facets, dtype)[0]
        assert row.dtype == dtype and row[0] > 0 and row[1] / row[0] == pytest.approx(-0.3, abs=0.01)
    A, b, A_eq, b_eq = P.as_arrays()
    truth = np.array([71, 21, 27, 0]) / np.hypot(21, 27) if size == 7 else [2, 0.6, 0.8, 0]
    assert [*b, *A[0]] == pytest.approx(list(truth), rel=1e-15)
    assert (A_eq.tolist(), b_eq.tolist()) == ([[0, 0, 1]], [2])


@pytest.mark.parametrize(
    "P",
    [
        Polyhedron(vertices=[], ambient_dim=2),
        Polyhedron(vertices=[], ambient_dim=0),
        Polyhedron(inequalities=[], ambient_dim=2),
        Polyhedron(vertices=[[1, 2]]),
        Polyhedron(vertices=[[1, 2, 3]], rays=[[0, 1, 0]], lines=[[1, 0, 0]]),
    ],
)
def test_arrays_of_degenerate_polyhedra_describe_them(P):
    assert Polyhedron(**P.as_arrays()._asdict()) == P
    assert P.slack_matrix.shape == P.incidence_matrix.shape == (P.n_vertices + P.n_rays, P.n_facets)


@pytest.mark.parametrize(
    "make",
    [named, lambda: Polyhedron("2x >= 1", "y >= 0", "x + 3y >= 2"), lambda: polytopes.regular_polygon(5)],
)
def test_slacks_and_incidences(make):
    P = make()
    generators = [(1, *v) for v in P.vertices] + [(0, *r) for r in P.rays]
    slacks = sympy.Matrix(generators) * sympy.Matrix(list(P.facets)).T
    assert (slacks - sympy.Matrix(P.slack_matrix.tolist())).evalf(40, chop=1e-30).is_zero_matrix
    assert (P.incidence_matrix == (P.slack_matrix == 0)).all()
    assert not P.incidence_matrix.flags.writeable and not P.slack_matrix.flags.writeable
