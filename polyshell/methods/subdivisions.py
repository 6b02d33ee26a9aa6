"""A subdivision from its cells, and the heights that induce one."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any

import numpy as np

from polyshell.algorithms.triangulations.point_set import Circuit, PointSet, mask_of
from polyshell.errors import InputError, as_integer, excerpt
from polyshell.exact.linear import independent_rows
from polyshell.exact.matrix import Matrix, from_entries, primitive, product, stack
from polyshell.exact.numbers import exact
from polyshell.methods.gluing import glued
from polyshell.objects.arguments import exact_vector, homogeneous
from polyshell.objects.number_table import items, read_table
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators
from polyshell.objects.rows import Rows
from polyshell.objects.variables import as_variables
from polyshell.runtime.progress import activity, report

Conditions = tuple[list[Circuit], list[Circuit]]
"""The circuits whose weighted sums of heights must be positive, and those where they must be zero."""


def point_rows(points: Any, result: str) -> Rows:
    """A user's points, in their order. A polytope stands for its vertices."""
    if isinstance(points, Polyhedron):
        if not points.is_bounded:
            raise InputError(f"points is an unbounded polyhedron, but {result} needs points or a polytope")
        points = points.vertices
    table = points if isinstance(points, Rows) else read_table(points, "points")
    matrix = homogeneous(table, "points", 1)
    if matrix is None or not len(matrix):
        raise InputError(f"points is empty, but {result} needs at least one")
    variables = table._variables if isinstance(table, Rows) else as_variables(table.columns)
    return Rows(primitive(matrix), "points", variables)


def _indices(cell: Any, place: str, count: int) -> list[int]:
    entries = list(cell) if isinstance(cell, set | frozenset) else items(cell, place, "indices of points")
    for entry in entries:
        if (index := as_integer(entry)) is None or not 0 <= index < count:
            raise InputError(f"{place} has {excerpt(entry)}, which is no index from 0 of {count:,} points")
    return sorted(set(map(int, entries)))


def checked_cells(points: Rows, cells: Any) -> list[list[int]]:
    """A user's cells, if they subdivide the hull of the points."""
    listed = list(cells) if isinstance(cells, set | frozenset) else items(cells, "cells", "sets of indices")
    sets = [_indices(cell, f"cells[{place}]", len(points)) for place, cell in enumerate(listed)]
    rows = primitive(PointSet(points._matrix).vectors)
    polyhedra, dim = [from_generators(rows[cell], rows[:0]) for cell in sets], rows.shape[1] - 1
    first: dict[Polyhedron, int] = {}
    for place, P in enumerate(polyhedra):
        if P.dim != dim:
            raise InputError(f"cells[{place}] has dimension {P.dim}, but the points span dimension {dim}")
        if first.setdefault(P, place) != place:
            raise InputError(f"cells[{first[P]}] and cells[{place}] have the same hull")
    if not sets:
        raise InputError("cells is empty, but at least one is needed")
    glued(polyhedra, None, "cells")
    if sum(exact(P.volume) for P in polyhedra) != exact(from_generators(rows, rows[:0]).volume):
        raise InputError("the cells do not cover the hull of the points")
    _check_listed_alike(points, sets, polyhedra, rows)
    return sets


def _check_listed_alike(
    points: Rows, sets: list[list[int]], polyhedra: list[Polyhedron], rows: Matrix
) -> None:
    """A point that one cell lists must be listed by each cell that contains it."""
    used = sorted(set().union(*sets))
    copies = Counter(points[point] for point in used)
    corners = {tuple(row) for P in polyhedra for row in P.vertices._matrix.tolist()}
    # A vertex is one in all cells that contain it, but it may go by the index of a copy.
    doubtful = [p for p in used if copies[points[p]] > 1 or tuple(rows[p].tolist()) not in corners]
    for place, P in enumerate(polyhedra if doubtful else ()):
        is_inside = (product(P.facets._matrix, rows[doubtful].T) >= 0).all(axis=0)
        if missing := set(compress(doubtful, np.ravel(is_inside))).difference(sets[place]):
            raise InputError(f"points[{min(missing)}] lies in cells[{place}], but only other cells list it")


def conditions(points: PointSet, cells: Sequence[list[int]], adjacent: Iterable[Sequence[int]]) -> Conditions:
    """What heights must satisfy to induce a subdivision that need not be a triangulation."""
    bases = [mask_of(cell[i] for i in independent_rows(points.vectors[cell])) for cell in cells]
    unused = sorted(set(range(points.count)).difference(*cells))
    bent = [points.dependence(bases[i], min({*cells[j]} - {*cells[i]})) for i, j in adjacent]
    flat = []
    with activity("the folds of the subdivision"):
        for done, (cell, basis) in enumerate(zip(cells, bases, strict=True)):
            report(done, len(cells))
            flat += [points.dependence(basis, point) for point in cell if not basis >> point & 1]
            above = (points.dependence(basis, point) for point in unused)
            bent += [each for each in above if len(cell) > points.rank or each.plus.bit_count() == 1]
    return bent, flat


def _rows(circuits: list[Circuit], count: int, constant: int = 0) -> Matrix:
    rows = [[0] * (count + 1) for _ in circuits]
    for row, circuit in zip(rows, circuits, strict=True):
        for point, weight in circuit.weights.items():
            row[1 + point] = weight
    matrix = primitive(from_entries(rows, count + 1)).copy()
    matrix[:, 0] = constant
    return matrix


def secondary_cone(count: int, bent: list[Circuit], flat: list[Circuit]) -> Polyhedron:
    return from_constraints(_rows(bent, count), _rows(flat, count))


def heights(count: int, bent: list[Circuit], flat: list[Circuit]) -> tuple[Any, ...] | None:
    """Heights that meet the conditions, from a linear program, or None if there are none."""
    rows = stack(_rows(bent, count, -1), np.eye(count + 1, dtype=np.int64)[1:])
    point = from_constraints(rows, _rows(flat, count)).minimize([1] * count).point
    return None if point is None else tuple(exact_vector(point, "heights"))
