"""Whether points lie in a polyhedron."""

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.membership import Halfspaces
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix
from polyshell.objects.polyhedron import declare, rule
from polyshell.rules.linear_programs import Programs, implications_seconds

Flags = NDArray[np.bool_]

declare("halfspaces", "The constraints, prepared for testing points.", saved=False)


@rule("halfspaces", cost=lambda size: 2e-5 + 1e-8 * size.facets * size.dim)
def prepare_constraints(h_description: Description) -> Halfspaces:
    return Halfspaces(h_description)


@rule("membership", cost=lambda size: 1e-6 + 2e-9 * size.facets * size.dim)
def evaluate_at_points(halfspaces: Halfspaces, generators: Matrix) -> Flags:
    """Evaluate each constraint."""
    return halfspaces.hold(generators)


@rule("membership", cost=lambda size: implications_seconds(size, "v_description", 1))
def separate_by_lp(v_description: Description, programs: Programs, generators: Matrix) -> Flags:
    """Look for a hyperplane that has the point on one side and all generators on the other."""
    return programs.generated_by(v_description).holds(generators)
