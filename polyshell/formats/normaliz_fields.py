"""Number fields in Normaliz's files: the declaration, and the polynomials in parentheses that are entries."""

import re
from fractions import Fraction
from typing import Any

from polyshell.errors import InputError, excerpt
from polyshell.exact.fields.element import rational, root_of
from polyshell.exact.fields.field import check_degree, real_roots, refine
from polyshell.exact.flint_types import fmpq, fmpq_poly
from polyshell.exact.numbers import parse_number
from polyshell.formats.sums import NUMBER, SumReader, on_line
from polyshell.text.limits import count_in
from polyshell.text.source import line_at

_DECLARATION = re.compile(
    r"number_field\s++(?:min_?poly(?:nomial)?\s*+)?\(([^()]*+)\)\s*+(?:embedding\s*+)?"
    rf"\[\s*+([+-]?{NUMBER})\s*+(?:\+/-\s*+({NUMBER})\s*+)?\]"
)
_SLACK = Fraction(1, 10**9)
"""Files often have more digits in the radius than in the middle of the interval."""


def _coefficients(text: str, name: str) -> dict[int, Any]:
    """A polynomial by its exponents."""

    def exponent(power: str) -> int:
        check_degree(degree := count_in(power.partition("^")[2].strip() or "1"))
        return degree

    if not text.strip():
        raise InputError("there is no number between two parentheses")
    return SumReader(rf"{name}(?:\s*+\^\s*+[0-9]++)?", exponent).whole(text)


def _generator(declaration: re.Match[str], name: str) -> Any:
    terms = _coefficients(declaration[1], name)
    dense = [terms.get(k, 0) for k in range(max(terms) + 1)]
    minimal = fmpq_poly([fmpq(x.numerator, x.denominator) for x in dense])
    if minimal.degree() < 1 or [power for _, power in minimal.factor()[1]] != [1]:
        raise InputError(f"the polynomial {excerpt(declaration[1])} is not irreducible")
    minimal /= minimal.leading_coefficient()
    if minimal.degree() == 1:
        return rational(-minimal[0])
    roots = [root_of(minimal, place) for place in range(len(refine(lambda: real_roots(minimal))))]
    middle, radius = (Fraction(parse_number(text or "0")) for text in declaration.group(2, 3))
    for reach in (radius, radius + _SLACK * abs(middle)):
        if inside := [root for root in roots if middle - reach <= root <= middle + reach]:
            break
    if len(inside) != 1:
        raise InputError(f"the embedding must hold one real root of the polynomial, but holds {len(inside)}")
    return inside[0]


def without_field(text: str) -> tuple[str, dict[str, Any]]:
    """The text without its declaration and with a token such as @3 for each entry, and the tokens' values."""
    with on_line(line_at(text, text.index("number_field"))):
        if not (declaration := _DECLARATION.search(text)):
            raise InputError("expected number_field min_poly (polynomial) embedding [middle +/- radius]")
        name = (re.findall("[a-z]", declaration[1]) or ["a"])[0]
        generator = _generator(declaration, name)
    text = text.replace(declaration[0], " " + "\n" * declaration[0].count("\n"), 1)
    tokens: dict[str, str] = {}
    values: dict[str, Any] = {}

    def replaced(entry: re.Match[str]) -> str:
        # What follows ~, = or "in" is a decimal for the reader.
        polynomial = re.split(r"~|=|\bin\b", entry[1])[0]
        if polynomial not in tokens:
            tokens[polynomial] = f"@{len(tokens)}"
            with on_line(line_at(text, entry.start())):
                terms = _coefficients(polynomial, name)
            values[tokens[polynomial]] = sum(x * generator**k for k, x in terms.items())
        return f" {tokens[polynomial]} " + "\n" * entry[0].count("\n")

    return re.sub(r"\(([^()]*+)\)", replaced, text), values
