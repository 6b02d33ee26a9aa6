"""The groups of a polyhedron, from either side, and its canonical forms."""

from typing import Any

import numpy as np

from polyshell.algorithms import maxima
from polyshell.algorithms.faces.isomorphism import canonical_family, family_group
from polyshell.algorithms.linear_programs.program import Program
from polyshell.algorithms.symmetry.gram import canonical_order
from polyshell.algorithms.symmetry.groups import Group
from polyshell.algorithms.symmetry.sides import ConeSide, Symmetry
from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.matrix import from_fractions, point_order, primitive
from polyshell.exact.sympy_groups import permutation_group
from polyshell.objects.polyhedron import rule
from polyshell.objects.rows import Rows, Sets, as_tuples
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import ARRAY_CALL, ARRAY_ENTRY, KERNEL_CALL, LOOKUP, PYTHON_STEP
from polyshell.rules.face_numbers import only_for_polytopes
from polyshell.rules.linear_programs import programs_seconds
from polyshell.rules.representations import generator_matrix, with_infinity

only_for_polytopes("canonical_form")
only_for_polytopes("combinatorial_canonical_form")


_FEW_MAY_BE_AFFINE = 1e4
"""The penalty of a search among the combinatorial symmetries, of which few may be affine."""


def _search_seconds(rows: float, size: Sizes) -> float:
    return 20 * KERNEL_CALL + 10 * rows * size.dim**2 * LOOKUP


@rule("generator_side")
def scale_generators(vertices: Rows, rays: Rows, lines: Rows) -> ConeSide:
    """An affine map keeps the leading 1 of a point, and may stretch a ray."""
    rows = generator_matrix(vertices, rays)
    return ConeSide(rows, lines._matrix, rows[:, :1])


def _scaled_facets(facets: Rows, equations: Rows, widths: maxima.Maxima) -> ConeSide:
    """An affine symmetry keeps the greatest value of a facet, so that is its scale if it is finite."""
    if widths is None:
        return ConeSide(facets._matrix, equations._matrix, facets._matrix[:, :1])
    rows = with_infinity(facets._matrix)
    return ConeSide(
        rows, equations._matrix, from_fractions([[*(width or 0 for width in widths), 1]], len(rows)).T
    )


@rule("facet_side", cost=lambda size: programs_seconds(size, "h_description", size.facets))
def scale_facets_by_lp(facets: Rows, equations: Rows) -> ConeSide:
    """Scale each facet by its greatest value, which a linear program finds."""
    constraints = Program(Description(facets._matrix, equations._matrix))
    return _scaled_facets(facets, equations, maxima.over_constraints(constraints, facets._matrix))


@rule(
    "facet_side",
    cost=lambda size: size.facets * (30 * ARRAY_CALL + 2 * size.generators * size.dim * ARRAY_ENTRY),
)
def scale_facets_by_generators(facets: Rows, equations: Rows, v_description: Description) -> ConeSide:
    """Scale each facet by its greatest value on the generators."""
    return _scaled_facets(facets, equations, maxima.over_generators(v_description, facets._matrix))


def _by_coloured_graph(side: ConeSide) -> Symmetry:
    if (group := side.group()) is None:
        raise Decline("no lengths of the rows were found that all symmetries keep")
    return Symmetry(side, group)


@rule("generator_symmetry", cost=lambda size: _search_seconds(size.generators, size))
def graph_of_generators(generator_side: ConeSide) -> Symmetry:
    """The automorphisms of the coloured graph of Bremner, Dutour Sikirić and Schürmann."""
    return _by_coloured_graph(generator_side)


@rule("facet_symmetry", cost=lambda size: _search_seconds(size.facets, size))
def graph_of_facets(facet_side: ConeSide) -> Symmetry:
    """The automorphisms of the coloured graph of the scaled facets."""
    return _by_coloured_graph(facet_side)


def _with_incidences(size: Sizes) -> float:
    return _search_seconds(size.generators + size.facets, size)


@rule(
    "generator_symmetry",
    when=lambda is_bounded: not is_bounded,
    cost=_with_incidences,
    penalty=_FEW_MAY_BE_AFFINE,
)
def affine_among_generator_incidences(generator_side: ConeSide, facets: Rows) -> Symmetry:
    """Search the symmetries of the incidences for those that affine maps induce."""
    return Symmetry(generator_side, generator_side.group_with(facets._matrix))


@rule(
    "facet_symmetry",
    when=lambda is_bounded: not is_bounded,
    cost=_with_incidences,
    penalty=_FEW_MAY_BE_AFFINE,
)
def affine_among_facet_incidences(facet_side: ConeSide, vertices: Rows, rays: Rows) -> Symmetry:
    """Search the symmetries of the incidences for those that affine maps induce."""
    return Symmetry(facet_side, facet_side.group_with(generator_matrix(vertices, rays)))


def _to_sympy(degree: float, size: Sizes) -> float:
    return 20 * ARRAY_CALL + degree * size.dim * PYTHON_STEP


def _in_sympy(group: Group, degree: int) -> Any:
    return permutation_group(group.generators[:, :degree].tolist() or [range(degree)], group.order)


@rule("automorphism_group", cost=lambda size: _to_sympy(size.generators, size))
def group_on_generators(generator_symmetry: Symmetry) -> Any:
    return _in_sympy(generator_symmetry.group, generator_symmetry.group.degree)


@rule("facet_automorphism_group", cost=lambda size: _to_sympy(size.facets, size))
def group_on_facets(facet_symmetry: Symmetry, n_facets: int) -> Any:
    return _in_sympy(facet_symmetry.group, n_facets)


def _order(symmetry: Symmetry) -> int:
    return symmetry.group.order


rule("n_automorphisms", needs="generator_symmetry", name="order_on_generators")(_order)
rule("n_automorphisms", needs="facet_symmetry", name="order_on_facets")(_order)


@rule(
    "combinatorial_automorphism_group", cost=lambda size: _search_seconds(size.generators + size.facets, size)
)
def group_of_incidences(incidences: Sets, n_vertices: int, n_rays: int) -> Any:
    """The automorphisms of the graph that joins each facet to its vertices and rays."""
    kinds = np.repeat([0, 1], [n_vertices, n_rays])
    return _in_sympy(family_group(incidences._family, kinds), len(kinds))


@rule(
    "canonical_form",
    when=lambda is_bounded: is_bounded,
    cost=lambda size: _search_seconds(size.generators, size),
)
def vertices_in_canonical_frame(generator_side: ConeSide) -> tuple[Any, ...]:
    """Order the vertices canonically, and take the first independent ones as origin and unit points."""
    if not len(generator_side.rows):
        return ()
    vectors = generator_side.vectors
    points = primitive(np.delete(vectors.form(canonical_order(vectors)), 1, axis=1))
    return tuple(as_tuples(points[point_order(points)], "points"))


@rule(
    "combinatorial_canonical_form",
    when=lambda is_bounded: is_bounded,
    cost=lambda size: _search_seconds(size.generators + size.facets, size),
)
def incidences_in_canonical_order(incidences: Sets, n_vertices: int) -> tuple[tuple[int, ...], ...]:
    return ((),) if n_vertices == 1 else tuple(map(tuple, canonical_family(incidences._family)))
