"""Algebraic numbers against SymPy's numerics, and polyhedra over number fields."""

import itertools
import math
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import CRootOf, GoldenRatio, I, Rational, cbrt, cos, pi, sin, sqrt, tan

from polyshell import InputError, Polyhedron, load
from polyshell.algorithms.measures.determinants import absolute_determinants
from polyshell.catalogue import regular
from polyshell.exact.fields.element import from_data, in_one_field, quadratic, to_data
from polyshell.exact.filters import approximate, filtered_signs
from polyshell.exact.linear import determinant, null_space, rank
from polyshell.exact.matrix import from_fractions, primitive, product
from polyshell.exact.numbers import exact, format_number, public
from polyshell.objects.polyhedron import from_generators
from tests.reference import det

x = sympy.Symbol("x")
NUMBERS = [
    *(sqrt(2), -sqrt(2), sqrt(3) / 7, GoldenRatio, sqrt(2) + sqrt(3), 1 - cbrt(2), cos(2 * pi / 7)),
    *(sin(2 * pi / 5), CRootOf(3 * x**3 - 7 * x + 1, 1), Rational(-2, 3), sympy.Integer(5)),
]
numbers = st.sampled_from(NUMBERS)
surds = st.builds(lambda a, b, c: quadratic(Fraction(a, c), Fraction(b, c), 5), *[st.integers(1, 3)] * 3)
entries = st.one_of(st.integers(-2, 3), surds)


@given(numbers, numbers)
def test_arithmetic_agrees_with_sympy(a, b):
    p, q = exact(a), exact(b)
    for ours, theirs in [(p + q, a + b), (p - q, a - b), (p * q, a * b), (abs(p) / q, abs(a) / b)]:
        assert float(ours) == pytest.approx(float(theirs.evalf(30)), rel=1e-15)
    assert (p < q, p == q, p >= q) == (float(a) < float(b), a == b, float(a) >= float(b))
    assert math.floor(p) == sympy.floor(a.evalf(30)) and math.ceil(p) == sympy.ceiling(a.evalf(30))


@given(numbers, numbers)
def test_a_number_is_the_same_in_every_field(a, b):
    p, q = exact(a), exact(b)
    again = p + q - q
    assert again == p and hash(again) == hash(p) and public(again) == public(p)
    assert exact(public(again)) == p == pickle.loads(pickle.dumps(again))


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (GoldenRatio, "1/2 + sqrt(5)/2"),
        (1 / (1 + sqrt(2)), "-1 + sqrt(2)"),
        (sqrt(5 + 2 * sqrt(6)) + sqrt(5), "sqrt(2) + sqrt(3) + sqrt(5)"),
        (2 * cos(pi / 7) ** 2 - 1, "cos(2*pi/7)"),
        (1 - cbrt(16), "1 - 2*2**(1/3)"),
        (CRootOf(x**5 - x - 1, 0), "CRootOf(x**5 - x - 1, 0)"),
        ((1 + cbrt(2)) * (2 + cbrt(2)) / 2, "2**(2/3)/2 + 1 + 3*2**(1/3)/2"),
        (1 / (1 + 2 ** Rational(1, 4)), "-sqrt(2) - 1 + 2**(1/4) + 2**(3/4)"),
        (CRootOf(x**3 - 6 * x - 6, 0), "2**(1/3) + 2**(2/3)"),
        ((sqrt(3) + cbrt(12)) ** 2, "3 + 2*18**(1/3) + 2*2**(2/3)*3**(5/6)"),
        (1 / CRootOf(3 * x**3 - 7 * x + 1, 1), "7 - 3*CRootOf(3*x**3 - 7*x + 1, 1)**2"),
        (sqrt(3 + 2 * sqrt(2)) - sqrt(2), "1"),
        (tan(pi / 7) * tan(2 * pi / 7) * tan(3 * pi / 7), "sqrt(7)"),
        ((1 + I) * (1 - I) / 4, "1/2"),
        (0.1 * sqrt(2), "sqrt(2)/10"),
    ],
)
def test_printed_form(number, text):
    assert format_number(exact(number)) == text


@pytest.mark.parametrize("root", [2 ** Rational(1, 8), CRootOf(x**5 - x - 1, 0), cos(2 * pi / 11)], ids=str)
def test_results_are_polynomials_in_the_generator(root, tmp_path):
    P = Polyhedron(vertices=[[0, 0], [1 + root, 0], [0, 2 + root**3]])
    area = sympy.expand((1 + root) * (2 + root**3) / 2)
    assert P.volume == area == P.volume and sympy.expand(2 * P.volume - 2 * area) == 0
    assert str(P.volume) == str(area) and sympy.latex(P.volume) == sympy.latex(area)
    assert float(P.volume) == pytest.approx(float(area)) and P.volume > 1
    assert Polyhedron(inequalities=list(P.facets)) == P and len(str(P.facets)) < 600
    P.save(tmp_path / "p.json")
    assert load(tmp_path / "p.json").volume == P.volume == pickle.loads(pickle.dumps(P.volume))
    elsewhere = public(exact(area) + exact(sqrt(3)) - exact(sqrt(3)))
    assert elsewhere == P.volume and hash(elsewhere) == hash(P.volume) and elsewhere != P.volume + 1


def test_rational_results_are_python_numbers():
    root = exact(sqrt(2))
    assert [type(v) for v in (root * root, root / (3 * root), root - root, root * 0)] == [
        *(int, Fraction, int, int)
    ]


def test_signs_beyond_floating_point():
    unit = quadratic(1, 1, 2) ** 2000
    whole = unit.mean() * 2
    assert whole - 1 < unit < whole and math.floor(unit) == whole - 1
    assert float(unit) == math.inf and float((whole - unit) * 10**765) == pytest.approx(0.2809, abs=0.1)
    assert exact(sqrt(10**80 + 1)) > exact(cbrt(10**120 + 1))


@pytest.mark.parametrize(
    ("number", "message"),
    [
        (pi, r"vertices\[0\]\[0\]: pi is not an algebraic number; use a rational approximation"),
        (2 ** sqrt(2), "not an algebraic number"),
        ("sqrt(2)", "use SymPy's sqrt"),
        (x + 1, "substitute a value for x"),
        (sqrt(-2), "not a real number"),
        (CRootOf(x**3 - 2, 1), "not a real number"),
        (sympy.oo, "not a finite number"),
        (1 / (sqrt(3 + 2 * sqrt(2)) - sqrt(2) - 1), "zero denominator"),
        (cos(pi / 10007), "limit of 256"),
        (2 ** Rational(1, 10**9), "limit of 256"),
    ],
    ids=str,
)
def test_refusals(number, message):
    with pytest.raises(InputError, match=message):
        Polyhedron(vertices=[[number]])


@pytest.mark.parametrize(
    "data",
    [
        ([-4, 0, 1], 1, [0, 1], 1),
        ([-5, 0, 2], 1, [0, 1], 1),
        ([5, 0, 1], 0, [0, 1], 1),
        ([-5, 0, 1], 2, [0, 1], 1),
        ([-5, 0, 1], -1, [0, 1], 1),
        ([-5, 0, 1], 1, [0, 1, 1], 1),
        ([-5, 0, 1], 1, [0, 1], 0),
        ([-5, 0, 1], 1, ["0", 1], 1),
        ([], 0, [], 1),
        ([1], 0, [], 1),
        ("x**2 - 5", 1, [0, 1], 1),
    ],
)
def test_bad_data_is_refused(data):
    with pytest.raises(InputError):
        from_data(*data)


@pytest.mark.parametrize("root", [sqrt(5), cbrt(2), CRootOf(3 * x**3 - 7 * x + 1, 1)], ids=str)
@pytest.mark.parametrize("spread", [1, 10**12])
def test_packed_minors_are_those_of_the_field(root, spread):
    draw, t = random.Random(spread), exact(root).numerator
    rows = [
        [1, *(draw.randint(-spread, spread) + draw.randint(-1, 1) * t**k for k in (1, 2, 1))]
        for _ in range(7)
    ]
    # This row depends on two others in the field, but not as a row of polynomials.
    matrix = from_fractions([*rows, [t * t * a + b for a, b in zip(*rows[:2], strict=True)]], 4)
    choices = np.array([(0, 1, 2, 7), *itertools.islice(itertools.combinations(range(8), 4), 0, None, 5)])
    assert absolute_determinants(matrix, choices).tolist() == [abs(det(matrix[c].tolist())) for c in choices]


@pytest.mark.parametrize("root", [sqrt(5), 2 ** Rational(1, 4)], ids=str)
@pytest.mark.parametrize("spread", [1, 50])
def test_hulls_by_floats_agree_with_pivoting(root, spread):
    draw = random.Random(spread)
    points = [
        [draw.randint(-spread, spread) + draw.randint(0, 1) * root for _ in range(3)] for _ in range(14)
    ]
    P, Q = Polyhedron(vertices=points), Polyhedron(vertices=points)
    volume = P.volume
    assert P.compute("facets", "double_description") == Q.compute("facets", "reverse_search")
    assert volume == Q.compute("volume", "descent")
    assert Polyhedron(inequalities=list(P.facets)).vertices == Q.vertices


@pytest.mark.parametrize("power", [1, 20, 45, 70, 200, 2000])
def test_estimates_and_filtered_signs_survive_cancellation(power):
    for base in (quadratic(-1, 1, 2), exact(1 - cbrt(2)), exact(2 * cos(2 * pi / 7) - 1)):
        tiny = base**power
        assert abs(tiny / Fraction(*tiny.estimate()) - 1) < Fraction(1, 2**64)
        rows = from_fractions([[base + k * abs(tiny), 1] for k in (-1, 0, 1)], 2)
        form = from_fractions([[1, -base]], 2)[0]
        assert filtered_signs(rows, approximate(rows), form).tolist() == [-1, 0, 1]


def test_the_600_cell_and_the_120_cell_from_bare_vertices():
    shapes = (regular.six_hundred_cell(), regular.one_hundred_twenty_cell())
    bare = [from_generators(*P._store.get("v_description")) for P in shapes]
    assert bare[0].f_vector == bare[1].f_vector[::-1] == (120, 720, 1200, 600)
    assert bare[0].volume == 25 * (sqrt(5) - 1) / 8


def test_plain_data():
    assert from_data([-5, 0, 1], 0, [1, 1], 2) == exact(1 - GoldenRatio)
    assert from_data(*to_data(exact(cbrt(2) / 3))) ** 3 == Fraction(2, 27)
    assert quadratic(1, Fraction(1, 2), 12) == exact(1 + sqrt(3)) and quadratic(1, 0, -1) == 1


@settings(max_examples=30)
@given(st.lists(numbers, min_size=2, max_size=2), numbers)
def test_primitive_rows_ignore_scale_and_field(row, factor):
    row, factor = [0, 3, *map(exact, row)][::-1], abs(exact(factor))
    rows = [primitive(from_fractions([[f * v for v in row]], 4)).tolist() for f in (1, factor)]
    assert rows[0] == rows[1]


def test_rows_with_a_rational_multiple_become_integers():
    row = primitive(from_fractions([[exact(k * sqrt(2) / 5) for k in (0, -4, 6)]], 3))
    assert row.dtype == "int64" and row.tolist() == [[0, -2, 3]]


@settings(max_examples=30)
@given(st.lists(st.lists(entries, min_size=4, max_size=4), min_size=4, max_size=4))
def test_elimination_with_plain_integers_among_the_entries(rows):
    matrix = primitive(from_fractions(rows, 4))
    assert determinant(matrix) == det(matrix.tolist())
    kernel = null_space(matrix[:3])
    assert len(kernel) == 4 - rank(matrix[:3]) and not product(matrix[:3], kernel.T).any()


def test_one_field_holds_many_square_roots():
    roots = in_one_field(quadratic(0, 1, r) for r in (2, 3, 5, 6, 30))
    assert {root.field.degree for root in roots} == {8}
    assert [root * root for root in roots] == [2, 3, 5, 6, 30] and min(roots) > 0


def test_polyhedra_over_different_fields():
    P = Polyhedron(vertices=[[0, 0], [sqrt(2), 0], [0, sqrt(2)], [sqrt(3) / 3, cbrt(2) / 3]])
    Q = Polyhedron(inequalities=[[0, 1, 0], [0, 0, sqrt(5)], [sqrt(6), -sqrt(3), -sqrt(3)]])
    R = Polyhedron(vertices=[[0, 0], [sqrt(3), 0], [0, GoldenRatio]])
    assert P == Q and hash(P) == hash(Q) and list(P.facets) == list(Q.facets)
    assert P < R and not R <= P and P != R
    assert (cbrt(2), 0) in P and (sqrt(3), 0) not in P
    assert list(Q.vertices) == [(0, 0), (0, sqrt(2)), (sqrt(2), 0)]


def test_lines_and_equations_over_a_field():
    P = Polyhedron(vertices=[[0, 0, 1], [1, sqrt(2), 1]], lines=[[sqrt(3), 0, sqrt(6)]])
    Q = Polyhedron(inequalities=list(P.facets), equations=list(P.equations))
    assert list(Q.lines) == [(1, 0, sqrt(2))] and Q.vertices == P.vertices and Q.dim == 2


@pytest.mark.parametrize("n", range(3, 13))
def test_regular_polygons(n):
    P = regular.regular_polygon(n)
    assert P.n_vertices == P.n_facets == n
    assert Polyhedron(vertices=[[cos(2 * pi * k / n), sin(2 * pi * k / n)] for k in range(n)]) == P


@pytest.mark.parametrize(
    ("make", "vertices", "facets", "corners"),
    [
        (regular.icosahedron, 12, 20, 3),
        (regular.dodecahedron, 20, 12, 5),
        pytest.param(regular.six_hundred_cell, 120, 600, 4, marks=pytest.mark.slow),
        pytest.param(regular.one_hundred_twenty_cell, 600, 120, 20, marks=pytest.mark.slow),
    ],
)
def test_regular_polytopes(make, vertices, facets, corners):
    P = make()
    assert (P.n_vertices, P.n_facets, set(map(len, P.incidences))) == (vertices, facets, {corners})
    assert len({sum(exact(c) ** 2 for c in vertex) for vertex in P.vertices}) == 1
    assert Polyhedron(inequalities=P.facets).vertices == P.vertices
