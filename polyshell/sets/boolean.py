"""Intersections and differences of lists of convex pieces.

A piece without a convex obstacle falls into one part for each inequality of the obstacle: the points that
violate it and satisfy the earlier ones. Each part goes on with those obstacles that may still meet it.
Floats choose the next obstacle, and discard those that an error bound proves to be apart.
"""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from polyshell.exact.family import Indices
from polyshell.exact.matrix import stack, zeros
from polyshell.objects.piece import ROUNDOFF, UNDERFLOW, Piece, reduced
from polyshell.runtime.memory import reserve
from polyshell.runtime.progress import check, report

_BYTES_OF_PIECE, _BLOCK = 8000, 256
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


class PieceIndex:
    """Finds the pieces of a list that may meet another piece. The list must not be empty."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self.pieces = pieces
        self.all = np.arange(len(pieces))
        self._low, self._high = np.array([piece.box for piece in pieces]).transpose(1, 0, 2)
        # The whole space gets the row 1 >= 0, so that each piece has one.
        rows = [piece.floats if len(piece.rows) else np.eye(1, piece.rows.shape[1]) for piece in pieces]
        self._rows, self._counts = np.concatenate(rows), np.array(list(map(len, rows)))
        self._starts = np.cumsum(self._counts) - self._counts

    def near(self, piece: Piece, among: Indices) -> tuple[Indices, float]:
        """Those of the indices whose pieces may meet this one, the one that covers it best first.

        The float tells how deep the middle of the piece lies in that first one.
        """
        # Rounding keeps the order of numbers, so boxes that are apart in floats are truly apart.
        low, high = piece.box
        among = among[((self._low[among] <= high) & (self._high[among] >= low)).all(axis=1)]
        if not len(among) or piece.generators is None:
            return among, -math.inf
        counts, columns = self._counts[among], piece.generators.columns
        starts = np.cumsum(counts) - counts
        rows = self._rows[
            np.repeat(self._starts[among] - starts, counts) + np.arange(starts[-1] + counts[-1])
        ]
        values = rows @ columns
        errors = ROUNDOFF * (np.abs(rows) @ np.abs(columns)) + UNDERFLOW
        may_meet = ~np.logical_or.reduceat((values < -errors).all(axis=1), starts)
        depths = np.minimum.reduceat(values.sum(axis=1), starts)[may_meet] / values.shape[1]
        worst = np.minimum.reduceat(values.min(axis=1), starts)[may_meet]
        return among[may_meet][np.argsort(-depths - worst, kind="stable")], depths.max(initial=-math.inf)


def meet(piece: Piece, other: Piece) -> Piece | None:
    """The intersection, or None if it is empty."""
    holds, fails = piece.sides(other.rows, other.is_strict)
    if fails.any():
        return None
    return piece if holds.all() else piece.cut(other.rows[~holds], other.is_strict[~holds])


def intersections(pieces: Sequence[Piece], others: Sequence[Piece]) -> Iterator[Piece]:
    """The intersections of pairs, as far as they are not empty."""
    if not others:
        return
    index, found = PieceIndex(others), 0
    for done, piece in enumerate(pieces):
        for place in np.sort(index.near(piece, index.all)[0]):
            report(done, len(pieces), found)
            if common := meet(piece, others[place]):
                found += 1
                yield common


def _parts_outside(piece: Piece, obstacle: Piece) -> list[Piece] | None:
    """Disjoint pieces that make up the piece without the obstacle, or None if the two do not meet."""
    holds, fails = piece.sides(obstacle.rows, obstacle.is_strict)
    if fails.any():
        return None
    rows, is_strict = obstacle.rows[~holds], obstacle.is_strict[~holds]
    if len(rows) > 1:
        common, kept = reduced(stack(piece.rows, rows), np.concatenate([piece.is_strict, is_strict]))
        if common is None:
            return None
        needed = np.array([row - len(piece.rows) for row in kept if row >= len(piece.rows)], np.int64)
        if piece.generators is not None:
            # The deepest cut comes first, so an obstacle that only touches leaves the body in one part.
            depths = (obstacle.floats[~holds][needed] @ piece.generators.columns).max(axis=1)
            needed = needed[np.argsort(depths, kind="stable")]
        rows, is_strict = rows[needed], is_strict[needed]
    parts = []
    for last in range(len(rows)):
        cuts, flags = rows[: last + 1].copy(), is_strict[: last + 1].copy()
        cuts[last], flags[last] = -rows[last], not is_strict[last]
        if part := piece.cut(cuts, flags):
            parts.append(part)
    return parts


def _outside(piece: Piece, index: PieceIndex, among: Indices) -> Iterator[Piece]:
    waiting = [(piece, *index.near(piece, among))]
    while waiting:
        piece, among, _ = waiting.pop()
        for tried, place in enumerate(among.tolist(), 1):
            check()
            if (parts := _parts_outside(piece, index.pieces[place])) is not None:
                # The part that seems least covered is next, since one point left over may settle a question.
                later = [(part, *index.near(part, among[tried:])) for part in parts]
                waiting += sorted(later, key=lambda entry: -entry[2])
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


def disjoint(pieces: Sequence[Piece], obstacles: Sequence[Piece]) -> Iterator[Piece]:
    """Each piece without the obstacles that come before its own place in the list."""
    if not pieces:
        return
    index, found = PieceIndex(obstacles), 0
    for done, piece in enumerate(pieces):
        report(done, len(pieces), found)
        for part in _outside(piece, index, index.all[:done]):
            found += 1
            yield part
