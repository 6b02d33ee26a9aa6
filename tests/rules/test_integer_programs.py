"""Integer programs and integer hulls against lists of all points, dynamic programming and Normaliz."""

import json
import math
import pickle
import random
from fractions import Fraction
from operator import mul

import pytest
import sympy

from polyshell import InputError, Polyhedron, UndefinedError
from polyshell.cli.main import run
from tests.lattices import flattened, knapsack, normaliz, normaliz_rows, random_polytope


def random_system(seed):
    """Mostly unbounded, and often without a lattice point."""
    rng = random.Random(seed)
    dim = rng.randint(1, 3)
    rows = [[rng.randint(-6, 9), *(rng.randint(-4, 4) for _ in range(dim))] for _ in range(rng.randint(1, 4))]
    if seed % 3 == 0:
        rows.append([rng.randint(0, 2) - rows[0][0], *(-a for a in rows[0][1:])])
    return Polyhedron(inequalities=rows), [rng.randint(-2, 2) for _ in range(dim)]


def within(P, reach):
    return P & Polyhedron(bounds=[(-reach, reach)] * P.ambient_dim, ambient_dim=P.ambient_dim)


def test_the_least_optimum_of_polytopes():
    for seed in range(32):
        P = flattened(random_polytope(seed), seed) if seed % 4 == 0 else random_polytope(seed)
        rng = random.Random(seed)
        c = [Fraction(rng.randint(-2, 2), 3) for _ in range(P.ambient_dim)]
        least = min(((sum(map(mul, c, x)), x) for x in P.lattice_points), default=(None, None))
        assert P.minimize(c, integer=True)[1:3] == least, seed


def test_mixed_programs_against_their_slices():
    for seed in range(25):
        P = random_polytope(seed, reach=3)
        if P.ambient_dim >= 3:
            c = [1, -1, 2, 0, 1][: P.ambient_dim]
            axes = [[int(i == k) for i in range(P.ambient_dim)] for k in (0, 2)]
            slices = (P & Polyhedron(A_eq=axes, b_eq=x) for x in P.projection([0, 2]).lattice_points)
            optima = [(best.value, best.point) for best in (Q.minimize(c) for Q in slices)]
            assert P.minimize(c, integer=[2, 0])[1:3] == min(optima, default=(None, None)), seed


def test_unbounded_polyhedra():
    statuses = set()
    for seed in range(22):
        P, c = random_system(seed)
        best, hull = P.maximize(c, integer=True), P.integer_hull
        statuses.add(best.status)
        assert (best.status, best.value) == (hull.maximize(c).status, hull.maximize(c).value), seed
        assert hull.is_empty == (P.n_lattice_points == 0)
        assert within(hull, 12).lattice_points == within(P, 12).lattice_points
        if best.point is not None:
            assert best.point in P and all(type(x) is int for x in best.point)
            assert hull.recession_cone == P.recession_cone
            assert best.point == hull.maximize(c, integer=True).point
            assert not hull.is_pointed or all(type(x) is int for vertex in hull.vertices for x in vertex)
        if best.status == "unbounded":
            assert best.certificate in P.recession_cone and sum(map(mul, c, best.certificate)) > 0
    assert len(statuses) == 3


def test_thin_bodies_need_lattice_reduction():
    weights = [12223, 12224, 36674, 61119, 85569]
    assert knapsack(weights, 89643481, "equations").maximize([0] * 5, integer=True).status == "infeasible"
    P = knapsack(weights, 89643482, "equations")
    assert sum(map(mul, weights, P.maximize([1, 2, 3, 4, 5], integer=True).point)) == 89643482
    a, b = 10**15 + 37, 7 * 10**14 + 1
    line = Polyhedron(f"{a}x - {b}y == 1", "x >= 0")
    assert line.minimize("x", integer=True).value == pow(a, -1, b)
    parity = Polyhedron(A_eq=[[2] * 60], b_eq=[61], bounds=(0, 1))
    assert parity.maximize([1] * 60, integer=True).status == "infeasible"


def test_a_knapsack_against_dynamic_programming():
    rng = random.Random(2)
    weights, gains = ([rng.randint(20, 200) for _ in range(25)] for _ in range(2))
    best = [0] * 1001
    for weight, gain in zip(weights, gains, strict=True):
        best = [max(old, best[w - weight] + gain) if w >= weight else old for w, old in enumerate(best)]
    assert Polyhedron(A=[weights], b=[1000], bounds=(0, 1)).maximize(gains, integer=True).value == best[-1]


def test_ways_to_name_the_integer_variables():
    P = Polyhedron("2a + 2b <= 7", "a >= 0", "b >= 0")
    for integer in ("a", ["a"], [sympy.Symbol("a")], (0,), [True, False], {"a"}):
        assert P.maximize("2a + b + 1", integer=integer)[:3] == ("optimal", 7.5, (3, 0.5))
    assert P.maximize({"a": 0.5}, integer=[]).point == (3.5, 0)
    best = P.minimize("-b", integer=True)
    assert pickle.loads(pickle.dumps(best)) == best == ("optimal", -3, (0, 3), None, ("a", "b"))
    assert Polyhedron("x <= 2.5").minimize([1], integer=True)[:4] == ("unbounded", -math.inf, (0,), (-1,))
    assert Polyhedron("x <= -2.5").minimize([0], integer=True).point == (-3,)
    for integer in (1, None, ["c"], [2], [0.5], [True], [1, 1], ["a", 1]):
        with pytest.raises(InputError, match="integer"):
            P.maximize("a", integer=integer)
    with pytest.raises(UndefinedError, match="irrational"):
        P.maximize([sympy.sqrt(2), 1], integer=True)


def test_integer_hulls_of_polytopes(both_modes):
    for seed in range(20):
        P = flattened(random_polytope(seed), seed) if seed % 4 == 0 else random_polytope(seed)
        expected = Polyhedron(vertices=list(P.lattice_points), ambient_dim=P.ambient_dim).vertices
        for algorithm in ["project_and_lift", "branch_and_bound"][: 1 + (P.dim <= 2)]:
            hull = Polyhedron(vertices=list(P.vertices)).compute("integer_hull", algorithm)
            assert hull.vertices == expected, seed


def test_both_ways_to_an_unbounded_integer_hull():
    for seed in range(8):
        rng = random.Random(seed)
        vertices = [[Fraction(2 * rng.randint(-4, 4) + 1, 4) for _ in range(3)] for _ in range(1 + seed % 3)]
        rays = [[rng.randint(1, 3), rng.randint(-2, 2), rng.randint(-2, 2)] for _ in range(1 + seed // 2)]
        first, second = (
            Polyhedron(vertices=vertices, rays=rays).compute("integer_hull", algorithm)
            for algorithm in ("project_and_lift", "branch_and_bound")
        )
        assert (first.vertices, first.rays) == (second.vertices, second.rays), seed


def test_integer_hulls_with_names_rays_and_huge_numbers():
    hull = Polyhedron("2a + 2b >= 3", "a >= 0", "b >= 0").integer_hull
    assert (hull.vertices, hull.rays, hull.variables) == ([(0, 2), (2, 0)], [(0, 1), (1, 0)], ("a", "b"))
    P = knapsack([1000003, 2718281], 10**15)
    hull = P.integer_hull
    assert hull.is_lattice_polytope and hull <= P and hull.n_lattice_points == P.n_lattice_points
    cut_cube = Polyhedron(A=[[2] * 30], b=[3], bounds=(0, 1))
    assert cut_cube.compute("integer_hull", "bound_propagation").n_vertices == 31


def test_an_integer_hull_against_normaliz(tmp_path):
    P = knapsack([17, 23, 31, 43], 700)
    normaliz(tmp_path, 4, "inhom_inequalities", [[*a, b] for b, *a in P.facets], "IntegerHull")
    expected = normaliz_rows((tmp_path / "cone.IntHull.out").read_text(), "vertices of polyhedron")
    assert list(P.integer_hull.vertices) == sorted(row[:-1] for row in expected)


MODEL = "Maximize\n obj: 2 a + b + 1\nSubject To\n c: 2 a + 2 b {} 7\nGeneral\n a\nEnd\n"


def test_the_solve_command(tmp_path, capsys):
    def solve(text, *options, name="model.lp"):
        (tmp_path / name).write_text(text)
        status = run(["solve", str(tmp_path / name), "--no-cache", *options])
        return status, "".join(capsys.readouterr())

    assert solve(MODEL.format("<=")) == (0, "status: optimal\nvalue: 15/2\npoint:\n  a = 3\n  b = 1/2\n")
    relaxed = json.loads(solve(MODEL.format("<="), "--relax", "--format", "json")[1])
    assert relaxed == {"status": "optimal", "value": 8, "point": {"a": "7/2", "b": 0}}
    assert solve(MODEL.format(">="))[1].startswith("status: unbounded\npoint:\n  a = 0\n  b = 7/2\nray:\n")
    assert solve(MODEL.format("=").replace("\n a\n", "\n a b\n")) == (0, "status: infeasible\n")
    status, message = solve("0,0\n1,0\n0,1\n", name="points.csv")
    assert status == 1 and "has no objective" in message
