"""Linear optimisation over convex pieces, where the supremum need not be attained."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from polyshell.exact.matrix import Matrix, from_fractions, stack, unit_row
from polyshell.exact.numbers import public, ratio
from polyshell.objects.arguments import objective_vector
from polyshell.objects.piece import Piece, packed
from polyshell.objects.polyhedral_set import PolyhedralSet, Supremum
from polyshell.runtime.progress import check
from polyshell.sets.boolean import listed


def _level_set(pieces: Sequence[Piece], form: Matrix, level: Any) -> tuple[Piece, ...]:
    """The parts on which a form (0, c...) has this value."""
    row = packed(from_fractions([[-level, *form[0, 1:].tolist()]], form.shape[1]))
    return listed(piece.cut(stack(row, -row), False) for piece in pieces)


def _supremum(piece: Piece, form: Matrix) -> Any:
    check()
    return piece.maxima(form)[0]


def _first_value(pieces: Sequence[Piece], form: Matrix) -> Any:
    """The least value of a form. If there is none, a value in the first interval of those that it takes."""
    ranges = [(_supremum(piece, -form), _supremum(piece, form)) for piece in pieces]
    lows = [None if most is None else -most for most, _ in ranges]
    low = None if any(x is None for x in lows) else min(lows)  # type: ignore[type-var]
    if low is not None and _level_set(pieces, form, low):
        return low
    high = low
    while True:
        ends = [
            end
            for start, (_, end) in zip(lows, ranges, strict=True)
            if start is None or (high is not None and start <= high)
        ]
        if any(end is None for end in ends):
            return 0 if low is None else low + 1
        is_stuck, high = high is not None and max(ends) == high, max(ends)
        if is_stuck or not _level_set(pieces, form, high):
            return high - 1 if low is None else ratio(low + high, 2)


def canonical_point(pieces: Sequence[Piece]) -> tuple[Any, ...]:
    """A point that depends on the union alone: its lexicographically least point, if it has one."""
    width, point = pieces[0].rows.shape[1], []
    for axis in range(1, width):
        point.append(_first_value(pieces, unit_row(width, axis)))
        pieces = _level_set(pieces, unit_row(width, axis), point[-1])
    return tuple(map(public, point))


def optimize(S: PolyhedralSet, c: Any, sense: int) -> Supremum:
    constant, *normal = objective_vector(c, S.ambient_dim, S.variables)
    pieces = S._get("cover").pieces
    if not pieces:
        return Supremum("infeasible", None, None)
    cleared = from_fractions([[1, *(sense * x for x in normal)]], len(normal) + 1)
    scale, form = cleared.tolist()[0][0], np.column_stack([[0], cleared[:, 1:]])
    values = [_supremum(piece, form) for piece in pieces]
    if any(value is None for value in values):
        return Supremum("unbounded", sense * math.inf, None)
    most = max(values)
    value = public(constant + sense * ratio(most, scale))
    best = _level_set([piece for piece, x in zip(pieces, values, strict=True) if x == most], form, most)
    return Supremum("optimal", value, canonical_point(best)) if best else Supremum("unattained", value, None)
