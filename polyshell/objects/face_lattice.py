"""Faces ordered by containment. They stay packed until someone looks at one."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

import numpy as np

from polyshell.engine.storable import storable
from polyshell.errors import excerpt
from polyshell.exact.family import Family, Indices
from polyshell.objects.arguments import natural
from polyshell.objects.face import Face, Frame
from polyshell.objects.face_stream import FaceStream
from polyshell.objects.output import Plottable, Saveable
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import library, report

if TYPE_CHECKING:
    import networkx

_BLOCK = 1 << 16


def frozen_graph(count: int, pairs: Indices, directed: bool = False) -> Any:
    """The read-only NetworkX graph on range(count) with these edges."""
    graphs = library("networkx")
    reserve(600 * count + 250 * len(pairs), "the graph", "faces(k) and iter_edges need little")
    graph = graphs.DiGraph() if directed else graphs.Graph()
    graph.add_nodes_from(range(count))
    for start in range(0, len(pairs), _BLOCK):
        report(start, len(pairs))
        graph.add_edges_from(zip(*pairs[start : start + _BLOCK].T.tolist(), strict=True))
    return graphs.freeze(graph)


class FacePoset(Sequence[Face], Saveable, Plottable):
    """A read-only sequence of faces, by dimension and then by their vertices. The first is empty.

    `members` has each face's indices into vertices-then-rays, `dims` its dimension, and `arcs` the
    sorted pairs (face, face that covers it).
    """

    def __init__(self, frame: Frame, members: Family, dims: Indices, arcs: Indices) -> None:
        self._frame = frame
        self._members = members
        self._dims = dims
        self._arcs = arcs

    def _parts(self) -> dict[str, Any]:
        return {"frame": self._frame, "members": self._members, "dims": self._dims, "arcs": self._arcs}

    def __len__(self) -> int:
        return len(self._dims)

    @overload
    def __getitem__(self, index: SupportsIndex) -> Face: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Face, ...]: ...
    def __getitem__(self, index: Any) -> Any:
        chosen = range(len(self._dims))[index]
        if isinstance(chosen, range):
            return tuple(map(self.__getitem__, chosen))
        return Face._from(self._frame, self._members[chosen], int(self._dims[chosen]))

    def faces(self, k: int) -> FaceStream:
        """The faces of dimension k, as an iterator that also has a length and can be indexed.

        >>> list(Polyhedron(vertices=[[0], [1]]).face_lattice.faces(0))
        [<0-dimensional face, vertices (0,)>, <0-dimensional face, vertices (1,)>]
        """
        dim = min(natural(k, "k", -1), int(self._dims[-1]) + 1)
        places = range(*np.searchsorted(self._dims, [dim, dim + 1]))
        return FaceStream(k, lambda: map(self.__getitem__, places), lambda: len(places))

    @cached_property
    def _diagram(self) -> Any:
        diagram = frozen_graph(len(self), self._arcs, directed=True)
        for data, dim in zip(diagram.nodes.values(), self._dims.tolist(), strict=True):
            data["dim"] = dim
        return diagram

    @property
    def hasse_diagram(self) -> "networkx.DiGraph":
        """A frozen `networkx.DiGraph` with an arc from each face up to each that covers it.

        Node i stands for face i of this sequence, and has the attribute `dim`.

        >>> list(Polyhedron(vertices=[[0], [1]]).face_lattice.hasse_diagram.edges)
        [(0, 1), (0, 2), (1, 3), (2, 3)]
        """
        return self._diagram

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, FacePoset):
            return NotImplemented
        return self._members == other._members and self._frame == other._frame

    def __hash__(self) -> int:
        return hash(self._members)


@storable("face_lattice")
class FaceLattice(FacePoset):
    """All faces of a polyhedron, from the empty one to the polyhedron itself."""

    def __repr__(self) -> str:
        return f"<face lattice with {len(self):,} face{'s' * (len(self) != 1)}>"


@storable("flag_vector")
class FlagVector(Mapping[tuple[int, ...], int]):
    """A read-only mapping from rising tuples of dimensions to numbers of chains."""

    def __init__(self, entries: tuple[tuple[tuple[int, ...], int], ...]) -> None:
        self._counts = dict(sorted(entries, key=lambda entry: (len(entry[0]), entry[0])))

    def _parts(self) -> dict[str, Any]:
        return {"entries": tuple(self._counts.items())}

    def __getitem__(self, dims: Any) -> int:
        """The dimensions may come in any order, or as a set; a single one needs no tuple."""
        try:
            return self._counts[(int(dims),) if hasattr(dims, "__index__") else tuple(sorted(dims))]
        except (KeyError, TypeError):
            raise KeyError(f"{excerpt(dims)} are no distinct dimensions of proper faces") from None

    def __iter__(self) -> Iterator[tuple[int, ...]]:
        return iter(self._counts)

    def __len__(self) -> int:
        return len(self._counts)

    def __hash__(self) -> int:
        return hash(tuple(self._counts.items()))

    def __repr__(self) -> str:
        return repr(self._counts)
