"""Faces straight from the inequalities, by linear programming."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from polyshell.algorithms.hull.cone import Description
from polyshell.algorithms.unbounded.backtracking import faces_by_lp
from polyshell.objects.polyhedron import Polyhedron, method, rule


class FaceByFacets(NamedTuple):
    """A face as the facets that contain it, with nothing known of its vertices."""

    dim: int
    facet_indices: tuple[int, ...]
    is_bounded: bool


@rule(
    "f_vector bounded_f_vector",
    algorithm="lp_backtracking",
    cost=lambda size: 1 + 1e-3 * size.faces * size.facets,
)
def count_faces_by_lp(h_description: Description) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Visit every face by making inequalities tight (Fukuda, Liebling and Margot)."""
    counts = Counter((face.dim, face.is_bounded) for face in faces_by_lp(h_description))
    dims = range(max((dim for dim, _ in counts), default=-1) + 1)
    return (
        tuple(counts[k, False] + counts[k, True] for k in dims[:-1]),
        tuple(counts[k, True] for k in dims if counts[k, True]),
    )


@method()
def iter_faces(self: Polyhedron) -> Iterator[FaceByFacets]:
    """Each face but the empty one, with `dim`, `facet_indices` and `is_bounded`, by linear programming.

    It needs no vertices, and little memory. The polyhedron itself comes first. Where the vertices
    can be listed, `faces(k)` is much quicker.

    >>> [face.facet_indices for face in Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1]]).iter_faces()]
    [(), (0,), (0, 1), (1,)]
    """
    faces = faces_by_lp(Description(self.facets._matrix, self.equations._matrix))
    return (
        FaceByFacets(dim, tuple(np.flatnonzero(tight).tolist()), bounded) for dim, tight, bounded in faces
    )
