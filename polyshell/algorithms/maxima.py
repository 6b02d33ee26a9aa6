"""The greatest values of linear forms, as the query `maxima` gives them."""

from typing import TYPE_CHECKING, Any

import numpy as np

from polyshell.algorithms.linear_programs.ratios import least_ratios
from polyshell.exact.description import Description
from polyshell.exact.filters import UNDERFLOW, Floats, approximate
from polyshell.exact.matrix import Matrix, product, stack
from polyshell.exact.numbers import ratio
from polyshell.runtime.progress import check, report

if TYPE_CHECKING:
    from polyshell.algorithms.linear_programs.program import Program

_FEW_FORMS, _FEW_ENTRIES, _PRODUCTS_AT_ONCE = 3, 500, 1 << 17
_LEAST_LEAD = 1e-15
"""Dividing by more than this leaves all underflow below `UNDERFLOW`."""

Maxima = list[Any] | None
"""A value for each form (c0, c...), None for one that is unbounded. None altogether for the empty set."""


def over_generators(generators: Description, forms: Matrix) -> Maxima:
    rows, lines = generators
    if not len(rows):
        return None
    finite = rows[:, 0] != 0
    points, directions = rows[finite], stack(rows[~finite], lines, -lines)
    is_unbounded = np.asarray((product(forms, directions.T) > 0).any(axis=1))
    maxima: list[Any] = [None] * len(forms)
    bounded = np.flatnonzero(~is_unbounded)
    coordinates = _coordinates(points) if _is_worth_filtering(points, len(bounded)) else None
    step = 1 + _PRODUCTS_AT_ONCE // len(points)
    for start in range(0, len(bounded), step):
        report(start, len(bounded))
        chosen = bounded[start : start + step]
        if coordinates is None:
            found = [_greatest(points, form) for form in forms[chosen]]
        else:
            found = _filtered(points, coordinates, forms[chosen])
        for index, value in zip(chosen.tolist(), found, strict=True):
            maxima[index] = value
    return maxima


def _is_worth_filtering(points: Matrix, n_forms: int) -> bool:
    """One product in machine integers is as quick as one in floats."""
    is_long = points.dtype == object and points.size > _FEW_ENTRIES
    return points.shape[1] > 1 and (n_forms > _FEW_FORMS or (n_forms > 0 and is_long))


def _greatest(points: Matrix, form: Matrix) -> Any:
    check()
    values = product(points, form[:, None])
    best = least_ratios(-values, points[:, 0])[0]
    return ratio(values[best].tolist()[0], points[best, :1].tolist()[0])


def _coordinates(points: Matrix) -> Floats | None:
    """The coordinates, each to within 2**-50 of itself or `UNDERFLOW`; None if they are huge."""
    floats = approximate(points)
    return floats[:, 1:] / floats[:, :1] if floats[:, 0].min() > _LEAST_LEAD else None


def _filtered(points: Matrix, coordinates: Floats, forms: Matrix) -> list[Any]:
    """Floats rule out, under a proved bound, the points that are not best. Mostly one is left."""
    directions = approximate(forms[:, 1:])
    with np.errstate(under="ignore"):
        values, sizes = directions @ coordinates.T, np.abs(directions) @ np.abs(coordinates).max(axis=0)
        margins = sizes * (points.shape[1] + 8) * 2.0**-51 + UNDERFLOW
    best = values.argmax(axis=1)
    is_close = values >= (values[np.arange(len(forms)), best] - margins)[:, None]
    leaders = points[best].astype(object)
    found = list(map(ratio, (leaders * forms).sum(axis=1).tolist(), leaders[:, 0].tolist()))
    for index in np.flatnonzero(np.count_nonzero(is_close, axis=1) > 1).tolist():
        found[index] = _greatest(points[is_close[index]], forms[index])
    return found


def over_constraints(program: "Program", forms: Matrix) -> Maxima:
    """Each linear program goes on from where the last one ended."""
    maxima = []
    for index in range(len(forms)):
        report(index, len(forms))
        best = program.maximize(forms[index : index + 1])
        if best.status == "infeasible":
            return None
        maxima.append(best.value)
    return maxima if maxima or program.is_feasible else None
