"""The thirteen Archimedean solids, with exact coordinates. Their names and their sizes are Sage's."""

from fractions import Fraction
from itertools import permutations
from typing import Any

from polyshell.catalogue.regular import PHI, orbits
from polyshell.exact.fields.element import quadratic, root_of
from polyshell.exact.flint_types import fmpq_poly
from polyshell.objects.polyhedron import Polyhedron

_ROOT_2 = quadratic(0, 1, 2)


def _all_orders(*point: Any) -> Polyhedron:
    return orbits(*permutations(point))


def truncated_tetrahedron() -> Polyhedron:
    """The solid with 4 triangles and 4 hexagons.

    Its vertices are the permutations of (3, 1, 1), with an even number of minus signs.

    >>> polytopes.truncated_tetrahedron().f_vector
    (12, 18, 8)
    """
    return orbits((3, 1, 1), all_signs=False)


def cuboctahedron() -> Polyhedron:
    """The solid with 8 triangles and 6 squares, whose vertices are the permutations of (0, +-1, +-1).

    >>> polytopes.cuboctahedron().volume
    Fraction(20, 3)
    """
    return orbits((0, 1, 1))


def truncated_cube() -> Polyhedron:
    """The solid with 8 triangles and 6 octagons.

    Its vertices are the permutations of (sqrt(2) - 1, 1, 1), with all signs.

    >>> polytopes.truncated_cube().f_vector
    (24, 36, 14)
    """
    return orbits((_ROOT_2 - 1, 1, 1))


def truncated_octahedron() -> Polyhedron:
    """The solid with 6 squares and 8 hexagons, whose vertices are the permutations of (0, +-1, +-2).

    >>> polytopes.truncated_octahedron().volume
    32
    """
    return _all_orders(0, 1, 2)


def small_rhombicuboctahedron() -> Polyhedron:
    """The solid with 8 triangles and 18 squares, also called the rhombicuboctahedron.

    Its vertices are the permutations of (1, 1, 1 + sqrt(2)), with all signs.

    >>> polytopes.small_rhombicuboctahedron().f_vector
    (24, 48, 26)
    """
    return orbits((1, 1, 1 + _ROOT_2))


def great_rhombicuboctahedron() -> Polyhedron:
    """The solid with 12 squares, 8 hexagons and 6 octagons, also called the truncated cuboctahedron.

    Its vertices are the permutations of (1, 1 + sqrt(2), 1 + 2 sqrt(2)), with all signs.

    >>> polytopes.great_rhombicuboctahedron().n_vertices
    48
    """
    return _all_orders(1, 1 + _ROOT_2, 1 + 2 * _ROOT_2)


def snub_cube() -> Polyhedron:
    """The solid with 32 triangles and 6 squares. Its mirror image is `-snub_cube()`.

    Its vertices are the images of (z, 1, z^2) under the rotations of the cube, where z is the real number
    with z^3 + z^2 + z = 1.

    >>> polytopes.snub_cube().f_vector
    (24, 60, 38)
    """
    z = root_of(fmpq_poly([-1, 1, 1, 1]), 0)
    return orbits((z, 1, z**2), (-1, z, z**2), all_signs=False)


def icosidodecahedron() -> Polyhedron:
    """The solid with 20 triangles and 12 pentagons, and edges of length 1.

    With the golden ratio phi, its vertices are the cyclic shifts of (0, 0, phi) and (1, phi, phi^2) / 2,
    with all signs.

    >>> polytopes.icosidodecahedron().n_vertices
    30
    """
    return orbits((0, 0, PHI), (Fraction(1, 2), PHI / 2, PHI**2 / 2))


def truncated_dodecahedron() -> Polyhedron:
    """The solid with 20 triangles and 12 decagons.

    With the golden ratio phi, its vertices are the cyclic shifts of (0, 1/phi, 2 + phi),
    (1/phi, phi, 2 phi) and (phi, 2, phi^2), with all signs.

    >>> polytopes.truncated_dodecahedron().dim
    3
    """
    return orbits((0, 1 / PHI, 2 + PHI), (1 / PHI, PHI, 2 * PHI), (PHI, 2, PHI**2))


def buckyball() -> Polyhedron:
    """The truncated icosahedron, with 12 pentagons and 20 hexagons.

    With the golden ratio phi, its vertices are the cyclic shifts of (0, 1, 3 phi) / 6,
    (1, 2 + phi, 2 phi) / 6 and (phi, 2, phi^3) / 6, with all signs.

    >>> polytopes.buckyball().dim
    3
    """
    points = (0, 1, 3 * PHI), (1, 2 + PHI, 2 * PHI), (PHI, 2, PHI**3)
    return orbits(*([Fraction(1, 6) * x for x in point] for point in points))


def rhombicosidodecahedron() -> Polyhedron:
    """The solid with 20 triangles, 30 squares and 12 pentagons.

    With the golden ratio phi, its vertices are the cyclic shifts of (1, 1, phi^3), (phi^2, phi, 2 phi)
    and (2 + phi, 0, phi^2), with all signs.

    >>> polytopes.rhombicosidodecahedron().dim
    3
    """
    return orbits((1, 1, PHI**3), (PHI**2, PHI, 2 * PHI), (2 + PHI, 0, PHI**2))


def truncated_icosidodecahedron() -> Polyhedron:
    """The solid with 30 squares, 20 hexagons and 12 decagons.

    With the golden ratio phi, its vertices are the cyclic shifts, with all signs, of
    (1/phi, 1/phi, 3 + phi), (2/phi, phi, 1 + 2 phi), (1/phi, phi^2, 3 phi - 1), (2 phi - 1, 2, 2 + phi)
    and (phi, 3, 2 phi).

    >>> polytopes.truncated_icosidodecahedron().dim
    3
    """
    return orbits(
        (1 / PHI, 1 / PHI, 3 + PHI),
        (2 / PHI, PHI, 1 + 2 * PHI),
        (1 / PHI, PHI**2, 3 * PHI - 1),
        (2 * PHI - 1, 2, 2 + PHI),
        (PHI, 3, 2 * PHI),
    )


def snub_dodecahedron() -> Polyhedron:
    """The solid with 80 triangles and 12 pentagons. Its mirror image is `-snub_dodecahedron()`.

    Let phi be the golden ratio, and let x be the real number with x^3 - 2x = phi, which has degree 6.
    The vertices are the images of -2 (x - 1/x, 1, phi (x + phi + 1/x)) under the rotations of an icosahedron.

    >>> polytopes.snub_dodecahedron().dim
    3
    """
    x = root_of(fmpq_poly([-1, 2, 4, -1, -4, 0, 1]), 3)
    phi = x**3 - 2 * x
    # With the cyclic shifts and the even changes of sign, this rotation of order 5 gives all 60.
    twice_rotation = ((1, -phi, 1 / phi), (phi, 1 / phi, -1), (1 / phi, 1, phi))
    points = [[-2 * (x - 1 / x), -2, -2 * phi * (x + phi + 1 / x)]]
    for _ in range(4):
        points.append(
            [
                Fraction(1, 2) * sum(a * b for a, b in zip(row, points[-1], strict=True))
                for row in twice_rotation
            ]
        )
    return orbits(*points, all_signs=False)
