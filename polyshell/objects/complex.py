"""The bounded faces of a polyhedron as a polytopal complex, and the same with labelled points on it."""

from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from polyshell.algorithms.unbounded.ascent import Level
from polyshell.engine.storable import storable
from polyshell.errors import UndefinedError
from polyshell.exact.family import Family, Indices
from polyshell.objects.face import Face, Frame
from polyshell.objects.face_lattice import FacePoset, frozen_graph
from polyshell.objects.rows import Rows


@storable("bounded_subcomplex")
class BoundedSubcomplex(FacePoset):
    """Bounded faces as a read-only sequence, by dimension and then by their vertices. The first is empty.

    >>> B = Polyhedron(vertices=[[0, 1], [1, 0]], rays=[[0, 1], [1, 0]]).bounded_subcomplex
    >>> B
    <1-dimensional complex, f-vector (2, 1)>
    >>> B.maximal_faces
    (<1-dimensional face, vertices (0, 1)>,)
    """

    @classmethod
    def _of_levels(cls, frame: Frame, levels: list[Level]) -> "BoundedSubcomplex":
        counts = [1, *(len(level.vertices) for level in levels)]
        starts = np.cumsum([0, *counts])
        sizes = np.concatenate([np.zeros(2, np.int64), *(level.vertices.sizes for level in levels)])
        members = np.concatenate([np.zeros(0, np.int64), *(level.vertices.members for level in levels)])
        arcs = [np.zeros((0, 2), np.int64)]
        for k, level in enumerate(levels):
            above = level.below.transposed
            arcs.append(np.column_stack([above.owners + starts[k], above.members + starts[k + 1]]))
        faces = Family.from_lists(np.cumsum(sizes), members, frame.incidences.universe)
        return cls(frame, faces, np.repeat(np.arange(-1, len(levels)), counts), np.concatenate(arcs))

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

    @property
    def vertices(self) -> Rows:
        """The coordinates of the vertices, which faces and `graph` name by index."""
        if self._frame.vertices is None:
            raise UndefinedError("the complex has no coordinates, since only incidences were given")
        return self._frame.vertices if self.dim >= 0 else self._frame.vertices._take(np.arange(0))

    @property
    def maximal_faces(self) -> tuple[Face, ...]:
        """The faces that lie in no other. They need not all have the same dimension."""
        covers = np.bincount(self._arcs[:, 0], minlength=len(self))
        return tuple(map(self.__getitem__, np.flatnonzero(covers == 0).tolist()))

    @cached_property
    def _graph(self) -> Any:
        edges = self._members.take(np.flatnonzero(self._dims == 1)).members.reshape(-1, 2)
        return frozen_graph(int((self._dims == 0).sum()), edges)

    @property
    def graph(self) -> Any:
        """The vertex indices and the edges, as a frozen `networkx.Graph`."""
        return self._graph

    def __repr__(self) -> str:
        return (
            "<empty complex>"
            if self.dim < 0
            else f"<{self.dim}-dimensional complex, f-vector {self.f_vector}>"
        )


@storable("labelled_complex")
class LabelledComplex(BoundedSubcomplex):
    """A complex that is spanned by labelled points, each of which is one of its vertices.

    >>> T = tight_span([[0, 3], [3, 0]], labels=["cat", "dog"])
    >>> T.labels, T.vertices[T.vertex_of["dog"]]
    (('cat', 'dog'), (3, 0))
    """

    def __init__(
        self, frame: Frame, members: Family, dims: Indices, arcs: Indices,
        labels: tuple[Any, ...], places: tuple[int, ...],
    ) -> None:  # fmt: skip
        super().__init__(frame, members, dims, arcs)
        self._labels = labels
        self._places = places

    @classmethod
    def _around(
        cls, bare: BoundedSubcomplex, frame: Frame, points: Mapping[Any, tuple[Any, ...]]
    ) -> "LabelledComplex":
        """The faces of `bare` with the coordinates of `frame`. `points` has those of each label."""
        index = {vertex: i for i, vertex in enumerate(frame.vertices or ())}
        places = tuple(index[point] for point in points.values())
        return cls(frame, bare._members, bare._dims, bare._arcs, tuple(points), places)

    def _parts(self) -> dict[str, Any]:
        return super()._parts() | {"labels": self._labels, "places": self._places}

    @property
    def labels(self) -> tuple[Any, ...]:
        """The names of the points, in the order of the rows of the matrix."""
        return self._labels

    @property
    def vertex_of(self) -> Mapping[Any, int]:
        """For each label, the index of its vertex."""
        return MappingProxyType(dict(zip(self._labels, self._places, strict=True)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, FacePoset):
            return NotImplemented
        return (
            isinstance(other, LabelledComplex) and self.vertex_of == other.vertex_of and super().__eq__(other)
        )

    __hash__ = FacePoset.__hash__
