"""Determinants and normal vectors of selected rows of long integers, by Bareiss's elimination.

Every number in that elimination is a minor of the rows, so Hadamard's bound tells beforehand how
many words it needs. All arithmetic is modulo so many words, and each division is exact.
"""

from typing import NamedTuple

import numpy as np

from polyshell.exact.divisors import divisor_room, make_primitive
from polyshell.exact.family import Indices, first_gap
from polyshell.exact.words import (
    SAME,
    Words,
    add_product,
    assign,
    cancel,
    clear,
    is_negative,
    negate,
    negative_reciprocal,
    shift_right,
    signed_length,
    trailing_zeros,
    unsigned_length,
)
from polyshell.runtime.compiled import inline, kernel, lean


class Echelon(NamedTuple):
    """Independent rows after elimination. Row k has its pivot, which is positive, in `columns[k]`.

    The pivot is `odd[k] << twos[k]`, and the minors of rows 0 to k have at most `bits[k]` bits.
    """

    rows: Words
    columns: Indices
    odd: Words
    twos: Indices
    reciprocals: Words
    bits: Indices
    spare: Words


@inline
def _norm_bits(row: Words) -> int:
    """An exponent with 2**exponent above the Euclidean norm of the row."""
    length = 1
    for j in range(len(row)):
        length = max(length, signed_length(row[j]))
    squares = 0.0
    for j in range(len(row)):
        top = row[j, length - 1]
        squares += (float(~top if is_negative(row[j]) else top) + 1) ** 2
    bits, power = 64 * (length - 1), 1.0
    while power * 2.0**16 < squares:
        bits, power = bits + 8, power * 2.0**16
    while power <= squares * 1.0001:
        bits, power = bits + 1, power * 4
    return bits


@kernel
def empty_echelon(width: int, length: int) -> Echelon:
    """Room for rows with entries of `length` words, and for their minors times the pivots' powers of 2."""
    most = 2 * (width * (64 * length + 16) // 64 + 1)
    return Echelon(
        np.empty((width, width, most), np.uint64),
        np.arange(width),
        np.empty((width, most), np.uint64),
        np.empty(width, np.int64),
        np.empty(width, np.uint64),
        np.empty(width, np.int64),
        np.empty((3, most), np.uint64),
    )


@inline
def _length(bits: int) -> int:
    return (bits >> 6) + 1


@lean
def _divide(form: Echelon, total: Words, pivot: int, target: Words) -> None:
    """Set the target, which is as long as the total, to minus the total over a pivot."""
    cancel(total, form.odd[pivot, : _length(form.bits[pivot])], form.reciprocals[pivot], target)
    if form.twos[pivot]:
        shift_right(target, target, form.twos[pivot])


@lean
def insert_row(form: Echelon, rank: int, given: Words) -> bool:
    """Reduce a row by the first `rank` rows, and make it the next one unless it is in their span."""
    row, columns, own = form.rows[rank], form.columns, _norm_bits(given)
    length = _length(own)
    for j in range(len(row)):
        assign(row[j, :length], given[j], SAME)
    for k in range(rank):
        above, bits = form.rows[k, :, : _length(form.bits[k])], form.bits[k] + own
        total = form.spare[0, : _length(bits + (form.twos[k - 1] if k else 0))]
        negative_pivot = form.spare[1, : above.shape[1]]
        assign(negative_pivot, above[columns[k]], SAME)
        negate(negative_pivot)
        for j in columns[k + 1 :]:
            clear(total)
            add_product(total, negative_pivot, row[j, :length])
            add_product(total, row[columns[k], :length], above[j])
            target = row[j, : len(total)]
            if k:
                _divide(form, total, k - 1, target)
            else:
                assign(target, total, SAME)
                negate(target)
        length = _length(bits)
    for place in range(rank, len(row)):
        pivot = row[columns[place], :length]
        if unsigned_length(pivot):
            columns[rank], columns[place] = columns[place], columns[rank]
            if is_negative(pivot):
                for j in columns[rank:]:
                    negate(row[j, :length])
            form.bits[rank] = own + (form.bits[rank - 1] if rank else 0)
            form.twos[rank] = trailing_zeros(pivot)
            shift_right(form.odd[rank, :length], pivot, form.twos[rank])
            form.reciprocals[rank] = negative_reciprocal(form.odd[rank, 0])
            return True
    return False


def steps_to_eliminate(rows: Words) -> int:
    """The work that each chosen row takes, roughly."""
    _, width, length = rows.shape
    return width * width * (10 + (width * length) ** 2 // 16)


@kernel
def determinants(rows: Words, choices: Indices, start: int, stop: int) -> Words:
    """The absolute determinant of `rows[choice]` for these rows of `choices`, as one column."""
    width = rows.shape[1]
    form = empty_echelon(width, rows.shape[2])
    result = np.zeros((stop - start, 1, form.odd.shape[1] // 2), np.uint64)
    for i in range(start, stop):
        rank = np.int64(0)
        while rank < width and insert_row(form, rank, rows[choices[i, rank]]):
            rank += 1
        if rank == width:
            last = form.rows[rank - 1, form.columns[rank - 1], : _length(form.bits[rank - 1])]
            assign(result[i - start, 0], last, SAME)
    return result


@lean
def solve_normal(form: Echelon, rows: Words, used: Indices, members: Indices, normal: Words) -> int:
    """Write a vector on which `rows[used[members]]` vanish, and return the words that its entries need.

    `members` rises, and its rank is one less than the width, which is at least 2. The first used row that it
    lacks is not in its span, and is made positive on the vector.
    """
    width, rank = rows.shape[1], np.int64(0)
    for member in members:
        if rank < width - 1 and insert_row(form, rank, rows[used[member]]):
            rank += 1
    columns, bits = form.columns, form.bits[rank - 1]
    length, vector = _length(bits), form.rows[rank]
    assign(vector[columns[rank], :length], form.rows[rank - 1, columns[rank - 1], :length], SAME)
    for k in range(rank - 1, -1, -1):
        total = form.spare[0, : _length(bits + form.twos[k])]
        clear(total)
        for j in columns[k + 1 :]:
            add_product(total, form.rows[k, j, : _length(form.bits[k])], vector[j, :length])
        _divide(form, total, k, vector[columns[k], : len(total)])
    total, positive = form.spare[0, : length + rows.shape[2] + 1], rows[used[first_gap(members)]]
    clear(total)
    for j in range(width):
        add_product(total, positive[j], vector[j, :length])
    for j in range(width):
        assign(normal[j], vector[j, :length], is_negative(total))
    return length


@kernel
def normals(rows: Words, sets: tuple[Indices, Indices], is_reduced: bool, start: int, stop: int) -> Words:
    """`solve_normal` for each of these sets of rows. The vectors are primitive if they are `is_reduced`."""
    offsets, members = sets
    width, used = rows.shape[1], np.arange(len(rows))
    form = empty_echelon(width, rows.shape[2])
    most = form.odd.shape[1] // 2
    result = np.empty((stop - start, width, most), np.uint64)
    room, longest = divisor_room(width, most), 1
    for i in range(start, stop):
        normal = result[i - start]
        solve_normal(form, rows, used, members[offsets[i] : offsets[i + 1]], normal)
        if is_reduced:
            make_primitive(normal, room)
        for j in range(width):
            longest = max(longest, signed_length(normal[j]))
    return result[:, :, :longest].copy()
