"""The orbits of a group of symmetries on the vertices, rays or facets of a polyhedron."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from polyshell.engine.storable import storable
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, lexicographic_order, narrow, point_order, stack
from polyshell.objects.annotations import Point
from polyshell.objects.hinting import Hinting
from polyshell.objects.rows import Rows, as_tuples, row_limit
from polyshell.runtime.attributes import cached_property

if TYPE_CHECKING:
    from polyshell.algorithms.symmetry.members import DualAction

_SHOWN = 20


@storable("orbits")
class Orbits(Sequence["Orbit"], Hinting):
    """A read-only sequence of orbits, in the order of their representatives.

    >>> orbits = polytopes.cube(2).pyramid().facet_orbits
    >>> orbits.sizes
    (1, 4)
    >>> len(orbits), orbits[0].representative
    (2, (0, 0, 0, 1))
    """

    def __init__(
        self,
        rows: Rows,
        sizes: Sequence[int],
        labels: Indices | None = None,
        action: "DualAction | None" = None,
    ) -> None:
        """The `rows` are all members, with the number of each one's orbit in `labels`.

        Or else they are any one member of each orbit, and the `action` gives the others.
        """
        self._rows, self._sizes, self._labels, self._action = rows, tuple(sizes), labels, action

    def _parts(self) -> dict[str, Any]:
        if self._action is None:
            return {"rows": self._rows, "sizes": self._sizes, "labels": self._labels}
        action = self._action
        parts = action.rows, action.linear, action.group.generators, action.group.order
        return {"rows": self.representatives, "sizes": self.sizes, "action": parts}

    @classmethod
    def _from_parts(cls, rows: Rows, sizes: Any, labels: Any = None, action: Any = None) -> "Orbits":
        if action is None:
            return cls(rows, sizes, labels)
        from polyshell.algorithms.symmetry.groups import Group
        from polyshell.algorithms.symmetry.members import DualAction

        orbits = cls(rows, sizes, action=DualAction(action[0], action[1], Group(*action[2:])))
        orbits._sorted = rows, orbits._sizes
        return orbits

    @cached_property
    def _sorted(self) -> tuple[Rows, tuple[int, ...]]:
        """The representatives and their orbits' sizes. A mere count needs neither."""
        rows = self._rows
        if self._action is None:
            assert self._labels is not None
            return rows[np.unique(self._labels, return_index=True)[1]], self._sizes
        is_point, pairs = rows._kind == "points", zip(rows._matrix, self._sizes, strict=True)
        firsts = [self._action.first(row, size, is_point)[None] for row, size in pairs]
        matrix = narrow(stack(rows._matrix[:0], *firsts))
        order = (point_order if is_point else lexicographic_order)(matrix)
        return Rows(matrix[order], rows._kind, rows._variables), tuple(self._sizes[i] for i in order)

    def _blocks(self, index: int | None = None) -> Iterator[Matrix]:
        """The members of one orbit, or of all, as packed rows."""
        if self._action is None:
            yield self._rows._matrix[slice(None) if index is None else self._labels == index]
            return
        for row in self._rows._matrix if index is None else self.representatives._matrix[index, None]:
            yield from self._action.members(row)

    @property
    def representatives(self) -> Rows:
        """The `representative` of each orbit.

        >>> polytopes.cube(2).pyramid().vertex_orbits.representatives
        (-1, -1, 0)
        ( 0,  0, 1)
        """
        return self._sorted[0]

    @property
    def sizes(self) -> tuple[int, ...]:
        """The `size` of each orbit.

        >>> polytopes.cut_polytope(5).facet_orbits.sizes
        (16, 40)
        """
        return self._sorted[1]

    def __len__(self) -> int:
        return len(self._sizes)

    @overload
    def __getitem__(self, index: int) -> "Orbit": ...
    @overload
    def __getitem__(self, index: slice) -> tuple["Orbit", ...]: ...
    def __getitem__(self, index: Any) -> Any:
        chosen = range(len(self))[index]
        return tuple(Orbit(self, i) for i in chosen) if isinstance(chosen, range) else Orbit(self, chosen)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Orbits | list | tuple):
            return NotImplemented
        return all(isinstance(orbit, Orbit) for orbit in other) and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def table(self, limit: int | None = None) -> str:
        """A line for each orbit, or for the first `limit`, with its size and its representative.

        >>> print(polytopes.cube(2).facet_orbits.table())
        4 like x <= 1
        """
        limit = row_limit(limit)
        if not self:
            return "(none)"
        rows, sizes = self.representatives[:limit], [f"{size:,}" for size in self.sizes[:limit]]
        lines, width = rows.table(limit).splitlines() if sizes else [], max(map(len, sizes), default=0)
        heads = [""] * (len(lines) - len(sizes)) + [f"{size} like" for size in sizes]
        lines = [f"{head:>{width + 5}} {line}" for head, line in zip(heads, lines, strict=True)]
        if len(self) > len(rows):
            lines.append(
                f"... {len(self) - len(rows):,} more of {len(self):,}; print(orbits.table()) shows all"
            )
        return "\n".join(lines)

    def __repr__(self) -> str:
        return self.table(_SHOWN)


@storable("orbit")
class Orbit(Hinting):
    """The images of one vertex, ray or facet under a group of symmetries. Iterating yields them.

    The order of the members is unspecified. Two orbits are equal if they have the same representative and
    the same size.

    >>> (orbit,) = polytopes.cube(2).vertex_orbits
    >>> orbit
    <orbit of 4 like (-1, -1)>
    >>> sorted(orbit)
    [(-1, -1), (-1, 1), (1, -1), (1, 1)]
    """

    def __init__(self, orbits: Orbits, index: int) -> None:
        self._orbits, self._index = orbits, index

    def _parts(self) -> dict[str, Any]:
        return {"orbits": self._orbits, "index": self._index}

    @property
    def representative(self) -> Point:
        """The member that comes first in the polyhedron's `vertices`, `rays` or `facets`.

        >>> polytopes.cube(2).facet_orbits[0].representative
        (1, -1, 0)
        """
        return self._orbits.representatives[self._index]

    @property
    def size(self) -> int:
        """The number of members.

        >>> polytopes.cube(10).vertex_orbits[0].size
        1024
        """
        return self._orbits.sizes[self._index]

    def __iter__(self) -> Iterator[Point]:
        for block in self._orbits._blocks(self._index):
            yield from as_tuples(block, self._orbits._rows._kind)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Orbit):
            return NotImplemented
        return (self.representative, self.size) == (other.representative, other.size)

    def __hash__(self) -> int:
        return hash((self.representative, self.size))

    def __repr__(self) -> str:
        row = self._orbits.representatives[self._index : self._index + 1]
        return f"<orbit of {self.size:,} like {row.table(1).splitlines()[-1].strip()}>"
