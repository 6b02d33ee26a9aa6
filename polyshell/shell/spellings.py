"""What Sage and polymake call the things that have another name here."""

from collections.abc import Container

POLYMAKE = {
    "AFFINE_HULL": "equations",
    "BOUNDED_COMPLEX": "bounded_subcomplex",
    "FULL_DIM": "is_full_dimensional",
    "HASSE_DIAGRAM": "face_lattice",
    "LINEALITY_DIM": "n_lines",
    "LINEALITY_SPACE": "lines",
    "VERTICES_IN_FACETS": "incidences",
}

ADVICE = {
    "Hrepresentation": "facets and equations",
    "Vrepresentation": "vertices, rays and lines",
    "ambient_dimension": "ambient_dim",
    "center": "centroid for the centre of mass, or interior_point",
    "contains": "`point in P`",
    "dimension": "dim",
    "equations_list": "equations",
    "facet_graph": "dual_graph",
    "free_sum": "direct_sum",
    "incidence_matrix": "incidences",
    "inequalities": "facets",
    "inequalities_list": "facets",
    "integral_points": "lattice_points",
    "integral_points_count": "n_lattice_points",
    "is_compact": "is_bounded",
    "linear_transformation": "affine_image",
    "lines_list": "lines",
    "n_inequalities": "n_facets",
    "rays_list": "rays",
    "show": "plot()",
    "triangulate": "triangulation",
    "vertex_graph": "graph",
    "vertices_list": "vertices",
    "vertices_matrix": "vertices",
    "CONE_AMBIENT_DIM": "ambient_dim + 1",
    "CONE_DIM": "dim + 1",
    "FEASIBLE": "not is_empty",
    "INEQUALITIES": "facets",
    "POINTS": "vertices",
    "VISUAL": "plot()",
}
"""Names that get a hint and nothing more: Sage's, and those of polymake that mean something else."""


def from_polymake(name: str, ours: Container[str]) -> str | None:
    """Our name for one of polymake's upper-case names.

    >>> from_polymake("SIMPLE", {"is_simple"}), from_polymake("N_FACETS", {"n_facets"})
    ('is_simple', 'n_facets')
    """
    guesses = [POLYMAKE.get(name, name.lower()), f"is_{name.lower()}"] if name.isupper() else []
    return next((guess for guess in guesses if guess in ours), None)
