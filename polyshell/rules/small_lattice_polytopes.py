"""Small lattice polytopes, straight from their outlines: for searches through many thousands of them."""

from typing import TYPE_CHECKING

from polyshell.exact.matrix import Matrix, primitive
from polyshell.exact.word_rows import as_matrix, settled
from polyshell.objects.polyhedron import declare, rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import KERNEL_CALL, LOOKUP
from polyshell.rules.outline import simplices_expected

if TYPE_CHECKING:
    from polyshell.algorithms.integer_points.small_polytopes import SmallTriangulation
    from polyshell.algorithms.measures.outline import Outline

declare("small_triangulation", "The simplices of a lattice polytope of small volume, or None.", saved=False)
declare("cone_generators", "Points that generate all integer points in the cone over it.", saved=False)

_MOST_DIM, _MOST_VERTICES = 6, 40


def _is_small(is_full_dimensional: bool, ambient_dim: int, n_vertices: int) -> bool:
    return is_full_dimensional and 0 < ambient_dim <= _MOST_DIM and n_vertices <= _MOST_VERTICES


def _is_at_hand(small_triangulation: "SmallTriangulation | None") -> bool:
    return small_triangulation is not None


def _seconds(size: Sizes) -> float:
    return KERNEL_CALL + simplices_expected(size) * size.dim**2 * LOOKUP


@rule("small_triangulation is_lattice_polytope", when=_is_small, cost=_seconds)
def invert_all_simplices(outline: "Outline") -> "tuple[SmallTriangulation | None, bool]":
    from polyshell.algorithms.integer_points.small_polytopes import triangulated

    points = as_matrix(settled(outline.points))
    if (points[:, 0] != 1).any() and ((points := primitive(points))[:, 0] != 1).any():
        return None, False
    return triangulated(points, outline.simplices()), True


@rule("h_star_vector normalized_volume", when=_is_at_hand, cost=_seconds)
def tally_small_parallelepipeds(
    small_triangulation: "SmallTriangulation",
) -> tuple[tuple[int, ...], int]:
    """Count by height the points in the half-open parallelepipeds."""
    from polyshell.algorithms.integer_points.small_polytopes import h_star

    counts = h_star(small_triangulation)
    while not counts[-1]:
        counts.pop()
    return tuple(counts), small_triangulation.volume


@rule("lattice_points cone_generators", when=_is_at_hand, cost=lambda size: 2 * _seconds(size))
def list_small_parallelepipeds(small_triangulation: "SmallTriangulation") -> tuple[Rows, Matrix]:
    """Each lattice point is a vertex, or lies at height 1 in a parallelepiped."""
    from polyshell.algorithms.integer_points.small_polytopes import candidates, of_degree_one

    generators = candidates(small_triangulation)
    return Rows(of_degree_one(generators), "points"), generators


@rule("is_normal", cost=_seconds)
def reduce_small_parallelepipeds(cone_generators: Matrix, lattice_points: Rows, outline: "Outline") -> bool:
    """Look among the generators of the cone for one from which no lattice point can be taken."""
    from polyshell.algorithms.integer_points.small_polytopes import is_normal

    return is_normal(cone_generators, lattice_points._matrix, outline.normals())
