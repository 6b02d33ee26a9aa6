"""The regular polytopes that have no rational coordinates. Each is given by its vertices alone."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import combinations, permutations, product
from math import lcm, prod
from typing import Any

from polyshell.exact.fields.element import cosine, quadratic
from polyshell.exact.matrix import from_fractions, zeros
from polyshell.objects.arguments import natural
from polyshell.objects.polyhedron import Polyhedron, from_generators

_HALF = Fraction(1, 2)
PHI = quadratic(_HALF, _HALF, 5)


def _hull(points: Iterable[Sequence[Any]]) -> Polyhedron:
    rows = [[1, *point] for point in points]
    return from_generators(from_fractions(rows, len(rows[0])), zeros(0, len(rows[0])))


def orbits(*points: Sequence[Any], all_signs: bool = True) -> Polyhedron:
    """The hull of all even permutations of the points, with all changes of sign or just the even ones."""
    orders = permutations(range(len(points[0])))
    even = [order for order in orders if sum(i > j for i, j in combinations(order, 2)) % 2 == 0]
    signs = [row for row in product((1, -1), repeat=len(points[0])) if all_signs or prod(row) == 1]
    signed = ([x * sign for x, sign in zip(point, row, strict=True)] for point in points for row in signs)
    return _hull(dict.fromkeys(tuple(image[i] for i in order) for image in signed for order in even))


def regular_polygon(n: int) -> Polyhedron:
    """The polygon with the vertices (cos(2 pi k / n), sin(2 pi k / n)).

    >>> polytopes.regular_polygon(3).vertices
    (-1/2, -sqrt(3)/2)
    (-1/2,  sqrt(3)/2)
    (   1,          0)
    """
    n = natural(n, "n", 3)
    turn = lcm(n, 4)
    return _hull((cosine(k, turn), cosine(k - turn // 4, turn)) for k in range(0, turn, turn // n))


def icosahedron() -> Polyhedron:
    """The icosahedron with edges of length 1: cyclic shifts of (0, +-phi, +-1) / 2.

    Here phi is the golden ratio, (1 + sqrt(5)) / 2.

    >>> polytopes.icosahedron().vertices[:1]
    (-sqrt(5)/4 - 1/4, -1/2, 0)
    """
    return orbits((0, PHI / 2, _HALF))


def dodecahedron() -> Polyhedron:
    """The dodecahedron with the vertices (+-1, +-1, +-1) and the cyclic shifts of (0, +-1/phi, +-phi).

    Here phi is the golden ratio. The edges have length 2 / phi.

    >>> polytopes.dodecahedron().n_facets
    12
    """
    return orbits((1, 1, 1), (0, 1 / PHI, PHI))


def six_hundred_cell() -> Polyhedron:
    """The 600-cell in the unit sphere.

    Its vertices are the even permutations of (1, 0, 0, 0), (1, 1, 1, 1) / 2 and
    (phi, 1, 1/phi, 0) / 2 with all signs, where phi is the golden ratio.

    >>> polytopes.six_hundred_cell().dim
    4
    """
    return orbits((1, 0, 0, 0), (_HALF,) * 4, (PHI / 2, _HALF, _HALF / PHI, 0))


def one_hundred_twenty_cell() -> Polyhedron:
    """The 120-cell in the sphere of radius sqrt(8).

    With the golden ratio phi, its vertices are the even permutations, with all signs, of
    (0, 0, 2, 2), (1, 1, 1, sqrt(5)), (phi, phi, phi, phi^-2), (1/phi, 1/phi, 1/phi, phi^2),
    (0, phi^-2, 1, phi^2), (0, 1/phi, phi, sqrt(5)) and (1/phi, 1, phi, 2).

    >>> polytopes.one_hundred_twenty_cell().dim
    4
    """
    phi, root = PHI, 2 * PHI - 1
    return orbits(
        (0, 0, 2, 2),
        (1, 1, 1, root),
        (phi, phi, phi, phi**-2),
        (1 / phi, 1 / phi, 1 / phi, phi**2),
        (0, phi**-2, 1, phi**2),
        (0, 1 / phi, phi, root),
        (1 / phi, 1, phi, 2),
    )
