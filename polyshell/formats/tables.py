"""Points and inequalities from CSV, TSV and columns of text, and vertices to CSV."""

import re
from collections.abc import Iterator
from contextlib import suppress
from operator import itemgetter

from polyshell.errors import InputError, UndefinedError, excerpt
from polyshell.exact.matrix import is_rational, zeros
from polyshell.formats.cells import Sheet, is_name, is_number, not_a_number, with_decimal_points
from polyshell.formats.limits import check_size
from polyshell.formats.printing import blocks, format_matrix
from polyshell.formats.scanning import Numbers, scan
from polyshell.formats.source import LineError, line_at
from polyshell.formats.table_layout import Layout, layout_of, names_labels
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators

_CONSTANT = re.compile(r"(?i)b|rhs|const|constant|bound")
_TOTAL = re.compile(r"""(?imx) ^ [ \t",;|]*
    ((?:grand\ |sub)?totals? | sum | summe | gesamt | mean | average) :? "? [ \t,;|]+ "? [-+]? [0-9]""")


def read(text: str, rows: str | None) -> Polyhedron:
    """The convex hull of the rows, or with `rows="inequalities"` their solutions."""
    sheet = Sheet(text)
    layout = layout_of(sheet)
    width = len(layout.columns)
    check_size(0, width + (rows != "inequalities"), layout.line)
    names = layout.names and [layout.names[column] for column in layout.columns]
    if rows is None and names and _repeats_labels(sheet, layout, names):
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
        _refuse_totals(sheet)
    numbers = _plain_numbers(sheet, layout) or _numbers_by_cell(sheet, layout)
    if rows == "inequalities":
        return from_constraints(numbers.matrix(width), zeros(0, width), _variables(names and names[1:]))
    return from_generators(numbers.matrix(width, 1), zeros(0, width + 1), _variables(names))


def _refuse_totals(sheet: Sheet) -> None:
    """A spreadsheet's summary at the foot would pass for one more labelled row."""
    if total := _TOTAL.search(sheet.text, max(0, len(sheet.text) - 10_000)):
        advice = "remove the row, or give it another label if it is data"
        raise LineError(
            line_at(sheet.text, total.start()), f"{excerpt(total[1])} looks like a summary; {advice}"
        )


def _variables(names: list[str] | None) -> tuple[str, ...] | None:
    usable = names and all(map(str.isidentifier, names)) and len(set(names)) == len(names)
    return tuple(names) if names and usable else None


def _repeats_labels(sheet: Sheet, layout: Layout, names: list[str]) -> bool:
    labels = [row.filled[0] for row in sheet.sample if row.line >= layout.line]
    return len(labels) > 1 and not is_number(names[0]) and set(labels) <= set(names)


def _without_labels(body: str, separator: str, role: str) -> tuple[str, int]:
    """The text without its first column, and how many labels there were."""
    start = r'(?="?[^\W\d])' if role == "text" else ""
    between = r"[ \t]" if separator == " " else re.escape(separator)
    bare = r'[^\s"]++' if separator == " " else rf'[^{between}\n"]*+'
    return re.subn(rf'\n *+{start}(?:"[^"\n]*+"|{bare}){between}', "\n", "\n" + body)


def _plain_numbers(sheet: Sheet, layout: Layout) -> Numbers | None:
    """The quick way, for plain numbers after at most a label. The slow way names any fault."""
    body, separator, width = sheet.from_line(layout.line), sheet.separator, len(layout.columns)
    count = None
    if separator != " " and separator + "\n" in body:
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


def _numbers_by_cell(sheet: Sheet, layout: Layout) -> Numbers:
    """The numbers go to the same lines of a text of their own, so that faults keep their places."""
    roles, columns = layout.roles, layout.columns
    chosen = itemgetter(*columns, columns[0])
    watched = [(column, role) for column, role in enumerate(roles) if role in ("text", "blank")]
    lines = [""] * (sheet.text.count("\n") + 1)
    for line, cells, width in sheet.rows():
        if line < layout.line:
            continue
        cells = [*cells, *[""] * (min(width, len(roles)) - len(cells))]
        if not columns[-1] < len(cells) <= len(roles) or (sheet.separator == " " and len(cells) < len(roles)):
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
    numbers, places, lengths = scan(with_decimal_points("\n".join(lines), sheet.separator))
    for line in places[lengths != len(columns)][:1].tolist():
        raise LineError(line, "a number has a control character in it")
    return numbers


def chunks(polytope: Polyhedron) -> Iterator[bytes]:
    """The vertices, below the names of the variables if those would be read as such again."""
    if not polytope.is_bounded or polytope.is_empty or not polytope.ambient_dim:
        kind = "has no coordinates to list" if polytope.is_bounded else "is unbounded"
        raise UndefinedError(
            f"a table holds only vertices, and this polyhedron {kind}; save it as .ext or .json"
        )
    points = polytope.vertices._matrix
    if not is_rational(points):
        raise UndefinedError("a table holds only rational numbers; save it as .json or .poly")
    names = _variables(list(polytope._store.get("variables") or ()))
    plain = names and not any(names_labels(name) or not is_name(name) for name in names)

    def pieces() -> Iterator[bytes]:
        if names and plain:
            yield f"{','.join(names)}\n".encode()
        for block in blocks(points):
            yield format_matrix(block[:, 1:], block[:, :1], ",")

    return pieces()
