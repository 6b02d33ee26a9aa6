"""The incidence and slack matrices: a row for each vertex and then each ray, and a column for each facet."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyshell.exact.matrix import product, stack, unit_row
from polyshell.objects.polyhedron import rule
from polyshell.objects.rows import Rows, Sets, as_array
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import ARRAY_CALL, ARRAY_ENTRY, PYTHON_OBJECT
from polyshell.runtime.memory import reserve

_ADVICE = "`incidences` has the indices on each facet in less space"


def _frozen(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


@rule("incidence_matrix")
def incidences_as_matrix(incidences: Sets) -> NDArray[np.bool_]:
    family = incidences._family
    reserve(family.universe * len(family), "the incidence matrix", _ADVICE)
    matrix = np.zeros((family.universe, len(family)), np.bool_)
    matrix[family.members, family.owners] = True
    return _frozen(matrix)


def _slacks_seconds(size: Sizes) -> float:
    """Slacks at fractional vertices are fractions, and those at integer ones fit in an array."""
    vertices = size.known.get("vertices")
    is_integral = vertices is not None and not size.is_wide and (vertices._matrix[:, 0] == 1).all()
    return 15 * ARRAY_CALL + size.generators * size.facets * (ARRAY_ENTRY if is_integral else PYTHON_OBJECT)


@rule("slack_matrix", cost=_slacks_seconds)
def facets_at_generators(vertices: Rows, rays: Rows, facets: Rows) -> NDArray[Any]:
    """A vertex has b + a.x as its slack in a facet, and a ray has a.x."""
    wide = any(rows._matrix.dtype == object for rows in (vertices, rays, facets))
    reserve((300 if wide else 32) * (len(vertices) + len(rays)) * len(facets), "the slack matrix", _ADVICE)
    # With the generators' first column before it, the product holds homogeneous rows of slacks.
    forms = stack(unit_row(facets._matrix.shape[1]), facets._matrix).T
    at_vertices, at_rays = (as_array(product(rows._matrix, forms), rows._kind) for rows in (vertices, rays))
    return _frozen(np.concatenate([at_vertices, at_rays]))
