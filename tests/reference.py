"""Independent truth: the small cases with Sage's answers, brute force, and the public sample files."""

import json
from fractions import Fraction
from itertools import combinations
from math import gcd, lcm
from pathlib import Path

import pytest
from hypothesis import strategies as st

DATA = Path(__file__).parent / "data"
ROOT = Path(__file__).parent.parent
PUBLIC = ROOT.parent / "shared" / "public"
needs_public = pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public sample files are absent")

CASES = [json.loads(line) for line in (DATA / "small.jsonl").read_text().splitlines()]


def agrees(value, expected):
    """Whether a property's value is the one that a reference file records, rows in any order."""
    if isinstance(expected, str):
        return value == (float(expected) if expected == "inf" else Fraction(expected))
    if isinstance(expected, list) and expected and isinstance(expected[0], list):
        return sorted(value) == sorted(tuple(map(Fraction, row)) for row in expected)
    if isinstance(expected, list):
        return list(value) == expected
    return value == expected and type(value) is type(expected)


def det(rows):
    if not rows:
        return 1
    return sum(
        (-1) ** j * x * det([r[:j] + r[j + 1 :] for r in rows[1:]]) for j, x in enumerate(rows[0]) if x
    )


def coprime(row):
    scale = lcm(*(Fraction(x).denominator for x in row))
    row = [int(x * scale) for x in row]
    return tuple(x // (gcd(*row) or 1) for x in row)


def brute_force_rays(rows):
    """The extreme rays of the pointed cone rows @ x >= 0, from every choice of width - 1 rows."""
    rows, rays = [list(row) for row in rows], set()
    width = len(rows[0])
    for chosen in combinations(rows, width - 1):
        normal = [(-1) ** j * det([r[:j] + r[j + 1 :] for r in chosen]) for j in range(width)]
        for ray in (normal, [-x for x in normal]):
            if any(ray) and all(sum(a * x for a, x in zip(row, ray, strict=True)) >= 0 for row in rows):
                rays.add(coprime(ray))
    return rays


@st.composite
def degenerate_rows(draw, max_width=5, max_rows=8):
    """Rows with so few distinct entries that coincidences are the rule."""
    width = draw(st.integers(2, max_width))
    row = st.lists(st.integers(-2, 2), min_size=width, max_size=width)
    return draw(st.lists(row, min_size=1, max_size=max_rows))
