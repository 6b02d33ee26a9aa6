"""Affine images, preimages and products of convex pieces.

A map is a homogeneous matrix whose first row is (positive, 0, ..., 0), as `arguments.affine_map` gives it.
"""

import numpy as np

from polyshell.exact.matrix import Matrix, product, stack, unit_row, zeros
from polyshell.exact.numbers import ratio
from polyshell.objects.piece import Piece, packed, piece_of
from polyshell.objects.polyhedron import Polyhedron, from_constraints


def piece_of_polyhedron(P: Polyhedron) -> Piece | None:
    rows = packed(P._shortest("h_description").both_ways())
    piece = piece_of(rows, np.zeros(len(rows), bool))
    if piece and piece.generators is None:
        piece.closure = P  # What is known of a large polyhedron is worth keeping.
    return piece


def preimage(piece: Piece, matrix: Matrix) -> Piece | None:
    return piece_of(packed(product(piece.rows, matrix)), piece.is_strict)


def _mapped(P: Polyhedron, matrix: Matrix) -> Polyhedron:
    (scale, *_), *rows = matrix.tolist()
    entries = np.array([[ratio(x, scale) for x in row] for row in rows], object).reshape(matrix[1:].shape)
    return P.affine_image(entries[:, 1:], entries[:, 0])


def image(piece: Piece, matrix: Matrix) -> Piece | None:
    """The strict rows are made at least t, for a new variable t that the map keeps.

    A point is in the image if it has a positive t above it. A smaller t is always allowed, so each
    inequality of the image has a coefficient of t that is zero or negative, and the latter ones are strict.
    """
    if len(matrix) == 1:
        return Piece(zeros(0, 1), np.zeros(0, bool))
    if not piece.is_strict.any():
        return piece_of_polyhedron(_mapped(piece.closure, matrix))
    lifted = np.column_stack([piece.rows, -piece.is_strict.astype(np.int64)])
    keeping = stack(np.insert(matrix, matrix.shape[1], 0, axis=1), unit_row(lifted.shape[1], matrix.shape[1]))
    rows = _mapped(from_constraints(lifted, lifted[:0]), keeping)._shortest("h_description").both_ways()
    return piece_of(packed(rows[:, :-1]), np.asarray(rows[:, -1] != 0))


def side_by_side(piece: Piece, other: Piece) -> Piece:
    """The Cartesian product."""
    left = np.column_stack([piece.rows, zeros(len(piece.rows), other.rows.shape[1] - 1)])
    right = np.column_stack(
        [other.rows[:, :1], zeros(len(other.rows), piece.rows.shape[1] - 1), other.rows[:, 1:]]
    )
    return Piece(packed(stack(left, right)), np.concatenate([piece.is_strict, other.is_strict]))


def minkowski_sum(piece: Piece, other: Piece) -> Piece | None:
    if not (piece.is_strict.any() or other.is_strict.any()):
        return piece_of_polyhedron(piece.closure + other.closure)
    identity = np.eye(piece.rows.shape[1], dtype=np.int64)
    return image(side_by_side(piece, other), np.column_stack([identity, identity[:, 1:]]))
