"""Reverse search for the vertices of a polyhedron or an arrangement, and for the rays of a cone."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from polyshell.algorithms.hull.cone import Enumeration
from polyshell.algorithms.pivoting.dictionary import Dictionary
from polyshell.algorithms.pivoting.estimates import count_bases
from polyshell.algorithms.pivoting.lp import feasible_dictionary
from polyshell.algorithms.pivoting.reversal import BLAND, CRISS_CROSS, LEXICOGRAPHIC
from polyshell.algorithms.pivoting.search_tree import VERTICES, SearchTree, TreeTask, rooted_at, roots, step
from polyshell.algorithms.pivoting.tasks import TaskResult, collected
from polyshell.algorithms.pivoting.workspace import pivot_effort
from polyshell.errors import Decline, one_of
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, primitive, stack, total, unit_row
from polyshell.exact.word_rows import Exact, as_matrix, primitive_rows
from polyshell.runtime.parallel import Step, explore, jobs
from polyshell.runtime.progress import report

# The nodes of a level that an estimate follows, and the pivots of the search that pay for each.
_BREADTH, _MOST_BREADTH, _PIVOTS_A_NODE = 8, 512, 1 << 12
_STEP_SECONDS, _BASIS_SECONDS = 2e-9, 1e-6
_RULES = {"lexicographic": LEXICOGRAPHIC, "bland": BLAND}


def vertex_tree(
    constraints: Description, rule: int = LEXICOGRAPHIC, output: int = VERTICES
) -> SearchTree | None:
    """The tree of the vertices, which are reduced modulo the lines. None if there are none."""
    dictionary = feasible_dictionary(constraints)
    if dictionary is None:
        return None
    dictionary.keep(np.delete(np.arange(len(dictionary.table)), dictionary.free))
    return rooted_at(dictionary, rule, output)


def ray_tree(cone: Description, rule: int = LEXICOGRAPHIC) -> SearchTree | None:
    """The tree of the extreme rays of a cone, each after one extra entry. None if there are none.

    They are the vertices of the slice on which the rows add up to a constant.
    """
    rows, linear, level = (np.insert(m, 0, 0, axis=1) for m in (*cone, primitive(total(cone.rows))))
    return vertex_tree(Description(rows, stack(linear, level - unit_row(level.shape[1]))), rule)


def _likely_bases(tree: SearchTree, breadth: int) -> float:
    """An estimate of the number of bases, raised to make up for its bias.

    A sample of few paths mostly misses the large subtrees, above all in a degenerate tree, which is uneven.
    """
    bases, stalled = count_bases(tree.table, tree.cobasis, tree.rows, breadth)
    return (1 + 16 / breadth + 10 * stalled) * bases


class SearchProgress:
    """Reports the progress of a search. For a whole `tree` it counts bases, and estimates their total."""

    def __init__(self, tree: SearchTree | None, rows: int = 0) -> None:
        self._tree = tree if tree is not None and tree.rule == LEXICOGRAPHIC else None
        self._rows, self._bases, self._steps = rows, 0, 0
        self._total, self._breadth = 0.0, _BREADTH

    def add(self, rows: int, steps: int, bases: int) -> None:
        self._rows, self._bases, self._steps = self._rows + rows, self._bases + bases, self._steps + steps
        tree = self._tree
        paid = 0 if tree is None else self._steps // max(tree.table.size, 1000) // _PIVOTS_A_NODE
        if tree is not None and self._breadth <= min(paid, _MOST_BREADTH):
            self._total = _likely_bases(tree, self._breadth)
            self._breadth *= 8
        # An estimate that is nearly used up is more likely wrong than the end is near.
        if self._total > 2 * self._bases:
            report(self._bases, int(min(self._total, 1e18)), self._rows)
        else:
            report(found=self._rows)


def _searched(tree: SearchTree | None, task_step: Step) -> Iterator[Exact]:
    progress = SearchProgress(tree)
    for found in () if tree is None else explore(task_step, tree, roots(tree)):
        progress.add(len(found.rows), found.steps, found.visits)
        yield found.rows


def batches(tree: SearchTree | None) -> Iterator[Matrix]:
    """The whole output of a tree, if there is one: each item once, in batches that may be empty."""
    return map(as_matrix, _searched(tree, step))


def _primitive_step(width: int, tree: SearchTree, task: TreeTask) -> tuple[TaskResult, list[TreeTask]]:
    found, rest = step(tree, task)
    return found._replace(rows=primitive_rows(found.rows[:, -width:])), rest


def cone_trees(rows: Matrix, rule: int = LEXICOGRAPHIC) -> Iterator[SearchTree]:
    """Trees that list the extreme rays of a pointed cone between them, in their last columns.

    A homogenised polyhedron is searched as it is: its far face would add many degenerate bases.
    """
    infinity, none = unit_row(rows.shape[1]), rows[:0]
    finite = ~(rows == infinity).all(axis=1)
    if finite.all():
        yield from filter(None, [ray_tree(Description(rows, none), rule)])
    else:
        yield from filter(None, [vertex_tree(Description(rows[finite], none), rule)])
        yield from filter(None, [ray_tree(Description(rows[finite], infinity), rule)])


def reverse_search(rows: Matrix, *, pivot_rule: str = "lexicographic") -> Enumeration:
    """Reverse the simplex method, and keep nothing of what was visited (Avis and Fukuda)."""
    trees = cone_trees(rows, _RULES[one_of(pivot_rule, _RULES, "pivot_rule")])
    width = rows.shape[1]
    found = (batch for tree in trees for batch in _searched(tree, partial(_primitive_step, width)))
    return Enumeration(collected(found, width), is_primitive=True)


def probe(rows: Matrix) -> float:
    """The seconds that the first tree would take."""
    tree = next(cone_trees(rows), None)
    if tree is None:
        return 0.0
    bases = _likely_bases(tree, _BREADTH)
    with suppress(Decline):
        bases = _likely_bases(tree, 8 * _BREADTH)
    return bases * (_BASIS_SECONDS + _STEP_SECONDS * pivot_effort(tree.table)) / jobs()


def arrangement_tree(hyperplanes: Matrix) -> SearchTree | None:
    """The tree of all bases under the criss-cross rule. None if the hyperplanes meet in no vertex."""
    dictionary = Dictionary.at_origin(hyperplanes)
    dictionary.enter(np.arange(len(hyperplanes)))
    if len(dictionary.free):
        return None
    # Each hyperplane gets the orientation in which the first vertex is feasible.
    dictionary.table[:, np.flatnonzero(dictionary.table[0, : len(hyperplanes)] < 0)] *= -1
    return rooted_at(dictionary, CRISS_CROSS)
