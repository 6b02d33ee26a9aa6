"""The Ehrhart series and the generating function of the lattice points, in SymPy."""

from typing import TYPE_CHECKING, Any

from polyshell.errors import UndefinedError
from polyshell.exact.matrix import narrow, product, stack, total
from polyshell.objects.polyhedron import Polyhedron, from_constraints, rule
from polyshell.objects.row_text import default_names
from polyshell.objects.rows import Rows
from polyshell.objects.unit_costs import PYTHON_OBJECT
from polyshell.rules.face_numbers import only_for_polytopes
from polyshell.rules.lattices import barvinok_cones, require_rationals
from polyshell.rules.representations import Variables
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import library

if TYPE_CHECKING:
    from polyshell.objects.quasipolynomial import QuasiPolynomial

_FEW_POINTS = 100
"""With no more lattice points, the generating function is written as the sum of their monomials."""

only_for_polytopes("ehrhart_series")


@rule("ehrhart_series", when=lambda is_bounded: is_bounded, cost=lambda size: 300 * size.dim * PYTHON_OBJECT)
def series_of_quasipolynomial(ehrhart_quasipolynomial: "QuasiPolynomial") -> Any:
    from polyshell.objects.quasipolynomial import series_in_t

    return series_in_t(ehrhart_quasipolynomial._series)


def _cut_beyond_vertices(facets: Rows, equations: Rows, vertices: Rows) -> tuple[Polyhedron, int]:
    """A polytope that has the vertex cones of a pointed polyhedron, and the index of its further facet."""
    rows, points = facets._matrix, vertices._matrix
    # The sum of the facets grows along every ray.
    cut = -total(rows).astype(object)
    cut[0, 0] += 1 - min((product(points, narrow(cut).T) // points[:, :1])[:, 0].tolist())
    polytope, own = from_constraints(narrow(stack(rows, cut)), equations._matrix), set(facets)
    return polytope, next(index for index, row in enumerate(polytope.facets) if row not in own)


@rule("generating_function", cost=lambda size: 300 * barvinok_cones(size) * size.dim * PYTHON_OBJECT)
def add_unimodular_cones(
    vertices: Rows, facets: Rows, equations: Rows, n_lines: int, variables: Variables
) -> Any:
    """Add the functions of the cones of Barvinok's decomposition."""
    from polyshell.algorithms.integer_points.generating_functions import unimodular_cones

    if n_lines:
        raise UndefinedError("generating_function is not defined for a polyhedron that contains a line")
    require_rationals(facets._matrix, equations._matrix)
    sympy, P, cut = library("sympy"), from_constraints(facets._matrix, equations._matrix), None
    symbols = [sympy.Symbol(name) for name in variables or default_names(P.ambient_dim)]

    def monomial(exponents: Any) -> Any:
        return sympy.Mul(*map(sympy.Pow, symbols, exponents))

    if not P.is_bounded:
        P, cut = _cut_beyond_vertices(facets, equations, vertices)
    elif P.n_lattice_points <= _FEW_POINTS:
        return sympy.Add(*map(monomial, P.lattice_points))
    terms = []
    for sign, apex, generators in unimodular_cones(P._get("lattice_cone"), P.incidences._family, cut):
        terms.append(sign * monomial(apex) / sympy.Mul(*(1 - monomial(g) for g in generators)))
        reserve(2000 * len(terms) * len(symbols), "the generating function", "n_lattice_points needs little")
    return sympy.Add(*terms)
