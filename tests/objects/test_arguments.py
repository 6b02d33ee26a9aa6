"""Input as users of NumPy, SciPy and pandas type it."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from polyshell import InputError, Polyhedron, polytopes, tight_span
from polyshell.objects.arguments import point_table

pd = pytest.importorskip("pandas")
sparse = pytest.importorskip("scipy.sparse")
optimize = pytest.importorskip("scipy.optimize")
distance = pytest.importorskip("scipy.spatial.distance")

A = [[-1.0, 0.0], [0.0, -1.0], [0.1, 0.2]]
B = [0.0, 0.0, 0.3]
TRIANGLE = [(0, 0), (0, Fraction(3, 2)), (3, 0)]


def farm():
    return Polyhedron("0 <= wheat <= 6", "0 <= rye <= 1")


@pytest.mark.parametrize(
    "make",
    [
        list,
        iter,
        np.array,
        np.asfortranarray,
        np.ma.array,
        pd.DataFrame,
        sympy.Matrix,
        sparse.csr_matrix,
        sparse.coo_array,
        lambda rows: sparse.csc_matrix(rows).todense(),
        lambda rows: list(np.array(rows, np.float32)),
        lambda rows: np.array(rows, np.float16),
        lambda rows: np.array(rows, ">f8"),
        lambda rows: np.array(rows, object),
        lambda rows: np.array(rows, str),
        lambda rows: pd.DataFrame(rows).astype({0: "float32", 1: "Float64"}),
    ],
)
def test_every_kind_of_matrix(make):
    assert Polyhedron(A_ub=make(A), b_ub=B).vertices == TRIANGLE


@pytest.mark.parametrize(
    "b",
    [
        np.array(B),
        [B],
        [[x] for x in B],
        np.array([B]),
        np.array([B], np.float32).T,
        pd.Series(B, dtype="float32"),
        pd.DataFrame({"b": B}),
        sparse.csr_matrix([B]).T,
        sympy.Matrix(B),
        [0, "0", Decimal("0.3")],
    ],
)
def test_every_kind_of_right_side(b):
    assert Polyhedron(A=A, b=b).vertices == TRIANGLE


def test_each_column_and_entry_keeps_its_own_type():
    odd = 2**53 + 1
    frame = pd.DataFrame({"n": [odd], "t": [0.5], "s": np.float32([0.1]), "u": np.uint64([2**64 - 1])})
    point = (odd, Fraction(1, 2), Fraction(1, 10), 2**64 - 1)
    assert Polyhedron(vertices=frame).vertices == [point]
    assert Polyhedron(vertices=[[odd, 0.5, np.float32(0.1), 2**64 - 1]]).vertices == [point]
    assert Polyhedron(vertices=[[odd, 0.5]]).vertices == [point[:2]]
    assert Polyhedron(A=np.array([[-(2**63)]]), b=[2**63]).vertices == [(-1,)]
    assert Polyhedron(A=np.array([[3]], np.uint8), b=6).vertices == [(2,)]


def test_a_polyhedron_does_not_share_the_users_array():
    rows = np.array([[0, 1], [1, -1]])
    segment = Polyhedron(inequalities=rows)
    rows[1, 0] = 5
    assert segment.volume == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vertices": np.ma.array(A, mask=np.eye(3, 2, -1))}, r"vertices\[1\]\[0\]: the entry is masked"),
        ({"vertices": list(np.ma.array(A, mask=np.eye(3, 2, -1)))}, r"vertices\[1\]\[0\]: .* masked"),
        ({"vertices": [[0, np.ma.masked]]}, r"vertices\[0\]\[1\]: the entry is masked"),
        ({"A": A, "b": np.ma.array(B, mask=[0, 0, 1])}, r"b\[2\]: the entry is masked"),
        (
            {"vertices": pd.DataFrame({"a": [1, 2], "b": [0.5, None]})},
            r"vertices\[1\]\[1\]: 'nan' is not a fin",
        ),
        ({"vertices": np.array([[1j]])}, "not a real number"),
        ({"A": A, "b": [0, math.nan, 1]}, r"^b\[1\]: 'nan'"),
        ({"A": [[math.inf]], "b": [1]}, r"A\[0\]\[0\]: 'inf'"),
        ({"A_eq": [[1]], "b_eq": [math.inf]}, r"b_eq\[0\]: 'inf'"),
        ({"A": A, "b": np.ones((3, 2))}, "b must be a vector"),
        ({"A_ub": A, "b": B}, "is given without"),
        ({"A": A, "b": B, "bounds": [(0, 1)] * 3}, "2 by A, but 3 by bounds"),
        ({"bounds": (0, 1)}, "give ambient_dim"),
        ({"bounds": [(0, 1), (0, 1, 2)]}, r"bounds\[1\] must be a pair"),
        ({"bounds": [(0, math.nan)]}, r"bounds\[0\]\[1\] is nan"),
        ({"vertices": A, "bounds": (0, 1)}, "not both vertices and bounds"),
        ({"points": A}, "write vertices="),
        ({"vertices": pd.DataFrame(A, columns=["a", "b"]), "variables": "a c"}, "'b', which is not among"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        Polyhedron(**arguments)


@pytest.mark.parametrize("rows", [A, np.array(A), pd.DataFrame(A, columns=["a", "b"]), sparse.eye(2)])
def test_bare_rows_get_a_hint(rows):
    with pytest.raises(InputError, match="points go in vertices="):
        Polyhedron(rows)


def test_an_infinite_right_side_keeps_its_row_and_means_what_it_says():
    P = Polyhedron(A=[[1, 0], *A], b=np.array([np.inf, *B]))
    assert P.vertices == TRIANGLE and set(P.redundant_rows) == {0}
    assert Polyhedron(A=[[1]], b=[sympy.oo]).n_lines == 1
    assert Polyhedron(A=[[1]], b=[-math.inf]).is_empty
    assert Polyhedron(bounds=[(math.inf, None)]).is_empty


@pytest.mark.parametrize(
    "bounds",
    [
        (0, None),
        [(0, math.inf)],
        np.array([[0, np.inf]] * 2),
        optimize.Bounds(0, np.inf),
        optimize.Bounds([0, 0], [3, 7.5]),
        {"y": (0, None), "x": (0, 9)},
    ],
)
def test_every_kind_of_bounds(bounds):
    assert Polyhedron(A_ub=A[2:], b_ub=B[2:], bounds=bounds).vertices == TRIANGLE


@given(st.integers(0, 10**6))
def test_the_arguments_of_linprog_mean_the_same(seed):
    rng = np.random.default_rng(seed)
    lows, highs = rng.choice([None, -np.inf, -1.5, 0], 3), rng.choice([None, np.inf, 0, 2.25], 3)
    system = {
        "A_ub": rng.normal(size=(4, 3)),
        "b_ub": rng.random(4),
        "bounds": list(zip(lows, highs, strict=True)),
    }
    system |= {"A_eq": rng.normal(size=(1, 3)), "b_eq": [0]}
    c = rng.normal(size=3)
    theirs, ours = optimize.linprog(c, **system), Polyhedron(**system).minimize(c)
    assert (ours.status == "optimal") == theirs.success
    assert not theirs.success or float(ours.value) == pytest.approx(theirs.fun, abs=1e-7)


def test_the_columns_of_frames_are_the_variables():
    uses = pd.DataFrame({"wheat": [2, 1], "rye": [3, 0]}, index=["land", "seed"])
    P = Polyhedron(
        "rye >= 1",
        A=uses,
        b=pd.Series({"seed": 6, "land": 18}),
        A_ub=pd.DataFrame({"wheat": [-1]}),
        b_ub=[0],
        bounds={"rye": (None, 4)},
    )
    assert P.variables == ("wheat", "rye")
    assert P.vertices == [(0, 1), (0, 4), (3, 4), (6, 1), (6, 2)]
    assert Polyhedron(inequalities=P.facets.to_pandas(), variables="rye wheat").vertices[0] == (1, 0)
    assert Polyhedron(vertices=uses, variables="u v").vertices == [(1, 0), (2, 3)]
    assert Polyhedron(vertices=[{"a": 1, "b": 2}, {"b": 4, "a": 3}]).vertices == [(1, 2), (3, 4)]
    assert Polyhedron(bounds={"b": (0, 1), "a": (0, 2)}).variables == ("b", "a")
    assert Polyhedron(vertices=pd.DataFrame(A)).variables is None


@pytest.mark.parametrize(
    "objective",
    [
        pd.Series({"wheat": 1, "rye": 0}),
        pd.Series({"wheat": 1}),
        pd.Series([0, 1]),
        pd.DataFrame({"wheat": [1], "rye": [0]}),
        pd.DataFrame({"price": {"wheat": 1, "rye": 0}}),
        {"wheat": 1},
        {sympy.Symbol("wheat"): 1},
        "wheat",
        "(wheat + 2 rye + 4) / 2",
        sympy.Symbol("wheat") / 2 + 3,
    ],
)
def test_an_objective_is_matched_by_name(objective):
    assert farm().maximize(objective).value == 6


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        (pd.Series({"wheat": 1, "oats": 0}), "'oats', which is not among the variables"),
        (pd.Series([1, 2], ["rye", "rye"]), "rye twice"),
        ({"weat": 1}, "did you mean wheat"),
        ("wheat + oats", "column 9: 'oats' is not among"),
        ("wheat <= 1", "end of the expression"),
        ("wheat * rye", "not linear"),
    ],
)
def test_a_bad_objective_is_refused(objective, message):
    with pytest.raises(InputError, match=message):
        farm().maximize(objective)


def test_points_and_maps_are_matched_by_name():
    P = farm()
    assert pd.Series({"wheat": 5, "rye": 1}) in P and {"wheat": 1, "rye": 5} not in P
    with pytest.raises(InputError, match="no value for rye"):
        assert {"wheat": 1} in P
    assert (P + pd.Series({"wheat": 10, "rye": 0})).vertices[0] == (0, 10)
    assert pd.Series({"wheat": 10, "rye": 0}) + P == P.translation([0, 10])
    image = P.affine_image(pd.DataFrame({"wheat": [10], "rye": [1]}, index=["value"]))
    assert image.vertices == [(0,), (61,)] and image.variables == ("value",)
    line = P.affine_preimage(pd.DataFrame({"t": {"wheat": 3, "rye": 0}}))
    assert line.vertices == [(0,), (2,)] and line.variables == ("t",)


def test_labels_count_in_order_where_the_coordinates_have_no_names():
    assert Polyhedron(vertices=[[0, 0], [1, 2]]).maximize(pd.Series({"y": 1, "x": 0})).value == 1
    assert Polyhedron(vertices=[[0, 0], [1, 2]]).maximize({"y": 1}).value == 2


@pytest.mark.parametrize(
    ("value", "rows", "is_single"),
    [
        ([1, 0.5], [[2, 2, 1]], True),
        (np.array([[1], [2]]), [[1, 1, 2]], True),
        ({"b": 1, "a": 2}, [[1, 2, 1]], True),
        ([[1, 2]], [[1, 1, 2]], False),
        (iter([(1, 2), (3, 4)]), [[1, 1, 2], [1, 3, 4]], False),
        (pd.DataFrame({"b": [0.5], "a": [1]}), [[2, 2, 1]], False),
        ([pd.Series({"b": 2, "a": 1})], [[1, 1, 2]], False),
        ([], [], False),
    ],
)
def test_one_point_or_many(value, rows, is_single):
    table, found = point_table(value, 2, ("a", "b"))
    matrix = table.matrix(1)
    assert (matrix.tolist(), matrix.shape[1], found) == (rows, 3, is_single)


def test_polyhedra_and_constraints_meet_by_name():
    turned = Polyhedron("wheat <= 2", variables="wheat rye")
    for other in (turned, Polyhedron("wheat <= 2"), "wheat <= 2", sympy.Symbol("wheat") <= 2):
        assert (farm() & other).vertices == [(0, 0), (0, 2), (1, 0), (1, 2)]
    assert (farm() + Polyhedron(vertices=[[10, 0]], variables="wheat rye")).vertices[0] == (0, 10)
    for other in ("z <= 0", Polyhedron("z <= 0")):
        assert (polytopes.cube(3) & other).maximize([1, 2, 4]).value == 3
    with pytest.raises(InputError, match="oats"):
        farm() & "oats <= 1"


def test_condensed_distances():
    condensed = distance.pdist([[0, 0], [3, 0], [0, 4], [1, 1]], "cityblock")
    assert tight_span(condensed).vertices == tight_span(distance.squareform(condensed)).vertices
    with pytest.raises(InputError, match="4 distances"):
        tight_span([1, 2, 3, 4])
