"""Complexes that are given by their maximal cells, and list their other faces only on request."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.faces.descent import Listing, chained, descend, listing, renamed
from polyshell.engine.storable import storable
from polyshell.exact.family import Family, Indices
from polyshell.objects.complex import PolyhedralComplex
from polyshell.objects.face import face_polyhedron
from polyshell.objects.generator_frame import CellFrame
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.rows import Sets
from polyshell.runtime.attributes import cached_property


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def with_apex(cones: Family) -> Family:
    """Sets of rays as sets of vertices-then-rays, where there is one vertex."""
    members = np.insert(cones.members + 1, cones.offsets[:-1], 0)
    return Family.from_sizes(cones.sizes + 1, members, cones.universe + 1)


def _without_apex(cones: Family) -> Family:
    return renamed(cones, np.arange(cones.universe) - 1, cones.universe - 1)


@storable("tiling")
class Tiling(PolyhedralComplex):
    """A complex whose cells all have the same dimension, and fill a convex set.

    >>> Arrangement([[0, 1, 0], [0, 0, 1], [-1, 1, 1]]).cell_complex.f_vector
    (3, 9, 7)
    """

    def __init__(self, frame: Any, walls: Family) -> None:
        """The frame has the cells. `walls` has the vertices and rays on each facet of their union."""
        self._frame = frame
        self._walls = walls

    def _parts(self) -> dict[str, Any]:
        return {"frame": self._frame, "walls": self._walls}

    @cached_property
    def _generators(self) -> CellFrame:
        assert isinstance(self._frame, CellFrame)
        return self._frame

    @cached_property
    def _cells(self) -> Family:
        return self._generators.cells

    @property
    def _tiles(self) -> Family:
        """The cells, each once."""
        return self._cells

    @cached_property
    def _dim(self) -> int:
        return self._generators.dimension(self._cells[0])

    @property
    def dim(self) -> int:
        """The dimension of the cells."""
        return self._dim

    def _cell(self, index: int) -> Polyhedron:
        return face_polyhedron(self._generators, self._cells[index], self._dim)

    def _have_vertices(self, faces: Family) -> NDArray[np.bool_]:
        return faces.members[faces.offsets[:-1]] < self._generators.n_vertices

    def _descent(self) -> Iterator[tuple[Family, Indices]]:
        """The faces of each dimension below that of the cells, with the pairs (face, face above it)."""
        frame, tiles, walls = self._generators, self._tiles, self._walls
        rank = self.dim - frame.n_lines
        if frame.n_vertices > 1:
            far = Family.from_sets([range(frame.n_vertices, frame.n_generators)], frame.n_generators)
            yield from descend(
                tiles, chained(walls, far), rank, self._have_vertices if len(frame.rays) else None
            )
        elif rank:
            # A vertex that lies in every cell would make each face meet them all.
            faces = tiles
            for faces, pairs in descend(_without_apex(tiles), _without_apex(walls), rank - 1):
                yield with_apex(faces), pairs
            rays = np.arange(len(faces))
            yield Family.from_sets([[0]], tiles.universe), np.column_stack([0 * rays, rays])

    @cached_property
    def _listing(self) -> Listing:
        steps = list(self._descent())[::-1]
        levels = [*(faces for faces, _ in steps), self._tiles]
        return listing(levels, [pairs for _, pairs in steps], self._generators.n_lines)

    @cached_property
    def _members(self) -> Family:  # type: ignore[override]
        return self._listing[0]

    @cached_property
    def _dims(self) -> Indices:  # type: ignore[override]
        return self._listing[1]

    @cached_property
    def _arcs(self) -> Indices:  # type: ignore[override]
        return self._listing[2]

    @cached_property
    def _f_vector(self) -> tuple[int, ...]:
        if "_listing" in vars(self):
            return super().f_vector
        counts = [len(self._tiles), *(len(faces) for faces, _ in self._descent())]
        return (0,) * self._generators.n_lines + tuple(counts[::-1])

    @property
    def f_vector(self) -> tuple[int, ...]:
        """The numbers of faces of dimensions 0 to `dim`, whether they are bounded or not."""
        return self._f_vector

    def __len__(self) -> int:
        return len(self._dims) if "_listing" in vars(self) else 1 + sum(self.f_vector)

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        return f"<complex of {counted(len(self._cells), 'cell')} in R^{self.ambient_dim}>"


@storable("fan")
class Fan(Tiling):
    """A complex of cones. Their common apex, the origin, is its only vertex.

    >>> fan = polytopes.cube(3).normal_fan
    >>> fan, fan.f_vector
    (<fan of 8 cones in R^3>, (1, 6, 12, 8))
    """

    @property
    def cells(self) -> Sets:
        """The maximal cones, as sets of indices into `rays`."""
        return Sets(_without_apex(self._cells))

    def __repr__(self) -> str:
        return f"<fan of {counted(len(self._cells), 'cone')} in R^{self.ambient_dim}>"
