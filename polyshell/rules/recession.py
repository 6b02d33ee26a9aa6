"""The parts of a polyhedron's decomposition: its directions, and what is left without its lines."""

import numpy as np

from polyshell.exact.description import Description
from polyshell.exact.linear import pivot_columns, reduced_modulo
from polyshell.exact.matrix import Matrix, narrow, stack, unit_row
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators, rule
from polyshell.objects.rows import Rows
from polyshell.objects.unit_costs import ARRAY_CALL
from polyshell.rules.representations import Variables


def _through_origin(rows: Matrix) -> Matrix:
    return narrow(np.insert(rows[:, 1:], 0, 0, axis=1))


@rule("recession_cone")
def directions_of_generators(v_description: Description, variables: Variables) -> Polyhedron:
    rows, lines = v_description
    return from_generators(stack(unit_row(rows.shape[1]), rows[rows[:, 0] == 0]), lines, variables)


@rule("recession_cone", cost=30 * ARRAY_CALL)
def drop_constant_terms(h_description: Description, is_empty: bool, variables: Variables) -> Polyhedron:
    rows, equations = h_description
    if is_empty:
        return from_generators(unit_row(rows.shape[1]), rows[:0], variables)
    return from_constraints(_through_origin(rows), _through_origin(equations), variables)


@rule("pointed_part")
def project_along_lines(v_description: Description, lines: Rows, variables: Variables) -> Polyhedron:
    return from_generators(reduced_modulo(v_description.rows, lines._matrix), lines._matrix[:0], variables)


@rule("pointed_part", cost=30 * ARRAY_CALL)
def cut_across_lines(h_description: Description, lines: Rows, variables: Variables) -> Polyhedron:
    rows, equations = h_description
    axes = np.eye(rows.shape[1], dtype=np.int64)[pivot_columns(lines._matrix)]
    return from_constraints(rows, stack(equations, axes), variables)
