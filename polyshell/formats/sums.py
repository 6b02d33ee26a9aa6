"""Sums such as `2 x1 - 1/2 x3 + 4`, as other programs' files spell their sparse rows.

These sums are flat, so one regular expression reads a term. That is many times faster than the
parser of `Polyhedron("...")`, and lets each format say what a name is.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np

from polyshell.errors import InputError, UndefinedError, excerpt
from polyshell.exact.matrix import Matrix, is_rational, narrow
from polyshell.exact.numbers import format_number, parse_number
from polyshell.exact.sparse import SparseRows
from polyshell.runtime.memory import reserve
from polyshell.text.limits import check_size
from polyshell.text.source import LineError

Sum = dict[int, Any]
"""The coefficients by column. Column 0 has the constant."""

PLAIN_NUMBER = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?>(?:/[0-9]++)?)"
NUMBER = PLAIN_NUMBER + r"(?>(?:[eE][+-]?+[0-9]++)?)"
RELATION = "<=|=<|>=|=>|==|[<>=]"


@contextmanager
def on_line(line: int) -> Iterator[None]:
    """Within the block, a fault that has no line yet gets this one."""
    try:
        yield
    except LineError:
        raise
    except InputError as error:
        raise LineError(line, str(error)) from None


class SumReader:
    """Reads the sums of one file. `name` is the pattern of a variable, and `column` gives its place."""

    def __init__(
        self,
        name: str,
        column: Callable[[str], int],
        number: str = NUMBER,
        value: Callable[[str], Any] = parse_number,
    ) -> None:
        signs, factor = r"(?>(?:[+-]\s*+)*)", rf"(?>(?:\s*+\*?+\s*+({name}))?)"
        self._term = re.compile(rf"\s*+({signs})(?:({number}){factor}|({name}))")
        self._column = column
        self._number = lru_cache(1 << 16)(value)

    def read(self, text: str, start: int, stop: int) -> tuple[Sum, int]:
        """The longest sum that starts at this place, which may have no term, and the place after it."""
        total: Sum = {}
        while (term := self._term.match(text, start, stop)) and (term[1] or not total):
            signs, digits, factor, alone = term.groups()
            value = self._number(digits) if digits else 1
            value = -value if signs.count("-") % 2 else value
            column = self._column(factor or alone) if factor or alone else 0
            total[column] = total[column] + value if column in total else value
            start = term.end()
        return total, start

    def whole(self, text: str) -> Sum:
        """The sum that is all of this text."""
        total, stop = self.read(text, 0, len(text))
        if text[stop:].strip():
            raise InputError(f"expected a signed term, but found {excerpt(text[stop:].strip())}")
        return total

    def constraint(self, text: str) -> tuple[Sum, bool]:
        """The text `sum relation sum` as a row that is >= 0, and whether it is an equation."""
        left, relation, right = sides(text)
        return compared(self.whole(left), relation, self.whole(right))


def sides(text: str) -> list[str]:
    """The left side, the relation and the right side of one closed constraint."""
    parts = re.split(f"({RELATION})", text)
    if len(parts) != 3 or not parts[2].strip():
        raise InputError(f"expected one <=, >= or = and a right side in {excerpt(text.strip())}")
    if parts[1] in ("<", ">"):
        raise InputError(f"a polyhedron is closed, so it has no strict inequality; write {parts[1]}=")
    return parts


def compared(left: Sum, relation: str, right: Sum) -> tuple[Sum, bool]:
    """The row that is >= 0 where the relation holds, and whether it is an equation."""
    small, large = (left, right) if "<" in relation else (right, left)
    row = dict(large)
    for column, value in small.items():
        row[column] = row[column] - value if column in row else -value
    return row, relation in ("=", "==")


def as_matrix(rows: Sequence[Sum], width: int) -> Matrix:
    """The rows as a matrix, each scaled to integers. The work is in proportion to the given entries."""
    check_size(len(rows), width)
    reserve(8 * len(rows) * width, f"{len(rows):,} rows of {width:,} numbers", "check the sizes in the file")
    return as_entries(rows, width).dense()


def as_entries(rows: Sequence[Sum], width: int) -> SparseRows:
    """The same rows without their zeros."""
    scales = [math.lcm(*[value.denominator for value in row.values()]) for row in rows]
    digits = sum(len(row) * scale.bit_length() // 8 for row, scale in zip(rows, scales, strict=True))
    what = f"{len(rows):,} rows of {width:,} numbers"
    reserve(digits, what, "check the sizes in the file")
    entries = [
        value.numerator * (scale // value.denominator)
        for row, scale in zip(rows, scales, strict=True)
        for value in row.values()
    ]
    values = narrow(np.array(entries, object))
    places = np.repeat(np.arange(len(rows)), np.array(list(map(len, rows)), np.int64))
    columns = np.array([column for row in rows for column in row], np.int64)
    return SparseRows.from_entries(places, columns, values, (len(rows), width))


def system(constraints: Sequence[tuple[Sum, bool]], width: int) -> tuple[Matrix, Matrix]:
    """The inequalities and the equations among these rows."""
    return (
        as_matrix([row for row, is_equation in constraints if not is_equation], width),
        as_matrix([row for row, is_equation in constraints if is_equation], width),
    )


def unpacked(matrix: Matrix) -> Iterator[Sum]:
    """The non-zero entries of each row."""
    for row in matrix:
        columns = np.flatnonzero(row)
        yield dict(zip(columns.tolist(), row[columns].tolist(), strict=True))


def terms(row: Sum, names: Sequence[str], gap: str, spell: Callable[[Any], str] = format_number) -> list[str]:
    """The signed terms of a row, without its constant. `gap` stands between the parts of a term."""

    def term(value: Any, name: str) -> str:
        size = "" if abs(value) == 1 else spell(abs(value)) + gap
        return f"{'-' if value < 0 else '+'}{gap}{size}{name}"

    return [term(value, names[column - 1]) for column, value in row.items() if column]


def require_writable(kind: str, *matrices: Matrix) -> None:
    """Refuse rows that a file of this kind cannot hold."""
    if matrices[0].shape[1] == 1:
        raise UndefinedError(f"{kind} files need at least one coordinate; save it as .json")
    if not all(map(is_rational, matrices)):
        raise UndefinedError(f"{kind} files hold only rational numbers; save it as .json")
