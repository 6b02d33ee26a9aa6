"""Polyhedra whose constraints fall into groups on separate coordinates, which makes them products."""

import numpy as np

from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.matrix import narrow, stack


def independent_blocks(constraints: Description) -> list[Indices]:
    """The classes of homogeneous columns, from 1 on, that no constraint links."""
    width = constraints.rows.shape[1]
    if width < 3 or (constraints.rows[:4, 1:] != 0).all(axis=1).any():
        return [np.arange(1, width)]
    support = stack(*constraints)[:, 1:] != 0
    labels = np.arange(width - 1)
    for row in support[support.sum(axis=1) > 1]:
        linked = labels[row]
        if linked.min() < linked.max():
            labels[np.isin(labels, linked)] = linked.min()
            if not labels.any():
                break
    return [1 + np.flatnonzero(labels == label) for label in np.unique(labels)]


def factor(constraints: Description, columns: Indices) -> Description:
    """The constraints on one block, in its coordinates. Those without any coordinate go into every block."""
    kept = np.append(0, columns)
    chosen = (
        part[(part[:, columns] != 0).any(axis=1) | ~(part[:, 1:] != 0).any(axis=1)] for part in constraints
    )
    return Description(*(narrow(part[:, kept]) for part in chosen))


def renumbered_pairs(pairs: Indices, order: Indices) -> Indices:
    """Sorted pairs of indices, such as edges, after the item `order[i]` has become item i."""
    pairs = np.sort(np.argsort(order)[pairs], axis=1)
    return pairs[np.lexsort(pairs.T[::-1])]
