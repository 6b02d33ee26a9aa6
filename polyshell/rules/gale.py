"""The Gale transform of a polytope."""

import numpy as np

from polyshell.exact.linear import echelon, null_space
from polyshell.exact.matrix import scaled
from polyshell.objects.polyhedron import rule
from polyshell.objects.rows import Rows
from polyshell.objects.unit_costs import ARRAY_CALL, PYTHON_OBJECT
from polyshell.rules.face_numbers import only_for_polytopes
from polyshell.runtime.memory import reserve

only_for_polytopes("gale_transform")


@rule(
    "gale_transform",
    when=lambda is_bounded: is_bounded,
    cost=lambda size: 50 * ARRAY_CALL + size.generators**2 * PYTHON_OBJECT,
)
def affine_dependencies(vertices: Rows) -> Rows:
    """The columns are the canonical basis of the affine dependencies among the vertices."""
    points = vertices._matrix
    reserve(40 * len(points) ** 2, "the Gale transform", "it has about as many columns as there are vertices")
    # A packed point is its denominator times (1, x), so its coefficient is that much too small.
    basis = null_space(points.T) if len(points) else points[:, :0]
    basis = echelon(scaled(basis, points[:, :1].T)) if len(basis) else basis
    return Rows(np.insert(basis.T, 0, 1, axis=1), "points")
