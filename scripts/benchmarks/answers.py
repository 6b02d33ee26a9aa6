"""The right answers, and a reader of results that shares no code with polyshell."""

import hashlib
import json
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

ANSWERS = json.loads(Path(__file__).with_suffix(".json").read_text())

Row = tuple[int, ...]


def primitive(row: Sequence[Any]) -> Row:
    """Scale a rational row to coprime integers, keeping its direction."""
    scale = math.lcm(*(x.denominator for x in row))
    whole = [x.numerator * (scale // x.denominator) for x in row]
    divisor = math.gcd(*whole) or 1
    return tuple(x // divisor for x in whole)


def numbers(text: str) -> list[Any]:
    return [int(word) if word.lstrip("+-").isdigit() else Fraction(word) for word in text.split()]


def fingerprint(rows: Iterable[Sequence[Any]]) -> str:
    """Identify a set of homogeneous rows, whatever their order, repeats and positive scaling."""
    text = "\n".join(" ".join(map(str, row)) for row in sorted(set(map(primitive, rows))))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def parse(path: Path) -> tuple[str, list[Row], list[Row]]:
    """The kind, the plain rows and the linear rows of a cdd or lrs file. lrs may restart its matrix."""
    head, *blocks = path.read_text().split("begin\n")
    lines = [line.strip() for line in head.splitlines()]
    kind = "V" if "V-representation" in lines else "H"
    linear = {int(w) - 1 for line in lines if line.startswith("linearity") for w in line.split()[2:]}
    rows: list[Row] = []
    for block in blocks:
        sizes, *body = block.split("\nend")[0].strip().splitlines()
        width = int(sizes.split()[1])
        entries = numbers(" ".join(line for line in body if line.strip()[:1] in "0123456789+-"))
        rows += [primitive(entries[i : i + width]) for i in range(0, len(entries), width)]
    return kind, [row for i, row in enumerate(rows) if i not in linear], [rows[i] for i in sorted(linear)]


def is_plausible(source: Path, rows: Sequence[Row]) -> bool:
    """Where no exact peer gives an answer: a sample of the rows is valid, and has enough contacts."""
    _, plain, linear = parse(source)
    for row in rows[:: 1 + len(rows) // 3]:
        values = [sum(a * x for a, x in zip(row, other, strict=True)) for other in plain + linear]
        if min(values) < 0 or any(values[len(plain) :]) or values.count(0) < len(row) - 1:
            return False
    return bool(rows)
