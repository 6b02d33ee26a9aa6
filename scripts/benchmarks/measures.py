"""Time `volume` and `n_lattice_points` beside Normaliz and Sage, and print a Markdown table.

    python scripts/benchmarks/measures.py [--sage PATH] [--limit SECONDS] [--only TEXT]

Every program starts from the same bare rows, in a process of its own. polyshell and Sage are timed
inside that process, as the best of a few runs, so they are warm; polyshell's cache is off. Normaliz is
timed as a command, with each of its methods that suits the task, and its best time counts. A time is
printed only if the answer equals a closed formula or, where there is none, that of another program.
"""

import argparse
import json
import math
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations, permutations, product
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[2]
NORMALIZ_METHODS = {
    "volume": [["Volume"], ["Volume", "Descent"], ["Volume", "SignedDec"]],
    "n_lattice_points": [["NumberLatticePoints"], ["NumberLatticePoints", "Projection"]],
}
RUNS = 3

Rows = list[list[int]]


class Instance(NamedTuple):
    """A full-dimensional polytope. `kind` is "vertices" or "ieqs"; `truth` comes from a formula."""

    task: str
    name: str
    kind: str
    rows: Rows
    truth: Fraction | int | None = None


class Result(NamedTuple):
    """`note` says why there is no answer."""

    answer: Fraction | None = None
    seconds: float = math.inf
    note: str = ""


def orthant(dim: int) -> Rows:
    return [[0, *(int(i == j) for j in range(dim))] for i in range(dim)]


def box(dim: int, side: int) -> Rows:
    return orthant(dim) + [[side, *(-a for a in row[1:])] for row in orthant(dim)]


def random_points(count: int, dim: int, reach: int) -> Rows:
    rng = random.Random(count * dim)
    return [[rng.randint(-reach, reach) for _ in range(dim)] for _ in range(count)]


def random_cuts(count: int, dim: int, constant: int) -> Rows:
    return [[constant, *row] for row in random_points(count, dim, 9)]


def semimagic(n: int, total: int) -> Rows:
    """The n by n tables whose lines all add up to `total`, without their last row and column."""
    cells = list(product(range(n - 1), repeat=2))
    lines = [[total, *(-int(cell[axis] == i) for cell in cells)] for axis in (0, 1) for i in range(n - 1)]
    return [*orthant(len(cells)), *lines, [-total * (n - 2)] + [1] * len(cells)]


def cuts(n: int) -> Rows:
    sides = ((0, *rest) for rest in product((0, 1), repeat=n - 1))
    return [[a ^ b for a, b in combinations(side, 2)] for side in sides]


def permutahedron(n: int) -> Rows:
    """Without its last coordinate."""
    return [list(order[1:]) for order in permutations(range(n))]


def knapsack(weights: list[int], capacity: int) -> tuple[Rows, int]:
    ways = [1] * (capacity + 1)
    for weight in weights:
        for total in range(weight, capacity + 1):
            ways[total] += ways[total - weight]
    return [*orthant(len(weights)), [capacity, *(-w for w in weights)]], ways[-1]


def instances() -> Iterator[Instance]:
    task = "volume"
    yield Instance(task, "cube, dimension 12", "ieqs", box(12, 1), 1)
    yield Instance(
        task, "Birkhoff polytope, 5 by 5", "ieqs", semimagic(5, 1), Fraction(4718075, math.factorial(16))
    )
    yield Instance(task, "permutahedron, 720 vertices", "vertices", permutahedron(6), 6**4)
    yield Instance(task, "cut polytope of K6", "vertices", cuts(6))
    yield Instance(
        task, "cyclic, 30 points in dimension 8", "vertices", [[t**k for k in range(1, 9)] for t in range(30)]
    )
    yield Instance(task, "40 random points in dimension 8", "vertices", random_points(40, 8, 100))
    yield Instance(task, "30 random inequalities in dimension 8", "ieqs", random_cuts(30, 8, 20))
    task = "n_lattice_points"
    yield Instance(task, "knapsack, 8 items", "ieqs", *knapsack([11, 13, 17, 19, 23, 29, 31, 37], 700))
    squares = sum(h * math.comb(12 + 9 - i, 9) for i, h in enumerate([1, 14, 87, 148, 87, 14, 1]))
    yield Instance(task, "semimagic squares, 4 by 4, sum 12", "ieqs", semimagic(4, 12), squares)
    signs = [[12, *row] for row in product((1, -1), repeat=7)]
    delannoy = sum(2**k * math.comb(7, k) * math.comb(12, k) for k in range(8))
    yield Instance(task, "cross polytope of radius 12, dimension 7", "ieqs", signs, delannoy)
    yield Instance(task, "permutahedron, 720 vertices", "vertices", permutahedron(6), 2932)
    yield Instance(task, "20 random points in dimension 4", "vertices", random_points(20, 4, 80))
    yield Instance(task, "14 random points in dimension 7", "vertices", random_points(14, 7, 10))
    yield Instance(task, "30 random inequalities in dimension 6", "ieqs", random_cuts(30, 6, 100))


def work(program: str) -> None:
    """Time the job on standard input in this process, which may be Sage's."""
    task, kind, rows = json.load(sys.stdin)
    measure: Callable[[dict[str, Any]], Any]
    if program == "sage":
        try:
            from sage.all import QQ, Polyhedron
        except ImportError:
            from sage.all__sagemath_polyhedra import QQ, Polyhedron

        def measure(given: dict[str, Any]) -> Any:
            P = Polyhedron(**given, base_ring=QQ)
            return P.volume(engine="internal") if task == "volume" else len(P.integral_points())

        measure({"ieqs": box(3, 2)})
    else:
        os.environ["POLYSHELL_CACHE"] = "off"
        sys.path.insert(0, str(ROOT))
        import polyshell

        def measure(given: dict[str, Any]) -> Any:
            return getattr(polyshell.Polyhedron(**given), task)

    best, spent = math.inf, 0.0
    for _ in range(RUNS + (program != "sage")):
        started = time.perf_counter()
        answer = measure({kind: rows})
        seconds = time.perf_counter() - started
        best, spent = min(best, seconds), spent + seconds
        print(answer, best, flush=True)
        if program == "sage" and spent > 2:
            break


def run(command: list[str], limit: float, text: str = "") -> tuple[str, str]:
    """What a command prints, and how it failed if it did."""
    try:
        done = subprocess.run(command, input=text.encode(), capture_output=True, timeout=limit)
    except subprocess.TimeoutExpired as late:
        return (late.stdout or b"").decode(), f"> {limit:g}"
    return done.stdout.decode(), "failed" if done.returncode else ""


def in_python(python: str, program: str, instance: Instance, limit: float) -> Result:
    job = json.dumps([instance.task, instance.kind, instance.rows])
    output, failure = run([python, __file__, "--worker", program], limit, job)
    if not (lines := re.findall(r"^([\d/]+) (\S+)\n", output, re.MULTILINE)):
        return Result(note=failure or "failed")
    return Result(Fraction(lines[-1][0]), float(lines[-1][1]))


def by_normaliz(instance: Instance, goals: list[str], limit: float) -> Result:
    if instance.kind == "vertices":
        keyword, rows = "polytope", instance.rows
        dim = len(rows[0])
    else:
        keyword, rows = "inequalities", [[*row[1:], row[0]] for row in instance.rows]
        dim = len(rows[0]) - 1
    lines = [f"amb_space {dim + 1}", f"{keyword} {len(rows)}", *(" ".join(map(str, row)) for row in rows)]
    lines += ["grading", f"unit_vector {dim + 1}"] if keyword == "inequalities" else []
    with tempfile.TemporaryDirectory() as folder:
        project = Path(folder, "polytope")
        project.with_suffix(".in").write_text("\n".join([*lines, *goals, ""]))
        started = time.perf_counter()
        failure = run(["normaliz", str(project)], limit)[1]
        seconds = time.perf_counter() - started
        output = "" if failure else project.with_suffix(".out").read_text()
    if instance.task == "volume" and (found := re.search(r"volume \(lattice normalized\) = (\S+)", output)):
        return Result(Fraction(found[1]) / math.factorial(dim), seconds)
    if instance.task != "volume" and (found := re.search(r"(\d+) lattice points in polytope", output)):
        return Result(Fraction(found[1]), seconds)
    return Result(note=failure or "failed")


def best_of_normaliz(instance: Instance, limit: float) -> Result:
    best = Result()
    for goals in NORMALIZ_METHODS[instance.task]:
        for _ in range(RUNS):
            result = by_normaliz(instance, goals, min(limit, 2 * best.seconds))
            if result.seconds < best.seconds or best == Result():
                best = result
            if result.seconds > 1:
                break
    return best


def cell(result: Result, others: list[Result], truth: Fraction | int | None) -> str:
    if result.answer is None:
        return result.note
    witnesses = [other.answer for other in others if other.answer is not None] if truth is None else [truth]
    if result.answer in witnesses:
        return f"{result.seconds:.3g}"
    return "unconfirmed" if not witnesses else "disputed" if truth is None else "WRONG"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--sage", metavar="PATH", help="the Python that has Sage")
    parser.add_argument(
        "--limit", type=float, default=20, metavar="SECONDS", help="for each process of a peer"
    )
    parser.add_argument(
        "--only", default="", metavar="TEXT", help="the rows whose task or name has this text"
    )
    parser.add_argument("--worker", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)
    if options.worker:
        work(options.worker)
        return 0
    if options.sage and not shutil.which(options.sage):
        parser.error(f"--sage: {options.sage} is not a program")
    programs: dict[str, Callable[[Instance], Result]] = {
        "polyshell": lambda instance: in_python(sys.executable, "polyshell", instance, 300 + options.limit)
    }
    if shutil.which("normaliz"):
        programs["Normaliz"] = lambda instance: best_of_normaliz(instance, options.limit)
    if options.sage:
        programs["Sage"] = lambda instance: in_python(options.sage, "sage", instance, options.limit)
    print("| Property | Polytope |", " | ".join(f"{name} (s)" for name in programs), "|")
    print("|---|---|" + "---:|" * len(programs))
    status = 0
    for instance in instances():
        if options.only in f"{instance.task} {instance.name}":
            results = [program(instance) for program in programs.values()]
            cells = [cell(r, results[:i] + results[i + 1 :], instance.truth) for i, r in enumerate(results)]
            print(f"| `{instance.task}` | {instance.name} |", " | ".join(cells), "|", flush=True)
            status |= cells[0] in ("WRONG", "disputed", "failed")
    return status


if __name__ == "__main__":
    sys.exit(main())
