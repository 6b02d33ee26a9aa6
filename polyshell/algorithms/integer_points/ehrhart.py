"""The h*-vector and the Ehrhart polynomial of a lattice polytope, from counts in small dilations.

By reciprocity, the interior points of the dilations give the h*-vector from its far end, so
dilations by half the dimension suffice. Its sum is the normalised volume, which spares the largest.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import comb, factorial

from polyshell.algorithms.integer_points.project_and_lift import count
from polyshell.algorithms.integer_points.projection_chain import ProjectionChain


def _numerator(counts: Sequence[int], dim: int) -> list[int]:
    """The first coefficients of (1 - z)**(dim + 1) times the series of the counts."""
    return [
        sum((-1) ** i * comb(dim + 1, i) * counts[k - i] for i in range(k + 1)) for k in range(len(counts))
    ]


def _h_star_unscaled(chain: ProjectionChain, volume: int | None) -> list[int]:
    dim = len(chain.levels)
    if dim == 0:
        return [1]
    needed = dim if volume is None else dim - 1
    # Interiors hold far fewer points, so they take the larger share.
    closed = max(0, (needed - 1) // 2)
    start = _numerator([1, *(count(chain, k) for k in range(1, closed + 1))], dim)
    end = _numerator([count(chain, k, interior=True) for k in range(1, needed - closed + 1)], dim)
    middle = [] if volume is None else [volume - sum(start) - sum(end)]
    return start + middle + end[::-1]


def evaluate(h_star: Sequence[int], dim: int, dilation: int) -> int:
    return sum(h * comb(dilation + dim - i, dim) for i, h in enumerate(h_star))


def h_star(chain: ProjectionChain, volume: int) -> tuple[int, ...]:
    """The h*-vector without its final zeros, given the normalised volume."""
    dim = len(chain.levels)
    unscaled = _h_star_unscaled(chain, volume // chain.factor**dim)
    vector = _numerator([evaluate(unscaled, dim, k * chain.factor) for k in range(dim + 1)], dim)
    while not vector[-1]:
        vector.pop()
    return tuple(vector)


def n_points(chain: ProjectionChain) -> int:
    """The number of lattice points. A large multiple of a lattice polytope is not searched."""
    dim = len(chain.levels)
    if chain.factor > dim:
        return evaluate(_h_star_unscaled(chain, None), dim, chain.factor)
    return count(chain, chain.factor)


def coefficients(h_star: Sequence[int], dim: int) -> list[Fraction]:
    """The coefficients of the Ehrhart polynomial, from the constant one up."""
    totals = [0] * (dim + 1)
    for i, h in enumerate(h_star):
        term = [h]
        for root in range(1 - i, dim + 1 - i):
            term = [root * a + b for a, b in zip([*term, 0], [0, *term], strict=True)]
        totals = [a + b for a, b in zip(totals, term, strict=True)]
    return [Fraction(total, factorial(dim)) for total in totals]
