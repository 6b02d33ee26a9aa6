"""Faces by linear programming, straight from one description and without the other."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from math import comb
from typing import Any

import numpy as np

from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix
from polyshell.objects.polyhedron import rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import KERNEL_CALL, MACHINE_STEP, PYTHON_OBJECT, QUESTION
from polyshell.old_names import keep_old_names
from polyshell.rules.representations import canonical_generators, constraint_cone, generator_matrix

Vector = tuple[int, ...]

_PROGRAM = KERNEL_CALL
"""The seconds of one small linear program in a batch."""


def _over_constraints(size: Sizes) -> float:
    return size.faces * size.facets * _PROGRAM


def _over_generators(size: Sizes) -> float:
    return size.faces * size.generators * _PROGRAM


def _only_if_hopeless(cost: Callable[[Sizes], float]) -> dict[str, Any]:
    """Backtracking pays only where a conversion is hopeless, and its programs grow with the input."""
    return {"cost": cost, "penalty": lambda size: 1 + 20 * cost(size)}


def _counted(faces: Iterable[tuple[int, Any, bool]]) -> tuple[Vector, Vector]:
    counts = Counter((dim, is_bounded) for dim, _, is_bounded in faces)
    dims = range(max((dim for dim, _ in counts), default=-1) + 1)
    return (
        tuple(counts[k, False] + counts[k, True] for k in dims[:-1]),
        tuple(counts[k, True] for k in dims if counts[k, True]),
    )


@rule("f_vector bounded_f_vector", algorithm="lp_backtracking", **_only_if_hopeless(_over_constraints))
def count_faces_by_lp(h_description: Description) -> tuple[Vector, Vector]:
    """Visit every face by making inequalities tight (Fukuda, Liebling and Margot)."""
    from polyshell.algorithms.unbounded.backtracking import faces_by_lp

    return _counted(faces_by_lp(h_description))


@rule("f_vector bounded_f_vector", algorithm="lp_backtracking", **_only_if_hopeless(_over_generators))
def count_dual_faces_by_lp(vertices: Rows, rays: Rows, lines: Rows) -> tuple[Vector, Vector]:
    """Visit every face of the dual cone, whose inequalities are the vertices and rays."""
    from polyshell.algorithms.unbounded.backtracking import faces_of_generators

    return _counted(faces_of_generators(generator_matrix(vertices, rays), lines._matrix))


def _complex(faces: Iterable[Iterable[frozenset[int]]], vertices: Rows, rays: Rows, lines: Rows) -> Any:
    from polyshell.algorithms.unbounded.levels import levels_of
    from polyshell.objects.complex import PolyhedralComplex
    from polyshell.objects.generator_frame import GeneratorFrame

    levels = [] if lines else levels_of(faces, len(vertices))
    return PolyhedralComplex._of_levels(GeneratorFrame(vertices, rays, lines), levels)


def _by_dimension(faces: Iterable[tuple[int, np.ndarray, bool]]) -> list[list[frozenset[int]]]:
    """The bounded ones among faces that have a flag for each generator."""
    found = defaultdict(list)
    for dim, members, is_bounded in faces:
        if is_bounded:
            found[dim].append(frozenset(np.flatnonzero(members).tolist()))
    return [found[dim] for dim in sorted(found)]


@rule("bounded_subcomplex", algorithm="lp_backtracking", **_only_if_hopeless(_over_constraints))
def bounded_faces_of_constraints(h_description: Description, variables: Any) -> Any:
    """Visit every face of the closure, and drop those that have a vertex at infinity."""
    from polyshell.algorithms.hull.cone import PointedCone
    from polyshell.algorithms.unbounded.backtracking import faces_with_rays

    cone = PointedCone(constraint_cone(h_description))
    extreme, faces = faces_with_rays(cone.rows)
    *generators, order = canonical_generators(cone.lift(extreme), cone.lines)
    vertices, rays, lines = (rows._named(variables) for rows in generators)
    flagged = (
        (dim - 1, on[order], not on[order[len(vertices) :]].any()) for dim, on in faces if on[order].any()
    )
    return _complex(_by_dimension(flagged), vertices, rays, lines)


@rule("bounded_subcomplex", algorithm="lp_backtracking", **_only_if_hopeless(_over_generators))
def bounded_faces_of_generators(vertices: Rows, rays: Rows, lines: Rows) -> Any:
    """Visit every face of the dual cone, and keep the faces that have no ray."""
    from polyshell.algorithms.unbounded.backtracking import faces_of_generators

    faces = faces_of_generators(generator_matrix(vertices, rays), lines._matrix)
    return _complex(_by_dimension(faces), vertices, rays, lines)


def _spanning_seconds(size: Sizes, top: int) -> float:
    """There is a batch of programs for each face below the top dimension."""
    count = int(size.generators)
    faces = sum(min(comb(count, k), count * size.dim ** (k - 1) * 2**k) for k in range(1, min(top, 40) + 1))
    return faces * (5 * QUESTION + count * (20 * PYTHON_OBJECT + 2 * count * size.dim**2 * MACHINE_STEP))


def _spanned(vertices: Rows, rays: Rows, lines: Matrix, top: int) -> Iterator[set[frozenset[int]]]:
    from polyshell.algorithms.unbounded.spanning import bounded_faces_by_lp

    return bounded_faces_by_lp(generator_matrix(vertices, rays), len(vertices), lines, top)


@rule("edges", algorithm="lp_skeleton", cost=lambda size: _spanning_seconds(size, 1))
def edges_by_lp(vertices: Rows, rays: Rows, lines: Rows) -> Indices:
    """Decide for each pair of vertices by a linear program whether it spans an edge."""
    pairs = [sorted(face) for level in _spanned(vertices, rays, lines._matrix, 1) for face in level]
    return np.array(sorted(pair for pair in pairs if len(pair) == 2), np.int64).reshape(-1, 2)


@rule(
    "skeleton",
    when=lambda method: method in (None, "lp_skeleton"),
    algorithm="lp_skeleton",
    cost=lambda size: _spanning_seconds(size, size.known["top"]),
)
def skeleton_by_lp(vertices: Rows, rays: Rows, lines: Rows, top: int) -> Any:
    """Extend each face by one vertex at a time, and decide by linear programs which results are faces."""
    return _complex(_spanned(vertices, rays, lines._matrix, top), vertices, rays, lines)


keep_old_names(__name__)  # The pickles of the first release look for FaceByFacets here.
