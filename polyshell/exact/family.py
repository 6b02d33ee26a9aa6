"""A family of subsets of range(universe), such as the vertices on each facet.

It is held as sorted lists laid end to end, as bitsets, or as both, and converts at first need:
dense algorithms want bits, but 400,000 triangles on 200,000 points fit only as lists.
"""

from collections.abc import Iterable
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from polyshell.exact.bits import Bits, pack, unpack, words_for
from polyshell.runtime.attributes import cached_property
from polyshell.runtime.compiled import inline
from polyshell.runtime.progress import check

Indices = NDArray[np.int64]
_BLOCK_WORDS, _BLOCK_MEMBERS = 1 << 17, 1 << 20
# So few pairs of a set and an element are quicker to transpose as a table than to sort.
_FEW_PAIRS = 4096


class Family:
    """Set i is `members[offsets[i]:offsets[i + 1]]` in rising order, and also `bits[i]`."""

    def __init__(self, count: int, universe: int) -> None:
        self.count = count
        self.universe = universe

    @classmethod
    def from_lists(cls, offsets: Indices, members: Indices, universe: int) -> "Family":
        family = cls(len(offsets) - 1, universe)
        family.lists = np.ascontiguousarray(offsets, np.int64), np.ascontiguousarray(members, np.int64)
        return family

    @classmethod
    def with_transpose(cls, lists: tuple[Indices, Indices], transposed: tuple[Indices, Indices]) -> "Family":
        """The family with these offsets and members, if those of its transpose are at hand too."""
        family, other = (
            cls(len(lists[0]) - 1, len(transposed[0]) - 1),
            cls(len(transposed[0]) - 1, len(lists[0]) - 1),
        )
        # The transpose gets a copy, since a circle of references would wait for the garbage collector.
        other.lists, other.transposed = transposed, cls(family.count, family.universe)
        family.lists = other.transposed.lists = lists
        family.transposed = other
        return family

    @classmethod
    def from_sizes(cls, sizes: Indices, members: Indices, universe: int) -> "Family":
        return cls.from_lists(_offsets(sizes), members, universe)

    @classmethod
    def from_bits(cls, bits: Bits, universe: int) -> "Family":
        family = cls(len(bits), universe)
        family.bits = np.ascontiguousarray(bits[:, : words_for(universe)])
        return family

    @classmethod
    def from_sets(cls, sets: Iterable[Iterable[int]], universe: int) -> "Family":
        lists = [sorted(members) for members in sets]
        members = np.fromiter(chain.from_iterable(lists), np.int64)
        return cls.from_sizes(np.fromiter(map(len, lists), np.int64), members, universe)

    @classmethod
    def from_pairs(cls, owners: Indices, members: Indices, count: int, universe: int) -> "Family":
        """The family in which set `owners[k]` has `members[k]`. No pair may come twice."""
        shift = int(universe).bit_length()
        keys = owners << shift | members
        keys = np.sort(keys.astype(np.uint32) if (count + 1) << shift < 1 << 32 else keys)
        return cls.from_sizes(np.bincount(owners, minlength=count), keys & (1 << shift) - 1, universe)

    @cached_property
    def lists(self) -> tuple[Indices, Indices]:
        if self.count * self.universe <= _FEW_PAIRS:
            return _offsets(self.sizes), unpack(self.bits, self.universe).nonzero()[1].copy()
        step = max(1, _BLOCK_WORDS // self.bits.shape[1])
        blocks = (unpack(self.bits[i : i + step], self.universe) for i in range(0, self.count, step))
        members = [np.flatnonzero(block) % max(self.universe, 1) for block in blocks]
        return _offsets(self.sizes), np.concatenate([np.zeros(0, np.int64), *members])

    @cached_property
    def bits(self) -> Bits:
        bits = np.zeros((self.count, words_for(self.universe)), np.uint64)
        members = self.members
        words = self.owners * bits.shape[1] + (members >> 6)
        np.add.at(bits.reshape(-1), words, np.uint64(1) << (members & 63).astype(np.uint64))
        return bits

    @property
    def offsets(self) -> Indices:
        return self.lists[0]

    @property
    def members(self) -> Indices:
        return self.lists[1]

    @property
    def owners(self) -> Indices:
        """For each entry of `members`, the set that it belongs to."""
        return np.repeat(np.arange(self.count), self.sizes)

    @cached_property
    def sizes(self) -> Indices:
        if "lists" in vars(self):
            return self.offsets[1:] - self.offsets[:-1]
        return np.bitwise_count(self.bits).sum(axis=1, dtype=np.int64)

    @cached_property
    def transposed(self) -> "Family":
        """For each element of the universe, the sets that hold it."""
        if "bits" in vars(self) and self.count * self.universe <= _FEW_PAIRS:
            return Family.from_bits(pack(unpack(self.bits, self.universe).T), self.count)
        return Family.from_pairs(self.members, self.owners, self.universe, self.count)

    def take(self, chosen: Indices) -> "Family":
        """The chosen sets, in that order."""
        if "lists" not in vars(self):
            return Family.from_bits(self.bits[chosen], self.universe)
        sizes = self.sizes[chosen]
        offsets = _offsets(sizes)
        places = np.repeat(self.offsets[chosen] - offsets[:-1], sizes) + np.arange(offsets[-1])
        return Family.from_lists(offsets, self.members[places], self.universe)

    def unions(self, sets: "Family") -> "Family":
        """For each set of this family, the union of the `sets` that its members name."""
        step = max(1, _BLOCK_MEMBERS // int(self.sizes.max(initial=1) * sets.sizes.max(initial=1)))
        parts = [np.zeros(0, np.int64)]
        for start in range(0, self.count, step):
            check()
            block = self.take(np.arange(start, min(start + step, self.count)))
            taken = sets.take(block.members)
            pairs = np.sort(np.repeat(block.owners + start, taken.sizes) * sets.universe + taken.members)
            parts.append(pairs[np.diff(pairs, prepend=-1) != 0])
        owners, members = np.divmod(np.concatenate(parts), sets.universe)
        return Family.from_lists(np.searchsorted(owners, np.arange(self.count + 1)), members, sets.universe)

    def extended(self, members: Iterable[int]) -> "Family":
        """The family with one more set at its end."""
        joined = np.append(self.members, np.array(sorted(members), np.int64))
        return Family.from_lists(np.append(self.offsets, len(joined)), joined, self.universe)

    def tolist(self) -> list[list[int]]:
        members = self.members.tolist()
        return [members[start:stop] for start, stop in pairwise(self.offsets.tolist())]

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, index: int) -> Indices:
        return self.members[self.offsets[index] : self.offsets[index + 1]]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Family):
            return NotImplemented
        return self.universe == other.universe and all(map(np.array_equal, self.lists, other.lists))

    def __hash__(self) -> int:
        return hash((self.offsets.tobytes(), self.members.tobytes()))


@inline
def first_gap(members: Indices) -> int:
    """The least number that a rising list of distinct indices lacks."""
    gap = 0
    while gap < len(members) and members[gap] == gap:
        gap += 1
    return gap


def _offsets(sizes: Indices) -> Indices:
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.add.accumulate(sizes, out=offsets[1:])
    return offsets
