"""Distance matrices from tables: square or triangular, with or without labels."""

import re

from polyshell.catalogue.metrics import DistanceMatrix
from polyshell.errors import InputError, excerpt
from polyshell.formats.tables.cells import Row, Table, is_number
from polyshell.formats.tables.layout import are_counting
from polyshell.formats.tables.titles import is_title
from polyshell.formats.tables.triangles import DistanceRow, square
from polyshell.text.scanning import reserve_digits
from polyshell.text.source import LineError, Source

_DASHES = ("", "-", "\N{EN DASH}", "\N{EM DASH}")


def _named_columns(rows: list[Row]) -> tuple[int, list[str]] | None:
    """The place and the names of a header that repeats the labels of the rows below it."""
    for index, row in enumerate(rows[:-1][:20]):
        size, names = len(rows) - index - 1, row.filled
        fits = len(names) == size or (len(names) == size + 1 and not is_number(names[0]))
        if fits and set(names[-size:]) == {below.filled[0] for below in rows[index + 1 :]}:
            return index, names[-size:]
    return None


def _record(row: Row, labelled: bool) -> DistanceRow:
    cells = row.filled
    return DistanceRow(
        row.line, cells[0] if labelled else None, [c for c in cells[labelled:] if c not in _DASHES]
    )


def read_distances(source: Source, table: Table) -> DistanceMatrix:
    if source.columns:
        raise InputError("a distance matrix is read whole, so its columns cannot be chosen")
    reserve_digits(table.text)
    rows = list(table.rows())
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
        return DistanceMatrix(square(records, table.separator), labels)
    names = rows[0].cells
    is_header = source.header or (source.header is None and are_counting(names))
    if is_header and len(names) > 1 and [len(row.cells) for row in rows] == [len(names)] * (len(names) + 1):
        return DistanceMatrix(square([_record(row, False) for row in rows[1:]], table.separator), names)
    labelled = not is_number(rows[-1].filled[0]) and rows[-1].filled[0] not in _DASHES
    width = max(len(row.filled) for row in rows[-2:])
    first = next((i for i, row in enumerate(rows) if not is_title(row, width, labelled)), 0)
    records = [_record(row, labelled) for row in rows[first:]]
    above = rows[first - 1].filled if first else []
    is_lower = all(len(record.words) == index for index, record in enumerate(records, 1))
    lacks_diagonal = is_lower and any(re.search("[1-9]", record.words[-1]) for record in records)
    if lacks_diagonal and (len(above) == 1 or not labelled):
        # The first point has a row without numbers.
        records.insert(0, DistanceRow(records[0].line - 1, above[0] if labelled else None, []))
    if len(set(above) & (labels_below := {str(record.label) for record in records})) > 1:
        odd = [
            *sorted(labels_below - set(above)),
            *(name for name in above[::-1] if name not in labels_below),
        ]
        fault = f"{excerpt(odd[0])} is in only one of them" if odd else "a label is repeated"
        raise LineError(rows[first - 1].line, f"the header and the labels of the rows differ: {fault}")
    matrix = square(records, table.separator)
    if labelled:
        return DistanceMatrix(matrix, [record.label for record in records])
    return DistanceMatrix(matrix, above if len(above) == len(records) else None)
