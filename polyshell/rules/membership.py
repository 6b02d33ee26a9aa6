"""Whether points lie in a polyhedron."""

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.membership import Halfspaces
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix
from polyshell.objects.polyhedron import declare, rule
from polyshell.objects.unit_costs import ARRAY_CALL, ARRAY_ENTRY, MACHINE_STEP, PYTHON_OBJECT
from polyshell.rules.linear_programs import Programs, implications_seconds

Flags = NDArray[np.bool_]

declare("halfspaces", "The constraints, prepared for testing points.", saved=False)


@rule("halfspaces", cost=lambda size: 6 * ARRAY_CALL + 2 * size.facets * size.dim * ARRAY_ENTRY)
def prepare_constraints(h_description: Description) -> Halfspaces:
    return Halfspaces(h_description)


@rule("membership", cost=lambda size: PYTHON_OBJECT + 2 * size.facets * size.dim * MACHINE_STEP)
def evaluate_at_points(halfspaces: Halfspaces, generators: Matrix) -> Flags:
    """Evaluate each constraint."""
    return halfspaces.hold(generators)


@rule("membership", cost=lambda size: implications_seconds(size, "v_description", 1))
def separate_by_lp(v_description: Description, programs: Programs, generators: Matrix) -> Flags:
    """Look for a hyperplane that has the point on one side and all generators on the other."""
    return programs.generated_by(v_description).holds(generators)
