"""Faces ordered by containment. They stay packed until someone looks at one."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

import numpy as np

from polyshell.engine.storable import storable
from polyshell.errors import as_integer, excerpt
from polyshell.exact.family import Family, Indices
from polyshell.objects.arguments import natural
from polyshell.objects.face import Face, Frame
from polyshell.objects.face_stream import FaceStream
from polyshell.objects.generator_frame import GeneratorFrame
from polyshell.objects.hinting import Hinting
from polyshell.objects.output import Plottable, Saveable
from polyshell.runtime.attributes import cached_property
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


class FacePoset(Sequence[Face], Saveable, Plottable, Hinting):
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

    @cached_property
    def _key(self) -> Hashable:
        """Without coordinates the faces are compared as sets of indices, and otherwise as sets of points."""
        frame = self._frame
        if frame.vertices is None:
            return int(np.count_nonzero(self._dims == 0)), self._members
        return self._geometric_key()

    def _geometric_key(self) -> Hashable:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        """Whether the two have the same faces, in whatever order they list their cells and vertices."""
        if not isinstance(other, FacePoset):
            return NotImplemented
        return self is other or self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)


@storable("face_lattice")
class FaceLattice(FacePoset):
    """All faces of a polyhedron, from the empty one to the polyhedron itself."""

    def _geometric_key(self) -> Hashable:
        frame: Any = self._frame
        top = self._members.take(np.arange(1, len(self))[-1:])
        return GeneratorFrame(frame.vertices, frame.rays, frame.lines).complex_key(top)

    def __repr__(self) -> str:
        return f"<face lattice with {len(self):,} face{'s' * (len(self) != 1)}>"


@storable("flag_vector")
class FlagVector(Mapping[tuple[int, ...], int]):
    """A read-only mapping from increasing tuples of dimensions to numbers of chains."""

    def __init__(self, entries: tuple[tuple[tuple[int, ...], int], ...]) -> None:
        self._counts = dict(sorted(entries, key=lambda entry: (len(entry[0]), entry[0])))

    def _parts(self) -> dict[str, Any]:
        return {"entries": tuple(self._counts.items())}

    def __getitem__(self, dims: Any) -> int:
        """The dimensions may come in any order, or as a set; a single one needs no tuple."""
        try:
            single = as_integer(dims)
            return self._counts[tuple(sorted(dims)) if single is None else (single,)]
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
