"""Reverse search for the vertices of a polyhedron or an arrangement, and for the rays of a cone."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from random import Random

import numpy as np

from polyshell.algorithms.hull.cone import Description, Enumeration
from polyshell.algorithms.pivoting.dictionary import Dictionary
from polyshell.algorithms.pivoting.lp import feasible_dictionary
from polyshell.algorithms.pivoting.reversal import BLAND, CRISS_CROSS, LEXICOGRAPHIC
from polyshell.algorithms.pivoting.search_tree import VERTICES, Tree, dive, rooted_at, search
from polyshell.errors import Decline, one_of
from polyshell.exact.matrix import Matrix, primitive, stack, total, unit_row, zeros
from polyshell.exact.memory import reserve
from polyshell.progress import report

_FEWEST_DIVES, _DIVES = 4, 16
_RULES = {"lexicographic": LEXICOGRAPHIC, "bland": BLAND}


def vertex_tree(constraints: Description, rule: int = LEXICOGRAPHIC, output: int = VERTICES) -> Tree | None:
    """The tree of the vertices, which are reduced modulo the lines. None if there are none."""
    dictionary = feasible_dictionary(constraints)
    if dictionary is None:
        return None
    dictionary.keep(np.delete(np.arange(len(dictionary.table)), dictionary.free))
    return rooted_at(dictionary, rule, output)


def ray_tree(cone: Description, rule: int = LEXICOGRAPHIC) -> Tree | None:
    """The tree of the extreme rays of a cone, each after one extra entry. None if there are none.

    They are the vertices of the slice on which the rows add up to a constant.
    """
    rows, linear, level = (np.insert(m, 0, 0, axis=1) for m in (*cone, primitive(total(cone.rows))))
    return vertex_tree(Description(rows, stack(linear, level - unit_row(level.shape[1]))), rule)


def batches(tree: Tree | None) -> Iterator[Matrix]:
    return iter(()) if tree is None else search(tree)


def cone_trees(rows: Matrix, rule: int = LEXICOGRAPHIC) -> Iterator[Tree]:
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


def collected(found: Iterable[Matrix], width: int) -> Matrix:
    """The last `width` columns of all the batches, as one matrix."""
    parts, count = [zeros(0, width)], 0
    for batch in found:
        parts.append(batch[:, -width:])
        count += len(batch)
        reserve(count * width * (100 if batch.dtype == object else 32), "the result")
        report(found=count)
    return stack(*parts)


def reverse_search(rows: Matrix, *, pivot_rule: str = "lexicographic") -> Enumeration:
    """Reverse the simplex method, and keep nothing of what was visited (Avis and Fukuda)."""
    trees = cone_trees(rows, _RULES[one_of(pivot_rule, _RULES, "pivot_rule")])
    return Enumeration(collected((batch for tree in trees for batch in search(tree)), rows.shape[1]))


def probe(rows: Matrix) -> float:
    """The seconds that the first tree would take. Infinite if degenerate, where estimates fall far short."""
    tree = next(cone_trees(rows), None)
    if tree is None:
        return 0.0
    dives: list[tuple[float, bool]] = []
    chance = Random(0)
    with suppress(Decline):
        while len(dives) < _DIVES:
            dives.append(dive(tree, chance))
    if len(dives) < _FEWEST_DIVES or any(stalled for _, stalled in dives):
        return math.inf
    bases = sum(estimate for estimate, _ in dives) / len(dives)
    per_entry = 1e-6 if tree.table.dtype == object else 4e-9
    # Few paths mostly miss the large subtrees: 16 of them typically see a tenth of the tree.
    return 10 * _DIVES / len(dives) * bases * tree.table.size * per_entry


def arrangement_tree(hyperplanes: Matrix) -> Tree | None:
    """The tree of all bases under the criss-cross rule. None if the hyperplanes meet in no vertex."""
    dictionary = Dictionary.at_origin(hyperplanes)
    dictionary.enter(np.arange(len(hyperplanes)))
    if len(dictionary.free):
        return None
    # Each hyperplane gets the orientation in which the first vertex is feasible.
    dictionary.table[:, np.flatnonzero(dictionary.table[0, : len(hyperplanes)] < 0)] *= -1
    return rooted_at(dictionary, CRISS_CROSS)
