"""Operations that put two polyhedra into complementary spaces: product, join and direct sum.

The prism, the pyramid and the bipyramid are these with a segment or a point, so they share the formulas.
"""

import math
from typing import Any

import numpy as np

from polyshell.errors import Decline
from polyshell.exact import matrix as matrices
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, from_fractions, narrow, scaled, stack, unit_row
from polyshell.exact.numbers import exact, public, ratio
from polyshell.objects.arguments import common_dimension
from polyshell.objects.polyhedron import Polyhedron, from_generators
from polyshell.objects.unit_costs import ARRAY_ENTRY, QUESTION
from polyshell.operations.extensions import extended, identity
from polyshell.operations.formulas import (
    Operation,
    as_description,
    constraints,
    generators,
    no_generators,
    polyhedron,
    require_polytopes,
    reserve_rows,
    variables_of,
)
from polyshell.operations.minkowski import all_bounded_or_one_empty, one_empty, pairing_seconds, pairwise_sums
from polyshell.rules import factors
from polyshell.rules.representations import with_infinity

_PRODUCT = Operation("product", lambda p, q: (p.generators * q.generators, p.facets + q.facets))
_JOIN = Operation("join", lambda p, q: (p.generators + q.generators, p.facets + q.facets))
_DIRECT_SUM = Operation("direct_sum", lambda p, q: (p.generators + q.generators, p.facets * q.facets))


def _side_by_side(operation: Operation, P: Polyhedron, Q: Any, extra: int = 0) -> Polyhedron:
    d = common_dimension({"the operands": P.ambient_dim + polyhedron(Q).ambient_dim + extra})
    names = (*(variables_of(P) or ()), *(variables_of(Q) or ()))
    return operation(d, names if d and len(set(names)) == d else None, P, Q)


def _left(rows: Matrix, Q: Polyhedron) -> Matrix:
    """Rows of the first operand, with zeros for the coordinates of the second."""
    return np.hstack([rows, np.zeros((len(rows), Q.ambient_dim), np.int64)])


def _right(P: Polyhedron, rows: Matrix) -> Matrix:
    return np.hstack([rows[:, :1], np.zeros((len(rows), P.ambient_dim), np.int64), rows[:, 1:]])


def _blocks(P: Polyhedron, Q: Polyhedron, left: Matrix, right: Matrix) -> Matrix:
    return stack(_left(left, Q), _right(P, right))


def _volumes(P: Polyhedron, Q: Polyhedron, divisor: int) -> Any:
    volume = factors.volume(P, Q)
    return volume if isinstance(volume, float) else public(ratio(exact(volume), divisor))


_PRODUCT.formula("is_bounded", "is_bounded is_empty")(all_bounded_or_one_empty)
_PRODUCT.formula("is_empty", "is_empty")(one_empty)


@_JOIN.formula("is_bounded", "is_bounded")
@_DIRECT_SUM.formula("is_bounded", "is_bounded")
def _both_bounded(P: Polyhedron, Q: Polyhedron) -> bool:
    return P.is_bounded and Q.is_bounded


def product(P: Polyhedron, other: Polyhedron) -> Polyhedron:
    return _side_by_side(_PRODUCT, P, other)


@_PRODUCT.formula("h_description", "h_description")
def _product_constraints(P: Polyhedron, Q: Polyhedron) -> Description:
    return Description(*(_blocks(P, Q, *pair) for pair in zip(constraints(P), constraints(Q), strict=True)))


@_PRODUCT.formula("v_description", "vertices rays lines", pairing_seconds)
def _product_generators(P: Polyhedron, Q: Polyhedron) -> Description:
    if not (P.vertices and Q.vertices):
        return no_generators(P.ambient_dim + Q.ambient_dim)
    points = pairwise_sums(*as_description(_left(P.vertices._matrix, Q), _right(P, Q.vertices._matrix)))
    rays, lines = (
        _blocks(P, Q, P.rays._matrix, Q.rays._matrix),
        _blocks(P, Q, P.lines._matrix, Q.lines._matrix),
    )
    return Description(stack(points, rays), lines)


@_PRODUCT.formula("extension", "extension", lambda *_: QUESTION)
def _product_extension(P: Polyhedron, Q: Polyhedron) -> Description:
    return extended([(P, _left(identity(P.ambient_dim + 1), Q)), (Q, _right(P, identity(Q.ambient_dim + 1)))])


def _adds_up(name: str, if_empty: int) -> None:
    @_PRODUCT.formula(name, f"{name} is_empty")
    def total(P: Polyhedron, Q: Polyhedron) -> int:
        return if_empty if P.is_empty or Q.is_empty else getattr(P, name) + getattr(Q, name)


_adds_up("dim", -1)
for _name in ("n_facets", "n_rays", "n_lines"):
    _adds_up(_name, 0)


_PRODUCT.formula("n_vertices", "n_vertices")(factors.n_vertices)
_PRODUCT.formula("is_simple", "is_simple is_empty")(factors.is_simple)
_PRODUCT.formula("f_vector", "f_vector is_empty")(factors.f_vector)
_PRODUCT.formula("volume", "volume")(factors.volume)
_PRODUCT.formula("n_lattice_points", "n_lattice_points is_bounded is_empty")(factors.n_lattice_points)


@_PRODUCT.formula("centroid", "centroid", when=lambda is_bounded, is_empty: is_bounded and not is_empty)
def _pair_of_centroids(P: Polyhedron, Q: Polyhedron) -> tuple[Any, ...]:
    return *P.centroid, *Q.centroid


def prism(P: Polyhedron) -> Polyhedron:
    return product(P, _points([1, 0], [1, 1]))


def _points(*rows: list[int]) -> Polyhedron:
    points = np.array(rows, np.int64)
    return from_generators(points, points[:0])


def join(P: Polyhedron, other: Polyhedron) -> Polyhedron:
    return _side_by_side(_JOIN, P, other, 1)


@_JOIN.formula("v_description", "v_description")
def _join_generators(P: Polyhedron, Q: Polyhedron) -> Description:
    def lifted(left: Matrix, right: Matrix) -> Matrix:
        return np.hstack([_blocks(P, Q, left, right), stack(0 * left[:, :1], right[:, :1])])

    return Description(*map(lifted, generators(P), generators(Q)))


def _cone(P: Polyhedron) -> Description:
    """The constraints of the cone over a polyhedron. That of the empty set is the origin."""
    if P.is_empty:
        units = np.eye(P.ambient_dim + 1, dtype=np.int64)
        return Description(units[:0], units)
    rows, equations = constraints(P)
    return Description(with_infinity(rows), equations)


@_JOIN.formula("h_description", "h_description is_empty")
def _join_constraints(P: Polyhedron, Q: Polyhedron) -> Description:
    """At height t, the first operand is scaled by 1 - t and the second by t."""

    def lifted(left: Matrix, right: Matrix) -> Matrix:
        rows = np.hstack([_blocks(P, Q, left, right), stack(-left[:, :1], right[:, :1])])
        rows[len(left) :, 0] = 0
        return rows

    return Description(*map(lifted, _cone(P), _cone(Q)))


def _placed(P: Polyhedron, start: int, point: list[Any]) -> Polyhedron:
    """The operand in a larger space: its coordinates take the place of those of `point` from `start` on."""
    shift = [0 if start <= index < start + P.ambient_dim else x for index, x in enumerate(point)]
    return P.affine_image(np.eye(len(point), P.ambient_dim, -start, np.int64), shift)


@_JOIN.formula("extension", "extension is_empty", lambda *_: 10 * QUESTION)
def _join_extension(P: Polyhedron, Q: Polyhedron) -> Description:
    origin = [0] * (P.ambient_dim + Q.ambient_dim)
    return _placed(P, 0, [*origin, 0]).convex_hull(_placed(Q, P.ambient_dim, [*origin, 1]))._get("extension")


@_JOIN.formula("dim", "dim")
def _join_dim(P: Polyhedron, Q: Polyhedron) -> int:
    return P.dim + Q.dim + 1


@_JOIN.formula("n_vertices", "n_vertices")
def _join_vertices(P: Polyhedron, Q: Polyhedron) -> int:
    """With lines or rays too, the two operands are faces that hold all the vertices."""
    return P.n_vertices + Q.n_vertices


@_JOIN.formula("n_facets", "n_facets dim is_bounded")
def _join_facets(P: Polyhedron, Q: Polyhedron) -> int:
    """The empty face of a point counts as its facet here."""
    require_polytopes(P, Q)
    return sum(X.n_facets + (X.dim == 0) for X in (P, Q)) if _join_dim(P, Q) else 0


@_JOIN.formula("f_vector", "f_vector is_bounded is_empty")
def _join_faces(P: Polyhedron, Q: Polyhedron) -> tuple[int, ...]:
    """A face of a join of polytopes is the join of any two faces."""
    require_polytopes(P, Q)
    return factors.convolved(*((1,) if X.is_empty else (1, *X.f_vector, 1) for X in (P, Q)))[1:-1]


@_JOIN.formula("volume", "volume")
def _join_volume(P: Polyhedron, Q: Polyhedron) -> Any:
    d = P.ambient_dim + Q.ambient_dim
    return _volumes(P, Q, (d + 1) * math.comb(d, P.ambient_dim))


def pyramid(P: Polyhedron) -> Polyhedron:
    return join(P, _points([1]))


def direct_sum(P: Polyhedron, other: Polyhedron) -> Polyhedron:
    return _side_by_side(_DIRECT_SUM, P, other)


def _centre(P: Polyhedron) -> Matrix:
    width = P.ambient_dim + 1
    return unit_row(width) if P.is_empty else from_fractions([[1, *map(exact, P.interior_point)]], width)


@_DIRECT_SUM.formula("v_description", "v_description interior_point")
def _cross_generators(P: Polyhedron, Q: Polyhedron) -> Description:
    (left, left_lines), (right, right_lines) = generators(P), generators(Q)
    rows = stack(
        pairwise_sums(*as_description(_left(left, Q), _right(P, _centre(Q)))),
        pairwise_sums(*as_description(_right(P, right), _left(_centre(P), Q))),
    )
    return Description(rows, _blocks(P, Q, left_lines, right_lines))


@_DIRECT_SUM.formula("extension", "extension interior_point", lambda *_: 10 * QUESTION)
def _cross_extension(P: Polyhedron, Q: Polyhedron) -> Description:
    centre = [x for X in (P, Q) for x in ([0] * X.ambient_dim if X.is_empty else X.interior_point)]
    if not centre:
        raise Decline("the formula is for positive dimensions")
    return _placed(P, 0, centre).convex_hull(_placed(Q, P.ambient_dim, centre))._get("extension")


def _facet_pairs(P: Polyhedron, Q: Polyhedron) -> float:
    return 4 * ARRAY_ENTRY * P._sizes.facets * Q._sizes.facets * (P.ambient_dim + Q.ambient_dim)


def _bounds_and_slacks(P: Polyhedron) -> tuple[Matrix, Matrix]:
    """The inequalities that bound a polyhedron, and the positive value of each at its centre."""
    rows = P.facets._matrix if P.is_bounded and P.facets else with_infinity(P.facets._matrix)
    rows, centre = as_description(rows, _centre(P))
    return scaled(rows, centre[:, :1]), matrices.product(rows, centre.T)


@_DIRECT_SUM.formula("h_description", "facets equations interior_point", _facet_pairs)
def _cross_constraints(P: Polyhedron, Q: Polyhedron) -> Description:
    """Two inequalities f and g, each scaled to be 1 at the centre, give f(x) + g(y) >= 1."""
    if P.is_empty or Q.is_empty:
        raise Decline("the formula is for operands that are not empty")
    (f, at_p), (g, at_q) = _bounds_and_slacks(P), _bounds_and_slacks(Q)
    reserve_rows(len(f) * len(g), f.shape[1] + g.shape[1])
    f, g = _left(f, Q), _right(P, g)
    g = narrow(g - scaled(at_q, unit_row(g.shape[1])))
    rows = scaled(f[:, None], at_q[None]) + scaled(g[None], at_p[:, None])
    return Description(rows.reshape(-1, f.shape[1]), _blocks(P, Q, P.equations._matrix, Q.equations._matrix))


@_DIRECT_SUM.formula("dim", "dim")
def _cross_dim(P: Polyhedron, Q: Polyhedron) -> int:
    return max(P.dim + Q.dim, P.dim, Q.dim)


def _require_facets(P: Polyhedron, Q: Polyhedron) -> None:
    require_polytopes(P, Q)
    if min(P.dim, Q.dim) < 1:
        raise Decline("the formula is for positive dimensions")


@_DIRECT_SUM.formula("n_vertices", "n_vertices dim is_bounded")
def _cross_vertices(P: Polyhedron, Q: Polyhedron) -> int:
    _require_facets(P, Q)
    return P.n_vertices + Q.n_vertices


@_DIRECT_SUM.formula("n_facets", "n_facets dim is_bounded")
def _cross_facets(P: Polyhedron, Q: Polyhedron) -> int:
    _require_facets(P, Q)
    return P.n_facets * Q.n_facets


@_DIRECT_SUM.formula("f_vector", "f_vector is_bounded")
def _cross_faces(P: Polyhedron, Q: Polyhedron) -> tuple[int, ...]:
    """A proper face of a direct sum of polytopes is the join of two proper faces."""
    require_polytopes(P, Q)
    return factors.convolved((1, *P.f_vector), (1, *Q.f_vector))[1:]


@_DIRECT_SUM.formula("volume", "volume is_empty")
def _cross_volume(P: Polyhedron, Q: Polyhedron) -> Any:
    if P.is_empty or Q.is_empty:
        raise Decline("the formula is for operands that are not empty")
    return _volumes(P, Q, math.comb(P.ambient_dim + Q.ambient_dim, P.ambient_dim))


def bipyramid(P: Polyhedron) -> Polyhedron:
    return direct_sum(P, _points([1, -1], [1, 1]))
