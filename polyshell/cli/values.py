"""The values of properties as JSON, as CSV cells and as text."""

import re
from collections.abc import Mapping, Sequence, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from polyshell.engine.lazy import Lazy
from polyshell.objects.cloud import is_by_generators
from polyshell.objects.face import Face
from polyshell.objects.objective import Objective
from polyshell.objects.orbits import Orbit, Orbits
from polyshell.objects.polyhedron import Polyhedron, has_coordinates
from polyshell.objects.rounded_text import current, is_exact_number, number_text, scaled_down
from polyshell.objects.rows import Rows, _Packed
from polyshell.shell.display import inline, is_graph

_RATIONAL = re.compile(r"-?[0-9]+(/[0-9]+|(\.[0-9]+)?(e[+-][0-9]+)?)")


def _defining(value: Lazy) -> list[str]:
    """The properties that stand for an object in JSON."""
    if not isinstance(value, Polyhedron):
        return list(value.known)
    if not has_coordinates(value._known):
        return ["incidences"]
    return ["vertices", "rays", "lines"] if is_by_generators(value._given) else ["facets", "equations"]


def short_rows(rows: Rows) -> list[Sequence[Any]]:
    """The rows. If numbers are being rounded, a long constraint or direction is over its largest entry."""
    if rows._kind == "points":
        return list(rows)
    return [scaled_down(row, 1 - rows._hidden) or row for row in rows]


def _rounded(value: Any) -> float | str:
    """A JSON number, unless a float cannot hold the digits."""
    text = number_text(value)
    return number if Decimal(repr(number := float(text))) == Decimal(text) else text


def as_data(value: Any) -> Any:
    """A value in JSON's types. A number that is no integer becomes text, unless it is to be rounded.

    >>> as_data({(0, 1): (Fraction(1, 2), frozenset({9, 2}), float("inf"), True)})
    {'(0, 1)': ['1/2', [2, 9], 'inf', True]}
    >>> as_data(np.array([[1, Fraction(1, 2)]]))
    [[1, '1/2']]
    """
    if value is None or isinstance(value, int | str):
        return value
    if current.get() and is_exact_number(value):
        return _rounded(value)
    if isinstance(value, Fraction):
        return number_text(value)
    if current.get() and isinstance(value, Rows):
        return as_data(short_rows(value))
    if isinstance(value, np.ndarray):
        return as_data(value.tolist())
    if isinstance(value, Lazy):
        return {name: as_data(getattr(value, name)) for name in _defining(value)}
    if is_graph(value):
        return {"nodes": as_data(list(value.nodes)), "edges": as_data(list(value.edges))}
    if isinstance(value, Face):
        return [*value.vertex_indices, *(value._frame.n_vertices + i for i in value.ray_indices)]
    if isinstance(value, Orbit):
        return {"representative": as_data(value.representative), "size": value.size}
    if type(value).__name__ == "PermutationGroup":
        return {"order": int(value.order()), "generators": [g.array_form for g in value.generators]}
    if isinstance(value, Objective):
        return as_data(value._asdict())
    if isinstance(value, Mapping):
        return {key if isinstance(key, str) else inline(key): as_data(item) for key, item in value.items()}
    if isinstance(value, Set | Sequence):
        return list(map(as_data, sorted(value) if isinstance(value, Set) else value))
    return str(value)


def as_text(value: Any) -> str:
    """A value for people, in full. Rows take a line each."""
    if isinstance(value, _Packed | Orbits):
        return value.table()
    if isinstance(value, np.ndarray):
        return "\n".join(map(inline, value.tolist()))
    if is_graph(value):
        return inline(list(value.edges))
    if isinstance(value, Lazy):
        # Its `repr` would tell only what happens to be known.
        return "\n".join(f"{name}:\n{as_text(getattr(value, name))}" for name in _defining(value))
    return value if isinstance(value, str) else inline(value)


def as_cell(value: Any) -> str:
    """A CSV cell that a spreadsheet will not run as a formula.

    >>> as_cell("=1+1.ine"), as_cell(-1), as_cell((8, 12, 6))
    ("'=1+1.ine", '-1', '[8, 12, 6]')
    """
    import json

    data = as_data(value)
    text = data if isinstance(data, str) else json.dumps(data)
    is_formula = text.lstrip().startswith(tuple("=+-@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if is_formula and not _RATIONAL.fullmatch(text) else text
