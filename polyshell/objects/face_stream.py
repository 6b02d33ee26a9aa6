"""The faces of one dimension: a stream that can also be counted and indexed."""

import sys
from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice
from operator import index as as_index
from typing import SupportsIndex, overload

from polyshell.objects.face import Face
from polyshell.objects.hinting import Hinting

_BLOCK = 1 << 16
"""Indexing keeps at most this many faces."""


class FaceStream(Iterator[Face], Hinting):
    """An iterator over the faces of one dimension, which also has a length and can be indexed.

    A loop or `next` uses the faces up, and keeps none of them. `len` and indices always refer to all the
    faces, however many have been used up.

    >>> edges = polytopes.cube(3).faces(1)
    >>> len(edges), next(edges) == edges[0], len(list(edges))
    (12, True, 11)
    """

    def __init__(self, dim: int, start: Callable[[], Iterator[Face]], count: Callable[[], int]) -> None:
        self._dim = dim
        self._start = start
        self._count = cache(count)
        self._rest = start()
        self._kept: tuple[int, list[Face]] = 0, []

    def __next__(self) -> Face:
        return next(self._rest)

    def __len__(self) -> int:
        return self._count()

    def __bool__(self) -> bool:
        return next(self._start(), None) is not None

    @overload
    def __getitem__(self, index: SupportsIndex) -> Face: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Face, ...]: ...
    def __getitem__(self, index: SupportsIndex | slice) -> Face | tuple[Face, ...]:
        """Only an index that counts from the end needs the number of faces."""
        if isinstance(index, slice):
            if all(part is None or part >= 0 for part in (index.start, index.stop, index.step)):
                return tuple(islice(self._start(), index.start, index.stop, index.step))
            return tuple(map(self.__getitem__, range(len(self))[index]))
        place = as_index(index)
        place += len(self) if place < 0 else 0
        first, kept = self._kept
        if 0 <= place < sys.maxsize // 2 and not first <= place < first + len(kept):
            # Going twice as far as asked keeps a loop over the indices linear.
            first = place - place % _BLOCK
            kept = list(islice(self._start(), first, min(first + _BLOCK, 2 * place + 1)))
            self._kept = first, kept
        if not first <= place < first + len(kept):
            raise IndexError(f"there is no index {index} among {len(self):,} faces of dimension {self._dim}")
        return kept[place - first]

    def __repr__(self) -> str:
        return f"<stream of the faces of dimension {self._dim}; list(...) shows them>"
