"""Values as people read them: fractions as `1/3`, long sequences cut short, tables aligned."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from itertools import islice
from types import GeneratorType
from typing import Any

from polyshell.objects.rounded_text import Rounding, current, is_exact_number, number_text
from polyshell.objects.rows import _Packed
from polyshell.objects.shapes import Ball, Box

SHOWN_ITEMS = 100
_SHOWN_LINES = 20
_WIDTH = 100
_BRACKETS: dict[type, str] = {list: "[]", tuple: "()", set: "{}", frozenset: "{}", dict: "{}"}


@contextmanager
def plain_fractions() -> Iterator[None]:
    """Within the block, the `repr` of a fraction is `1/3`, which is how the shell's language writes it.

    Only this reaches the fractions inside whatever a program prints: tuples, arrays, its own classes.
    """
    usual = Fraction.__repr__
    try:
        Fraction.__repr__ = number_text  # type: ignore[method-assign,assignment]
        yield
    finally:
        Fraction.__repr__ = usual  # type: ignore[method-assign]


def style_for(digits: int | None, is_read_by_people: bool) -> Rounding | None:
    """How to print numbers: with the `digits` that were asked for, or short for people, or else exactly."""
    if digits is not None:
        return Rounding(digits, "", on_request=True)
    if not is_read_by_people:
        return None
    return Rounding() if "utf" in (sys.stdout.encoding or "utf").lower() else Rounding(mark="~")


def is_graph(value: Any) -> bool:
    return "networkx" in sys.modules and isinstance(value, sys.modules["networkx"].Graph)


def _items(value: Any, limit: int | None, inside: frozenset[int]) -> list[str]:
    inside |= {id(value)}
    if isinstance(value, dict):
        pairs = islice(value.items(), limit)
        items = [f"{inline(k, limit, inside)}: {inline(v, limit, inside)}" for k, v in pairs]
    else:
        is_index_set = isinstance(value, set | frozenset) and all(type(x) is int for x in value)
        items = [inline(x, limit, inside) for x in islice(sorted(value) if is_index_set else value, limit)]
    return items if len(items) == len(value) else [*items, f"... {len(value) - len(items):,} more"]


def inline(value: Any, limit: int | None = None, inside: frozenset[int] = frozenset()) -> str:
    """A value on one line, with at most `limit` items of each container.

    >>> inline([(Fraction(1, 3),), frozenset({9, 1}), {"a": Fraction(2)}, 4], limit=3)
    "[(1/3,), {1, 9}, {'a': 2}, ... 1 more]"
    """
    if type(value) in (int, Fraction) or (current.get() and is_exact_number(value)):
        return number_text(value)
    if id(value) in inside:
        return "..."
    if isinstance(value, _Packed) or (type(value) in _BRACKETS and value):
        opening, closing = tuple(_BRACKETS.get(type(value), "[]"))
        comma = "," if type(value) is tuple and len(value) == 1 else ""
        return f"{opening}{', '.join(_items(value, limit, inside))}{comma}{closing}"
    if isinstance(value, Ball | Box):
        fields = (f"{name}={inline(part, limit)}" for name, part in value._asdict().items())
        return f"{type(value).__name__}({', '.join(fields)})"
    return str(value) if is_graph(value) else repr(value)


def shown(value: Any, in_full: bool) -> str:
    """A result as the shell prints it."""
    if isinstance(value, _Packed):
        if in_full:
            return value.table()
        return repr(value).replace("print(rows.table())", "%all")
    if isinstance(value, GeneratorType | map):
        return "<a stream; list(_) or a for loop reads it>"
    text = inline(value, None if in_full else SHOWN_ITEMS)
    if type(value) not in _BRACKETS:
        return text
    if len(text) > _WIDTH and not all(type(x) in (int, Fraction) for x in value):
        opening, closing = tuple(_BRACKETS[type(value)])
        text = opening + ",\n ".join(_items(value, None if in_full else _SHOWN_LINES, frozenset())) + closing
    return text + "  (%all shows all)" if not in_full and text[:-1].endswith(" more") else text


def brief(value: Any, width: int = 70) -> str:
    """A value in one short line."""
    text = " ".join(inline(value, width // 2).split())
    return text if len(text) <= width else text[: width - 3] + "..."


def aligned(rows: Iterable[Sequence[str]], right: Sequence[bool] = ()) -> str:
    """Rows of cells as columns, flush left except where `right` says so."""
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = [">" if flush else "<" for flush in right or [False] * len(widths)]
    layout = "  ".join(f"{{:{side}{width}}}" for side, width in zip(sides, widths, strict=True))
    return "\n".join(layout.format(*row).rstrip() for row in rows)
