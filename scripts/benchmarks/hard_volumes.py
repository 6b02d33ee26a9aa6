"""Time volumes in high dimensions as whole commands, beside Normaliz, and print a Markdown table.

    python scripts/benchmarks/hard_volumes.py [--limit SECONDS] [--only TEXT] [--threads N]

Both programs start from the same bare rows. Normaliz runs with the method that suits the instance. The voting
events have four candidates, so their polytopes have dimension 23. Memory is the peak of the resident set.
"""

import argparse
import json
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from itertools import combinations, permutations
from pathlib import Path
from typing import NamedTuple

Rows = list[list[int]]

RANKINGS = list(permutations(range(4)))
PLURALITY, VETO, TWO_VOTES, BORDA = (1, 0, 0, 0), (1, 1, 1, 0), (1, 1, 0, 0), (3, 2, 1, 0)
OURS = """
import json, sys
from polyshell import Polyhedron
print(Polyhedron(**json.load(open(sys.argv[1]))).normalized_volume)
"""


class Instance(NamedTuple):
    """The `rows` are points, or else linear forms that are not negative on a part of the standard simplex."""

    name: str
    rows: Rows
    are_points: bool = False


def beats(a: int, b: int) -> list[int]:
    return [1 if p.index(a) < p.index(b) else -1 for p in RANKINGS]


def outscores(a: int, b: int, points: tuple[int, ...]) -> list[int]:
    return [points[p.index(a)] - points[p.index(b)] for p in RANKINGS]


def instances() -> Iterator[Instance]:
    winner, loser = [beats(0, k) for k in (1, 2, 3)], [beats(k, 0) for k in (1, 2, 3)]
    first = {rule: [outscores(0, k, rule) for k in (1, 2, 3)] for rule in (PLURALITY, VETO, TWO_VOTES, BORDA)}
    yield Instance("Condorcet efficiency of plurality", winner + first[PLURALITY])
    yield Instance("Condorcet efficiency of Borda", winner + first[BORDA])
    yield Instance("Veto elects the Condorcet loser", loser + first[VETO])
    yield Instance("Two votes and plurality agree", first[TWO_VOTES] + first[PLURALITY])
    majority = [beats(a, b) for a, b in combinations(range(4), 2)]
    yield Instance("Strict Borda paradox", majority + [outscores(k + 1, k, PLURALITY) for k in range(3)])
    orders = [[int(p[i] < p[j]) for i, j in combinations(range(6), 2)] for p in permutations(range(6))]
    yield Instance("Linear orders of 6", orders, True)
    for n in (5, 6):
        matrices = [[int(p[i] == j) for i in range(n) for j in range(n)] for p in permutations(range(n))]
        random.Random(n).shuffle(matrices)
        yield Instance(f"Birkhoff polytope, {n} by {n}", matrices, True)


def timed(command: list[str], limit: float, threads: int) -> tuple[str | None, str]:
    """What the command prints, or None if it fails or is stopped; and its time and memory."""
    settings = os.environ | {"POLYSHELL_JOBS": str(threads), "POLYSHELL_CACHE": "off"}
    started = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=settings) as process:
        assert process.stdout is not None
        (alarm := threading.Timer(limit, process.kill)).start()
        output = process.stdout.read()
        alarm.cancel()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    if status:
        return None, f"over {limit:g} s" if seconds >= limit else "failed"
    return (
        output.strip(),
        f"{seconds:.2f} s ({usage.ru_utime + usage.ru_stime:.2f} of CPU), {usage.ru_maxrss >> 10} MB",
    )


def ours(instance: Instance, folder: Path, limit: float, threads: int) -> tuple[str | None, str]:
    given, dim = {"vertices": instance.rows}, len(instance.rows[0])
    if not instance.are_points:
        rows = instance.rows + [[int(i == j) for j in range(dim)] for i in range(dim)]
        given = {"inequalities": [[0, *row] for row in rows], "equations": [[-1] + [1] * dim]}
    (path := folder / "rows.json").write_text(json.dumps(given))
    return timed([sys.executable, "-c", OURS, str(path)], limit, threads)


def normaliz(instance: Instance, folder: Path, limit: float, threads: int) -> tuple[str | None, str]:
    if not shutil.which("normaliz"):
        return None, "not installed"
    count, dim = len(instance.rows), len(instance.rows[0])
    rows = "\n".join(" ".join(map(str, row)) for row in instance.rows)
    if instance.are_points:
        text = f"amb_space {dim + 1}\npolytope {count}\n{rows}\nDescent\nExploitIsosMult\n"
    else:
        text = f"amb_space {dim}\ninequalities {count}\n{rows}\nnonnegative\ntotal_degree\nSignedDec\n"
    (path := folder / "rows.in").write_text(text + "Multiplicity\n")
    output, note = timed(["normaliz", f"-x={threads}", str(path)], limit, threads)
    found = (
        None if output is None else re.search(r"multiplicity = (\S+)", path.with_suffix(".out").read_text())
    )
    return found[1] if found else None, note


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--limit", type=float, default=8, help="the seconds after which a program is stopped")
    parser.add_argument("--only", default="", help="a part of the names of the instances to run")
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    print("| Instance | polyshell | Normaliz | Answers |\n|---|---:|---:|---|")
    for instance in instances():
        if options.only in instance.name:
            with tempfile.TemporaryDirectory() as folder:
                (own, note), (other, other_note) = (
                    run(instance, Path(folder), options.limit, options.threads) for run in (ours, normaliz)
                )
            verdict = "not compared" if None in (own, other) else "equal" if own == other else "DIFFERENT"
            print(f"| {instance.name} | {note} | {other_note} | {verdict} |", flush=True)


if __name__ == "__main__":
    main()
