"""From the arguments of `Polyhedron(...)` to the properties that define the polyhedron."""

from collections.abc import Mapping
from typing import Any

from polyshell.errors import InputError, UnknownKeywordError
from polyshell.exact.description import Description
from polyshell.exact.matrix import Matrix, stack, unit_row, zeros
from polyshell.objects.arguments import common_dimension, homogeneous, natural
from polyshell.objects.cloud import as_cloud
from polyshell.objects.number_table import NumberTable, read_table
from polyshell.objects.row_labels import labels_of
from polyshell.objects.rows import Rows
from polyshell.objects.systems import bounds_rows, bounds_variables, system_rows
from polyshell.objects.variables import Variables, as_variables, label_positions, variable_names
from polyshell.spellings import keyword_hint

# The kind of description to which each argument belongs: generators, constraints or combinatorics.
_SIDES = (
    dict.fromkeys(["vertices", "rays", "lines"], "V")
    | dict.fromkeys(["constraints", "inequalities", "equations", "ieqs", "eqns"], "H")
    | dict.fromkeys(["A", "b", "A_ub", "b_ub", "A_eq", "b_eq", "bounds"], "H")
    | dict.fromkeys(["incidences", "far_face"], "C")
)
# The matrices, in the order in which their rows are numbered, and the column that is put before each.
_LEADS = {"vertices": 1, "rays": 0, "lines": 0} | dict.fromkeys(["inequalities", "ieqs", "equations", "eqns"])
_RIGHT_SIDES = {"A": "b", "A_ub": "b_ub", "A_eq": "b_eq"}
_LINEAR = {"lines", "equations", "eqns", "A_eq", "the equations"}
_WIDE = 100


def given_by(
    constraints: tuple[Any, ...], /, variables: Any = None, ambient_dim: int | None = None, **arguments: Any
) -> dict[str, Any]:
    """The given properties for the constructor's arguments."""
    for name in arguments:
        if name not in _SIDES or name == "constraints":
            advice = keyword_hint(name, [*_SIDES, "variables", "ambient_dim"])
            raise UnknownKeywordError(f"Polyhedron has no keyword argument {name!r}{advice}")
    given = {"constraints": constraints} if constraints else {}
    given |= {name: value for name, value in arguments.items() if value is not None}
    side = _only_side(given)
    if side == "C":
        if variables is not None or ambient_dim is not None:
            raise InputError("incidences have no coordinates, so take neither variables nor ambient_dim")
        from polyshell.objects.incidence_input import given_by_incidences

        return given_by_incidences(given.get("incidences"), given.get("far_face"))
    if len(given) == 1 and (cloud := as_cloud(given.get("vertices"), variables is not None)) is not None:
        first = given_by((), variables, ambient_dim, vertices=given["vertices"][:1])
        labels = labels_of(given, {"vertices": cloud}, {}, _LINEAR)
        return {"cloud": cloud, "ambient_dim": first["ambient_dim"], "variables": first["variables"]} | labels
    declared = None if variables is None else variable_names(variables)
    if side == "H" and _has_wide_matrix(given):
        from polyshell.objects.sparse_input import sparse_constraints

        if (sparse := sparse_constraints(given, declared, ambient_dim)) is not None:
            return sparse
    parts, names = _matrices(given, declared)
    dimensions = {name: matrix.shape[1] - 1 for name, matrix in parts.items()}
    if names is not None:
        dimensions["variables"] = len(names)
    if ambient_dim is not None:
        dimensions["ambient_dim"] = natural(ambient_dim, "ambient_dim")
    if "bounds" in given:
        names = names or bounds_variables(given["bounds"], dimensions)
        dimension = common_dimension(dimensions) if dimensions else None
        parts["bounds"] = bounds_rows(given["bounds"], dimension, names)
        dimensions["bounds"] = parts["bounds"].shape[1] - 1
    width = common_dimension(dimensions) + 1
    rows = _joined([matrix for name, matrix in parts.items() if name not in _LINEAR], width)
    linear = _joined([matrix for name, matrix in parts.items() if name in _LINEAR], width)
    defining = given_by_rows(side, Description(rows, linear), names)
    for value in given.values():
        if hasattr(value, "iloc"):
            return defining | labels_of(given, parts, _RIGHT_SIDES, _LINEAR)
    return defining


def _has_wide_matrix(given: Mapping[str, Any]) -> bool:
    """Only then can the constraints be worth keeping sparse."""
    return any(getattr(value, "ndim", 0) == 2 and value.shape[1] > _WIDE for value in given.values())


def _only_side(given: Mapping[str, Any]) -> str:
    """Which kind of description the arguments give."""
    used: dict[str, str] = {}
    for name in given:
        used.setdefault(_SIDES[name], name)
    if len(used) > 1:
        both = [used[side] for side in "VHC" if side in used]
        raise InputError("give one description of the polyhedron, not both {} and {}".format(*both))
    if not used:
        raise InputError(
            "give vertices, inequalities or incidences; vertices=[] with ambient_dim is the empty set"
        )
    return next(iter(used))


def _matrices(given: Mapping[str, Any], declared: Variables) -> tuple[dict[str, Matrix], Variables]:
    """The packed rows of each argument that tells its width, except the bounds, and the variables."""
    for left, right in _RIGHT_SIDES.items():
        if (left in given) != (right in given):
            present, absent = (left, right) if left in given else (right, left)
            raise InputError(f"{present} is given without {absent}")
    tables = {
        name: given[name]
        if name in _LEADS and isinstance(given[name], Rows)
        else read_table(given[name], name)
        for name in (*_LEADS, *_RIGHT_SIDES)
        if name in given
    }
    labelled = {
        name: table for name, table in tables.items() if isinstance(table, NumberTable) and table.columns
    }
    names = declared
    if labelled:
        found = [as_variables(_coordinate_labels(table, name)) for name, table in labelled.items()]
        names = declared or max(filter(None, found), key=len, default=None)
        for name, table in labelled.items() if names else ():
            tables[name] = _matched(table, name, names or (), may_rename=declared is not None)
    parts = {
        name: homogeneous(table, name, _LEADS[name])
        if name in _LEADS
        else system_rows(table, given[_RIGHT_SIDES[name]], (name, _RIGHT_SIDES[name]), name in _LINEAR)
        for name, table in tables.items()
    }
    if "constraints" in given:
        from polyshell.objects.constraints import parse_constraints

        (parts["the constraints"], parts["the equations"]), names = parse_constraints(
            given["constraints"], names
        )
    return {name: matrix for name, matrix in parts.items() if matrix is not None}, names


def _has_constant(name: str) -> bool:
    return name in _LEADS and _LEADS[name] is None


def _coordinate_labels(table: NumberTable, name: str) -> list[Any]:
    return (table.columns or [])[_has_constant(name) :]


def _matched(table: NumberTable, name: str, variables: tuple[str, ...], may_rename: bool) -> NumberTable:
    """A frame's columns in the order of the variables. Only points must have a column for every one.

    Variables that the user declared and that share no name with the columns are new names for them.
    """
    labels = _coordinate_labels(table, name)
    if may_rename and set(variables).isdisjoint(map(str, labels)):
        return table
    places = label_positions(labels, name, len(variables), variables, partial=name != "vertices")
    if places is None or places == list(range(len(variables))):
        return table
    if _has_constant(name):
        return table.spread([0, *(place + 1 for place in places)], len(variables) + 1)
    return table.spread(places, len(variables))


def _joined(matrices: list[Matrix], width: int) -> Matrix:
    return matrices[0] if len(matrices) == 1 else stack(*matrices) if matrices else zeros(0, width)


def given_by_rows(side: str, description: Description, variables: Variables) -> dict[str, Any]:
    """The given properties for packed generators (side V) or constraints (side H)."""
    rows, linear = description
    if side == "V" and len(rows) + len(linear) and not any(rows[:, 0]):
        description = Description(stack(rows, unit_row(rows.shape[1])), linear)
    name = "v_description" if side == "V" else "h_description"
    return {name: description, "ambient_dim": rows.shape[1] - 1, "variables": variables}
