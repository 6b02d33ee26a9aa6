"""Signed decomposition and the descent through classes of faces, against published values and each other."""

import math
import pickle
import random
from fractions import Fraction
from itertools import combinations, permutations, product

import numpy as np
import pytest

from polyshell import Polyhedron, UndefinedError, polytopes
from polyshell.algorithms.measures import face_classes, isomorphic_descent, signed_decomposition
from polyshell.algorithms.pivoting import tasks
from polyshell.runtime import parallel
from polyshell.runtime.progress import activity

METHODS = ("signed_decomposition", "isomorphic_descent")


def birkhoff(n):
    vertices = [[int(p[i] == j) for i in range(n) for j in range(n)] for p in permutations(range(n))]
    random.Random(n).shuffle(vertices)
    return Polyhedron(vertices=vertices)


def cut_simplex(rows):
    dim = len(rows[0])
    orthant = np.eye(dim, dtype=int).tolist()
    return Polyhedron(inequalities=[[0, *row] for row in rows + orthant], equations=[[-1] + [1] * dim])


def condorcet_winner(n):
    orders = list(permutations(range(n)))
    return cut_simplex([[1 if p.index(0) < p.index(k) else -1 for p in orders] for k in range(1, n)])


def samples():
    rng = random.Random(1)
    for dim in (1, 2, 3, 4, 4):
        yield Polyhedron(vertices=[[rng.randint(0, 2) for _ in range(dim)] for _ in range(dim + 5)])
        yield cut_simplex([[2, *(rng.randint(-3, 3) for _ in range(dim + 1))] for _ in range(3)])
    # Redundant and repeated rows, a hidden equation, and a lattice that is not that of the shadow.
    box = [[2, *(s * (i == j) for j in range(4))] for i in range(4) for s in (1, -1)]
    yield Polyhedron(inequalities=[*box, *box, [8, 1, 1, 1, 1], [1, 2, 3, 0, 5], [-1, -2, -3, 0, -5]])
    # The facets are all combinatorial cubes, and no two are isomorphic.
    yield Polyhedron(
        inequalities=[[9, 1, 0, 0], [9, 0, 1, 0], [9, 0, 0, 1], [9, -5, 1, 0], [9, 1, -4, 1], [9, 0, 1, -7]]
    )
    yield Polyhedron(vertices=[[Fraction(1, 2), 3]])
    yield Polyhedron(inequalities=[[-1, 1, 0], [0, -1, 0]])


@pytest.mark.parametrize("method", METHODS)
def test_they_agree_with_the_triangulation(method, both_modes):
    for P in samples():
        assert P.compute("normalized_volume", method) == P.compute("normalized_volume", "triangulation")


@pytest.mark.parametrize("method", METHODS)
def test_known_values(method):
    hypersimplex = Polyhedron(vertices=[[int(i in c) for i in range(7)] for c in combinations(range(7), 3)])
    cube = Polyhedron(vertices=list(product((0, 3), repeat=5)))
    volumes = [
        P.compute("normalized_volume", method) for P in (birkhoff(4), hypersimplex, cube, condorcet_winner(3))
    ]
    assert volumes == [352, 302, 3**5 * math.factorial(5), Fraction(5, 16)]


@pytest.mark.parametrize("method", METHODS)
def test_long_and_irrational_numbers_are_declined(method):
    for P in (Polyhedron(vertices=[[0, 0], [10**30, 1], [1, 10**30], [0, 1]]), polytopes.dodecahedron()):
        with pytest.raises(UndefinedError, match=f"{method} needs short rational"):
            Polyhedron(inequalities=list(P.facets)).compute("volume", method)


def test_a_poor_form_and_too_few_primes_cost_only_time(monkeypatch):
    attempts, attempt = [], signed_decomposition._attempt
    monkeypatch.setattr(signed_decomposition, "_attempt", lambda *a: attempts.append(a[1]) or attempt(*a))
    monkeypatch.setattr(signed_decomposition, "_FIRST_PRIMES", 1)
    monkeypatch.setattr(signed_decomposition, "_FORM_BITS", 2)
    P = Polyhedron(A=[[101, 103, 107], [1009, -13, 17]], b=[10007, 20011], bounds=(0, None))
    assert P.compute("volume", METHODS[0]) == P.compute("volume", "triangulation")
    assert attempts[-1] > 1
    attempts.clear()
    assert birkhoff(3).compute("normalized_volume", METHODS[0]) == 3
    assert len(attempts) > 1


def test_faces_with_equal_hashes_are_still_compared(monkeypatch):
    number = face_classes.FaceClasses.number
    monkeypatch.setattr(
        face_classes.FaceClasses,
        "number",
        lambda self, records, lengths, keys: number(self, records, lengths, 0 * keys),
    )
    for P in (birkhoff(4), *samples()):
        assert P.compute("normalized_volume", METHODS[1]) == P.compute("normalized_volume", "descent")


@pytest.mark.parametrize("method", METHODS)
def test_tasks_are_plain_data_in_any_order(method, monkeypatch):
    def elsewhere(step, shared, backlog):
        while backlog := list(backlog):
            task = backlog.pop(len(backlog) // 2)
            work, *arguments = pickle.loads(pickle.dumps((step, shared, task)))
            result, rest = pickle.loads(pickle.dumps(work(*arguments)))
            backlog += rest
            steps.append(task)
            yield result

    P, steps = birkhoff(4), []
    assert len(P.incidences) == 16
    monkeypatch.setattr(parallel, "explorer", elsewhere)
    monkeypatch.setattr(isomorphic_descent, "_TASK_STEPS", 5000)
    monkeypatch.setattr(tasks, "_MOST_WORK", 5000)
    assert P.compute("normalized_volume", method) == 352
    assert len(steps) > 10


def test_the_progress_of_the_descent_only_rises():
    P, seen = birkhoff(4), []
    points, facets = (
        np.array(rows._matrix[:, [0, 1, 2, 3, 5, 6, 7, 9, 10, 11]]) for rows in (P.vertices, P.facets)
    )
    with activity("descent", lambda running: seen.append(running.done or 0)):
        assert isomorphic_descent.by_isomorphic_descent(points, facets, P.incidences._family) == 352
    assert seen == sorted(seen) and seen[-1] > 0


@pytest.mark.slow
def test_the_planner_picks_them():
    for P, volume, method in (
        (condorcet_winner(4), Fraction(1717, 8192), METHODS[0]),
        (birkhoff(6), 14666561365176, METHODS[1]),
    ):
        assert P.normalized_volume == volume
        assert method in [step.algorithm for step in P.history]


@pytest.mark.slow
def test_they_run_on_a_cluster():
    from tests.runtime.test_cluster import local_cluster

    P = birkhoff(4)
    assert len(P.incidences) == 16
    with local_cluster(2, processes=False) as client:
        for method in METHODS:
            before = client.cluster.scheduler.n_tasks
            assert P.compute("normalized_volume", method) == 352
            assert client.cluster.scheduler.n_tasks > before
