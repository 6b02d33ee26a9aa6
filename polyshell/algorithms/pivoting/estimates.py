"""The size of the tree of a reverse search, estimated in floats.

Knuth's estimate follows one random path and multiplies the numbers of children. Following a few nodes
of every level at once, drawn from all their children, scatters far less. The estimate only ever
decides which method runs, so rounding does no harm. Small random shifts stand in for the perturbation.
"""

import numpy as np

from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix, height, is_rational
from polyshell.runtime.progress import check

_SHIFT, _NOISE = 1e-7, 1e-11
_MOST_ENTRIES = 1 << 21
_MOST_LEVELS = 2000


def _in_floats(table: Matrix, rows: int) -> Floats:
    """The constraints and the objective, each scaled to a largest entry of 1."""
    table = table[:, [*range(rows), -1]]
    if table.dtype == object and is_rational(table):
        table = table >> max(0, height(table).bit_length() - 1000)
    floats = table.astype(np.float64)
    return floats / np.maximum(np.abs(floats).max(axis=0), 1e-300)


def _children(tables: Floats, cobases: Indices) -> tuple[Indices, Indices, Indices]:
    """The pivots (node, column, row) that the lexicographic rule would undo."""
    nodes, columns = np.nonzero(tables[:, 1:, -1] < 0)
    columns += 1
    falls = -tables[nodes, columns, :-1] / np.maximum(tables[nodes, 0, :-1], 1e-300)
    rows = falls.argmax(axis=1)
    lead = tables[nodes, columns, rows]
    costs = tables[nodes, 1:, -1] - tables[nodes, 1:, rows] * (tables[nodes, columns, -1] / lead)[:, None]
    costs[np.arange(len(nodes)), columns - 1] = 0
    kept = (lead < 0) & ~((costs > _NOISE) & (cobases[nodes, 1:] < rows[:, None])).any(axis=1)
    return nodes[kept], columns[kept], rows[kept]


def count_bases(table: Matrix, cobasis: Indices, rows: int, breadth: int) -> tuple[float, float]:
    """The bases below a lexicographic root, and the share of the pivots between them that are degenerate.

    It follows `breadth` nodes of each level.
    """
    chance = np.random.default_rng(breadth)
    tables, cobases = _in_floats(table, rows)[None], cobasis[None].copy()
    tables[0, 0, :-1] += _SHIFT * (1 + chance.random(rows))
    tables[0, 0, cobasis[1:]] = 0
    breadth = max(1, min(breadth, _MOST_ENTRIES // tables.size))
    level = bases = 1.0
    stalled = 0.0
    with np.errstate(all="ignore"):
        for _ in range(_MOST_LEVELS if rows else 0):
            check()
            nodes, columns, entering = _children(tables, cobases)
            if not len(nodes):
                break
            level *= len(nodes) / len(tables)
            bases += level
            stalled += level * float((tables[nodes, 0, entering] < 100 * _SHIFT).mean())
            chosen = chance.permutation(len(nodes))[:breadth]
            tables, cobases = tables[nodes[chosen]], cobases[nodes[chosen]]
            each, columns, entering = np.arange(len(chosen)), columns[chosen], entering[chosen]
            lead = tables[each, columns] / tables[each, columns, entering][:, None]
            change = tables[each, :, entering][:, :, None] * lead[:, None, :]
            tables -= change
            tables[np.abs(tables) <= _NOISE * np.abs(change)] = 0
            tables[each, columns], cobases[each, columns] = lead, entering
    return bases, stalled / bases
