"""The largest ball inside a polyhedron, by a linear program with the lengths of normals rounded up."""

import math
from fractions import Fraction
from operator import mul
from typing import Any

import numpy as np

from polyshell.algorithms.distances.orthogonal import squared_lengths
from polyshell.algorithms.linear_programs.interior import inside_constraints
from polyshell.algorithms.linear_programs.program import Program
from polyshell.algorithms.linear_programs.ratios import least_ratios
from polyshell.exact.description import Description
from polyshell.exact.linear import inverse, pivot_columns
from polyshell.exact.matrix import (
    Matrix,
    from_entries,
    from_fractions,
    narrow,
    primitive,
    product,
    scaled,
    unit_row,
)
from polyshell.exact.numbers import ratio
from polyshell.exact.short import power_of_ten_below, rational_below, shortened, simplest_between

# Each of the three roundings costs at most about this share of the radius.
_SHARE = Fraction(1, 10**13)


def _with_lengths(facets: Matrix, squares: list[Any]) -> Matrix:
    """The rows b + a.x - |a| r, with |a| rounded up where it is not whole."""
    rows = []
    for row, square in zip(facets.tolist(), squares, strict=True):
        scale = 1
        while square * scale * scale * _SHARE * _SHARE < 1:
            scale <<= 8
        length = math.isqrt(math.ceil(square * scale * scale) - 1) + 1
        rows.append([*(x * scale for x in row), -length])
    return primitive(from_entries(rows, facets.shape[1] + 1))


def largest_ball(facets: Matrix) -> tuple[list[Fraction], Fraction] | None:
    """A rational centre and radius, from the facets of a solid polyhedron. None if there is no limit."""
    return _largest(facets, squared_lengths(facets)[:, 0].tolist(), 1)


def largest_ball_in_hull(facets: Matrix, equations: Matrix) -> tuple[list[Any], Fraction] | None:
    """`largest_ball` within the affine hull, from the canonical rows of a polyhedron with a direction.

    It is found in the coordinates that the equations leave free, with the lengths that the hull gives them.
    """
    pivots = pivot_columns(equations)
    free = np.delete(np.arange(facets.shape[1]), pivots)
    normals = equations[:, 1:]
    gram, shares = product(normals, normals.T), product(facets[:, 1:], normals.T)
    solver = inverse(gram)
    unit = product(gram[:1], solver[:, :1]).item()
    across = scaled(product(shares, solver), shares).tolist()
    lengths = squared_lengths(facets)[:, 0].tolist()
    squares = [whole - ratio(sum(terms), unit) for whole, terms in zip(lengths, across, strict=True)]
    solved = list(
        zip(equations[:, free].tolist(), equations[np.arange(len(pivots)), pivots].tolist(), strict=True)
    )
    stretch = 1 + sum(math.ceil(ratio(sum(map(abs, row[1:])), pivot)) for row, pivot in solved)
    if (found := _largest(narrow(facets[:, free]), squares, stretch)) is None:
        return None
    center = np.zeros(facets.shape[1], object)
    center[free] = point = [1, *found[0]]
    center[pivots] = [ratio(-sum(map(mul, row, point)), pivot) for row, pivot in solved]
    return center[1:].tolist(), found[1]


def _largest(facets: Matrix, squares: list[Any], stretch: int) -> tuple[list[Fraction], Fraction] | None:
    """`squares` has the squared lengths of the normals. The hull lengthens a step by at most `stretch`."""
    rows, width = _with_lengths(facets, squares), facets.shape[1]
    program = Program(Description(rows, rows[:0]))
    best = program.maximize(unit_row(width + 1, width))
    if best.support is None or best.point is None:
        return None
    center: list[Any]
    if len(best.support) == width:
        first, *rest = best.point[0].tolist()
        center = [ratio(x, first) for x in rest]
    else:
        center = inside_constraints(program.face(best.support), width)
    room = power_of_ten_below(best.value) * _SHARE
    center = shortened(center[:-1], room / (width * stretch))
    point = from_fractions([[1, *center]], width)
    values = product(rows[:, :-1], point.T)
    nearest = least_ratios(values, -rows[:, -1])[0]
    radius = ratio(values[nearest].tolist()[0], -rows[nearest].tolist()[-1] * point[0].tolist()[0])
    radius = rational_below(radius, room / 16)
    return center, simplest_between(radius - room, radius)
