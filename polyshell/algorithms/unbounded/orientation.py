"""Algorithm 3: the face numbers of a simple pointed polyhedron from its directed graph.

Direct the edges by a generic objective that grows along every ray. Any k edges at a vertex span a
k-face. Every face has one lowest vertex, and the bounded faces, and no others, have a highest.
"""

from math import comb

import numpy as np

from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, product, scaled


def rising_objective(facets: Matrix) -> Matrix:
    """The sum of the facets, as a row. On a pointed polyhedron it grows along every ray."""
    return product(np.ones((1, len(facets)), np.int64), facets)


def indegrees(vertices: Matrix, edges: Indices, objective: Matrix) -> Indices:
    """How many edges arrive at each vertex.

    Ties go by the order of the vertices, which is lexicographic: a perturbation of the objective.
    """
    values, weights = product(vertices, objective.T)[:, 0], vertices[:, 0]
    first, second = edges.T
    falls = scaled(values[first, None], weights[second, None]) > scaled(
        values[second, None], weights[first, None]
    )
    return np.bincount(np.where(falls[:, 0], first, second), minlength=len(vertices))


def face_numbers(degrees: Indices) -> tuple[int, ...]:
    """For each k, the number of ways to choose k edges at one vertex, up to the largest degree."""
    counts = np.bincount(degrees).tolist()
    return tuple(sum(n * comb(degree, k) for degree, n in enumerate(counts)) for k in range(len(counts)))
