"""What the rules on integer points share: a polytope in its own lattice, and guesses at costs."""

import math
from collections.abc import Callable

from polyshell.algorithms.integer_points.cones import LatticeCone
from polyshell.algorithms.integer_points.lattices import integer_kernel
from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.linear import determinant, echelon, independent_rows
from polyshell.exact.matrix import Matrix, height, is_rational, narrow, primitive, product, stack, zeros
from polyshell.objects.polyhedron import Polyhedron, declare, from_generators, rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import ARRAY_CALL, KERNEL_CALL, MACHINE_STEP, PYTHON_STEP

declare("lattice_cone", "The cone over a polytope in its own lattice, or None if it is empty.", saved=False)
declare("projections", "A polytope's projections, or None if it has no lattice point.", saved=False)
declare("implied_bounds", "The projections that single rows imply, and a bound on its prefixes.", saved=False)
# Objects whose values have like sizes share their plans. These numbers tell long entries from short ones.
declare(
    "cone_height", "The largest degree in `lattice_cone`, times the largest entry of a normal.", saved=False
)
declare("box_size", "The number of lattice points in the box of `projections`.", saved=False)

UNSEEN = 0.03
"""The penalty of work whose size a cheap input will tell. It is enough for the engine to plan again then."""

_SAMPLED_VERTICES = 6


def require_rationals(*matrices: Matrix) -> None:
    if not all(map(is_rational, matrices)):
        raise Decline("it needs rational coordinates, and this polyhedron has irrational ones")


@rule(
    "lattice_cone cone_height",
    when=lambda is_bounded: is_bounded,
    cost=lambda size: 30 * ARRAY_CALL + size.dim**3 * PYTHON_STEP,
)
def cone_over_polytope(vertices: Rows, facets: Rows, equations: Rows) -> tuple[LatticeCone | None, int]:
    require_rationals(vertices._matrix)
    if not len(vertices):
        return None, 0
    cone = LatticeCone.of(vertices._matrix, facets._matrix, equations._matrix)
    return cone, height(cone.degrees) * height(cone.facets[:, 1:])


def shadow_along_recession(generators: Description) -> Polyhedron:
    """The projection along the recession cone, in a form that maps the lattice onto the lattice."""
    rows, lines = generators
    directions = echelon(stack(rows[rows[:, 0] == 0], lines))
    require_rationals(directions)
    shadow = product(rows[rows[:, 0] != 0], integer_kernel(directions).T)
    polytope = from_generators(shadow, zeros(0, shadow.shape[1]))
    require_rationals(polytope.vertices._matrix)
    return polytope


def search_cost(size: Sizes) -> float:
    """That of finding the projections, and of a search in them of which nothing more is known."""
    return 20 * KERNEL_CALL + (size.generators + size.facets) * size.dim**2 * PYTHON_STEP


def projection_penalty(size: Sizes) -> float:
    """A projection may have far more facets than the polytope. For a large one, other methods go first."""
    return 20 * (size.generators + size.facets) * size.dim**2 * PYTHON_STEP


def until_known(name: str, factor: float = 1) -> Callable[[Sizes], float]:
    """The penalty of a rule whose cost cannot be told before this property is known."""
    return lambda size: 0.0 if name in size.known else factor * UNSEEN


def lifting_cost(
    size: Sizes, multiple: int | None = None, by_formula: int = 2, name: str = "projections"
) -> float:
    """That of a search in a multiple of the polytope, which visits all but the last coordinates."""
    if (projections := size.known.get(name)) is None or len(projections.levels) <= by_formula:
        return search_cost(size)
    from polyshell.algorithms.integer_points.projection_chain import effort

    dim, multiple = len(projections.levels), multiple or projections.factor
    widths = projections.widths(multiple)
    # A polytope fills only a part of its box.
    prefixes = math.prod(widths[: dim - by_formula]) // math.isqrt(math.factorial(dim - by_formula))
    if by_formula == 2 and prefixes > 10**5:
        prefixes = min(prefixes, effort(projections.rows, [*widths[:-2], 1, 1]) // dim)
    return search_cost(size) + min(prefixes, 10**30) * (100 + 10 * len(projections.rows)) * MACHINE_STEP


def barvinok_cones(size: Sizes) -> float:
    """A guess at the number of unimodular cones, from the indices of the normal cones at a few vertices."""
    cone = size.known.get("lattice_cone")
    if "incidences" not in size.known or cone is None or not len(cone.facets):
        return size.generators
    facets, holders, dim = cone.facets, size.known["incidences"]._family.transposed, len(cone.frame) - 1
    sample = {k * len(holders) // _SAMPLED_VERTICES for k in range(_SAMPLED_VERTICES)}
    total = 0.0
    for vertex in sample:
        normals = primitive(narrow(facets[holders[vertex], 1:]))
        bits = math.log2(abs(determinant(normals[independent_rows(normals)])))
        total += (1 + len(normals) - dim) ** 1.5 * (1 + bits / 3) ** min(0.7 * dim, 40)
    return total * len(holders) / len(sample)


def barvinok_cost(size: Sizes, multiples: float = 1) -> float:
    return 2 * search_cost(size) + barvinok_cones(size) * size.dim * (12 + 2 * multiples) * PYTHON_STEP


def barvinok_penalty(size: Sizes) -> float:
    """It lets the projections be found first, which tell what a search would cost."""
    unseen = 0.0 if "lattice_cone" in size.known else UNSEEN
    return unseen + (
        0.0 if "projections" in size.known else 2 * UNSEEN + 2 * search_cost(size) + projection_penalty(size)
    )
