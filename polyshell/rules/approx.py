"""The floats of `P.approx`. Each rule gives the floats nearest to the exact values, so all rules agree."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

from polyshell.errors import Decline
from polyshell.exact.filters import Floats
from polyshell.exact.rounding import nearest_float
from polyshell.exact.word_points import sorted_floats
from polyshell.exact.word_rows import nonzero_rows_of
from polyshell.exact.words import prefers_words
from polyshell.objects.approx import rounded
from polyshell.objects.polyhedron import rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import ARRAY_CALL, MACHINE_STEP, PYTHON_STEP, QUESTION
from polyshell.rules.conversion import Enumerated
from polyshell.rules.outline import simplices_expected, solving_seconds

if TYPE_CHECKING:
    from polyshell.algorithms.measures.outline import Outline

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


def _unless_known(name: str, size: Sizes) -> float:
    """A plan counts on open conditions, so the rules for flat and unbounded polyhedra look all but free."""
    return 0.0 if name in size.known else 5 * QUESTION


@rule("approx_centroid", penalty=partial(_unless_known, "centroid"))
def round_centroid(centroid: tuple[Any, ...]) -> Floats:
    return rounded(centroid)


for _name in ("volume", "relative_volume", "surface_area"):
    rule(f"approx_{_name}", needs=_name, name=f"round_{_name}", penalty=partial(_unless_known, _name))(
        lambda value: nearest_float(value)
    )


def _weighing_seconds(size: Sizes) -> float:
    return 4 * ARRAY_CALL + simplices_expected(size) * 100 * size.dim * MACHINE_STEP


def _suits(ambient_dim: int) -> bool:
    return 0 < ambient_dim <= _MOST_COLUMNS and prefers_words()


def _decided(value: float) -> float:
    if math.isnan(value):
        raise Decline(_UNDECIDED)
    return float(value)


def _weighed(outline: "Outline") -> tuple[float, Floats]:
    """The volume and the centroid come together, and the outline keeps them."""
    if outline.measures is None:
        from polyshell.algorithms.measures.nearest import volume_and_centroid

        outline.measures = volume_and_centroid(outline)
    return outline.measures


@rule("approx_relative_volume", when=_suits, cost=_weighing_seconds)
def weigh_simplices_in_hull(outline: "Outline") -> float:
    """Add up the simplices of a triangulation in pairs of floats, under a proved bound on the error."""
    return _decided(_weighed(outline)[0])


@rule(
    "approx_volume",
    when=lambda ambient_dim, is_full_dimensional: is_full_dimensional and _suits(ambient_dim),
    cost=_weighing_seconds,
)
def weigh_simplices(outline: "Outline") -> float:
    """Add up the simplices of a triangulation in pairs of floats, under a proved bound on the error."""
    return _decided(_weighed(outline)[0])


@rule("approx_centroid", when=_suits, cost=_weighing_seconds)
def weigh_vertices(outline: "Outline") -> Floats:
    """Weigh each vertex by the simplices at it, in pairs of floats under a proved bound on the error."""
    centroid = _weighed(outline)[1]
    _decided(centroid.sum())
    return centroid


@rule(
    "approx_surface_area",
    when=lambda ambient_dim, dim: _suits(ambient_dim) and dim > 1,
    cost=_weighing_seconds,
)
def weigh_facets(outline: "Outline") -> float:
    """Add up the simplices on the boundary in pairs of floats, under a proved bound on the error."""
    from polyshell.algorithms.measures.nearest import surface_area

    return _decided(surface_area(outline))
