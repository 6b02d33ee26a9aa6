"""What an LP file and an MPS file both hold: named columns with bounds, rows, and an objective."""

import math
import re
from typing import Any

from polyshell.errors import InputError, excerpt
from polyshell.exact.numbers import parse_number, public
from polyshell.formats.sums import Sum, as_entries, compared
from polyshell.objects.objective import Objective
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.row_labels import as_given
from polyshell.objects.sparse_input import given_by_entries
from polyshell.text.limits import check_size
from polyshell.text.source import Source

INFINITE = 10**20


def limit(word: str) -> Any:
    """A bound or a right side. Solvers write 1e20 or 1e30 for infinity; a number in full is itself."""
    if not re.fullmatch(r"(?i)[+-]?inf(?:inity)?", word):
        value: Any = parse_number(word)
        if abs(value) < INFINITE or "e" not in word.lower():
            return value
    return -math.inf if word.startswith("-") else math.inf


def _is_infinite(value: Any) -> bool:
    return isinstance(value, float)


RELAXED = "the polyhedron is the linear relaxation, in which the integer variables take any real value"


class Model:
    """A linear program while it is read. Columns count from 1, in the order of their first mention."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._constraints: list[tuple[Sum, bool]] = []
        self._names: list[str | None] = []
        self.columns: dict[str, int] = {}
        self.lower: dict[int, Any] = {}
        self.upper: dict[int, Any] = {}
        self.integers: set[int] = set()
        self.sense: Any = "minimize"
        self.costs: Sum | None = None

    def column(self, name: str) -> int:
        if name not in self.columns:
            check_size(0, len(self.columns) + 2)
            self.columns[name] = len(self.columns) + 1
        return self.columns[name]

    def between(self, low: Any, row: Sum, high: Any, name: str | None = None) -> None:
        """Add the constraint `low <= row <= high`, either of whose limits may be infinite."""
        if low == math.inf or high == -math.inf:
            self._constraints.append(({0: -1}, False))
        elif low == high:
            self._constraints.append(compared(row, "=", {0: low}))
        else:
            for relation, value in ((">=", low), ("<=", high)):
                if not _is_infinite(value):
                    self._constraints.append(compared(row, relation, {0: value}))
        self._names += [name] * (len(self._constraints) - len(self._names))

    def below_zero(self) -> list[int]:
        """The columns whose only bound is a negative upper one."""
        return [column for column, high in self.upper.items() if high < 0 and column not in self.lower]

    def warn_about(self, columns: list[int], problem: str) -> None:
        """One warning for all these columns, whose names stand before the problem."""
        if columns:
            more = f" (and {len(columns) - 1:,} more)" if len(columns) > 1 else ""
            self._source.warn(f"{excerpt(list(self.columns)[min(columns) - 1])}{more} {problem}")

    def polyhedron(self) -> Polyhedron:
        """The solutions in real numbers. A column without a lower bound of its own is not negative."""
        if not self.columns:
            raise InputError("it has no variables")
        columns = self.columns.values()
        for column in columns:
            self.between(self.lower.get(column, 0), {column: 1}, self.upper.get(column, math.inf))
        named = list(zip(self._names, self._constraints, strict=True))
        given = as_given(*(tuple(name for name, row in named if row[1] == kind) for kind in (False, True)))
        if (costs := self.costs) is not None:
            coefficients = tuple(public(costs.get(column, 0)) for column in columns)
            given["objective"] = Objective(self.sense, coefficients, public(costs.get(0, 0)))
        if self.integers:
            given["integer_variables"] = tuple(sorted(column - 1 for column in self.integers))
        sides = (
            [row for row, is_equation in self._constraints if is_equation == kind] for kind in (False, True)
        )
        inequalities, equations = (as_entries(rows, len(columns) + 1) for rows in sides)
        return Polyhedron._from(**given_by_entries(inequalities, equations, tuple(self.columns)), **given)
