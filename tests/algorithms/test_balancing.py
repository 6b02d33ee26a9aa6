"""The lengths that floats find for rays: the bound on their error, and cones that are built to fool it."""

from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
import sympy
from hypothesis import example, given, settings
from hypothesis import strategies as st

from polyshell import Polyhedron, polytopes
from polyshell.algorithms.symmetry import balancing
from polyshell.algorithms.symmetry.configuration import Configuration

HEXAGON = [[1, 1, 0], [1, 0, 1], [1, -1, 1], [1, -1, 0], [1, 0, -1], [1, 1, -1]]
CUBE = [[1, x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)]
PAIRS = [[int(i in pair) for i in range(5)] for pair in combinations(range(5), 2)]
CUTS = [[(cut >> i ^ cut >> j) & 1 for i, j in combinations(range(5), 2)] for cut in range(1, 16)]


def checked_order(rays):
    """The order of a cone's group, for which the graphs of both sides must agree with the exact route."""
    P = Polyhedron(rays=rays)
    generators, facets = P._get("generator_side"), P._get("facet_side")
    orders = {P.n_automorphisms, Polyhedron(inequalities=list(P.facets)).n_automorphisms}
    for side, other in ((generators, facets), (facets, generators)):
        exact, found = side.group_with(other.rows), side.group()
        assert found is None or (found.order, found.labels.tolist()) == (exact.order, exact.labels.tolist())
        orders.add(exact.order)
    assert len(orders) == 1
    return orders.pop()


@pytest.mark.parametrize("bits", [12, 20, 26, 32, 40, 52, 53, 200])
def test_a_nudged_ray_keeps_just_the_exact_symmetries(bits):
    nudge = Fraction(1, 2**bits)
    assert checked_order([[1, 1 + nudge, 0], *HEXAGON[1:]]) == 2
    assert checked_order([[1, 1 + nudge, 0], [1, 0, 1 + 3 * nudge], *HEXAGON[2:]]) == 1
    assert checked_order([*CUBE[:-1], [1 - nudge, 1, 1, 1]]) == 6


@pytest.mark.parametrize("scale", [10**2, 10**4, 10**6, 2**53 + 1, 10**120, 10**400], ids=int.bit_length)
@pytest.mark.parametrize("rays, order", [(HEXAGON, 12), (CUBE, 48), (PAIRS, 120)])
def test_badly_scaled_rays(rays, order, scale):
    """After this linear map, the shortest integer vectors on the rays differ in length by the scale."""
    stretched = [[sum(ray), *(scale * x + ray[-1] for x in ray[1:-1]), scale * ray[-1]] for ray in rays]
    assert checked_order(stretched) == order
    assert checked_order([[scale * x for x in ray[:-1]] + ray[-1:] for ray in rays]) == order


@pytest.mark.parametrize("bits", [4, 10, 16, 24, 60])
def test_cones_that_nearly_split_into_summands(bits):
    """The curvature is tiny here, so that a small gradient says little about the lengths."""
    square, link = [[1, 1, 0], [1, 0, 1], [1, -1, 0], [1, 0, -1]], Fraction(1, 2**bits)
    halves = [[*ray, link * k, 0, 0] for k, ray in zip([1, 0, 1, 0], square, strict=True)]
    assert checked_order(halves + [ray[3:] + ray[:3] for ray in halves]) >= 32


def test_irrational_rays_that_are_nearly_symmetric():
    rays = [[1, *vertex] for vertex in polytopes.regular_polygon(5).vertices]
    assert checked_order(rays) == 10
    assert checked_order([[1 - Fraction(1, 2**60), *rays[0][1:]], *rays[1:]]) == 2


@settings(max_examples=15)
@example({0, 2, 3, 4, 5, 6, 7}, 57)  # Floats take many of its facets for copies of each other.
@given(st.sets(st.integers(0, 9), min_size=6), st.integers(0, 70))
def test_cones_with_symmetric_nudges(chosen, bits):
    assert checked_order(
        [[x + Fraction(k in chosen, 2**bits + 9) for x in ray] for k, ray in enumerate(PAIRS)]
    )


@pytest.mark.parametrize("rays", [HEXAGON, CUBE, PAIRS])
@pytest.mark.parametrize("offset", [0, 1e-13, 1e-10, 1e-8, 1e-3])
def test_the_bound_holds_for_any_proposal(rays, offset):
    """The groups are transitive on these very vectors, which therefore are balanced."""
    exact, random = sympy.Matrix(rays), np.random.default_rng(0)
    truth = np.array(exact * (exact.T * exact).inv() * exact.T, float)
    for stretching, skewing in ((offset, 0), (0, offset)):
        rows = np.array(rays) * (1 + stretching * random.uniform(-1, 1, (len(rays), 1)))
        whitening = np.linalg.inv(np.linalg.qr(rows)[1])
        found = balancing._certified(rows, whitening * (1 + skewing * random.uniform(-1, 1, whitening.shape)))
        if offset > 1e-6:
            assert found is None
        elif offset < 1e-9 or found is not None:
            assert np.abs(found[0] - truth).max() <= found[1]


def test_a_wrong_eigenvalue_proves_nothing(monkeypatch):
    hessian = np.array([[2.0, 1.0], [1.0, 2.0]])
    assert 0.8 < balancing._least_curvature(hessian) <= 1
    monkeypatch.setattr(np.linalg, "eigvalsh", lambda _: [1.5])
    assert balancing._least_curvature(hessian) <= 1
    monkeypatch.setattr(np.linalg, "cholesky", lambda _: np.eye(2))
    assert balancing._least_curvature(hessian) <= 1


def test_the_bound_is_proved_for_the_cut_and_metric_cones():
    metric = [facet[1:] for facet in Polyhedron(rays=CUTS).facets if sum(map(abs, facet)) == 3]
    assert len(metric) == 30
    for rows in (CUTS, metric):
        vectors = Configuration(np.array(rows), np.zeros((len(rows), 1), np.int64))
        assert balancing.balanced_graph(vectors) is not None
