"""The rules that read the `formula` of a set: its pieces, and the answers that need no list of them."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from polyshell.algorithms.distances.point_location import FloatPoints, UnitInequalities
from polyshell.exact.linear import inverse, rank
from polyshell.exact.matrix import Matrix, stack
from polyshell.objects.piece import Cover, Flags, Piece, piece_of
from polyshell.objects.polyhedral_set import PolyhedralSet
from polyshell.runtime.progress import report
from polyshell.sets import maps
from polyshell.sets.boolean import differences, intersections, listed, require_room
from polyshell.sets.location import Locator, subset

rule = PolyhedralSet._book.rule
Formula = tuple[Any, ...]
Stream = tuple[Iterator[Piece | None], bool]
"""Pieces as they are found, with None for an empty one, and whether they are known to be disjoint."""

_FEW_OPERANDS = 8


def _system(rows: Matrix, is_strict: Flags, unequal: Matrix) -> Stream:
    piece = piece_of(rows, is_strict)
    planes = listed(piece_of(stack(row[None], -row[None]), np.zeros(2, bool)) for row in unequal)
    return differences([piece] if piece else [], planes), True


def _union(*sets: PolyhedralSet) -> Stream:
    def pieces() -> Iterator[Piece]:
        for done, S in enumerate(sets):
            report(done, len(sets))
            yield from S._get("cover").pieces

    return pieces(), len(sets) == 1 and sets[0]._get("cover").is_disjoint


def _intersection(*sets: PolyhedralSet) -> Stream:
    pieces, is_disjoint = sets[0]._get("cover")
    for S in sets[1:]:
        kind, *operands = S._known.get("formula", [None])
        if kind == "difference":
            # Only the part of a complement that lies in the other operands is ever cut up.
            kept, removed = (operand._get("cover") for operand in operands)
            pieces = differences(listed(intersections(listed(pieces), kept.pieces)), removed.pieces)
        else:
            kept = S._get("cover")
            pieces = intersections(listed(pieces), kept.pieces)
        is_disjoint = is_disjoint and kept.is_disjoint
    return iter(pieces), is_disjoint


def _difference(S: PolyhedralSet, other: PolyhedralSet) -> Stream:
    pieces, is_disjoint = S._get("cover")
    return differences(pieces, other._get("cover").pieces), is_disjoint


def _preimage(S: PolyhedralSet, matrix: Matrix) -> Stream:
    pieces, is_disjoint = S._get("cover")
    return (maps.preimage(piece, matrix) for piece in pieces), is_disjoint


def _image(S: PolyhedralSet, matrix: Matrix) -> Stream:
    is_injective = rank(matrix) == matrix.shape[1]
    if is_injective and len(matrix) == matrix.shape[1]:
        return _preimage(S, inverse(matrix))
    pieces, is_disjoint = S._get("cover")
    return (maps.image(piece, matrix) for piece in pieces), is_disjoint and is_injective


def _pairs(S: PolyhedralSet, other: PolyhedralSet) -> Iterator[tuple[Piece, Piece]]:
    left, right = S._get("cover").pieces, other._get("cover").pieces
    require_room(count := len(left) * len(right))
    for done, pair in enumerate(product(left, right)):
        report(done, count)
        yield pair


def _product(S: PolyhedralSet, other: PolyhedralSet) -> Stream:
    is_disjoint = S._get("cover").is_disjoint and other._get("cover").is_disjoint
    return (maps.side_by_side(*pair) for pair in _pairs(S, other)), is_disjoint


_STREAMS: dict[str, Any] = {
    "polyhedron": lambda P: (iter([maps.piece_of_polyhedron(P)]), True),
    "system": _system,
    "union": _union,
    "intersection": _intersection,
    "difference": _difference,
    "preimage": _preimage,
    "image": _image,
    "product": _product,
    "sum": lambda S, other: ((maps.minkowski_sum(*pair) for pair in _pairs(S, other)), False),
}


def _stream(formula: Formula) -> Stream:
    return _STREAMS[formula[0]](*formula[1:])


@rule("cover", cost=1e-2)
def cut_into_pieces(formula: Formula) -> Cover:
    """Apply the operation to the convex pieces of its operands."""
    stream, is_disjoint = _stream(formula)
    pieces = listed(stream)
    return Cover(pieces, is_disjoint or len(pieces) < 2)


@rule("is_empty", cost=1e-3)
def search_for_a_piece(formula: Formula) -> bool:
    """Stop at the first piece."""
    name, *operands = formula
    if name in ("union", "image", "product", "sum", "polyhedron"):
        answers = (operand.is_empty for operand in operands if not isinstance(operand, np.ndarray))
        return all(answers) if name == "union" else any(answers)
    return not any(_stream(formula)[0])


def _is_boolean(formula: Formula) -> bool:
    """A long list of operands is searched more quickly by the boxes of its pieces."""
    return formula[0] in ("polyhedron", "system", "intersection", "difference") or (
        formula[0] == "union" and len(formula) <= _FEW_OPERANDS
    )


def _solves(points: FloatPoints, rows: Matrix, is_strict: Flags, unequal: Matrix) -> Flags:
    def positive(some: Matrix) -> Any:
        is_constant = (some[:, 1:] == 0).all(axis=1)
        return UnitInequalities(some[~is_constant]).hold(points, 0) & bool((some[is_constant, 0] > 0).all())

    inside = UnitInequalities(rows[~is_strict]).hold(points) & positive(rows[is_strict])
    for row in unequal:
        inside &= positive(row[None]) | positive(-row[None])
    return inside


@rule("inside", when=lambda formula: not _is_boolean(formula))
def cut_and_search(locator: Locator, points: FloatPoints) -> Flags:
    """Make the pieces, and search them."""
    return locator(points) >= 0


@rule("inside", when=lambda formula: _is_boolean(formula), cost=1e-3)
def ask_the_operands(formula: Formula, points: FloatPoints) -> Flags:
    """Combine the answers of the operands. Each is asked only about the points that are still undecided."""
    name, *operands = formula
    count = len(points.floats)
    if name == "system":
        return _solves(points, *operands)
    if name == "polyhedron":
        return (
            operands[0]._ask("inside", count, this=operands[0], points=points) if count else np.zeros(0, bool)
        )
    undecided = np.arange(count)
    for place, S in enumerate(operands):
        if len(undecided):
            inside = S._ask("inside", points=subset(points, undecided))
            goes_on = name == "intersection" or (name == "difference" and not place)
            undecided = undecided[inside == goes_on]
    is_left = np.zeros(count, bool)
    is_left[undecided] = True
    return ~is_left if name == "union" else is_left
