"""Compare the CPU seconds of Delaunay subdivisions and Voronoi diagrams with SciPy's, as a table.

python scripts/benchmarks/voronoi.py [--points N] [--dims D...] [--kinds KIND...]
"""

import argparse
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.spatial import Delaunay, Voronoi

from polyshell import delaunay, set_jobs, voronoi_diagram

KINDS: dict[str, Callable[[np.random.Generator, tuple[int, int]], Any]] = {
    "floats": lambda random, shape: random.random(shape),
    "integers": lambda random, shape: random.integers(0, 10**6, shape),
}


def timed(action: Callable[[Any], Any], points: Any) -> tuple[float, Any]:
    start = time.process_time()
    result = action(points)
    return time.process_time() - start, result


def compare(kind: str, points: Any) -> None:
    """Print a row for each task. The counts differ if points lie on a sphere, or nearly so."""
    tasks = {
        "Delaunay cells": (lambda p: len(delaunay(p).cells), lambda p: len(Delaunay(p).simplices)),
        "Voronoi vertices": (lambda p: len(voronoi_diagram(p).vertices), lambda p: len(Voronoi(p).vertices)),
    }
    for task, (ours, theirs) in tasks.items():
        ours(points[:3000])  # This loads the machine code.
        (own, count), (other, expected) = timed(ours, points), timed(theirs, points)
        figures = f"{own:.2f} | {other:.2f} | {own / other:.1f} | {count:,} | {expected:,}"
        print(f"| {len(points):,} {kind} in R^{points.shape[1]} | {task} | {figures} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=100_000)
    parser.add_argument("--dims", type=int, nargs="+", default=[2, 3])
    parser.add_argument("--kinds", choices=KINDS, nargs="+", default=list(KINDS))
    options = parser.parse_args()
    set_jobs(1)
    print("| Input | Task | polyshell | SciPy | Ratio | Our count | SciPy's count |\n" + "|---" * 7 + "|")
    for dim in options.dims:
        for kind in options.kinds:
            compare(kind, KINDS[kind](np.random.default_rng(0), (options.points, dim)))


if __name__ == "__main__":
    main()
