"""The symmetries of vectors whose lengths are free, such as the rays of a cone.

The coloured graph needs lengths that every symmetry keeps. Forster's radial isotropic position has them:
it is the one scaling that gives equal loops to all vectors of an irreducible summand. It is irrational,
so floats find it, and colours count as different only if a proved bound on their error keeps them apart.
docs/guide/symmetry.md derives the bound. It trusts no result of LAPACK, only the rounding of sums
of products.
"""

from typing import Any

import numpy as np

from polyshell.algorithms.symmetry.configuration import Configuration
from polyshell.algorithms.symmetry.gram import CompleteGraph
from polyshell.algorithms.symmetry.groups import orbit_labels
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.rounding import rounded_rows
from polyshell.runtime.progress import check

MOST_VECTORS = 3000
_MOST_STEPS = 40
_MOST_CONDITION = 1e7
_MOST_ERROR = 1e-6
"""The proof needs this to be far below 1 / sqrt(MOST_VECTORS)."""
_ROUNDING = 2.0**-52
"""Twice the unit roundoff. The spare factor pays for underflow, and for rounding in the bounds themselves."""
_RANGE = 1e100
_MOST_MISSES = 64


class TooCloseError(Exception):
    """Ends a search among rays that floats cannot tell apart, which might try all their permutations."""


class _BalancedGraph(CompleteGraph):
    """It counts the *misses*: permutations that keep all the `classes`, and that no linear map induces."""

    def __init__(self, vectors: Configuration, classes: Indices) -> None:
        super().__init__(vectors, classes.__getitem__, np.diag(classes))
        self._classes, self._misses = classes, 0
        self._rays = Configuration(vectors.rows, np.zeros((len(classes), 1), np.int64))

    def maps_onto(self, other: Any, image: Indices) -> bool:
        if super().maps_onto(other, image):
            return True
        if all((row == self._classes[k, image]).all() for row, k in zip(self._classes, image, strict=True)):
            self._misses += self._rays.factors(image) is None
        if self._misses > _MOST_MISSES:
            raise TooCloseError
        return False


def _summands(vectors: Configuration) -> Indices:
    """For each vector, a label of its irreducible summand: the least basis row that is linked to it."""
    support = np.asarray(vectors.coordinates != 0)
    weights = support.astype(float)
    labels = np.arange(support.shape[1])
    for linked in weights.T @ weights > 0:
        cycle = np.arange(len(labels))
        cycle[linked] = np.roll(cycle[linked], 1)
        labels = orbit_labels(cycle[None], labels)
    return labels[support.argmax(axis=1)]


def _derivatives(colours: Floats, rank: int) -> tuple[Floats, Floats]:
    """The gradient and the Hessian of the function that `_balanced` minimises."""
    count, loops = len(colours), np.diag(colours)
    # Stretching all vectors alike changes nothing. The last term gives that direction a curvature.
    return loops - rank / count, np.diag(loops) - colours**2 + rank / count**2


def _projection(rows: Floats, whitening: Floats) -> tuple[Floats, float]:
    """The colours of rows that were rounded three times, and a bound on the Frobenius norm of their error.

    The bound holds if it is below `_MOST_ERROR`, as it is when `rows @ whitening` has orthonormal columns.
    """
    count, rank = rows.shape
    frame = rows @ whitening
    drift = (rank + 3) * _ROUNDING * np.linalg.norm(np.abs(rows) @ np.abs(whitening))
    defect = np.linalg.norm(frame.T @ frame - np.eye(rank))
    return frame @ frame.T, float(2 * defect + 5 * drift + (count + rank) * rank * _ROUNDING)


def _least_curvature(hessian: Floats) -> float:
    """A lower bound on x @ hessian @ x for unit vectors x: a shift that leaves nearly a matrix L @ L.T."""
    shift = 0.9 * np.linalg.eigvalsh(hessian)[0]
    shifted = hessian - shift * np.eye(len(hessian))
    try:
        factor = np.linalg.cholesky(shifted)
    except np.linalg.LinAlgError:
        return -np.inf
    rounding = _ROUNDING * (len(hessian) * np.sum(factor**2) + np.abs(np.diag(shifted)).max())
    return float(shift - (2 * np.linalg.norm(shifted - factor @ factor.T) + rounding))


def _certified(rows: Floats, whitening: Floats) -> tuple[Floats, float] | None:
    """The colours of the rows and a bound on how far each is from the balanced one, if that can be proved."""
    colours, noise = _projection(rows, whitening)
    if not noise < _MOST_ERROR:
        return None
    excess, hessian = _derivatives(colours, rows.shape[1])
    slope, curvature = 2 * (float(np.linalg.norm(excess)) + noise), _least_curvature(hessian) - 5 * noise
    return (colours, noise + slope / curvature) if slope < _MOST_ERROR * curvature else None


def _balanced(rows: Floats) -> tuple[Floats, float] | None:
    """The colours of an irreducible summand with a bound on their error, or None if no balance is proved.

    Newton's method minimises the convex function log det Q(t) - sum(t) * rank / count, where vector i is
    stretched by exp(t[i] / 2). It only proposes the lengths, so none of its tests needs to be right.
    """
    count, rank = rows.shape
    logs = np.zeros(count)
    for _ in range(_MOST_STEPS):
        check()
        stretched = rows * np.exp(logs / 2)[:, None]
        frame, lengths, axes = np.linalg.svd(stretched, full_matrices=False)
        if not lengths[0] < _MOST_CONDITION * lengths[-1]:
            return None
        excess, hessian = _derivatives(frame @ frame.T, rank)
        rounding = _ROUNDING * rank * count**0.5 * lengths[0] / lengths[-1]
        if np.linalg.norm(excess) <= rounding:
            return _certified(stretched, axes.T / lengths)
        step = np.linalg.solve(hessian + rounding * np.eye(count), excess)
        logs -= step / max(1.0, np.abs(step).max())
    return None


def balanced_graph(vectors: Configuration) -> CompleteGraph | None:
    """A graph that has all the symmetries of the vectors, or None if floats cannot vouch for one."""
    count = len(vectors.rows)
    if count > MOST_VECTORS:
        return None
    rows, summands = rounded_rows(vectors.coordinates, _RANGE), _summands(vectors)
    sizes = np.abs(rows).max(axis=1, keepdims=True)
    # Irrational rows can be so short that underflow takes their digits.
    if sizes.min() < 1 / _RANGE:
        return None
    # The colour 2 joins different summands.
    colours, error = np.full((count, count), 2.0), 0.0
    for label in np.unique(summands):
        members = np.flatnonzero(summands == label)
        part = rows[members][:, summands[vectors.basis] == label]
        if (found := _balanced(part / sizes[members])) is None:
            return None
        colours[np.ix_(members, members)], error = found[0], max(error, found[1])
    values = np.sort(colours, axis=None)
    classes = np.searchsorted(values[1:][np.diff(values) > 2 * error], colours, "right")
    return _BalancedGraph(vectors, classes)
