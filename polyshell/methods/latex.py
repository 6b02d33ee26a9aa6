"""Numbers, rows, systems and quasi-polynomials in LaTeX's math mode, which MathJax reads too."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from polyshell.errors import InputError, excerpt
from polyshell.exact.numbers import exact, public
from polyshell.objects.arguments import natural
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.quasipolynomial import QuasiPolynomial
from polyshell.objects.rounded_text import MOST_DIGITS, Rounding, current, number_text, rounding
from polyshell.objects.row_text import shown_names, sides_of
from polyshell.objects.rows import Rows
from polyshell.runtime.progress import library

_MOST_ROWS, _MOST_COLUMNS = 20, 12
_MARK = "≈"
_RELATIONS = {"<=": r"\le", ">=": r"\ge", "=": "="}
_ESCAPES = {character: f"\\{character}" for character in "#$%&_{} "} | {
    "\\": r"{\backslash}", "^": r"{\wedge}", "~": r"{\sim}", "-": r"\text{-}", "'": r"\text{'}",
    "<": "{<}", ">": "{>}",
}  # fmt: skip
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
_DECIMAL = re.compile(rf"({_MARK}?)(-?[0-9.]+)(?:e\+?(-?[0-9]+))?")


def _character(character: str) -> str:
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1].replace("LAMDA", "LAMBDA")
        return f"{{\\{name.lower() if character.islower() else name.title()}}}"
    return _ESCAPES.get(character, character if character.isprintable() else r"\ ")


def _word(text: str, font: str) -> str:
    """A user's text, which stays text whatever it holds."""
    return f"\\{font}{{{''.join(map(_character, text))}}}"


def _name(name: str) -> str:
    stem, index = (
        indexed.groups() if (indexed := re.fullmatch(r"([^\W\d_]+)_?([0-9]+)", name)) else (name, "")
    )
    letters = _character(stem) if len(stem) == 1 and stem.isalpha() else _word(stem, "mathit")
    return f"{letters}_{{{index}}}" if index else letters


def _from_text(text: str) -> str | None:
    """A fraction or a decimal, from the text that stands for it."""
    if fraction := re.fullmatch(r"(-?)([0-9]+)/([0-9]+)", text):
        return r"{}\frac{{{}}}{{{}}}".format(*fraction.groups())
    if found := _DECIMAL.fullmatch(text):
        mark, digits, exponent = found.groups()
        digits = f"{{{digits}}}" if mark and digits.startswith("-") else digits
        return r"{\approx}" * bool(mark) + digits + (rf" \cdot 10^{{{exponent}}}" if exponent else "")
    return None


def _number(value: Any, spell: Callable[[Any], str] = number_text) -> str:
    if isinstance(value, float | np.floating) and math.isinf(value):
        return r"\infty" if value > 0 else r"-\infty"
    value = int(value) if isinstance(value, np.integer) else value
    if isinstance(value, float | np.floating):
        text = str(value) if current.get() is None and value == value else spell(exact(value))
    else:
        text = spell(value)
    return _from_text(text) or library("sympy").latex(public(value))


def _term(size: Any, name: str, spell: Callable[[Any], str]) -> str:
    if size == 1:
        return name
    text = _number(size, spell)
    is_sum = " + " in text or " - " in text
    return rf"\left({text}\right) {name}" if is_sum else rf"{text}\,{name}"


def _array(lines: Sequence[Sequence[str]], columns: str) -> str:
    # The empty group keeps a row that starts with a bracket or a star from being an argument of \\.
    body = " \\\\\n".join(" & ".join(line) for line in lines).replace("\n[", "\n{}[").replace("\n*", "\n{}*")
    return f"\\begin{{array}}{{{columns}}}\n{body}\n\\end{{array}}"


def _notes(rows: Rows) -> list[str]:
    return [note and _word(note, "mathrm") for note in rows._notes()] if rows._notes else [""] * len(rows)


def _system(*parts: Rows) -> str:
    lines = []
    for rows in parts:
        names = list(map(_name, rows._names()))
        for row, note in zip(rows, _notes(rows), strict=True):
            terms, relation, constant = sides_of(row, names, rows._kind == "equations", _term)
            right = _from_text(constant) or _number(row[0] if _is_upper(row) else -row[0])
            lines.append([" ".join(filter(None, terms)) or "0", _RELATIONS[relation], right, note])
    if not lines:
        return r"\text{(none)}"
    return _array(lines, "rcrl") if any(line[3] for line in lines) else _array([x[:3] for x in lines], "rcr")


def _is_upper(row: Sequence[Any]) -> bool:
    """Whether the constraint is written with <=, and so with its constant as it stands."""
    return bool(next((a for a in row[1:] if a != 0), -1) < 0)


def _matrix(rows: Sequence[Sequence[Any]], names: Sequence[str] = (), notes: Sequence[str] = ()) -> str:
    lines = [[_entry(x) for x in row] for row in rows]
    if not lines:
        return r"\text{(none)}"
    columns = "r" * (len(lines[0]) or 1)
    if not names and not any(notes):
        return rf"\left({_array(lines, columns)}\right)"
    if any(notes):
        lines, columns = [[note, *line] for note, line in zip(notes, lines, strict=True)], "l|" + columns
    if names:
        lines[0][0] = r"\hline " + lines[0][0]
        lines.insert(0, [""] * any(notes) + list(map(_name, names)))
    return _array(lines, columns)


def _entry(value: Any) -> str:
    if isinstance(value, int | Fraction | float | np.number):
        return _number(value)
    if type(value).__module__.startswith("sympy"):
        return _number(value) if getattr(value, "is_comparable", False) else library("sympy").latex(value)
    raise InputError(
        f"latex takes a number, a vector, a matrix, rows, a polyhedron or a polynomial, not {excerpt(value)}"
    )


def _formula(value: Any) -> str:
    if isinstance(value, Polyhedron):
        if value.is_empty or not value.n_facets + value.n_equations:
            return r"\emptyset" if value.is_empty else rf"\mathbf{{R}}^{{{value.ambient_dim}}}"
        return _system(value.facets, value.equations)
    if isinstance(value, Rows):
        if not value._hidden:
            return _system(value)
        return _matrix(list(value), shown_names(value._variables) or (), _notes(value))
    if isinstance(value, QuasiPolynomial):
        parts, period = list(map(_entry, value.constituents)), value.period
        cases = [[part, rf"t \equiv {r} \pmod{{{period}}}"] for r, part in enumerate(parts)]
        return parts[0] if period == 1 else rf"\left\{{{_array(cases, 'll')}\right."
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        return _entry(value)
    if value and all(isinstance(row, list | tuple) and len(row) == len(value[0]) for row in value):
        return _matrix(value)
    return rf"\left({', '.join(map(_entry, value))}\right)"


def latex(value: Any, digits: int | None = None) -> str:
    r"""A number, a vector, a matrix, rows, a polyhedron or a (quasi-)polynomial for LaTeX's math mode.

    A polyhedron is written as its facets and equations. The text is exact, unless `digits` asks for decimals
    with so many significant digits. It needs the package `amsmath`.

    >>> print(latex(polytopes.simplex(2).centroid))
    \left(\frac{1}{3}, \frac{1}{3}\right)
    >>> print(latex(Polyhedron("x1 + 2 x2 <= 3")))
    \begin{array}{rcr}
    x_{1} + 2\,x_{2} & \le & 3
    \end{array}
    """
    if digits is not None and natural(digits, "digits", 1) > MOST_DIGITS:
        raise InputError(f"digits must be at most {MOST_DIGITS:,}, not {excerpt(digits)}")
    with rounding(None if digits is None else Rounding(int(digits), "", on_request=True)):
        return _formula(value)


def for_notebook(rows: Rows) -> str | None:
    """Rows for Jupyter, with long numbers rounded. Many rows or columns are better read as text."""
    if not 0 < len(rows) <= _MOST_ROWS or rows.shape[1] > _MOST_COLUMNS:
        return None
    with rounding(Rounding(mark=_MARK)):
        return f"$\\displaystyle {_formula(rows)}$"
