"""The cells that a regular subdivision would have without the noise in its points and heights."""

import numpy as np

from polyshell.algorithms.faces.descent import chained
from polyshell.algorithms.noise.neighbours import near_incidences
from polyshell.algorithms.noise.structure import maximal_sets, spread_rows
from polyshell.exact.family import Family
from polyshell.exact.filters import Floats


def _hyperplanes(rows: Floats, sets: Family) -> Floats:
    """For each set of homogeneous rows, a unit vector that is as nearly perpendicular to them as can be."""
    planes = np.zeros((len(sets), rows.shape[1]))
    for size in np.unique(sets.sizes).tolist():
        chosen = np.flatnonzero(sets.sizes == size)
        members = rows[sets.take(chosen).members.reshape(len(chosen), size)]
        planes[chosen] = np.linalg.svd(members, full_matrices=size < rows.shape[1])[2][:, -1]
    return planes


def _in_unit_ball(points: Floats, dim: int) -> tuple[Floats, float]:
    """Coordinates on the affine hull, which has this dimension, and their unit of length."""
    points = points - points.mean(axis=0)
    points = points @ np.linalg.svd(points, full_matrices=False)[2][:dim].T
    unit = float(np.linalg.norm(points, axis=1).max()) or 1.0
    return points / unit, unit


def _with_near_rows(sets: Family, planes: Floats, lengths: Floats, rows: Floats, threshold: float) -> Family:
    """Each set, with the rows that are within the threshold of its hyperplane."""
    near = near_incidences(planes / np.maximum(lengths, 1e-100)[:, None], rows, threshold)
    pairs = np.concatenate([each.owners * len(rows) + each.members for each in (sets, near)])
    return Family.from_pairs(*np.divmod(np.unique(pairs), len(rows)), len(sets), len(rows))


def merged_cells(
    points: Floats, heights: Floats | None, dim: int, cells: Family, walls: Family, tolerance: float
) -> tuple[Family, Family]:
    """The cells and the facets of the hull, as sets of points, once near incidences count as exact ones.

    A cell takes in the points that are within the tolerance of its lifted hyperplane, or without heights of
    its sphere. A sliver then lies within another cell or within a facet of the hull, and is dropped.
    """
    points, unit = _in_unit_ball(points, dim)
    below, threshold = np.insert(points, 0, 1, axis=1), tolerance / unit
    planes = _hyperplanes(below, walls)
    walls = _with_near_rows(walls, planes, np.linalg.norm(planes[:, 1:], axis=1), below, threshold)
    if heights is None:
        above = np.column_stack([below, (points * points).sum(axis=1)])
        planes = _hyperplanes(above, cells)
        # This is the length of the gradient of c + b.x + a x.x on its sphere.
        lengths = np.sqrt(np.abs((planes[:, 1:-1] ** 2).sum(axis=1) - 4 * planes[:, 0] * planes[:, -1]))
    else:
        levels = (heights - heights.mean()) / unit
        stretch = max(1.0, float(np.abs(levels).max()))
        above = np.column_stack([below, levels / stretch])
        planes = _hyperplanes(above, cells)
        lengths = np.hypot(np.linalg.norm(planes[:, 1:-1], axis=1), planes[:, -1] / stretch)
    both = chained(walls, _with_near_rows(cells, planes, lengths, above, threshold))
    kept = maximal_sets(both, np.argsort(-both.sizes, kind="stable").tolist())
    return both.take(kept[kept >= len(walls)]), both.take(kept[kept < len(walls)])


def spanning_subsets(points: Floats, sets: Family, size: int) -> Family:
    """Of each set of points, so many that are far from affinely dependent."""
    subsets = sets.tolist()
    for index in np.flatnonzero(sets.sizes > size).tolist():
        members = np.array(subsets[index])
        own = points[members] - points[members[0]]
        subsets[index] = sorted(members[[0, *spread_rows(own, size - 1)]].tolist())
    return Family.from_sets(subsets, sets.universe)
