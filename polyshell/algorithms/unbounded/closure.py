"""The projective map of section 2, which takes a pointed polyhedron into the standard simplex.

Choose a vertex, and as many independent facets through it as the dimension. The slacks of these facets are
new coordinates y >= 0, and the map y -> y / (1 + sum y) has a bounded image.

Both choices are made on the canonical facets, so the map depends on the point set alone. The vertex is the
one with the least sum of slacks, and the lexicographically first in a tie. The facets are the first
independent ones through that vertex.
"""

from polyshell.exact.linear import independent_rows
from polyshell.exact.matrix import Matrix, product, stack, total, unit_row
from polyshell.exact.numbers import ratio


def base_among(vertices: Matrix, facets: Matrix) -> Matrix:
    """The chosen vertex, as a matrix of one row, from all vertices in lexicographic order."""
    values = product(vertices, total(facets).T)[:, 0]
    heights = list(map(ratio, values.tolist(), vertices[:, 0].tolist()))
    return vertices[[heights.index(min(heights))]]


def closing_matrix(facets: Matrix, equations: Matrix, base: Matrix) -> Matrix:
    """The regular matrix of the map, for homogeneous column vectors. The equations give the last rows."""
    active = facets[product(facets, base.T)[:, 0] == 0]
    chosen = active[independent_rows(active)]
    origin = unit_row(facets.shape[1])
    weight = total(stack(origin, chosen))
    return stack(weight, chosen, equations)
