"""Names of coordinates, and how labelled data and other polyhedra are matched with them."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any

from polyshell.errors import InputError, excerpt, suggestion
from polyshell.objects.row_text import default_names

Variables = tuple[str, ...] | None


def variable_names(variables: Any) -> tuple[str, ...]:
    """Names from `"x y"`, `"x, y"`, or a sequence of names or SymPy symbols."""
    if isinstance(variables, str):
        variables = variables.replace(",", " ").split()
    is_sequence = isinstance(variables, Iterable) or getattr(variables, "is_Matrix", False)
    if not is_sequence or isinstance(variables, Mapping | Set | bytes) or getattr(variables, "ndim", 1) == 0:
        raise InputError(f"variables must be a sequence of names, not {excerpt(variables)}")
    return _distinct(tuple(map(str, variables)), "variables")


def _distinct(names: tuple[str, ...], place: str) -> tuple[str, ...]:
    if len(set(names)) < len(names):
        raise InputError(f"{place} has {Counter(names).most_common(1)[0][0]} twice")
    return names


def is_name(label: Any) -> bool:
    """Whether a label is text or a SymPy symbol, unlike the row numbers that pandas supplies."""
    return isinstance(label, str) or bool(getattr(label, "is_symbol", False))


def as_variables(labels: Sequence[Any] | None) -> Variables:
    """The labels of a frame's rows or columns as names of coordinates, if they are distinct names."""
    if not labels or not all(map(is_name, labels)):
        return None
    names = tuple(map(str, labels))
    return names if len(set(names)) == len(names) else None


def positions(labels: Iterable[Any], place: str, names: Sequence[str], partial: bool) -> list[int]:
    """For each label, the place of the variable with that name. Only `partial` labels may leave one out."""
    given = _distinct(tuple(map(str, labels)), place)
    columns = {name: column for column, name in enumerate(names)}
    for name in given:
        if name not in columns:
            advice = suggestion(name, names) or f" {excerpt(' '.join(names), 60)}"
            raise InputError(f"{place} has {excerpt(name)}, which is not among the variables{advice}")
    if len(given) < len(names) and not partial:
        present = set(given)
        raise InputError(f"{place} has no value for {next(name for name in names if name not in present)}")
    return [columns[name] for name in given]


def label_positions(
    labels: Sequence[Any] | None, place: str, length: int, variables: Variables, partial: bool = False
) -> list[int] | None:
    """`positions` for the labels of a Series or a frame, or None where the entries count in their order.

    They do so if the labels are no names, or if the coordinates have no names and each has an entry.
    """
    if labels is None:
        return None
    if variables is None:
        names = default_names(length)
        is_part = partial and 0 < len(labels) < length and set(map(str, labels)) < set(names)
        return positions(labels, place, names, partial) if is_part else None
    if any(map(is_name, labels)) or set(map(str, labels)) == set(variables):
        return positions(labels, place, variables, partial)
    return None


def common_space(
    spaces: Sequence[tuple[int, Variables]], may_extend: bool = False
) -> tuple[int, Variables, list[list[int] | None]]:
    """The dimension and the variables in which polyhedra meet, given the dimension and variables of each.

    The third result has, for each polyhedron, the places of its coordinates in that space, or None if they
    are in place. With `may_extend`, a polyhedron may mention only some variables of the widest one.

    >>> common_space([(2, ("a", "b")), (2, ("b", "a")), (2, None)])
    (2, ('a', 'b'), [None, [1, 0], None])
    >>> common_space([(3, None), (1, ("z",))], may_extend=True)
    (3, None, [None, [2]])
    """
    dimension = max(d for d, _ in spaces)
    variables = next((names for d, names in spaces if names and d == dimension), None)
    columns = {name: column for column, name in enumerate(variables or default_names(dimension))}
    places: list[list[int] | None] = []
    for d, names in spaces:
        if d == dimension and names in (None, (), variables):
            places.append(None)
        elif names and columns.keys() >= set(names) and (may_extend or d == dimension):
            places.append([columns[name] for name in names])
        elif d == dimension:
            first, second = (excerpt(" ".join(words or ())) for words in (variables, names))
            raise InputError(
                f"the operands have the variables {first} and {second}; give both the same variables="
            )
        else:
            sizes = "R^{} and R^{}".format(*dict.fromkeys(size for size, _ in spaces))
            advice = '; list all coordinates, as in variables="x y z"' if variables or names else ""
            raise InputError(f"the operands must lie in one space, not in {sizes}{advice}")
    return dimension, variables, places
