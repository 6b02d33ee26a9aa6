"""Zonotopes. Their facets come from the hyperplanes that the generators span, so no vertex is listed."""

from itertools import combinations
from math import comb
from typing import Any

import numpy as np

from polyshell.algorithms.maxima import Maxima
from polyshell.catalogue.supply import supplied
from polyshell.errors import InputError
from polyshell.exact.description import Description
from polyshell.exact.linear import determinant, echelon, null_space, rank
from polyshell.exact.matrix import (
    Matrix,
    from_fractions,
    narrow,
    nonzero_rows,
    primitive,
    product,
    scaled,
    stack,
    unit_row,
    zeros,
)
from polyshell.exact.numbers import public, ratio
from polyshell.objects.number_table import read_table
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.rows import Rows
from polyshell.objects.variables import as_variables
from polyshell.operations.extensions import identity
from polyshell.operations.formulas import Operation, equations_of
from polyshell.runtime.progress import report

_ZONOTOPE = Operation("zonotope")


def zonotope(generators: Any) -> Polyhedron:
    """The Minkowski sum of the segments from the origin to each generator.

    >>> polytopes.zonotope([[1, 0], [0, 1], [1, 1]]).n_vertices
    6
    """
    table = read_table(generators, "generators")
    rows = table.entries()
    if not rows:
        raise InputError("a zonotope needs at least one generator, which tells the dimension")
    d = len(rows[0])
    cleared = from_fractions([[1, *(x for row in rows for x in row)]], 1 + len(rows) * d)
    vectors = narrow(cleared[:, 1:].reshape(len(rows), d))
    return supplied(_ZONOTOPE(d, as_variables(table.columns), vectors, narrow(cleared[:, :1])))


def _normals(vectors: Matrix, span: Matrix) -> Matrix:
    """One normal within the span for each hyperplane of it that some of the vectors span.

    The flats are raised one rank at a time. Each is known by the vectors in it, and has a basis
    of its normals; the vectors that become parallel modulo a flat lie in one flat above it.
    """
    flats = {frozenset(np.flatnonzero(~nonzero_rows(vectors)).tolist()): span}
    for _ in range(len(span) - 1):
        above: dict[frozenset[int], Matrix] = {}
        for done, (members, normals) in enumerate(flats.items()):
            report(done, len(flats), len(above))
            images = product(vectors, normals.T)
            classes: dict[tuple[Any, ...], list[int]] = {}
            for index, image in enumerate(primitive(images).tolist()):
                if index not in members:
                    classes.setdefault(tuple(max(image, [-x for x in image])), []).append(index)
            for parallel in classes.values():
                if (larger := members.union(parallel)) not in above:
                    above[larger] = primitive(product(null_space(images[parallel[:1]]), normals))
        flats = above
    return stack(*flats.values())


def _flats_seconds(vectors: Matrix, _: Matrix) -> float:
    """There is a flat for each small set of generators, unless they are special."""
    count, d = vectors.shape
    return 1e-4 * sum(comb(count, k) for k in range(min(count + 1, d)))


@_ZONOTOPE.formula("h_description", work=_flats_seconds)
def _constraints(vectors: Matrix, denominator: Matrix) -> Description:
    """Each hyperplane that the generators span gives two facets."""
    span = echelon(vectors) if vectors.size else vectors[:0]
    normals = _normals(vectors, span)
    normals = stack(normals, -normals)
    values = product(normals, vectors.T)
    depths = product(np.where(values < 0, -values, 0), np.ones((len(vectors), 1), np.int64))
    equations = null_space(span) if vectors.size else span
    return Description(np.hstack([depths, scaled(normals, denominator)]), np.insert(equations, 0, 0, axis=1))


@_ZONOTOPE.formula("extension")
def _weigh_generators(vectors: Matrix, denominator: Matrix) -> Description:
    """The further variables are the weights of the generators, each between 0 and 1."""
    count, d = vectors.shape
    weights = identity(1 + d + count)[1 + d :]
    equations = np.hstack([zeros(d, 1), -scaled(identity(d), denominator), vectors.T])
    return Description(stack(weights, unit_row(1 + d + count) - weights), equations)


@_ZONOTOPE.formula("maxima")
def _add_rising_generators(forms: Matrix, vectors: Matrix, denominator: Matrix) -> Maxima:
    """Take each generator on which the form rises."""
    rises = (sum(x for x in row if x > 0) for row in product(forms[:, 1:], vectors.T).tolist())
    scale = denominator.tolist()[0][0]
    return [constant + ratio(rise, scale) for constant, rise in zip(forms[:, 0].tolist(), rises, strict=True)]


@_ZONOTOPE.formula("equations", work=lambda vectors, _: 2e-4 + 1e-8 * vectors.size * len(vectors))
def _span_of_generators(vectors: Matrix, _: Matrix) -> Rows:
    return equations_of(stack(unit_row(vectors.shape[1] + 1), np.insert(vectors, 0, 0, axis=1)))


@_ZONOTOPE.formula("dim")
def _dim(vectors: Matrix, _: Matrix) -> int:
    return rank(vectors) if vectors.size else 0


@_ZONOTOPE.formula("volume", work=lambda vectors, _: 3e-5 * comb(*vectors.shape))
def _volume(vectors: Matrix, denominator: Matrix) -> Any:
    """It is tiled by one parallelepiped for each basis among the generators."""
    count, d = vectors.shape
    total, bases = 0, comb(count, d)
    for done, basis in enumerate(combinations(range(count), d)):
        report(done, bases)
        total += abs(determinant(vectors[list(basis)]))
    return public(ratio(total, denominator.tolist()[0][0] ** d))
