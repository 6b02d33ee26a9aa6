"""The convex pieces of a `PolyhedralSet`: polyhedra some of whose inequalities are strict.

A piece is never empty, so its closure is what its rows define when none is strict. A small piece answers
from the vertices and rays of its closure, and a large one by linear programs.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.engine.storable import storable
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import Matrix, from_fractions, is_rational, primitive, product, stack
from polyshell.exact.rounding import rounded_rows
from polyshell.exact.word_rows import as_matrix
from polyshell.objects.polyhedron import Polyhedron, from_constraints
from polyshell.runtime.attributes import cached_property

Flags = NDArray[np.bool_]

ROUNDOFF, UNDERFLOW = 1e-13, 1e-200
"""The error of a scalar product of a small piece's floats is below `ROUNDOFF * |a|.|x| + UNDERFLOW`."""

_HUGE = 1e100
_MOST_COLUMNS, _MOST_VERTICES = 32, 20_000


@storable("piece")
class Piece:
    """The points at which all `rows` are at least zero, and above zero where `is_strict`.

    An equation is two opposite rows. `piece_of` makes a piece from rows that may have no solution.
    """

    def __init__(self, rows: Matrix, is_strict: Flags) -> None:
        self.rows, self.is_strict = rows, is_strict

    def _parts(self) -> dict[str, Any]:
        return {"rows": self.rows, "is_strict": self.is_strict}

    @cached_property
    def closure(self) -> Polyhedron:
        """The least closed polyhedron around the piece."""
        return from_constraints(self.rows, self.rows[:0])

    @property
    def strict_rows(self) -> Matrix:
        """The piece consists of the points of `closure` at which these rows are positive."""
        return self.rows[self.is_strict]

    @cached_property
    def lattice_part(self) -> Polyhedron:
        """A closed polyhedron with the same lattice points. A positive integer is at least 1."""
        if not self.is_strict.any():
            return self.closure
        rows = self.rows.copy()
        rows[self.is_strict, 0] -= 1
        return from_constraints(rows, rows[:0])

    def with_strictness(self, is_strict: Flags) -> "Piece":
        """The piece with the same closure and other strict rows, which must leave a point."""
        other = Piece(self.rows, is_strict)
        vars(other).update(closure=self.closure, generators=self.generators)
        return other

    @cached_property
    def generators(self) -> "Generators | None":
        """Those of the closure, or None if the upper bound theorem allows too many."""
        count, width = self.rows.shape
        if width > _MOST_COLUMNS:
            return None
        if 2 * math.comb(max(0, count + 1 - width // 2), (width - 1) // 2) > _MOST_VERTICES:
            return None
        enumerated = self.closure._get("h_enumeration")
        return Generators(as_matrix(enumerated.found.unreduced), enumerated.lines)

    @cached_property
    def floats(self) -> Floats:
        """Positive multiples of the rows. The normals have length 1, unless the numbers are huge."""
        floats = rounded_rows(self.rows, _HUGE)
        return floats / np.maximum(np.sqrt(np.square(floats[:, 1:]).sum(axis=1, keepdims=True)), 1)

    @cached_property
    def box(self) -> Floats:
        """The lower and the upper corner of some box around the piece."""
        return _everywhere(self.rows.shape[1] - 1) if self.generators is None else self.generators.box

    @cached_property
    def _excluded(self) -> Flags:
        """For each strict row, the generators on it."""
        assert self.generators is not None
        return self.generators.signs(self.strict_rows) == 0

    def sides(self, rows: Matrix, is_strict: Flags, floats: Floats | None = None) -> tuple[Flags, Flags]:
        """For each inequality, whether it holds on the whole piece, and whether it holds nowhere on it."""
        if self.generators is None:
            return self._satisfies(rows, is_strict), self._satisfies(-rows, ~is_strict)
        signs = self.generators.signs(rows, floats)
        holds, fails = signs.min(axis=1) >= 0, signs.max(axis=1) <= 0
        for row in ((holds & is_strict) | (fails & ~is_strict)).nonzero()[0]:
            if self._meets_face(signs[row] == 0):
                holds[row] &= ~is_strict[row]
                fails[row] &= is_strict[row]
        return holds, fails

    def _meets_face(self, face: Flags) -> bool:
        """Whether the piece has a point in the face of its closure that these generators span."""
        assert self.generators is not None
        return bool(self.generators.is_point[face].any() and not self._excluded[:, face].all(axis=1).any())

    def _satisfies(self, rows: Matrix, is_strict: Flags) -> Flags:
        holds = np.zeros(len(rows), bool)
        for index, most in enumerate(self.maxima(-rows)):
            if most is not None and most <= 0:
                is_tight = most == 0 and is_strict[index]
                holds[index] = not is_tight or self.cut(-rows[index : index + 1], False) is None
        return holds

    def maxima(self, forms: Matrix) -> Any:
        """The supremum of each row (c0, c...), or None if it has no bound."""
        return self.closure._ask("maxima", len(forms), forms=forms) if len(forms) else []

    def cut(self, rows: Matrix, is_strict: Flags | bool) -> "Piece | None":
        """The part that satisfies further inequalities, or None if that is empty."""
        flags = np.empty(len(self.rows) + len(rows), bool)
        flags[: len(self.rows)], flags[len(self.rows) :] = self.is_strict, is_strict
        return piece_of(stack(self.rows, rows), flags)


@storable("cover")
class Cover(NamedTuple):
    """Convex pieces whose union is a set, and whether they are known to be disjoint."""

    pieces: tuple[Piece, ...]
    is_disjoint: bool


class Generators:
    """Homogeneous points and rays, with floats that decide most signs. A line is two opposite rays.

    `columns` has positive multiples of them in floats. Each point starts with 1 there, unless some are huge.
    """

    def __init__(self, rays: Matrix, lines: Matrix) -> None:
        self.rows = stack(rays, lines, -lines) if len(lines) else rays
        self.is_point = np.asarray(self.rows[:, 0] != 0)
        self._least_tight = rays.shape[1] - len(lines) - 2 + self.is_point
        columns = rounded_rows(self.rows, 1e300).T
        sizes, first = np.abs(columns).max(axis=0), columns[0]
        self._is_moderate = bool((first >= sizes / _HUGE)[self.is_point].all())
        self.columns = columns / (np.where(self.is_point, first, sizes) if self._is_moderate else sizes)

    @cached_property
    def box(self) -> Floats:
        if not self._is_moderate:
            return _everywhere(len(self.columns) - 1)
        points = self.columns[1:, self.is_point]
        margin = ROUNDOFF * np.abs(points) + UNDERFLOW
        box = np.array([(points - margin).min(axis=1), (points + margin).max(axis=1)])
        if points.shape[1] < len(self.rows):
            rays = self.rows[~self.is_point, 1:]
            box[0, (rays < 0).any(axis=0)], box[1, (rays > 0).any(axis=0)] = -math.inf, math.inf
        return box

    def signs(self, rows: Matrix, floats: Floats | None = None) -> NDArray[np.int8]:
        """The exact sign of each row on each generator. `floats` may have multiples of the rows."""
        values, errors = estimates(rounded_rows(rows, _HUGE) if floats is None else floats, self.columns)
        signs = np.sign(values).astype(np.int8)
        which, where = (np.abs(values) <= errors).nonzero()
        if len(which):
            exact = self._products(rows, which, where)
            signs[which, where] = (exact > 0).astype(np.int8) - (exact < 0)
        return signs

    def incidences(self, piece: Piece) -> Flags:
        """Which of the rows that define the closure vanish on which generators.

        A vertex in R^d lies on at least d rows. If floats rule out all but d, it lies on those.
        """
        values, errors = estimates(piece.floats, self.columns)
        tight = values <= errors
        which, where = (tight & (tight.sum(axis=0) > self._least_tight)).nonzero()
        if len(which):
            tight[which, where] = self._products(piece.rows, which, where) == 0
        return tight

    def _products(self, rows: Matrix, which: Indices, where: Indices) -> Matrix:
        if rows.dtype != object and self.rows.dtype != object:
            return product(rows, self.rows.T)[which, where]
        return (rows.astype(object)[which] * self.rows[where]).sum(axis=1)


def estimates(rows: Floats, columns: Floats) -> tuple[Floats, Floats]:
    """The values of rows on generators, and bounds on their errors."""
    return rows @ columns, ROUNDOFF * (np.abs(rows) @ np.abs(columns)) + UNDERFLOW


def _everywhere(dim: int) -> Floats:
    return np.repeat([[-math.inf], [math.inf]], dim, axis=1)


def packed(rows: Matrix) -> Matrix:
    """Rows of any origin as pieces hold them: primitive, and over one number field."""
    return primitive(rows if is_rational(rows) else from_fractions(rows.tolist(), rows.shape[1]))


def piece_of(rows: Matrix, is_strict: Flags) -> Piece | None:
    """The solutions of `packed` inequalities, or None if there are none."""
    return reduced(rows, is_strict)[0]


def reduced(rows: Matrix, is_strict: Flags) -> tuple[Piece | None, list[int]]:
    """`piece_of`, and the indices of the rows that it keeps. Of two equivalent rows it keeps the first."""
    whole = Piece(rows if is_rational(rows) else packed(rows), is_strict)
    if (generators := whole.generators) is None:
        kept = _needed_by_programs(whole)
    else:
        kept = _needed_by_incidences(whole, generators)
    if kept is None:
        return None, []
    piece = Piece(whole.rows[kept], is_strict[kept])
    vars(piece)["closure"] = whole.closure
    if generators is not None:
        vars(piece).update(generators=generators, floats=whole.floats[kept])
    return piece, kept


def _first_copies(piece: Piece, chosen: Any) -> list[int]:
    """The chosen rows without repeats, and without those that have no variable."""
    first: dict[tuple[Any, ...], int] = {}
    for index in sorted(chosen, key=lambda index: not piece.is_strict[index]):
        row = piece.rows[index].tolist()
        if any(x != 0 for x in row[1:]):
            first.setdefault(tuple(row), index)
    return sorted(first.values())


def _needed_by_programs(piece: Piece) -> list[int] | None:
    """If each strict row is positive at some point of the closure, all are positive at the mean of those."""
    if piece.closure.is_empty or any(most == 0 for most in piece.maxima(piece.strict_rows)):
        return None
    return _first_copies(piece, range(len(piece.rows)))


def _needed_by_incidences(piece: Piece, generators: Generators) -> list[int] | None:
    """The equations, a row for each facet, and a strict row for each maximal face that is left out."""
    if not generators.is_point.any():
        return None
    tight = generators.incidences(piece)
    is_equation, is_strict = np.asarray(tight.all(axis=1)), piece.is_strict.tolist()
    if (is_equation & piece.is_strict).any():
        return None
    touching = ((tight & generators.is_point).any(axis=1) & ~is_equation).nonzero()[0].tolist()
    faces = list(map(int.from_bytes, np.packbits(tight, axis=1)))
    kept: list[int] = []
    for row in sorted(touching, key=lambda row: (-faces[row].bit_count(), not is_strict[row])):
        face = faces[row]
        for other in kept:
            if face & faces[other] == face and is_strict[other] >= is_strict[row]:
                break
        else:
            kept.append(row)
    if is_equation.any():
        kept += _first_copies(piece, is_equation.nonzero()[0].tolist())
    return sorted(kept)
