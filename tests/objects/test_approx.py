"""`P.approx` has all names of P, and each of its numbers is the exact one, rounded."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy

from polyshell import InputError, Polyhedron, PolyshellError, polytopes
from polyshell.objects.rows import Rows
from polyshell.shell.inspection import attribute_names, documentation, member, resolve, trailing_expression

SHAPES = {
    "kite": lambda: Polyhedron(vertices=[[-1, 0], [0, -1], ["7/3", 0], [0, 1.5], [0, 0]]),
    "wedge": lambda: Polyhedron("x >= 0", "y >= 0", "3x + 3y >= 1"),
    "slab": lambda: Polyhedron("0 <= 3x + y <= 1"),
    "flat": lambda: Polyhedron(vertices=[[1, 0, 0], [0, "1/3", 0], [0, 0, 1]]),
    "empty": lambda: Polyhedron("x >= 1", "x <= 0"),
    "irrational": lambda: Polyhedron(vertices=[[0, 0], [sympy.sqrt(2), 0], [0, 1]]),
}
FLOATS = """vertices rays lines facets equations slack_matrix interior_point bounding_box volume
relative_volume surface_area centroid normalized_volume lattice_points gale_transform"""


@pytest.mark.parametrize("shape", SHAPES)
def test_each_number_is_the_exact_one_rounded(shape):
    for name in FLOATS.split():
        view, P = SHAPES[shape]().approx, SHAPES[shape]()
        try:
            exact = getattr(P, name)
        except PolyshellError as error:
            with pytest.raises(type(error)):
                getattr(view, name)
        else:
            value = getattr(view, name)
            assert type(value) is float or np.asarray(value).dtype == float, name
            assert np.shape(value) == np.shape(exact), name
            assert np.allclose(value, np.array(exact, float), rtol=1e-15, atol=0), name


def test_no_property_leaves_a_fraction_or_rows_and_counts_stay_exact():
    P = SHAPES["kite"]()
    for name in P._book.public_names:
        try:
            value = getattr(P.approx, name)
        except PolyshellError:
            continue
        parts = value if isinstance(value, tuple) else (value,)
        assert not any(isinstance(part, Fraction | Rows) for part in parts), name
    assert P.approx.f_vector == (4, 4) and P.approx.contains([0, 0]) and [0, 0] in P.approx
    assert P.approx.polar() == P.polar()
    with pytest.raises(AttributeError, match="n_facets"):
        _ = P.approx.n_facet


def test_distances_and_rows_of_methods():
    square, far = polytopes.cube(2).approx, polytopes.cube(2).translation([4, 0]).approx
    assert repr((square.distance(far), square.distance([2, 2]))) == repr((2.0, math.sqrt(2)))
    assert square.hausdorff_distance(far) == 4 and not square.contains(far)
    assert square.separating_inequality([2, 0]).tolist() == [1, -1, 0]
    assert square.separating_inequality([0, 0]) is None


def test_changing_an_array_leaves_the_polyhedron_alone():
    view = polytopes.cube(2).approx
    view.vertices[:] = 0
    view.centroid[:] = 1
    assert abs(view.vertices).min() == 1 and not view.centroid.any()


def test_numbers_beyond_all_floats_become_infinite():
    P = Polyhedron(vertices=[[0], [10**400]])
    assert P.approx.volume == math.inf and P.approx.vertices.tolist() == [[0], [math.inf]]
    assert sorted(row.tolist() for row in P.approx.iter_facets()) == P.approx.facets.tolist()


def test_programs():
    wedge = SHAPES["wedge"]().approx
    best = wedge.minimize("x + 2y")
    assert (best.status, best.value, best.point.tolist()) == ("optimal", 1 / 3, [1 / 3, 0])
    assert np.allclose(best.certificate @ best.constraints, [-1 / 3, 1, 2])
    assert wedge.minimize([1, 2], integer=True).point.tolist() == [1, 0]
    assert wedge.maximize([1, 1]).value == math.inf
    none = SHAPES["empty"]().approx.maximize([1])
    assert (none.status, none.value, none.point) == ("infeasible", None, None)
    assert pickle.loads(pickle.dumps(best)) == best and pickle.loads(pickle.dumps(wedge)) == wedge


@pytest.mark.parametrize("shape", ["kite", "wedge", "slab", "irrational"])
def test_support_values_are_those_of_maximize(shape):
    P, directions = SHAPES[shape](), np.random.default_rng(0).normal(size=(20, 2))
    directions[:3] = [[0, 0], [3, 1], [-1, 0]]
    expected = tuple(SHAPES[shape]().maximize(c).value for c in directions)
    assert P.support_values(directions) == expected
    assert np.allclose(P.approx.support_values(directions), np.array(expected, float), rtol=1e-15, atol=0)


def test_support_values_among_near_ties():
    points = [[1 + Fraction(k, 10**30), k % 5, Fraction(k * k, 10**25)] for k in range(-9, 9)]
    directions = [[1, 0, 0], [-1, 0, 0], [1, 0, -1], [1, 1e-40, 0], [0, 1, 0], [10**400, 1, 1]]
    expected = [
        max(sum(Fraction(str(a)) * x for a, x in zip(c, p, strict=True)) for p in points) for c in directions
    ]
    assert list(Polyhedron(vertices=points).support_values(directions)) == expected


def test_support_values_of_nothing():
    assert SHAPES["empty"]().support_values([[1], [0]]) == (-math.inf, -math.inf)
    assert polytopes.cube(2).approx.support_values([]).shape == (0,)
    with pytest.raises(InputError):
        polytopes.cube(2).support_values([[1, 2, 3]])


@pytest.mark.parametrize(
    ("P", "area"),
    [
        (polytopes.cube(4), 64),
        (polytopes.cross_polytope(3), 4 * sympy.sqrt(3)),
        (Polyhedron(vertices=[[0, 0, 1], [3, 0, 1], [0, 4, 1]]), 12),
        (Polyhedron(vertices=[[0, 0], [1, 1]]), 2),
        (Polyhedron(vertices=[[1, 1]]), 0),
        (Polyhedron(rays=[[1, 1]]), 1),
        (Polyhedron("x + y >= 0"), math.inf),
        (Polyhedron(lines=[[1, 0], [0, 1]]), 0),
        (Polyhedron(vertices=[], ambient_dim=3), 0),
    ],
    ids=range(9),
)
def test_surface_area(P, area):
    assert P.approx.surface_area == pytest.approx(float(area), rel=1e-15)
    assert P.surface_area == area and type(P.surface_area) is type(area)


def test_the_shell_completes_the_view_without_computing():
    names = {"P": polytopes.cube(2)}
    view = resolve(trailing_expression("P.approx"), names)
    assert {"volume", "f_vector", "polar"} <= set(attribute_names(view))
    assert "faces" in documentation(member(view, "f_vector"))
    assert "point" in attribute_names(resolve(trailing_expression("P.approx.maximize(c)"), names))
    assert "volume" in attribute_names(resolve(trailing_expression("P.approx.polar()"), names))
