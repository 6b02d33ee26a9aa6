"""Polytopes whose vertices are combinatorial objects: permutations, trees, cuts, filters and monomials."""

import sys
from collections.abc import Sequence, Set
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, product
from math import comb, factorial, prod
from typing import TYPE_CHECKING, Any

import numpy as np

from polyshell.catalogue.supply import from_facets, from_vertices, supplied
from polyshell.errors import InputError, excerpt
from polyshell.exact.matrix import Matrix, from_entries, stack, zeros
from polyshell.objects.arguments import natural
from polyshell.objects.constraints import natural_order
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators
from polyshell.objects.variables import variable_names
from polyshell.operations.formulas import reserve_rows
from polyshell.runtime.progress import library

if TYPE_CHECKING:
    import networkx


def _subsets(n: int, width: int) -> Matrix:
    """All 0/1 vectors of length n, if as many rows of this width fit in memory."""
    reserve_rows(2 ** min(n, 1000), width)
    return np.arange(2**n)[:, None] >> np.arange(n) & 1


def _at_least_triangular(subsets: Matrix) -> tuple[Matrix, Matrix]:
    """The coordinates of a subset of size k add up to at least 1 + ... + k; all of them, to exactly that."""
    subsets = stack(subsets, np.ones((1, subsets.shape[1]), np.int64))
    sizes = subsets.sum(axis=1)
    rows = np.insert(subsets, 0, -sizes * (sizes + 1) // 2, axis=1)
    return rows[:-1], rows[-1:]


def permutahedron(n: int) -> Polyhedron:
    """The convex hull of the permutations of (1, ..., n). It has dimension n - 1.

    >>> polytopes.permutahedron(4).f_vector
    (24, 36, 14)
    """
    n = natural(n, "n", 1)
    rows = _at_least_triangular(_subsets(n, n + 1)[1:-1])
    # A face of dimension n - k is an ordered partition into k blocks.
    faces = [sum((-1) ** j * comb(k, j) * (k - j) ** n for j in range(k)) for k in range(n, 1, -1)]
    return from_facets(*rows, f_vector=faces, is_simple=True)


def associahedron(d: int) -> Polyhedron:
    """Loday's associahedron of dimension d, whose vertices are the triangulations of a (d + 3)-gon.

    It lies in R^(d+1). Any k consecutive coordinates add up to at least k (k + 1) / 2, and all of
    them to exactly that.

    >>> polytopes.associahedron(3).f_vector
    (14, 21, 9)
    """
    d = natural(d, "d")
    reserve_rows(comb(d + 2, 2), d + 2)
    starts, stops = (ends[:, None] for ends in np.triu_indices(d + 2, 1))
    intervals = ((starts <= np.arange(d + 1)) & (np.arange(d + 1) < stops)).astype(np.int64)
    rows = _at_least_triangular(intervals[~intervals.all(axis=1)])
    faces = [comb(d, k) * comb(d + k + 2, k) // (k + 1) for k in range(d, 0, -1)]
    return from_facets(*rows, f_vector=faces, is_simple=True)


def Birkhoff_polytope(n: int) -> Polyhedron:
    """The convex hull of the n x n permutation matrices, written row by row in R^(n^2).

    >>> polytopes.Birkhoff_polytope(3).f_vector
    (6, 15, 18, 9)
    """
    n = natural(n, "n", 1)
    reserve_rows(n * n, n * n)
    unit, ones = np.eye(n, dtype=np.int64), np.ones(n, np.int64)
    sums = np.insert(stack(np.kron(unit, ones), np.kron(ones, unit)), 0, -1, axis=1)
    # For n = 2 opposite entries are equal, and for n = 1 the entry is constant.
    count = n * n if n > 2 else 2 * (n - 1)
    return from_facets(np.eye(count, n * n + 1, 1, np.int64), sums, n_vertices=factorial(n))


def cut_polytope(n: "int | networkx.Graph") -> Polyhedron:
    """The convex hull of the cuts of a networkx graph, or of the complete graph on n nodes, as 0/1 vectors.

    The coordinates are the edges in the order of `graph.edges`, or else 12, 13, ..., 1n, 23, ...

    >>> polytopes.cut_polytope(5).n_facets
    56
    >>> import networkx
    >>> polytopes.cut_polytope(networkx.cycle_graph(4)).n_facets
    16
    """
    if hasattr(n, "is_directed"):
        return _cuts_of_graph(n)
    n = natural(n, "n", 1)
    sides = np.insert(_subsets(n - 1, comb(n, 2) + 1), 0, 0, axis=1)
    return _cuts(sides, np.triu_indices(n, 1), dim=comb(n, 2))


def _cuts(sides: Matrix, ends: Any, dim: int) -> Polyhedron:
    first, second = ends
    return from_vertices(np.insert(sides[:, first] ^ sides[:, second], 0, 1, axis=1), dim=dim)


def _cuts_of_graph(graph: Any) -> Polyhedron:
    """One node of each component stays on side 0. Loops are never cut, and parallel edges agree."""
    if graph.is_directed():
        raise InputError("a cut polytope needs an undirected graph; use graph.to_undirected()")
    free = [node for part in library("networkx").connected_components(graph) for node in list(part)[1:]]
    column = {node: index for index, node in enumerate(free, 1)}
    ends = np.array([[column.get(node, 0) for node in edge] for edge in graph.edges()], np.int64).reshape(
        -1, 2
    )
    sides = np.insert(_subsets(len(free), len(ends) + 1), 0, 0, axis=1)
    return _cuts(sides, ends.T, dim=len({frozenset(pair) for pair in ends.tolist() if pair[0] != pair[1]}))


def Bell_polytope(settings: int | Sequence[int], outcomes: int | Sequence[int] = 2) -> Polyhedron:
    """The correlations that local hidden variables allow, in the coordinates of Collins and Gisin.

    Each party chooses one of its `settings`, and sees one of its `outcomes`. A single number of settings
    means two parties, and a single number of outcomes holds for all. A party's events are: the certain one,
    and then, setting by setting, each outcome but the last. The coordinates are the probabilities of one
    event for each party, in lexicographic order, without the first, which is 1. The variable
    `A0B1` is the probability that the parties A and B both see outcome 0 under their settings 0 and 1. If a
    party has more than two outcomes, `A0_1` stands for its outcome 1 under setting 0.

    >>> polytopes.Bell_polytope(2).facet_orbits.sizes
    (16, 8)
    >>> polytopes.Bell_polytope([2, 2, 2]).dim
    26
    """
    parties = _parties(settings, outcomes)
    width = prod(1 + m * (k - 1) for m, k in parties)
    reserve_rows(prod(k ** min(m, 1000) for m, k in parties), width)
    points = np.ones((1, 1), np.int64)
    for m, k in parties:
        answers = np.arange(k**m)[:, None] // k ** np.arange(m) % k
        events = (answers[:, :, None] == np.arange(k - 1)).reshape(k**m, -1).astype(np.int64)
        points = np.kron(points, np.insert(events, 0, 1, axis=1))
    return from_vertices(points, _event_names(parties), dim=width - 1)


def no_signalling_polytope(settings: int | Sequence[int], outcomes: int | Sequence[int] = 2) -> Polyhedron:
    """The correlations in which no party's setting affects what the others see.

    The arguments and the coordinates are those of `Bell_polytope`, which it contains.

    >>> polytopes.no_signalling_polytope(2).n_vertices
    24
    """
    parties = _parties(settings, outcomes)
    width = prod(1 + m * (k - 1) for m, k in parties)
    reserve_rows(prod(m * k for m, k in parties), width)
    rows = np.ones((1, 1), np.int64)
    for m, k in parties:
        events = np.eye(1 + m * (k - 1), dtype=np.int64)
        last_outcomes = events[0] - events[1:].reshape(m, k - 1, -1).sum(axis=1)
        rows = np.kron(rows, np.vstack([events[1:], last_outcomes]))
    return from_constraints(rows, zeros(0, width), _event_names(parties))


def _parties(settings: Any, outcomes: Any) -> list[tuple[int, int]]:
    """The numbers of settings and of outcomes of each party that has more than one outcome."""
    choices = _for_each_party(settings, "settings", 2)
    results = _for_each_party(outcomes, "outcomes", len(choices))
    if len(results) != len(choices):
        raise InputError(f"settings has {len(choices)} parties, but outcomes has {len(results)}")
    return [(m, k) for m, k in zip(choices, results, strict=True) if k > 1]


def _event_names(parties: list[tuple[int, int]]) -> tuple[str, ...] | None:
    events = [
        ["", *(f"{chr(ord('A') + party)}{x}" + f"_{a}" * (k > 2) for x in range(m) for a in range(k - 1))]
        for party, (m, k) in enumerate(parties)
    ]
    return tuple(map("".join, product(*events)))[1:] or None


def _for_each_party(value: Any, name: str, parties: int) -> list[int]:
    if isinstance(value, str) or not np.iterable(value):
        return [natural(value, name, 1)] * parties
    return [natural(entry, f"{name}[{index}]", 1) for index, entry in enumerate(value)]


def metric_polytope(n: int) -> Polyhedron:
    """The semimetrics on n points in which no triangle has a perimeter above 2.

    The coordinates are those of `cut_polytope`, which it contains.

    >>> polytopes.metric_polytope(5).n_vertices
    32
    """
    n = natural(n, "n", 3)
    reserve_rows(4 * comb(n, 3), comb(n, 2))
    column = {pair: index for index, pair in enumerate(combinations(range(n), 2), 1)}
    block = [[0, -1, 1, 1], [0, 1, -1, 1], [0, 1, 1, -1], [2, -1, -1, -1]]
    rows = zeros(4 * comb(n, 3), len(column) + 1)
    for index, triangle in enumerate(combinations(range(n), 3)):
        rows[4 * index : 4 * index + 4, [0, *(column[pair] for pair in combinations(triangle, 2))]] = block
    return from_facets(rows)


def _pairs(relations: Any) -> list[tuple[Any, ...]]:
    if isinstance(relations, str) or not np.iterable(relations):
        raise InputError(f"relations must be pairs or a directed graph, not {excerpt(relations)}")
    pairs = []
    for index, pair in enumerate(relations):
        pairs.append(tuple(pair) if np.iterable(pair) and not isinstance(pair, Set) else ())
        if len(pairs[-1]) != 2:
            raise InputError(f"relations[{index}] must be a pair (lower, upper), not {excerpt(pair)}")
    return pairs


def _columns(mentioned: list[Any], elements: Any) -> dict[Any, int]:
    try:
        order = list(dict.fromkeys(mentioned) if elements is None else elements)
        with suppress(TypeError):
            order = sorted(order) if elements is None else order
        column = {element: index for index, element in enumerate(order, 1)}
        missing = [element for element in mentioned if element not in column]
    except TypeError:
        raise InputError("the elements must be a sequence of hashable values") from None
    if len(column) < len(order):
        raise InputError("elements has an element twice")
    if missing:
        raise InputError(f"{excerpt(missing[0])} is not among the elements")
    return column


def order_polytope(relations: Any, elements: Any = None) -> Polyhedron:
    """The points of the unit cube with `x[a] <= x[b]` for each pair (a, b) of a partial order.

    `relations` are pairs that generate the order, or a `networkx.DiGraph` whose arcs point upward.
    The coordinates are `elements`, or else those mentioned, sorted if they can be.

    >>> polytopes.order_polytope([("a", "b"), ("a", "c")]).facets
    a     - c <= 0
    a - b     <= 0
    a         >= 0
        b     <= 1
            c <= 1
    """
    nodes = []
    if hasattr(relations, "is_directed"):
        if not relations.is_directed():
            raise InputError("a partial order needs a directed graph")
        nodes, relations = list(relations.nodes), relations.edges()
    pairs = _pairs(relations)
    column = _columns([*nodes, *(element for pair in pairs for element in pair)], elements)
    arcs = [(column[lower], column[upper]) for lower, upper in pairs if lower != upper]
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for lower, upper in arcs:
        sorter.add(upper, lower)
    try:
        sorter.prepare()
    except CycleError as error:
        element = list(column)[error.args[1][0] - 1]
        raise InputError(f"the relations have a cycle through {excerpt(element)}") from None
    n = len(column)
    reserve_rows(2 * n + len(arcs), n)
    units = np.eye(n + 1, dtype=np.int64)
    lowers, uppers = np.array(arcs, np.int64).reshape(-1, 2).T
    rows = stack(units[1:], units[0] - units[1:], units[uppers] - units[lowers])
    named = n and all(isinstance(element, str) and element.isidentifier() for element in column)
    return supplied(from_constraints(rows, rows[:0], tuple(map(str, column)) if named else None), dim=n)


def newton_polytope(polynomial: Any, variables: Any = None) -> Polyhedron:
    """The convex hull of the exponents of a SymPy polynomial. They may be negative.

    The coordinates are `variables`, or else the generators of a `Poly`, or else all the symbols in
    alphabetical order. Other symbols belong to the coefficients.

    >>> from sympy.abc import x, y
    >>> polytopes.newton_polytope((1 + x) ** 2 + x / y).vertices
    (0,  0)
    (1, -1)
    (2,  0)
    """
    sympy = sys.modules.get("sympy")
    if sympy is None or not isinstance(polynomial, sympy.Expr | sympy.Poly) or polynomial.is_Matrix:
        raise InputError(f"the polynomial must be a SymPy expression, not {excerpt(polynomial)}")
    if variables is None:
        variables = (
            polynomial.gens if polynomial.is_Poly else natural_order(map(str, polynomial.free_symbols))
        )
    names = variable_names(variables)
    expression = polynomial.as_expr()
    symbols = [symbol for symbol in expression.free_symbols if str(symbol) in names]
    coefficients: dict[tuple[int, ...], Any] = {}
    for term in sympy.Add.make_args(sympy.expand(expression)):
        coefficient, monomial = (
            term.as_independent(*symbols, as_Add=False) if symbols else (term, sympy.S.One)
        )
        exponents = dict.fromkeys(names, 0)
        for base, power in monomial.as_powers_dict().items() if term != 0 and monomial != 1 else ():
            if base not in symbols or not sympy.S(power).is_Integer:
                raise InputError(f"the term {excerpt(term)} is no monomial in {', '.join(names)}")
            exponents[str(base)] += int(power)
        row = (1, *exponents.values())
        coefficients[row] = coefficients.get(row, 0) + coefficient
    rows = from_entries(
        [row for row, total in coefficients.items() if sympy.cancel(total) != 0], len(names) + 1
    )
    return from_generators(rows, rows[:0], names)
