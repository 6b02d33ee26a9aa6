"""Rounding rows of floats so that their linear dependencies, which noise has hidden, become exact.

Write the rows as N B, where B is a basis among them, and scale the rows and columns of N until a spanning
forest of its entries are ones. The other entries are then projective invariants. Any basis gives rows with
the dependencies of N, so B may be rounded freely, and only the relations within N have to be recognised:
an entry may be a simple fraction, or (a t + b) / (c t + d) for small integers and an earlier entry t.
"""

from fractions import Fraction
from functools import cache
from itertools import product as tuples
from typing import NamedTuple

import numpy as np

from polyshell.algorithms.noise.structure import spread_rows
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix, from_fractions, product
from polyshell.exact.short import evident_fractions, shortened
from polyshell.runtime.progress import check

# The errors that are tried for the entries of N. A pattern with parameters takes the least.
_RADII = [Fraction(1, 10**digits) for digits in range(12, 2, -1)]
_RELATED_PARAMETERS = 6
_MOST_ENTRIES_TRIED = 2000


class _Quotient(NamedTuple):
    parameter: int
    coefficients: list[int]

    def at(self, values: list[Fraction]) -> Fraction:
        (a, b, c, d), t = self.coefficients, values[self.parameter]
        return (a * t + b) / (c * t + d or 1)


class Pattern(NamedTuple):
    """N with the values of its free entries, B, and the factor by which an error in B grows."""

    entries: list[Fraction | _Quotient]
    parameters: list[float]
    basis: Floats
    growth: float

    def rounded(self, radius: Fraction) -> Matrix:
        """Short rows that are within about `radius` of positive multiples of the given ones."""
        radius, width = radius / Fraction(self.growth), len(self.basis)
        values = [shortened([Fraction(t)], radius)[0] for t in self.parameters]
        entries = [x if isinstance(x, Fraction) else x.at(values) for x in self.entries]
        table = from_fractions([entries[i : i + width] for i in range(0, len(entries), width)], width)
        basis = shortened(list(map(Fraction, self.basis.ravel().tolist())), radius)
        return product(table, from_fractions([basis], len(basis)).reshape(width, width))


def _balancing(sizes: Floats) -> tuple[Floats, Floats]:
    """Divisors of the rows and columns that turn the entries on a heaviest spanning forest into ones."""
    down, across = np.zeros(sizes.shape[0]), np.zeros(sizes.shape[1])
    while not across.all():
        # A row joins through its largest entry in the columns that have joined, and a column likewise.
        links = sizes * (down > 0)[:, None] * (across == 0)
        row, column = np.unravel_index(links.argmax(), links.shape)
        if links[row, column]:
            across[column] = sizes[row, column] / down[row]
        else:
            across[np.argmin(across > 0)] = 1
        known = sizes * (across > 0)
        fresh = np.flatnonzero((down == 0) & known.any(axis=1))
        down[fresh] = known[fresh].max(axis=1) / across[known[fresh].argmax(axis=1)]
    return down, across


@cache
def _coefficients() -> Indices:
    """Those of the quotients that are tried, the simplest first."""
    rows = [row for row in tuples(range(-4, 5), repeat=4) if row[0] * row[3] != row[1] * row[2]]
    return np.array(sorted(rows, key=lambda row: sum(map(abs, row))))


def _related(value: float, parameters: list[float], radius: float) -> _Quotient:
    """The value as a quotient in one of the first parameters, or else as a new parameter."""
    a, b, c, d = _coefficients().T
    for index, t in enumerate(parameters[:_RELATED_PARAMETERS]):
        fits = np.abs(a * t + b - value * (c * t + d)) < radius * np.abs(c * t + d)
        if fits.any():
            return _Quotient(index, _coefficients()[fits.argmax()].tolist())
    parameters.append(value)
    return _Quotient(len(parameters) - 1, [1, 0, 0, 1])


def _recognised(coordinates: Floats, basis: Floats, radius: Fraction, is_rigid: bool) -> Pattern | None:
    sizes = np.abs(coordinates) * (np.abs(coordinates) > float(radius))
    if not np.isfinite(sizes).all() or not sizes.any(axis=1).all():
        return None
    down, across = _balancing(sizes)
    entries: list[Fraction | _Quotient] = []
    parameters: list[float] = []
    for value in (np.copysign(sizes, coordinates) / down[:, None] / across).ravel().tolist():
        check()
        evident = evident_fractions([Fraction(value)], radius)
        if is_rigid and evident is None:
            return None
        entries += evident or [_related(value, parameters, float(radius))]
    return Pattern(entries, parameters, basis * across[:, None], float((sizes / across).sum(axis=1).max()))


def _in_basis(rows: Floats, start: int, is_rigid: bool) -> Pattern | None:
    """The basis has the first row, and then prefers those from `start` on."""
    turned = np.vstack([rows[:1], np.roll(rows[1:], -start, axis=0)])
    basis = turned[spread_rows(turned, rows.shape[1])]
    try:
        coordinates = np.asarray(np.linalg.solve(basis.T, rows.T).T, float)
    except np.linalg.LinAlgError:
        return None
    return next(filter(None, (_recognised(coordinates, basis, radius, is_rigid) for radius in _RADII)), None)


def hidden_pattern(rows: Floats, is_rigid: bool) -> Pattern | None:
    """The pattern of rows of about unit length, if they have full rank. A rigid one has no parameters.

    The basis decides which relations are simple enough to be seen, so the fewest parameters are sought.
    """
    best = None
    for start in range(1 if is_rigid else min(len(rows), 1 + _MOST_ENTRIES_TRIED // rows.size)):
        found = _in_basis(rows, start, is_rigid)
        if found and (best is None or len(found.parameters) < len(best.parameters)):
            best = found
            if len(best.parameters) <= 1:
                break
    return best
