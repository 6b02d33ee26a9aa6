"""Answers about the rows that a user gave. They belong to the input, and not to the point set."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from polyshell.errors import InputError, UndefinedError, excerpt
from polyshell.exact.description import Description
from polyshell.exact.linear import reduced_modulo
from polyshell.exact.matrix import Matrix, is_rational, primitive, product, stack
from polyshell.exact.numbers import exact
from polyshell.exact.rounding import rounded_points, with_unit_normals
from polyshell.objects.arguments import point_row, truth_value
from polyshell.objects.arrays import Arrays, as_arrays
from polyshell.objects.certificate import Certificate
from polyshell.objects.polyhedron import Polyhedron, from_constraints
from polyshell.objects.row_labels import Labels, has_labels
from polyshell.objects.rows import Rows
from polyshell.objects.statement import System, statement_of

Sources = tuple[tuple[Hashable, ...], ...]

_REACH = 2
"""In tolerances, how far a given row may be from what it states. Repairing and snapping each move things."""
_LOW_DIMENSION = 6
"""Above it, the vertices are not worth finding just to see whether a facet has further, inexact sources."""


def _kept(P: Polyhedron, key: str, compute: Any) -> Any:
    """A value that is made once. It stays out of the store, since caches ignore the order of the rows."""
    kept = vars(P).setdefault("_about_given_rows", {})
    return kept[key] if key in kept else kept.setdefault(key, compute())


def _system(P: Polyhedron, side: str) -> System | None:
    return _kept(P, side, lambda: statement_of(P).system(side))


def _required(P: Polyhedron, side: str, name: str) -> System:
    if (system := _system(P, side)) is not None:
        return system
    if side == "H":
        raise UndefinedError(
            f"{name} needs a polyhedron given by constraints, or an intersection or a difference of such"
        )
    raise UndefinedError(
        f"{name} needs a polyhedron given by points, or a hull or an intersection of such; "
        "active_rows(vertex) names the constraints that meet at a vertex"
    )


def _in_one_field(*matrices: Matrix) -> list[Matrix]:
    if all(map(is_rational, matrices)):
        return list(matrices)
    from polyshell.exact.fields.element import in_one_field

    whole = stack(*matrices)
    whole = np.array(in_one_field(whole.ravel().tolist()), object).reshape(whole.shape)
    return np.split(whole, np.cumsum([len(matrix) for matrix in matrices])[:-1])


def _copies(wanted: Matrix, given: Matrix, linear: Matrix) -> list[list[int]]:
    """For each wanted row, the given rows that are positive multiples of it modulo the linear rows."""
    if not len(wanted):
        return []
    wanted, given, linear = _in_one_field(wanted, given, linear)
    places: dict[tuple[Any, ...], list[int]] = {}
    for index, row in enumerate(reduced_modulo(given, linear).tolist()):
        places.setdefault(tuple(row), []).append(index)
    return [places.get(tuple(row), []) for row in primitive(wanted).tolist()]


def _near_facets(P: Polyhedron, given: Matrix, reach: float) -> list[list[int]]:
    """For each facet, the inequalities whose hyperplanes pass near all of it, but not near all of P."""
    points, rays = np.asarray(P.vertices, float), with_unit_normals(P.rays._matrix)
    generators = np.vstack([np.column_stack([np.ones(len(points)), points]), rays])
    sizes = 1 if P.is_bounded else np.linalg.norm(generators, axis=1)
    is_near = abs(with_unit_normals(given) @ generators.T) <= reach * sizes
    is_near[is_near.all(axis=1)] = False
    return [np.flatnonzero(is_near[:, list(on)].all(axis=1)).tolist() for on in P.incidences]


def _near_vertices(P: Polyhedron, given: Matrix, reach: float) -> list[list[int]]:
    places = np.flatnonzero(given[:, 0] != 0)
    points = rounded_points(given[places])
    return [
        places[np.linalg.norm(points - v, axis=1) <= reach].tolist() for v in np.asarray(P.vertices, float)
    ]


def _stating(P: Polyhedron, name: str, system: System) -> list[list[int]]:
    """For each facet or vertex, the positions of the given rows that state it."""

    def find() -> list[list[int]]:
        linear = P._get("equations" if name == "facets" else "lines")
        found, tolerance = (
            _copies(P._get(name)._matrix, system.rows, linear._matrix),
            statement_of(P).tolerance,
        )
        if not tolerance or not found or (P.dim > _LOW_DIMENSION and all(found)):
            return found
        near = (_near_facets if name == "facets" else _near_vertices)(
            P, system.rows, _REACH * float(tolerance)
        )
        return [sorted({*copies, *others}) for copies, others in zip(found, near, strict=True)]

    return _kept(P, name, find)


def _named(positions: list[int], labels: Labels) -> tuple[Hashable, ...]:
    return tuple(index if labels[index] is None else labels[index] for index in positions)


def sources(P: Polyhedron, name: str, rows: str) -> Sources:
    """`facet_sources` or `vertex_sources`."""
    system = _required(P, "H" if rows == "facets" else "V", name)
    return _kept(P, name, lambda: tuple(_named(found, system.labels) for found in _stating(P, rows, system)))


def _note(positions: list[int], labels: Labels) -> str:
    return ", ".join(dict.fromkeys(str(labels[index]) for index in positions if labels[index] is not None))


def notes_on(P: Polyhedron, name: str) -> list[str]:
    """What is printed beside each of the `facets` or `vertices`."""
    system = _system(P, "H" if name == "facets" else "V")
    if system is None:
        return [""] * len(P._get(name))
    return [_note(found, system.labels) for found in _stating(P, name, system)]


def active_rows(P: Polyhedron, x: Any, tolerance: Any) -> tuple[Hashable, ...]:
    system = _required(P, "H", "active_rows")
    if (allowed := exact(tolerance)) < 0:
        raise InputError(f"tolerance must not be negative, but is {excerpt(tolerance)}")
    allowed += _REACH * statement_of(P).tolerance
    rows, point = _in_one_field(stack(system.rows, system.linear), point_row(x, P.ambient_dim, P.variables))
    values = product(rows, point.T)[:, 0]
    if allowed == 0:
        is_active = values == 0
    else:
        reach = (allowed * point[0].tolist()[0]) ** 2
        squares = (rows[:, 1:].astype(object) ** 2).sum(axis=1)
        is_active = np.array(
            [v * v <= reach * s for v, s in zip(values.tolist(), squares, strict=True)], bool
        )
    return _named(np.flatnonzero(is_active).tolist(), system.labels + system.linear_labels)


def _given_constraints(P: Polyhedron, name: str) -> Description:
    """The given constraints, and after them whatever an operand that has none adds."""
    system = _required(P, "H", name)
    if statement_of(P).is_whole:
        return Description(system.rows, system.linear)
    unstated = [not found for found in _stating(P, "facets", system)]
    rows = stack(system.rows, P.facets._matrix[np.array(unstated, bool)])
    return Description(rows, stack(system.linear, P.equations._matrix))


def given_rows(P: Polyhedron, kind: Any) -> Rows:
    """`given_inequalities` or `given_equations`."""
    is_linear, name = kind == "equations", f"given_{kind}"
    matrix, system = _given_constraints(P, name)[is_linear], _required(P, "H", name)
    labels = system.linear_labels if is_linear else system.labels
    notes = [_note([index], labels) if index < len(labels) else "" for index in range(len(matrix))]
    return Rows(matrix, kind, P.variables)._with_notes(lambda: notes)


def arrays(P: Polyhedron, given: Any) -> Arrays:
    if not truth_value(given, "given"):
        return as_arrays(P.facets, P.equations)
    rows, linear = map(with_unit_normals, _given_constraints(P, "as_arrays(given=True)"))
    # Subtracting from 0.0 leaves no -0.0.
    return Arrays(0.0 - rows[:, 1:], rows[:, 0].copy(), linear[:, 1:].copy(), 0.0 - linear[:, 0])


def _notes_on_program(P: Polyhedron, matrix: Matrix) -> list[str]:
    """The labels of the rows of a linear program, which may be fewer than those given, or reordered."""
    if (system := _system(P, "H")) is None:
        return [""] * len(matrix)
    rows, labels = stack(system.rows, system.linear), system.labels + system.linear_labels
    if np.array_equal(rows, matrix):
        return [_note([index], labels) for index in range(len(rows))]
    found = _copies(matrix, stack(rows, -system.linear), matrix[:0])
    if statement_of(P).tolerance and P.dim <= _LOW_DIMENSION:
        stating, facets = (
            _stating(P, "facets", system),
            _copies(matrix, P.facets._matrix, P.equations._matrix),
        )
        found = [own or (stating[same[0]] if same else []) for own, same in zip(found, facets, strict=True)]
    return [_note(positions, labels + system.linear_labels) for positions in found]


def labelled_constraints(P: Polyhedron, rows: Rows) -> Rows:
    return rows._with_notes(lambda: _notes_on_program(P, rows._matrix))


def for_certificates(P: Polyhedron) -> Polyhedron:
    """The same set, by the rows that have the labels. Operations and tolerances replace those by others."""

    def restated() -> Polyhedron:
        statement = statement_of(P)
        if statement.tolerance:
            has_facets = 0 <= P.dim <= _LOW_DIMENSION
            return from_constraints(P.facets._matrix, P.equations._matrix) if has_facets else P
        if not statement.is_whole or (system := _system(P, "H")) is None:
            return P
        rows, linear = _in_one_field(system.rows, system.linear)
        return from_constraints(rows, linear)

    return _kept(P, "restated", restated) if "statement" in P._known and has_labels(P._known) else P


def labelled_certificate(P: Polyhedron, weights: tuple[Any, ...], constraints: Any) -> tuple[Any, ...]:
    """The weights as a tuple that prints with labels. `constraints()` gives the rows that they belong to."""
    statement = statement_of(P)
    if all(piece.side != "H" for piece in statement.pieces):
        return weights

    def program() -> tuple[Rows, list[str], int]:
        rows, system = constraints(), _required(P, "H", "certificate")
        is_plain = statement.is_whole and not statement.tolerance
        is_as_given = len(rows) == len(system.rows) + len(system.linear) and is_plain
        # An equation that is printed as an inequality still adds up, so the count may be too high.
        return rows, _notes_on_program(P, rows._matrix), len(system.rows) if is_as_given else len(rows)

    return Certificate._lazy(weights, program)
