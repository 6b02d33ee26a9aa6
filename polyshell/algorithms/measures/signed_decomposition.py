"""The volume of a polytope with few facets, as a signed sum over a triangulation of the dual cone's boundary.

This is Lawrence's formula for a polytope that need not be simple. A lexicographic perturbation makes it
simple, and reverse search lists the perturbed vertices, which are bases, without storing any. Take a linear
form that is constant on no edge. If its row in the fraction-free dictionary of a basis is (g0, g1, ..., gd),
and the determinant is D, then that basis adds

    g0**d / (D * (-g1) * ... * (-gd))

to the normalised volume. The terms have long, unrelated denominators, which cancel only in the whole sum. So
they are added modulo primes. The vertices that are met on the way give a multiple of the volume's denominator
and a bound on its size, and these prove that the primes suffice.
"""

import math
import random
from collections import Counter
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.pivoting.estimates import count_bases
from polyshell.algorithms.pivoting.lp import feasible_dictionary
from polyshell.algorithms.pivoting.pivots import is_least_basis
from polyshell.algorithms.pivoting.reversal import LEXICOGRAPHIC
from polyshell.algorithms.pivoting.search_tree import BASES, SearchTree, TreeTask, rooted_at, roots, step
from polyshell.algorithms.pivoting.tableau import Tableau, pivot
from polyshell.algorithms.pivoting.tasks import TaskResult
from polyshell.errors import Decline
from polyshell.exact.bits import ZERO, Bits
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, is_rational, nonzero_rows
from polyshell.exact.numbers import ratio
from polyshell.exact.word_rows import as_matrix
from polyshell.exact.words import multiply_add
from polyshell.runtime.compiled import inline, kernel
from polyshell.runtime.driver import DONE, OVERFLOW, sweep
from polyshell.runtime.parallel import explore
from polyshell.runtime.progress import report

# The form has coefficients below 2**36, and the sizes of a column's entries add up to less than 2**26. So the
# form's row stays below 2**62, and no prime divides an entry that is not zero.
_FORM_BITS, _COLUMN_LIMIT, _PRIME_BITS = 36, 1 << 26, 62
_FIRST_PRIMES, _MOST_PRIMES = 4, 1024
_BASES_A_PATH, _MOST_PATHS = 1 << 10, 1 << 12
_TOO_LONG = "signed_decomposition needs short rational numbers, and the minors or the volume here are long"


class _Job(NamedTuple):
    """The `form` has a coefficient for each slack. `reciprocals` are -1 / prime modulo 2**64."""

    tree: SearchTree
    form: Indices
    primes: Bits
    reciprocals: Bits


class _Sum(NamedTuple):
    """The terms of some `cobases`, as the fraction `above` / `below` modulo each prime, times 2**64.

    `denominators` has that of each vertex at one of its bases, and else 0. `reach[0]` bounds the sum of the
    slacks that are cobasic at the root.
    """

    cobases: Indices
    above: Bits
    below: Bits
    denominators: Indices
    reach: Indices


@inline
def _times(a: np.uint64, b: np.uint64, prime: np.uint64, reciprocal: np.uint64) -> np.uint64:
    """Montgomery's product, a * b / 2**64 modulo the prime."""
    low, high = multiply_add(a, b, ZERO, ZERO)
    factor, _ = multiply_add(low, reciprocal, ZERO, ZERO)
    _, carry = multiply_add(factor, prime, low, ZERO)
    total = high + carry
    return total - (prime if total >= prime else ZERO)


@inline
def _denominator(table: Matrix, rows: int) -> int:
    """The common denominator of the slacks at the present vertex."""
    common = table[0, rows]
    for i in range(rows):
        rest = table[0, i]
        while rest and common > 1:
            common, rest = rest, common % rest
    return int(table[0, rows] // common)


@kernel
def _add_terms(
    tableau: Tableau, form: Indices, primes: Bits, reciprocals: Bits, total: _Sum, start: int, stop: int
) -> int:
    """Pivot from each basis to the next, and add its term. A form that is not generic makes `below` zero."""
    table, cobasis, rows = tableau.table, tableau.cobasis, tableau.rows
    cobases, above, below, denominators, reach = total
    dim = len(cobasis) - 1
    wanted, held = np.full(rows + 1, -1), np.full(rows + 1, -1)
    basic = np.empty(rows - dim, np.uint32)
    power, product = np.empty(len(primes), np.uint64), np.empty(len(primes), np.uint64)
    for b in range(start, stop):
        for j in range(dim + 1):
            wanted[cobases[b, j]], held[cobasis[j]] = b, b
        for row in cobases[b]:
            if held[row] != b:
                column = 1
                while table[column, row] == 0 or wanted[cobasis[column]] == b:
                    column += 1
                if not pivot(tableau, row, column):
                    return OVERFLOW
        filled = 0
        for row in range(rows):
            if wanted[row] != b:
                basic[filled] = row
                filled += 1
        determinant, value, is_negative = table[0, rows], ZERO, False
        for k in range(len(primes)):
            product[k] = determinant
        for j in range(dim + 1):
            # Of the cobasic rows, only the column's own is not zero in it.
            size, entry, line = determinant, 0, table[j]
            for i in basic:
                size += abs(line[i])
            if size >= _COLUMN_LIMIT:
                return OVERFLOW
            for i in basic:
                entry += form[i] * line[i]
            if j == 0:
                value = np.uint64(entry)
                continue
            entry += form[cobasis[j]] * determinant
            is_negative ^= entry > 0
            for k in range(len(primes)):
                product[k] = _times(product[k], np.uint64(abs(entry)), primes[k], reciprocals[k])
        place = 0
        while dim >> place > 1:
            place += 1
        for k in range(len(primes)):
            power[k] = value
        for shift in range(place - 1, -1, -1):
            for k in range(len(primes)):
                power[k] = _times(power[k], power[k], primes[k], reciprocals[k])
                if dim >> shift & 1:
                    power[k] = _times(power[k], value, primes[k], reciprocals[k])
        for k in range(len(primes)):
            prime, reciprocal = primes[k], reciprocals[k]
            new = _times(power[k], below[k], prime, reciprocal)
            both = _times(above[k], product[k], prime, reciprocal) + (prime - new if is_negative else new)
            above[k] = both - (prime if both >= prime else ZERO)
            below[k] = _times(below[k], product[k], prime, reciprocal)
        if is_least_basis(table, cobasis, rows):
            denominators[b] = _denominator(table, rows)
            reach[0] = max(reach[0], -(table[0, rows + 1] // determinant))
    return DONE


def _step(job: _Job, task: TreeTask) -> tuple[tuple[TaskResult, _Sum | None], list[TreeTask]]:
    """Search for a while, and add up the terms of the bases found. The sum is None if they are too long."""
    tree, form, primes, reciprocals = job
    found, rest = step(tree, task)
    cobases = np.ascontiguousarray(as_matrix(found.rows), np.int64)
    total = _Sum(
        cobases,
        np.zeros_like(primes),
        np.ones_like(primes),
        np.zeros(len(cobases), np.int64),
        np.zeros(1, np.int64),
    )
    state = Tableau(tree.table.copy(), tree.cobasis.copy(), tree.rows), form, primes, reciprocals, total
    cost = 3 * tree.table.size + 4 * len(tree.table) * len(primes)
    fits = OVERFLOW not in sweep(_add_terms, len(cobases), *state, cost=cost, quiet=True)
    total = total._replace(
        cobases=cobases[:0].copy(), denominators=total.denominators[total.denominators > 0]
    )
    return (found._replace(rows=total.cobases), total if fits else None), rest


def _primes(number: int) -> list[int]:
    from polyshell.exact.flint_types import fmpz

    return list(islice((n for n in count((1 << _PRIME_BITS) + 1, 2) if fmpz(n).is_prime()), number))


class _Bounds:
    """What the vertices so far say of the normalised volume, with the root's cobasic slacks as coordinates.

    The denominator of a simplex's volume divides the product of those of its d + 1 vertices. So for each
    prime the d + 1 highest powers count, and the k-th of the `factors` collects the k-th highest of each. The
    polytope lies in the standard simplex, stretched by `reach`.
    """

    def __init__(self, dim: int) -> None:
        self.factors, self.reach, self.dim = [1] * (dim + 1), 0, dim
        self.denominator = 1

    def add(self, total: _Sum) -> None:
        self.reach = max(self.reach, int(total.reach[0]))
        factors = self.factors
        for denominator, times in Counter(total.denominators.tolist()).items():
            while times and factors[-1] % denominator:
                rest, times = denominator, times - 1
                for k, factor in enumerate(factors):
                    common = math.gcd(factor, rest)
                    if common != rest:
                        factors[k] *= rest // common
                        self.denominator *= rest // common
                    rest = common

    @property
    def primes_needed(self) -> int:
        return (self.denominator * self.reach**self.dim).bit_length() // _PRIME_BITS + 1


class _Progress:
    """Reports the bases done, and an estimate of all, from more paths as the search pays for them.

    The estimate has no margin, unlike that of a conversion: the other ways to a volume are seldom quicker.
    """

    def __init__(self, tree: SearchTree) -> None:
        self._tree, self._done, self._total, self._paths = tree, 0, 0.0, 32

    def add(self, bases: int) -> None:
        self._done += bases
        if self._paths <= min(self._done // _BASES_A_PATH, _MOST_PATHS):
            self._total = count_bases(self._tree.table, self._tree.cobasis, self._tree.rows, self._paths)[0]
            self._paths *= 8
        report(self._done, int(min(self._total, 1e18)) if self._total > self._done else None)


def _tree(rows: Matrix) -> SearchTree:
    """The tree of the bases. Its table keeps only the slacks, the determinant and the objective."""
    if not is_rational(rows):
        raise Decline(_TOO_LONG)
    dictionary = feasible_dictionary(Description(rows[nonzero_rows(rows[:, 1:])], rows[:0]))
    assert dictionary is not None
    tree = rooted_at(dictionary, LEXICOGRAPHIC, BASES, may_shrink=False)
    if tree.table.dtype == object:
        raise Decline(_TOO_LONG)
    return tree._replace(table=np.ascontiguousarray(tree.table[:, [*range(tree.rows + 1), -1]]))


def _attempt(tree: SearchTree, n_primes: int, seed: int) -> tuple[Any, int]:
    """The volume, or None if the primes are too few or the form is not generic; and the primes needed."""
    primes, rng = _primes(n_primes), random.Random(seed)
    form = np.array([rng.getrandbits(_FORM_BITS) for _ in range(tree.rows)], np.int64)
    reciprocals = [pow(-prime, -1, 1 << 64) for prime in primes]
    job = _Job(tree, form, np.array(primes, np.uint64), np.array(reciprocals, np.uint64))
    moduli, bounds, progress = np.array(primes, object), _Bounds(len(tree.table) - 1), _Progress(tree)
    above, below = np.zeros(n_primes, object), np.ones(n_primes, object)
    for found, total in explore(_step, job, roots(tree)):
        if total is None:
            raise Decline(_TOO_LONG)
        bounds.add(total)
        if bounds.primes_needed > n_primes or not total.below.all():
            return None, bounds.primes_needed
        above = (above * total.below.astype(object) + below * total.above.astype(object)) % moduli
        below = below * total.below.astype(object) % moduli
        progress.add(found.visits)
    # The root's determinant changes the coordinates to slacks.
    scale = bounds.denominator * int(tree.table[0, tree.rows])
    whole, modulus = 0, 1
    for prime, top, bottom in zip(primes, above, below, strict=True):
        residue = top * scale * pow(bottom << 64, -1, prime)
        whole += modulus * ((residue - whole) * pow(modulus, -1, prime) % prime)
        modulus *= prime
    return ratio(whole, scale), n_primes


def by_signed_decomposition(rows: Matrix) -> Any:
    """The normalised volume of a full-dimensional polytope, from inequalities that may be redundant.

    >>> by_signed_decomposition(np.array([[1, a, b, c] for a in (1, -1) for b in (1, -1) for c in (2, -2)]))
    4
    """
    tree, n_primes, seed = _tree(rows), _FIRST_PRIMES, 0
    while True:
        volume, needed = _attempt(tree, n_primes, seed := seed + 1)
        if volume is not None:
            return volume
        if needed > _MOST_PRIMES:
            raise Decline(_TOO_LONG)
        # Most denominators show early, so it seldom has to begin again late.
        if needed > n_primes:
            n_primes = min(3 * needed, _MOST_PRIMES)
