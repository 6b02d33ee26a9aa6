"""Chains of the billiard walk: the warm-up, which brings the body near isotropic position, and thinning.

The number of chains is fixed and each has its own random numbers, so the cores only decide who runs which.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from polyshell.algorithms.sampling import diagnostics
from polyshell.algorithms.sampling.billiard import Body, Moves, new_ball, walk
from polyshell.algorithms.sampling.bodies import Placed, in_coordinates
from polyshell.algorithms.sampling.dense import cholesky, multiply
from polyshell.exact.filters import Floats
from polyshell.runtime.driver import complete, sweep
from polyshell.runtime.parallel import in_order
from polyshell.runtime.progress import report

CHAINS = 16
DURATION = 2.0
"""The mean time of a step, in standard deviations of the body. The speed along each axis is about 1."""

_BATCH_ENTRIES = 1 << 16
_MOST_WARM_UPS, _LEAST_WARM_UP, _MOST_DOUBLINGS = 12, 40, 6
_FORGOTTEN = 1e-4
"""The correlation with its starting point at which a chain begins to count."""
FEWEST_JUDGED = 8 * CHAINS
"""Fewer points say nothing about their own correlation."""


class Motion(NamedTuple):
    """The settings of a chain. `Moves` explains the last two."""

    duration: float = DURATION
    precision: float = 0.0
    flights: int = 1


class Walker(NamedTuple):
    """A polytope after the warm-up. It consists of the points `origin + y @ axes` for y in `body`."""

    body: Body
    origin: Floats
    axes: Floats
    log_unit: float
    starts: Floats
    """A nearly uniform y for each chain."""
    correlation: float
    """The greatest correlation of a coordinate from one step to the next."""


def chain(
    body: Body, motion: Motion, start: Floats, random: Generator, count: int, stride: int = 1
) -> Floats:
    """`count` points of one chain, `stride` steps apart."""
    dim, ball = len(start), new_ball(body)
    cost = body.columns.size * (4 * dim if len(body.costs) else 4 if len(body.gram) else dim)
    points, batch = np.empty((count, dim)), 1 + _BATCH_ENTRIES // (dim * stride)
    for done in range(0, count, batch):
        steps = min(batch, count - done) * stride
        moves = Moves(
            random.standard_normal((steps, dim)),
            motion.duration * random.uniform(0.7, 1.3, steps),
            random.standard_exponential(steps),
            motion.precision,
            motion.flights,
        )
        path = np.empty((steps + 1, dim))
        path[0] = start
        complete(sweep(walk, steps, body, ball, moves, path, cost=cost, quiet=True))
        points[done : done + batch], start = path[stride::stride], path[-1]
    return points


def run(
    body: Body, motion: Motion, starts: Floats, randoms: Sequence[Generator], count: int, stride: int = 1
) -> Floats:
    """The points of a chain from each start, indexed by chain, step and coordinate."""
    draws = np.empty((len(starts), count, starts.shape[1]))
    chains = in_order(lambda i: chain(body, motion, starts[i], randoms[i], count, stride), range(len(starts)))
    for index, points in enumerate(chains):
        draws[index] = points
        report((index + 1) * count, len(starts) * count)
    return draws


def _shape(draws: Floats) -> tuple[Floats, Floats, bool]:
    """The mean and the covariance, and whether they are close to 0 and to the identity.

    The two halves of the chains tell how much is noise, and the estimates are shrunk by that share.
    """
    dim = draws.shape[2]
    mean = draws.mean(axis=(0, 1))
    halves = (draws - mean).reshape(2, -1, dim)
    first, second = (multiply(half.T, half) / len(half) for half in halves)
    covariance = (first + second) / 2
    sphere = np.eye(dim) * covariance.trace() / dim
    noise, excess = np.square(first - second).sum() / 4, np.square(covariance - sphere).sum()
    shrunk = max(0.02, noise / excess) if excess > noise else 1.0
    mean_noise = np.square(halves[0].mean(axis=0)).sum()
    mean *= max(0.0, 1 - mean_noise / np.square(mean).sum())
    covariance += shrunk * (sphere - covariance)
    is_round = np.square(covariance / sphere[0, 0] - np.eye(dim)).sum() < max(0.5, 0.03 * dim)
    return mean, covariance, bool(is_round and 0.7 < sphere[0, 0] < 1.4)


def _coordinates(draws: Floats, axes: Floats) -> Floats:
    return multiply(draws.reshape(-1, len(axes)), axes).reshape(*draws.shape[:2], -1)


def warmed_up(polytope: Placed) -> Walker:
    """Walk, and make the covariance of the points the identity, until little changes. It needs no seed."""
    body, origin, axes, log_unit = polytope
    dim, randoms = len(axes), np.random.default_rng(0).spawn(CHAINS)
    starts, count = np.zeros((CHAINS, dim)), max(_LEAST_WARM_UP, dim // 2)
    for attempt in range(_MOST_WARM_UPS):
        draws = run(body, Motion(), starts, randoms, count + count // 4)[:, -count:]
        mean, covariance, is_round = _shape(draws)
        correlation = max(map(diagnostics.greatest_correlation, (draws, _coordinates(draws, axes))))
        factor, inverse = cholesky(covariance)
        body, starts = (
            in_coordinates(body, mean, factor.T, inverse.T),
            multiply(draws[:, -1] - mean, inverse.T),
        )
        origin, axes = origin + multiply(mean[None], axes)[0], multiply(factor.T, axes)
        log_unit += float(np.log(factor.diagonal()).sum())
        if is_round and (correlation < 0.8 or attempt > 2):
            break
        count += count // 4
    return Walker(body, origin, axes, log_unit, starts, min(max(correlation, 0.3), 0.99))


def forgetting_steps(walker: Walker) -> int:
    return math.ceil(math.log(_FORGOTTEN) / math.log(walker.correlation))


def sample(walker: Walker, n: int, random: Generator, effective: float) -> tuple[Floats, float, float]:
    """n points, chain after chain, with their effective share and R-hat, which are NaN for few points.

    The stride aims above the share `effective`, and is doubled for as long as the points fall short of it.
    """
    chains = min(CHAINS, n)
    randoms, count = random.spawn(chains), -(-n // chains)
    starts = run(walker.body, Motion(), walker.starts[:chains], randoms, 1, forgetting_steps(walker))[:, 0]
    aim = min(effective * 1.6, (1.5 + effective) / 2.52)
    steps = max(0.01, math.log((1 - aim) / (1 + aim)) / math.log(walker.correlation))
    stride, motion = math.ceil(steps), Motion(DURATION * math.sqrt(min(steps, 1)))
    # Even independent points show no more than about this share in the worst of many coordinates.
    visible = 1 / (1 + 8 * math.sqrt(math.log(2 * len(walker.origin)) / n))
    share = spread = math.nan
    for _ in range(_MOST_DOUBLINGS):
        draws = run(walker.body, motion, starts, randoms, count, stride)
        offsets = _coordinates(draws, walker.axes)
        if n < FEWEST_JUDGED:
            break
        share, spread = diagnostics.effective_share(offsets), diagnostics.r_hat(offsets)
        # The margin is for those who measure with another estimator.
        if share >= min(1.2 * effective, visible):
            break
        stride, starts = 2 * stride, draws[:, -1]
    return offsets.reshape(chains * count, -1)[:n] + walker.origin, share, spread
