"""Orbits of vertices, rays and facets: by sorting the list of them, or by adjacency decomposition."""

from collections.abc import Sequence
from contextlib import nullcontext
from importlib import import_module
from typing import Any

import numpy as np

from polyshell.algorithms.symmetry.decomposition import MOST_RIDGES, Bank, decompose
from polyshell.algorithms.symmetry.groups import Group, Permutations, orbit_labels
from polyshell.algorithms.symmetry.members import DualAction
from polyshell.algorithms.symmetry.sides import ConeSide, Symmetry, induced
from polyshell.errors import Decline
from polyshell.exact.linear import independent_columns
from polyshell.exact.matrix import Matrix, narrow, nonzero_rows
from polyshell.exact.sympy_groups import permutation_group
from polyshell.objects.arguments import natural
from polyshell.objects.orbits import Orbits
from polyshell.objects.polyhedron import rule
from polyshell.objects.rows import Kind, Rows
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import (
    ARRAY_CALL,
    KERNEL_CALL,
    PYTHON_OBJECT,
    PYTHON_STEP,
    QUESTION,
    arithmetic,
)
from polyshell.rules.conversion import making
from polyshell.rules.double_description import cutting
from polyshell.rules.representations import Variables, generator_matrix

Maps = Sequence[Matrix]
"""Symmetries as matrices that multiply homogeneous points from the right."""

_ALGORITHM = "adjacency_decomposition"
_BREAK_EVEN = 50
"""About the order of a group at which the decomposition takes as long as a plain conversion."""
_LIKELY_ORDER = 1000
_MOST_EXPECTED_ORBITS = 1000
_PENALTY = 0.015
"""With it a small polyhedron is converted instead, which answers later questions too."""


def _sorted_into_orbits(rows: Rows, labels: Any) -> Orbits:
    _, numbers, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    return Orbits(rows, sizes.tolist(), numbers)


def _generator_orbits(vertices: Rows, rays: Rows, labels: Any) -> tuple[Orbits, Orbits]:
    return _sorted_into_orbits(vertices, labels[: len(vertices)]), _sorted_into_orbits(
        rays, labels[len(vertices) :]
    )


def _permutations(rows: Matrix, linear: Matrix, maps: Maps) -> Permutations:
    images = [induced(rows, linear, matrix) for matrix in maps if len(rows)]
    return np.array(images, np.int64).reshape(len(images), len(rows))


def _transposed(maps: Maps) -> Maps:
    return [matrix.T for matrix in maps]


def _listing(count: float, size: Sizes) -> float:
    """The seconds for each map to move so many rows and look up their images."""
    return 40 * ARRAY_CALL + count * (size.dim**2 * arithmetic(size.is_wide) + PYTHON_OBJECT / 2)


def _moving(count: float, size: Sizes, symmetry: str) -> float:
    """Each generator of the group is made into a matrix first."""
    maps = len(size.known[symmetry].group.generators) if symmetry in size.known else size.dim
    return KERNEL_CALL + maps * (100 * ARRAY_CALL + _listing(count, size))


def _moving_by_maps(count: float, size: Sizes) -> float:
    return KERNEL_CALL + len(size.known.get("maps", [None])) * _listing(count, size)


@rule("vertex_orbits ray_orbits", cost=20 * ARRAY_CALL)
def orbits_of_own_generators(
    generator_symmetry: Symmetry, vertices: Rows, rays: Rows
) -> tuple[Orbits, Orbits]:
    return _generator_orbits(vertices, rays, generator_symmetry.group.labels)


@rule("facet_orbits", cost=10 * ARRAY_CALL)
def orbits_of_own_facets(facet_symmetry: Symmetry, facets: Rows) -> Orbits:
    return _sorted_into_orbits(facets, facet_symmetry.group.labels[: len(facets)])


@rule("facet_orbits_under", cost=lambda size: _moving_by_maps(size.facets, size))
def move_facets(facets: Rows, equations: Rows, maps: Maps) -> Orbits:
    """Apply each map to each facet."""
    images = _permutations(facets._matrix, equations._matrix, _transposed(maps))
    return _sorted_into_orbits(facets, orbit_labels(images))


@rule("generator_orbits_under", cost=lambda size: _moving_by_maps(size.generators, size))
def move_generators(vertices: Rows, rays: Rows, lines: Rows, maps: Maps) -> tuple[Orbits, Orbits]:
    """Apply each map to each vertex and ray."""
    images = _permutations(generator_matrix(vertices, rays), lines._matrix, maps)
    return _generator_orbits(vertices, rays, orbit_labels(images))


@rule("facet_orbits", cost=lambda size: _moving(size.facets, size, "generator_symmetry"))
def move_facets_by_group(generator_symmetry: Symmetry, facets: Rows, equations: Rows) -> Orbits:
    """Apply the symmetries of the generators to each facet."""
    return move_facets(facets, equations, generator_symmetry.maps())


@rule("vertex_orbits ray_orbits", cost=lambda size: _moving(size.generators, size, "facet_symmetry"))
def move_generators_by_group(
    facet_symmetry: Symmetry, vertices: Rows, rays: Rows, lines: Rows
) -> tuple[Orbits, Orbits]:
    """Apply the symmetries of the facets to each vertex and ray."""
    return move_generators(vertices, rays, lines, _transposed(facet_symmetry.maps()))


def _decomposed(symmetry: Symmetry, most_ridges: Any, checkpoint: Any) -> tuple[Matrix, Any, DualAction]:
    """A row of the other side from each orbit, the orbits' sizes, and the means to get the other members."""
    (side, group), most = symmetry, natural(most_ridges, "most_ridges")
    if not len(side.rows):
        raise Decline("the polyhedron is empty")
    if (rows := side.even_rows(group)) is None:
        raise Decline("a symmetry stretches the rows")
    # The module lives on a higher floor.
    saving = checkpoint is not None and import_module("polyshell.storage.orbit_checkpoint").saved_bank(
        checkpoint
    )
    with saving or nullcontext(Bank()) as bank:
        orbit_list = decompose(narrow(rows[:, independent_columns(rows)]), group, bank, most)
    action = DualAction(rows, side.linear, group)
    return action.facets(np.array(orbit_list.slacks)), np.array(orbit_list.sizes, object), action


def _chosen(found: tuple[Matrix, Any, DualAction], flags: Any, kind: Kind, variables: Variables) -> Orbits:
    rows, sizes, action = found
    return Orbits(Rows(narrow(rows[flags]), kind, variables), sizes[flags], action=action)


def _decomposing(size: Sizes, rows: float, results: float, symmetry: str) -> float:
    """The tables of the group grow with the square of the rows."""
    order = min(size.known[symmetry].group.order, 1e9) if symmetry in size.known else _LIKELY_ORDER
    # Each orbit takes a conversion of its own, and the rest is a share of the plain conversion.
    plain = cutting(rows, results, size) + making(results, size)
    orbits = min(results, _MOST_EXPECTED_ORBITS * order) / order
    return 25 * QUESTION + rows**2 * PYTHON_STEP + 5 * orbits * QUESTION + plain * _BREAK_EVEN / order


@rule(
    "facet_orbits",
    cost=lambda size: _decomposing(size, size.generators, size.facets, "generator_symmetry"),
    penalty=_PENALTY,
    algorithm=_ALGORITHM,
)
def facet_orbits_by_decomposition(
    generator_symmetry: Symmetry,
    variables: Variables,
    *,
    most_ridges: int = MOST_RIDGES,
    checkpoint: Any = None,
) -> Orbits:
    """List the neighbours of one facet from each orbit, until no new orbit comes."""
    found = _decomposed(generator_symmetry, most_ridges, checkpoint)
    return _chosen(found, nonzero_rows(found[0][:, 1:]), "inequalities", variables)


@rule(
    "vertex_orbits ray_orbits",
    cost=lambda size: _decomposing(size, size.facets, size.generators, "facet_symmetry"),
    penalty=_PENALTY,
    algorithm=_ALGORITHM,
)
def vertex_orbits_by_decomposition(
    facet_symmetry: Symmetry, variables: Variables, *, most_ridges: int = MOST_RIDGES, checkpoint: Any = None
) -> tuple[Orbits, Orbits]:
    """List the neighbours of one vertex or ray from each orbit, until no new orbit comes."""
    found = _decomposed(facet_symmetry, most_ridges, checkpoint)
    is_point = np.asarray(found[0][:, 0] != 0)
    return _chosen(found, is_point, "points", variables), _chosen(found, ~is_point, "vectors", variables)


def _subgroup(side: ConeSide, maps: Maps) -> Symmetry:
    images = _permutations(side.rows, side.linear, maps)
    return Symmetry(side, Group(images, int(permutation_group(images.tolist()).order())))


@rule(
    "facet_orbits_under",
    cost=lambda size: _decomposing(size, size.generators, size.facets, ""),
    penalty=_PENALTY,
)
def decompose_facets_under(generator_side: ConeSide, variables: Variables, maps: Maps) -> Orbits:
    """The adjacency decomposition under a subgroup."""
    return facet_orbits_by_decomposition(_subgroup(generator_side, maps), variables)


@rule(
    "generator_orbits_under",
    cost=lambda size: _decomposing(size, size.facets, size.generators, ""),
    penalty=_PENALTY,
)
def decompose_generators_under(
    facet_side: ConeSide, variables: Variables, maps: Maps
) -> tuple[Orbits, Orbits]:
    """The adjacency decomposition under a subgroup."""
    return vertex_orbits_by_decomposition(_subgroup(facet_side, _transposed(maps)), variables)
