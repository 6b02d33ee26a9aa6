"""Reverse search over facets rather than bases, recursive in the dimension (Rote).

The rows are the points of a polytope. The facets of a face are ordered by a lexicographic
objective. The parent of a facet lies across its own best facet, which makes them a tree; the
children are found by searching the facet's facets in the same way. No visited face is kept.

All the state is one dictionary. At level k the search is inside face k of a chain that starts with
the polytope, and stands on face k + 1. Column i <= k belongs to the centre of face i, and the later
columns to points that span face k + 1. So column k is the functional that cuts face k + 1 out of
face k, its coordinates are the objective, and the later columns are the ways to tilt it.
"""

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from polyshell.algorithms.hull.cone import Enumeration
from polyshell.algorithms.hull.interior import solid_cone
from polyshell.algorithms.pivoting.dictionary import Dictionary
from polyshell.algorithms.pivoting.pivots import approach
from polyshell.algorithms.pivoting.tableau import (
    NONE,
    RowBuffer,
    Tableau,
    add_rows,
    append_column,
    minor,
    pivot,
    swap_columns,
)
from polyshell.algorithms.pivoting.tasks import FIRST_WORK, TaskResult, batch_rows, collected, more_work
from polyshell.algorithms.pivoting.workspace import Workspace
from polyshell.errors import Decline, InputError, excerpt
from polyshell.exact.family import Indices
from polyshell.exact.linear import independent_rows
from polyshell.exact.matrix import Matrix, narrow, product, stack, zeros
from polyshell.exact.word_rows import as_matrix
from polyshell.runtime.compiled import inline, lean
from polyshell.runtime.driver import DONE, FULL, MORE, OVERFLOW
from polyshell.runtime.parallel import explore
from polyshell.runtime.progress import report

# What the search does next at its level. `_act` says what each means. Checkpoints hold these numbers.
_CENTRE, _ENTER, _CLIMB, _ARRIVE, _CROSS, _TEST, _ADOPT, _NEXT, _TURNED, _LEAVE, _RISE, _END = range(12)
# The entries of `_FaceChain.place`. The first four are those of a `FacetTask`.
_ACTION, _THEN, _LEVEL, _DEPTH, _MOVES, _SPLIT, _TO_RISE, _CROSSINGS, _IS_AWAY = range(9)


class ConeGenerators(NamedTuple):
    """Rows that span a pointed, solid cone. With `hybrid`, the recursion stops at simplices."""

    rows: Matrix
    hybrid: bool = True


class FacetTask(NamedTuple):
    """Go on from a chain of faces, and at most `depth` facets above it in the tree of the facets.

    `faces` has, for each point, the last face of the chain that holds it. `then` is the action after the
    next centre has entered. A task that `is_overdue` is split at the first new facet.
    """

    cobasis: tuple[int, ...]
    faces: tuple[int, ...]
    action: int = _CENTRE
    then: int = _CLIMB
    level: int = 0
    depth: int = 0
    work: int = FIRST_WORK
    is_overdue: bool = False


class _FaceChain(NamedTuple):
    """A task under way, which begins with the pivots to the cobasis `start`.

    After the numbers of a `FacetTask`, `place` has the moves left (-1 while it rises), the moves at which
    to look for a split, the facets to rise, the ridges crossed, and whether the start is still to be reached.
    """

    hybrid: bool
    start: Indices
    faces: Indices
    place: Indices


def facet_search(rows: Matrix, *, hybrid: bool = True) -> Enumeration:
    """Reverse search over the facets (Rote). With `hybrid`, the recursion stops at simplices."""
    if not isinstance(hybrid, bool):
        raise InputError(f"hybrid must be True or False, not {excerpt(hybrid)}")
    cone, _ = solid_cone(rows)
    if not cone.rows.shape[1]:
        return Enumeration(rows[:0])
    return Enumeration(cone.lift(narrow(collected(FacetSearch(cone.rows, hybrid), cone.rows.shape[1]))))


def probe(rows: Matrix) -> float:
    """The seconds that the search would take at its first pace, if n rows give n**2 facets.

    They are infinite while the facets look like simplices, on which reverse search does far fewer pivots.
    """
    cone, _ = solid_cone(rows)
    width = cone.rows.shape[1]
    started, batches = time.perf_counter(), [zeros(0, width)]
    with suppress(Decline):
        batches.extend(FacetSearch(cone.rows) if width else ())
        return time.perf_counter() - started
    seconds, facets = time.perf_counter() - started, stack(*batches)
    if len(facets) <= width or (product(cone.rows, facets[:width].T) == 0).sum() < 2 * width**2:
        return math.inf
    return seconds * len(rows) ** 2 / len(facets)


class FacetSearch:
    """The facets of the pointed, solid cone that the rows span, in batches that may be empty.

    `pivots` counts the steps across a ridge at all levels, those taken back included.
    """

    def __init__(self, rows: Matrix, hybrid: bool = True) -> None:
        self.points = ConeGenerators(rows, hybrid)
        self.pivots = 0

    def __iter__(self) -> Iterator[Matrix]:
        count = 0
        for found in explore(step, self.points, roots(self.points)):
            self.pivots, count = self.pivots + found.visits, count + len(found.rows)
            report(found=count)
            yield as_matrix(found.rows)


def roots(points: ConeGenerators) -> list[FacetTask]:
    return [FacetTask(tuple(map(int, independent_rows(points.rows))), (0,) * len(points.rows))]


def step(points: ConeGenerators, task: FacetTask) -> tuple[TaskResult, list[FacetTask]]:
    """Do the work of one task. Returns the facets that it found, and what is left to do."""
    width, faces = points.rows.shape[1], np.array(task.faces)
    centres = product((faces >= np.arange(width)[:, None]).astype(np.int64), points.rows)
    space = Workspace(_search, zeros(0, width), batch_rows(width) + 1)
    space.load(Dictionary.at_origin(stack(points.rows, centres)))
    effort = space.effort
    moves = 2 + task.work // effort
    place = np.array([*task[2:6], moves, moves if task.is_overdue else moves // 2, 0, 0, 1])
    chain, rest = _FaceChain(points.hybrid, np.array(task.cobasis), faces, place), []

    def from_here(depth: int, is_overdue: bool) -> FacetTask:
        action, then, level = place[:_DEPTH].tolist()
        held = tuple(space.cobasis.tolist()), tuple(faces.tolist())
        return FacetTask(*held, action, then, level, depth, more_work(task.work), is_overdue)

    status = space.drive(chain, task.work)
    found = TaskResult(space.rows, (moves - int(place[_MOVES])) * effort, int(place[_CROSSINGS]))
    depth = int(place[_DEPTH])
    if status == FULL and _can_split(place):
        rest.append(from_here(depth // 2, False))
        place[_ACTION], place[_TO_RISE], place[_MOVES] = _RISE, depth // 2 + 1, -1
        space.drive(chain)
        rest.append(from_here(depth - depth // 2 - 1, False))
    elif status == FULL:
        rest.append(from_here(depth, True))
    return found, rest


@lean
def _mark(table: Matrix, faces: Indices, level: int) -> None:
    """Update `faces`, the last face of the chain that holds each point, for a new face `level + 1`."""
    for i in range(len(faces)):
        if faces[i] >= level:
            faces[i] = level + 1 if table[level, i] == 0 else level


@lean
def _improves(table: Matrix, column: int) -> bool:
    """Whether the last non-zero coordinate of a column is positive."""
    i = table.shape[1] - 2
    while table[column, i] == 0:
        i -= 1
    return table[column, i] > 0


@lean
def _first_hit(tableau: Tableau, faces: Indices, level: int, column: int) -> int:
    """The least point of face `level` that its functional meets first when tilted by `column`."""
    table, best = tableau.table, NONE
    for i in range(len(faces)):
        falls = table[column, i] < 0 and faces[i] >= level and table[level, i] >= 0
        if falls and (best == NONE or minor(table, tableau.words, level, column, i, best) > 0):
            best = i
    return best


@lean
def _toward_best(tableau: Tableau, faces: Indices, level: int) -> tuple[int, int]:
    """Bland's pivot (row, column) toward the best facet of face `level`, or NONE twice when there.

    While the functional is negative on some point, the goal is to raise it there.
    """
    table, cobasis = tableau.table, tableau.cobasis
    goal = column = NONE
    for i in range(len(faces)):
        if table[level, i] < 0 and faces[i] >= level:
            goal = i
            break
    for j in range(level + 1, len(table)):
        gains = _improves(table, j) if goal == NONE else table[j, goal] > 0
        if gains and (column == NONE or cobasis[j] < cobasis[column]):
            column = j
    if column == NONE:
        return NONE, NONE
    row = _first_hit(tableau, faces, level, column)
    return goal if row == NONE else row, column


@lean
def _next_of_simplex(cobasis: Indices, faces: Indices, level: int) -> tuple[int, int]:
    """The pivot (row, column) to the facet of face `level` that omits the next point, cyclically.

    The row is NONE unless the face is a simplex, and the column is NONE if it is a point.
    """
    size, omitted = 0, NONE
    for i in range(len(faces)):
        size += faces[i] >= level
        if faces[i] == level:
            omitted = i
    if size > len(cobasis) - level:
        return NONE, NONE
    column, nearest = NONE, len(faces)
    for j in range(level + 1, len(cobasis)):
        if (cobasis[j] - omitted) % len(faces) < nearest:
            column, nearest = j, (cobasis[j] - omitted) % len(faces)
    return omitted, column


@inline
def _point_of(faces: Indices, level: int) -> int:
    """A point of face `level` that can take the column of its centre."""
    row = 0
    while faces[row] != level:
        row += 1
    return row


@lean
def _act(tableau: Tableau, found: RowBuffer, chain: _FaceChain) -> bool:
    """Do the next action, which makes one pivot at most. Returns whether the table is still safe."""
    table, faces, place = tableau.table, chain.faces, chain.place
    action, then, level = place[_ACTION], place[_THEN], place[_LEVEL]
    row = column = marked = NONE
    safe = True
    if action in (_CLIMB, _TEST, _TURNED, _RISE):
        row, column = _toward_best(tableau, faces, level)
    if action == _CENTRE:  # Start on the facets of face `level`: its centre is to take column `level`.
        safe, action = add_rows(table, tableau.words, len(faces) + level, faces, level), _ENTER
    elif action == _ENTER:
        row, column = len(faces) + level, level
        while table[column, row] == 0:
            column += 1
        swap_columns(tableau, column, level)
        column, marked, action = level, NONE if then == _CLIMB else level, then
    elif action == _CLIMB:  # The root of their tree is the best one: a linear program.
        if column == NONE:
            marked, action = level, _ARRIVE
    elif action == _ARRIVE:  # A new facet: the output, or a ridge of the level above.
        action = _NEXT
        if level == 0:
            append_column(found, tableau, len(faces) + len(table))
        elif not _improves(table, level):
            action, then = _CROSS, _TEST
    elif action == _CROSS:  # Replace face `level` by its neighbour across face `level + 1`.
        row, column, marked, action = _first_hit(tableau, faces, level - 1, level), level, level - 1, _CENTRE
        place[_CROSSINGS] += 1
    elif action == _TEST:  # The neighbour is a child if the ridge just crossed is its best facet.
        if column == NONE:
            action = _ADOPT
            place[_DEPTH] += level == 1
        elif table[level, row] != 0:
            column, action, then = NONE, _CROSS, _NEXT
    elif action == _ADOPT:
        row, column, action, level = _point_of(faces, level), level, _ARRIVE, level - 1
    elif action == _NEXT:  # Look for the next facet of face `level`.
        if chain.hybrid or level == len(table) - 1:
            row, column = _next_of_simplex(tableau.cobasis, faces, level)
        if row == NONE:
            action, then, level = _CENTRE, _CLIMB, level + 1
        else:
            action, marked = _TURNED, level
    elif action == _TURNED:  # A simplex is done when it is back at its best facet.
        column, action = NONE, _LEAVE if column == NONE else _ARRIVE
    elif action == _RISE:  # To split a task, go to the parent of a facet that is not done.
        if column == NONE:
            place[_TO_RISE] -= 1
            marked, action, then = level, _CROSS, _RISE if place[_TO_RISE] else _NEXT
    elif level == 0 or (level == 1 and not place[_DEPTH]):
        action = _END
    elif _improves(table, level):  # Face `level` is done and shows its best facet: on to its parent.
        action, then = _CROSS, _NEXT
        place[_DEPTH] -= level == 1
    else:  # It has no parent, so the face above is done too.
        row, column, level = _point_of(faces, level), level, level - 1
    if column != NONE:
        safe = pivot(tableau, row, column)
    if marked != NONE:
        _mark(table, faces, marked)
    place[_ACTION], place[_THEN], place[_LEVEL] = action, then, level
    return safe


@inline
def _can_split(place: Indices) -> bool:
    """Whether the search has just found a facet of the polytope, below the top one of its task."""
    return bool(place[_ACTION] == _ADOPT and place[_LEVEL] == 1 and place[_DEPTH] > 0)


@lean
def _search(tableau: Tableau, found: RowBuffer, chain: _FaceChain, allowance: int) -> int:
    """`FULL` means that the task is to end: its moves or its room are used up, or it has risen."""
    place = chain.place
    while allowance > 0:
        allowance -= tableau.effort
        if place[_IS_AWAY]:
            status = approach(tableau, chain.start)
            if status == OVERFLOW:
                return OVERFLOW
            place[_IS_AWAY] = status != DONE
            continue
        action = place[_ACTION]
        if action == _END:
            return DONE
        if place[_MOVES] < 0:
            if action == _NEXT:
                return FULL
        elif (
            not place[_MOVES]
            or found.size[0] == len(found.table)
            or (place[_MOVES] <= place[_SPLIT] and _can_split(place))
        ):
            return FULL
        else:
            place[_MOVES] -= 1
        if not _act(tableau, found, chain):
            return OVERFLOW
    return MORE
