"""Automorphisms, isomorphisms and canonical orders of coloured graphs, by individualisation and refinement.

This is McKay's method. An ordered partition of the nodes is *refined* until it is *equitable*: two nodes of
one cell then have the same edges into every cell. If some cell still has several nodes, one of them is
*individualised*, that is, put into a cell of its own, and the partition is refined again. A *discrete*
partition, whose cells are single nodes, is an order of the nodes. Two such orders suggest an isomorphism.

Refinement compares hashes of the edges. Isomorphic nodes always get the same hash, and every suggested map is
checked in full, so a collision can only cost time.
"""

import zlib
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.faces.adjacency import scramble
from polyshell.algorithms.symmetry.groups import Group, orbit_labels
from polyshell.exact.bits import ONE
from polyshell.exact.family import Indices
from polyshell.runtime.progress import check

Codes = NDArray[np.uint32]


class Graph(Protocol):
    """What the search needs of a graph.

    `kinds` has the colour of each node. A *splitter* is a node whose edges are used to split the cells.
    One round of refinement takes at most `most_splitters` of them, which limits its work on a dense graph.
    """

    kinds: Indices
    most_splitters: int

    def edge_hashes(self, splitters: Indices, codes: Codes) -> Codes:
        """For each node, a hash of its edges to the splitters, each combined with the splitter's code.

        It does not depend on the order of the splitters.
        """

    def maps_onto(self, other: Any, image: Indices) -> bool:
        """Whether this map of the nodes, which keeps their kinds, is an isomorphism."""


class Partition:
    """A refined partition of a graph's nodes. Node i is in cell `cells[i]`, and cell k has `sizes[k]` nodes.

    `trace` is a hash of the course of the refinement, so isomorphic partitions have the same one.
    """

    def __init__(self, graph: Graph, cells: Indices, sizes: Indices, pending: Indices, trace: int) -> None:
        """Refine the given cells. The `pending` ones have not served as splitters yet."""
        while len(pending) and len(sizes) < len(cells):
            check()
            pending = pending[np.argsort(sizes[pending], kind="stable")]
            is_splitter = np.zeros(len(sizes), np.bool_)
            is_splitter[pending[np.cumsum(sizes[pending]) <= graph.most_splitters]] = True
            splitters = np.flatnonzero(is_splitter[cells])
            keys = cells << 32 | graph.edge_hashes(
                splitters, (scramble(cells[splitters]) | ONE).astype(np.uint32)
            )
            names, cells, sizes = np.unique(keys, return_inverse=True, return_counts=True)
            trace = zlib.crc32(np.append(names, sizes).astype("<i8").tobytes(), trace)
            # The largest part of a cell need not be a splitter: the edges into it follow from the others.
            order = np.lexsort((-sizes, names >> 32))
            pending = order[1:][np.diff(names[order] >> 32) == 0]
        self.graph, self.cells, self.sizes, self.trace = graph, cells, sizes, (len(sizes), trace)

    @classmethod
    def of(cls, graph: Graph) -> "Partition":
        names, cells, sizes = np.unique(graph.kinds, return_inverse=True, return_counts=True)
        trace = zlib.crc32(np.append(names, sizes).astype("<i8").tobytes())
        return cls(graph, cells, sizes, np.arange(len(sizes)), trace)

    @property
    def is_discrete(self) -> bool:
        return len(self.sizes) == len(self.cells)

    @property
    def target_cell(self) -> Indices:
        """The nodes of the largest cell, of which one is individualised next."""
        return np.flatnonzero(self.cells == self.sizes.argmax())

    @property
    def order(self) -> Indices:
        return np.argsort(self.cells, kind="stable")

    def individualised(self, node: int) -> "Partition":
        cells, sizes = self.cells.copy(), np.append(self.sizes, 1)
        sizes[cells[node]] -= 1
        cells[node] = len(self.sizes)
        return Partition(self.graph, cells, sizes, cells[node : node + 1], self.trace[1])


def isomorphism(first: Partition, second: Partition) -> Indices | None:
    """A map from one graph onto the other that takes each cell to the same cell, or None if there is none."""
    if first.trace != second.trace or not np.array_equal(first.sizes, second.sizes):
        return None
    guess = np.empty(len(first.cells), np.int64)
    guess[first.order] = second.order
    if first.graph.maps_onto(second.graph, guess):
        return guess
    if first.is_discrete:
        return None
    own = first.individualised(first.target_cell[0])
    # If no isomorphism leads to a node, then none leads to another node of its orbit either.
    labels = np.arange(len(guess))
    failed: list[int] = []
    failure = None
    for node in second.target_cell.tolist():
        if labels[node] in labels[failed]:
            continue
        other = second.individualised(node)
        if failure is not None and (symmetry := isomorphism(failure, other)) is not None:
            labels = orbit_labels(symmetry[None], labels)
        elif (image := isomorphism(own, other)) is not None:
            return image
        else:
            failure = other
            failed.append(node)
    return None


class RefinementTree:
    """The search tree of a partition, and the `group` of its automorphisms.

    `path` goes from the root to a discrete partition, and always individualises the first node of the target
    cell. `choices[k]` has one node of each orbit in the target cell of `path[k]`, under the automorphisms of
    that partition.
    """

    def __init__(self, root: Partition) -> None:
        self.path = path = [root]
        while not path[-1].is_discrete:
            path.append(path[-1].individualised(path[-1].target_cell[0]))
        self.choices: list[list[int]] = []
        labels, order = np.arange(len(root.cells)), 1
        generators = []
        for parent, child in zip(path[-2::-1], path[:0:-1], strict=True):
            first, *others = parent.target_cell.tolist()
            choices = [first]
            for node in others:
                if labels[node] == node:
                    if (image := isomorphism(child, parent.individualised(node))) is None:
                        choices.append(node)
                    else:
                        generators.append(image)
                        labels = orbit_labels(image[None], labels)
            order *= int(np.count_nonzero(labels == first))
            self.choices.insert(0, [node for node in choices if labels[node] == node])
        self.group = Group(np.array(generators, np.int64).reshape(len(generators), len(labels)), order)

    def canonical_order(self, form: Callable[[Indices], Any]) -> Indices:
        """An order of the nodes in which isomorphic graphs become equal.

        The search keeps the branches with the greatest trace. If several reach a leaf, it takes the order for
        which `form`, which writes the graph down in that order, is least.
        """
        tied = [(self, 0)]
        while not tied[0][0].path[tied[0][1]].is_discrete:
            children: list[tuple[Partition, tuple[RefinementTree, int] | None]] = []
            for tree, depth in tied:
                children.append((tree.path[depth + 1], (tree, depth + 1)))
                children += [
                    (tree.path[depth].individualised(node), None) for node in tree.choices[depth][1:]
                ]
            best = max(child.trace for child, _ in children)
            tied = [known or (RefinementTree(child), 0) for child, known in children if child.trace == best]
        orders = [tree.path[depth].order for tree, depth in tied]
        return orders[0] if len(orders) == 1 else min(orders, key=form)


def automorphisms(graph: Graph) -> RefinementTree:
    return RefinementTree(Partition.of(graph))
