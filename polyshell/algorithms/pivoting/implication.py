"""Which rows of a cone follow from others, by linear programs instead of enumeration.

The cone is {y : rows @ y >= 0, linear @ y = 0}. By Farkas's lemma a row holds on it exactly when it
is a non-negative combination of the given ones, so all this serves constraints and generators alike.
"""

import numpy as np

from polyshell.algorithms.hull.cone import Description
from polyshell.algorithms.pivoting.lp import outcome, start
from polyshell.algorithms.pivoting.ratios import least_ratios
from polyshell.exact.family import Indices
from polyshell.exact.linear import echelon, pivot_columns, reduced_modulo
from polyshell.exact.matrix import Matrix, distinct, primitive, product, stack, total, zeros
from polyshell.progress import report

_LOOK_AHEAD = 256


def _with_constants(rows: Matrix, constants: Indices | int) -> Matrix:
    return np.insert(rows, 0, constants, axis=1)


class ConeProgram:
    """A polyhedron whose recession cone is the cone. Each question starts where the last one ended."""

    def __init__(self, cone: Description) -> None:
        rows = self._relaxed(cone.rows, 0)
        dictionary = start(Description(rows, _with_constants(cone.linear, 0)))
        assert dictionary is not None
        self._dictionary = dictionary

    @staticmethod
    def _relaxed(rows: Matrix, first: int) -> Matrix:
        # Any positive constants do. Irregular ones spare the simplex method most ties.
        return _with_constants(rows, 1 + (first + np.arange(len(rows))) * 37 % 61)

    def add(self, row: Matrix) -> None:
        """Cut the cone by one more row."""
        dictionary = self._dictionary
        dictionary.enter(np.array([dictionary.add(self._relaxed(row[None], dictionary.count))]))

    def violation(self, row: Matrix) -> Matrix | None:
        """A ray of the cone on which the row is negative, or None if the row is implied."""
        ray = outcome(self._dictionary, _with_constants(-row[None], 0)).ray
        return None if ray is None else ray[:, 1:]

    def evidently_implied(self, rows: Matrix) -> np.ndarray:
        """Which rows are non-negative combinations of those that are cobasic now."""
        dictionary = self._dictionary
        weights = product(dictionary.coordinates[:, 1:], rows.T)
        return np.asarray((weights[1:] >= 0).all(axis=0) & (weights[dictionary.free] == 0).all(axis=0))


def implies(cone: Description, other: Description) -> bool:
    """Whether the rows and linear rows of `other` hold on the whole cone."""
    program = ConeProgram(cone)
    rows = stack(other.rows, other.linear, -other.linear)
    open_rows = np.ones(len(rows), bool)
    for index in range(len(rows)):
        if open_rows[index]:
            if program.violation(rows[index]) is not None:
                return False
            ahead = slice(index, index + _LOOK_AHEAD)
            open_rows[ahead] &= ~program.evidently_implied(rows[ahead])
    return True


def implicit_equations(cone: Description) -> tuple[Indices, Matrix]:
    """The rows that vanish on the whole cone, and a ray (a matrix of one row) on which no other does."""
    program = ConeProgram(cone)
    flat, rays = np.arange(len(cone.rows)), zeros(0, cone.rows.shape[1])
    while len(flat) and (ray := program.violation(-total(cone.rows[flat])[0])) is not None:
        flat = flat[product(cone.rows[flat], ray.T)[:, 0] == 0]
        rays = stack(rays, ray)
    return flat, primitive(total(rays))


def minimal_description(cone: Description) -> Description:
    """The facets of the cone, reduced modulo its equations, and the echelon basis of those."""
    flat, inner = implicit_equations(cone)
    linear = echelon(stack(cone.linear, cone.rows[flat]))
    rows = reduced_modulo(cone.rows, linear)
    rows = rows[distinct(rows)]
    columns = np.delete(np.arange(rows.shape[1]), pivot_columns(linear))
    return Description(rows[_clarkson(rows[:, columns], inner[:, columns])], linear)


def _clarkson(rows: Matrix, inner: Matrix) -> Indices:
    """The facets among distinct rows that are all positive on `inner`, by Clarkson's method.

    A row is tested against the facets found so far alone. If they do not imply it, the way from
    `inner` along the violating ray leaves the cone through a new facet.
    """
    program = ConeProgram(Description(rows[:0], rows[:0]))
    # Ties go as if `inner` were moved by eps ** k along coordinate k, so that only one row is met.
    distances = np.hstack([product(rows, inner.T), rows])
    open_rows = np.ones(len(rows), bool)
    facets: list[int] = []
    for index in range(len(rows)):
        while open_rows[index]:
            report(index, len(rows), len(facets))
            ray = program.violation(rows[index])
            if ray is None:
                ahead = slice(index, index + _LOOK_AHEAD)
                open_rows[ahead] &= ~program.evidently_implied(rows[ahead])
                continue
            candidates = np.flatnonzero(open_rows)
            speeds = -product(rows[candidates], ray.T)[:, 0]
            candidates, speeds = candidates[speeds > 0], speeds[speeds > 0]
            met = candidates[least_ratios(distances[candidates], speeds)[0]]
            open_rows[met] = False
            facets.append(met)
            program.add(rows[met])
    return np.array(facets, np.int64)
