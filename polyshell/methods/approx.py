"""The bodies of the methods of `P.approx`, and many support values at once."""

import math
import sys
from collections.abc import Sequence
from typing import Any

from polyshell.exact.filters import Floats
from polyshell.exact.numbers import exact, public, ratio
from polyshell.objects.approx import ApproxResult, rounded
from polyshell.objects.arguments import point_table
from polyshell.objects.polyhedron import Polyhedron


def optimize(P: Polyhedron, c: Any, sign: int, integer: Any, pivot_rule: str) -> ApproxResult:
    from polyshell.methods import optimization

    return ApproxResult._from_parts(optimization.optimize(P, c, sign, integer, pivot_rule))


def rounded_vector(entries: Sequence[Any]) -> Floats:
    """A row of which only the direction matters. One beyond all floats gets 1 as its largest entry."""
    numbers = list(map(exact, entries))
    largest = max(map(abs, numbers), default=0)
    return rounded([ratio(x, largest) for x in numbers] if largest > int(sys.float_info.max) else numbers)


def support_values(P: Polyhedron, directions: Any) -> list[Any]:
    """The greatest value of each direction: an exact number as rules hold it, or an infinity."""
    forms = point_table(directions, P.ambient_dim, P.variables)[0].matrix(1)
    scales = forms[:, 0].tolist()
    forms[:, 0] = 0
    values = P._ask("maxima", len(forms), forms=forms) if len(forms) else []
    if values is None:
        return [-math.inf] * len(forms)
    return [math.inf if x is None else ratio(x, scale) for x, scale in zip(values, scales, strict=True)]


def exact_support_values(P: Polyhedron, directions: Any) -> tuple[Any, ...]:
    return tuple(x if isinstance(x, float) else public(x) for x in support_values(P, directions))
