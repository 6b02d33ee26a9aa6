"""Polyhedra as LP files, with their objective and their integer variables."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, repeat
from typing import Any

from polyshell.exact.numbers import format_number, ratio
from polyshell.formats.lp import KEYWORD, NO_OBJECTIVE
from polyshell.formats.sums import Sum, require_writable, terms, unpacked
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.row_text import default_names

_LINE = 100
_LONGEST_NAME = 240
_DIGITS = 6
"""Solvers work in floats and dislike huge coefficients, so a longer one gets a decimal point."""

_BRACKETS = str.maketrans("[]", "()")
_RESERVED = re.compile(r"(?i)(?:m(?:ax|in)(?:imi[sz]e|imum)?|free|subject|such)\Z|inf|nan|[0-9.;]|\Z")


def _decimal(value: Any) -> str:
    """The number as a decimal if that is exact, and otherwise as a fraction."""
    places = value.denominator.bit_length()
    digits, rest = divmod(abs(value.numerator) * 10**places, value.denominator)
    if rest or value.denominator == 1:
        return format_number(value)
    text = format_number(digits).rjust(places + 1, "0")
    return f"{'-' * (value < 0)}{text[:-places]}.{text[-places:].rstrip('0')}"


def _legal(names: Sequence[str]) -> list[str]:
    """The names, changed where a solver would refuse one or take it for something else."""
    taken, result = set(names), []
    for name in names:
        new = re.sub(r"[^A-Za-z0-9!\"#$%&(),.;?@_`'{}|~]", "_", name.translate(_BRACKETS))[:_LONGEST_NAME]
        new = "_" + new if _RESERVED.match(new) or KEYWORD.fullmatch(new) else new
        stem, count = new, 1
        while new != name and new in taken:
            count += 1
            new = f"{stem}_{count}"
        taken.add(new)
        result.append(new)
    return result


def _row_names(labels: Sequence[Any]) -> list[str]:
    """Distinct, legal names. The two sides of a range have one label, and the objective has a name too."""
    seen, names = Counter(["obj", NO_OBJECTIVE]), []
    for count, label in enumerate(labels, 1):
        stem = name = f"c{count}" if label is None else str(label)
        while seen[name]:
            seen[stem] += 1
            name = f"{stem}_{seen[stem]}"
        seen[name] += 1
        names.append(name)
    return _legal(names)


def _wrapped(words: Iterable[str]) -> str:
    lines = [""]
    for word in words:
        if lines[-1] and len(lines[-1]) + len(word) >= _LINE:
            lines.append("  ")
        lines[-1] += " " + word
    return "\n".join(lines) + "\n"


class _Bounds:
    """The rows in one variable that every solver takes as bounds."""

    def __init__(self, integers: Iterable[int]) -> None:
        self._integers = {index + 1 for index in integers}
        self._lower: dict[int, Any] = {}
        self._upper: dict[int, Any] = {}

    def takes(self, row: Sum, is_equation: bool) -> bool:
        if len(columns := row.keys() - {0}) != 1:
            return False
        (column,) = columns
        value = ratio(-row.get(0, 0), row[column])
        if "/" in _decimal(value) or (column in self._integers and value.denominator != 1):
            return False
        low, high = self._lower.get(column), self._upper.get(column)
        if is_equation or row[column] > 0:
            low = value if low is None else max(low, value)
        if is_equation or row[column] < 0:
            high = value if high is None else min(high, value)
        if low is not None and high is not None and low > high:
            return False
        self._lower[column], self._upper[column] = low, high
        return True

    def line(self, column: int, name: str) -> str:
        low, high = self._lower.get(column), self._upper.get(column)
        if high is None:
            return f" {name} free\n" if low is None else f" {name} >= {_decimal(low)}\n"
        if low == high:
            return f" {name} = {_decimal(low)}\n"
        return f" {'-inf' if low is None else _decimal(low)} <= {name} <= {_decimal(high)}\n"


def _constraint(row: Sum, is_equation: bool, names: list[str]) -> list[str]:
    coefficients = [value for column, value in row.items() if column] or [1]
    sign = 1 if coefficients[0] > 0 else -1
    excess = len(format_number(max(map(abs, coefficients)))) - _DIGITS
    factor = Fraction(sign, 10**excess) if excess > 0 else sign
    row = {column: factor * value for column, value in row.items()}
    relation = "=" if is_equation else ">=" if sign > 0 else "<="
    left = terms(row, names, " ", _decimal) or [f"0 {names[0]}"]
    return [left[0].removeprefix("+ "), *left[1:], f"{relation} {_decimal(-row.get(0, 0))}"]


def _objective(polyhedron: Polyhedron, names: list[str]) -> str:
    """It names every variable, since the first mention of one fixes its place."""
    sense, coefficients, constant = polyhedron.objective or ("minimize", [0] * len(names), 0)
    first, *words = terms(dict(enumerate(coefficients, 1)), names, " ", _decimal)
    words += [f"{'-' if constant < 0 else '+'} {_decimal(abs(constant))}"] if constant else []
    label = "obj" if polyhedron.objective else NO_OBJECTIVE
    return f"{sense.title()}\n" + _wrapped([f"{label}: {first.removeprefix('+ ')}", *words])


def chunks(polyhedron: Polyhedron, suffix: str) -> Iterator[bytes]:
    """The file, in pieces. Constraints that were given are kept, since a large model is costly to reduce."""
    if not polyhedron._given.isdisjoint(("h_description", "sparse_description")):
        inequalities, equations = polyhedron._get("h_description")
    else:
        inequalities, equations = polyhedron.facets._matrix, polyhedron.equations._matrix
    require_writable("LP", inequalities, equations)
    names = _legal(polyhedron.variables or default_names(polyhedron.ambient_dim))
    objective, integers = _objective(polyhedron, names), polyhedron.integer_variables

    labels, linear_labels = polyhedron._known.get("row_labels", ((), ()))

    def pieces() -> Iterator[str]:
        yield objective + "Subject To\n"
        bounds = _Bounds(integers)
        rows = [
            (label, row, is_equation)
            for matrix, own, is_equation in ((equations, linear_labels, True), (inequalities, labels, False))
            for row, label in zip(unpacked(matrix), chain(own, repeat(None)), strict=False)
            if label is not None or not bounds.takes(row, is_equation)
        ]
        for name, (_, row, is_equation) in zip(_row_names([label for label, *_ in rows]), rows, strict=True):
            yield _wrapped([f"{name}:", *_constraint(row, is_equation, names)])
        if not rows:  # GLPK wants a constraint.
            yield f" c1: 0 {names[0]} >= 0\n"
        yield "Bounds\n" + "".join(bounds.line(column, name) for column, name in enumerate(names, 1))
        if integers:
            yield "General\n" + _wrapped(names[index] for index in integers)
        yield "End\n"

    return map(str.encode, pieces())
