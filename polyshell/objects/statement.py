"""The rows that a user gave, in the user's order, as they pass through intersections, hulls and differences.

These operations drop and reorder rows as they please. So their result gets a `Statement`, which only refers
to the polyhedra that were given, and is turned into rows when someone asks about those.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from polyshell.engine.storable import storable
from polyshell.errors import InputError
from polyshell.exact.matrix import Matrix, from_fractions, stack, unit_row
from polyshell.objects.cloud import given_generators, is_by_generators
from polyshell.objects.row_labels import Labels
from polyshell.objects.variables import common_space

_MOST_STEPS = 20_000
"""A loop such as `P = P & (P - Q)` doubles the statement each time, so it has to end somewhere."""


class System(NamedTuple):
    """Constraints (side H) or generators (side V), with the labels of the rows and of the linear rows."""

    side: str
    rows: Matrix
    linear: Matrix
    labels: Labels
    linear_labels: Labels


class _Piece(NamedTuple):
    """`origin` is a given polyhedron or a `System`. A step is a polyhedron to subtract, or a new space."""

    side: str
    origin: Any
    steps: tuple[Any, ...] = ()

    def system(self) -> System:
        system = self.origin if isinstance(self.origin, System) else _as_given(self.origin, self.side)
        for step in self.steps:
            system = _placed(system, *step) if isinstance(step, tuple) else _tightened(system, step)
        return system


def _as_given(P: Any, side: str) -> System:
    rows, linear = P._get("h_description") if side == "H" else given_generators(P._known)
    labels, linear_labels = P._known.get("row_labels", ((), ()))
    # Rays alone get the origin as a last row.
    return System(side, rows, linear, _padded(labels, len(rows)), _padded(linear_labels, len(linear)))


def _padded(labels: Labels, count: int) -> Labels:
    return (*labels, *[None] * (count - len(labels)))[:count]


def _placed(system: System, places: list[int], dimension: int) -> System:
    def spread(matrix: Matrix) -> Matrix:
        wide = np.zeros((len(matrix), dimension + 1), matrix.dtype)
        wide[:, [0, *(place + 1 for place in places)]] = matrix
        return wide

    return system._replace(rows=spread(system.rows), linear=spread(system.linear))


def _tightened(system: System, Q: Any) -> System:
    """The constraints on x for all of x + Q to satisfy these. One that none can satisfy becomes -1 >= 0."""
    rows, linear = system.rows, system.linear
    forms, width, count = stack(rows, linear, -linear), rows.shape[1], len(rows) + len(linear)
    depths = Q._ask("maxima", len(forms), forms=-forms) if len(forms) else []
    if depths is None:
        return system._replace(rows=unit_row(width).repeat(len(rows), axis=0), linear=np.zeros_like(linear))
    depths = list(depths)
    for index, height in enumerate(depths[count:], len(rows)):
        if None in (height, depths[index]) or height != -depths[index]:
            depths[index] = None
    moved = [
        [-1, *[0] * (width - 1)] if depth is None else [-depth, *form[1:]]
        for depth, form in zip(depths[:count], forms[:count].tolist(), strict=True)
    ]
    matrix = from_fractions(moved, width)
    return system._replace(rows=matrix[: len(rows)], linear=matrix[len(rows) :])


@storable("statement")
class Statement:
    """The given rows behind a polyhedron. If it `is_whole`, their constraints define the polyhedron.

    They may miss the polyhedron by a `tolerance`, if it was made with one.
    """

    __slots__ = ("has_labels", "is_whole", "pieces", "size", "tolerance")

    def __init__(
        self, pieces: tuple[_Piece, ...], is_whole: bool, has_labels: bool, size: int, tolerance: Any = 0
    ) -> None:
        self.pieces, self.is_whole, self.has_labels, self.size = pieces, is_whole, has_labels, size
        self.tolerance = tolerance

    def system(self, side: str) -> System | None:
        """All rows of one side in their order, or None if no operand was given by that side."""
        systems = [piece.system() for piece in self.pieces if piece.side == side]
        if len(systems) < 2:
            return systems[0] if systems else None
        _, rows, linear, *labels = zip(*systems, strict=True)
        first, second = (tuple(label for part in parts for label in part) for parts in labels)
        return System(side, stack(*rows), stack(*linear), first, second)

    def _parts(self) -> dict[str, Any]:
        systems = filter(None, map(self.system, "HV"))
        return {"systems": tuple(map(tuple, systems)), "is_whole": self.is_whole, "tolerance": self.tolerance}

    @classmethod
    def _from_parts(cls, systems: Sequence[Sequence[Any]], is_whole: bool, tolerance: Any = 0) -> Self:
        found = [System(*system) for system in systems]
        for side, rows, linear, labels, linear_labels in found:
            shapes = (len(labels), rows.shape[1]), (len(linear_labels), rows.shape[1])
            if side not in ("H", "V") or (rows.shape, linear.shape) != shapes:
                raise InputError("the given rows do not fit their labels")
        is_labelled = any(x is not None for system in found for x in system.labels + system.linear_labels)
        return cls(
            tuple(_Piece(system.side, system) for system in found),
            is_whole,
            is_labelled,
            len(found),
            tolerance,
        )


_NOTHING = Statement((), False, False, 0)


def statement_of(P: Any) -> Statement:
    known, given = P._known, P._given
    if "statement" in known:
        return known["statement"]
    if "h_description" in given or "sparse_description" in given:
        return Statement((_Piece("H", P),), True, "row_labels" in known, 1)
    if is_by_generators(given):
        return Statement((_Piece("V", P),), False, "row_labels" in known, 1)
    return _NOTHING


def _followed_by(statement: Statement, step: Any, sides: str) -> Statement:
    """The rows of these sides, after one more step if there is one."""
    steps = () if step is None else (step,)
    pieces = tuple(
        [_Piece(side, P, earlier + steps) for side, P, earlier in statement.pieces if side in sides]
    )
    is_whole, size = statement.is_whole and "H" in sides, statement.size + len(pieces) * len(steps)
    return (
        Statement(pieces, is_whole, statement.has_labels, size, statement.tolerance) if pieces else _NOTHING
    )


def _places(result: Any, P: Any) -> list[int] | None:
    """Where the variables of an operand are among those of the result, or None if they are in place."""
    space, own = ((x._known["ambient_dim"], x._known.get("variables")) for x in (result, P))
    return None if space == own else common_space([space, own], may_extend=True)[2][1]


def _in_space_of(result: Any, P: Any) -> Statement:
    statement = statement_of(P)
    if not statement.pieces or (places := _places(result, P)) is None:
        return statement
    dimension = result.ambient_dim
    return _followed_by(statement, (places, dimension), "HV" if len(places) == dimension else "H")


def _stated(result: Any, statements: Sequence[Statement]) -> Any:
    pieces: tuple[_Piece, ...] = ()
    is_whole, has_labels, size, tolerance = True, False, 0, 0
    for each in statements:
        pieces, size, tolerance = pieces + each.pieces, size + each.size, max(tolerance, each.tolerance)
        is_whole, has_labels = is_whole and each.is_whole, has_labels or each.has_labels
    if 0 < size <= _MOST_STEPS:
        result._learn(statement=Statement(pieces, is_whole, has_labels, size, tolerance))
    return result


def stated_within(P: Any, tolerance: Any) -> Statement:
    """The statement of the polyhedron that the rows of P stand for within a tolerance."""
    given = statement_of(P)
    return Statement(given.pieces, given.is_whole, given.has_labels, given.size, given.tolerance + tolerance)


def stated_by_all(intersection: Any, operands: Sequence[Any]) -> Any:
    """The intersection, once it knows the given rows of its operands."""
    return _stated(intersection, [_in_space_of(intersection, P) for P in operands])


def stated_by_points(hull: Any, operands: Sequence[Any]) -> Any:
    """The convex hull, once it knows the given generators of its operands."""
    return _stated(hull, [_followed_by(_in_space_of(hull, P), None, "V") for P in operands])


def stated_by_tightening(difference: Any, P: Any, Q: Any) -> Any:
    """The difference P - Q, once it knows the given constraints of P."""
    if (places := _places(difference, Q)) is not None:
        Q = Q.affine_preimage(np.eye(len(places), dtype=np.int64)[places])
    return _stated(difference, [_followed_by(_in_space_of(difference, P), Q, "H")])
