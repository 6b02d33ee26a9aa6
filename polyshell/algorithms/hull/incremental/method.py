"""The entry point of the incremental method. The rows are the points of a polytope, whose facets it finds."""

import numpy as np

from polyshell.algorithms.hull.cone import Enumeration
from polyshell.algorithms.hull.implicit import ImplicitRays
from polyshell.algorithms.hull.incremental import MAX_BITS, MAX_WIDTH, boundary
from polyshell.algorithms.hull.incremental.boundary import (
    CURSOR,
    FLAT,
    HORIZON,
    NONE,
    OUTSIDE,
    TOP,
    UNDECIDED,
    Boundary,
)
from polyshell.algorithms.hull.incremental.orientation import FilteredPoints, Simplices, prepare
from polyshell.errors import Decline
from polyshell.exact.family import Family
from polyshell.exact.filters import Floats, approximate
from polyshell.exact.linear import determinant, independent_rows
from polyshell.exact.matrix import Matrix, is_rational, unit_row
from polyshell.runtime.driver import FULL, drive
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import give_way, report


def incremental(rows: Matrix) -> Enumeration:
    """Add the furthest point outside, with conflict lists and filtered signs."""
    _require_rational(rows)
    if (rows[:, 0] > 0).all():
        return _facets(rows, unit_row(rows.shape[1]))
    from polyshell.algorithms.hull.interior import solid_cone

    cone, inside = solid_cone(rows)
    rays = cone.enumerate(lambda solid: _facets(solid, inside))
    # Implied equations are not among the rows used, so those would not define the cone.
    return rays if cone.rows.shape[1] == rows.shape[1] else Enumeration(rays.rays)


def boundary_simplices(points: Matrix) -> Simplices:
    """Triangulate the boundary of a full-dimensional polytope. Each simplex is a row of points' indices."""
    _require_rational(points)
    hull = _triangulated(points, unit_row(points.shape[1]))[1]
    corners = hull.corners[: hull.counters[TOP]]
    return corners[corners[:, 0] != NONE]


def _require_rational(rows: Matrix) -> None:
    if not is_rational(rows):
        raise Decline("the incremental method needs rational numbers")


def _facets(rows: Matrix, inside: Matrix) -> Enumeration:
    """Coplanar simplices make up a facet, and its corners determine it, so no normal is computed here."""
    points, hull = _triangulated(rows, inside)
    leaders, hull.counters[CURSOR] = np.arange(hull.counters[TOP]), 0
    drive(boundary.merge_coplanar, points, hull, leaders, work=len(leaders) * rows.shape[1] ** 2)
    alive = np.flatnonzero(hull.corners[: len(leaders), 0] != NONE)
    corners, leaders = hull.corners[alive], leaders[alive]
    is_used = np.zeros(len(rows), np.bool_)
    is_used[corners] = True
    used, members = np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[corners]
    if (leaders == alive).all():
        offsets = np.arange(len(alive) + 1) * corners.shape[1]
        tight = Family.from_lists(offsets, np.sort(members, axis=1).ravel(), len(used))
    else:
        facets = np.searchsorted(alive[leaders == alive], leaders)
        pairs = np.sort(facets[:, None] * len(used) + members, axis=None)
        owners, places = np.divmod(pairs[np.diff(pairs, prepend=-1) != 0], len(used))
        tight = Family.from_pairs(owners, places, int(facets.max()) + 1, len(used))
    return Enumeration(ImplicitRays(rows[used], tight), used, tight, is_primitive=True)


def _triangulated(rows: Matrix, inside: Matrix) -> tuple[FilteredPoints, Boundary]:
    count, width = rows.shape
    if not 3 <= width <= MAX_WIDTH:
        raise Decline(f"the incremental method is for dimensions 2 to {MAX_WIDTH - 1}")
    heights = [
        max(high, -low)
        for high, low in zip(rows.max(axis=0).tolist(), rows.min(axis=0).tolist(), strict=True)
    ]
    if max(heights).bit_length() > MAX_BITS:
        raise Decline(f"the incremental method takes integers of up to {MAX_BITS} bits")
    points, scales = prepare(rows, heights)
    with np.errstate(all="ignore"):
        weights = 1 / np.maximum(points.floats @ (approximate(inside)[0] / scales), 1e-100)
    hull = _first_simplex(rows, points, weights)
    counters, work = hull.counters, count * (width**3 + len(points.terms))

    def progress() -> None:
        report(int(count - counters[OUTSIDE]), count)
        if width > 5 and counters[FLAT] > 300 + 2 * (count - counters[OUTSIDE]):
            give_way("the facets are far from simplices, so their triangulation grows too fast")
        elif width > 5 and counters[UNDECIDED] > 300:
            give_way("the simplices are too thin for floats, so most signs need exact determinants")

    while drive(boundary.grow, points, weights, hull, work=work, progress=progress) == FULL:
        slots = int(counters[TOP] + counters[HORIZON])
        reserve(4 * slots * (16 * width + 32), "the triangulated boundary")
        hull, work = boundary.with_room(hull, 2 * slots + 4000), 0
    return points, hull


def _first_simplex(rows: Matrix, points: FilteredPoints, weights: Floats) -> Boundary:
    """Independent rows, far apart if floats can tell, with each facet oriented inward."""
    count, width = rows.shape
    step = 1 + count // 5000
    with np.errstate(all="ignore"):
        residues, far = (points.floats * weights[:, None])[::step], []
        for _ in range(width):
            lengths = np.fmax(np.einsum("ij,ij->i", residues, residues), 0)
            best = residues[(index := int(lengths.argmax()))]
            residues = residues - np.outer(residues @ best, best) / lengths[index]
            far.append(step * index)
    chosen = np.array(far)
    if (volume := determinant(rows[chosen])) == 0:
        volume = determinant(rows[chosen := independent_rows(rows)])
    others = np.array([[j for j in range(width) if j != k] for k in range(width)], np.int32)
    # Corner k passes `width - 1 - k` others on its way to the last place.
    inverted = others[(width + (volume < 0)) % 2 :: 2]
    inverted[:, :2] = inverted[:, 1::-1].copy()
    return boundary.of_simplex(chosen[others].astype(np.int32), others, count)
