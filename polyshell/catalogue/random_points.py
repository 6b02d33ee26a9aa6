"""Convex hulls of random points. The same arguments give the same polytope."""

from math import hypot
from random import Random

from polyshell.catalogue.supply import from_vertices
from polyshell.errors import InputError
from polyshell.exact.matrix import from_entries
from polyshell.objects.arguments import natural
from polyshell.objects.polyhedron import Polyhedron, from_generators
from polyshell.operations.formulas import reserve_rows


def _checked(d: int, n: int, seed: int, least_dimension: int = 1) -> tuple[int, int, Random]:
    d, n = natural(d, "d", least_dimension), natural(n, "n", 1)
    reserve_rows(2 * n, d + 4)
    return d, n, Random(natural(seed, "seed"))


def random_sphere(d: int, n: int, seed: int = 0) -> Polyhedron:
    """The convex hull of n distinct rational points that lie exactly on the unit sphere of R^d.

    Each is drawn uniformly, and rounded to a grid in its stereographic projection.

    >>> P = polytopes.random_sphere(3, 20, seed=1)
    >>> P.n_vertices, sum(x * x for x in P.vertices[0]) == 1
    (20, True)
    """
    d, n, generator = _checked(d, n, seed, 2)
    grid = max(1000, 10 * n if d == 2 else 0, int(10 * n**0.5))
    points: dict[tuple[int, ...], None] = {}
    while len(points) < n:
        *head, last = direction = [generator.gauss(0, 1) for _ in range(d)]
        # Projecting from the farther pole keeps the numbers small.
        scale = grid / (hypot(*direction) + abs(last))
        flat = [round(scale * x) for x in head]
        square = sum(x * x for x in flat)
        height = grid**2 - square
        # A point beyond the equator could be drawn from the other pole too.
        if height >= 0:
            points[grid**2 + square, *(2 * grid * x for x in flat), height if last > 0 else -height] = None
    return from_vertices(from_entries(list(points), d + 1))


def random_box(d: int, n: int, seed: int = 0, *, size: int = 1000) -> Polyhedron:
    """The convex hull of n integer points drawn uniformly and independently from [0, size]^d.

    >>> polytopes.random_box(2, 100, size=1).n_vertices
    4
    """
    d, n, generator = _checked(d, n, seed)
    size = natural(size, "size")
    rows = from_entries([[1, *(generator.randint(0, size) for _ in range(d))] for _ in range(n)], d + 1)
    return from_generators(rows, rows[:0])


def random_01(d: int, n: int, seed: int = 0) -> Polyhedron:
    """The convex hull of n distinct 0/1 vectors of R^d, drawn uniformly.

    >>> polytopes.random_01(5, 12, seed=3).n_vertices
    12
    """
    d, n, generator = _checked(d, n, seed)
    if n > 2**d:
        raise InputError(f"there are only {2**d:,} vectors of zeros and ones in dimension {d}, not {n:,}")
    codes: set[int] = set()
    while len(codes) < n:
        codes.add(generator.getrandbits(d))
    return from_vertices(from_entries([[1, *map(int, f"{code:0{d}b}")] for code in sorted(codes)], d + 1))
