"""The floats of `P.approx`. Each rule gives the floats nearest to the exact values, so all rules agree."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from polyshell.errors import Decline
from polyshell.exact.filters import Floats
from polyshell.exact.rounding import nearest_float
from polyshell.exact.word_points import sorted_floats
from polyshell.exact.word_rows import nonzero_rows_of
from polyshell.exact.words import prefers_words
from polyshell.objects.approx import rounded
from polyshell.objects.polyhedron import declare, rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import ARRAY_CALL, MACHINE_STEP, PYTHON_STEP
from polyshell.rules.conversion import Enumerated
from polyshell.rules.outline import simplices_expected, solving_seconds

if TYPE_CHECKING:
    from polyshell.algorithms.measures.outline import Outline

declare("approx_measures", "The relative volume and the centroid in floats, or NaN for them.", saved=False)

_MOST_COLUMNS = 8
_UNDECIDED = "the bound on the error leaves it open which float is nearest"


@rule("approx_vertices", cost=lambda size: ARRAY_CALL + size.generators * size.dim * PYTHON_STEP)
def round_vertices(vertices: Rows) -> Floats:
    return rounded(vertices)


@rule("approx_vertices", cost=lambda size: 4 * ARRAY_CALL + solving_seconds(size))
def round_enumerated_vertices(h_enumeration: Enumerated, n_rays: int, n_vertices: int) -> Floats:
    """Solve for each vertex and round it, without reducing its fractions."""
    points = h_enumeration.found.unreduced
    return sorted_floats(points[nonzero_rows_of(points[:, :1])] if n_rays or not n_vertices else points)


@rule("approx_centroid")
def round_centroid(centroid: tuple[Any, ...]) -> Floats:
    return rounded(centroid)


for _name in ("volume", "relative_volume", "surface_area"):
    rule(f"approx_{_name}", needs=_name, name=f"round_{_name}")(lambda value: nearest_float(value))


def _weighing_seconds(size: Sizes) -> float:
    return 4 * ARRAY_CALL + simplices_expected(size) * 100 * size.dim * MACHINE_STEP


def _suits(ambient_dim: int) -> bool:
    return 0 < ambient_dim <= _MOST_COLUMNS and prefers_words()


def _decided(value: float) -> float:
    if math.isnan(value):
        raise Decline(_UNDECIDED)
    return float(value)


@rule("approx_measures", when=lambda ambient_dim: _suits(ambient_dim), cost=_weighing_seconds)
def weigh_simplices(outline: "Outline") -> tuple[float, Floats]:
    """Add up the simplices of a triangulation in pairs of floats, under a proved bound on the error."""
    from polyshell.algorithms.measures.nearest import volume_and_centroid

    return volume_and_centroid(outline)


@rule("approx_volume", when=lambda is_full_dimensional: is_full_dimensional, cost=ARRAY_CALL)
def weighed_volume(approx_measures: tuple[float, Floats]) -> float:
    return _decided(approx_measures[0])


@rule("approx_relative_volume", cost=ARRAY_CALL)
def weighed_relative_volume(approx_measures: tuple[float, Floats]) -> float:
    return _decided(approx_measures[0])


@rule("approx_centroid", cost=ARRAY_CALL)
def weighed_centroid(approx_measures: tuple[float, Floats]) -> Floats:
    if np.isnan(approx_measures[1]).any():
        raise Decline(_UNDECIDED)
    return approx_measures[1]


@rule(
    "approx_surface_area",
    when=lambda ambient_dim, dim: _suits(ambient_dim) and dim > 1,
    cost=_weighing_seconds,
)
def weigh_facets(outline: "Outline") -> float:
    """Add up the simplices on the boundary in pairs of floats, under a proved bound on the error."""
    from polyshell.algorithms.measures.nearest import surface_area

    return _decided(surface_area(outline))
