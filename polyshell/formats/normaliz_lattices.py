"""The lattice that the items of a Normaliz file describe."""

from typing import Any

import numpy as np

from polyshell.algorithms.integer_points.sublattices import frame_of, is_saturated, restricted
from polyshell.exact.matrix import Matrix
from polyshell.exact.numbers import ratio
from polyshell.formats.normaliz_items import InputItem, constraints, exact_rows, vector
from polyshell.objects.in_lattice import AffineLattice
from polyshell.text.source import LineError

GENERATING = (
    "lattice",
    "rational_lattice",
    "generated_lattice",
    "cone_and_lattice",
    "normalization",
    "monoid",
)
OFFSETS = ("offset", "rational_offset")


def _integers(item: InputItem, rows: list[list[Any]]) -> list[list[Any]]:
    if not item.name.startswith("rational") and any(type(x) is not int for row in rows for x in row):
        raise LineError(item.line, f"{item.name} takes only integers")
    return rows


def _congruences(item: InputItem, space: int) -> list[list[int]]:
    """Rows with the constant first and the modulus last."""
    if item.name == "congruences":
        rows = [[0, *row] for row in exact_rows(item, space + 1)]
    elif item.name == "inhom_congruences":
        rows = [[row[-2], *row[:-2], row[-1]] for row in exact_rows(item, space + 2)]
    elif item.name.endswith("constraints") and "~" in item.body:
        found = [row for row in constraints(item, space) if row.modulus is not None]
        rows = [[*(row.form.get(k, 0) for k in range(space + 1)), row.modulus] for row in found]
    else:
        return []
    if any(type(x) is not int for row in rows for x in row) or not all(row[-1] for row in rows):
        raise LineError(item.line, "a congruence needs integers, and a modulus other than 0")
    return rows


def generated_frame(items: list[InputItem], space: int) -> Matrix | None:
    """The frame of the lattice before any congruences, or None if the file gives no generators or offset."""
    rows = [
        row for item in items if item.name in GENERATING for row in _integers(item, exact_rows(item, space))
    ]
    offsets = [_integers(item, [vector(item, space)])[0] for item in items if item.name in OFFSETS]
    if not rows and not offsets:
        return None
    return frame_of(offsets[0] if offsets else [0] * space, rows or np.eye(space, dtype=int).tolist())


def is_proper(lattice: AffineLattice) -> bool:
    """Whether it differs from the integer points of its affine hull."""
    return lattice.offset is None or not is_saturated(frame_of(lattice.offset, lattice.basis))


def lattice_of(items: list[InputItem], space: int, frame: Matrix | None) -> AffineLattice | None:
    congruences = [row for item in items for row in _congruences(item, space)]
    if frame is None and not congruences:
        return None
    frame = restricted(np.eye(space + 1, dtype=np.int64) if frame is None else frame, congruences)
    if frame is None:
        return AffineLattice(None, ())
    offset, *basis = (tuple(ratio(x, int(frame[0, 0])) for x in row[1:]) for row in frame.tolist())
    return AffineLattice(offset, tuple(basis))
