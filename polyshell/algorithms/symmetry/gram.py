"""The coloured graph of Bremner, Dutour Sikirić and Schürmann.

With Q the sum of all v v^T, the edge between two vectors has the colour u^T Q^-1 v. A permutation keeps
the colours if and only if a linear map induces it. Since each map is checked exactly, it is enough to
know the colours modulo a prime, and a large graph computes only the rows that the search asks for.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from polyshell.algorithms.symmetry.configuration import Configuration
from polyshell.algorithms.symmetry.search import Codes, RefinementTree, automorphisms
from polyshell.exact.family import Indices
from polyshell.exact.flint_types import fmpz, nmod_mat, nmod_poly
from polyshell.exact.linear import inverse
from polyshell.exact.matrix import Matrix, is_rational, product
from polyshell.exact.numbers import ratio
from polyshell.runtime.progress import check

# Floats add up `_TERMS` products of two residues exactly.
_PRIME, _TERMS = 2_097_143, 2048
_MOST_STORED = 1024
_ENTRIES_A_ROUND = 1 << 18
_SPOT_CHECKS = 4


class CompleteGraph:
    """A configuration with `colours(nodes)` on the edges from some nodes to all, and `loops` on the nodes."""

    def __init__(self, vectors: Configuration, colours: Callable[[Indices], Indices], loops: Indices) -> None:
        self.vectors, self._colours, count = vectors, colours, len(loops)
        self.kinds = 2 * loops + vectors.is_free
        self._stored = self._hashes(np.arange(count)) if count <= _MOST_STORED else None
        self.most_splitters = count if count <= _MOST_STORED else max(8, _ENTRIES_A_ROUND // count)

    def _hashes(self, nodes: Indices) -> Codes:
        words = (self._colours(nodes).astype(np.uint32) + np.uint32(1)) * np.uint32(0x9E3779B1)
        words = (words ^ words >> np.uint32(15)) * np.uint32(0x85EBCA6B)
        return words ^ words >> np.uint32(13)

    def _edges(self, nodes: Indices) -> Codes:
        return self._hashes(nodes) if self._stored is None else self._stored[nodes]

    def edge_hashes(self, splitters: Indices, codes: Codes) -> Codes:
        return np.einsum("i,ij->j", codes, self._edges(splitters))

    def maps_onto(self, other: Any, image: Indices) -> bool:
        assert other is self
        moved = np.flatnonzero(image != np.arange(len(image)))
        some = moved[:: 1 + len(moved) // _SPOT_CHECKS]
        if (self._edges(some) != self._edges(image[some])[:, image]).any():
            return False
        return self.vectors.factors(image) is not None


def _product(left: Indices, right: Indices, prime: int) -> Indices:
    total = np.zeros((len(left), right.shape[1]), np.int64)
    for start in range(0, len(right), _TERMS):
        part = slice(start, start + _TERMS)
        total += (np.asarray(left[:, part], float) @ np.asarray(right[part], float)).astype(np.int64) % prime
    return total % prime if len(right) > _TERMS else total


def _residues(matrix: Matrix, prime: int) -> Indices:
    """The image under a homomorphism to the integers modulo the prime, or else a ZeroDivisionError."""
    if is_rational(matrix):
        return (matrix % prime).astype(np.int64)
    from polyshell.exact.fields.element import in_one_field

    def reduced(polynomial: Any) -> Any:
        if not polynomial.denom() % prime:
            raise ZeroDivisionError
        return nmod_poly(polynomial.numer(), prime) * pow(int(polynomial.denom()), -1, prime)

    entries = in_one_field(matrix.flat)
    roots = reduced(next(x for x in entries if type(x) is not int).field.modulus).roots()
    if not roots:
        raise ZeroDivisionError
    values = [x % prime if type(x) is int else int(reduced(x.polynomial)(roots[0][0])) for x in entries]
    return np.array(values, np.int64).reshape(matrix.shape)


def _modular_graph(vectors: Configuration, prime: int) -> CompleteGraph:
    both = _residues(np.hstack([vectors.scales, vectors.rows]), prime)
    if not both[:, 0].all():
        raise ZeroDivisionError
    scales, places = np.unique(both[:, 0], return_inverse=True)
    rows = both[:, 1:] * np.array([pow(x, -1, prime) for x in scales.tolist()])[places, None] % prime
    form = nmod_mat(_product(rows.T, rows, prime).tolist(), prime).inv()
    duals = _product(rows, np.array(list(map(int, form.entries()))).reshape(rows.shape[1], -1), prime)
    columns: Any = np.ascontiguousarray(rows.T, float)
    loops = (duals * rows).sum(axis=1) % prime
    return CompleteGraph(vectors, lambda nodes: _product(duals[nodes], columns, prime), loops)


def _exact_graph(vectors: Configuration) -> CompleteGraph:
    """The graph modulo `_PRIME`, extended to the colours that have no residue."""
    rows = vectors.vectors
    form = product(rows.T, rows)
    multiple = inverse(form)
    duals, unit = product(rows, multiple), product(multiple[:1], form).item(0)

    def colour(entry: Any) -> int:
        value = ratio(entry, unit)
        if not isinstance(value, int | Fraction):
            return hash(float(value)) % _PRIME
        is_integral = value.denominator % _PRIME
        return value.numerator * pow(value.denominator, -1, _PRIME) % _PRIME if is_integral else _PRIME

    def colours(nodes: Indices, others: Any = slice(None)) -> Indices:
        found = []
        for node in nodes.tolist():
            check()
            found.append(list(map(colour, product(duals[node : node + 1], rows[others].T)[0].tolist())))
        return np.array(found, np.int64).reshape(len(nodes), len(rows[others]))

    loops = [colours(np.array([node]), [node]).item() for node in range(len(rows))]
    return CompleteGraph(vectors, colours, np.array(loops))


def _primes() -> Iterator[int]:
    return (number for number in range(_PRIME, 2, -2) if fmpz(number).is_prime())


def linear_symmetries(vectors: Configuration) -> RefinementTree:
    """The permutations that linear maps induce on vectors of which none is free."""
    for prime in _primes():
        try:
            graph = _modular_graph(vectors, prime)
        except ZeroDivisionError:
            continue
        return automorphisms(graph)
    return automorphisms(_exact_graph(vectors))


def canonical_order(vectors: Configuration, tree: RefinementTree | None = None) -> Indices:
    """An order of the vectors in which linearly equivalent configurations have the same `form`.

    With the `tree` of `linear_symmetries` it is quicker, but may tell a few equivalent ones apart.
    """
    if tree is None:
        try:
            is_modular = is_rational(vectors.rows) and is_rational(vectors.scales)
            graph = _modular_graph(vectors, _PRIME) if is_modular else _exact_graph(vectors)
        except ZeroDivisionError:
            graph = _exact_graph(vectors)
        tree = automorphisms(graph)
    return tree.canonical_order(lambda order: vectors.form(order).tolist())
