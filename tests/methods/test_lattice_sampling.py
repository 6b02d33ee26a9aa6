"""Random lattice points, against the lists of all of them."""

import math
from collections import Counter

import numpy as np
import pytest

from polyshell import PolyhedralSet, Polyhedron, UndefinedError, polytopes
from polyshell.methods import lattice_sampling

SHAPES = {
    "triangle": lambda: Polyhedron(vertices=[[0, 0], ["13/2", 1], [2, 5]]),
    "flat": lambda: Polyhedron("2*x + 3*y + 5*z == 30", "x >= 0", "y >= 0", "z >= 0"),
    "far": lambda: 3 * polytopes.simplex(2) + [10**30, -(10**30)],
    "set": lambda: PolyhedralSet("0 < x < 5", "0 <= y <= 3", "x != y"),
}


@pytest.mark.parametrize("tried", [None, 0, 2], ids=["listing", "halving", "rejection"])
@pytest.mark.parametrize("name", SHAPES)
def test_all_points_are_as_likely(name, tried, monkeypatch):
    if tried is not None:
        monkeypatch.setattr(lattice_sampling, "_MOST_LISTED", 2)
        monkeypatch.setattr(lattice_sampling, "_TRIED", 0)
        monkeypatch.setattr(lattice_sampling, "_TRIED_PER_DRAW", tried**8)
    S = SHAPES[name]()
    points = S.sample_lattice_points(6000, seed=1)
    counts = Counter(map(tuple, points.tolist()))
    assert set(counts) == set(S.lattice_points)
    mean = 6000 / len(counts)
    assert sum((count - mean) ** 2 / mean for count in counts.values()) < len(counts) + 5 * math.sqrt(
        2 * len(counts)
    )
    assert np.array_equal(S.sample_lattice_points(6000, seed=1), points)


@pytest.mark.slow
def test_more_points_than_can_be_listed():
    points = (10**9 * polytopes.simplex(5)).sample_lattice_points(2000, seed=1)
    assert points.min() >= 0
    assert points.sum(axis=1).max() <= 10**9
    assert points.mean(axis=0) == pytest.approx(10**9 / 6, rel=0.1)


def test_none_or_infinitely_many():
    assert polytopes.cube(2).sample_lattice_points(0).shape == (0, 2)
    for P, cause in (Polyhedron("1 <= 3*x <= 2"), "no lattice point"), (Polyhedron("x >= 0"), "infinitely"):
        with pytest.raises(UndefinedError, match=cause):
            P.sample_lattice_points(1)
