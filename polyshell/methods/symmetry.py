"""Tests of equivalence, and the symmetries and subgroups that a user gives."""

from typing import Any

import numpy as np

from polyshell.algorithms.faces.isomorphism import are_isomorphic
from polyshell.algorithms.symmetry.sides import ConeSide, induced
from polyshell.errors import InputError, UndefinedError, as_integer, excerpt
from polyshell.exact.family import Indices
from polyshell.exact.linear import rank
from polyshell.exact.matrix import Matrix, from_fractions
from polyshell.exact.numbers import public, ratio
from polyshell.objects.arguments import exact_rows, has_entries
from polyshell.objects.orbits import Orbits
from polyshell.objects.polyhedron import Polyhedron
from polyshell.rules.representations import generator_matrix
from polyshell.runtime.progress import activity, library


def is_combinatorially_isomorphic(P: Polyhedron, other: Polyhedron) -> bool:
    if not isinstance(other, Polyhedron):
        raise InputError(f"other must be a Polyhedron, not {excerpt(other)}")
    if not (P.is_bounded and other.is_bounded):
        raise UndefinedError(
            "is_combinatorially_isomorphic is defined for polytopes; "
            "for an unbounded polyhedron, compare its projective_closure"
        )
    if P is other:
        return True
    if any(getattr(P, name) != getattr(other, name) for name in ("dim", "n_vertices", "n_facets")):
        return False
    if P.dim <= 2 or P.n_vertices == P.dim + 1:
        return True
    families = P.incidences._family, other.incidences._family
    with activity("isomorphism"):
        return are_isomorphic(*families)


def is_affinely_equivalent(P: Polyhedron, other: Polyhedron) -> bool:
    if not isinstance(other, Polyhedron):
        raise InputError(f"other must be a Polyhedron, not {excerpt(other)}")
    if not (P.is_bounded and other.is_bounded):
        raise UndefinedError("is_affinely_equivalent is defined for polytopes, and one of these is unbounded")
    if any(getattr(P, name) != getattr(other, name) for name in ("dim", "n_vertices")):
        return False
    return P.canonical_form == other.canonical_form


def _permutation(value: Any, degree: int, name: str) -> Indices:
    """A user's permutation of the vertices and rays. One of SymPy's may leave out the last fixed points."""
    if hasattr(value, "array_form"):
        images = [*value.array_form, *range(value.size, degree)]
    else:
        images = list(value) if np.iterable(value) and not isinstance(value, str | set | dict) else [None]
    indices = list(map(as_integer, images))
    if len(indices) != degree or set(indices) != set(range(degree)):
        raise InputError(f"{name} must be a permutation of range({degree}), not {excerpt(value)}")
    return np.array(indices, np.int64)


def _map_of_permutation(P: Polyhedron, permutation: Any, name: str) -> Matrix:
    """A symmetry of the generators that permutes them as the user says."""
    side: ConeSide = P._get("generator_side")
    if (matrix := side.matrix(_permutation(permutation, len(side.rows), name))) is None:
        raise InputError(f"{name} is no symmetry: no affine map permutes the vertices and rays in this way")
    return matrix


def automorphism_matrix(P: Polyhedron, permutation: Any) -> Any:
    matrix = _map_of_permutation(P, permutation, "the permutation")
    rows = [[public(ratio(entry, matrix.item(0))) for entry in row] for row in matrix.T.tolist()]
    return library("sympy").ImmutableMatrix(rows)


def _checked_map(P: Polyhedron, value: Any, name: str) -> Matrix:
    """A user's symmetry, which is a permutation or a matrix."""
    is_matrix = getattr(value, "is_Matrix", False) or (has_entries(value) and any(map(has_entries, value)))
    if hasattr(value, "array_form") or not is_matrix:
        return _map_of_permutation(P, value, name)
    rows, width = exact_rows(value, name), P.ambient_dim + 1
    if len(rows) != width or rows[0] != [1] + [0] * (width - 1):
        raise InputError(f"{name} must be a {width} x {width} matrix whose first row is (1, 0, ..., 0)")
    matrix = from_fractions([[entry for row in rows for entry in row]], width * width).reshape(width, width)
    if P._price("facets", "equations") < P._price("vertices", "rays", "lines"):
        image = induced(P.facets._matrix, P.equations._matrix, matrix)
    else:
        image = induced(generator_matrix(P.vertices, P.rays), P.lines._matrix, matrix.T)
    if image is None or rank(matrix) < width:
        raise InputError(
            f"{name} is no symmetry: it does not map the polyhedron onto itself, or has no inverse"
        )
    return matrix.T


def orbits_under(P: Polyhedron, group: Any, kind: str) -> Orbits:
    generators = getattr(group, "generators", group)
    if isinstance(generators, str) or not np.iterable(generators):
        raise InputError(
            f"group must be a SymPy permutation group or a list of generators, not {excerpt(group)}"
        )
    maps = [_checked_map(P, value, f"generator {index}") for index, value in enumerate(generators)]
    if kind == "facets":
        return P._ask("facet_orbits_under", maps=maps)
    return P._ask("generator_orbits_under", maps=maps)[kind == "rays"]
