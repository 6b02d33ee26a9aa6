"""`with_bounds`: the same constraints with other bounds on some variables."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from polyshell.errors import InputError, UndefinedError, excerpt
from polyshell.exact.matrix import is_rational, narrow, stack
from polyshell.exact.sparse import SparseRows
from polyshell.objects.polyhedron import Polyhedron
from polyshell.objects.row_labels import as_given
from polyshell.objects.row_text import default_names
from polyshell.objects.sparse_input import given_by_entries, sparse_bounds, unpacked
from polyshell.objects.systems import named_bound_entries
from polyshell.objects.variables import is_name, positions
from polyshell.operations.formulas import as_description
from polyshell.rules.representations import input_side
from polyshell.rules.sparse_programs import has_sparse_rows


def _coordinate(P: Polyhedron, key: Any) -> int:
    if is_name(key):
        return positions([key], "bounds", P.variables or default_names(P.ambient_dim), partial=True)[0]
    if isinstance(key, bool) or not isinstance(key, int | np.integer) or not 0 <= key < P.ambient_dim:
        raise InputError(
            f"bounds has {excerpt(key)}, which is no name and no index from 0 to {P.ambient_dim - 1}"
        )
    return int(key)


def with_bounds(P: Polyhedron, bounds: Any) -> Polyhedron:
    if not isinstance(bounds, Mapping):
        raise InputError(
            f"bounds must be a dict from variables to pairs (lower, upper), not {excerpt(bounds)}"
        )
    if input_side(P._given) != "H":
        raise UndefinedError(
            "with_bounds needs a polyhedron that was given by constraints; use & to add bounds"
        )
    width, coordinates = P.ambient_dim + 1, 1 + np.array([_coordinate(P, key) for key in bounds], np.int64)
    if len(set(coordinates.tolist())) < len(coordinates):
        raise InputError("bounds has a variable twice")
    pairs, places = named_bound_entries([(f"bounds[{excerpt(key)}]", pair) for key, pair in bounds.items()])
    added = sparse_bounds(pairs, coordinates[np.array(places, np.int64) - 1], width)
    if "sparse_description" in P._given:
        rows, equations = unpacked(P._get("sparse_description"), P.ambient_dim)
    else:
        rows, equations = map(SparseRows.of, P._get("h_description"))
    is_variable = rows.columns > 0
    is_bound = np.bincount(rows.rows[is_variable], minlength=len(rows)) == 1
    is_named = np.bincount(rows.rows[np.isin(rows.columns, coordinates)], minlength=len(rows)) > 0
    staying = np.flatnonzero(~(is_bound & is_named))
    rows = rows.take(staying).stacked(added)
    kept: dict[str, Any] = {
        name: P._get(name) for name in ("objective", "integer_variables") if name in P._given
    }
    if "row_labels" in P._given:
        labels, equation_labels = P._get("row_labels")
        kept |= as_given((*(labels[row] for row in staying.tolist()), *[None] * len(added)), equation_labels)
    if not is_rational(stack(rows.values, equations.values)):
        description = as_description(narrow(rows.dense()), narrow(equations.dense()))
        return Polyhedron._from(
            h_description=description, ambient_dim=width - 1, variables=P.variables, **kept
        )
    result = Polyhedron._from(**given_by_entries(rows, equations, P.variables), **kept)
    if has_sparse_rows(P._known):
        result._learn(sparse_program=P._get("sparse_program").with_other_bounds(rows, equations))
    return result
