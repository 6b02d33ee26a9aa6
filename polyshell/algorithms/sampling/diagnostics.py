"""How well Markov chains have mixed. Each function takes draws indexed by chain, step and quantity."""

import numpy as np

from polyshell.exact.filters import Floats
from polyshell.runtime.progress import check


def _halves(draws: Floats) -> Floats:
    """Each chain as two, scaled so that no square overflows, and without the constant quantities."""
    half = draws.shape[1] // 2
    draws = draws[:, : 2 * half].reshape(2 * len(draws), half, -1)
    draws = draws - draws.mean(axis=(0, 1))
    sizes = np.ptp(draws, axis=(0, 1))
    return np.ascontiguousarray(draws[:, :, sizes > 0]) / sizes[sizes > 0]


def _covariance(centred: Floats, lag: int) -> Floats:
    chains, steps, _ = centred.shape
    return np.einsum("csq,csq->q", centred[:, : steps - lag], centred[:, lag:]) / (chains * (steps - lag))


def greatest_correlation(draws: Floats) -> float:
    """The greatest correlation of a quantity with its value one step later."""
    centred = _halves(draws)
    return float((_covariance(centred, 1) / _covariance(centred, 0)).max(initial=0))


def effective_share(draws: Floats) -> float:
    """The least effective sample size of a quantity over the number of draws, by Geyer's monotone sequence.

    The chains are centred together, so a chain that stays apart from the others counts as correlated.
    """
    centred = _halves(draws)
    variance = _covariance(centred, 0)
    total, pair = np.zeros_like(variance), np.full_like(variance, np.inf)
    for lag in range(0, centred.shape[1] - 1, 2):
        check()
        pair = np.clip((_covariance(centred, lag) + _covariance(centred, lag + 1)) / variance, 0, pair)
        total += pair
        if not pair.any():
            break
    return float(1 / (2 * total - 1).max(initial=1))


def r_hat(draws: Floats) -> float:
    """The greatest split R-hat of Gelman and Rubin: the spread of all draws over that within a chain."""
    centred = _halves(draws)
    within, between = centred.var(axis=1, ddof=1).mean(axis=0), centred.mean(axis=1).var(axis=0, ddof=1)
    return float(np.sqrt(1 - 1 / centred.shape[1] + between / within).max(initial=1))
