"""Samples and estimates of volumes, against exact moments and exact volumes."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy

from polyshell import (
    InputError,
    OutOfMemoryError,
    PolyhedralSet,
    Polyhedron,
    UndefinedError,
    load,
    polytopes,
    set_jobs,
)
from polyshell.algorithms.sampling import bodies, diagnostics, directions
from polyshell.cli.main import run
from polyshell.methods import sampling
from polyshell.runtime import compiled, progress
from polyshell.shell.terminal import status

BIRKHOFF_10 = 5091038988117504946842559205930853037841762820367901333706255223000


def simplex(d, matrix=None):
    """The x for which `matrix @ x` is at least 0, with a sum of at most 1."""
    rows = np.eye(d, dtype=int) if matrix is None else matrix
    return Polyhedron(A=np.vstack([-rows, rows.sum(axis=0)]), b=[0] * d + [1])


def assert_mean(values, truth):
    """Five standard errors, at an effective size of a half."""
    assert (
        np.abs(values.mean(axis=0) - truth) <= 5 * values.std(axis=0) / math.sqrt(len(values) / 2) + 1e-12
    ).all()


def integers(*shape):
    return np.random.default_rng(3).integers(-9, 10, shape)


SHAPES = {
    "rows": lambda: Polyhedron(A=integers(14, 4), b=[5] * 14) & polytopes.cube(4),
    "points": lambda: Polyhedron(vertices=integers(12, 4)),
    "floats": lambda: Polyhedron(vertices=np.random.default_rng(1).normal(size=(9, 3))),
    "hidden equation": lambda: Polyhedron(
        "x + y + z + w <= 2", "x + y + z + w >= 2", "0 <= x <= 1", "y >= 0", "z >= 0", "w >= 0"
    ),
    "sum": lambda: polytopes.simplex(3) + polytopes.cross_polytope(3),
    "projection": lambda: simplex(7).affine_image(integers(3, 7)),
    "flat image": lambda: polytopes.cube(4).affine_image(
        [[1, 2, 0, 1], [0, 1, 1, 3], [1, 3, 1, 4]], [1, 0, 5]
    ),
    "shadow of a cone": lambda: Polyhedron(
        "0 <= a <= 2", "0 <= b", "b <= a + 1", "c >= a", "c + d >= b", variables=list("abcde")
    ).projection([0, 1]),
    "irrational": lambda: Polyhedron(vertices=[[0, 0], [sympy.sqrt(2), 0], [0, 1], [2, 2]]),
    "segment": lambda: Polyhedron(vertices=[[0, 1], [3, 5]]),
}


@pytest.fixture(params=["triangulation", "rows", "unlisted"])
def route(request, monkeypatch):
    """Small polytopes take the routes of large ones."""
    if request.param != "triangulation":
        monkeypatch.setattr(sampling, "_FEW_SIMPLICES", 0)
    if request.param == "unlisted":
        monkeypatch.setattr(sampling, "_FEW_FACETS", 0)
        monkeypatch.setattr(directions, "_SPARSE_FROM_ENTRIES", 0)
        monkeypatch.setattr(directions, "_SPARSE_SHARE", 2)
        monkeypatch.setattr(sampling, "_LISTED_DIMENSIONS", 0)


@pytest.mark.parametrize("name", SHAPES)
def test_points_are_uniform_and_volumes_right(name, route):
    P = SHAPES[name]()
    points, estimate = P.sample(4000, seed=1), P.estimate_volume(0.05, seed=1, relative=True)
    assert points.shape == (4000, P.ambient_dim)
    assert P.contains(points[:300], tolerance=1e-9).all()
    assert_mean(points, P.approx.centroid)
    normal = np.arange(1, P.ambient_dim + 1) ** 2
    level = Fraction(np.quantile(points @ normal, 0.2)).limit_denominator(100)
    part = P & Polyhedron(A=[normal], b=[level])
    assert_mean(points @ normal <= float(level), part.approx.relative_volume / P.approx.relative_volume)
    assert estimate.low <= P.approx.relative_volume <= estimate.high


def test_moments_of_a_simplex():
    found = simplex(20).sample(4000, seed=2, diagnostics=True)
    assert found.effective_size >= 2000
    assert found.r_hat < 1.02
    for power in (1, 2, 3):
        assert_mean(found.points**power, 1 / math.comb(20 + power, power))


@pytest.mark.parametrize("stretch", [10**8, 10**40])
def test_a_thin_slanted_simplex(stretch):
    matrix = integers(12, 12).astype(object) * np.array([[stretch]] * 3 + [[1]] * 9, object)
    P = simplex(12, matrix)
    assert_mean(P.sample(2000, seed=1) @ matrix[3:].astype(float).T, 1 / 13)
    estimate = P.estimate_volume(0.1, seed=1)
    assert (
        estimate.log_low
        < -math.log(abs(int(sympy.Matrix(matrix).det()))) - math.lgamma(13)
        < estimate.log_high
    )


@pytest.mark.parametrize("height", [1, Fraction(1, 10**20)])
def test_a_slanted_hull_of_points(height):
    matrix = np.vstack([np.eye(14, dtype=object), [[2] * 14]])
    matrix[0] = [height, *[1] * 13]
    vertices = np.array(list(polytopes.cross_polytope(14).vertices), object).dot(matrix.T)
    P = Polyhedron(vertices=vertices.tolist())
    assert_mean(np.abs(P.sample(1000, seed=1)[:, 1:14]).sum(axis=1), 13 / 15)
    estimate = P.estimate_volume(0.1, seed=1, relative=True)
    stretch = math.sqrt(sympy.Matrix(matrix.T.dot(matrix)).det())
    assert estimate.low < stretch * 2**14 / math.factorial(14) < estimate.high


def test_facets_are_not_listed():
    P = polytopes.cross_polytope(25)
    assert_mean(np.abs(P.sample(1000, seed=1)).sum(axis=1), 25 / 26)
    assert "facets" not in P.known


def test_the_walk_without_scalar_products(monkeypatch):
    monkeypatch.setattr(bodies, "_MOST_GRAM_ROWS", 0)
    assert_mean(polytopes.cube(9).sample(2000, seed=1) ** 2, 1 / 3)


@pytest.mark.parametrize("name", ["rows", "points", "sum"])
def test_a_seed_fixes_the_points(name, route):
    first = SHAPES[name]().sample(200, seed=5)
    P = SHAPES[name]()
    assert P.n_facets and P.n_vertices and P.volume
    try:
        set_jobs(1)
        assert not np.array_equal(P.sample(200, seed=6), first)
        assert np.array_equal(P.sample(200, seed=5), first)
    finally:
        set_jobs(None)


def test_plain_python_walks_the_same_path(monkeypatch):
    P = polytopes.cube(7)
    first = P.sample(4, seed=1)
    monkeypatch.setattr(compiled, "mode", "never")
    assert np.array_equal(P.sample(4, seed=1), first)


def test_single_points_of_many_seeds_are_uniform():
    P, random = simplex(12), np.random.default_rng(0)
    assert_mean(np.vstack([P.sample(1, random) for _ in range(400)]), 1 / 13)


def test_diagnostics_of_an_autoregression():
    draws = np.random.default_rng(0).normal(size=(16, 3000, 2))
    for step in range(1, 3000):
        draws[:, step, 0] += 0.6 * draws[:, step - 1, 0]
    assert diagnostics.effective_share(draws) == pytest.approx(0.4 / 1.6, rel=0.1)
    assert diagnostics.r_hat(draws) < 1.01
    draws[:8] += 2
    assert diagnostics.r_hat(draws) > 1.3


def test_sets():
    square = polytopes.cube(2)
    S = (3 * square).difference(square) | Polyhedron(vertices=[[5, 0], [9, 0]])
    points = S.sample(4000, seed=1)
    assert S.contains(points).all()
    assert_mean(points[:, 0] > 1, 12 / 32)
    assert S.estimate_volume().value == pytest.approx(32)
    segments = PolyhedralSet(Polyhedron(vertices=[[0, 0], [3, 4]]), Polyhedron(vertices=[[-1, 0], [-2, 0]]))
    assert_mean(segments.sample(4000, seed=1)[:, 0] < 0, 1 / 6)


def test_degenerate_input(route):
    empty, ray = Polyhedron("x >= 1", "x <= 0"), Polyhedron("x >= 1")
    point = Polyhedron("x >= 1", "y >= 2", "x + y <= 3")
    assert point.sample(2).tolist() == [[1, 2]] * 2
    assert point.sample(0).shape == (0, 2)
    assert (point.estimate_volume().value, point.estimate_volume(relative=True).value) == (0, 1)
    assert (empty.estimate_volume().high, ray.estimate_volume().low) == (0, math.inf)
    for P, cause in (empty, "empty"), (ray, "unbounded"), (10**400 * polytopes.cube(2), "floats"):
        with pytest.raises(UndefinedError, match=cause):
            P.sample(1)
    with pytest.raises(InputError, match="error must be"):
        point.estimate_volume(0)


def test_a_volume_beyond_floats():
    estimate = (10**50 * polytopes.cube(8)).estimate_volume(0.2, seed=1)
    assert estimate.value == math.inf
    assert estimate.log_low < 8 * math.log(2e50) < estimate.log_high
    assert "e+402" in repr(estimate)


def test_a_long_or_refused_volume_mentions_the_estimate(monkeypatch):
    def refuse(*_):
        progress.running[-1].started -= 10
        assert "estimate_volume" in status(progress.running, 80)
        raise OutOfMemoryError("no room")

    for rule in Polyhedron._book.givers("shadow_volume"):
        monkeypatch.setattr(rule, "function", refuse)
    with pytest.raises(OutOfMemoryError, match=r"no room; try estimate_volume\(\)$"):
        _ = Polyhedron(vertices=integers(12, 7)).volume


def test_results_are_saved(tmp_path):
    P = polytopes.cube(7)
    for result in P.sample(3, diagnostics=True), P.estimate_volume(0.5), (0 * P).estimate_volume():
        result.save(tmp_path / "result.json")
        assert load(tmp_path / "result.json") == result == pickle.loads(pickle.dumps(result))
    with pytest.raises(AttributeError, match="did you mean value"):
        _ = result.valeu


def test_the_command(tmp_path, capfd):
    P = Polyhedron("0 <= rate <= 1", "0 <= mass <= rate")
    P.save(path := str(tmp_path / "model.json"))
    assert run(["sample", path, "-n", "5", "--seed", "0"]) == 0
    names, *lines = capfd.readouterr().out.splitlines()
    assert tuple(names.split(",")) == P.variables
    assert np.array_equal(np.loadtxt(lines, delimiter=","), P.sample(5, seed=0))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("P", "truth"),
    [(simplex(12), 1 / math.factorial(12)), (polytopes.cube(10), 2**10)],
    ids=["simplex", "cube"],
)
def test_the_interval_covers_the_truth(P, truth):
    estimates = [P.estimate_volume(0.05, seed) for seed in range(200)]
    # At a true coverage of 99%, more than 6 misses have a chance of 0.4%.
    assert sum(not estimate.low <= truth <= estimate.high for estimate in estimates) <= 6
    assert_mean(np.array([estimate.value for estimate in estimates]), truth)


@pytest.mark.slow
def test_large_volumes():
    cube = polytopes.cube(100).estimate_volume(0.1, seed=1)
    assert cube.low < 2**100 < cube.high
    # The lattice of the affine hull has the determinant n^(n - 1).
    birkhoff = polytopes.Birkhoff_polytope(10).estimate_volume(0.1, seed=1, relative=True)
    assert birkhoff.low < BIRKHOFF_10 * 10**9 / math.factorial(81) < birkhoff.high
