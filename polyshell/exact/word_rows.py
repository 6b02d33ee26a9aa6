"""Whole matrices of long integers that stay in `Words`, so that no Python integer is made for them."""

import numpy as np
from numpy.typing import NDArray

from polyshell.exact.divisors import divisor_room, make_primitive
from polyshell.exact.family import Indices
from polyshell.exact.matrix import (
    LIMIT,
    Matrix,
    height,
    is_rational,
    lexicographic_order,
    nonzero_rows,
    order_by_keys,
    primitive,
    product,
)
from polyshell.exact.words import (
    Words,
    from_words,
    scalar_product,
    sign,
    to_words,
)
from polyshell.runtime.compiled import kernel, lean
from polyshell.runtime.driver import complete, sweep

Exact = Matrix
"""Exact rows in either form: a packed matrix, or `Words`, which have a third axis."""


def in_words(rows: Exact) -> Words:
    return rows if rows.ndim == 3 else to_words(rows)


def as_matrix(rows: Exact) -> Matrix:
    return from_words(rows) if rows.ndim == 3 else rows


def lengthened(rows: Words, length: int) -> Words:
    """The same numbers in at least `length` words each."""
    if rows.shape[2] >= length:
        return rows
    longer = np.empty((*rows.shape[:2], length), np.uint64)
    longer[:, :, : rows.shape[2]] = rows
    longer[:, :, rows.shape[2] :] = (rows[:, :, -1:].view(np.int64) >> 63).view(np.uint64)
    return longer


def trimmed(rows: Words) -> Words:
    """A copy without the top words that only repeat the sign."""
    signed, length = rows.view(np.int64), rows.shape[2]
    while length > 1 and (signed[:, :, length - 1] == signed[:, :, length - 2] >> 63).all():
        length -= 1
    return rows[:, :, :length].copy()


def joined(parts: list[Words]) -> Words:
    """The rows of all parts, which may differ in length."""
    length = max(part.shape[2] for part in parts)
    return parts[0] if len(parts) == 1 else np.concatenate([lengthened(part, length) for part in parts])


def settled(rows: Exact) -> Exact:
    """The rows as an int64 matrix if they fit in one, and otherwise as they are."""
    if rows.ndim == 2:
        return rows
    if not len(rows):
        return np.zeros(rows.shape[:2], np.int64)
    signed = rows.view(np.int64)
    # The first row mostly shows at once that the numbers do not fit.
    if any(rest != low >> 63 for low, *higher in signed[0].tolist() for rest in higher):
        return rows
    if (signed[:, :, 1:] != signed[:, :, :1] >> 63).any() or height(signed[:, :, 0]) >= LIMIT:
        return rows
    return np.ascontiguousarray(signed[:, :, 0])


@lean
def _divide_rows(rows: Words, room: Words, start: int, stop: int) -> None:
    for i in range(start, stop):
        make_primitive(rows[i], room)


def primitive_rows(rows: Exact) -> Exact:
    """`primitive` for either form."""
    if rows.ndim == 2:
        return primitive(rows)
    rows, (count, width, length) = rows.copy(), rows.shape
    cost = (width + 30) * (length + 2) ** 2
    complete(sweep(_divide_rows, count, rows, divisor_room(width, length), cost=cost, quiet=True))
    return settled(trimmed(rows))


@kernel
def _signs(rows: Words, row: Words, start: int, stop: int) -> Indices:
    signs, total = np.empty(stop - start, np.int64), np.empty(rows.shape[2] + row.shape[1] + 1, np.uint64)
    for i in range(start, stop):
        scalar_product(total, row, rows[i])
        signs[i - start] = sign(total)
    return signs


def signs_on(rows: Exact, row: Matrix) -> Indices:
    """The signs of `rows @ row`."""
    if rows.ndim == 2 or not len(rows) or not is_rational(row):
        values = product(as_matrix(rows), row[:, None])[:, 0]
        return (values > 0).astype(np.int64) - (values < 0)
    words = in_words(row[None])[0]
    cost = 4 * words.size * rows.shape[2]
    return np.concatenate(list(sweep(_signs, len(rows), rows, words, cost=cost, parallel=True, quiet=True)))


def nonzero_rows_of(rows: Exact) -> NDArray[np.bool_]:
    """`nonzero_rows` for either form."""
    return np.asarray(rows.any(axis=(1, 2))) if rows.ndim == 3 else nonzero_rows(rows)


def row_order(rows: Exact) -> Indices:
    """`lexicographic_order` for either form."""
    if rows.ndim == 2:
        return lexicographic_order(rows)
    _, width, length = rows.shape
    # Only the top word has a sign.
    parts = [rows.view(np.int64)[:, :, -1], *(rows[:, :, word] for word in reversed(range(length - 1)))]
    return order_by_keys(len(rows), (part[:, j].__getitem__ for j in range(width) for part in parts))
