"""Triangulations of point sets, against published counts and against the lower hulls of their heights."""

import pickle
import random
from fractions import Fraction
from itertools import combinations, product

import pytest

from polyshell import (
    InputError,
    Subdivision,
    UndefinedError,
    delaunay,
    load,
    polytopes,
    random_triangulation,
    regular_subdivision,
    secondary_polytope,
    triangulations,
)
from polyshell.algorithms.triangulations import extension

NESTED = [[0, 0], [4, 0], [0, 4], [1, 1], [2, 1], [1, 2]]
SQUARE = [[0, 0], [2, 0], [0, 2], [2, 2], [1, 1]]
CUBE = list(product(range(2), repeat=3))
GRID = list(product(range(3), repeat=2))


def count(points, **options):
    return sum(1 for _ in triangulations(points, **options))


def cells_of(stream):
    return sorted(sorted(map(sorted, T.cells)) for T in stream)


def test_published_counts():
    assert (count(CUBE), count(CUBE, regular=True), count(CUBE, up_to_symmetry=True)) == (74, 74, 6)
    assert (count(NESTED), count(NESTED, regular=True)) == (18, 16)
    assert (count(GRID), count(GRID, fine=True)) == (387, 64)
    assert count([[t, t * t] for t in range(8)]) == 132
    prism = [(*a, *b) for a in polytopes.simplex(2).vertices for b in polytopes.simplex(3).vertices]
    assert (count(prism), count(prism, up_to_symmetry=True)) == (4488, 35)


def test_a_group_too_large_to_list_gives_the_same_classes(monkeypatch):
    expected = count(GRID, up_to_symmetry=True)
    monkeypatch.setattr(extension, "_MOST_IMAGES", 0)
    assert (count(CUBE, up_to_symmetry=True), count(GRID, up_to_symmetry=True)) == (6, expected)


@pytest.mark.parametrize("seed", [0, 1, 2, *(pytest.param(k, marks=pytest.mark.slow) for k in range(3, 24))])
def test_the_searches_agree_with_heights_and_flips(seed):
    rng = random.Random(seed)
    points = [[Fraction(rng.randrange(3), 1 + seed % 2) for _ in range(1 + seed % 3)] for _ in range(6)]
    found = list(triangulations(points))
    regular = [T for T in found if T.is_regular]
    assert cells_of(regular) == cells_of(triangulations(points, regular=True))
    assert cells_of(T for T in found if T.is_fine) == cells_of(triangulations(points, fine=True))
    assert set(map(tuple, secondary_polytope(points).vertices)) == {T.gkz_vector for T in regular}
    for T in regular[:4]:
        S = regular_subdivision(points, T.heights)
        assert S == T == Subdivision(points, T.cells) and S.cells == T.cells and S.f_vector == T.f_vector
        assert all(T.cells in [U.cells for U in other.flips()] for other in T.flips())
    S = regular_subdivision(points, [rng.randrange(2) for _ in points])
    given = Subdivision(points, S.cells)
    assert cells_of([regular_subdivision(points, given.heights)]) == cells_of([S])
    assert given.f_vector == S.f_vector and S.heights in given.secondary_cone


def test_a_triangulation_that_is_not_regular(tmp_path):
    T = next(T for T in triangulations(NESTED) if not T.is_regular)
    assert T.is_fine and not T.is_unimodular and T.f_vector == (6, 12, 7) and T.secondary_cone.dim < 6
    with pytest.raises(UndefinedError, match="not regular"):
        _ = T.heights
    T.save(tmp_path / "t.json")
    for copy in (load(tmp_path / "t.json"), pickle.loads(pickle.dumps(T))):
        assert copy == T and copy.cells == T.cells and not copy.is_regular


def test_the_secondary_polytope_of_a_hexagon_is_the_associahedron():
    assert secondary_polytope([[t, t * t] for t in range(6)]).f_vector == (14, 21, 9)


def test_flat_points_are_measured_in_their_own_lattice():
    (T,) = triangulations([[0, 0], [2, 3], [4, 6]], fine=True)
    assert T.is_unimodular and T.gkz_vector == (1, 2, 1) and T.tight_span.f_vector == (2, 1)
    (T,) = triangulations([[5, 5]], regular=True)
    assert Subdivision([[5, 5]], [[0]]) == T and T.is_regular and T.f_vector == (1,) and T.flips() == ()
    assert count([[5, 5]] * 2) == 2 and count([[5, 5]] * 2, up_to_symmetry=True) == 1


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([[0, 1, 2]], "do not cover"),
        ([[0, 1, 2], [0, 1, 3]], "common face"),
        ([[0, 1, 2], [2, 1, 0]], "same hull"),
        ([[0, 1, 2, 4], [1, 2, 3]], r"points\[4\] lies in cells\[1\]"),
        ([[0, 4, 3]], "dimension 1"),
        ([[0, 1, 5]], "no index"),
        ([], "empty"),
    ],
)
def test_wrong_cells_are_refused(cells, message):
    with pytest.raises(InputError, match=message):
        Subdivision(SQUARE, cells)


def test_a_coarse_subdivision_has_no_flips():
    S = delaunay(GRID)
    assert S.heights == tuple(x * x + y * y for x, y in GRID)
    assert S.is_regular and not S.is_triangulation and S.secondary_cone.dim == 5
    with pytest.raises(UndefinedError, match="only a triangulation"):
        S.flips()


def test_random_triangulations_are_fine_and_follow_the_seed():
    points = list(product(range(5), repeat=2))
    found = [random_triangulation(points, seed) for seed in range(3)]
    assert all(T.is_unimodular for T in found) and all(S != T for S, T in combinations(found, 2))
    assert random_triangulation(points, 0) == found[0]
    with pytest.raises(InputError, match="equal"):
        random_triangulation([[0], [1], [0]])


def test_copies_of_a_point_are_listed_together():
    points = [[0], [1], [1], [2]]
    assert Subdivision(points, [[0, 1, 2], [1, 2, 3]]).f_vector == (3, 2)
    with pytest.raises(InputError, match="only other cells"):
        Subdivision(points, [[0, 1], [2, 3]])


def test_points_in_a_number_field():
    pentagon = polytopes.regular_polygon(5)
    T = next(triangulations(pentagon))
    assert Subdivision(pentagon, T.cells) == regular_subdivision(pentagon, T.heights) == T
    assert float(sum(T.gkz_vector)) == pytest.approx(6 * float(pentagon.volume))
    assert secondary_polytope(pentagon).f_vector == (5, 5)
