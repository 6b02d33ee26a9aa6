"""Users' rows on their way in: checked, made exact, and packed. Errors name the row and entry."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from polyshell.errors import InputError, excerpt
from polyshell.exact.matrix import Matrix, from_fractions, narrow, zeros
from polyshell.exact.numbers import exact
from polyshell.objects.rows import Rows

MAX_DIMENSION = 100_000


def _items(value: Any, place: str, wanted: str) -> list[Any]:
    if hasattr(value, "is_Matrix") and value.is_Matrix and wanted == "rows":
        return list(value.tolist())
    if hasattr(value, "is_Matrix") and value.is_Matrix:
        return list(value)
    unordered = isinstance(value, Mapping) or (isinstance(value, Set) and wanted != "rows")
    scalar = not isinstance(value, Iterable) or (isinstance(value, np.ndarray) and not value.ndim)
    if scalar or unordered or isinstance(value, str | bytes):
        raise InputError(f"{place} must be a sequence of {wanted}, not {excerpt(value)}")
    return list(np.asarray(value) if isinstance(value, np.matrix) else value)


def exact_vector(value: Any, place: str, length: int | None = None) -> list[Any]:
    """A user's sequence of numbers as exact ones."""
    entries = _items(value, place, "numbers")
    if length is not None and len(entries) != length:
        raise InputError(f"{place} has {len(entries)} entries, but needs {length}")
    for index, entry in enumerate(entries):
        if type(entry) is not int:
            try:
                entries[index] = exact(entry)
            except InputError as error:
                raise InputError(f"{place}[{index}]: {error}") from None
    return entries


def exact_rows(value: Any, name: str) -> list[list[Any]]:
    """A user's matrix as equally long lists of exact numbers."""
    rows = [exact_vector(row, f"{name}[{i}]") for i, row in enumerate(_items(value, name, "rows"))]
    for index, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise InputError(f"{name}[{index}] has {len(row)} entries, but {name}[0] has {len(rows[0])}")
    return rows


def homogeneous(value: Any, name: str, lead: int | None = None) -> Matrix | None:
    """A user's rows as a packed matrix, after a column of `lead` if given. None if the width is untold."""
    if value is None:
        return None
    if isinstance(value, Rows) and {1: "points", 0: "vectors", None: None}[lead] == value._kind:
        return value._matrix
    if isinstance(value, Rows) or hasattr(value, "to_numpy"):
        value = np.asarray(value)
    if isinstance(value, np.ndarray) and value.ndim == 2 and (value.dtype.kind in "iub" or not len(value)):
        matrix = narrow(np.array(value)) if len(value) else zeros(*value.shape)
        matrix = matrix if lead is None else np.insert(matrix, 0, lead, axis=1)
    else:
        rows = exact_rows(value, name)
        if not rows:
            return None
        rows = rows if lead is None else [[lead, *row] for row in rows]
        matrix = from_fractions(rows, len(rows[0]))
    if not matrix.shape[1]:
        raise InputError(f"{name}[0] is empty; a row starts with its constant term")
    return matrix


def from_system(left: Any, right: Any, names: tuple[str, str]) -> Matrix | None:
    """The rows (b, -A) of a system A x <= b."""
    if left is None and right is None:
        return None
    if left is None or right is None:
        present, absent = names if right is None else names[::-1]
        raise InputError(f"{present} is given without {absent}")
    rows = exact_rows(left, names[0])
    constants = exact_vector(right, names[1])
    if len(rows) != len(constants):
        raise InputError(f"{names[0]} has {len(rows)} rows, but {names[1]} has {len(constants)} entries")
    if not rows:
        return zeros(0, left.shape[1] + 1) if len(getattr(left, "shape", ())) == 2 else None
    return from_fractions(
        [[b, *(-a for a in row)] for b, row in zip(constants, rows, strict=True)], len(rows[0]) + 1
    )


def natural(value: Any, name: str, least: int = 0) -> int:
    """A user's count or dimension."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value < least:
        raise InputError(f"{name} must be an integer of at least {least}, not {excerpt(value)}")
    return int(value)


def common_dimension(dimensions: Mapping[str, int]) -> int:
    """The ambient dimension on which all the named arguments agree."""
    if not dimensions:
        raise InputError("no row tells the dimension of the space; give ambient_dim")
    (first, dimension), *others = dimensions.items()
    for name, other in others:
        if other != dimension:
            raise InputError(f"mixed dimensions: {dimension} by {first}, but {other} by {name}")
    if dimension > MAX_DIMENSION:
        raise InputError(f"the dimension by {first} is beyond the limit of {MAX_DIMENSION:,}")
    return dimension


def variable_names(variables: Any) -> tuple[str, ...]:
    """Names from `"x y"`, `"x, y"`, or a sequence of names or SymPy symbols."""
    words = variables.replace(",", " ").split() if isinstance(variables, str) else None
    names = tuple(map(str, _items(variables, "variables", "names") if words is None else words))
    for name in {name for name in names if names.count(name) > 1} if len(set(names)) < len(names) else ():
        raise InputError(f"variables has {name} twice")
    return names
