"""The private properties that rules of several topics share, and the queries that methods ask."""

from polyshell.objects.polyhedron import declare, declare_query

declare("h_description", "Some inequalities and equations. 1 >= 0 is implied.")
declare("without_coordinates", "True if the polyhedron was given by its incidences.")
declare("row_labels", "The labels of the given rows, and those of the given equations or lines.")
declare("statement", "The rows that the operands of an operation were given by.")
declare("counting", "The grading and the lattice that a file gave.")
declare("rays_unknown", "True if `incidences` has only the vertices, though there may be rays.")
declare("v_description", "Some points and rays, and lines. It has a point, or no rows at all.")
declare("combinatorics", "The incidences with what it takes to read them.", saved=False)
declare("edges", "The sorted pairs of vertex indices that bounded edges join, as an array.")
declare("ridges", "The sorted pairs of facet indices that meet in ridges, as an array.")
declare("frame", "What the faces know of the polyhedron.", saved=False)
declare("place_in_parent", "For a face, its vertices and rays among those of its polyhedron.", saved=False)
declare("cloud", "Very many points in floats, as they were given.", saved=False)
declare("outer_points", "The indices of the points of a cloud that could be vertices.", saved=False)
declare("outline", "The points of a rational polytope with their incidences, in any order.", saved=False)
declare("pulling_graph", "The faces that the triangulation passes through.", saved=False)
declare("simplicial_side", '"polytope" or "polar" if that is simplicial and not empty, else None.')
declare("nesting", "The length of the longest chain of operations behind it.", saved=False)
declare("expected_counts", "Guesses at the generators and facets of an operation's result.", saved=False)
declare(
    "extension",
    "Constraints on the coordinates and on further variables, whose solutions project onto the polyhedron.",
    saved=False,
)
declare("extent", "The greatest values of a fixed linear form and of its negative.", saved=False)

for _name in ("vertices", "centroid", "volume", "relative_volume", "surface_area"):
    declare(f"approx_{_name}", f"`{_name}` in the nearest floats.", saved=False)

declare_query(
    "membership",
    "generators",
    "For each homogeneous point or direction, whether it lies in the polyhedron or in its recession cone.",
)
declare_query(
    "maxima",
    "forms",
    "For each row (c0, c...), the greatest c0 + c.x, or None if there is none. None for the empty set.",
)
declare_query(
    "optimum", "form pivot_rule", "The `Optimum` of one row (0, c...), with its point and its proof."
)
declare_query(
    "integer_optimum",
    "form integers seconds",
    "The program whose coordinates `integers` are integers, and its outcome for a primitive (0, c...).",
)
declare_query("equality", "this other", "Whether two polyhedra in one space have the same points.")
declare_query("containment", "this other", "Whether the polyhedron lies in another one in the same space.")
declare_query("skeleton", "top method", "The bounded faces up to a dimension, by a named method or by any.")

declare("generator_side", "The vertices and rays as vectors that symmetries permute.", saved=False)
declare("facet_side", "The facets and 1 >= 0 as vectors that symmetries permute.", saved=False)
declare("generator_symmetry", "The affine symmetries as they act on `generator_side`.", saved=False)
declare("facet_symmetry", "The affine symmetries as they act on `facet_side`.", saved=False)
declare_query(
    "generator_orbits_under", "maps", "The orbits of the vertices and of the rays under a subgroup."
)
declare_query("facet_orbits_under", "maps", "The orbits of the facets under a subgroup.")
