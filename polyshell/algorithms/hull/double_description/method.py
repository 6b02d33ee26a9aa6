"""The entry point of the double description method, with the options of the paper."""

from functools import partial

import numpy as np

from polyshell.algorithms.hull.cone import Enumeration
from polyshell.algorithms.hull.double_description import variations
from polyshell.algorithms.hull.double_description.pair import Pair
from polyshell.errors import InputError, excerpt, one_of
from polyshell.exact.family import Indices
from polyshell.exact.linear import independent_rows, inverse
from polyshell.exact.matrix import Matrix, nonzero_rows, primitive

_CHOICES = {
    "order": ("lexicographic", "mincut", "maxcut", "random", "given"),
    "adjacency": ("combinatorial", "algebraic"),
    "pairs": ("searched", "stored"),
    "decomposition": (None, "rows", "columns"),
}


def double_description(
    rows: Matrix,
    *,
    order: str = "lexicographic",
    adjacency: str = "combinatorial",
    pairs: str = "searched",
    decomposition: str | None = None,
    seed: int = 0,
) -> Enumeration:
    """Cut a simplicial cone by one halfspace at a time (Fukuda and Prodon)."""
    for name, value in zip(_CHOICES, (order, adjacency, pairs, decomposition), strict=True):
        one_of(value, _CHOICES[name], name)
    if not isinstance(seed, int) or seed < 0:
        raise InputError(f"seed must be an integer of at least 0, not {excerpt(seed)}")
    dynamic = order in ("mincut", "maxcut")
    if dynamic and pairs == "stored":
        raise InputError(f"stored pairs need an order that is fixed in advance, which {order} is not")
    if decomposition == "columns" and (dynamic or pairs == "stored"):
        raise InputError("the column decomposition orders the rows itself, and searches for its pairs")
    if decomposition == "rows":
        part = partial(double_description, order=order, adjacency=adjacency, pairs=pairs, seed=seed)
        return variations.by_rows(rows, part)
    sequence = _sequence(rows, order, seed)
    algebraic = adjacency == "algebraic"
    if decomposition == "columns":
        return variations.by_columns(rows, sequence, algebraic)
    pair, rest = _start(rows, sequence)
    if dynamic:
        variations.cut_greedily(pair, rest, algebraic, most=order == "maxcut")
    elif pairs == "stored":
        variations.cut_with_stored_pairs(pair, rest, algebraic)
    else:
        pair.cut_by(rest, variations.edge_finder(pair, algebraic))
    return pair.result()


def _sequence(rows: Matrix, order: str, seed: int) -> Indices:
    """The rows come sorted, unless the order is `given`."""
    if order == "random":
        return np.random.default_rng(seed).permutation(len(rows))
    # Until 1 >= 0 comes, the cone also holds a mirror image beyond infinity, which is wasted work.
    return np.arange(len(rows)) if order == "given" else np.argsort(nonzero_rows(rows[:, 1:]), kind="stable")


def _start(rows: Matrix, sequence: Indices) -> tuple[Pair, Indices]:
    """The simplicial cone of the first independent rows, and the other rows."""
    places = independent_rows(rows[sequence])
    basis = sequence[places]
    rays = primitive(inverse(rows[basis]).T)
    return Pair(rows, basis, rays, ~np.eye(len(basis), dtype=np.bool_)), np.delete(sequence, places)
