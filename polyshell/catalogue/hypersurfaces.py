"""Tropical hypersurfaces, as the shadows of the ridges of the region below a polynomial's graph."""

from math import gcd
from typing import Any, Literal

import numpy as np

from polyshell.algorithms.faces.descent import names_of, ranks, renamed
from polyshell.engine.storable import storable
from polyshell.errors import InputError, UndefinedError, excerpt
from polyshell.exact.family import Family
from polyshell.exact.linear import echelon, reduced_modulo
from polyshell.exact.matrix import (
    from_fractions,
    is_rational,
    lexicographic_order,
    point_order,
    primitive,
    stack,
    zeros,
)
from polyshell.objects.arguments import exact_vector, homogeneous
from polyshell.objects.face_lattice import FacePoset
from polyshell.objects.generator_frame import CellFrame
from polyshell.objects.polyhedron import Polyhedron, from_constraints
from polyshell.objects.rows import Rows
from polyshell.objects.tiling import Tiling, counted


@storable("tropical_hypersurface")
class TropicalHypersurface(Tiling):
    """The complex of the points at which a tropical polynomial has two or more optimal terms."""

    def __init__(self, frame: Any, walls: Family, weights: tuple[int, ...]) -> None:
        super().__init__(frame, walls)
        if type(weights) is not tuple or len(weights) != len(getattr(frame, "cells", ())):
            raise InputError("a tropical hypersurface needs a weight for each cell")
        self._weights = weights

    def _parts(self) -> dict[str, Any]:
        return super()._parts() | {"weights": self._weights}

    @property
    def weights(self) -> tuple[int, ...]:
        """For each of the `cells`, the lattice length of its dual edge in the Newton polytope."""
        return self._weights

    def _weighted_cells(self) -> dict[Any, int]:
        return dict(zip(map(self._generators.face_key, self._cells.tolist()), self._weights, strict=True))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, FacePoset):
            return NotImplemented
        return (
            isinstance(other, TropicalHypersurface)
            and super().__eq__(other)
            and self._weighted_cells() == other._weighted_cells()
        )

    __hash__ = FacePoset.__hash__

    def __repr__(self) -> str:
        return f"<tropical hypersurface of {counted(len(self._cells), 'cell')} in R^{self.ambient_dim}>"


def _dome(exponents: Any, coefficients: Any, sign: int) -> Polyhedron:
    """All (x, t) for which t is at most `sign` times each term at x."""
    terms = homogeneous(exponents, "exponents", 1)
    if terms is None or not len(terms):
        raise InputError("exponents is empty, but a polynomial needs a term")
    if not is_rational(terms) or (primitive(terms)[:, 0] != 1).any():
        raise InputError("exponents must be integers")
    levels = (
        [0] * len(terms) if coefficients is None else exact_vector(coefficients, "coefficients", len(terms))
    )
    pairs = zip(levels, primitive(terms)[:, 1:].tolist(), strict=True)
    rows = [[sign * level, *(sign * a for a in powers), -1] for level, powers in pairs]
    return from_constraints(from_fractions(rows, len(rows[0])), zeros(0, len(rows[0])))


def tropical_hypersurface(
    exponents: Any, coefficients: Any = None, convention: Literal["min", "max"] = "min"
) -> TropicalHypersurface:
    """The points x at which the least, or the greatest, of the terms `c + a.x` is attained twice or more.

    Each term has a row a of integer `exponents`, and an entry c of `coefficients`, which are 0 by default.

    >>> line = tropical_hypersurface([[0, 0], [1, 0], [0, 1]], [0, 1, 2])
    >>> line.vertices, line.f_vector, line.weights
    ((-1, -2), (1, 3), (1, 1, 1))
    """
    if not isinstance(convention, str) or convention not in ("min", "max"):
        raise InputError(f'convention must be "min" or "max", not {excerpt(convention)}')
    dome = _dome(exponents, coefficients, 1 if convention == "min" else -1)
    if dome.n_facets < 2:
        raise UndefinedError("the polynomial has only one monomial, so its hypersurface is empty")
    regions = dome.incidences._family
    slopes = primitive(dome.facets._matrix[:, 1:])[:, :-1].tolist()  # Each row ended in -1 as it was given.
    pairs = [ridge.facet_indices for ridge in dome.faces(dome.dim - 2)]
    cells = Family.from_sets(
        [np.intersect1d(regions[i], regions[j]).tolist() for i, j in pairs], regions.universe
    )
    weights = [gcd(*(a - b for a, b in zip(slopes[i], slopes[j], strict=True))) for i, j in pairs]

    lines = echelon(dome.lines._matrix[:, :-1])
    used = np.unique(cells.members)
    rows = primitive(reduced_modulo(stack(dome.vertices._matrix, dome.rays._matrix)[used, :-1], lines))
    count = dome.n_vertices
    order = np.append(point_order(rows[:count]), count + lexicographic_order(rows[count:]))
    rows, names = rows[order], names_of(used[order], regions.universe)
    cells = renamed(cells, names, len(rows))
    sequence = names_of(ranks(cells), len(cells))
    parts = Rows(rows[:count], "points"), Rows(rows[count:], "vectors"), Rows(lines, "vectors")
    frame = CellFrame(*parts, cells.take(sequence))
    # The cells are balanced, so each facet of one lies in another, and no walls are needed.
    return TropicalHypersurface(frame, Family.from_sets([], len(rows)), tuple(weights[i] for i in sequence))
