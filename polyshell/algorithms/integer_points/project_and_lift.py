"""Lattice points by lifting prefixes through a chain of projections, in bounded batches on all cores.

A count never holds the points. It merges prefixes that have the same completions for as long as
they fit in memory, goes on depth first, and takes the last two coordinates by a formula.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.integer_points import fibres
from polyshell.algorithms.integer_points.projection_chain import ProjectionChain, state_forms
from polyshell.exact.matrix import (
    LIMIT,
    Matrix,
    height,
    lexicographic_order,
    narrow,
    point_order,
    primitive,
    product,
    rows_at,
    stack,
)
from polyshell.runtime.driver import complete, sweep
from polyshell.runtime.parallel import explore, in_order
from polyshell.runtime.progress import report

_MOST_PREFIXES = 1 << 16
_MOST_STATES = 1 << 21
# How much slower a kernel is on Python integers.
_WIDE = 256


class Dilation(NamedTuple):
    """One dilation of a chain, in the kernels' form. All arrays are int64 if that is proved safe."""

    levels: list[fibres.FibreBounds]
    box: Matrix
    polygons_fit: bool

    def limit(self, level: int) -> int:
        """The prefixes of a batch for this level. Where each takes long they are few, to share them out."""
        rows = len(self.levels[min(level, len(self.levels) - 1)].steps)
        return max(1, _MOST_PREFIXES // (1 + rows // 256) // (16 if self.box.dtype == object else 1))


class PrefixBatch(NamedTuple):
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

    def take(self, chosen: Any) -> "PrefixBatch":
        return PrefixBatch(
            self.prefixes[chosen], self.weights[chosen], np.ascontiguousarray(self.ends[:, chosen])
        )

    def halves(self) -> list["PrefixBatch"]:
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


def _prepare(chain: ProjectionChain, dilation: int, interior: bool = False) -> Dilation:
    box = np.array(chain.box, object).T * dilation
    reach = np.array([1, *(np.abs(box).max(axis=1) + 2)], object)
    levels = []
    for rows in chain.levels:
        # On integers, a row may be divided by the content of its variables and its constant rounded.
        variables = primitive(narrow(rows[:, 1:]))
        contents = (rows[:, -1] // variables[:, -1]).astype(object)
        constants = (rows[:, 0].astype(object) * dilation - int(interior)) // contents
        rows = narrow(np.column_stack([constants, variables]))
        rows = rows[point_order(np.column_stack([np.abs(rows[:, -1]), -rows[:, -2]]))]
        levels.append(stack(rows[rows[:, -1] > 0], rows[rows[:, -1] < 0]))
    sums = [height(product(np.abs(rows), narrow(reach[: rows.shape[1], None]))) for rows in levels]
    kind = np.int64 if 4 * max(sums) < LIMIT else object
    cross = 8 * max(sums[-1], *reach[-2:]) * height(levels[-1][:, -1])
    bounds = [
        fibres.FibreBounds(
            np.array(r[:, :-1].T, kind, order="C"), np.abs(r[:, -1]).astype(kind), int((r[:, -1] > 0).sum())
        )
        for r in levels
    ]
    fit = kind is not object and max(cross, 32 * sum(reach[-2:]) ** 2) < LIMIT
    return Dilation(bounds, np.array(box, kind, order="C"), fit)


def _batch(search: Dilation, prefixes: Matrix, weights: Matrix) -> PrefixBatch:
    """The prefixes that can be extended."""
    level = prefixes.shape[1]
    bounds, ends = search.levels[level], np.empty((2, len(prefixes)), search.box.dtype)
    state = bounds, search.box[level], prefixes, ends
    complete(sweep(fibres.intervals, len(prefixes), *state, cost=4 * len(bounds.steps), quiet=True))
    batch, alive = PrefixBatch(prefixes, weights, ends), ends[0] <= ends[1]
    return batch if alive.all() else batch.take(np.flatnonzero(alive))


def _root(search: Dilation) -> PrefixBatch:
    return _batch(search, np.zeros((1, 0), search.box.dtype), np.ones(1, np.int64))


def _lift(search: Dilation, batch: PrefixBatch) -> list[PrefixBatch]:
    if batch.size > search.limit(batch.prefixes.shape[1] + 1):
        return batch.halves()
    lifted = _batch(search, *batch.children())
    return [lifted] if len(lifted.prefixes) else []


def _total(weights: Matrix, counts: Matrix) -> int:
    return int(product(weights[None], counts[:, None])[0, 0])


def _count_step(search: Dilation, batch: PrefixBatch) -> tuple[int, list[PrefixBatch]]:
    left = len(search.levels) - batch.prefixes.shape[1]
    if left == 1:
        return _total(batch.weights, batch.lengths), []
    columns, steps, n_lower = search.levels[-1]
    slow = not search.polygons_fit and search.box.dtype != object
    if left > 2 or batch.size < len(batch.prefixes) * 2 * (_WIDE if slow else 1):
        return 0, _lift(search, batch)
    prefixes, ends = batch.prefixes, batch.ends
    if len(prefixes) > max(1, search.limit(len(search.levels)) // (_WIDE if slow else 1)):
        return 0, batch.halves()
    if slow:
        columns, steps, prefixes, ends = (array.astype(object) for array in (columns, steps, prefixes, ends))
    counts = np.empty(len(prefixes), ends.dtype)
    state = fibres.FibreBounds(columns, steps, n_lower), prefixes, ends, counts
    complete(sweep(fibres.polygons, len(prefixes), *state, cost=16 * len(steps), quiet=True))
    return _total(batch.weights, counts), []


def _pieces(batch: PrefixBatch, limit: int) -> Iterator[PrefixBatch]:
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


def _lift_merging(search: Dilation, batch: PrefixBatch, form: Matrix) -> tuple[Matrix, Matrix] | None:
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


def _frontier(search: Dilation, rows: Matrix) -> list[PrefixBatch]:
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
            report(k, len(search.levels))
        prefixes, weights, ends = zip(*parts, strict=True)
        batch = PrefixBatch(np.concatenate(prefixes), np.concatenate(weights), np.hstack(ends))
    return [batch] if len(batch.prefixes) else []


def count(chain: ProjectionChain, dilation: int, interior: bool = False) -> int:
    """The lattice points in a multiple of the chain's polytope, or in its relative interior."""
    if not chain.levels:
        return 1
    search, total = _prepare(chain, dilation, interior), 0
    for found in explore(_count_step, search, _frontier(search, chain.rows)):
        total += found
        report(found=total)
    return total


def has_point(chain: ProjectionChain) -> bool:
    """Whether there is a lattice point. The search ends at the first."""
    if not chain.levels:
        return True
    search = _prepare(chain, chain.factor)
    root = _root(search)
    for found in explore(_count_step, search, [root] if len(root.prefixes) else []):
        report()
        if found:
            return True
    return False


def _list_step(
    shared: tuple[Dilation, Matrix], batch: PrefixBatch
) -> tuple[Matrix | None, list[PrefixBatch]]:
    search, frame = shared
    if batch.prefixes.shape[1] + 1 < len(search.levels):
        return None, _lift(search, batch)
    if batch.size > _MOST_PREFIXES:
        return None, batch.halves()
    return product(np.insert(batch.children()[0], 0, 1, axis=1), frame), []


def _ends_step(search: Dilation, batch: PrefixBatch) -> tuple[Matrix | None, list[PrefixBatch]]:
    if batch.prefixes.shape[1] + 1 < len(search.levels):
        return None, _lift(search, batch)
    rows = np.column_stack([np.ones(len(batch.prefixes), np.int64), batch.prefixes, batch.ends[0]])
    is_long = batch.lengths > 1
    others = rows[is_long]
    others[:, -1] = batch.ends[1, is_long]
    return narrow(stack(rows, others)), []


def fibre_ends(chain: ProjectionChain) -> Iterator[Matrix]:
    """Batches of the first and the last point along the last coordinate, as rows (1, y) of the chain."""
    search, total = _prepare(chain, chain.factor), 0
    root = _root(search)
    for block in explore(_ends_step, search, [root] if len(root.prefixes) else []):
        if block is not None:
            total += len(block)
            yield block
        report(found=total)


def points(chain: ProjectionChain) -> Matrix:
    """The lattice points as homogeneous rows, in lexicographic order. There must be one."""
    if not chain.levels:
        return chain.frame
    search, blocks, total = _prepare(chain, chain.factor), [], 0
    for block in explore(_list_step, (search, chain.frame), [_root(search)]):
        if block is not None:
            blocks.append(block)
            total += len(block)
        report(found=total)
    rows = stack(*blocks)
    blocks.clear()
    return rows_at(rows, lexicographic_order(rows))
