"""The vertices of a polytope as CSV, below the names of its variables."""

import re
from collections.abc import Iterator
from itertools import product

from polyshell.errors import InputError, UndefinedError
from polyshell.exact.matrix import Matrix, is_rational
from polyshell.formats.tables.cells import SAMPLE, Table, is_name
from polyshell.formats.tables.rows import checked_layout
from polyshell.objects.polyhedron import Polyhedron
from polyshell.text.printing import blocks, format_matrix
from polyshell.text.source import Source


def header(names: tuple[str, ...]) -> bytes:
    """An apostrophe keeps a name text that a spreadsheet would take for a formula or a number."""
    cells = [name if is_name(name) and name[0] not in "=+-@'\t\r " else f"'{name}" for name in names]
    if not all(map(str.isidentifier, cells)):
        cells = ['"{}"'.format(cell.replace('"', '""')) for cell in cells]
    return f"{','.join(cells)}\n".encode(errors="replace")


def _lines(points: Matrix) -> bytes:
    return format_matrix(points[:, 1:], points[:, :1], ",")


def _reads_back(start: bytes, dim: int, is_named: bool) -> bool:
    source = Source(start)
    try:
        layout = checked_layout(source, Table(source.text))
    except InputError:
        return False
    return len(layout.columns) == dim and bool(layout.names) == is_named and not source.warnings


def _start(points: Matrix, names: tuple[str, ...] | None) -> bytes:
    """The header and the first rows, in a form that leaves a reader no doubt.

    Plus signs in the first row show that it is no header, and that no column numbers the rows.
    """
    first, rest = _lines(points[:1]), _lines(points[1:])
    signed = re.sub(rb"(?<![^,])(?=[0-9])", b"+", first)
    for names_line, row in product([header(names), b""] if names else [b""], [first, signed]):
        if _reads_back(names_line + row + rest, points.shape[1] - 1, bool(names_line)):
            return names_line + row + rest
    return first + rest


def chunks(polytope: Polyhedron, suffix: str) -> Iterator[bytes]:
    if not polytope.is_bounded or polytope.is_empty or not polytope.ambient_dim:
        kind = "has no coordinates to list" if polytope.is_bounded else "is unbounded"
        raise UndefinedError(
            f"a table holds only vertices, and this polyhedron {kind}; save it as .ext or .json"
        )
    points = polytope.vertices._matrix
    if not is_rational(points):
        raise UndefinedError("a table holds only rational numbers; save it as .json or .poly")
    start = _start(points[:SAMPLE], polytope.variables)

    def pieces() -> Iterator[bytes]:
        yield start
        yield from map(_lines, blocks(points[SAMPLE:]))

    return pieces()
