"""Where a table's numbers are: below which title and header, and in which columns.

A line or a column is passed over only if it cannot be data with a slip in it. Otherwise the table
is refused, with the way to say what was meant.
"""

import re
from collections import Counter
from typing import NamedTuple

from polyshell.errors import InputError
from polyshell.formats.cells import Row, Sheet, is_missing, is_name, is_number, not_a_number, split
from polyshell.formats.source import LineError

_LABEL = re.compile(r"(?i)(?:.*[ _.])?(?:id|label|name)|index|idx|#|unnamed: 0")
_COUNTER = re.compile(r"(?i)(?:point|vertex|row|no|nr|number)\.?")
_COORDINATE = re.compile(r"(?i)[a-z]_?[0-9]*")
_YEAR = re.compile("(?:19|20)[0-9]{2}")
_NO_NUMBERS = (
    "there is no row of numbers; polyshell reads tables, cdd, lrs, polymake, Normaliz and its own files"
)


class Layout(NamedTuple):
    """The data starts on `line`. Each column has a role, and a name if there is a header.

    The roles are `number`, `blank`, `text` (labels that must not look like numbers) and `label`.
    """

    line: int
    roles: list[str]
    names: list[str] | None

    @property
    def columns(self) -> list[int]:
        return [index for index, role in enumerate(self.roles) if role == "number"]


def names_labels(name: str) -> bool:
    """Whether a column under this name may be taken for labels."""
    return bool(_LABEL.fullmatch(name) or _COUNTER.fullmatch(name))


def is_title(row: Row, width: int, labelled: bool) -> bool:
    """Whether a line above the data, which has `width` filled cells, is words and no damaged row."""
    cells = row.filled
    is_phrase = not labelled and sum(map(is_name, cells[0].split())) > 1
    if len(cells) == width and not is_phrase and any(is_number(c) or is_missing(c) for c in cells):
        return False
    words = re.split(r"[\s,;|]+", " ".join(cells))
    numbers, names = sum(map(is_number, words)), sum(map(is_name, words))
    if not names:
        return not any(map(str.isdigit, "".join(cells)))
    return numbers < names or (numbers == names and not labelled and is_name(words[0]))


def _pattern(row: Row) -> tuple[bool, ...]:
    """Which cells are numbers, up to the last that is. Remarks after it may come and go."""
    pattern = list(map(is_number, row.cells))
    while pattern and not pattern[-1]:
        pattern.pop()
    return tuple(pattern)


def _is_header(row: Row, data: list[Row]) -> bool:
    """Whether it names the columns. Names may be numbers only beside a corner that is blank or a label."""
    cells, first = row.cells, data[0].cells
    if not len(first) <= len(cells) <= data[0].width or any(map(is_missing, cells)):
        return False
    corner = next(index for index, cell in enumerate(first) if cell)
    if not any(map(is_number, cells)):
        return any(map(is_name, cells)) and all(
            n or not c for n, c in list(zip(cells, first, strict=False))[corner + 1 :]
        )
    counts = _are_counting(cells[corner + 1 :]) or _are_years(cells[corner + 1 :])
    if cells[corner]:
        return counts and bool(_LABEL.fullmatch(cells[corner]))
    return counts and (is_name(first[corner]) or _counts_rows(data, corner))


def _are_counting(cells: list[str]) -> bool:
    return cells in ([str(i + start) for i in range(len(cells))] for start in (0, 1))


def _are_years(cells: list[str]) -> bool:
    return len(cells) > 1 and all(map(_YEAR.fullmatch, cells)) and cells == sorted(set(cells))


def _counts_rows(data: list[Row], column: int) -> bool:
    return _are_counting([row.cells[column] if column < len(row.cells) else "" for row in data])


def _refuse_doubts(data: list[Row], separator: str) -> None:
    """Refuse a table without a header whose first row or first numbers may be names."""
    (line, first, _), others = data[0], data[1:]
    numbered = len(first) > 2 and len(others) > 2 and first == list(map(str, range(len(first))))
    numbered = numbered and all("." in cell for row in others for cell in row.cells)
    dated = _are_years(first[1:]) and not is_number(first[0])
    if numbered or (dated and others and not any(_are_years(row.cells[1:]) for row in others)):
        advice = "remove it if it is a header, or else put a header above it"
        raise LineError(line, f"this may be a row or the numbers of the columns; {advice}")
    one_word = (
        separator == " " and others and is_name(first[0]) and all(r.cells[0] == first[0] for r in others)
    )
    if one_word and _counts_rows(data, 1):
        raise LineError(
            line, "column 2 may be numbers or part of the labels; quote the labels, or add a header"
        )


def _short_header(sheet: Sheet, row: Row, data: list[Row]) -> list[str] | None:
    """The names in a line of another length than the rows. R leaves out the one above its row names."""
    names, first = row.filled, data[0].filled
    like_header = all(map(_COORDINATE.fullmatch, names)) or bool(_LABEL.fullmatch(names[0]))
    if len(names) == len(first) - 1 and not any(map(is_number, names)):
        quoted = re.match(r'\s*"[0-9]+"[\s,;]+[^"\s]', sheet.from_line(data[0].line))
        if quoted or is_name(first[0]):
            return ["", *names] if len(data[0].cells) == len(first) else None
    if len(names) > 1 and (like_header or (sheet.separator != " " and all(map(str.isidentifier, names)))):
        raise LineError(
            row.line, f"the header has {len(names)} names, but line {data[0].line} has {len(first)} cells"
        )
    return None


def _commented_header(sheet: Sheet, data: list[Row]) -> list[str] | None:
    """The names that `numpy.savetxt` writes as a comment."""
    above = sheet.original.split("\n", data[0].line - 1)[-2:-1]
    if not above or not above[0].startswith("#"):
        return None
    names = split(above[0][1:], sheet.separator)
    plain = all(_COORDINATE.fullmatch(name) or _LABEL.fullmatch(name) for name in names)
    return names if plain and len(names) == len(data[0].cells) else None


def _header(sheet: Sheet, above: list[Row], data: list[Row]) -> list[str] | None:
    """The names of the columns. It checks that nothing above the data is data."""
    width, labelled = len(data[0].filled), not all(map(is_number, data[0].filled))
    for index, row in reversed(list(enumerate(above))):
        if _is_header(row, data):
            names: list[str] | None = row.cells
            suspects = [r for r in above[:index] if len(r.filled) > 1 and all(map(is_number, r.filled))]
            suspects += [r for r in above[index + 1 :] if not is_title(r, width, labelled)]
            # A line of units may follow the names.
            if (
                index
                and _is_header(above[index - 1], data)
                and any(map(names_labels, above[index - 1].cells))
            ):
                names = above[index - 1].cells
            break
    else:
        suspects = [row for row in above if not is_title(row, width, labelled)]
        names = None if suspects else _short_header(sheet, above[-1], data) if above else None
        names = names or _commented_header(sheet, data)
    for row in suspects:
        raise LineError(row.line, f"{_difference(row, data[0])}; if the line is no data, start it with #")
    return names


def _difference(row: Row, model: Row) -> str:
    if len(row.cells) == len(model.cells):
        for column, (cell, other) in enumerate(zip(row.cells, model.cells, strict=True), 1):
            if is_number(other) and not is_number(cell):
                return not_a_number(cell) if cell else f"column {column} is blank"
        return f"it has numbers where line {model.line} has none, or a header follows it"
    return f"the row has {len(row.cells)} cells, but line {model.line} has {len(model.cells)}"


def _role(cells: list[str], name: str | None, is_corner: bool, may_count: bool) -> str:
    if not any(cells):
        return "blank" if not name else "number" if _COORDINATE.fullmatch(name) else "text"
    if name is not None:
        counts = is_corner and (not name or (may_count and _COUNTER.fullmatch(name)))
        if (counts or _LABEL.fullmatch(name)) and all(c.isdigit() or not is_number(c) for c in cells):
            return "label"
    named = sum(map(is_name, cells))
    return "text" if 2 * named > len(list(filter(None, cells))) else "number"


def _first_data(sample: list[Row]) -> int:
    """The first row that has its numbers where most rows do."""
    patterns = [_pattern(row) for row in sample]
    votes = Counter(pattern for pattern in reversed(patterns) if any(pattern))
    if not votes:
        for row in sample[-1:]:
            for cell in row.cells:
                if is_missing(cell) or (cell[:1].isdigit() and not is_name(cell)):
                    raise LineError(row.line, not_a_number(cell))
        raise InputError(_NO_NUMBERS)
    usual = votes.most_common(1)[0][0]
    first = patterns.index(usual)
    if sample[first + 1 :] and _is_header(sample[first], sample[first + 1 :]):
        return first + 1
    # Below a header, every row is data, whatever it looks like.
    while first > 1 and any(patterns[first - 1]) and not _is_header(sample[first - 1], sample[first:]):
        headed = any(_is_header(row, sample[first:]) for row in sample[: first - 1])
        if not headed or sample[first - 1].width != sample[first].width:
            break
        first -= 1
    return first


def layout_of(sheet: Sheet) -> Layout:
    first = _first_data(sheet.sample)
    data = sheet.sample[first:]
    names = _header(sheet, sheet.sample[:first], data)
    alike = (len(row.cells) for row in data if _pattern(row) == _pattern(data[0]))
    width = len(names) if names else min(data[0].width, max(alike))
    if names is None:
        _refuse_doubts(data, sheet.separator)
    corner = next(index for index, cell in enumerate(data[0].cells) if cell)
    # Between spaces, a title such as "Point cloud" looks like a header.
    may_count = sheet.separator != " " or all(map(_COORDINATE.fullmatch, (names or [])[1:]))
    roles = [
        _role(
            [row.cells[column] for row in data if column < len(row.cells)],
            names[column] if names else None,
            column == corner,
            may_count,
        )
        for column in range(width)
    ]
    if "number" not in roles:
        raise InputError("every column holds labels, and none holds numbers")
    return Layout(data[0].line, roles, names)
