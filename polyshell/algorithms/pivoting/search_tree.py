"""Reverse search (Avis and Fukuda): depth first through the tree that a pivot rule defines.

The way back is the rule's own pivot, so the state is one dictionary, and nothing visited is kept.
`step` searches for a while and hands back the rest as at most two tasks. They are plain data, so
other threads or machines can take them, and a checkpoint can hold them.
"""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from polyshell.algorithms.pivoting.dictionary import Dictionary, packed
from polyshell.algorithms.pivoting.pivots import NONE, blocking_row, exchange, is_least_basis
from polyshell.algorithms.pivoting.reversal import DUAL_BLAND, LEXICOGRAPHIC, next_child, to_parent
from polyshell.exact.compiled import inline, kernel
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, narrow
from polyshell.exact.parallel import explore, explore_locally
from polyshell.progress import report

VERTICES, EDGES, BASES = range(3)
"""What a search lists: homogeneous points, pairs of them in successive rows, or cobases."""

# Table entries that a task may update: the first ones, which are small enough to run plain; and the most.
_FIRST_WORK, _MOST_WORK, _OBJECT_SLOWDOWN = 1 << 15, 1 << 25, 64
_BATCH_ENTRIES = 1 << 15


class Tree(NamedTuple):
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


class Task(NamedTuple):
    """Go on from the pivot (row, column) at a cobasis, and at most `depth` levels above it.

    Column 0 means that the dictionary itself is still to be listed.
    """

    cobasis: tuple[int, ...]
    row: int = 0
    column: int = 0
    depth: int = 0
    work: int = _FIRST_WORK


def rooted_at(dictionary: Dictionary, rule: int, output: int = VERTICES) -> Tree:
    """The tree whose only optimal point is that of a feasible dictionary without free columns.

    The cobasic rows go last. Then the least basis of every point is lexicographically feasible.
    """
    count, cobasic = dictionary.count, dictionary.cobasis[1:]
    others = np.arange(count, dictionary.table.shape[1])
    order = np.concatenate([np.delete(np.arange(count), cobasic), cobasic, others])
    table = dictionary.table[:, order]
    table[0, -1], table[1:, -1] = 0, -dictionary.determinant
    return Tree(packed(table), np.argsort(order)[dictionary.cobasis], count, rule, output)


def roots(tree: Tree) -> list[Task]:
    """A task for each optimal dictionary.

    Without perturbation a degenerate point has several. Relaxing its basic rows leaves one, and
    makes the others the dual feasible dictionaries, which reverse search lists too (section 3.2).
    """
    first = Task(tuple(tree.cobasis.tolist()))
    if tree.rule == LEXICOGRAPHIC:
        return [first]
    table = tree.table.copy()
    table[:, np.flatnonzero(table[0, : tree.rows] != 0)] = 0
    table[0, np.setdiff1d(np.flatnonzero(tree.table[0, : tree.rows] == 0), tree.cobasis)] = table[
        0, tree.rows
    ]
    tasks: list[Task] = []
    for batch in explore_locally(step, Tree(table, tree.cobasis, tree.rows, DUAL_BLAND, BASES), [first]):
        tasks += map(Task, map(tuple, batch.tolist()))
        report(found=len(tasks))
    return tasks


def search(tree: Tree) -> Iterator[Matrix]:
    """The whole output, each item once, in batches that may be empty."""
    return explore(step, tree, roots(tree))


def step(tree: Tree, task: Task) -> tuple[Matrix, list[Task]]:
    """Search within the task's budget. Returns what it found, and what is left to do."""
    dictionary = Dictionary(tree.table.copy(), tree.cobasis.copy(), tree.rows)
    dictionary.move_to(np.array(task.cobasis))
    table = packed(dictionary.table)
    try:
        return _advance(tree, task, table.copy())
    except OverflowError:
        return _advance(tree, task, table.astype(object))


def _advance(tree: Tree, task: Task, table: Matrix) -> tuple[Matrix, list[Task]]:
    cobasis = np.array(task.cobasis)
    width = len(table) if tree.output == BASES else table.shape[1] - tree.rows - 1
    found = np.empty((_BATCH_ENTRIES // width + 2 * len(table), width), table.dtype)
    state = table, cobasis, tree.rows, tree.rule, tree.rank
    effort = table.size * (_OBJECT_SLOWDOWN if table.dtype == object else 1)
    place = task.row, task.column, task.depth, 1 + task.work // effort
    size, row, column, depth = map(int, _search.run(task.work, *state, tree.output, found, *place))
    work = min(4 * task.work, _MOST_WORK)
    rest = [] if column == NONE else [Task(tuple(cobasis.tolist()), row, column, depth // 2, work)]
    if rest and depth:
        levels = depth // 2 + 1
        row, column = map(int, _ascend.run(task.work / 8, *state, levels))
        rest.append(Task(tuple(cobasis.tolist()), row, column, depth - levels, work))
    return narrow(found[:size].copy()), rest


def dive(tree: Tree, chance: Random) -> tuple[float, bool]:
    """Knuth's estimate of the number of bases, from one random path; and whether that stalled."""
    dictionary = Dictionary(tree.table.copy(), tree.cobasis.copy(), tree.rows)
    level = estimate = 1.0
    degenerate = 0
    while True:
        report()
        state = dictionary.table, dictionary.cobasis, tree.rows, tree.rule, tree.rank
        children = [next_child.run(0, *state, 0, 1)]
        while children[-1][0] != NONE:
            children.append(next_child.run(0, *state, children[-1][0] + 1, children[-1][1]))
        if len(children) == 1:
            return estimate, 4 * degenerate > dictionary.pivots
        level *= len(children) - 1
        estimate += level
        row, column = chance.choice(children[:-1])
        degenerate += int(dictionary.table[0, row] == 0)
        dictionary.pivot(row, column)


@kernel
def _ascend(
    table: Matrix, cobasis: Indices, count: int, rule: int, rank: Indices, levels: int
) -> tuple[int, int]:
    """Go to an ancestor. Returns the pivot at which the search goes on there."""
    child = column = 0
    for _ in range(levels):
        row, column = to_parent(table, cobasis, count, rule, rank)
        child = cobasis[column]
        exchange(table, cobasis, row, column)
    return child + 1, column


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


@kernel
def _list(
    table: Matrix, cobasis: Indices, count: int, rank: Indices, output: int, found: Matrix, size: int
) -> int:
    """Append what belongs to this dictionary, and return the new size."""
    if output == EDGES:
        for j in range(1, len(table)):
            row = blocking_row(table, cobasis, count, j, rank)
            if row != NONE and table[0, row] != 0 and _owns_edge(table, cobasis, count, j):
                for k in range(found.shape[1]):
                    found[size, k] = table[0, count + k]
                    found[size + 1, k] = table[0, row] * table[j, count + k] - table[j, row] * found[size, k]
                size += 2
    elif output == BASES:
        for k in range(found.shape[1]):
            found[size, k] = cobasis[k]
        size += 1
    elif is_least_basis(table, cobasis, count):
        for k in range(found.shape[1]):
            found[size, k] = table[0, count + k]
        size += 1
    return size


@kernel
def _search(
    table: Matrix, cobasis: Indices, count: int, rule: int, rank: Indices, output: int, found: Matrix,
    row: int, column: int, depth: int, steps: int,
) -> tuple[int, int, int, int]:  # fmt: skip
    """Returns the rows found and the place reached, whose column is NONE at the end."""
    size = 0
    while steps > 0 and size + 2 * len(table) <= len(found):
        steps -= 1
        if column == 0:
            size, column = _list(table, cobasis, count, rank, output, found, size), 1
        row, column = next_child(table, cobasis, count, rule, rank, row, column)
        if column != NONE:
            exchange(table, cobasis, row, column)
            row, column, depth = 0, 0, depth + 1
        elif depth:
            row, column = _ascend(table, cobasis, count, rule, rank, 1)
            depth -= 1
        else:
            break
    return size, row, column, depth
