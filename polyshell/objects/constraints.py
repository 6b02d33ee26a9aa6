"""Constraints given as text or as SymPy relations, turned into rows over named variables."""

import re
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from polyshell.errors import InputError, excerpt
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, from_fractions
from polyshell.exact.numbers import exact
from polyshell.objects.linear_forms import (
    ALL_RELATIONS,
    CLOSED_RELATIONS,
    CONSTANT,
    MAX_NESTING,
    STRICT,
    UNEQUAL,
    Constraint,
    Form,
    Parser,
    unknown_variable,
)
from polyshell.objects.number_table import is_frame
from polyshell.objects.row_text import default_names
from polyshell.runtime.memory import reserve

_NOTE = re.compile(r"  # .*")
"""The label that is printed beside a constraint."""


def natural_order(names: Iterable[str]) -> tuple[str, ...]:
    """Alphabetical, with runs of digits compared as numbers: x2 comes before x10."""

    def key(name: str) -> tuple[list[Any], str]:
        parts = re.split(r"([0-9\u2080-\u2089]+)", name.lower())
        return [(len(part), part) if i % 2 else part for i, part in enumerate(parts)], name

    return tuple(sorted(names, key=key))


def parse_constraints(
    constraints: Iterable[Any], names: tuple[str, ...] | None
) -> tuple[Description, tuple[str, ...]]:
    """The inequalities and equations, and the variables: `names`, or those mentioned in natural order."""
    rows, names = parse_relations(constraints, names, CLOSED_RELATIONS)
    return Description(rows[">="], rows["="]), names


def parse_relations(
    constraints: Iterable[Any], names: tuple[str, ...] | None, allowed: tuple[str, ...] = ALL_RELATIONS
) -> tuple[dict[str, Matrix], tuple[str, ...]]:
    """`parse_constraints`, with the rows under their relations to zero: ">=", "=", ">" and "!="."""
    declared = None if names is None else frozenset(names)
    found: list[Constraint] = []
    parsers = []
    for item in flattened(constraints, 0):
        if isinstance(item, str):
            parsers.append(Parser(_NOTE.sub("", item), declared, allowed))
            found += parsers[-1].constraints()
        else:
            found.append(_from_sympy(item, declared, allowed))
    if names is None:
        names = natural_order({name for form, _ in found for name in form} - {CONSTANT})
        if not names:
            raise InputError('no constraint mentions a variable; name them, as in variables="x y"')
    columns = {name: column for column, name in enumerate(names, 1)} | {CONSTANT: 0}
    for parser in parsers:
        parser.refuse_ambiguous_numbers(columns)
    reserve(24 * len(found) * len(columns), "the matrix of the constraints", "use fewer variables")
    forms = {sign: [form for form, own in found if own == sign] for sign in allowed if "<" not in sign}
    return {sign: _matrix(rows, columns, len(names) + 1) for sign, rows in forms.items()}, names


def constraints_for(ambient_dim: int, variables: tuple[str, ...] | None, constraints: Any) -> Description:
    """Text or SymPy relations, read in a polyhedron's variables, or in x, y, z if it has none."""
    return parse_constraints([constraints], variables or default_names(ambient_dim))[0]


def parse_expression(expression: Any, names: tuple[str, ...]) -> list[Any]:
    """The constant term and the coefficients of a linear expression, given as text or in SymPy."""
    declared = frozenset(names)
    if isinstance(expression, str):
        parser = Parser(expression, declared)
        form = parser.expression()
        parser.refuse_ambiguous_numbers(declared)
    else:
        try:
            form = _linear_form(expression, sys.modules["sympy"].S.Zero, declared)
        except InputError as error:
            raise InputError(f"{excerpt(expression, 60)}: {error}") from None
    return [exact(form.get(name, 0)) for name in (CONSTANT, *names)]


def _matrix(forms: list[Form], columns: Mapping[str, int], width: int) -> Matrix:
    rows = [[0] * width for _ in forms]
    for row, form in zip(rows, forms, strict=True):
        for name, value in form.items():
            row[columns[name]] = value
    return from_fractions(rows, width)


def flattened(items: Iterable[Any], depth: int) -> Iterator[Any]:
    """The texts and single SymPy objects in nested lists and conjunctions."""
    if depth > MAX_NESTING:
        raise InputError(f"the constraints are nested deeper than the limit of {MAX_NESTING}")
    sympy = sys.modules.get("sympy")
    for item in items:
        if isinstance(item, str):
            yield item
        elif isinstance(item, bool):
            raise InputError(
                f"a constraint is {item}: Python has decided ==, so write Eq(left, right) or text"
            )
        elif sympy and isinstance(item, sympy.And):
            yield from flattened(item.args, depth + 1)
        elif (
            isinstance(item, Iterable)
            and not isinstance(item, bytes | Mapping)
            and getattr(item, "ndim", None) != 0
            and not (is_frame(item) or hasattr(item, "tocoo"))
        ):
            yield from flattened(item, depth + 1)
        elif sympy and isinstance(item, sympy.Basic) and not item.is_number:
            yield item
        else:
            advice = "points go in vertices=, and rows of coefficients in inequalities= or A= and b="
            raise InputError(f"a constraint is text or a SymPy relation, not {excerpt(item)}; {advice}")


def _from_sympy(relation: Any, declared: Collection[str] | None, allowed: tuple[str, ...]) -> Constraint:
    sympy = sys.modules["sympy"]
    if relation in (sympy.true, sympy.false):
        return Constraint({CONSTANT: 0 if relation else -1}, ">=")
    try:
        operator = getattr(relation, "rel_op", "").replace("==", "=")
        if operator not in allowed:
            reasons = {"<": STRICT, ">": STRICT, "!=": UNEQUAL, "": "expected <=, >=, Eq or And"}
            raise InputError(reasons[operator])
        large, small = relation.args if operator in (">=", ">") else relation.args[::-1]
        form = _linear_form(large, small, declared)
    except InputError as error:
        raise InputError(f"{excerpt(relation, 60)}: {error}") from None
    return Constraint(form, operator.replace("<", ">"))


def _linear_form(large: Any, small: Any, declared: Collection[str] | None) -> Form:
    """The coefficients of `large - small`. Floats become exact before any arithmetic."""
    sympy = sys.modules["sympy"]
    if not all(isinstance(side, sympy.Expr) and not side.is_Matrix for side in (large, small)):
        raise InputError("each side must be one linear expression")
    floats = {x: sympy.Rational(exact(x)) for side in (large, small) for x in side.atoms(sympy.Float)}
    form: Form = {}
    terms = [(large.xreplace(floats), sympy.S.One), (small.xreplace(floats), sympy.S.NegativeOne)]
    while terms:
        term, scale = terms.pop()
        varying = [factor for factor in term.args if not factor.is_number]
        if term.is_number:
            form[CONSTANT] = form.get(CONSTANT, 0) + scale * term
        elif term.is_Symbol or isinstance(term, sympy.Indexed):
            form[str(term)] = form.get(str(term), 0) + scale
        elif term.is_Add:
            terms += [(summand, scale) for summand in term.args]
        elif term.is_Mul and len(varying) == 1:
            terms.append((varying[0], sympy.Mul(scale, *(x for x in term.args if x.is_number))))
        else:
            raise InputError(f"{excerpt(term)} is not linear")
    if declared is not None and (unknown := [name for name in form if name and name not in declared]):
        raise InputError(unknown_variable(natural_order(unknown)[0], declared))
    return {name: exact(value) for name, value in form.items()}
