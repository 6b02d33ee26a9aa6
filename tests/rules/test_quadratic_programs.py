"""Quadratic programs against their certificates, and parametric programs against single solves."""

import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy

from polyshell import InputError, Polyhedron, load, polytopes


def assert_proved(P, c, Q, result):
    """The weights show that the gradient cannot fall, which proves a convex function to be least."""
    x, Q = np.array(result.point, object), np.array(Q, object)
    gradient = np.array(c, object) + Q.dot(x)
    assert result.point in P and result.value == np.dot(c, x) + Fraction(1, 2) * x.dot(Q.dot(x))
    combined = np.array(result.certificate, object).dot(np.array(list(result.constraints), object))
    assert combined.tolist() == [-gradient.dot(x), *gradient]
    assert P.minimize(gradient).value == gradient.dot(x)


def semidefinite(rng, dim, rank):
    root = rng.integers(-2, 3, (rank, dim))
    return (root.T @ root).tolist()


@pytest.mark.parametrize("seed", range(12))
def test_a_quadratic_program_is_proved_and_does_not_depend_on_the_description(seed):
    rng = np.random.default_rng(seed)
    P = Polyhedron(vertices=rng.integers(-3, 4, (3 + seed % 5, 3)))
    c, Q = rng.integers(-9, 10, 3).tolist(), semidefinite(rng, 3, seed % 4)
    by_facets = Polyhedron(inequalities=P.facets, equations=P.equations)
    first, second = (each.minimize(c, quadratic=Q) for each in (Polyhedron(vertices=P.vertices), by_facets))
    assert_proved(by_facets, c, Q, second)
    assert first[:3] == second[:3] and first.face == second.face and first.point == first.face.vertices[0]


def test_special_quadratic_programs():
    P, unit = Polyhedron("x + y <= 1"), np.eye(2)
    assert P.minimize([-3, -2], quadratic=unit).point == P.nearest_point([3, 2])
    falling = P.minimize([0, 1], quadratic=[[1, 0], [0, 0]])
    assert (falling.status, falling.value, falling.certificate) == ("unbounded", -math.inf, (0, -1))
    assert P.minimize([-1, -1], quadratic=[[1, 2], [0, 1]]).value == Fraction(-1, 2)
    for Q in (unit, 0 * unit):
        assert (P & "x + y >= 2").minimize([0, 0], quadratic=Q).status == "infeasible"
    assert (sympy.sqrt(2) * polytopes.cube(2)).minimize([-9, 0], quadratic=unit).value == 1 - 9 * sympy.sqrt(
        2
    )
    for Q, cause in [
        ([[1, 2], [2, 1]], "semidefinite"),
        ([[0, 1], [1, 0]], "semidefinite"),
        ([[1]], "2 by 2"),
    ]:
        with pytest.raises(InputError, match=cause):
            P.minimize([0, 0], quadratic=Q)
    with pytest.raises(InputError, match="not both"):
        P.minimize([0, 0], quadratic=unit, integer=True)


def assert_agrees(P, c, Q, count, grid):
    solution = P.parametric_minimize(c, range(count), Q)
    regions, shadow = [piece.region for piece in solution.pieces], P.projection(range(count))
    assert all(region.dim == shadow.dim and region <= shadow for region in regions)
    assert all((first & second).dim < shadow.dim for first, second in itertools.combinations(regions, 2))
    if shadow.is_bounded:
        assert sum(region.normalized_volume for region in regions) == shadow.normalized_volume
    for t in itertools.product(grid, repeat=count):
        section = P & Polyhedron(A_eq=np.eye(count, P.ambient_dim), b_eq=t)
        expected, found = section.minimize(c, quadratic=Q), solution(t)
        assert found[:2] == expected[:2] and (solution.locate(t) >= 0) == (t in shadow)
        for piece in (piece for piece in solution.pieces if t in piece.region):
            assert piece.value(t) == expected.value and piece.point(t) == found.point
            assert found.point == expected.point or not expected.face.is_bounded
    return solution


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(k, marks=pytest.mark.slow) for k in range(6, 30))]
)
def test_a_degenerate_parametric_program_agrees_with_single_solves(seed):
    rng = np.random.default_rng(seed)
    rows = {"A": rng.integers(-1, 2, (7, 4)), "b": rng.integers(0, 3, 7), "bounds": (-2, 2)}
    flat = {"A_eq": [rng.integers(-1, 2, 4)], "b_eq": [0]} if seed % 5 == 4 else {}
    Q = [None, (np.eye(4, dtype=int) + semidefinite(rng, 4, 1)).tolist(), semidefinite(rng, 4, 1)][seed % 3]
    assert_agrees(Polyhedron(**rows, **flat), rng.integers(-1, 2, 4).tolist(), Q, 2, [-1, 0, Fraction(1, 2)])


def test_unbounded_flat_and_empty_parametric_programs():
    grid = [-2, 0, 1]
    assert len(assert_agrees(Polyhedron("x >= t", "x >= -t", "y >= x"), [0, 1, 0], None, 1, grid).pieces) == 2
    assert_agrees(Polyhedron("x + y >= t", "x + y >= 0"), [0, 1, 1], None, 1, grid)
    assert_agrees(Polyhedron("s = t", "x >= t", "x <= 1"), [0, 0, 0], np.eye(3), 2, grid)
    assert_agrees(Polyhedron("t = 1", "x >= t"), [0, 1], None, 1, grid)
    assert_agrees(Polyhedron("x = 2t"), [0, 1], None, 1, grid)
    assert_agrees(polytopes.regular_polygon(8), [0, 1], None, 1, grid)
    for rows, status in [(["x <= t"], "unbounded"), (["x <= t", "x >= t + 1"], "infeasible")]:
        solution = Polyhedron(*rows).parametric_minimize([1], "t")
        assert not solution.pieces and solution(3).status == status
    with pytest.raises(InputError, match="tilt"):
        polytopes.cube(2).parametric_minimize([0, 0], [0], [[0, 1], [1, 0]])


def test_a_solution_takes_arrays_and_is_saved_and_drawn(tmp_path):
    solution = Polyhedron("-1 <= u <= 1", "-3 <= t <= 3").parametric_minimize([0], "t", [[0, -1], [-1, 1]])
    places = np.array([[-2.0], [0.25], [1.0], [4.0]])
    assert np.array_equal(solution.approx_points(places), [[-1], [0.25], [1], [np.nan]], equal_nan=True)
    assert solution.approx_values(places)[:3].tolist() == [float(each.value) for each in solution(places)[:3]]
    assert solution(0.25).value == Fraction(-1, 32) and solution(2).certificate != solution(0).certificate
    solution.save(tmp_path / "law.json")
    for copy in (load(tmp_path / "law.json"), pickle.loads(pickle.dumps(solution))):
        assert copy == solution and hash(copy) == hash(solution) and copy(2) == solution(2)
    solution.plot(tmp_path / "law.tikz")
    assert (tmp_path / "law.tikz").stat().st_size
