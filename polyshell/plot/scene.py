"""A picture before it has a format: points in the plane or in space, and what is drawn on them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.plot.looks import Look, Role

Points = NDArray[np.float64]
View = tuple[float, float]
"""Azimuth and elevation in degrees."""
Roles = Callable[[Iterable[int], Role], Role]
"""The role of the face with these vertices and rays, given the role that it has unless it is highlighted."""


def unchanged(members: Iterable[int], usual: Role) -> Role:
    return usual


class Distortion(NamedTuple):
    """`matrix` multiplies points from the right. `fills` tells that the factors were chosen to fill a box."""

    matrix: Points
    fills: bool = False

    @property
    def factors(self) -> Points | None:
        """The factor of each axis, or None if the map mixes the axes."""
        diagonal = np.diag(self.matrix)
        return diagonal if np.array_equal(self.matrix, np.diag(diagonal)) else None


class Part(NamedTuple):
    """A dot, a segment, an arrow from its first point, or a polygon with its corners in cyclic order."""

    corners: tuple[int, ...]
    role: Role = "plain"


@dataclass
class Scene:
    """`axes` names the coordinates, if they are the object's own. The first points are its vertices.

    In a `solid` scene the polygons bound a convex body, and run anticlockwise when seen from outside.
    `boxed` labels sit on their points, and the others beside them. `notes` show under the mouse.
    `window` is the box at which an unbounded region of the plane is cut off. `dots` are the vertices, and
    `spots` are further points. `distortion` has been applied to all points, and `caption` tells the reader.
    If a complex was made from a user's points, `sites` has their places, and labels go by their numbers.
    """

    points: Points
    polygons: list[Part] = field(default_factory=list)
    segments: list[Part] = field(default_factory=list)
    arrows: list[Part] = field(default_factory=list)
    dots: list[Part] = field(default_factory=list)
    spots: list[Part] = field(default_factory=list)
    sites: list[int] | None = None
    labels: dict[int, str] = field(default_factory=dict)
    notes: dict[int, str] = field(default_factory=dict)
    axes: tuple[str, ...] | None = None
    window: tuple[Points, Points] | None = None
    solid: bool = False
    boxed: bool = False
    title: str = ""
    caption: str = ""
    distortion: Distortion | None = None
    look: Look = field(default_factory=Look)

    @property
    def dim(self) -> int:
        return self.points.shape[1]

    def add(self, points: Any) -> tuple[int, ...]:
        """Append points, and return their indices."""
        start = len(self.points)
        self.points = np.vstack([self.points, points])
        return tuple(range(start, len(self.points)))

    def at(self, part: Part) -> Points:
        return self.points[list(part.corners)]

    def shown(self, parts: list[Part]) -> list[Part]:
        """The dots, segments or arrows, less those that the look turns off. Highlighted ones stay."""
        is_on = self.look.dots if parts is self.dots else self.look.edge != "none"
        return parts if is_on else [part for part in parts if part.role == "highlight"]

    @property
    def crowding(self) -> float:
        """The factor, at most 1, by which dots and lines shrink where there are many."""
        return float(np.clip((40 / max(1, len(self.dots) + len(self.spots) // 4)) ** 0.35, 0.25, 1))


class Drawing(NamedTuple):
    """The scenes of one picture. They share their coordinates, so the first speaks for all about the axes.

    `size` is the width and the height in inches, if the user gave them. With `math`, what stands between
    two dollar signs in a text is a formula.
    """

    scenes: list[Scene]
    view: View
    title: str = ""
    size: tuple[float, float] | None = None
    dpi: float | None = None
    math: bool = False

    @property
    def first(self) -> Scene:
        return self.scenes[0]

    @property
    def points(self) -> Points:
        return np.vstack([scene.points for scene in self.scenes])

    @property
    def factors(self) -> Points:
        """Dividing the points by these gives the coordinates that the axes show."""
        first = self.first
        factors = first.distortion.factors if first.axes and first.distortion else None
        return np.ones(first.dim) if factors is None else factors


def joined(scenes: Sequence[Scene]) -> Scene:
    """One scene with the polygons, segments and arrows of all."""
    whole = Scene(scenes[0].points[:0])
    for scene in scenes:
        indices = whole.add(scene.points)
        for name in ("polygons", "segments", "arrows"):
            getattr(whole, name).extend(
                Part(tuple(indices[i] for i in part.corners), part.role) for part in getattr(scene, name)
            )
    return whole


def principal_axes(vectors: Points, count: int) -> Points:
    """Columns that map the span of the vectors isometrically to `count` dimensions, if it has no more."""
    axes = np.zeros((vectors.shape[1], count))
    if vectors.size:
        found = np.linalg.svd(vectors, full_matrices=False)[2][:count].T
        axes[:, : found.shape[1]] = found
    return axes


def unit(vectors: Points) -> Points:
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / np.where(lengths > 0, lengths, 1)


def extent(points: Points) -> float:
    """The longest side of the bounding box, or 1 if that is a point."""
    return float(np.ptp(points, axis=0).max(initial=0)) or 1.0 if len(points) else 1.0


def normal(corners: Points) -> Points:
    """The unit vector from which a polygon in space is seen to run anticlockwise."""
    spokes = (corners - corners.mean(axis=0)) / extent(corners)
    return unit(np.cross(spokes, np.roll(spokes, -1, axis=0)).sum(axis=0))
