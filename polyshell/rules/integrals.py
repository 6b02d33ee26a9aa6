"""Integrals of polynomials, and their sums over the lattice points."""

from fractions import Fraction
from typing import Any

import numpy as np

from polyshell.algorithms.integer_points.cones import LatticeCone
from polyshell.exact.linear import pivot_columns
from polyshell.exact.matrix import narrow
from polyshell.objects.polyhedron import declare_query, rule
from polyshell.objects.polynomials import Polynomial
from polyshell.objects.rows import Rows, Sets
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import PYTHON_OBJECT, PYTHON_STEP
from polyshell.rules.lattices import barvinok_cones, search_cost

declare_query("mean", "polynomial", "The mean of a polynomial over a polytope, within its affine hull.")
declare_query(
    "polynomial_sum", "polynomial", "The sum of a polynomial over the lattice points of a polytope."
)

_MOST_LISTED = 10**5


def _terms(size: Sizes) -> int:
    return len(size.known.get("polynomial", "x"))


@rule("mean", cost=lambda size: size.faces * size.dim**2 * _terms(size) * PYTHON_STEP)
def mean_over_simplices(triangulation: Sets, vertices: Rows, equations: Rows, polynomial: Polynomial) -> Any:
    """Add up a formula for each simplex of the triangulation."""
    from polyshell.algorithms.measures.integrals import mean

    rows, family = vertices._matrix, triangulation._family
    shadow = narrow(np.delete(rows, pivot_columns(equations._matrix), axis=1))
    return mean(polynomial, rows, shadow, family.members.reshape(len(family), -1))


@rule(
    "polynomial_sum",
    cost=lambda size: (
        min(size.known.get("n_lattice_points", 1), 10**30) * _terms(size) * size.dim * PYTHON_STEP
    ),
    when=lambda n_lattice_points: n_lattice_points <= _MOST_LISTED,
)
def sum_over_listed_points(lattice_points: Rows, polynomial: Polynomial) -> Any:
    """Evaluate the polynomial at each lattice point."""
    from polyshell.algorithms.integer_points.generating_functions import sum_over_points

    return sum_over_points(polynomial, lattice_points._matrix[:, 1:])


@rule(
    "polynomial_sum",
    cost=lambda size: (
        search_cost(size) + 300 * barvinok_cones(size) * _terms(size) * size.dim**2 * PYTHON_OBJECT
    ),
    when=lambda dim: dim > 0,
)
def sum_over_unimodular_cones(lattice_cone: LatticeCone, incidences: Sets, polynomial: Polynomial) -> Any:
    """Sum over each cone of Barvinok's decomposition, and take a constant term."""
    from polyshell.algorithms.integer_points.generating_functions import sum_over_cones, unimodular_cones

    if not (cones := list(unimodular_cones(lattice_cone, incidences._family))):
        return 0
    rational = {a: Fraction(c) for a, c in polynomial.items() if isinstance(c, int | Fraction)}
    others = (c * sum_over_cones({a: Fraction(1)}, cones) for a, c in polynomial.items() if a not in rational)
    return sum(others, sum_over_cones(rational, cones) if rational else 0)
