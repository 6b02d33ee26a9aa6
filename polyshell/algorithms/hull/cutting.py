"""Cutting a polytope whose vertices and edges are known: steps of the double description method.

A new vertex lies on each edge that the hyperplane crosses. New edges lie within the hyperplane, so only the
vertices there are compared with one another.
"""

from typing import NamedTuple

import numpy as np

from polyshell.algorithms.faces.adjacency import adjacent_coatoms
from polyshell.exact.family import Family, Indices
from polyshell.exact.filters import approximate, filtered_signs
from polyshell.exact.matrix import Matrix, narrow, primitive, product, scaled, stack
from polyshell.runtime.progress import report


class Skeleton(NamedTuple):
    """Homogeneous vertices, the pairs that are edges, and for each vertex the rows that vanish on it."""

    points: Matrix
    edges: Indices
    tight: Family

    def cut_by(self, rows: Matrix) -> "Skeleton":
        """The part in which these inequalities hold. They are numbered after the earlier rows."""
        skeleton, floats = self, approximate(self.points)
        for done, row in enumerate(rows):
            report(done, len(rows))
            signs = filtered_signs(skeleton.points, floats, row)
            skeleton, kept = skeleton._cut(row, signs), floats[signs >= 0]
            floats = np.concatenate([kept, approximate(skeleton.points[len(kept) :])])
        return skeleton

    def _cut(self, row: Matrix, signs: Indices) -> "Skeleton":
        points, edges, tight = self
        kept, ends = np.flatnonzero(signs >= 0), signs[edges]
        places, new_row = np.cumsum(signs >= 0) - 1, tight.universe
        crossing = edges[ends[:, 0] * ends[:, 1] < 0]
        inner, outer = np.where(signs[crossing[:, :1]] > 0, crossing, crossing[:, ::-1]).T
        above, below = (np.abs(product(points[side], row[:, None])) for side in (inner, outer))
        fresh = primitive(narrow(scaled(points[inner], below) + scaled(points[outer], above)))

        old, one, other = (tight.take(side) for side in (kept, inner, outer))
        codes = [side.owners * new_row + side.members for side in (one, other)]
        on_edge, shared = np.divmod(np.intersect1d(codes[0], codes[1], assume_unique=True), max(1, new_row))
        added = len(kept) + np.arange(len(fresh))
        section = np.append(places[signs == 0], added)
        owners = np.concatenate([old.owners, len(kept) + on_edge, section])
        members = np.concatenate([old.members, shared, np.full(len(section), new_row)])
        tight = Family.from_pairs(owners, members, len(kept) + len(fresh), new_row + 1)
        if len(kept) == len(points):
            return Skeleton(points, edges, tight)

        pieces = [places[edges[(ends >= 0).all(axis=1) & ends.any(axis=1)]], np.c_[places[inner], added]]
        if len(section) > 1:
            pieces.append(section[adjacent_coatoms(tight.take(section), None)])
        return Skeleton(narrow(stack(points[kept], fresh)), np.concatenate(pieces), tight)
