"""The numbers of lattice points in all multiples of a polytope at once."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from polyshell.errors import UndefinedError
from polyshell.objects.polyhedron import rule
from polyshell.objects.rows import Sets
from polyshell.objects.sizes import Sizes, once_known
from polyshell.objects.unit_costs import KERNEL_CALL, MACHINE_STEP, PYTHON_OBJECT
from polyshell.rules.face_numbers import only_for_polytopes
from polyshell.rules.lattices import (
    UNSEEN,
    barvinok_cost,
    barvinok_penalty,
    lifting_cost,
    search_cost,
    until_known,
)

if TYPE_CHECKING:
    from polyshell.algorithms.integer_points.cones import LatticeCone
    from polyshell.algorithms.integer_points.projection_chain import ProjectionChain
    from polyshell.algorithms.measures.pulling import PullingLevel
    from polyshell.objects.quasipolynomial import QuasiPolynomial

only_for_polytopes("ehrhart_quasipolynomial")

_GENERAL_PENALTY = 5e-3
"""A lattice polytope goes by way of its h*-vector, which answers more questions."""


def _is_lattice_polytope(is_lattice_polytope: bool) -> bool:
    return is_lattice_polytope


def _only_for_lattice_polytopes(name: str) -> None:
    def refuse(is_bounded: bool) -> None:
        fault = (
            "has a vertex that is not integral; see ehrhart_quasipolynomial" if is_bounded else "is unbounded"
        )
        raise UndefinedError(f"{name} is defined for lattice polytopes, and this polyhedron {fault}")

    when = lambda is_lattice_polytope: not is_lattice_polytope  # noqa: E731
    rule(name, when=when, name=f"{name}_needs_integer_vertices", penalty=once_known("is_lattice_polytope"))(
        refuse
    )


_only_for_lattice_polytopes("h_star_vector")
_only_for_lattice_polytopes("ehrhart_polynomial")


def _is_measured(size: Sizes) -> bool:
    return all(name in size.known for name in ("pulling_graph", "normalized_volume", "lattice_cone"))


def _parallelepipeds_penalty(size: Sizes) -> float:
    """It is lower than those of the other methods, so that the triangulation and the volume come first."""
    return 0.0 if _is_measured(size) else UNSEEN


def _parallelepipeds_cost(size: Sizes) -> float:
    known = size.known
    if not _is_measured(size) or not known["pulling_graph"]:
        return 20 * KERNEL_CALL
    from polyshell.algorithms.integer_points.cones import count_simplices

    simplices, degrees = (
        count_simplices(known["pulling_graph"]),
        sorted(known["lattice_cone"].degrees.tolist()),
    )
    points = known["normalized_volume"] * degrees[len(degrees) // 2] ** (size.dim + 1)
    steps = simplices * (300 + 5 * size.dim**2) + float(min(points, 10**30)) * (2 + size.dim)
    return 20 * KERNEL_CALL + steps * MACHINE_STEP


def _without_final_zeros(vector: list[int]) -> tuple[int, ...]:
    while vector and not vector[-1]:
        vector.pop()
    return tuple(vector)


@rule(
    "h_star_vector",
    when=_is_lattice_polytope,
    cost=_parallelepipeds_cost,
    penalty=_parallelepipeds_penalty,
    algorithm="parallelepipeds",
)
def tally_parallelepipeds(
    lattice_cone: LatticeCone | None, normalized_volume: int, pulling_graph: list[PullingLevel]
) -> tuple[int, ...]:
    """Count by height the points in the half-open parallelepipeds of a triangulation."""
    if lattice_cone is None or normalized_volume == 1:
        return (1,) * normalized_volume
    from polyshell.algorithms.integer_points.series import numerators

    (numerator,) = numerators(lattice_cone, pulling_graph).values()
    return _without_final_zeros(list(numerator))


@rule(
    "h_star_vector",
    when=_is_lattice_polytope,
    cost=lambda size: search_cost(size) + lifting_cost(size, max(1, size.dim // 2)),
    penalty=until_known("projections", 2),
    algorithm="dilations",
)
def count_in_dilations(projections: ProjectionChain | None, normalized_volume: int) -> tuple[int, ...]:
    """Count in small multiples and in their interiors, and use reciprocity."""
    from polyshell.algorithms.integer_points import ehrhart

    return () if projections is None else ehrhart.h_star(projections, normalized_volume)


@rule(
    "h_star_vector",
    when=_is_lattice_polytope,
    cost=lambda size: search_cost(size) + barvinok_cost(size, size.dim),
    penalty=barvinok_penalty,
    algorithm="barvinok",
)
def interpolate_barvinok_counts(lattice_cone: LatticeCone | None, incidences: Sets) -> tuple[int, ...]:
    """Count in the first multiples, all from one decomposition of the vertex cones."""
    return series_by_barvinok(lattice_cone, incidences)._series.numerator


@rule("ehrhart_polynomial", cost=lambda size: 10 * size.dim**2 * PYTHON_OBJECT)
def expand_binomials(h_star_vector: tuple[int, ...], dim: int) -> Any:
    from polyshell.algorithms.integer_points import ehrhart
    from polyshell.objects.quasipolynomial import in_t

    return in_t(ehrhart.coefficients(h_star_vector, dim))


@rule("ehrhart_quasipolynomial", when=_is_lattice_polytope)
def polynomial_has_period_one(h_star_vector: tuple[int, ...], dim: int) -> QuasiPolynomial:
    from polyshell.objects.quasipolynomial import QuasiPolynomial

    return QuasiPolynomial(h_star_vector, [(1, dim + 1)] if h_star_vector else [])


@rule(
    "ehrhart_quasipolynomial",
    when=lambda is_bounded: is_bounded,
    cost=lambda size: 1.2 * _parallelepipeds_cost(size),
    penalty=lambda size: _GENERAL_PENALTY + 1.2 * _parallelepipeds_penalty(size),
    algorithm="parallelepipeds",
)
def series_by_parallelepipeds(
    lattice_cone: LatticeCone | None, normalized_volume: Any, pulling_graph: list[PullingLevel]
) -> QuasiPolynomial:
    """Add up the series of the half-open simplices of a triangulation."""
    from polyshell.algorithms.integer_points import series
    from polyshell.objects.quasipolynomial import QuasiPolynomial

    if lattice_cone is None or not normalized_volume:
        return QuasiPolynomial((), ())
    return QuasiPolynomial(*series.from_fractions(series.numerators(lattice_cone, pulling_graph)))


def _interpolation_cost(size: Sizes) -> float:
    cone = size.known.get("lattice_cone")
    return barvinok_cost(size, size.dim + (0 if cone is None else min(sum(cone.degrees.tolist()), 10**30)))


@rule(
    "ehrhart_quasipolynomial",
    when=lambda is_bounded: is_bounded,
    cost=_interpolation_cost,
    penalty=barvinok_penalty,
    algorithm="barvinok",
)
def series_by_barvinok(lattice_cone: LatticeCone | None, incidences: Sets) -> QuasiPolynomial:
    """Count in as many multiples as the denominator of the series has degree."""
    from polyshell.algorithms.integer_points import barvinok, series
    from polyshell.objects.quasipolynomial import QuasiPolynomial

    if lattice_cone is None:
        return QuasiPolynomial((), ())
    count = partial(barvinok.counts, lattice_cone, incidences._family)
    return QuasiPolynomial(*series.from_counts(lattice_cone, count))
