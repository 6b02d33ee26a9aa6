"""The graph and the dual graph, from the incidences."""

from typing import Any

from polyshell.algorithms.faces.adjacency import adjacent_coatoms
from polyshell.algorithms.faces.combinatorics import Combinatorics
from polyshell.exact.family import Indices
from polyshell.objects.face_lattice import frozen_graph
from polyshell.objects.polyhedron import rule
from polyshell.objects.rows import Sets
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import KERNEL_CALL, MACHINE_STEP, PYTHON_OBJECT


@rule("combinatorics")
def read_incidences(incidences: Sets, n_vertices: int, n_rays: int, dim: int, n_lines: int) -> Combinatorics:
    """It asks for `n_rays`, since incidences without the rays do not determine the faces."""
    return Combinatorics(incidences._family, n_vertices, dim - n_lines)


def adjacency_cost(size: Sizes) -> float:
    return 2 * KERNEL_CALL + 50 * max(size.generators, size.facets) * size.dim * MACHINE_STEP


@rule("edges", cost=adjacency_cost)
def edges_from_incidences(combinatorics: Combinatorics) -> Indices:
    return combinatorics.edges()


@rule(
    "edges",
    when=lambda rays_unknown: rays_unknown,
    cost=lambda size: 2 * adjacency_cost(size) + size.generators**2 * MACHINE_STEP,
)
def edges_without_rays(incidences: Sets) -> Indices:
    """Two vertices are adjacent if no third lies on all the facets through both."""
    return adjacent_coatoms(incidences._family.transposed, None)


@rule("ridges", cost=adjacency_cost)
def ridges_from_incidences(combinatorics: Combinatorics, n_lines: int) -> Indices:
    """The two sides of a slab do not meet, though modulo lines they are the ends of a segment."""
    pairs = combinatorics.ridges()
    return pairs[:0] if n_lines and combinatorics.rank == 1 else pairs


@rule("graph", cost=lambda size: size.generators * size.dim * PYTHON_OBJECT)
def graph_of_edges(edges: Indices, n_vertices: int) -> Any:
    return frozen_graph(n_vertices, edges)


@rule("dual_graph", cost=lambda size: size.facets * size.dim * PYTHON_OBJECT)
def graph_of_ridges(ridges: Indices, n_facets: int) -> Any:
    return frozen_graph(n_facets, ridges)


@rule("n_edges")
def count_edges(edges: Indices) -> int:
    return len(edges)


@rule("n_edges", when=lambda is_bounded: is_bounded)
def edges_of_f_vector(f_vector: tuple[int, ...]) -> int:
    return (*f_vector, 1)[1] if f_vector else 0
