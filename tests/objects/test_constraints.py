"""Constraints as text and as SymPy relations, and the way rows print."""

from contextlib import suppress
from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from polyshell import InputError, Polyhedron, polytopes
from polyshell.objects.constraints import parse_constraints
from tests.reference import coprime, degenerate_rows

x, y = sympy.symbols("x y")


def rows_of(*constraints):
    described, _ = parse_constraints(constraints, ("x", "y"))
    return [[coprime(row) for row in matrix.tolist()] for matrix in described]


@pytest.mark.parametrize(
    ("constraint", "inequalities", "equations"),
    [
        ("x + y <= 1", [(1, -1, -1)], []),
        ("0 <= x <= 2", [(0, 1, 0), (2, -1, 0)], []),
        ("2 >= x == y", [(2, -1, 0)], [(0, -1, 1)]),
        ("2x + 3*y >= 1/2", [(-1, 4, 6)], []),
        ("1/2x + y/3 >= 0.1", [(-3, 15, 10)], []),
        ("2(x - (y - 1)) - -x >= (1 + y)*3", [(-1, 3, -5)], []),
        ("-2^2 x + 10**-1 y^1 =< 1e-3", [(1, 4000, -100)], []),
        ("2^3^2 >= x", [(512, -1, 0)], []),
        ("x \u2264 1; y \u2265 \u22121\n x = 0,", [(1, -1, 0), (1, 0, 1)], [(0, -1, 0)]),
        ("x >= 0, y >= 0 and x <= y, y <= 1", [(0, 1, 0), (0, 0, 1), (0, -1, 1), (1, 0, -1)], []),
        ("(x - x) y <= 1", [(1, 0, 0)], []),
        (["x <= 1", (y >= x,)], [(1, -1, 0), (0, -1, 1)], []),
        (0.1 * x + y / 3 <= 0.3, [(9, -3, -10)], []),
        (sympy.Eq(sympy.Mul(2, x + y, evaluate=False), 1), [], [(1, -2, -2)]),
        (sympy.And(x >= 0, x >= 0), [(0, 1, 0)], []),
        (x - x >= 1, [(-1, 0, 0)], []),
    ],
)
def test_reading(constraint, inequalities, equations):
    assert rows_of(constraint) == [inequalities, equations]


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        ("x + y < 1", "column 7: .* strict"),
        ("0 <= x\n1 >= x > 0", "line 2, column 8: .* strict"),
        ("x != 1", "not convex"),
        ("x <= 0 or x >= 1", "not convex"),
        ("x*y <= 1", "column 2: .* not linear"),
        ("x y <= 1", "not linear"),
        ("x^2 <= 1", "not linear"),
        ("x\u00b2 <= 1", "not linear"),
        ("2^x <= 1", "not linear"),
        ("1/x <= 1", "not linear"),
        ("sin(1) <= x", "function"),
        ("sqrt(x) <= 1", "not linear"),
        ("sqrt(-1) <= x", "not a real"),
        ("x <= inf", "finite"),
        ("x <= pi", "exact"),
        ("x/0 <= 1", "division by zero"),
        ("0^-1 <= x", "division by zero"),
        ("x + y", "expected <="),
        ("x <= ", "found the end"),
        ("(x <= 1", "parenthesis"),
        ("x <= 1 000", "column 8"),
        ("x <= 1,5", "expected <="),
        ("0 <= x, y <= 1", "two readings"),
        ("2e1 + e1 <= 1", "multiple of e1"),
        ("__import__('os').getcwd() <= 1", "function"),
        ("x <= 1e999999999", "limit"),
        ("x <= 9^9^9", "limit"),
        ("x <= (10^9999)^9999", "limit"),
        pytest.param("(" * 5000 + "x" + ")" * 5000 + " <= 1", "nesting", id="parentheses"),
        pytest.param("x <= " + "1^" * 5000 + "1", "nesting", id="powers"),
        ("", "no constraint mentions"),
        (x < 1, "strict"),
        (sympy.Ne(x, 1), "not convex"),
        (x * y <= 1, r"x\*y is not linear"),
        (abs(x) <= 1, "not linear"),
        (x <= sympy.pi, "pi"),
        (x + y, "expected <="),
        (x == y, "Eq"),
        ([[0, 1], [1, 0]], "vertices="),
        (None, "text or a SymPy relation"),
    ],
)
def test_refusals(constraint, message):
    with pytest.raises(InputError, match=message) as caught:
        Polyhedron(constraint)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize("constraint", ["x <= y", x <= y])
def test_undeclared_variable(constraint):
    with pytest.raises(InputError, match="'y' is not among"):
        Polyhedron(constraint, variables="x")


def test_order_of_variables():
    _, names = parse_constraints(["y + x10 + x2 + 0 B + a[10] + a[9] <= x1"], None)
    assert names == ("a[9]", "a[10]", "B", "x1", "x2", "x10", "y")
    assert Polyhedron("y = 1", "x = 2", variables=[y, x]).vertices == [(1, 2)]


def test_irrational_coefficients():
    P = Polyhedron("0 <= x <= sqrt(2)", "y = (1 + sqrt(2)) x / sqrt(2)")
    assert P.vertices == [(0, 0), (sympy.sqrt(2), 1 + sympy.sqrt(2))]
    assert Polyhedron(x >= 0, x <= sympy.sqrt(2), sympy.Eq(sympy.sqrt(2) * (y - x), x)) == P
    assert Polyhedron(P.facets.table(), P.equations.table()) == P


@settings(max_examples=400)
@given(st.lists(st.sampled_from([*"xye012./*^+-()=<>,; \n[]", "<=", ">=", "<=x"]), max_size=12).map("".join))
def test_any_text_is_read_or_refused(text):
    with suppress(InputError):
        described, names = parse_constraints([text], None)
        assert described.rows.shape[1] == len(names) + 1


@given(degenerate_rows(), st.sampled_from(["a b c d", "e1 e2 E e", "x[1] x[2] _ \u03bb"]))
def test_printed_rows_read_back(rows, names):
    names = names.split()[: len(rows[0]) - 1]
    P = Polyhedron(inequalities=rows[1:], equations=rows[:1], variables=names)
    texts = [part.table() for part in (P.facets, P.equations) if part]
    assert Polyhedron(texts, variables=names) == P


def test_printing():
    P = Polyhedron("cost + 2 time <= 10", "cost >= 0", "time >= -1")
    assert repr(P.facets).split("\n") == ["cost         >=  0", "        time >= -1", "cost + 2time <= 10"]
    assert repr(Polyhedron(vertices=[[1, 0], [0, 1]]).equations) == "x + y = 1"
    assert repr(Polyhedron(vertices=[], ambient_dim=2).equations) == "0 = 1"
    assert repr(polytopes.simplex(4).facets[-1:]) == "x1 + x2 + x3 + x4 <= 1"


def test_long_rows_and_tables_are_shortened():
    P = Polyhedron(vertices=[range(100)])
    assert "85 more" in repr(P.vertices)
    assert P.vertices.table() == str(tuple(range(100)))
    assert len(repr(P.equations).split("\n")) == 21
    assert len(P.equations.table().split("\n")) == 100


def test_very_long_numbers():
    digits = "7" * 5000
    P = Polyhedron(f"x <= {digits}/2")
    assert P.vertices == [(Fraction(7 * (10**5000 - 1) // 9, 2),)]
    assert repr(P.facets) == f"2x <= {digits}"
    assert repr(P.vertices) == f"({digits}/2)"
