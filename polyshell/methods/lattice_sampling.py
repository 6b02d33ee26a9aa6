"""Independent lattice points, each exactly as likely as any other.

The draws are shared out between two halves of the polytope by the exact counts of both, until a part has so
few points that they can be listed, or fills so much of its box that rejection is quick. Each choice rests on
canonical values, so a seed gives the same points whatever was asked before.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from random import Random
from typing import Any

import numpy as np
from numpy.random import Generator

from polyshell.errors import UndefinedError
from polyshell.exact.linear import pivot_columns
from polyshell.exact.matrix import Matrix, from_entries, is_rational, narrow, product, stack, zeros
from polyshell.methods.sampling import generator
from polyshell.objects.arguments import natural
from polyshell.objects.polyhedron import Polyhedron, from_constraints
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import activity, check, report

# A count takes about as long as listing so many points, or as trying so many.
_LISTED, _LISTED_PER_DRAW, _MOST_LISTED = 5000, 200, 2_000_000
_TRIED, _TRIED_PER_DRAW, _TRIED_AT_ONCE = 100_000, 5000, 1 << 14

Ranges = dict[int, tuple[int, int]]
"""For each homogeneous coordinate that the equations leave free, its least integer and how many there are."""


def _ranges(P: Polyhedron) -> Ranges:
    equations = P.equations._matrix
    solved = pivot_columns(equations).tolist() if is_rational(equations) else []
    ends = zip(map(math.ceil, P.bounding_box.lower), map(math.floor, P.bounding_box.upper), strict=True)
    return {k: (int(low), int(high - low) + 1) for k, (low, high) in enumerate(ends, 1) if k not in solved}


def _in_box(ranges: Ranges, width: int, count: int, random: Generator) -> Matrix:
    is_short = all(abs(low) + size < 1 << 61 for low, size in ranges.values())
    points = np.zeros((count, width), np.int64 if is_short else object)
    points[:, 0], draw = 1, Random(int(random.integers(1 << 62))).randrange
    for k, (low, size) in ranges.items():
        points[:, k] = (
            low + random.integers(size, size=count) if is_short else [low + draw(size) for _ in points]
        )
    return points


def _by_rejection(
    P: Polyhedron, ranges: Ranges, count: int, trials: int, random: Generator
) -> Iterator[Matrix]:
    equations, width = P.equations._matrix, P.ambient_dim + 1
    solved = [k for k in range(1, width) if k not in ranges]
    rows = P.facets._matrix if solved else stack(P.facets._matrix, equations, -equations)
    while count:
        check()
        points = _in_box(ranges, width, min(2 * trials * count, _TRIED_AT_ONCE), random)
        if solved:
            rest, units = (
                product(points, equations.T),
                equations[np.arange(len(solved)), pivot_columns(equations)],
            )
            is_whole = (rest % units == 0).all(axis=1)
            points = points[is_whole].astype(np.result_type(points, rest, units))
            points[:, pivot_columns(equations)] = -rest[is_whole] // units
        points = narrow(points)
        points = points[(product(points, rows.T) >= 0).all(axis=1)][:count]
        count -= len(points)
        yield points


def _shared_out(parts: Sequence[Polyhedron], counts: list[Any], draws: int, random: Generator) -> list[Any]:
    """The parts that get draws, each with its count and its number of draws."""
    ends, draw = list(accumulate(counts)), Random(int(random.integers(1 << 62))).randrange
    shares = [draws]
    if len(parts) > 1:
        shares = np.bincount(
            [bisect_right(ends, draw(ends[-1])) for _ in range(draws)], minlength=len(parts)
        ).tolist()
    return [task for task in zip(parts, counts, shares, strict=True) if task[2]]


def _drawn(tasks: list[Any], random: Generator) -> Iterator[Matrix]:
    while tasks:
        P, count, draws = tasks.pop()
        if count <= min(_LISTED + _LISTED_PER_DRAW * draws, _MOST_LISTED):
            yield P.lattice_points._matrix[random.integers(count, size=draws)]
            continue
        ranges = _ranges(P)
        trials = math.prod(size for _, size in ranges.values()) // count
        if trials <= _TRIED_PER_DRAW + _TRIED // draws:
            yield from _by_rejection(P, ranges, draws, trials, random)
            continue
        k = max(ranges, key=lambda k: ranges[k][1])
        middle, cuts = ranges[k][0] + ranges[k][1] // 2, [[0] * (P.ambient_dim + 1) for _ in range(2)]
        cuts[0][0], cuts[0][k], cuts[1][0], cuts[1][k] = middle - 1, -1, -middle, 1
        halves = [
            from_constraints(stack(P.facets._matrix, from_entries([cut], len(cut))), P.equations._matrix)
            for cut in cuts
        ]
        lower = halves[0].n_lattice_points
        tasks += _shared_out(halves, [lower, count - lower], draws, random)


def sample_lattice_points(S: Any, n: Any, seed: Any) -> Matrix:
    n, random, width = natural(n, "n"), generator(seed), S.ambient_dim + 1
    if S.n_lattice_points in (0, math.inf):
        cause = "infinitely many lattice points" if S.n_lattice_points else "no lattice point"
        raise UndefinedError(f"sample_lattice_points is not defined for a set with {cause}")
    reserve(48 * min(n, 10**100) * width, "the sample", "ask for fewer points at a time")
    parts = [S] if isinstance(S, Polyhedron) else [piece.lattice_part for piece in S._get("partition")]

    def work() -> Matrix:
        found, done = [zeros(0, width)], 0
        for points in _drawn(_shared_out(parts, [P.n_lattice_points for P in parts], n, random), random):
            found.append(points)
            report(done := done + len(points), n)
        return narrow(stack(*found)[random.permutation(n), 1:])

    return activity("sampling").run(work)
