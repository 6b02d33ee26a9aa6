"""Threads that share polyhedra get the answers that one thread gets."""

import pickle
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from polyshell import Polyhedron

QUESTIONS = [
    lambda P: P.maximize([1, 3, -2]).point,
    lambda P: P.minimize([2, 0, 1]).value,
    lambda P: [[k, 1, 0] in P for k in range(-9, 9, 3)],
    lambda P: P.f_vector,
    lambda P: P.volume,
    lambda P: P.bounding_box,
    lambda P: list(P.facets),
    lambda P: P.n_lattice_points,
    lambda P: P.nearest_point([20, 1, 2]),
    lambda P: [face.vertex_indices for face in P.faces(1)],
    lambda P: (P + P).n_vertices,
    lambda P: pickle.loads(pickle.dumps(P)).n_vertices,
    lambda P: P.explain("centroid").partition(":")[0],
]


@pytest.fixture
def _short_switches():
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(before)


def made(seed):
    rows = np.random.default_rng(seed).integers(-9, 9, (10, 3))
    return Polyhedron(vertices=rows) if seed % 2 else Polyhedron(A=rows, b=[20] * 10, bounds=(-5, 5))


@pytest.mark.usefixtures("_short_switches")
@pytest.mark.parametrize("count", [8, pytest.param(80, marks=pytest.mark.slow)])
def test_threads_share_a_polyhedron(count):
    with ThreadPoolExecutor(6) as pool:
        for seed in range(count):
            shared, order = made(seed), np.random.default_rng(seed).permutation(2 * len(QUESTIONS)) // 2
            answers = [pool.submit(QUESTIONS[k], shared) for k in order]
            answers = [answer.result() for answer in answers]
            alone = made(seed)
            assert answers == [QUESTIONS[k](alone) for k in order]
