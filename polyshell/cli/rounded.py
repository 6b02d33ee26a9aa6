"""`polyshell convert --digits`: the other representation in decimals, as a cdd file or a table."""

import csv
import io
from collections.abc import Iterator

from polyshell.cli.values import as_cell, short_rows
from polyshell.errors import UndefinedError
from polyshell.formats import cdd
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.rounded_text import number_text, rounding
from polyshell.shell.display import style_for
from polyshell.storage import atomic

_SIDES = {".ine": "H", ".ext": "V"}


def _cdd_lines(P: Polyhedron, side: str) -> Iterator[str]:
    if side == "H":
        rows, linear = short_rows(P.facets), short_rows(P.equations)
    else:
        rows = [(1, *row) for row in P.vertices] + [(0, *row) for row in short_rows(P.rays)]
        linear = [(0, *row) for row in short_rows(P.lines)]
    yield f"{side}-representation"
    if linear:
        yield f"linearity {len(linear)} {' '.join(map(str, range(1, len(linear) + 1)))}"
    yield from ("begin", f"{len(rows) + len(linear)} {P.ambient_dim + 1} real")
    yield from (" ".join(map(number_text, row)) for row in linear + rows)
    yield "end"


def _csv_lines(P: Polyhedron) -> Iterator[str]:
    if not P.is_bounded:
        raise UndefinedError("a table of vertices cannot hold an unbounded polyhedron; write an .ext file")
    header = io.StringIO()
    csv.writer(header, lineterminator="").writerow(map(as_cell, P.variables or P.vertices._names()))
    yield header.getvalue()
    yield from (",".join(map(number_text, row)) for row in P.vertices)


def write_rounded(P: Polyhedron, output: str | None, suffix: str | None, digits: int) -> None:
    side = _SIDES.get(suffix or "") or cdd.other_side(P)
    with rounding(style_for(digits, False)):
        lines = list(_csv_lines(P) if suffix == ".csv" else _cdd_lines(P, side))
    atomic.write(output or "-", (f"{line}\n".encode() for line in lines))
