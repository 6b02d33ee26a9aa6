"""How far the point of a feasible basis is lexicographically least.

A tight row is *open* while the forms so far allow it to be left. The point minimises the next form if
no open row lowers that form, and then the rows that would raise it are held from there on. The signs
for a form take one exact solution. In a sparse basis only a block of rows takes part in it, and where
none of those is open, the pattern alone shows that the form is constant.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from polyshell.algorithms.linear_programs.basis import Basis
from polyshell.algorithms.linear_programs.p_adic import PAdicFactors
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix
from polyshell.runtime.attributes import cached_property
from polyshell.runtime.progress import check, report

Signs = list[tuple[int, bool]]
"""Places in `tight` that move a form, each with whether the form grows as that row does."""

# One solution for each open row settles all coordinates. It is due after this share of wasted ones.
_WASTED_SHARE = 0.25


def _matching(rows: list[list[int]]) -> list[int]:
    """For each column of a regular matrix, a row of its own that has an entry there, by augmenting paths."""
    owners, own = [-1] * len(rows), [-1] * len(rows)
    for start in sorted(range(len(rows)), key=lambda row: len(rows[row])):
        check()
        queue, before, end = [start], {}, -1
        for row in queue:
            for column in rows[row]:
                if column not in before:
                    before[column] = row
                    queue.append(owners[column])
                    if owners[column] < 0:
                        end = column
                        break
            if end >= 0:
                break
        while end >= 0:
            row = owners[end] = before[end]
            own[row], end = end, own[row]
    return owners


class _Face:
    """The face of a basis on which the rows that are no longer `open` vanish."""

    def __init__(self, basis: Basis) -> None:
        self._basis, self._system = basis, basis.system
        self.open = set(np.flatnonzero(np.isin(basis.tight, basis.cobasis[1:])).tolist())
        self._constant = {0: True}
        """The coordinates that are known to be constant, and whether the pattern alone shows it."""
        self._wasted = 0

    @cached_property
    def _pattern(self) -> tuple[list[list[int]], list[int], list[bool]]:
        """The columns of each tight row, their `_matching`, and whether each row's last entry is positive."""
        square = self._system.with_coordinates.take(self._basis.tight)
        columns, starts = square.columns.tolist(), square.starts.tolist()
        rows = [[k for k in columns[a:b] if k] for a, b in pairwise(starts)]
        rows[0] = [0]
        return rows, _matching(rows), (square.values[square.starts[1:] - 1] > 0).tolist()

    def _signs_in_block(self, coordinate: int) -> Signs | None:
        """From the rows that determine it, given the constant coordinates. None if those are dependent."""
        (rows, owners, is_rising), block, seen = self._pattern, [coordinate], {coordinate}
        is_whole_block = True
        for column in block:
            for other in rows[owners[column]]:
                if other in self._constant:
                    is_whole_block &= self._constant[other]
                elif other not in seen:
                    block.append(other)
                    seen.add(other)
        places = [owners[column] for column in sorted(block)]
        is_held = self.open.isdisjoint(places)
        if len(rows[places[0]]) == len(block) == 1 and not is_held:
            self._constant[coordinate] = True
            return [(places[0], is_rising[places[0]])]
        # A diagonal block of a regular triangular matrix is regular, but a part of a block need not be.
        if not is_held or not (is_whole_block or len(block) == 1):
            columns = np.sort(block)
            factors = PAdicFactors.of(
                self._system.with_coordinates.take(self._basis.tight[places]).take_columns(columns)
            )
            if factors is None:
                return None
            if not is_held:
                return self._read(
                    places, factors.left((columns == coordinate).astype(np.int64))[0], coordinate
                )
        self._constant |= dict.fromkeys(block, is_whole_block)
        return []

    def _read(self, places: Iterable[int], weights: Matrix, coordinate: int) -> Signs:
        signs = [
            (place, x > 0)
            for place, x in zip(places, weights.tolist(), strict=True)
            if x != 0 and place in self.open
        ]
        self._wasted += not signs
        # The caller holds the rows that move the form, or else stops.
        self._constant[coordinate] = False
        return signs

    @cached_property
    def _along_edges(self) -> dict[int, Signs]:
        """The signs of each coordinate, from the direction of each row that is open now."""
        signs = defaultdict(list)
        for place in self.open:
            direction = self._basis.edge(place)[0]
            for coordinate in np.flatnonzero(direction).tolist():
                signs[coordinate].append((place, direction[coordinate] > 0))
        return signs

    def signs(self, index: int) -> Signs:
        """Those of a row or a coordinate of the system, at the open places."""
        system, coordinate = self._system, index - self._system.count
        if system.is_sparse and coordinate > 0:
            if self._wasted > _WASTED_SHARE * len(self.open):
                return [pair for pair in self._along_edges[coordinate] if pair[0] in self.open]
            if (
                signs := [] if coordinate in self._constant else self._signs_in_block(coordinate)
            ) is not None:
                return signs
        weights = self._basis.express(system.take(np.array([index]))[0])[0]
        return self._read(range(system.width), weights, coordinate)


def proved_least(basis: Basis, forms: Indices) -> tuple[int | None, Indices]:
    """How many of these rows or coordinates the point minimises in turn, and the rows that they hold.

    The count is None if those rows leave no other point.
    """
    face, held, tight = _Face(basis), list[int](), basis.tight.tolist()
    done = 0
    for index in forms.tolist():
        if not face.open:
            break
        report(done, len(forms))
        signs = face.signs(index)
        if not all(rises and tight[place] < basis.count for place, rises in signs):
            break
        held += [tight[place] for place, _ in signs]
        face.open.difference_update(place for place, _ in signs)
        done += 1
    return done if face.open else None, np.array(held, np.int64)
