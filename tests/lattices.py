"""Seeded polytopes, brute force and Normaliz, for the tests on integer points."""

import math
import random
import re
import shutil
import subprocess
from fractions import Fraction
from itertools import product

import pytest

from polyshell import Polyhedron


def scan(P):
    ranges = [range(math.ceil(min(c)), math.floor(max(c)) + 1) for c in zip(*P.vertices, strict=True)]
    facets, equations = list(P.facets), list(P.equations)

    def value(row, x):
        return row[0] + sum(a * b for a, b in zip(row[1:], x, strict=True))

    inside = (x for x in product(*ranges) if all(value(row, x) >= 0 for row in facets))
    return [x for x in inside if all(value(row, x) == 0 for row in equations)]


def random_polytope(seed, denominators=(1, 1, 2, 3), reach=None):
    rng = random.Random(seed)
    dim = rng.randint(1, 5)
    reach = reach or [0, 30, 20, 7, 4, 2][dim]
    entry = lambda: Fraction(rng.randint(-reach, reach), rng.choice(denominators))  # noqa: E731
    return Polyhedron(vertices=[[entry() for _ in range(dim)] for _ in range(rng.randint(1, dim + 5))])


def knapsack(weights, capacity, kind="inequalities"):
    units = [[0, *(int(i == j) for j in range(len(weights)))] for i in range(len(weights))]
    rows = {"inequalities": units, "equations": []}
    rows[kind].append([capacity, *(-w for w in weights)])
    return Polyhedron(**rows)


def ways_to_pay(weights, capacity):
    ways = [1] + [0] * capacity
    for weight in weights:
        for total in range(weight, capacity + 1):
            ways[total] += ways[total - weight]
    return ways


def flattened(P, seed, shift=1):
    """The polyhedron with one more coordinate, which is an affine function of the others."""
    rng, dim = random.Random(seed), P.ambient_dim
    scale = rng.choice([1, 2])
    rows = [[scale * int(i == j) for j in range(dim)] for i in range(dim)]
    image = P.affine_image([*rows, [rng.randint(-3, 3) for _ in range(dim)]], [0] * dim + [shift])
    return Polyhedron(vertices=list(image.vertices), rays=list(image.rays))


def normaliz(folder, dim, kind, rows, goal):
    """The output of Normaliz in exact arithmetic. The test is skipped where it is absent."""
    if not shutil.which("normaliz"):
        pytest.skip("Normaliz is not installed")
    lines = [f"amb_space {dim}", f"{kind} {len(rows)}", *(" ".join(map(str, row)) for row in rows)]
    (folder / "cone.in").write_text("\n".join([*lines, goal, "BigInt", ""]))
    subprocess.run(["normaliz", "-x=1", folder / "cone"], check=True, timeout=100, capture_output=True)
    return (folder / "cone.out").read_text()


def normaliz_rows(output, title):
    """The rows of the sections whose heading has this title."""
    blocks = re.findall(rf"^\d+ [^\n]*{title}[^\n]*:\n((?:[-\d ]+\n)*)", output, re.MULTILINE)
    return [tuple(map(int, line.split())) for block in blocks for line in block.splitlines()]
