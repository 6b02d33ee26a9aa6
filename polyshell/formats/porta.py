"""The files of PORTA (`.poi`, `.ieq`) and of PANDA, whose syntax extends PORTA's.

A file is a list of sections, each under a keyword on a line of its own. A row of numbers `a, c`
among the inequalities, which only PANDA has, means a.x + c <= 0.
"""

import re
from collections.abc import Iterator
from itertools import filterfalse
from typing import NamedTuple

import numpy as np

from polyshell.errors import InputError, excerpt
from polyshell.exact.matrix import Matrix, narrow, stack, zeros
from polyshell.formats.sums import (
    NUMBER,
    PLAIN_NUMBER,
    Sum,
    SumReader,
    as_matrix,
    compared,
    on_line,
    sides,
    system,
)
from polyshell.objects.constraints import natural_order
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators
from polyshell.objects.variables import variable_names
from polyshell.text.limits import check_size, count_in
from polyshell.text.scanning import number_at, reserve_digits, scan
from polyshell.text.source import LineError, Source, line_at

_KEYWORDS = {
    "generators": r"vertices[ \t]*/[ \t]*rays",
    "points": "conv_section|convex_hull(?:_section)?|vertices",
    "rays": "cone_section|conical_hull(?:_section)?|rays",
    "inequalities": "inequalities|inequalit(?:y|ies)_section",
    "equations": "equations|equations?_section",
    "names": "index|indices|names|(?:index|indices|names?)_section",
    "maps": "maps|maps?_section",
    "bounds": r"(?:lower|upper)[_ \t]bounds",
    "aside": r"valid|elimination[_ \t]order",
    "end": "end",
}
_HEADING = re.compile(
    r"(?im)^[ \t]*+(?:(?P<dim>dim(?:ension)?[ \t]*+=)|(?P<comment>comment\b)|(?P<reduced>reduced[ \t_]++)?(?:"
    + "|".join(f"(?P<{kind}>{words})" for kind, words in _KEYWORDS.items())
    + r")[ \t]*+:?[ \t]*+$)"
)
_GENERATORS, _CONSTRAINTS = ("points", "rays", "generators"), ("inequalities", "equations")
_NAME = r"[^\s0-9.+\-<>=*/][^\s+\-<>=*]*+"


class _Section(NamedTuple):
    """`body` starts on the keyword's line. A reduced section has one row for each orbit of the maps."""

    kind: str
    line: int
    body: str
    is_reduced: bool

    def lines(self) -> Iterator[tuple[int, str]]:
        return ((line, text) for line, text in enumerate(self.body.split("\n"), self.line) if text.strip())


def _uncommented(text: str) -> str:
    return re.sub("#.*", "", text)


def _sections(text: str) -> list[_Section]:
    headings = list(_HEADING.finditer(text))
    sections, line, counted = [], 1, 0
    for heading, stop in zip(headings, [*(h.start() for h in headings[1:]), None], strict=False):
        line, counted = line + text.count("\n", counted, heading.start()), heading.start()
        # PORTA numbers its rows in parentheses, and lets spaces stand in a fraction.
        body = re.sub(r"(?m)^[ \t]*+\([^()\n]*+\)(?=[ \t]*+\S)", "", text[heading.end() : stop])
        body = re.sub(r"(?<![ \t])[ \t]*+/[ \t]*+", "/", body) if " /" in body or "/ " in body else body
        sections.append(_Section(str(heading.lastgroup), line, body, bool(heading["reduced"])))
    return sections


def recognises(source: Source) -> bool:
    """A keyword such as `Vertices` may also be the title of a table, so one alone must fit its rows."""
    text = _uncommented(source.head)
    if re.search(r"(?im)^[ \t]*+(?:con[ve]|inequalities)_section\b", text):
        return True
    sections = _sections(text)
    data = [section for section in sections if section.kind in _GENERATORS + _CONSTRAINTS]
    if not data:
        return source.suffix in (".poi", ".ieq") and bool(sections)
    if len(sections) > 1 or data[0].is_reduced:
        return True
    if source.rows or source.header is not None or source.columns:
        return False
    return data[0].kind != "points" or bool(re.fullmatch(r"[-+0-9/\s]*", data[0].body))


class _Space:
    """The dimension and the names, as the file declares them or as its rows show them."""

    def __init__(self, sections: list[_Section]) -> None:
        self.dim: int | None = None
        self.names: tuple[str, ...] | None = None
        for kind, line, body, _ in sections:
            with on_line(line):
                if kind == "dim" and not re.fullmatch("[0-9]+", body.strip()):
                    raise InputError(f"DIM needs a dimension and then a keyword, not {excerpt(body.strip())}")
                if kind == "names":
                    for word in filterfalse(re.compile(_NAME).fullmatch, body.split()):
                        raise InputError(f"{excerpt(word)} is no name; a keyword before it may be misspelt")
                    self.names = variable_names(body.split())
                if kind in ("dim", "names"):
                    self.agree(count_in(body.strip()) if kind == "dim" else len(body.split()), line)
        if self.names is None:
            self._find_names([section for section in sections if section.kind in _CONSTRAINTS])
        self._columns = {name: column for column, name in enumerate(self.names or (), 1)}
        has_e = any(name[0] in "eE" for name in self._columns)
        self.sums = SumReader(_NAME, self._column, PLAIN_NUMBER if has_e else NUMBER)

    def _find_names(self, sections: list[_Section]) -> None:
        words = re.compile(rf"{NUMBER}|({_NAME})")
        found = {name for section in sections for name in words.findall(section.body)} - {""}
        if not found or not any("=" in section.body for section in sections):
            return
        if self.dim is not None or all(re.fullmatch("x[1-9][0-9]*", name) for name in found):
            self.agree(self.dim or max(count_in(name[1:]) for name in found), sections[0].line)
            self.names = tuple(f"x{index + 1}" for index in range(self.dim or 0))
        else:
            self.names = natural_order(found)
            self.agree(len(found), sections[0].line)

    def _column(self, name: str) -> int:
        column = self._columns.get(name) or self._columns.get(name.lower())
        if column is None:
            known = f", {self.names[0]} to {self.names[-1]}" if self.names else ""
            raise InputError(f"{excerpt(name)} is not among the variables{known}")
        return column

    def agree(self, dim: int, line: int) -> None:
        if self.dim not in (None, dim):
            raise LineError(line, f"this has {dim} coordinates, but the dimension is {self.dim}")
        if dim < 1:
            raise LineError(line, "there must be at least one coordinate")
        check_size(0, dim + 1, line)
        self.dim = dim


def _numbers(section: _Section, space: _Space) -> Matrix | None:
    """The homogeneous rows of a section that has only numbers."""
    numbers, lines, lengths = scan(section.body, section.line)
    if not len(lines):
        return None
    lead = {"points": 1, "rays": 0}.get(section.kind)
    for index in (0, np.argmax(lengths != lengths[0])):
        space.agree(int(lengths[index]) - (lead is None), int(lines[index]))
    rows = numbers.matrix(int(lengths[0]), lead)
    if section.kind == "generators" and (rows[:, -1] < 0).any():
        raise LineError(int(lines[np.argmax(rows[:, -1] < 0)]), "the denominator at its end is negative")
    rows = rows if lead is not None else np.roll(rows, 1, axis=1)
    return -rows if section.kind in _CONSTRAINTS else rows


def _constraint(text: str, line: int, space: _Space) -> tuple[Sum, bool]:
    """A line with a relation. Its left side is a sum of terms, or all the coefficients in order."""
    left, relation, right = sides(text)
    words = left.split()
    if re.search(r"[^-+.0-9/\s]", left) or (len(words) < 2 and (space.names or not words or words == ["0"])):
        return compared(space.sums.whole(left), relation, space.sums.whole(right))
    space.agree(len(words), line)
    row = {column: number_at(word, line) for column, word in enumerate(words, 1)}
    return compared(row, relation, space.sums.whole(right))


def _parts(section: _Section, space: _Space) -> Iterator[tuple[str, Matrix]]:
    """The matrices in a section of rows, each with its kind."""
    if section.kind in _GENERATORS or not re.search("[<>=]", section.body):
        if (rows := _numbers(section, space)) is not None:
            yield section.kind, rows
        return
    constraints = []
    for line, text in section.lines():
        with on_line(line):
            constraints.append(_constraint(text, line, space))
            if section.kind == "equations" and not constraints[-1][1]:
                raise InputError("an inequality stands among the equations")
    if space.dim is None:
        raise LineError(section.line, "nothing tells the dimension; put DIM = n first")
    yield from zip(_CONSTRAINTS, system(constraints, space.dim + 1), strict=True)


def _maps(sections: list[_Section], space: _Space) -> list[Matrix]:
    """Each map as the matrix that multiplies homogeneous columns."""
    maps = []
    for line, text in (pair for section in sections if section.kind == "maps" for pair in section.lines()):
        with on_line(line):
            images = [{0: 1}, *map(space.sums.whole, text.split())]
            space.agree(len(images) - 1, line)
            if any(value.denominator != 1 for image in images for value in image.values()):
                raise InputError("the coefficients of a map must be integers")
            maps.append(as_matrix(images, len(images)))
    return maps


def _checked_sections(source: Source) -> list[_Section]:
    text = _uncommented(source.text)
    reserve_digits(text)
    sections = _sections(text)
    if stray := re.search(r"(?im)^[ \t]*+(?:con[ve]|inequalities)_section[ \t:]*+\S", text):
        raise LineError(line_at(text, stray.start()), "the keyword must stand alone on its line")
    kinds = [section.kind for section in sections]
    if not set(kinds) & {*_GENERATORS, *_CONSTRAINTS}:
        raise InputError("it has no section of points, rays or inequalities, such as CONV_SECTION")
    for line, content in enumerate(text.split("\n", sections[0].line - 1)[:-1], 1):
        if re.search(r"[<>]|=.*=|^[-+0-9/.,;\s]*+$", content) and content.strip():
            raise LineError(line, "a row stands before the first keyword")
    if kinds[0] == "dim" and "end" not in kinds and re.search("(?i)(?:con[ve]|inequalities)_section", text):
        raise InputError("there is no END; the file may be cut off")
    for section in sections:
        _check_nothing_lost(section)
    if "bounds" in kinds:
        line = sections[kinds.index("bounds")].line
        source.warn("the bounds are left out, as in PORTA's traf; write them as inequalities", line)
    return sections


def _check_nothing_lost(section: _Section) -> None:
    """A section that is passed over must not swallow rows, as it would after a misspelt keyword."""
    lines = list(section.lines()) if section.kind in ("aside", "bounds", "end") else []
    if section.kind == "end":
        # PORTA appends reports that start with words.
        lines = [(line, text) for line, text in lines[:1] if re.search(r"[<>]|^[-+0-9/\s]*+$", text)]
    for line, _ in lines[section.kind != "end" :]:
        place = "END" if section.kind == "end" else "VALID, the bounds or the order, which take one row"
        raise LineError(line, f"a row stands after {place}")


def read(source: Source) -> Polyhedron:
    sections = _checked_sections(source)
    data = [section for section in sections if section.kind in _GENERATORS + _CONSTRAINTS]
    side = _GENERATORS if data[0].kind in _GENERATORS else _CONSTRAINTS
    if other := next((section for section in data if section.kind not in side), None):
        source.warn("it has both generators and constraints, and only the first kind is read", other.line)
    space = _Space([section for section in sections if section.kind in (*side, "dim", "names")])
    parts = [(s, kind, rows) for s in data if s.kind in side for kind, rows in _parts(s, space)]
    if space.dim is None:
        raise InputError("it has no rows, and nothing tells the dimension")
    nothing = zeros(0, space.dim + 1)
    equations = narrow(stack(nothing, *(rows for _, kind, rows in parts if kind == "equations")))
    matrices = []
    for section, kind, rows in parts:
        if kind != "equations" and section.is_reduced:
            from polyshell.formats.panda_maps import orbits

            with on_line(section.line):
                maps = _maps(sections, space)
                rows = orbits(rows, [m.T for m in maps] if side is _GENERATORS else maps, equations)
        matrices.append(nothing if kind == "equations" else rows)
    rows = narrow(stack(nothing, *matrices))
    if side is _GENERATORS:
        return from_generators(rows, nothing, space.names)
    return from_constraints(rows, equations, space.names)
