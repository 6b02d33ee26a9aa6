"""The formulas of a zonotope: a center, plus the segments from -v to v for some homogeneous vectors v."""

import math
from typing import Any

import numpy as np

from polyshell.algorithms.maxima import Maxima
from polyshell.algorithms.minkowski import polygons, zonotopes
from polyshell.algorithms.minkowski.vectors import added_up, over_one_denominator, without_parallels
from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.linear import rank
from polyshell.exact.matrix import Matrix, height, narrow, product, scaled, stack, zeros
from polyshell.exact.numbers import public, ratio
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.rows import Rows
from polyshell.objects.unit_costs import ARRAY_ENTRY, PYTHON_OBJECT, PYTHON_STEP, QUESTION, arithmetic
from polyshell.operations.extensions import identity
from polyshell.operations.formulas import Operation, as_description, as_point, equations_of
from polyshell.operations.minimal_rows import FACETS, GENERATORS, as_facets, as_generators
from polyshell.operations.planar import is_planar
from polyshell.operations.summands import Sum
from polyshell.rules.representations import Variables

_FEW = 10
_PRECISIONS = 88, 400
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


def _n_facets(whole: Sum) -> float:
    """The most that so many segments can give."""
    count = whole.counts.segments
    return min(2 * math.comb(count, max(0, min(count, whole.dim) - 1)), 10**18)


def _n_vertices(whole: Sum) -> float:
    count = whole.counts.segments
    if count <= whole.dim:
        return 2.0 ** min(count, 60)
    return min(2 * sum(math.comb(count - 1, k) for k in range(min(whole.dim, 60))), 10**18)


def zonotope(whole: Sum, variables: Variables) -> Polyhedron:
    counts = _n_vertices(whole), _n_facets(whole), 2 * whole.counts.segments
    made = ZONOTOPE.result(whole.dim, variables, (whole,), 1, counts)
    made._learn(is_empty=False, is_bounded=True, n_rays=0, n_lines=0)
    return made


def _form(whole: Sum) -> tuple[Matrix, Matrix]:
    """The center and the segments, over one number field."""
    center, segments, _ = whole.normal_form
    return as_description(center, segments)


def _fewer(segments: Matrix) -> Matrix:
    """Parallel segments only cost time, and among a few it is not worth looking for them."""
    return segments if len(segments) < _FEW else without_parallels(segments)


def _reading_seconds(whole: Sum) -> float:
    return QUESTION / 4 + whole.counts.segments * whole.dim * PYTHON_STEP


def _hyperplane_seconds(whole: Sum) -> float:
    """Special segments span fewer hyperplanes, but that does not show beforehand."""
    count, d = whole.counts.segments, whole.dim
    segments = whole.normal_form.segments
    is_wide = segments.dtype == object or height(segments) > _SMALL
    return QUESTION + _n_facets(whole) * (count + d) * d * max(ARRAY_ENTRY, arithmetic(is_wide) / 2)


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
    corners = min(_n_facets(whole) * 2.0 ** min(whole.dim - 2, 60), 4 * whole.dim * _n_vertices(whole))
    return _hyperplane_seconds(whole) + corners * 3 * PYTHON_STEP


@ZONOTOPE.formula("n_vertices", work=_sign_seconds)
def _count_sign_vectors(whole: Sum) -> int:
    """Each vertex takes one end of each segment."""
    segments = without_parallels(_form(whole)[1])
    if len(segments) <= whole.dim and _dim(whole) == len(segments):
        return 2 ** len(segments)
    return len(zonotopes.vertex_signs(segments))


def _vertex_seconds(whole: Sum) -> float:
    each = whole.dim * (PYTHON_OBJECT + whole.counts.segments * PYTHON_STEP)
    return _sign_seconds(whole) + _n_vertices(whole) * each


@ZONOTOPE.formula(GENERATORS, work=_vertex_seconds)
def _add_ends(whole: Sum) -> tuple[Rows, Rows, Rows]:
    """Each vertex takes one end of each segment."""
    center, segments = _form(whole)
    segments = without_parallels(segments)
    points = zonotopes.vertices(center, segments, zonotopes.vertex_signs(segments))
    return as_generators(Description(points, points[:0]))[:3]


@ZONOTOPE.formula("extension", work=lambda whole: QUESTION + ARRAY_ENTRY * whole.counts.segments**2)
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
    return QUESTION + whole.dim**2 * min(whole.dim, whole.counts.segments) * PYTHON_STEP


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
