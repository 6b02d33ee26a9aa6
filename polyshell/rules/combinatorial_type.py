"""Neighborliness and the diameter."""

from math import comb

from polyshell.algorithms.faces import distances
from polyshell.algorithms.faces.combinatorics import Combinatorics
from polyshell.engine.declarations import TRIVIAL
from polyshell.errors import UndefinedError
from polyshell.exact.family import Indices
from polyshell.objects.polyhedron import rule
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import KERNEL_CALL, MACHINE_STEP
from polyshell.rules.face_numbers import only_for_polytopes

only_for_polytopes("neighborliness")
only_for_polytopes("is_neighborly")


def _counting_small_faces(size: Sizes) -> float:
    return TRIVIAL if size.dim < 4 else 4 * KERNEL_CALL + size.faces * MACHINE_STEP


@rule("neighborliness", when=lambda is_bounded: is_bounded, cost=_counting_small_faces)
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


@rule("diameter", cost=lambda size: 2 * KERNEL_CALL + size.generators**2 * size.dim * MACHINE_STEP)
def search_from_every_vertex(edges: Indices, n_vertices: int) -> int:
    if not n_vertices:
        raise UndefinedError("diameter is not defined for the empty set")
    return distances.diameter(n_vertices, edges)
