"""Rows as aligned text: tuples, or constraints such as `x + y <= 1` that the parser reads back."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from polyshell.objects.rounded_text import decimal_text, number_text, scaled_down

_LINE = 100


@lru_cache(maxsize=8)
def default_names(count: int) -> tuple[str, ...]:
    """x, y, z up to dimension 3, and x1, x2, ... above."""
    return ("x", "y", "z")[:count] if count <= 3 else tuple(f"x{i}" for i in range(1, count + 1))


def _widths(cells: list[list[str]]) -> list[int]:
    return [max(map(len, column)) for column in zip(*cells, strict=True)]


def shortened(cells: list[str], limit: int | None) -> list[str]:
    if limit is None or len(cells) <= limit:
        return cells
    head, tail = limit // 4, limit // 8
    return [*cells[:head], f"... {len(cells) - head - tail:,} more ...", *cells[-tail:]]


def shown_names(variables: tuple[str, ...] | None) -> tuple[str, ...] | None:
    """The names to print beside coordinates. Those that every reader assumes are left out."""
    return variables if variables and variables != default_names(len(variables)) else None


def tuple_lines(
    rows: Sequence[Sequence[Any]], limit: int | None = None, names: Sequence[str] | None = None
) -> list[str]:
    """One tuple a line, below the names if there are any. Of more than `limit` entries the ends are shown."""
    cells = [shortened([number_text(x) for x in row], limit) for row in rows]
    header = [shortened(list(names), limit)] if names else []
    widths = _widths(header + cells)
    lines = [" " + "  ".join(map(str.rjust, row, widths)) for row in header]
    return lines + ["(" + ", ".join(map(str.rjust, row, widths)) + ")" for row in cells]


def point_text(entries: Sequence[Any], variables: tuple[str, ...] | None) -> str:
    """One point on one line.

    >>> point_text([6, 0], ("wheat", "rye")), point_text([6, 0], ("x", "y"))
    ('(wheat=6, rye=0)', '(6, 0)')
    """
    cells = list(map(number_text, entries))
    if names := shown_names(variables):
        cells = [f"{name}={cell}" for name, cell in zip(names, cells, strict=True)]
    return f"({', '.join(cells)})"


def with_notes(lines: list[str], notes: Sequence[str]) -> list[str]:
    """The lines with a note beside each of the last ones. The parser of constraints skips such notes."""
    width = min(_LINE, max(map(len, lines), default=0))
    texts = ["".join(c if c.isprintable() else " " for c in note) for note in notes]
    texts = [""] * (len(lines) - len(texts)) + texts
    return [f"{line:<{width}}  # {text}" if text else line for line, text in zip(lines, texts, strict=True)]


def _term(size: Any, name: str, spell: Callable[[Any], str]) -> str:
    if size == 1:
        return name
    text = spell(size)
    if not isinstance(size, int | Fraction) or "." in text or "e" in text:
        return f"({text})*{name}" if " " in text else f"{text}*{name}"
    # 2e1 would be a number.
    return text + name if name[:1].isalpha() and name[0] not in "eE" and " " not in name else f"{text}*{name}"


def sides_of(
    row: Sequence[Any],
    names: Sequence[str],
    is_equation: bool,
    term: Callable[[Any, str, Callable[[Any], str]], str] = _term,
) -> tuple[list[str], str, str]:
    """A term or "" for each variable, the relation and the constant. The first term is positive."""
    short = scaled_down(row, 1)
    (constant, *coefficients), spell = short or row, decimal_text if short else number_text
    first = next((i for i, a in enumerate(coefficients) if a != 0), None)
    sign = -1 if first is None or coefficients[first] < 0 else 1
    terms = [""] * len(names)
    for i, a in enumerate(coefficients):
        if a != 0:
            operator = "" if i == first else "- " if sign * a < 0 else "+ "
            terms[i] = operator + term(-a if a < 0 else a, names[i], spell)
    return terms, "=" if is_equation else ">=" if sign > 0 else "<=", spell(-sign * constant)


def constraint_lines(
    rows: Sequence[Sequence[Any]], names: Sequence[str], is_equation: bool, limit: int | None = None
) -> list[str]:
    """One constraint a line, with a column for each variable if that fits a line."""
    sides = [sides_of(row, names, is_equation) for row in rows]
    widths = _widths([terms for terms, _, _ in sides])
    if sum(width + 1 for width in widths if width) <= _LINE:
        cells = [[t.rjust(w) for t, w in zip(terms, widths, strict=True) if w] for terms, _, _ in sides]
    else:
        cells = [shortened([term for term in terms if term], limit) for terms, _, _ in sides]
    lefts = [text if (text := " ".join(row)).strip() else "0" for row in cells]
    left_width, right_width = (
        min(_LINE, max(map(len, texts), default=0)) for texts in (lefts, [right for _, _, right in sides])
    )
    return [
        f"{left:>{left_width}} {relation} {right:>{right_width}}"
        for left, (_, relation, right) in zip(lefts, sides, strict=True)
    ]


def made_strict(line: str) -> str:
    """One of the `constraint_lines` as a strict inequality."""
    left, sign, right = line.rpartition("= ")
    return f"{left} {right}" if sign else line
