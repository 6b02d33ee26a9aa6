"""Time small instances of each kind that the exact eliminations and the long integers serve.

    python scripts/benchmarks/exact_kernels.py

It measures whichever polyshell Python imports, so PYTHONPATH can point it at another checkout. The first
figure of each row includes loading machine code, and the second is the best of three later runs.
"""

import os
import random
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np


def jobs() -> dict[str, Callable[[], Any]]:
    from polyshell import Polyhedron, polytopes
    from polyshell.exact import linear, matrix

    rng, chance = np.random.default_rng(0), random.Random(0)
    few, normals, cloud = rng.normal(size=(12, 3)), rng.normal(size=(40, 6)), rng.normal(size=(150, 5))
    curve = [[t**k for k in range(1, 7)] for t in range(1000, 1016)]
    stretched = [[x * 3**50 + 1 for x in point] for point in polytopes.hypersimplex(8, 3).vertices]
    tiny, long = rng.integers(-9, 10, (200, 5, 5)), rng.integers(-(2**60), 2**60, (100, 6, 6)).astype(object)
    huge = matrix.from_entries([[chance.getrandbits(500) for _ in range(7)] for _ in range(13)], 7)
    short_rows, long_rows = rng.integers(0, 2, (200_000, 24)), rng.integers(0, 9, (50_000, 4)).astype(object)

    def facets(points: Any, algorithm: str) -> Callable[[], Any]:
        return lambda: Polyhedron(vertices=points).compute("facets", algorithm)

    return {
        "12 float points, double description": facets(few, "double_description"),
        "12 float points, reverse search": facets(few, "reverse_search"),
        "40 float inequalities": lambda: Polyhedron(A=normals, b=np.ones(40)).vertices,
        "150 float points, incremental": facets(cloud, "incremental"),
        "150 float points, volume": lambda: Polyhedron(vertices=cloud).volume,
        "long degenerate points": facets(stretched, "double_description"),
        "cyclic polytope, reverse search": facets(curve, "reverse_search"),
        "volume with 500 bits": lambda: Polyhedron(vertices=huge.tolist()).volume,
        "200 inverses, 5 by 5": lambda: list(map(linear.inverse, tiny)),
        "200 determinants, 5 by 5": lambda: list(map(linear.determinant, tiny)),
        "200 ranks, 5 by 5": lambda: list(map(linear.rank, tiny)),
        "100 kernels of long rows": lambda: [linear.null_space(rows[1:]) for rows in long],
        "sorting short rows": lambda: matrix.lexicographic_order(short_rows),
        "sorting long rows": lambda: matrix.lexicographic_order(long_rows << 70),
    }


def milliseconds(job: Callable[[], Any]) -> float:
    started = time.process_time()
    job()
    return 1000 * (time.process_time() - started)


def main() -> int:
    os.environ["POLYSHELL_CACHE"] = "off"
    print("| Job | First (ms of processor time) | Later |\n|---|---:|---:|")
    for name, job in jobs().items():
        first, *later = (milliseconds(job) for _ in range(4))
        print(f"| {name} | {first:.1f} | {min(later):.1f} |", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
