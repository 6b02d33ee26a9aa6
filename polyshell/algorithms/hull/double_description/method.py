"""The entry point of the double description method, with the options of the paper."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from polyshell.algorithms.hull import estimates
from polyshell.algorithms.hull.cone import Enumeration
from polyshell.algorithms.hull.double_description.pair import Pair
from polyshell.errors import InputError, excerpt, one_of
from polyshell.exact.bits import pack
from polyshell.exact.family import Family, Indices
from polyshell.exact.linear import independent_rows, inverse
from polyshell.exact.matrix import Matrix, nonzero_rows, primitive

# In more columns it is quicker to keep all rays exact than to solve for the last ones.
_WIDEST_TO_SOLVE = 12
_CHOICES = {
    "order": ("lexicographic", "mincut", "maxcut", "random", "given"),
    "adjacency": ("combinatorial", "algebraic"),
    "pairs": ("searched", "stored", "fathers"),
    "decomposition": (None, "rows", "columns"),
}


def double_description(
    rows: Matrix,
    is_counting: bool = False,
    *,
    order: str = "lexicographic",
    adjacency: str = "combinatorial",
    pairs: str = "searched",
    decomposition: str | None = None,
    seed: int = 0,
) -> Enumeration:
    """Cut a simplicial cone by one halfspace at a time (Fukuda and Prodon).

    `is_counting` says that the coordinates of the rays may never be asked for. It changes only the time.
    """
    for name, value in zip(_CHOICES, (order, adjacency, pairs, decomposition), strict=True):
        one_of(value, _CHOICES[name], name)
    if not isinstance(seed, int) or seed < 0:
        raise InputError(f"seed must be an integer of at least 0, not {excerpt(seed)}")
    dynamic = order in ("mincut", "maxcut")
    if dynamic and pairs == "stored":
        raise InputError(f"stored pairs need an order that is fixed in advance, which {order} is not")
    if decomposition == "columns" and (dynamic or pairs != "searched"):
        raise InputError("the column decomposition orders the rows itself, and searches for its pairs")
    if not dynamic and (adjacency, pairs, decomposition) == ("combinatorial", "searched", None):
        pair, sequence = _start(rows, _sequence(rows, order, seed), is_counting)
        pair.cut_by(sequence)
        return pair.result()
    from polyshell.algorithms.hull.double_description import variations

    if decomposition == "rows":
        part = partial(double_description, order=order, adjacency=adjacency, pairs=pairs, seed=seed)
        return variations.by_rows(rows, part)
    sequence = _sequence(rows, order, seed)
    algebraic = adjacency == "algebraic"
    if decomposition == "columns":
        return variations.by_columns(rows, sequence, algebraic)
    pair, sequence = _start(rows, sequence)
    rest = sequence[rows.shape[1] :]
    cut: Callable[[int], object]
    if pairs == "fathers":
        cut = variations.Ancestry(pair, algebraic).cut
    else:
        cut = partial(pair.cut, edges=variations.edge_finder(pair, algebraic))
    if dynamic:
        variations.cut_greedily(pair, rest, cut, most=order == "maxcut")
    elif pairs == "fathers":
        for index in rest.tolist():
            cut(index)
    elif pairs == "stored":
        variations.cut_with_stored_pairs(pair, rest, algebraic)
    else:
        pair.cut_by(sequence, variations.edge_finder(pair, algebraic))
    return pair.result()


def _sequence(rows: Matrix, order: str, seed: int) -> Indices:
    """The rows come sorted, unless the order is `given`."""
    if order == "random":
        return np.random.default_rng(seed).permutation(len(rows))
    # Until 1 >= 0 comes, the cone also holds a mirror image beyond infinity, which is wasted work.
    return np.arange(len(rows)) if order == "given" else np.argsort(nonzero_rows(rows[:, 1:]), kind="stable")


def _start(rows: Matrix, sequence: Indices, is_counting: bool = False) -> tuple[Pair, Indices]:
    """The simplicial cone of the first independent rows, and the sequence with those rows first."""
    width = rows.shape[1]
    pair = Pair(rows, sequence[:width], _simplex(width)[0])
    pair.may_estimate = 2 < width <= (estimates.MAX_WIDTH if is_counting else _WIDEST_TO_SOLVE)
    if pair.estimate(_simplex(width)[1]):
        return pair, sequence
    places = independent_rows(rows[sequence])
    pair.used[:] = basis = sequence[places]
    pair.hold(primitive(inverse(rows[basis]).T))
    return pair, sequence if places[-1] < width else np.append(basis, np.delete(sequence, places))


@lru_cache(maxsize=16)
def _simplex(width: int) -> tuple[Any, Family]:
    """The incidences of a simplicial cone, as a matrix and as sets."""
    tight = ~np.eye(width, dtype=np.bool_)
    return tight, Family.from_bits(pack(tight), width)
