"""The entry point of the incremental method. The rows are the points of a polytope, whose facets it finds."""

import numpy as np

from polyshell.algorithms.hull.cone import Enumeration
from polyshell.algorithms.hull.incremental import boundary
from polyshell.algorithms.hull.incremental.boundary import FLAT, NONE, OUTSIDE, TOP, Boundary
from polyshell.algorithms.hull.incremental.orientation import (
    MAX_BITS,
    MAX_WIDTH,
    Points,
    Simplices,
    exact_normals,
    prepare,
    set_normal,
)
from polyshell.algorithms.hull.interior import solid_cone
from polyshell.errors import Decline
from polyshell.exact.family import Family
from polyshell.exact.filters import Floats, approximate
from polyshell.exact.limbs import from_limbs
from polyshell.exact.linear import determinant, independent_rows
from polyshell.exact.matrix import (
    Matrix,
    height,
    is_rational,
    lexicographic_order,
    primitive,
    stack,
    unit_row,
)
from polyshell.exact.memory import reserve
from polyshell.exact.parallel import in_order
from polyshell.progress import give_way, report

_PLAIN_SLICE, _COMPILED_SLICE = 1 << 16, 1 << 22
_POINTS_A_SLICE = 1 << 14


def incremental(rows: Matrix) -> Enumeration:
    """Add the furthest point outside, with conflict lists and filtered signs."""
    if not is_rational(rows):
        raise Decline("the incremental method needs rational numbers")
    if height(rows).bit_length() > MAX_BITS:
        raise Decline(f"the incremental method takes integers of up to {MAX_BITS} bits")
    if (rows[:, 0] > 0).all():
        return _facets(rows, unit_row(rows.shape[1]))
    cone, inside = solid_cone(rows)
    rays = cone.enumerate(lambda solid: _facets(solid, inside))
    # Implied equations are not among the rows used, so those would not define the cone.
    return rays if cone.rows.shape[1] == rows.shape[1] else Enumeration(rays.rays)


def _facets(rows: Matrix, inside: Matrix) -> Enumeration:
    width = rows.shape[1]
    if not 3 <= width <= MAX_WIDTH:
        raise Decline(f"the incremental method is for dimensions 2 to {MAX_WIDTH - 1}")
    points, scales = prepare(rows)
    with np.errstate(all="ignore"):
        weights = 1 / np.maximum(points.floats @ (approximate(inside)[0] / scales), 1e-100)
    corners = _triangulated(points, weights, _first_simplex(rows, points, weights))
    normals = _normals(points, corners)
    order = lexicographic_order(normals)
    normals, corners = normals[order], corners[order]
    is_new = np.append(True, (normals[1:] != normals[:-1]).any(axis=1))
    used, members = np.unique(corners, return_inverse=True)
    pairs = np.sort((np.cumsum(is_new) - 1)[:, None] * len(used) + members.reshape(corners.shape), axis=None)
    pairs = pairs[np.diff(pairs, prepend=-1) != 0]
    facets, places = np.divmod(pairs, len(used))
    tight = Family.from_pairs(facets, places, int(is_new.sum()), len(used))
    return Enumeration(normals[is_new], used.astype(np.int64), tight)


def _first_simplex(rows: Matrix, points: Points, weights: Floats) -> Boundary:
    """Independent rows, far apart if floats can tell, with each facet oriented inward."""
    count, width = rows.shape
    step = 1 + count // 5000
    with np.errstate(all="ignore"):
        residues, far = (points.floats * weights[:, None])[::step], []
        for _ in range(width):
            lengths = np.nan_to_num((residues * residues).sum(axis=1))
            best = residues[(index := int(lengths.argmax()))]
            residues = residues - np.outer(residues @ best, best) / lengths[index]
            far.append(step * index)
    chosen = np.array(far)
    if determinant(rows[chosen]) == 0:
        chosen = independent_rows(rows)
    others = np.array([np.delete(np.arange(width), k) for k in range(width)], np.int32)
    for k in range(width):
        if determinant(rows[chosen[[*others[k], k]]]) < 0:
            others[k, :2] = others[k, [1, 0]]
    return boundary.of_simplex(chosen[others].astype(np.int32), others, count)


def _triangulated(points: Points, weights: Floats, hull: Boundary) -> Simplices:
    count, width = points.floats.shape
    for simplex in range(width):
        set_normal(points.floats, points.terms, hull.corners, hull.normals, simplex, np.empty(1 << width))
    work = count * (width**3 + len(points.terms))
    for start in range(0, count, _POINTS_A_SLICE):
        report(0, count)
        stop = min(start + _POINTS_A_SLICE, count)
        hull.later[start:stop] = np.append(np.arange(start + 1, stop), NONE)
        boundary.place.run(work, points, weights, hull, width, start)
    counters = hull.counters
    while counters[OUTSIDE]:
        grow = boundary.grow.select(work, points, weights, hull, 0)
        work = _PLAIN_SLICE
        if slots := grow(points, weights, hull, work if grow is boundary.grow.plain else _COMPILED_SLICE):
            reserve(4 * slots * (16 * width + 32), "the triangulated boundary")
            hull = boundary.with_room(hull, 2 * slots + 1000)
        report(int(count - counters[OUTSIDE]), count)
        if width > 5 and counters[FLAT] > 300 + 2 * (count - counters[OUTSIDE]):
            give_way("the facets are far from simplices, so their triangulation grows too fast")
    corners = hull.corners[: counters[TOP]]
    return corners[corners[:, 0] != NONE]


def _normals(points: Points, corners: Simplices) -> Matrix:
    effort = len(points.terms) * points.limbs[0].size * points.limbs.shape[2]
    normals = exact_normals.select(effort * len(corners), points.limbs, points.terms, corners)
    step = 1 + min(4000, (_PLAIN_SLICE if normals is exact_normals.plain else 16 * _COMPILED_SLICE) // effort)
    reserve(len(corners) * (200 * points.limbs.shape[1] + 6 * points.limbs[0].nbytes), "the facets")
    parts = (corners[start : start + step] for start in range(0, len(corners), step))
    found = []
    for block in in_order(lambda part: normals(points.limbs, points.terms, part), parts):
        found.append(primitive(from_limbs(block)))
        report(step * len(found), len(corners))
    return stack(*found)
