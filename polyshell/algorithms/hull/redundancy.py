"""Which rows of a cone are needed, read off from its extreme rays.

A row defines a facet exactly when its set of tight rays is maximal among those that miss some ray.
"""

from typing import Any, NamedTuple

import numpy as np

from polyshell.exact.bits import pack
from polyshell.exact.family import Family, Indices
from polyshell.exact.matrix import Matrix, product
from polyshell.runtime.compiled import inline, lean
from polyshell.runtime.driver import DONE, MORE, drive
from polyshell.runtime.progress import report

_PRODUCTS_AT_ONCE = 1 << 22


def tight_sets(rows: Matrix, others: Matrix) -> Family:
    """For each row, the rows of `others` that are orthogonal to it."""
    small = rows.dtype != object and others.dtype != object
    step = max(1, (_PRODUCTS_AT_ONCE >> (0 if small else 5)) // max(1, others.size))
    columns = np.ascontiguousarray(others.T)
    if len(rows) <= step:
        return Family.from_bits(pack(product(rows, columns) == 0), len(others))
    pairs = []
    for start in range(0, len(rows), step):
        report(start, len(rows))
        owners, members = np.nonzero(product(rows[start : start + step], columns) == 0)
        pairs.append(np.stack([owners + start, members]))
    owners, members = np.hstack(pairs)
    return Family.from_pairs(owners, members, len(rows), len(others))


def maximal_proper_sets(family: Family) -> Indices:
    """The sets that are maximal among those short of the whole universe; of equal ones, the first."""
    proper = np.flatnonzero(family.sizes < family.universe)
    if len(proper) < len(family):
        family = family.take(proper)
    if not family.sizes.any():
        return proper[:1]
    state = _Sifting(
        family.lists, family.transposed.lists, np.zeros(len(family), np.bool_), np.zeros(2, np.int64)
    )
    work = 10 * len(family.members)
    drive(_mark_maximal, state, work=work, progress=lambda: report(int(state.place[0]), len(family)))
    return proper[state.keep]


class _Sifting(NamedTuple):
    """The sets, the holders of each element, the verdicts, and the place reached.

    That is the next set, and the next of the sets that might contain it.
    """

    sets: tuple[Indices, Indices]
    holders: tuple[Indices, Indices]
    keep: Any
    place: Indices


@inline
def _holds(members: Indices, low: int, high: int, wanted: int) -> bool:
    while high - low > 1:
        middle = (low + high) >> 1
        if members[middle] <= wanted:
            low = middle
        else:
            high = middle
    return members[low] == wanted


@lean
def _mark_maximal(state: _Sifting, allowance: int) -> int:
    """Compare each set with those that hold its rarest element."""
    (offsets, members), (first, owners), keep, place = state
    for i in range(place[0], len(keep)):
        size = offsets[i + 1] - offsets[i]
        if size == 0:
            continue
        rarest = members[offsets[i]]
        for member in members[offsets[i] : offsets[i + 1]]:
            if first[member + 1] - first[member] < first[rarest + 1] - first[rarest]:
                rarest = member
        keep[i] = True
        for candidate in range(place[1], first[rarest + 1] - first[rarest]):
            if allowance < 0:
                place[0], place[1] = i, candidate
                return MORE
            j = owners[first[rarest] + candidate]
            other = offsets[j + 1] - offsets[j]
            allowance -= 1 + (size if j == i else 0)
            if other > size or (other == size and j < i):
                at = offsets[i]
                while at < offsets[i + 1] and _holds(members, offsets[j], offsets[j + 1], members[at]):
                    at += 1
                allowance -= 8 * (at - offsets[i] + 1)
                if at == offsets[i + 1]:
                    keep[i] = False
                    break
        place[1] = 0
    place[0] = len(keep)
    return DONE
