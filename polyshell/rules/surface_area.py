"""The surface area: the sum of the relative volumes of the facets."""

import math
from fractions import Fraction
from typing import Any

from polyshell.objects.face import Face, Frame
from polyshell.objects.polyhedron import rule
from polyshell.objects.unit_costs import QUESTION
from polyshell.runtime.progress import library, report


@rule("surface_area", when=lambda is_bounded, dim: not is_bounded and dim > 1)
def unbounded_has_an_unbounded_facet(n_facets: int) -> int | float:
    return math.inf if n_facets else 0


@rule("surface_area", when=lambda dim: dim <= 1)
def count_end_points(n_facets: int) -> int:
    return n_facets


@rule(
    "surface_area",
    when=lambda is_bounded, dim: is_bounded and dim > 1,
    cost=lambda size: 10 * size.facets * QUESTION,
)
def add_areas_of_facets(frame: Frame, dim: int, ambient_dim: int) -> Any:
    """Each facet has a square root of its own, so SymPy adds them: their number field would be huge."""
    areas: list[Any] = []
    for index in range(len(frame.incidences)):
        report(index, len(frame.incidences))
        areas.append(Face._from(frame, frame.incidences[index], dim - 1).as_polyhedron().relative_volume)
    total: Any = (
        sum(areas) if all(isinstance(x, int | Fraction) for x in areas) else library("sympy").Add(*areas)
    )
    if getattr(total, "is_Rational", False):
        total = Fraction(total.p, total.q)
    return total.numerator if isinstance(total, Fraction) and total.denominator == 1 else total
