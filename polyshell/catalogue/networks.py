"""Polytopes of matroids, flows, transportation plans and Gelfand-Tsetlin patterns."""

from itertools import pairwise
from typing import Any

import numpy as np

from polyshell.catalogue.supply import from_vertices
from polyshell.errors import InputError, excerpt
from polyshell.exact.matrix import from_fractions, zeros
from polyshell.objects.arguments import common_dimension, exact_vector, natural
from polyshell.objects.number_table import items
from polyshell.objects.polyhedron import Polyhedron, from_constraints
from polyshell.operations.formulas import reserve_rows
from polyshell.runtime.progress import check


def _index_lists(value: Any, name: str) -> list[list[int]]:
    found = []
    for place, each in enumerate(items(value, name, "rows")):
        entries = each if isinstance(each, set | frozenset) else items(each, f"{name}[{place}]", "indices")
        found.append([natural(entry, f"each index in {name}[{place}]") for entry in entries])
    return found


def matroid_polytope(bases: Any, n: int | None = None) -> Polyhedron:
    """The hull of the indicator vectors of a matroid's bases, which are sets of indices below n.

    >>> polytopes.matroid_polytope([[0, 1], [0, 2], [1, 2], [0, 3], [1, 3]]).f_vector
    (5, 8, 5)
    """
    sets = dict.fromkeys(map(frozenset, _index_lists(bases, "bases")))
    if len(set(map(len, sets))) != 1:
        raise InputError("a matroid needs at least one basis, and all bases must have the same size")
    least = 1 + max(max(basis, default=-1) for basis in sets)
    n = common_dimension({"n": least if n is None else natural(n, "n", least)})
    reserve_rows(len(sets), n)
    points = zeros(len(sets), n)
    completions: dict[frozenset[int], list[int]] = {}
    for row, basis in enumerate(sets):
        points[row, list(basis)] = 1
        for element in basis:
            completions.setdefault(basis - {element}, []).append(element)
    # The exchange axiom says that every basis has an element that completes each such set.
    for rest, elements in completions.items():
        check()
        for row in np.flatnonzero(~points[:, elements].any(axis=1)).tolist():
            basis = list(sets)[row]
            raise InputError(
                f"these are no bases of a matroid: no element of {sorted(basis)} completes {sorted(rest)}"
            )
    return from_vertices(np.insert(points, 0, 1, axis=1))


def flow_polytope(arcs: Any, supplies: Any) -> Polyhedron:
    """The non-negative flows along the arcs whose outflow less inflow at node i is `supplies[i]`.

    An arc is a pair (tail, head) of nodes from 0, and has a coordinate. A directed cycle gives a ray.

    >>> polytopes.flow_polytope([[0, 1], [1, 2], [0, 2]], [1, 0, -1]).vertices
    (0, 0, 1)
    (1, 1, 0)
    """
    pairs, amounts = _index_lists(arcs, "arcs"), exact_vector(supplies, "supplies")
    reserve_rows(len(pairs) + len(amounts), len(pairs))
    rows = [[-amount] + [0] * len(pairs) for amount in amounts]
    for place, pair in enumerate(pairs):
        if len(pair) != 2 or max(pair) >= len(amounts):
            raise InputError(f"arcs[{place}] must be two of the {len(amounts)} nodes, not {excerpt(pair)}")
        rows[pair[0]][1 + place] += 1
        rows[pair[1]][1 + place] -= 1
    return from_constraints(np.eye(len(pairs) + 1, dtype=np.int64)[1:], from_fractions(rows, len(pairs) + 1))


def transportation_polytope(row_sums: Any, column_sums: Any) -> Polyhedron:
    """The non-negative matrices with these sums, written row after row.

    >>> polytopes.transportation_polytope([1, 1, 1], [1, 1, 1]) == polytopes.Birkhoff_polytope(3)
    True
    """
    sources, sinks = exact_vector(row_sums, "row_sums"), exact_vector(column_sums, "column_sums")
    arcs = [[i, len(sources) + j] for i in range(len(sources)) for j in range(len(sinks))]
    return flow_polytope(arcs, [*sources, *(-amount for amount in sinks)])


def Gelfand_Tsetlin_polytope(top: Any) -> Polyhedron:
    """The triangular arrays below a weakly falling top row, in which each entry is between the two above it.

    The coordinates are the entries below the top, row after row. The lattice points count the dimension of
    the representation of GL(n) with this highest weight.

    >>> polytopes.Gelfand_Tsetlin_polytope([2, 1, 0]).n_lattice_points
    8
    """
    weight = exact_vector(top, "top")
    if not weight or any(a < b for a, b in pairwise(weight)):
        raise InputError(f"top must be one or more weakly falling numbers, not {excerpt(top)}")
    width = 1 + len(weight) * (len(weight) - 1) // 2
    reserve_rows(2 * width, width)
    # An entry is a column and its factor, where column 0 has the constants.
    above, column, rows = [(0, x) for x in weight], 0, []
    while len(above) > 1:
        below = [(column := column + 1, 1) for _ in above[1:]]
        for entry, (left, right) in zip(below, pairwise(above), strict=True):
            for high, low in ((left, entry), (entry, right)):
                rows.append([0] * width)
                rows[-1][high[0]], rows[-1][low[0]] = high[1], -low[1]
        above = below
    return from_constraints(from_fractions(rows, width), zeros(0, width))
