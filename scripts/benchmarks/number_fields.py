"""Hulls and volumes over number fields beside Normaliz: `python scripts/benchmarks/number_fields.py`."""

import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import sympy

from polyshell import Polyhedron, load


def seconds(job: Callable[[], object]) -> str:
    """The best of three runs."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return f"{min(times):.3f} s"


def hull_and_volume(folder: Path) -> None:
    draw, path = random.Random(1), folder / "points.in"
    rows = [[f"({draw.randint(-9, 9)}*a{draw.randint(-9, 9):+})" for _ in range(6)] for _ in range(40)]
    head = "amb_space 6\nnumber_field min_poly (a^2 - 5) embedding [2 +/- 1]\nvertices 40\n"
    path.write_text(head + "".join(" ".join(row) + " 1\n" for row in rows) + "Volume\n")

    def ours() -> object:
        P = load(path)
        return P.facets, P.volume

    def command(*words: str) -> str:
        return seconds(lambda: subprocess.run(words, check=True, capture_output=True))

    print("40 points in R^6 over Q(sqrt 5)")
    print("  facets and volume, in a session:", seconds(ours))
    print(
        "  as a command:",
        command(sys.executable, "-m", "polyshell", "query", "-p", "n_facets,volume", str(path)),
    )
    if shutil.which("normaliz"):
        print("  Normaliz:", command("normaliz", "-x=2", str(path)))


def round_trip() -> None:
    draw, root = random.Random(1), 2 ** sympy.Rational(1, 8)
    points = [[draw.randint(-9, 9) + draw.randint(-9, 9) * root for _ in range(3)] for _ in range(20)]
    facets = list(Polyhedron(vertices=points).facets)
    print("20 points in R^3 over Q(2^(1/8))")
    print("  the longest facet:", max(len(str(row)) for row in facets), "characters")
    print("  the hull:", seconds(lambda: Polyhedron(vertices=points).facets))
    print("  reading the facets back:", seconds(lambda: Polyhedron(inequalities=facets)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        hull_and_volume(Path(name))
    round_trip()
