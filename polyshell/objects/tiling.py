"""Complexes that are given by their maximal cells, and list their other faces only on request."""

from collections.abc import Iterable, Iterator
from typing import Any, Self, overload

import numpy as np
from numpy.typing import NDArray

from polyshell.algorithms.faces.descent import (
    Filter,
    Listing,
    chained,
    descend,
    listing,
    names_of,
    ranks,
    renamed,
)
from polyshell.engine.storable import storable
from polyshell.exact.family import Family, Indices
from polyshell.exact.matrix import Matrix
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


def _descend_mixed(
    cells: Family, dims: Indices, walls: Family, keep: Filter | None = None
) -> Iterator[tuple[Family, Indices]]:
    """`descend` for cells of these dimensions, each of which joins the faces at its own level."""
    top = int(dims.max())
    if dims.min() == top:
        yield from descend(cells, walls, top, keep)
        return
    faces, sets = cells.take(np.flatnonzero(dims == top)), chained(cells, walls)
    for level in range(top, 0, -1):
        facets, pairs = next(descend(faces, sets, level, keep))
        faces = chained(facets, cells.take(np.flatnonzero(dims == level - 1)))
        places = ranks(faces)
        faces = faces.take(names_of(places, len(faces)))
        yield faces, np.column_stack([places[pairs[:, 0]], pairs[:, 1]])


@storable("tiling")
class Tiling(PolyhedralComplex):
    """A complex that is given by its cells, and lists its other faces only on request.

    >>> Arrangement([[0, 1, 0], [0, 0, 1], [-1, 1, 1]]).cell_complex.f_vector
    (3, 9, 7)
    """

    _is_pure = True

    def __init__(self, frame: Any, walls: Family, is_pure: bool = True) -> None:
        """The frame has the cells. Each facet of one is its intersection with another or with a wall.

        Where the cells fill a convex set, the facets of that set will do as `walls`.
        """
        self._frame = frame
        self._walls = walls
        self._is_pure = is_pure

    def _parts(self) -> dict[str, Any]:
        return {"frame": self._frame, "walls": self._walls} | ({} if self._is_pure else {"is_pure": False})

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
        return self._generators.dimension(self._cells[0]) if self._is_pure else int(self._cell_dims.max())

    @cached_property
    def _cell_dims(self) -> Indices:
        if self._is_pure:
            return np.full(len(self._cells), self._dim)
        return np.array([self._generators.dimension(self._cells[i]) for i in range(len(self._cells))])

    @property
    def _top(self) -> Family:
        """The cells of the largest dimension, each once."""
        return (
            self._tiles if self._is_pure else self._cells.take(np.flatnonzero(self._cell_dims == self._dim))
        )

    @property
    def dim(self) -> int:
        """The largest dimension of a cell."""
        return self._dim

    def _cell(self, index: int) -> Polyhedron:
        return face_polyhedron(self._generators, self._cells[index], int(self._cell_dims[index]))

    def _have_vertices(self, faces: Family) -> NDArray[np.bool_]:
        return faces.members[faces.offsets[:-1]] < self._generators.n_vertices

    def _descent(self) -> Iterator[tuple[Family, Indices]]:
        """The faces of each dimension below that of the cells, with the pairs (face, face above it)."""
        frame, tiles, walls = self._generators, self._tiles, self._walls
        dims = self._cell_dims[: len(tiles)] - frame.n_lines
        if frame.n_vertices > 1:
            far = Family.from_sets([range(frame.n_vertices, frame.n_generators)], frame.n_generators)
            yield from _descend_mixed(
                tiles, dims, chained(walls, far), self._have_vertices if len(frame.rays) else None
            )
        elif dims.any():
            # A vertex that lies in every cell would make each face meet them all.
            faces = tiles
            for faces, pairs in _descend_mixed(_without_apex(tiles), dims - 1, _without_apex(walls)):
                yield with_apex(faces), pairs
            rays = np.arange(len(faces))
            yield Family.from_sets([[0]], tiles.universe), np.column_stack([0 * rays, rays])

    def _ridges(self) -> tuple[Family, Family]:
        none = Family.from_sets([], self._cells.universe), np.zeros((0, 2), np.int64)
        ridges, pairs = next(self._descent(), none)
        return ridges, Family.from_pairs(pairs[:, 0], pairs[:, 1], len(ridges), len(self._top))

    @cached_property
    def _listing(self) -> Listing:
        steps = list(self._descent())[::-1]
        levels = [*(faces for faces, _ in steps), self._top]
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
        counts = [len(self._top), *(len(faces) for faces, _ in self._descent())]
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

    To make one, give `rays`, and `cones` as sets of indices into them. Every cone also contains the `lines`.
    Without `rays`, the cones are polyhedra. Two cones that do not meet in a common face are refused.

    >>> plane = Fan(rays=[[1, 0], [0, 1], [-1, -1]], cones=[[0, 1], [1, 2], [0, 2]])
    >>> plane.is_complete, plane.is_smooth, plane.is_regular
    (True, True, True)
    """

    def __init__(self, cones: Iterable[Any], *, rays: Any = None, lines: Any = None) -> None:
        from polyshell.methods.fans import fan_parts

        super().__init__(**fan_parts(cones, rays, lines))

    @classmethod
    def _from_parts(cls, frame: Any, walls: Family, is_pure: bool = True) -> Self:  # type: ignore[override]
        made = cls.__new__(cls)
        Tiling.__init__(made, frame, walls, is_pure)
        return made

    @property
    def cells(self) -> Sets:
        """The maximal cones, as sets of indices into `rays`."""
        return Sets(_without_apex(self._cells))

    @property
    def is_smooth(self) -> bool:
        """Whether the rays of each cone are part of a basis of the integer lattice, modulo the lines."""
        from polyshell.methods.fans import is_smooth

        return is_smooth(self)

    @cached_property
    def _support_numbers(self) -> tuple[Matrix, list[Any]] | None:
        from polyshell.methods.fans import support_numbers

        return support_numbers(self)

    @property
    def is_regular(self) -> bool:
        """Whether it is the normal fan of a polyhedron. A complete regular fan is also called projective."""
        return self._support_numbers is not None

    @property
    def polytope(self) -> Polyhedron:
        """A polyhedron whose `normal_fan` is this regular fan. It is bounded if the fan is complete.

        Its vertices are lattice points if the rays are rational. Its negative has this `inner_normal_fan`.

        >>> fan = polytopes.cube(3).face_fan
        >>> fan.polytope.f_vector, fan.polytope.normal_fan == fan
        ((6, 12, 8), True)
        """
        from polyshell.methods.fans import polytope

        return polytope(self)

    def star_subdivision(self, ray: Any) -> "Fan":
        """The fan in which each cone that contains this vector is split into cones over its other facets.

        A new ray comes last in `rays`. For toric varieties this is a weighted blow-up.

        >>> Fan(rays=[[1, 0], [0, 1]], cones=[[0, 1]]).star_subdivision([1, 1]).cells
        {0, 2}
        {1, 2}
        """
        from polyshell.methods.fans import star_subdivision

        return star_subdivision(self, ray)

    @overload
    def __and__(self, other: "Fan") -> "Fan": ...
    @overload
    def __and__(self, other: PolyhedralComplex) -> PolyhedralComplex: ...
    def __and__(self, other: PolyhedralComplex) -> PolyhedralComplex:
        """The common refinement, which is a fan if both are."""
        return super().__and__(other)

    def __repr__(self) -> str:
        return f"<fan of {counted(len(self._cells), 'cone')} in R^{self.ambient_dim}>"
