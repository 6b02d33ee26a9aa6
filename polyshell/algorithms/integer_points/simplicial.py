"""Many simplicial cones at once: their inverse matrices, and the cones that a new generator makes of them.

A vector is written by its *weights*: its coefficients in the generators of a cone, times the cone's
index. The *index* is the size of the determinant, so the weights of an integer vector are integers.

>>> cones, corners, is_open = inverted(np.array([[1, 0], [2, 7]]), np.array([[0, 1]]))
>>> cones.indices.tolist(), cones.bases.tolist()
([7], [[[7, 0], [-2, 1]]])
>>> cones.reduced().bases.tolist()
[[[-2, 1], [1, 3]]]
"""

from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.pivoting.tableau import SAFE, Tableau, pivot
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix, height, narrow, scaled
from polyshell.runtime.compiled import kernel
from polyshell.runtime.driver import DONE, OVERFLOW, complete, sweep
from polyshell.runtime.progress import check

# Floats guide the reduction of entries up to this size well. Cones of a larger index go to FLINT.
_GUIDED_HEIGHT = 1 << 44
_LONGEST = 2.0**52


class Cones(NamedTuple):
    """Row i of `bases[s]` has the weights in cone s of vector i of some basis of the integer lattice."""

    bases: Matrix
    indices: Matrix

    def take(self, chosen: Any) -> "Cones":
        return Cones(narrow(self.bases[chosen]), narrow(self.indices[chosen]))

    def reduced(self) -> "Cones":
        """The same cones with bases of short weights, by the algorithm of Lenstra, Lenstra and Lovász."""
        bases, (count, dim, _) = self.bases.copy(), self.bases.shape
        if bases.dtype != object and height(bases) < _GUIDED_HEIGHT:
            complete(sweep(_reduce, count, bases, cost=4 * dim**3, quiet=True))
            return self._replace(bases=narrow(bases))
        from polyshell.exact.flint_types import fmpz_mat

        entries: list[int] = []
        for basis in bases.tolist():
            check()
            entries += map(int, fmpz_mat(basis).lll().entries())
        return self._replace(bases=narrow(np.array(entries, object).reshape(bases.shape)))

    def split(self, weights: Matrix) -> tuple["Cones", Indices, Indices]:
        """Let the vector with `weights[s]` replace, in turn, each generator of cone s that it involves.

        Returns the new cones, and for each its parent and the place of the replaced generator.
        """
        parents, places = np.nonzero(weights)
        bases = exchanged(self.bases[parents], weights[parents], places, self.indices[parents])
        return Cones(bases, narrow(np.abs(weights[parents, places]))), parents, places


def exchanged(vectors: Matrix, entering: Matrix, places: Indices, indices: Matrix) -> Matrix:
    """The weights `vectors[s]`, once the vector with the weights `entering[s]` is generator `places[s]`."""
    each = np.arange(len(places))
    pivots = entering[each, places]
    leads = np.where(pivots[:, None] > 0, vectors[each, :, places], -vectors[each, :, places])
    result = scaled(vectors, np.abs(pivots)[:, None, None]) - scaled(leads[:, :, None], entering[:, None])
    result = result // indices[:, None, None]
    result = result.astype(object) if leads.dtype == object else result
    result[each, :, places] = leads
    return narrow(result)


class _Inversion(NamedTuple):
    """Row i of `tableau` has the weights of unit vector i, and the next row those of an inner point.

    Two more rows serve the entering and the leaving generator. `basis` names the present generators,
    with `len(generators)` for a unit vector. The last four arrays take the results.
    """

    generators: Matrix
    simplices: Indices
    limit: float
    tableau: Tableau
    basis: Indices
    corners: Indices
    bases: Matrix
    indices: Matrix
    is_open: np.ndarray


@kernel
def _invert(job: _Inversion, start: int, stop: int) -> int:
    generators, simplices, limit, tableau, basis, corners, bases, indices, is_open = job
    dim, index = len(basis), indices[start - 1] if start else 1
    wanted, held = np.full(len(generators) + 1, -1), np.full(len(generators) + 1, -1)
    table, cobasis = tableau.table, tableau.cobasis
    for s in range(start, stop):
        for j in range(dim):
            wanted[simplices[s, j]], held[basis[j]] = s, s
        for new in simplices[s]:
            if held[new] == s:
                continue
            place = -1
            for j in range(dim):
                weight = 0
                for i in range(dim):
                    weight += table[j, i] * generators[new, i]
                if abs(weight) >= limit:
                    return OVERFLOW
                table[j, dim + 1], table[j, dim + 2] = weight, 0
                if weight != 0 and place < 0 and wanted[basis[j]] != s:
                    place = j
            table[place, dim + 2], cobasis[place], basis[place] = index, dim + 2, new
            index = abs(table[place, dim + 1])
            if not pivot(tableau, dim + 1, place):
                return OVERFLOW
        indices[s] = index
        for j in range(dim):
            # A tie is broken by moving the inner point a little along each axis in turn.
            sign, axis = table[j, dim], 0
            while sign == 0:
                sign, axis = table[j, axis], axis + 1
            corners[s, j], is_open[s, j] = basis[j], sign < 0
            for i in range(dim):
                bases[s, i, j] = table[j, i]
    return DONE


def inverted(
    generators: Matrix, simplices: Indices, inner: Matrix | None = None
) -> tuple[Cones, Indices, np.ndarray]:
    """The cones on these rows of indices, with the unit vectors as bases. Each is pivoted from the last.

    Also returns the generators of each cone in the order of its weights, and for each generator whether
    the facet opposite hides the point `inner`. Without those facets, a triangulation's cones are
    disjoint.
    """
    count, dim = simplices.shape
    inner = np.zeros(dim, np.int64) if inner is None else inner
    kind: Any = np.int64 if max(height(generators) * dim, height(inner)) < SAFE else object
    while True:
        table = np.eye(dim, dim + 3, dtype=kind)
        table[:, dim] = inner
        job = _Inversion(
            np.ascontiguousarray(generators, kind),
            np.ascontiguousarray(simplices),
            np.inf if kind is object else float(SAFE),
            Tableau(table, np.empty(dim, np.int64), 0),
            np.full(dim, len(generators)),
            np.empty((count, dim), np.int64),
            np.empty((count, dim, dim), kind),
            np.empty(count, kind),
            np.empty((count, dim), np.bool_),
        )
        if OVERFLOW not in sweep(_invert, count, job, cost=4 * dim**2, quiet=True):
            return Cones(job.bases, job.indices), job.corners, job.is_open
        kind = object


@kernel
def _shorten(basis: Matrix, k: int, star: Floats, shares: Floats, squares: Floats) -> float:
    """Subtract from row k the nearest multiples of the rows before it. Returns the largest factor.

    `star` has the orthogonalised rows, and `shares` their coefficients. Row k of both is renewed.
    """
    dim, largest = len(basis), 0.0
    for i in range(dim):
        star[k, i] = basis[k, i]
    for j in range(k):
        share = 0.0
        for i in range(dim):
            share += star[k, i] * star[j, i]
        shares[k, j] = share = share / squares[j]
        for i in range(dim):
            star[k, i] -= share * star[j, i]
    square = 1e-30
    for i in range(dim):
        square += star[k, i] * star[k, i]
    squares[k], shares[k, k] = square, 1.0
    for j in range(k - 1, -1, -1):
        if abs(shares[k, j]) > 0.51:
            factor = np.rint(shares[k, j])
            for i in range(dim):
                if not abs(factor * basis[j, i]) + abs(basis[k, i]) < _LONGEST:
                    return np.inf
            for i in range(dim):
                basis[k, i] -= int(factor) * basis[j, i]
            for i in range(j + 1):
                shares[k, i] -= factor * shares[j, i]
            largest = max(largest, abs(factor))
    return largest


@kernel
def _reduce(bases: Matrix, start: int, stop: int) -> None:
    """Floats choose the steps, which are exact. Should they lose their way, a basis is left less short."""
    dim = bases.shape[1]
    star, shares, squares = np.empty((dim, dim)), np.empty((dim, dim)), np.empty(dim)
    for s in range(start, stop):
        basis, k = bases[s], 0
        for _ in range(200 * dim * dim):
            largest = _shorten(basis, k, star, shares, squares)
            if largest == np.inf:
                break
            if largest > 1000:
                continue
            if k and squares[k] < (0.9 - shares[k, k - 1] ** 2) * squares[k - 1]:
                for i in range(dim):
                    basis[k, i], basis[k - 1, i] = basis[k - 1, i], basis[k, i]
                k -= 1
            elif (k := k + 1) == dim:
                break
