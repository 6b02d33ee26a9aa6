"""Read-only sequences of rows that stay packed until someone looks at a row."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal

import numpy as np

from polyshell.engine.storable import storable
from polyshell.exact.family import Family
from polyshell.exact.matrix import Matrix
from polyshell.exact.numbers import public, ratio
from polyshell.objects.row_text import constraint_lines, default_names, shortened, tuple_lines

Kind = Literal["points", "vectors", "inequalities", "equations"]
_BLOCK = 4096
_SHOWN_ROWS = 20
_SHOWN_COLUMNS = 40


def as_tuples(matrix: Matrix, kind: Kind) -> list[tuple[Any, ...]]:
    """Homogeneous rows as users see them."""
    if kind == "points" and not (matrix[:, 0] == 1).all():
        return [tuple(public(ratio(x, row[0])) for x in row[1:]) for row in matrix.tolist()]
    entries = (matrix[:, 1:] if kind in ("points", "vectors") else matrix).tolist()
    if matrix.dtype == object:
        return [tuple(map(public, row)) for row in entries]
    return list(map(tuple, entries))


class _Packed(Sequence[Any]):
    """A sequence that equals any list or tuple with the same items, and prints its two ends."""

    def _block(self, start: int, stop: int) -> list[Any]:
        raise NotImplementedError

    def _lines(self, items: list[Any], columns: int | None) -> list[str]:
        raise NotImplementedError

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return self._take(np.arange(len(self))[index])
        position = range(len(self))[index]
        return self._block(position, position + 1)[0]

    def _take(self, chosen: Any) -> "_Packed":
        raise NotImplementedError

    def __iter__(self) -> Iterator[Any]:
        for start in range(0, len(self), _BLOCK):
            yield from self._block(start, min(start + _BLOCK, len(self)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _Packed | list | tuple):
            return NotImplemented
        items = (tuple(item) if isinstance(item, list) else item for item in other)
        return len(self) == len(other) and all(a == b for a, b in zip(self, items, strict=True))

    def __hash__(self) -> int:
        return hash(tuple(self))

    def table(self, limit: int | None = None) -> str:
        """The rows as aligned text: all in full, or at most `limit` from the two ends, shortened."""
        count = len(self)
        columns = None if limit is None else _SHOWN_COLUMNS
        if limit is None or count <= limit:
            return "\n".join(self._lines(list(self), columns)) if count else "(none)"
        tail = limit // 4
        lines = self._lines(self._block(0, limit - tail) + self._block(count - tail, count), columns)
        lines.insert(limit - tail, f"... {count - limit:,} more of {count:,}; print(rows.table()) shows all")
        return "\n".join(lines)

    def __repr__(self) -> str:
        return self.table(_SHOWN_ROWS)


@storable("rows")
class Rows(_Packed):
    """Points, vectors, inequalities or equations, as a read-only sequence of tuples.

    >>> rows = Polyhedron(vertices=[[0, "1/2"], [10, 2]]).vertices
    >>> rows
    ( 0, 1/2)
    (10,   2)
    >>> rows[0]
    (0, Fraction(1, 2))
    >>> Polyhedron(inequalities=[[0, 1, 0], [3, -1, -2]]).facets
    x      >= 0
    x + 2y <= 3
    """

    def __init__(self, matrix: Matrix, kind: Kind, variables: tuple[str, ...] | None = None) -> None:
        self._matrix = matrix
        self._kind = kind
        self._variables = variables

    def _parts(self) -> dict[str, Any]:
        return {"matrix": self._matrix, "kind": self._kind, "variables": self._variables}

    def __len__(self) -> int:
        return len(self._matrix)

    def _block(self, start: int, stop: int) -> list[Any]:
        return as_tuples(self._matrix[start:stop], self._kind)

    def _take(self, chosen: Any) -> "Rows":
        return Rows(self._matrix[chosen], self._kind, self._variables)

    def _lines(self, items: list[Any], columns: int | None) -> list[str]:
        if self._kind in ("points", "vectors"):
            return tuple_lines(items, columns)
        names = self._variables or default_names(self._matrix.shape[1] - 1)
        return constraint_lines(items, names, self._kind == "equations", columns)

    def __eq__(self, other: object) -> bool:
        packed = isinstance(other, Rows) and self._kind == other._kind
        if packed and isinstance(other, Rows) and object not in (self._matrix.dtype, other._matrix.dtype):
            return np.array_equal(self._matrix, other._matrix) or not (len(self) or len(other))
        return super().__eq__(other)

    __hash__ = _Packed.__hash__

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        """int64 where every entry is a small integer, and otherwise exact Python numbers."""
        matrix = self._matrix
        entries = matrix[:, 1:] if self._kind in ("points", "vectors") else matrix
        if matrix.dtype == object or (self._kind == "points" and not (matrix[:, 0] == 1).all()):
            entries = np.array(list(self), object).reshape(entries.shape)
        return np.array(entries, dtype)


@storable("sets")
class Sets(_Packed):
    """A read-only sequence of frozensets of indices.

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

    def _block(self, start: int, stop: int) -> list[Any]:
        return list(map(frozenset, self._family.take(np.arange(start, stop)).tolist()))

    def _take(self, chosen: Any) -> "Sets":
        return Sets(self._family.take(chosen))

    def _lines(self, items: list[Any], columns: int | None) -> list[str]:
        return [
            "{" + ", ".join(shortened(list(map(str, sorted(members))), columns)) + "}" for members in items
        ]
