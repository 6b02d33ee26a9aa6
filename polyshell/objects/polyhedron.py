"""The Polyhedron class: its constructor and its rulebook.

Properties are declared beside their rules, and methods are free functions that their topic's
module attaches with `method`, so this class stays small and imports run one way.
"""

from collections.abc import Mapping
from typing import Any

from polyshell.algorithms.hull.cone import Description
from polyshell.engine.declarations import Rulebook
from polyshell.engine.lazy import Lazy
from polyshell.engine.storable import storable
from polyshell.errors import InputError
from polyshell.exact.matrix import Matrix, stack, unit_row, zeros
from polyshell.objects.arguments import common_dimension, from_system, homogeneous, natural, variable_names
from polyshell.objects.sizes import Sizes

storable("description")(Description)


def has_coordinates(known: Mapping[str, Any]) -> bool:
    return "ambient_dim" in known


def _lacking(known: Mapping[str, Any]) -> str:
    if has_coordinates(known):
        return ""
    return ": it needs coordinates (vertices or inequalities), and only incidences were given"


class Polyhedron(Lazy):
    """A convex polyhedron that derives its properties on demand, exactly.

    Give one of:

    - `vertices`, `rays`, `lines`: their convex hull. Rays or lines alone imply the origin.
    - `inequalities` (or `ieqs`), `equations` (or `eqns`): rows `(b, a1, ..., ad)` for `b + a.x >= 0`
      or `= 0`; `A`, `b`, `A_eq`, `b_eq` for `A x <= b`; constraints as text or SymPy relations.
    - `incidences`: for each facet, the indices on it. Those in `far_face` are rays.

    `ambient_dim` is needed where no row tells it. `variables` names the coordinates.

    >>> P = Polyhedron(inequalities=[[0, 1, 0], [0, 0, 1], [-1, 1, 1]])
    >>> P.vertices
    (0, 1)
    (1, 0)
    >>> P.is_bounded
    False
    """

    _book = Rulebook("polyhedron", Sizes, _lacking)

    def __init__(
        self,
        *constraints: Any,
        vertices: Any = None,
        rays: Any = None,
        lines: Any = None,
        inequalities: Any = None,
        equations: Any = None,
        ieqs: Any = None,
        eqns: Any = None,
        A: Any = None,
        b: Any = None,
        A_eq: Any = None,
        b_eq: Any = None,
        incidences: Any = None,
        far_face: Any = None,
        variables: Any = None,
        ambient_dim: int | None = None,
    ) -> None:
        side = _only_side(
            V={"vertices": vertices, "rays": rays, "lines": lines},
            H={"constraints": constraints or None, "inequalities": inequalities, "equations": equations}
            | {"ieqs": ieqs, "eqns": eqns, "A": A, "b": b, "A_eq": A_eq, "b_eq": b_eq},
            C={"incidences": incidences, "far_face": far_face},
        )
        if side == "C":
            if variables is not None or ambient_dim is not None:
                raise InputError("incidences have no coordinates, so take neither variables nor ambient_dim")
            from polyshell.objects.incidence_input import given_by_incidences

            self._define(**given_by_incidences(incidences, far_face))
            return
        names = None if variables is None else variable_names(variables)
        if side == "V":
            plain = {"vertices": homogeneous(vertices, "vertices", 1), "rays": homogeneous(rays, "rays", 0)}
            linear = {"lines": homogeneous(lines, "lines", 0)}
        else:
            plain = {
                "inequalities": homogeneous(inequalities, "inequalities"),
                "ieqs": homogeneous(ieqs, "ieqs"),
            }
            linear = {"equations": homogeneous(equations, "equations"), "eqns": homogeneous(eqns, "eqns")}
            plain["A"] = from_system(A, b, ("A", "b"))
            linear["A_eq"] = from_system(A_eq, b_eq, ("A_eq", "b_eq"))
        if constraints:
            from polyshell.objects.constraints import parse_constraints

            (plain["the constraints"], linear["the constraints"]), names = parse_constraints(
                constraints, names
            )
        dimensions = {name: m.shape[1] - 1 for name, m in (plain | linear).items() if m is not None}
        if names is not None:
            dimensions["variables"] = len(names)
        if ambient_dim is not None:
            dimensions["ambient_dim"] = natural(ambient_dim, "ambient_dim")
        width = common_dimension(dimensions) + 1
        description = Description(_joined(plain, width), _joined(linear, width))
        self._define(**_given(side, description, names))

    def __repr__(self) -> str:
        known = self._store.values
        if known.get("is_empty") or known.get("dim") == -1:
            title = "empty polyhedron"
        else:
            title = "polytope" if known.get("is_bounded") else "polyhedron"
            title = f"{known['dim']}-dimensional {title}" if "dim" in known else title
        place = f"in R^{known['ambient_dim']}" if has_coordinates(known) else "without coordinates"
        return f"<{title} {place}{''.join(', ' + count for count in _counts(known))}>"


def _counts(known: Mapping[str, Any]) -> list[str]:
    """What is known of the numbers of rows, in words."""

    def phrase(count: int, one: str, many: str) -> list[str]:
        return [f"{count:,} {one if count == 1 else many}"] if count else []

    counts = []
    for many, one in [("vertices", "vertex"), ("rays", "ray"), ("lines", "line"), ("facets", "facet")]:
        counts += phrase(len(known[many]) if many in known else known.get(f"n_{many}", 0), one, many)
    if not counts and "v_description" in known:
        counts = [
            "from " + c for c in phrase(sum(map(len, known["v_description"])), "generator", "generators")
        ]
    if not counts and "h_description" in known:
        counts = [
            "from " + c for c in phrase(sum(map(len, known["h_description"])), "constraint", "constraints")
        ]
    return counts


def _only_side(**sides: Mapping[str, Any]) -> str:
    """Which kind of description the arguments give."""
    used = {
        side: name
        for side, group in sides.items()
        for name in reversed(list(group))
        if group[name] is not None
    }
    if len(used) > 1:
        raise InputError("give one description of the polyhedron, not both {} and {}".format(*used.values()))
    if not used:
        raise InputError(
            "give vertices, inequalities or incidences; vertices=[] with ambient_dim is the empty set"
        )
    return next(iter(used))


def _joined(parts: Mapping[str, Matrix | None], width: int) -> Matrix:
    return stack(zeros(0, width), *(matrix for matrix in parts.values() if matrix is not None))


def _given(side: str, description: Description, variables: tuple[str, ...] | None) -> dict[str, Any]:
    rows, linear = description
    if side == "V" and len(rows) + len(linear) and not (rows[:, 0] != 0).any():
        description = Description(stack(rows, unit_row(rows.shape[1])), linear)
    name = "v_description" if side == "V" else "h_description"
    return {name: description, "ambient_dim": rows.shape[1] - 1, "variables": variables}


def from_generators(rows: Matrix, lines: Matrix, variables: tuple[str, ...] | None = None) -> Polyhedron:
    """The polyhedron with these homogeneous points and rays, and lines. Directions imply the origin."""
    return Polyhedron._from(**_given("V", Description(rows, lines), variables))


def from_constraints(rows: Matrix, equations: Matrix, variables: tuple[str, ...] | None = None) -> Polyhedron:
    """The polyhedron with these packed inequalities and equations."""
    return Polyhedron._from(**_given("H", Description(rows, equations), variables))


declare = Polyhedron._book.declare
rule = Polyhedron._book.rule
method = Polyhedron._method
