"""Automorphisms, isomorphisms and canonical orders of coloured graphs, by individualisation and refinement.

Colours are refined until they are stable; then one node is singled out, and so on (McKay).
Hashes only guide the search: they are the same for isomorphic nodes, and a map is checked in full.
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
    """What the search needs of a graph. One round of refinement listens to at most `most_senders` nodes."""

    kinds: Indices
    most_senders: int

    def signals(self, senders: Indices, codes: Codes) -> Codes:
        """For each node, a hash of its edges to the senders and of their codes, in whatever order."""

    def maps_onto(self, other: Any, image: Indices) -> bool:
        """Whether this map of the nodes, which keeps their kinds, is an isomorphism."""


class Colouring:
    """A graph with stable colours 0, 1, 2, ... on its nodes. `trace` is an invariant."""

    def __init__(self, graph: Graph, colours: Indices, counts: Indices, fresh: Indices, trace: int) -> None:
        """The nodes of the `fresh` colours have not been listened to yet."""
        while len(fresh) and len(counts) < len(colours):
            check()
            fresh = fresh[np.argsort(counts[fresh], kind="stable")]
            is_sending = np.zeros(len(counts), np.bool_)
            is_sending[fresh[np.cumsum(counts[fresh]) <= graph.most_senders]] = True
            senders = np.flatnonzero(is_sending[colours])
            keys = colours << 32 | graph.signals(
                senders, (scramble(colours[senders]) | ONE).astype(np.uint32)
            )
            names, colours, counts = np.unique(keys, return_inverse=True, return_counts=True)
            trace = zlib.crc32(np.append(names, counts).astype("<i8").tobytes(), trace)
            # What the largest part of an old colour would tell follows from the other parts.
            order = np.lexsort((-counts, names >> 32))
            fresh = order[1:][np.diff(names[order] >> 32) == 0]
        self.graph, self.colours, self.counts, self.trace = graph, colours, counts, (len(counts), trace)

    @classmethod
    def of(cls, graph: Graph) -> "Colouring":
        names, colours, counts = np.unique(graph.kinds, return_inverse=True, return_counts=True)
        trace = zlib.crc32(np.append(names, counts).astype("<i8").tobytes())
        return cls(graph, colours, counts, np.arange(len(counts)), trace)

    @property
    def is_discrete(self) -> bool:
        return len(self.counts) == len(self.colours)

    @property
    def cell(self) -> Indices:
        """The nodes of the most frequent colour, of which one is singled out next."""
        return np.flatnonzero(self.colours == self.counts.argmax())

    @property
    def order(self) -> Indices:
        return np.argsort(self.colours, kind="stable")

    def singling_out(self, node: int) -> "Colouring":
        colours, counts = self.colours.copy(), np.append(self.counts, 1)
        counts[colours[node]] -= 1
        colours[node] = len(self.counts)
        return Colouring(self.graph, colours, counts, colours[node : node + 1], self.trace[1])


def isomorphism(first: Colouring, second: Colouring) -> Indices | None:
    """A map from one graph onto the other that keeps the colours, or None if there is none."""
    if first.trace != second.trace or not np.array_equal(first.counts, second.counts):
        return None
    guess = np.empty(len(first.colours), np.int64)
    guess[first.order] = second.order
    if first.graph.maps_onto(second.graph, guess):
        return guess
    if first.is_discrete:
        return None
    own = first.singling_out(first.cell[0])
    # A node that a symmetry takes to a failed one fails too.
    labels = np.arange(len(guess))
    failed: list[int] = []
    failure = None
    for node in second.cell.tolist():
        if labels[node] in labels[failed]:
            continue
        other = second.singling_out(node)
        if failure is not None and (symmetry := isomorphism(failure, other)) is not None:
            labels = orbit_labels(symmetry[None], labels)
        elif (image := isomorphism(own, other)) is not None:
            return image
        else:
            failure = other
            failed.append(node)
    return None


class Tree:
    """The automorphisms of a colouring, found along a path on which the first node of each cell is chosen.

    `choices[k]` has a node of each orbit in the cell of `path[k]`, under the group of that colouring.
    """

    def __init__(self, root: Colouring) -> None:
        self.path = path = [root]
        while not path[-1].is_discrete:
            path.append(path[-1].singling_out(path[-1].cell[0]))
        self.choices: list[list[int]] = []
        labels, order = np.arange(len(root.colours)), 1
        generators = []
        for parent, child in zip(path[-2::-1], path[:0:-1], strict=True):
            first, *others = parent.cell.tolist()
            choices = [first]
            for node in others:
                if labels[node] == node:
                    if (image := isomorphism(child, parent.singling_out(node))) is None:
                        choices.append(node)
                    else:
                        generators.append(image)
                        labels = orbit_labels(image[None], labels)
            order *= int(np.count_nonzero(labels == first))
            self.choices.insert(0, [node for node in choices if labels[node] == node])
        self.group = Group(np.array(generators, np.int64).reshape(len(generators), len(labels)), order)

    def canonical_order(self, form: Callable[[Indices], Any]) -> Indices:
        """An order of the nodes that isomorphic graphs share. `form` writes the graph down in an order."""
        rivals = [(self, 0)]
        while not rivals[0][0].path[rivals[0][1]].is_discrete:
            children: list[tuple[Colouring, tuple[Tree, int] | None]] = []
            for tree, depth in rivals:
                children.append((tree.path[depth + 1], (tree, depth + 1)))
                children += [(tree.path[depth].singling_out(node), None) for node in tree.choices[depth][1:]]
            best = max(child.trace for child, _ in children)
            rivals = [known or (Tree(child), 0) for child, known in children if child.trace == best]
        orders = [tree.path[depth].order for tree, depth in rivals]
        return orders[0] if len(orders) == 1 else min(orders, key=form)


def automorphisms(graph: Graph) -> Tree:
    return Tree(Colouring.of(graph))
