"""What other systems call the things that have another name here. Every hint about a name comes from here."""

import re
from collections.abc import Container, Iterable

from polyshell.errors import suggestion

POLYMAKE = {
    "AFFINE_HULL": "equations",
    "BOUNDED_COMPLEX": "bounded_subcomplex",
    "FULL_DIM": "is_full_dimensional",
    "HASSE_DIAGRAM": "face_lattice",
    "LINEALITY_DIM": "n_lines",
    "LINEALITY_SPACE": "lines",
    "VERTICES_IN_FACETS": "incidences",
}
"""Names of polymake's that the query command accepts in place of ours."""

# What to write here, and the names that Sage, polymake, SciPy, pycddlib and control toolboxes have for it.
_ELSEWHERE = {
    "affine_image": "linear_transformation affine_map affineMap linear_map",
    "affine_preimage": "invAffineMap preimage",
    "ambient_dim": "ambient_dimension space_dimension ndim AMBIENT_DIM",
    "ambient_dim + 1": "CONE_AMBIENT_DIM",
    "as_arrays(), which has A, b, A_eq and b_eq": "A b A_eq b_eq A_ub b_ub Ae be halfspaces to_numpy",
    "automorphism_group": "restricted_automorphism_group GROUP symmetry_group",
    "bounding_box": "min_bound max_bound outerApprox bbox bounds",
    "cell(i), which is the cone cells[i] as a polyhedron": "cone generating_cone",
    "cells": "generating_cones maximal_cones maximal_cells MAXIMAL_CONES MAXIMAL_POLYTOPES MAXIMAL_CELLS",
    "cells for the maximal cones, or faces(k)": "cones CONES",
    "centroid for the centre of mass, or interior_point": "center centre barycenter center_of_mass",
    "chebyshev_ball": "chebyCenter chebXc chebR cheby_ball chebyshev_center chebyshev_radius",
    "contains": "is_inside contains_point",
    "contains(x, interior=True)": "relative_interior_contains",
    "contains(x, interior=True) and is_full_dimensional": "interior_contains",
    "diameter, which is that of the graph": "diam",
    "dilation": "scale",
    "dim": "dimension affine_dimension",
    "dim + 1": "CONE_DIM",
    "direct_sum": "free_sum",
    "dual_graph": "facet_graph facet_adjacency_matrix get_input_adjacency",
    "equations": "equations_list equation_generator equalities",
    "f_vector, which counts the faces of each dimension": "n_faces n_ridges N_RIDGES",
    "faces(k), which has the faces of dimension k": "face face_generator edges ridges",
    "face": "optimal_face",
    "facet_indices": "ambient_H_indices",
    "facets": "inequalities inequalities_list inequality_generator ieqs INEQUALITIES",
    "facets and equations": "Hrepresentation Hrep_generator get_inequalities constraints minHRep hrep",
    "graph": "vertex_graph adjacency_matrix vertex_adjacency_matrix get_adjacency",
    "hilbert_basis": "Hilbert_basis HILBERT_BASIS_GENERATORS",
    "hasse_diagram": "cone_lattice face_poset",
    "incidences": "get_incidence",
    "incidences, which has the vertices on each facet": "simplices",
    "interior_point": "representative_point REL_INT_POINT",
    "intersection": "intersect",
    "is_bounded": "is_compact is_polytope",
    "is_combinatorially_isomorphic": "is_isomorphic",
    "is_empty": "isEmptySet",
    "is_full_dimensional": "is_fulldim isFullDim",
    "is_lattice_polytope": "LATTICE",
    "lattice_points": "integral_points integer_points LATTICE_POINTS_GENERATORS",
    "lines": "lines_list line_generator lineality_space",
    "locate": "cone_containing",
    "maximize or minimize": "to_linear_program linprog optimize LP",
    "support_values(directions)": "support support_function",
    "surface_area": "area perimeter surface",
    "minkowski_difference": "pontryagin_difference",
    "n_facets": "n_inequalities num_facets",
    "n_lattice_points": "integral_points_count n_integral_points",
    "n_vertices": "num_vertices",
    "not is_bounded": "is_unbounded",
    "not is_empty": "FEASIBLE is_feasible",
    "plot()": "show VISUAL",
    "point": "x",
    "polar": "polar_dual polarize",
    "projection onto coordinates, or nearest_point": "project",
    "rays": "rays_list ray_generator",
    "representative": "rep",
    "representatives": "reps ORBIT_REPRESENTATIVES",
    "save": "cdd_Hrepresentation cdd_Vrepresentation write_cdd_input_file",
    "size": "cardinality length",
    "sizes": "lengths ORBIT_SIZES",
    "status": "success",
    "to_pandas() for a frame, or numpy.asarray(rows) for an array": "T tolist astype values",
    "translation": "translate",
    "triangulation": "triangulate",
    "value": "fun",
    "variables": "names columns COORDINATE_LABELS",
    "vertex_indices and ray_indices": "ambient_V_indices",
    "vertices": "vertices_list vertices_matrix vertex_generator extreme_points POINTS",
    "vertices, rays and lines": "Vrepresentation Vrep_generator get_generators generators minVRep vrep",
}
ADVICE = {name: ours for ours, names in _ELSEWHERE.items() for name in names.split()}
"""Names that get a hint and nothing more."""


def from_polymake(name: str, ours: Container[str]) -> str | None:
    """Our name for one of polymake's upper-case names.

    >>> from_polymake("SIMPLE", {"is_simple"}), from_polymake("N_FACETS", {"n_facets"})
    ('is_simple', 'n_facets')
    """
    guesses = [POLYMAKE.get(name, name.lower()), f"is_{name.lower()}"] if name.isupper() else []
    return next((guess for guess in guesses if guess in ours), None)


def hint(name: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown attribute of an object that has the attributes `choices`.

    A name that another system uses is no misspelling, so it gets our name for that thing or no hint.

    >>> hint("is_compact", ["is_bounded", "is_empty"]), hint("n_faces", ["n_facets"])
    ('; here it is is_bounded', '')
    """
    ours = set(choices)
    found = from_polymake(name, ours)
    if found is None and name in ADVICE:
        subject = re.split(r"\W", ADVICE[name].removeprefix("not "))[0]
        return f"; here it is {ADVICE[name]}" if subject in ours else ""
    if found is None and f"is_{name}" in ours:
        found = f"is_{name}"
    if found is None and name.startswith("n") and (listed := name[1:].lstrip("_")) in ours:
        found = f"n_{listed}" if f"n_{listed}" in ours else f"len(...) of {listed}"
    return f"; here it is {found}" if found else suggestion(name, ours)


NO_RING = "no ring is needed: numbers are exact already"
_KEYWORDS = {
    "points": "write vertices=, which takes any points",
    "halfspaces": "for SciPy's halfspaces H, write A=H[:, :-1] and b=-H[:, -1]",
    "constraints": "constraints need no keyword: write them first",
    "base_ring": NO_RING,
    "field": NO_RING,
    "backend": "the planner picks the algorithm; see the help of prefer",
    **dict.fromkeys(
        ["lb", "ub", "lower", "upper"], "write bounds=, with a pair (lower, upper) for each variable"
    ),
    **dict.fromkeys(["names", "columns"], "write variables="),
    **dict.fromkeys(["ae", "be", "aeq", "beq"], "write A_eq= and b_eq="),
}


def keyword_hint(name: str, choices: Iterable[str]) -> str:
    """The end of a message about a keyword argument that `Polyhedron` does not take."""
    return f"; {_KEYWORDS[name.lower()]}" if name.lower() in _KEYWORDS else suggestion(name, choices)
