"""Users' vectors, matrices and objectives on their way in: checked, matched with variables, and made exact.

Errors name the row and the entry. `variables` are those of the polyhedron that the argument meets, or None.
"""

import math
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from polyshell.errors import InputError, as_integer, excerpt
from polyshell.exact.decimals import cleared_row, from_blocks
from polyshell.exact.matrix import Matrix, from_entries, from_fractions, zeros
from polyshell.objects.number_table import (
    NumberTable,
    axis_labels,
    dense,
    exact_entry,
    is_frame,
    items,
    read_table,
)
from polyshell.objects.row_text import default_names
from polyshell.objects.rows import Rows
from polyshell.objects.variables import (
    Variables,
    as_variables,
    label_positions,
    positions,
)

MAX_DIMENSION = 100_000


def labelled_entries(value: Any, name: str) -> tuple[list[Any], list[Any] | None]:
    """The entries of a vector, which may be a matrix of one row or one column, and their labels if any."""
    labels = None
    if type(value) not in (list, tuple):
        if is_frame(value) and 1 in value.shape:
            table = read_table(value, name)
            is_row = value.shape[0] == 1 and (value.shape[1] > 1 or table.labels is None)
            return [x for row in table.entries() for x in row], table.columns if is_row else table.labels
        labels = _series_labels(value)
        value = np.asarray(value) if isinstance(value, Rows) else dense(value, name)
        shape: Any = getattr(value, "shape", ())
        if len(shape) > 1 and 1 not in shape[:2] and not getattr(value, "is_Matrix", False):
            raise InputError(f"{name} must be a vector, but has {shape[0]} rows and {shape[1]} columns")
    entries = items(value, name, "numbers")
    if entries and has_entries(entries[0]) and all(map(has_entries, entries)):
        if len(entries) == 1:
            return items(entries[0], f"{name}[0]", "numbers"), _series_labels(entries[0])
        if set(map(len, entries)) == {1}:
            return [items(row, f"{name}[{i}]", "numbers")[0] for i, row in enumerate(entries)], labels
    return entries, labels


def _series_labels(value: Any) -> list[Any] | None:
    return axis_labels(value.index) if hasattr(value, "iloc") else None


def _field_labels(value: Any, variables: Variables) -> list[Any] | None:
    """The fields of a named tuple, such as a row from `itertuples`, if they are just the variables."""
    fields = getattr(value, "_fields", None) if isinstance(value, tuple) else None
    return list(fields) if fields and variables and set(fields) == set(variables) else None


def has_entries(value: Any) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


def exact_vector(
    value: Any, name: str, length: int | None = None, variables: Variables = None, partial: bool = False
) -> list[Any]:
    """A user's vector as a list of exact numbers.

    A dict, or a Series that meets `variables`, is matched by name. If `partial`, it may leave out zeros.

    >>> exact_vector({"b": 0.5}, "c", 2, ("a", "b"), partial=True)
    [0, Fraction(1, 2)]
    """
    places = labels = None
    if type(value) is np.ndarray and value.shape == (length,) and value.dtype.kind == "f":
        # A long objective is mostly zeros.
        numbers: list[Any] = [0] * len(value)
        for index in np.flatnonzero(value).tolist():
            numbers[index] = exact_entry(value[index], name, index)
        return numbers
    if isinstance(value, Mapping) and length is not None:
        entries, labels = list(value.values()), list(value)
        places = positions(labels, name, variables or default_names(length), partial)
    else:
        entries, labels = labelled_entries(value, name)
        labels = labels or _field_labels(value, variables)
        if length is not None:
            places = label_positions(labels, name, length, variables, partial)
    if length is not None and places is None and len(entries) != length:
        raise InputError(f"{name} has {len(entries)} entries, but needs {length}")
    if places is None or labels is None or length is None:
        return [x if type(x) is int else exact_entry(x, name, i) for i, x in enumerate(entries)]
    vector: list[Any] = [0] * length
    for place, label, entry in zip(places, labels, entries, strict=True):
        vector[place] = exact_entry(entry, name, excerpt(label))
    return vector


def objective_vector(value: Any, length: int, variables: Variables) -> list[Any]:
    """The constant term and then the coefficients of a linear function: `length + 1` exact numbers.

    It may be text, a SymPy expression, a dict or a Series, all of which may leave variables out, or a vector.

    >>> objective_vector("2 (b - 1)", 2, ("a", "b"))
    [-2, 0, 2]
    """
    sympy = sys.modules.get("sympy")
    if isinstance(value, str) or (sympy and isinstance(value, sympy.Expr) and not value.is_Matrix):
        from polyshell.objects.constraints import parse_expression

        return parse_expression(value, variables or default_names(length))
    return [0, *exact_vector(value, "the objective", length, variables, partial=True)]


def point_row(value: Any, ambient_dim: int, variables: Variables, name: str = "the point") -> Matrix:
    """One point of a user's as a packed matrix of one homogeneous row."""
    is_plain = type(value) is np.ndarray and value.ndim == 1 and value.dtype.char in "ilqd"
    entries = value.tolist() if is_plain else value
    if type(entries) in (list, tuple) and len(entries) == ambient_dim:
        kinds = set(map(type, entries))
        if kinds <= {int}:
            return from_entries([[1, *entries]], ambient_dim + 1)
        if kinds <= {int, float} and all(-math.inf < x < math.inf for x in entries):
            return from_entries([cleared_row([1, *entries])], ambient_dim + 1)
    return from_fractions([[1, *exact_vector(value, name, ambient_dim, variables)]], ambient_dim + 1)


def point_table(value: Any, ambient_dim: int, variables: Variables) -> tuple[NumberTable, bool]:
    """One point or a matrix with a point in each row, not yet made exact, and whether it was one point."""
    if labels := _field_labels(value, variables):
        value = dict(zip(labels, value, strict=True))
    if not (isinstance(value, Mapping | Rows) or hasattr(value, "shape")):
        value = items(value, "the point", "numbers")
    if _is_one_point(value, ambient_dim):
        entries = exact_vector(value, "the point", ambient_dim, variables)
        return NumberTable([np.array(entries, object).reshape(1, ambient_dim)]), True
    table = read_table(value, "points")
    if isinstance(value, Rows) and variables and set(value._variables or ()) == set(variables):
        table = table._replace(columns=list(value._variables or ()))
    elif isinstance(value, list) and value and (labels := _field_labels(value[0], variables)):
        if len(set(map(type, value))) > 1:
            raise InputError("points mixes named tuples with other rows; give all in one form")
        table = table._replace(columns=labels)
    table = table.matched("points", ambient_dim, variables) if table.blocks else table
    if table.blocks and table.shape[1] != ambient_dim:
        raise InputError(f"the points have {table.shape[1]} entries each, but need {ambient_dim}")
    return table if table.blocks else NumberTable([zeros(0, ambient_dim)]), False


def _is_one_point(value: Any, ambient_dim: int) -> bool:
    if isinstance(value, Mapping | Rows):
        return isinstance(value, Mapping)
    if isinstance(value, list):
        return not has_entries(value[0]) if value else not ambient_dim
    return len(value.shape) < 2 or (ambient_dim > 1 and value.shape == (ambient_dim, 1))


def exact_rows(value: Any, name: str) -> list[list[Any]]:
    """A user's matrix as equally long lists of exact numbers."""
    return read_table(value, name).entries()


def distance_rows(value: Any, name: str) -> list[list[Any]]:
    """`exact_rows` for a matrix of distances, which may be condensed as by `scipy.spatial.distance.pdist`."""
    if getattr(value, "ndim", 1) != 1 or isinstance(value, Rows) or getattr(value, "is_Matrix", False):
        return exact_rows(value, name)
    entries = items(value, name, "rows")
    if not entries or any(map(has_entries, entries)):
        return exact_rows(entries, name)
    count = (1 + math.isqrt(1 + 8 * len(entries))) // 2
    if count * (count - 1) != 2 * len(entries):
        raise InputError(f"{name} has {len(entries)} distances, but n points have n(n-1)/2: 1, 3, 6, 10, ...")
    upper = np.zeros((count, count), object)
    upper[np.triu_indices(count, 1)] = np.array(exact_vector(entries, name), object)
    return (upper + upper.T).tolist()


def affine_map(
    A: Any, b: Any, ambient_dim: int, variables: Variables, into: bool
) -> tuple[Matrix, Variables]:
    """The homogeneous matrix of x -> A x + b, and the names that a frame gives the other space.

    The map goes out of the polyhedron's space, or `into` it. The matrix starts with (positive, 0, ..., 0).
    """
    table = read_table(A, "A")
    if not into and table.blocks:
        table = table.matched("A", ambient_dim, variables, partial=True)
    if b is None and table.labels is None and len(table.blocks) == 1 and table.shape[not into] == ambient_dim:
        whole = np.zeros(np.add(table.shape, 1), table.blocks[0].dtype)
        whole[0, 0], whole[1:, 1:] = 1, table.blocks[0]
        matrix = from_blocks([whole.reshape(1, -1)]).reshape(whole.shape)
        return matrix, as_variables(table.columns) if into else None
    rows, width = table.entries(), table.shape[1] if table.blocks else 0 if into else ambient_dim
    targets = as_variables(table.labels)
    if into and (places := label_positions(table.labels, "A", ambient_dim, variables)) is not None:
        rows = [row for _, row in sorted(zip(places, rows, strict=True))]
    if (len(rows) if into else width) != ambient_dim:
        size = f"{len(rows)} rows" if into else f"{width} columns"
        raise InputError(f"A has {size}, but the polyhedron lies in R^{ambient_dim}")
    names = variables or targets if into else targets
    shift = [0] * len(rows) if b is None else exact_vector(b, "b", len(rows), names, partial=True)
    entries = [1, *[0] * width, *(x for first, row in zip(shift, rows, strict=True) for x in (first, *row))]
    matrix = from_fractions([entries], len(entries)).reshape(-1, width + 1)
    return matrix, as_variables(table.columns) if into else targets


def homogeneous(value: Any, name: str, lead: int | None = None) -> Matrix | None:
    """A user's rows as a packed matrix, after a column of `lead` if given. None if the width is untold."""
    if value is None:
        return None
    if isinstance(value, Rows) and {1: "points", 0: "vectors", None: None}[lead] == value._kind:
        return value._matrix
    table = value if isinstance(value, NumberTable) else read_table(value, name)
    if table.blocks and lead is None and not table.shape[1]:
        raise InputError(f"{name}[0] is empty; a row starts with its constant term")
    return table.matrix(lead) if table.blocks else None


def natural(value: Any, name: str, least: int = 0) -> int:
    """A user's count or dimension."""
    if (number := as_integer(value)) is None or number < least:
        raise InputError(f"{name} must be an integer of at least {least}, not {excerpt(value)}")
    return number


def truth_value(value: Any, name: str) -> bool:
    """A user's switch."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {excerpt(value)}")
    return bool(value)


def index_among(value: Any, count: int, items: str) -> int:
    """A user's index into so many items, where a negative one counts from the end."""
    if (index := as_integer(value)) is None or not -count <= index < count:
        raise InputError(f"there is no index {excerpt(value)} among {count:,} {items}")
    return index % count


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
