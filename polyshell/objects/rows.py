"""Read-only sequences of rows that stay packed until someone looks at a row."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from polyshell.engine.storable import storable
from polyshell.errors import InputError, PolyshellError, as_integer, excerpt
from polyshell.exact.family import Family
from polyshell.exact.matrix import Matrix, is_rational, narrow
from polyshell.exact.numbers import public, ratio
from polyshell.exact.rounding import rounded_rows
from polyshell.exact.words import from_words
from polyshell.objects.annotations import Number, Point
from polyshell.objects.row_text import (
    constraint_lines,
    default_names,
    made_strict,
    shortened,
    shown_names,
    tuple_lines,
    with_notes,
)
from polyshell.objects.variables import Variables, positions
from polyshell.runtime.attributes import cached_property
from polyshell.runtime.progress import library

if TYPE_CHECKING:
    import pandas

Kind = Literal["points", "vectors", "inequalities", "strict_inequalities", "equations"]
Item = TypeVar("Item")
Position: TypeAlias = int | np.integer[Any]
Selection: TypeAlias = slice | list[int] | list[bool] | NDArray[Any]
_BLOCK = 4096
_SHOWN_ROWS = 20
_SHOWN_COLUMNS = 40


def as_tuples(matrix: Matrix, kind: Kind) -> list[tuple[Any, ...]]:
    """Homogeneous rows as users see them."""
    if kind == "points" and np.count_nonzero(matrix[:, 0] != 1):
        return [tuple([public(ratio(x, row[0])) for x in row[1:]]) for row in matrix.tolist()]
    entries = (matrix[:, 1:] if kind in ("points", "vectors") else matrix).tolist()
    if matrix.dtype == object:
        return [tuple(map(public, row)) for row in entries]
    return list(map(tuple, entries))


def as_array(matrix: Matrix, kind: Kind) -> NDArray[Any]:
    """`as_tuples` as a new array: int64 where every entry is a small integer, and otherwise objects."""
    entries = matrix[:, 1:] if kind in ("points", "vectors") else matrix
    if not is_rational(matrix) or (kind == "points" and (matrix[:, 0] != 1).any()):
        return np.array(as_tuples(matrix, kind), object).reshape(entries.shape)
    return narrow(entries.copy())


def row_limit(limit: Any) -> int | None:
    """A user's limit on the number of lines in a table."""
    number = as_integer(limit)
    if limit is not None and (number is None or number < 0):
        raise InputError(f"limit must be None or an integer of at least 0, not {excerpt(limit)}")
    return number


def as_row(value: Any) -> Any:
    """A list or an array stands for the row with its entries, as it does in a comparison of all rows."""
    entries = np.asarray(value).tolist() if getattr(value, "ndim", 0) else value
    return tuple(entries) if isinstance(entries, list) else entries


class _Packed(Sequence[Item]):
    """A sequence that equals any list or tuple with the same items, and prints its two ends."""

    _notes: Callable[[], Sequence[str]] | None = None
    """Gives the text to print beside each item."""

    def _block(self, start: int, stop: int) -> list[Item]:
        raise NotImplementedError

    def _lines(self, items: list[Item], columns: int | None) -> list[str]:
        raise NotImplementedError

    def _take(self, chosen: NDArray[Any]) -> Self:
        raise NotImplementedError

    @overload
    def __getitem__(self, index: Position) -> Item: ...
    @overload
    def __getitem__(self, index: Selection) -> Self: ...
    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice | list) or getattr(index, "ndim", 0) == 1:
            return self._take(np.arange(len(self))[index])
        position = range(len(self))[index]
        return self._block(position, position + 1)[0]

    def __iter__(self) -> Iterator[Item]:
        for start in range(0, len(self), _BLOCK):
            yield from self._block(start, min(start + _BLOCK, len(self)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _Packed | list | tuple):
            return NotImplemented
        items = other if isinstance(other, _Packed) else map(as_row, other)
        return len(self) == len(other) and all(a == b for a, b in zip(self, items, strict=True))

    def __hash__(self) -> int:
        return hash(tuple(self))

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        """The position of the first row that equals `value`. It raises ValueError if there is none.

        >>> polytopes.cube(2).vertices.index((1, -1))
        2
        """
        if any(end is not None and as_integer(end) is None for end in (start, stop)):
            raise InputError(f"start and stop must be integers, not {excerpt((start, stop))}")
        window, value = range(len(self))[start:stop], as_row(value)
        for position, item in zip(window, self[window.start : window.stop], strict=True):
            if item == value:
                return position
        raise InputError("no row has this value")

    def count(self, value: Any) -> int:
        """The number of rows that equal `value`.

        >>> polytopes.cube(2).vertices.count((1, 1))
        1
        """
        return super().count(as_row(value))

    def __contains__(self, value: object) -> bool:
        return super().__contains__(as_row(value))

    def table(self, limit: int | None = None) -> str:
        """The rows as aligned text: all in full, or at most `limit` from the two ends, shortened.

        >>> print(polytopes.cube(1).vertices.table())
        (-1)
        ( 1)
        """
        count, limit = len(self), row_limit(limit)
        columns = None if limit is None else _SHOWN_COLUMNS
        if limit is None or count <= limit:
            lines = self._lines(list(self), columns) if count else ["(none)"]
            return "\n".join(with_notes(lines, self._notes()) if self._notes else lines)
        tail = limit // 4
        ends = self._block(0, limit - tail) + self._block(count - tail, count)
        lines = self._lines(ends, columns) if ends else []
        if self._notes and (notes := self._notes()):
            lines = with_notes(lines, [*notes[: limit - tail], *notes[count - tail :]])
        gap = f"... {count - limit:,} more of {count:,}; print(rows.table()) shows all"
        lines.insert(len(lines) - tail, gap)
        return "\n".join(lines)

    def __repr__(self) -> str:
        return self.table(_SHOWN_ROWS)


@storable("rows")
class Rows(_Packed[Point]):
    """Points, vectors, inequalities or equations, as a read-only sequence of tuples of exact numbers.

    A slice, a list of indices or a mask chooses rows. `rows[i, j]` is an entry, and `rows[:, j]` is a column
    as a NumPy array, where j may also be a variable's name, a slice or a list.

    `numpy.asarray(rows)` is exact, and `numpy.asarray(rows, float)` rounds. A constraint or a direction
    whose integers are too large for floats is then divided by its largest entry, which keeps its meaning.

    >>> rows = Polyhedron(vertices=[[0, "1/2"], [10, 2]]).vertices
    >>> rows
    ( 0, 1/2)
    (10,   2)
    >>> rows[0]
    (0, Fraction(1, 2))
    >>> rows[:, "x"].tolist()
    [0, 10]
    >>> Polyhedron(inequalities=[[0, 1, 0], [3, -1, -2]]).facets
    x      >= 0
    x + 2y <= 3
    """

    def __init__(self, matrix: Matrix, kind: Kind, variables: Variables = None) -> None:
        """Long integers may come as `Words`, with a third axis, and stay so until `_matrix` is read."""
        self._exact = matrix
        self._kind = kind
        self._variables = variables
        if matrix.ndim == 2:
            self._matrix = matrix

    @cached_property
    def _matrix(self) -> Matrix:
        return from_words(self._exact)

    def _parts(self) -> dict[str, Any]:
        return {"matrix": self._matrix, "kind": self._kind, "variables": self._variables}

    def _named(self, variables: Variables) -> "Rows":
        return self if variables == self._variables else Rows(self._exact, self._kind, variables)

    def _with_notes(self, notes: Callable[[], Sequence[str]]) -> Self:
        noted = object.__new__(type(self))
        vars(noted).update(vars(self), _notes=notes)
        return noted

    def _repr_latex_(self) -> str | None:
        from polyshell.methods.latex import for_notebook

        return for_notebook(self)

    @property
    def _hidden(self) -> int:
        """The number of leading columns of the matrix that users do not see."""
        return int(self._kind in ("points", "vectors"))

    def _names(self) -> tuple[str, ...]:
        return self._variables or default_names(self._exact.shape[1] - 1)

    def __len__(self) -> int:
        return len(self._exact)

    @property
    def shape(self) -> tuple[int, int]:
        """The number of rows, and the number of entries in each. A constraint starts with its constant.

        >>> polytopes.cube(3).vertices.shape, polytopes.cube(3).facets.shape
        ((8, 3), (6, 4))
        """
        return len(self._exact), self._exact.shape[1] - self._hidden

    def _block(self, start: int, stop: int) -> list[Point]:
        block = self._exact[start:stop]
        return as_tuples(block if block.ndim == 2 else from_words(block), self._kind)

    def _take(self, chosen: NDArray[Any]) -> Self:
        taken, notes = type(self)(self._exact[chosen], self._kind, self._variables), self._notes
        return taken if notes is None else taken._with_notes(lambda: np.array(notes())[chosen].tolist())

    @overload
    def __getitem__(self, index: Position) -> Point: ...
    @overload
    def __getitem__(self, index: Selection) -> Self: ...
    @overload
    def __getitem__(self, index: tuple[Position, Position | str]) -> Number: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(
        self, index: tuple[Position | Selection, Position | str | Selection | list[str]]
    ) -> NDArray[Any]: ...
    def __getitem__(self, index: Any) -> Any:
        if not isinstance(index, tuple):
            return super().__getitem__(index)
        if len(index) != 2:
            raise IndexError(f"rows take one index or two, not {len(index)}")
        chosen, columns = self._matrix[index[0]], self._columns(index[1])
        kept = np.append(np.arange(self._hidden), columns + self._hidden)
        entries = as_array(np.atleast_2d(chosen)[:, kept], self._kind)
        entries = entries.reshape(chosen.shape[:-1] + columns.shape)
        return entries if entries.ndim else entries.item()

    def _columns(self, index: Any) -> NDArray[Any]:
        if isinstance(index, str):
            return self._columns([index]).reshape(())
        if isinstance(index, list) and index and all(isinstance(name, str) for name in index):
            return np.array(positions(index, "the index", self._names(), partial=True)) + 1 - self._hidden
        return np.asarray(np.arange(self.shape[1])[index])

    def _lines(self, items: list[Point], columns: int | None) -> list[str]:
        if self._hidden:
            return tuple_lines(items, columns, shown_names(self._variables))
        lines = constraint_lines(items, self._names(), self._kind == "equations", columns)
        return list(map(made_strict, lines)) if self._kind == "strict_inequalities" else lines

    def __eq__(self, other: object) -> bool:
        packed = isinstance(other, Rows) and self._kind == other._kind
        if packed and isinstance(other, Rows) and object not in (self._matrix.dtype, other._matrix.dtype):
            return np.array_equal(self._matrix, other._matrix) or not (len(self) or len(other))
        return super().__eq__(other)

    def __hash__(self) -> int:
        return super().__hash__()

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        wanted: Any = None if dtype is None else np.dtype(dtype)
        if wanted is None or wanted.kind != "f" or wanted.itemsize > 8:
            return np.asarray(as_array(self._matrix, self._kind), wanted)
        if self._kind == "points":
            from polyshell.exact.word_points import nearest_points

            return nearest_points(self._exact).astype(wanted, copy=False)
        floats = rounded_rows(self._matrix[:, self._hidden :], float(np.finfo(wanted).max))
        return floats.astype(wanted, copy=False)

    def to_pandas(self, dtype: DTypeLike | None = None) -> "pandas.DataFrame":
        """The rows as a pandas frame, with a column for each variable. It is exact unless `dtype` is float.

        Constraints have their constant term in a first column, `constant`. `Polyhedron` reads the frame back.

        >>> Polyhedron(vertices=[[0, "1/2"]], variables="wheat rye").facets.to_pandas().columns.tolist()
        ['constant', 'wheat', 'rye']
        """
        try:
            frames = library("pandas")
        except ImportError:
            raise PolyshellError("to_pandas needs pandas; install it with `pip install pandas`") from None
        try:
            is_known = dtype is None or np.dtype(dtype).kind in "biufcOSU"
        except (TypeError, ValueError):
            is_known = False
        if not is_known:
            raise InputError(f"dtype must be None or a type such as float, not {excerpt(dtype)}")
        columns = [*([] if self._hidden else ["constant"]), *self._names()]
        return frames.DataFrame(np.asarray(self, dtype), columns=columns)


@storable("sets")
class Sets(_Packed[frozenset[int]]):
    """A read-only sequence of frozensets of indices. A slice, a list of indices or a mask chooses sets.

    >>> Polyhedron(vertices=[[0], [1]]).incidences
    {0}
    {1}
    """

    def __init__(self, family: Family) -> None:
        self._family = family

    def _parts(self) -> dict[str, Any]:
        return {"family": self._family}

    def __len__(self) -> int:
        return len(self._family)

    def _block(self, start: int, stop: int) -> list[frozenset[int]]:
        return list(map(frozenset, self._family.take(np.arange(start, stop)).tolist()))

    def _take(self, chosen: NDArray[Any]) -> Self:
        return type(self)(self._family.take(chosen))

    def _lines(self, items: list[frozenset[int]], columns: int | None) -> list[str]:
        return [
            "{" + ", ".join(shortened(list(map(str, sorted(members))), columns)) + "}" for members in items
        ]
