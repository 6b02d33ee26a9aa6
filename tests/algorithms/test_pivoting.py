"""The pivoting searches in every width of integer, and in tasks and slices of every size."""

import math
import random
from itertools import product

import numpy as np
import pytest

from polyshell import Arrangement, Polyhedron, polytopes
from polyshell.algorithms.pivoting import facet_search, primal_dual, reverse_search, tasks, workspace
from polyshell.algorithms.pivoting.estimates import count_bases
from polyshell.algorithms.pivoting.reverse_search import batches, vertex_tree
from polyshell.exact.description import Description
from polyshell.runtime import compiled, driver
from tests.algorithms.test_methods_agree import METHODS
from tests.reference import brute_force_rays


def in_modes(*modes):
    """Each search takes many seconds to compile for long integers, so the quick tests compile only one."""
    return [
        pytest.param(
            name, options, mode, marks=[pytest.mark.slow] * (mode == "always" and name != "reverse_search")
        )
        for name, options in METHODS
        if name in ("reverse_search", "primal_dual", "facet_search")
        for mode in modes
    ]


def sheared_grid(seed, bits):
    """Degenerate points under a map with long entries, many of them even."""
    rng = random.Random(seed)
    points = rng.sample(list(product(range(3), repeat=3)), 9)
    matrix = [
        [(rng.getrandbits(bits) - 2 ** (bits - 1)) << rng.choice([0, 0, bits]) for _ in "xyz1"] for _ in "xyz"
    ]
    return [[sum(a * x for a, x in zip(row, [*point, 1], strict=True)) for row in matrix] for point in points]


def moment_curve(count, dim, step):
    """Its minors grow on the way, so that a search overflows more than once."""
    return [[(step**t) ** k for k in range(1, dim + 1)] for t in range(count)]


WIDE = [
    *(sheared_grid(bits, bits) for bits in (5, 6, 10, 21, 33, 64, 300)),
    moment_curve(8, 3, 3),
    moment_curve(7, 4, 60),
]


@pytest.mark.parametrize(("algorithm", "options", "mode"), in_modes("never", "always"), ids=str)
def test_long_integers_against_brute_force(algorithm, options, mode, monkeypatch):
    monkeypatch.setattr(compiled, "mode", mode)
    for points in WIDE:
        found = Polyhedron(vertices=points).compute("facets", algorithm=algorithm, **options)
        assert set(found) == brute_force_rays([[1, *point] for point in points])


@pytest.mark.parametrize("algorithm", ["reverse_search", "primal_dual", "facet_search"])
def test_long_integers_in_words_before_machine_code_is_loaded(algorithm, monkeypatch):
    monkeypatch.setattr(compiled, "mode", "never")
    monkeypatch.setattr(workspace, "prefers_words", lambda: True)
    points = [[t, t**2, t**3 * 10**30] for t in range(6)]
    found = Polyhedron(vertices=points).compute("facets", algorithm=algorithm)
    assert set(found) == brute_force_rays([[1, *point] for point in points])


@pytest.mark.parametrize("algorithm", ["reverse_search", "primal_dual", "facet_search"])
def test_plain_and_compiled_slices_may_alternate(algorithm, monkeypatch):
    """The table starts in int64 and outgrows it, so its form changes in mid-run as well."""
    rng, select = random.Random(0), compiled.Kernel.select
    monkeypatch.setattr(compiled, "mode", "always")
    monkeypatch.setattr(driver, "_MOST", 1)
    monkeypatch.setattr(
        compiled.Kernel, "select", lambda kernel, *args: rng.choice([kernel.plain, select(kernel, *args)])
    )
    for size in (30, 2000, 10**9):
        points = [[rng.randint(-size, size) for _ in range(3)] for _ in range(7)]
        found = Polyhedron(vertices=points).compute("facets", algorithm=algorithm)
        assert set(found) == brute_force_rays([[1, *point] for point in points])


@pytest.mark.parametrize(("algorithm", "options", "mode"), in_modes("always"), ids=str)
def test_the_smallest_tasks_and_slices(algorithm, options, mode, monkeypatch):
    monkeypatch.setattr(compiled, "mode", mode)
    monkeypatch.setattr(driver, "_MOST", 1)
    monkeypatch.setattr(tasks, "_MOST_WORK", 1)
    monkeypatch.setattr(workspace, "_LONGEST_TRAIL", 1)
    for points in (WIDE[4], moment_curve(9, 4, 2), polytopes.hypersimplex(5, 2).vertices):
        found = Polyhedron(vertices=points).compute("facets", algorithm=algorithm, **options)
        assert found == Polyhedron(vertices=points).facets


def test_edges_and_arrangements_in_long_integers(both_modes):
    for points in WIDE[::2]:
        P = Polyhedron(vertices=points)
        assert sorted(Polyhedron(inequalities=P.facets).iter_edges()) == sorted(P.iter_edges())
    tangents = Arrangement([[-(k**2) * 10**40, 2 * k * 10**20, -1] for k in range(7)])
    meetings = [((j + k) * 10**20 // 2, j * k * 10**40) for k in range(7) for j in range(k)]
    assert tangents.vertices == sorted(meetings)


@pytest.mark.slow
def test_a_witness_may_overflow_while_the_table_is_short(monkeypatch):
    monkeypatch.setattr(compiled, "mode", "always")
    rng = random.Random(0)
    for size in [20, 40, 100, 300, 1000, 20_000] * 5:
        points = [[rng.randint(-size, size) for _ in range(2 + (size < 200))] for _ in range(9)]
        found = Polyhedron(vertices=points).compute("facets", algorithm="primal_dual")
        assert set(found) == brute_force_rays([[1, *point] for point in points])


def test_a_sublattice_is_divided_out(both_modes):
    P = Polyhedron(vertices=[[t**k for k in range(1, 9)] for t in range(12)])
    tree = reverse_search.ray_tree(Description(P.vertices._matrix, P.lines._matrix))
    # The product of the factorials up to 8 divides every Vandermonde determinant, and has 53 bits.
    assert tree.table[0, tree.cobasis[0]] < 2**40
    assert Polyhedron(vertices=P.vertices).compute("facets", algorithm="reverse_search") == P.facets
    rows = [[1, *(x * 10**6 for x in row[1:])] for row in polytopes.cross_polytope(5).facets]
    for Q in (Polyhedron(inequalities=rows), Polyhedron(inequalities=P.vertices._matrix.tolist()[:-2])):
        given = {"inequalities": Q.facets}
        assert sorted(Polyhedron(**given).iter_edges()) == sorted(Q.iter_edges())
        assert Polyhedron(**given).compute("vertices", algorithm="reverse_search") == Q.vertices


def test_the_order_does_not_depend_on_the_form_of_the_numbers(monkeypatch):
    rows = Polyhedron(vertices=moment_curve(9, 4, 5)).facets
    orders = []
    for mode in ("never", "always"):
        monkeypatch.setattr(compiled, "mode", mode)
        orders.append(list(Polyhedron(inequalities=rows).iter_vertices()))
    assert orders[0] == orders[1] and len(orders[0]) == 9


@pytest.mark.parametrize(
    ("P", "count"),
    [(polytopes.cube(14), 2**14), (polytopes.permutahedron(6), 720), (polytopes.simplex(3), 4)],
)
def test_the_estimate_of_a_tree_is_near(P, count):
    tree = vertex_tree(Description(P.facets._matrix, P.equations._matrix))
    bases, stalled = count_bases(tree.table, tree.cobasis, tree.rows, 256)
    assert count / 2 < bases < 2 * count and stalled == 0


def test_the_estimate_sees_degeneracy():
    rows = polytopes.cross_polytope(4).facets._matrix
    tree = vertex_tree(Description(rows, rows[:0]))
    assert count_bases(tree.table, tree.cobasis, tree.rows, 16)[1] > 0.3
    assert len(np.concatenate(list(batches(tree)))) == 8


def test_the_probes_tell_the_methods_apart():
    cube, cross = (P.vertices._matrix for P in (polytopes.cube(7), polytopes.cross_polytope(7)))
    assert primal_dual.probe(cube) < math.inf == primal_dual.probe(cross)
    # The cube has 14 facets, but tens of thousands of bases.
    assert reverse_search.probe(cube) > 30 * reverse_search.probe(cross)
    assert facet_search.probe(polytopes.cube(3).vertices._matrix) < math.inf
