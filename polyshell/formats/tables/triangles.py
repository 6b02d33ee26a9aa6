"""A whole distance matrix from its rows, which may give only a triangle of it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from polyshell.errors import InputError, excerpt
from polyshell.exact.numbers import format_number
from polyshell.formats.tables.cells import is_number, with_decimal_points
from polyshell.text.limits import reserve_matrix
from polyshell.text.scanning import number_at
from polyshell.text.source import LineError

Shape = Callable[[int, int], Sequence[int]]
"""The columns that row i of n gives."""

FULL: Shape = lambda i, n: range(n)  # noqa: E731
OFF_DIAGONAL: Shape = lambda i, n: [*range(i), *range(i + 1, n)]  # noqa: E731
SHAPES: dict[tuple[str, bool], Shape] = {
    ("both", True): FULL,
    ("lower", False): lambda i, n: range(i),
    ("lower", True): lambda i, n: range(i + 1),
    ("upper", False): lambda i, n: range(i + 1, n),
    ("upper", True): lambda i, n: range(i, n),
}
"""By the triangle, and by whether the diagonal is there."""


class DistanceRow(NamedTuple):
    """A row of the matrix, with the line on which it starts."""

    line: int
    label: str | None
    words: list[str]


def misfits(records: list[DistanceRow], shape: Shape) -> list[int]:
    """The rows whose length is wrong for this shape."""
    return [i for i, record in enumerate(records) if len(shape(i, len(records))) != len(record.words)]


def _values(records: list[DistanceRow], separator: str, missing: str | None) -> list[list[Any]]:
    """The numbers of each row, with None for a missing one."""
    for record in records:
        for word in record.words:
            if word != missing and not is_number(word):
                raise LineError(record.line, f"{excerpt(word)} is not a number")
    try:
        text = with_decimal_points("\n".join(" ".join(record.words) for record in records), separator, 0)
    except LineError as error:
        raise LineError(records[error.line].line, error.problem) from None
    return [
        [None if word == missing else number_at(word, record.line) for word in line.split()]
        for record, line in zip(records, text.split("\n"), strict=True)
    ]


def square(
    records: list[DistanceRow], separator: str, shape: Shape | None = None, missing: str | None = None
) -> list[list[Any]]:
    """The whole matrix. Without a `shape`, the lengths of the rows tell it."""
    size = len(records)
    reserve_matrix(size, size)
    shape = shape or min([*SHAPES.values(), OFF_DIAGONAL], key=lambda shape: len(misfits(records, shape)))
    for i in misfits(records, shape):
        needed = f"needs {len(shape(i, size))} in a matrix of {size} rows"
        raise LineError(records[i].line, f"the row has {len(records[i].words)} distances, but {needed}")
    matrix: list[list[Any]] = [[None] * size for _ in records]
    for i, values in enumerate(_values(records, separator, missing)):
        for j, value in zip(shape(i, size), values, strict=True):
            matrix[i][j] = value
        if matrix[i][i]:
            own = excerpt(format_number(matrix[i][i]))
            raise LineError(records[i].line, f"the distance from a point to itself must be 0, not {own}")
        matrix[i][i] = 0
    if shape is OFF_DIAGONAL and matrix != [list(column) for column in zip(*matrix, strict=True)]:
        raise InputError(f"a distance matrix must be square, but this has {size} rows of {size - 1} numbers")
    for i, row in enumerate(matrix):
        row[:] = [matrix[j][i] if value is None else value for j, value in enumerate(row)]
        if missing and None in row:
            other = row.index(None)
            raise LineError(records[other].line, f"the distance of rows {i + 1} and {other + 1} is missing")
    return matrix
