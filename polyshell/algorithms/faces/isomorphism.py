"""Set families up to renaming sets and members, as graphs for `symmetry.search`."""

from collections.abc import Callable

import numpy as np

from polyshell.algorithms.symmetry.groups import Group
from polyshell.algorithms.symmetry.search import Codes, Partition, automorphisms, isomorphism
from polyshell.exact.family import Family, Indices


class _IncidenceGraph:
    """The members and then the sets of a family. Maps keep the members' `kinds`, and pass the `test`."""

    def __init__(
        self, family: Family, kinds: Indices | None = None, test: Callable[[Indices], bool] | None = None
    ) -> None:
        self.family, self._test, self._owners = family, test, family.owners
        holders, size = family.transposed, family.universe
        self._neighbours = Family.from_lists(
            np.append(holders.offsets[:-1], family.offsets + len(family.members)),
            np.append(holders.members + size, family.members),
            size + len(family),
        )
        self.kinds = np.append(np.zeros(size, np.int64) if kinds is None else kinds, np.full(len(family), -1))
        self.most_splitters = len(self.kinds)

    def edge_hashes(self, splitters: Indices, codes: Codes) -> Codes:
        reached, total = self._neighbours.take(splitters), np.zeros(len(self.kinds), np.uint32)
        np.add.at(total, reached.members, np.repeat(codes, reached.sizes))
        return total

    def maps_onto(self, other: "_IncidenceGraph", image: Indices) -> bool:
        size = self.family.universe
        pairs = (image[self._owners + size] - size) * size + image[self.family.members]
        if not np.array_equal(np.sort(pairs), other._owners * size + other.family.members):
            return False
        return self._test is None or self._test(image[:size])


def are_isomorphic(first: Family, second: Family) -> bool:
    if (first.universe, len(first)) != (second.universe, len(second)):
        return False
    return isomorphism(*(Partition.of(_IncidenceGraph(family)) for family in (first, second))) is not None


def family_group(family: Family, kinds: Indices, test: Callable[[Indices], bool] | None = None) -> Group:
    """The permutations of the members that keep their kinds and permute the sets, which are distinct.

    If there is a `test`, those that pass it must form a group, and that is the result.
    """
    return automorphisms(_IncidenceGraph(family, kinds, test)).group.renumbered(np.arange(family.universe))


def canonical_family(family: Family) -> list[list[int]]:
    """The sets with their members renamed, and sorted, in the same way for all isomorphic families."""

    def renamed(order: Indices) -> list[list[int]]:
        names = np.argsort(order[order < family.universe])
        sets = Family.from_lists(family.offsets, names[family.members], family.universe)
        return sorted(map(sorted, sets.tolist()))

    return renamed(automorphisms(_IncidenceGraph(family)).canonical_order(renamed))
