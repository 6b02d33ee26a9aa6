"""Linear constraints read from text, by a parser that evaluates nothing but arithmetic on numbers.

    text    = chain {("," | ";" | newline | "and") chain}
    chain   = sum relation sum {relation sum}
    sum     = term {("+" | "-") term}
    term    = factor {["*" | "/"] factor}
    factor  = {"+" | "-"} atom [("^" | "**") factor]
    atom    = number | name | ["sqrt"] "(" sum ")"

Every value on the way is a linear form, and nesting and the size of numbers are limited.
"""

import re
from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple, NoReturn

from polyshell.errors import InputError, excerpt, suggestion
from polyshell.exact.numbers import (
    MAX_DIGITS,
    MAX_EXPONENT,
    exact,
    format_number,
    parse_number,
    public,
    ratio,
)
from polyshell.runtime.progress import library

MAX_NESTING = 100
CONSTANT = ""
STRICT = "a polyhedron is closed, so it has no strict inequality; write <= or >=, or use PolyhedralSet"
UNEQUAL = "the solutions of != are not convex; use PolyhedralSet"

CLOSED_RELATIONS = ("<=", ">=", "=")
ALL_RELATIONS = (*CLOSED_RELATIONS, "<", ">", "!=")

Form = dict[str, Any]
"""The coefficient of each variable that is mentioned, even if it is zero, and of `CONSTANT`."""

_MAX_BITS = MAX_DIGITS * 10 // 3
_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
    | (?P<name>[^\W\d]\w*(?:\[[0-9]+(?:,\ ?[0-9]+)*\])?)
    | (?P<sign><=|>=|=<|=>|==|!=|<>|\*\*|&&|\n|\S)""",
    re.VERBOSE,
)
_SPELLINGS = {"=<": "<=", "=>": ">=", "==": "=", "<>": "!=", "**": "^", "\n": ";", "and": ";", "&&": ";"} | {
    "&": ";",
    "\N{LESS-THAN OR EQUAL TO}": "<=",
    "\N{LESS-THAN OR SLANTED EQUAL TO}": "<=",
    "\N{GREATER-THAN OR EQUAL TO}": ">=",
    "\N{GREATER-THAN OR SLANTED EQUAL TO}": ">=",
    "\N{NOT EQUAL TO}": "!=",
    "\N{MINUS SIGN}": "-",
    "\N{MIDDLE DOT}": "*",
    "\N{MULTIPLICATION SIGN}": "*",
}
_REFUSED = {
    "<": STRICT,
    ">": STRICT,
    "!=": UNEQUAL,
    "or": "a union of polyhedra is not convex; use PolyhedralSet",
}
_NOT_VARIABLES = {"inf", "infinity", "oo", "nan", "pi", "\N{GREEK SMALL LETTER PI}"}
_SUBSCRIPTS = {0x2080 + digit: str(digit) for digit in range(10)}


class Constraint(NamedTuple):
    """How a form compares with zero: by ">=", "=", ">" or "!="."""

    form: Form
    relation: str


class _Token(NamedTuple):
    kind: str
    text: str
    start: int


def _tokens(text: str) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text):
        word = _SPELLINGS.get(match[0], match[0])
        is_sign = match.lastgroup == "sign" or word in (";", "or")
        yield _Token(word if is_sign else str(match.lastgroup), match[0], match.start())
    yield _Token("end", "", len(text))


def unknown_variable(name: str, declared: Collection[str]) -> str:
    advice = suggestion(name, declared) or f" {excerpt(' '.join(sorted(declared)), 60)}"
    return f"{excerpt(name)} is not among the variables{advice}"


def _is_constant(form: Form) -> bool:
    return all(name == CONSTANT or value == 0 for name, value in form.items())


def _bits(value: Any) -> int:
    if isinstance(value, int | Fraction):
        return max(value.numerator.bit_length(), value.denominator.bit_length())
    return 4 * len(format_number(value))


class Parser:
    """Reads one text. `declared` are the variables, if the user named them."""

    def __init__(
        self, text: str, declared: Collection[str] | None, relations: tuple[str, ...] = CLOSED_RELATIONS
    ) -> None:
        self.text = text
        self.relations = relations
        self.declared = declared
        self._exponents: dict[str, _Token] = {}
        """Numbers such as 2e1, under the variable that their end could be mistaken for."""
        self._tokens = _tokens(text)
        self._next = self._last = next(self._tokens)
        self._depth = 0

    def fail(self, reason: str, token: _Token | None = None) -> NoReturn:
        start = (token or self._next).start
        first = self.text.rfind("\n", 0, start) + 1
        line = self.text.count("\n", 0, start) + 1
        place = f"line {line}, " if "\n" in self.text else ""
        shown = self.text[max(first, start - 30) :].partition("\n")[0]
        raise InputError(f"{excerpt(shown, 60)}, {place}column {start - first + 1}: {reason}")

    def _take(self) -> _Token:
        self._last, self._next = self._next, next(self._tokens, self._next)
        return self._last

    def _expected(self, wanted: str) -> NoReturn:
        found = "the end" if self._next.kind == "end" else excerpt(self._next.text)
        self.fail(_REFUSED.get(self._next.kind) or f"expected {wanted}, but found {found}")

    def constraints(self) -> Iterator[Constraint]:
        dangling = None
        while self._next.kind != "end":
            if self._next.kind in (";", ","):
                self._take()
                continue
            start = self._next
            sides, relations = self._chain()
            if self._next.kind not in (";", ",", "end"):
                self._expected("an operator")
            bare = [len(side) == 1 and list(side.values()) == [1] and CONSTANT not in side for side in sides]
            if dangling and bare[0] and dangling[0][0] == relations[0][0] and dangling[1] != sides[0]:
                self.fail("a <= x, y <= b has two readings; bound each variable, or separate with ;", start)
            is_open = self._next.kind == "," and bare[-1] and _is_constant(sides[-2])
            dangling = (relations[-1], sides[-1]) if is_open else None
            for (left, right), relation in zip(pairwise(sides), relations, strict=True):
                small, large = (right, left) if relation in (">=", ">") else (left, right)
                yield Constraint(self._add(dict(large), small, -1), relation.replace("<", ">"))

    def expression(self) -> Form:
        """The whole text as one sum."""
        form = self._sum()
        if self._next.kind != "end":
            self.fail(f"expected +, - or the end of the expression, but found {excerpt(self._next.text)}")
        return form

    def refuse_ambiguous_numbers(self, names: Collection[str]) -> None:
        """Refuse a number such as 2e1 in the text that has been read, if e1 is among these variables."""
        for name, token in self._exponents.items():
            if name in names:
                self.fail(f"{excerpt(token.text)} may be a number or a multiple of {name}; use * or ^", token)

    def _chain(self) -> tuple[list[Form], list[str]]:
        sides, relations = [self._sum()], []
        while self._next.kind in self.relations:
            relations.append(self._take().kind)
            sides.append(self._sum())
        if not relations:
            self._expected(f"{', '.join(self.relations[:-1])} or {self.relations[-1]}")
        return sides, relations

    def _checked(self, value: Any) -> Any:
        if _bits(value) > _MAX_BITS:
            self.fail(f"a number grows beyond the limit of {MAX_DIGITS:,} digits", self._last)
        return value

    def _add(self, total: Form, form: Form, sign: int) -> Form:
        for name, value in form.items():
            total[name] = self._checked(total.get(name, 0) + sign * value)
        return total

    def _sum(self) -> Form:
        total = self._term()
        while self._next.kind in ("+", "-"):
            sign = 1 if self._take().kind == "+" else -1
            self._add(total, self._term(), sign)
        return total

    def _term(self) -> Form:
        left = self._factor()
        while self._next.kind in ("*", "/", "(", "name"):
            operator = self._take() if self._next.kind in ("*", "/") else self._next
            right = self._factor()
            if operator.kind == "/" and not _is_constant(right):
                self.fail("division by a variable is not linear", operator)
            if not _is_constant(right):
                left, right = right, left
            if not _is_constant(right):
                self.fail("a product or function of variables is not linear", operator)
            scale = right.get(CONSTANT, 0)
            if operator.kind == "/":
                scale = self._reciprocal(scale, operator)
            left = dict.fromkeys(right, 0) | {name: self._checked(scale * x) for name, x in left.items()}
        return left

    def _reciprocal(self, value: Any, token: _Token) -> Any:
        if value == 0:
            self.fail("division by zero", token)
        return ratio(1, value)

    def _factor(self) -> Form:
        self._depth += 1
        if self._depth > MAX_NESTING:
            self.fail(f"the nesting is deeper than the limit of {MAX_NESTING}")
        sign = 1
        while self._next.kind in ("+", "-"):
            sign *= 1 if self._take().kind == "+" else -1
        form = self._atom()
        if self._next.kind == "^":
            operator = self._take()
            form = self._power(form, self._factor(), operator)
        self._depth -= 1
        return form if sign > 0 else {name: -value for name, value in form.items()}

    def _power(self, base: Form, exponent: Form, operator: _Token) -> Form:
        value, power = base.get(CONSTANT, 0), public(exponent.get(CONSTANT, 0))
        if not _is_constant(exponent) or not (power == 1 or _is_constant(base)):
            self.fail("a power with a variable is not linear", operator)
        if not isinstance(power, int):
            self.fail("an exponent must be an integer; a square root is sqrt(...)", operator)
        if abs(power) > MAX_EXPONENT:
            self.fail(f"the exponent is beyond the limit of {MAX_EXPONENT:,}", operator)
        if abs(power) * _bits(value) > _MAX_BITS:
            self.fail(f"the power is beyond the limit of {MAX_DIGITS:,} digits", operator)
        value = self._reciprocal(value, operator) if power < 0 else value
        return dict.fromkeys(exponent, 0) | base | {CONSTANT: value ** abs(power)}

    def _atom(self) -> Form:
        if self._next.kind not in ("number", "name", "("):
            self._expected("a number or a variable")
        token = self._take()
        if token.kind == "number":
            return {CONSTANT: self._number(token)}
        if token.kind == "(":
            form = self._sum()
            if self._next.kind != ")":
                self._expected("a closing parenthesis")
            self._take()
            return form
        if self._next.kind == "(" and token.text == "sqrt":
            return self._root(token)
        if self._next.kind == "(" and self._next.start == token.start + len(token.text):
            self.fail(f"{excerpt(token.text)} is used as a function, which is not linear", token)
        return {self._variable(token): 1}

    def _number(self, token: _Token) -> Any:
        if mistakable := re.search("[eE][0-9]*", token.text):
            self._exponents.setdefault(mistakable[0], token)
        try:
            return parse_number(token.text)
        except InputError as error:
            self.fail(str(error), token)

    def _root(self, token: _Token) -> Form:
        form = self._atom()
        value = form.get(CONSTANT, 0)
        if not _is_constant(form):
            self.fail("the root of a variable is not linear", token)
        if _bits(value) > 1000:
            self.fail("the number under the root is beyond the limit of 300 digits", token)
        try:
            return form | {CONSTANT: exact(library("sympy").sqrt(public(value)))}
        except InputError as error:
            self.fail(str(error), token)

    def _variable(self, token: _Token) -> str:
        name = token.text
        if self.declared is not None:
            if name not in self.declared:
                self.fail(unknown_variable(name, self.declared), token)
        elif name.lower() in _NOT_VARIABLES:
            self.fail(f"{name} is no exact, finite number; if it is a variable, name it in variables", token)
        elif not name.partition("[")[0].translate(_SUBSCRIPTS).isidentifier():
            self.fail(f"{excerpt(name)} is not a variable, and a power of one is not linear", token)
        return name
