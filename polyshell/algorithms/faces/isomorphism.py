"""Whether two set families are the same up to renaming sets and members.

Colours are refined until they are stable; then one node is singled out on each side, and so on.
Hashes only guide the search: they are the same for isomorphic nodes, and a map is checked in full.
"""

import numpy as np

from polyshell.algorithms.faces.adjacency import scramble
from polyshell.exact.family import Family, Indices
from polyshell.progress import report

_HALF = np.uint64(32)


class _Coloured:
    """A family with stable colours on its members and then its sets. `trace` is an invariant."""

    def __init__(self, family: Family, colours: Indices) -> None:
        self.family = family
        holders = family.transposed
        neighbours = np.append(holders.members + family.universe, family.members)
        offsets = np.append(holders.offsets[:-1], family.offsets + len(family.members))
        classes = 0
        while True:
            report()
            running = np.append(np.uint64(0), np.cumsum(scramble(colours)[neighbours]))
            keys = colours.astype(np.uint64) << _HALF | np.diff(running[offsets]) >> _HALF
            names, colours, self.counts = np.unique(keys, return_inverse=True, return_counts=True)
            if len(names) == classes:
                break
            classes = len(names)
        self.colours = colours
        self.trace = names.tobytes() + self.counts.tobytes()

    def singling_out(self, node: int) -> "_Coloured":
        colours = self.colours.copy()
        colours[node] = len(self.counts)
        return _Coloured(self.family, colours)


def _guess(first: _Coloured, second: _Coloured) -> Indices | None:
    """The map that pairs the nodes of each colour in order, if that is an isomorphism."""
    image = np.empty(len(first.colours), np.int64)
    image[np.argsort(first.colours, kind="stable")] = np.argsort(second.colours, kind="stable")
    family, size = first.family, first.family.universe
    pairs = (image[family.owners + size] - size) * size + image[family.members]
    return (
        image if np.array_equal(np.sort(pairs), second.family.owners * size + second.family.members) else None
    )


def _search(first: _Coloured, second: _Coloured) -> Indices | None:
    if first.trace != second.trace:
        return None
    if (image := _guess(first, second)) is not None or first.counts.max() == 1:
        return image
    colour = first.counts.argmax()
    own = first.singling_out(int(np.argmax(first.colours == colour)))
    # A node that a symmetry takes to a failed one fails too.
    ruled_out = np.zeros(len(first.colours), np.bool_)
    failure = None
    symmetries: list[Indices] = []
    for node in np.flatnonzero(second.colours == colour).tolist():
        if ruled_out[node]:
            continue
        other = second.singling_out(node)
        if failure is not None and (symmetry := _search(failure, other)) is not None:
            symmetries.append(symmetry)
        elif (image := _search(own, other)) is not None:
            return image
        else:
            failure = other
        fresh = np.array([node])
        ruled_out[node] = True
        while symmetries and len(fresh):
            reached = np.unique([symmetry[ruled_out] for symmetry in symmetries])
            fresh = reached[~ruled_out[reached]]
            ruled_out[fresh] = True
    return None


def are_isomorphic(first: Family, second: Family) -> bool:
    if (first.universe, len(first)) != (second.universe, len(second)):
        return False
    kinds = np.repeat([0, 1], [first.universe, len(first)])
    return not len(kinds) or _search(_Coloured(first, kinds), _Coloured(second, kinds)) is not None
