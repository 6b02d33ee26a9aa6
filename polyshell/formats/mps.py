"""MPS files, free or fixed.

A line is split at its spaces. Only if that fails, and every line keeps to the fixed columns, are the
fields cut by position, which lets a name hold a space.
"""

import math
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

from polyshell.errors import InputError, excerpt
from polyshell.exact.numbers import parse_number
from polyshell.formats.model import Model, limit
from polyshell.formats.sums import Sum
from polyshell.objects.polyhedron import Polyhedron
from polyshell.text.scanning import reserve_digits
from polyshell.text.source import LineError, Source

_TITLES = ("NAME", "OBJSENSE", "OBJSENS", "OBJNAME")
"""The sections whose value may stand on the line of their keyword."""

_SECTIONS = ("ROWS", "LAZYCONS", "USERCUTS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_REFUSED = ("SOS", "SETS", "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "INDICATORS", "GENCONS")
_FIELDS = (slice(1, 3), slice(4, 12), slice(14, 22), slice(24, 36), slice(39, 47), slice(49, 61))
_GAPS = (slice(0, 1), slice(3, 4), slice(12, 14), slice(22, 24), slice(36, 39), slice(47, 49), slice(61, 72))
_WITH_VALUE, _WITHOUT_VALUE = ("LO", "UP", "FX", "LI", "UI"), ("FR", "MI", "PL", "BV")
_FORTRAN = str.maketrans("dD", "ee")


def recognises(source: Source) -> bool:
    return bool(
        re.search(
            r"(?im)^[ \t]*+ROWS[ \t]*+\n(?>(?:[ \t]*+(?:\*.*+)?\n)*)[ \t]*+(?:[NLGE]\s|COLUMNS)", source.head
        )
    )


def _records(text: str, split: Callable[[str], list[str]]) -> Iterator[tuple[int, str, list[str]]]:
    """For each line of data its number, its section and its fields."""
    section = ""
    for line, content in enumerate(text.split("\n"), 1):
        words = content.split()
        if not words or content[0] == "*" or words[0] == "*":
            continue
        keyword = words[0].upper()
        is_flush = not content[0].isspace()
        if keyword == "ENDATA":
            return
        if keyword in _REFUSED and (len(words) == 1 or (is_flush and len(words) != 3)):
            raise LineError(line, f"the section {keyword} is not read: only linear models are")
        if keyword in _SECTIONS and len(words) == 1:
            section = keyword
        elif keyword in _TITLES and (section in ("", *_TITLES) or (is_flush and len(words) < 3)):
            section = keyword
            if words[1:]:
                yield line, section, words[1:]
        else:
            yield line, section, words if section in _TITLES else split(content)
    raise LineError(line, "there is no ENDATA; the file may be cut off")


def _by_position(content: str) -> list[str]:
    if comment := re.match(r"(.{14}|.{39})\$", content):
        content = comment[1]
    if any(content[gap].strip() for gap in _GAPS):
        raise LineError(0, "the line does not keep to the fixed columns")
    return [field for part in _FIELDS if (field := content[part].strip())]


class _MPSReader:
    """Each method named after a section takes the fields of one of its lines."""

    def __init__(self, source: Source) -> None:
        self.model = Model(source)
        self._number = lru_cache(1 << 16)(lambda word: parse_number(word.translate(_FORTRAN)))
        self._kinds: dict[str, str] = {}
        self._rows: dict[str, Sum] = {}
        self._values: dict[str, dict[str, Any]] = {"RHS": {}, "RANGES": {}}
        self._vectors: dict[str, list[str]] = {"RHS": [], "RANGES": [], "BOUNDS": []}
        self._latest: dict[str, str] = {}
        self._objective = ""
        self._column = 0
        self._is_marked = False

    def take(self, section: str, fields: list[str]) -> None:
        for index, field in enumerate(fields):
            is_row_name = index == 1 and section == "ROWS"
            if field[0] == "$" and not (is_row_name or field in self._rows or field in self.model.columns):
                fields = fields[:index] if index > (section == "BOUNDS") else fields
                break
        if section in ("ROWS", "LAZYCONS", "USERCUTS"):
            self.rows(fields, section == "USERCUTS")
        elif section == "COLUMNS":
            self.columns(fields)
        elif section in self._values:
            self.vector(section, fields)
        elif section == "BOUNDS":
            self.bounds(fields)
        elif section == "OBJNAME":
            self._objective = " ".join(fields)
        elif section.startswith("OBJSENS") and re.fullmatch("(?i)m(ax|in)(imi[sz]e)?", fields[0]):
            self.model.sense = fields[0][:3].lower() + "imize"
        elif section != "NAME":
            wanted = "MAX or MIN" if section else "NAME or ROWS"
            raise InputError(f"expected {wanted}, but found {excerpt(' '.join(fields))}")

    def rows(self, fields: list[str], is_cut: bool) -> None:
        if len(fields) != 2 or fields[0].upper() not in ("N", "L", "G", "E"):
            raise InputError(f"expected N, L, G or E and a name, but found {excerpt(' '.join(fields))}")
        kind, name = fields[0].upper(), fields[1]
        if name in self._rows:
            raise InputError(f"the row {excerpt(name)} is declared twice")
        self._kinds[name], self._rows[name] = "N" if is_cut else kind, {}
        if kind == "N":
            self._objective = self._objective or name

    def _pairs(self, fields: list[str]) -> Iterator[tuple[str, str]]:
        """The rows and numbers of a line. The name before them may be left out."""
        if len(fields) < 2:
            raise InputError(f"expected a section, or a row and a number, but found {excerpt(fields[0])}")
        for index in range(len(fields) % 2, len(fields), 2):
            if fields[index] not in self._rows:
                raise InputError(f"{excerpt(fields[index])} is not among the ROWS, or a field is missing")
            yield fields[index], fields[index + 1]

    def columns(self, fields: list[str]) -> None:
        if len(fields) > 1 and fields[-2].strip("'\"").upper() == "MARKER" and fields[-2] not in self._rows:
            marker = fields[-1].strip("'\"").upper()
            if marker not in ("INTORG", "INTEND"):
                raise InputError(f"the marker {excerpt(marker)} is not read; only INTORG and INTEND are")
            self._is_marked = marker == "INTORG"
            return
        if len(fields) % 2:
            self._column = self.model.column(fields[0])
        elif not self._column:
            raise InputError("the line needs a column, a row and a number")
        if self._is_marked:
            self.model.integers.add(self._column)
        for name, word in self._pairs(fields):
            if self._column in self._rows[name]:
                raise InputError(f"the column has a second entry in the row {excerpt(name)}")
            self._rows[name][self._column] = self._number(word)

    def _is_first_vector(self, section: str, name: str | None) -> bool:
        """A section may hold several named alternatives. A line without a name continues the last one."""
        name = self._latest[section] = name or self._latest.get(section, "")
        if name not in self._vectors[section]:
            self._vectors[section].append(name)
        return name == self._vectors[section][0]

    def vector(self, section: str, fields: list[str]) -> None:
        pairs = list(self._pairs(fields))
        if self._is_first_vector(section, fields[0] if len(fields) % 2 else None):
            for name, word in pairs:
                if name in self._values[section]:
                    raise InputError(f"the row {excerpt(name)} has a second entry in {section}")
                number = self._number if self._kinds[name] == "N" else limit
                self._values[section][name] = number(word.translate(_FORTRAN))

    def bounds(self, fields: list[str]) -> None:
        model, kind, rest = self.model, fields[0].upper(), fields[1:]
        if kind in ("SC", "SI"):
            raise InputError("a semi-continuous variable is not read: its values form no interval")
        if kind not in _WITH_VALUE + _WITHOUT_VALUE:
            raise InputError(f"{excerpt(kind)} is no type of bound, and no section")
        has_value = (
            kind in _WITH_VALUE
            or len(rest) == 3
            or (len(rest) == 2 and rest[1] not in model.columns and rest[0] in model.columns)
        )
        names = rest[: len(rest) - has_value]
        if len(names) not in (1, 2) or names[-1] not in model.columns:
            wanted = "a known column and a number" if kind in _WITH_VALUE else "a known column"
            raise InputError(f"{kind} needs {wanted}, but has {excerpt(' '.join(rest))}")
        value = limit(rest[-1].translate(_FORTRAN)) if kind in _WITH_VALUE else None
        if not self._is_first_vector("BOUNDS", names[0] if len(names) == 2 else None):
            return
        column = model.columns[names[-1]]
        if kind in ("LO", "LI", "FX", "FR", "MI", "BV"):
            model.lower[column] = {"FR": -math.inf, "MI": -math.inf, "BV": 0}.get(kind, value)
        if kind in ("UP", "UI", "FX", "FR", "PL", "BV"):
            model.upper[column] = {"FR": math.inf, "PL": math.inf, "BV": 1}.get(kind, value)
        if kind in ("LI", "UI", "BV"):
            model.integers.add(column)

    def _limits(self, name: str) -> tuple[Any, Any]:
        kind, side, span = (
            self._kinds[name],
            self._values["RHS"].get(name, 0),
            self._values["RANGES"].get(name),
        )
        if span is None:
            span = 0 if kind == "E" else math.inf
        is_upward = kind == "G" or (kind == "E" and span >= 0)
        # Adding a float to a long number would overflow.
        if math.inf in (abs(span), abs(side)):
            return (side, math.inf) if is_upward else (-math.inf, side)
        return (side, side + abs(span)) if is_upward else (side - abs(span), side)

    def finish(self, source: Source) -> Polyhedron:
        model = self.model
        for name, row in self._rows.items():
            if self._kinds[name] != "N":
                low, high = self._limits(name)
                model.between(low, row, high, name)
        if self._objective:
            if self._kinds.get(self._objective) != "N":
                raise InputError(f"OBJNAME names {excerpt(self._objective)}, which is no row of type N")
            model.costs = self._rows[self._objective] | {0: -self._values["RHS"].get(self._objective, 0)}
        for section, (first, *others) in ((s, names) for s, names in self._vectors.items() if names):
            if others:
                source.warn(f"{section} has several vectors, and only the first, {excerpt(first)}, is read")
        self._settle_defaults()
        return model.polyhedron()

    def _settle_defaults(self) -> None:
        """Choose, and say so, where the solvers disagree about a bound that the file leaves out."""
        model = self.model
        negative = model.below_zero()
        model.lower |= dict.fromkeys(negative, -math.inf)
        model.warn_about(
            negative, "has only a negative upper bound, so its lower bound is taken as -inf; add MI or LO"
        )
        unbounded = [column for column in model.integers if column not in model.upper]
        binary = [column for column in unbounded if column not in model.lower]
        model.upper |= dict.fromkeys(binary, 1)
        model.warn_about(binary, "is an integer without bounds, so it is taken as 0 or 1; add UP or PL")


def _attempt(source: Source, split: Callable[[str], list[str]]) -> _MPSReader:
    reader = _MPSReader(source)
    if re.search(r"(?im)^\*\s*+SENSE:\s*+max", source.head):  # PuLP says it in a comment.
        reader.model.sense = "maximize"
    for line, section, fields in _records(source.text, split):
        try:
            if fields:
                reader.take(section, fields)
        except InputError as error:
            raise LineError(line, str(error)) from None
    return reader


def read(source: Source) -> Polyhedron:
    reserve_digits(source.text.translate(_FORTRAN))
    try:
        reader = _attempt(source, str.split)
    except LineError as free:
        try:
            reader = _attempt(source, _by_position)
        except LineError as fixed:
            raise (fixed if fixed.line > free.line else free) from None
    return reader.finish(source)
