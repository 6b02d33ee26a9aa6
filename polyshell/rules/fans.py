"""The normal fans and the face fan, from the incidences of vertices and facets."""

import numpy as np

from polyshell.algorithms.faces.descent import names_of, renamed
from polyshell.errors import UndefinedError
from polyshell.exact.family import Family
from polyshell.exact.linear import echelon, reduced_modulo
from polyshell.exact.matrix import Matrix, lexicographic_order, unit_row
from polyshell.objects.face import outer_normals
from polyshell.objects.generator_frame import CellFrame
from polyshell.objects.polyhedron import rule
from polyshell.objects.rows import Rows, Sets
from polyshell.objects.sizes import Sizes
from polyshell.objects.tiling import Fan, with_apex
from polyshell.objects.unit_costs import ARRAY_CALL, LOOKUP
from polyshell.rules.representations import Variables


def _fan_seconds(size: Sizes) -> float:
    return 30 * ARRAY_CALL + (size.generators + size.facets) * size.dim * LOOKUP


def _fan(rays: Matrix, lines: Matrix, sets: Family, n_cones: int, variables: Variables) -> Fan:
    """The first `n_cones` sets of rays are the cones, and the others are the walls."""
    lines = echelon(lines)
    rays = reduced_modulo(rays, lines)
    order = lexicographic_order(rays)
    sets = with_apex(renamed(sets, names_of(order, len(rays)), len(rays)))
    apex = Rows(unit_row(rays.shape[1]), "points", variables)
    directions = Rows(rays[order], "vectors", variables), Rows(lines, "vectors", variables)
    frame = CellFrame(apex, *directions, sets.take(np.arange(n_cones)))
    return Fan._from_parts(frame, sets.take(np.arange(n_cones, len(sets))))


def _normal_fan(
    normals: Matrix, incidences: Sets, equations: Rows, n_vertices: int, variables: Variables
) -> Fan:
    if not n_vertices:
        raise UndefinedError("the empty polyhedron has no normal fan")
    return _fan(
        normals, outer_normals(equations._matrix), incidences._family.transposed, n_vertices, variables
    )


@rule("normal_fan", cost=_fan_seconds)
def cones_of_outer_normals(
    incidences: Sets, facets: Rows, equations: Rows, n_vertices: int, variables: Variables
) -> Fan:
    return _normal_fan(outer_normals(facets._matrix), incidences, equations, n_vertices, variables)


@rule("inner_normal_fan", cost=_fan_seconds)
def cones_of_inner_normals(
    incidences: Sets, facets: Rows, equations: Rows, n_vertices: int, variables: Variables
) -> Fan:
    return _normal_fan(-outer_normals(facets._matrix), incidences, equations, n_vertices, variables)


@rule("face_fan", cost=_fan_seconds)
def cones_over_facets(
    is_bounded: bool, incidences: Sets, vertices: Rows, facets: Rows, equations: Rows, variables: Variables
) -> Fan:
    if not is_bounded:
        raise UndefinedError("only a polytope has a face fan, but this polyhedron is unbounded")
    if (facets._matrix[:, 0] <= 0).any() or (equations._matrix[:, 0] != 0).any():
        raise UndefinedError("face_fan needs the origin in the relative interior of the polytope")
    rays = -outer_normals(vertices._matrix)
    if not len(facets):
        return _fan(rays[:0], rays[:0], Family.from_sets([()], 0), 1, variables)
    return _fan(rays, rays[:0], incidences._family, len(facets), variables)
