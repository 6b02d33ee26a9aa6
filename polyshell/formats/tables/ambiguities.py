"""Rows and columns that are read as data, but may be something else. Each gets a message with its remedy."""

import re
from itertools import takewhile

from polyshell.errors import excerpt
from polyshell.formats.tables.cells import SAMPLE, Row, Table, is_name, is_number, is_year, whole_number
from polyshell.formats.tables.layout import Layout, are_counting, are_years, column_of, gives_size
from polyshell.text.source import LineError, Source, line_at

_SAY_HEADER = "pass --header if it is, and --no-header if it is data (header=True or False in Python)"
_NO_POINTS = re.compile(
    r"(?i)\b(?:inequalit\w+|half-?spaces|h-representation|extreme rays|rhs)\b|^\W*rays\W*$"
)
_HOMOGENEOUS = re.compile(r"(?i:\bhomogene?ous coord\w*)|\$\w+->[A-Z_]+")
_SECTION = re.compile(
    r"""(?ix) \n [ \t]*+ (?:\#++|%++|//) [ \t]*+ (?: (?:extreme\ )?
    (?P<kind> rays|lines|directions|lineality(?:\ space)?|equations|equalities|inequalities|facets )
    [ \t:()0-9]*+ | name:\ \w++ \n \#\ type:\ .*+ ) (?= \n [ \t\#]*+ \S )"""
)
_OTHER_ROWS = re.compile(r"ray|direction|lineality|equation|equality|eq")
_AXIS = re.compile(r"(?i)[xyz]|[a-z]_?[0-9]+")
_LIKE_LABEL = re.compile(r"(?i).*(?:id|idx|index|no|nr|num|number|key|code)\.?")


def warn_of_first_row(source: Source, table: Table, data: list[Row]) -> None:
    """In a table without a header, the first row may number the columns or give the size."""
    (line, first, _), others = data[0], data[1:]
    if not others or any(row.cells == first for row in others):
        return
    stands_out = len(others) > 1 and all(_is_decimal(cell) for row in others for cell in row.cells)
    numbered = first == list(map(str, range(len(first))))
    dated = are_years(first[1:]) and not any(are_years(row.cells[1:]) for row in others)
    if (numbered and stands_out and min(len(first), len(others)) > 2) or (dated and not is_number(first[0])):
        raise LineError(line, f"this row may be a header with the numbers of the columns; {_SAY_HEADER}")
    dated = are_years(first) and not any(is_year(cell) for row in others for cell in row.cells)
    may_be_size = len(first) == 2 and len(others) > 1 and (table.separator in " \t" or first[1] == "2")
    if may_be_size and gives_size(table, data[0], 2):
        source.warn(f"the first row is read as data, but may be the size of the table; {_SAY_HEADER}", line)
    elif dated or (numbered and len(first) > 1) or (stands_out and are_counting(first)):
        source.warn(f"the first row is read as data, but may be a header; {_SAY_HEADER}", line)
    elif len(first) == 1 and any(
        whole_number(row.cells[0]) == len(data) - 1 - index > 2 and (index == 0 or first == ["1"])
        for index, row in enumerate(data[:2])
    ):
        advice = f"{_SAY_HEADER}, or --from qhull"
        source.warn(f"the first row is read as data, but may be the size of the table; {advice}", line)


def warn_of_meaning(source: Source, table: Table, line: int) -> None:
    """The titles, comments and names above the data, which starts on this line, may speak of other rows."""
    for number, text in enumerate(table.original[:100_000].split("\n")[: line - 1], 1):
        if (word := _NO_POINTS.search(text)) and not re.search("(?i)point|vert", text):
            advice = "say what they are with --rows (rows= in Python)"
            source.warn(
                f"the rows are read as points, but this line says {excerpt(word[0])}; {advice}", number
            )
            return


def warn_of_homogeneous(source: Source, table: Table, line: int) -> None:
    """Above the data, which starts on this line, a title or polymake's prompt may tell of a leading 1."""
    above = "\n".join(table.original[:100_000].split("\n")[: line - 1])
    if word := _HOMOGENEOUS.search(above):
        problem = f"every column is read as a plain coordinate, but this line says {excerpt(word[0])}"
        advice = "say what to take with --columns or --rows (columns= or rows= in Python)"
        source.warn(f"{problem}; {advice}", line_at(above, word.start()))


def warn_of_kinds(source: Source, table: Table, layout: Layout, data: list[Row]) -> None:
    """A comment between the rows, or a column of words, may mark some rows as rays or equations."""
    problem = f"all rows are read as {source.rows or 'points'}"
    advice = "a table holds one kind of row, so put the others in a file of their own"
    text = "\n" + table.original
    for section in _SECTION.finditer(text):
        line, kind = line_at(text, section.start()), (section["kind"] or "").lower()
        is_as_read = source.rows == "inequalities" and kind in ("inequalities", "facets")
        if not is_as_read and line > layout.line:
            source.warn(f"{problem}, but this comment starts a section; {advice}", line)
            return
    words = [column for column, role in enumerate(layout.roles) if role == "text"]
    for row in data:
        for cell in (row.cells[column] for column in words if column < len(row.cells)):
            if _OTHER_ROWS.fullmatch(cell):
                source.warn(f"{problem}, but this one is marked {excerpt(cell)}; {advice}", row.line)
                return


def _is_decimal(cell: str) -> bool:
    return "." in cell or "," in cell


def check_split_labels(table: Table, data: list[Row]) -> None:
    """Between spaces, `Point 1` is a label or a label and a number."""
    first = data[0].cells[0]
    is_one_word = table.separator == " " and len(data) > 1 and all(row.cells[0] == first for row in data)
    if is_one_word and is_name(first) and are_counting(column_of(data, 1)):
        advice = "quote the labels, or choose the coordinates with --columns"
        raise LineError(data[0].line, f"column 2 may be numbers or part of the labels; {advice}")


def _counts_rows(layout: Layout, data: list[Row], column: int) -> bool:
    """Whether the column is too like a row number to be taken for a coordinate in silence."""
    name = layout.names[column] if layout.names else ""
    if len(data) < 3 or not (name or column in (layout.columns[0], layout.columns[-1])):
        return False
    values = list(takewhile(lambda value: value is not None, map(whole_number, column_of(data, column))))
    numbers = {value for value in values if value is not None}
    if len(numbers) < len(data):
        return False
    if _LIKE_LABEL.fullmatch(name):
        return True
    # R calls the row names X when it reads them back.
    is_from_r = re.fullmatch(r"X(?:\.[0-9]+)?", name) and layout.names and "Y" not in layout.names
    if _AXIS.fullmatch(name) and not is_from_r:
        return False
    others = (row.cells[c] for row in data for c in layout.columns if c != column and c < len(row.cells))
    stands_out = all(map(_is_decimal, others)) and not any(map(_is_decimal, column_of(data, column)))
    if is_from_r and stands_out:
        return True
    in_order = values == list(range(min(numbers), min(numbers) + len(data)))
    if in_order and min(numbers) < 2:
        return bool(name) or stands_out or len(data) > 3 or len(layout.columns) > 2
    is_shuffled = max(numbers) - min(numbers) < len(data)
    return (in_order and len(data) > 3) or (stands_out and (is_shuffled or column == layout.columns[0]))


def warn_of_columns(source: Source, layout: Layout, data: list[Row]) -> None:
    """A column may number the rows, and a square of numbers may be a distance matrix."""
    for column in layout.columns if len(layout.columns) > 1 else ():
        if _counts_rows(layout, data, column):
            name = f" ({excerpt(layout.names[column])})" if layout.names and layout.names[column] else ""
            others = [c for c in layout.columns if c != column]
            if len(others) > 9:
                example = "--columns (columns= in Python)"
            else:
                example = f"--columns {','.join(str(c + 1) for c in others)} (columns={others} in Python)"
            problem = f"column {column + 1}{name} is read as data, but it looks as if it counts the rows"
            source.warn(f"{problem}; say which columns to take, as in {example}")
            return
    if source.rows is None and 2 < len(data) == len(layout.columns) < SAMPLE:
        columns = [column_of(data, column) for column in layout.columns]
        is_symmetric = columns == [list(row) for row in zip(*columns, strict=True)]
        is_hollow = all(whole_number(column[i]) == 0 for i, column in enumerate(columns))
        if is_symmetric and is_hollow and len({cell for column in columns for cell in column}) > 2:
            advice = "say which with --rows points or --rows distances (rows= in Python)"
            source.warn(f"the rows are read as points, but look like a distance matrix; {advice}")
