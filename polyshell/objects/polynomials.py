"""A user's polynomial, from text or from SymPy. Text is parsed and never evaluated."""

import sys
from typing import Any, NoReturn

from polyshell.errors import InputError, excerpt
from polyshell.exact.numbers import exact, public
from polyshell.objects.linear_forms import CONSTANT, Form, Parser, unknown_variable
from polyshell.objects.number_table import exact_entry
from polyshell.runtime.progress import check

Polynomial = dict[tuple[int, ...], Any]
"""The coefficient of each monomial, under its exponents. None of them is zero."""

_TIMES = "\n"
_MOST_DEGREE = 1000
_MOST_PRODUCTS = 10**7


class _PolynomialParser(Parser):
    """A key of a form is here a product of variables, in sorted order."""

    def fail(self, reason: str, token: Any = None) -> NoReturn:
        super().fail(reason.replace("not linear", "no polynomial"), token)

    def _product(self, left: Form, right: Form, token: Any) -> Form:
        if len(left) * len(right) > _MOST_PRODUCTS:
            self.fail("the polynomial has too many terms", token)
        found: Form = {}
        for first, a in left.items():
            check()
            for second, b in right.items():
                factors = sorted(filter(None, [*first.split(_TIMES), *second.split(_TIMES)]))
                if len(factors) > _MOST_DEGREE:
                    self.fail(f"the degree is beyond the limit of {_MOST_DEGREE:,}", token)
                self._add(found, {_TIMES.join(factors): a * b}, 1)
        return found

    def _term(self) -> Form:
        left = self._factor()
        while self._next.kind in ("*", "/", "(", "name"):
            operator = self._take() if self._next.kind in ("*", "/") else self._next
            right = self._factor()
            if operator.kind == "/":
                if any(value != 0 for name, value in right.items() if name != CONSTANT):
                    self.fail("division by a variable is no polynomial", operator)
                right = {CONSTANT: self._reciprocal(right.get(CONSTANT, 0), operator)}
            left = self._product(left, right, operator)
        return left

    def _power(self, base: Form, exponent: Form, operator: Any) -> Form:
        power = public(exponent.get(CONSTANT, 0))
        if set(base) <= {CONSTANT} or set(exponent) != {CONSTANT} or not isinstance(power, int) or power < 0:
            return super()._power(base, exponent, operator)
        found: Form = {CONSTANT: 1}
        for _ in range(power):
            found = self._product(found, base, operator)
        return found


def _from_text(text: str, names: tuple[str, ...]) -> Polynomial:
    parser = _PolynomialParser(text, frozenset(names))
    form = parser.expression()
    parser.refuse_ambiguous_numbers(names)
    return {tuple(map(key.split(_TIMES).count, names)): exact(value) for key, value in form.items()}


def _from_sympy(expression: Any, names: tuple[str, ...]) -> Polynomial:
    sympy = sys.modules["sympy"]
    symbols = {str(symbol): symbol for symbol in expression.free_symbols}
    for name in sorted(symbols.keys() - set(names)):
        raise InputError(unknown_variable(name, names))
    # A float means the decimal that it prints as, and is not to be rounded again by multiplying out.
    decimals = {
        x: sympy.Rational(*exact_entry(x, "a coefficient").as_integer_ratio())
        for x in expression.atoms(sympy.Float)
    }
    try:
        terms = sympy.Poly(
            expression.xreplace(decimals), *(symbols.get(name, sympy.Dummy()) for name in names)
        ).terms()
    except sympy.PolynomialError:
        raise InputError(f"{excerpt(expression, 60)} is no polynomial") from None
    return {exponents: exact_entry(value, "a coefficient") for exponents, value in terms}


def polynomial(value: Any, names: tuple[str, ...]) -> Polynomial:
    """A polynomial in these variables, given as text, in SymPy, or as a number.

    >>> polynomial("(x + 1)^2 - x y / 2 - 1", ("x", "y"))
    {(2, 0): 1, (1, 0): 2, (1, 1): Fraction(-1, 2)}
    """
    sympy = sys.modules.get("sympy")
    if sympy and isinstance(value, sympy.Poly):
        value = value.as_expr()
    if isinstance(value, str):
        terms = _from_text(value, names)
    elif sympy and isinstance(value, sympy.Expr) and not value.is_Matrix and value.free_symbols:
        terms = _from_sympy(value, names)
    else:
        terms = {(0,) * len(names): exact_entry(value, "the polynomial")}
    return {exponents: coefficient for exponents, coefficient in terms.items() if coefficient != 0}
