"""The projective closure, its far face, and the map that leads there."""

import numpy as np

from polyshell.algorithms.faces.combinatorics import Combinatorics
from polyshell.algorithms.hull.cone import Description
from polyshell.algorithms.unbounded.closure import base_among, base_by_lp, closing_matrix
from polyshell.errors import UndefinedError
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, point_order, primitive, product
from polyshell.objects.polyhedron import Polyhedron, declare, from_constraints, from_generators, rule
from polyshell.objects.projective_map import ProjectiveMap
from polyshell.objects.rows import Rows, Sets
from polyshell.objects.sizes import Sizes, once_known
from polyshell.rules.representations import Variables, generator_matrix, with_infinity

_WEDGE = "P = Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [-1, 1, 1]])"

declare(
    "projective_closure",
    f"""A polytope that is projectively equivalent to a pointed polyhedron; an equal one, if it is bounded.

    The closure of an unbounded polyhedron lies in the standard simplex, and `far_face` is where
    its coordinates add up to 1. It depends on the point set alone.

    >>> {_WEDGE}
    >>> P.projective_closure.f_vector
    (4, 4)
    """,
)
declare(
    "far_face",
    f"""The frozenset of the indices of the vertices of `projective_closure` that lie at infinity.

    >>> {_WEDGE}
    >>> sorted(P.far_face)
    [2, 3]
    """,
)
declare(
    "projective_map",
    f"""The map onto `projective_closure`. Call it on a point; it has `inverse`, `matrix` and `homogeneous`.

    >>> {_WEDGE}
    >>> P.projective_map([1, 1])
    (Fraction(1, 3), Fraction(1, 3))
    >>> P.projective_map.inverse(["1/3", "1/3"])
    (1, 1)
    """,
)


def _needs_closing(is_bounded: bool, n_lines: int) -> bool:
    return not is_bounded and not n_lines


def _mapping_cost(size: Sizes) -> float:
    return 1e-4 + 1e-8 * size.generators * size.dim**2


@rule(
    "projective_map",
    when=lambda n_lines: n_lines > 0,
    cost=once_known("n_lines"),
)
def lines_have_no_closure() -> ProjectiveMap:
    raise UndefinedError(
        "a polyhedron that contains a line has no projective closure; take that of its pointed_part"
    )


@rule("projective_map", when=lambda is_bounded: is_bounded)
def polytope_stays_in_place(ambient_dim: int) -> ProjectiveMap:
    return ProjectiveMap(np.eye(ambient_dim + 1, dtype=np.int64))


@rule("projective_map", when=_needs_closing, cost=lambda size: 2e-4 + 1e-8 * size.facets * size.dim**2)
def close_at_lp_vertex(facets: Rows, equations: Rows) -> ProjectiveMap:
    """Find one vertex by linear programming, and take its facets as coordinates."""
    rows = facets._matrix, equations._matrix
    return ProjectiveMap(closing_matrix(*rows, base_by_lp(*rows)))


@rule("projective_map", when=_needs_closing, cost=lambda size: 1e-4 + 1e-8 * size.generators * size.dim)
def close_at_known_vertex(vertices: Rows, facets: Rows, equations: Rows) -> ProjectiveMap:
    """Pick the same vertex from the list."""
    base = base_among(vertices._matrix, facets._matrix)
    return ProjectiveMap(closing_matrix(facets._matrix, equations._matrix, base))


@rule("projective_closure", when=lambda is_bounded: is_bounded)
def keep_generators(v_description: Description, variables: Variables) -> Polyhedron:
    return from_generators(*v_description, variables)


@rule("projective_closure", when=lambda is_bounded: is_bounded, cost=2e-5)
def keep_constraints(h_description: Description, variables: Variables) -> Polyhedron:
    return from_constraints(*h_description, variables)


@rule("projective_closure", when=lambda is_bounded: not is_bounded, cost=lambda size: 2 * _mapping_cost(size))
def map_constraints(projective_map: ProjectiveMap, facets: Rows, equations: Rows) -> Polyhedron:
    """Transform the inequalities, and add that of the far face."""
    back = projective_map.inverse._matrix
    rows, linear = (primitive(product(m, back)) for m in (with_infinity(facets._matrix), equations._matrix))
    closure = from_constraints(rows, linear)
    closure._store.adopt({"is_bounded": True, "is_empty": False})
    return closure


def _images(projective_map: ProjectiveMap, vertices: Rows, rays: Rows) -> tuple[Matrix, Indices]:
    """The vertices of the closure, and for each the index of the vertex or ray that it comes from."""
    points = projective_map._images(generator_matrix(vertices, rays))
    order = point_order(points)
    return points[order], order


@rule("projective_closure far_face", when=lambda is_bounded: not is_bounded, cost=_mapping_cost)
def map_generators(
    projective_map: ProjectiveMap, vertices: Rows, rays: Rows, facets: Rows, equations: Rows
) -> tuple[Polyhedron, frozenset[int]]:
    """Transform the vertices and rays too, so that the closure needs no conversion of its own."""
    closure = map_constraints(projective_map, facets, equations)
    points, sources = _images(projective_map, vertices, rays)
    closure._store.adopt({"vertices": Rows(points, "points")})
    return closure, frozenset(np.flatnonzero(sources >= len(vertices)).tolist())


@rule("far_face", when=lambda is_bounded: is_bounded)
def polytope_has_no_far_face() -> frozenset[int]:
    return frozenset()


@rule("projective_closure far_face", when=lambda without_coordinates: without_coordinates)
def close_incidences(combinatorics: Combinatorics) -> tuple[Polyhedron, frozenset[int]]:
    """The rays become vertices, and the far face a last facet if it lies in no other."""
    closure = Polyhedron(incidences=Sets(combinatorics.closure), far_face=())
    return closure, frozenset(combinatorics.far_face.tolist())
