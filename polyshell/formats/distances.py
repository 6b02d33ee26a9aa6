"""Distance matrices from PHYLIP files and from tables: square or triangular, with or without labels."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from polyshell.constructions.metrics import DistanceMatrix
from polyshell.errors import InputError, excerpt
from polyshell.exact.numbers import format_number
from polyshell.formats.cells import Row, Sheet, is_name, is_number, with_decimal_points, without_comments
from polyshell.formats.limits import count_in
from polyshell.formats.scanning import number_at, reserve_digits
from polyshell.formats.source import LineError
from polyshell.formats.table_layout import is_title

# A line with the number of points, after at most a few lines of title.
_COUNT = re.compile(r"\s*+(?:[^\W\d][^\n]*+\s++){0,3}?([0-9]++)[ \t]*+\n\s*+(\S+)")
_NAME_WIDTH = 10
_DASHES = ("", "-", "\N{EN DASH}", "\N{EM DASH}")

# The columns that row i of n gives, in each shape.
_SHAPES: list[Callable[[int, int], Any]] = [
    lambda i, n: range(n),
    lambda i, n: range(i),
    lambda i, n: range(i + 1),
    lambda i, n: range(i + 1, n),
    lambda i, n: range(i, n),
    lambda i, n: [*range(i), *range(i + 1, n)],
]


class _Record(NamedTuple):
    line: int
    label: str | None
    words: list[str]


def is_phylip(text: str) -> bool:
    """Whether it starts with a count, and then a name."""
    start = _COUNT.match(without_comments(text[:10_000]))
    return start is not None and is_name(start[2])


def read(text: str) -> DistanceMatrix:
    reserve_digits(text)
    if is_phylip(text):
        return _phylip(without_comments(text))
    if _COUNT.match(without_comments(text)):
        with suppress(InputError):  # The names may be numbers, or this is a triangle without names.
            return _phylip(without_comments(text))
    return _table(Sheet(text))


def _square(records: list[_Record], separator: str) -> list[list[Any]]:
    """The whole matrix, whichever part of it the records give."""
    size = len(records)
    lengths = [len(record.words) for record in records]

    def misfits(shape: Callable[[int, int], Any]) -> list[int]:
        return [i for i in range(size) if len(shape(i, size)) != lengths[i]]

    shape = min(_SHAPES, key=lambda shape: len(misfits(shape)))
    for i in misfits(shape):
        problem = (
            f"the row has {lengths[i]} distances, but needs {len(shape(i, size))} in a matrix of {size} rows"
        )
        raise LineError(records[i].line, problem)
    lines = [""] * (records[-1].line + 1)
    for record in records:
        for word in record.words:
            if not is_number(word):
                raise LineError(record.line, f"{excerpt(word)} is not a number")
        lines[record.line] = " ".join(record.words)
    lines = with_decimal_points("\n".join(lines), separator, 0).split("\n")
    matrix: list[list[Any]] = [[None] * size for _ in records]
    for i, (line, *_) in enumerate(records):
        for j, word in zip(shape(i, size), lines[line].split(), strict=True):
            matrix[i][j] = number_at(word, line)
        if matrix[i][i]:
            raise LineError(
                line,
                f"the distance from a point to itself must be 0, not {excerpt(format_number(matrix[i][i]))}",
            )
    if shape is _SHAPES[-1] and size > 1 and matrix != [list(column) for column in zip(*matrix, strict=True)]:
        raise InputError(f"a distance matrix must be square, but this has {size} rows of {size - 1} numbers")
    return [
        [(matrix[j][i] or 0) if matrix[i][j] is None else matrix[i][j] for j in range(size)]
        for i in range(size)
    ]


def _first_word(line: str) -> tuple[str, list[str]]:
    name, *words = line.split()
    return name, words


def _fixed_width(line: str) -> tuple[str, list[str]]:
    return line[:_NAME_WIDTH].strip(), line[_NAME_WIDTH:].split()


def _up_to_numbers(line: str) -> tuple[str, list[str]]:
    words = line.split()
    cut = next((i for i, word in enumerate(words) if i and is_number(word)), len(words))
    return " ".join(words[:cut]), words[cut:]


def _phylip(text: str) -> DistanceMatrix:
    """A name is one word, or all up to the numbers, or ten characters: the first reading that fits."""
    start = _COUNT.match(text)
    if start is None:
        raise InputError("a PHYLIP file starts with the number of points")
    size, first = count_in(start[1]), text.count("\n", 0, start.end(1)) + 1
    lines = [
        (number, line) for number, line in enumerate(text.split("\n"), 1) if number > first and line.strip()
    ]
    choices: list[Callable[[str], bool]] = [
        lambda line: True,
        lambda line: not is_number(line.split()[0]),
        lambda line: not line[0].isspace(),
    ]
    opens = next(
        (test for test in choices if test(lines[0][1]) and sum(test(x) for _, x in lines) == size), None
    )
    if opens is None:
        named = sum(choices[1](line) for _, line in lines)
        raise LineError(
            first, f"it declares {size} points, as a PHYLIP file does, but {named} rows have a name"
        )
    readings = []
    for reading in (_first_word, _up_to_numbers, _fixed_width):
        records: list[_Record] = []
        for number, line in lines:
            if opens(line):
                records.append(_Record(number, *reading(line)))
            else:
                records[-1].words.extend(line.split())
        readings.append(records)
    # Ten characters are no name if a decimal starts within them.
    if any(len(x) > _NAME_WIDTH and re.match(r"\S+\s+\S*[0-9][.,eE]", x[:_NAME_WIDTH]) for _, x in lines):
        readings.pop()
    records = next(filter(_fits, readings), readings[1])
    return DistanceMatrix(_square(records, " "), [record.label for record in records])


def _fits(records: list[_Record]) -> bool:
    """Whether the names differ and the rows have the lengths of a square or a triangle."""
    size, lengths = len(records), [len(record.words) for record in records]
    if len({record.label for record in records}) < size:
        return False
    worded = any(is_name(word) for record in records for word in record.words[:1])
    return not worded and any([len(shape(i, size)) for i in range(size)] == lengths for shape in _SHAPES[:-1])


def _named_columns(rows: list[Row]) -> tuple[int, list[str]] | None:
    """The place and the names of a header that repeats the labels of the rows below it."""
    for index, row in enumerate(rows[:-1][:20]):
        size, names = len(rows) - index - 1, row.filled
        fits = len(names) == size or (len(names) == size + 1 and not is_number(names[0]))
        if fits and set(names[-size:]) == {below.filled[0] for below in rows[index + 1 :]}:
            return index, names[-size:]
    return None


def _record(row: Row, labelled: bool) -> _Record:
    cells = row.filled
    return _Record(
        row.line, cells[0] if labelled else None, [c for c in cells[labelled:] if c not in _DASHES]
    )


def _table(sheet: Sheet) -> DistanceMatrix:
    rows = list(sheet.rows())
    if not any(is_number(cell) for row in rows for cell in row.cells):
        raise InputError("there are no distances in it")
    if header := _named_columns(rows):
        index, names = header
        records = [_record(row, True) for row in rows[index + 1 :]]
        labels = [str(record.label) for record in records]
        if labels != names:
            if any(len(record.words) != len(names) for record in records):
                raise LineError(rows[index].line, "the columns are not in the order of the rows")
            order = list(map(names.index, labels))
            records = [record._replace(words=[record.words[j] for j in order]) for record in records]
        return DistanceMatrix(_square(records, sheet.separator), labels)
    labelled = not is_number(rows[-1].filled[0]) and rows[-1].filled[0] not in _DASHES
    width = max(len(row.filled) for row in rows[-2:])
    first = next((i for i, row in enumerate(rows) if not is_title(row, width, labelled)), 0)
    records = [_record(row, labelled) for row in rows[first:]]
    above = rows[first - 1].filled if first else []
    is_lower = all(len(record.words) == index for index, record in enumerate(records, 1))
    lacks_diagonal = is_lower and any(re.search("[1-9]", record.words[-1]) for record in records)
    if lacks_diagonal and (len(above) == 1 or not labelled):
        # The first point has a row without numbers.
        records.insert(0, _Record(records[0].line - 1, above[0] if labelled else None, []))
    if len(set(above) & (labels_below := {str(record.label) for record in records})) > 1:
        odd = [
            *sorted(labels_below - set(above)),
            *(name for name in above[::-1] if name not in labels_below),
        ]
        fault = f"{excerpt(odd[0])} is in only one of them" if odd else "a label is repeated"
        raise LineError(rows[first - 1].line, f"the header and the labels of the rows differ: {fault}")
    matrix = _square(records, sheet.separator)
    if labelled:
        return DistanceMatrix(matrix, [record.label for record in records])
    return DistanceMatrix(matrix, above if len(above) == len(records) else None)
