"""Packed exact matrices: two-dimensional, C-ordered NumPy arrays that nobody changes.

An array is int64 when every entry is below `LIMIT` in size, so that a sum of two cannot wrap.
Otherwise it holds Python objects: big integers, and algebraic integers (see `fields.element`). Rows
are homogeneous: a positive multiple of a row means the same thing, so denominators never appear.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain
from operator import mul, truediv
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyshell.exact.family import Indices
from polyshell.exact.numbers import ratio
from polyshell.runtime.progress import check

Matrix = NDArray[Any]
LIMIT = 1 << 62
_MANY = 1000
# Python sees Ctrl-C only between two calls of NumPy, so one call gets at most so much work.
_MACHINE_PRODUCTS, _OBJECT_PRODUCTS, _SORTED_AT_ONCE, _ENTRIES_AT_ONCE = 1 << 25, 1 << 17, 1 << 21, 1 << 19
# A call of NumPy's costs as much as a few dozen steps of Python's, so tiny matrices are treated as lists.
_FEW_ENTRIES, _FEW_ROWS, _FEW_COLUMNS = 48, 48, 8


def zeros(rows: int, columns: int) -> Matrix:
    return np.zeros((rows, columns), np.int64)


def unit_row(width: int, index: int = 0) -> Matrix:
    """A matrix of one row. With index 0 it is the origin, and also the inequality 1 >= 0."""
    row = zeros(1, width)
    row[0, index : index + 1] = 1
    return row


def is_tiny(matrix: Matrix) -> bool:
    """Whether the matrix is quicker to treat as lists."""
    return len(matrix) <= _FEW_ROWS and matrix.shape[1] <= _FEW_COLUMNS


def in_blocks(array: Matrix) -> list[Matrix]:
    """The rows in consecutive blocks, each short enough for one call of NumPy's, even on Python objects."""
    if array.size <= _ENTRIES_AT_ONCE:
        return [array]
    return np.array_split(array, min(len(array), 1 + array.size // _ENTRIES_AT_ONCE))


def rows_at(array: Matrix, chosen: Indices) -> Matrix:
    """`array[chosen]`, made in blocks if it is large."""
    if len(chosen) < _MANY or len(chosen) <= (step := 1 + _ENTRIES_AT_ONCE // max(1, array[0].size)):
        return array[chosen]
    rows = np.empty((len(chosen), *array.shape[1:]), array.dtype)
    for start in range(0, len(chosen), step):
        check()
        rows[start : start + step] = array[chosen[start : start + step]]
    return rows


def is_rational(matrix: Matrix) -> bool:
    """Whether no entry belongs to a number field."""
    if matrix.dtype != object:
        return True
    for block in in_blocks(matrix):  # noqa: SIM110 (a loop is quicker than a generator)
        if not set(map(type, block.flat)) <= {int}:
            return False
    return True


def height(matrix: Matrix) -> int:
    """The largest size of an entry of an integer matrix."""
    if matrix.size <= _FEW_ENTRIES:
        return int(max(map(abs, matrix.ravel().tolist()))) if matrix.size else 0
    return max([max(int(block.max()), -int(block.min())) for block in in_blocks(matrix)])


def _fit(entries: list[Any]) -> bool:
    """Whether these Python objects are all integers below `LIMIT` in size."""
    for x in entries:  # noqa: SIM110 (a loop is quicker than a generator)
        if type(x) is not int or not -LIMIT < x < LIMIT:
            return False
    return True


def narrow(matrix: Matrix) -> Matrix:
    """The same integers or field elements in their packed form."""
    if matrix.dtype != object:
        fits = height(matrix) < LIMIT
    elif matrix.size <= 8 * _FEW_ENTRIES:
        fits = _fit(matrix.ravel().tolist())
    else:
        # The last rows mostly show at once that objects do not fit.
        fits = _fit(matrix[-4:].ravel().tolist()) and is_rational(matrix) and height(matrix) < LIMIT
    return np.ascontiguousarray(matrix, np.int64 if fits else object)


def from_entries(rows: Sequence[Sequence[Any]], width: int) -> Matrix:
    """A matrix from rows of Python ints or field elements."""
    if len(rows) * width <= _FEW_ENTRIES and _fit(entries := list(chain(*rows))):
        return np.array(entries, np.int64).reshape(len(rows), width)
    return narrow(np.array(rows, object).reshape(len(rows), width))


def from_fractions(rows: Sequence[Sequence[Any]], width: int) -> Matrix:
    """A matrix from rows of exact numbers, each row scaled by a positive number to clear denominators."""
    matrix = from_entries([_cleared(row) for row in rows], width)
    if is_rational(matrix):
        return matrix
    from polyshell.exact.fields.element import in_one_field

    return np.array(in_one_field(matrix.flat), object).reshape(matrix.shape)


def _cleared(row: Sequence[Any]) -> Sequence[Any]:
    scale = math.lcm(*[x.denominator for x in row])
    return [x.numerator * (scale // x.denominator) for x in row]


def stack(*matrices: Matrix) -> Matrix:
    if (count := sum(map(len, matrices))) < _MANY or count * matrices[0].shape[-1] < 16 * _ENTRIES_AT_ONCE:
        return np.concatenate(matrices)
    kind = np.result_type(*{matrix.dtype for matrix in matrices})
    rows, done = np.empty((count, *matrices[0].shape[1:]), kind), 0
    for block in chain(*map(in_blocks, matrices)):
        rows[done : done + len(block)] = block
        done += len(block)
    return rows


def product(left: Matrix, right: Matrix) -> Matrix:
    """The exact matrix product."""
    if left.dtype != object and right.dtype != object:
        bound = height(left) * height(right) * len(right)
        if bound < LIMIT and len(left) * right.size <= _MACHINE_PRODUCTS:
            return np.ascontiguousarray(left @ right)
        if bound < LIMIT:
            # Floats are exact below 2**53, and NumPy multiplies them far quicker than integers.
            return _large_product(left, right.astype(np.float64) if bound < 1 << 53 else right)
    return narrow(object_product(left, right))


def _large_product(left: Matrix, right: Matrix) -> Matrix:
    result = np.empty((len(left), right.shape[1]), np.int64)
    step = 1 + _MACHINE_PRODUCTS * (1 if right.dtype == np.int64 else 16) // (right.size + 64 * len(right.T))
    for start in range(0, len(left), step):
        check()
        result[start : start + step] = left[start : start + step].astype(right.dtype, copy=False) @ right
    return result


def object_product(left: Matrix, right: Matrix) -> Matrix:
    """The product in Python's numbers. NumPy's own crashes if Ctrl-C comes during a multiplication."""
    if len(left) * right.shape[1] <= _FEW_ENTRIES and len(right) <= _FEW_ROWS:
        columns = right.T.tolist()
        entries = [sum(map(mul, row, column)) for row in left.tolist() for column in columns]
        return np.array(entries, object).reshape(len(left), len(columns))
    result = np.zeros((len(left), right.shape[1]), object)
    right = right.astype(object)
    if len(right) > result.size:
        for index, row in enumerate(left):
            result[index] += (row.astype(object)[:, None] * right).sum(axis=0)
        return result
    step, used = 1 + _OBJECT_PRODUCTS // max(1, right.shape[1]), np.flatnonzero(nonzero_rows(right)).tolist()
    for start in range(0, len(left), step):
        block, sums = left[start : start + step].astype(object), result[start : start + step]
        for index in used:
            # A large model has few entries in each column.
            rows = block[:, index].nonzero()[0] if len(right) > _FEW_ROWS else slice(None)
            sums[rows] += block[rows, index, None] * right[index]
        if len(left) > step:
            check()
    return result


def total(rows: Matrix) -> Matrix:
    """The sum of the rows, as a matrix of one row."""
    return product(np.ones((1, len(rows)), np.int64), rows)


def scaled(matrix: Matrix, factors: Matrix) -> Matrix:
    """The exact entrywise product, with NumPy's broadcasting."""
    if matrix.dtype != object and factors.dtype != object and height(matrix) * height(factors) < LIMIT:
        return matrix * factors
    return narrow(matrix.astype(object) * factors.astype(object))


def primitive(matrix: Matrix) -> Matrix:
    """Each row as its canonical positive multiple: coprime integers, if it has a rational multiple."""
    if not is_rational(matrix):
        from polyshell.exact.fields.element import canonical_multiple

        return from_entries(list(map(canonical_multiple, matrix.tolist())), matrix.shape[1])
    if is_tiny(matrix):
        shared = [math.gcd(*row) or 1 for row in matrix.tolist()]
        if shared.count(1) < len(shared):
            matrix = matrix // np.array(shared, matrix.dtype)[:, None]
        return narrow(matrix) if matrix.dtype == object else np.ascontiguousarray(matrix)
    if matrix.dtype == object:
        common = np.array(list(map(math.gcd, *matrix.T.tolist())) if matrix.size else [], object)
        chosen, result = np.flatnonzero(common > 1), matrix.copy()
        result[chosen] //= common[chosen, None]
        return narrow(result)
    divisors = np.abs(matrix[:, 0]) if matrix.shape[1] else np.ones(len(matrix), np.int64)
    open_rows = np.flatnonzero(divisors != 1)
    for column in range(1, matrix.shape[1]):
        if not len(open_rows):
            return np.ascontiguousarray(matrix)
        divisors[open_rows] = common = np.gcd(divisors[open_rows], matrix[open_rows, column])
        open_rows = open_rows[common != 1]
    result = matrix.copy()
    result[open_rows] //= np.maximum(divisors[open_rows], 1)[:, None]
    return result


def nonzero_rows(matrix: Matrix) -> NDArray[np.bool_]:
    return np.asarray((matrix != 0).any(axis=1))


def lexicographic_order(matrix: Matrix) -> Indices:
    """The stable permutation that sorts the rows."""
    if len(matrix) < 2 or not matrix.size:
        return np.arange(len(matrix))
    if matrix.dtype != object and not is_tiny(matrix):
        keys = _packed_columns(matrix)
        if len(matrix) < _MANY:
            return np.lexsort(list(keys)[::-1])
        return order_by_keys(len(matrix), (key.__getitem__ for key in keys))
    if len(matrix) < _MANY or not is_rational(matrix):
        return np.array(sorted(range(len(matrix)), key=matrix.tolist().__getitem__))
    shifts = ((column, shift) for column in matrix.T for shift in _digit_shifts(column))
    return order_by_keys(len(matrix), (partial(_digits, *place) for place in shifts))


def _packed_columns(matrix: Matrix) -> Iterator[Matrix]:
    """Keys for sorting. Neighbouring columns share one while their ranges fit in a word."""
    low = int(matrix.min())
    span = int(matrix.max()) - low + 1
    group = max(1, 62 // span.bit_length())
    for start in range(0, matrix.shape[1], group):
        columns = matrix[:, start : start + group]
        weights = span ** np.arange(columns.shape[1])[::-1] if group > 1 else np.ones(1, np.int64)
        yield np.concatenate([(block - low) @ weights for block in in_blocks(columns)])


def _digit_shifts(column: Matrix) -> Iterator[tuple[int, int]]:
    """Shifts and masks that cut integers into keys of 62 bits. The first key keeps the sign."""
    shift = max(0, height(column).bit_length() - 62)
    yield shift, -1
    while shift:
        shift = max(0, shift - 62)
        yield shift, LIMIT - 1


def _digits(column: Matrix, digit: tuple[int, int], rows: Indices) -> Matrix:
    return (column[rows] >> digit[0] & digit[1]).astype(np.int64)


def order_by_keys(count: int, keys: Iterable[Callable[[Indices], Matrix]]) -> Indices:
    """The stable permutation that sorts items by the first key, ties by the second, and so on.

    A key is a function that gives machine integers for some of the items. It is asked only for those that
    are still tied, and each call of NumPy is short enough for Ctrl-C.
    """
    order, places = np.arange(count), np.arange(count)
    groups = np.zeros(count, np.int64)
    for key in chain(keys, [_positions]):
        check()
        values = key(order[places])
        if ((values[1:] < values[:-1]) & (groups[1:] == groups[:-1])).any():
            # Two quick sorts beat one stable one.
            moves = _argsort(values)
            if groups[0] != groups[-1]:
                moves = moves[np.sort(groups[moves] << 32 | np.arange(len(moves))) & 0xFFFFFFFF]
            order[places], values = order[places[moves]], values[moves]
        same = (values[1:] == values[:-1]) & (groups[1:] == groups[:-1])
        if not same.any():
            break
        tied = np.append(same, False) | np.append(False, same)
        places, groups = places[tied], np.cumsum(np.append(True, ~same))[tied]
    return order


def _positions(items: Indices) -> Matrix:
    return items


def _argsort(values: Matrix) -> Indices:
    if len(values) <= _SORTED_AT_ONCE:
        return np.argsort(values)
    check()
    halves = np.split(np.argpartition(values, len(values) // 2), [len(values) // 2])
    return np.concatenate([half[_argsort(values[half])] for half in halves])


def point_order(points: Matrix) -> Indices:
    """The permutation that sorts homogeneous points by their coordinates."""
    if points.dtype == object and points.shape[1] > 1 and is_rational(points):
        # Rounding keeps the order, so first coordinates that differ as floats settle it.
        with suppress(OverflowError, ZeroDivisionError):
            firsts = list(map(truediv, points[:, 1].tolist(), points[:, 0].tolist()))
            if len(set(firsts)) == len(firsts):
                return np.argsort(firsts)
    if is_tiny(points) and is_rational(points):
        rows = points.tolist()
        square = max([row[0] for row in rows], default=1) ** 2
        keys = [[x * square // (first or 1) for x in rest] for first, *rest in rows]
        return np.array(sorted(range(len(rows)), key=keys.__getitem__), np.int64)
    denominators, numerators = points[:, :1], points[:, 1:]
    if (denominators == denominators[:1]).all() or not numerators.size:
        return lexicographic_order(points)
    if not is_rational(points):
        return lexicographic_order(np.frompyfunc(ratio, 2, 1)(numerators, denominators))
    # Distinct fractions differ by at least 1 / d**2, so this floor keeps them apart.
    scale = np.array([[height(denominators) ** 2]], object)
    return lexicographic_order(narrow(scaled(numerators, narrow(scale)) // denominators))


def distinct(matrix: Matrix) -> Indices:
    """The index of the first copy of each row that is not zero, in lexicographic order of the rows."""
    if is_tiny(matrix) and is_rational(matrix):
        first = {tuple(row): index for index, row in reversed(list(enumerate(matrix.tolist()))) if any(row)}
        return np.array([first[row] for row in sorted(first)], np.int64)
    order = lexicographic_order(matrix)
    rows = rows_at(matrix, order)
    keep = nonzero_rows(rows)
    keep[1:] &= (rows[1:] != rows[:-1]).any(axis=1)
    return order[keep]
