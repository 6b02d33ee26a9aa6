"""The face of the polar that corresponds to a face."""

import numpy as np

from polyshell.errors import UndefinedError
from polyshell.exact.matrix import Matrix
from polyshell.objects.face import Face, Frame
from polyshell.objects.rows import Rows
from polyshell.rules.representations import canonical_facets, canonical_generators


def _mirrored(rows: Rows) -> Matrix:
    """The vertex (1, v) gives the facet 1 - v.y >= 0 of the polar, and the other way round."""
    return np.hstack([rows._matrix[:, :1], -rows._matrix[:, 1:]])


def dual_face(face: Face) -> Face:
    frame = face._frame
    if not isinstance(frame, Frame) or frame.vertices is None or frame.facets is None:
        raise UndefinedError("only a face of a polytope with coordinates has a dual face")
    dim, variables = frame.vertices.shape[1], frame.vertices._variables
    is_polytope = frame.n_generators == frame.n_vertices > 0 and not frame.n_lines
    is_solid = is_polytope and frame.dimension(np.arange(frame.n_vertices)) == dim > 0
    if not is_solid or frame.facets.shape[1] != dim + 1 or (frame.facets._matrix[:, 0] <= 0).any():
        raise UndefinedError("a dual face needs a polytope that has the origin in its interior")
    points = _mirrored(frame.facets)
    vertices, rays, lines, by_vertex = canonical_generators(points, points[:0])
    facets, by_facet = canonical_facets(_mirrored(frame.vertices), variables)
    incidences = frame.incidences.take(by_vertex).transposed.take(by_facet)
    named = [rows._named(variables) for rows in (vertices, rays, lines)]
    polar = Frame(incidences, len(vertices), named[0], named[1], named[2], facets)
    members = np.flatnonzero(np.isin(by_vertex, face.facet_indices))
    return Face._from(polar, members, dim - 1 - face.dim)
