"""Products in the rows as they were given: constraints that fall into groups on separate coordinates.

A box is the plainest case. The formulas for any number of factors also serve `P * Q`.
"""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.faces.products import factor, independent_blocks, renumbered_pairs
from polyshell.engine.preferences import preferred
from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.matrix import narrow, stack
from polyshell.exact.numbers import exact, public
from polyshell.objects.polyhedron import Polyhedron, declare, from_constraints, rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes, expected_output
from polyshell.objects.unit_costs import PYTHON_OBJECT, QUESTION
from polyshell.rules.representations import Variables, canonical_facets

declare("factors", "The polyhedra on separate coordinates whose product it is.", saved=False)


class Factors(NamedTuple):
    """Each polyhedron lies in the coordinates with these homogeneous `columns`."""

    polyhedra: list[Polyhedron]
    columns: list[Indices]


def _seconds(size: Sizes) -> float:
    """It includes what the factors will be asked, since that always costs less than asking the whole."""
    constraints = size.known.get("h_description")
    blocks = [] if constraints is None else independent_blocks(constraints)
    if len(blocks) < 2:
        return math.inf
    largest = max(map(len, blocks))
    vertices = expected_output(size.facets * largest / sum(map(len, blocks)), largest)
    return (len(blocks) + 10) * QUESTION + vertices * largest * PYTHON_OBJECT


# A user who prefers an algorithm wants to see it run on the whole polyhedron.
@rule("factors", cost=_seconds, penalty=lambda size: math.inf if preferred.get() else 0.0)
def split_coordinates(h_description: Description) -> Factors:
    """Group the coordinates that some constraint links."""
    blocks = independent_blocks(h_description)
    if len(blocks) < 2:
        raise Decline("the constraints do not fall into groups on separate coordinates")
    equal: dict[Any, Polyhedron] = {}
    polyhedra = []
    for columns in blocks:
        rows, equations = factor(h_description, columns)
        key = rows.shape, *rows.ravel().tolist(), *equations.ravel().tolist()
        polyhedra.append(equal.setdefault(key, from_constraints(rows, equations)))
    return Factors(polyhedra, blocks)


def convolved(left: Sequence[int], right: Sequence[int]) -> tuple[int, ...]:
    return tuple(np.convolve(np.array(left, object), np.array(right, object)).tolist())


def _has_empty(factors: Sequence[Polyhedron]) -> bool:
    return any(P.is_empty for P in factors)


def volume(*factors: Polyhedron) -> Any:
    """Multiply the volumes."""
    volumes = [P.volume for P in factors]
    if any(value == 0 for value in volumes):
        return 0
    return math.inf if any(isinstance(v, float) for v in volumes) else public(math.prod(map(exact, volumes)))


def n_vertices(*factors: Polyhedron) -> int:
    """A vertex is a choice of one vertex in each factor."""
    return math.prod(P.n_vertices for P in factors)


def is_simple(*factors: Polyhedron) -> bool:
    return _has_empty(factors) or all(P.is_simple for P in factors)


def f_vector(*factors: Polyhedron) -> tuple[int, ...]:
    """A face that is not empty is a product of such faces."""
    return () if _has_empty(factors) else reduce(convolved, [(*P.f_vector, 1) for P in factors])[:-1]


def n_lattice_points(*factors: Polyhedron) -> float:
    if _has_empty(factors):
        return 0
    if not all(P.is_bounded for P in factors):
        raise Decline("the formula is for polytopes")
    return math.prod(P.n_lattice_points for P in factors)


def _from_factors(formula: Callable[..., Any]) -> None:
    def apply(factors: Factors) -> Any:
        return formula(*factors.polyhedra)

    apply.__doc__ = formula.__doc__
    rule(formula.__name__, name=f"{formula.__name__}_of_factors", cost=QUESTION)(apply)


for _formula in (volume, n_vertices, is_simple, f_vector, n_lattice_points):
    _from_factors(_formula)


@rule("centroid", when=lambda is_bounded, is_empty: is_bounded and not is_empty, cost=QUESTION)
def centroid_of_factors(factors: Factors) -> tuple[Any, ...]:
    """Put the centroids side by side."""
    entries = [x for P in factors.polyhedra for x in P.centroid]
    return tuple(entries[place] for place in np.argsort(np.concatenate(factors.columns)))


@rule("ridges facets", cost=lambda size: QUESTION + size.facets**2 * PYTHON_OBJECT / 10)
def ridges_of_factors(factors: Factors, ambient_dim: int, variables: Variables) -> tuple[Indices, Rows]:
    """Two facets meet in a ridge if they do so in one factor, or if they come from different factors."""
    if _has_empty(factors.polyhedra):
        raise Decline("the formula is for factors that are not empty")
    dim, start, blocks, pairs = sum(P.dim for P in factors.polyhedra), 0, [], []
    for P, columns in zip(*factors, strict=True):
        rows = P.facets._matrix
        blocks.append(np.zeros((len(rows), ambient_dim + 1), rows.dtype))
        blocks[-1][:, np.append(0, columns)] = rows
        pairs.append(np.argwhere(np.ones((start, len(rows)), bool)) + np.array([0, start]))
        # The ends of a segment count as neighbours, but the two sides of a prism do not meet.
        if P.dim > 1 or dim == 1:
            pairs.append(P._get("ridges") + start)
        start += len(rows)
    facets, order = canonical_facets(narrow(stack(*blocks)), variables)
    return renumbered_pairs(np.concatenate(pairs), order), facets
