"""Constraints as SciPy's `linprog` takes them: `A x <= b` and bounds on the variables."""

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from polyshell.errors import InputError, excerpt
from polyshell.exact.decimals import from_blocks
from polyshell.exact.matrix import Matrix, narrow
from polyshell.objects.arguments import has_entries, labelled_entries
from polyshell.objects.number_table import NumberTable, axis_labels, exact_entry, is_frame, items, read_column
from polyshell.objects.row_text import default_names
from polyshell.objects.variables import Variables, as_variables, label_positions, positions
from polyshell.runtime.memory import reserve


def _infinity(value: Any) -> int:
    """The sign of an infinite number, and 0 for anything else."""
    if isinstance(value, float | np.floating):
        return int(value == math.inf) - int(value == -math.inf)
    if isinstance(value, Decimal):
        return 0 if not value.is_infinite() else -1 if value.is_signed() else 1
    return {"Infinity": 1, "NegativeInfinity": -1}.get(type(value).__name__, 0)


def _constants(right: Any, table: NumberTable, names: tuple[str, str]) -> list[Any]:
    """The entries of b. If both A and b name their rows, the names decide the order."""
    entries, labels = labelled_entries(
        right if has_entries(right) or np.iterable(right) else [right], names[1]
    )
    if table.shape[0] != len(entries):
        raise InputError(f"{names[0]} has {table.shape[0]} rows, but {names[1]} has {len(entries)} entries")
    rows, given = as_variables(table.labels), as_variables(labels)
    if not rows or not given or set(rows).isdisjoint(given):
        return entries
    by_name = dict(zip(given, entries, strict=True))
    for name in (name for name in rows if name not in by_name):
        raise InputError(f"{names[0]} has a row {excerpt(name)}, but {names[1]} has no such entry")
    return [by_name[name] for name in rows]


def system_rows(table: NumberTable, right: Any, names: tuple[str, str], is_equation: bool) -> Matrix | None:
    """The rows (b, -A) of a system, whose two sides errors call `names`. None if the width is untold.

    An inequality with an infinite b becomes 1 >= 0 or -1 >= 0, so that the other rows keep their indices.
    """
    signs: Any = None
    is_plain = type(right) is np.ndarray and right.shape == table.shape[:1] and right.dtype == np.float64
    if is_plain and np.count_nonzero(np.isfinite(right)) == len(right):
        column = right[:, None]
    else:
        entries = _constants(right, table, names)
        if not is_equation and any(found := list(map(_infinity, entries))):
            signs, entries = np.array(found), [0 if s else x for s, x in zip(found, entries, strict=True)]
        column = read_column(entries, names[1])
    if not table.blocks:
        return None
    matrix = from_blocks([column, *(-block for block in table.blocks)])
    if signs is None:
        return matrix
    matrix[signs != 0] = 0
    matrix[signs != 0, 0] = signs[signs != 0]
    return narrow(matrix)


def _pairs(bounds: Any, dimension: int | None, variables: Variables) -> list[tuple[str, Any]]:
    """For each variable, what errors call its bounds, and those bounds."""
    labels = None
    if hasattr(bounds, "lb") and hasattr(bounds, "ub") and not is_frame(bounds):
        bounds = list(zip(*np.broadcast_arrays(np.ravel(bounds.lb), np.ravel(bounds.ub)), strict=True))
    if isinstance(bounds, Mapping):
        labels, pairs = list(bounds), list(bounds.values())
    elif is_frame(bounds):
        labels = axis_labels(getattr(bounds, "index", None))
        pairs = list(zip(*(bounds[name].to_numpy() for name in bounds.columns), strict=True))
    else:
        pairs = items(bounds, "bounds", "pairs (lower, upper)")
        if len(pairs) == 2 and not any(map(has_entries, pairs)):
            if dimension is None:
                raise InputError("one pair of bounds does not tell the dimension; give ambient_dim")
            return [("bounds", pairs)] * dimension
        labels = axis_labels(bounds.index) if hasattr(bounds, "iloc") else None
    count = len(pairs) if dimension is None else dimension
    if isinstance(bounds, Mapping):
        places: Any = positions(bounds, "bounds", variables or default_names(count), partial=True)
    else:
        places = label_positions(labels, "bounds", count, variables, partial=True)
    if places is None or labels is None:
        named = [(f"bounds[{index}]", pair) for index, pair in enumerate(pairs)]
        return named * count if len(named) == 1 else named or [("bounds", (None, None))] * count
    named = [("bounds", (None, None))] * count
    for place, label, pair in zip(places, labels, pairs, strict=True):
        named[place] = f"bounds[{excerpt(label)}]", pair
    return named


def bounds_variables(bounds: Any, dimensions: Mapping[str, int]) -> Variables:
    """The names under which bounds are given, if no other argument has told the `dimensions`."""
    if dimensions:
        return None
    if isinstance(bounds, Mapping):
        return as_variables(list(bounds))
    return as_variables(axis_labels(getattr(bounds, "index", None))) if is_frame(bounds) else None


def bounds_rows(bounds: Any, dimension: int | None, variables: Variables) -> Matrix:
    """An inequality for each finite bound: the lower and then the upper one of each variable in turn."""
    entries, columns, dimension = bound_entries(bounds, dimension, variables)
    reserve(16 * len(entries) * dimension, "the rows of the bounds", "use fewer variables")
    matrix = np.zeros((len(entries), dimension + 1), entries.dtype)
    # Fresh memory is slow to touch, and Python sees Ctrl-C only between two calls of NumPy.
    for start in range(0, len(entries), 500):
        rows = slice(start, start + 500)
        block = matrix[rows]
        block[:, 0], block[np.arange(len(block)), columns[rows]] = entries[rows].T
    return matrix


def bound_entries(bounds: Any, dimension: int | None, variables: Variables) -> tuple[Matrix, list[int], int]:
    """`named_bound_entries` for all the variables, and their number."""
    pairs = _pairs(bounds, dimension, variables)
    return *named_bound_entries(pairs), len(pairs)


def named_bound_entries(pairs: list[tuple[str, Any]]) -> tuple[Matrix, list[int]]:
    """For each finite bound, the constant and the coefficient of its row, and its pair, counted from 1."""
    rows, columns = [], []
    for column, (name, pair) in enumerate(pairs, 1):
        ends = items(pair, name, "two bounds") if has_entries(pair) else []
        if len(ends) != 2:
            raise InputError(f"{name} must be a pair (lower, upper), not {excerpt(pair)}")
        for index, (end, side) in enumerate(zip(ends, (-1, 1), strict=True)):
            if end is not None and (sign := _infinity(end)) != side:
                rows.append([-1, 0] if sign else [side * _finite_bound(end, name, index), -side])
                columns.append(column)
    return from_blocks([np.array(rows, object).reshape(-1, 2)]), columns


def _finite_bound(end: Any, name: str, index: int) -> Any:
    if isinstance(end, float | np.floating) and end != end:
        raise InputError(f"{name}[{index}] is nan; write None or an infinity for no bound")
    return exact_entry(end, name, index)
