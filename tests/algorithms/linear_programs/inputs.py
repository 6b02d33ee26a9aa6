"""Integer rows that are built to fool floats, and exact checks of a solution."""

import math
import random
from fractions import Fraction

import numpy as np
from hypothesis import strategies as st

from polyshell.exact.description import Description
from polyshell.exact.matrix import from_fractions, product, stack


def _small(chance, count, width):
    return [[chance.randint(-2, 2) + (k == 0) for k in range(width)] for _ in range(count)]


def _generic(chance, count, width):
    return [[Fraction(chance.gauss(k == 0, 1)) for k in range(width)] for _ in range(count)]


def _nearly_parallel(chance, count, width):
    few, scale = _small(chance, width + 1, width), 10 ** chance.choice([9, 12, 15, 17, 30])
    return [[x * scale + chance.randint(-2, 2) for x in chance.choice(few)] for _ in range(count)]


def _tied_at_the_last_bit(chance, count, width):
    """The rows pass through one point, but for the rounding of their constants."""
    point = [chance.gauss(0, 1) for _ in range(width - 1)]
    rows = [[chance.gauss(0, 1) for _ in point] for _ in range(count)]
    constants = [-math.fsum(a * x for a, x in zip(row, point, strict=True)) for row in rows]
    nudged = [math.nextafter(b, chance.choice([b, math.inf, math.inf])) for b in constants]
    return [list(map(Fraction, [b, *row])) for b, row in zip(nudged, rows, strict=True)]


def _scaled_columns(chance, count, width):
    scales = [Fraction(10) ** chance.randint(-300, 300) for _ in range(width)]
    return [[x * s for x, s in zip(row, scales, strict=True)] for row in _small(chance, count, width)]


def _scaled_entries(chance, count, width):
    powers = [Fraction(10) ** k for k in (-300, -20, 0, 0, 20, 300)]
    return [[x * chance.choice(powers) for x in row] for row in _small(chance, count, width)]


def _hilbert(chance, count, width):
    shift, signs = chance.choice([1, 1000]), [chance.choice([1, 1, -1]) for _ in range(count)]
    return [[Fraction(sign if k else 1, i + k + shift) for k in range(width)] for i, sign in enumerate(signs)]


KINDS = (
    _small,
    _generic,
    _nearly_parallel,
    _tied_at_the_last_bit,
    _scaled_columns,
    _scaled_entries,
    _hilbert,
)


@st.composite
def tricky_programs(draw, max_width=5):
    """Constraints and an objective, which is often parallel to one of them."""
    chance, kind = random.Random(draw(st.integers(0, 10**9))), draw(st.sampled_from(KINDS))
    width = chance.randint(2, max_width)
    rows = from_fractions(kind(chance, chance.randint(2, 3 * width), width), width)
    equations = chance.choice([0, 0, 0, 1, 2])
    objective = -rows[-1:] if chance.random() < 0.3 else rows[:1]
    return Description(rows[1 + equations :], rows[1 : 1 + equations]), objective


def check_solution(constraints, objective, found, truth):
    """Compare with the solution by exact pivots, and put the point and the ray into the constraints."""
    assert (found.status, found.value) == (truth.status, truth.value)
    for witness in (found.point, found.ray):
        if witness is not None:
            assert (product(constraints.rows, witness.T) >= 0).all()
            assert (product(constraints.linear, witness.T) == 0).all()
    if found.status == "optimal":
        assert product(objective, found.point.T).tolist() == [[found.value * found.point.tolist()[0][0]]]
    if found.status == "unbounded":
        assert found.point[0, 0] > 0 == found.ray[0, 0] < product(objective, found.ray.T)[0, 0]


def flux_model(seed, metabolites, reactions, decimals=0):
    """Sparse equations with zero constants, bounds on each variable, and an objective."""
    chance = np.random.default_rng(seed)
    equations = np.zeros((metabolites, reactions + 1), np.int64)
    for column in range(1, reactions + 1):
        sizes = chance.integers(10**decimals, 2 * 10**decimals + 1, 3)
        equations[chance.choice(metabolites, 3, replace=False), column] = sizes * chance.choice([-1, 1], 3)
    units = np.eye(reactions, dtype=np.int64)
    lower = np.column_stack([1000 * (chance.random(reactions) < 0.6), units])
    upper = np.column_stack([np.full(reactions, 1000), -units])
    return Description(stack(lower, upper), equations), 1 * (chance.random((1, reactions + 1)) < 0.2)
