"""The projective map of section 2, which takes a pointed polyhedron into the standard simplex.

The slacks of independent facets at one vertex are coordinates y >= 0, and y / (1 + sum y) is
bounded. Every choice is made on the canonical facets, so the map depends on the point set alone:
the vertex is the lexicographically first of those with the least sum of slacks, and the facets
are the first independent ones there.
"""

from polyshell.algorithms.hull.cone import Description
from polyshell.algorithms.pivoting.lp import feasible_dictionary, outcome
from polyshell.exact.linear import independent_rows
from polyshell.exact.matrix import Matrix, product, stack, total, unit_row
from polyshell.exact.numbers import ratio


def base_among(vertices: Matrix, facets: Matrix) -> Matrix:
    """The chosen vertex, as a matrix of one row, from all vertices in lexicographic order."""
    values = product(vertices, total(facets).T)[:, 0]
    heights = list(map(ratio, values.tolist(), vertices[:, 0].tolist()))
    return vertices[[heights.index(min(heights))]]


def base_by_lp(facets: Matrix, equations: Matrix) -> Matrix:
    """The same vertex by the simplex method. Each objective narrows the optimal face of the last."""
    dictionary = feasible_dictionary(Description(facets, equations))
    assert dictionary is not None
    width = facets.shape[1]
    for objective in [total(facets), *(unit_row(width, i) for i in range(1, width))]:
        best = outcome(dictionary, -objective)
        assert best.point is not None and best.support is not None
        for row in best.support.tolist():
            dictionary.hold(row)
        if len(dictionary.table) == 1:
            break
    assert best.point is not None
    return best.point


def closing_matrix(facets: Matrix, equations: Matrix, base: Matrix) -> Matrix:
    """The regular matrix of the map, for homogeneous column vectors. The equations give the last rows."""
    active = facets[product(facets, base.T)[:, 0] == 0]
    chosen = active[independent_rows(active)]
    origin = unit_row(facets.shape[1])
    weight = total(stack(origin, chosen))
    return stack(weight, chosen, equations)
