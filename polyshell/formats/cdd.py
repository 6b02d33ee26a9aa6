"""The format of cdd and lrs: `.ine` for inequalities, `.ext` for points and rays.

Reading takes all that those programs accept or print. Writing keeps to what both of them read: a
true row count, `rational`, `linearity` before `begin`, an explicit point, and no comments.
"""

import re
from collections.abc import Iterator
from typing import Literal

import numpy as np

from polyshell.errors import InputError, UndefinedError, excerpt
from polyshell.exact.matrix import Matrix, distinct, is_rational, narrow, scaled, stack, unit_row, zeros
from polyshell.formats.limits import check_size, count_in, reserve_matrix
from polyshell.formats.printing import blocks, format_matrix
from polyshell.formats.scanning import scan
from polyshell.formats.source import LineError, line_at
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators

Side = Literal["H", "V"]

# lrs prints stars for a row count that it does not know yet, and cobases as `V#1 R#0 ...`.
_COMMENT = r"(?<!\S)(?:[*#%](?!\*+[ \t]+[0-9]+[ \t]+(?:integer|rational|real)\b)|[vf]#)[^\n]*"
_BEGIN = r"begin(?<!\Sbegin)\s+([0-9]+|\*+)\s+([0-9]+)\s+(?:integer|rational|real)(?!\S)"
_SIDE = r"([hv])[-_ \u2010-\u2014]?representation"
_LINEARITY = r"(?<!\S)(?:linearity|equality|partial_enum)"


def is_cdd(text: str) -> bool:
    """Whether the text, in lower case, has the keywords that open a matrix."""
    if "begin" not in text:
        return "representation" in text and bool(re.search(rf"(?m)^\s*{_SIDE}[ \t]*$", text))
    return bool(re.search(_BEGIN, text) or re.search(r"(?m)^[ \t]*begin[ \t]*(?:$|[*#0-9])", text))


def read(text: str) -> Polyhedron:
    """The polyhedron in the text of a file."""
    text = text.lower()
    if any(mark in text for mark in "*#%"):
        text = re.sub(_COMMENT, "", text)
    begins = list(re.finditer(_BEGIN, text))
    if not begins:
        raise _without_matrix(text)
    if len(begins) > 1 and "the second representation:" in text[: begins[0].start()]:
        # cddexec goes on to print the input again, and incidences.
        text, begins = text[: begins[1].start()], begins[:1]
        text = text[: _end(text, begins[0], None)] + "end"
    side = _side(text[: begins[0].start()])
    if side == "V" and begins[-1][1].startswith("*") and re.search("(?m)^no feasible solution", text):
        check_size(0, width := count_in(begins[-1][2]), line_at(text, begins[-1].start()))
        return from_generators(zeros(0, width), zeros(0, width))
    plain, linear = [], []
    start = 0
    for begin, following in zip(begins, [*begins[1:], None], strict=True):
        stop = _end(text, begin, following)
        rows = _rows(text, begin, stop)
        if int(begin[2]) != int(begins[0][2]):
            raise LineError(line_at(text, begin.start()), "this matrix has another width than the first")
        options = [(start, begin.start())] + ([] if following else [(stop, len(text))])
        marked = np.zeros(len(rows), bool)
        for span in options:
            marked[_linearity(text, *span, len(rows), finished=not following)] = True
            if side == "H" and _has_option(text[slice(*span)], "nonnegative"):
                reserve_matrix(rows.shape[1], rows.shape[1])
                plain.append(np.eye(rows.shape[1], dtype=np.int64)[1:])
        plain.append(rows[~marked] if marked.any() else rows)
        linear.append(rows[marked])
        start = stop
    parts = [narrow(stack(*part)) for part in (plain, linear)]
    if begins[0][1].startswith("*"):
        parts = [part[np.sort(distinct(part))] for part in parts]
    return from_constraints(parts[0], parts[1]) if side == "H" else from_homogeneous(*parts)


def _without_matrix(text: str) -> InputError:
    begin = re.search(r"(?m)^[ \t]*begin\s*([^\n]*)", text)
    if begin is None:
        return InputError("there is no `begin`; the file may be cut off")
    wanted = "the numbers of rows and columns, then integer, rational or real"
    return LineError(line_at(text, begin.start(1)), f"`begin` needs {wanted}, not {excerpt(begin[1])}")


def _has_option(text: str, word: str) -> bool:
    """Whether an option stands alone or among keywords, and so is no part of a title."""
    others = rf"(?:{_SIDE}|linearity|equality|[0-9]+)"
    return word in text and bool(
        re.search(rf"(?m)^[ \t]*(?:{others}[ \t]+)*{word}(?:[ \t]+{others})*[ \t]*$", text)
    )


def _side(header: str) -> Side:
    named = re.findall(rf"(?m)^[ \t]*{_SIDE}[ \t]*$", header) or re.findall(rf"(?<!\S){_SIDE}(?!\w)", header)
    return "V" if named[-1:] == ["v"] or _has_option(header, "hull") else "H"


def _end(text: str, begin: re.Match[str], following: re.Match[str] | None) -> int:
    """Where the numbers stop. Only lrs, when it starts again with wider integers, writes a second matrix."""
    if following is None:
        end = re.compile(r"end(?<!\Send)(?!\S)").search(text, begin.end())
        if end is None:
            raise LineError(line_at(text, len(text.rstrip())), "there is no `end`; the file may be cut off")
        return end.start()
    if (
        not (begin[1].startswith("*") and following[1].startswith("*"))
        or "end" in text[begin.end() : following.start()].split()
    ):
        raise LineError(
            line_at(text, following.start()), "a second matrix begins; a file holds one polyhedron"
        )
    word = re.compile("[a-z]").search(text, begin.end())
    return word.start() if word else following.start()


def _rows(text: str, begin: re.Match[str], stop: int) -> Matrix:
    line = line_at(text, begin.end())
    count = None if begin[1].startswith("*") else count_in(begin[1])
    width = count_in(begin[2])
    check_size(count or 0, width, line)
    numbers, lines, lengths = scan(text[begin.end() : stop], line)
    odd = np.flatnonzero(lengths != width)
    found, rest = divmod(len(numbers.numerators), width)
    # Rows may wrap, so an odd line is a fault only if the sum is wrong or each row has its own line.
    wrong = bool(rest) or count not in (None, found)
    if len(lengths) == count:
        ragged = wrong or count < 3 or (lengths[:-1] != lengths[0]).any()
    else:
        ragged = wrong and 2 * len(odd) < len(lengths)
    if ragged and len(odd):
        problem = f"the row has {lengths[odd[0]]} numbers, but line {line} declares {width}"
        raise LineError(int(lines[odd[0]]), problem)
    if wrong:
        declared = f"rows of {width} numbers" if count is None else f"{count} rows of {width} numbers"
        there = f"{len(numbers.numerators)} numbers in {len(lines)} lines" if len(odd) else f"{found} rows"
        raise LineError(line, f"it declares {declared}, but there are {there}")
    return numbers.matrix(width)


def _linearity(text: str, start: int, stop: int, count: int, finished: bool) -> list[int]:
    """The rows that the options between `start` and `stop` mark, from 0."""
    marked: list[int] = []
    for option in re.compile(rf"{_LINEARITY}(?!\S)((?:\s+[0-9]+(?!\S))*+)").finditer(text, start, stop):
        if not re.compile(r"[ \t]*(?:[-+0-9\n]|\Z)").match(text, option.end()):
            continue  # It is a word in a title.
        line = line_at(text, option.start())
        if not option[1]:
            if not text[text.rfind("\n", 0, option.start()) + 1 : option.start()].strip():
                raise LineError(line, "linearity needs a count, and then that many row numbers")
            continue
        declared, *rows = map(count_in, option[1].split())
        if declared != len(rows):
            raise LineError(line, f"linearity declares {declared} rows, but lists {len(rows)}")
        for row in rows:
            if row < 1 or (row > count and finished):
                raise LineError(line, f"linearity lists row {row}, but the rows are 1 to {count}")
        marked += [row - 1 for row in rows if row <= count]
    return marked


def from_homogeneous(rows: Matrix, free: Matrix) -> Polyhedron:
    """The polyhedron of homogeneous generators, where a leading entry may be negative or a point free."""
    rows, free = (np.where(m[:, :1] < 0, -m, m) if (m[:, 0] < 0).any() else m for m in (rows, free))
    points = np.flatnonzero(free[:, 0] != 0)
    if len(points):
        # A free point takes any weight, so every other point becomes a direction from it.
        apex = free[points[:1]]
        rows, free = (narrow(scaled(m, apex[:, :1]) - scaled(apex, m[:, :1])) for m in (rows, free))
        rows = stack(apex, rows)
    return from_generators(rows, free)


def header(side: Side, count: int | None, width: int, n_linear: int = 0) -> bytes:
    """The lines before the rows, the first `n_linear` of which are equations or lines.

    A count of None gives the stars that lrs writes, for a stream whose length is not known yet.
    """
    linearity = f"linearity {n_linear} {' '.join(map(str, range(1, n_linear + 1)))}\n" if n_linear else ""
    rows = "*****" if count is None else count
    return f"{side}-representation\n{linearity}begin\n{rows} {width} rational\n".encode()


FOOTER = b"end\n"


def format_rows(rows: Matrix, side: Side) -> bytes:
    """A line for each packed homogeneous row. On side V, a point gets the leading entry 1."""
    _require_rational(rows)
    if side == "H":
        return b"".join(map(format_matrix, blocks(rows)))
    return b"".join(format_matrix(block, np.maximum(block[:, :1], 1)) for block in blocks(rows))


def _require_rational(rows: Matrix) -> None:
    if not is_rational(rows):
        raise UndefinedError(
            "the format of cdd and lrs holds only rational numbers; save it as .json or .poly"
        )


def chunks(polyhedron: Polyhedron, side: Side) -> Iterator[bytes]:
    """The file of one minimal representation, in pieces. It is computed before the first piece."""
    if side == "V":
        rows = stack(polyhedron.vertices._matrix, polyhedron.rays._matrix)
        linear = polyhedron.lines._matrix
    else:
        rows, linear = polyhedron.facets._matrix, polyhedron.equations._matrix
        # lrs takes neither a matrix without rows nor the equation 1 = 0.
        if not len(rows) and not (linear[:, 1:] != 0).any():
            rows, linear = unit_row(rows.shape[1]) * (-1 if len(linear) else 1), linear[:0]
    _require_rational(rows)
    _require_rational(linear)

    def pieces() -> Iterator[bytes]:
        yield header(side, len(linear) + len(rows), rows.shape[1], len(linear))
        for block in (*blocks(linear), *blocks(rows)):
            yield format_rows(block, side)
        yield FOOTER

    return pieces()


def text(polyhedron: Polyhedron, side: Side) -> str:
    """The file of one minimal representation.

    >>> print(text(Polyhedron(inequalities=[[0, 1], [1, -2]]), "V"), end="")
    V-representation
    begin
    2 2 rational
    1 0
    1 1/2
    end
    """
    return b"".join(chunks(polyhedron, side)).decode()


def other_side(polyhedron: Polyhedron) -> Side:
    """The representation that it was not given by."""
    return "H" if "v_description" in polyhedron._store.given else "V"
