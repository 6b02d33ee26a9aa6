"""The polytopes that exist in every dimension."""

import numpy as np

from polyshell.errors import InputError
from polyshell.exact.matrix import from_entries, stack, zeros
from polyshell.objects.arguments import natural
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators


def _signed_units(d: int) -> np.ndarray:
    units = np.eye(d, dtype=np.int64)
    return np.insert(stack(units, -units, zeros(int(d == 0), d)), 0, 1, axis=1)


def cube(d: int) -> Polyhedron:
    """The cube [-1, 1]^d."""
    d = natural(d, "d")
    return from_constraints(_signed_units(d), zeros(0, d + 1))


def cross_polytope(d: int) -> Polyhedron:
    """The convex hull of the unit vectors and their negatives."""
    d = natural(d, "d")
    return from_generators(_signed_units(d), zeros(0, d + 1))


def simplex(d: int) -> Polyhedron:
    """The convex hull of the origin and the unit vectors of R^d."""
    d = natural(d, "d")
    return from_generators(np.insert(np.eye(d + 1, d, -1, np.int64), 0, 1, axis=1), zeros(0, d + 1))


def cyclic(d: int, n: int) -> Polyhedron:
    """The convex hull of (t, t^2, ..., t^d) for t = 0, ..., n - 1."""
    d, n = natural(d, "d", 2), natural(n, "n")
    if n <= d:
        raise InputError(f"a cyclic polytope of dimension {d} needs more than {d} vertices, not {n}")
    rows = from_entries([[t**k for k in range(d + 1)] for t in range(n)], d + 1)
    return from_generators(rows, zeros(0, d + 1))
