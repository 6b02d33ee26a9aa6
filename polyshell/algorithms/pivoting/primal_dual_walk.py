"""The inner loop of the primal-dual method: a walk over bases that halts at each witness.

Its two forms differ in which neighbours they enter and how they return. Reverse search enters the
bases whose lexicographic simplex pivot leads back, and returns by that pivot. Depth-first search
enters the bases that it has not seen, and remembers how it came.
"""

from polyshell.algorithms.pivoting.pivots import NONE, SAFE, blocking_row, least_positive, pivot
from polyshell.algorithms.pivoting.reversal import none_improves
from polyshell.exact.compiled import inline, kernel
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix

PAUSED, DONE, WITNESS, DEGENERATE, FULL = range(5)

# A seen basis is a row: these links, then its cobasis.
_PARENT, _COLUMN, _HASH, _NEXT_IN_BUCKET, LINKS = range(5)
_PRIME = (1 << 31) - 1


@inline
def _find_end(table: Matrix, count: int, row: int, column: int, end: Matrix, bounded: bool) -> bool:
    """Put the point that a pivot would reach into `end`. False if it is too large for an int64 table."""
    determinant = table[0, count]
    for k in range(len(end)):
        entry = table[0, row] * table[column, count + k] - table[column, row] * table[0, count + k]
        end[k] = entry // determinant
        if bounded and abs(end[k]) >= SAFE:
            return False
    return True


@inline
def _is_given(points: Matrix, point: Matrix) -> bool:
    """Binary search among points in the order of their coordinates."""
    low, high = 0, len(points)
    while low < high:
        middle, k = (low + high) >> 1, 1
        while k < len(point) and point[k] * points[middle, 0] == points[middle, k] * point[0]:
            k += 1
        if k == len(point):
            return True
        if point[k] * points[middle, 0] < points[middle, k] * point[0]:
            high = middle
        else:
            low = middle + 1
    return False


@kernel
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


@kernel
def walk(
    table: Matrix,
    cobasis: Indices,
    rank: Indices,
    points: Matrix,
    end: Matrix,
    seen: Indices,
    buckets: Indices,
    simple_only: bool,
    bounded: bool,
    column: int,
    node: int,
    bases: int,
    steps: int,
) -> tuple[int, int, int, int, int, bool]:
    """Go on from `column` of the current basis, which is `seen[node]` if `seen` has any room.

    Returns the status, the new `column`, `node` and `bases`, the pivots made, and whether the table
    can stay in machine integers. At a WITNESS, `end` holds it.
    """
    count = cobasis[0]
    depth_first = len(seen) > 0
    if depth_first and bases == 1:
        _record(seen, buckets, 0, cobasis, cobasis[1], 1)
    status, pivots, safe = PAUSED, 0, True
    while safe and steps > 0:
        steps -= 1
        if column == len(table):
            if depth_first:
                column = seen[node, _COLUMN] if node else NONE
                node = seen[node, _PARENT]
            else:
                column = least_positive(table, cobasis, table.shape[1] - 1)
            if column == NONE:
                status = DONE
                break
            safe = pivot(table, cobasis, blocking_row(table, cobasis, count, column, rank), column)
            column, pivots = column + 1, pivots + 1
            continue
        descends = table[column, -1] < 0
        enters = False
        if descends or depth_first or simple_only:
            row = blocking_row(table, cobasis, count, column, rank)
            if table[0, row] != 0:
                safe = _find_end(table, count, row, column, end, bounded)
                if not safe:
                    break
                status = PAUSED if _is_given(points, end) else WITNESS
            elif simple_only:
                status = DEGENERATE
            if depth_first and bases == len(seen) and status == PAUSED:
                status = FULL
            if status != PAUSED:
                break
            if depth_first:
                enters = _record(seen, buckets, bases, cobasis, row, column)
            else:
                enters = descends and none_improves(table, cobasis, row, column, row)
        if enters:
            if depth_first:
                seen[bases, _PARENT], seen[bases, _COLUMN], node = node, column, bases
            safe = pivot(table, cobasis, row, column)
            column, bases, pivots = 1, bases + 1, pivots + 1
        else:
            column += 1
    return status, column, node, bases, pivots, safe
