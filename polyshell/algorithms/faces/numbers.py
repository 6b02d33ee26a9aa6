"""Face numbers. The face iterator counts as few as possible, and linear relations give the rest."""

from collections.abc import Sequence
from math import comb

import numpy as np

from polyshell.algorithms.faces.combinatorics import Combinatorics
from polyshell.exact.family import Indices


def complete_by_euler(numbers: Sequence[int | None], is_bounded: bool) -> list[int]:
    """The f-vector of a pointed polyhedron from all its entries but one.

    With the polyhedron itself, the alternating sum is 1 if it is bounded and 0 if not.
    """
    known = sum(-number if k % 2 else number for k, number in enumerate([*numbers, 1]) if number)
    return [(-1) ** k * (is_bounded - known) if f is None else f for k, f in enumerate(numbers)]


def count_faces(shape: Combinatorics) -> list[int]:
    """The f-vector modulo lines. The walk leaves out the last two levels."""
    if shape.rank <= 2:
        return [shape.n_vertices, len(shape.facets)][: max(shape.rank, 0)]
    up = shape.goes_up
    numbers = [*shape.first_numbers(shape.rank - 2, up), None, len(shape.facets) if up else shape.n_vertices]
    return complete_by_euler(numbers if up else numbers[::-1], shape.is_bounded)


def h_from_f(numbers: Sequence[int], dim: int) -> list[int]:
    """The start of the h-vector of a simplicial polytope from the start of its f-vector."""
    f = [1, *numbers]
    return [sum((-1) ** (k - i) * comb(dim - i, k - i) * f[i] for i in range(k + 1)) for k in range(len(f))]


def f_from_h(h: Sequence[int]) -> list[int]:
    """The f-vector of a simplicial polytope from its h-vector."""
    dim = len(h) - 1
    return [sum(comb(dim - i, k - i) * h[i] for i in range(k + 1)) for k in range(1, dim + 1)]


def h_by_dehn_sommerville(shape: Combinatorics) -> list[int]:
    """The h-vector of a simple or simplicial polytope of dimension at least 2.

    It is symmetric, and its sum counts the simplices. So fewer than half the levels determine it.
    """
    up, half = shape.goes_up, shape.rank // 2
    start = h_from_f(shape.first_numbers(half - 1, up), shape.rank)
    rest = (len(shape.facets) if up else shape.n_vertices) - 2 * sum(start)
    return start + ([rest // 2] * 2 if shape.rank % 2 else [rest]) + start[::-1]


def h_by_orientation(pairs: Indices, places: Indices, dim: int) -> list[int]:
    """The h-vector of a simple polytope from its edges and its vertices' order by a generic objective."""
    below = np.bincount(np.maximum(places[pairs[:, 0]], places[pairs[:, 1]]), minlength=len(places))
    return np.bincount(below, minlength=dim + 1).tolist()
