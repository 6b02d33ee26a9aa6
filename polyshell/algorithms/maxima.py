"""The greatest values of linear forms, as the query `maxima` gives them."""

from typing import TYPE_CHECKING, Any

import numpy as np

from polyshell.algorithms.linear_programs.ratios import least_ratios
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, product, stack
from polyshell.exact.numbers import ratio
from polyshell.runtime.progress import report

if TYPE_CHECKING:
    from polyshell.algorithms.linear_programs.program import Program

Maxima = list[Any] | None
"""A value for each form (c0, c...), None for one that is unbounded. None altogether for the empty set."""


def over_generators(generators: Description, forms: Matrix) -> Maxima:
    rows, lines = generators
    if not len(rows):
        return None
    finite = rows[:, 0] != 0
    points, directions = rows[finite], stack(rows[~finite], lines, -lines)
    is_unbounded = np.asarray((product(forms, directions.T) > 0).any(axis=1))
    maxima: list[Any] = [None] * len(forms)
    for index, form in enumerate(forms):
        report(index, len(forms))
        if not is_unbounded[index]:
            values = product(points, form[:, None])
            best = least_ratios(-values, points[:, 0])[0]
            maxima[index] = ratio(values[best].tolist()[0], points[best, :1].tolist()[0])
    return maxima


def over_constraints(program: "Program", forms: Matrix) -> Maxima:
    """Each linear program goes on from where the last one ended."""
    maxima = []
    for index in range(len(forms)):
        report(index, len(forms))
        best = program.maximize(forms[index : index + 1])
        if best.status == "infeasible":
            return None
        maxima.append(best.value)
    return maxima if maxima or program.is_feasible else None
