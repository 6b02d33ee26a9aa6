"""A hash table that numbers sets in the order in which they first come."""

from typing import NamedTuple

import numpy as np

from polyshell.exact.family import Family, Indices
from polyshell.runtime.compiled import inline, kernel
from polyshell.runtime.driver import complete, sweep
from polyshell.runtime.memory import reserve, resized

_ADVICE = "the polytope has too many faces for this method"


class _Slots(NamedTuple):
    """The `size[0]` sets in `pool`, where each `starts`, and the number of the set in each slot."""

    starts: Indices
    pool: Indices
    slots: Indices
    size: Indices


class SetTable:
    """The distinct sets so far are lists laid end to end. At most half of the slots are taken."""

    def __init__(self) -> None:
        self.count = 0
        self._offsets = np.zeros(1, np.int64)
        self._members = np.zeros(0, np.int64)
        self._slots = np.zeros(0, np.int64)

    def number(self, offsets: Indices, members: Indices) -> Indices:
        """The number of each of these sorted lists. New ones are added."""
        count, filled = self.count + len(offsets), int(self._offsets[self.count]) + len(members)
        if filled > len(self._members):
            self._members = _enlarged(self._members, 2 * filled)
        if count > len(self._offsets):
            self._offsets = _enlarged(self._offsets, 2 << count.bit_length())
            self._slots = np.full(2 * len(self._offsets), -1)
            # Entering the sets again writes each onto itself.
            self._enter(self._offsets[: self.count + 1], self._members, 0)
        return self._enter(offsets, members, self.count)

    def _enter(self, offsets: Indices, members: Indices, count: int) -> Indices:
        numbers = np.empty(len(offsets) - 1, np.int64)
        table = _Slots(self._offsets, self._members, self._slots, np.array([count]))
        cost = 10 + 2 * int(offsets[-1]) / len(offsets)
        complete(sweep(_enter, len(numbers), table, offsets, members, numbers, cost=cost, quiet=True))
        self.count = int(table.size[0])
        return numbers

    def family(self, universe: int) -> Family:
        offsets = self._offsets[: self.count + 1]
        return Family.from_lists(offsets, self._members[: offsets[-1]], universe)


def _enlarged(array: Indices, size: int) -> Indices:
    reserve(8 * size, "the faces of one dimension", _ADVICE)
    return resized(array, size)


@inline
def _hash(members: Indices, start: int, stop: int) -> int:
    code = 0
    for i in range(start, stop):
        code = ((code ^ (code >> 17) ^ members[i]) & 0xFFFFFFFF) * 0x5BD1E995 + 1
    return code >> 20


@kernel
def _enter(
    table: _Slots, offsets: Indices, members: Indices, numbers: Indices, first: int, stop: int
) -> None:
    starts, pool, slots, count = table.starts, table.pool, table.slots, table.size[0]
    for s in range(first, stop):
        start, size = offsets[s], offsets[s + 1] - offsets[s]
        slot = _hash(members, start, start + size) & (len(slots) - 1)
        while slots[slot] >= 0:
            at, same = starts[slots[slot]], 0
            if starts[slots[slot] + 1] - at == size:
                while same < size and pool[at + same] == members[start + same]:
                    same += 1
                if same == size:
                    break
            slot = (slot + 1) & (len(slots) - 1)
        if slots[slot] < 0:
            for i in range(size):
                pool[starts[count] + i] = members[start + i]
            slots[slot], starts[count + 1] = count, starts[count] + size
            count += 1
        numbers[s] = slots[slot]
    table.size[0] = count
