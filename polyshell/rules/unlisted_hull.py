"""An integer hull that has not been listed. Integer programs answer some questions about it far sooner."""

import math

import numpy as np

from polyshell.algorithms.integer_points.incumbent import value_at
from polyshell.algorithms.integer_points.programs import IntegerProgram
from polyshell.algorithms.maxima import Maxima
from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, is_rational, zeros
from polyshell.exact.numbers import exact
from polyshell.objects.polyhedron import Polyhedron, declare, rule
from polyshell.objects.sizes import Sizes
from polyshell.rules.integer_programs import program_seconds

declare("relaxation", "The constraints whose integer hull it is.", saved=False)
declare("must_list", "True if its integer hull is wanted for the sake of the vertices.", saved=False)


def _program(relaxation: Description) -> IntegerProgram:
    return IntegerProgram.of(relaxation, np.arange(1, relaxation.rows.shape[1]))


def _listing_seconds(size: Sizes) -> float:
    """One integer program for each vertex, of which there are about as many as a cube has."""
    return program_seconds(size) * math.ldexp(1, min(size.dim, 40))


@rule("v_description", cost=_listing_seconds)
def list_integer_hull(relaxation: Description, ambient_dim: int) -> Description:
    relaxed = Polyhedron._from(
        h_description=relaxation, ambient_dim=ambient_dim, variables=None, must_list=True
    )
    return relaxed.integer_hull._get("v_description")


@rule("is_empty", cost=program_seconds)
def look_for_integer_point(relaxation: Description, ambient_dim: int) -> bool:
    return _program(relaxation).maximize(zeros(1, ambient_dim + 1)).point is None


@rule("maxima", cost=program_seconds)
def maxima_by_integer_programs(relaxation: Description, forms: Matrix) -> Maxima:
    if not is_rational(forms) or not len(forms):
        raise Decline("integer programs need rational objectives")
    program, values = _program(relaxation), []
    for form in forms:
        found = program.maximize(np.append(0, form[1:])[None])
        if found.point is None:
            return None
        values.append(exact(value_at(form[None], found.point)) if found.status == "optimal" else None)
    return values
