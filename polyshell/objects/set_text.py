"""The one line that stands for a polyhedral set. It tells what is known, and computes nothing."""

from collections.abc import Mapping
from typing import Any

from polyshell.exact.matrix import Matrix
from polyshell.objects.piece import Flags
from polyshell.objects.row_text import constraint_lines, default_names, made_strict

_MOST_ROWS, _MOST_CHARACTERS = 12, 80


def headline(known: Mapping[str, Any]) -> str:
    title = f"polyhedral set in R^{known['ambient_dim']}"
    cover, (name, *operands) = known.get("cover"), known.get("formula", [None])
    if known.get("is_empty") or (cover and not cover.pieces):
        return f"<empty {title}>"
    names, text = known["variables"] or default_names(known["ambient_dim"]), ""
    if name == "system":
        text = _system_text(names, *operands)
    elif cover and len(cover.pieces) == 1:
        text = _system_text(names, cover.pieces[0].rows, cover.pieces[0].is_strict, cover.pieces[0].rows[:0])
    if text:
        return f"<{title}: {text}>"
    title = f"{known['dim']}-dimensional {title}" if "dim" in known else title
    if "partition" in known or (cover and cover.is_disjoint):
        return f"<{title}, {_counted(len(known.get('partition') or known['cover'].pieces), 'piece')}>"
    if cover or name == "union":
        return f"<{title}, a union of {_counted(len(cover.pieces if cover else operands), 'set')}>"
    return f"<{title}>"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _place(row: list[Any]) -> tuple[list[bool], bool]:
    """Constraints on the same variables stand together, with the lower bounds first."""
    return [x == 0 for x in row[1:]], next((x < 0 for x in row[1:] if x != 0), False)


def _system_text(names: tuple[str, ...], rows: Matrix, is_strict: Flags, unequal: Matrix) -> str:
    """The constraints as the constructor reads them, or nothing if they are too long."""
    if len(rows) + len(unequal) > _MOST_ROWS:
        return ""

    def line(row: list[Any], is_equation: bool) -> str:
        return " ".join(constraint_lines([row], names, is_equation)[0].split())

    lines, closed = [], rows[~is_strict].tolist()
    for row, strict in sorted(zip(rows.tolist(), is_strict, strict=True), key=lambda pair: _place(pair[0])):
        text = line(row, not strict and [-x for x in row] in closed)
        lines.append(made_strict(text) if strict else text)
    lines += [line(row, True).replace(" = ", " != ") for row in unequal.tolist()]
    text = ", ".join(dict.fromkeys(lines))
    return text if len(text) <= _MOST_CHARACTERS else ""
