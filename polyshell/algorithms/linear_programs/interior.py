"""A point of the relative interior that depends on the point set alone.

Coordinates are fixed in turn, each near the middle of the range that the earlier ones leave it.
Such a slice meets the relative interior, and either description gives its range by two LPs.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from polyshell.algorithms.linear_programs.program import Program
from polyshell.exact.description import Description
from polyshell.exact.matrix import from_fractions, unit_row
from polyshell.runtime.progress import report


def _above(bound: Any) -> Any:
    return (math.floor(bound) if isinstance(bound, int | Fraction) else bound) + 1


def _inside(low: Any, high: Any) -> Any:
    if low is None or high is None:
        return _above(low) if low is not None else 0 if high is None else -_above(-high)
    middle = (low + high) * Fraction(1, 2)
    if low == high or not isinstance(middle, Fraction):
        return middle
    # A short number keeps the later programs, and the answer, short.
    limit = 1
    while not low + middle < 2 * middle.limit_denominator(limit) < high + middle:
        limit += limit + (limit >> 8) ** 2
    return middle.limit_denominator(limit)


def inside_constraints(program: Program, dim: int) -> list[Any]:
    """The first `dim` coordinates of the point, from a feasible program."""
    point, width = [], program.width
    for index in range(1, dim + 1):
        report(index - 1, dim)
        axis = unit_row(width, index)
        point.append(_inside(*program.range_of(axis)))
        program = program.restricted(linear=from_fractions([[-point[-1], *axis[0, 1:].tolist()]], width))
    return point


def _reach(generators: Description, fixed: list[Any], sign: int) -> Any:
    """The greatest `sign` times the next coordinate: the least affine function that bounds it."""
    index = len(fixed) + 1
    bounds = Description(*(np.hstack([-sign * m[:, index : index + 1], m[:, :index]]) for m in generators))
    objective = from_fractions([[0, 1, *fixed]], index + 1)
    value = Program(bounds).maximize(-objective).value
    return None if value is None else -sign * value * Fraction(1, objective[0].tolist()[1])


def inside_generators(generators: Description) -> list[Any]:
    """The point, from generators that include a point."""
    point: list[Any] = []
    for _ in range(1, generators.rows.shape[1]):
        point.append(_inside(_reach(generators, point, -1), _reach(generators, point, 1)))
    return point
