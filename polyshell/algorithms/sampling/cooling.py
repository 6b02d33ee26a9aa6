"""The volume of a body by Gaussian cooling (Cousins and Vempala), with the billiard walk as its sampler.

Let Z(p) be the integral of exp(-p |y|^2 / 2) over the body, so that Z(0) is the volume. For a large p, a good
share of the Gaussian lies inside, and counting tells Z(p). Chains at the precisions in between give the ratio
of each Z to the next. The chains are independent, so their scatter gives the interval.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from polyshell.algorithms.sampling.billiard import Body, count_inside, new_ball
from polyshell.algorithms.sampling.chains import (
    CHAINS,
    DURATION,
    Motion,
    Walker,
    chain,
    forgetting_steps,
    run,
)
from polyshell.exact.filters import Floats
from polyshell.runtime.driver import sweep
from polyshell.runtime.parallel import in_order
from polyshell.runtime.progress import report

_QUANTILE = 2.95
"""Student's t for 99% and `CHAINS` - 1 degrees of freedom, which is the fewest that the variance can have."""
_PILOT_STEPS, _FIRST_STEPS, _MOST_STEPS = 30, 100, 2000
_INSIDE_SHARE, _ACCEPTED_SHARE = 0.2, 0.7
_GAUSSIANS_PER_STEP = 2


def _energies(points: Floats) -> Floats:
    return np.einsum("...k,...k->...", points, points) / 2


def _inside_share(body: Body, precision: float, random: Generator, count: int) -> float:
    points = random.standard_normal((count, len(body.anchor))) / math.sqrt(precision)
    cost = body.columns.size * (len(body.anchor) if len(body.costs) else 1)
    return sum(sweep(count_inside, count, body, new_ball(body), points, cost=cost, quiet=True)) / count


def _schedule(walker: Walker, randoms: Sequence[Generator]) -> tuple[list[Motion], list[Floats], list[float]]:
    """For precisions that rise from 0: how to move, where the chains stand, and the typical energy."""
    body, dim = walker.body, len(walker.axes)
    motion, draws = Motion(), run(body, Motion(), walker.starts, randoms, 1, forgetting_steps(walker))
    motions, starts, levels = [], [], []
    while True:
        draws = run(body, motion, draws[:, -1], randoms, _PILOT_STEPS)
        energies = _energies(draws[:, _PILOT_STEPS // 3 :])
        if (
            motion.precision
            and (np.diff(energies) != 0).mean() < _ACCEPTED_SHARE
            and motion.flights < 10 * dim
        ):
            motion = motion._replace(flights=motion.flights * 3 // 2)
            continue
        motions.append(motion)
        starts.append(draws[:, -1].copy())
        levels.append(float(energies.mean()))
        if motion.precision and _inside_share(body, motion.precision, randoms[0], 200) >= _INSIDE_SHARE:
            return motions, starts, levels
        # Neighbouring densities overlap well if the logarithm of their ratio has a deviation of about 1.
        precision = motion.precision + 1 / float(energies.std())
        motion = Motion(0.8 * DURATION * math.sqrt(2 * levels[-1] / dim), precision, max(motion.flights, 3))


def log_volume(walker: Walker, error: float, random: Generator) -> float:
    """The logarithm of the volume, to within `log(1 + error)` with a confidence of 99%."""
    body, dim, randoms = walker.body, len(walker.axes), random.spawn(CHAINS)
    motions, starts, levels = _schedule(walker, randoms)
    precisions = np.array([motion.precision for motion in motions])
    # Two neighbours meet halfway: Z(p) / Z(q) is a mean under q over a mean under p.
    halves = np.diff(precisions) / 2
    down, up = np.append(0, halves), np.append(halves, 0)
    known = dim / 2 * math.log(2 * math.pi / precisions[-1]) + float(((down + up) * levels).sum())

    def sums(index: int, count: int) -> Floats:
        """For each phase, one chain's sums of the weights towards the lower and the higher precision."""
        found = np.zeros((len(motions) + 1, 2))
        for phase, motion in enumerate(motions):
            points = chain(body, motion, starts[phase][index], randoms[index], count)
            starts[phase][index], energies = points[-1], _energies(points) - levels[phase]
            found[phase] = np.exp(down[phase] * energies).sum(), np.exp(-up[phase] * energies).sum()
        share = _inside_share(body, precisions[-1], randoms[index], _GAUSSIANS_PER_STEP * count)
        found[-1] = share * count, count
        return found

    totals, done, wanted = np.zeros((CHAINS, len(motions) + 1, 2)), 0, _FIRST_STEPS
    while True:
        while done < wanted:
            count = min(wanted - done, _MOST_STEPS)
            for index, found in enumerate(in_order(lambda i, count=count: sums(i, count), range(CHAINS))):  # type: ignore[misc]
                totals[index] += found
                report(done * CHAINS + (index + 1) * count, wanted * CHAINS)
            done += count
        means = totals.mean(axis=0)
        relative = totals / means
        variance = (relative[:, :, 0] - relative[:, :, 1]).var(axis=0, ddof=1).sum() / CHAINS
        shortfall = variance * (_QUANTILE / math.log1p(error)) ** 2
        if shortfall <= 1:
            return walker.log_unit + known + float(np.log(means[:, 0] / means[:, 1]).sum())
        wanted = math.ceil(1.1 * shortfall * done)
