"""The inner loop of the primal-dual method: a walk over bases that halts at each witness.

Its two forms differ in which neighbours they enter and how they return. Reverse search enters the
bases whose lexicographic simplex pivot leads back, and returns by that pivot. Depth-first search
enters the bases that it has not seen, and remembers how it came.
"""

from typing import NamedTuple

from polyshell.algorithms.pivoting.pivots import blocking_row, least_positive
from polyshell.algorithms.pivoting.reversal import none_improves
from polyshell.algorithms.pivoting.tableau import (
    NONE,
    RowBuffer,
    Tableau,
    minor,
    pivot,
    write_end,
)
from polyshell.algorithms.pivoting.trail import descend, retrace
from polyshell.exact.family import Indices
from polyshell.runtime.compiled import inline, lean
from polyshell.runtime.driver import DONE, FULL, MORE, OVERFLOW

# The entries of `BasisWalk.place`.
COLUMN, NODE, BASES, PIVOTS, MOVES, REASON = range(6)
# Why the walk has returned `FULL`.
NO_MOVES, NO_ROOM, WITNESS, DEGENERATE = range(4)

# A seen basis is a row: these links, then its cobasis.
_PARENT, _COLUMN, _HASH, _NEXT_IN_BUCKET, LINKS = range(5)
_PRIME = (1 << 31) - 1


class BasisWalk(NamedTuple):
    """The walk is depth first if `seen` has any room.

    `place` has the next column of the current basis, its row in `seen`, the bases visited, the pivots made,
    the moves left, and the reason for a halt.
    """

    seen: Indices
    buckets: Indices
    simple_only: bool
    place: Indices


@inline
def _is_given(points: RowBuffer) -> bool:
    """Whether the row after the points is one of them. They are in the order of their coordinates."""
    table, words, size = points
    low, high = 0, size[0]
    while low < high:
        middle, k = (low + high) >> 1, 1
        while k < table.shape[1] and minor(table, words, size[0], middle, k, 0) == 0:
            k += 1
        if k == table.shape[1]:
            return True
        if minor(table, words, size[0], middle, k, 0) < 0:
            high = middle
        else:
            low = middle + 1
    return False


@lean
def _record(seen: Indices, buckets: Indices, place: int, cobasis: Indices, row: int, column: int) -> bool:
    """Write the basis that a pivot would reach to `seen[place]`, and say whether it is new."""
    code = 0
    for j in range(1, len(cobasis)):
        seen[place, LINKS + j - 1] = member = row if j == column else cobasis[j]
        code += ((member + 1) * 506_952_113 % _PRIME) ** 2 % _PRIME
    other = buckets[code % len(buckets)]
    seen[place, _HASH], seen[place, _NEXT_IN_BUCKET] = code, other
    while other != NONE:
        if seen[other, _HASH] == code:
            common = 0
            for a in range(LINKS, seen.shape[1]):
                for b in range(LINKS, seen.shape[1]):
                    common += seen[place, a] == seen[other, b]
            if common == len(cobasis) - 1:
                return False
        other = seen[other, _NEXT_IN_BUCKET]
    buckets[code % len(buckets)] = place
    return True


@lean
def walk_on(tableau: Tableau, points: RowBuffer, walk: BasisWalk, allowance: int) -> int:
    """Go on up to the end or to a reason to halt. At a `WITNESS`, the row after the points holds it."""
    table, cobasis = tableau.table, tableau.cobasis
    seen, buckets, simple_only, place = walk
    depth_first, safe = len(seen) > 0, True
    if depth_first and not seen[0, _COLUMN]:
        _record(seen, buckets, 0, cobasis, cobasis[1], 1)
        seen[0, _COLUMN] = NONE
    while safe and allowance > 0:
        allowance -= tableau.effort
        column, node, bases = place[COLUMN], place[NODE], place[BASES]
        if place[MOVES] <= 0 or (depth_first and bases == len(seen)):
            place[REASON] = NO_MOVES if place[MOVES] <= 0 else NO_ROOM
            return FULL
        if column == len(table):
            if depth_first:
                column = seen[node, _COLUMN]
                place[NODE] = seen[node, _PARENT]
            else:
                column = least_positive(table, cobasis, table.shape[1] - 1)
            if column == NONE:
                return DONE
            if retrace(tableau)[1] == NONE:
                safe = pivot(tableau, blocking_row(tableau, column), column)
            place[COLUMN], place[PIVOTS], place[MOVES] = column + 1, place[PIVOTS] + 1, place[MOVES] - 1
            continue
        descends = table[column, -1] < 0
        enters = False
        if descends or depth_first or simple_only:
            row = blocking_row(tableau, column)
            if table[0, row] != 0:
                if not write_end(points, tableau, row, column):
                    return OVERFLOW
                if not _is_given(points):
                    place[REASON] = WITNESS
                    return FULL
            elif simple_only:
                place[REASON] = DEGENERATE
                return FULL
            if depth_first:
                enters = _record(seen, buckets, bases, cobasis, row, column)
            else:
                enters = descends and none_improves(tableau, row, column, row)
        if enters:
            if depth_first:
                seen[bases, _PARENT], seen[bases, _COLUMN], place[NODE] = node, column, bases
            safe = descend(tableau, row, column)
            place[COLUMN], place[BASES] = 1, bases + 1
            place[PIVOTS], place[MOVES] = place[PIVOTS] + 1, place[MOVES] - 1
        else:
            place[COLUMN] += 1
    return MORE if safe else OVERFLOW
