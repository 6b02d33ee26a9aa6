"""Exact matrices to text, with no Python object for a number that fits in a machine word.

Each entry gets a cell of bytes of one width, padded with zero bytes, which are deleted at the end.
Long integers that are held in words are written by a kernel.
"""

import math
from collections.abc import Iterator
from operator import add, floordiv

import numpy as np
from numpy.typing import NDArray

from polyshell.exact.matrix import Matrix, height
from polyshell.exact.numbers import format_number

_BLOCK_ENTRIES = 1 << 16
_SHORT = 10**600  # Beyond this, Python's own conversion is slow or refuses.


def blocks(matrix: Matrix) -> Iterator[Matrix]:
    """The rows in pieces that stay in the processor's cache while they are printed."""
    step = max(1, _BLOCK_ENTRIES // max(1, matrix.shape[1]))
    return (matrix[start : start + step] for start in range(0, len(matrix), step))


def denominators_of(generators: Matrix) -> Matrix:
    """What to divide homogeneous rows by: the first entry of a point, and 1 for a direction."""
    if generators.ndim == 2:
        return np.maximum(generators[:, :1], 1)
    first = generators[:, :1].copy()
    first[~first.any(axis=2), 0] = 1
    return first


def format_matrix(matrix: Matrix, denominators: Matrix | None = None, separator: str = " ") -> bytes:
    """A line for each row of an integer matrix, divided by a column of positive denominators if given."""
    if matrix.ndim == 3:
        from polyshell.text.long_printing import format_words

        return format_words(matrix, denominators, separator)
    if not matrix.size:
        return b"\n" * len(matrix)
    if denominators is not None and (denominators == 1).all():
        denominators = None
    if matrix.dtype == object or (denominators is not None and denominators.dtype == object):
        return _format_objects(matrix, denominators, separator)
    if denominators is None:
        cells = _cells(matrix)
    else:
        common = np.gcd(matrix, denominators)
        lowest = denominators // common
        above, below = _cells(matrix // common), _cells(lowest)
        below[..., 0] = ord("/")
        below[lowest == 1] = 0
        cells = np.concatenate([above, below], axis=2)
    cells[..., -1] = ord(separator)
    cells[:, -1, -1] = ord("\n")
    return cells.tobytes().translate(None, b"\0")


def _cells(values: Matrix) -> NDArray[np.uint8]:
    """For each value a byte for the sign, its digits, and a spare byte."""
    largest = height(values)
    digits = len(str(largest))
    cells = np.zeros((*values.shape, digits + 2), np.uint8)
    cells[..., 0] = (values < 0) * np.uint8(ord("-"))
    rest = np.abs(values).astype(np.min_scalar_type(largest))
    for place in range(digits, 0, -1):
        higher = rest // 10
        digit = (rest - higher * 10).astype(np.uint8) + ord("0")
        cells[..., place] = digit if place == digits else digit * (rest != 0)
        rest = higher
    return cells


def _format_objects(matrix: Matrix, denominators: Matrix | None, separator: str) -> bytes:
    """Big integers are Python's anyway; `map` keeps the loops over them out of the interpreter."""
    width, entries = matrix.shape[1], matrix.ravel().tolist()
    largest = max(max(entries), -min(entries), 0 if denominators is None else height(denominators))
    text = str if largest < _SHORT else format_number
    if denominators is None:
        words = list(map(text, entries))
    else:
        below = denominators[:, 0].repeat(width).tolist()
        common = list(map(math.gcd, entries, below))
        lowest = list(map(floordiv, below, common))
        # The entries of a row mostly share their denominator, which is then printed once.
        endings = {value: f"/{text(value)}" for value in set(lowest)} | {1: ""}
        words = list(map(add, map(text, map(floordiv, entries, common)), map(endings.__getitem__, lowest)))
    return ("\n".join(map(separator.join, zip(*[iter(words)] * width, strict=True))) + "\n").encode()
