"""Lattice points, their number, and the invariants of lattice polytopes."""

import math
from typing import Any

import numpy as np

from polyshell.algorithms.hull.cone import Description
from polyshell.algorithms.measures import ehrhart, lifting, tower
from polyshell.algorithms.measures.lattices import integer_kernel
from polyshell.algorithms.measures.tower import Tower
from polyshell.errors import Decline, UndefinedError
from polyshell.exact.linear import echelon
from polyshell.exact.matrix import Matrix, is_rational, nonzero_rows, product, stack, zeros
from polyshell.exact.memory import reserve
from polyshell.objects.polyhedron import declare, from_generators, rule
from polyshell.objects.rows import Rows, Sets
from polyshell.objects.sizes import Sizes
from polyshell.progress import library
from polyshell.rules.face_numbers import only_for_polytopes

declare(
    "lattice_points",
    """The points with integer coordinates, in lexicographic order. There must be finitely many.

    >>> list(Polyhedron(vertices=[[0, 0], [4, 2]]).lattice_points)
    [(0, 0), (2, 1), (4, 2)]
    """,
)
declare(
    "n_lattice_points",
    """The number of points with integer coordinates, found without storing them.

    For an unbounded polyhedron it is 0 or `math.inf`.

    >>> Polyhedron(vertices=[[0, 0], [10**12, 0], [0, 10**12 + 1]]).n_lattice_points
    500000000001500000000002
    """,
)
declare(
    "is_lattice_polytope",
    """Whether it is bounded and all its vertices have integer coordinates.

    >>> Polyhedron(vertices=[[0], ["1/2"]]).is_lattice_polytope
    False
    """,
)
declare(
    "ehrhart_polynomial",
    """The number of lattice points in t times a lattice polytope, as a SymPy expression in `t`.

    >>> polytopes.cube(2).ehrhart_polynomial
    4*t**2 + 4*t + 1
    >>> polytopes.cube(2).ehrhart_polynomial.subs("t", 2)
    25
    """,
    saved=False,
)
declare(
    "h_star_vector",
    """The coefficients of the numerator of a lattice polytope's Ehrhart series, without final zeros.

    >>> polytopes.cube(3).h_star_vector
    (1, 23, 23, 1)
    """,
)
declare(
    "is_reflexive",
    """Whether it and its polar are both lattice polytopes. The origin must be inside; nothing is moved.

    >>> polytopes.cube(3).is_reflexive, polytopes.simplex(3).is_reflexive
    (True, False)
    """,
)
_SCRATCH: dict[str, Any] = {"public": False, "saved": False}
declare("tower", "A polytope's projections, or None if it has no lattice point.", **_SCRATCH)
declare(
    "implied_bounds", "The tower that the inequalities give alone, and a bound on its prefixes.", **_SCRATCH
)
declare("has_lattice_point", "Whether a polytope has a point with integer coordinates.", **_SCRATCH)

only_for_polytopes("is_reflexive")


def require_rationals(*matrices: Matrix) -> None:
    if not all(map(is_rational, matrices)):
        raise Decline("it needs rational coordinates, and this polyhedron has irrational ones")


def _search_cost(size: Sizes) -> float:
    return 1e-2 + 1e-6 * (size.generators + size.facets) * size.dim**2


def _box_search_cost(size: Sizes) -> float:
    """The fixed part leaves all to the projections, which have no dead ends, unless vertices are dear."""
    return 1.0 + 1e-7 * min(size.known.get("implied_bounds", (None, 0))[1], 1 << 100)


@rule("tower", when=lambda is_bounded: is_bounded, cost=_search_cost)
def project_coordinates(vertices: Rows, facets: Rows, equations: Rows, incidences: Sets) -> Tower | None:
    """Choose integer coordinates on the affine hull, and eliminate them one by one."""
    require_rationals(vertices._matrix)
    if not len(vertices):
        return None
    return tower.from_vertices(vertices._matrix, facets._matrix, equations._matrix, incidences._family)


@rule("implied_bounds", cost=lambda size: 1e-6 * size.facets * size.dim)
def propagate_bounds(h_description: Description) -> tuple[Tower | None, int]:
    """Bound each coordinate by single inequalities, so that no vertex is needed."""
    rows = stack(h_description.rows, h_description.linear, -h_description.linear)
    require_rationals(rows)
    if (box := tower.implied_box(rows)) is None:
        raise Decline("no single inequalities bound all coordinates")
    widths = [high - low + 1 for low, high in zip(*box, strict=True)]
    if min(widths, default=1) < 1 or (rows[~nonzero_rows(rows[:, 1:]), 0] < 0).any():
        return None, 0
    return tower.from_box(rows, box), tower.effort(rows, widths)


@rule("n_lattice_points", when=lambda is_bounded: is_bounded, cost=_search_cost, algorithm="project_and_lift")
def count_by_lifting(tower: Tower | None) -> int:
    """Extend prefixes through the projections, and merge those with the same completions."""
    return 0 if tower is None else ehrhart.n_points(tower)


@rule("n_lattice_points", cost=_box_search_cost, algorithm="bound_propagation")
def count_by_propagation(implied_bounds: tuple[Tower | None, int]) -> int:
    """Extend prefixes within the bounds that single inequalities imply."""
    return count_by_lifting(implied_bounds[0])


@rule("has_lattice_point", when=lambda is_bounded: is_bounded, cost=_search_cost)
def search_for_one_point(tower: Tower | None) -> bool:
    return tower is not None and lifting.has_point(tower)


@rule("n_lattice_points", when=lambda is_bounded: not is_bounded, cost=_search_cost)
def none_or_infinitely_many(v_description: Description) -> float:
    """Project along the recession cone. Each fibre holds balls of any size, and so lattice points."""
    rows, lines = v_description
    directions = echelon(stack(rows[rows[:, 0] == 0], lines))
    require_rationals(directions)
    shadow = product(rows[rows[:, 0] != 0], integer_kernel(directions).T)
    polytope = from_generators(shadow, zeros(0, shadow.shape[1]))
    require_rationals(polytope.vertices._matrix)
    return math.inf if polytope._store.get("has_lattice_point") else 0


def _listed(tower: Tower | None, count: int, ambient_dim: int) -> Rows:
    if tower is None or not count:
        return Rows(zeros(0, ambient_dim + 1), "points")
    what = f"{count:,} lattice points" if count < 10**18 else "the lattice points"
    reserve(min(count, 10**100) * 20 * (ambient_dim + 2), what, "n_lattice_points counts without storing")
    return Rows(lifting.points(tower), "points")


@rule("lattice_points", when=lambda is_bounded: is_bounded, cost=_search_cost, algorithm="project_and_lift")
def list_by_lifting(tower: Tower | None, ambient_dim: int) -> Rows:
    """Count first, to see that they fit in memory; then extend every prefix."""
    return _listed(tower, count_by_lifting(tower), ambient_dim)


@rule("lattice_points", cost=_box_search_cost, algorithm="bound_propagation")
def list_by_propagation(implied_bounds: tuple[Tower | None, int], ambient_dim: int) -> Rows:
    return list_by_lifting(implied_bounds[0], ambient_dim)


@rule("lattice_points", when=lambda is_bounded: not is_bounded)
def list_for_unbounded(n_lattice_points: float, ambient_dim: int) -> Rows:
    if n_lattice_points:
        raise UndefinedError("lattice_points cannot be listed: this unbounded polyhedron has infinitely many")
    return _listed(None, 0, ambient_dim)


@rule("n_lattice_points")
def count_listed_points(lattice_points: Rows) -> int:
    return len(lattice_points)


@rule("is_lattice_polytope", when=lambda is_bounded: is_bounded, cost=lambda size: 1e-8 * size.generators)
def look_at_denominators(vertices: Rows) -> bool:
    return is_rational(vertices._matrix) and bool(np.all(vertices._matrix[:, 0] == 1))


@rule("is_lattice_polytope", when=lambda is_bounded, ambient_dim: not is_bounded)
def unbounded_is_no_lattice_polytope() -> bool:
    return False


@rule(
    "h_star_vector",
    when=lambda is_lattice_polytope: is_lattice_polytope,
    cost=lambda size: 9 * _search_cost(size),
)
def count_in_dilations(tower: Tower | None, normalized_volume: int) -> tuple[int, ...]:
    """Count in small multiples and in their interiors, and use reciprocity."""
    return () if tower is None else ehrhart.h_star(tower, normalized_volume)


def _only_for_lattice_polytopes(name: str) -> None:
    def refuse(is_bounded: bool) -> None:
        fault = "has a vertex that is not integral" if is_bounded else "is unbounded"
        raise UndefinedError(f"{name} is defined for lattice polytopes, and this polyhedron {fault}")

    when = lambda is_lattice_polytope: not is_lattice_polytope  # noqa: E731
    rule(name, when=when, name=f"{name}_needs_integer_vertices", cost=0.0)(refuse)


_only_for_lattice_polytopes("h_star_vector")
_only_for_lattice_polytopes("ehrhart_polynomial")


@rule("ehrhart_polynomial")
def expand_binomials(h_star_vector: tuple[int, ...], dim: int) -> Any:
    sympy = library("sympy")
    terms = enumerate(ehrhart.coefficients(h_star_vector, dim))
    return sympy.Add(*(sympy.Rational(c.numerator, c.denominator) * sympy.Symbol("t") ** k for k, c in terms))


@rule("n_lattice_points", when=lambda is_lattice_polytope: is_lattice_polytope)
def evaluate_ehrhart_polynomial(h_star_vector: tuple[int, ...], dim: int) -> int:
    return ehrhart.evaluate(h_star_vector, dim, 1)


@rule("is_reflexive", when=lambda is_bounded: is_bounded)
def facets_at_distance_one(is_lattice_polytope: bool, is_full_dimensional: bool, facets: Rows) -> bool:
    return is_lattice_polytope and is_full_dimensional and bool(np.all(facets._matrix[:, 0] == 1))
