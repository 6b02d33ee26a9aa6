"""Lattice polytopes up to the affine maps that preserve the lattice, and more of their invariants."""

from typing import Any

from polyshell.algorithms.integer_points.normal_form import NormalForm, normal_form
from polyshell.errors import UndefinedError
from polyshell.exact.matrix import is_rational, narrow, product, unit_row
from polyshell.objects.polyhedron import declare, from_constraints, rule
from polyshell.objects.rows import Rows, Sets
from polyshell.objects.unit_costs import PYTHON_STEP, QUESTION
from polyshell.runtime.progress import report

declare("lattice_frame", "The normal form, with the map to it and the symmetries.", saved=False)


@rule("lattice_frame", cost=lambda size: QUESTION + 50 * size.generators * size.dim**2 * PYTHON_STEP)
def search_affine_bases(vertices: Rows, is_bounded: bool) -> NormalForm | None:
    """Put affine bases among the vertices into Hermite form, by individualisation and refinement."""
    rows = vertices._matrix
    if not is_bounded or not is_rational(rows) or (rows[:, 0] != 1).any():
        fault = "has a vertex that is not integral" if is_bounded else "is unbounded"
        raise UndefinedError(f"lattice equivalence is defined for lattice polytopes, and this one {fault}")
    return normal_form(rows) if len(rows) else None


@rule("lattice_normal_form")
def read_normal_form(lattice_frame: NormalForm | None) -> tuple[tuple[int, ...], ...]:
    return () if lattice_frame is None else lattice_frame.points


@rule("lattice_automorphism_group", cost=QUESTION)
def read_lattice_symmetries(lattice_frame: NormalForm | None, n_vertices: int) -> Any:
    from polyshell.exact.sympy_groups import permutation_group

    return permutation_group((lattice_frame and lattice_frame.symmetries) or [range(n_vertices)])


@rule("is_gorenstein", when=lambda is_lattice_polytope: is_lattice_polytope)
def palindromic_h_star(h_star_vector: tuple[int, ...]) -> bool:
    """It is so exactly if the h*-vector is symmetric (Stanley, Hibi)."""
    return bool(h_star_vector) and h_star_vector == h_star_vector[::-1]


@rule("is_gorenstein is_very_ample", when=lambda is_lattice_polytope: not is_lattice_polytope)
def only_lattice_polytopes_qualify() -> tuple[bool, bool]:
    return False, False


@rule(
    "is_very_ample",
    when=lambda is_lattice_polytope: is_lattice_polytope,
    cost=lambda size: 20 * size.generators * QUESTION,
)
def hilbert_bases_of_vertex_cones(vertices: Rows, facets: Rows, equations: Rows, incidences: Sets) -> bool:
    """Each vertex plus each vector of the Hilbert basis of its cone must lie in the polytope."""
    rows, linear = facets._matrix, equations._matrix
    normals, hull = (part * (1 - unit_row(rows.shape[1])) for part in (rows, linear))
    for index, own in enumerate(incidences._family.transposed.tolist() if len(rows) else ()):
        report(index, len(vertices))
        basis = from_constraints(narrow(normals[own]), narrow(hull)).hilbert_basis._matrix
        if (product(narrow(basis.astype(object) + vertices._matrix[index]), rows.T) < 0).any():
            return False
    return True
