"""What `ehrhart_quasipolynomial` returns."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, SupportsIndex

from polyshell.algorithms.integer_points.series import Series, over_binomials
from polyshell.engine.storable import storable
from polyshell.errors import InputError, as_integer, excerpt
from polyshell.objects.hinting import Hinting
from polyshell.runtime.attributes import cached_property
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import check, library

if TYPE_CHECKING:
    import sympy

_MOST_SHOWN = 12


def in_t(coefficients: Sequence[Fraction]) -> sympy.Expr:
    """The polynomial in `t` with these coefficients, from the constant one up."""
    sympy = library("sympy")
    t = sympy.Symbol("t")
    return sympy.Add(*(sympy.Rational(c.numerator, c.denominator) * t**k for k, c in enumerate(coefficients)))


def series_in_t(series: Series) -> sympy.Expr:
    """The rational function in `t`, over a product of factors 1 - t^n."""
    sympy, (numerator, powers) = library("sympy"), over_binomials(series)
    t = sympy.Symbol("t")
    top = sympy.Add(*(c * t**k for k, c in enumerate(numerator) if c))
    return sympy.Mul(top, *((1 - t**n) ** -power for n, power in powers.items()))


def _through(values: list[int], first: int, step: int) -> list[Fraction]:
    """The polynomial with these values at `first`, `first + step` and so on, by Newton's formula."""
    differences = []
    while values:
        differences.append(values[0])
        values = list(map(operator.sub, values[1:], values))
    scaled: list[int] = []
    denominator = 1
    for k in reversed(range(len(differences))):
        scaled = [a - (first + k * step) * b for a, b in zip([0, *scaled], [*scaled, 0], strict=True)]
        scaled[0] += differences[k] * denominator
        denominator *= k * step or 1
    return [Fraction(c, denominator) for c in scaled]


@storable("quasipolynomial")
class QuasiPolynomial(Hinting):
    """A function of an integer t that is a polynomial on each residue class modulo its `period`.

    Calling it gives its value. That does not compute the `constituents`, so it is quick even if the period
    is long.

    >>> count = Polyhedron("0 <= 2x <= 1").ehrhart_quasipolynomial
    >>> count
    t = 0 mod 2: t/2 + 1
    t = 1 mod 2: t/2 + 1/2
    >>> count(10**9)
    500000001
    """

    def __init__(self, numerator: Sequence[int], poles: Sequence[Sequence[int]]) -> None:
        self._series = Series(tuple(numerator), tuple((order, power) for order, power in poles))

    def _parts(self) -> dict[str, Any]:
        return self._series._asdict()

    @property
    def period(self) -> int:
        """The least period. It divides the common denominator of the vertices.

        >>> Polyhedron(vertices=[[0, 0], ["1/2", 0], [0, "1/3"]]).ehrhart_quasipolynomial.period
        6
        """
        return self._series.period

    @property
    def constituents(self) -> tuple[sympy.Expr, ...]:
        """SymPy polynomials in `t`. Entry r gives the values at all t = r modulo the `period`.

        >>> Polyhedron("0 <= 2x <= 1").ehrhart_quasipolynomial.constituents
        (t/2 + 1, t/2 + 1/2)
        """
        return self._constituents

    @cached_property
    def _constituents(self) -> tuple[sympy.Expr, ...]:
        period, size = self.period, max((power for _, power in self._series.poles), default=1)
        reserve(600 * size * min(period, 10**100), "the constituents", "calling it with t needs none of them")
        values, found = self._series.terms(size * period), []
        for residue in range(period):
            check()
            found.append(in_t(_through(values[residue::period], residue, period)))
        return tuple(found)

    def __call__(self, t: SupportsIndex) -> int:
        """The value at an integer.

        By Ehrhart reciprocity, the value at -t is (-1)^dim times the number of interior lattice points of t
        times the polytope.
        """
        if (factor := as_integer(t)) is None:
            raise InputError(f"a quasi-polynomial takes an integer, not {excerpt(t)}")
        return self._series.term(factor)

    def __eq__(self, other: object) -> bool:
        """Whether they are the same function."""
        return self._series == other._series if isinstance(other, QuasiPolynomial) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._series)

    def _repr_latex_(self) -> str | None:
        from polyshell.methods.latex import latex

        return f"${latex(self)}$" if self.period <= _MOST_SHOWN else None

    def __repr__(self) -> str:
        if (period := self.period) > _MOST_SHOWN:
            degree = max(power for _, power in self._series.poles) - 1
            size = str(period) if period < 10**30 else f"about 10^{math.log10(period):.0f}"
            return f"<quasi-polynomial of degree {degree} and period {size}>"
        if period == 1:
            return str(self.constituents[0])
        return "\n".join(f"t = {r} mod {period}: {part}" for r, part in enumerate(self.constituents))
