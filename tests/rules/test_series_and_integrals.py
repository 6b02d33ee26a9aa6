"""Series, integrals, sums and mixed volumes, against listing, closed formulas and inclusion and exclusion."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
import sympy

from polyshell import InputError, PolyhedralSet, Polyhedron, UndefinedError, mixed_volume, polytopes
from polyshell.rules.integrals import sum_over_unimodular_cones

t, x, y, z = sympy.symbols("t x y z")


def coefficients(series, count):
    top, bottom = (sympy.Poly(part, t) for part in sympy.fraction(series))
    product = top * sympy.Poly(sympy.invert(bottom.as_expr(), t**count), t)
    return [product.nth(k) for k in range(count)]


def rational_polytope(seed, dim=3, size=5):
    rng = np.random.default_rng(seed)
    rows = rng.integers(-size, size + 1, (dim + 2 - seed % 3, dim)).tolist()
    return Polyhedron(vertices=[[Fraction(a, 1 + k % 2) for a in row] for k, row in enumerate(rows)])


@pytest.mark.parametrize("seed", range(3))
def test_series_count_the_points_of_each_multiple(seed):
    P = rational_polytope(seed, size=2)
    assert coefficients(P.ehrhart_series, 5) == [1, *((k * P).n_lattice_points for k in range(1, 5))]
    S = P.difference(Polyhedron("x = y", variables="x y z")) & PolyhedralSet("z > -1", variables="x y z")
    assert coefficients(S.ehrhart_series, 5)[1:] == [(k * S).n_lattice_points for k in range(1, 5)]
    assert S.ehrhart_quasipolynomial(7) == (7 * S).n_lattice_points


def test_hilbert_series():
    orthant = Polyhedron(rays=np.eye(3))
    assert sympy.cancel(orthant.hilbert_series([2, 4, 6]) * (1 - t**2) * (1 - t**4) * (1 - t**6)) == 1
    assert Polyhedron(vertices=[[0, 0]]).hilbert_series([1, 1]) == 1
    assert Polyhedron(vertices=[], ambient_dim=1).ehrhart_series == 0
    with pytest.raises(InputError, match="not positive on the ray"):
        orthant.hilbert_series([1, 0, 1])
    for other in (polytopes.cube(1), PolyhedralSet("x > 1")):
        with pytest.raises(UndefinedError, match="cones"):
            other.hilbert_series([1])


@pytest.mark.parametrize("seed", range(3))
def test_functions_and_sums_over_cones_agree_with_the_listed_points(seed):
    P, place = (1, 2, 12)[seed] * rational_polytope(seed), [Fraction(2), Fraction(3, 5), Fraction(7, 11)]
    value = P.generating_function.xreplace(dict(zip((x, y, z), map(sympy.Rational, place), strict=True)))
    assert value == sum(math.prod(map(pow, place, point)) for point in P.lattice_points)
    expected = sum(a * a * c - Fraction(b, 3) + 1 for a, b, c in P.lattice_points)
    terms = {(2, 0, 1): 1, (0, 1, 0): Fraction(-1, 3), (0, 0, 0): 1}
    assert P.lattice_sum("x^2 z - y/3 + 1") == expected
    assert sum_over_unimodular_cones(P._get("lattice_cone"), P.incidences, terms) == expected


def test_the_generating_function_of_unbounded_sets():
    wedge = Polyhedron(vertices=[[1, 0], [0, "1/2"]], rays=[[1, 0], [0, 1]])
    assert sympy.cancel(wedge.generating_function - (1 / ((1 - x) * (1 - y)) - 1)) == 0
    assert (
        sympy.cancel(Polyhedron("2x = 3y", "x >= 1").generating_function * (1 - x**3 * y**2)) == x**3 * y**2
    )
    with pytest.raises(UndefinedError, match="line"):
        _ = Polyhedron("x + y >= 0").generating_function


def test_integrals_agree_with_closed_formulas():
    simplex = Polyhedron("x >= 0", "y >= 0", "z >= 0", "x + y + z <= 1")
    assert (
        simplex.integrate("x^3 y z^2")
        == simplex.integrate(x**3 * y * z**2)
        == Fraction(12, math.factorial(9))
    )
    f = (x - 0.1 * y + 2) ** 3 * z**2
    box = Polyhedron(bounds=[("1/3", 2), (-1, "1/7"), (0, sympy.sqrt(2))])
    limits = (x, sympy.Rational(1, 3), 2), (y, -1, sympy.Rational(1, 7)), (z, 0, sympy.sqrt(2))
    assert sympy.expand(box.integrate(f) - sympy.integrate(sympy.nsimplify(f), *limits)) == 0
    top = simplex & "x + y + z = 1"
    values = [top.integrate("x", measure) for measure in ("ambient", "induced", "induced_lattice")]
    assert values == [0, sympy.sqrt(3) / 6, Fraction(1, 6)]
    P = Polyhedron(A=np.random.default_rng(0).normal(size=(6, 3)), b=np.ones(6), bounds=(-1, 1))
    assert P.integrate("y") == P.volume * P.centroid[1] and P.approx.integrate(1) == float(P.volume)
    assert (2 * simplex).difference(simplex).integrate("x y") == 31 * simplex.integrate("x y")


@pytest.mark.parametrize("f", ["1/x", "x^y", "x^-1", "sin(x)", "w", sympy.sin(x), 1 / x, t, "x^5000", None])
def test_what_is_no_polynomial_is_refused(f):
    with pytest.raises(InputError):
        polytopes.cube(2).integrate(f)


@pytest.mark.parametrize("seed", range(9))
def test_a_mixed_volume_agrees_with_inclusion_and_exclusion(seed):
    dim = 1 + seed % 3
    parts = [rational_polytope(3 * seed + k, dim, 10**20 // 10**2 if seed == 7 else 3) for k in range(dim)]
    subsets = [chosen for k in range(1, dim + 1) for chosen in itertools.combinations(parts, k)]
    assert mixed_volume(*parts) == sum((-1) ** (dim - len(each)) * sum(each).volume for each in subsets)


@pytest.mark.parametrize(
    ("n", "roots"), [(5, 70), (6, 156), (7, 924), pytest.param(8, 2560, marks=pytest.mark.slow)]
)
def test_the_cyclic_systems(n, roots):
    supports = [[[int((k - i) % n < size) for k in range(n)] for i in range(n)] for size in range(1, n)]
    assert mixed_volume([Polyhedron(vertices=rows) for rows in [*supports, [[0] * n, [1] * n]]]) == roots


def test_degenerate_mixed_volumes():
    square, segment = polytopes.cube(2), Polyhedron(vertices=[[0, 0], [1, 1]])
    assert (mixed_volume(square, square), mixed_volume(segment, 3 * segment), mixed_volume()) == (8, 0, 1)
    assert mixed_volume(square, Polyhedron(vertices=[[1, 2]])) == 0
    with pytest.raises(InputError, match="need 2 arguments"):
        mixed_volume(square)
