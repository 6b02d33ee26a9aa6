"""SymPy expressions and polynomials in our format: as trees over a fixed list of operations.

Nothing is parsed or evaluated. A tree is put together exactly as it was taken apart.
"""

from collections.abc import Callable
from typing import Any

from polyshell.exact.numbers import Irrational, public
from polyshell.exact.sympy_groups import permutation_group
from polyshell.runtime.progress import library
from polyshell.storage.arrays import is_count, require

sympy = library("sympy")

_OPERATIONS = {
    name.lower(): getattr(sympy, name) for name in ["Add", "Mul", "Pow", "cos", "sin", "exp", "log"]
}
_OPERATION_NAMES = {operation: name for name, operation in _OPERATIONS.items()}
_CONSTANTS = {"pi": sympy.pi, "e": sympy.E, "i": sympy.I, "infinity": sympy.oo, "-infinity": -sympy.oo}
_DOMAINS = {"ZZ": sympy.ZZ, "QQ": sympy.QQ, "EX": sympy.EX}
_MOST_DEGREE = 100_000


def take_apart(value: Any) -> tuple[Any, ...] | None:
    """The name of the outermost operation, then its operands. None if it is not on the list."""
    if isinstance(value, sympy.Poly):
        domain = str(value.domain)
        return ("polynomial", value.gens, domain, tuple(value.terms())) if domain in _DOMAINS else None
    if type(value).__name__ == "PermutationGroup":
        return "permutation_group", tuple(tuple(generator.array_form) for generator in value.generators)
    if isinstance(value, sympy.Rational):
        return "rational", int(value.p), int(value.q)
    if type(value) is sympy.Symbol:
        assumed = sympy.Symbol(value.name) != value
        return "symbol", value.name, tuple(sorted(value.assumptions0.items())) if assumed else ()
    if isinstance(value, sympy.CRootOf):
        return "root", tuple(map(int, value.poly.all_coeffs())), int(value.index)
    if type(value).__name__ == "FieldSum":
        return "field_sum", value.value
    if type(value) in _OPERATION_NAMES:
        return _OPERATION_NAMES[type(value)], *value.args
    return next(((name,) for name, constant in _CONSTANTS.items() if value is constant), None)


def _rational(numerator: int, denominator: int) -> Any:
    require(type(numerator) is type(denominator) is int and denominator > 0, "a bad rational number")
    return sympy.Rational(numerator, denominator)


def _root(coefficients: tuple[int, ...], index: int) -> Any:
    from polyshell.exact.fields.field import check_degree

    require(set(map(type, [*coefficients, index])) == {int}, "a bad root of a polynomial")
    check_degree(len(coefficients) - 1)
    return sympy.CRootOf(sympy.Poly(coefficients, sympy.Symbol("x")), index)


def _field_sum(number: Any) -> Any:
    require(isinstance(number, Irrational), "a bad algebraic number")
    return public(number)


def _polynomial(generators: tuple[Any, ...], domain: str, terms: tuple[Any, ...]) -> Any:
    _require_expressions([*generators, *(coefficient for _, coefficient in terms)])
    for powers, _ in terms:
        require(len(powers) == len(generators) and all(map(is_count, powers)), "a bad term of a polynomial")
        require(sum(powers) <= _MOST_DEGREE, f"a polynomial is beyond the limit of degree {_MOST_DEGREE:,}")
    try:
        return sympy.Poly.from_dict(dict(terms), *generators, domain=_DOMAINS[domain])
    except sympy.polys.polyerrors.BasePolynomialError as error:
        raise ValueError(error) from None


def _permutation_group(generators: tuple[tuple[int, ...], ...]) -> Any:
    for images in generators:
        require(
            all(map(is_count, images)) and sorted(images) == list(range(len(images))), "a bad permutation"
        )
    return permutation_group(generators)


def _require_expressions(operands: Any) -> None:
    # SymPy would evaluate text as Python.
    require(all(isinstance(operand, sympy.Expr) for operand in operands), "an operand is no expression")


def builder(name: str) -> Callable[..., Any] | None:
    """The function that puts this operation together, or None if this release does not know it."""

    def operation(*operands: Any) -> Any:
        _require_expressions(operands)
        return _OPERATIONS[name](*operands, evaluate=False)

    if name in _CONSTANTS:
        return lambda: _CONSTANTS[name]
    if name == "symbol":
        return lambda text, assumptions: sympy.Symbol(text, **dict(assumptions))
    if name == "permutation_group":
        return _permutation_group
    special: dict[str, Any] = {
        "rational": _rational,
        "root": _root,
        "polynomial": _polynomial,
        "field_sum": _field_sum,
    }
    return operation if name in _OPERATIONS else special.get(name)
