"""The direct way and the floats that rest on it give what the general conversions and exact measures give."""

from fractions import Fraction

import numpy as np
import pytest

from polyshell import Polyhedron, PolyshellError, prefer
from polyshell.exact.rounding import nearest_float

COUNTS = "n_vertices n_rays n_lines n_facets dim is_empty is_bounded is_full_dimensional"
ROWS = "vertices rays lines facets equations incidences"


def arguments_of(seed):
    """Floats, small integers or long ones; often degenerate, flat, unbounded or empty."""
    rng = np.random.default_rng(seed)
    dim = int(rng.integers(1, 6))
    count, kind = int(rng.integers(1, 4 * dim + 3)), seed // 2 % 5
    rows = rng.normal(size=(count, dim + 1)) if kind == 0 else rng.integers(-2, 3, (count, dim + 1))
    if kind == 2:
        rows = rows * 0.1
    if kind == 3:
        rows = rows.astype(object) @ (rng.integers(-9, 9, (dim + 1, dim + 1)).astype(object) ** 31)
    if kind == 4:
        rows = rows @ np.linalg.qr(rng.normal(size=(dim + 1, dim + 1)))[0]
    if rng.random() < 0.2:
        rows[:, -1] = rows[:, 1] if dim > 1 else 0
    cut = int(rng.integers(0, 3)) if rng.random() < 0.3 and count > 2 else 0
    if seed % 2:
        far = {"rays" if rng.random() < 0.6 else "lines": rows[:cut, 1:]}
        return {"vertices": rows[cut:, 1:], **far}
    if rng.random() < 0.8:
        rows[:, 0] = abs(rows[:, 0])
    bounds = (-1, 1) if rng.random() < 0.5 else (None, None)
    return {"inequalities": rows[cut:], "equations": rows[:cut], "bounds": bounds}


def outcome(holder, name):
    try:
        return getattr(holder, name)
    except PolyshellError as error:
        return type(error)


@pytest.mark.parametrize("seeds", [range(30), pytest.param(range(30, 200), marks=pytest.mark.slow)], ids=str)
def test_the_direct_way_agrees_with_the_general_methods(seeds):
    direct = 0
    for seed in seeds:
        P, Q = (Polyhedron(**arguments_of(seed)) for _ in range(2))
        with prefer("double_description"):
            expected = {name: getattr(Q, name) for name in f"{ROWS} {COUNTS}".split()}
        assert all(step.algorithm != "direct" for step in Q.history)
        with prefer("direct"):
            P._get("v_enumeration" if seed % 2 else "h_enumeration")
        direct += any(step.algorithm == "direct" and step.gives for step in P.history)
        assert np.array_equal(P.approx.vertices, np.asarray(Q.vertices, float)), seed
        for name in ("volume", "relative_volume") if seed % 10 < 6 or P.dim < 4 else ():
            assert getattr(P.approx, name) == nearest_float(getattr(Q, name)), seed
        if P.is_bounded and 0 <= P.dim < 5:
            assert P.approx.centroid.tolist() == list(map(nearest_float, Q.centroid)), seed
        assert {name: getattr(P, name) for name in expected} == expected, seed
    assert direct > 0.8 * len(seeds)


def test_the_kernels_as_plain_python_and_as_machine_code(both_modes):
    from polyshell.algorithms.hull.direct import direct
    from polyshell.algorithms.measures.nearest import surface_area, volume_and_centroid
    from polyshell.algorithms.measures.outline import Outline
    from polyshell.exact.words import to_words

    pyramid = np.array([[1, 0, 0, 0], [2, 1, 1, 1], [1, 6, 0, 0], [1, 0, 6, 0], [1, 6, 6, 0], [1, 3, 3, 4]])
    found, census = direct(pyramid)
    assert sorted(found.used) == [0, 2, 3, 4, 5] and sorted(found.tight.sizes) == [3, 3, 3, 3, 4]
    assert (census.n_facets, census.codimension) == (5, 0)
    outline = Outline(to_words(pyramid[found.used]), found.tight.transposed, 3, True)
    volume, centroid = volume_and_centroid(outline)
    assert (volume, centroid.tolist(), surface_area(outline)) == (48, [3, 3, 1], 96)


@pytest.mark.parametrize("size", [1e-200, 1e-30, 1e-9, 1, 1e40, 1e200])
def test_a_small_body_far_from_the_origin_keeps_its_digits(size):
    points = np.random.default_rng(0).integers(-99, 99, (12, 3)).astype(object) * Fraction(size) + 1
    P, Q = Polyhedron(vertices=points), Polyhedron(vertices=points)
    assert P.approx.volume == nearest_float(Q.volume)
    assert P.approx.centroid.tolist() == list(map(nearest_float, Q.centroid))


def test_a_tie_between_two_floats_is_left_to_exact_numbers():
    P = Polyhedron(A=[[1, 0], [-1, 0], [1, 1], [1, -1]], b=[2**53 + 1, 0, 2**54, 2**54])
    assert P.approx.vertices.tolist() == [[float(x) for x in row] for row in P.vertices]


def test_surface_area_in_floats_is_the_exact_one_rounded():
    for seed in range(6):
        points = np.random.default_rng(seed).integers(0, 4, (9, 2 + seed % 3))
        P = Polyhedron(vertices=points)
        assert P.approx.surface_area == nearest_float(Polyhedron(vertices=points).surface_area)
        assert "surface_area" not in P.known


def test_numbers_too_long_for_one_call_go_to_another_method():
    P = Polyhedron(vertices=[[0, 0], [10**4000, 1], [1, 10**4000], [1, 1]])
    assert P.n_vertices == 3 and not any(step.algorithm == "direct" and step.gives for step in P.history)


def test_a_root_of_a_number_beyond_all_floats():
    P = Polyhedron(vertices=[[0, 0], [3**400 + 1, 7**300]])
    assert float(P.relative_volume) == pytest.approx(7.0**300) == P.approx.relative_volume
