"""The dwarfed cube of Avis, Bremner and Seidel: a cube of which one more inequality leaves few vertices."""

import numpy as np

from polyshell.exact.matrix import stack, zeros
from polyshell.objects.arguments import common_dimension, natural, truth_value
from polyshell.objects.polyhedron import Polyhedron, from_constraints


def dwarfed_cube(d: int, *, unbounded: bool = False) -> Polyhedron:
    """The unit cube cut by `x1 + ... + xd <= 3/2`: a simple polytope with `d**2 + 1` vertices.

    With `unbounded`, the cutting facet is sent to infinity. That leaves the polyhedron in Table 1
    of Herrmann, Joswig and Pfetsch, whose bounded subcomplex is a star with `d` edges.

    >>> dwarfed_cube(5).n_vertices
    26
    >>> dwarfed_cube(5, unbounded=True).n_vertices
    6
    """
    d = common_dimension({"d": natural(d, "d", 2)})
    lower = np.eye(d, d + 1, 1, np.int64)
    if truth_value(bool(unbounded) if isinstance(unbounded, int | None) else unbounded, "unbounded"):
        # The image of x_i <= 1 under x -> x / (3/2 - x1 - ... - xd).
        upper = 2 - 3 * lower
    else:
        upper = stack(np.eye(1, d + 1, 0, np.int64) - lower, np.array([[3] + [-2] * d], np.int64))
    return from_constraints(stack(lower, upper), zeros(0, d + 1))
