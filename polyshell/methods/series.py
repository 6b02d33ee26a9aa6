"""`hilbert_series`, which is the Ehrhart series of a section of the cone."""

from typing import Any

import numpy as np

from polyshell.errors import InputError, UndefinedError
from polyshell.exact.matrix import Matrix, from_fractions, narrow, product
from polyshell.objects.arguments import objective_vector
from polyshell.objects.polyhedron import Polyhedron, from_generators


def grading_row(P: Any, grading: Any) -> Matrix:
    """A user's grading as a row (0, g...)."""
    constant, *weights = objective_vector(grading, P.ambient_dim, P.variables)
    if constant != 0 or not all(isinstance(x, int) or getattr(x, "denominator", 0) == 1 for x in weights):
        raise InputError("a grading has an integer for each coordinate, and no constant term")
    return from_fractions([[0, *weights]], P.ambient_dim + 1)


def section_at_degree_one(P: Polyhedron, grading: Matrix) -> Polyhedron:
    """The polytope whose t-th multiple has the points of degree t of a cone."""
    if P.n_lines or P.vertices != [(0,) * P.ambient_dim]:
        raise UndefinedError("hilbert_series is defined for pointed cones; for a polytope see ehrhart_series")
    rays = P.rays._matrix
    degrees = product(rays, grading.T)
    if (degrees <= 0).any():
        raise InputError(
            f"the grading is not positive on the ray {P.rays[int(np.argmax(degrees[:, 0] <= 0))]}"
        )
    return from_generators(narrow(np.hstack([degrees, rays[:, 1:]])), rays[:0])


def hilbert_series(P: Polyhedron, grading: Any) -> Any:
    section = section_at_degree_one(P, grading_row(P, grading))
    return section.ehrhart_series + int(section.is_empty)
