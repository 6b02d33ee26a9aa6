"""Combinatorial isomorphism, neighborliness and the diameter."""

from math import comb

from polyshell.algorithms.faces import distances
from polyshell.algorithms.faces.combinatorics import Combinatorics
from polyshell.algorithms.faces.isomorphism import are_isomorphic
from polyshell.errors import InputError, UndefinedError, excerpt
from polyshell.exact.family import Indices
from polyshell.objects.polyhedron import Polyhedron, declare, method, rule
from polyshell.progress import activity
from polyshell.rules.face_numbers import only_for_polytopes

declare(
    "neighborliness",
    """The largest k for which any k vertices of a polytope are those of a face.

    For a simplex it is the number of vertices.

    >>> polytopes.cyclic(6, 9).neighborliness
    3
    """,
)
declare(
    "is_neighborly",
    """Whether the `neighborliness` of a polytope is at least `dim // 2`.

    >>> polytopes.cyclic(4, 7).is_neighborly, polytopes.cube(4).is_neighborly
    (True, False)
    """,
)
declare(
    "diameter",
    """The greatest distance between two vertices in `graph`, counted in edges.

    >>> polytopes.cube(4).diameter
    4
    """,
)

only_for_polytopes("neighborliness")
only_for_polytopes("is_neighborly")


@rule("neighborliness", when=lambda is_bounded: is_bounded, cost=lambda size: 1e-3 + 1e-9 * size.faces)
def count_small_faces(combinatorics: Combinatorics) -> int:
    """Count faces up to the first dimension that has too few. Only a simplex gets beyond half."""
    _, n, dim = combinatorics
    if n == dim + 1:
        return n
    if dim < 4 or combinatorics.is_simple:
        return 1
    sizes = range(2, dim // 2 + 1)
    return next(
        (k - 1 for k in sizes if combinatorics.first_numbers(k, up=True)[k - 1] != comb(n, k)), dim // 2
    )


@rule("neighborliness", when=lambda is_bounded: is_bounded)
def compare_with_binomials(f_vector: tuple[int, ...], n_vertices: int) -> int:
    return next((k for k, count in enumerate(f_vector) if count != comb(n_vertices, k + 1)), n_vertices)


@rule("is_neighborly", when=lambda is_bounded: is_bounded)
def compare_with_half_the_dimension(neighborliness: int, dim: int) -> bool:
    return neighborliness >= dim // 2


@rule("diameter", cost=lambda size: 1e-4 + 1e-9 * size.generators**2 * size.dim)
def search_from_every_vertex(edges: Indices, n_vertices: int) -> int:
    if not n_vertices:
        raise UndefinedError("diameter is not defined for the empty set")
    return distances.diameter(n_vertices, edges)


@method()
def is_combinatorially_isomorphic(self: Polyhedron, other: Polyhedron) -> bool:
    """Whether two polytopes have isomorphic face lattices. Neither needs coordinates.

    >>> polytopes.cube(2).is_combinatorially_isomorphic(polytopes.cross_polytope(2))
    True
    >>> polytopes.cube(3).is_combinatorially_isomorphic(polytopes.cross_polytope(3))
    False
    """
    if not isinstance(other, Polyhedron):
        raise InputError(f"other must be a Polyhedron, not {excerpt(other)}")
    if not (self.is_bounded and other.is_bounded):
        raise UndefinedError(
            "is_combinatorially_isomorphic is defined for polytopes; "
            "for an unbounded polyhedron, compare its projective_closure"
        )
    if self is other:
        return True
    if any(getattr(self, name) != getattr(other, name) for name in ("dim", "n_vertices", "n_facets")):
        return False
    if self.dim <= 2 or self.n_vertices == self.dim + 1:
        return True
    families = self.incidences._family, other.incidences._family
    with activity("isomorphism"):
        return are_isomorphic(*families)
