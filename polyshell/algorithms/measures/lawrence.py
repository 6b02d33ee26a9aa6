"""The volume of a simple polytope as a signed sum over its vertices (Lawrence).

Take a linear form c that is constant on no edge. A vertex v on the facets with the normals A adds

    (c.v)**dim * |det A|**(dim - 1) / (product over its edges of |det(c, the normals along the edge)|)

to the normalised volume, with one change of sign for each edge that rises from it. The determinants
hold only the facets' numbers, which are short where the vertices' are long.
"""

import random
from itertools import count
from typing import Any

import numpy as np

from polyshell.algorithms.faces.adjacency import partners
from polyshell.algorithms.measures.determinants import absolute_determinants
from polyshell.algorithms.measures.volume import balanced_sum, blocks
from polyshell.exact.family import Family, Indices
from polyshell.exact.matrix import Matrix, from_entries, point_order, primitive, product, stack
from polyshell.exact.numbers import from_flint
from polyshell.runtime.progress import report


def _generic_form(points: Matrix, neighbours: Indices) -> tuple[Matrix, Matrix, Indices]:
    """A form with short entries that parts all neighbours; its homogeneous values; and their ranks."""
    rng = random.Random(0)
    for bits in count(8, 2):
        report()
        form = from_entries(
            [[rng.randint(-1 << bits, 1 << bits) for _ in points[0, 1:]]], points.shape[1] - 1
        )
        values = primitive(np.hstack([points[:, :1], product(points[:, 1:], form.T)]))
        order = point_order(values)
        ranks = np.zeros(len(points), np.int64)
        ranks[order[1:]] = np.cumsum((values[order[1:]] != values[order[:-1]]).any(axis=1))
        if (ranks[neighbours] != ranks[:, None]).all():
            break
    return form, values, ranks


def by_vertex_cones(points: Matrix, facets: Matrix, holders: Family) -> Any:
    """The normalised volume in full dimension. `holders` has the facets through each rational point."""
    from polyshell.exact.flint_types import fmpq

    dim = points.shape[1] - 1
    bases, neighbours = holders.members.reshape(-1, dim), partners(holders, dim)
    form, values, ranks = _generic_form(points, neighbours)
    normals = stack(facets[:, 1:], form)
    rising = ranks[neighbours] > ranks[:, None]
    # Each edge is measured from its lower end, and then entered at the upper one.
    lower, places = np.nonzero(rising)
    upper = neighbours[lower, places]
    choices: Matrix = bases.astype(np.int32)[lower]
    choices[np.arange(len(lower)), places] = choices[:, 0]
    choices[:, 0] = len(facets)
    lengths = absolute_determinants(normals, choices)
    edges = np.empty(bases.shape, lengths.dtype)
    edges[lower, places] = lengths
    edges[upper, np.argmax(neighbours.astype(np.int32)[upper] == lower[:, None], axis=1)] = lengths
    cones, signs = absolute_determinants(normals, bases), 1 - 2 * (rising.sum(axis=1) & 1)
    terms = np.empty(len(points), object)
    for block in blocks(len(points)):
        columns = (values[block], cones[block], signs[block], edges[block].astype(object).prod(axis=1))
        terms[block] = [
            fmpq(sign * value**dim * cone ** (dim - 1), lead**dim * below)
            for (lead, value), cone, sign, below in zip(*(c.tolist() for c in columns), strict=True)
        ]
    return from_flint(balanced_sum(terms))
