"""A face: a set of vertices and rays, in the frame of the polyhedron that it belongs to."""

from bisect import bisect_left
from typing import Any, NamedTuple

import numpy as np

from polyshell.algorithms.faces.combinatorics import Combinatorics, common, face_dimension, intersection
from polyshell.engine.storable import storable
from polyshell.errors import InputError, UndefinedError, excerpt
from polyshell.exact.description import Description
from polyshell.exact.family import Family, Indices
from polyshell.exact.linear import null_space
from polyshell.exact.matrix import Matrix, narrow, stack, unit_row, zeros
from polyshell.objects.generator_frame import CellFrame
from polyshell.objects.hinting import Hinting
from polyshell.objects.polyhedron import Polyhedron, from_generators
from polyshell.objects.rows import Rows, Sets


@storable("frame")
class Frame(NamedTuple):
    """What faces need of their polyhedron: its incidences, and its rows unless it has no coordinates.

    Where the rays are unknown, `incidences` has the vertices alone, and all faces must be bounded.
    """

    incidences: Family
    n_vertices: int
    vertices: Rows | None = None
    rays: Rows | None = None
    lines: Rows | None = None
    facets: Rows | None = None

    @property
    def n_generators(self) -> int:
        """The number of vertices and rays."""
        return self.incidences.universe

    @property
    def n_lines(self) -> int:
        """The dimension of the lineality space."""
        return 0 if self.lines is None else len(self.lines)

    def closure(self, members: Indices) -> Indices:
        """The members of the least face that holds these vertices and rays."""
        return common(self.incidences, common(self.incidences.transposed, members))

    def dimension(self, members: Indices) -> int:
        """The dimension of the face with these members."""
        return face_dimension(self.incidences, members) + self.n_lines


@storable("face_by_facets", in_files=False)
class FaceByFacets(NamedTuple):
    """A face that is described by the facets that contain it. Its vertices are not computed."""

    dim: int
    facet_indices: tuple[int, ...]
    is_bounded: bool


@storable("face", in_files=False)
class Face(Hinting):
    """A face of a polyhedron or of a complex, from `faces(k)` or a face lattice. `<=` is containment.

    >>> square = Polyhedron(vertices=[[0, 0], [0, 1], [1, 0], [1, 1]])
    >>> edge = next(square.faces(1))
    >>> edge
    <1-dimensional face, vertices (0, 2)>
    >>> edge.vertices
    (0, 0)
    (1, 0)
    """

    __slots__ = ("_dim", "_frame", "_members")
    _frame: Frame
    _members: Indices
    _dim: int

    def __init__(self, *args: Any, **options: Any) -> None:
        raise InputError("a Face comes from a polyhedron: use faces(k) or face_lattice")

    @classmethod
    def _from(cls, frame: Frame, members: Indices, dim: int) -> "Face":
        """The face with these rising indices into vertices-then-rays."""
        face = cls.__new__(cls)
        face._frame, face._members, face._dim = frame, members, dim
        return face

    _from_parts = _from

    def _parts(self) -> dict[str, Any]:
        return {"frame": self._frame, "members": self._members, "dim": self._dim}

    @property
    def dim(self) -> int:
        """The dimension. The empty face has dimension -1."""
        return self._dim

    @property
    def vertex_indices(self) -> tuple[int, ...]:
        """Its vertices, as indices into the polyhedron's `vertices`."""
        return tuple(self._members[self._members < self._frame.n_vertices].tolist())

    @property
    def ray_indices(self) -> tuple[int, ...]:
        """Its rays, as indices into the polyhedron's `rays`."""
        shifted = self._members - self._frame.n_vertices
        return tuple(shifted[shifted >= 0].tolist())

    @property
    def facet_indices(self) -> tuple[int, ...]:
        """The facets that contain it, as indices into the polyhedron's `facets` and `incidences`."""
        return tuple(common(self._frame.incidences.transposed, self._members).tolist())

    @property
    def vertices(self) -> Rows:
        """Its vertices."""
        return _chosen(self._frame.vertices, self.vertex_indices, "vertex_indices")

    @property
    def rays(self) -> Rows:
        """Its rays."""
        return _chosen(self._frame.rays, self.ray_indices, "ray_indices")

    @property
    def lines(self) -> Rows:
        """The polyhedron's lines. The empty face has none."""
        return _chosen(self._frame.lines, tuple(range(self._frame.n_lines * (self._dim >= 0))), "dim")

    @property
    def facets(self) -> Rows:
        """The facets of the polyhedron that contain it."""
        return _chosen(self._frame.facets, self.facet_indices, "facet_indices")

    @property
    def is_bounded(self) -> bool:
        """Whether it has no rays or lines."""
        return self._dim < 0 or not (self.ray_indices or self._frame.n_lines)

    @property
    def normal_cone(self) -> Polyhedron:
        """The cone of all objectives that are greatest on the whole face.

        It is spanned by the outer normals of the facets that contain the face.

        >>> polytopes.cube(2).faces(0)[0].normal_cone.rays
        (-1,  0)
        ( 0, -1)
        """
        if self._dim < 0:
            raise UndefinedError("the empty face has no normal cone")
        facets, frame = self.facets, self._frame
        assert frame.vertices is not None and frame.rays is not None and frame.lines is not None
        if facets.shape[1] != frame.vertices.shape[1] + 1:
            raise UndefinedError("a face of a tropical polytope has no normal cone")
        equations = null_space(stack(frame.vertices._matrix, frame.rays._matrix, frame.lines._matrix))
        rays = stack(unit_row(equations.shape[1]), outer_normals(facets._matrix))
        return from_generators(rays, outer_normals(equations), facets._variables)

    @property
    def lattice_points(self) -> Rows:
        """The points of the face that have integer coordinates."""
        return self.as_polyhedron().lattice_points

    @property
    def interior_lattice_points(self) -> Rows:
        """Those in its relative interior. Each lattice point of the polyhedron is inside just one face.

        >>> polytopes.cube(2).faces(1)[0].interior_lattice_points
        (1, 0)
        """
        return self.as_polyhedron().interior_lattice_points

    def dual(self) -> "Face":
        """The face of the polar whose vertices belong to the facets that contain this face.

        The polyhedron must be a polytope with the origin in its interior.

        >>> polytopes.cube(2).faces(0)[0].dual().vertices
        (-1,  0)
        ( 0, -1)
        """
        from polyshell.methods.polar_faces import dual_face

        return dual_face(self)

    def meet(self, other: "Face") -> "Face":
        """The intersection of two faces; also `&`.

        >>> left, right = Polyhedron(vertices=[[0], [1]]).faces(0)
        >>> left.meet(right)
        <empty face>
        """
        return self._spanned(self._frame, intersection(self._members, self._sibling(other)._members))

    def join(self, other: "Face") -> "Face":
        """The least face that contains both; also `|`.

        >>> left, right = Polyhedron(vertices=[[0], [1]]).faces(0)
        >>> left.join(right)
        <1-dimensional face, vertices (0, 1)>
        """
        members = np.union1d(self._members, self._sibling(other)._members)
        return self._spanned(self._frame, self._frame.closure(members) if len(members) else members)

    __and__ = meet
    __or__ = join

    def as_polyhedron(self) -> Polyhedron:
        """The face as a polyhedron of its own, whose vertices and rays are sorted.

        >>> next(Polyhedron(rays=[[1, 0], [0, 1]]).faces(1)).as_polyhedron().rays
        (1, 0)
        """
        if self._frame.vertices is not None:
            return face_polyhedron(self._frame, self._members, self._dim)
        count, size = len(self.vertex_indices), len(self._members)
        facets = Combinatorics(self._frame.incidences, self._frame.n_vertices, self._dim).facets_of(
            self._members
        )
        return Polyhedron(incidences=Sets(facets) if self._dim else [[]], far_face=range(count, size))

    def _hint(self, name: str) -> str:
        is_elsewhere = name in Polyhedron._book.public_names or hasattr(Polyhedron, name)
        return f"; write as_polyhedron().{name}" if is_elsewhere else super()._hint(name)

    @staticmethod
    def _spanned(frame: Frame, members: Indices) -> "Face":
        if not len(members) or members[0] >= frame.n_vertices:
            return Face._from(frame, members[:0], -1)
        return Face._from(frame, members, frame.dimension(members))

    def _sibling(self, other: object) -> "Face":
        if not isinstance(other, Face):
            raise InputError(f"{excerpt(other)} is not a face")
        if (sibling := other._within(self._frame)) is None:
            raise InputError("the two faces belong to different polyhedra")
        return sibling

    def _within(self, frame: Any) -> "Face | None":
        """The face with the indices of another frame, if that belongs to an equal polyhedron or complex."""
        own: Any = self._frame
        if own is frame or own == frame:
            return self
        if isinstance(own, CellFrame) and isinstance(frame, CellFrame) and own.key == frame.key:
            moved: Any = frame
            return Face._from(moved, frame.members_of(own.face_key(self._members)), self._dim)
        return None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Face):
            return NotImplemented
        frames: Any = self._frame, other._frame
        if frames[0] is not frames[1] and all(isinstance(frame, CellFrame) for frame in frames):
            is_alike = frames[0].face_key(self._members) == frames[1].face_key(other._members)
            return is_alike and frames[0].key == frames[1].key
        return np.array_equal(self._members, other._members) and self._frame == other._frame

    def __hash__(self) -> int:
        frame: Any = self._frame
        if isinstance(frame, CellFrame):
            return hash(frame.face_key(self._members))
        return hash(tuple(self._members.tolist()))

    def __le__(self, other: object) -> bool:
        if not isinstance(other, Face):
            return NotImplemented
        return len(intersection(self._members, self._sibling(other)._members)) == len(self._members)

    def __lt__(self, other: object) -> bool:
        if not isinstance(other, Face):
            return NotImplemented
        return self <= other and self._dim < other._dim

    def __repr__(self) -> str:
        if self._dim < 0:
            return "<empty face>"
        rays = f", rays {excerpt(self.ray_indices)}" if self.ray_indices else ""
        return f"<{self._dim}-dimensional face, vertices {excerpt(self.vertex_indices)}{rays}>"


class Place:
    """Where a face lies in its polyhedron: the polyhedron's `incidences`, and the face's `members`."""

    def __init__(self, incidences: Family, members: Indices) -> None:
        self.incidences, self.members = incidences, members


def face_polyhedron(frame: Any, members: Indices, dim: int | None, **known: Any) -> Polyhedron:
    """The face or the cell with these members as a polyhedron, which starts with what its frame knows."""
    count, lines, variables = bisect_left(members, frame.n_vertices), frame.lines, frame.vertices._variables
    rows = points = narrow(frame.vertices._matrix.take(members[:count], 0))
    rays = zeros(0, points.shape[1])
    if count < len(members):
        rays = narrow(frame.rays._matrix.take(members[count:] - frame.n_vertices, 0))
        rows = stack(points, rays)
    given, ambient_dim = Description(rows, lines._matrix if count else rays), rows.shape[1] - 1
    P = Polyhedron._from(v_description=given, ambient_dim=ambient_dim, variables=variables)
    if not count:
        return P
    known.update(n_vertices=count, is_bounded=count == len(members) and not frame.n_lines)
    if dim is not None:
        known.update(dim=dim, is_full_dimensional=dim == ambient_dim)
    # Only the rows of one polyhedron are sure to be canonical. A complex may keep the order of given points.
    if isinstance(frame, Frame):
        known.update(vertices=Rows(points, "points"), rays=Rows(rays, "vectors"), lines=lines)
        known.update(place_in_parent=Place(frame.incidences, members))
    P._learn(**known)
    return P


def outer_normals(constraints: Matrix) -> Matrix:
    """For each row `b + a.x >= 0`, the homogeneous direction -a."""
    normals = -constraints
    normals[:, 0] = 0
    return normals


def _chosen(rows: Rows | None, indices: tuple[int, ...], instead: str) -> Rows:
    if rows is None:
        raise UndefinedError(f"the face has no coordinates, since only incidences were given; see {instead}")
    return rows._take(np.array(indices, np.int64))
