"""`snap` recovers shapes that rounding has split, and stays within its tolerance."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from polyshell import InputError, Polyhedron, polytopes
from polyshell.algorithms.noise.neighbours import first_within, near_incidences
from polyshell.exact.short import simplest_between
from polyshell.operations.snapping.closeness import ReducedPolyhedron

TOLERANCES = [1e-12, 1e-7, 1e-3]
PENTAGON = [[0, 0, 0], [2, 0, 0], [3, 1, 0], [1, 3, 0], [-1, 1, 0]]


def rotation(dim, seed):
    return np.linalg.qr(np.random.default_rng(seed).normal(size=(dim, dim)))[0]


def turned(P, side, seed):
    R = rotation(P.ambient_dim, seed)
    if side == "V":
        vertices, rays, lines = (np.asarray(rows, float) @ R.T for rows in (P.vertices, P.rays, P.lines))
        return Polyhedron(vertices=vertices + R[0], rays=rays, lines=lines)
    A, b, A_eq, b_eq = P.as_arrays()
    return Polyhedron(A=A @ R.T, b=b + A @ R.T @ R[0], A_eq=A_eq @ R.T, b_eq=b_eq + A_eq @ R.T @ R[0])


def contact_cone(seed, length, width, friction):
    R, signs = rotation(3, seed), [(1, 1), (1, -1), (-1, 1), (-1, -1)]
    corners = [R @ (s * length, t * width, 0) for s, t in signs]
    forces = [R @ (s * friction, t * friction, 1) for s, t in signs]
    return Polyhedron(rays=[[*f, *np.cross(p, f)] for p in corners for f in forces])


def counts(P):
    return P.dim, P.n_facets, P.n_vertices, P.n_rays, P.n_lines


def digits(P):
    """Those of the longest integer on the side with the shorter ones."""
    sides = (P.facets, P.equations), (P.vertices, P.rays, P.lines)
    return min(max(len(str(abs(x))) for rows in side for x in rows._matrix.flat) for side in sides)


def assert_close(P, Q, tolerance):
    for first, second in ((P, Q), (Q, P)):
        for x in first.vertices:
            scale = 1 if P.is_bounded else max(1, sum(a * a for a in x))
            gap = sum((a - b) ** 2 for a, b in zip(x, second.nearest_point(x), strict=True))
            assert gap <= scale * Fraction(str(tolerance)) ** 2


SHAPES = {
    "cube": lambda: polytopes.cube(3),
    "4-cube": lambda: polytopes.cube(4),
    "cross": lambda: polytopes.cross_polytope(3),
    "cuboctahedron": lambda: polytopes.cube(3).truncation("1/2"),
    "pyramid": lambda: Polyhedron(vertices=[*PENTAGON, [1, 1, 1]]),
    "flat": lambda: polytopes.permutahedron(4),
    "point": lambda: Polyhedron(vertices=[[1, 2, 3]]),
    "cone": lambda: Polyhedron(
        rays=polytopes.cube(3).vertices[:, :] @ np.eye(3, 4, dtype=int) + [0, 0, 0, 1]
    ),
    "bowl": lambda: Polyhedron(vertices=PENTAGON, rays=[[1, 0, 1], [0, 1, 1], [-1, -1, 1]]),
    "cylinder": lambda: polytopes.cube(3) * Polyhedron(lines=[[1]]),
    "plane": lambda: Polyhedron(vertices=[[0, 0, 1]], lines=[[1, 0, 0], [0, 1, 0]]),
}


@pytest.mark.parametrize("side", "HV")
@pytest.mark.parametrize("name", SHAPES)
def test_a_turned_shape_comes_back(name, side):
    shape = SHAPES[name]()
    for seed, tolerance in enumerate(TOLERANCES[side == "H" :: 2]):
        P = turned(shape, side, seed)
        Q = P.snap(tolerance)
        assert counts(Q) == counts(shape) and digits(Q) <= 3 * (3 - math.log10(tolerance))
        assert_close(P, Q, tolerance)


@pytest.mark.parametrize("tolerance", TOLERANCES)
def test_a_contact_cone(tolerance):
    seed = TOLERANCES.index(tolerance)
    for sizes in [(0.1, 0.05, 0.7), np.random.default_rng(seed).uniform(0.1, 0.9, 3)]:
        P = contact_cone(seed, *sizes)
        assert P.n_facets > 50 and counts(P.snap(tolerance)) == (6, 16, 1, 16, 0)


@pytest.mark.parametrize(("dim", "tolerance"), list(zip([3, 4, 5], TOLERANCES, strict=True)))
def test_probability_vectors(dim, tolerance):
    P = Polyhedron(vertices=np.random.default_rng(dim).dirichlet([1] * dim, 12))
    Q = P.snap(tolerance)
    assert P.dim == dim and Q.equations == [(-1, *[1] * dim)]
    assert_close(P, Q, tolerance)


def test_a_cloud_in_high_dimension_needs_no_facets():
    points = np.random.default_rng(0).dirichlet([1] * 15, 36)
    Q = Polyhedron(vertices=np.vstack([points, points[:4] + 1e-13])).snap(1e-9)
    assert (Q.dim, Q.n_vertices) == (14, 36) and "facets" not in Q.known


def test_a_noisy_equation_as_two_inequalities():
    normal = np.array([0.1, 0.2, 0.3])
    for bounds in [(-1, 1), (None, None)]:
        P = Polyhedron(A=[normal, -normal], b=[0.1 + 0.2, -0.3], bounds=bounds)
        assert P.dim == 3 and P.snap(1e-9).equations == [(-3, 1, 2, 3)]
    wedge = Polyhedron(inequalities=[[0, 1e-16, 1], [0, 1e-16, -1]])
    assert wedge.snap(1e-9) == Polyhedron(rays=[[1, 0]])
    assert Polyhedron(rays=[[1, 1e-16], [-1, 1e-16]]).snap(1e-9) == Polyhedron(inequalities=[[0, 0, 1]])


def test_noise_near_the_tolerance():
    corners = np.asarray(polytopes.cube(3).vertices, float)
    assert Polyhedron(vertices=(corners @ rotation(3, 0)).round(4)).snap(1e-3).f_vector == (8, 12, 6)
    jitter = np.random.default_rng(0).uniform(-1e-6, 1e-6, (24, 3))
    assert Polyhedron(vertices=np.tile(corners, (3, 1)) + jitter).snap(1e-4) == polytopes.cube(3)
    assert Polyhedron(bounds=[(0, 1), (0, 0.0009)]).snap(1e-3).dim == 1
    assert Polyhedron(bounds=[(0, 1), (0, 0.003)]).snap(1e-3).dim == 2


def test_numbers_stay_short_in_a_loop():
    A, P = 0.99 * rotation(3, 0), polytopes.cube(3)
    for _ in range(20):
        P = P.affine_preimage(A).snap(1e-9)
        assert P.n_facets == 6 and max(abs(x) for row in P.facets for x in row) < 10**13
    assert math.isclose(P.volume, 8 / 0.99**60, rel_tol=1e-7) and P.snap(1e-9) == P


def test_the_result_depends_on_the_point_set_alone():
    P = turned(polytopes.cube(3), "V", 4)
    others = Polyhedron(inequalities=P.facets[::-1]), Polyhedron(vertices=[*P.vertices[::-1], P.centroid])
    assert all(Q.snap(1e-9) == P.snap(1e-9) for Q in others)


def test_short_input_stays_and_names_are_kept():
    for P in [
        polytopes.cyclic(4, 7),
        polytopes.Birkhoff_polytope(3),
        Polyhedron("x >= 1/7"),
        Polyhedron("0 x <= 1"),
    ]:
        assert P.snap(1e-9) == P
    assert Polyhedron("0 <= rye <= 1e-12", "wheat >= rye").snap(1e-9).variables == ("rye", "wheat")
    assert Polyhedron("x >= 1", "x <= 0").snap(10).is_empty


def test_extreme_scales_and_number_fields():
    P = turned(polytopes.cube(2), "V", 0)
    far = P.translation([10**30, 0])
    for Q, tolerance in [
        (P * 10**400, 10**391),
        (P / 10**400, "1e-409"),
        (far, 1e-9),
        (P, 1e-40),
    ]:
        snapped = Q.snap(tolerance)
        assert snapped.n_vertices == 4
        assert_close(Q, snapped, tolerance)
    assert P.snap(100).dim == 0
    snapped = polytopes.dodecahedron().snap(1e-6)
    assert snapped.f_vector == (20, 30, 12) and digits(snapped) < 10


coordinates = st.sampled_from([0, 1, -1, 0.5, 1e-7, -1e-4, 1 + 1e-5, 1 / 3, 1e3])
points = st.lists(coordinates, min_size=3, max_size=3)


@settings(max_examples=25)
@given(st.lists(points, min_size=1, max_size=5), st.lists(points, max_size=2), st.sampled_from([1e-6, 1e-3]))
def test_any_result_is_within_the_tolerance(vertices, rays, tolerance):
    P = Polyhedron(vertices=vertices, rays=rays)
    assert_close(P, P.snap(tolerance), tolerance)


def test_close_generators_are_not_enough():
    wide = ReducedPolyhedron(Polyhedron(rays=[[1, 1e-16], [-1, 1e-16]]))
    assert not wide.is_close_to(Polyhedron(lines=[[1, 0]]), Fraction(1, 1000))
    assert wide.is_close_to(Polyhedron(inequalities=[[0, 0, 1]]), Fraction(1, 10**12))


@given(st.fractions(-3, 3, max_denominator=40), st.fractions(0, 1, max_denominator=40))
def test_the_simplest_fraction(low, length):
    found = simplest_between(low, low + length)
    assert low <= found <= low + length
    assert all(math.ceil(low * q) > (low + length) * q for q in range(1, found.denominator))


@pytest.mark.parametrize("tolerance", [0, -1, math.inf, None, "wide"])
def test_bad_tolerances(tolerance):
    with pytest.raises(InputError, match="tolerance"):
        polytopes.cube(2).snap(tolerance)


def two_feet():
    signs = [(1, 1), (1, -1), (-1, 1), (-1, -1)]
    rays = []
    for place, angles in [([0, 0.1, 0], [0.1, 0.2, 0.3]), ([0.3, -0.1, 0.1], [-0.2, 0.1, 0])]:
        turn = Rotation.from_euler("xyz", angles).as_matrix()
        for (u, v), (a, b) in itertools.product(signs, signs):
            force = turn @ (0.5 * a, 0.5 * b, 1)
            rays.append([*force, *np.cross(place + turn @ (0.11 * u, 0.05 * v, 0), force)])
    return Polyhedron(rays=rays)


@pytest.mark.slow
def test_the_contact_cone_of_two_feet_has_the_facets_that_qhull_finds():
    assert two_feet().snap(1e-9).n_facets == 141
    assert two_feet().snap(1e-9, few="vertices").n_rays == two_feet().n_rays


@pytest.mark.parametrize("side", "HV")
@pytest.mark.parametrize("seed", [0, *(pytest.param(k, marks=pytest.mark.slow) for k in (1, 2, 3))])
def test_a_turned_shape_without_a_pattern_keeps_the_side_that_is_asked_for(seed, side):
    rng = np.random.default_rng(seed)
    first, second = (Polyhedron(vertices=rng.integers(-999, 999, (5, 4))) for _ in range(2))
    shape = first + second
    P = turned(shape, side, seed)
    assert P.snap(1e-7).n_facets == shape.n_facets
    assert P.snap(1e-7, few="vertices").n_vertices == shape.n_vertices


@pytest.mark.parametrize("dim", [2, 3, 5])
def test_near_incidences_are_those_of_all_pairs(dim):
    points = np.random.default_rng(dim).normal(size=(900, dim))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    rows, others = np.insert(-points[:500], 0, 1, axis=1), np.insert(points, 0, 1, axis=1)
    expected = [np.flatnonzero(np.abs(values) <= 0.01).tolist() for values in rows @ others.T]
    assert near_incidences(rows, others, 0.01).tolist() == expected
    is_near = np.linalg.norm(points[:200, None] - points[200:], axis=2) <= 0.2
    assert (
        first_within(points[:200], points[200:], 0.2) == np.where(is_near.any(1), is_near.argmax(1), -1)
    ).all()
