"""The frames of faces that were found without facets: those of one polyhedron, and those of a complex."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from polyshell.algorithms.faces.combinatorics import common
from polyshell.engine.storable import storable
from polyshell.errors import UndefinedError
from polyshell.exact.family import Family, Indices
from polyshell.exact.linear import echelon, rank, reduced_modulo
from polyshell.exact.matrix import Matrix, nonzero_rows, product, stack, total
from polyshell.objects.annotations import Point
from polyshell.objects.polyhedron import Polyhedron, from_generators
from polyshell.objects.rows import Rows, as_tuples
from polyshell.runtime.attributes import cached_property


@storable("generator_frame")
class GeneratorFrame:
    """It stands for a `Frame`, but computes the facets and incidences only if a face is asked about them."""

    def __init__(self, vertices: Rows, rays: Rows, lines: Rows) -> None:
        self.vertices, self.rays, self.lines = vertices, rays, lines
        self.n_vertices, self.n_lines = len(vertices), len(lines)
        self.n_generators = len(vertices) + len(rays)

    def _parts(self) -> dict[str, Any]:
        return {"vertices": self.vertices, "rays": self.rays, "lines": self.lines}

    def rows(self, members: Indices) -> Matrix:
        """The homogeneous rows of these rising indices into vertices-then-rays."""
        count = np.searchsorted(members, self.n_vertices)
        rays = self.rays._take(members[count:] - self.n_vertices)
        return stack(self.vertices._take(members[:count])._matrix, rays._matrix)

    def hull(self, members: Indices) -> Polyhedron:
        """The polyhedron that these members generate, with the lines."""
        return from_generators(self.rows(members), self.lines._matrix, self.vertices._variables)

    def dimension(self, members: Indices) -> int:
        """The dimension of the face with these members."""
        return rank(self.rows(members)) + self.n_lines - 1

    def closure(self, members: Indices) -> Indices:
        """The members of the least face that holds these vertices and rays."""
        return common(self.incidences, common(self.incidences.transposed, members))

    def carrier(self, cell: Indices, point: Matrix) -> Indices:
        """The members of the least face of a cell that holds a homogeneous point of that cell."""
        facets = self.hull(cell).facets._matrix
        tight = facets[~nonzero_rows(product(facets, point.T))]
        return cell[~nonzero_rows(product(self.rows(cell), tight.T))]

    @cached_property
    def _canonical(self) -> tuple[list[Point], tuple[Point, ...]]:
        """The homogeneous vertices-then-rays, and the lines, in a form that depends on nothing else."""
        lines = echelon(self.lines._matrix)
        rows = reduced_modulo(stack(self.vertices._matrix, self.rays._matrix), lines)
        return as_tuples(rows, "inequalities"), tuple(as_tuples(lines, "vectors"))

    def face_key(self, members: Iterable[int]) -> frozenset[Point]:
        """What identifies a face, however the vertices and rays are numbered."""
        return frozenset(map(self._canonical[0].__getitem__, members))

    def complex_key(self, cells: Family) -> Hashable:
        """What identifies the complex with these maximal cells, whatever their order and repeats."""
        return self.vertices.shape[1], self._canonical[1], frozenset(map(self.face_key, cells.tolist()))

    def members_of(self, key: frozenset[Point]) -> Indices:
        """The members of the face with this `face_key`."""
        return np.flatnonzero([row in key for row in self._canonical[0]])

    @cached_property
    def _polyhedron(self) -> Polyhedron:
        return self.hull(np.arange(self.n_generators))

    @property
    def incidences(self) -> Family:
        """The vertices and rays on each facet."""
        return self._polyhedron.incidences._family

    @property
    def facets(self) -> Rows:
        """The facets of the polyhedron."""
        return self._polyhedron.facets

    def __eq__(self, other: object) -> bool:
        if self is other or isinstance(self, CellFrame) != isinstance(other, CellFrame):
            return self is other
        return all(rows == getattr(other, name, None) for name, rows in self._parts().items())


@storable("cell_frame")
class CellFrame(GeneratorFrame):
    """What the faces of a complex need if they are not faces of one polyhedron: its maximal `cells`."""

    def __init__(self, vertices: Rows, rays: Rows, lines: Rows, cells: Family) -> None:
        super().__init__(vertices, rays, lines)
        self.cells = cells

    def _parts(self) -> dict[str, Any]:
        return super()._parts() | {"cells": self.cells}

    @cached_property
    def key(self) -> Hashable:
        """The `complex_key` of the cells."""
        return self.complex_key(self.cells)

    def closure(self, members: Indices) -> Indices:
        holding = common(self.cells.transposed, members)
        if not len(holding):
            raise UndefinedError("no face of the complex contains both faces")
        return self.carrier(self.cells[holding[0]], total(self.rows(members)))

    @property
    def _polyhedron(self) -> Polyhedron:
        raise UndefinedError("the face belongs to a complex, which has no facets; see as_polyhedron()")
