"""Reverse search over facets rather than bases, recursive in the dimension (Rote).

The rows are the points of a polytope. The facets of a face are ordered by a lexicographic
objective. The parent of a facet lies across its own best facet, which makes them a tree; the
children are found by searching the facet's facets in the same way. No visited face is kept.

All the state is one dictionary. At level k the search is inside face k of a chain that starts with
the polytope, and stands on face k + 1. Column i <= k belongs to the centre of face i, and the later
columns to points that span face k + 1. So column k is the functional that cuts face k + 1 out of
face k, its coordinates are the objective, and the later columns are the ways to tilt it.
"""

from collections.abc import Iterator

import numpy as np

from polyshell.algorithms.hull.cone import Enumeration
from polyshell.algorithms.hull.interior import solid_cone
from polyshell.algorithms.pivoting.dictionary import Dictionary
from polyshell.algorithms.pivoting.pivots import NONE, SAFE, exchange
from polyshell.algorithms.pivoting.reverse_search import collected
from polyshell.errors import InputError, excerpt
from polyshell.exact.compiled import kernel
from polyshell.exact.family import Indices
from polyshell.exact.linear import independent_rows
from polyshell.exact.matrix import Matrix, narrow, stack, zeros

# What the search does next at its level. `_search` says what each means.
_OPEN, _CLIMB, _ARRIVE, _TEST, _NEXT, _LEAVE, _DONE = range(7)
_BATCH = 1024
_FIRST_SLICE, _PLAIN_SLICE, _COMPILED_SLICE = 1 << 14, 1 << 17, 1 << 24


def facet_search(rows: Matrix, *, hybrid: bool = True) -> Enumeration:
    """Reverse search over the facets (Rote). With `hybrid`, the recursion stops at simplices."""
    if not isinstance(hybrid, bool):
        raise InputError(f"hybrid must be True or False, not {excerpt(hybrid)}")
    cone, _ = solid_cone(rows)
    if not cone.rows.shape[1]:
        return Enumeration(rows[:0])
    return Enumeration(cone.lift(narrow(collected(FacetSearch(cone.rows, hybrid), cone.rows.shape[1]))))


class FacetSearch:
    """The facets of the pointed, solid cone that the rows span, in batches that may be empty.

    `pivots` counts the steps across a ridge at all levels, those taken back included.
    """

    def __init__(self, rows: Matrix, hybrid: bool = True) -> None:
        self.rows = rows
        self.hybrid = hybrid
        self.pivots = 0

    def __iter__(self) -> Iterator[Matrix]:
        count, width = self.rows.shape
        dictionary = Dictionary.at_origin(stack(self.rows, zeros(width, width)))
        for row in independent_rows(self.rows):
            movable = (dictionary.cobasis >= count) & (dictionary.table[:, row] != 0)
            dictionary.pivot(row, int(np.argmax(movable)))
        table, cobasis, depth = dictionary.table, dictionary.cobasis, np.zeros(count, np.int64)
        action, level, work = _OPEN, 0, _FIRST_SLICE
        while action != _DONE:
            # A slice works on a copy, so that it can run again on big integers.
            state = table.copy(), cobasis.copy(), depth.copy()
            found = np.zeros((_BATCH, width), table.dtype)
            arguments = *state, found, table.dtype != object, self.hybrid, action, level
            search = _search.select(work, *arguments, 0)
            try:
                action, level, size, pivots = search(*arguments, 1 + work // table.size)
            except OverflowError:
                table, work = table.astype(object), _PLAIN_SLICE
                continue
            table, cobasis, depth = state
            work = min(4 * work, _PLAIN_SLICE if search is _search.plain else _COMPILED_SLICE)
            self.pivots += pivots
            yield found[:size].copy()


@kernel
def _enter_centre(table: Matrix, cobasis: Indices, depth: Indices, level: int, bounded: bool) -> None:
    """Give column `level` to the centre of that face. `bounded` says that the table is int64."""
    centre = len(depth) + level
    for j in range(len(table)):
        total = table[j, centre] * 0
        for i in range(len(depth)):
            if depth[i] >= level:
                total += table[j, i]
        if bounded and abs(total) >= SAFE:
            raise OverflowError
        table[j, centre] = total
    column = level
    while table[column, centre] == 0:
        column += 1
    if column != level:
        cobasis[column], cobasis[level] = cobasis[level], cobasis[column]
        for i in range(table.shape[1]):
            table[column, i], table[level, i] = table[level, i], table[column, i]
    exchange(table, cobasis, centre, level)


@kernel
def _leave_centre(table: Matrix, cobasis: Indices, depth: Indices, level: int) -> None:
    """Give column `level` back to a point of that face."""
    row = 0
    while depth[row] != level:
        row += 1
    exchange(table, cobasis, row, level)


@kernel
def _mark(table: Matrix, depth: Indices, level: int) -> None:
    """Update `depth`, the last face of the chain that holds each point, for a new face `level + 1`."""
    for i in range(len(depth)):
        if depth[i] >= level:
            depth[i] = level + 1 if table[level, i] == 0 else level


@kernel
def _improves(table: Matrix, column: int) -> bool:
    """Whether the last non-zero coordinate of a column is positive."""
    i = table.shape[1] - 2
    while table[column, i] == 0:
        i -= 1
    return table[column, i] > 0


@kernel
def _first_hit(table: Matrix, depth: Indices, level: int, column: int) -> int:
    """The least point of face `level` that its functional meets first when tilted by `column`."""
    best = NONE
    for i in range(len(depth)):
        falls = table[column, i] < 0 and depth[i] >= level and table[level, i] >= 0
        if falls and (
            best == NONE or table[level, i] * table[column, best] > table[level, best] * table[column, i]
        ):
            best = i
    return best


@kernel
def _toward_best(table: Matrix, cobasis: Indices, depth: Indices, level: int) -> tuple[int, int]:
    """Bland's pivot (row, column) toward the best facet of face `level`, or NONE twice when there.

    While the functional is negative on some point, the goal is to raise it there.
    """
    goal = column = NONE
    for i in range(len(depth)):
        if table[level, i] < 0 and depth[i] >= level:
            goal = i
            break
    for j in range(level + 1, len(table)):
        gains = _improves(table, j) if goal == NONE else table[j, goal] > 0
        if gains and (column == NONE or cobasis[j] < cobasis[column]):
            column = j
    if column == NONE:
        return NONE, NONE
    row = _first_hit(table, depth, level, column)
    return goal if row == NONE else row, column


@kernel
def _cross(table: Matrix, cobasis: Indices, depth: Indices, level: int, bounded: bool) -> None:
    """Replace face `level` by its neighbour across face `level + 1`. Doing it twice changes no face."""
    exchange(table, cobasis, _first_hit(table, depth, level - 1, level), level)
    _mark(table, depth, level - 1)
    _enter_centre(table, cobasis, depth, level, bounded)
    _mark(table, depth, level)


@kernel
def _turn_simplex(table: Matrix, cobasis: Indices, depth: Indices, level: int) -> bool:
    """If face `level` is a simplex, go to its facet that omits the next point, cyclically."""
    size, omitted = 0, NONE
    for i in range(len(depth)):
        size += depth[i] >= level
        if depth[i] == level:
            omitted = i
    if size > len(table) - level:
        return False
    column, nearest = NONE, len(depth)
    for j in range(level + 1, len(table)):
        if (cobasis[j] - omitted) % len(depth) < nearest:
            column, nearest = j, (cobasis[j] - omitted) % len(depth)
    if column != NONE:
        exchange(table, cobasis, omitted, column)
        _mark(table, depth, level)
    return True


@kernel
def _search(
    table: Matrix,
    cobasis: Indices,
    depth: Indices,
    found: Matrix,
    bounded: bool,
    hybrid: bool,
    action: int,
    level: int,
    steps: int,
) -> tuple[int, int, int, int]:
    """Go on for some steps. Returns the next action and its level, the facets found, and the pivots."""
    width = len(table)
    size = pivots = 0
    for _ in range(steps):
        if action == _OPEN:  # Start on the facets of face `level`.
            _enter_centre(table, cobasis, depth, level, bounded)
            action = _CLIMB
        elif action == _CLIMB:  # The root of their tree is the best one: a linear program.
            row, column = _toward_best(table, cobasis, depth, level)
            if column == NONE:
                _mark(table, depth, level)
                action = _ARRIVE
            else:
                exchange(table, cobasis, row, column)
        elif action == _ARRIVE:  # A new facet: the output, or a ridge of the level above.
            action = _NEXT
            if level == 0:
                for j in range(width):
                    found[size, j] = table[0, len(depth) + width + j]
                size += 1
                if size == len(found):
                    break
            elif not _improves(table, level):
                _cross(table, cobasis, depth, level, bounded)
                pivots += 1
                action = _TEST
        elif action == _TEST:  # The neighbour is a child if the ridge just crossed is its best facet.
            row, column = _toward_best(table, cobasis, depth, level)
            if column == NONE:
                _leave_centre(table, cobasis, depth, level)
                action, level = _ARRIVE, level - 1
            elif table[level, row] == 0:
                exchange(table, cobasis, row, column)
            else:
                _cross(table, cobasis, depth, level, bounded)
                pivots += 1
                action = _NEXT
        elif action == _NEXT:  # Look for the next facet of face `level`.
            if (hybrid or level == width - 1) and _turn_simplex(table, cobasis, depth, level):
                action = _LEAVE if _toward_best(table, cobasis, depth, level)[1] == NONE else _ARRIVE
            else:
                action, level = _OPEN, level + 1
        elif level == 0:
            return _DONE, level, size, pivots
        elif _improves(table, level):  # Face `level` is done and shows its best facet: on to its parent.
            _cross(table, cobasis, depth, level, bounded)
            pivots += 1
            action = _NEXT
        else:  # It has no parent, so the face above is done too.
            _leave_centre(table, cobasis, depth, level)
            level -= 1
    return action, level, size, pivots
