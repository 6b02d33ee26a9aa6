"""Constraints that are too large and too sparse to be held as a matrix, such as those of a flux model."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.matrix import is_rational, narrow
from polyshell.exact.sparse import SparseRows
from polyshell.objects.arguments import common_dimension, natural
from polyshell.objects.number_table import NumberTable, exact_entry
from polyshell.objects.row_labels import labels_of
from polyshell.objects.systems import bound_entries, system_rows
from polyshell.objects.variables import Variables

_LARGE = 1_000_000
_SPARSE_SHARE = 0.05
# The matrices, in the order in which their rows are numbered, and their right sides.
_MATRICES = dict.fromkeys(["inequalities", "ieqs", "equations", "eqns"]) | {
    "A": "b",
    "A_ub": "b_ub",
    "A_eq": "b_eq",
}
_EQUATIONS = {"equations", "eqns", "A_eq"}


def given_by_entries(inequalities: SparseRows, equations: SparseRows, variables: Variables) -> dict[str, Any]:
    """The given properties for sparse rows. Unless they are large, they are those for dense rows."""
    both = inequalities.stacked(equations)
    count, width = both.shape
    given: dict[str, Any] = {"ambient_dim": width - 1, "variables": variables}
    if _stays_sparse(count * width, len(both.values)):
        # A plain tuple of arrays, so that pickles and the cache need no class for it.
        entries = both.rows, both.columns, narrow(both.values)
        return given | {"sparse_description": (*entries, len(inequalities), len(equations))}
    return given | {"h_description": Description(narrow(inequalities.dense()), narrow(equations.dense()))}


def unpacked(sparse_description: tuple[Any, ...], ambient_dim: int) -> tuple[SparseRows, SparseRows]:
    """The inequalities and the equations."""
    rows, columns, values, split, rest = sparse_description
    both = SparseRows(rows, columns, values, (split + rest, ambient_dim + 1))
    return both.take(np.arange(split)), both.take(np.arange(split, split + rest))


def _stays_sparse(size: int, entries: int) -> bool:
    return size > _LARGE and entries < _SPARSE_SHARE * size


def _is_plain(matrix: Any) -> bool:
    is_array = type(matrix) is np.ndarray or hasattr(matrix, "tocoo")
    return is_array and matrix.ndim == 2 and matrix.dtype.kind in "iubf" and matrix.dtype.itemsize <= 8


def _entries(matrix: Any) -> SparseRows:
    if type(matrix) is np.ndarray:
        return SparseRows.of(matrix)
    # Converting to compressed rows adds up repeated entries, as SciPy means them.
    listed = matrix.tocoo().tocsr().tocoo()
    return SparseRows.from_entries(listed.row, listed.col, listed.data, matrix.shape)


def cleared(rows: Indices, columns: Indices, numbers: tuple[Any, Any], shape: tuple[int, int]) -> SparseRows:
    """From numerators and denominators, the least multiple of each row that has integer entries."""
    numerators, denominators = (np.asarray(part, object) for part in numbers)
    scales, is_fraction = np.ones(shape[0], object), denominators != 1
    np.lcm.at(scales, rows[is_fraction], denominators[is_fraction])
    return SparseRows.from_entries(rows, columns, narrow(numerators * (scales[rows] // denominators)), shape)


def _exact_rows(name: str, entries: SparseRows, given: Mapping[str, Any]) -> SparseRows | None:
    """None if a right side is irrational."""
    rows, columns, (count, width) = entries.rows, entries.columns, entries.shape
    values, first, inverse = np.unique(entries.values, return_index=True, return_inverse=True)
    numbers = [exact_entry(x, name, rows[e], columns[e]) for x, e in zip(values, first, strict=True)]
    above, below = np.array([(x.numerator, x.denominator) for x in numbers], object).reshape(-1, 2)[inverse].T
    if (right := _MATRICES[name]) is None:
        return cleared(rows, columns, (above, below), (count, width))
    # For a column of ones, the row of b = p / q is (p, -q), and that of an infinite b is (p, 0).
    ones = NumberTable([np.ones((count, 1), np.int64)])
    sides: Any = system_rows(ones, given[right], (name, right), name in _EQUATIONS)
    if not is_rational(sides):
        return None
    above = np.where(sides[rows, 1] != 0, -above, 0)
    return cleared(
        np.append(rows, np.arange(count)),
        np.append(columns + 1, np.zeros(count, np.int64)),
        (np.append(above, sides[:, 0]), np.append(below, np.maximum(-sides[:, 1], 1))),
        (count, width + 1),
    )


def sparse_bounds(pairs: Any, columns: Any, width: int) -> SparseRows:
    """The rows of `bound_entries`."""
    places = np.column_stack([np.zeros(len(pairs), np.int64), np.array(columns, np.int64)]).ravel()
    return SparseRows.from_entries(np.arange(len(places)) // 2, places, pairs.ravel(), (len(pairs), width))


def sparse_constraints(given: Mapping[str, Any], names: Variables, ambient_dim: Any) -> dict[str, Any] | None:
    """The given properties for the constructor's arguments, or None unless those are large and sparse."""
    matrices = {name: given[name] for name in _MATRICES if name in given}
    if not matrices or "constraints" in given or not all(map(_is_plain, matrices.values())):
        return None
    width = max(matrix.shape[1] for matrix in matrices.values())
    size = width * (sum(matrix.shape[0] for matrix in matrices.values()) + 2 * width * ("bounds" in given))
    if size <= _LARGE or any(
        (left in given) != (right in given) for left, right in _MATRICES.items() if right
    ):
        return None
    if not _stays_sparse(
        size, sum(int(np.count_nonzero(m)) if type(m) is np.ndarray else m.nnz for m in matrices.values())
    ):
        return None
    parts: dict[str, Any] = {
        name: _exact_rows(name, _entries(matrix), given) for name, matrix in matrices.items()
    }
    if any(part is None for part in parts.values()):
        return None
    dimensions = {name: part.shape[1] - 1 for name, part in parts.items()}
    if names is not None:
        dimensions["variables"] = len(names)
    if ambient_dim is not None:
        dimensions["ambient_dim"] = natural(ambient_dim, "ambient_dim")
    dimension = common_dimension(dimensions)
    if "bounds" in given:
        pairs, columns, dimensions["bounds"] = bound_entries(given["bounds"], dimension, names)
        if not is_rational(pairs):
            return None
        parts["bounds"] = sparse_bounds(pairs, columns, common_dimension(dimensions) + 1)
    sides = [SparseRows.of(np.zeros((0, dimension + 1), np.int64))] * 2
    for name, part in parts.items():
        sides[name in _EQUATIONS] = sides[name in _EQUATIONS].stacked(part)
    right_sides = {left: right for left, right in _MATRICES.items() if right}
    return given_by_entries(sides[0], sides[1], names) | labels_of(given, parts, right_sides, _EQUATIONS)
