"""The volumes, circuits and flips of a set of points. A subset is an integer with a bit for each point.

The terms are those of De Loera, Rambau and Santos, *Triangulations* (2010).
"""

from collections.abc import Collection, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.integer_points.lattices import integer_kernel
from polyshell.algorithms.symmetry.configuration import Configuration
from polyshell.exact.linear import determinant, independent_columns, null_space
from polyshell.exact.matrix import Matrix, is_rational
from polyshell.exact.numbers import ratio
from polyshell.runtime.attributes import cached_property
from polyshell.runtime.progress import check

Triangulation = frozenset[int]


def mask_of(indices: Iterable[int]) -> int:
    return sum(1 << index for index in indices)


def members_of(mask: int) -> list[int]:
    found = []
    while mask:
        found.append(top := mask.bit_length() - 1)
        mask ^= 1 << top
    return found[::-1]


class Circuit(NamedTuple):
    """A minimal affine dependence: the points of positive and of negative weight, and the weight of each."""

    plus: int
    minus: int
    weights: dict[int, Any]


class PointSet:
    """Homogeneous points, as `vectors` that span their space and have equal first entries."""

    def __init__(self, rows: Matrix) -> None:
        self._rows, self._columns = rows, independent_columns(rows)
        self.configuration = Configuration(rows[:, self._columns], rows[:, :1])
        self.vectors = self.configuration.vectors
        self.count, self.rank = self.vectors.shape
        self._determinants: dict[int, Any] = {}
        self._circuits: dict[tuple[int, int], Circuit] = {}

    def determinant(self, simplex: int) -> Any:
        if (value := self._determinants.get(simplex)) is None:
            check()
            value = self._determinants[simplex] = determinant(self.vectors[members_of(simplex)])
        return value

    def height(self, ridge: int, point: int) -> Any:
        """An affine function of the point that vanishes on the ridge."""
        if ridge >> point & 1:
            return 0
        value = self.determinant(ridge | 1 << point)
        return -value if (ridge >> point).bit_count() & 1 else value

    @cached_property
    def _unit(self) -> Any:
        """The determinant of a unimodular simplex of the affine hull."""
        unit = self.vectors.item(0) ** self.rank
        if 1 < self.rank < self._rows.shape[1] and is_rational(equations := null_space(self._rows)[:, 1:]):
            unit *= abs(determinant(integer_kernel(equations)[:, np.array(self._columns[1:]) - 1]))
        return unit

    def volume(self, simplex: int) -> Any:
        """The normalised volume."""
        return ratio(abs(self.determinant(simplex)), self._unit)

    def gkz_vector(self, simplices: Iterable[int]) -> tuple[Any, ...]:
        totals = [0] * self.count
        for simplex in simplices:
            size = abs(self.determinant(simplex))
            for point in members_of(simplex):
                totals[point] += size
        return tuple(ratio(total, self._unit) for total in totals)

    def dependence(self, simplex: int, point: int) -> Circuit:
        """The circuit in a simplex and one more point, which is positive in it. This is Cramer's rule."""
        both, members = simplex | 1 << point, members_of(simplex | 1 << point)
        values = {p: (-1) ** k * self.determinant(both ^ 1 << p) for k, p in enumerate(members)}
        sign = 1 if values[point] > 0 else -1
        weights = {p: sign * value for p, value in values.items() if value != 0}
        plus = mask_of(p for p, weight in weights.items() if weight > 0)
        return Circuit(plus, mask_of(weights) ^ plus, weights)

    def circuit(self, simplex: int, point: int) -> Circuit:
        """`dependence`, remembered."""
        if (found := self._circuits.get((simplex, point))) is None:
            found = self._circuits[simplex, point] = self.dependence(simplex, point)
        return found

    def folds(self, simplices: Collection[int]) -> list[Circuit]:
        """The circuits of adjacent simplices, and of each unused point with a simplex around it.

        Heights induce the triangulation exactly if their weighted sum is positive for each of these.
        """
        found, first, used = {}, dict[int, int](), 0
        for simplex in simplices:
            used |= simplex
            rest = simplex
            while rest:
                bit = rest & -rest
                rest ^= bit
                if (other := first.setdefault(simplex ^ bit, simplex)) != simplex:
                    circuit = self.circuit(other, bit.bit_length() - 1)
                    found[circuit.plus, circuit.minus] = circuit
        for point in members_of((1 << self.count) - 1 ^ used):
            around = (self.circuit(simplex, point) for simplex in simplices)
            circuit = next(each for each in around if each.plus == 1 << point)
            found[circuit.plus, circuit.minus] = circuit
        return [found[key] for key in sorted(found)]


def flipped(simplices: Triangulation, circuit: Circuit) -> Triangulation | None:
    """The result of the flip on one of the `folds`, or None if the circuit's cells have different links."""
    plus, minus, _ = circuit
    support, size = plus | minus, plus.bit_count()
    old = [s for s in simplices if s & minus == minus and (s & plus).bit_count() == size - 1]
    link = {simplex & ~support for simplex in old}
    if len(old) != size * len(link):
        return None
    new = [support ^ 1 << point | rest for point in members_of(minus) for rest in link]
    return simplices.difference(old).union(new)


def flips(simplices: Triangulation, folds: Iterable[Circuit]) -> Iterator[Triangulation]:
    return (other for circuit in folds if (other := flipped(simplices, circuit)) is not None)
