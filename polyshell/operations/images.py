"""Images and preimages under affine maps, with their formulas. A map of a map is one map.

A map is a homogeneous matrix: its first row is (positive, 0, ..., 0).
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.maxima import Maxima
from polyshell.algorithms.projection import generic_shadow
from polyshell.algorithms.silhouette import Silhouette
from polyshell.errors import Decline
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.linear import (
    determinant,
    independent_rows,
    inverse,
    null_space,
    rank,
    reduced_modulo,
)
from polyshell.exact.matrix import (
    Matrix,
    from_fractions,
    is_rational,
    narrow,
    nonzero_rows,
    primitive,
    product,
    stack,
    zeros,
)
from polyshell.exact.numbers import exact, public, ratio
from polyshell.objects.polyhedron import Polyhedron, declare, rule
from polyshell.objects.rows import Rows
from polyshell.objects.sizes import Sizes
from polyshell.objects.unit_costs import ARRAY_ENTRY, PYTHON_OBJECT, QUESTION
from polyshell.operations.extensions import extended, identity
from polyshell.operations.formulas import (
    Operation,
    algebra_seconds,
    as_description,
    as_point,
    constraints,
    equations_of,
    generators,
    maxima,
    members,
    span,
)
from polyshell.operations.minimal_rows import hands_on_rows
from polyshell.rules.extensions import facets_by_support_points
from polyshell.rules.linear_programs import sparse_seconds
from polyshell.rules.representations import Variables, canonical_facets, canonical_generators
from polyshell.rules.sparse_programs import has_sparse_rows

_PRIME = 32749
_HIGH_DIM = 16
_DEGENERACY = 100
"""By so much a degenerate conversion in high dimension often exceeds its cost."""

_IMAGE = Operation("image", lambda size: (size.generators, None), "v_description")
_PREIMAGE = Operation("preimage", lambda size: (None, size.facets), "h_description")
EMBEDDING = Operation("embedding", lambda size: (size.generators, size.facets))
CHART = Operation("chart", lambda size: (size.generators, size.facets))

for _one_to_one in (EMBEDDING, CHART):
    _one_to_one.keeps("dim is_empty is_bounded is_simple is_simplicial")
    _one_to_one.keeps("n_vertices n_rays n_lines n_facets f_vector")


def _mapped(description: Description, matrix: Matrix) -> Description:
    return Description(*(primitive(product(part, matrix)) for part in as_description(*description)))


def _mapping_seconds(P: Polyhedron, matrix: Matrix, *_: Any) -> float:
    return QUESTION + 2 * ARRAY_ENTRY * matrix.size * len(matrix)


def _sifting_seconds(P: Polyhedron, *_: Any) -> float:
    """Most images of vertices lie inside, and someone will have to drop them."""
    return 20 * PYTHON_OBJECT * P._sizes.generators


def _listing_penalty(size: Sizes) -> float:
    """A conversion in high dimension may never end, and no plan of the image can race the operand's."""
    P, dim = size.known[_IMAGE.arguments][0], size.known["ambient_dim"]
    is_far_higher = P.ambient_dim >= max(4 * dim, _HIGH_DIM)
    return _DEGENERACY * P._price("v_description") if is_far_higher else 0.0


@_IMAGE.formula("v_description", "v_description", _sifting_seconds, penalty=_listing_penalty)
@EMBEDDING.formula("v_description", "v_description")
def _map_generators(P: Polyhedron, matrix: Matrix, *_: Any) -> Description:
    return _images(generators(P), P, matrix)


def _images(rows: Description, P: Polyhedron, matrix: Matrix, *_: Any) -> Description:
    return _mapped(rows, matrix.T)


@_PREIMAGE.formula("h_description", "h_description")
def _pull_back(P: Polyhedron, matrix: Matrix) -> Description:
    return _mapped(constraints(P), matrix)


@EMBEDDING.formula("h_description", "h_description")
def _push_forward(P: Polyhedron, matrix: Matrix, back: Matrix | None = None) -> Description:
    return _pushed(constraints(P), P, matrix, back)


def _inverse(matrix: Matrix) -> Matrix:
    return primitive(inverse(matrix).reshape(1, -1)).reshape(matrix.shape)


def _left_inverse(matrix: Matrix) -> Matrix:
    if len(matrix) == matrix.shape[1]:
        return _inverse(matrix)
    chosen = independent_rows(matrix)
    return product(_inverse(matrix[chosen]), identity(len(matrix))[chosen])


def _range_equations(matrix: Matrix) -> Matrix:
    return matrix[:0] if len(matrix) == matrix.shape[1] else null_space(matrix.T)


def _pushed(system: Description, _: Polyhedron, matrix: Matrix, back: Matrix | None = None) -> Description:
    """An injective map has a left inverse, which may be at hand as `back`. Its range adds equations."""
    rows, equations = _mapped(system, _left_inverse(matrix) if back is None else back)
    return Description(rows, stack(equations, _range_equations(matrix)))


hands_on_rows(EMBEDDING, _images, _pushed)


@_IMAGE.formula("maxima", "maxima", _mapping_seconds)
@EMBEDDING.formula("maxima", "maxima", _mapping_seconds)
def _pull_back_forms(forms: Matrix, P: Polyhedron, matrix: Matrix, *_: Any) -> Maxima:
    """Maximise the composition of the form with the map."""
    found, denominator = maxima(P, product(forms, matrix)), matrix[0].tolist()[0]
    return found and [None if value is None else ratio(value, denominator) for value in found]


@_PREIMAGE.formula("membership", "membership", _mapping_seconds)
def _map_points(rows: Matrix, P: Polyhedron, matrix: Matrix) -> NDArray[np.bool_]:
    return members(P, primitive(product(rows, matrix.T)))


@EMBEDDING.formula("membership", "membership", _mapping_seconds)
def _map_points_back(
    rows: Matrix, P: Polyhedron, matrix: Matrix, back: Matrix | None = None
) -> NDArray[np.bool_]:
    """A point must lie in the range of the map, and come from a point of the operand."""
    inside = ~nonzero_rows(product(rows, _range_equations(matrix).T))
    back = _left_inverse(matrix) if back is None else back
    inside[inside] = members(P, primitive(product(rows[inside], back.T)))
    return inside


@_IMAGE.formula("extension", "extension", _mapping_seconds)
@EMBEDDING.formula("extension", "extension", _mapping_seconds)
def _keep_preimage(P: Polyhedron, matrix: Matrix, *_: Any) -> Description:
    """The further variables are a point of the operand that is mapped to x."""
    graph = _graph(matrix)
    point = np.delete(identity(graph.shape[1]), range(1, len(matrix)), axis=0)
    return extended([(P, point)], Description(graph[:0], graph))


@_PREIMAGE.formula("extension", "extension", _mapping_seconds)
def _pull_back_extension(P: Polyhedron, matrix: Matrix) -> Description:
    return extended([(P, matrix)])


def _is_sparse(P: Polyhedron) -> bool:
    return any(has_sparse_rows(Q._known) for Q in (P, *P._known.get("intersection_arguments", ())))


def _support_seconds(P: Polyhedron, matrix: Matrix, *_: Any) -> float:
    """A program for each vertex and each facet, of which the image has a few in each dimension."""
    return sparse_seconds(P.ambient_dim) * 4.0 ** min(len(matrix), 100)


@_IMAGE.formula(
    "facets equations vertices rays lines",
    "sparse_program",
    _support_seconds,
    when=lambda image_arguments: _is_sparse(image_arguments[0]),
    algorithm="support_points",
)
def _support_points(P: Polyhedron, matrix: Matrix, *_: Any) -> tuple[Rows, ...]:
    """Look beyond each facet of the hull of the points so far, by a sparse program from the last basis."""
    system, added = P._get("sparse_program").system, len(matrix) - 1
    if not (system.is_sparse and is_rational(matrix)):
        raise Decline("sparse programs need rational numbers")
    lifted = system.after_new_variables(added).with_rows(_graph(matrix), np.ones(added, bool))
    return facets_by_support_points(lifted, added, None)


def _graph(matrix: Matrix) -> Matrix:
    """The equations y = A x + b, as rows for (1, y, x)."""
    return np.hstack([matrix[1:, :1], -identity(len(matrix) - 1) * matrix[:1, :1], matrix[1:, 1:]])


@_IMAGE.formula("equations", "equations", algebra_seconds)
@EMBEDDING.formula("equations", "equations", algebra_seconds)
def _map_affine_hull(P: Polyhedron, matrix: Matrix, *_: Any) -> Rows:
    return equations_of(product(span(P), matrix.T))


@_IMAGE.formula("is_bounded", when=lambda image_arguments: image_arguments[0]._known.get("is_bounded"))
def _image_of_a_polytope(*_: Any) -> bool:
    return True


@EMBEDDING.formula("volume", "volume")
def _scale_volume(P: Polyhedron, matrix: Matrix, *_: Any) -> Any:
    """The determinant is the factor by which volumes change."""
    if matrix.shape[0] > matrix.shape[1]:
        return 0
    if isinstance(P.volume, float):
        return P.volume
    return public(exact(P.volume) * ratio(abs(determinant(matrix)), matrix.tolist()[0][0] ** len(matrix)))


@EMBEDDING.formula("centroid", "centroid", when=lambda is_bounded, is_empty: is_bounded and not is_empty)
def _map_centroid(P: Polyhedron, matrix: Matrix, *_: Any) -> tuple[Any, ...]:
    return as_point(product(from_fractions([[1, *map(exact, P.centroid)]], matrix.shape[1]), matrix.T))


_IMAGE.keeps("is_empty")


def _with_graph(P: Polyhedron, matrix: Matrix) -> Description:
    """The constraints and y = A x + b, in the coordinates y and then x."""
    rows, equations = (np.insert(part, [1] * (len(matrix) - 1), 0, axis=1) for part in constraints(P))
    return as_description(rows, stack(equations, _graph(matrix)))


declare("silhouette", "The faces of the operand that lie above the image's vertices and facets.", saved=False)


def _walking_seconds(P: Polyhedron, matrix: Matrix, _: Variables) -> float:
    """The walk visits each incidence of the image."""
    return 15 * QUESTION + P._sizes.facets * P.ambient_dim * 4 ** min(len(matrix) - 1, 30) * PYTHON_OBJECT / 2


@_IMAGE.formula("silhouette", "h_description", _walking_seconds)
def _walk_around(P: Polyhedron, matrix: Matrix, _: Variables) -> Silhouette:
    """Follow the edges that lie above the boundary of the image, if they are in general position."""
    return generic_shadow(_with_graph(P, matrix), len(matrix))


@rule("n_vertices n_facets n_rays n_lines dim")
def count_silhouette(silhouette: Silhouette) -> tuple[int, int, int, int, int]:
    return len(silhouette.vertex_rows), len(silhouette.facet_rows), 0, 0, silhouette.width - 1


@rule("vertices rays lines", cost=5 * QUESTION)
def vertices_of_silhouette(silhouette: Silhouette) -> tuple[Rows, Rows, Rows]:
    points = silhouette.vertices()
    return canonical_generators(points, points[:0])[:3]


@rule("facets equations", cost=5 * QUESTION)
def facets_of_silhouette(silhouette: Silhouette, variables: Variables) -> tuple[Rows, Rows]:
    rows = silhouette.facets()
    return canonical_facets(rows, variables)[0], Rows(zeros(0, rows.shape[1]), "equations", variables)


@CHART.formula("v_description", "v_description")
def _drop_coordinates(P: Polyhedron, kept: Indices) -> Description:
    return _dropped(generators(P), P, kept)


def _dropped(rows: Description, _: Polyhedron, kept: Indices) -> Description:
    return Description(*(part[:, kept] for part in rows))


@CHART.formula("h_description", "h_description")
def _substitute_equations(P: Polyhedron, kept: Indices) -> Description:
    return _substituted(constraints(P), P, kept)


def _substituted(system: Description, P: Polyhedron, kept: Indices) -> Description:
    rows, equations = as_description(system.rows, P.equations._matrix)
    return Description(reduced_modulo(rows, equations)[:, kept], zeros(0, len(kept)))


hands_on_rows(CHART, _dropped, _substituted)


@CHART.formula("extension", "extension", lambda *_: QUESTION)
def _keep_dropped_coordinates(P: Polyhedron, kept: Indices) -> Description:
    order = np.append(kept, np.delete(np.arange(P.ambient_dim + 1), kept))
    return extended([(P, identity(len(order))[order].T)])


def is_injective(matrix: Matrix) -> bool:
    """Full rank modulo a prime proves full rank, and spares the elimination on long numbers."""
    width = matrix.shape[1]
    if len(matrix) < width:
        return False
    is_long = matrix.dtype == object and is_rational(matrix)
    return (is_long and rank((matrix % _PRIME).astype(np.int64)) == width) or rank(matrix) == width


def composed(outer: Matrix, inner: Matrix) -> Matrix:
    """The product. It cancels only what divides the shorter denominator, since long gcds are slow."""
    matrix = product(outer, inner)
    if not is_rational(matrix) or type(short := min(outer.item(0), inner.item(0))) is not int:
        return matrix
    common = math.gcd(short, *matrix.ravel().tolist()[::-1])
    return matrix if common == 1 else narrow(matrix // common)


def as_image(P: Polyhedron) -> tuple[Polyhedron, Matrix] | None:
    """The operand and the matrix, if the polyhedron is the result of a map."""
    arguments = EMBEDDING.arguments_of(P) or _IMAGE.arguments_of(P)
    return None if arguments is None else (arguments[0], arguments[1])


def is_listed(P: Polyhedron) -> bool:
    """Whether it has minimal rows, so that an operation should not look past it at its operands."""
    return "vertices" in (known := P._known) or "facets" in known or "polygon" in known


def image(P: Polyhedron, matrix: Matrix, variables: Variables) -> Polyhedron:
    """The image under a map that is not injective."""
    if not is_listed(P) and (inner := as_image(P)):
        P, matrix = inner[0], composed(matrix, inner[1])
    return _IMAGE(len(matrix) - 1, variables, P, matrix, variables)


def embedding(P: Polyhedron, matrix: Matrix, variables: Variables, back: Matrix | None = None) -> Polyhedron:
    """The image under an injective map. `back` is its inverse, if that is at hand."""
    if not is_listed(P):
        if _IMAGE.arguments_of(P):
            return image(P, matrix, variables)
        if inner := EMBEDDING.arguments_of(P):
            back = composed(inner[2], back) if back is not None and len(inner) > 2 else None
            P, matrix = inner[0], composed(matrix, inner[1])
    arguments = (P, matrix) if back is None else (P, matrix, back)
    if "zonotope_arguments" in (known := P._known) and "expected_counts" in known:
        return EMBEDDING.result(len(matrix) - 1, variables, arguments, 2, known["expected_counts"])
    return EMBEDDING(len(matrix) - 1, variables, *arguments)


def preimage(P: Polyhedron, matrix: Matrix, variables: Variables, is_injective: bool) -> Polyhedron:
    if len(matrix) == matrix.shape[1] and is_injective:
        return embedding(P, _inverse(matrix), variables, matrix)
    if not is_listed(P) and (inner := _PREIMAGE.arguments_of(P)):
        P, matrix = inner[0], composed(inner[1], matrix)
    return _PREIMAGE(matrix.shape[1] - 1, variables, P, matrix)
