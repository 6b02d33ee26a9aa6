"""Rows between brackets, as Python, NumPy, Sage, Mathematica and MATLAB print them. Nothing is evaluated."""

import re

from polyshell.text.source import LineError, line_at

_OPEN, _CLOSE, _INSIDE = r"[\[({]", r"[\])}]", r"[^\[\](){}]*+"
_START = r"(?m)^[ \t]*+(?:Out\[[0-9]++\]:[ \t]*+)?(?:(?P<name>[^\W\d][\w.]*+) *+:?= *+)?"
_CALL = r"(?P<call>(?:\w++\.)?(?:array|asarray|[Mm]atrix|tensor)\((?:(?:ZZ|QQ), *+)?\s*+)?"
_NESTED = re.compile(
    rf"{_START}{_CALL}{_OPEN}(?P<rows>(?>(?:[\s,]*+(?:{_OPEN}{_INSIDE}{_CLOSE}|\.\.\.))+))[\s,]*+{_CLOSE}"
    r"(?(call)(?>(?:,\s*+(?:shape=\([0-9, ]*+\)|\w++=[\w.':]++))*)\s*+\));?\s*+\Z"
)
_SEMICOLONS = re.compile(rf"{_START}\[(?P<rows>{_INSIDE})\];?\s*+\Z")
_ROW = re.compile(rf"([\s,]*+){_OPEN}({_INSIDE}){_CLOSE}")
_ALONE = re.compile(r"(?m)^[ \t]*[\[({]++([^\[\](){}\n]*+)[\])}]++,?[ \t]*$")
_MEANINGS = re.compile("(?i)rays|lines|ieqs|inequalities|facets|halfspaces|eqns|equations")
_FIRST = re.compile(rf"{_START}{_CALL}{_OPEN}")
_SCALAR = re.compile(r"np\.(?:float|u?int)[0-9]++\(([^()\n]*+)\)")
_FRACTION = re.compile(r"Fraction\((-?[0-9]++), ([0-9]++)\)")


def without_brackets(text: str) -> str:
    """The same table with a line for each row. A row that has its own line stays on it."""
    text = _FRACTION.sub(r"\1/\2", _SCALAR.sub(r"\1", text))
    first = _FIRST.search(text[:100_000])
    if first is None:
        return text
    whole = _NESTED.match(text, first.start())
    if whole is None and (other := _SEMICOLONS.match(text, first.start())):
        whole = other if re.search(r"[;\n]", other["rows"]) else None
    if whole is None:
        if re.search(r"(?m)^[ \t]*[-+.0-9]", text):
            return text
        return _ALONE.sub(lambda row: row[1] if len(re.split("[, ]", row[1])) > 1 else row[0], text)
    rows = whole["rows"]
    if (dots := rows.find("...")) >= 0:
        problem = "the array was printed with `...` for some of its entries; save it with numpy.save"
        raise LineError(line_at(text, whole.start("rows") + dots), problem)
    if whole.re is _SEMICOLONS:
        rows = re.sub(";[ \t]*\n?", "\n", rows)
    else:
        starts_line = "\n" in rows[: len(rows) - len(rows.lstrip())]
        rows = _ROW.sub(_on_one_line, rows)[0 if starts_line else 1 :]
    # A name that says what the rows are stays, to be judged as a title.
    title = f"{whole['name']}\n" if _MEANINGS.fullmatch(whole["name"] or "") else ""
    return text[: whole.start()] + title + "\n" * text.count("\n", whole.start(), whole.start("rows")) + rows


def _on_one_line(row: re.Match[str]) -> str:
    return "\n" * max(1, row[1].count("\n")) + " ".join(row[2].split())
