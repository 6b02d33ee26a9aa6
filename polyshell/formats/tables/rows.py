"""Points and inequalities from CSV, TSV and columns of text."""

import re
from contextlib import suppress
from operator import itemgetter
from typing import Any

from polyshell.errors import InputError, excerpt
from polyshell.exact.matrix import zeros
from polyshell.formats.tables.ambiguities import (
    check_split_labels,
    warn_of_columns,
    warn_of_first_row,
    warn_of_homogeneous,
    warn_of_kinds,
    warn_of_meaning,
)
from polyshell.formats.tables.cells import Table, is_number, not_a_number, with_decimal_points
from polyshell.formats.tables.layout import Layout, layout_of
from polyshell.objects.polyhedron import from_constraints, from_generators
from polyshell.text.limits import check_size
from polyshell.text.scanning import ScannedNumbers, scan
from polyshell.text.source import LineError, Source, line_at

_CONSTANT = re.compile(r"(?i)b|rhs|const|constant|bound")
_TOTAL = re.compile(r"""(?imx) ^ [ \t",;|]*
    ((?:grand\ |sub)?totals? | sum | summe | gesamt | mean | average) :? "? [ \t,;|]+ "? [-+]? [0-9]""")


def recognises(source: Source) -> bool:
    return True


def read(source: Source) -> Any:
    return object_in_table(source, Table(source.text))


def checked_layout(source: Source, table: Table) -> Layout:
    """The layout, after a message for each part of it that is ambiguous and that the user did not settle."""
    layout = layout_of(source, table)
    data = [row for row in table.sample if row.line >= layout.line]
    if layout.names is None and source.header is None:
        warn_of_first_row(source, table, data)
    if source.rows is None and not source.columns:
        warn_of_homogeneous(source, table, layout.line)
    if source.rows is None:
        warn_of_meaning(source, table, layout.line)
    warn_of_kinds(source, table, layout, data)
    if not source.columns:
        if layout.names is None:
            check_split_labels(table, data)
        warn_of_columns(source, layout, data)
    return layout


def object_in_table(source: Source, table: Table) -> Any:
    """The convex hull of the rows, their solutions, or their distance matrix, as `source.rows` says."""
    rows = source.rows
    if rows == "distances":
        from polyshell.formats.tables import distances

        return distances.read_distances(source, table)
    layout = checked_layout(source, table)
    width = len(layout.columns)
    check_size(0, width + (rows != "inequalities"), layout.line)
    names = layout.names and [layout.names[column] for column in layout.columns]
    if rows is None and names and _repeats_labels(table, layout, names):
        raise InputError(
            "the columns have the names of the rows, as in a distance matrix; "
            'say which it is with --rows distances or --rows points (rows="distances" in Python)'
        )
    if (
        rows == "inequalities"
        and names
        and _CONSTANT.fullmatch(names[-1])
        and not _CONSTANT.fullmatch(names[0])
    ):
        raise InputError(f"the last column is {names[-1]}, but a row must be b, a1, ..., ad for b + a.x >= 0")
    if {"text", "label"} & set(layout.roles):
        _refuse_totals(table)
    numbers = _plain_numbers(table, layout) or _numbers_by_cell(table, layout)
    if rows == "inequalities":
        return from_constraints(numbers.matrix(width), zeros(0, width), variables_of(names and names[1:]))
    return from_generators(numbers.matrix(width, 1), zeros(0, width + 1), variables_of(names))


def _refuse_totals(table: Table) -> None:
    """A spreadsheet's summary at the foot would pass for one more labelled row."""
    if total := _TOTAL.search(table.text, max(0, len(table.text) - 10_000)):
        advice = "remove the row, or give it another label if it is data"
        raise LineError(
            line_at(table.text, total.start()), f"{excerpt(total[1])} looks like a summary; {advice}"
        )


def variables_of(names: list[str] | None) -> tuple[str, ...] | None:
    """The names of a header as variables, unless they are blank, repeated, numbers or a caption."""
    if not names or not all(names) or any(map(is_number, names)):
        return None
    if names[-1].endswith(":") and not names[0].endswith(":"):
        return None
    variables = tuple(re.sub(r"^'(.+?)'?$", r"\1", name) for name in names)
    return variables if len(set(variables)) == len(variables) else None


def _repeats_labels(table: Table, layout: Layout, names: list[str]) -> bool:
    labels = [row.filled[0] for row in table.sample if row.line >= layout.line]
    return len(labels) > 1 and not is_number(names[0]) and set(labels) <= set(names)


def _without_labels(body: str, separator: str, role: str) -> tuple[str, int]:
    """The text without its first column, and how many labels there were."""
    start = r'(?="?[^\W\d])' if role == "text" else ""
    between = r"[ \t]" if separator == " " else re.escape(separator)
    bare = r'[^\s"]++' if separator == " " else rf'[^{between}\n"]*+'
    return re.subn(rf'\n *+{start}(?:"[^"\n]*+"|{bare}){between}', "\n", "\n" + body)


def _plain_numbers(table: Table, layout: Layout) -> ScannedNumbers | None:
    """The quick way, for plain numbers after at most a label. The slow way names any fault."""
    body, separator, width = table.from_line(layout.line), table.separator, len(layout.columns)
    count = None
    if layout.columns != sorted(layout.columns) or (separator != " " and separator + "\n" in body):
        return None
    if layout.roles[0] in ("text", "label") and len(layout.roles) == width + 1:
        body, count = _without_labels(body, separator, layout.roles[0])
    elif len(layout.roles) != width:
        return None
    tight = f"\n{body}\n".replace(" ", "") if separator != " " else ""
    if '"' in body or any(blank in tight for blank in (2 * separator, "\n" + separator, separator + "\n")):
        return None
    with suppress(LineError):
        numbers, _, lengths = scan(with_decimal_points(body.replace(separator, " "), separator))
        separated = separator == " " or body.count(separator) == len(lengths) * (width - 1)
        if separated and (lengths == width).all() and count in (None, len(lengths)):
            return numbers
    return None


def _numbers_by_cell(table: Table, layout: Layout) -> ScannedNumbers:
    """The numbers go to the same lines of a text of their own, so that faults keep their places."""
    roles, columns = layout.roles, layout.columns
    chosen, last = itemgetter(*columns, columns[0]), max(columns)
    watched = [(column, role) for column, role in enumerate(roles) if role in ("text", "blank")]
    lines = [""] * (table.text.count("\n") + 1)
    for line, cells, width in table.rows():
        if line < layout.line:
            continue
        cells = [*cells, *[""] * (min(width, len(roles)) - len(cells))]
        if not last < len(cells) <= len(roles) or (table.separator == " " and len(cells) < len(roles)):
            raise LineError(line, f"the row has {len(cells)} cells, but line {layout.line} has {len(roles)}")
        for column, role in watched:
            if column < len(cells) and (cell := cells[column]) and (role == "blank" or is_number(cell)):
                advice = "is blank" if role == "blank" else "has text; if it holds labels, head it `label`"
                raise LineError(line, f"{excerpt(cell)} is in column {column + 1}, which elsewhere {advice}")
        numbers = chosen(cells)[:-1]
        lines[line - 1] = joined = " ".join(numbers)
        if "" in numbers or len(joined.split()) != len(numbers):
            column = next(c for c in columns if len(cells[c].split()) != 1)
            fault = not_a_number(cells[column]) if cells[column] else f"column {column + 1} is blank"
            raise LineError(line, fault)
    numbers, places, lengths = scan(with_decimal_points("\n".join(lines), table.separator))
    for line in places[lengths != len(columns)][:1].tolist():
        raise LineError(line, "a number has a control character in it")
    return numbers
