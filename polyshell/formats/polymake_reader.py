"""polymake's JSON files of polytopes and cones.

One description is taken, the one that the object was made from if it is there. The rest is derived
again, since polymake's numbers follow other conventions and nothing vouches for them.
"""

import re
from typing import Any

import numpy as np

from polyshell.errors import InputError, excerpt
from polyshell.exact.matrix import Matrix, from_fractions, zeros
from polyshell.exact.numbers import exact
from polyshell.formats.cdd import from_homogeneous
from polyshell.formats.limits import check_size, count_in, reserve_matrix
from polyshell.formats.scanning import scan
from polyshell.formats.source import LineError
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators

_TYPE = r"(?:polytope::)?(Polytope|Cone)(?:<(?:Rational|Float|QuadraticExtension(?:<Rational>)?)>)?"
_DESCRIPTIONS = [
    ("V", "POINTS", "INPUT_LINEALITY"),
    ("V", "INPUT_RAYS", "INPUT_LINEALITY"),
    ("H", "INEQUALITIES", "EQUATIONS"),
    ("V", "VERTICES", "LINEALITY_SPACE"),
    ("V", "RAYS", "LINEALITY_SPACE"),
    ("H", "FACETS", "AFFINE_HULL"),
]


def read(data: dict[str, Any]) -> Polyhedron:
    """The polyhedron in a parsed file."""
    kind = re.fullmatch(_TYPE, str(data["_type"]).replace(" ", ""))
    if kind is None:
        wanted = "a Polytope or Cone over Rational, QuadraticExtension or Float"
        raise InputError(f"it holds polymake's {excerpt(data['_type'], 80)}, not {wanted}")
    data = {name: value for name, value in data.items() if value is not None}
    if kind[1] == "Cone" and "LINEAR_SPAN" in data:
        data["AFFINE_HULL"] = data["LINEAR_SPAN"]
    complete = [entry for entry in _DESCRIPTIONS if entry[1] in data]
    # Equations alone are an input too, and so is a cone's lineality.
    alone = [
        entry for entry in _DESCRIPTIONS[1:3] if entry[2] in data and (entry[0] == "H" or kind[1] == "Cone")
    ]
    for side, *names in complete + alone:
        rows, linear = _matrices(data, names)
        if kind[1] == "Cone":
            rows, linear = (np.insert(matrix, 0, 0, axis=1) for matrix in (rows, linear))
            if side == "V" and not len(rows):
                rows = np.eye(1, rows.shape[1], dtype=np.int64)
        elif data.get("FEASIBLE") is False or (side == "V" and not len(rows)):
            return from_generators(rows[:0], rows[:0])
        elif side == "V" and not (rows[:, 0] != 0).any():
            raise InputError(f"{names[0]} has rays but no point")
        return from_constraints(rows, linear) if side == "H" else from_homogeneous(rows, linear)
    if kind[1] == "Polytope" and "VERTICES_IN_FACETS" in data:
        sets, _ = _rows_and_width(data, "VERTICES_IN_FACETS")
        return Polyhedron(incidences=sets, far_face=data.get("FAR_FACE") or None)
    raise InputError("it has none of POINTS, VERTICES, INEQUALITIES, FACETS and VERTICES_IN_FACETS")


def _rows_and_width(data: dict[str, Any], name: str) -> tuple[list[Any], Any]:
    """The rows of a matrix, and its number of columns if anything tells."""
    rows = data.get(name, [])
    if type(rows) is not list or not set(map(type, rows)) <= {list, dict}:
        raise InputError(f"{name} is not a list of rows")
    if rows and type(rows[-1]) is dict and "cols" in rows[-1]:
        return rows[:-1], rows[-1]["cols"]
    return rows, next((len(row) if type(row) is list else row.get("_dim") for row in rows), None)


def _matrices(data: dict[str, Any], names: list[str]) -> list[Matrix]:
    parts = {name: _rows_and_width(data, name) for name in names}
    widths = [width for _, width in parts.values() if width] or [data.get("CONE_AMBIENT_DIM")]
    if type(widths[0]) is not int:
        raise InputError(f"nothing tells how many columns {names[0]} has")
    if widths[-1] != widths[0]:
        raise InputError(
            f"{names[0]} has {excerpt(widths[0])} columns, but {names[1]} has {excerpt(widths[1])}"
        )
    check_size(0, min(widths[0], 10**18))
    return [_matrix(rows, widths[0], name) for name, (rows, _) in parts.items()]


def _dense(row: Any, width: int, place: str) -> list[Any]:
    if type(row) is list:
        if len(row) != width:
            raise InputError(f"{place} has {len(row)} entries, but the matrix has {width} columns")
        return row
    entries = ["0"] * width
    for column, entry in row.items():
        if column != "_dim":
            if not re.fullmatch("[0-9]+", column) or count_in(column) >= width:
                raise InputError(f"{place} has the column {excerpt(column)}, but they are 0 to {width - 1}")
            entries[count_in(column)] = entry
    return entries


def _matrix(rows: list[Any], width: int, name: str) -> Matrix:
    if not rows:
        return zeros(0, width)
    reserve_matrix(len(rows), width)
    rows = [_dense(row, width, f"{name}[{index}]") for index, row in enumerate(rows)]
    try:
        numbers, _, lengths = scan("\n".join(map(" ".join, rows)))
        if len(lengths) == len(rows) and (lengths == width).all() and all(map(all, rows)):
            return numbers.matrix(width)
    except (TypeError, LineError):
        pass  # Not all entries are text, or one is wrong. The way below tells which.
    exact_rows = []
    for index, row in enumerate(rows):
        try:
            exact_rows.append(list(map(_number, row)))
        except InputError as error:
            raise InputError(f"{name}[{index}]: {error}") from None
    return from_fractions(exact_rows, width)


def _rational(entry: Any) -> Any:
    if type(entry) not in (str, int):
        raise InputError(f"{excerpt(entry)} is not a number")
    return exact(entry)


def _number(entry: Any) -> Any:
    if type(entry) is list and len(entry) == 3:
        from polyshell.exact.field_element import quadratic

        return quadratic(*map(_rational, entry))
    return _rational(entry)
