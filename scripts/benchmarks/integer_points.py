"""Time Hilbert bases, h*-vectors and integer hulls beside Normaliz, and counts beside LattE.

    python scripts/benchmarks/integer_points.py [PART ...] [--latte PATH] [--limit SECONDS]

Each time is that of a whole process, which starts from bare rows, may use all cores, and prints its
answer. polyshell runs once before, to compile what it needs, and its cache of results is off. Of LattE's
methods, the quickest counts. A time is printed only if the two answers are equal.
"""

import argparse
import json
import math
import random
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

from measures import Rows, cuts, orthant, random_cuts, random_points, semimagic
from timing import ROOT, Timing, checked, figure, heading, line, run, write_byte_code

GOALS = {"hilbert_basis": "HilbertBasis", "h_star_vector": "HilbertSeries", "integer_hull": "IntegerHull"}
PARTS = [*GOALS, "n_lattice_points"]
LATTE_METHODS = [[], ["--irrational-primal", "--exponential", "--maxdet=100"]]

WORKER = """
import json, sys
from polyshell import Polyhedron
part, kind, rows = json.load(sys.stdin)
answer = getattr(Polyhedron(**{kind: rows}), part)
answer = answer.vertices if part == "integer_hull" else answer
print(json.dumps(answer if isinstance(answer, int | tuple) else list(answer)))
"""


class Instance(NamedTuple):
    """`kind` is "rays", "vertices" or "ieqs"."""

    name: str
    kind: str
    rows: Rows


def cone(count: int, dim: int, reach: int) -> Instance:
    rng = random.Random(count * dim + reach)
    rays = [
        [rng.randint(1, reach), *(rng.randint(-reach, reach) for _ in range(dim - 1))] for _ in range(count)
    ]
    return Instance(f"{count} rays in dimension {dim}, entries up to {reach}", "rays", rays)


def cloud(count: int, dim: int, reach: int) -> Instance:
    name = f"{count} points in dimension {dim}, entries up to {reach}"
    return Instance(name, "vertices", random_points(count, dim, reach))


def cut_out(count: int, dim: int, constant: int) -> Instance:
    name = f"{count} inequalities in dimension {dim}, constant {constant:,}"
    return Instance(name, "ieqs", random_cuts(count, dim, constant))


def knapsack(weights: list[int], capacity: int) -> Instance:
    name = f"knapsack, {len(weights)} items up to {max(weights):,}, capacity {capacity:,}"
    return Instance(name, "ieqs", [*orthant(len(weights)), [capacity, *(-w for w in weights)]])


def instances(part: str) -> Iterator[Instance]:
    if part == "hilbert_basis":
        yield from (cone(8, 3, 20000), cone(10, 4, 100), cone(10, 5, 24), cone(12, 6, 8), cone(18, 8, 2))
    elif part == "h_star_vector":
        yield Instance("Birkhoff polytope, 5 by 5", "ieqs", semimagic(5, 1))
        yield Instance("28 of the cuts of K6", "vertices", cuts(6)[:28])
        yield from (cloud(20, 4, 40), cloud(20, 6, 7), cloud(18, 10, 2))
    elif part == "integer_hull":
        yield from (knapsack([101, 257, 331], 25000), knapsack([17, 23, 31, 43, 59], 700))
        yield knapsack([11, 13, 17, 19, 23, 29, 31], 230)
        yield from (cut_out(12, 3, 250), cut_out(20, 5, 35))
    else:
        yield knapsack([1009, 2713, 3571, 4409, 5279, 6133, 7001], 10**12)
        yield knapsack([1000003, 1234567, 2718281, 3141592, 1618033], 10**30)
        yield from (cut_out(30, 4, 10**9), cut_out(70, 4, 10**12))
        yield Instance("semimagic squares, 5 by 5, sum 1,000,000", "ieqs", semimagic(5, 10**6))


def text(rows: Rows) -> str:
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def sections(output: str, title: str) -> Rows:
    blocks = re.findall(rf"^\d+ [^\n]*{title}[^\n]*:\n((?:[-\d ]+\n)*)", output, re.MULTILINE)
    return sorted(list(map(int, row.split())) for block in blocks for row in block.splitlines())


def by_polyshell(part: str, instance: Instance, folder: Path, limit: float) -> tuple[Timing, Any]:
    job, output = folder / "job.json", folder / "answer.json"
    job.write_text(json.dumps([part, instance.kind, instance.rows]))
    command = [sys.executable, "-c", WORKER]
    run(command, output, 300 + limit, job, PYTHONPATH=str(ROOT), POLYSHELL_COMPILE="always")
    timing = run(command, output, limit, job, PYTHONPATH=str(ROOT))
    return timing, None if timing.note else json.loads(output.read_text())


def by_normaliz(part: str, instance: Instance, folder: Path, limit: float) -> tuple[Timing, Any]:
    _, kind, rows = instance
    width, rest = len(rows[0]), ""
    if kind == "ieqs":
        rows = [[*row[1:], row[0]] for row in rows]
    if kind != "ieqs":
        keyword, width = ("cone", width) if kind == "rays" else ("polytope", width + 1)
    elif part == "integer_hull":
        keyword, width = "inhom_inequalities", width - 1
    else:
        keyword, rest = "inequalities", f"grading\nunit_vector {width}\n"
    (folder / "job.in").write_text(
        f"amb_space {width}\n{keyword} {len(rows)}\n{text(rows)}{rest}{GOALS[part]}\n"
    )
    timing = run(["normaliz", folder / "job"], folder / "log", limit)
    if timing.note:
        return timing, None
    if part == "integer_hull":
        output = (folder / "job.IntHull.out").read_text()
        return timing, [row[:-1] for row in sections(output, "vertices of polyhedron")]
    output = (folder / "job.out").read_text()
    if part == "hilbert_basis":
        return timing, sections(output, "Hilbert basis elements")
    return timing, list(map(int, output.partition("Hilbert series:\n")[2].partition("\n")[0].split()))


def by_latte(program: str, instance: Instance, folder: Path, limit: float) -> tuple[Timing, Any]:
    (folder / "job").write_text(f"{len(instance.rows)} {len(instance.rows[0])}\n{text(instance.rows)}")
    results: list[tuple[Timing, Any]] = []
    for method in LATTE_METHODS:
        # LattE leaves files in the folder in which it runs.
        command = ["env", "-C", folder, program, "--redundancy-check=none", *method, "job"]
        timing = run(command, folder / "log", min([limit, *(best.seconds for best, _ in results)]))
        results.append((timing, None if timing.note else int((folder / "log").read_text().split()[-1])))
    return min(results, key=lambda result: result[0].seconds)


def table(part: str, latte: str, limit: float) -> bool:
    """Print the table of one property, and return whether polyshell answered all without dispute."""
    heading(f"`{part}`", "polyshell (s)", "Normaliz (s)" if part in GOALS else "LattE (s)", "Ratio")
    ratios, is_sound = [], True
    for instance in instances(part):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            ours, answer = by_polyshell(part, instance, folder, limit)
            if part in GOALS:
                theirs, expected = by_normaliz(part, instance, folder, limit)
            else:
                theirs, expected = by_latte(latte, instance, folder, limit)
        ours = ours if theirs.note else checked(ours, answer, expected)
        is_sound &= not ours.note
        if math.isfinite(ours.seconds + theirs.seconds):
            ratios.append(theirs.seconds / ours.seconds)
            line([instance.name, ours, theirs, figure(ratios[-1])])
        else:
            line([instance.name, ours.note or "unconfirmed", theirs, ""])
    line(["Geometric mean", "", "", figure(geometric_mean(ratios)) if ratios else ""])
    return is_sound


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--latte", default="count", metavar="PATH", help="LattE's program `count`")
    parser.add_argument("--limit", type=float, default=60, metavar="SECONDS", help="for each process")
    options = parser.parse_args()
    if unknown := [part for part in options.parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]}")
    write_byte_code()
    status = 0
    for part in options.parts or PARTS:
        peer = "normaliz" if part in GOALS else options.latte
        if program := shutil.which(peer):
            status |= not table(part, str(Path(program).resolve()), options.limit)
        else:
            print(f"\n{part} is left out, since there is no program {peer}.")
    return status


if __name__ == "__main__":
    sys.exit(main())
