"""A polytope that is given by very many points in floats, most of which never become exact numbers."""

import numpy as np

from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.rounding import with_unit_normals
from polyshell.objects.cloud import cloud_rows
from polyshell.objects.polyhedron import from_generators, rule
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import ARRAY_ENTRY


def _facets(points: Floats) -> Floats | None:
    hull = from_generators(*cloud_rows(points))
    return with_unit_normals(hull.facets._matrix) if hull.is_full_dimensional else None


def _seconds(size: Sizes) -> float:
    return 3 * size.known["cloud"].size * ARRAY_ENTRY


@rule("v_description outer_points", cost=_seconds)
def drop_interior_points(cloud: Floats) -> tuple[Description, Indices]:
    """Make only those points exact that floats cannot prove to lie inside the hull of others."""
    from polyshell.algorithms.hull.cloud import outer_points

    kept = outer_points(cloud, _facets)
    return cloud_rows(np.take(cloud, kept, 0)), kept


@rule("is_empty is_bounded")
def cloud_spans_a_polytope(cloud: Floats) -> tuple[bool, bool]:
    return False, True
