"""What follows from the vertices on the facets when nothing is known of the rays."""

from polyshell.errors import Decline
from polyshell.objects.polyhedron import declare, rule
from polyshell.objects.rows import Sets
from polyshell.objects.unit_costs import KERNEL_CALL, LOOKUP

declare("polytope_dim", "Where the rays are unknown: `dim` if there are none, else None.")

_MISSING = "the polyhedron is unbounded, and its incidences lack the rays; list those too, and in far_face"


@rule(
    "polytope_dim",
    when=lambda rays_unknown: rays_unknown,
    cost=lambda size: 20 * KERNEL_CALL + size.faces * LOOKUP,
)
def moebius_test(incidences: Sets) -> int | None:
    """A polyhedron is bounded if the Moebius number of its faces' vertex sets is not zero."""
    from polyshell.objects.incidence_input import dimension_if_bounded

    return dimension_if_bounded(incidences._family)


@rule("is_bounded")
def bounded_by_moebius_test(polytope_dim: int | None) -> bool:
    return polytope_dim is not None


@rule("n_rays")
def rays_by_moebius_test(polytope_dim: int | None) -> int:
    if polytope_dim is None:
        raise Decline(_MISSING)
    return 0


@rule("dim")
def dim_by_moebius_test(polytope_dim: int | None, incidences: Sets) -> int:
    """Without rays, only a vertex on at most three facets tells the dimension: its figure is a simplex."""
    if polytope_dim is not None:
        return polytope_dim
    fewest = int(incidences._family.transposed.sizes.min())
    if fewest > 3:
        raise Decline(_MISSING)
    return fewest
