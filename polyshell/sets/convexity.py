"""Hulls of convex pieces, whether their union is convex or connected, and merging them."""

from collections.abc import Sequence

import numpy as np

from polyshell.exact.matrix import Matrix, distinct, stack, total, zeros
from polyshell.objects.piece import Piece, packed, piece_of
from polyshell.objects.polyhedron import Polyhedron, from_generators
from polyshell.objects.variables import Variables
from polyshell.runtime.progress import report
from polyshell.sets.boolean import PieceIndex, differences, is_covered, listed, meet


def closed(piece: Piece) -> Piece:
    return piece.with_strictness(np.zeros(len(piece.rows), bool))


def opened(piece: Piece) -> Piece | None:
    """The interior, or None if the piece is flat."""
    is_strict = np.ones(len(piece.rows), bool)
    return piece.with_strictness(is_strict) if piece.closure.is_full_dimensional else None


def hull(pieces: Sequence[Piece], ambient_dim: int, variables: Variables = None) -> Polyhedron:
    """The closure of the convex hull."""
    nothing = zeros(0, ambient_dim + 1)
    small = [piece.generators.rows for piece in pieces if piece.generators is not None]
    found = from_generators(packed(stack(nothing, *small)), nothing, variables)
    large = [piece.closure for piece in pieces if piece.generators is None]
    if len(large) == len(pieces) == 1:
        return Polyhedron._from(
            h_description=large[0]._get("h_description"), ambient_dim=ambient_dim, variables=variables
        )
    return found.convex_hull(*large) if large else found


def relative_interior(P: Polyhedron) -> Piece:
    facets, equations = P.facets._matrix, P.equations._matrix
    rows = stack(facets, equations, -equations)
    return Piece(rows, np.arange(len(rows)) < len(facets))


def is_convex(pieces: Sequence[Piece], passed: set[Polyhedron]) -> bool:
    """A convex set holds the relative interior of its hull, and meets each facet of that in a convex set.

    That is also enough, since the inside of a segment lies in the relative interior or in a facet.
    `passed` has the hulls that were met before.
    """
    if len(pieces) < 2:
        return True
    around = hull(pieces, pieces[0].rows.shape[1] - 1)
    if around in passed:
        return True
    passed.add(around)
    inner = relative_interior(around)
    if is_covered([closed(inner)], pieces):
        return True
    return is_covered([inner], pieces) and all(
        is_convex(listed(piece.cut(-facet[None], False) for piece in pieces), passed)
        for facet in inner.strict_rows
    )


def _satisfied(pieces: Sequence[Piece], row: Matrix) -> bool:
    return all(piece.sides(row, np.ones(1, bool))[0][0] for piece in pieces)


def as_one_piece(pieces: Sequence[Piece], around: Piece) -> Piece | None:
    """The union, if it is a closed piece `around` it without some of its faces; otherwise None.

    A face is left out by the sum of the rows that vanish on it.
    """
    cuts = []
    for rest in differences([around], pieces):
        vanishes = rest.sides(around.rows, np.ones(len(around.rows), bool))[1]
        if not (vanishes.any() and _satisfied(pieces, cut := packed(total(around.rows[vanishes])))):
            return None
        cuts.append(cut)
    return around.cut(stack(*cuts), True) if cuts else around


def in_its_hull(pieces: Sequence[Piece], around: Polyhedron) -> Piece | None:
    """`as_one_piece`, given the `hull`."""
    return as_one_piece(pieces, closed(relative_interior(around)))


def _joined(piece: Piece, other: Piece) -> Piece | None:
    """The union as one piece, if it is one.

    Its closure is then the envelope: the rows of each that hold on the other (Bemporad, Fukuda and Torrisi).
    """
    rows = stack(
        *(
            a.rows[b.sides(a.rows, np.zeros(len(a.rows), bool))[0]]
            for a, b in [(piece, other), (other, piece)]
        )
    )
    envelope = piece_of(rows, np.zeros(len(rows), bool))
    return envelope and as_one_piece([piece, other], envelope)


def merged(pieces: Sequence[Piece]) -> list[Piece]:
    """Join pairs of pieces until the union of no two is a piece."""
    current, is_new = list(pieces), [True] * len(pieces)
    while any(is_new):
        index, is_left = PieceIndex(current), np.ones(len(current), bool)
        fresh: list[Piece] = []
        for place, piece in enumerate(current):
            report(place, len(current), len(fresh))
            later = index.all[place + 1 :]
            for partner in index.near(piece, later[is_left[later]]).indices if is_left[place] else ():
                if (is_new[place] or is_new[partner]) and (union := _joined(piece, current[partner])):
                    fresh.append(union)
                    is_left[[place, partner]] = False
                    break
        old = [piece for piece, stays in zip(current, is_left, strict=True) if stays]
        current, is_new = fresh + old, [True] * len(fresh) + [False] * len(old)
    return current


def components(pieces: Sequence[Piece]) -> list[list[Piece]]:
    """The pieces of each connected component. Two pieces are connected if one meets the other's closure."""
    if not pieces:
        return []
    index, closures = PieceIndex(pieces), list(map(closed, pieces))
    groups: list[list[Piece]] = []
    is_left = np.ones(len(pieces), bool)
    while is_left.any():
        group = [int(is_left.argmax())]
        is_left[group] = False
        for place in group:
            report(len(pieces) - int(is_left.sum()), len(pieces), len(groups))
            for other in index.near(pieces[place], is_left.nonzero()[0]).indices.tolist():
                if meet(pieces[place], closures[other]) or meet(closures[place], pieces[other]):
                    group.append(other)
                    is_left[other] = False
        groups.append([pieces[place] for place in sorted(group)])
    return groups


def canonical_strict_rows(rows: Matrix, around: Polyhedron) -> Matrix:
    """For each maximal face on which one of the rows vanishes, the sum of the facets that contain it."""
    body, facets = closed(relative_interior(around)), around.facets._matrix
    faces = listed(body.cut(-row[None], False) for row in rows)
    holders = {frozenset(face.sides(facets, np.ones(len(facets), bool))[1].nonzero()[0]) for face in faces}
    sums = [total(facets[list(own)]) for own in holders if not any(other < own for other in holders)]
    found = packed(stack(rows[:0], *sums))
    return found[distinct(found)]
