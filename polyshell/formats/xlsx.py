"""Excel workbooks. A sheet is turned into text, a line for each row, and read as any other table."""

import io
import warnings
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from polyshell.errors import InputError, PolyshellError, excerpt
from polyshell.formats.archives import chosen, opened
from polyshell.formats.tables.cells import Table, is_number
from polyshell.formats.tables.rows import object_in_table
from polyshell.runtime.memory import reserve
from polyshell.text.source import LineError, Source, plain_text

_MAX_ROWS = 1 << 20  # Excel's own limit.
_CHECKED_CELLS = 1 << 20


def recognises(source: Source) -> bool:
    return "xl/workbook.xml" in opened(source).namelist()


def read(source: Source) -> Any:
    opened(source)
    try:
        with warnings.catch_warnings(action="ignore"):  # They are about styles and charts.
            lines = _lines(source)
    except (PolyshellError, MemoryError):
        raise
    except ImportError:
        raise InputError(
            "reading .xlsx needs openpyxl, as in polyshell[xlsx]; run: pip install openpyxl"
        ) from None
    except Exception:  # openpyxl passes on whatever its parsers raise.
        raise InputError("it is no Excel workbook, or a damaged one") from None
    # A CSV file that was opened with the wrong separator has all of a row in its first cell.
    if not any(len(cells) > 1 for cells in lines):
        return object_in_table(source, Table(plain_text("\n".join(map("".join, lines)))))
    width = max(map(len, lines))
    reserve(3 * width * len(lines), "reading the sheet", "delete the cells far from the table")
    text = "\n".join("\t".join(map(_quoted, cells)) + "\t" * (width - len(cells)) for cells in lines)
    return object_in_table(source, Table(plain_text(text), "\t"))


def _quoted(cell: str) -> str:
    return cell if not cell or is_number(cell) else '"{}"'.format(cell.replace('"', '""'))


def _workbook(source: Source, computed: bool) -> Any:
    from openpyxl import load_workbook

    file = io.BytesIO(source.data)
    return closing(load_workbook(file, read_only=True, data_only=computed, keep_links=False))


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # The size that a sheet declares may be wrong.
    cells = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > _MAX_ROWS:
            raise InputError(f"the sheet is beyond the limit of {_MAX_ROWS:,} rows")
        if (cells := cells + len(row)) > _CHECKED_CELLS:
            reserve(100 * cells, "reading the sheet", "split the file")
            cells = 0
        yield row


def _has_numbers(sheet: Any) -> bool:
    return any(is_number(_text(value)) for row in _rows(sheet) for value in row)


def _text(value: Any) -> str:
    return "" if value is None else " ".join(str(value).split())


def _lines(source: Source) -> list[list[str]]:
    """The cells of the sheet, without the blank ones at the end of a row."""
    with _workbook(source, computed=True) as book:
        names = [sheet.title for sheet in book.worksheets]
        if source.sheet is None:
            names = [name for name in names if _has_numbers(book[name])] or names[:1]
            if len(names) > 1:
                others = f"{excerpt(', '.join(names[1:]), 80)} with --sheet (sheet= in Python)"
                source.warn(
                    f"the first sheet with numbers, {excerpt(names[0])}, is read; choose it or {others}"
                )
        name = chosen(source, names if source.sheet else names[:1], "sheet")
        values = list(_rows(book[name]))
    if any(None in row for row in values):
        _refuse_bare_formulas(source, name, values)
    lines = [list(map(_text, row)) for row in values]
    for cells in lines:
        while cells and not cells[-1]:
            cells.pop()
    return lines


def _refuse_bare_formulas(source: Source, name: str, values: list[tuple[Any, ...]]) -> None:
    """A script saves formulas without their values, and those would pass for blank cells."""
    with _workbook(source, computed=False) as book:
        for line, (formulas, row) in enumerate(zip(_rows(book[name]), values, strict=True), 1):
            for column, (formula, value) in enumerate(zip(formulas, row, strict=True), 1):
                # A formula that says `""` may well be blank.
                if formula is not None and value is None and '""' not in str(formula):
                    advice = "open the file in a spreadsheet and save it"
                    raise LineError(line, f"column {column} has a formula without its value; {advice}")
