"""Objects of dimension at most 3, as they are. Unbounded faces are cut off, and their edges are arrows."""

from collections.abc import Sequence
from itertools import product
from math import ceil, floor

import numpy as np

from polyshell.errors import InputError, UndefinedError
from polyshell.methods.cycles import cycle, neighbours_of
from polyshell.objects.face import Face
from polyshell.objects.polyhedron import Polyhedron
from polyshell.plot import layouts
from polyshell.plot.bodies import Body, has_own_shape
from polyshell.plot.charts import Chart, Framing, vertex_notes
from polyshell.plot.cropping import add_cropped, near
from polyshell.plot.looks import Role
from polyshell.plot.outlines import clipped, crossing, cut_off
from polyshell.plot.scene import Part, Points, Scene, extent, normal, unit

MOST_LATTICE_POINTS = 20_000
_BEYOND_THE_WINDOW = 20
_LATTICE_STEPS = 4
"""An unbounded edge is drawn at least this long where lattice points are shown."""


class _Shape:
    """The scene of one body while it is built."""

    def __init__(self, body: Body, scene: Scene, rays: Points, lines: Points) -> None:
        self.body, self.scene, self.rays, self.lines = body, scene, rays, lines
        self.is_polyhedron = isinstance(body.subject, Polyhedron)
        self.usual: Role = "marked" if self.is_polyhedron and len(rays) + len(lines) else "plain"
        scene.notes = vertex_notes(
            body.sites if body.is_cropped else getattr(body.subject, "vertices", body.vertices)
        )
        if body.dropped:
            scene.caption = ", ".join(filter(None, ["modulo its lines", scene.caption]))

    @classmethod
    def in_chart(cls, body: Body, chart: Chart, names: Sequence[str]) -> "_Shape":
        scene = chart.scene(body.sites if body.is_cropped else body.vertices, names)
        if body.is_cropped:
            scene.sites = list(range(len(body.sites)))
            scene.spots = [Part((i,), "marked") for i in scene.sites]
            scene.add(near(chart.points(body.vertices), scene.points))
            return cls(body, scene, scene.points[:0], scene.points[:0])
        if body.sites:
            places = dict(body.subject.vertex_of)
            unused = [i for i in range(len(body.sites)) if i not in places]
            places |= zip(unused, scene.add(chart.points([body.sites[i] for i in unused])), strict=True)
            scene.sites = [places[i] for i in range(len(places))]
            scene.spots = [Part((places[i],), "faint") for i in unused]
        return cls(body, scene, chart.directions(body.rays), chart.directions(body.lines))

    def is_bounded(self, face: Face) -> bool:
        return not face.ray_indices and not len(self.lines)

    def role(self, face: Face, usual: Role) -> Role:
        return self.body.roles(face._members.tolist(), usual)

    def slide_toward(self, centre: Points) -> None:
        """Vertices and rays count only modulo the lines. Take those nearest to `centre`, and upright."""
        along = np.linalg.pinv(self.lines) @ self.lines
        self.scene.points += (centre - self.scene.points) @ along
        self.rays = unit(self.rays - self.rays @ along)

    def add_arrows(self, start: int, vectors: Points, role: Role) -> None:
        scene = self.scene
        scene.arrows += [Part((start, tip), role) for tip in scene.add(scene.points[start] + vectors)]

    def add_skeleton(self, reach: float) -> None:
        scene, rays, lines = self.scene, self.rays, self.lines
        names: dict[int, list[str]] = {}
        for label, vertex in (
            self.body.subject.vertex_of.items() if hasattr(self.body.subject, "labels") else ()
        ):
            names.setdefault(vertex, []).append(str(label))
        scene.labels = {vertex: ", ".join(texts) for vertex, texts in names.items()}
        if not len(lines):
            scene.dots = [
                Part((i,), self.body.roles([i], "marked" if i in names else self.usual))
                for i in range(len(self.body.vertices))
            ]
        for edge in self.body.faces(1):
            if self.is_bounded(edge):
                scene.segments.append(Part(edge.vertex_indices, self.role(edge, self.usual)))
            else:
                outward = np.vstack([rays[list(edge.ray_indices)], lines, -lines])
                self.add_arrows(edge.vertex_indices[0], reach * outward, self.role(edge, "plain"))
        if len(lines) and self.is_polyhedron:
            # Not every direction is that of an edge.
            self.add_arrows(0, reach / 2 * np.vstack([rays, *([lines, -lines] * (len(lines) > 1))]), "faint")

    def add_polygons(self, reach: float, window: tuple[Points, Points] | None) -> None:
        scene = self.scene
        neighbours = neighbours_of(segment.corners for segment in scene.segments)
        far = 0.85 * reach if window is None else _BEYOND_THE_WINDOW * extent(np.array(window))
        outlines, roles = [], []
        for face in self.body.faces(2):
            if self.is_bounded(face):
                scene.polygons.append(
                    Part(cycle(face.vertex_indices, neighbours), self.role(face, self.usual))
                )
                continue
            outline = cut_off(face, scene.points, self.rays, self.lines, far)
            outlines.append(outline if window is None else clipped(outline, *window))
            roles.append(self.role(face, "plain"))
        scene.polygons += map(Part, map(scene.add, outlines), roles)
        if self.is_polyhedron and self.body.subject.dim == 3:
            inside = scene.points[: len(self.body.vertices)].mean(axis=0) + reach * self.rays.sum(axis=0)
            scene.solid = True
            scene.polygons = [_outward(scene, polygon, inside) for polygon in scene.polygons]

    def fill(self, window: tuple[Points, Points]) -> None:
        """Let the unbounded edges run to the border of the window."""
        scene = self.scene
        scene.window = window
        for arrow in scene.arrows:
            start, tip = scene.at(arrow)
            if arrow.role != "faint":
                scene.points[arrow.corners[1]] = start + crossing(start, tip - start, *window)[1] * (
                    tip - start
                )

    def add_lattice_points(self, chart: Chart) -> None:
        """Add the lattice points. For an unbounded polyhedron, add only those within the picture."""
        scene, polyhedron = self.scene, self.body.subject
        low, high = scene.points.min(axis=0), scene.points.max(axis=0)
        if not polyhedron.is_bounded:
            corners = np.array(list(product(*zip(low, high, strict=True))))
            polyhedron &= Polyhedron(
                bounds=[(floor(a), ceil(b)) for a, b in chart.bounds(corners)],
                ambient_dim=polyhedron.ambient_dim,
            )
        if polyhedron.n_lattice_points > MOST_LATTICE_POINTS:
            raise UndefinedError(
                f"there are too many lattice points to draw; the limit is {MOST_LATTICE_POINTS:,}"
            )
        rows = list(polyhedron.lattice_points)
        points, slack = chart.points(rows), 1e-9 * extent(scene.points)
        inside = ((low - slack <= points) & (points <= high + slack)).all(axis=1)
        if scene.window is None:
            outward = self.rays.sum(axis=0)
            inside &= points @ outward <= (scene.points @ outward).max() + slack
        shown = np.flatnonzero(inside)
        for index, row in zip(scene.add(points[shown]), shown.tolist(), strict=True):
            scene.spots.append(Part((index,), "lattice"))
            scene.notes[index] = f"({', '.join(map(str, rows[row]))})"


def _outward(scene: Scene, polygon: Part, inside: Points) -> Part:
    corners = scene.at(polygon)
    is_right = normal(corners) @ (corners[0] - inside) >= 0
    return polygon if is_right else polygon._replace(corners=polygon.corners[::-1])


def _laid_out(body: Body) -> Scene:
    scene = Scene(layouts.by_distances(body.subject))
    shape = _Shape(body, scene, scene.points[:0], scene.points[:0])
    shape.add_skeleton(0)
    shape.add_polygons(0, None)
    return scene


def _common_chart(bodies: list[Body], framing: Framing) -> Chart:
    widths = sorted({len(body.vertices[0]) for body in bodies})
    if len(widths) > 1:
        raise InputError(
            f"the objects must lie in one space, but some are in R^{widths[0]} and R^{widths[1]}"
        )
    # The vertices and rays of a polyhedron with lines are arbitrary, so they say nothing of its proportions.
    pointed = [body for body in bodies if body.sites or not body.lines]
    if not pointed and framing.aspect is None:
        framing = framing._replace(aspect="equal")
    if any(body.is_cropped for body in bodies):
        if framing.aspect == "round":
            raise InputError("a Voronoi diagram is cut off at a box, so its aspect cannot be 'round'")
        framing = framing._replace(keeps_axes=True)
    fitted = pointed if pointed and widths[0] <= 3 else bodies
    points = [row for body in fitted for row in body.sites or body.vertices]
    vectors = [row for body in fitted if not body.sites for row in (*body.rays, *body.lines)]
    return Chart(
        points, vectors, max(getattr(body.subject, "dim", 0) - body.dropped for body in bodies), framing
    )


def shapes(bodies: list[Body], framing: Framing) -> list[Scene]:
    """A scene for each body, all in the same coordinates."""
    present = [body for body in bodies if body.vertices]
    if not present:
        return [Scene(np.zeros((0, 2)), title="the empty set") for _ in bodies]
    if len(bodies) == 1 and not has_own_shape(bodies[0]):
        return [_laid_out(bodies[0])]
    chart = _common_chart(present, framing)
    names = next((body.names for body in present if not isinstance(body.names, str)), present[0].names)
    parts = [_Shape.in_chart(body, chart, names) for body in bodies]
    whole = [part for part in parts if not part.body.is_cropped]

    def all_points(chosen: list[_Shape]) -> Points:
        return np.vstack([part.scene.points for part in chosen])

    box = None
    if framing.box is not None and chart.has_axes and parts[0].scene.dim == 2:
        box = framing.box @ chart.distortion.matrix
    anchors = [part.scene.points for part in parts if not len(part.lines) and part.body.vertices]
    centre = np.vstack(anchors + ([] if box is None else [box]) or [all_points(parts)]).mean(axis=0)
    for part in parts:
        if len(part.lines):
            part.slide_toward(centre)
    corners = all_points(parts)
    is_flat = parts[0].scene.dim == 2
    reach = extent(corners) * (0.7 if is_flat else 0.6 if len(parts) == 1 else 0.9)
    if chart.has_axes and any(body.with_lattice_points for body in present):
        reach = max(reach, _LATTICE_STEPS * np.linalg.norm(chart.distortion.matrix, axis=1).min())
    for part in whole:
        part.add_skeleton(reach)
    points = all_points(parts)
    low, high = points.min(axis=0) - reach / 4, points.max(axis=0) + reach / 4
    around = (low, high) if box is None else (np.minimum(low, box[0]), np.maximum(high, box[1]))
    if box is not None and ((box[0] < corners) & (corners < box[1])).all():
        around = (box[0], box[1])
    window = around if is_flat and any(body.rays or body.lines for body in present) else None
    for part in parts:
        if part.body.is_cropped:
            add_cropped(part.scene, part.body.subject, chart, around, part.role)
        else:
            part.add_polygons(reach, window)
        if window is not None:
            part.fill(window)
        if part.body.with_lattice_points:
            part.add_lattice_points(chart)
    return [part.scene for part in parts]
