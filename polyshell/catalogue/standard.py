"""Cubes, simplices and their kin, whose face numbers have closed formulas."""

from fractions import Fraction
from itertools import product
from math import ceil, comb, factorial, floor, prod
from typing import Any

import numpy as np

from polyshell.algorithms.faces.numbers import f_from_h
from polyshell.catalogue.supply import binomials, from_facets, from_vertices
from polyshell.errors import InputError, excerpt
from polyshell.exact.matrix import Matrix, from_entries, from_fractions, stack
from polyshell.exact.numbers import exact, public, ratio
from polyshell.objects.arguments import exact_rows, natural
from polyshell.objects.polyhedron import Polyhedron
from polyshell.operations.formulas import reserve_rows


def _signed_units(d: int) -> Matrix:
    reserve_rows(2 * d, d)
    units = np.eye(d, dtype=np.int64)
    return np.insert(stack(units, -units), 0, 1, axis=1)


def _faces_of_cube(d: int) -> list[int]:
    return [count << (d - k) for k, count in enumerate(binomials(d)[:-1])]


def cube(d: int = 3, intervals: Any = None) -> Polyhedron:
    """The cube [-1, 1]^d, or the product of other `intervals`: d pairs (low, high), or "zero_one" for [0, 1].

    >>> polytopes.cube(50).n_vertices
    1125899906842624
    >>> polytopes.cube(2, intervals=[(0, 3), (1, 2)]).volume
    3
    """
    d = natural(d, "d")
    reserve_rows(2 * d, d)
    sides = _sides(d, intervals)
    ends = from_fractions([[-low, 1] for low, _ in sides] + [[high, -1] for _, high in sides], 2)
    rows = np.zeros((2 * d, d + 1), ends.dtype)
    rows[:, 0], rows[np.arange(2 * d), np.tile(np.arange(1, d + 1), 2)] = ends.T
    return from_facets(
        rows,
        f_vector=_faces_of_cube(d),
        is_simple=True,
        volume=public(ratio(prod(high - low for low, high in sides), 1)),
        n_lattice_points=prod(floor(high) - ceil(low) + 1 for low, high in sides),
        is_lattice_polytope=all(end == floor(end) for side in sides for end in side),
    )


def _sides(d: int, intervals: Any) -> list[list[Any]]:
    if intervals is None:
        return [[-1, 1]] * d
    if isinstance(intervals, str):
        if intervals != "zero_one":
            raise InputError(f'intervals must be "zero_one" or pairs (low, high), not {excerpt(intervals)}')
        return [[0, 1]] * d
    sides = exact_rows(intervals, "intervals")
    if len(sides) != d:
        raise InputError(f"there are {len(sides)} intervals, but d is {d}")
    for i, side in enumerate(sides):
        if len(side) != 2 or not side[0] < side[1]:
            raise InputError(f"intervals[{i}] must be a pair (low, high) with low < high")
    return sides


def zero_one_cube(d: int = 3) -> Polyhedron:
    """The cube [0, 1]^d.

    >>> polytopes.zero_one_cube(4).volume
    1
    """
    return cube(d, "zero_one")


def tetrahedron() -> Polyhedron:
    """The regular tetrahedron with the vertices (0, 0, 0), (0, 1, 1), (1, 0, 1) and (1, 1, 0).

    >>> polytopes.tetrahedron().volume
    Fraction(1, 3)
    """
    corners = [[1, *corner] for corner in product((0, 1), repeat=3) if sum(corner) % 2 == 0]
    return from_vertices(from_entries(corners, 4), f_vector=(4, 6, 4), is_simple=True)


def octahedron() -> Polyhedron:
    """The regular octahedron whose vertices are the unit vectors and their negatives: `cross_polytope(3)`.

    >>> polytopes.octahedron().f_vector
    (6, 12, 8)
    """
    return cross_polytope(3)


def cross_polytope(d: int) -> Polyhedron:
    """The convex hull of the unit vectors of R^d and their negatives.

    >>> polytopes.cross_polytope(3).f_vector
    (6, 12, 8)
    """
    d = natural(d, "d")
    if d == 0:
        return simplex(0)
    return from_vertices(
        _signed_units(d),
        f_vector=_faces_of_cube(d)[::-1],
        is_simplicial=True,
        volume=ratio(2**d, factorial(d)),
        n_lattice_points=2 * d + 1,
    )


def simplex(d: int = 3) -> Polyhedron:
    """The convex hull of the origin and the unit vectors of R^d.

    >>> polytopes.simplex(3).f_vector
    (4, 6, 4)
    """
    d = natural(d, "d")
    reserve_rows(d, d)
    return from_vertices(
        np.insert(np.eye(d + 1, d, -1, np.int64), 0, 1, axis=1),
        f_vector=binomials(d + 1)[1:-1],
        is_simple=True,
        volume=ratio(1, factorial(d)),
        n_lattice_points=d + 1,
    )


def cyclic(d: int, n: int) -> Polyhedron:
    """The convex hull of (t, t^2, ..., t^d) for t = 0, ..., n - 1. No n points span more faces.

    >>> polytopes.cyclic(4, 8).f_vector
    (8, 28, 40, 20)
    """
    d, n = natural(d, "d", 2), natural(n, "n")
    if n <= d:
        raise InputError(f"a cyclic polytope of dimension {d} needs more than {d} vertices, not {n}")
    reserve_rows(n, d * (2 + d * n.bit_length() // 256))
    rows = from_entries([[t**k for k in range(d + 1)] for t in range(n)], d + 1)
    h_vector = [comb(n - d - 1 + min(k, d - k), n - d - 1) for k in range(d + 1)]
    return from_vertices(rows, f_vector=f_from_h(h_vector), is_simplicial=True)


def hypersimplex(n: int, k: int) -> Polyhedron:
    """The convex hull of the 0/1 vectors in R^n with exactly k ones, for 0 < k < n.

    >>> polytopes.hypersimplex(4, 2).f_vector
    (6, 12, 8)
    """
    n, k = natural(n, "n", 2), natural(k, "k", 1)
    if k >= n:
        raise InputError(f"a hypersimplex needs k < n, but k is {excerpt(k)} and n is {excerpt(n)}")
    reserve_rows(2 * n, n)
    lower = np.eye(n, n + 1, 1, np.int64)
    upper = np.eye(1, n + 1, 0, np.int64) - lower
    rows = lower if k == 1 else upper if k == n - 1 else stack(lower, upper)
    # A face of dimension j > 0 leaves j + 1 coordinates free, and between 1 and j of those are ones.
    faces = [comb(n, j + 1) * sum(binomials(n - j - 1)[max(0, k - j) : k]) for j in range(1, n - 1)]
    return from_facets(rows, np.array([[-k] + [1] * n], np.int64), f_vector=[comb(n, k), *faces])


def klee_minty_cube(d: int, e: Any = "1/4") -> Polyhedron:
    """The deformed cube `0 <= x1 <= 1`, `e x(i-1) <= xi <= 1 - e x(i-1)`, for 0 <= e < 1/2.

    For e > 0, a path on which the last coordinate rises passes all its vertices.

    >>> polytopes.klee_minty_cube(2).vertices
    (0,   0)
    (0,   1)
    (1, 1/4)
    (1, 3/4)
    """
    d, slope = natural(d, "d", 1), exact(e)
    if not 0 <= 2 * slope < 1:
        raise InputError(f"e must be at least 0 and less than 1/2, not {excerpt(e)}")
    reserve_rows(4 * d, d)
    rows = [[constant] + [0] * d for _ in range(d) for constant in (0, 1)]
    for i in range(d):
        for row, sign in ((rows[2 * i], 1), (rows[2 * i + 1], -1)):
            row[i + 1] = sign
            if i:
                row[i] = -slope
    return from_facets(from_fractions(rows, d + 1), f_vector=_faces_of_cube(d), is_simple=True)


def twenty_four_cell() -> Polyhedron:
    """The 24-cell in the unit sphere: the unit vectors with both signs, and (+-1, +-1, +-1, +-1) / 2.

    >>> polytopes.twenty_four_cell().f_vector
    (24, 96, 96, 24)
    """
    corners = [[1, *corner] for corner in product((Fraction(-1, 2), Fraction(1, 2)), repeat=4)]
    return from_vertices(stack(_signed_units(4), from_fractions(corners, 5)))
