"""The formulas of a zonotope: a center, plus the segments from -v to v for some homogeneous vectors v."""

import math
from typing import Any

import numpy as np

from polyshell.algorithms.faces.products import renumbered_pairs
from polyshell.algorithms.maxima import Maxima
from polyshell.algorithms.minkowski import polygons, zonotopes
from polyshell.algorithms.minkowski.vectors import added_up, over_one_denominator, without_parallels
from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.linear import rank
from polyshell.exact.matrix import Matrix, height, narrow, product, scaled, stack, zeros
from polyshell.exact.numbers import public, ratio
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.rows import Rows, Sets
from polyshell.objects.unit_costs import ARRAY_ENTRY, PYTHON_OBJECT, PYTHON_STEP, QUESTION, arithmetic
from polyshell.operations.extensions import identity
from polyshell.operations.formulas import Operation, as_description, as_point, equations_of
from polyshell.operations.minimal_rows import FACETS, GENERATORS, as_facets, as_generators
from polyshell.operations.planar import is_planar
from polyshell.operations.summands import MANY_SEGMENTS, Sum
from polyshell.rules.representations import Variables

_PRECISIONS = 88, 400
_COUNTLESS = 10**18
_SMALL = 16
"""The minors of such entries mostly fit in machine integers."""


def _as_sum(given: Any, denominator: Matrix | None = None) -> tuple[Sum]:
    """Older pickles have the vectors of `from_origin` over one denominator."""
    if denominator is None:
        return (given,)
    return (from_origin(np.hstack([np.repeat(denominator, len(given), axis=0), given])),)


ZONOTOPE = Operation("zonotope", unpack=_as_sum)


def from_origin(vectors: Matrix) -> Sum:
    """The sum of the segments from the origin to each homogeneous vector."""
    halves = scaled(vectors, np.array([[2] + [1] * (vectors.shape[1] - 1)]))
    return Sum.of(added_up(halves), halves)


def _n_facets(count: int, d: int) -> float:
    """The most that so many segments can give."""
    return min(2 * math.comb(count, max(0, min(count, d) - 1)), _COUNTLESS)


def _n_vertices(count: int, d: int) -> float:
    if count <= d:
        return 2.0 ** min(count, 60)
    return min(2 * sum([math.comb(count - 1, k) for k in range(min(d, 60))]), _COUNTLESS)


def zonotope(whole: Sum, variables: Variables) -> Polyhedron:
    count = whole.counts.segments if whole.form is None else len(whole.form.segments)
    counts = _n_vertices(count, whole.dim), _n_facets(count, whole.dim), 2 * count
    made = ZONOTOPE.result(whole.dim, variables, (whole,), 1, counts)
    made._learn(is_empty=False, is_bounded=True, n_rays=0, n_lines=0)
    return made


def _form(whole: Sum) -> tuple[Matrix, Matrix]:
    """The center and the segments, over one number field."""
    center, segments, _ = whole.normal_form
    return as_description(center, segments)


def _fewer(segments: Matrix) -> Matrix:
    return segments if len(segments) < MANY_SEGMENTS else without_parallels(segments)


def _shape(whole: Sum) -> tuple[int, int]:
    return len(whole.normal_form.segments), whole.dim


def _reading_seconds(whole: Sum) -> float:
    return QUESTION / 4 + _shape(whole)[0] * whole.dim * PYTHON_STEP


def _hyperplane_seconds(whole: Sum) -> float:
    """Special segments span fewer hyperplanes, but that does not show beforehand."""
    count, d = _shape(whole)
    segments = whole.normal_form.segments
    is_wide = segments.dtype == object or height(segments) > _SMALL
    return QUESTION + _n_facets(count, d) * (count + d) * d * max(ARRAY_ENTRY, arithmetic(is_wide) / 2)


@ZONOTOPE.formula("polygon", work=_reading_seconds, when=is_planar)
def _sort_segments(whole: Sum) -> polygons.Polygon:
    """Each segment gives two opposite edges."""
    return polygons.sum_of_segments(*_form(whole))


@ZONOTOPE.formula(FACETS, work=_hyperplane_seconds)
def _span_hyperplanes(whole: Sum) -> tuple[Rows, Rows]:
    """Each hyperplane that the segments span gives two facets."""
    center, segments = _form(whole)
    return as_facets(Description(*zonotopes.facets(center, _fewer(segments))))[:2]


def _sign_seconds(whole: Sum) -> float:
    corners = min(
        _n_facets(*_shape(whole)) * 2.0 ** min(whole.dim - 2, 60), 4 * whole.dim * _n_vertices(*_shape(whole))
    )
    return _hyperplane_seconds(whole) + corners * 3 * PYTHON_STEP


@ZONOTOPE.formula("n_vertices", work=_sign_seconds)
def _count_sign_vectors(whole: Sum) -> int:
    """Each vertex takes one end of each segment."""
    segments = without_parallels(_form(whole)[1])
    if len(segments) <= whole.dim and _dim(whole) == len(segments):
        return 2 ** len(segments)
    return len(zonotopes.vertex_signs(segments))


def _vertex_seconds(whole: Sum) -> float:
    each = whole.dim * (PYTHON_OBJECT + _shape(whole)[0] * PYTHON_STEP)
    return _sign_seconds(whole) + _n_vertices(*_shape(whole)) * each


def _vertices(whole: Sum) -> tuple[tuple[Rows, Rows, Rows], Matrix, zonotopes.Signs]:
    """The generators, the segments, and for each canonical vertex which of their ends add up to it."""
    center, segments = _form(whole)
    segments = without_parallels(segments)
    signs = zonotopes.vertex_signs(segments)
    points = zonotopes.vertices(center, segments, signs)
    vertices, rays, lines, order = as_generators(Description(points, points[:0]))
    return (vertices, rays, lines), segments, signs[order]


@ZONOTOPE.formula(GENERATORS, work=_vertex_seconds)
def _add_ends(whole: Sum) -> tuple[Rows, Rows, Rows]:
    """Each vertex takes one end of each segment."""
    return _vertices(whole)[0]


@ZONOTOPE.formula(f"edges {GENERATORS}", work=lambda whole: 1.2 * _vertex_seconds(whole))
def _change_one_end(whole: Sum) -> tuple[Any, ...]:
    """An edge joins two vertices that differ in the end of one segment."""
    generators, _, signs = _vertices(whole)
    return renumbered_pairs(zonotopes.edges(signs), np.arange(len(signs))), *generators


def _incidence_seconds(whole: Sum) -> float:
    pairs = _n_vertices(*_shape(whole)) * _n_facets(*_shape(whole))
    return _vertex_seconds(whole) + 2 * _hyperplane_seconds(whole) + pairs * ARRAY_ENTRY


@ZONOTOPE.formula(f"incidences {GENERATORS} {FACETS}", work=_incidence_seconds)
def _compare_signs(whole: Sum) -> tuple[Any, ...]:
    """A vertex lies on a facet if it has the lower end of each segment that crosses the facet."""
    (generators, segments, signs), (facets, equations) = _vertices(whole), _span_hyperplanes(whole)
    return Sets(zonotopes.incidences(segments, signs, facets._matrix)), *generators, facets, equations


@ZONOTOPE.formula("extension", work=lambda whole: QUESTION + ARRAY_ENTRY * _shape(whole)[0] ** 2)
def _weigh_segments(whole: Sum) -> Description:
    """The further variables are the weights of the numerators, between -1 and 1 over their denominator."""
    center, segments = _form(whole)
    count, d = len(segments), whole.dim
    scale, ends = center[:, :1], np.hstack([np.ones((count, 1), np.int64), zeros(count, d)])
    weights = scaled(identity(count), segments[:, :1])
    equations = np.hstack([center[:, 1:].T, -scaled(identity(d), scale), scaled(segments[:, 1:].T, scale)])
    return Description(stack(np.hstack([ends, weights]), np.hstack([ends, -weights])), equations)


@ZONOTOPE.formula("maxima", work=_reading_seconds)
def _add_rises(forms: Matrix, whole: Sum) -> Maxima:
    """Take the higher end of each segment."""
    center, segments = _form(whole)
    common, factors = over_one_denominator(stack(center, segments)[:, :1])
    rises = np.hstack([product(forms, center.T), np.abs(product(forms[:, 1:], segments[:, 1:].T))])
    return [ratio(total, common) for total in product(rises, factors)[:, 0].tolist()]


def _rank_seconds(whole: Sum) -> float:
    return QUESTION + whole.dim**2 * min(whole.dim, _shape(whole)[0]) * PYTHON_STEP


@ZONOTOPE.formula("equations", work=lambda whole: 2 * _rank_seconds(whole))
def _span_of_segments(whole: Sum) -> Rows:
    center, segments = _form(whole)
    return equations_of(stack(center, np.insert(segments[:, 1:], 0, 0, axis=1)))


@ZONOTOPE.formula("dim", work=_rank_seconds)
def _dim(whole: Sum) -> int:
    vectors = narrow(_form(whole)[1][:, 1:])
    return rank(vectors) if vectors.size else 0


@ZONOTOPE.formula("centroid", work=_reading_seconds)
def _center(whole: Sum) -> tuple[Any, ...]:
    return as_point(whole.normal_form.center)


@ZONOTOPE.formula("volume", work=_hyperplane_seconds)
def _add_parallelepipeds(whole: Sum) -> Any:
    """It is tiled by one parallelepiped for each basis among the segments."""
    return public(zonotopes.volume(_fewer(_form(whole)[1])))


def _rounding_seconds(whole: Sum) -> float:
    return _reading_seconds(whole) if whole.dim == 2 else _hyperplane_seconds(whole) / 2


@ZONOTOPE.formula("approx_volume", work=_rounding_seconds)
def _round_segments(whole: Sum) -> float:
    """Shorten the numbers of the segments, and bound what that does to the volume."""
    for bits in _PRECISIONS:
        if (found := zonotopes.nearest_volume(whole.normal_form.segments, bits)) is not None:
            return found
    raise Decline("shortened numbers do not settle the last digit")
