"""PALP's files: matrices of integers, each below a line with its sizes and any remark.

The remark says what a matrix lists. Without one it lists points, as its rows or its columns, whichever are
more. One polytope may have several matrices, as from `poly.x -ve`, and one file may have many polytopes.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, pairwise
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
    """`body` is the text of the numbers, which starts at the end of the `line` with the sizes.

    What cannot be a matrix at all has a `problem`.
    """

    line: int
    n_rows: int
    width: int
    content: str | None
    body: str
    problem: str | None = None


Record = list[_SizedMatrix]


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


def starts_as_list(lines: list[str], is_cut: bool) -> bool:
    """Whether the first lines of a file are those of a list of matrices, even if some of these are bad."""
    if not _SIZES.fullmatch(next((line for line in lines if line.strip()), "")):
        return False
    found = list(islice(_matrices(lines, True), 1000))
    found = found[:-1] if is_cut else found
    widths = [
        matrix.width
        for matrix in found
        if 0 < matrix.n_rows != matrix.width
        and [len(row.split()) for row in matrix.body.split("\n") if row.strip()]
        == [matrix.width] * matrix.n_rows
    ]
    # Each line of a table with two columns looks like sizes, so there every matrix must be right.
    if set(widths) == {2}:
        return len(widths) == len(found) > 1
    return len(found) > 1 and 2 * len(widths) >= len(found) + (len(found) == 2 and bool(found[1].problem))


def _content(remark: str) -> str | None:
    return next((name for name, start in _CONTENTS.items() if re.match(start, remark, re.IGNORECASE)), None)


def _opened(line: int, sizes: re.Match[str]) -> _SizedMatrix:
    count, width = map(count_in, sizes.group(1, 2))
    content = _content(sizes["remark"] or "")
    try:
        check_size(count, width, line)
    except LineError as error:
        return _SizedMatrix(line, 0, 0, None, "", error.problem)
    # The constant terms of equations are not counted.
    return _SizedMatrix(line, count, width + (content == "equations"), content, "")


def _starts_another(text: str, following: str, matrix: _SizedMatrix, n_lines: int) -> bool:
    """Whether a line is the sizes of the next matrix, although the last one is still short of numbers."""
    if not (sizes := _SIZES.fullmatch(text)):
        return False
    if re.match(_WITH_REMARK, text):
        return True
    fits = len(following.split()) == count_in(sizes[2])
    return fits and (n_lines >= matrix.n_rows or 2 not in (matrix.width, count_in(sizes[2])))


def _matrices(lines: Iterable[str], recover: bool) -> Iterator[_SizedMatrix]:
    """Each matrix in turn. The prompts and reports between them are passed over."""
    matrix, missing, n_lines = None, 0, 0
    body: list[str] = []
    for line, (text, following) in enumerate(pairwise(chain(lines, [""])), 1):
        if matrix:
            is_cut = recover and missing > 0 and _starts_another(text, following, matrix, n_lines)
            # Numbers beyond the declared ones stay in the body, where they are reported.
            if not is_cut and (missing > 0 or _is_stray(text, matrix.content)):
                body.append(text)
                count = len(text.split())
                missing, n_lines = missing - count, n_lines + bool(count)
                continue
            yield matrix._replace(body="\n".join(body))
            matrix = None
        if sizes := _SIZES.fullmatch(text):
            matrix, body, n_lines = _opened(line, sizes), [""], 0
            missing = matrix.n_rows * matrix.width
        elif _INTEGERS.fullmatch(text) and len(text.split()) > 2:
            problem = f"it is a weight system of PALP, or a row without sizes; {_REMEDY}"
            matrix, body, missing = _SizedMatrix(line, 0, 0, None, "", problem), [], 0
    if matrix:
        yield matrix._replace(body="\n".join(body))


def _is_stray(line: str, content: str | None) -> bool:
    """Whether a line after a matrix is neither the next one's sizes nor a report of PALP."""
    if _SIZES.fullmatch(line) or re.match(_SUMMARY, line):
        return False
    return bool(_INTEGERS.fullmatch(line) or (content is None and re.match(r"\s*+[-+0-9]", line)))


def records(lines: Iterable[str], recover: bool = False) -> Iterator[Record]:
    """The matrices of each polytope. PALP prints each content at most once for a polytope.

    With `recover`, a matrix that is short of numbers ends where the next seems to begin, and a fault of the
    stream itself becomes a last record.
    """
    record: Record = []
    try:
        for matrix in _matrices(lines, recover):
            contents = {other.content for other in record}
            if record and (matrix.content is None or contents & {None, matrix.content}):
                yield record
                record = []
            record.append(matrix)
    except LineError as error:
        yield from [record] if record else []
        record = [_SizedMatrix(error.line, 0, 0, None, "", error.problem)]
    if record:
        yield record


def polytope(source: Source, record: Record) -> Polyhedron:
    line, count, width, content, body, problem = min(
        record, key=lambda matrix: [None, *_CONTENTS].index(matrix.content)
    )
    if problem:
        raise LineError(line, problem)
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
    found = records(without_comments(source.text).split("\n"))
    if (first := next(found, None)) is None:
        if summary := re.search(_SUMMARY, source.head):
            kind = "summary" if summary[0].lstrip().startswith("M") else "weight system"
            raise InputError(f"it is a {kind} of PALP, without points; {_REMEDY}")
        if re.search(_REPORT, source.head):
            raise InputError(f"it is a report of PALP, without points; {_REMEDY}")
        raise InputError("a file of PALP starts with the numbers of its rows and columns")
    result = polytope(source, first)
    if second := next(found, None):
        if second[0].problem:
            raise LineError(second[0].line, second[0].problem)
        problem = "a second matrix begins: the file holds several polytopes of PALP, and `load` reads one"
        advice = "use `load_all`, or say --rows points (rows= in Python) if every line is a point"
        raise LineError(second[0].line, f"{problem}; {advice}")
    return result
