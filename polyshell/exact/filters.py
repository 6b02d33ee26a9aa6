"""Floats that stand in for exact rows, and the signs that they decide under a proved error bound."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyshell.exact.matrix import Matrix, in_blocks, is_rational, object_product

Floats = NDArray[np.float64]

UNDERFLOW = 1e-290
"""More than all that underflow can cost in a short formula of numbers no larger than 1."""

_MOST_SCALE_BITS = 900
"""A larger factor could lift an entry that has underflowed to where it matters; see wide-numbers.md."""


def approximate(matrix: Matrix) -> Floats:
    """Each row over a power of two that brings it within [-1, 1], with a relative error below 2**-52."""
    if matrix.dtype == object and len(blocks := in_blocks(matrix)) > 1:
        return np.concatenate([approximate(block) for block in blocks])
    if not is_rational(matrix):
        return np.array([_approximate_row(row) for row in matrix.tolist()]).reshape(matrix.shape)
    try:
        floats = matrix.astype(np.float64)
    except OverflowError:
        return np.array([_approximate_row(row) for row in matrix.tolist()])
    return _normalized(floats)


def balanced(matrix: Matrix) -> tuple[Floats, Floats]:
    """`approximate`, with each column multiplied by the power of two that brings its median near 1.

    Returns these floats and the powers. The largest entry of each row is from 1/2 to 1 in size.
    """
    floats = approximate(matrix)
    sample = np.sort(np.abs(floats[:: 1 + len(floats) // 999]), axis=0)
    typical = sample[len(sample) - 1 - (sample > 0).sum(axis=0) // 2, np.arange(floats.shape[1])]
    scales = np.ldexp(1.0, np.minimum(-np.frexp(typical)[1], _MOST_SCALE_BITS))
    return _normalized(floats * scales), scales


def _normalized(floats: Floats) -> Floats:
    with np.errstate(under="ignore"):
        return np.ldexp(floats, -np.frexp(np.abs(floats).max(axis=1, initial=0))[1][:, None])


def _approximate_row(row: list[Any]) -> list[float]:
    if all(type(x) is int for x in row):
        scale = 1 << max(map(int.bit_length, row))
        return [x / scale for x in row]
    quotients = [(x, 1) if type(x) is int else x.estimate() for x in row]
    shift = max(above.bit_length() - below.bit_length() + 1 for above, below in quotients)
    return [(above << max(-shift, 0)) / (below << max(shift, 0)) for above, below in quotients]


def filtered_signs(matrix: Matrix, floats: Floats, row: Matrix) -> NDArray[np.int64]:
    """The signs of `matrix @ row`, given `approximate(matrix)`. Only undecided ones are computed exactly."""
    form = approximate(row[None])[0]
    with np.errstate(under="ignore"):
        estimates = np.einsum("ij,j", floats, form)
        errors = np.einsum("ij,j", np.abs(floats), np.abs(form)) * ((len(row) + 3) * 2.0**-52) + UNDERFLOW
    signs = (estimates > errors).astype(np.int64) - (estimates < -errors)
    undecided = np.flatnonzero(signs == 0)
    values = object_product(matrix[undecided], row[:, None])[:, 0]
    signs[undecided] = [0 if value == 0 else 1 if value > 0 else -1 for value in values.tolist()]
    return signs
