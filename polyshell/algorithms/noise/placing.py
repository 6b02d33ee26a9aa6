"""Rounding facets and generators in turns, so that each passes exactly through those that came before it.

A row with n entries can be made to vanish on n - 1 others. So rows with under n incidences are set aside,
one side at a time, until none is left, and they are then placed in the opposite order. In three dimensions
none is ever left, by Euler's formula. Each turn makes the numbers longer, so only a few are allowed.
"""

from fractions import Fraction

import numpy as np

from polyshell.algorithms.noise.structure import spread_rows
from polyshell.exact.family import Family, Indices
from polyshell.exact.filters import Floats, approximate
from polyshell.exact.linear import null_space
from polyshell.exact.matrix import Matrix, from_entries, from_fractions, narrow, product
from polyshell.exact.short import shortened
from polyshell.runtime.progress import check

_MOST_TURNS = 5


def _turns(contacts: tuple[Family, Family], width: int, side: int) -> list[tuple[int, Indices]] | None:
    """The side and the rows of each turn, in the order of placing. Facet 0 comes before them all."""
    left = [np.ones(len(family), bool) for family in contacts]
    turns = []
    for _ in range(_MOST_TURNS):
        family = contacts[side]
        free = left[side] & (np.bincount(family.owners, left[1 - side][family.members], len(family)) < width)
        free[0] &= side == 1
        left[side] &= ~free
        turns.append((side, np.flatnonzero(free)))
        if not left[0][1:].any() and not left[1].any():
            return turns[::-1]
        side = 1 - side
    return None


def _placed(row: Floats, others: Matrix, radius: Fraction) -> list[int] | None:
    """A short row near this one that vanishes on the others, or None if they are dependent."""
    count, width = others.shape
    solved = spread_rows(approximate(others).T, count)
    free = [column for column in range(width) if column not in solved]
    largest = np.abs(row[free]).max() or 1
    values = from_fractions(
        [shortened(list(map(Fraction, (row[free] / largest).tolist())), radius)], len(free)
    )
    system = narrow(np.hstack([product(others[:, free], values.T), others[:, solved]]))
    solutions = null_space(system).tolist()
    if len(solutions) != 1 or solutions[0][0] <= 0:
        return None
    scale, *entries = solutions[0]
    found = dict(zip(free + solved, [scale * x for x in values[0].tolist()] + entries, strict=True))
    return [found[column] for column in range(width)]


def constructed(
    facets: Floats, generators: Floats, contacts: Family, radius: Fraction, last_side: int
) -> tuple[Matrix, Matrix] | None:
    """Exact rows near these that have all the incidences, or None if no order of placing is found.

    The first facet is the one at infinity, and `contacts` has the facets at each generator. The last turn
    places facets if `last_side` is 0, and generators if it is 1.
    """
    floats, families, width = (facets, generators), (contacts.transposed, contacts), facets.shape[1]
    turns = _turns(families, width, last_side)
    if turns is None:
        return None
    placed: tuple[dict[int, list[int]], ...] = {0: [1] + [0] * (width - 1)}, {}
    for side, indices in turns:
        for index in indices.tolist():
            check()
            others = [placed[1 - side][i] for i in families[side][index].tolist() if i in placed[1 - side]]
            if (row := _placed(floats[side][index], from_entries(others, width), radius)) is None:
                return None
            placed[side][index] = row
    first, second = (from_entries([rows[i] for i in sorted(rows)], width) for rows in placed)
    return first, second
