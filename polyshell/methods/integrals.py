"""`integrate`, `lattice_sum` and `mixed_volume`."""

import math
from typing import Any

from polyshell.errors import InputError, UndefinedError, excerpt, one_of
from polyshell.exact.matrix import is_rational
from polyshell.exact.numbers import exact, public, ratio
from polyshell.objects.annotations import Number
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.polynomials import Polynomial, polynomial
from polyshell.objects.row_text import default_names
from polyshell.rules import integrals as _rules  # noqa: F401 (it declares the queries)
from polyshell.runtime.progress import activity

MEASURES = ("ambient", "induced", "induced_lattice")


def polynomial_on(P: Any, f: Any) -> Polynomial:
    """A user's polynomial, in the variables of a polyhedron or a set."""
    return polynomial(f, P.variables or default_names(P.ambient_dim))


def integral(P: Polyhedron, f: Polynomial, measure: str) -> Any:
    if not f or P.is_empty or (measure == "ambient" and not P.is_full_dimensional):
        return 0
    if not P.is_bounded:
        raise UndefinedError("a polynomial has no integral over an unbounded set")
    if measure == "induced_lattice":
        size = ratio(exact(P.normalized_volume), math.factorial(P.dim))
    else:
        size = exact(P.relative_volume)
    return size * P._ask("mean", polynomial=f)


def integrate(P: Polyhedron, f: Any, measure: Any) -> Any:
    return public(integral(P, polynomial_on(P, f), one_of(measure, MEASURES, "measure")))


def sum_over_lattice(P: Polyhedron, f: Polynomial) -> Any:
    if not f or P.n_lattice_points == 0:
        return 0
    if not P.is_bounded:
        raise UndefinedError("the sum is not defined, since there are infinitely many lattice points")
    return P._ask("polynomial_sum", polynomial=f)


def lattice_sum(P: Polyhedron, f: Any) -> Any:
    return public(sum_over_lattice(P, polynomial_on(P, f)))


def mixed_volume(*polytopes: Any) -> Number:
    """The mixed volume of d rational polytopes in R^d, which may also come as one list.

    It is scaled to count roots: a generic system of polynomials with these Newton polytopes has so many
    solutions without a zero coordinate. For d copies of one polytope it is `d!` times its volume.

    >>> mixed_volume(polytopes.cube(2), polytopes.cross_polytope(2))
    8
    """
    from polyshell.algorithms.measures import mixed_cells

    if len(polytopes) == 1 and isinstance(polytopes[0], list | tuple):
        polytopes = tuple(polytopes[0])
    for place, P in enumerate(polytopes, 1):
        if not isinstance(P, Polyhedron):
            raise InputError(f"argument {place} of mixed_volume is no Polyhedron: {excerpt(P)}")
        if P.ambient_dim != len(polytopes):
            raise InputError(
                f"polytopes in R^{P.ambient_dim} need {P.ambient_dim} arguments, not {len(polytopes)}"
            )
        if not P.is_bounded or not is_rational(P.vertices._matrix):
            raise UndefinedError(f"mixed_volume is for rational polytopes, and argument {place} is none")
    if any(P.is_empty for P in polytopes):
        return 0
    supports, scale, names = [], 1, next((P.variables for P in polytopes if P.variables), ())
    for P in polytopes:
        is_turned = P.variables and P.variables != names and set(P.variables) == set(names)
        rows = (P.projection(names) if is_turned else P).vertices._matrix.astype(object)
        common = math.lcm(*rows[:, 0].tolist())
        supports.append(rows[:, 1:] * (common // rows[:, :1]))
        scale *= common
    with activity("mixed cells"):
        return public(ratio(mixed_cells.mixed_volume(supports), scale))
