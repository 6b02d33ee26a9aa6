"""Reverse search (Avis and Fukuda): depth first through the tree that a pivot rule defines.

The way back is the rule's own pivot, so the state is one dictionary, and nothing visited is kept.
`step` searches for a while and hands back the rest as at most two tasks. They are plain data, so
other threads or machines can take them, and a checkpoint can hold them.
"""

from typing import NamedTuple

import numpy as np

from polyshell.algorithms.pivoting.dictionary import Dictionary, packed
from polyshell.algorithms.pivoting.pivots import approach, blocking_row, is_least_basis
from polyshell.algorithms.pivoting.reversal import DUAL_BLAND, LEXICOGRAPHIC, next_child, to_parent
from polyshell.algorithms.pivoting.shrinking import shrunk
from polyshell.algorithms.pivoting.tableau import (
    NONE,
    RowBuffer,
    Tableau,
    append_column,
    append_indices,
    pivot,
    write_end,
)
from polyshell.algorithms.pivoting.tasks import FIRST_WORK, TaskResult, batch_rows, more_work
from polyshell.algorithms.pivoting.trail import descend, retrace
from polyshell.algorithms.pivoting.workspace import Workspace
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, zeros
from polyshell.exact.word_rows import as_matrix
from polyshell.runtime.compiled import inline, lean
from polyshell.runtime.driver import DONE, FULL, MORE, OVERFLOW
from polyshell.runtime.parallel import explore_locally
from polyshell.runtime.progress import report

VERTICES, EDGES, BASES = range(3)
"""What a search lists: homogeneous points, pairs of them in successive rows, or cobases."""

# The entries of `_TreeWalk.place`.
_ROW, _COLUMN, _DEPTH, _MOVES, _BASES, _RISE, _IS_AWAY = range(7)


class SearchTree(NamedTuple):
    """An optimal dictionary, and the rule to reverse."""

    table: Matrix
    cobasis: Indices
    rows: int
    rule: int
    output: int

    @property
    def rank(self) -> Indices:
        """The perturbation for the ratio test. Without one, ties go to the least row."""
        return np.arange(self.table.shape[1] if self.rule == LEXICOGRAPHIC else 0)


class TreeTask(NamedTuple):
    """Go on from the pivot (row, column) at a cobasis, and at most `depth` levels above it.

    Column 0 means that the dictionary itself is still to be listed.
    """

    cobasis: tuple[int, ...]
    row: int = 0
    column: int = 0
    depth: int = 0
    work: int = FIRST_WORK


class _TreeWalk(NamedTuple):
    """A task under way, which begins with the pivots to the cobasis `start`.

    `place` has the row, column and depth as in a `TreeTask`, the moves left, the bases listed, the levels
    to rise before going on, and whether the start is still to be reached.
    """

    rule: int
    output: int
    start: Indices
    place: Indices


def rooted_at(
    dictionary: Dictionary, rule: int, output: int = VERTICES, may_shrink: bool = True
) -> SearchTree:
    """The tree whose only optimal point is that of a feasible dictionary without free columns.

    The cobasic rows go last. Then the least basis of every point is lexicographically feasible.
    Unless the table `may_shrink`, its entries stay minors of the given rows.
    """
    count, cobasic = dictionary.count, dictionary.cobasis[1:]
    others = np.arange(count, dictionary.table.shape[1])
    order = np.concatenate([np.delete(np.arange(count), cobasic), cobasic, others])
    table = dictionary.table[:, order]
    table[0, -1], table[1:, -1] = 0, -dictionary.determinant
    if may_shrink and rule == LEXICOGRAPHIC and (smaller := shrunk(table, count)) is not None:
        table, count = smaller, count + 1
    return SearchTree(packed(table), np.argsort(order)[dictionary.cobasis], count, rule, output)


def roots(tree: SearchTree) -> list[TreeTask]:
    """A task for each optimal dictionary.

    Without perturbation a degenerate point has several. Relaxing its basic rows leaves one, and
    makes the others the dual feasible dictionaries, which reverse search lists too (section 3.2).
    """
    first = TreeTask(tuple(tree.cobasis.tolist()))
    if tree.rule == LEXICOGRAPHIC:
        return [first]
    table = tree.table.copy()
    table[:, np.flatnonzero(table[0, : tree.rows] != 0)] = 0
    table[0, np.setdiff1d(np.flatnonzero(tree.table[0, : tree.rows] == 0), tree.cobasis)] = table[
        0, tree.rows
    ]
    tasks: list[TreeTask] = []
    for found in explore_locally(
        step, SearchTree(table, tree.cobasis, tree.rows, DUAL_BLAND, BASES), [first]
    ):
        tasks += map(TreeTask, map(tuple, as_matrix(found.rows).tolist()))
        report(found=len(tasks))
    return tasks


def step(tree: SearchTree, task: TreeTask) -> tuple[TaskResult, list[TreeTask]]:
    """Do the work of one task. Returns what it found, and what is left to do."""
    columns = len(tree.table)
    width = columns if tree.output == BASES else tree.table.shape[1] - tree.rows - 1
    space = Workspace(_search, zeros(0, width), batch_rows(width) + 2 * columns, retraces=True)
    space.load(Dictionary(tree.table, tree.cobasis, tree.rows), tree.rank)
    effort, cobasis = space.effort, space.cobasis
    moves = 1 + task.work // effort
    place = np.array([task.row, task.column, task.depth, moves, 0, 0, 1])
    walk, rest = _TreeWalk(tree.rule, tree.output, np.array(task.cobasis), place), []
    if space.drive(walk, task.work) != DONE:
        row, column, depth = place[: _DEPTH + 1].tolist()
        rest.append(TreeTask(tuple(cobasis.tolist()), row, column, depth // 2, more_work(task.work)))
        if depth:
            place[_RISE] = depth // 2 + 1
            space.drive(walk)
            row, column, depth = place[: _DEPTH + 1].tolist()
            rest.append(TreeTask(tuple(cobasis.tolist()), row, column, depth, more_work(task.work)))
    return TaskResult(space.rows, (moves - int(place[_MOVES])) * effort, int(place[_BASES])), rest


@inline
def _owns_edge(table: Matrix, cobasis: Indices, count: int, column: int) -> bool:
    """Whether the column points lexicographically upward, and the others are its edge's least basis."""
    i = count
    while table[column, i] == 0:
        i += 1
    if table[column, i] < 0:
        return False
    for i in range(count):
        if table[0, i] == 0 and table[column, i] == 0:
            for j in range(1, len(table)):
                if cobasis[j] < i and table[j, i] != 0:
                    return False
    return True


@lean
def _list(tableau: Tableau, found: RowBuffer, output: int) -> None:
    """Append what belongs to this dictionary."""
    table, cobasis, count = tableau.table, tableau.cobasis, tableau.rows
    if output == EDGES:
        for j in range(1, len(table)):
            row = blocking_row(tableau, j)
            if row != NONE and table[0, row] != 0 and _owns_edge(table, cobasis, count, j):
                append_column(found, tableau, count)
                write_end(found, tableau, row, j)
                found.size[0] += 1
    elif output == BASES:
        append_indices(found, cobasis)
    elif is_least_basis(table, cobasis, count):
        append_column(found, tableau, count)


@lean
def _search(tableau: Tableau, found: RowBuffer, walk: _TreeWalk, allowance: int) -> int:
    """Each round makes one pivot at most. `FULL` means that the moves or the room for rows are used up."""
    rule, output, start, place = walk
    row, column, depth, status = place[_ROW], place[_COLUMN], place[_DEPTH], MORE
    while status == MORE and allowance > 0:
        allowance -= tableau.effort
        if place[_IS_AWAY]:
            status = approach(tableau, start)
            if status == DONE:
                place[_IS_AWAY], status = 0, MORE
            continue
        if place[_RISE]:
            place[_RISE] -= 1
        elif not place[_MOVES] or found.size[0] + 2 * len(start) > len(found.table):
            status = FULL
            break
        else:
            place[_MOVES] -= 1
            if column == 0:
                _list(tableau, found, output)
                column, place[_BASES] = 1, place[_BASES] + 1
            row, column = next_child(tableau, rule, row, column)
            if column != NONE:
                status = MORE if descend(tableau, row, column) else OVERFLOW
                row, column, depth = 0, 0, depth + 1
                continue
            if not depth:
                status = DONE
                break
        child, column = retrace(tableau)
        if column == NONE:
            row, column = to_parent(tableau, rule)
            child = tableau.cobasis[column]
            status = MORE if pivot(tableau, row, column) else OVERFLOW
        row, depth = child + 1, depth - 1
    place[_ROW], place[_COLUMN], place[_DEPTH] = row, column, depth
    return status
