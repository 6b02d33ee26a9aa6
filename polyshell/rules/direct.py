"""The direct way for small polyhedra: one call of a kernel gives the enumeration, and all counts with it."""

import math
from typing import TYPE_CHECKING, Any

from polyshell.algorithms.hull.cone import Enumeration, PointedCone
from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, is_rational, stack, unit_row
from polyshell.exact.words import prefers_words
from polyshell.objects.polyhedron import rule
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import KERNEL_CALL, MACHINE_STEP
from polyshell.rules.conversion import Enumerated

if TYPE_CHECKING:
    from polyshell.algorithms.hull.direct import Census

_COUNTS = "n_vertices n_rays n_lines n_facets dim is_empty is_bounded is_full_dimensional"
_MOST_ROWS, _MOST_COLUMNS = 5000, 10
_MOST_SECONDS = 0.1
"""The kernel cannot pause for a rival, so it takes only what is likely to be over soon."""
_NARROW, _MOST_WIDE_SECONDS = 5, 0.004
"""With more columns, the tests of adjacency soon make the general method the quicker one."""
_MOST_SHORT_SECONDS = 0.002
"""Beyond this, the general method is quicker while its numbers fit in machine integers."""


def _suits(description: Description) -> bool:
    rows, linear = description
    is_small = 0 < len(rows) + len(linear) <= _MOST_ROWS and 1 < rows.shape[1] <= _MOST_COLUMNS
    return is_small and prefers_words() and is_rational(rows) and is_rational(linear)


def _seconds(rows: float, results: float, size: Sizes) -> float:
    """Each row meets each ray. About as many rays come and go for each dimension as are left in the end."""
    width = size.known.get("ambient_dim", size.dim) + 1
    steps = results * (rows * (width + rows / 100) + size.dim * (100 + width**3))
    seconds = KERNEL_CALL + steps * MACHINE_STEP
    if seconds > (_MOST_SECONDS if width <= _NARROW else _MOST_WIDE_SECONDS) or width > _MOST_COLUMNS:
        return math.inf
    has_rows = "h_description" in size.known or "v_description" in size.known
    return math.inf if seconds > _MOST_SHORT_SECONDS and has_rows and not size.has_long_results else seconds


def _enumerate(rows: Matrix) -> "tuple[Enumerated, Census]":
    """Without a change of coordinates, unless the cone has lines. The first row stays first."""
    from polyshell.algorithms.hull.direct import direct

    described = Description(rows, rows[:0])
    if found := direct(rows):
        return Enumerated(described, described.linear, found[0]), found[1]
    cone = PointedCone(described, sort=False)
    if cone.rows.shape[1] < 2 or not (found := direct(cone.rows)):
        raise Decline("the direct method takes no point, and not the whole space")
    inner: Enumeration = found[0]
    return Enumerated(described, cone.lines, cone.enumerate(lambda _: inner)), found[1]


@rule(
    f"h_enumeration {_COUNTS}",
    when=lambda h_description: _suits(h_description),
    cost=lambda size: _seconds(size.facets, size.generators, size),
    algorithm="direct",
)
def enumerate_vertices_directly(h_description: Description) -> tuple[Any, ...]:
    """Cut by all halfspaces in one call of a kernel, with signs from floats under proved bounds."""
    rows, equations = h_description
    width = rows.shape[1]
    both_ways = (equations, -equations) if len(equations) else ()
    enumerated, census = _enumerate(stack(unit_row(width), *both_ways, rows))
    n_rays, n_lines = census.n_rays_on_first, len(enumerated.lines)
    if not (n_vertices := len(enumerated.found) - n_rays):
        return enumerated, 0, 0, 0, 0, -1, True, True, False
    n_facets, dim = census.n_facets - census.first_is_facet, width - 1 - census.codimension
    is_bounded = not (n_rays or n_lines)
    return enumerated, n_vertices, n_rays, n_lines, n_facets, dim, False, is_bounded, dim == width - 1


@rule(
    f"v_enumeration {_COUNTS}",
    when=lambda v_description: _suits(v_description),
    cost=lambda size: _seconds(size.generators, size.facets, size),
    algorithm="direct",
)
def enumerate_facets_directly(v_description: Description) -> tuple[Any, ...]:
    """Add all points in one call of a kernel, with signs from floats under proved bounds."""
    rows, lines = v_description
    enumerated, census = _enumerate(stack(lines, -lines, rows) if len(lines) else rows)
    n_vertices, n_lines, n_equations = census.n_finite_facets, census.codimension, len(enumerated.lines)
    n_rays, dim = census.n_facets - n_vertices, rows.shape[1] - 1 - n_equations
    is_bounded = not (n_rays or n_lines)
    n_facets = census.n_rays_on_finite
    return enumerated, n_vertices, n_rays, n_lines, n_facets, dim, False, is_bounded, not n_equations
