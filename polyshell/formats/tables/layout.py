"""Where a table's numbers are: below which title and header, and in which columns.

A line or a column is passed over only if it cannot be data with a slip in it. Otherwise the table
is refused, with the way to say what was meant.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from polyshell.errors import InputError, excerpt, suggestion
from polyshell.formats.tables.cells import (
    Row,
    Table,
    is_missing,
    is_name,
    is_number,
    is_year,
    not_a_number,
    split,
    whole_number,
)
from polyshell.formats.tables.titles import check_title, is_balanced, is_title
from polyshell.text.limits import count_in
from polyshell.text.source import LineError, Source

_LABEL = re.compile(
    r"(?i:(?:.*[ _.])?(?:id|label|name)|index|idx|#|unnamed: 0(?:\.[0-9]+)?)|\w*[a-z]I[Dd]"
    r"|(?i:(?:point|vertex|node|row|object|sample)id)"
)
_COUNTER = re.compile(r"(?i)(?:point|vertex|row|no|nr|number)\.?")
_COORDINATE = re.compile(r"(?i)[a-z]_?[0-9]*")
_NO_NUMBERS = "there is no row of numbers, and it is in no format that polyshell knows"


class Layout(NamedTuple):
    """The data starts on `line`, and is in these `columns`. Each column has a role, and perhaps a name.

    The roles are `number`, `blank`, `text` (labels that must not look like numbers) and `label`.
    """

    line: int
    roles: list[str]
    names: list[str] | None
    columns: list[int]


def names_labels(name: str) -> bool:
    """Whether a column under this name may be taken for labels."""
    return bool(_LABEL.fullmatch(name) or _COUNTER.fullmatch(name))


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
    if all(re.fullmatch(r"\w+=[-+.0-9/]+", cell) for cell in cells):
        return False
    if not any(map(is_number, cells)):
        return any(is_name(c) or (c[:1] == "'" and not is_number(c.strip("'"))) for c in cells) and all(
            n or not c for n, c in list(zip(cells, first, strict=False))[corner + 1 :]
        )
    counts = are_counting(cells[corner + 1 :]) or are_years(cells[corner + 1 :])
    if cells[corner]:
        return counts and bool(_LABEL.fullmatch(cells[corner]))
    return counts and (is_name(first[corner]) or _may_number_rows(data, corner))


def are_counting(cells: list[str]) -> bool:
    return cells in ([str(i + start) for i in range(len(cells))] for start in (0, 1))


def are_years(cells: list[str]) -> bool:
    return len(cells) > 1 and all(map(is_year, cells)) and cells == sorted(set(cells))


def column_of(data: list[Row], column: int) -> list[str]:
    return [row.cells[column] if column < len(row.cells) else "" for row in data]


def _may_number_rows(data: list[Row], column: int) -> bool:
    return None not in map(whole_number, column_of(data, column))


def gives_size(table: Table, row: Row, width: int) -> bool:
    """Whether the row is the number of rows below it and their width, in either order."""
    if len(row.cells) != 2 or not all(map(str.isdecimal, row.cells)) or str(width) not in row.cells:
        return False
    count = count_in(row.cells[row.cells[1] != str(width)])
    below = (other for other in table.rows() if other.line > row.line)
    return count <= table.text.count("\n") and sum(1 for _ in islice(below, count + 1)) == count


def _is_sentence(words: list[str]) -> bool:
    """Whether the words read as a title, such as "Point cloud", and not as names."""
    return not all(re.fullmatch(r"[\w.]+", word) for word in words) or (
        words[0].istitle() and words[-1].islower()
    )


def _short_header(table: Table, row: Row, data: list[Row]) -> list[str] | None:
    """The names in a line of another length than the rows. R leaves out the one above its row names."""
    names, first = row.filled, data[0].filled
    like_header = all(map(_COORDINATE.fullmatch, names)) or bool(_LABEL.fullmatch(names[0]))
    if len(names) == len(first) - 1 and not any(map(is_number, names)):
        quoted = re.match(r'\s*"[0-9]+"[\s,;]+[^"\s]', table.from_line(data[0].line))
        like_names = like_header or (len(names) > 1 and not _is_sentence(names))
        # R counts from 1. A count from 0 must be longer to be more than chance.
        counted = like_names and len(data) > 1 + (first[0] == "0") and are_counting(column_of(data, 0))
        if quoted or counted or is_name(first[0]):
            return ["", *names] if len(data[0].cells) == len(first) else None
    if len(names) > 1 and (like_header or (table.separator != " " and all(map(str.isidentifier, names)))):
        raise LineError(
            row.line, f"the header has {len(names)} names, but line {data[0].line} has {len(first)} cells"
        )
    return None


def _comment_above(table: Table, data: list[Row]) -> list[str]:
    """The cells of a comment just above the data, where `numpy.savetxt` writes its header."""
    above = "".join(table.original.split("\n", data[0].line - 1)[-2:-1])
    return split(above[1:], table.separator) if above.startswith("#") else []


def _commented_header(table: Table, data: list[Row]) -> list[str] | None:
    names = _comment_above(table, data)
    plain = all(_COORDINATE.fullmatch(name) or _LABEL.fullmatch(name) for name in names)
    return names if plain and len(names) == len(data[0].cells) else None


def _headers(table: Table, above: list[Row], data: list[Row]) -> list[int]:
    """The places of the rows that may name the columns. Between spaces, a short title has that shape too."""

    def is_phrase(cells: list[str]) -> bool:
        is_worded = _is_sentence(cells) and cells[-1].isalpha() and len(cells[-1]) > 1
        return is_worded and not _LABEL.fullmatch(cells[0]) and all(map(is_number, data[0].cells))

    headers = [index for index, row in enumerate(above) if _is_header(row, data)]
    return [index for index in headers if table.separator != " " or not is_phrase(above[index].cells)]


def _header(source: Source, table: Table, above: list[Row], data: list[Row]) -> list[str] | None:
    """The names of the columns. It checks that nothing above the data is data."""
    width, labelled = len(data[0].filled), not all(map(is_number, data[0].filled))
    headers = [] if source.header is False else _headers(table, above, data)
    if headers:
        index = headers[-1]
        suspects = [r for r in above[:index] if len(r.filled) > 1 and all(map(is_number, r.filled))]
        suspects += [r for r in above[index + 1 :] if not is_title(r, width, labelled)]
        # A line of units may follow the names.
        has_units = index - 1 in headers and (
            any(map(names_labels, above[index - 1].cells))
            or len(set(above[index].cells)) < len(above[index].cells)
        )
        names: list[str] | None = above[index - has_units].cells
    else:
        suspects = [row for row in above if not is_title(row, width, labelled)]
        names = None
        if source.header is not False and not suspects:
            short = _short_header(table, above[-1], data) if above else None
            names = short or _commented_header(table, data)
    for row in suspects:
        if len(row.cells) <= 2 and len(row.cells) != width and all(map(str.isdigit, row.cells)):
            advice = "if the line is a header or the size of the table, pass --header (header=True in Python)"
        else:
            advice = "if the line is no data, start it with #"
        raise LineError(row.line, f"{_difference(row, data[0])}; {advice}")
    for index, row in enumerate(above):
        # A lone word or half a list in the place of the names is no safer than in a title.
        if index not in headers or len(row.cells) == 1 or not all(map(is_balanced, row.cells)):
            check_title(row, sum(map(is_number, data[0].cells)), source.rows)
    return names


def _difference(row: Row, model: Row) -> str:
    if len(row.cells) == len(model.cells):
        for column, (cell, other) in enumerate(zip(row.cells, model.cells, strict=True), 1):
            if is_number(other) and not is_number(cell):
                return not_a_number(cell) if cell else f"column {column} is blank"
        return f"it has numbers where line {model.line} has none, or a header follows it"
    return f"the row has {len(row.cells)} cells, but line {model.line} has {len(model.cells)}"


def _may_be_label(cell: str) -> bool:
    return cell.isdigit() or not is_number(cell) or whole_number(cell) is not None


def _role(cells: list[str], name: str | None, is_corner: bool, may_count: bool) -> str:
    if not any(cells):
        return "blank" if not name else "number" if _COORDINATE.fullmatch(name) else "text"
    if name is not None:
        counts = is_corner and (not name or (may_count and _COUNTER.fullmatch(name)))
        if (counts or _LABEL.fullmatch(name)) and all(_may_be_label(c) for c in cells):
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


def _parts(source: Source, table: Table) -> tuple[list[str] | None, list[Row]]:
    """The names of the columns, and the first rows of data."""
    first = _first_data(table.sample)
    above, data = table.sample[:first], table.sample[first:]
    if above and source.header is not False and gives_size(table, above[-1], len(data[0].cells)):
        return _header(source, table, above[:-1], data), data
    if not source.header or _headers(table, above, data):
        return _header(source, table, above, data), data
    return _promised_header(source, table, above, data)


def _promised_header(
    source: Source, table: Table, above: list[Row], data: list[Row]
) -> tuple[list[str] | None, list[Row]]:
    """The same where the user says that there is a header, though no line looks like one."""
    cells = data[0].cells
    is_numbering = are_counting(cells) or are_years(cells) or gives_size(table, data[0], len(cells))
    if not above and not is_numbering and len(commented := _comment_above(table, data)) == len(cells):
        return commented, data
    if above and not (is_numbering and is_title(above[-1], len(cells) + 1, False)):
        *above, header = above
    else:
        header, *data = data
    if not data:
        raise LineError(header.line, "there is no row below the header")
    _header(source, table, above, data)
    names, width = header.cells, len(data[0].cells)
    has_row_names = is_name(data[0].cells[0]) or (len(data) > 1 and are_counting(column_of(data, 0)))
    if len(names) == width - 1 > 1 and has_row_names:
        return ["", *names], data
    if len(names) != width and any(map(is_name, names)):
        source.warn("this line is taken for the header; if it is a title, start it with #", header.line)
    return names if len(names) == width else None, data


def chosen_columns(wanted: Sequence[int | str], names: list[str] | None, width: int) -> list[int]:
    """The places of the columns that the user asks for."""
    columns = []
    for column in wanted:
        if isinstance(column, str):
            if not names:
                raise InputError(f"there is no header to find the column {excerpt(column)} in")
            if names.count(column) != 1:
                hint = (
                    suggestion(column, set(names) - {column}) or f"; it has {excerpt(', '.join(names), 80)}"
                )
                raise InputError(
                    f"the header has {names.count(column) or 'no'} columns {excerpt(column)}{hint}"
                )
            column = names.index(column)
        if not -width <= column < width:
            raise InputError(
                f"it has {width} columns, and so none with the index {column} (column {column + 1})"
            )
        columns.append(column % width)
    if len(set(columns)) < len(columns):
        raise InputError("a column is chosen twice")
    return columns


def layout_of(source: Source, table: Table) -> Layout:
    names, data = _parts(source, table)
    alike = (len(row.cells) for row in data if _pattern(row) == _pattern(data[0]))
    width = len(names) if names else min(data[0].width, max(alike))
    if source.columns:
        columns = chosen_columns(source.columns, names, width)
        return Layout(
            data[0].line, ["number" if c in columns else "label" for c in range(width)], names, columns
        )
    corner = next(index for index, cell in enumerate(data[0].cells) if cell)
    # Between spaces, a title such as "Point cloud" looks like a header.
    may_count = table.separator != " " or all(map(_COORDINATE.fullmatch, (names or [])[1:]))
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
    return Layout(data[0].line, roles, names, [c for c, role in enumerate(roles) if role == "number"])
