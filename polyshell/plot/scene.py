"""A picture before it has a format: points in the plane or in space, and what is drawn on them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]
Role = Literal["plain", "marked", "faint"]
"""Marked parts are highlighted, such as the bounded faces of an unbounded polyhedron."""

FILL = {"plain": "#6aa9e0", "marked": "#f6a54c", "faint": "#9cc3e8"}
INK = {"plain": "#1d3d5e", "marked": "#c8500a", "faint": "#8496aa"}
WIDTH = {"plain": 1.3, "marked": 2.3, "faint": 0.8}


class Part(NamedTuple):
    """A dot, a segment, an arrow from its first point, or a polygon with its corners in cyclic order."""

    corners: tuple[int, ...]
    role: Role = "plain"


@dataclass
class Scene:
    """`axes` names the coordinates, if they are the object's own. The first points are its vertices.

    In a `solid` scene the polygons bound a convex body, and run anticlockwise when seen from outside.
    `boxed` labels sit on their points, and the others beside them. `notes` show under the mouse.
    `window` is the box at which an unbounded region of the plane is cut off.
    """

    points: Points
    polygons: list[Part] = field(default_factory=list)
    segments: list[Part] = field(default_factory=list)
    arrows: list[Part] = field(default_factory=list)
    dots: list[Part] = field(default_factory=list)
    labels: dict[int, str] = field(default_factory=dict)
    notes: dict[int, str] = field(default_factory=dict)
    axes: tuple[str, ...] | None = None
    window: tuple[Points, Points] | None = None
    solid: bool = False
    boxed: bool = False
    title: str = ""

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

    @property
    def crowding(self) -> float:
        """The factor, at most 1, by which dots and lines shrink where there are many."""
        return float(np.clip((40 / max(1, len(self.dots))) ** 0.35, 0.25, 1))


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


def neighbours_of(edges: Iterable[Sequence[int]]) -> dict[int, list[int]]:
    neighbours: dict[int, list[int]] = {}
    for a, b in edges:
        neighbours.setdefault(a, []).append(b)
        neighbours.setdefault(b, []).append(a)
    return neighbours


def cycle(corners: Sequence[int], neighbours: Mapping[int, list[int]]) -> tuple[int, ...]:
    """The vertices of a polygon in cyclic order, found from the edges and so never by a float.

    >>> cycle([0, 1, 2, 3], neighbours_of([(0, 1), (0, 2), (1, 3), (2, 3), (0, 4)]))
    (0, 1, 3, 2)
    """
    order, left = [corners[0]], set(corners[1:])
    while left:
        order.append(min(left.intersection(neighbours[order[-1]])))
        left.remove(order[-1])
    return tuple(order)
