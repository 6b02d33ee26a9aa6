"""Floats that stand for the exact rows of a linear program, scaled by powers of two to similar sizes.

Such a scaling changes no sign. Each float is within 2**-52 of the scaled entry in relative terms,
apart from an underflow of less than 2**-1074, and none exceeds 2**100.
"""

from typing import Any

import numpy as np

from polyshell.algorithms.linear_programs.system import System
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix, is_rational
from polyshell.exact.sparse import SparseRows

_NO_SIZE = -(1 << 30)
"""The exponent of zero."""

_LARGEST_CONSTANT = 100
_HARMLESS_SPREAD = 10
_HIGHS_BALANCES = 12
_PASSES = 4
_SAMPLE_FOR_A_COLUMN = 100


def _split_number(value: Any) -> tuple[float, int]:
    above, below = (value, 1) if type(value) is int else value.estimate()
    shift = above.bit_length() - below.bit_length()
    return (above << max(-shift, 0)) / (below << max(shift, 0)), shift


def split(values: Matrix) -> tuple[Floats, Indices]:
    """Mantissas in [1/2, 1) and exponents of two, for exact numbers of any size."""
    try:
        if not is_rational(values):
            raise OverflowError
        mantissas, exponents = np.frexp(values.astype(np.float64))
    except OverflowError:
        parts = np.array([_split_number(value) for value in values.flat]).reshape(*values.shape, 2)
        mantissas, exponents = np.frexp(parts[..., 0])
        exponents += parts[..., 1].astype(exponents.dtype)
    exponents[mantissas == 0] = _NO_SIZE
    return mantissas, exponents


def _balancing_shifts(rows: Indices, columns: Indices, exponents: Indices, shape: tuple[int, int]) -> Indices:
    """Exponents for the columns that bring the entries of each row together, in the mean.

    That of the constants makes a low one among them as large as the rest of its row.
    """
    count, width = shape
    is_constant = columns == 0
    constant_rows, constants = rows[is_constant], exponents[is_constant]
    rows, columns, exponents = rows[~is_constant], columns[~is_constant], exponents[~is_constant]
    lengths = np.bincount(rows, minlength=count)
    # A bound on one variable says nothing of how that compares with the others.
    votes = (lengths > 1)[rows]
    heights = np.maximum(np.bincount(columns, votes, width), 1)
    shifts = np.zeros(width)
    for _ in range(_PASSES):
        levels = np.bincount(rows, exponents + shifts[columns], count) / np.maximum(lengths, 1)
        shifts = np.bincount(columns, (levels[rows] - exponents) * votes, width) / heights
    levels = np.bincount(rows, exponents + shifts[columns], count) / np.maximum(lengths, 1)
    gaps = (constants - levels[constant_rows])[lengths[constant_rows] > 0]
    shifts[0] = -np.sort(gaps)[len(gaps) // 4] if len(gaps) else 0
    return np.rint(shifts).astype(np.int32)


def _has_faint_column(exponents: Indices) -> bool:
    """Whether a quarter of the non-zero entries in some column are dwarfed by others in their rows."""
    is_entry = exponents > _NO_SIZE
    is_faint = (exponents < exponents.max(axis=1, keepdims=True) - _HARMLESS_SPREAD) & is_entry
    return bool(is_faint.any() and (4 * is_faint.sum(axis=0) > is_entry.sum(axis=0)).any())


def _row_shifts(largest: Indices, constants: Indices) -> Indices:
    """The exponents that bring each row's largest coefficient near 1, unless its constant would be huge."""
    return -np.maximum(largest, constants - _LARGEST_CONSTANT)


def scaled_rows(rows: Matrix, column_shifts: Indices | None = None) -> tuple[Floats, Indices, Indices]:
    """The floats, and the exponents by which the rows and the columns were scaled."""
    mantissas, exponents = split(rows)
    if column_shifts is None:
        column_shifts = np.zeros(rows.shape[1], np.int32)
        sample = exponents[:: 1 + len(rows) // (_SAMPLE_FOR_A_COLUMN * rows.shape[1])]
        if _has_faint_column(sample):
            places = np.nonzero(sample > _NO_SIZE)
            column_shifts = _balancing_shifts(places[0], places[1], sample[places], sample.shape)
    exponents += column_shifts
    row_shifts = _row_shifts(exponents[:, 1:].max(axis=1, initial=_NO_SIZE // 2), exponents[:, 0])
    with np.errstate(under="ignore"):
        return np.ldexp(mantissas, exponents + row_shifts[:, None]), row_shifts, column_shifts


def scaled_entries(
    system: System, column_shifts: Indices | None = None
) -> tuple[SparseRows, Indices, Indices]:
    """`scaled_rows` for the entries of a sparse system."""
    entries = system.entries
    rows, columns, (mantissas, exponents) = entries.rows, entries.columns, split(entries.values)
    if column_shifts is None:
        column_shifts = _balancing_shifts(rows, columns, exponents, entries.shape)
        # HiGHS balances moderate sizes itself, and then needs fewer pivots.
        column_shifts[np.abs(column_shifts) <= _HIGHS_BALANCES] = 0
    exponents += column_shifts[columns]
    largest = np.full(2 * system.count, _NO_SIZE // 2, np.int32)
    np.maximum.at(largest, 2 * rows + (columns > 0), exponents)
    row_shifts = _row_shifts(largest[1::2], largest[::2])
    with np.errstate(under="ignore"):
        return (
            entries.with_values(np.ldexp(mantissas, exponents + row_shifts[rows])),
            row_shifts,
            column_shifts,
        )


def magnified(values: Matrix, shifts: Indices, is_wrong: np.ndarray) -> Floats:
    """The values times 2**shifts, on a scale where the largest wrong one is near 1. Far larger ones are cut.

    Without a wrong one, the largest of all sets the scale.
    """
    mantissas, exponents = split(values)
    exponents = np.where(mantissas != 0, exponents + shifts.astype(np.int64), _NO_SIZE)
    unit = exponents[is_wrong].max() if is_wrong.any() else exponents.max(initial=_NO_SIZE)
    return np.ldexp(mantissas, np.clip(exponents - unit, -200, 16))


def scaled_objective(objective: Matrix, column_shifts: Indices) -> Floats:
    """The floats of an objective without its constant. Only a constant objective gives all zeros."""
    mantissas, exponents = split(objective[0])
    mantissas[0], exponents[0] = 0, _NO_SIZE
    exponents += column_shifts
    with np.errstate(under="ignore"):
        return np.ldexp(mantissas, exponents - exponents.max())
