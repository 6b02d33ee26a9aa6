"""Algorithm 3: the face numbers of a simple pointed polyhedron from its directed graph.

Direct the edges by a generic objective that grows along every ray. Any k edges at a vertex span a
k-face. Every face has one lowest vertex, and the bounded faces, and no others, have a highest.
"""

from math import comb

import numpy as np

from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, product, scaled, total


def indegrees(vertices: Matrix, edges: Indices, facets: Matrix) -> Indices:
    """How many edges arrive at each vertex under the sum of the facets, which grows along every ray.

    Ties go by the order of the vertices, which is lexicographic: a perturbation of the objective.
    """
    values, weights = product(vertices, total(facets).T)[:, 0], vertices[:, 0]
    first, second = edges.T
    falls = scaled(values[first, None], weights[second, None]) > scaled(
        values[second, None], weights[first, None]
    )
    return np.bincount(np.where(falls[:, 0], first, second), minlength=len(vertices))


def face_numbers(degrees: Indices) -> tuple[int, ...]:
    """For each k, the number of ways to choose k edges at one vertex, up to the largest degree."""
    counts = np.bincount(degrees).tolist()
    return tuple(sum(n * comb(degree, k) for degree, n in enumerate(counts)) for k in range(len(counts)))
