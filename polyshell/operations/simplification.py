"""Polytopes with few facets around and inside a given one.

The normals are a matter of choice. Each constant term is an exact support value, rounded to the safe side,
and that proves the containment. The choices see only canonical rows, so the result depends on the point set
alone.
"""

import heapq
import math
from fractions import Fraction
from typing import Any

import numpy as np

from polyshell.algorithms.noise.structure import spread_rows
from polyshell.errors import InputError, UndefinedError
from polyshell.exact.filters import Floats, approximate
from polyshell.exact.matrix import Matrix, from_fractions, narrow, primitive, stack, zeros
from polyshell.exact.numbers import exact, ratio
from polyshell.exact.short import power_of_ten_below, rational_below, shortened
from polyshell.objects.arguments import natural
from polyshell.objects.polyhedron import Polyhedron, from_constraints
from polyshell.runtime.progress import activity, report

_PRECISION = Fraction(1, 10**9)
"""The share of the polytope's width by which rounding may move a facet."""
_CANDIDATES = 3
"""So many times the wanted facets are collected, before the least useful go."""


def _maxima(P: Polyhedron, forms: Matrix) -> list[Any]:
    """The greatest value of each form on a polyhedron that is not empty; None where there is no bound."""
    return P._ask("maxima", len(forms), forms=forms)


def _checked(P: Polyhedron, n_facets: Any) -> int:
    count = natural(n_facets, "n_facets")
    if not P.is_bounded:
        raise UndefinedError("only a polytope can be simplified; intersect this polyhedron with a box first")
    if count < min(P.n_facets, P.dim + 1):
        raise InputError(f"a polytope of dimension {P.dim} has at least {P.dim + 1} facets, not {count}")
    return count


def _rounded_up(value: Any, step: Fraction) -> Fraction:
    near = shortened([value], step)[0]
    return near if near >= value else -math.floor(rational_below(-value, step) / step) * step


def _supporting(P: Polyhedron, normals: Matrix, precision: Fraction) -> tuple[Matrix, list[Any]]:
    """Short valid inequalities with nearly these inner normals, and the width of P across each."""
    short = [shortened([ratio(x, max(map(abs, row))) for x in row], precision) for row in normals.tolist()]
    forms = from_fractions([[0, *row] for row in short], normals.shape[1] + 1)
    lows, highs = (_maxima(P, sign * forms) for sign in (-1, 1))
    widths = [low + high for low, high in zip(lows, highs, strict=True)]
    constants = [
        _rounded_up(low, power_of_ten_below(width * _PRECISION)) if width else low
        for low, width in zip(lows, widths, strict=True)
    ]
    rows = [[constant, *form[1:]] for constant, form in zip(constants, forms.tolist(), strict=True)]
    rows_matrix = from_fractions(rows, forms.shape[1])
    scales = [
        ratio(max(map(abs, new[1:])), max(map(abs, old[1:])))
        for new, old in zip(rows_matrix.tolist(), rows, strict=True)
    ]
    return rows_matrix, [width * scale for width, scale in zip(widths, scales, strict=True)]


def _simplex_normals(facets: Matrix, dim: int) -> Matrix:
    """The normals of some well-spread facets, and the negative of their sum."""
    floats = approximate(facets[:, 1:])
    chosen = facets[spread_rows(floats / np.linalg.norm(floats, axis=1, keepdims=True), dim), 1:].tolist()
    units = [[ratio(x, max(map(abs, row))) for x in row] for row in chosen]
    return from_fractions([*units, [-sum(column) for column in zip(*units, strict=True)]], len(units[0]))


def _in_widths(facets: Matrix, vertices: Floats) -> Floats:
    """The facets as floats, scaled so that each runs from 0 to 1 on the polytope."""
    floats = approximate(facets)
    widths = np.concatenate(
        [(part @ vertices.T).max(axis=1) for part in np.array_split(floats, 1 + len(floats) // 256)]
    )
    return floats / np.maximum(widths, 1e-300)[:, None]


def _points(P: Polyhedron) -> Floats:
    floats = approximate(P.vertices._matrix)
    return floats / floats[:, :1]


def _candidates(P: Polyhedron, count: int, precision: Fraction) -> Matrix:
    """The normals of a simplex around P, and then of the facets that cut deepest into what is left."""
    facets, equations = P.facets._matrix, P.equations._matrix
    normals = _simplex_normals(facets, P.dim)
    if len(facets) <= count:
        return stack(normals, facets[:, 1:])
    floats, is_open = _in_widths(facets, _points(P)), np.ones(len(facets), bool)
    while len(normals) < count:
        report(len(normals), count)
        corners = _points(from_constraints(_supporting(P, normals, precision)[0], equations))
        values = floats @ corners.T
        for _ in range(1 + len(normals) // 4):
            # A corner that one new facet has cut off does not call for another.
            deepest = int(np.where(is_open, values.min(axis=1, initial=0), 1).argmin())
            normals, is_open[deepest] = stack(normals, facets[deepest : deepest + 1, 1:]), False
            values = values[:, values[deepest] >= 0]
    return normals


def _pruned(rows: Matrix, widths: list[Any], equations: Matrix, count: int, fixed: int) -> Matrix | None:
    """Drop, one by one, the row beyond which the others reach least. The first `fixed` rows stay.

    Dropping a row only lets the others reach further, so a reach is computed again only when it is the least.
    """
    is_kept = np.ones(len(rows), bool)
    queue: list[tuple[Any, int, int]] = [(-math.inf, index, -1) for index in range(fixed, len(rows))]
    while (left := int(is_kept.sum())) > count:
        if not queue:
            return None
        _, index, as_of = heapq.heappop(queue)
        is_kept[index] = False
        if as_of != left:
            report(len(rows) - left, len(rows) - count)
            reach = _maxima(from_constraints(rows[is_kept], equations), -rows[index : index + 1])[0]
            is_kept[index] = True
            if reach is not None:
                heapq.heappush(queue, (ratio(reach, widths[index] or 1), index, left))
    return rows[is_kept]


def _outer_rows(P: Polyhedron, count: int) -> Matrix:
    equations, precision = P.equations._matrix, _PRECISION
    # A thin polytope needs more digits in its normals.
    while not from_constraints(
        _supporting(P, _simplex_normals(P.facets._matrix, P.dim), precision)[0], equations
    ).is_bounded:
        precision **= 2
    rows, widths = _supporting(P, _candidates(P, _CANDIDATES * count + P.dim, precision), precision)
    # A box has no facet to spare, so it can lose facets only if the simplex stays.
    found = _pruned(rows, widths, equations, count, 0)
    found = _pruned(rows, widths, equations, count, P.dim + 1) if found is None else found
    assert found is not None
    return primitive(narrow(found))


def outer_approximation(P: Polyhedron, n_facets: Any) -> Polyhedron:
    count = _checked(P, n_facets)
    if P.n_facets <= count:
        return P
    with activity("simplifying"):
        return from_constraints(_outer_rows(P, count), P.equations._matrix, P.variables)


def inner_approximation(P: Polyhedron, n_facets: Any) -> Polyhedron:
    """The largest copy z + s Q of the outer approximation Q that fits, by one linear program in z and s."""
    outer = outer_approximation(P, n_facets)
    if outer is P:
        return P
    facets, equations = P.facets._matrix, P.equations._matrix
    reach = _maxima(outer, -np.hstack([zeros(len(facets), 1), facets[:, 1:]]))
    width = P.ambient_dim + 2
    fitting = from_fractions([[*row, -most] for row, most in zip(facets.tolist(), reach, strict=True)], width)
    within = narrow(np.hstack([equations, -equations[:, :1]]))
    *shift, scale = map(
        exact, from_constraints(fitting, within).maximize([0] * P.ambient_dim + [1]).point or ()
    )
    rows = outer.facets._matrix
    spans = _maxima(outer, rows)
    moved = []
    for (constant, *normal), span in zip(rows.tolist(), spans, strict=True):
        constant = scale * constant - sum(a * z for a, z in zip(normal, shift, strict=True))
        moved.append([-_rounded_up(-constant, power_of_ten_below(scale * span * _PRECISION)), *normal])
    return from_constraints(from_fractions(moved, width - 1), equations, P.variables)
