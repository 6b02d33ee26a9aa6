"""Lattice points by lifting prefixes through a tower, in bounded batches on all cores.

A count never holds the points. It merges prefixes that have the same completions for as long as
they fit in memory, goes on depth first, and takes the last two coordinates by a formula.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.integer_points import fibres
from polyshell.algorithms.integer_points.projection_chain import Tower, state_forms
from polyshell.exact.matrix import (
    LIMIT,
    Matrix,
    height,
    lexicographic_order,
    narrow,
    point_order,
    primitive,
    product,
    stack,
)
from polyshell.runtime.driver import complete, sweep
from polyshell.runtime.parallel import explore, in_order
from polyshell.runtime.progress import report

_MOST_PREFIXES = 1 << 16
_MOST_STATES = 1 << 21
# How much slower a kernel is on Python integers.
_WIDE = 256


class Search(NamedTuple):
    """One dilation of a tower, in the kernels' form. All arrays are int64 if that is proved safe."""

    storeys: list[fibres.Bounds]
    box: Matrix
    polygons_fit: bool

    def limit(self, storey: int) -> int:
        """The prefixes of a batch for this storey. Where each takes long they are few, to share them out."""
        rows = len(self.storeys[min(storey, len(self.storeys) - 1)].steps)
        return max(1, _MOST_PREFIXES // (1 + rows // 256) // (16 if self.box.dtype == object else 1))


class Batch(NamedTuple):
    """Prefixes, how many each stands for, and the ends of the next coordinate, which do not cross."""

    prefixes: Matrix
    weights: Matrix
    ends: Matrix

    @property
    def lengths(self) -> Matrix:
        return self.ends[1] - self.ends[0] + 1

    @property
    def size(self) -> float:
        return float(np.minimum(self.lengths, LIMIT).astype(np.float64).sum())

    def take(self, chosen: Any) -> "Batch":
        return Batch(self.prefixes[chosen], self.weights[chosen], np.ascontiguousarray(self.ends[:, chosen]))

    def halves(self) -> list["Batch"]:
        if (half := len(self.prefixes) // 2) > 0:
            return [self.take(slice(half)), self.take(slice(half, None))]
        low, high = self.ends.copy(), self.ends.copy()
        low[1] = self.ends.sum() // 2
        high[0] = low[1] + 1
        return [self._replace(ends=low), self._replace(ends=high)]

    def children(self) -> tuple[Matrix, Matrix]:
        """The longer prefixes, and their weights."""
        lengths = self.lengths.astype(np.int64)
        prefixes = np.repeat(
            np.column_stack([self.prefixes, self.ends[0] - lengths.cumsum() + lengths]), lengths, 0
        )
        prefixes[:, -1] += np.arange(len(prefixes))
        return prefixes, np.repeat(self.weights, lengths)


def _prepare(tower: Tower, dilation: int, interior: bool = False) -> Search:
    box = np.array(tower.box, object).T * dilation
    reach = np.array([1, *(np.abs(box).max(axis=1) + 2)], object)
    storeys = []
    for rows in tower.storeys:
        # On integers, a row may be divided by the content of its variables and its constant rounded.
        variables = primitive(narrow(rows[:, 1:]))
        contents = (rows[:, -1] // variables[:, -1]).astype(object)
        constants = (rows[:, 0].astype(object) * dilation - int(interior)) // contents
        rows = narrow(np.column_stack([constants, variables]))
        rows = rows[point_order(np.column_stack([np.abs(rows[:, -1]), -rows[:, -2]]))]
        storeys.append(stack(rows[rows[:, -1] > 0], rows[rows[:, -1] < 0]))
    sums = [height(product(np.abs(rows), narrow(reach[: rows.shape[1], None]))) for rows in storeys]
    kind = np.int64 if 4 * max(sums) < LIMIT else object
    cross = 8 * max(sums[-1], *reach[-2:]) * height(storeys[-1][:, -1])
    bounds = [
        fibres.Bounds(
            np.array(r[:, :-1].T, kind, order="C"), np.abs(r[:, -1]).astype(kind), int((r[:, -1] > 0).sum())
        )
        for r in storeys
    ]
    fit = kind is not object and max(cross, 32 * sum(reach[-2:]) ** 2) < LIMIT
    return Search(bounds, np.array(box, kind, order="C"), fit)


def _batch(search: Search, prefixes: Matrix, weights: Matrix) -> Batch:
    """The prefixes that can be extended."""
    storey = prefixes.shape[1]
    bounds, ends = search.storeys[storey], np.empty((2, len(prefixes)), search.box.dtype)
    state = bounds, search.box[storey], prefixes, ends
    complete(sweep(fibres.intervals, len(prefixes), *state, cost=4 * len(bounds.steps), quiet=True))
    batch, alive = Batch(prefixes, weights, ends), ends[0] <= ends[1]
    return batch if alive.all() else batch.take(np.flatnonzero(alive))


def _root(search: Search) -> Batch:
    return _batch(search, np.zeros((1, 0), search.box.dtype), np.ones(1, np.int64))


def _lift(search: Search, batch: Batch) -> list[Batch]:
    if batch.size > search.limit(batch.prefixes.shape[1] + 1):
        return batch.halves()
    lifted = _batch(search, *batch.children())
    return [lifted] if len(lifted.prefixes) else []


def _total(weights: Matrix, counts: Matrix) -> int:
    return int(product(weights[None], counts[:, None])[0, 0])


def _count_step(search: Search, batch: Batch) -> tuple[int, list[Batch]]:
    left = len(search.storeys) - batch.prefixes.shape[1]
    if left == 1:
        return _total(batch.weights, batch.lengths), []
    columns, steps, n_lower = search.storeys[-1]
    slow = not search.polygons_fit and search.box.dtype != object
    if left > 2 or batch.size < len(batch.prefixes) * 2 * (_WIDE if slow else 1):
        return 0, _lift(search, batch)
    prefixes, ends = batch.prefixes, batch.ends
    if len(prefixes) > max(1, search.limit(len(search.storeys)) // (_WIDE if slow else 1)):
        return 0, batch.halves()
    if slow:
        columns, steps, prefixes, ends = (array.astype(object) for array in (columns, steps, prefixes, ends))
    counts = np.empty(len(prefixes), ends.dtype)
    state = fibres.Bounds(columns, steps, n_lower), prefixes, ends, counts
    complete(sweep(fibres.polygons, len(prefixes), *state, cost=16 * len(steps), quiet=True))
    return _total(batch.weights, counts), []


def _pieces(batch: Batch, limit: int) -> Iterator[Batch]:
    waiting = [batch]
    while waiting:
        if (piece := waiting.pop()).size > limit:
            waiting += piece.halves()[::-1]
        elif len(piece.prefixes):
            yield piece


def _merged(form: Matrix, prefixes: Matrix, weights: Matrix) -> tuple[Matrix, Matrix]:
    keys = product(prefixes, form)[:, 0]
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.append(True, np.diff(keys[order]) != 0))
    if weights.dtype != object and height(weights) * len(weights) >= LIMIT:
        weights = weights.astype(object)
    return prefixes[order[starts]], np.add.reduceat(weights[order], starts)


def _lift_merging(search: Search, batch: Batch, form: Matrix) -> tuple[Matrix, Matrix] | None:
    """All the children, merged; None if they would be too many."""
    parts: list[tuple[Matrix, Matrix]] = []
    seen = 0.0
    pieces = _pieces(batch, _MOST_PREFIXES // (16 if search.box.dtype == object else 1))
    for size, part in in_order(lambda piece: (piece.size, _merged(form, *piece.children())), pieces):
        parts.append(part)
        seen += size
        report(int(seen))
        if sum(len(weights) for _, weights in parts[1:]) > max(len(parts[0][1]), 4 * _MOST_PREFIXES):
            parts = [_merged(form, *map(np.concatenate, zip(*parts, strict=True)))]
            if len(parts[0][1]) > min(_MOST_STATES, 0.9 * seen):
                return None
    return _merged(form, *map(np.concatenate, zip(*parts, strict=True)))


def _frontier(search: Search, rows: Matrix) -> list[Batch]:
    """Batches that stand for all prefixes of some length: as long as merging can keep them few."""
    batch = _root(search)
    forms = state_forms(rows, (search.box[:, 1] - search.box[:, 0] + 1).tolist())
    for k in range(1, max(forms, default=0) + 1):
        if not len(batch.prefixes) or (k not in forms and batch.size > _MOST_STATES):
            break
        if k not in forms:
            lifted = batch.children()
        elif merged := _lift_merging(search, batch, narrow(np.array([forms[k][0]], object).T)):
            lifted = merged
        else:
            break
        step = search.limit(k)
        blocks = ([array[i : i + step] for array in lifted] for i in range(0, len(lifted[0]), step))
        parts = []
        for part in in_order(lambda block: _batch(search, *block), blocks):
            parts.append(part)
            report(k, len(search.storeys))
        prefixes, weights, ends = zip(*parts, strict=True)
        batch = Batch(np.concatenate(prefixes), np.concatenate(weights), np.hstack(ends))
    return [batch] if len(batch.prefixes) else []


def count(tower: Tower, dilation: int, interior: bool = False) -> int:
    """The lattice points in a multiple of the tower's polytope, or in its relative interior."""
    if not tower.storeys:
        return 1
    search, total = _prepare(tower, dilation, interior), 0
    for found in explore(_count_step, search, _frontier(search, tower.rows)):
        total += found
        report(found=total)
    return total


def has_point(tower: Tower) -> bool:
    """Whether there is a lattice point. The search ends at the first."""
    if not tower.storeys:
        return True
    search = _prepare(tower, tower.factor)
    root = _root(search)
    for found in explore(_count_step, search, [root] if len(root.prefixes) else []):
        report()
        if found:
            return True
    return False


def _list_step(shared: tuple[Search, Matrix], batch: Batch) -> tuple[Matrix | None, list[Batch]]:
    search, frame = shared
    if batch.prefixes.shape[1] + 1 < len(search.storeys):
        return None, _lift(search, batch)
    if batch.size > _MOST_PREFIXES:
        return None, batch.halves()
    return product(np.insert(batch.children()[0], 0, 1, axis=1), frame), []


def _ends_step(search: Search, batch: Batch) -> tuple[Matrix | None, list[Batch]]:
    if batch.prefixes.shape[1] + 1 < len(search.storeys):
        return None, _lift(search, batch)
    rows = np.column_stack([np.ones(len(batch.prefixes), np.int64), batch.prefixes, batch.ends[0]])
    is_long = batch.lengths > 1
    others = rows[is_long]
    others[:, -1] = batch.ends[1, is_long]
    return narrow(stack(rows, others)), []


def fibre_ends(tower: Tower) -> Iterator[Matrix]:
    """Batches of the first and the last point along the last coordinate, as rows (1, y) of the tower."""
    search, total = _prepare(tower, tower.factor), 0
    root = _root(search)
    for block in explore(_ends_step, search, [root] if len(root.prefixes) else []):
        if block is not None:
            total += len(block)
            yield block
        report(found=total)


def points(tower: Tower) -> Matrix:
    """The lattice points as homogeneous rows, in lexicographic order. There must be one."""
    if not tower.storeys:
        return tower.frame
    search, blocks, total = _prepare(tower, tower.factor), [], 0
    for block in explore(_list_step, (search, tower.frame), [_root(search)]):
        if block is not None:
            blocks.append(block)
            total += len(block)
        report(found=total)
    rows = stack(*blocks)
    blocks.clear()
    return rows[lexicographic_order(rows)]
