"""The structure that rows of floats would have without their noise. Callers must check these guesses."""

from collections.abc import Iterable

import numpy as np

from polyshell.algorithms.noise.neighbours import near_incidences, representatives
from polyshell.exact.family import Family, Indices
from polyshell.exact.filters import Floats
from polyshell.runtime.progress import check

# Noise must not decide between rows that serve about equally well.
_AS_GOOD = 0.7


def thin_directions(rows: Floats, threshold: float) -> Floats:
    """Perpendicular unit vectors on which no row exceeds the threshold."""
    width = rows.shape[1]
    axes = np.linalg.svd(np.vstack([rows, np.zeros((width, width))]), full_matrices=False)[2]
    return axes[np.abs(np.einsum("ij,kj", rows, axes)).max(axis=0, initial=0) <= threshold]


def spread_rows(rows: Floats, count: int) -> list[int]:
    """So many rows that are far from dependent. Earlier rows are preferred."""
    chosen = []
    for _ in range(count):
        lengths = np.linalg.norm(rows, axis=1)
        chosen.append(int(np.argmax(lengths >= _AS_GOOD * lengths.max())))
        axis = rows[chosen[-1]] / (lengths[chosen[-1]] or 1)
        rows = rows - np.outer(np.einsum("ij,j", rows, axis), axis)
    return chosen


def distinct_rows(rows: Floats, threshold: float) -> Indices:
    """Rows such that every other is within the threshold of one of them."""
    return np.unique(representatives(rows, threshold))


def maximal_sets(sets: Family, order: Iterable[int]) -> Indices:
    """The indices, in rising order, of the sets that lie within none that was kept before them."""
    kept: list[int] = []
    holders: list[set[int]] = [set() for _ in range(sets.universe)]
    lists = sets.tolist()
    for index in order:
        check()
        around = sorted((holders[member] for member in lists[index]), key=len)
        if not (set.intersection(*around) if around else kept):
            for holder in around:
                holder.add(index)
            kept.append(index)
    return np.array(sorted(kept), np.int64)


def essential_rows(rows: Floats, others: Floats, threshold: float) -> tuple[Indices, Family]:
    """The rows whose sets of nearly incident `others` are maximal, and those sets.

    Without noise these are the facets among valid inequalities, or the vertices among points. Of rows
    with the same set, the one that fits it best is taken.
    """
    contacts, misfits = near_incidences(rows, others, threshold), np.zeros(len(rows))
    values = np.einsum("ij,ij->i", rows[contacts.owners], others[contacts.members])
    np.maximum.at(misfits, contacts.owners, values)
    kept = maximal_sets(contacts, np.lexsort((misfits, -contacts.sizes)).tolist())
    return kept, contacts.take(kept)
