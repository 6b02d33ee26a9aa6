"""Affine maps. A map is a homogeneous matrix: its first row is (positive, 0, ..., 0)."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.maxima import Maxima
from polyshell.algorithms.projection import generic_shadow, shadow, suits_growing
from polyshell.algorithms.silhouette import Silhouette
from polyshell.errors import InputError, as_integer, excerpt
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.linear import (
    determinant,
    independent_rows,
    inverse,
    null_space,
    pivot_columns,
    rank,
    reduced_modulo,
)
from polyshell.exact.matrix import (
    Matrix,
    from_fractions,
    narrow,
    nonzero_rows,
    primitive,
    product,
    stack,
    zeros,
)
from polyshell.exact.numbers import exact, public, ratio
from polyshell.objects.arguments import affine_map, exact_vector
from polyshell.objects.polyhedron import Polyhedron, declare, from_generators, rule
from polyshell.objects.row_text import default_names
from polyshell.objects.rows import Rows
from polyshell.objects.variables import variable_names
from polyshell.operations.extensions import extended, identity
from polyshell.operations.formulas import (
    Operation,
    algebra_seconds,
    as_description,
    constraints,
    equations_of,
    generators,
    maxima,
    members,
    span,
    variables_of,
)
from polyshell.operations.minimal_rows import hands_on_rows
from polyshell.rules.representations import Variables, canonical_facets, canonical_generators, no_solutions

_IMAGE = Operation("image", lambda size: (size.generators, None))
_PREIMAGE = Operation("preimage", lambda size: (None, size.facets))
_EMBEDDING = Operation("embedding", lambda size: (size.generators, size.facets))
_CHART = Operation("chart", lambda size: (size.generators, size.facets))

for _one_to_one in (_EMBEDDING, _CHART):
    _one_to_one.keeps("dim is_empty is_bounded is_simple is_simplicial")
    _one_to_one.keeps("n_vertices n_rays n_lines n_facets f_vector")


def _mapped(description: Description, matrix: Matrix) -> Description:
    return Description(*(primitive(product(part, matrix)) for part in as_description(*description)))


def _mapping_seconds(P: Polyhedron, matrix: Matrix, *_: Variables) -> float:
    return 2e-4 + 1e-8 * matrix.size * len(matrix)


def _sifting_seconds(P: Polyhedron, *_: Any) -> float:
    """Most images of vertices lie inside, and someone will have to drop them."""
    return 2e-5 * P._sizes.generators


@_IMAGE.formula("v_description", "v_description", _sifting_seconds)
@_EMBEDDING.formula("v_description", "v_description")
def _map_generators(P: Polyhedron, matrix: Matrix, *_: Variables) -> Description:
    return _images(generators(P), P, matrix)


def _images(rows: Description, _: Polyhedron, matrix: Matrix) -> Description:
    return _mapped(rows, matrix.T)


@_PREIMAGE.formula("h_description", "h_description")
def _pull_back(P: Polyhedron, matrix: Matrix) -> Description:
    return _mapped(constraints(P), matrix)


@_EMBEDDING.formula("h_description", "h_description")
def _push_forward(P: Polyhedron, matrix: Matrix) -> Description:
    return _pushed(constraints(P), P, matrix)


def _left_inverse(matrix: Matrix) -> Matrix:
    chosen = independent_rows(matrix)
    return product(inverse(matrix[chosen]), identity(len(matrix))[chosen])


def _pushed(system: Description, _: Polyhedron, matrix: Matrix) -> Description:
    """An injective map has a left inverse, and its range adds equations."""
    rows, equations = _mapped(system, _left_inverse(matrix))
    return Description(rows, stack(equations, null_space(matrix.T)))


hands_on_rows(_EMBEDDING, _images, _pushed)


@_IMAGE.formula("maxima", "maxima", _mapping_seconds)
@_EMBEDDING.formula("maxima", "maxima", _mapping_seconds)
def _pull_back_forms(forms: Matrix, P: Polyhedron, matrix: Matrix, *_: Variables) -> Maxima:
    """Maximise the composition of the form with the map."""
    found, denominator = maxima(P, product(forms, matrix)), matrix[0].tolist()[0]
    return found and [None if value is None else ratio(value, denominator) for value in found]


@_PREIMAGE.formula("membership", "membership", _mapping_seconds)
def _map_points(rows: Matrix, P: Polyhedron, matrix: Matrix) -> NDArray[np.bool_]:
    return members(P, primitive(product(rows, matrix.T)))


@_EMBEDDING.formula("membership", "membership", _mapping_seconds)
def _map_points_back(rows: Matrix, P: Polyhedron, matrix: Matrix) -> NDArray[np.bool_]:
    """A point must lie in the range of the map, and come from a point of the operand."""
    inside = ~nonzero_rows(product(rows, null_space(matrix.T).T))
    inside[inside] = members(P, primitive(product(rows[inside], _left_inverse(matrix).T)))
    return inside


@_IMAGE.formula("extension", "extension", _mapping_seconds)
@_EMBEDDING.formula("extension", "extension", _mapping_seconds)
def _keep_preimage(P: Polyhedron, matrix: Matrix, *_: Variables) -> Description:
    """The further variables are a point of the operand that is mapped to x."""
    graph = _graph(matrix)
    point = np.delete(identity(graph.shape[1]), range(1, len(matrix)), axis=0)
    return extended([(P, point)], Description(graph[:0], graph))


@_PREIMAGE.formula("extension", "extension", _mapping_seconds)
def _pull_back_extension(P: Polyhedron, matrix: Matrix) -> Description:
    return extended([(P, matrix)])


def _graph(matrix: Matrix) -> Matrix:
    """The equations y = A x + b, as rows for (1, y, x)."""
    return np.hstack([matrix[1:, :1], -identity(len(matrix) - 1) * matrix[:1, :1], matrix[1:, 1:]])


@_IMAGE.formula("equations", "equations", algebra_seconds)
@_EMBEDDING.formula("equations", "equations", algebra_seconds)
def _map_affine_hull(P: Polyhedron, matrix: Matrix, *_: Variables) -> Rows:
    return equations_of(product(span(P), matrix.T))


@_IMAGE.formula("is_bounded", when=lambda image_arguments: image_arguments[0]._known.get("is_bounded"))
def _image_of_a_polytope(*_: Any) -> bool:
    return True


@_EMBEDDING.formula("volume", "volume")
def _scale_volume(P: Polyhedron, matrix: Matrix) -> Any:
    """The determinant is the factor by which volumes change."""
    if matrix.shape[0] > matrix.shape[1]:
        return 0
    if isinstance(P.volume, float):
        return P.volume
    return public(exact(P.volume) * ratio(abs(determinant(matrix)), matrix.tolist()[0][0] ** len(matrix)))


_IMAGE.keeps("is_empty")


def _elimination_seconds(P: Polyhedron, matrix: Matrix, _: Variables) -> float:
    """The work grows with the dimension that is left, or with the number of variables that go."""
    d, left = P.ambient_dim, len(matrix) - 1
    return 5e-3 + P._sizes.facets * min(2e-6 * d * 3 ** min(left, 30), 1e-3 * max(1, d - left))


def _with_graph(P: Polyhedron, matrix: Matrix) -> Description:
    """The constraints and y = A x + b, in the coordinates y and then x."""
    rows, equations = (np.insert(part, [1] * (len(matrix) - 1), 0, axis=1) for part in constraints(P))
    return as_description(rows, stack(equations, _graph(matrix)))


@_IMAGE.formula("facets equations", "h_description", _elimination_seconds, algorithm="elimination")
def _eliminate(P: Polyhedron, matrix: Matrix, variables: Variables) -> tuple[Rows, Rows]:
    """Eliminate x from the constraints and y = A x + b, by Fourier-Motzkin steps and linear programs."""
    width = len(matrix)
    found = shadow(_with_graph(P, matrix), width)
    if found is None:
        return no_solutions(width, variables)
    return canonical_facets(found.rows, variables)[0], Rows(found.linear, "equations", variables)


declare("silhouette", "The faces of the operand that lie above the image's vertices and facets.", saved=False)


def _walking_seconds(P: Polyhedron, matrix: Matrix, variables: Variables) -> float:
    """The walk visits each incidence of the image. That always beats growing the image from inside."""
    d, left = P.ambient_dim, len(matrix) - 1
    if suits_growing(left, d - left):
        return _elimination_seconds(P, matrix, variables) / 4
    return 3e-3 + 6e-7 * P._sizes.facets * d * 6 ** min(left, 30)


@_IMAGE.formula("silhouette", "h_description", _walking_seconds)
def _walk_around(P: Polyhedron, matrix: Matrix, _: Variables) -> Silhouette:
    """Follow the edges that lie above the boundary of the image, if they are in general position."""
    return generic_shadow(_with_graph(P, matrix), len(matrix))


@rule("n_vertices n_facets n_rays n_lines dim")
def count_silhouette(silhouette: Silhouette) -> tuple[int, int, int, int, int]:
    return len(silhouette.vertex_rows), len(silhouette.facet_rows), 0, 0, silhouette.width - 1


@rule("vertices rays lines", cost=1e-3)
def vertices_of_silhouette(silhouette: Silhouette) -> tuple[Rows, Rows, Rows]:
    points = silhouette.vertices()
    return canonical_generators(points, points[:0])[:3]


@rule("facets equations", cost=1e-3)
def facets_of_silhouette(silhouette: Silhouette, variables: Variables) -> tuple[Rows, Rows]:
    rows = silhouette.facets()
    return canonical_facets(rows, variables)[0], Rows(zeros(0, rows.shape[1]), "equations", variables)


@_CHART.formula("v_description", "v_description")
def _drop_coordinates(P: Polyhedron, kept: Indices) -> Description:
    return _dropped(generators(P), P, kept)


def _dropped(rows: Description, _: Polyhedron, kept: Indices) -> Description:
    return Description(*(part[:, kept] for part in rows))


@_CHART.formula("h_description", "h_description")
def _substitute_equations(P: Polyhedron, kept: Indices) -> Description:
    return _substituted(constraints(P), P, kept)


def _substituted(system: Description, P: Polyhedron, kept: Indices) -> Description:
    rows, equations = as_description(system.rows, P.equations._matrix)
    return Description(reduced_modulo(rows, equations)[:, kept], zeros(0, len(kept)))


hands_on_rows(_CHART, _dropped, _substituted)


@_CHART.formula("extension", "extension", lambda *_: 2e-4)
def _keep_dropped_coordinates(P: Polyhedron, kept: Indices) -> Description:
    order = np.append(kept, np.delete(np.arange(P.ambient_dim + 1), kept))
    return extended([(P, identity(len(order))[order].T)])


def _image(P: Polyhedron, matrix: Matrix, variables: Variables, is_injective: bool) -> Polyhedron:
    if is_injective:
        return _EMBEDDING(len(matrix) - 1, variables, P, matrix)
    return _IMAGE(len(matrix) - 1, variables, P, matrix, variables)


def _similar(P: Polyhedron, factor: Any, shift: list[Any]) -> Polyhedron:
    d = P.ambient_dim
    unit, scale, *offsets = from_fractions([[1, factor, *shift]], d + 2).tolist()[0]
    matrix = np.diag(np.array([scale] * (d + 1), object))
    matrix[:, 0] = [unit, *offsets]
    return _image(P, narrow(matrix), variables_of(P), factor != 0)


def translation(P: Polyhedron, vector: Any) -> Polyhedron:
    return _similar(P, 1, exact_vector(vector, "the vector", P.ambient_dim, variables_of(P), partial=True))


def dilation(P: Polyhedron, factor: Any) -> Polyhedron:
    return _similar(P, exact(factor), [0] * P.ambient_dim)


def affine_image(P: Polyhedron, A: Any, b: Any = None) -> Polyhedron:
    d = P.ambient_dim
    matrix, variables = affine_map(A, b, d, variables_of(P), into=False)
    return _image(P, matrix, variables, len(matrix) > d and rank(matrix) > d)


def affine_preimage(P: Polyhedron, A: Any, b: Any) -> Polyhedron:
    matrix, variables = affine_map(A, b, P.ambient_dim, variables_of(P), into=True)
    if matrix.shape[1] == len(matrix) == rank(matrix):
        return _image(P, inverse(matrix), variables, True)
    return _PREIMAGE(matrix.shape[1] - 1, variables, P, matrix)


def _columns(P: Polyhedron, coordinates: Any) -> list[int]:
    d = P.ambient_dim
    names = variables_of(P) or default_names(d)
    if isinstance(coordinates, Set | Mapping) or not np.iterable(coordinates):
        raise InputError(
            f"the coordinates must be a sequence of indices or names, not {excerpt(coordinates)}"
        )
    columns: dict[int, None] = {}
    items: Iterable[Any] = variable_names(coordinates) if isinstance(coordinates, str) else coordinates
    for item in items:
        is_index = as_integer(item) is not None
        if not (-d <= item < d if is_index else str(item) in names):
            raise InputError(
                f"{excerpt(item)} is no coordinate: R^{d} has {excerpt(names, 60)}, counted from 0"
            )
        column = int(item) % d if is_index else names.index(str(item))
        if column in columns:
            raise InputError(f"the coordinate {excerpt(item)} is given twice")
        columns[column] = None
    return list(columns)


def _chosen_names(P: Polyhedron, columns: Iterable[int]) -> Variables:
    names = variables_of(P)
    return None if names is None else tuple(names[column] for column in columns)


def projection(P: Polyhedron, coordinates: Any) -> Polyhedron:
    columns = _columns(P, coordinates)
    matrix = zeros(len(columns) + 1, P.ambient_dim + 1)
    matrix[np.arange(len(matrix)), [0, *(column + 1 for column in columns)]] = 1
    return _image(P, matrix, _chosen_names(P, columns), len(columns) == P.ambient_dim)


def affine_hull_projection(P: Polyhedron) -> Polyhedron:
    equations = P.equations._matrix
    if P.dim < 0:
        return from_generators(zeros(0, 1), zeros(0, 1))
    kept = np.delete(np.arange(P.ambient_dim + 1), pivot_columns(equations))
    return _CHART(len(kept) - 1, _chosen_names(P, kept[1:] - 1), P, kept)
