"""The bodies of the methods of `P.approx`, and many support values at once."""

import math
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from polyshell.exact.filters import Floats
from polyshell.exact.matrix import narrow
from polyshell.exact.numbers import exact, public, ratio
from polyshell.exact.rounding import nearest_float, nearest_quotient, rounded_points
from polyshell.objects.approx import ApproxResult, rounded
from polyshell.objects.arguments import point_table
from polyshell.objects.polyhedron import Polyhedron
from polyshell.rules.representations import input_side
from polyshell.runtime.progress import activity


def optimize(
    P: Polyhedron, c: Any, sign: int, integer: Any, pivot_rule: str, time_limit: Any
) -> ApproxResult:
    from polyshell.methods.optimization import Request

    request = Request.of(P, c, sign, integer, pivot_rule, time_limit)
    if request.coordinates or input_side(P._given) != "H":
        return ApproxResult._from_parts(request.answer(P))
    form, scale = request.cleared()
    optimum = P._ask("optimum", form=form, pivot_rule=pivot_rule)
    known: dict[str, Any] = {"status": optimum.status, "_dimension": P.ambient_dim}
    if (floats := optimum.in_floats(request.objective)) is not None:
        known["point"], known["value"] = floats
    elif optimum.status == "optimal":
        known["value"] = nearest_float(request.objective[0] + sign * ratio(optimum.value, scale))

    def point() -> Floats:
        with activity("the point of a linear program"):
            return rounded_points(optimum.point)[0]

    return ApproxResult(partial(request.answer, P), _round_point=point, **known)


def rounded_vector(entries: Sequence[Any]) -> Floats:
    """A row of which only the direction matters. One beyond all floats gets 1 as its largest entry."""
    numbers = list(map(exact, entries))
    largest = max(map(abs, numbers), default=0)
    return rounded([ratio(x, largest) for x in numbers] if largest > int(sys.float_info.max) else numbers)


def _support(P: Polyhedron, directions: Any) -> Iterator[tuple[Any, Any]]:
    """For each direction, the greatest value of a multiple of it, which may be infinite, and the factor."""
    forms = point_table(directions, P.ambient_dim, P.variables)[0].matrix(1)
    scales = forms[:, 0].tolist()
    forms[:, 0] = 0
    values = P._ask("maxima", len(forms), forms=narrow(forms)) if len(forms) else []
    values = [-math.inf] * len(forms) if values is None else [math.inf if x is None else x for x in values]
    return zip(values, scales, strict=True)


def exact_support_values(P: Polyhedron, directions: Any) -> tuple[Any, ...]:
    return tuple(x if type(x) is float else public(ratio(x, scale)) for x, scale in _support(P, directions))


def support_values(P: Polyhedron, directions: Any) -> Floats:
    pairs = _support(P, directions)
    return np.array([x if type(x) is float else nearest_quotient(x, scale) for x, scale in pairs], np.float64)
