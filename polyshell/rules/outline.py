"""The outline of a rational polytope: its points with their incidences, as a conversion has left them.

Measures need no more, so they do without reduced fractions, canonical orders and the normals of facets.
"""

import math
from functools import cache
from typing import TYPE_CHECKING

from polyshell.errors import Decline
from polyshell.exact.family import Family
from polyshell.exact.matrix import is_rational
from polyshell.exact.word_rows import Exact, in_words
from polyshell.objects.polyhedron import rule
from polyshell.objects.rows import Rows, Sets
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import ARRAY_CALL, MACHINE_STEP, PYTHON_STEP
from polyshell.rules.conversion import Enumerated

if TYPE_CHECKING:
    from polyshell.algorithms.measures.outline import Outline
    from polyshell.objects.face import Place


def simplices_expected(size: Sizes) -> float:
    """A guess at the size of a pulling triangulation. It is far the largest for simple polytopes."""
    if size.generators <= size.dim + 1:
        return 1
    if size.generators <= size.facets or size.dim <= 3:
        return max(size.generators, size.facets) * max(1, size.dim - 3)
    return size.generators * math.factorial(min(size.dim, 30)) / 2 ** min(size.dim - 2, 4)


def solving_seconds(size: Sizes) -> float:
    """The time to solve for the vertices, without reducing their fractions."""
    return size.generators * 20 * (size.dim + 1) ** 3 * MACHINE_STEP


def outline_of(points: Exact, holders: Family, dim: int, is_minimal: bool) -> "Outline":
    from polyshell.algorithms.measures.outline import Outline

    if points.ndim == 2 and not is_rational(points):
        raise Decline("it needs rational coordinates, and this polyhedron has irrational ones")
    return Outline(in_words(points), holders, dim, is_minimal)


def _is_polytope(is_bounded: bool, dim: int) -> bool:
    return is_bounded and dim >= 0


def _packing_seconds(size: Sizes) -> float:
    return 2 * ARRAY_CALL + size.generators * size.dim * PYTHON_STEP


@rule("outline", when=_is_polytope, cost=lambda size: 2 * ARRAY_CALL + solving_seconds(size))
def outline_from_constraints(h_enumeration: Enumerated, dim: int) -> "Outline":
    found = h_enumeration.found
    holders = h_enumeration.touched()[1].transposed if found.tight is None else found.tight
    return outline_of(found.unreduced, holders, dim, found.is_minimal)


@rule("outline", when=_is_polytope, cost=_packing_seconds)
def outline_from_points(v_enumeration: Enumerated, dim: int) -> "Outline":
    points, holders = v_enumeration.touched()
    if not v_enumeration.found.is_minimal:
        # A direction of zero may be among the generators.
        finite = (points[:, 0] != 0).nonzero()[0]
        points, holders = points[finite], holders.take(finite)
    return outline_of(points, holders, dim, True)


@rule("outline", when=_is_polytope, cost=_packing_seconds)
def outline_from_incidences(vertices: Rows, incidences: Sets, dim: int) -> "Outline":
    return outline_of(vertices._exact, incidences._family.transposed, dim, True)


@rule("outline", when=_is_polytope, cost=_packing_seconds)
def outline_from_parent(vertices: Rows, place_in_parent: "Place", dim: int) -> "Outline":
    """The facets of a polyhedron cut out all facets of each of its faces."""
    holders = place_in_parent.incidences.transposed
    # A simplex is its own triangulation, for which no incidence is read.
    is_simplex = len(vertices) == dim + 1 > 2
    return outline_of(
        vertices._exact,
        _simplex(dim) if is_simplex else holders.take(place_in_parent.members),
        dim,
        is_simplex,
    )


@cache
def _simplex(dim: int) -> Family:
    return Family.from_sets([set(range(dim + 1)) - {k} for k in range(dim + 1)], dim + 1)
