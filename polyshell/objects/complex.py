"""Polyhedral complexes, with and without labelled points."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self, SupportsIndex

import numpy as np

from polyshell.algorithms.faces.boxes import Boxes, rough
from polyshell.algorithms.faces.descent import chained, ranks
from polyshell.algorithms.unbounded.ascent import FaceLevel
from polyshell.engine.storable import storable
from polyshell.errors import UndefinedError
from polyshell.exact.family import Family, Indices
from polyshell.exact.matrix import Matrix, nonzero_rows
from polyshell.objects.arguments import index_among, point_row
from polyshell.objects.face import Face, Frame, face_polyhedron
from polyshell.objects.face_lattice import FacePoset, frozen_graph
from polyshell.objects.generator_frame import CellFrame, GeneratorFrame
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.rows import Rows, Sets
from polyshell.old_names import keep_old_names
from polyshell.runtime.attributes import cached_property

if TYPE_CHECKING:
    import networkx


@storable("bounded_subcomplex")
class PolyhedralComplex(FacePoset):
    """Polyhedra that meet in common faces, such as a bounded subcomplex, a fan or a subdivision.

    The complex is a read-only sequence of all its faces, by dimension and then by their vertices and
    rays. The first face is empty. The faces that lie in no other are called the `cells`.

    >>> B = Polyhedron(vertices=[[0, 1], [1, 0]], rays=[[0, 1], [1, 0]]).bounded_subcomplex
    >>> B
    <1-dimensional complex, f-vector (2, 1)>
    >>> B.maximal_faces
    (<1-dimensional face, vertices (0, 1)>,)

    To make one, list its cells. Two that do not meet in a common face are refused.

    >>> PolyhedralComplex([Polyhedron(vertices=[[0], [1]]), Polyhedron(vertices=[[1]], rays=[[1]])])
    <1-dimensional complex, f-vector (2, 2)>
    """

    def __init__(self, cells: Iterable[Polyhedron]) -> None:
        from polyshell.methods.gluing import complex_parts, listed_polyhedra

        polyhedra, variables = listed_polyhedra(cells, "cells")
        super().__init__(**complex_parts(polyhedra, polyhedra[0].ambient_dim, variables, "cells"))

    @classmethod
    def _from_parts(cls, frame: Any, members: Family, dims: Indices, arcs: Indices) -> Self:
        made = cls.__new__(cls)
        FacePoset.__init__(made, frame, members, dims, arcs)
        return made

    @classmethod
    def _of_levels(cls, frame: Any, levels: list[FaceLevel]) -> "PolyhedralComplex":
        counts = [1, *(len(level.vertices) for level in levels)]
        starts = np.cumsum([0, *counts])
        sizes = np.concatenate([np.zeros(2, np.int64), *(level.vertices.sizes for level in levels)])
        members = np.concatenate([np.zeros(0, np.int64), *(level.vertices.members for level in levels)])
        arcs = [np.zeros((0, 2), np.int64)]
        for k, level in enumerate(levels):
            above = level.below.transposed
            arcs.append(np.column_stack([above.owners + starts[k], above.members + starts[k + 1]]))
        faces = Family.from_lists(np.cumsum(sizes), members, frame.n_generators)
        return cls._from_parts(
            frame, faces, np.repeat(np.arange(-1, len(levels)), counts), np.concatenate(arcs)
        )

    @property
    def f_vector(self) -> tuple[int, ...]:
        """The numbers of faces of dimensions 0 to `dim`, the last included."""
        return tuple(np.bincount(self._dims[1:]).tolist())

    @property
    def n_faces(self) -> int:
        """The number of faces, the empty one included."""
        return len(self)

    @property
    def dim(self) -> int:
        """The largest dimension of a face; -1 if there is only the empty one."""
        return int(self._dims[-1])

    @cached_property
    def _generators(self) -> GeneratorFrame:
        frame = self._frame
        if frame.vertices is None or frame.rays is None or frame.lines is None:
            raise UndefinedError("the complex has no coordinates, since only incidences were given")
        if isinstance(frame, CellFrame):
            return frame
        # These are the bounded faces of a polyhedron.
        vertices = frame.vertices if self.dim >= 0 else frame.vertices[:0]
        return GeneratorFrame(vertices, frame.rays[:0], frame.lines[:0])

    @property
    def ambient_dim(self) -> int:
        """The dimension of the space in which the complex lies."""
        return self.vertices.shape[1]

    @property
    def vertices(self) -> Rows:
        """The coordinates of the vertices, which faces and `graph` name by index."""
        return self._generators.vertices

    @property
    def rays(self) -> Rows:
        """The directions in which cells are unbounded, which faces name by index."""
        return self._generators.rays

    @property
    def lines(self) -> Rows:
        """A basis of the lines that all faces contain. `vertices` and `rays` are taken modulo these."""
        return self._generators.lines

    @cached_property
    def _maximal(self) -> Indices:
        return np.flatnonzero(np.bincount(self._arcs[:, 0], minlength=len(self)) == 0)

    @cached_property
    def _cells(self) -> Family:
        """Each cell as indices into vertices-then-rays."""
        return self._members.take(self._maximal[self._maximal > 0])

    @cached_property
    def _cell_dims(self) -> Indices:
        return self._dims[self._maximal[self._maximal > 0]]

    @property
    def is_pure(self) -> bool:
        """Whether all cells have the same dimension."""
        return bool((self._cell_dims == self.dim).all())

    @property
    def is_simplicial(self) -> bool:
        """Whether the vertices and rays of each cell are independent, as those of a simplex are."""
        return bool((self._cells.sizes + self._frame.n_lines == self._cell_dims + 1).all())

    def _ridges(self) -> tuple[Family, Family]:
        """The faces of dimension `dim - 1`, and for each of them the numbers of the cells above it."""
        ridges = np.flatnonzero(self._dims[1:] == self.dim - 1) + 1
        above = Family.from_pairs(self._arcs[:, 0], self._arcs[:, 1], len(self), len(self))
        return self._members.take(ridges), above.take(ridges)

    @property
    def is_complete(self) -> bool:
        """Whether the cells cover the whole space."""
        return self.dim == self.ambient_dim and bool((self._ridges()[1].sizes == 2).all())

    def __and__(self, other: "PolyhedralComplex") -> "PolyhedralComplex":
        """The common refinement, whose faces are the intersections of a face of each."""
        from polyshell.methods.fans import common_refinement

        return common_refinement(self, other) if isinstance(other, PolyhedralComplex) else NotImplemented

    def _geometric_key(self) -> Hashable:
        frame = self._generators
        return frame.key if isinstance(frame, CellFrame) else frame.complex_key(self._cells)

    @property
    def cells(self) -> Sets:
        """The maximal cells, as sets of indices into `vertices` followed by `rays`."""
        return Sets(self._cells)

    def cell(self, index: SupportsIndex) -> Polyhedron:
        """The cell `cells[index]` as a polyhedron.

        >>> polytopes.cube(2).normal_fan.cell(0).rays
        (-1,  0)
        ( 0, -1)
        """
        return self._cell(index_among(index, len(self._cells), "cells"))

    def _cell(self, index: int) -> Polyhedron:
        return face_polyhedron(self._generators, self._cells[index], None)

    @cached_property
    def _boxes(self) -> Boxes:
        points = rough(self.vertices._matrix)
        points[:, nonzero_rows(self.lines._matrix[:, 1:].T)] = np.nan
        return Boxes.around(self._cells, points, self.rays._matrix)

    def _holding(self, point: Matrix) -> Iterator[int]:
        """The cells that hold a homogeneous point."""
        for index in self._boxes.near(rough(point)).tolist():
            if self.cell(index)._ask("membership", generators=point)[0]:
                yield index

    def _point(self, x: Any) -> Matrix:
        return point_row(x, self.ambient_dim, self.vertices._variables)

    def cells_containing(self, x: Any) -> tuple[int, ...]:
        """The indices of all `cells` that contain the point x.

        >>> polytopes.cube(2).normal_fan.cells_containing([1, 0])
        (2, 3)
        """
        return tuple(self._holding(self._point(x)))

    def locate(self, x: Any) -> Face | None:
        """The least face that contains the point x, or None if x lies outside the complex.

        >>> polytopes.cube(2).normal_fan.locate([5, 0]).rays
        (1, 0)
        """
        point = self._point(x)
        for index in self._holding(point):
            members = self._generators.carrier(self._cells[index], point)
            return Face._from(self._frame, members, self._generators.dimension(members))
        return None

    @cached_property
    def _dual_graph(self) -> Any:
        cells = self._cells
        places = ranks(chained(cells, self._members.take(self._maximal)))
        faces = np.zeros(len(places), np.int64)
        faces[places[len(cells) :]] = self._maximal
        faces = faces[places[: len(cells)]]
        facets = Family.from_pairs(self._arcs[:, 1], self._arcs[:, 0], len(self), len(self)).take(faces)
        # Set k has the cells that face k is a facet of. The empty face joins none.
        around = facets.transposed
        partners = around.take(around.owners)
        low, high = around.members[partners.owners], partners.members
        joined = (low < high) & (faces[low] != faces[high]) & (around.owners[partners.owners] > 0)
        return frozen_graph(len(cells), np.column_stack([low, high])[joined])

    @property
    def dual_graph(self) -> "networkx.Graph":
        """A frozen `networkx.Graph` on the indices of `cells`, which joins those that have a common facet."""
        return self._dual_graph

    @property
    def maximal_faces(self) -> tuple[Face, ...]:
        """The faces that lie in no other. They need not all have the same dimension."""
        return tuple(map(self.__getitem__, self._maximal.tolist()))

    @cached_property
    def _graph(self) -> Any:
        count, lowest = int(np.count_nonzero(self._arcs[:, 0] == 0)), self._dims[1:2].sum()
        edges = self._members.take(np.flatnonzero(self._dims == lowest + 1)).members.reshape(-1, 2)
        return frozen_graph(count, edges[edges[:, 1] < count])

    @property
    def graph(self) -> "networkx.Graph":
        """The vertex indices and the bounded edges, as a frozen `networkx.Graph`."""
        return self._graph

    def __repr__(self) -> str:
        return (
            "<empty complex>"
            if self.dim < 0
            else f"<{self.dim}-dimensional complex, f-vector {self.f_vector}>"
        )


@storable("labelled_complex")
class LabelledComplex(PolyhedralComplex):
    """A complex that is spanned by labelled points. All but those at infinity are vertices of it.

    >>> T = tight_span([[0, 3], [3, 0]], labels=["cat", "dog"])
    >>> T.labels, T.vertices[T.vertex_of["dog"]]
    (('cat', 'dog'), (3, 0))
    """

    def __init__(
        self, frame: Frame, members: Family, dims: Indices, arcs: Indices,
        labels: tuple[Any, ...], places: tuple[int | None, ...],
    ) -> None:  # fmt: skip
        FacePoset.__init__(self, frame, members, dims, arcs)
        self._labels = labels
        self._places = places

    @classmethod
    def _around(
        cls, bare: PolyhedralComplex, frame: Any, points: Mapping[Any, tuple[Any, ...] | None]
    ) -> "LabelledComplex":
        """The faces of `bare` with the coordinates of `frame`. `points` has those of each label."""
        index = {vertex: i for i, vertex in enumerate(frame.vertices or ())}
        places = tuple(None if point is None else index[point] for point in points.values())
        return cls(frame, bare._members, bare._dims, bare._arcs, tuple(points), places)

    def _parts(self) -> dict[str, Any]:
        return super()._parts() | {"labels": self._labels, "places": self._places}

    @property
    def labels(self) -> tuple[Any, ...]:
        """The names of the points, in the order of the rows of the matrix."""
        return self._labels

    @property
    def vertex_of(self) -> Mapping[Any, int]:
        """For each label, the index of its vertex. A point at infinity has none."""
        pairs = zip(self._labels, self._places, strict=True)
        return MappingProxyType({label: place for label, place in pairs if place is not None})

    def _labelled_points(self) -> dict[Any, Any]:
        return {label: self.vertices[place] for label, place in self.vertex_of.items()}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, FacePoset):
            return NotImplemented
        return (
            isinstance(other, LabelledComplex)
            and self._labelled_points() == other._labelled_points()
            and super().__eq__(other)
        )

    __hash__ = FacePoset.__hash__


keep_old_names(__name__)  # The pickles of the first release look for BoundedSubcomplex here.
