"""The projective closure, its far face, and the map that leads there."""

import numpy as np

from polyshell.algorithms.faces.combinatorics import Combinatorics
from polyshell.algorithms.unbounded.closure import base_among, closing_matrix
from polyshell.engine.declarations import TRIVIAL
from polyshell.errors import UndefinedError
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, point_order, primitive, product, total
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators, rule
from polyshell.objects.projective_map import ProjectiveMap
from polyshell.objects.rows import Rows, Sets
from polyshell.objects.sizes import Sizes, once_known
from polyshell.objects.unit_costs import ARRAY_CALL, ARRAY_ENTRY, QUESTION
from polyshell.rules.representations import Variables, generator_matrix, with_infinity

_LISTING_PENALTY = 0.03


def _needs_closing(is_bounded: bool, n_lines: int) -> bool:
    return not is_bounded and not n_lines


def _mapping_cost(size: Sizes) -> float:
    return 30 * ARRAY_CALL + 2 * size.generators * size.dim**2 * ARRAY_ENTRY


@rule(
    "projective_map",
    when=lambda n_lines: n_lines > 0,
    penalty=once_known("n_lines"),
)
def lines_have_no_closure() -> ProjectiveMap:
    raise UndefinedError(
        "a polyhedron that contains a line has no projective closure; take that of its pointed_part"
    )


def _listing_penalty(size: Sizes) -> float:
    """From inequalities, the closure is promised without a list of the vertices."""
    return 0.0 if "vertices" in size.known or "v_description" in size.known else _LISTING_PENALTY


@rule("projective_map", when=lambda is_bounded: is_bounded)
def polytope_stays_in_place(ambient_dim: int) -> ProjectiveMap:
    return ProjectiveMap(np.eye(ambient_dim + 1, dtype=np.int64))


@rule(
    "projective_map",
    when=_needs_closing,
    cost=lambda size: QUESTION + 2 * size.facets * size.dim**2 * ARRAY_ENTRY,
)
def close_at_lp_vertex(facets: Rows, equations: Rows) -> ProjectiveMap:
    """Find one vertex by linear programming, and take its facets as coordinates."""
    from polyshell.algorithms.linear_programs.optimum import least_vertex
    from polyshell.algorithms.linear_programs.program import Program

    rows = Description(facets._matrix, equations._matrix)
    program = Program(rows)
    return ProjectiveMap(closing_matrix(*rows, least_vertex(program, program.maximize(-total(rows.rows)))))


@rule(
    "projective_map",
    when=_needs_closing,
    cost=lambda size: 30 * ARRAY_CALL + 2 * size.generators * size.dim * ARRAY_ENTRY,
    penalty=_listing_penalty,
)
def close_at_known_vertex(vertices: Rows, facets: Rows, equations: Rows) -> ProjectiveMap:
    """Pick the same vertex from the list."""
    base = base_among(vertices._matrix, facets._matrix)
    return ProjectiveMap(closing_matrix(facets._matrix, equations._matrix, base))


@rule("projective_closure", when=lambda is_bounded: is_bounded)
def keep_generators(v_description: Description, variables: Variables) -> Polyhedron:
    return from_generators(*v_description, variables)


@rule("projective_closure", when=lambda is_bounded: is_bounded, penalty=TRIVIAL)
def keep_constraints(h_description: Description, variables: Variables) -> Polyhedron:
    return from_constraints(*h_description, variables)


@rule("projective_closure", when=lambda is_bounded: not is_bounded, cost=lambda size: 2 * _mapping_cost(size))
def map_constraints(projective_map: ProjectiveMap, facets: Rows, equations: Rows) -> Polyhedron:
    """Transform the inequalities, and add that of the far face."""
    back = projective_map.inverse._matrix
    rows, linear = (primitive(product(m, back)) for m in (with_infinity(facets._matrix), equations._matrix))
    closure = from_constraints(rows, linear)
    closure._learn(is_bounded=True, is_empty=False)
    return closure


def _images(projective_map: ProjectiveMap, vertices: Rows, rays: Rows) -> tuple[Matrix, Indices]:
    """The vertices of the closure, and for each the index of the vertex or ray that it comes from."""
    points = projective_map._images(generator_matrix(vertices, rays))
    order = point_order(points)
    return points[order], order


@rule(
    "projective_closure far_face",
    when=lambda is_bounded: not is_bounded,
    cost=_mapping_cost,
    penalty=_listing_penalty,
)
def map_generators(
    projective_map: ProjectiveMap, vertices: Rows, rays: Rows, facets: Rows, equations: Rows
) -> tuple[Polyhedron, frozenset[int]]:
    """Transform the vertices and rays too, so that the closure needs no conversion of its own."""
    closure = map_constraints(projective_map, facets, equations)
    points, sources = _images(projective_map, vertices, rays)
    closure._learn(vertices=Rows(points, "points"))
    return closure, frozenset(np.flatnonzero(sources >= len(vertices)).tolist())


@rule("far_face", when=lambda is_bounded: is_bounded)
def polytope_has_no_far_face() -> frozenset[int]:
    return frozenset()


@rule("projective_closure far_face", when=lambda without_coordinates: without_coordinates, cost=2 * QUESTION)
def close_incidences(combinatorics: Combinatorics) -> tuple[Polyhedron, frozenset[int]]:
    """The rays become vertices, and the far face a last facet if it lies in no other."""
    closure = Polyhedron(incidences=Sets(combinatorics.closure), far_face=())
    return closure, frozenset(combinatorics.far_face.tolist())
