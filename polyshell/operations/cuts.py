"""Operations at a face: truncations, the vertex figure, the wedge and stacking.

The *height* over a face is the sum of the `facets` that contain it. It is zero on the face and
positive on the rest of the polyhedron.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from polyshell.errors import InputError, as_integer, excerpt
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, from_fractions, narrow, product, scaled, stack, total, unit_row
from polyshell.exact.numbers import exact, ratio
from polyshell.objects.arguments import index_among
from polyshell.objects.face import Face
from polyshell.objects.face_arguments import named_face
from polyshell.objects.polyhedron import Polyhedron, from_generators
from polyshell.objects.rows import Rows
from polyshell.operations.formulas import Operation, as_description, constraints, generators, variables_of

_TRUNCATION, _FACE_TRUNCATION = Operation("truncation"), Operation("face_truncation")
_VERTEX_FIGURE, _WEDGE = Operation("vertex_figure"), Operation("wedge")


def _nonempty_face(P: Polyhedron, value: Any) -> Face:
    _ = P.facets  # It refuses a polyhedron without coordinates.
    if (face := named_face(P, value)).dim < 0:
        raise InputError("the face must not be empty")
    return face


def _cutting_row(P: Polyhedron, facets: Matrix, fraction: Any) -> Matrix:
    """The height is at least this fraction of its least positive value at a vertex, or of 1."""
    height, points = total(facets), P.vertices._matrix
    values = map(ratio, product(points, height.T)[:, 0].tolist(), points[:, 0].tolist())
    constant, *normal = height.tolist()[0]
    level = fraction * min((value for value in values if value > 0), default=1)
    return from_fractions([[constant - level, *normal]], height.shape[1])


def truncation(P: Polyhedron, cut_frac: Any) -> Polyhedron:
    fraction = exact(cut_frac)
    if not 0 < 2 * fraction <= 1:
        raise InputError(f"cut_frac must be above 0 and at most 1/2, not {excerpt(cut_frac)}")
    weights = from_fractions([[1 - fraction, fraction]], 2)
    return _TRUNCATION(P.ambient_dim, variables_of(P), P, weights)


@_TRUNCATION.formula("v_description", "vertices rays lines edges")
def _points_on_edges(P: Polyhedron, weights: Matrix) -> Description:
    vertices, rays, edges = P.vertices._matrix, P.rays._matrix, P._get("edges")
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


def face_truncation(P: Polyhedron, face: Any, cut_frac: Any) -> Polyhedron:
    fraction = exact(cut_frac)
    if not 0 < fraction < 1:
        raise InputError(f"cut_frac must lie between 0 and 1, not {excerpt(cut_frac)}")
    return _FACE_TRUNCATION(
        P.ambient_dim, variables_of(P), P, _nonempty_face(P, face).facet_indices, fraction
    )


@_FACE_TRUNCATION.formula("h_description", "h_description")
def _cut_off(P: Polyhedron, facets: tuple[int, ...], fraction: Any) -> Description:
    rows, equations = constraints(P)
    return Description(stack(rows, _cutting_row(P, P.facets._matrix[list(facets)], fraction)), equations)


def vertex_figure(P: Polyhedron, vertex: Any) -> Polyhedron:
    d = P.ambient_dim
    if as_integer(vertex) is not None:
        index = index_among(vertex, P.n_vertices, "vertices")
    elif (face := named_face(P, vertex, "vertex")).dim == P.n_lines:
        (index,) = face.vertex_indices
    else:
        raise InputError(f"vertex_figure needs a vertex, not the {repr(face)[1:-1]}")
    return _VERTEX_FIGURE(d, variables_of(P), P, index)


@_VERTEX_FIGURE.formula("h_description", "vertices facets equations")
def _section(P: Polyhedron, index: int) -> Description:
    facets, vertex = as_description(P.facets._matrix, P.vertices._matrix[index : index + 1])
    facets = facets[product(facets, vertex.T)[:, 0] == 0]
    return Description(facets, stack(P.equations._matrix, _cutting_row(P, facets, Fraction(1, 2))))


def wedge(P: Polyhedron, face: Any) -> Polyhedron:
    d = P.ambient_dim
    return _WEDGE(d + 1, None, P, _nonempty_face(P, face).facet_indices)


@_WEDGE.formula("h_description", "facets equations")
def _roof_and_floor(P: Polyhedron, facets: tuple[int, ...]) -> Description:
    rows, equations = (np.insert(x._matrix, P.ambient_dim + 1, 0, axis=1) for x in (P.facets, P.equations))
    height, up = total(rows[list(facets)]), unit_row(rows.shape[1], rows.shape[1] - 1)
    return Description(stack(rows, height + up, height - up), equations)


def _inner_point(vertices: Rows, rays: Rows) -> list[Any]:
    """The mean of the vertices plus the sum of the rays, with a leading 1."""
    points, directions = vertices._matrix.tolist(), rays._matrix.tolist()
    return [
        ratio(sum(ratio(row[i], row[0]) for row in points), len(points)) + sum(row[i] for row in directions)
        for i in range(len(points[0]))
    ]


def stacked(P: Polyhedron, face: Any, position: Any) -> Polyhedron:
    """The new vertex lies on the ray from the middle of the polyhedron through the middle of the face."""
    if not (factor := exact(position)) > 0:
        raise InputError(f"position must be positive, not {excerpt(position)}")
    width, face = P.ambient_dim + 1, _nonempty_face(P, face)
    if not face.facet_indices or face.dim == P.n_lines:
        raise InputError("the face to stack onto must be more than a vertex, and less than the polyhedron")
    foot, middle = _inner_point(face.vertices, face.rays), _inner_point(P.vertices, P.rays)
    ends = from_fractions([foot + middle], 2 * width).reshape(2, width)
    values = product(P.facets._matrix, ends.T).tolist()
    # The ray leaves the half-space of another facet at this multiple of the way from the middle to the face.
    limit = min((ratio(near, far - near) for near, far in values if 0 < near < far), default=None)
    step = Fraction(1)
    while limit is not None and 2 * step > limit:
        step /= 2
    if limit is not None and factor * step >= limit:
        most = float(limit / step)
        raise InputError(
            f"position must be below {most:.4g} here, or the new vertex would see further facets"
        )
    apex = from_fractions([[a + factor * step * (a - b) for a, b in zip(foot, middle, strict=True)]], width)
    rows = stack(P.vertices._matrix, apex, P.rays._matrix)
    return from_generators(*as_description(rows, P.lines._matrix), variables_of(P))
