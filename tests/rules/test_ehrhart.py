"""Ehrhart series, Barvinok's algorithm and interior points against scans, formulas and Normaliz."""

import math
import pickle
import random
import re
from fractions import Fraction

import pytest
import sympy

from polyshell import InputError, Polyhedron, UndefinedError, load, polytopes
from polyshell.algorithms.integer_points import barvinok, cones
from polyshell.errors import OutOfMemoryError
from tests.lattices import flattened, knapsack, normaliz, random_polytope, scan, ways_to_pay

t = sympy.Symbol("t")


def samples(count, **options):
    for seed in range(count):
        P = random_polytope(seed, **options)
        yield flattened(P, seed) if seed % 3 == 0 else P


def fresh(P):
    return Polyhedron(vertices=list(P.vertices))


def test_three_ways_to_the_h_star_vector(both_modes):
    for P in samples(18, denominators=[1], reach=2):
        expected = fresh(P).compute("h_star_vector", "dilations")
        assert fresh(P).compute("h_star_vector", "parallelepipeds") == expected
        assert P.dim > 3 or fresh(P).compute("h_star_vector", "barvinok") == expected


def test_pieces_of_a_triangulation_share_their_inner_point(monkeypatch):
    monkeypatch.setattr(cones, "_BLOCK_ENTRIES", 100)
    assert fresh(polytopes.Birkhoff_polytope(4)).compute("h_star_vector", "parallelepipeds") == (
        1,
        14,
        87,
        148,
        87,
        14,
        1,
    )


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["parallelepipeds", "dilations", "barvinok"])
def test_the_birkhoff_polytope_of_order_five(algorithm):
    half = (1, 103, 4306, 63110, 388615, 1115068)
    found = fresh(polytopes.Birkhoff_polytope(5)).compute("h_star_vector", algorithm)
    assert found == (*half, 1575669, *half[::-1])


def test_simplices_in_high_dimension_and_in_skew_coordinates():
    rng = random.Random(1)
    P = Polyhedron(vertices=[[rng.randint(0, 1) for _ in range(18)] for _ in range(19)])
    assert sum(P.h_star_vector) == P.normalized_volume > 1
    assert P.h_star_vector[:2] == (1, 0)
    reeve = Polyhedron(vertices=[[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 13]])
    skew = fresh(reeve.affine_image([[1, 10**30, 7], [0, 1, 10**20], [0, 0, 1]], [10**40, 0, 1]))
    assert skew.compute("h_star_vector", "parallelepipeds") == (1, 0, 12)
    tall = Polyhedron(vertices=[[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 10**20]])
    assert tall.h_star_vector == (1, 0, 10**20 - 1)


def test_quasipolynomials_count_the_multiples():
    for P in samples(14, reach=1):
        count = fresh(P).compute("ehrhart_quasipolynomial", "parallelepipeds")
        assert P.dim > 3 or count == fresh(P).compute("ehrhart_quasipolynomial", "barvinok")
        for k in (1, 2, 3, 7):
            multiple = fresh(k * P)
            assert count(k) == multiple.compute("n_lattice_points", "project_and_lift")
            assert count(k) == count.constituents[k % count.period].subs(t, k)
            assert count(-k) == (-1) ** P.dim * len(multiple.interior_lattice_points)
        parts = count.constituents
        assert all(parts != parts[shift:] + parts[:shift] for shift in range(1, count.period))


def test_periods():
    collapsed = Polyhedron(vertices=[[0, 0], [1, "4/5"], [5, 0]]).ehrhart_quasipolynomial
    assert (collapsed.period, collapsed.constituents) == (1, (2 * t**2 + 3 * t + 1,))
    assert Polyhedron(vertices=[["1/3"]]).ehrhart_quasipolynomial.constituents == (1, 0, 0)
    assert Polyhedron("x >= 1", "x <= 0").ehrhart_quasipolynomial(3) == 0
    assert polytopes.cube(2).ehrhart_quasipolynomial.constituents == (4 * t**2 + 4 * t + 1,)
    weights = [101, 103, 107, 109, 113]
    count = knapsack(weights, 1, "equations").ehrhart_quasipolynomial
    assert count.period == math.prod(weights)
    assert count(5000) == ways_to_pay(weights, 5000)[-1]
    assert count(10**12) == knapsack(weights, 10**12, "equations").n_lattice_points
    assert repr(count) == f"<quasi-polynomial of degree 4 and period {count.period}>"
    with pytest.raises(OutOfMemoryError, match="constituents"):
        _ = count.constituents
    with pytest.raises(InputError, match="takes an integer"):
        count(0.5)


def test_a_quasipolynomial_is_saved(tmp_path):
    P = Polyhedron("0 <= 3x <= 2")
    count = P.ehrhart_quasipolynomial
    P.save(tmp_path / "segment.json")
    again = load(tmp_path / "segment.json")
    assert "ehrhart_quasipolynomial" in again.known
    assert again.ehrhart_quasipolynomial == count == pickle.loads(pickle.dumps(count))


def test_barvinok_against_a_scan(both_modes):
    for P in samples(30):
        if P.dim <= 3:
            expected = fresh(P).compute("n_lattice_points", "project_and_lift")
            assert fresh(P).compute("n_lattice_points", "barvinok") == expected
    for P in (polytopes.cross_polytope(4) * Fraction(5, 2), polytopes.Birkhoff_polytope(3) * 2):
        assert fresh(P).compute("n_lattice_points", "barvinok") == len(scan(P))


def test_barvinok_tries_another_direction(monkeypatch):
    monkeypatch.setattr(barvinok, "_DIRECTION_BITS", 1)
    monkeypatch.setattr(barvinok, "_BATCH", 3)
    assert knapsack([3, 5, 7], 50).compute("n_lattice_points", "barvinok") == sum(ways_to_pay([3, 5, 7], 50))


def test_the_planner_counts_huge_polytopes_by_barvinok():
    # From De Loera, Hemmecke, Tauzer and Yoshida: the Frobenius number of these weights is 89643481.
    weights = [12223, 12224, 36674, 61119, 85569]
    counts = [knapsack(weights, total, "equations").n_lattice_points for total in (89643481, 89643482)]
    assert counts == [0, 1]
    P = knapsack([3, 5, 7, 11, 13], 10**12)
    assert P.n_lattice_points == knapsack([3, 5, 7, 11, 13], 1).ehrhart_quasipolynomial(10**12)
    with pytest.raises(OutOfMemoryError, match="n_lattice_points"):
        _ = P.lattice_points
    box = Polyhedron(bounds=[(0.1, 1e9 + 0.3)] * 4, ambient_dim=4)
    assert box.n_lattice_points == box.n_interior_lattice_points == 10**36
    wide = Polyhedron(A=[[0.3, 0.7], [-1, 0], [0, -1]], b=[1e9, 0, 0])
    assert wide.compute("n_lattice_points", "barvinok") == fresh(wide).compute(
        "n_lattice_points", "project_and_lift"
    )


def test_interior_points():
    for P in map(random_polytope, range(20)):
        inside = [
            x for x in scan(P) if all(b + sum(map(math.prod, zip(a, x, strict=True))) for b, *a in P.facets)
        ]
        assert fresh(P).n_interior_lattice_points == len(inside)
        assert list(P.interior_lattice_points) == inside
    assert Polyhedron("0 <= x <= 1", "y >= 0").interior_lattice_points == []
    assert Polyhedron("0 <= x <= 2", "y >= 0").n_interior_lattice_points == math.inf
    assert Polyhedron("x >= 1", "x <= 0").n_interior_lattice_points == 0
    cube = fresh(polytopes.cube(3))
    assert (cube.h_star_vector[3], cube.n_interior_lattice_points) == (1, 1)


@pytest.mark.parametrize(
    ("vertices", "error", "message"),
    [
        ([[0], [sympy.sqrt(2)]], UndefinedError, "needs rational"),
        ([[0, 0], [0.1234567891234567, 0], [0, 1]], OutOfMemoryError, "denominators of the vertices"),
    ],
)
def test_refusals(vertices, error, message):
    with pytest.raises(error, match=message):
        _ = Polyhedron(vertices=vertices).ehrhart_quasipolynomial


def test_against_normaliz(tmp_path):
    rng = random.Random(5)
    rows = [[*(rng.randint(-5, 5) for _ in range(4)), rng.choice([1, 2, 3])] for _ in range(10)]
    output = normaliz(tmp_path, 4, "vertices", rows, "EhrhartSeries")
    period, table, denominator = re.search(
        r"quasi-polynomial of period (\d+):\n(.*?)with common denominator = (\d+)", output, re.DOTALL
    ).groups()
    count = Polyhedron(
        vertices=[[Fraction(x, row[-1]) for x in row[:-1]] for row in rows]
    ).ehrhart_quasipolynomial
    lines = [line.split()[1:] for line in table.splitlines()]
    expected = [
        sum(sympy.Rational(c) / int(denominator) * t**k for k, c in enumerate(line)) for line in lines
    ]
    assert (count.period, list(count.constituents)) == (int(period), expected)
