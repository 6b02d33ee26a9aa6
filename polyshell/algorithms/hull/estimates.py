"""Rays as floats with a proved bound on their error. docs/internals/wide-numbers.md has the proofs.

The rows are `filters.balanced`, and a ray is in the coordinates that go with them. An *estimate*
has the floats of a ray and then a radius. Some positive multiple of the true ray differs from it
in each entry by at most the radius, plus 2**-50 times the entry.
"""

from typing import NamedTuple

import numpy as np

from polyshell.exact.family import Indices, first_gap
from polyshell.exact.filters import UNDERFLOW, Floats
from polyshell.runtime.compiled import inline, kernel, lean

MAX_WIDTH = 32
"""In more columns the bound of `locate` is mostly too weak to decide a sign."""

_UNKNOWN = 1e100
# A row that shrinks to less in the elimination is passed over while others are left.
_NEARLY_DEPENDENT = 1e-6


class Elimination(NamedTuple):
    """The scratch space of `locate`: reduced rows, their pivots' columns, and bounds on their errors."""

    rows: Floats
    columns: Indices
    errors: Floats


@kernel
def empty_elimination(width: int) -> Elimination:
    return Elimination(np.empty((width, width)), np.empty(width, np.int64), np.empty(width))


@inline
def proved_sign(row: Floats, estimate: Floats) -> int:
    """The sign of the true row on the true ray, or 0 if the floats leave it undecided."""
    value = size = norm = 0.0
    for j in range(len(row)):
        term = row[j] * estimate[j]
        value, size, norm = value + term, size + abs(term), norm + abs(row[j])
    error = size * (len(row) + 8) * 2.0**-52 + norm * estimate[len(row)] + UNDERFLOW
    return int(value > error) - int(value < -error)


@lean
def proved_signs(row: Floats, estimates: Floats, signs: Indices, start: int, stop: int) -> int:
    """Fill in `proved_sign` for these rays. Returns how many are undecided."""
    undecided = 0
    for i in range(start, stop):
        signs[i] = proved_sign(row, estimates[i])
        undecided += int(signs[i] == 0)
    return undecided


@lean
def _eliminate(rows: Floats, used: Indices, members: Indices, form: Elimination) -> bool:
    """Factor all but one of `width` rows as L @ U, where each row of U has 1 as its largest entry.

    U is kept. Of L only `errors` is: the rows' rounding errors times a bound on its inverse.
    """
    width, rank = rows.shape[1], 0
    roundoff = (width + 2) ** 2 * 2.0**-52
    for place in range(len(members)):
        if rank == width - 1:
            break
        row, given = form.rows[rank], rows[used[members[place]]]
        for j in range(width):
            row[j] = given[j]
        mass = inherited = 0.0
        for k in range(rank):
            factor, above = row[np.uint64(form.columns[k])], form.rows[k]
            mass, inherited = mass + abs(factor), inherited + abs(factor) * form.errors[k]
            for j in range(width):
                row[j] -= factor * above[j]
        column, pivot = 0, 0.0
        for j in range(width):
            if abs(row[j]) > pivot:
                column, pivot = j, abs(row[j])
        if pivot < _NEARLY_DEPENDENT and len(members) - place > width - 1 - rank:
            continue
        error = roundoff * (mass + pivot) + inherited
        if 4 * error >= pivot:
            return False
        scale = 1 / row[column]
        for j in range(width):
            row[j] *= scale
        row[column], form.columns[rank], form.errors[rank] = 1.0, column, error / pivot
        rank += 1
    return rank == width - 1


@lean
def locate(rows: Floats, used: Indices, members: Indices, form: Elimination, estimate: Floats) -> bool:
    """Estimate the ray on which `rows[used[members]]` vanish. Returns whether the floats sufficed.

    `members` rises, and the first used row that it lacks is positive on the ray.
    """
    width = rows.shape[1]
    if _eliminate(rows, used, members, form):
        columns, errors = form.columns, form.errors
        free = width * (width - 1) // 2
        for k in range(width - 1):
            free -= columns[k]
        estimate[free], largest, worst = 1.0, 1.0, 0.0
        for k in range(width - 2, -1, -1):
            row = form.rows[k]
            value, error = -row[free], errors[k]
            for later in range(width - 2, k, -1):
                column = np.uint64(columns[later])
                value, error = (
                    value - row[column] * estimate[column],
                    error + abs(row[column]) * errors[later],
                )
            estimate[columns[k]], errors[k] = value, error
            largest, worst = max(largest, abs(value)), max(worst, error)
        estimate[width] = 2 * worst * largest
        sign = proved_sign(rows[used[first_gap(members)]], estimate)
        if sign and worst < 0.25:
            for j in range(width):
                estimate[j] *= sign
            return True
    for j in range(width):
        estimate[j] = 0.0
    estimate[width] = _UNKNOWN
    return False


@kernel
def locate_all(rows: Floats, used: Indices, sets: tuple[Indices, Indices], start: int, stop: int) -> Floats:
    """`locate` for these of the sets."""
    offsets, members = sets
    estimates, form = np.empty((stop - start, rows.shape[1] + 1)), empty_elimination(rows.shape[1])
    for i in range(start, stop):
        locate(rows, used, members[offsets[i] : offsets[i + 1]], form, estimates[i - start])
    return estimates


def is_located(estimates: Floats) -> bool:
    """Whether the floats sufficed for all of these rays."""
    return bool(estimates[:, -1].max(initial=0) < _UNKNOWN)
