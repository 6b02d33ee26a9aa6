"""The floats nearest to the point of a basis and to its value, without the long exact numbers.

Each round finds more binary digits from a float inverse, and computes the residual exactly (iterative
refinement). The rounds end once a proved error bound leaves each number only one nearest float.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from polyshell.algorithms.linear_programs.error_bounds import enclosed_inverses, enclosed_products
from polyshell.algorithms.linear_programs.scaling import scaled_rows, split
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix
from polyshell.exact.rounding import nearest_float
from polyshell.runtime.progress import check

_BITS, _MOST_ROUNDS = 32, 8


def _only_float(middle: Any, error: Any, unit: int) -> float | None:
    low, high = (nearest_float(Fraction(middle + sign * error) / unit) for sign in (-1, 1))
    return low + 0.0 if low == high else None


@np.errstate(all="ignore")
def nearest_floats(rows: Matrix, form: list[Any]) -> tuple[Floats, float] | None:
    """The point where the rational rows but the first, (1, 0...), vanish, and the value of (c0, c...) there.

    None if floats cannot invert the rows, or if a number is zero by cancellation.
    """
    floats, shifts, _ = scaled_rows(rows, np.zeros(len(rows), np.int32))
    try:
        inverse, inverse_errors = enclosed_inverses(floats[1:, 1:], 0.0)
    except np.linalg.LinAlgError:
        return None
    rows, alone = rows[1:].astype(object), np.count_nonzero(rows[1:, 1:], axis=1) == 1
    # No bound can show a zero, so a coordinate that one row fixes is taken from that row.
    columns = (rows[alone, 1:] != 0).argmax(axis=1).tolist()
    stated = {k: Fraction(-row[0], row[k + 1]) for k, row in zip(columns, rows[alone].tolist(), strict=True)}
    point = np.array([1] + [0] * len(rows), object)
    for _ in range(_MOST_ROUNDS):
        check()
        point = point << _BITS
        mantissas, exponents = split(-(rows * point).sum(axis=1))
        residual = np.ldexp(mantissas, exponents + shifts[1:])
        steps, errors = enclosed_products(
            inverse, inverse_errors, residual, np.abs(residual) * 2.0**-51 + 1e-300
        )
        if not (np.abs(steps) + errors < 1e300).all():
            return None
        point[1:] += np.array(list(map(round, steps.tolist())), object)
        unit, *middles = point.tolist()
        pairs = [
            (stated[k] * unit, 0) if k in stated else (middle, math.ceil(error) + 1)
            for k, (middle, error) in enumerate(zip(middles, errors.tolist(), strict=True))
        ]
        if max(error for _, error in pairs) << 54 > max(abs(middle) for middle, _ in pairs):
            continue
        terms = [(c * middle, abs(c) * error) for c, (middle, error) in zip(form[1:], pairs, strict=True)]
        total = form[0] * unit + sum(term for term, _ in terms), sum(error for _, error in terms)
        *coordinates, value = found = [_only_float(x, error, unit) for x, error in [*pairs, total]]
        if value is not None and None not in found:
            return np.array(coordinates), value
    return None
