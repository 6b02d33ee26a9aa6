"""Which rows of a cone are needed, read off from its extreme rays.

A row defines a facet exactly when its set of tight rays is maximal among those that miss some ray.
"""

import numpy as np

from polyshell.exact.bits import pack
from polyshell.exact.compiled import inline, kernel
from polyshell.exact.family import Family, Indices
from polyshell.exact.matrix import Matrix, product
from polyshell.progress import report

_SLICE = 1 << 22


def tight_sets(rows: Matrix, others: Matrix) -> Family:
    """For each row, the rows of `others` that are orthogonal to it."""
    small = rows.dtype != object and others.dtype != object
    step = max(1, (_SLICE if small else _SLICE >> 5) // max(1, others.size))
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
    holders = family.transposed
    keep = np.zeros(len(family), np.bool_)
    start = 0
    while start < len(family):
        report(start, len(family))
        start = _mark_maximal.run(10 * len(family.members), family.lists, holders.lists, keep, start)
    return proper[keep]


@inline
def _holds(members: Indices, low: int, high: int, wanted: int) -> bool:
    while high - low > 1:
        middle = (low + high) >> 1
        if members[middle] <= wanted:
            low = middle
        else:
            high = middle
    return members[low] == wanted


@kernel
def _mark_maximal(
    sets: tuple[Indices, Indices], holders: tuple[Indices, Indices], keep: np.ndarray, start: int
) -> int:
    """Mark the maximal sets from `start` on, for one slice of work. Returns where it stopped."""
    offsets, members = sets
    first, owners = holders
    work = 0
    for i in range(start, len(keep)):
        if work > _SLICE:
            return i
        size = offsets[i + 1] - offsets[i]
        if size == 0:
            continue
        rarest = members[offsets[i]]
        for member in members[offsets[i] : offsets[i + 1]]:
            if first[member + 1] - first[member] < first[rarest + 1] - first[rarest]:
                rarest = member
        keep[i] = True
        for j in owners[first[rarest] : first[rarest + 1]]:
            other = offsets[j + 1] - offsets[j]
            work += 1
            if other > size or (other == size and j < i):
                at = offsets[i]
                while at < offsets[i + 1] and _holds(members, offsets[j], offsets[j + 1], members[at]):
                    at += 1
                work += at - offsets[i]
                if at == offsets[i + 1]:
                    keep[i] = False
                    break
    return len(keep)
