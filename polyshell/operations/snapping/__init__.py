"""`snap`: a polyhedron with short numbers and without tiny features, within a tolerance of a given one.

Floats only propose candidates, and they see only canonical rows, so the result depends on the point set
alone. A candidate is returned once exact arithmetic has shown it to be within the tolerance.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from polyshell.errors import InputError, one_of
from polyshell.methods.distances import exact_tolerance
from polyshell.objects.polyhedron import Polyhedron
from polyshell.operations.snapping.closeness import ReducedPolyhedron
from polyshell.operations.snapping.sketch import Sketch

__all__ = ["snap"]

_SIDES = {"facets": "H", "vertices": "V"}
# The shares of the tolerance below which features count as noise, in the order in which they are tried.
_FEATURES = (Fraction(1), Fraction(1, 4), Fraction(1, 32), Fraction(1, 4096), Fraction(0))
# A sharp corner moves much further than its facets do, and so needs more digits.
_MORE_DIGITS: tuple[tuple[int, ...], ...] = ((0, 1), (3, 6))
_LAST_RESORT = ((12,), (24,), (96,))


def snap(P: Polyhedron, tolerance: Any, few: Any = "facets") -> Polyhedron:
    tolerance, side = exact_tolerance(tolerance), _SIDES[one_of(few, _SIDES, "few")]
    if not tolerance:
        raise InputError("snap needs a tolerance above 0")
    if not P.ambient_dim or P.is_empty:
        return P
    body, step = ReducedPolyhedron(P), tolerance / (8 * math.isqrt(P.ambient_dim))
    for share in _FEATURES:
        sketch = Sketch(body, share * tolerance, P.variables)
        for digits in _MORE_DIGITS + (() if share else _LAST_RESORT):
            for candidate in _ranked(sketch, [step / 10**more for more in digits], side):
                has_no_more = sketch.is_cloud or _count(candidate, side) <= _count(P, side)
                if has_no_more and body.is_close_to(candidate, tolerance):
                    return candidate
    return P


def _count(P: Polyhedron, side: str) -> int:
    return P.n_facets if side == "H" else P.n_vertices + P.n_rays


def _ranked(sketch: Sketch, steps: list[Fraction], side: str) -> Iterator[Polyhedron]:
    """The candidates that have the shape of the sketch, and then those with no more rows on this side."""
    imperfect = []
    for step in steps:
        for candidate in sketch.candidates(step, side):
            facets, generators = sketch.excess(candidate)
            if not facets and not generators:
                yield candidate
            elif not (facets if side == "H" else generators):
                imperfect.append(candidate)
    yield from sorted(imperfect, key=sketch.excess)
