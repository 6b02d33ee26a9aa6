"""A dictionary as the kernels see it, in each width of integer, and the arithmetic on its entries.

`table[j, i]` is the coefficient of column j in row i, times the positive determinant. Column 0 is
the constant; column j stands for the cobasic row `cobasis[j]`. Rows never move: a cobasic row is
the determinant times a unit vector. Every entry is a minor of the input, so each division is exact.

A table holds int64, or Python objects, or only *marks* of entries that are in `words`. A mark is 0
for 0, and otherwise has the sign of its entry and is one more than its number of bits. So the signs
are read from `table` in all three forms, and only this module knows the difference.

A kernel may be given machine numbers only while they are *safe*: they fill at most half of their
bits, so that no a*b - c*d can wrap.

Kernels on Python objects (number fields, huge integers, and the exact simplex method beyond int64) always run
plain. For them each loop over a whole table has a second body, `..._whole`, in NumPy's array operations.
"""

from typing import Any, NamedTuple

import numpy as np

from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, height
from polyshell.exact.words import (
    Words,
    add,
    bits_of,
    compare_products,
    divide_by_odd,
    negate,
    shift_right,
    sign,
    sum_of_products,
    trailing_zeros,
)
from polyshell.runtime.compiled import inline, lean
from polyshell.runtime.vectorised import Vectorised

SAFE = 1 << 31
NONE = -1
NO_INDICES = np.zeros(0, np.int64)

# The numbers of scratch space, in the last column of `words`.
_ODD, _SIZE, _FACTOR, _SUM, SCRATCH = range(5)


class Tableau(NamedTuple):
    """The first `rows` rows must stay non-negative, and the last row is the objective, which is maximised.

    `rank` breaks the ties of the ratio test, and a pivot takes `effort` steps. After the columns of the
    table, `words` has room for the copies that go with the `trail`, and then a column of scratch space.
    """

    table: Matrix
    cobasis: Indices
    rows: int
    rank: Indices = NO_INDICES
    effort: int = 1
    words: Any = None
    trail: Indices = NO_INDICES


class RowBuffer(NamedTuple):
    """The rows that a search reads or lists, stored like its table: `size[0]` of them, and room for more."""

    table: Matrix
    words: Any
    size: Indices


def _is_compiled_whole() -> bool:
    return False


@inline
def _is_compiled_in_loops() -> bool:
    return True


is_compiled = Vectorised(_is_compiled_whole, _is_compiled_in_loops)


def _is_safe_whole(table: Matrix, j: int, i: int) -> bool:
    return table.dtype == object or abs(table[j, i]) < SAFE


@inline
def _is_safe_in_loops(table: Matrix, j: int, i: int) -> bool:
    return abs(table[j, i]) < SAFE


_is_safe = Vectorised(_is_safe_whole, _is_safe_in_loops)


@inline
def mark_of(number: Words) -> int:
    return sign(number) * (bits_of(number) + 1)


@inline
def _fits(table: Matrix, words: Any, j: int, i: int) -> bool:
    """Whether an entry that has just been written is safe. For words, this also sets its mark."""
    if words is None:
        return _is_safe(table, j, i)
    table[j, i] = mark_of(words[j, i])
    return abs(table[j, i]) < 32 * words.shape[2]


@inline
def minor(table: Matrix, words: Any, j: int, k: int, a: int, b: int) -> Any:
    """A number with the sign of `table[j, a] * table[k, b] - table[j, b] * table[k, a]`."""
    if words is None:
        return table[j, a] * table[k, b] - table[j, b] * table[k, a]
    return _minor_of_words(table, words, j, k, a, b)


@lean
def _minor_of_words(marks: Matrix, words: Words, j: int, k: int, a: int, b: int) -> int:
    left, right = marks[j, a] * marks[k, b], marks[j, b] * marks[k, a]
    if left == 0 or right == 0 or (left > 0) != (right > 0):
        return left - right
    longer = abs(marks[j, a]) + abs(marks[k, b]) - abs(marks[j, b]) - abs(marks[k, a])
    if abs(longer) > 2:
        return left if longer > 0 else -right
    return compare_products(words[j, a], words[k, b], words[j, b], words[k, a])


@inline
def _put(target: Matrix, into: Any, r: int, c: int, table: Matrix, words: Any, j: int, i: int) -> None:
    target[r, c] = table[j, i]
    if words is not None:
        for w in range(words.shape[2]):
            into[r, c, w] = words[j, i, w]


@inline
def append_column(buffer: RowBuffer, tableau: Tableau, first: int) -> None:
    """Add a row to the buffer: the constant column of the table, from row `first` on."""
    target, into, size = buffer
    for c in range(target.shape[1]):
        _put(target, into, size[0], c, tableau.table, tableau.words, 0, first + c)
    size[0] += 1


@inline
def _put_index(target: Matrix, into: Any, r: int, c: int, index: int) -> None:
    target[r, c] = int(index)
    if into is not None:
        into[r, c, 0] = index


@inline
def append_indices(buffer: RowBuffer, indices: Indices) -> None:
    """Add a row of small natural numbers to a buffer whose room is still zero."""
    for c in range(len(indices)):
        _put_index(buffer.table, buffer.words, buffer.size[0], c, indices[c])
    buffer.size[0] += 1


@lean
def _write_end(buffer: RowBuffer, tableau: Tableau, into: Any, words: Any, row: int, column: int) -> bool:
    """The words come as arguments too, so that the compiler drops their code where they are None."""
    target, r, table, held = buffer.table, buffer.size[0], tableau.table, tableau.cobasis[0]
    safe, first = True, table.shape[1] - 1 - target.shape[1]
    for c in range(target.shape[1]):
        i = first + c
        if words is None:
            target[r, c] = minor(table, words, 0, column, row, i) // table[0, held]
        else:
            scratch = words[len(words) - 1]
            shift = trailing_zeros(words[0, held])
            if c == 0:
                shift_right(scratch[_ODD], words[0, held], shift)
                shift_right(scratch[_FACTOR], words[column, row], 0)
                negate(scratch[_FACTOR])
            sum_of_products(into[r, c], words[0, row], words[column, i], scratch[_FACTOR], words[0, i])
            shift_right(into[r, c], into[r, c], shift)
            divide_by_odd(into[r, c], scratch[_ODD])
        safe &= _fits(target, into, r, c)
    return safe


@inline
def write_end(buffer: RowBuffer, tableau: Tableau, row: int, column: int) -> bool:
    """Write the point that a pivot would reach after the rows of the buffer. Returns whether it is safe."""
    return _write_end(buffer, tableau, buffer.words, tableau.words, row, column)


@lean
def add_rows(table: Matrix, words: Any, target: int, levels: Indices, least: int) -> bool:
    """Make row `target` the sum of the rows i with `levels[i] >= least`. Returns whether it is safe."""
    safe = True
    for j in range(len(table)):
        if words is None:
            total = table[j, target] * 0
            for i in range(len(levels)):
                if levels[i] >= least:
                    total += table[j, i]
            table[j, target] = total
        else:
            for w in range(words.shape[2]):
                words[j, target, w] = 0
            for i in range(len(levels)):
                if levels[i] >= least and table[j, i]:
                    add(words[j, target], words[j, i])
        safe &= _fits(table, words, j, target)
    return safe


def _swap_whole(table: Matrix, words: Any, j: int, k: int) -> None:
    table[[j, k]] = table[[k, j]]
    if words is not None:
        words[[j, k]] = words[[k, j]]


@lean
def _swap_in_loops(table: Matrix, words: Any, j: int, k: int) -> None:
    for i in range(table.shape[1]):
        table[j, i], table[k, i] = table[k, i], table[j, i]
        if words is not None:
            for w in range(words.shape[2]):
                words[j, i, w], words[k, i, w] = words[k, i, w], words[j, i, w]


def _negate_whole(table: Matrix, words: Any, column: int) -> None:
    if words is None:
        table[column] = -table[column]
    else:
        _negate_in_loops(table, words, column)


@inline
def _negate_in_loops(table: Matrix, words: Any, column: int) -> None:
    for i in range(table.shape[1]):
        table[column, i] = -table[column, i]
        if words is not None and table[column, i]:
            negate(words[column, i])


def _eliminate_whole(table: Matrix, words: Any, row: int, column: int, leaving: int) -> bool:
    if words is not None:
        return _eliminate_words(table, words, row, column, leaving)
    lead, factors, determinant = table[column], table[:, row].copy(), abs(table[column, leaving])
    size, factors[column] = factors[column], 0
    changed = np.flatnonzero(factors != 0 if size == determinant else np.arange(len(table)) != column)
    block = table[changed] * size - factors[changed, None] * lead
    table[changed] = block = block if determinant == 1 else block // determinant
    return table.dtype == object or height(block) < SAFE


@inline
def _short(entry: int) -> Any:
    """A safe entry, marked as one of 32 bits. Vector instructions multiply those three times as fast."""
    return np.int64(np.int32(entry))


@lean
def _eliminate_in_loops(table: Matrix, words: Any, row: int, column: int, leaving: int) -> bool:
    """Clear `row` in all columns but one. The entry of the `leaving` row there is the old determinant."""
    if words is not None:
        return _eliminate_words(table, words, row, column, leaving)
    # An exact division is a shift and a product with the inverse of the odd part modulo 2**64.
    determinant, shift = abs(table[column, leaving]), 0
    while not determinant >> shift & 1:
        shift += 1
    odd = inverse = np.uint64(determinant >> shift)
    while odd * inverse != np.uint64(1):
        inverse *= np.uint64(2) - odd * inverse
    size, margins = table[column, row], 0
    for j in range(len(table)):
        factor = table[j, row]
        if j != column and (factor != 0 or size != determinant):
            for i in range(table.shape[1]):
                entry = _short(table[j, i]) * _short(size) - _short(factor) * _short(table[column, i])
                if determinant != 1:
                    entry = np.int64(np.uint64(entry >> shift) * inverse)
                table[j, i] = entry
                margins |= (SAFE - 1 - entry) | (SAFE - 1 + entry)
    return margins >= 0


@lean
def _eliminate_words(marks: Matrix, words: Words, row: int, column: int, leaving: int) -> bool:
    """The two factors of a column are divided first. Then an entry takes two products, of its own length."""
    scratch, length = words[len(words) - 1], words.shape[2]
    odd, size, factor, total = scratch[_ODD], scratch[_SIZE], scratch[_FACTOR], scratch[_SUM]
    shift_right(odd, words[column, leaving], 0)
    if marks[column, leaving] < 0:
        negate(odd)
    is_same = True
    for w in range(length):
        is_same &= odd[w] == words[column, row, w]
    gain, twos = 1 - bits_of(odd), trailing_zeros(odd)
    shift_right(odd, odd, twos)
    size_mark, longest = marks[column, row], 0
    for j in range(len(marks)):
        factor_mark = abs(marks[j, row])
        if j == column or (is_same and not factor_mark):
            continue
        shared = min(twos, trailing_zeros(words[column, row]), trailing_zeros(words[j, row]))
        shift_right(size, words[column, row], shared)
        shift_right(factor, words[j, row], shared)
        negate(factor)
        most = 0
        for i in range(marks.shape[1]):
            most = max(most, abs(marks[j, i]) + size_mark, abs(marks[column, i]) + factor_mark)
        shift = twos - shared
        divide_by_odd(size[: max(most + gain + shift, 0) // 64 + 1], odd)
        divide_by_odd(factor[: max(most + gain + shift, 0) // 64 + 1], odd)
        for i in range(marks.shape[1]):
            if marks[j, i] or (marks[column, i] and factor_mark):
                bits = max(abs(marks[j, i]) + size_mark, abs(marks[column, i]) + factor_mark) + gain
                entry = total[: max(bits + shift, 0) // 64 + 1]
                sum_of_products(entry, size, words[j, i], factor, words[column, i])
                shift_right(words[j, i], entry, shift)
                marks[j, i] = mark = sign(entry) * (bits_of(entry) - shift + 1)
                longest = max(longest, abs(mark))
    return longest < 32 * length


_swap = Vectorised(_swap_whole, _swap_in_loops)
negate_column = Vectorised(_negate_whole, _negate_in_loops)
_eliminate = Vectorised(_eliminate_whole, _eliminate_in_loops)


@inline
def swap_columns(tableau: Tableau, j: int, k: int) -> None:
    if j != k:
        tableau.cobasis[j], tableau.cobasis[k] = tableau.cobasis[k], tableau.cobasis[j]
        _swap(tableau.table, tableau.words, j, k)


@inline
def pivot(tableau: Tableau, row: int, column: int) -> bool:
    """Make `row` cobasic in `column`. The table is exact afterwards; returns whether it is still safe.

    Pivoting on the old `cobasis[column]` in the same column undoes it.
    """
    table, cobasis, words = tableau.table, tableau.cobasis, tableau.words
    if table[column, row] < 0:
        negate_column(table, words, column)
    leaving, cobasis[column] = cobasis[column], row
    return _eliminate(table, words, row, column, leaving)
