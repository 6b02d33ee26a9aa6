"""Thin declarations that tie algorithms to properties and to queries, one file a topic.

A module is imported once a plan asks for a property that is listed beside it, so that a command loads
only the algorithms that could serve it. A test checks the lists.
"""

from polyshell.objects import internals  # noqa: F401
from polyshell.objects.polyhedron import Polyhedron

__all__: list[str] = []

_CONVERTED = (
    "vertices rays lines h_contacts facets equations v_contacts "
    "n_vertices n_rays n_facets h_enumeration v_enumeration"
)

_TOPICS = {
    "combinatorial": "polytope_dim is_bounded n_rays dim",
    "representations": "v_description h_description equations rays lines",
    "basics": "n_vertices n_rays n_lines n_facets n_equations dim is_empty is_bounded is_pointed "
    "is_full_dimensional is_simple variables objective integer_variables",
    "conversion": f"{_CONVERTED} incidences",
    "direct": "h_enumeration v_enumeration n_vertices n_rays n_lines n_facets dim is_empty is_bounded "
    "is_full_dimensional",
    "double_description": _CONVERTED,
    "facet_search": _CONVERTED,
    "incremental": _CONVERTED,
    "primal_dual": f"{_CONVERTED} is_simple is_simplicial",
    "reverse_search": _CONVERTED,
    "linear_programs": "is_empty is_bounded vertices rays lines facets equations interior_point programs",
    "sparse_programs": "sparse_program h_description maxima optimum is_empty is_bounded membership",
    "streams": "stream",
    "redundant_rows": "redundant_rows",
    "matrices": "incidence_matrix slack_matrix",
    "recession": "recession_cone pointed_part",
    "membership": "membership halfspaces",
    "distances": "inside relatively_inside near nearest nearest_in_norm "
    "unit_inequalities orthogonal_constraints",
    "shape": "bounding_box chebyshev_ball relative_chebyshev_ball is_simplex",
    "ellipsoids": "inscribed_ellipsoid enclosing_ellipsoid",
    "relative_volume": "relative_volume",
    "surface_area": "surface_area",
    "approx": "approx_vertices approx_centroid approx_volume approx_relative_volume approx_surface_area",
    "outline": "outline",
    "cloud": "v_description outer_points is_empty is_bounded",
    "small_lattice_polytopes": "small_triangulation cone_generators h_star_vector normalized_volume "
    "is_lattice_polytope lattice_points is_normal",
    "comparison": "equality containment",
    "optimization": "maxima optimum",
    "graphs": "combinatorics edges ridges graph dual_graph n_edges",
    "faces": "frame face_lattice flag_vector",
    "face_numbers": "f_vector h_vector g_vector is_simplicial simplicial_side",
    "factors": "factors volume centroid n_vertices f_vector is_simple n_lattice_points ridges facets",
    "gale": "gale_transform",
    "backtracking": "f_vector bounded_f_vector bounded_subcomplex edges skeleton",
    "combinatorial_type": "neighborliness is_neighborly diameter",
    "symmetry": "generator_side facet_side generator_symmetry facet_symmetry automorphism_group "
    "facet_automorphism_group n_automorphisms combinatorial_automorphism_group canonical_form "
    "combinatorial_canonical_form",
    "orbits": "vertex_orbits ray_orbits facet_orbits generator_orbits_under facet_orbits_under",
    "by_orbits": "n_facets n_vertices n_rays facets vertices rays",
    "closure": "projective_map projective_closure far_face",
    "bounded": "bounded_subcomplex bounded_f_vector f_vector skeleton",
    "fans": "normal_fan inner_normal_fan face_fan",
    "volume": "triangulation volume normalized_volume centroid shadow_volume pulling_graph",
    "lattices": "lattice_cone cone_height",
    "lattice_points": "lattice_points n_lattice_points interior_lattice_points n_interior_lattice_points "
    "projections box_size implied_bounds has_lattice_point strict_part",
    "lattice_polytopes": "is_lattice_polytope is_reflexive is_normal is_smooth hilbert_basis lattice_width",
    "witnesses": "some_vertices some_facets is_lattice_polytope is_simple is_simplicial is_reflexive "
    "is_smooth",
    "series": "ehrhart_series generating_function",
    "integrals": "mean polynomial_sum",
    "lattice_equivalence": "lattice_frame lattice_normal_form lattice_automorphism_group is_gorenstein "
    "is_very_ample",
    "flag_invariants": "cd_index toric_h_vector",
    "ehrhart": "h_star_vector ehrhart_polynomial ehrhart_quasipolynomial",
    "integer_programs": "integer_optimum integer_hull low_projections low_box_size",
}

# These rules serve only the results of operations, and the operation imports them.
_SPECIAL = (
    "rules.extensions rules.unlisted_hull operations.cuts operations.maps operations.polarity "
    "operations.products operations.sums"
)

for _topic, _gives in _TOPICS.items():
    Polyhedron._book.defer(f"{__name__}.{_topic}", _gives)
for _module in _SPECIAL.split():
    Polyhedron._book.defer(f"polyshell.{_module}")
