"""The forms in which a user may name a face of a polyhedron. Every method that takes a face reads it here."""

from collections.abc import Sequence, Set
from typing import Any, Literal

import numpy as np

from polyshell.algorithms.faces.combinatorics import common
from polyshell.errors import InputError, as_integer, excerpt
from polyshell.exact.family import Indices
from polyshell.exact.matrix import nonzero_rows, product
from polyshell.objects.arguments import index_among, point_row
from polyshell.objects.face import Face, FaceByFacets, Frame
from polyshell.objects.generator_frame import CellFrame
from polyshell.objects.polyhedron import Polyhedron

_FOREIGN = "the face belongs to another polyhedron"


def named_face(P: Polyhedron, value: Any, index_of: Literal["facet", "vertex"] = "facet") -> Face:
    """The face that a user names. A single integer is the index of a facet or of a vertex.

    >>> square = polytopes.cube(2)
    >>> forms = 0, {2, 3}, square.maximize([1, 0]).face, square.faces(1)[0]
    >>> {named_face(square, form) for form in forms}
    {<1-dimensional face, vertices (2, 3)>}
    """
    frame: Frame = P._get("frame")
    if isinstance(value, Face):
        theirs: Any = value._frame
        if isinstance(theirs, CellFrame) or not (theirs is frame or theirs == frame):
            raise InputError(_FOREIGN)
        return Face._from(frame, value._members, value.dim)
    if isinstance(value, FaceByFacets):
        return _on_facets(frame, value)
    if isinstance(value, Polyhedron):
        return _equal_to(P, frame, value)
    if as_integer(value) is None:
        return _listed(frame, value, index_of)
    if index_of == "vertex":
        return Face._spanned(frame, np.array([index_among(value, frame.n_vertices, "vertices")]))
    return Face._spanned(frame, frame.incidences[index_among(value, len(frame.incidences), "facets")])


def _intersection(frame: Frame, facets: Indices) -> Face:
    return Face._spanned(frame, common(frame.incidences, facets))


def _on_facets(frame: Frame, value: FaceByFacets) -> Face:
    if set(value.facet_indices) <= set(range(len(frame.incidences))):
        face = _intersection(frame, np.array(value.facet_indices, np.int64))
        if (face.dim, face.facet_indices, face.is_bounded) == value:
            return face
    raise InputError(_FOREIGN)


def _equal_to(P: Polyhedron, frame: Frame, part: Polyhedron) -> Face:
    if part.is_empty:
        return Face._spanned(frame, np.zeros(0, np.int64))
    if part.ambient_dim == P.ambient_dim:
        slacks = product(P.facets._matrix, point_row(part.interior_point, P.ambient_dim, None).T)
        face = _intersection(frame, np.flatnonzero(~nonzero_rows(slacks)))
        if face.as_polyhedron() == part:
            return face
    raise InputError("the polyhedron that was given as a face is not a face of this one")


def _with_members(frame: Frame, entries: list[Any]) -> Face | None:
    """The face whose vertices and rays have exactly these indices, if there is one."""
    indices = set(map(as_integer, entries))
    if len(indices) < len(entries) or not indices <= set(range(frame.n_generators)):
        return None
    members = np.sort(np.array(entries, np.int64))
    face = Face._spanned(frame, members)
    return face if not entries or (face.dim >= 0 and len(frame.closure(members)) == len(members)) else None


def _with_row(frame: Frame, entries: list[Any]) -> Face | None:
    """The vertex with these coordinates, or the facet with this row."""
    row = tuple(entries)
    if any(map(np.iterable, row)):
        return None
    if frame.vertices is not None and row in frame.vertices:
        return Face._spanned(frame, np.array([frame.vertices.index(row)]))
    if frame.facets is not None and row in frame.facets:
        return Face._spanned(frame, frame.incidences[frame.facets.index(row)])
    return None


def _listed(frame: Frame, value: Any, index_of: str) -> Face:
    """A set holds indices. A sequence may also be a row, so it is refused if it could mean two faces."""
    is_listed = isinstance(value, Set | Sequence) or (isinstance(value, np.ndarray) and value.ndim == 1)
    if not is_listed or isinstance(value, str | bytes):
        raise InputError(
            "expected a face from faces(k), the set of the indices of its vertices and rays, "
            f"or the index of a {index_of}, not {excerpt(value)}"
        )
    by_row = None if isinstance(value, Set) else _with_row(frame, list(value))
    faces = {face for face in (_with_members(frame, list(value)), by_row) if face is not None}
    if len(faces) > 1:
        raise InputError(
            f"{excerpt(value)} names one face as a row and another as a list of indices; "
            "write the indices as a set, or take the face from faces(k)"
        )
    if not faces:
        rows = "" if isinstance(value, Set) else ", and it is no row of vertices or facets"
        raise InputError(f"no face has exactly the vertices and rays {excerpt(value)}{rows}")
    return faces.pop()
