"""Tropical polytopes, after Develin and Sturmfels.

For an s x t matrix V, the bounded faces of {(u, w) : u_i + w_k <= V[i][k]} project one to one onto
the min-plus convex hull of the rows of V. The polyhedron has the line (1, -1), which setting the
first w to 0 removes. Its coordinates are the other w and then the u, so that projected vertices
stay in lexicographic order.
"""

import math
from collections.abc import Sequence
from itertools import permutations
from typing import Any

import numpy as np

from polyshell.errors import InputError
from polyshell.exact.matrix import from_fractions, primitive, zeros
from polyshell.exact.memory import reserve
from polyshell.objects.arguments import exact_rows, natural
from polyshell.objects.complex import LabelledComplex
from polyshell.objects.polyhedron import Polyhedron, from_constraints
from polyshell.objects.rows import Rows, as_tuples


def _reserve(s: int, t: int) -> None:
    reserve(min(32 * s * t * (s + t), 10**300), "the inequalities", "choose smaller parameters")


def _envelope(V: Sequence[Sequence[Any]]) -> Polyhedron:
    s, t = len(V), len(V[0])
    _reserve(s, t)
    rows = [
        [V[i][k], *(-(j == k) for j in range(1, t)), *(-(j == i) for j in range(s))]
        for i in range(s)
        for k in range(t)
    ]
    return from_constraints(from_fractions(rows, s + t), zeros(0, s + t))


def _projected(rows: Rows, t: int) -> Rows:
    """The coordinates w, with the first one put back."""
    return Rows(np.insert(primitive(rows._matrix[:, :t]), 1, 0, axis=1), rows._kind)


def tropical_polytope(V: Any) -> LabelledComplex:
    """The min-plus convex hull of the rows of V, as a polytopal complex.

    Tropical points are equal if they differ by a constant, so each of the `vertices` is shifted
    to start with 0. `vertex_of[i]` is the index of the vertex at row i.

    >>> tropical_polytope([[0, 0, 0], [1, 2, 4]]).vertices
    (0, 0, 0)
    (0, 1, 1)
    (0, 1, 3)
    """
    rows = exact_rows(V, "V")
    if not rows or not rows[0]:
        raise InputError("V is empty, but a tropical polytope needs a point with at least one coordinate")
    bare = _envelope(rows).bounded_subcomplex
    t = len(rows[0])
    kinds = ("vertices", "rays", "lines")
    frame = bare._frame._replace(**{k: _projected(getattr(bare._frame, k), t) for k in kinds})
    points = as_tuples(from_fractions([[1, *(x - row[0] for x in row)] for row in rows], t + 1), "points")
    return LabelledComplex._around(bare, frame, dict(enumerate(points)))


def tropical_cyclic(s: int, t: int) -> Polyhedron:
    """The simple polyhedron whose bounded faces form the tropical hull of the s x t matrix `i * k`.

    >>> P = tropical_cyclic(3, 3)
    >>> P.dim, P.n_facets, P.n_vertices
    (5, 9, 6)
    """
    s, t = natural(s, "s", 1), natural(t, "t", 1)
    _reserve(s, t)
    return _envelope([[i * k for k in range(1, t + 1)] for i in range(1, s + 1)])


def tropical_permutohedron(t: int) -> Polyhedron:
    """The polyhedron whose bounded faces form the tropical hull of all permutations of `range(t)`.

    >>> P = tropical_permutohedron(3)
    >>> P.dim, P.n_facets, P.n_vertices
    (8, 18, 15)
    """
    t = natural(t, "t", 1)
    _reserve(math.factorial(min(t, 100)), t)
    return _envelope(list(permutations(range(t))))
