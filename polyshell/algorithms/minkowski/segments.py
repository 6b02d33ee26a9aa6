"""The facets of a polyhedron plus a segment, from the facets and the ridges of the polyhedron."""

import numpy as np

from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, narrow, product, scaled, stack


def swept_facets(facets: Matrix, ridges: Indices, segment: Matrix) -> Matrix:
    """One inequality for each facet of the sum with the segment from -v to v, a direction in the affine hull.

    Each facet moves outward. Each ridge between a facet that faces along v and one that faces against it
    sweeps out a new facet: the combination of the two that is parallel to v.
    """
    slopes = product(facets[:, 1:], segment[:, 1:].T)
    signs = (slopes[:, 0] > 0).astype(np.int64) - (slopes[:, 0] < 0)
    one, other = ridges[signs[ridges[:, 0]] * signs[ridges[:, 1]] < 0].T
    sizes = np.abs(slopes)
    swept = scaled(facets[one], sizes[other]) + scaled(facets[other], sizes[one])
    pushed = scaled(facets, segment[:, :1])
    return narrow(stack(np.hstack([pushed[:, :1] + sizes, pushed[:, 1:]]), swept))
