"""The directions of an affine hull, exactly, also for the thousands of sparse equations of a network."""

from fractions import Fraction

import numpy as np

from polyshell.exact.linear import null_space
from polyshell.exact.matrix import Matrix, from_fractions, is_rational, primitive
from polyshell.runtime.progress import check

_SPARSE_FROM_ENTRIES, _SPARSE_SHARE = 50_000, 0.02

Row = dict[int, Fraction]


def _add(target: Row, factor: Fraction, source: Row) -> None:
    for column, value in source.items():
        if total := target.get(column, 0) + factor * value:
            target[column] = total
        else:
            del target[column]


def _solved(matrix: Matrix, first_further: int) -> list[tuple[int, Row]]:
    """Variables, each as a sum of later or free ones. The shortest row goes first, as in Markowitz's rule."""
    rows: dict[int, Row] = {}
    holders: list[set[int]] = [set() for _ in matrix.T]
    for index, column in np.argwhere(matrix != 0).tolist():
        rows.setdefault(index, {})[column] = Fraction(int(matrix[index, column]))
        holders[column].add(index)
    solved = []
    while rows:
        check()
        row = rows.pop(index := min(rows, key=lambda index: len(rows[index])))
        if not row:
            continue
        for column in row:
            holders[column].discard(index)
        pivot = min(row, key=lambda column: (column < first_further, len(holders[column]), -abs(row[column])))
        scale = -row.pop(pivot)
        solved.append((pivot, terms := {column: value / scale for column, value in row.items()}))
        for other in holders[pivot]:
            _add(rows[other], rows[other].pop(pivot), terms)
            for column in terms:
                (holders[column].add if column in rows[other] else holders[column].discard)(other)
    return solved


def directions_of(normals: Matrix, first_further: int) -> Matrix:
    """A basis of the null space, whose parts before the column `first_further` are zero or independent.

    FLINT's dense echelon form would bring all entries to one denominator, which takes a network many minutes.
    """
    is_sparse = (
        normals.size > _SPARSE_FROM_ENTRIES and np.count_nonzero(normals) < _SPARSE_SHARE * normals.size
    )
    if not (is_sparse and is_rational(normals)):
        return null_space(normals)
    solved, width = _solved(normals, first_further), normals.shape[1]
    free = sorted(set(range(width)) - {pivot for pivot, _ in solved})
    values: dict[int, Row] = {column: {place: Fraction(1)} for place, column in enumerate(free)}
    for pivot, terms in reversed(solved):
        check()
        values[pivot] = {}
        for column, factor in terms.items():
            _add(values[pivot], factor, values[column])
    basis: list[list[int | Fraction]] = [[0] * width for _ in free]
    for column, entries in values.items():
        for place, value in entries.items():
            basis[place][column] = value
    return primitive(from_fractions(basis, width))
