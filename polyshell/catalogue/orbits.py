"""Hulls of orbits under permutations of the coordinates, and under reflections (Wythoff's construction)."""

import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from polyshell.catalogue.regular import PHI
from polyshell.catalogue.supply import from_vertices
from polyshell.errors import InputError, as_integer, excerpt
from polyshell.exact.fields.element import quadratic
from polyshell.exact.linear import null_space
from polyshell.exact.matrix import from_fractions
from polyshell.objects.arguments import exact_vector
from polyshell.objects.number_table import items
from polyshell.objects.polyhedron import Polyhedron
from polyshell.operations.formulas import reserve_rows
from polyshell.runtime.progress import check

_Vector = tuple[Any, ...]
_HALF = Fraction(1, 2)


def _orbit_hull(start: _Vector, images: Callable[[_Vector], Iterable[_Vector]]) -> Polyhedron:
    """The maps are orthogonal, so every point of the orbit is a vertex."""
    orbit, seen = [start], {start}
    for done, point in enumerate(orbit):
        check()
        if done % 10_000 == 9_999:
            reserve_rows(10 * len(orbit), len(start))  # Tuples take far more room than rows.
        for image in images(point):
            if image not in seen:
                seen.add(image)
                orbit.append(image)
    return from_vertices(from_fractions([[1, *point] for point in orbit], len(start) + 1))


def orbit_polytope(point: Any, generators: Any) -> Polyhedron:
    """The hull of the images of a point under a group of permutations of its coordinates.

    The `generators` are lists of the indices from 0, or a SymPy `PermutationGroup`.

    >>> polytopes.orbit_polytope([1, 2, 3, 4], [[1, 2, 3, 0], [3, 2, 1, 0]]).n_vertices
    8
    """
    start, orders = tuple(exact_vector(point, "point")), []
    for place, each in enumerate(
        items(getattr(generators, "generators", generators), "generators", "permutations")
    ):
        entries = items(getattr(each, "array_form", each), f"generators[{place}]", "indices")
        order = [index for index in map(as_integer, entries) if index is not None]
        if len(entries) != len(start) or sorted(order) != list(range(len(start))):
            raise InputError(f"generators[{place}] is no permutation of the {len(start)} indices from 0")
        orders.append(order)
    return _orbit_hull(start, lambda x: (tuple(x[i] for i in order) for order in orders))


def _simple_roots(family: str, n: int) -> list[list[Any]]:
    def root(width: int, *entries: tuple[int, int]) -> list[Any]:
        return [dict(entries).get(i, 0) for i in range(width)]

    if family == "H":
        doubled = [[2, 0, 0, 0], [-PHI, 1, PHI - 1, 0], [0, -2, 0, 0], [0, 1, -PHI, PHI - 1]]
        return [[_HALF * x for x in row[:n]] for row in doubled[:n]]  # type: ignore[index]
    if family == "F":
        return [[0, 1, -1, 0], [0, 0, 1, -1], [0, 0, 0, 1], [_HALF, -_HALF, -_HALF, -_HALF]]
    if family == "E":
        path = [root(8, (i, -1), (i + 1, 1)) for i in range(n - 2)]
        return [[_HALF, *[-_HALF] * 6, _HALF], root(8, (0, 1), (1, 1)), *path]
    width = n + (family == "A")
    reserve_rows(n, width)
    path = [root(width, (i, 1), (i + 1, -1)) for i in range(width - 1)]
    return path + {"A": [], "B": [root(n, (n - 1, 1))], "D": [root(n, (n - 2, 1), (n - 1, 1))]}[family]


def _dot(left: Iterable[Any], right: Iterable[Any]) -> Any:
    return sum(a * b for a, b in zip(left, right, strict=True) if a != 0)


def wythoff(diagram: str, ringed: Any) -> Polyhedron:
    """The uniform polytope of a Coxeter diagram with these ringed nodes. All its edges are equally long.

    The diagram is An, Bn, Dn, E6, E7, E8, F4, H3 or H4. Its nodes count from 0 in Bourbaki's order, and the
    edge marked 5 in Hn joins nodes 0 and 1. An lies in R^(n+1), En in R^8, and the others in R^n.

    >>> polytopes.wythoff("B3", [0, 1]).f_vector
    (24, 36, 14)
    >>> polytopes.wythoff("E6", [0]).n_vertices
    27
    """
    if not isinstance(diagram, str) or not re.fullmatch(
        r"[AB][1-9][0-9]{0,3}|D(?!1$)[1-9][0-9]{0,3}|E[678]|F4|H[34]", diagram
    ):
        raise InputError(f"diagram must be one such as A3, B4, D5, E6, F4 or H3, not {excerpt(diagram)}")
    roots = _simple_roots(diagram[0], int(diagram[1:]))
    nodes = list(ringed) if isinstance(ringed, set | frozenset) else items(ringed, "ringed", "nodes")
    if any(as_integer(node) not in range(len(roots)) for node in nodes):
        raise InputError(f"ringed must list nodes from 0 to {len(roots) - 1}, not {excerpt(ringed)}")
    nodes, squares = list(map(int, nodes)), [_dot(root, root) for root in roots]
    # The point is equally far from the ringed mirrors, lies on the others, and is in the span of the roots.
    is_mixed = len({squares[node] for node in nodes}) > 1
    levels = [
        0 if i not in nodes else quadratic(0, 1, 2) if is_mixed and square == 2 else 1
        for i, square in enumerate(squares)
    ]
    width = len(roots[0])
    rows = [[-level, *root] for level, root in zip(levels, roots, strict=True)]
    if len(roots) < width:
        rows += [[0, *row] for row in null_space(from_fractions(roots, width)).tolist()]
    ((lead, *rest),) = null_space(from_fractions(rows, width + 1)).tolist()
    coroots = [
        [(2 if square == 1 else 1) * x for x in root] for root, square in zip(roots, squares, strict=True)
    ]

    def reflections(x: _Vector) -> Iterable[_Vector]:
        for root, coroot in zip(roots, coroots, strict=True):
            if (step := _dot(coroot, x)) > 0:  # The start is dominant, so the other steps lead back.
                yield tuple(a if b == 0 else a - step * b for a, b in zip(x, root, strict=True))

    return _orbit_hull(tuple(Fraction(1) * x / lead for x in rest), reflections)
