"""Sorts faces that were found as sets of vertices into the levels of a complex, one for each dimension."""

from collections import defaultdict
from collections.abc import Iterable

from polyshell.algorithms.unbounded.ascent import FaceLevel
from polyshell.exact.family import Family
from polyshell.runtime.progress import report


def levels_of(faces: Iterable[Iterable[frozenset[int]]], n_vertices: int) -> list[FaceLevel]:
    """Sort the faces of each dimension, from 0 up, and find the facets of each among those below it."""
    levels: list[FaceLevel] = []
    lower: list[frozenset[int]] = []
    for unsorted in faces:
        level = sorted(unsorted, key=sorted)
        if not level:
            break
        starting_at = defaultdict(list)
        for index, face in enumerate(lower):
            starting_at[min(face)].append(index)
        below = []
        for done, face in enumerate(level):
            report(done, len(level))
            below.append([i for vertex in face for i in starting_at[vertex] if lower[i] <= face] or [0])
        levels.append(
            FaceLevel(Family.from_sets(level, n_vertices), Family.from_sets(below, len(lower) or 1))
        )
        lower = level
    return levels
