"""A scene as flat strokes in the order of painting, for the formats that have no depth."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from polyshell.plot.looks import INK, WIDTH, channels, from_channels
from polyshell.plot.scene import Part, Points, Scene, View, extent, normal, unit

_LIGHT = unit(np.array([-0.45, 0.65, 0.6]))
_SAMPLE = 60


class Stroke(NamedTuple):
    """`kind` is polygon, segment, arrow, dot, label or box. `size` is a width or a diameter in points.

    A label's second point is the direction in which it stands off from its first.
    """

    kind: str
    points: Points
    colour: str
    opacity: float = 1
    size: float = 1
    dashed: bool = False
    text: str = ""
    pattern: str = "solid"
    zorder: float | None = None
    hollow: bool = False


def basis(view: View) -> Points:
    """The columns point right, up and at the eye."""
    azimuth, elevation = np.radians(view)
    eye = np.array(
        [np.cos(azimuth) * np.cos(elevation), np.sin(azimuth) * np.cos(elevation), np.sin(elevation)]
    )
    right = np.array([-np.sin(azimuth), np.cos(azimuth), 0])
    return np.column_stack([right, np.cross(eye, right), eye])


def best_view(scene: Scene) -> View:
    """A view that keeps vertices off one another and off edges, and has highlighted faces in front."""
    points = scene.points / extent(scene.points)
    ends = np.array([part.corners for part in (scene.segments + scene.arrows)[:_SAMPLE]], int).reshape(-1, 2)
    spots = np.unique(ends)
    apart = (spots[:, None] != ends[:, 0]) & (spots[:, None] != ends[:, 1])
    normals = np.array([normal(scene.at(part)) for part in scene.polygons[:_SAMPLE]]).reshape(-1, 3)
    lit = [i for part in scene.polygons + scene.segments if part.role == "highlight" for i in part.corners]
    toward = unit((points[lit].mean(axis=0) - points.mean(axis=0)).round(9)) if lit else np.zeros(3)
    recession = unit(
        unit(np.diff(points[[a.corners for a in scene.arrows] or [(0, 0)]], axis=1)).sum(axis=(0, 1))
    )

    def merit(view: View) -> float:
        frame = basis(view)
        flat = points @ frame[:, :2] @ [1, 1j]
        along, offsets = flat[ends[:, 1]] - flat[ends[:, 0]], flat[spots, None] - flat[ends[:, 0]]
        nearest = ((offsets * along.conj()).real / (abs(along) ** 2 + 1e-12)).clip(0, 1) * along
        clutter = np.exp(-abs(offsets - nearest)[apart] / 0.03).sum() / max(1, len(spots))
        edge_on = np.exp(-abs(normals @ frame[:, 2]) / 0.12).sum() / max(1, len(normals))
        unusual = abs(view[0] - 28) / 900 + abs(view[1] - 20) / 250 + 0.3 * (abs(frame[:, 2]).min() < 0.2)
        behind = 3 * max(0, 0.4 - float(toward @ frame[:, 2]))
        return -clutter - 2 * edge_on - unusual - behind - abs(recession @ frame[:, 2] + 0.5)

    return max(product(range(-152, 208, 9), (-35, -20, 13, 20, 27, 35)), key=merit)


def _shaded(colour: str, facing: Points) -> str:
    """The colour of a face with this normal: darker away from the light, paler toward it."""
    light = float(facing @ _LIGHT)
    rgb = channels(colour)
    rgb = (
        rgb + (255 - rgb) * (light - 0.55) * 1.2
        if light > 0.55
        else rgb - (290 - rgb) * 0.36 * (0.55 - light)
    )
    return from_channels(rgb)


def label_directions(scene: Scene, flat: Points) -> dict[int, Points]:
    """For each label, the middle of the widest gap between the edges at its point, outward if possible."""
    ends = np.array([part.corners for part in scene.segments + scene.arrows], int).reshape(-1, 2)
    ends = np.vstack([ends, ends[:, ::-1]])
    compass = np.array([[np.cos(angle), np.sin(angle)] for angle in np.arange(16) * np.pi / 8])
    chosen, centre = {}, flat.mean(axis=0)
    for i in scene.labels:
        taken = unit(flat[ends[ends[:, 0] == i, 1]] - flat[i])
        cost = (compass @ taken.T).max(axis=1, initial=-1) - 0.3 * compass @ unit(flat[i] - centre)
        chosen[i] = compass[cost.argmin()]
    return chosen


class _Painter:
    def __init__(self, scene: Scene, view: View) -> None:
        self.scene = scene
        self.seen = scene.points @ (basis(view) if scene.dim == 3 else np.eye(2, 3))
        self.flat = self.seen[:, :2]
        self.normals = {part: normal(self.seen[list(part.corners)]) for part in scene.polygons}
        self.front = [part for part in scene.polygons if self.normals[part][2] > 0 or not scene.solid]
        # A point is hidden if it is on no polygon's plane that faces the eye.
        self.planes = np.array(
            [[*self.normals[p], -self.normals[p] @ self.seen[p.corners[0]]] for p in self.front]
        )
        self.tolerance = 1e-9 * extent(self.seen)
        self.scale = scene.crowding
        self.far, self.deep = self.seen[:, 2].min(), np.ptp(self.seen[:, 2])

    def depth(self, part: Part) -> float:
        return self.seen[list(part.corners), 2].mean()

    def is_hidden(self, part: Part) -> bool:
        """Whether the middle of the part is behind the surface of a solid."""
        if not self.scene.solid or not self.front:
            return False
        middle = self.seen[list(part.corners)].mean(axis=0)
        if (self.planes @ [*middle, 1]).max() > -self.tolerance:
            return False
        # One can look into an unbounded solid, past the end of its faces.
        return not self.scene.arrows or any(self.covers(polygon, middle[:2]) for polygon in self.front)

    def covers(self, polygon: Part, point: Points) -> bool:
        spokes = (self.flat[list(polygon.corners)] - point) @ [1, 1j]
        return bool(((spokes.conj() * np.roll(spokes, -1)).imag >= 0).all())

    def polygon(self, part: Part, is_front: bool) -> Stroke:
        scene, look = self.scene, self.scene.look
        colour, opacity = look.fill(part.role), look.cover(part.role)
        if scene.dim == 3:
            facing = self.normals[part]
            colour = _shaded(colour, facing if facing[2] > 0 else -facing)
            opacity = look.cover(part.role, 0.74 if scene.solid else 0.325)
            opacity *= 1 if is_front or part.role == "highlight" else 0.47
            opacity += 0.1 * (part.role == "marked" and look.opacity is None)
        return Stroke("polygon", self.flat[list(part.corners)], colour, opacity, zorder=look.zorder)

    def mark(self, kind: str, part: Part, hidden: bool) -> Stroke:
        size = WIDTH[part.role] * (0.75 if hidden else 1)
        if kind == "dot":
            size = 3 + 2 * size
        elif self.scene.boxed:
            size = min(size, 1.2)
        # Without a surface to hide it, what is far away fades.
        nearness = (self.depth(part) - self.far) / self.deep if self.deep and not self.scene.solid else 1
        opacity = 1 if kind == "dot" else min(1, 0.25 + 1.1 * nearness)
        colour = self.scene.look.ink(part.role)
        look, corners = self.scene.look, self.flat[list(part.corners)]
        scale = self.scale if kind == "dot" else look.line_width(part.role, self.scale) / WIDTH[part.role]
        return Stroke(
            kind,
            corners,
            colour,
            opacity,
            size * scale,
            hidden,
            pattern=look.line_pattern(part.role),
            zorder=look.zorder,
            hollow=part.role == "open",
        )

    def layers(self) -> tuple[list[Stroke], list[Stroke], list[Stroke]]:
        """What lies behind the front of a solid, the polygons in front, and the marks on those."""
        scene, front = self.scene, set(self.front)
        groups = {"segment": scene.shown(scene.segments), "arrow": scene.shown(scene.arrows)}
        groups["dot"] = scene.shown(scene.dots) + scene.spots
        order = {"faint": 0, "highlight": 2}
        marks = [
            self.mark(kind, part, self.is_hidden(part))
            for kind, parts in groups.items()
            for part in sorted(parts, key=lambda part: (order.get(part.role, 1), self.depth(part)))
            if not (scene.boxed and kind == "dot" and part.corners[0] in scene.labels)
        ]
        polygons = sorted(scene.polygons, key=self.depth)
        return (
            [self.polygon(part, False) for part in polygons if part not in front]
            + [mark for mark in marks if mark.dashed],
            [self.polygon(part, True) for part in polygons if part in front],
            [mark for mark in marks if not mark.dashed],
        )

    def labels(self) -> list[Stroke]:
        scene, written = self.scene, []
        for i, direction in label_directions(scene, self.flat).items():
            kind, colour = (
                ("box", scene.look.ink(scene.dots[i].role)) if scene.boxed else ("label", INK["plain"])
            )
            written.append(Stroke(kind, np.array([self.flat[i], direction]), colour, text=scene.labels[i]))
        return written


def strokes(scenes: Sequence[Scene], view: View) -> list[Stroke]:
    """In space, the object that comes nearest to the eye is painted around the others, as if it held them."""
    painters = [_Painter(scene, view) for scene in scenes if len(scene.points)]
    painters.sort(key=lambda painter: painter.far + painter.deep)
    layers = [painter.layers() for painter in painters]
    runs = [behind for behind, _, _ in layers[::-1]]
    if scenes[0].dim == 2:
        runs += [polygons for _, polygons, _ in layers] + [marks for _, _, marks in layers]
    else:
        runs += [polygons + marks for _, polygons, marks in layers]
    return [stroke for run in runs + [painter.labels() for painter in painters] for stroke in run]
