"""The LU factors of a sparse square matrix modulo a prime, with Markowitz's choice of pivots.

A *line* is a row or a column: row i is line i, and column k is line `size + k`. Each entry is in a
linked list of each of its two lines. A line with a single entry is eliminated first, which costs no
arithmetic. So a basis that is triangular but for a small nucleus is factored in about linear time.
FLINT has no sparse matrices, and the basis of a flux model has thousands of rows.
"""

from typing import NamedTuple

import numpy as np

from polyshell.algorithms.pivoting.pivots import NONE
from polyshell.exact.family import Indices
from polyshell.runtime.compiled import inline, kernel, lean
from polyshell.runtime.driver import DONE, FULL, MORE, drive
from polyshell.runtime.memory import reserve

PRIME = 2_147_480_197
"""Below 2**31, so that a product of two residues fits in a machine integer."""

_STEP, _ENTRIES, _WAITING, _OPEN, _IS_SINGULAR = range(5)
"""The entries of `_Elimination.place`: counts of pivots, entries, `singletons` and `open_lines`; a flag."""


class LU(NamedTuple):
    """Step k has its pivot in row `pivots[k, 0]` and column `pivots[k, 1]`, and `inverses[k]` inverts it.

    The other entries of its column, divided by the pivot, are those from `starts[2 k]` up to
    `starts[2 k + 1]` of `indices` and `values`. Those of its row follow, up to `starts[2 k + 2]`.
    """

    pivots: Indices
    inverses: Indices
    starts: Indices
    indices: Indices
    values: Indices


class _Elimination(NamedTuple):
    """Entry e lies in the `lines[e]`, and `following[e]` has the next entry in each of them.

    `counts` has the number of entries that remain in each line, or NONE once it is eliminated.
    """

    place: Indices
    lines: Indices
    following: Indices
    values: Indices
    heads: Indices
    counts: Indices
    singletons: Indices
    open_lines: Indices
    scattered: Indices


@inline
def _add_entry(state: _Elimination, row: int, column: int, value: int) -> None:
    entry = state.place[_ENTRIES]
    state.place[_ENTRIES] += 1
    state.values[entry] = value
    for side in range(2):
        line = column if side else row
        state.lines[entry, side], state.following[entry, side] = line, state.heads[line]
        state.heads[line] = entry
        state.counts[line] += 1


@inline
def _note_singleton(state: _Elimination, line: int) -> None:
    if state.counts[line] == 1 and state.place[_WAITING] < len(state.singletons):
        state.singletons[state.place[_WAITING]] = line
        state.place[_WAITING] += 1


@kernel
def _start(
    rows: Indices, columns: Indices, residues: Indices, size: int, capacity: int
) -> tuple[_Elimination, LU]:
    state = _Elimination(
        np.zeros(5, np.int64),
        np.empty((capacity, 2), np.int64),
        np.empty((capacity, 2), np.int64),
        np.empty(capacity, np.int64),
        np.full(2 * size, NONE, np.int64),
        np.zeros(2 * size, np.int64),
        np.empty(4 * size, np.int64),
        np.arange(2 * size),
        np.full(size, NONE, np.int64),
    )
    state.place[_OPEN] = 2 * size
    for entry in range(len(rows)):
        _add_entry(state, rows[entry], size + columns[entry], residues[entry] % PRIME)
    for line in range(2 * size):
        _note_singleton(state, line)
    return state, LU(
        np.empty((size, 2), np.int64),
        np.empty(size, np.int64),
        np.zeros(2 * size + 1, np.int64),
        np.empty(capacity, np.int64),
        np.empty(capacity, np.int64),
    )


@inline
def _inverse(value: int) -> int:
    large, small, before, factor = PRIME, value, 0, 1
    while small > 1:
        quotient = large // small
        large, small, before, factor = small, large - quotient * small, factor, before - quotient * factor
    return factor % PRIME


@lean
def _shortest_line(state: _Elimination) -> int:
    while state.place[_WAITING]:
        state.place[_WAITING] -= 1
        line = state.singletons[state.place[_WAITING]]
        if state.counts[line] == 1:
            return line
    best, least, kept = NONE, 1 << 62, 0
    for position in range(state.place[_OPEN]):
        line = state.open_lines[position]
        if state.counts[line] != NONE:
            state.open_lines[kept] = line
            kept += 1
            if state.counts[line] < least:
                best, least = line, state.counts[line]
    state.place[_OPEN] = kept
    return best


@lean
def _pivot_in(state: _Elimination, line: int, side: int) -> int:
    """The non-zero entry of a line whose other line is shortest, or NONE."""
    best, least, entry = NONE, 1 << 62, state.heads[line]
    while entry != NONE:
        count = state.counts[state.lines[entry, 1 - side]]
        if count != NONE and count < least and state.values[entry] != 0:
            best, least = entry, count
        entry = state.following[entry, side]
    return best


@lean
def _record(state: _Elimination, factors: LU, pivot: int) -> None:
    """Move the two lines of the pivot into the factors."""
    step, size, inverse = state.place[_STEP], len(factors.inverses), _inverse(state.values[pivot])
    factors.inverses[step] = inverse
    for side in range(2):
        state.counts[state.lines[pivot, side]] = NONE
        factors.pivots[step, side] = state.lines[pivot, side] - side * size
    end = factors.starts[2 * step]
    for across in range(2):
        entry = state.heads[state.lines[pivot, 1 - across]]
        while entry != NONE:
            line = state.lines[entry, across]
            if state.counts[line] != NONE:
                state.counts[line] -= 1
                _note_singleton(state, line)
                if state.values[entry] != 0:
                    factors.indices[end] = line - across * size
                    factors.values[end] = state.values[entry] * inverse % PRIME
                    end += 1
            entry = state.following[entry, 1 - across]
        factors.starts[2 * step + across + 1] = end


@lean
def _subtract(state: _Elimination, factors: LU, row: int, multiple: int) -> None:
    """Take this multiple of the latest pivot row from another row."""
    step, size = state.place[_STEP], len(factors.inverses)
    entry = state.heads[row]
    while entry != NONE:
        state.scattered[state.lines[entry, 1] - size] = entry
        entry = state.following[entry, 0]
    for term in range(factors.starts[2 * step + 1], factors.starts[2 * step + 2]):
        column, change = factors.indices[term], (PRIME - multiple) * factors.values[term]
        entry = state.scattered[column]
        if entry != NONE and state.lines[entry, 0] == row:
            state.values[entry] = (state.values[entry] + change) % PRIME
        else:
            _add_entry(state, row, size + column, change % PRIME)


@lean
def _eliminate(state: _Elimination, factors: LU, allowance: int) -> int:
    size, place = len(factors.inverses), state.place
    while place[_STEP] < size:
        if allowance <= 0:
            return MORE
        line = _shortest_line(state)
        pivot = _pivot_in(state, line, 1 if line >= size else 0)
        if pivot == NONE:
            place[_IS_SINGULAR] = 1
            return DONE
        fill = (state.counts[state.lines[pivot, 0]] - 1) * (state.counts[state.lines[pivot, 1]] - 1)
        if place[_ENTRIES] + fill > len(state.values):
            return FULL
        allowance -= 20 + (3 * fill + place[_OPEN] if fill else 0)
        _record(state, factors, pivot)
        if fill:
            for term in range(factors.starts[2 * place[_STEP]], factors.starts[2 * place[_STEP] + 1]):
                multiple = factors.values[term] * state.values[pivot] % PRIME
                _subtract(state, factors, factors.indices[term], multiple)
        place[_STEP] += 1
    return DONE


def factor(rows: Indices, columns: Indices, residues: Indices, size: int) -> LU | None:
    """The factors of the matrix with these entries, or None if it is singular modulo the prime."""
    capacity, work = 4 * len(rows), 20 * len(rows)
    while True:
        reserve(56 * capacity, "the factors of a basis", "it needs fewer variables, or sparser rows")
        state, factors = _start.run(work, rows, columns, residues, size, capacity)
        if drive(_eliminate, state, factors, work=work) == DONE:
            return None if state.place[_IS_SINGULAR] else factors
        capacity *= 4


@lean
def substitute(factors: LU, side: int, target: Indices, solution: Indices) -> None:
    """Solve B x = target (side 0) or x B = target (side 1) modulo the prime. This spoils `target`."""
    starts, indices, values = factors.starts, factors.indices, factors.values
    for step in range(len(target)):
        value = target[factors.pivots[step, side]] = target[factors.pivots[step, side]] % PRIME
        if value != 0:
            for term in range(starts[2 * step + side], starts[2 * step + side + 1]):
                target[indices[term]] -= value * values[term] % PRIME
    for step in range(len(target) - 1, -1, -1):
        value = target[factors.pivots[step, side]] * factors.inverses[step] % PRIME
        for term in range(starts[2 * step + 1 - side], starts[2 * step + 2 - side]):
            value -= solution[indices[term]] * values[term] % PRIME
        solution[factors.pivots[step, 1 - side]] = value % PRIME
