"""Minkowski sums: how they come into the normal form of `summands.py`, and their formulas."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from polyshell.algorithms.faces.products import renumbered_pairs
from polyshell.algorithms.maxima import Maxima
from polyshell.algorithms.minkowski import polygons
from polyshell.algorithms.minkowski.polygons import Polygon
from polyshell.algorithms.minkowski.segments import swept_facets
from polyshell.algorithms.minkowski.vectors import added, added_up, without_parallels
from polyshell.algorithms.minkowski.zonotopes import moved
from polyshell.engine.declarations import Use
from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, distinct, narrow, primitive, product, stack, zeros
from polyshell.objects.polyhedron import Polyhedron, declare, from_constraints, from_generators
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import expected_output
from polyshell.objects.unit_costs import ARRAY_ENTRY, KERNEL_CALL, PYTHON_OBJECT, QUESTION
from polyshell.operations import images
from polyshell.operations.boxes import zonotope_of_constraints, zonotope_of_generators
from polyshell.operations.extensions import extended_sum, identity
from polyshell.operations.formulas import (
    Operation,
    algebra_seconds,
    as_description,
    combined,
    damped,
    equations_of,
    maxima,
    no_generators,
    reserve_rows,
    span,
)
from polyshell.operations.minimal_rows import FACETS, GENERATORS, as_facets, as_generators
from polyshell.operations.planar import is_planar
from polyshell.operations.stages import as_operand
from polyshell.operations.summands import Sum, Term
from polyshell.operations.zonotopes import ZONOTOPE, zonotope
from polyshell.rules.representations import Variables

_FEW_LEAVES = 8


def _summands(first: Any, *others: Polyhedron) -> Sequence[Polyhedron]:
    """The arguments are a `Sum`, with its recent terms for the planner to see, or else the summands."""
    if not isinstance(first, Sum):
        return first, *others
    if first.summands is None:
        (center, segments, _), summands = first.normal_form, first.term_images()
        if len(segments) or center[0, 1:].any():
            summands.append(zonotope(Sum.of(center, segments), None))
        first.summands = summands
    return first.summands


def _vertex_count(generators: float, log_generators: float, summands: int, dim: int) -> float:
    """A guess that is right for polygons, and within a factor of two for the segments of a zonotope."""
    lower = max(0, dim - 2)
    return min(2.0 ** min(log_generators, 60), generators * min(math.comb(summands + lower, lower), 10**18))


def _expected_vertices(*summands: Polyhedron) -> float:
    counts = [P._sizes.generators for P in summands]
    return _vertex_count(sum(counts), sum(map(math.log2, counts)), len(counts), summands[0].ambient_dim)


_SUM = Operation("minkowski_sum", side="v_description", unpack=_summands)


def _zonotope_in(P: Polyhedron) -> Sum | None:
    """The polyhedron as a zonotope, if its rows or its operands show at a glance that it is one."""
    if "_zonotope" in vars(P):
        return vars(P)["_zonotope"]
    found, given, known = None, P._given, P._known
    if arguments := ZONOTOPE.arguments_of(P):
        return ZONOTOPE.unpacked(arguments)[0]
    if inner := images.as_image(P):
        operand = _zonotope_in(inner[0])
        return None if operand is None else operand.mapped(inner[1])
    if "product_arguments" in given:
        left, right = map(_zonotope_in, known["product_arguments"])
        if left is not None and right is not None:
            units = identity(P.ambient_dim + 1)
            found = left.mapped(units[:, : left.dim + 1])
            found += right.mapped(np.delete(units, range(1, left.dim + 1), axis=1))
    elif "h_description" in given or "v_description" in given:
        if "h_description" in given:
            rows = zonotope_of_constraints(known["h_description"])
        else:
            rows = zonotope_of_generators(known["v_description"])
        found = None if rows is None else Sum.of(*rows)
    vars(P)["_zonotope"] = found
    return found


def as_sum(P: Polyhedron) -> Sum | None:
    """The polyhedron as a zonotope, or as a sum whose own rows are not known yet. Otherwise None."""
    if (whole := _zonotope_in(P)) is not None or images.is_listed(P):
        return whole
    if (arguments := _SUM.arguments_of(P)) and isinstance(arguments[0], Sum):
        return arguments[0]
    if (inner := images.as_image(P)) and (whole := as_sum(inner[0])) is not None:
        return whole.mapped(inner[1])
    return None


def _as_term(P: Polyhedron) -> Sum:
    if not images.is_listed(P) and (inner := images.as_image(P)):
        return Sum.of_term(as_operand(inner[0])).mapped(inner[1])
    return Sum.of_term(as_operand(P))


def from_sum(whole: Sum, variables: Variables) -> Polyhedron:
    counts, d = whole.counts, whole.dim
    if not counts.terms:
        return zonotope(whole, variables)
    vertices = _vertex_count(counts.generators, counts.log_generators, len(whole), d)
    expected = damped(vertices, counts.given_rows, d) if whole.nesting else vertices, None, counts.given_rows
    # The images of the terms lie between the sum and its operands.
    return _SUM.result(d, variables, (whole, *whole.recent), whole.nesting + 2, expected)


def sum_of(P: Polyhedron, Q: Polyhedron, variables: Variables) -> Polyhedron:
    left, right = as_sum(P), as_sum(Q)
    if left is not None and right is not None and left.origin is right.origin:
        # In a loop such as `X = X + A @ X`, one flat list would double at each step.
        few, many = sorted([left.counts.leaves, right.counts.leaves])
        if few > _FEW_LEAVES and 4 * few > many:
            left = right = None
    return from_sum(
        (_as_term(P) if left is None else left) + (_as_term(Q) if right is None else right), variables
    )


def _partial_sum(summands: Sequence[Polyhedron]) -> Polyhedron:
    if len(summands) == 1:
        return summands[0]
    depth = 1 + max(P._known.get("nesting", 0) for P in summands)
    counts = _expected_vertices(*summands), None, 0
    return _SUM.result(summands[0].ambient_dim, None, tuple(summands), depth, counts)


def _halves(summands: Sequence[Polyhedron]) -> tuple[Polyhedron, Polyhedron]:
    """Two partial sums. Only their true vertices are added, so a long sum does not grow exponentially."""
    if len(summands) == 1:
        origin = np.eye(1, summands[0].ambient_dim + 1, dtype=np.int64)
        return summands[0], from_generators(origin, origin[:0])
    return _partial_sum(summands[: len(summands) // 2]), _partial_sum(summands[len(summands) // 2 :])


def _partial_seconds(summands: Sequence[Polyhedron]) -> float:
    """The time for the hulls of the two halves, where those are sums themselves."""
    if len(summands) < 3:
        return 0.0
    vertices = _expected_vertices(*summands[len(summands) // 2 :])
    return 10 * len(summands) * QUESTION + 20 * vertices * summands[0].ambient_dim * PYTHON_OBJECT


def pairing_seconds(P: Polyhedron, Q: Polyhedron) -> float:
    return 4 * ARRAY_ENTRY * P._sizes.generators * Q._sizes.generators * (P.ambient_dim + Q.ambient_dim)


def pairwise_sums(left: Matrix, right: Matrix) -> Matrix:
    """The sum of each homogeneous point on the left with each on the right."""
    reserve_rows(len(left) * len(right), left.shape[1])
    return primitive(added(left[:, None], right[None]))


def _all_pairs_seconds(*summands: Polyhedron) -> float:
    """Most of the sums lie inside, and someone will have to drop them."""
    middle = len(summands) // 2
    pairs = math.prod(_expected_vertices(*half) for half in (summands[:middle], summands[middle:]) if half)
    return _partial_seconds(summands) + pairs * (1 + summands[0].ambient_dim) * PYTHON_OBJECT


@_SUM.formula("v_description", GENERATORS, _all_pairs_seconds)
def _add_vertices(*summands: Polyhedron) -> Description:
    """Add each vertex of one half of the summands to each vertex of the other."""
    P, Q = _halves(summands)
    if not (P.vertices and Q.vertices):
        return no_generators(P.ambient_dim)
    points = pairwise_sums(*as_description(P.vertices._matrix, Q.vertices._matrix))
    rows = stack(points[distinct(points)], P.rays._matrix, Q.rays._matrix)
    return Description(rows, stack(P.lines._matrix, Q.lines._matrix))


def _walking_seconds(*summands: Polyhedron) -> float:
    d, vertices = summands[0].ambient_dim, _expected_vertices(*summands)
    rounds = 4 * vertices ** (1 / max(1, d - 1))
    return _partial_seconds(summands) + 2 * rounds * KERNEL_CALL + vertices * d * PYTHON_OBJECT


declare("neighbours", "Pairs of vertex indices among which are all edges, or None.", saved=False)


def _known_graph(P: Polyhedron) -> tuple[Polyhedron, Matrix | None, Indices] | None:
    """A polytope with known vertices and neighbours, and the injective map that takes it to this one."""
    inner = images.EMBEDDING.arguments_of(P)
    for Q, matrix in [(P, None), inner[:2]] if inner else [(P, None)]:
        pairs = Q._known.get("edges", Q._known.get("neighbours"))
        if pairs is not None and "vertices" in Q._known:
            return Q, matrix, pairs
    return None


def _graph(P: Polyhedron) -> tuple[Matrix, Indices]:
    """The vertices, neither sorted nor reduced, and pairs of them that include the edges."""
    if (known := _known_graph(P)) is None:
        vertices = P.vertices._matrix
        return _graph(P) if _known_graph(P) else (vertices, P._get("edges"))
    Q, matrix, pairs = known
    return Q.vertices._matrix if matrix is None else product(Q.vertices._matrix, matrix.T), pairs


def _walked(*summands: Polyhedron) -> list[Use]:
    return [Use(P, ("vertices", "edges")) for P in summands if not _known_graph(P)]


@_SUM.formula(f"{GENERATORS} neighbours", _walked, _walking_seconds, when=lambda is_bounded: is_bounded)
def _walk_along_edges(*summands: Polyhedron) -> tuple[Rows, Rows, Rows, Indices | None]:
    """Follow the edges of two partial sums, and add only vertices that one linear form selects in both."""
    from polyshell.algorithms.minkowski.vertex_pairs import boundary_pairs

    if one_empty(*summands):
        return *as_generators(no_generators(summands[0].ambient_dim))[:3], None
    (left, left_edges), (right, right_edges) = map(_graph, _halves(summands))
    left, right = as_description(left, right)
    neighbours: Indices | None
    if min(len(left), len(right)) < 2:
        points, neighbours = added(left, right), np.concatenate([left_edges, right_edges])
    else:
        one, other, neighbours = boundary_pairs(left, left_edges, right, right_edges)
        points = added(left[one], right[other])
    if neighbours is None:
        hull = from_generators(points := primitive(points), points[:0])
        return hull.vertices, hull.rays, hull.lines, None
    vertices, rays, lines, order = as_generators(Description(points, points[:0]))
    return vertices, rays, lines, renumbered_pairs(neighbours, order)


def _planar_terms(first: Any, *others: Polyhedron) -> list[Term]:
    """The summands as images of polyhedra in the plane. No polyhedron is made for such an image."""
    if not isinstance(first, Sum):
        return [(None, P) for P in (first, *others)]
    center, segments, terms = first.normal_form
    if any(P.ambient_dim != 2 for _, P in terms):
        return [(None, P) for P in _summands(first)]
    has_zonotope = len(segments) or center[0, 1:].any()
    return [*terms, (None, zonotope(Sum.of(center, segments), None))] if has_zonotope else list(terms)


def _has_polygon(P: Polyhedron) -> bool:
    return "polygon" in P._known or ZONOTOPE.arguments in P._known


def _merged(*terms: Term) -> list[Use]:
    return [
        Use(P, tuple(GENERATORS.split()))
        for P in {id(P): P for _, P in terms}.values()
        if not _has_polygon(P)
    ]


def _merging_seconds(*terms: Term) -> float:
    return QUESTION + PYTHON_OBJECT * sum(P._sizes.generators for _, P in terms)


@_SUM.formula("polygon", _merged, _merging_seconds, unpack=_planar_terms, when=is_planar)
def _merge_edges(*terms: Term) -> Polygon:
    """Sort the edges of all summands by their slopes."""
    made: dict[int, Polygon] = {}
    for _, P in terms:
        if _has_polygon(P):
            made[id(P)] = P._get("polygon")
        elif P.rays or P.lines or not P.vertices:
            raise Decline("the formula is for polytopes that are not empty")
        elif id(P) not in made:
            made[id(P)] = polygons.from_vertices(P.vertices._matrix)
    summands = [made[id(P)] if matrix is None else polygons.image(made[id(P)], matrix) for matrix, P in terms]
    return Polygon(*as_description(*polygons.sum_of_polygons(summands)))


def _segments_of(summands: Sequence[Polyhedron]) -> Sum | None:
    """The second of two summands, if that is a zonotope."""
    arguments = ZONOTOPE.arguments_of(summands[-1]) if len(summands) == 2 else None
    return ZONOTOPE.unpacked(arguments)[0] if arguments else None


def _sweeping_seconds(*summands: Polyhedron) -> float:
    """Each segment but the first needs the ridges of a new polyhedron."""
    if (whole := _segments_of(summands)) is None:
        return math.inf
    size, count = summands[0]._sizes, max(1, len(whole.normal_form.segments))
    facets = size.facets * 2.0 ** min((count - 1) / 2, 60)
    converting = 10 * QUESTION + 4 * expected_output(facets, size.dim) * size.dim * PYTHON_OBJECT
    return QUESTION + 2 * facets * size.dim * PYTHON_OBJECT + (count - 1) * converting


def _swept(*summands: Polyhedron) -> list[Use]:
    return [] if _segments_of(summands) is None else [Use(summands[0], ("facets", "equations", "ridges"))]


@_SUM.formula(FACETS, _swept, _sweeping_seconds)
def _sweep_ridges(*summands: Polyhedron) -> tuple[Rows, Rows]:
    """Add one segment at a time. Each ridge on the outline, as seen along it, sweeps out a new facet."""
    if (whole := _segments_of(summands)) is None:
        raise Decline("the formula is for one polyhedron plus a zonotope")
    P, (center, segments, _) = summands[0], whole.normal_form
    segments, equations = without_parallels(segments), P.equations._matrix
    if P.dim < 1 or (product(equations[:, 1:], segments[:, 1:].T) != 0).any():
        raise Decline("the formula needs the segments within the affine hull")
    rows = P.facets._matrix
    for index in range(len(segments)):
        if index:
            facets, linear, _ = as_facets(Description(rows, equations))
            P = from_constraints(facets._matrix, equations)
            P._learn(facets=facets, equations=linear)
        rows = swept_facets(P.facets._matrix, P._get("ridges"), segments[index : index + 1])
    return as_facets(Description(moved(rows, center), moved(equations, center)))[:2]


@_SUM.formula("maxima", "maxima")
def _add_maxima(forms: Matrix, *summands: Polyhedron) -> Maxima:
    """The greatest value on a sum is the sum of the greatest values. The constant term counts once."""
    linear, found = narrow(forms * (np.arange(forms.shape[1]) > 0)), [forms[:, 0].tolist()]
    for P in summands:
        if (values := maxima(P, linear)) is None:
            return None
        found.append(values)
    return [combined(sum, values) for values in zip(*found, strict=True)]


@_SUM.formula("is_empty", "is_empty")
def one_empty(*summands: Polyhedron) -> bool:
    return any(P.is_empty for P in summands)


@_SUM.formula("is_bounded", "is_bounded is_empty")
def all_bounded_or_one_empty(*summands: Polyhedron) -> bool:
    return one_empty(*summands) or all(P.is_bounded for P in summands)


@_SUM.formula("equations", "equations", algebra_seconds)
def _add_affine_hulls(*summands: Polyhedron) -> Rows:
    """The sum of one point from each affine hull, and the directions of all."""
    width = summands[0].ambient_dim + 1
    if any(P.dim < 0 for P in summands):
        return equations_of(zeros(0, width))
    points, directions = [], []
    for P in summands:
        if not P.equations:
            return Rows(zeros(0, width), "equations")
        # The equations are solved for the last coordinates, so only the first row here is a point.
        rows = span(P)
        points.append(rows[:1])
        directions.append(rows[1:])
    return equations_of(stack(added_up(stack(*points)), *directions))


@_SUM.formula("extension", "extension", lambda *summands: len(summands) * QUESTION)
def _split_into_summands(*summands: Polyhedron) -> Description:
    return extended_sum(summands)
