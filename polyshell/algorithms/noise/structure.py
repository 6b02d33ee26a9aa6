"""The structure that rows of floats would have without their noise. Callers must check these guesses."""

from collections.abc import Iterator
from functools import reduce
from operator import and_

import numpy as np

from polyshell.exact.family import Family, Indices
from polyshell.exact.filters import Floats
from polyshell.runtime.progress import check

_BLOCK_ENTRIES = 1 << 20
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


def distinct_rows(rows: Floats, threshold: float) -> list[int]:
    """The rows that are further than the threshold from each earlier one that is chosen."""
    chosen: list[int] = []
    for index, row in enumerate(rows):
        check()
        if not threshold or (np.linalg.norm(rows[chosen] - row, axis=1) > threshold).all():
            chosen.append(index)
    return chosen


def _contacts(rows: Floats, others: Floats, threshold: float) -> Iterator[tuple[Indices, float]]:
    """For each row, the others on which it nearly vanishes, and its greatest value on those."""
    step = max(1, _BLOCK_ENTRIES // len(others))
    for start in range(0, len(rows), step):
        check()
        for values in np.einsum("ij,jk", rows[start : start + step], others.T.copy()):
            near = np.flatnonzero(values <= threshold)
            yield near, values[near].max(initial=0)


def essential_rows(rows: Floats, others: Floats, threshold: float) -> tuple[Indices, Family]:
    """The rows whose sets of nearly incident `others` are maximal, and those sets.

    Without noise these are the facets among valid inequalities, or the vertices among points. Of rows
    with the same set, the one that fits it best is taken.
    """
    contacts = list(_contacts(rows, others, threshold))
    kept: list[int] = []
    holders = [0] * len(others)  # For each of the others, a bit for each kept row that meets it.
    for index in sorted(range(len(rows)), key=lambda i: (-len(contacts[i][0]), contacts[i][1])):
        members = contacts[index][0].tolist()
        if not reduce(and_, [holders[member] for member in members], (1 << len(kept)) - 1):
            for member in members:
                holders[member] |= 1 << len(kept)
            kept.append(index)
    kept.sort()
    return np.array(kept, np.int64), Family.from_sets((contacts[i][0].tolist() for i in kept), len(others))
