"""Ellipsoids and the ball within the affine hull, against closed formulas and exact checks."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy

from polyshell import Polyhedron, UndefinedError, load, polytopes


def exactly(array):
    return sympy.Matrix([[Fraction(x) for x in row] for row in np.atleast_2d(array).tolist()])


def cloud(count, dim):
    return Polyhedron(vertices=np.random.default_rng(count).normal(size=(count, dim)))


@pytest.mark.parametrize("d", [1, 2, 5])
def test_images_of_regular_polytopes(d):
    matrix = np.random.default_rng(d).integers(-9, 10, (d + 1, d)) + 20 * np.eye(d + 1, d, dtype=int)
    for rows in matrix[:d], matrix:
        shift = np.arange(len(rows))
        for P, inner, outer in (polytopes.cube(d), 1, d), (polytopes.cross_polytope(d), 1 / d, 1):
            Q = P.affine_image(rows, shift)
            for found, square in (Q.inscribed_ellipsoid, inner), (Q.enclosing_ellipsoid, outer):
                assert found.dim == d
                assert np.array_equal(found.shape, found.shape.T)
                assert found.center == pytest.approx(shift, abs=1e-6)
                assert found.shape @ found.shape == pytest.approx(square * rows @ rows.T, abs=1e-4)


@pytest.mark.parametrize("stretch", [1, 10**8, 10**30])
def test_those_of_a_simplex_differ_by_its_dimension(stretch):
    P = cloud(7, 6).affine_image(np.diag([stretch, 1, 1, 1, 1, 1]))
    inner, outer, scale = P.inscribed_ellipsoid, P.enclosing_ellipsoid, np.array([float(stretch), *[1] * 5])
    assert inner.center / scale == pytest.approx(P.approx.centroid / scale, abs=1e-7)
    assert outer.shape / scale[:, None] == pytest.approx(6 * inner.shape / scale[:, None], abs=1e-6)


@pytest.mark.parametrize(
    "make",
    [
        lambda: cloud(30, 3),
        lambda: cloud(9, 2).translation([10**9, 0]),
        lambda: cloud(50, 5),
        polytopes.icosahedron,
    ],
)
def test_the_floats_are_inside_and_around(make):
    P = make()
    inner, outer = P.inscribed_ellipsoid, P.enclosing_ellipsoid
    center, shape, ratios = exactly(inner.center), exactly(inner.shape), []
    for b, *a in list(P.facets)[:: 1 + P.n_facets // 40]:
        normal = sympy.Matrix([a])
        assert (b + center.dot(normal)) ** 2 >= (normal * shape).dot(normal * shape)
    center, inverse = exactly(outer.center), exactly(outer.shape).inv()
    for vertex in P.vertices:
        u = (sympy.Matrix([vertex]) - center) * inverse
        assert u.dot(u) <= 1
        ratios.append(float(u.dot(u)))
    assert sorted(ratios)[-P.dim - 1] > 1 - 1e-5
    # John's theorem holds only for the largest ellipsoid.
    assert (
        np.linalg.norm((P.approx.vertices - inner.center) @ np.linalg.inv(inner.shape), axis=1).max() < P.dim
    )


def test_polarity_exchanges_them():
    points = np.random.default_rng(0).normal(size=(200, 3))
    points *= [1, 2, 3] / np.linalg.norm(points, axis=1, keepdims=True)
    P = Polyhedron(vertices=np.vstack([points, -points]))
    assert P.enclosing_ellipsoid.radii == pytest.approx([3, 2, 1], rel=1e-5)
    assert P.polar().inscribed_ellipsoid.radii == pytest.approx([1, 1 / 2, 1 / 3], rel=1e-5)


@pytest.mark.parametrize("name", ["inscribed_ellipsoid", "enclosing_ellipsoid"])
def test_degenerate_input(name, tmp_path):
    point = getattr(Polyhedron(vertices=[[1, "1/2"]]), name)
    assert (point.center.tolist(), point.shape.any(), point.dim) == ([1, 0.5], False, 0)
    far = polytopes.cube(2).translation([10**30 + 10**10, 0])
    for P in Polyhedron("x >= 1"), Polyhedron("x >= 1", "x <= 0"), far, 10**400 * polytopes.cube(2):
        with pytest.raises(UndefinedError, match=name):
            getattr(P, name)
    found = getattr(P := cloud(5, 2), name)
    found.save(tmp_path / "found.json")
    P.save(tmp_path / "P.json")
    assert load(tmp_path / "found.json") == pickle.loads(pickle.dumps(found)) == found
    assert getattr(load(tmp_path / "P.json"), name) == found


@pytest.mark.parametrize("d", [2, 3, 8])
def test_the_ball_in_a_regular_simplex(d):
    center, radius = Polyhedron(vertices=np.eye(d, dtype=int)).relative_chebyshev_ball
    assert sum(center) == 1
    assert center == pytest.approx([1 / d] * d, rel=1e-11)
    assert 1 - Fraction(2, 10**12) < radius**2 * d * (d - 1) <= 1


def test_a_rotation_keeps_the_ball():
    P, rotation = cloud(9, 2), [["3/5", 0], ["4/5", 0], [0, 1]]
    assert P.relative_chebyshev_ball == P.chebyshev_ball
    ball = P.affine_image(rotation, [1, 2, 3]).approx.relative_chebyshev_ball
    assert ball.radius == pytest.approx(float(P.chebyshev_ball.radius), rel=1e-11)
    slanted = Polyhedron(vertices=[[0, 0], [1, sympy.sqrt(2)]])
    assert float(slanted.relative_chebyshev_ball.radius) == pytest.approx(math.sqrt(3) / 2, rel=1e-11)
    for Q in Polyhedron("x >= 0", "y == 1"), Polyhedron("x >= 1", "x <= 0"):
        with pytest.raises(UndefinedError):
            _ = Q.relative_chebyshev_ball
