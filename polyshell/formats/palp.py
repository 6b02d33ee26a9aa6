"""PALP's files: matrices of integers, each below a line with its sizes and any remark.

The remark says what a matrix lists. Without one it lists points, as its rows or its columns, whichever are
more. One polytope may have several matrices, as from `poly.x -ve`, and one file may have many polytopes.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from polyshell.errors import InputError
from polyshell.exact.matrix import zeros
from polyshell.formats.sized import declared_numbers, hull_of
from polyshell.formats.tables.cells import without_comments
from polyshell.objects.polyhedron import Polyhedron, from_constraints
from polyshell.text.limits import check_size, count_in
from polyshell.text.scanning import ScannedNumbers
from polyshell.text.source import LineError, Source

# What a matrix lists, by the start of its remark. Of a polytope's matrices, the first in this order is read.
_CONTENTS = {
    "vertices": r"vertices of P(?![-\w])",
    "points": r"points of P(?![-\w])",
    "equations": r"equations of P\b",
    "normals": r"vertices of P-dual <-> equations of P\b",
    "normal form": r"normal form of",
    "affine normal form": r"affine normal form",
    "dual vertices": r"vertices (?:of P-dual|in N-lattice)",
    "dual points": r"points of (?:P-dual|poly in N-lattice)",
    "pairing": r"pairing matrix",
}
_SIZES = re.compile(r"\s*+([0-9]++)\s++([0-9]++)\s*+(?P<remark>[^-+0-9\s].*)?")
_INTEGERS = re.compile(r"[-+0-9\s]++")
_WITH_REMARK = rf"(?im)^[ \t]*+[0-9]++[ \t]++[0-9]++[ \t]++(?:M:\s*[0-9]|{'|'.join(_CONTENTS.values())})"
_SUMMARY = r"(?m)^[ \t]*+(?:(?>(?:[0-9]++[ \t]++){3,})M:\s*[0-9]|M: *+[0-9]++ ++[0-9]++ ++[NF]: *+[0-9])"
_REPORT = r"(?m)^(?:Incidences as binary|#GL\(Z,|VPM NF \(|vol=[0-9]++, baricent|Input not reflexive)"
_REMEDY = "`poly.x -v` prints the vertices"


class _SizedMatrix(NamedTuple):
    """`body` is the text of the numbers, which starts at the end of the `line` with the sizes."""

    line: int
    n_rows: int
    width: int
    content: str | None
    body: str


def recognises(source: Source) -> bool:
    """PALP's own remarks, a list of matrices or the file's name tell it from other tables of integers."""
    if source.suffix == ".palp" or any(re.search(p, source.head) for p in (_WITH_REMARK, _SUMMARY, _REPORT)):
        return True
    return not (source.rows or source.columns) and source.header is None and _is_list(source.text)


def _is_list(text: str) -> bool:
    """Whether the text is two or more matrices, each of just the sizes that stand above it."""
    lines, found = (line[0] for line in re.finditer(r"\S.*", text)), 0
    for line in lines:
        if not (sizes := _SIZES.fullmatch(line)):
            return False
        count, width = map(count_in, sizes.group(1, 2))
        if count == width or not count:
            return False
        for _ in range(count):
            row = next(lines, "")
            if not _INTEGERS.fullmatch(row) or len(row.split()) != width:
                return False
        found += 1
    return found > 1


def _content(remark: str) -> str | None:
    return next((name for name, start in _CONTENTS.items() if re.match(start, remark, re.IGNORECASE)), None)


def _matrices(text: str) -> Iterator[_SizedMatrix]:
    """Each matrix in turn. The prompts and reports between them are passed over."""
    lines, place = text.split("\n"), 0
    while place < len(lines):
        sizes, start = _SIZES.fullmatch(lines[place]), place + 1
        if not sizes:
            if _INTEGERS.fullmatch(lines[place]) and len(lines[place].split()) > 2:
                raise LineError(start, f"it is a weight system of PALP, or a row without sizes; {_REMEDY}")
            place = start
            continue
        count, width = map(count_in, sizes.group(1, 2))
        check_size(count, width, start)
        content = _content(sizes["remark"] or "")
        width += content == "equations"  # The constant terms are not counted.
        place, missing = start, count * width
        # Numbers beyond the declared ones stay in the body, where they are reported.
        while place < len(lines) and (missing > 0 or _is_stray(lines[place], content)):
            missing -= len(lines[place].split())
            place += 1
        yield _SizedMatrix(start, count, width, content, "\n".join(["", *lines[start:place]]))


def _is_stray(line: str, content: str | None) -> bool:
    """Whether a line after a matrix is neither the next one's sizes nor a report of PALP."""
    if _SIZES.fullmatch(line) or re.match(_SUMMARY, line):
        return False
    return bool(_INTEGERS.fullmatch(line) or (content is None and re.match(r"\s*+[-+0-9]", line)))


def _records(text: str) -> Iterator[list[_SizedMatrix]]:
    """The matrices of each polytope. PALP prints each content at most once for a polytope."""
    record: list[_SizedMatrix] = []
    for matrix in _matrices(text):
        contents = {other.content for other in record}
        if record and (matrix.content is None or contents & {None, matrix.content}):
            yield record
            record = []
        record.append(matrix)
    if record:
        yield record


def _polytope(source: Source, record: list[_SizedMatrix]) -> Polyhedron:
    line, count, width, content, body = min(
        record, key=lambda matrix: [None, *_CONTENTS].index(matrix.content)
    )
    if content == "pairing":
        raise LineError(line, f"it is a pairing matrix of PALP, which has no coordinates; {_REMEDY}")
    numbers = declared_numbers(body, line, count, width)
    if content == "equations":
        return from_constraints(np.roll(numbers.matrix(width), 1, axis=1), zeros(0, width))
    if content == "normals":  # Each facet of a reflexive polytope has the constant term 1.
        return from_constraints(numbers.matrix(width, 1), zeros(0, width + 1))
    if count == width or not count:
        raise LineError(line, f"PALP needs more points than dimensions, so no matrix is {count} by {width}")
    if content in ("dual vertices", "dual points"):
        source.warn("these points belong to the dual of P, so the dual is read; P is minus its polar", line)
    if count > width:
        return hull_of(numbers, width)
    columns = (None if part is None else part.reshape(count, width).T.ravel() for part in numbers)
    return hull_of(ScannedNumbers._make(columns), count)


def read(source: Source) -> Polyhedron:
    records = _records(without_comments(source.text))
    if (first := next(records, None)) is None:
        if summary := re.search(_SUMMARY, source.head):
            kind = "summary" if summary[0].lstrip().startswith("M") else "weight system"
            raise InputError(f"it is a {kind} of PALP, without points; {_REMEDY}")
        if re.search(_REPORT, source.head):
            raise InputError(f"it is a report of PALP, without points; {_REMEDY}")
        raise InputError("a file of PALP starts with the numbers of its rows and columns")
    polytope = _polytope(source, first)
    if second := next(records, None):
        problem = "a second matrix begins: the file holds several polytopes of PALP, and `load` reads one"
        advice = "split the file, or say --rows points (rows= in Python) if every line is a point"
        raise LineError(second[0].line, f"{problem}; {advice}")
    return polytope
