"""Descent in the face lattice that visits one face of each isomorphism class (Bruns and Ichim).

A face is the union of the pyramids from its apex over the facets that miss the apex. Going down from the
polytope, the apexes C on a path to a face G, joined with G, make up a part of the polytope. A linear
isomorphism keeps the ratios of volumes within a face. So it is enough to know, for each class, the *mass*:
the total volume of the joins of all paths C with one simplex B(G), which is chosen alike in all faces of the
class. A facet G of the face F then receives

    mass(F) * |det(C, apex, B(G))| / |det(C, B(F))|

for any one path C to F. Only two levels are kept at a time.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.measures.determinants import absolute_determinants
from polyshell.algorithms.measures.face_classes import HEAD, Bases, FaceClasses, Short, Slacks, find_bases
from polyshell.algorithms.measures.volume import Masses
from polyshell.errors import Decline
from polyshell.exact.family import Family, Indices
from polyshell.exact.matrix import Matrix, height, product, stack
from polyshell.runtime.parallel import explore
from polyshell.runtime.progress import is_brief, on_behalf, report

MOST_SLACKS = 1 << 26
_TASK_STEPS = 1 << 25
_TICKS = 1000
"""The steps of progress for each dimension."""


class _Level(NamedTuple):
    """For each class: its record, a path with the class's own apex last, |det(C, B)| for it, and the mass."""

    pool: Short
    starts: Indices
    paths: Short
    determinants: Matrix
    masses: Matrix


class _Task(NamedTuple):
    """Pyramids of the classes from `first` on. Each has a parent, counted from there, and a side."""

    first: int
    pool: Short
    starts: Indices
    paths: Short
    parents: Indices
    sides: Indices
    cost: Indices


class _Pyramids(NamedTuple):
    """What a task has found: for each pyramid its parent, its base, and the determinant of the join."""

    parents: Indices
    bases: Bases
    determinants: Matrix


def _slacks(points: Matrix, facets: Matrix, incidences: Family) -> Slacks:
    """The last row is zero, so the polytope itself is the base that it cuts out."""
    if len(points) * len(facets) > MOST_SLACKS:
        raise Decline(
            "isomorphic_descent needs a table of all facets by all vertices, and these are too many"
        )
    values = None if object in (points.dtype, facets.dtype) else product(facets, points.T)
    if values is None or height(values) >= 1 << 31:
        raise Decline("isomorphic_descent needs short rational numbers")
    values = stack(values.astype(np.int32), np.zeros((1, len(points)), np.int32))
    return Slacks(values, incidences.bits, np.ascontiguousarray(points[:, 0]))


def _tasks(level: _Level, width: int) -> Iterator[_Task]:
    pool, starts = level.pool, level.starts
    n_vertices, n_walls, n_sides = (pool[starts[:-1] + k].astype(np.int64) for k in range(HEAD))
    parents = np.repeat(np.arange(len(n_sides)), n_sides)
    places = (starts[1:] - 2 * np.cumsum(n_sides))[parents] + 2 * np.arange(len(parents))
    sides, sizes, n_walls = pool[places].astype(np.int64), pool[places + 1].astype(np.int64), n_walls[parents]
    is_simplex = sizes == width - level.paths.shape[1]
    cost = n_vertices[parents] + np.where(
        is_simplex, 0, 2000 + n_walls * (8 * sizes + np.minimum(n_walls, sizes))
    )
    ends = np.cumsum(cost + width**3 // 3) // _TASK_STEPS
    for start, stop in pairwise([0, *(1 + np.flatnonzero(np.diff(ends))).tolist(), len(parents)]):
        part, first, last = slice(start, stop), int(parents[start]), int(parents[stop - 1]) + 1
        own = pool[starts[first] : starts[last]], starts[first:last] - starts[first], level.paths[first:last]
        yield _Task(first, *own, parents[part] - first, sides[part], cost[part])


def _step(shared: tuple[Matrix, Slacks], task: _Task) -> tuple[_Pyramids, list[_Task]]:
    points, slacks = shared
    dim = points.shape[1] - 1 - task.paths.shape[1]
    bases = find_bases(slacks, task.pool, task.starts[task.parents], task.sides, dim, task.cost)
    joins = np.hstack([task.paths[task.parents], bases.corners])
    # The progress of one task must not be taken for that of the whole.
    determinants = on_behalf(lambda _: None, is_brief(), partial(absolute_determinants, points, joins))
    return _Pyramids(task.first + task.parents, bases, determinants), []


def _descend(level: _Level, points: Matrix, slacks: Slacks, units: Masses) -> tuple[_Level, Any]:
    """The next level, and the volume of the parts whose paths end there, in simplices."""
    depth, width = level.paths.shape[1], points.shape[1]
    classes, masses, volume = FaceClasses(slacks), np.zeros(0, object), 0
    paths, determinants = [np.zeros((0, depth + 1), np.int32)], [np.zeros(0, np.int64)]
    tasks = list(_tasks(level, width))
    for done, (parents, bases, joins) in enumerate(explore(_step, (points, slacks), tasks), 1):
        shares = units.divide(level.masses[parents] * joins.astype(object), level.determinants[parents])
        is_simplex, others = bases.lengths == 0, np.flatnonzero(bases.lengths)
        volume += units.of_simplices(bases.corners[is_simplex], shares[is_simplex]).sum()
        numbers, fresh = classes.number(bases.records, bases.lengths[others], bases.keys[others])
        if classes.count > len(masses):
            masses = np.append(masses, np.zeros(classes.count, object))
        np.add.at(masses, numbers, shares[others])
        fresh = others[fresh]
        paths.append(np.column_stack([level.paths[parents[fresh]], bases.apexes[fresh].astype(np.int32)]))
        determinants.append(joins[fresh])
        report(_TICKS * depth + _TICKS * done // len(tasks), _TICKS * width)
    path = np.concatenate(paths)
    masses = masses[: classes.count] * units.weights[path[:, -1]]
    starts = classes.starts[: classes.count + 1]
    return _Level(classes.pool, starts, path, np.concatenate(determinants).astype(object), masses), volume


def by_isomorphic_descent(points: Matrix, facets: Matrix, incidences: Family) -> Any:
    """The normalised volume of a full-dimensional polytope, from its homogeneous vertices and its facets."""
    slacks, units = _slacks(points, facets, incidences), Masses(points, False)
    count, walls = len(points), len(facets)
    record = np.concatenate([[count, walls, 1], np.arange(count), np.arange(walls + 1), [count]]).astype(
        np.int32
    )
    one = units.weights[:1] ** 0
    level, volume = _Level(record, np.array([0, len(record)]), np.zeros((1, 0), np.int32), one, one), 0
    while len(level.masses):
        level, part = _descend(level, points, slacks, units)
        volume += part
    return units.result(np.array([volume], object))[0]
