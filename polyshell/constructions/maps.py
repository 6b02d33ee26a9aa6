"""Affine maps. A map is a homogeneous matrix: its first row is (positive, 0, ..., 0)."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from polyshell.algorithms.hull.cone import Description
from polyshell.algorithms.projection import shadow
from polyshell.constructions.formulas import Operation, constraints, generators, packed, sizes, variables_of
from polyshell.errors import InputError, excerpt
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
from polyshell.exact.matrix import Matrix, from_fractions, narrow, primitive, product, stack, zeros
from polyshell.exact.numbers import exact, public, ratio
from polyshell.objects.arguments import exact_rows, exact_vector, variable_names
from polyshell.objects.polyhedron import Polyhedron, from_generators, method
from polyshell.objects.row_text import default_names
from polyshell.objects.rows import Rows
from polyshell.rules.representations import Variables, canonical_facets, no_solutions

_IMAGE, _PREIMAGE = Operation("image"), Operation("preimage")
_EMBEDDING, _CHART = Operation("embedding"), Operation("chart")

for _one_to_one in (_EMBEDDING, _CHART):
    _one_to_one.keeps("dim is_empty is_bounded is_simple is_simplicial")
    _one_to_one.keeps("n_vertices n_rays n_lines n_facets f_vector")


def _mapped(description: Description, matrix: Matrix) -> Description:
    return Description(*(primitive(product(part, matrix)) for part in packed(*description)))


def _sifting_seconds(P: Polyhedron, *_: Any) -> float:
    """Most images of vertices lie inside, and someone will have to drop them."""
    return 2e-5 * sizes(P).generators


@_IMAGE.formula("v_description", "v_description", _sifting_seconds)
@_EMBEDDING.formula("v_description", "v_description")
def _map_generators(P: Polyhedron, matrix: Matrix, *_: Variables) -> Description:
    return _mapped(generators(P), matrix.T)


@_PREIMAGE.formula("h_description", "h_description")
def _pull_back(P: Polyhedron, matrix: Matrix) -> Description:
    return _mapped(constraints(P), matrix)


@_EMBEDDING.formula("h_description", "h_description")
def _push_forward(P: Polyhedron, matrix: Matrix) -> Description:
    """An injective map has a left inverse, and its range adds equations."""
    chosen = independent_rows(matrix)
    back = product(inverse(matrix[chosen]), np.eye(len(matrix), dtype=np.int64)[chosen])
    rows, equations = _mapped(constraints(P), back)
    return Description(rows, stack(equations, null_space(matrix.T)))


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
    return 5e-3 + sizes(P).facets * min(2e-6 * d * 3 ** min(left, 30), 1e-3 * max(1, d - left))


@_IMAGE.formula("facets equations", "h_description", _elimination_seconds, algorithm="elimination")
def _eliminate(P: Polyhedron, matrix: Matrix, variables: Variables) -> tuple[Rows, Rows]:
    """Eliminate x from the constraints and y = A x + b, by Fourier-Motzkin steps and linear programs."""
    width = len(matrix)
    rows, equations = (np.insert(part, [1] * (width - 1), 0, axis=1) for part in constraints(P))
    graph = np.hstack([matrix[1:, :1], -np.eye(width - 1, dtype=np.int64) * matrix[:1, :1], matrix[1:, 1:]])
    found = shadow(packed(rows, stack(equations, graph)), width)
    if found is None:
        return no_solutions(width, variables)
    return canonical_facets(found.rows, variables)[0], Rows(found.linear, "equations", variables)


@_CHART.formula("v_description", "v_description")
def _drop_coordinates(P: Polyhedron, kept: Indices) -> Description:
    return Description(*(part[:, kept] for part in generators(P)))


@_CHART.formula("h_description", "h_description")
def _substitute_equations(P: Polyhedron, kept: Indices) -> Description:
    rows, equations = packed(constraints(P).rows, P.equations._matrix)
    return Description(reduced_modulo(rows, equations)[:, kept], zeros(0, len(kept)))


def _homogeneous(rows: list[list[Any]], shift: list[Any], width: int) -> Matrix:
    """The matrix of x -> rows @ x + shift, with one denominator for all its rows."""
    entries = [1, *[0] * width, *(x for b, row in zip(shift, rows, strict=True) for x in (b, *row))]
    return from_fractions([entries], len(entries)).reshape(-1, width + 1)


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


@method()
def translation(self: Polyhedron, vector: Any) -> Polyhedron:
    """The polyhedron moved by a vector; also `P + vector`.

    >>> Polyhedron("0 <= x <= 1").translation([2]).facets
    x >= 2
    x <= 3
    """
    return _similar(self, 1, exact_vector(vector, "the vector", self.ambient_dim))


@method()
def dilation(self: Polyhedron, factor: Any) -> Polyhedron:
    """The polyhedron scaled about the origin by any number; also `factor * P`.

    >>> polytopes.cube(3).dilation("1/2").volume
    1
    """
    return _similar(self, exact(factor), [0] * self.ambient_dim)


def _system(A: Any, b: Any) -> tuple[list[list[Any]], list[Any]]:
    rows = exact_rows(A, "A")
    return rows, [0] * len(rows) if b is None else exact_vector(b, "b", len(rows))


@method()
def affine_image(self: Polyhedron, A: Any, b: Any = None) -> Polyhedron:
    """The image under x -> A x + b. The matrix may have any shape and rank. `A @ P` leaves b out.

    >>> polytopes.cube(3).affine_image([[1, 1, 1]], [3]).vertices
    (0)
    (6)
    """
    (rows, shift), d = _system(A, b), self.ambient_dim
    if rows and len(rows[0]) != d:
        raise InputError(f"A has {len(rows[0])} columns, but the polyhedron lies in R^{d}")
    matrix = _homogeneous(rows, shift, d)
    return _image(self, matrix, None, len(rows) >= d and rank(matrix) > d)


@method()
def affine_preimage(self: Polyhedron, A: Any, b: Any = None) -> Polyhedron:
    """The points x for which A x + b lies in the polyhedron.

    >>> Polyhedron("0 <= t <= 1").affine_preimage([[1, 1]]).facets
    x + y >= 0
    x + y <= 1
    """
    rows, shift = _system(A, b)
    if len(rows) != self.ambient_dim:
        raise InputError(f"A has {len(rows)} rows, but the polyhedron lies in R^{self.ambient_dim}")
    width = len(rows[0]) if rows else np.shape(A)[-1]
    matrix = _homogeneous(rows, shift, width)
    if width == len(rows) and rank(matrix) > width:
        return _image(self, inverse(matrix), None, True)
    return _PREIMAGE(width, None, self, matrix)


def _columns(P: Polyhedron, coordinates: Any) -> list[int]:
    d = P.ambient_dim
    names = variables_of(P) or default_names(d)
    if isinstance(coordinates, Set | Mapping) or not isinstance(coordinates, Iterable):
        raise InputError(
            f"the coordinates must be a sequence of indices or names, not {excerpt(coordinates)}"
        )
    columns: dict[int, None] = {}
    for item in variable_names(coordinates) if isinstance(coordinates, str) else coordinates:
        is_index = hasattr(item, "__index__") and not isinstance(item, bool)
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


@method()
def projection(self: Polyhedron, coordinates: Any) -> Polyhedron:
    """The image on these coordinates, in this order: indices from 0, or names of variables.

    Where the vertices are too many to list, the other variables are eliminated instead.

    >>> Polyhedron("x + y + z <= 1", "x >= 0", "y >= 0", "z >= 0").projection("x z").facets
        z >= 0
    x     >= 0
    x + z <= 1
    >>> polytopes.cube(50).projection([0, 1, 2]).f_vector
    (8, 12, 6)
    """
    columns = _columns(self, coordinates)
    matrix = zeros(len(columns) + 1, self.ambient_dim + 1)
    matrix[np.arange(len(matrix)), [0, *(column + 1 for column in columns)]] = 1
    return _image(self, matrix, _chosen_names(self, columns), len(columns) == self.ambient_dim)


@method()
def affine_hull_projection(self: Polyhedron) -> Polyhedron:
    """An affinely equivalent, full-dimensional polyhedron, on the first coordinates that are independent.

    Lengths and the lattice are not kept. It computes `equations` at once. The empty set goes to R^0.

    >>> polytopes.permutahedron(3).affine_hull_projection().ambient_dim
    2
    """
    equations = self.equations._matrix
    if self.dim < 0:
        return from_generators(zeros(0, 1), zeros(0, 1))
    kept = np.delete(np.arange(self.ambient_dim + 1), pivot_columns(equations))
    return _CHART(len(kept) - 1, _chosen_names(self, kept[1:] - 1), self, kept)
