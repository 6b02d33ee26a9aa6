"""Polyhedra of dimension at most 3, as they are. Unbounded faces are cut off, and their edges are arrows."""

from itertools import product

import numpy as np

from polyshell.objects.face import Face
from polyshell.objects.polyhedron import Polyhedron
from polyshell.plot.charts import directions, positions, principal_axes, vertex_notes
from polyshell.plot.scene import Part, Points, Role, Scene, cycle, extent, neighbours_of, normal, unit

_BEYOND_THE_WINDOW = 20


def shape(polyhedron: Polyhedron) -> Scene:
    scene, rays, lines = _chart(polyhedron)
    count, size = polyhedron.n_vertices, extent(scene.points)
    inside = scene.points.mean(axis=0) + size * rays.sum(axis=0)
    reach = size * (0.7 if scene.dim == 2 else 0.6)
    role: Role = "plain" if polyhedron.is_bounded else "marked"
    if not len(lines):
        scene.dots = [Part((i,), role) for i in range(count)]
    for edge in polyhedron.faces(1):
        if edge.is_bounded:
            scene.segments.append(Part(edge.vertex_indices, role))
        else:
            outward = np.vstack([rays[list(edge.ray_indices)], lines, -lines])
            _add_arrows(scene, edge.vertex_indices[0], reach * outward, "plain")
    if len(lines):
        # Not every direction is that of an edge.
        _add_arrows(scene, 0, reach / 2 * np.vstack([rays, *([lines, -lines] * (len(lines) > 1))]), "faint")
    neighbours = neighbours_of(segment.corners for segment in scene.segments)
    for face in polyhedron.faces(2):
        if face.is_bounded:
            scene.polygons.append(Part(cycle(face.vertex_indices, neighbours), role))
        elif scene.dim == 2:
            scene.window = scene.points.min(axis=0) - reach / 4, scene.points.max(axis=0) + reach / 4
            outline = _cut_off(face, scene.points, rays, lines, _BEYOND_THE_WINDOW * size)
            scene.polygons.append(Part(scene.add(_clipped(outline, *scene.window))))
        else:
            scene.polygons.append(Part(scene.add(_cut_off(face, scene.points, rays, lines, 0.85 * reach))))
    if polyhedron.dim == 3:
        scene.solid = True
        scene.polygons = [_outward(scene, polygon, inside) for polygon in scene.polygons]
    return scene


def _chart(polyhedron: Polyhedron) -> tuple[Scene, Points, Points]:
    """A scene with the vertices, and the rays and lines in its coordinates."""
    width = polyhedron.ambient_dim
    points, is_own = positions(polyhedron.vertices)
    rays, lines = directions(polyhedron.rays, width), directions(polyhedron.lines, width)
    if width <= 3:
        chart = np.eye(width, max(width, 2))
    else:
        points = points - points.mean(axis=0)
        chart = principal_axes(np.vstack([points / extent(points), rays, lines]), max(polyhedron.dim, 2))
    scene = Scene(points @ chart, notes=vertex_notes(polyhedron.vertices))
    if is_own and width <= 3:
        scene.axes = (*(polyhedron._store.values.get("variables") or "xyz"[:width]), "", "")[: scene.dim]
    return scene, rays @ chart, lines @ chart


def _add_arrows(scene: Scene, start: int, vectors: Points, role: Role) -> None:
    scene.arrows += [Part((start, tip), role) for tip in scene.add(scene.points[start] + vectors)]


def _cut_off(face: Face, points: Points, rays: Points, lines: Points, reach: float) -> Points:
    """The outline of the part of an unbounded 2-face that is within reach of its vertices."""
    own = rays[list(face.ray_indices)]
    if len(own) == 2 and own[0] @ own[1] < -0.3:
        own = np.vstack([own, unit(own.sum(axis=0))])
    steps = np.vstack([np.zeros(points.shape[1]), own])
    slides = [np.array(signs) @ lines for signs in product((-1, 1), repeat=len(lines))]
    offsets = reach * np.vstack([steps + slide for slide in slides])
    return _hull(np.vstack([points[i] + offsets for i in face.vertex_indices]))


def _hull(points: Points) -> Points:
    """The corners of the convex hull of coplanar points, in cyclic order (Andrew's monotone chain)."""
    flat = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[0][:, :2] @ [1, 1j]
    order = np.argsort(flat.round(12)).tolist()
    outline = []
    for sweep in (order, order[::-1]):
        chain: list[int] = []
        for i in sweep:
            while (
                len(chain) > 1 and (np.diff(flat[chain[-2:]]).conj() * (flat[i] - flat[chain[-2]])).imag <= 0
            ):
                chain.pop()
            chain.append(i)
        outline += chain[:-1]
    return points[outline]


def _clipped(outline: Points, low: Points, high: Points) -> Points:
    """The part of a convex polygon that is in a box (Sutherland and Hodgman)."""
    for axis, (sign, bound) in product(range(2), [(1, low), (-1, high)]):
        slack = sign * (outline[:, axis] - bound[axis])
        kept = []
        for a, b in zip(range(-1, len(outline) - 1), range(len(outline)), strict=True):
            if (slack[a] < 0) != (slack[b] < 0):
                kept.append(outline[a] + (outline[b] - outline[a]) * slack[a] / (slack[a] - slack[b]))
            if slack[b] >= 0:
                kept.append(outline[b])
        outline = np.array(kept)
    return outline


def _outward(scene: Scene, polygon: Part, inside: Points) -> Part:
    corners = scene.at(polygon)
    is_right = normal(corners) @ (corners[0] - inside) >= 0
    return polygon if is_right else polygon._replace(corners=polygon.corners[::-1])
