"""A polyhedron as the arrays of floats that SciPy and its neighbours take."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.engine.storable import storable
from polyshell.exact.rounding import with_unit_normals
from polyshell.exact.word_points import rounded_if_long
from polyshell.objects.rows import Rows


@storable("arrays")
class Arrays(NamedTuple):
    """The system `A x <= b` and `A_eq x = b_eq`, in floats. Each row of `A` and `A_eq` has length 1.

    >>> Polyhedron("3x + 4y <= 10").as_arrays().A
    array([[0.6, 0.8]])
    """

    A: NDArray[np.float64]
    b: NDArray[np.float64]
    A_eq: NDArray[np.float64]
    b_eq: NDArray[np.float64]


def as_arrays(facets: Rows, equations: Rows) -> Arrays:
    """The minimal system, rounded. That of the empty set is x1 <= -1 and -x1 <= -1, where there is an x1."""
    rows, linear = with_unit_normals(rounded_if_long(facets._exact)), with_unit_normals(equations._matrix)
    if len(linear) == 1 and linear.shape[1] > 1 and not linear[0, 1:].any():
        rows, linear = np.zeros((2, linear.shape[1])), linear[:0]
        rows[:, :2] = [[-1, -1], [-1, 1]]
    # Subtracting from 0.0 leaves no -0.0.
    return Arrays(0.0 - rows[:, 1:], rows[:, 0].copy(), linear[:, 1:].copy(), 0.0 - linear[:, 0])
