"""The facets, the vertices and the volume of a zonotope, from the hyperplanes that its segments span.

A zonotope is a center plus the segments from -v to v, for some homogeneous vectors v. Each hyperplane that
they span gives two facets, so neither side is converted from the other.
"""

import math
from collections.abc import Iterable, Iterator
from operator import sub
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.minkowski.vectors import added, negated, over_one_denominator
from polyshell.exact.family import Family, Indices
from polyshell.exact.linear import determinant, echelon, inverse, null_space, rank
from polyshell.exact.matrix import (
    LIMIT,
    Matrix,
    from_entries,
    is_rational,
    narrow,
    primitive,
    product,
    scaled,
    stack,
    zeros,
)
from polyshell.exact.numbers import ratio
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import check, report

Signs = NDArray[np.bool_]
_BLOCK_ENTRIES = 1 << 16


def _hyperplanes(table: Matrix, count: int, once: bool = True) -> Iterator[tuple[Matrix, Indices]]:
    """The combinations of the independent rows of a table that vanish on a hyperplane's worth of columns.

    Only the first `count` columns are vectors; the others are carried along. Fraction-free elimination
    takes in one vector after another, for many choices at once, so every entry is a minor of the table.
    It yields blocks of rows, with the last vector that each has taken in. A hyperplane comes `once`, from
    its lexicographically first basis, or else from each of its bases.
    """
    if table.dtype != object:
        longest = float((table.astype(float) ** 2).sum(axis=0).max(initial=1))
        # By Hadamard's inequality, this bounds the product of two minors.
        if len(table) * math.log2(longest) > math.log2(LIMIT) - 1:
            table = table.astype(object)
    numbers, rank = np.arange(count), len(table)

    def extend(tables: Matrix, last: Indices, divisors: Matrix) -> Iterator[tuple[Matrix, Indices]]:
        size = tables.shape[1]
        if size == 1:
            yield tables[:, 0], last
            return
        is_outside = (tables[:, :, :count] != 0).any(axis=1)
        parents, choices = np.nonzero(is_outside & (numbers > last[:, None]) & (numbers <= count - size + 1))
        step, places = 1 + _BLOCK_ENTRIES // (1 + size * table.shape[1]), np.arange(size - 1)
        for start in range(0, len(parents), step):
            report(start, len(parents)) if size == rank else check()
            parent, chosen = parents[start : start + step], choices[start : start + step]
            each, column = np.arange(len(parent)), tables[parent, :, chosen]
            lead = (column != 0).argmax(axis=1)
            others, pivots = places + (places >= lead[:, None]), column[each, lead][:, None, None]
            reduced = pivots * tables[parent[:, None], others]
            reduced -= column[each[:, None], others][..., None] * tables[parent, lead][:, None]
            if size < rank:
                reduced //= divisors[parent]
            if once:
                joins = is_outside[parent] & ~(reduced[:, :, :count] != 0).any(axis=1)
                is_first = joins.argmax(axis=1) == chosen
                reduced, chosen, pivots = reduced[is_first], chosen[is_first], pivots[is_first]
            yield from extend(reduced, chosen, pivots)

    return extend(table[None], np.array([-1]), table[:0])


def facets(center: Matrix, segments: Matrix) -> tuple[Matrix, Matrix]:
    """One inequality for each facet, and equations that span all."""
    vectors = narrow(segments[:, 1:])
    count, d = vectors.shape
    table, across = np.hstack([vectors.T, np.eye(d, dtype=np.int64)]), vectors[:0]
    if (dim := rank(vectors) if vectors.size else 0) < d:
        table, across = product(echelon(vectors), table), null_space(vectors)
    common, factors = over_one_denominator(segments[:, :1])
    blocks, scale = [segments[:0]], from_entries([[common]], 1)
    hyperplanes: Iterable[Matrix]
    if count == dim > 0:
        # Each facet of a parallelepiped is crossed by one segment only.
        hyperplanes = [product(inverse(narrow(table[:, :count])), table)]
    else:
        hyperplanes = (block for block, _ in (_hyperplanes(table, count) if dim else ()))
    for block in hyperplanes:
        if len(blocks) > 1:
            reserve(256 * d * sum(map(len, blocks)), "the facets")
        widths, normals = product(np.abs(block[:, :count]), factors), scaled(block[:, count:], scale)
        blocks.append(np.hstack([widths, normals]))
    rows = stack(*blocks)
    equations = np.hstack([zeros(len(across), 1), across])
    return moved(stack(rows, negated(rows)), center), moved(equations, center)


def moved(constraints: Matrix, shift: Matrix) -> Matrix:
    """The constraints of a translate."""
    if not any(shift.tolist()[0][1:]):
        return constraints
    rows = scaled(constraints, shift[:, :1])
    return narrow(np.hstack([rows[:, :1] - product(constraints[:, 1:], shift[:, 1:].T), rows[:, 1:]]))


def volume(segments: Matrix) -> Any:
    """The zonotope is tiled by one parallelepiped for each basis among its segments."""
    count, d = len(segments), segments.shape[1] - 1
    if not d:
        return 1
    common, factors = over_one_denominator(segments[:, :1])
    vectors, total = scaled(segments[:, 1:], factors), 0
    if count == d:
        return ratio(2**d * abs(determinant(vectors)), common**d)
    for block, last in _hyperplanes(vectors.T, count, once=False):
        total += sum(np.abs(block[np.arange(count) > last[:, None]]).tolist())
    return ratio(2**d * total, common**d)


def nearest_volume(segments: Matrix, bits: int) -> float | None:
    """The float nearest to the volume, from coordinates that are rounded down to so many binary digits.

    The volume is a sum of determinants, and each is linear in each vector. So if the entries of n vectors
    have the total size t, and each moves by less than 1, the sum moves by less than (t + n d)^d - t^d.
    It returns None if the ends of that range round to different floats.
    """
    rows, d = segments.tolist(), segments.shape[1] - 1
    if not d or not rows or not is_rational(segments):
        return None
    columns = list(zip(*rows, strict=True))
    lengths = list(map(int.bit_length, columns[0]))
    shifts = [max(0, bits - max(map(sub, map(int.bit_length, column), lengths))) for column in columns[1:]]
    short = [
        [(x << shift) // below for x, below in zip(column, columns[0], strict=True)]
        for column, shift in zip(columns[1:], shifts, strict=True)
    ]
    found = _area(*short) if d == 2 else volume(narrow(np.array([[1] * len(rows), *short], object).T))
    size = sum([sum(map(abs, column)) for column in short])
    error, unit = 2**d * ((size + len(rows) * d) ** d - size**d), 1 << sum(shifts)
    try:
        low, high = (found - error) / unit, (found + error) / unit
    except OverflowError:
        return None
    return high if low == high else None


def _area(xs: list[int], ys: list[int]) -> int:
    """In the order of the slopes no determinant of two segments is negative, so one pass adds them up."""
    pairs = [(x, y) if x > 0 else (-x, -y) for x, y in zip(xs, ys, strict=True) if x]
    # Two different slopes differ by more than this rounding.
    shift = 2 * max(map(abs, xs)).bit_length()
    pairs.sort(key=lambda pair: (pair[1] << shift) // pair[0])
    across = up = total = 0
    for x, y in pairs:
        total += across * y - up * x
        across, up = across + x, up + y
    return 4 * (total + across * sum([abs(y) for x, y in zip(xs, ys, strict=True) if not x]))


def _all_signs(count: int) -> Signs:
    reserve(32 * count * 2 ** min(count, 200), "the vertices")
    return np.arange(1 << count)[:, None] >> np.arange(count) & 1 == 1


def vertex_signs(segments: Matrix) -> Signs:
    """For each vertex, which ends of the segments add up to it. No two segments may be parallel.

    A facet fixes the ends of the segments that cross it. The others form a zonotope of one dimension less.
    """
    vectors = narrow(segments[:, 1:])
    known: dict[bytes, Signs] = {}

    def signs_of(chosen: Indices, dim: int) -> Signs:
        count = len(chosen)
        if count == dim:
            return _all_signs(count)
        if (key := chosen.tobytes()) in known:
            return known[key]
        table = vectors[chosen].T
        found: set[bytes] = set()
        for block, _ in _hyperplanes(table if len(table) == dim else echelon(narrow(table)), count):
            sides, is_within = block > 0, block == 0
            is_generic = is_within.sum(axis=1) == dim - 1
            batches = [np.flatnonzero(is_generic), *np.flatnonzero(~is_generic)[:, None]]
            for batch in filter(len, batches):
                columns = np.nonzero(is_within[batch])[1].reshape(len(batch), -1)
                inner = signs_of(chosen[columns[0]], dim - 1)
                reserve(3 * len(batch) * len(inner) * (count + 40) + 8 * len(found) * count, "the vertices")
                filled = np.repeat(sides[batch, :, None], len(inner), axis=2)
                filled[np.arange(len(batch))[:, None], columns] = inner.T
                filled = filled.transpose(0, 2, 1).reshape(-1, count)
                # Of a vertex and its opposite, one is kept.
                packed = np.ascontiguousarray(np.packbits(filled ^ filled[:, :1], axis=1))
                found.update(packed.view(f"V{packed.shape[1]}").ravel().tolist())
        packed = np.frombuffer(b"".join(found), np.uint8).reshape(len(found), -1)
        half = np.unpackbits(packed, axis=1, count=count).astype(bool)
        known[key] = np.concatenate([half, ~half])
        return known[key]

    return signs_of(np.arange(len(vectors)), rank(vectors) if vectors.size else 0)


def vertices(center: Matrix, segments: Matrix, signs: Signs) -> Matrix:
    common, factors = over_one_denominator(segments[:, :1])
    vectors = scaled(segments[:, 1:], factors)
    step, blocks = max(1, 16 * _BLOCK_ENTRIES // max(1, segments.size)), []
    for start in range(0, len(signs), step):
        report(start, len(signs))
        sums = product(np.where(signs[start : start + step], 1, -1), vectors)
        points = np.hstack([narrow(np.full((len(sums), 1), common, object)), sums])
        blocks.append(primitive(added(points, center)))
    return stack(*blocks)


def edges(signs: Signs) -> Indices:
    """Two vertices are adjacent if they differ in the end of one segment."""
    codes = [int.from_bytes(row.tobytes(), "little") for row in np.packbits(signs, axis=1, bitorder="little")]
    places, pairs = {code: place for place, code in enumerate(codes)}, []
    for segment in range(signs.shape[1]):
        report(segment, signs.shape[1])
        for place in np.flatnonzero(signs[:, segment]).tolist():
            if (other := places.get(codes[place] ^ 1 << segment)) is not None:
                pairs.append((place, other))
    return np.array(pairs, np.int64).reshape(-1, 2)


def incidences(segments: Matrix, signs: Signs, facets: Matrix) -> Family:
    """A vertex lies on a facet if it has the lower end of each segment that crosses the facet."""
    ends, step = np.where(signs, 1.0, -1.0).T, 1 + 16 * _BLOCK_ENTRIES // len(signs)
    pairs = [np.zeros((0, 2), np.int64)]
    for start in range(0, len(facets), step):
        report(start, len(facets))
        slopes = product(facets[start : start + step, 1:], segments[:, 1:].T)
        lower = (slopes < 0).astype(float) - (slopes > 0)
        pairs.append(
            np.argwhere(lower @ ends == np.abs(lower).sum(axis=1, keepdims=True)) + np.array([start, 0])
        )
    owners, members = np.concatenate(pairs).T
    return Family.from_pairs(owners, members, len(facets), len(signs))
