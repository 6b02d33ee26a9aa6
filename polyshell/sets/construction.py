"""From users' arguments to the `formula` that defines a set: the name of an operation, and its operands.

| Formula | The set |
| "polyhedron", P | a polyhedron |
| "system", rows, is_strict, unequal | the solutions of inequalities, without some hyperplanes |
| "union" or "intersection", S, ... | |
| "difference", "product" or "sum", S, T | |
| "image" or "preimage", S, matrix | under an affine map |
"""

import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from polyshell.errors import InputError, UnknownKeywordError, excerpt
from polyshell.exact.matrix import Matrix, stack, zeros
from polyshell.objects.arguments import common_dimension, natural
from polyshell.objects.constraints import flattened, parse_relations
from polyshell.objects.piece import Cover, Piece, packed
from polyshell.objects.polyhedral_set import PolyhedralSet
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.row_text import default_names
from polyshell.objects.variables import Variables, common_space, variable_names
from polyshell.spellings import keyword_hint

_MOST_NESTING = 30
_ROWS = ("inequalities", "strict_inequalities", "equations")


def from_cover(
    pieces: Iterable[Piece], is_disjoint: bool, ambient_dim: int, variables: Variables
) -> PolyhedralSet:
    cover = Cover(tuple(pieces), is_disjoint)
    return PolyhedralSet._from(cover=cover, ambient_dim=ambient_dim, variables=variables)


def _shallow(operand: Any) -> Any:
    """After many nested operations a set is replaced by its pieces, so that recursion stays bounded."""
    if isinstance(operand, PolyhedralSet) and operand._known.get("nesting", 0) >= _MOST_NESTING:
        pieces, is_disjoint = operand._get("cover")
        return from_cover(pieces, is_disjoint, operand.ambient_dim, operand.variables)
    return operand


def from_formula(ambient_dim: int, variables: Variables, name: str, *operands: Any) -> PolyhedralSet:
    operands = tuple(map(_shallow, operands))
    depths = [S._known.get("nesting", 0) for S in operands if isinstance(S, PolyhedralSet)]
    return PolyhedralSet._from(
        formula=(name, *operands),
        nesting=1 + max(depths, default=0),
        ambient_dim=ambient_dim,
        variables=variables,
    )


def from_system(
    rows: Matrix, is_strict: Any, variables: Variables, unequal: Matrix | None = None
) -> PolyhedralSet:
    """The points that satisfy the inequalities, and at which no row of `unequal` is zero."""
    unequal = rows[:0] if unequal is None else unequal
    return from_formula(rows.shape[1] - 1, variables, "system", packed(rows), is_strict, packed(unequal))


def _alternatives(item: Any) -> list[Any]:
    """The operands of an `or`, or else just the item."""
    if not isinstance(item, str):
        return list(item.args) if isinstance(item, sys.modules["sympy"].Or) else [item]
    parts = re.split(r"\bor\b", item)
    if len(parts) > 1 and (
        re.search(r"[;\n]|,(?![ 0-9,]*])", item.strip()) or not all(map(str.strip, parts))
    ):
        raise InputError(
            f"{excerpt(item, 60)}: beside `or`, join constraints only by `and`, which binds tighter"
        )
    return parts


def _conjuncts(constraints: Any) -> list[Any]:
    """The items that must all hold. SymPy's other connectives are rewritten with And and Or."""
    items = flattened([constraints], 0)
    return list(
        flattened([item.to_nnf() if getattr(item, "is_Boolean", False) else item for item in items], 0)
    )


def _leaves(items: list[Any]) -> Iterator[Any]:
    for parts in map(_alternatives, items):
        yield from parts if len(parts) == 1 else _leaves(_conjuncts(parts))


def from_relations(constraints: Any, names: Variables, variables: Variables = None) -> PolyhedralSet:
    """Text or SymPy relations in the variables `names`, or in those that they mention."""
    choices = list(map(_alternatives, items := _conjuncts(constraints)))
    if any(len(parts) > 1 for parts in choices):
        if not names:
            names = variables = parse_relations(_leaves(items), None)[1]
        return intersection(
            [union([from_relations(x, names, variables) for x in parts]) for parts in choices]
        )
    by_relation, found = parse_relations(items, names)
    closed = stack(by_relation[">="], by_relation["="], -by_relation["="])
    rows = stack(closed, by_relation[">"])
    is_strict = np.arange(len(rows)) >= len(closed)
    return from_system(rows, is_strict, variables if names else found, by_relation["!="])


def as_set(value: Any) -> PolyhedralSet:
    """A user's operand, which must be a set or a polyhedron."""
    if isinstance(value, PolyhedralSet):
        return value
    if not isinstance(value, Polyhedron):
        raise InputError(f"the other operand must be a PolyhedralSet or a Polyhedron, not {excerpt(value)}")
    return from_formula(value.ambient_dim, value.variables, "polyhedron", value)


def is_set(value: Any) -> bool:
    return isinstance(value, PolyhedralSet | Polyhedron)


def unpacked(operands: Iterable[Any]) -> list[Any]:
    """The operands, with each collection of sets replaced by its members."""
    found: list[Any] = []
    for operand in operands:
        is_listed = isinstance(operand, Iterable) and not isinstance(operand, str | bytes | dict)
        if is_listed and not hasattr(operand, "shape"):
            operand = list(operand)
            found += operand if any(map(is_set, operand)) or not operand else [operand]
        else:
            found.append(operand)
    return found


def in_one_space(
    operands: Sequence[Any], may_extend: bool = True
) -> tuple[int, Variables, list[PolyhedralSet]]:
    """The operands as sets in one space. Constraints are read in the variables of that space."""
    sets = {place: as_set(S) for place, S in enumerate(operands) if is_set(S) or not may_extend}
    dim, variables, places = common_space([(S.ambient_dim, S.variables) for S in sets.values()], may_extend)
    for (place, S), columns in zip(list(sets.items()), places, strict=True):
        if columns is not None:
            sets[place] = from_formula(dim, variables, "preimage", S, selection(dim, columns))
    names = variables or default_names(dim)
    moved = [sets[i] if i in sets else from_relations(S, names, variables) for i, S in enumerate(operands)]
    return dim, variables, moved


def selection(ambient_dim: int, columns: Sequence[int]) -> Matrix:
    """The map that keeps these coordinates."""
    matrix = zeros(len(columns) + 1, ambient_dim + 1)
    matrix[np.arange(len(matrix)), [0, *(column + 1 for column in columns)]] = 1
    return matrix


def _of_all(name: str, operands: Sequence[Any]) -> PolyhedralSet:
    """A union of unions is one flat list."""
    dim, variables, sets = in_one_space(operands)
    flat: list[PolyhedralSet] = []
    for S in sets:
        kind, *inner = S._known.get("formula", [None])
        flat += inner if kind == name == "union" else [S]
    if len(flat) == 1 and flat[0].variables == variables:
        return flat[0]
    return from_formula(dim, variables, name, *flat)


def union(*operands: Any) -> PolyhedralSet:
    return _of_all("union", unpacked(operands))


def intersection(*operands: Any) -> PolyhedralSet:
    return _of_all("intersection", unpacked(operands))


def difference(S: Any, *others: Any) -> PolyhedralSet:
    dim, variables, (first, *rest) = in_one_space([S, *unpacked(others)])
    return from_formula(dim, variables, "difference", first, _of_all("union", rest)) if rest else first


def complement(S: PolyhedralSet | Polyhedron) -> PolyhedralSet:
    return difference(from_system(zeros(0, S.ambient_dim + 1), np.zeros(0, bool), S.variables), S)


def constructed(arguments: tuple[Any, ...], variables: Any, ambient_dim: Any, **rows: Any) -> PolyhedralSet:
    """What the constructor's arguments describe."""
    for name in sorted(rows.keys() - _ROWS):
        advice = keyword_hint(name, [*_ROWS, "variables", "ambient_dim"])
        advice = advice or "; make a Polyhedron first, and pass that"
        raise UnknownKeywordError(f"PolyhedralSet has no keyword argument {name!r}{advice}")
    names = None if variables is None else variable_names(variables)
    dimensions = {} if names is None else {"variables": len(names)}
    if ambient_dim is not None:
        dimensions["ambient_dim"] = natural(ambient_dim, "ambient_dim")
    items, given = unpacked(arguments), {name: value for name, value in rows.items() if value is not None}
    if any(map(is_set, items)):
        if given or not all(map(is_set, items)):
            raise InputError("give either sets to unite or constraints, not both; combine them with & or |")
        return _named(union(*items), names, dimensions)
    if not (items or given):
        if not arguments:
            raise InputError("give constraints, or polyhedra to unite; [] with ambient_dim is the empty set")
        return from_cover((), True, common_dimension(dimensions), names)
    parts = [_from_rows(name, value, names, ambient_dim) for name, value in given.items()]
    if items:
        parts.insert(0, from_relations(items, names, names))
    return _named(intersection(*parts), names, dimensions)


def _from_rows(name: str, value: Any, names: Variables, ambient_dim: Any) -> PolyhedralSet:
    if name != "strict_inequalities":
        return as_set(Polyhedron(**{name: value}, variables=names, ambient_dim=ambient_dim))
    try:
        P = Polyhedron(inequalities=value, variables=names, ambient_dim=ambient_dim)
    except InputError as error:
        raise InputError(str(error).replace("inequalities", name, 1)) from None
    rows = P._get("h_description").rows
    return from_system(rows, np.ones(len(rows), bool), P.variables)


def _named(S: PolyhedralSet, names: Variables, dimensions: dict[str, int]) -> PolyhedralSet:
    """Variables that the set has already are matched by name. Any others are new names."""
    if names and S.variables and names != S.variables and set(S.variables) <= set(names):
        matrix = selection(len(names), list(map(names.index, S.variables)))
        S = from_formula(len(names), names, "preimage", S, matrix)
    dim = common_dimension({"the sets": S.ambient_dim} | dimensions)
    return S if names in (None, S.variables) else from_formula(dim, names, "union", S)


def symmetric_difference(S: Any, other: Any) -> PolyhedralSet:
    _, _, (first, second) = in_one_space([S, other])
    return union(difference(first, second), difference(second, first))
