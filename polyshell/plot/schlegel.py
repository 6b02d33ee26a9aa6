"""Schlegel diagrams: a polytope projected into one facet, from a point just beyond that facet."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from polyshell.errors import InputError, UndefinedError, as_integer
from polyshell.exact.matrix import point_order, stack
from polyshell.methods.cycles import cycle, neighbours_of
from polyshell.objects.arguments import natural
from polyshell.objects.face_arguments import named_face
from polyshell.objects.polyhedron import Polyhedron
from polyshell.plot.charts import flattened, positions, vertex_notes
from polyshell.plot.looks import Role
from polyshell.plot.scene import Part, Points, Roles, Scene, unchanged


def _outer_normal(corners: Points) -> Points:
    """The outer normal of a facet of a polytope that has the origin in its interior."""
    centre = corners.mean(axis=0)
    normal = np.linalg.svd(corners - centre, full_matrices=False)[2][-1]
    return normal if normal @ centre > 0 else -normal


def projected(points: Points, facets: list[list[int]], chosen: int) -> Points:
    """The diagram's points. The eye sees the chosen facet and no other."""
    # An affine image has the same diagrams, and a round one spreads them best.
    points = np.linalg.svd(points, full_matrices=False)[0]
    normals = np.array([_outer_normal(points[facet]) for facet in facets])
    centre, up = points[facets[chosen]].mean(axis=0), normals[chosen]
    slacks = ((points[[facet[0] for facet in facets]] - centre) * normals).sum(axis=1)
    slopes = normals @ up
    slopes[chosen] = 0
    depths = (centre - points) @ up
    room = (slacks[slopes > 1e-9] / slopes[slopes > 1e-9]).min(initial=np.inf)
    height = min(0.65 * room, 0.8 * depths.max())
    sideways = points - centre + np.outer(depths, up)
    return flattened(sideways * (height / (height + depths.clip(1e-300)))[:, None], points.shape[1] - 1)


def _own_indices(polyhedron: Polyhedron) -> list[int]:
    """For each vertex of the projective closure, its index among the polyhedron's vertices and rays."""
    generators = stack(polyhedron.vertices._matrix, polyhedron.rays._matrix)
    return point_order(polyhedron.projective_map._images(generators)).tolist()


def _index_of_facet(polyhedron: Polyhedron, facets: list[list[int]], value: Any) -> int:
    """The place of a user's facet among the `facets` of the polyhedron's projective closure."""
    face = named_face(polyhedron, value)
    if face.dim != polyhedron.dim - 1:
        raise InputError(f"facet must be a facet, not the {repr(face)[1:-1]}")
    own = range(polyhedron.n_vertices) if polyhedron.is_bounded else _own_indices(polyhedron)
    return [sorted(own[i] for i in members) for members in facets].index(face._members.tolist())


def schlegel(polyhedron: Polyhedron, facet: Any, roles: Roles) -> Scene:
    """An unbounded polyhedron is shown by its projective closure, with the bounded faces marked."""
    if polyhedron.dim not in (3, 4):
        raise UndefinedError(f"a Schlegel diagram needs dimension 3 or 4, not {polyhedron.dim}")
    polytope = polyhedron if polyhedron.is_bounded else polyhedron.projective_closure
    far = set() if polyhedron.is_bounded else set(polyhedron.far_face)
    facets = [sorted(members) for members in polytope.incidences]
    if facet is None:
        facet = max(range(len(facets)), key=lambda i: (set(facets[i]) == far, len(facets[i])))
    elif as_integer(facet) is None:
        facet = _index_of_facet(polyhedron, facets, facet)
    elif natural(facet, "facet") >= len(facets):
        raise InputError(f"there is no facet {facet}: the last is {len(facets) - 1}")
    points = projected(flattened(positions(polytope.vertices), polytope.dim), facets, facet)

    own = _own_indices(polyhedron) if far and roles is not unchanged else range(len(points))

    def role(corners: Sequence[int]) -> Role:
        usual: Role = "marked" if far.isdisjoint(corners) else "faint" if far.issuperset(corners) else "plain"
        return roles([own[i] for i in corners], usual if far else "plain")

    edges = [edge.vertex_indices for edge in polytope.faces(1)]
    neighbours, frame = neighbours_of(edges), set(facets[facet])
    # The frame stands on an edge and a polygon.
    corner = facets[facet][0]
    points = (
        points @ np.linalg.qr((points[sorted(frame.intersection(neighbours[corner]))] - points[corner]).T)[0]
    )
    scene = Scene(points, notes={} if far else vertex_notes(polytope.vertices))
    scene.dots = [Part((i,), role([i])) for i in range(len(points))]
    scene.segments = [Part(edge, role(edge)) for edge in edges]
    for corners in (face.vertex_indices for face in polytope.faces(2)):
        if role(corners) in ("marked", "highlight"):
            scene.polygons.append(Part(cycle(corners, neighbours), role(corners)))
        elif frame.issuperset(corners):
            scene.polygons.append(Part(cycle(corners, neighbours), "faint"))
        elif frame.isdisjoint(corners) and not far:
            scene.polygons.append(Part(cycle(corners, neighbours)))
    return scene
