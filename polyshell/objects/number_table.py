"""A user's matrix, checked but still in arrays: nested lists, NumPy, SciPy's sparse matrices, frames, SymPy.

Errors name the row and the entry. Every column keeps its own type, so that nothing is rounded.
"""

from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import chain, groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.errors import InputError, excerpt
from polyshell.exact.decimals import exact_entries, from_blocks
from polyshell.exact.matrix import Matrix, narrow
from polyshell.exact.numbers import exact
from polyshell.objects.rows import Rows
from polyshell.objects.variables import Variables, label_positions
from polyshell.runtime.memory import reserve

_INTEGERS = {int, bool, np.int64, np.int32}
_DOUBLES = {float, np.float64}


class NumberTable(NamedTuple):
    """Blocks of columns, as `from_blocks` takes them, and a frame's labels for the columns and the rows.

    An empty list, which does not tell its width, has no block.
    """

    blocks: list[NDArray[Any]]
    columns: list[Any] | None = None
    labels: list[Any] | None = None

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.blocks[0]) if self.blocks else 0, sum([block.shape[1] for block in self.blocks])

    def matrix(self, lead: int | None = None) -> Matrix:
        """The packed rows, after a column of `lead` if that is given."""
        if lead is None:
            return from_blocks(self.blocks)
        first = self.blocks[0]
        column = np.empty((len(first), 1), first.dtype)
        column.fill(lead)
        return from_blocks([column, *self.blocks])

    def entries(self) -> list[list[Any]]:
        """The rows as lists of exact numbers."""
        return [list(chain(*pieces)) for pieces in zip(*map(exact_entries, self.blocks), strict=True)]

    def take(self, rows: Any) -> "NumberTable":
        """The table of the rows that these indices, this slice or this mask choose."""
        return NumberTable([block[rows] for block in self.blocks], self.columns)

    def spread(self, places: Sequence[int], width: int) -> "NumberTable":
        """The table of this width that has column i at `places[i]`, and zeros elsewhere."""
        if len(self.blocks) == 1:
            block = np.zeros((self.shape[0], width), self.blocks[0].dtype)
            block[:, places] = self.blocks[0]
            return NumberTable([block], None, self.labels)
        found = dict(zip(places, (column for block in self.blocks for column in block.T), strict=True))
        zero = np.zeros(self.shape[0], np.int64)
        return NumberTable(_grouped(found.get(place, zero) for place in range(width)), None, self.labels)

    def matched(self, name: str, width: int, variables: Variables, partial: bool = False) -> "NumberTable":
        """The table with labelled columns in the order of the variables. If `partial`, missing ones are 0."""
        places = label_positions(self.columns, name, width, variables, partial)
        return self if places is None else self.spread(places, width)


def _grouped(columns: Iterable[NDArray[Any]]) -> list[NDArray[Any]]:
    return [np.column_stack(list(run)) for _, run in groupby(columns, lambda column: column.dtype)]


def is_frame(value: Any) -> bool:
    return hasattr(type(value), "columns") and hasattr(value, "to_numpy")


def axis_labels(index: Any) -> list[Any] | None:
    """The labels along an axis of a Series or a frame, unless they only count 0, 1, 2, ..."""
    return None if index is None or type(index).__name__ == "RangeIndex" else list(index)


def dense(value: Any, name: str) -> Any:
    """A sparse matrix, a masked array or a `numpy.matrix` as a plain array, and anything else as it is."""
    if hasattr(value, "tocoo"):
        reserve(24.0 * np.prod(value.shape, dtype=float), f"the dense form of {name}", "use a smaller matrix")
        return value.toarray()
    if not isinstance(value, np.ndarray):
        return value
    if hasattr(value, "mask") and value.mask.any():
        raise InputError(f"{name}{_subscripts(np.argwhere(value.mask)[0])}: the entry is masked")
    return np.asarray(value)


def _subscripts(indices: Iterable[Any]) -> str:
    return "".join(f"[{index}]" for index in indices)


def items(value: Any, place: str, wanted: str) -> list[Any]:
    """The `wanted` rows or numbers in a user's sequence."""
    if type(value) in (list, tuple):
        return list(value)
    if getattr(value, "is_Matrix", False):
        return list(value.tolist() if wanted == "rows" else value)
    value = dense(value, place)
    unordered = isinstance(value, Mapping) or (isinstance(value, Set) and wanted != "rows")
    scalar = not isinstance(value, Iterable) or (isinstance(value, np.ndarray) and not value.ndim)
    if scalar or unordered or isinstance(value, str | bytes):
        raise InputError(f"{place} must be a sequence of {wanted}, not {excerpt(value)}")
    # Iterating over a Series would widen its float32 entries.
    return list(value.to_numpy() if hasattr(value, "to_numpy") else value)


def exact_entry(entry: Any, name: str, *indices: Any) -> Any:
    """`exact`, with the place of the entry in its errors."""
    try:
        return exact(entry)
    except InputError as error:
        raise InputError(f"{name}{_subscripts(indices)}: {error}") from None


def _checked(array: NDArray[Any], name: str, first_column: int = 0) -> NDArray[Any]:
    """An array with two axes as a block."""
    kind = array.dtype.kind
    if kind in "iub" or not array.size:
        return narrow(array if array.size else np.zeros(array.shape, np.int64))
    if kind == "f" and array.itemsize <= 8:
        finite = np.isfinite(array)
        if np.count_nonzero(finite) < array.size:
            row, column = np.argwhere(~finite)[0]
            exact_entry(array[row, column], name, row, first_column + column)
        return array if array.dtype.isnative else array.astype(array.dtype.newbyteorder("="))
    return _from_lists(list(map(list, array)), name, first_column)


def _from_lists(rows: Sequence[Sequence[Any]], name: str, first_column: int = 0) -> NDArray[Any]:
    """Equally long lists as a block."""
    kinds = set(map(type, chain.from_iterable(rows)))
    try:
        if kinds <= _INTEGERS:
            return narrow(np.array(rows, np.int64))
        if kinds <= _INTEGERS | _DOUBLES:
            array = np.array(rows, np.float64)
            if kinds <= _DOUBLES or np.abs(array).max() < 2.0**53:
                return _checked(array, name, first_column)
    except OverflowError:
        pass
    if kinds == {np.float32}:
        return _checked(np.array(rows), name, first_column)
    entries = [
        x if type(x) is int else exact_entry(x, name, i, j)
        for i, row in enumerate(rows)
        for j, x in enumerate(row, first_column)
    ]
    return np.array(entries, object).reshape(len(rows), -1)


def read_column(entries: list[Any], name: str) -> NDArray[Any]:
    """The entries of a user's vector as a block of one column."""
    try:
        return _from_lists([entries], name).T
    except InputError:
        # Find the entry again, to name it by one index.
        for index, entry in enumerate(entries):
            exact_entry(entry, name, index)
        raise


def _from_frame(frame: Any, name: str) -> NumberTable:
    if len(set(frame.dtypes)) <= 1:
        arrays = [frame.to_numpy()]
    else:
        series = [column for _, column in frame.items()] if hasattr(frame, "items") else frame
        arrays = _grouped(column.to_numpy() for column in series)
    starts = np.cumsum([0, *(array.shape[1] for array in arrays)]).tolist()
    blocks = [_checked(array, name, start) for array, start in zip(arrays, starts, strict=False)]
    index = getattr(frame, "index", None)
    labels = None if index is None or index.dtype.kind != "O" else list(index)
    return NumberTable(blocks, axis_labels(frame.columns), labels)


def _from_records(rows: list[Any], name: str) -> NumberTable:
    """Rows that each have labels, such as the rows of a frame, in the order of the first one's labels."""
    columns = list(rows[0].keys())
    for index, row in enumerate(rows):
        if set(row.keys()) != set(columns):
            raise InputError(f"{name}[{index}] has other labels than {name}[0]")
    return NumberTable([_from_lists([[row[label] for label in columns] for row in rows], name)], columns)


def _is_record(row: Any) -> bool:
    if isinstance(row, Mapping):
        return bool(row) and all(isinstance(label, str) for label in row)
    is_series = hasattr(row, "iloc") and row.ndim == 1
    return is_series and row.index.is_unique and row.index.inferred_type == "string"


def read_table(value: Any, name: str) -> NumberTable:
    """A user's matrix, which errors call `name`."""
    if type(value) is not np.ndarray and type(value) is not list:
        if is_frame(value):
            return _from_frame(value, name)
        value = np.asarray(value) if isinstance(value, Rows) else dense(value, name)
    if isinstance(value, np.ndarray) and value.ndim == 2:
        return NumberTable([_checked(value, name)])
    rows = items(value, name, "rows")
    if not rows:
        return NumberTable([])
    kinds = set(map(type, rows))
    if kinds == {np.ndarray} and len({(row.dtype, row.shape) for row in rows}) == 1 and rows[0].ndim == 1:
        return NumberTable([_checked(np.array(rows), name)])
    if not kinds <= {list, tuple}:
        if all(map(_is_record, rows)):
            return _from_records(rows, name)
        rows = [items(row, f"{name}[{i}]", "numbers") for i, row in enumerate(rows)]
    if len(set(map(len, rows))) > 1:
        index = next(i for i, row in enumerate(rows) if len(row) != len(rows[0]))
        raise InputError(f"{name}[{index}] has {len(rows[index])} entries, but {name}[0] has {len(rows[0])}")
    return NumberTable([_from_lists(rows, name)])
