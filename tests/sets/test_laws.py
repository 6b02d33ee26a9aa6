"""Seeded properties of sets: brute force on grids that hit the boundaries, and the laws of sets."""

from fractions import Fraction
from itertools import product
from random import Random

import networkx
import numpy as np
import pytest

from polyshell import PolyhedralSet, Polyhedron
from polyshell.objects import piece
from tests.sets.samples import box, grid, sample


def seeds(quick, slow):
    return pytest.mark.parametrize(
        "seed", [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, slow))]
    )


def check_membership(S, holds, points):
    expected = list(map(holds, points))
    floats = np.array(points, float)
    assert S.contains(floats).tolist() == expected
    inside = np.array([part.contains(floats) for part in S.pieces]).reshape(-1, len(points))
    assert inside.sum(axis=0).tolist() == expected
    assert S.locate(floats).tolist() == ((np.arange(len(inside)) + 1) @ inside - 1).tolist()
    assert S.contains(floats).tolist() == expected
    assert [point in S for point in points[::17]] == expected[::17]


@seeds(12, 60)
def test_membership_and_lattice_points_agree_with_brute_force(seed):
    dim = 1 + seed % 3
    S, holds = sample(Random(seed), dim)
    is_empty = S.is_empty
    check_membership(S, holds, grid(dim, 2 if dim < 3 else 1))
    assert is_empty == (not S.pieces)
    expected = [x for x in product(range(-2, 3), repeat=dim) if holds(x)]
    assert (S & box(dim)).n_lattice_points == len(expected)
    assert list((box(dim) & S).lattice_points) == expected


@seeds(3, 15)
def test_large_pieces_give_the_same_answers_by_linear_programs(seed, monkeypatch):
    volume = (sample(Random(seed), 2)[0] & box(2)).volume
    monkeypatch.setattr(piece, "_MOST_COLUMNS", 0)
    S, holds = sample(Random(seed), 2)
    check_membership(S, holds, grid(2))
    assert (S & box(2)).volume == volume
    assert S.merged() == S


@seeds(5, 30)
def test_the_laws_of_sets(seed):
    random, dim = Random(seed), 2 + seed % 2
    A, B, C = (sample(random, dim, 1)[0] for _ in range(3))
    assert ~(A | B) == ~A & ~B
    assert A & (B | C) == (A & B) | (A & C)
    assert A.difference(B, C) == A.difference(B).difference(C) == A & ~(B | C)
    assert ~~A == A == PolyhedralSet(A.pieces, ambient_dim=dim) == A.merged()
    assert hash(~~A) == hash(A)
    assert A & B <= A <= A | B
    assert (A <= B) == A.difference(B).is_empty == ((A | B) == B)
    assert (A < A | B) == (not B <= A)


@seeds(4, 24)
def test_inclusion_and_exclusion(seed):
    random, dim = Random(seed), 2 + seed % 2
    A, B, C = (sample(random, dim, 1)[0] & box(dim) for _ in range(3))
    for name in ("volume", "n_lattice_points"):
        a, b, c, ab, ac, bc, abc, whole = (
            getattr(S, name) for S in (A, B, C, A & B, A & C, B & C, A & B & C, A | B | C)
        )
        assert whole == a + b + c - ab - ac - bc + abc


@seeds(3, 12)
def test_inclusion_and_exclusion_on_floats(seed):
    random, dim = np.random.default_rng(seed), 2 + seed % 2
    P, Q = (Polyhedron(vertices=random.normal(size=(6, dim))) for _ in range(2))
    assert (P | Q).volume == P.volume + Q.volume - (P & Q).volume
    assert P.difference(Q).volume == P.volume - (P & Q).volume
    assert P.difference(Q) | (P & Q) == P


# Every sample is constant on each cell of the lines x, y, x + y, x - y = integer. These steps reach all cells
# around a point of the grid.
AROUND = [(Fraction(a, 100), Fraction(b, 100)) for a in range(-2, 3) for b in range(-2, 3)]


@seeds(4, 24)
def test_closure_and_interior_agree_with_brute_force(seed):
    S, holds = sample(Random(seed), 2)
    points = grid(2)[::3]
    near = [[holds((x + a, y + b)) for a, b in AROUND] for x, y in points]
    assert S.closure.contains(points).tolist() == list(map(any, near))
    assert S.interior.contains(points).tolist() == list(map(all, near))
    assert S.boundary.contains(points).tolist() == [any(x) and not all(x) for x in near]
    assert (S.is_closed, S.is_open) == (S.closure == S, (~S).is_closed)


@seeds(4, 24)
def test_projections_and_sums_agree_with_sections(seed):
    random = Random(seed)
    S, holds = sample(random, 2)
    S &= box(2)
    heights = [Fraction(k, 4) for k in range(-8, 9)]
    expected = [abs(x) <= 2 and any(holds((x, y)) for y in heights) for (x,) in grid(1)]
    assert S.projection("x").contains(grid(1)).tolist() == expected
    T = sample(random, 2, 0)[0]
    points = grid(2)[::13]
    assert (S + T).contains(points).tolist() == [not (S & (x - T)).is_empty for x in points]
    assert (T - S).contains(points).tolist() == [S + x <= T for x in points]


@seeds(4, 30)
def test_no_answer_depends_on_the_pieces(seed):
    random = Random(seed)
    S, cut = sample(random, 2)[0], sample(random, 2, 1)[0]
    T = S.difference(cut) | (cut & S)
    for name in ("dim", "is_bounded", "is_convex", "volume", "components", "n_lattice_points"):
        assert getattr(S, name) == getattr(T, name)
    assert S.convex_hull() == T.convex_hull()
    for c in ([0, 0], [1, 0], [1, -1]):
        best = S.maximize(c)
        assert best == T.maximize(c)
        assert best.point is None or (best.point in S and np.dot(c, best.point) == best.value)
    for part in S.pieces:
        assert part == PolyhedralSet(strict_inequalities=part.strict_inequalities) & part.convex_hull()
        assert (part.difference(cut) | (part & cut)).strict_inequalities == part.strict_inequalities


@seeds(4, 60)
def test_convexity_and_components_agree_with_brute_force(seed):
    """Points are in sixteenths. Those in quarters reach every cell of the samples."""
    S, holds = sample(Random(seed), 2, 1 + seed % 2)
    S &= box(2, 1)
    inside = {x for x in product(range(-16, 17), repeat=2) if holds([Fraction(k, 16) for k in x])}
    graph = networkx.empty_graph(x for x in inside if x[0] % 4 == x[1] % 4 == 0)
    for (x, y), (a, b) in product(list(graph), product((-1, 0, 1), repeat=2)):
        if all((x + k * a, y + k * b) in inside for k in range(1, 5)):
            graph.add_edge((x, y), (x + 4 * a, y + 4 * b))
    assert S.n_components == networkx.number_connected_components(graph)
    assert S.is_convex == all(
        ((x + a) // 2, (y + b) // 2) in inside for (x, y), (a, b) in product(graph, graph)
    )
