"""polymake's JSON files of polytopes and cones.

Only one description is read, preferably the one that the object was made from. All other properties are
computed again, since polymake's values follow other conventions and cannot be checked.
"""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from polyshell.errors import InputError, excerpt
from polyshell.exact.matrix import Matrix, from_fractions, narrow, stack, zeros
from polyshell.exact.numbers import exact
from polyshell.formats.cdd import from_homogeneous
from polyshell.objects.polyhedron import Polyhedron, from_constraints, from_generators
from polyshell.text.limits import check_size, count_in, reserve_matrix
from polyshell.text.scanning import scan
from polyshell.text.source import LineError, Source

_TYPE = r"(?:polytope::)?(Polytope|Cone)(?:<(?:Rational|Float|QuadraticExtension(?:<Rational>)?)>)?"
_Place = Callable[[str, int], str]
"""Tells where the row with this index of this property stands."""

_LINEAR = {"V": ("INPUT_LINEALITY", "LINEALITY_SPACE"), "H": ("EQUATIONS", "AFFINE_HULL", "LINEAR_SPAN")}
_INPUTS = {"POINTS": "V", "INPUT_RAYS": "V", "INEQUALITIES": "H"}
_RESULTS = {"VERTICES": "V", "RAYS": "V", "FACETS": "H"}
MATRICES = (*_INPUTS, *_RESULTS, *_LINEAR["V"], *_LINEAR["H"])


def recognises(source: Source) -> bool:
    return "_type" in source.json


def read(source: Source) -> Polyhedron:
    if "_type" not in source.json:
        raise InputError("its JSON has no _type, so polymake did not save it")
    return from_properties(source.json["_type"], source.json, "{}[{}]".format)


def _description(data: dict[str, Any], is_cone: bool) -> tuple[str, str] | None:
    """The property to read the rows from, and its side. A side's linear rows go with any of its rows."""
    results = sorted(_RESULTS.items(), key=lambda pair: data.keys().isdisjoint(_LINEAR[pair[1]]))
    for name, side in (*_INPUTS.items(), *results):
        if name in data:
            return name, side
    # Equations alone are an input too, and so is a cone's lineality.
    if "EQUATIONS" in data:
        return "INEQUALITIES", "H"
    return ("INPUT_RAYS", "V") if is_cone and "INPUT_LINEALITY" in data else None


def from_properties(type_name: Any, data: dict[str, Any], place: _Place) -> Polyhedron:
    """The polyhedron with this type and these properties, whose values are as in polymake's JSON."""
    kind = re.fullmatch(_TYPE, str(type_name).replace(" ", ""), re.IGNORECASE)
    if kind is None:
        wanted = "a Polytope or Cone over Rational, QuadraticExtension or Float"
        raise InputError(f"it holds polymake's {excerpt(type_name, 80)}, not {wanted}")
    is_cone = kind[1].lower() == "cone"
    data = {name: value for name, value in data.items() if value is not None}
    if description := _description(data, is_cone):
        name, side = description
        rows, *others = _matrices(data, [name, *_LINEAR[side]], place)
        linear = narrow(stack(*others))
        if is_cone:
            rows, linear = (np.insert(matrix, 0, 0, axis=1) for matrix in (rows, linear))
            if side == "V" and not len(rows):
                rows = np.eye(1, rows.shape[1], dtype=np.int64)
        elif data.get("FEASIBLE") is False or (side == "V" and not len(rows)):
            return from_generators(rows[:0], rows[:0])
        elif side == "V" and not (rows[:, 0] != 0).any():
            raise InputError(f"{name} has rays but no point")
        return from_constraints(rows, linear) if side == "H" else from_homogeneous(rows, linear)
    if not is_cone and "VERTICES_IN_FACETS" in data:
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


def _matrices(data: dict[str, Any], names: list[str], place: _Place) -> list[Matrix]:
    parts = {name: _rows_and_width(data, name) for name in names}
    widths = [(name, width) for name, (_, width) in parts.items() if width]
    first, width = widths[0] if widths else (names[0], data.get("CONE_AMBIENT_DIM"))
    if type(width) is not int:
        raise InputError(f"nothing tells how many columns {first} has")
    for name, other in widths:
        if other != width:
            raise InputError(f"{first} has {excerpt(width)} columns, but {name} has {excerpt(other)}")
    check_size(0, min(width, 10**18))
    return [_matrix(rows, width, partial(place, name)) for name, (rows, _) in parts.items()]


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


def _matrix(rows: list[Any], width: int, place: Callable[[int], str]) -> Matrix:
    if not rows:
        return zeros(0, width)
    reserve_matrix(len(rows), width)
    rows = [_dense(row, width, place(index)) for index, row in enumerate(rows)]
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
            raise InputError(f"{place(index)}: {error}") from None
    return from_fractions(exact_rows, width)


def _rational(entry: Any) -> Any:
    if type(entry) not in (str, int):
        raise InputError(f"{excerpt(entry)} is not a number")
    return exact(entry)


def _number(entry: Any) -> Any:
    if type(entry) is list and len(entry) == 3:
        from polyshell.exact.fields.element import quadratic

        return quadratic(*map(_rational, entry))
    return _rational(entry)
