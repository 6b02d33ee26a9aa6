"""Intersections and differences of lists of convex pieces.

A piece without a convex obstacle falls into one part for each inequality of the obstacle: the points that
violate it and satisfy the earlier ones. Each part goes on with those obstacles that may still meet it.
Floats choose the next obstacle, and discard those that an error bound proves to be apart.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats
from polyshell.exact.matrix import stack, total, zeros
from polyshell.objects.piece import Piece, estimates, packed, reduced
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import check, report

_BYTES_OF_PIECE, _BLOCK = 8000, 256
_FEW_ROWS = 6
"""Among more cutting rows many are redundant, and it pays to find out which."""
_ADVICE = "`in`, `<=` and `is_empty` need no list of pieces, and `merged()` may shorten the operands"


def whole_space(ambient_dim: int) -> Piece:
    return Piece(zeros(0, ambient_dim + 1), np.zeros(0, bool))


def require_room(count: int) -> None:
    reserve(count * _BYTES_OF_PIECE, f"{count:,} more convex pieces", _ADVICE)


def listed(pieces: Iterable[Piece | None]) -> tuple[Piece, ...]:
    """The pieces that are not None. It stops when as many again would not fit in memory."""
    found = []
    for piece in pieces:
        check()
        if piece is not None:
            found.append(piece)
            if not len(found) % _BLOCK:
                require_room(len(found))
    return tuple(found)


class _Blocks:
    """Matrices in one array, from which several are taken at once."""

    def __init__(self, matrices: list[Floats]) -> None:
        self._rows, self._counts = np.concatenate(matrices), np.array(list(map(len, matrices)))
        self._starts = self._counts.cumsum() - self._counts

    def take(self, chosen: Indices) -> tuple[Floats, Indices]:
        """The rows of the chosen matrices, and where each starts among them."""
        counts = self._counts[chosen]
        ends = counts.cumsum()
        starts = ends - counts
        return self._rows.take(
            (self._starts[chosen] - starts).repeat(counts) + np.arange(ends[-1]), 0
        ), starts


class Near(NamedTuple):
    """The `indices` of the pieces that may meet a piece, with the one that covers it best first.

    The first `n_overlapping` seem to do more than touch it. Its middle lies at this `depth` in the first.
    """

    indices: Indices
    n_overlapping: int = 0
    depth: float = -math.inf


class PieceIndex:
    """Finds the pieces of a list that may meet another piece. The list must not be empty."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self.pieces = pieces
        self.all = np.arange(len(pieces))
        self._low, self._high = np.array([piece.box for piece in pieces]).transpose(1, 0, 2)
        identity = np.eye(pieces[0].rows.shape[1])
        # The whole space gets the row 1 >= 0, and a large piece gets the generators of the whole space.
        self._rows = _Blocks([piece.floats if len(piece.rows) else identity[:1] for piece in pieces])
        space = np.vstack([identity, -identity[1:]])
        self._generators = _Blocks(
            [piece.generators.columns.T if piece.generators else space for piece in pieces]
        )

    def near(self, piece: Piece, among: Indices) -> Near:
        """Drop those of the indices whose pieces a box or a row of either piece keeps apart from this one."""
        if len(among):
            low, high = piece.box
            among = among[((self._low[among] <= high) & (self._high[among] >= low)).all(axis=1)]
        if not len(among) or piece.generators is None:
            return Near(among)
        rows, starts = self._rows.take(among)
        values, errors = estimates(rows, piece.generators.columns)
        is_apart = np.minimum.reduceat((values + errors).max(axis=1), starts) < 0
        touches = np.minimum.reduceat((values - errors).max(axis=1), starts) <= 0
        depths = np.minimum.reduceat(values.sum(axis=1), starts) / values.shape[1]
        merits = depths + np.minimum.reduceat(values.min(axis=1), starts)
        n_held = (np.minimum.reduceat(values + errors, starts) >= 0).sum(axis=1)
        if len(left := (~is_apart).nonzero()[0]) and len(piece.rows):
            generators, starts = self._generators.take(among[left])
            values, errors = estimates(piece.floats, generators.T)
            touches[left] |= np.maximum.reduceat(values - errors, starts, axis=1).min(axis=0) <= 0
            left = left[np.maximum.reduceat(values + errors, starts, axis=1).min(axis=0) >= 0]
        left = left[np.lexsort((-merits[left], -(n_held * touches)[left], touches[left]))]
        return Near(among[left], int((~touches[left]).sum()), depths.max())

    def n_split(self, rows: Floats, among: Indices) -> Indices:
        """For each row, how many of these pieces seem to reach to both sides of its hyperplane."""
        if not len(among):
            return np.zeros(len(rows), np.int64)
        generators, starts = self._generators.take(among)
        values, errors = estimates(rows, generators.T)
        above, below = (np.logical_or.reduceat(side > errors, starts, axis=1) for side in (values, -values))
        return (above & below).sum(axis=1)


def meet(piece: Piece, other: Piece) -> Piece | None:
    """The intersection, or None if it is empty."""
    holds, fails = piece.sides(other.rows, other.is_strict, other.floats)
    if fails.any():
        return None
    return piece if holds.all() else piece.cut(other.rows[~holds], other.is_strict[~holds])


def intersections(pieces: Sequence[Piece], others: Sequence[Piece]) -> Iterator[Piece]:
    """The intersections of pairs, as far as they are not empty."""
    if not others:
        return
    index, found = PieceIndex(others), 0
    for done, piece in enumerate(pieces):
        for place in np.sort(index.near(piece, index.all).indices):
            report(done, len(pieces), found)
            if common := meet(piece, others[place]):
                found += 1
                yield common


def _surely_overlap(piece: Piece, other: Piece) -> bool:
    """Whether floats prove that a vertex or the middle of one lies in the interior of the other."""
    for outer, inner in (piece, other), (other, piece):
        if inner.generators is not None:
            values, errors = estimates(outer.floats, inner.generators.columns)
            slacks = values - errors
            if (slacks.sum(axis=1) > errors.sum(axis=1)).all() or (
                (slacks > 0).all(axis=0) & inner.generators.is_point
            ).any():
                return True
    return False


def _cutting_rows(piece: Piece, obstacle: Piece) -> tuple[Indices, Piece | None] | None:
    """Rows of the obstacle that suffice to cut it out of the piece, or None if the two do not meet.

    The intersection comes with them, if it had to be computed.
    """
    holds, fails = piece.sides(obstacle.rows, obstacle.is_strict, obstacle.floats)
    if fails.any():
        return None
    cutting = (~holds).nonzero()[0]
    if len(cutting) < 2 or (len(cutting) <= _FEW_ROWS and _surely_overlap(piece, obstacle)):
        return cutting, None
    is_strict = np.concatenate([piece.is_strict, obstacle.is_strict[cutting]])
    common, kept = reduced(stack(piece.rows, obstacle.rows[cutting]), is_strict)
    if common is None:
        return None
    return cutting[[row - len(piece.rows) for row in kept if row >= len(piece.rows)]], common


def _face_apart(piece: Piece, common: Piece | None) -> list[Piece]:
    """If a part lies in a proper face of the piece, the least such face and the rest. Otherwise nothing."""
    if common is None or common.closure.dim == piece.closure.dim:
        return []
    is_positive = np.ones(len(piece.rows), bool)
    vanishes = common.sides(piece.rows, is_positive)[1] & ~piece.sides(piece.rows, is_positive)[1]
    if not vanishes.any():
        return []
    height = packed(total(piece.rows[vanishes]))
    return list(listed([piece.cut(-height, False), piece.cut(height, True)]))


def _parts_outside(piece: Piece, obstacle: Piece, cutting: Indices) -> Iterator[Piece]:
    """Disjoint pieces that make up the piece without the obstacle."""
    for last in range(len(cutting)):
        rows, is_strict = obstacle.rows[cutting[: last + 1]], obstacle.is_strict[cutting[: last + 1]]
        rows[last], is_strict[last] = -rows[last], not is_strict[last]
        if part := piece.cut(rows, is_strict):
            yield part


def _in_order(piece: Piece, rows: Floats, index: PieceIndex, rivals: Indices) -> Indices:
    """The order of the cuts: first those that split few other obstacles, and among these the deep ones."""
    if piece.generators is None:
        return np.arange(len(rows))
    return np.lexsort(((rows @ piece.generators.columns).max(axis=1), index.n_split(rows, rivals)))


def _outside(piece: Piece, index: PieceIndex, among: Indices) -> Iterator[Piece]:
    waiting = [(piece, index.near(piece, among))]
    while waiting:
        piece, (among, n_overlapping, _) = waiting.pop()
        for tried, place in enumerate(among.tolist(), 1):
            check()
            obstacle = index.pieces[place]
            if (found := _cutting_rows(piece, obstacle)) is None:
                continue
            cutting, common = found
            if len(cutting) > 1 and (halves := _face_apart(piece, common)):
                # An obstacle that only touches the piece is cut out of one face, and the body stays whole.
                waiting += [(half, index.near(half, among[tried - 1 :])) for half in halves]
                break
            if len(cutting) > 1:
                cutting = cutting[
                    _in_order(piece, obstacle.floats[cutting], index, among[tried:n_overlapping])
                ]
            parts = [
                (part, index.near(part, among[tried:])) for part in _parts_outside(piece, obstacle, cutting)
            ]
            # The part that seems least covered is next, since one point left over may settle a question.
            waiting += sorted(parts, key=lambda entry: -entry[1].depth)
            break
        else:
            yield piece


def differences(pieces: Sequence[Piece], obstacles: Sequence[Piece]) -> Iterator[Piece]:
    """What the obstacles leave of the pieces. The parts of one piece are disjoint."""
    if not (pieces and obstacles):
        yield from pieces
        return
    index, found = PieceIndex(obstacles), 0
    corners = np.array([obstacle.box for obstacle in obstacles])
    boxes = np.array([piece.box for piece in pieces])
    is_near = ((boxes[:, 0] <= corners[:, 1].max(axis=0)) & (boxes[:, 1] >= corners[:, 0].min(axis=0))).all(1)
    for done, piece in enumerate(pieces):
        for part in _outside(piece, index, index.all) if is_near[done] else (piece,):
            found += 1
            report(done, len(pieces), found)
            yield part


def is_covered(pieces: Sequence[Piece], others: Sequence[Piece]) -> bool:
    return next(differences(pieces, others), None) is None


def disjoint(
    pieces: Sequence[Piece], obstacles: Sequence[Piece], only_earlier: bool = True
) -> Iterator[Piece]:
    """Each piece without the obstacles before its own place in the list, or else at all other places."""
    if not pieces:
        return
    index, found = PieceIndex(obstacles), 0
    for done, piece in enumerate(pieces):
        report(done, len(pieces), found)
        for part in _outside(piece, index, index.all[:done] if only_earlier else np.delete(index.all, done)):
            found += 1
            yield part
