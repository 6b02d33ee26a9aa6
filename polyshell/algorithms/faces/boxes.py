"""Boxes of floats around cells, which rule out most cells before a point is tested exactly.

A coordinate that is too large for floats is NaN. Every comparison with it fails, so it rules out nothing.
"""

from typing import NamedTuple

import numpy as np

from polyshell.exact.family import Family, Indices
from polyshell.exact.filters import Floats, approximate, filtered_signs
from polyshell.exact.matrix import Matrix
from polyshell.runtime.progress import report

_SLACK = 2.0**-40
"""Far more than the relative error of a coordinate as a float."""
_FEW = 64


def rough(points: Matrix) -> Floats:
    """The coordinates of homogeneous points as floats."""
    floats = approximate(points)
    with np.errstate(all="ignore"):
        return np.where(floats[:, :1] < 1e-250, np.nan, floats[:, 1:] / floats[:, :1])


class Boxes(NamedTuple):
    """The lower and the upper corner of each box."""

    low: Floats
    high: Floats

    @classmethod
    def around(cls, cells: Family, points: Floats, rays: Matrix | None = None) -> "Boxes":
        """The boxes of cells that are sets of indices into the points, followed by the homogeneous rays."""
        corners = []
        for sign in (-1, 1):
            reach = sign * points
            if rays is not None:
                reach = np.vstack([reach, np.where(sign * rays[:, 1:] > 0, np.inf, -np.inf)])
            far = np.maximum.reduceat(reach[cells.members], cells.offsets[:-1])
            corners.append(sign * (far + _SLACK * (np.abs(far) + _SLACK)))
        return cls(*corners)

    def near(self, points: Floats, among: Indices | slice = slice(None)) -> Indices:
        """The places of those of the chosen boxes that may hold one of the points."""
        apart = (points.max(axis=0) < self.low[among]) | (points.min(axis=0) > self.high[among])
        return np.flatnonzero(~apart.any(axis=1))


def points_on_facets(points: Matrix, chosen: Indices, facets: Matrix, corners: Family) -> Indices:
    """The pairs (facet, chosen point on it) in the hull of the points. `corners` spans each facet.

    The chosen points are halved again and again, and each half keeps only the facets that are near it.
    """
    places, floats = rough(points), approximate(facets)
    boxes, pairs, done = Boxes.around(corners, places), [], 0
    halves = [(chosen, np.arange(len(facets)))]
    while halves:
        own, near = halves.pop()
        near = near[boxes.near(places[own], near)]
        if len(own) > _FEW:
            own = own[np.argsort(places[own, np.argmax(np.ptp(places[own], axis=0))])]
            halves += [(half, near) for half in np.array_split(own, 2)]
            continue
        report(done := done + len(own), len(chosen))
        for point in own.tolist():
            tried = near[boxes.near(places[point, None], near)]
            signs = filtered_signs(facets[tried], floats[tried], points[point])
            pairs += [(facet, point) for facet in tried[signs == 0].tolist()]
    return np.array(pairs, np.int64).reshape(-1, 2)
