"""The format of cdd and lrs: `.ine` for inequalities, `.ext` for points and rays.

Reading takes all that those programs accept or print. Writing keeps to what both of them read: a
true row count, `rational`, `linearity` before `begin`, an explicit point, and no comments.
"""

import re
from collections.abc import Iterable, Iterator
from typing import Literal

import numpy as np

from polyshell.errors import InputError, UndefinedError, excerpt
from polyshell.exact.matrix import Matrix, distinct, is_rational, narrow, scaled, stack, unit_row, zeros
from polyshell.formats import lrs_output
from polyshell.formats.sized import declared_numbers, listed_rows
from polyshell.objects.cloud import is_by_generators
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators
from polyshell.runtime.parallel import in_order
from polyshell.text.limits import check_size, count_in, reserve_matrix
from polyshell.text.printing import blocks, denominators_of, format_matrix
from polyshell.text.source import LineError, Source, line_at, warn_on_saving

Side = Literal["H", "V"]

# lrs prints stars for a row count that it does not know yet, cobases as `V#1 R#0 ...`, and slacks.
_COMMENT = r"(?<!\S)(?:[*#%](?!\*+[ \t]+[0-9]+[ \t]+(?:integer|rational|real)\b)|[vf]#|slack ineq:)[^\n]*"
_BEGIN = r"begin(?<!\Sbegin)\s+([0-9]+|\*+)\s+([0-9]+)\s+(?:integer|rational|real)(?!\S)"
_SIDE = r"([hv])[-_ \u2010-\u2014]?representation"
_LINEARITY = r"(?<!\S)(?:linearity|equality|partial_enum)"
_LONGEST_WORD = 999  # lrs reads a number into 1,000 bytes, and cddlib into 1,024.


def recognises(source: Source) -> bool:
    """Whether the text has the keywords that open a matrix."""
    text = source.text.lower()
    if "begin" not in text:
        has_side = "representation" in text and re.search(rf"(?m)^\s*{_SIDE}[ \t]*$", text)
        return bool(has_side or ("lrs:" in text and re.search(lrs_output.SIGNATURE, text)))
    return bool(re.search(_BEGIN, text) or re.search(r"(?m)^[ \t]*begin[ \t]*(?:$|[*#0-9])", text))


def read(source: Source) -> Polyhedron:
    """The polyhedron in the text of a file."""
    text = commented = source.text.lower()
    if "*" in text:
        lrs_output.refuse_partial(text)
    if any(mark in text for mark in "*#%:"):
        text = re.sub(_COMMENT, "", text)
    begins = list(re.finditer(_BEGIN, text))
    if not begins:
        raise _without_matrix(text)
    if len(begins) > 1 and "the second representation:" in text[: begins[0].start()]:
        # cddexec goes on to print the input again, and incidences.
        text, begins = text[: begins[1].start()], begins[:1]
        text = text[: _end(text, begins[0], None)] + "end"
    above, below = text[: begins[0].start()], text[_end(text, begins[-1], None) :]
    side = _side(above, below)
    if not begins[0][1].startswith("*"):
        for problem in _disagreements(source, above, below, side):
            source.warn(problem)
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
        plain.append(rows[~marked] if marked.any() else rows)
        linear.append(rows[marked])
        start = stop
    if side == "H" and _has_option(above, "nonnegative"):
        reserve_matrix(rows.shape[1], rows.shape[1])
        plain.insert(0, np.eye(rows.shape[1], dtype=np.int64)[1:])
    parts = [narrow(stack(*part)) for part in (plain, linear)]
    if "\n*totals:" in commented:
        lrs_output.check_totals(source, commented, parts[0], begins[0][1].startswith("*"))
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


def _side(above: str, below: str) -> Side:
    """The side, by the text above `begin` and below `end`."""
    named = re.findall(rf"(?m)^[ \t]*{_SIDE}[ \t]*$", above) or re.findall(rf"(?<!\S){_SIDE}(?!\w)", above)
    is_hull = _has_option(above, "hull") or (not named and _has_option(below, "hull"))
    return "V" if named[-1:] == ["v"] or is_hull else "H"


def _disagreements(source: Source, above: str, below: str, side: Side) -> Iterator[str]:
    """A message for each option that cddlib and lrs do not take in the same way, or that both skip."""
    differ = "cdd and lrs read it differently"
    reading = f"it is read as {'points' if side == 'V' else 'inequalities'}"
    settle = f"{reading}; write only {side}-representation before `begin` to settle it"
    is_named_v = "v" in re.findall(_SIDE, above)
    if not is_named_v and _has_option(below, "hull"):
        yield f"{differ}: only cdd obeys `hull` after `end`; {settle}"
    elif not is_named_v and _has_option(above, "hull"):
        yield f"{differ}: only lrs obeys `hull` before `begin`; {settle}"
    elif side == "H" and not re.search(_SIDE, above) and _has_option(below, "v-representation"):
        yield f"cdd and lrs skip V-representation after `end`, so {reading}; move it before `begin`"
    if _has_option(above, "nonnegative"):
        done = "x >= 0 is added; write those rows out to settle it" if side == "H" else "points ignore it"
        yield f"{differ}: only lrs obeys `nonnegative`; here {done}"
    elif _has_option(below, "nonnegative"):
        yield "`nonnegative` stands after `end`; cdd and lrs skip it there, so it is skipped; move it up"
    if side == "V" and _has_option(below, "voronoi"):
        yield f"{differ}: lrs makes a Voronoi diagram of it, but here it is the convex hull; drop `voronoi`"
    if other := re.search(r"(?m)^[ \t]*(equality|partial_enum)\s+[0-9]", above + below):
        yield f"{differ}: lrs skips `{other[1]}`, which is obeyed here; write `linearity` for both"
    # cddlib knows no comments above `begin`, and obeys the keywords in them.
    lines = source.text.split("\n", above.count("\n") + 1)[: above.count("\n")]
    words = " ".join(lines)
    if re.findall(r"(?<!\S)([HV])-representation", words)[-1:] == ["V" if side == "H" else "H"]:
        if not _has_option(above, "hull"):
            yield f"{differ}: cdd takes the side from a comment or title; {settle}"
    elif re.search(r"(?m)^[ \t]*[*#%].*\slinearity +[1-9][0-9]* +[0-9]", "\n".join(lines)):
        yield f"{differ}: cdd obeys `linearity` in a comment, which is skipped here; delete the comment"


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
    return declared_numbers(text[begin.end() : stop], line, count, width).matrix(width)


def _linearity(text: str, start: int, stop: int, count: int, finished: bool) -> list[int]:
    """The rows that the options between `start` and `stop` mark, from 0."""
    marked: list[int] = []
    for option in re.compile(rf"{_LINEARITY}(?!\S)((?>(?:[\s,]+[0-9]+(?![^\s,]))*)),?").finditer(
        text, start, stop
    ):
        if not re.compile(r"[ \t]*(?:[-+0-9\n]|\Z)").match(text, option.end()):
            continue  # It is a word in a title.
        line = line_at(text, option.start())
        if not option[1]:
            is_first = not text[text.rfind("\n", 0, option.start()) + 1 : option.start()].strip()
            if is_first and not option[0].startswith("equality"):  # cddlib passes over a bare `equality`.
                raise LineError(line, "linearity needs a count, and then that many row numbers")
            continue
        # A matrix that lrs left unfinished may lack some of the rows.
        listed = list(map(count_in, option[1].replace(",", " ").split()))
        rows = listed_rows(listed, count if finished else max(listed), line, "linearity")
        marked += [row for row in rows if row < count]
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
    return b"".join(format_matrix(block, denominators_of(block)) for block in blocks(rows))


def with_length_warning(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """The same pieces of a file, with one warning if a number in them is too long for lrs or cddlib."""
    longest = 0
    for piece in pieces:
        if longest <= _LONGEST_WORD < len(piece):
            spaces = np.flatnonzero(np.frombuffer(piece, np.uint8) <= ord(" "))
            if (longest := int(np.diff(spaces, prepend=-1).max(initial=0)) - 1) > _LONGEST_WORD:
                warn_on_saving(
                    f"a number has {longest:,} characters, and lrs and cddlib may crash on more than "
                    f"{_LONGEST_WORD}; polyshell reads the file, and `snap` gives shorter numbers"
                )
        yield piece


def _require_rational(rows: Matrix) -> None:
    if not is_rational(rows):
        raise UndefinedError(
            "the format of cdd and lrs holds only rational numbers; save it as .json or .poly"
        )


def chunks(polyhedron: Polyhedron, kind: str) -> Iterator[bytes]:
    """The file of one minimal representation, in pieces. `kind` is the side, or its suffix."""
    side: Side = "V" if kind in ("V", ".ext") else "H"
    if side == "V":
        linear, parts = polyhedron.lines._matrix, [polyhedron.vertices._exact, polyhedron.rays._exact]
    else:
        linear, parts = polyhedron.equations._matrix, [polyhedron.facets._exact]
        # lrs takes neither a matrix without rows nor the equation 1 = 0.
        if not len(parts[0]) and not (linear[:, 1:] != 0).any():
            linear, parts = linear[:0], [unit_row(linear.shape[1]) * (-1 if len(linear) else 1)]
    parts.insert(0, linear)
    for part in parts:
        _require_rational(part)

    def pieces() -> Iterator[bytes]:
        yield header(side, sum(map(len, parts)), linear.shape[1], len(linear))
        every_block = (block for part in parts for block in blocks(part))
        yield from with_length_warning(in_order(lambda block: format_rows(block, side), every_block))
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
    return "H" if is_by_generators(polyhedron._given) else "V"
