"""From exact coordinates to floats. Shifting and scaling come first, so that no size is too large."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from polyshell.errors import UndefinedError
from polyshell.exact.numbers import format_number
from polyshell.plot.aspect import Aspect, distortion, rank_of
from polyshell.plot.scene import Distortion, Points, Scene, extent, principal_axes, unit

Row = Sequence[Any]
_DIGITS = 60


class Framing(NamedTuple):
    """What the user and the canvas ask of a chart.

    `is_shared` tells that the picture goes into a user's Matplotlib axis, where it must line up with other
    things. That axis may have a `fixed` distortion already, and a `box` that unbounded regions should fill.
    """

    aspect: Aspect = "equal"
    is_shared: bool = False
    keeps_axes: bool = False
    fixed: Distortion | None = None
    box: Points | None = None


def _rational(row: Row) -> list[Any]:
    return [x if isinstance(x, int | Fraction) else Fraction(str(x.evalf(_DIGITS))) for x in row]


def _floats(rows: Sequence[Row], origin: Row, divisors: Row) -> Points:
    entries = [[float((x - a) / b) for x, a, b in zip(row, origin, divisors, strict=True)] for row in rows]
    return np.array(entries).reshape(len(rows), len(origin))


class Measure:
    """The shift and the scaling that bring some exact points within the range and precision of floats.

    `is_own` tells that neither was needed. With `by_axis`, an axis that would be lost gets its own scale.
    """

    def __init__(self, points: Sequence[Row], by_axis: bool = False, farthest: int = 10**6) -> None:
        rows = list(map(_rational, points))
        first = rows[0]
        sides = [max(column) - min(column) for column in zip(*rows, strict=True)]
        size = max(sides, default=0) or 1
        self.is_own = 1e-30 < size < 1e30 and max(map(abs, first), default=0) < farthest * size
        self.is_uneven = by_axis and any(
            0 < side < (max(Fraction(abs(x), 10**13), 1e-30) if self.is_own else Fraction(size, 10**13))
            for side, x in zip(sides, first, strict=True)
        )
        self.is_own &= not self.is_uneven
        self.origin = [0] * len(first) if self.is_own else first
        self.divisors = [1 if self.is_own else side if self.is_uneven and side else size for side in sides]
        self.offsets = _floats(rows, first, self.divisors)

    def points(self, rows: Sequence[Row]) -> Points:
        return _floats(list(map(_rational, rows)), self.origin, self.divisors)

    def directions(self, vectors: Sequence[Row]) -> Points:
        """The vectors with length 1."""
        zero = [0] * len(self.origin)
        rows = [[Fraction(x) / b for x, b in zip(_rational(v), self.divisors, strict=True)] for v in vectors]
        shrunk = [_floats([row], zero, [max(map(abs, row))] * len(row)) for row in rows]
        return unit(np.vstack([np.zeros((0, len(zero))), *shrunk]))


def positions(vertices: Sequence[Row]) -> Points:
    """The points as floats, or a similar copy of them if floats cannot hold their own coordinates.

    >>> positions([(10**400, 0), (10**400 + 2, 1)]).tolist()
    [[0.0, 0.0], [1.0, 0.5]]
    """
    return Measure(vertices).points(vertices)


class Chart:
    """One affine map from the space of some objects to the plane or the space of their picture.

    It is fitted to `points` and to the directions `vectors`. The picture has at least `dim` dimensions.
    """

    def __init__(self, points: Sequence[Row], vectors: Sequence[Row], dim: int, framing: Framing) -> None:
        by_axis = framing.aspect in (None, "auto", "round")
        self._measure = measure = Measure(points, by_axis, 10**13 if framing.is_shared else 10**6)
        sample, width = measure.offsets, len(measure.origin)
        sample = np.vstack([sample, sample.mean(axis=0) + extent(sample) * measure.directions(vectors)])
        self._flattening = np.eye(width, max(width, 2))
        if width > 3:
            rank = max(rank_of(sample), dim)
            if rank > 3:
                raise UndefinedError(f"what is to be drawn spans {rank} dimensions, and a picture has 3")
            axes = principal_axes(sample - sample.mean(axis=0), rank)
            self._flattening = axes @ np.eye(rank, max(rank, 2))
        self._anchor = measure.points(points[:1])
        self.has_axes = measure.is_own and width <= 3
        flat, fixed = sample @ self._flattening, framing.fixed
        if fixed is None or len(fixed.matrix) != flat.shape[1]:
            keeps_axes = framing.keeps_axes or (framing.is_shared and flat.shape[1] == 2)
            fixed = distortion(flat, framing.aspect, keeps_axes)
        self.distortion = fixed
        self._matrix = self._flattening @ fixed.matrix

    def points(self, rows: Sequence[Row]) -> Points:
        return self._measure.points(rows) @ self._matrix

    def directions(self, vectors: Sequence[Row]) -> Points:
        return unit(self._measure.directions(vectors) @ self._matrix)

    def bounds(self, shown: Points) -> list[tuple[Fraction, Fraction]]:
        """Bounds for each of the objects' own coordinates, which hold around these points of the picture."""
        measure = self._measure
        flat = shown @ np.linalg.inv(self.distortion.matrix) - self._anchor @ self._flattening
        back = self._anchor + flat @ self._flattening.T
        return [
            (a + b * Fraction(column.min()), a + b * Fraction(column.max()))
            for column, a, b in zip(back.T, measure.origin, measure.divisors, strict=True)
        ]

    def scene(self, vertices: Sequence[Row], names: Sequence[str]) -> Scene:
        """A scene that has these points and nothing on them. `names` are those of the coordinates."""
        scene = Scene(self.points(vertices), distortion=self.distortion)
        factors = self.distortion.factors
        if self.has_axes and factors is not None:
            scene.axes = (*names, "", "")[: scene.dim]
            stretched = [f"{name} by {x:g}" for name, x in zip(names, factors, strict=False) if x != 1]
            scene.caption = f"stretched: {', '.join(stretched)}" if stretched else ""
        elif self._measure.is_uneven or factors is None or (factors != 1).any():
            scene.caption = "an affine image, not to scale"
        return scene


def flattened(points: Points, count: int) -> Points:
    centred = points - points.mean(axis=0)
    return centred @ principal_axes(centred, count)


def vertex_notes(vertices: Sequence[Row]) -> dict[int, str]:
    return {i: f"{i}: ({', '.join(map(format_number, row))})"[:200] for i, row in enumerate(vertices)}
