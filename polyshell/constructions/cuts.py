"""Operations at a face: truncations, the vertex figure and the wedge.

The *height* over a face is the sum of the `facets` that contain it. It is zero on the face and
positive on the rest of the polyhedron.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from polyshell.algorithms.hull.cone import Description
from polyshell.constructions.formulas import Operation, constraints, generators, packed, variables_of
from polyshell.errors import InputError, excerpt
from polyshell.exact.matrix import Matrix, from_fractions, narrow, product, scaled, stack, unit_row
from polyshell.exact.numbers import exact, ratio
from polyshell.objects.face import Face
from polyshell.objects.polyhedron import Polyhedron, method

_TRUNCATION, _FACE_TRUNCATION = Operation("truncation"), Operation("face_truncation")
_VERTEX_FIGURE, _WEDGE = Operation("vertex_figure"), Operation("wedge")


def _index(value: Any, count: int, wanted: str, rows: str) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise InputError(f"expected {wanted}, not {excerpt(value)}")
    if not -count <= value < count:
        raise InputError(f"there is no index {excerpt(value)} among {count:,} {rows}")
    return int(value) % count


def _facets_at(P: Polyhedron, face: Any) -> tuple[int, ...]:
    """The indices of the facets that contain a user's face."""
    if not isinstance(face, Face):
        raise InputError(f"expected a face from faces(k), not {excerpt(face)}")
    if face._frame.facets != P.facets or face._frame.vertices != P.vertices:
        raise InputError("the face belongs to another polyhedron")
    if face.dim < 0:
        raise InputError("the face must not be empty")
    return face.facet_indices


def _height(facets: Matrix) -> Matrix:
    return product(np.ones((1, len(facets)), np.int64), facets)


def _cutting_row(P: Polyhedron, facets: Matrix, fraction: Any) -> Matrix:
    """The height is at least this fraction of its least positive value at a vertex, or of 1."""
    height, points = _height(facets), P.vertices._matrix
    values = map(ratio, product(points, height.T)[:, 0].tolist(), points[:, 0].tolist())
    constant, *normal = height.tolist()[0]
    level = fraction * min((value for value in values if value > 0), default=1)
    return from_fractions([[constant - level, *normal]], height.shape[1])


@method()
def truncation(self: Polyhedron, cut_frac: Any = "1/3") -> Polyhedron:
    """Cut off every vertex: the convex hull of the points at `cut_frac` of each edge from each end.

    0 < `cut_frac` <= 1/2. An unbounded edge is cut at that multiple of its row of `rays`. Rays and
    lines stay, and so does a polyhedron without edges.

    >>> polytopes.cube(3).truncation().f_vector
    (24, 36, 14)
    """
    fraction = exact(cut_frac)
    if not 0 < 2 * fraction <= 1:
        raise InputError(f"cut_frac must be above 0 and at most 1/2, not {excerpt(cut_frac)}")
    weights = from_fractions([[1 - fraction, fraction]], 2)
    return _TRUNCATION(self.ambient_dim, variables_of(self), self, weights)


@_TRUNCATION.formula("v_description", "vertices rays lines edges")
def _points_on_edges(P: Polyhedron, weights: Matrix) -> Description:
    vertices, rays, edges = P.vertices._matrix, P.rays._matrix, P._store.get("edges")
    near, far = vertices[edges.ravel()], vertices[edges[:, ::-1].ravel()]
    if len(rays):
        ends = [(*e.vertex_indices, *e.ray_indices) for e in P.faces(P.n_lines + 1) if e.ray_indices]
        starts, directions = (list(indices) for indices in zip(*ends, strict=True))
        beyond = narrow(vertices[starts] + scaled(rays[directions], vertices[starts, :1]))
        near, far = stack(near, vertices[starts]), stack(far, beyond)
    if not len(near):
        return generators(P)
    near, far = scaled(near, far[:, :1]), scaled(far, near[:, :1])
    points = scaled(near, weights[:, :1]) + scaled(far, weights[:, 1:])
    return Description(stack(points, rays), P.lines._matrix)


@method()
def face_truncation(self: Polyhedron, face: Face, cut_frac: Any = "1/3") -> Polyhedron:
    """Cut off one face by a hyperplane, `cut_frac` of the way to the nearest other vertex.

    0 < `cut_frac` < 1. The hyperplane is parallel to the sum of the facets that contain the face.

    >>> P = polytopes.cube(3)
    >>> P.face_truncation(next(P.faces(0))).f_vector
    (10, 15, 7)
    """
    fraction = exact(cut_frac)
    if not 0 < fraction < 1:
        raise InputError(f"cut_frac must lie between 0 and 1, not {excerpt(cut_frac)}")
    return _FACE_TRUNCATION(self.ambient_dim, variables_of(self), self, _facets_at(self, face), fraction)


@_FACE_TRUNCATION.formula("h_description", "h_description")
def _cut_off(P: Polyhedron, facets: tuple[int, ...], fraction: Any) -> Description:
    rows, equations = constraints(P)
    return Description(stack(rows, _cutting_row(P, P.facets._matrix[list(facets)], fraction)), equations)


@method()
def vertex_figure(self: Polyhedron, vertex: Any) -> Polyhedron:
    """The section by a hyperplane that separates one vertex from the others, in the same space.

    `vertex` is an index into `vertices`, or a face with one vertex and no rays. The hyperplane is
    that of `face_truncation` with `cut_frac` 1/2.

    >>> polytopes.cross_polytope(3).vertex_figure(0).f_vector
    (4, 4)
    """
    d = self.ambient_dim
    if isinstance(vertex, Face) and len(vertex.vertex_indices) == 1 and not vertex.ray_indices:
        _facets_at(self, vertex)
        vertex = vertex.vertex_indices[0]
    index = _index(vertex, self.n_vertices, "the index of a vertex, or a vertex from faces(0)", "vertices")
    return _VERTEX_FIGURE(d, variables_of(self), self, index)


@_VERTEX_FIGURE.formula("h_description", "vertices facets equations")
def _section(P: Polyhedron, index: int) -> Description:
    facets, vertex = packed(P.facets._matrix, P.vertices._matrix[index : index + 1])
    facets = facets[product(facets, vertex.T)[:, 0] == 0]
    return Description(facets, stack(P.equations._matrix, _cutting_row(P, facets, Fraction(1, 2))))


@method()
def wedge(self: Polyhedron, face: Any) -> Polyhedron:
    """The points (x, t) with x in the polyhedron and |t| at most the sum of the facets at a face.

    `face` comes from `faces(k)`, or is an index into `facets`.

    >>> polytopes.cube(2).wedge(0).f_vector
    (6, 9, 5)
    """
    d = self.ambient_dim
    if isinstance(face, Face):
        facets = _facets_at(self, face)
    else:
        facets = (_index(face, self.n_facets, "the index of a facet, or a face from faces(k)", "facets"),)
    return _WEDGE(d + 1, None, self, facets)


@_WEDGE.formula("h_description", "facets equations")
def _roof_and_floor(P: Polyhedron, facets: tuple[int, ...]) -> Description:
    rows, equations = (np.insert(x._matrix, P.ambient_dim + 1, 0, axis=1) for x in (P.facets, P.equations))
    height, up = _height(rows[list(facets)]), unit_row(rows.shape[1], rows.shape[1] - 1)
    return Description(stack(rows, height + up, height - up), equations)
