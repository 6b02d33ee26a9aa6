"""The text of a table as rows of cells: comments, the separator, quotes and the decimal mark."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from polyshell.errors import excerpt
from polyshell.exact.numbers import parse_number
from polyshell.formats.tables.literals import without_brackets
from polyshell.text.source import LineError, line_at

SAMPLE = 200
"""So many rows decide the layout. All the others must then keep to it."""

_SEPARATORS = "\t;|, "
_DECIMAL = r"[-+]?(?:[0-9]++(?:[.,][0-9]*+)?|[.,][0-9]++)(?:[eE][-+]?[0-9]++)?"
_NUMBER = re.compile(rf"{_DECIMAL}(?:/{_DECIMAL})?")
_LIKE_NUMBER = re.compile(r"[-+(\[<>~='$€£ ]*(?:[.,]?\d|[√π]|(?:sqrt|sin|cos|exp|log)[(\[])")
_MISSING = re.compile(r"(?i)[-+]?(?:nan|inf|infinity)|n/?a|<na>|null|none|#n/a|#[a-z/0]+[!?]")
# `#,x,y` is a header, and `#N/A` is a spreadsheet's missing value.
_COMMENT = re.compile(r"(?im)^[ \t]*(?:#(?![,;]|\t\S+\t|n/a|[a-z/0]+[!?])|%|//|```).*")
_REMARK = re.compile(r"(?m)^([-+.,;/0-9eE \t\[\]()]++)(?<= )# .*")
_QUOTED = re.compile(r'"((?>(?:[^"]|"")*))"(?!\S)|(\S+)')


class Row(NamedTuple):
    """The cells of a line, without the blank ones at its end. `width` counts those too."""

    line: int
    cells: list[str]
    width: int

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def is_year(cell: str) -> bool:
    return re.fullmatch("(?:19|20)[0-9]{2}", cell) is not None


def whole_number(cell: str) -> int | None:
    """The value of a cell that may be a row's number: short, whole and without a sign, as `3` or `3.0`."""
    if len(cell) < 19 and cell.isdecimal():
        return int(cell)
    if re.fullmatch(r"[0-9]{1,18}(?:[.,][0-9]{0,30})?(?:[eE]\+?[0-9]{1,2})?", cell):
        value = parse_number(cell.replace(",", "."))
        return value if isinstance(value, int) else None
    return None


def is_name(cell: str) -> bool:
    """Whether it is plainly text, and so no number with a unit or a slip in it."""
    return any(map(str.isalpha, cell)) and not _LIKE_NUMBER.match(cell) and not is_missing(cell)


def not_a_number(cell: str) -> str:
    grouped = re.fullmatch(r"[-+]?[0-9]{1,3}(?:[.,' ][0-9]{3})+(?:[.,][0-9]+)?", cell)
    return f"{excerpt(cell)} is not a number{'; write it without thousands separators' * bool(grouped)}"


def without_comments(text: str) -> str:
    if " # " in text:
        text = _REMARK.sub(r"\1", text)
    return _COMMENT.sub("", text) if any(mark in text for mark in ("#", "%", "//", "```")) else text


def _lines(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        stop = text.find("\n", start + (1 << 16)) + 1 or len(text)
        yield from text[start:stop].removesuffix("\n").split("\n")
        start = stop


def split(line: str, separator: str) -> list[str]:
    """The cells of one line. A space as the separator stands for any run of white space."""
    if '"' not in line:
        cells = line.split() if separator == " " else [cell.strip() for cell in line.split(separator)]
    elif separator == " ":
        cells = [(quoted or bare).strip() for quoted, bare in _QUOTED.findall(line)]
    else:
        try:
            cells = [c.strip() for c in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
        except csv.Error:  # A cell is longer than the csv module allows.
            cells = [cell.strip().strip('"') for cell in line.split(separator)]
    return cells


def _is_data(cells: list[str]) -> bool:
    return any(map(is_number, cells)) and all(not c or is_number(c) or is_name(c) for c in cells)


def _separator(lines: list[str]) -> str:
    """The one that makes the most lines into numbers and names, and failing that finds the most numbers."""

    def merit(separator: str) -> tuple[int, int]:
        rows = [split(line, separator) for line in lines if separator in line.strip(" ") or separator == " "]
        rows = [cells for cells in rows if len(cells) > 1 or not any("," in cell for cell in cells)]
        sound = sum(map(_is_data, rows))
        return sound, 0 if sound else sum(is_number(cell) for cells in rows for cell in cells)

    return max(_SEPARATORS, key=merit)


class Table:
    """A table's `text` without comments, its `separator`, and the `sample` of its first rows."""

    def __init__(self, text: str, separator: str | None = None) -> None:
        self.original = text
        text = without_brackets(without_comments(text))
        if separator:
            self.separator = separator
        elif declared := re.match(r'(?i)\s*"?sep=([\t;|,])"?(?=\n)', text):
            self.separator, text = declared[1], "\n" * declared[0].count("\n") + text[declared.end() :]
        else:
            used = (line[:2000] for line in _lines(text) if line.strip(_SEPARATORS))
            self.separator = _separator(list(islice(used, SAMPLE)))
        self.text = text
        self.sample = list(islice(self.rows(), SAMPLE))

    def rows(self) -> Iterator[Row]:
        """The rows that are not blank. A quoted cell may run over several lines."""
        lines = enumerate(_lines(self.text), 1)
        opened = re.compile(rf'(?:^|{re.escape(self.separator)}) *"(?>(?:[^"]|"")*)$')
        for number, line in lines:
            while line.count('"') % 2 and opened.search(line):
                _, more = next(lines, (0, None))
                if more is None or len(line) > 10_000:
                    raise LineError(number, "a quotation mark is never closed")
                line += " " + more
            cells = split(line, self.separator)
            width = len(cells)
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(number, cells, width)

    def from_line(self, line: int) -> str:
        """The text from the start of this line."""
        return self.text.split("\n", line - 1)[-1]


def with_decimal_points(text: str, separator: str, line: int = 1) -> str:
    """Numbers between white space, with points for decimal commas. What could mean two things is refused."""

    def refuse(mark: str, problem: str) -> LineError:
        at = text.index(mark)
        word = re.split(r"\s", text[max(0, at - 40) : at])[-1] + text[at : at + 40].split()[0]
        return LineError(line + line_at(text, at) - 1, f"{excerpt(word)} {problem}")

    def may_group(mark: str) -> bool:
        """Whether every such mark stands where one between thousands would."""
        plain = rf"[{mark}](?:(?![0-9]{{3}}(?!\S))|(?<![0-9].)|(?<=[0-9]{{4}}.)|(?<=(?<![0-9])0.))"
        return not re.search(plain, text) and not re.search("[0-9]{4}", text)

    if "," not in text:
        if separator == ";" and "." in text and may_group(".") and re.search(r"(?<!\S)-?[0-9]+(?!\S)", text):
            raise refuse(".", "may have a decimal point or a thousands separator; write 1,234 or 1234")
        return text
    if "." in text:
        raise refuse(
            ",", "has a comma, but there are points too; use one decimal mark, and none for thousands"
        )
    if separator != ";" and may_group(","):
        raise refuse(",", "may have a decimal comma or a thousands separator; write 1.234 or 1234")
    if grouped := re.search(r",[0-9]*,", text):
        raise refuse(grouped[0], "is not a number; write it without thousands separators")
    return text.replace(",", ".")
