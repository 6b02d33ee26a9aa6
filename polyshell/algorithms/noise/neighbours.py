"""Pairs of rows of floats that nearly touch, found without trying all pairs."""

from typing import Any

import numpy as np

from polyshell.exact.family import Family, Indices
from polyshell.exact.filters import Floats
from polyshell.runtime.progress import check

_LEAF = 16
_FEW_PAIRS = 1 << 18
_BLOCK_ENTRIES = 1 << 20


def _box_tree(others: Floats, depth: int) -> tuple[list[tuple[Floats, Floats]], Indices]:
    """Halve the rows so many times. Each level has a box for each part, and the leaves have their indices.

    A box is its centre and its half-axes. These follow the principal axes of the part, so the box
    around a small piece of a convex surface is nearly flat.
    """
    size = -(-len(others) >> depth)
    parts, levels = np.resize(np.arange(len(others)), (1, size << depth)), []
    for _ in range(depth):
        check()
        offsets = others[parts] - (means := others[parts].mean(axis=1))[:, None]
        axes = np.linalg.eigh(offsets.transpose(0, 2, 1) @ offsets)[1]
        along = offsets @ axes
        low, high = along.min(axis=1), along.max(axis=1)
        centres = means + np.einsum("nij,nj->ni", axes, (low + high) / 2)
        levels.append((centres, axes * ((high - low) / 2 + 1e-14)[:, None]))
        parts = np.take_along_axis(parts, along[:, :, -1].argsort(axis=1), 1).reshape(2 * len(parts), -1)
    return levels, parts


def near_incidences(rows: Floats, others: Floats, threshold: float) -> Family:
    """For each row, the others whose product with it is at most the threshold in size."""
    is_small = len(rows) * len(others) <= _FEW_PAIRS
    levels, leaves = _box_tree(others, 0 if is_small else (len(others) // _LEAF).bit_length())
    found, step = [np.zeros(0, np.int64)], _BLOCK_ENTRIES // (leaves.shape[1] * rows.shape[1] + 1) + 1
    waiting: list[tuple[int, Any, Any]] = [(0, np.arange(len(rows)), np.zeros(len(rows), np.int64))]
    while waiting:
        check()
        depth, own, parts = waiting.pop()
        if len(own) > step:
            waiting += [(depth, own[i : i + step], parts[i : i + step]) for i in range(0, len(own), step)]
        elif depth < len(levels):
            centres, axes = (each[parts] for each in levels[depth])
            reach = np.abs(np.einsum("ni,nij->nj", rows[own], axes)).sum(axis=1)
            is_near = np.abs(np.einsum("ni,ni->n", rows[own], centres)) - reach <= threshold
            waiting.append(
                (depth + 1, np.repeat(own[is_near], 2), (2 * parts[is_near, None] + [0, 1]).ravel())
            )
        else:
            values = np.einsum("ni,nki->nk", rows[own], others[leaves[parts]])
            pair, place = np.nonzero(np.abs(values) <= threshold)
            found.append(own[pair] * len(others) + leaves[parts[pair], place])
    owners, members = np.divmod(np.unique(np.concatenate(found)), max(1, len(others)))
    return Family.from_pairs(owners, members, len(rows), len(others))


def first_within(points: Floats, others: Floats, radius: Floats | float) -> Indices:
    """For each point, the least index of one of the others within the radius, or -1 if there is none."""
    direction = np.cos(np.arange(1, points.shape[1] + 1) ** 2)
    direction /= np.linalg.norm(direction) or 1
    order = np.argsort(heights := others @ direction, kind="stable")
    radii, own = np.broadcast_to(radius, len(points)), points @ direction
    slack = radii + 1e-15 * points.shape[1] * np.abs(points).max(axis=1, initial=0)
    place, end = (
        np.searchsorted(heights[order], own - slack),
        np.searchsorted(heights[order], own + slack, "right"),
    )
    found, left = np.full(len(points), len(others)), np.flatnonzero(place < end)
    while len(left):
        check()
        tried = order[place[left]]
        is_near = np.linalg.norm(points[left] - others[tried], axis=1) <= radii[left]
        found[left] = np.minimum(found[left], np.where(is_near, tried, len(others)))
        place[left] += 1
        left = left[place[left] < end[left]]
    return np.where(found < len(others), found, -1)


def representatives(rows: Floats, threshold: float) -> Indices:
    """For each row, an earlier one within the threshold that stands for it, or else the row itself."""
    own = np.arange(len(rows))
    found = np.where((first := first_within(rows, rows, threshold)) < 0, own, first)
    # In a chain of near rows, one whose neighbour has given way to a third stands for itself.
    return np.where(found[found] == found, found, own)
