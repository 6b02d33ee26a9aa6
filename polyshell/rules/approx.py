"""The floats of `P.approx`, by rounding exact values. Every other rule for them must give the same floats."""

from typing import Any

from polyshell.exact.filters import Floats
from polyshell.exact.rounding import nearest_float
from polyshell.objects.approx import rounded
from polyshell.objects.polyhedron import rule
from polyshell.objects.rows import Rows
from polyshell.objects.unit_costs import ARRAY_CALL, arithmetic


@rule("approx_vertices", cost=lambda size: ARRAY_CALL + size.generators * size.dim * arithmetic(True))
def round_vertices(vertices: Rows) -> Floats:
    return rounded(vertices)


@rule("approx_centroid")
def round_centroid(centroid: tuple[Any, ...]) -> Floats:
    return rounded(centroid)


for _name in ("volume", "relative_volume", "surface_area"):
    rule(f"approx_{_name}", needs=_name, name=f"round_{_name}")(lambda value: nearest_float(value))
