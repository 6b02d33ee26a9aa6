"""Zonotopes with few generators around and inside a given one.

A zonotope is a centre plus the segments from -g to g. The containments follow from the triangle inequality,
so floats may choose which generators stay.
"""

from typing import Any

import numpy as np

from polyshell.algorithms.minkowski.vectors import added_up, forward, without_parallels
from polyshell.errors import InputError, UndefinedError
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import (
    Matrix,
    from_fractions,
    lexicographic_order,
    narrow,
    nonzero_rows,
    primitive,
    stack,
)
from polyshell.exact.numbers import exact, ratio
from polyshell.exact.rounding import rounded_points
from polyshell.exact.short import power_of_ten_below, rational_below
from polyshell.objects.arguments import natural
from polyshell.objects.polyhedron import Polyhedron
from polyshell.operations.formulas import as_description
from polyshell.operations.minkowski import as_sum
from polyshell.operations.summands import Sum
from polyshell.operations.zonotopes import zonotope

_DIGITS = 12
"""The outer zonotope is rounded to so many digits of the widths, so that numbers stay short in a loop."""


def _from_edges(P: Polyhedron) -> tuple[Matrix, Matrix]:
    """Each edge of a zonotope is a translate of one of its segments."""
    if P.is_bounded and not P.is_empty:
        points, width = [list(map(exact, vertex)) for vertex in P.vertices], P.ambient_dim + 1
        halves = [
            [2, *(a - b for a, b in zip(points[i], points[j], strict=True))]
            for i, j in P._get("edges").tolist()
        ]
        segments = primitive(forward(from_fractions(halves, width)))
        segments = from_fractions(list(dict.fromkeys(map(tuple, segments.tolist()))), width)
        center = from_fractions([[2, *(a + b for a, b in zip(points[0], points[-1], strict=True))]], width)
        if len(segments) <= len(points) // 2 and zonotope(Sum.of(center, segments), P.variables) == P:
            return center, segments
    raise UndefinedError("this polyhedron is no zonotope; outer_approximation simplifies any polytope")


def _generators(P: Polyhedron) -> tuple[Matrix, Matrix, Floats]:
    """The centre, and the generators exactly and as floats. They depend on the point set alone."""
    whole = as_sum(P)
    is_plain = whole is not None and not whole.counts.terms
    center, segments = as_description(*whole.normal_form[:2]) if whole and is_plain else _from_edges(P)
    segments = primitive(without_parallels(narrow(segments[nonzero_rows(segments[:, 1:])])))
    segments = segments[lexicographic_order(segments)]
    return center, segments, rounded_points(segments)


def outer_zonotope(P: Polyhedron, n_generators: Any) -> Polyhedron:
    """Girard's method: a box replaces the generators nearest to the axes, and the rounding errors."""
    count, dim = natural(n_generators, "n_generators"), P.ambient_dim
    center, segments, floats = _generators(P)
    if len(segments) <= count:
        return P
    if count < dim:
        raise InputError(f"an outer zonotope in R^{dim} needs at least {dim} generators, not {count}")
    order = np.argsort(np.abs(floats).max(axis=1) - np.abs(floats).sum(axis=1), kind="stable")
    rows = [[ratio(x, first) for x in rest] for first, *rest in stack(center, segments[order]).tolist()]
    kept, box = [[1] for _ in rows[: 1 + count - dim]], []
    for axis, column in enumerate(zip(*rows, strict=True)):
        width = sum(map(abs, column[1:]))
        unit, lack = power_of_ten_below(width or 1) / 10**_DIGITS, sum(map(abs, column[len(kept) :]))
        for row, x in zip(kept, column, strict=False):
            row.append(round(rational_below(x, unit) / unit) * unit if width else x)
            lack += abs(x - row[-1])
        box.append([1, *[0] * axis, -(rational_below(-lack, unit) // unit) * unit, *[0] * (dim - 1 - axis)])
    found = from_fractions(kept + box, dim + 1)
    return zonotope(Sum.of(found[:1], narrow(found[1:][nonzero_rows(found[1:, 1:])])), P.variables)


def inner_zonotope(P: Polyhedron, n_generators: Any) -> Polyhedron:
    """Long generators that are far from parallel stay. Each other is added to the one most like it."""
    count = natural(n_generators, "n_generators")
    center, segments, floats = _generators(P)
    if len(segments) <= count:
        return P
    lengths = np.maximum(np.linalg.norm(floats, axis=1), 1e-300)
    units, loss, chosen = floats / lengths[:, None], lengths.copy(), []
    for _ in range(count):
        chosen.append(best := int(loss.argmax()))
        loss = np.minimum(loss, np.linalg.norm(floats - np.outer(floats @ units[best], units[best]), axis=1))
        loss[best] = -1
    merged = [segments[:0]]
    if count:
        cosines = units @ units[chosen].T
        nearest = np.abs(cosines).argmax(axis=1)
        turned = segments.copy()
        turned[cosines[np.arange(len(nearest)), nearest] < 0, 1:] *= -1
        merged += [added_up(narrow(turned[nearest == k])) for k in np.unique(nearest).tolist()]
    return zonotope(Sum.of(center, narrow(stack(*merged))), P.variables)
