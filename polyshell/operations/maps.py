"""Affine maps, as users call them. `images.py` has the formulas."""

from collections.abc import Iterable, Mapping, Set
from functools import lru_cache
from typing import Any

import numpy as np

from polyshell.errors import InputError, as_integer, excerpt
from polyshell.exact.linear import pivot_columns
from polyshell.exact.matrix import Matrix, from_fractions, narrow, zeros
from polyshell.exact.numbers import exact
from polyshell.objects.arguments import affine_map, exact_vector
from polyshell.objects.polyhedron import Polyhedron, from_generators
from polyshell.objects.row_text import default_names
from polyshell.objects.variables import variable_names
from polyshell.operations import images
from polyshell.operations.formulas import variables_of
from polyshell.operations.minkowski import as_sum, from_sum
from polyshell.rules.representations import Variables

_MOST_REMEMBERED = 400


def _image(P: Polyhedron, matrix: Matrix, variables: Variables, is_injective: bool) -> Polyhedron:
    """An injective map keeps all that is known of its operand. Any other is applied to each summand."""
    if is_injective:
        return images.embedding(P, matrix, variables)
    whole = as_sum(P)
    return images.image(P, matrix, variables) if whole is None else from_sum(whole.mapped(matrix), variables)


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


@lru_cache(maxsize=32)
def _parsed(
    data: bytes, kind: Any, shape: tuple[int, ...], ambient_dim: int, into: bool
) -> tuple[Matrix, bool]:
    matrix, _ = affine_map(np.frombuffer(data, kind).reshape(shape), None, ambient_dim, None, into)
    return matrix, images.is_injective(matrix)


def _read_map(P: Polyhedron, A: Any, b: Any, into: bool) -> tuple[Matrix, Variables, bool]:
    """The matrix, the names of the new variables, and whether the map is injective.

    A loop applies the same small array at each step, so the last few are remembered by their contents.
    """
    if b is None and type(A) is np.ndarray and A.dtype.kind in "fi" and 0 < A.size <= _MOST_REMEMBERED:
        matrix, is_injective = _parsed(A.tobytes(), A.dtype, A.shape, P.ambient_dim, into)
        return matrix, None, is_injective
    matrix, variables = affine_map(A, b, P.ambient_dim, variables_of(P), into)
    return matrix, variables, images.is_injective(matrix)


def affine_image(P: Polyhedron, A: Any, b: Any = None) -> Polyhedron:
    return _image(P, *_read_map(P, A, b, into=False))


def affine_preimage(P: Polyhedron, A: Any, b: Any) -> Polyhedron:
    return images.preimage(P, *_read_map(P, A, b, into=True))


def chosen_columns(P: Any, coordinates: Any) -> list[int]:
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
    columns = chosen_columns(P, coordinates)
    matrix = zeros(len(columns) + 1, P.ambient_dim + 1)
    matrix[np.arange(len(matrix)), [0, *(column + 1 for column in columns)]] = 1
    return _image(P, matrix, _chosen_names(P, columns), len(columns) == P.ambient_dim)


def affine_hull_projection(P: Polyhedron) -> Polyhedron:
    equations = P.equations._matrix
    if P.dim < 0:
        return from_generators(zeros(0, 1), zeros(0, 1))
    kept = np.delete(np.arange(P.ambient_dim + 1), pivot_columns(equations))
    return images.CHART(len(kept) - 1, _chosen_names(P, kept[1:] - 1), P, kept)
