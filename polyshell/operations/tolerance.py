"""The exact polyhedron that was meant by input that is good to within a tolerance.

Constraints are first made to agree, by linear algebra and linear programs alone. What is small enough to
convert is then snapped. That is decided by the numbers of rows, so the result never depends on the machine's
speed.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from polyshell.algorithms.noise.dependence import flat_of
from polyshell.errors import InputError
from polyshell.exact.description import Description
from polyshell.exact.family import Indices
from polyshell.exact.filters import Floats, approximate
from polyshell.exact.linear import reduced_modulo
from polyshell.exact.matrix import Matrix, narrow, nonzero_rows, stack, unit_row, zeros
from polyshell.exact.numbers import exact
from polyshell.methods.distances import exact_tolerance
from polyshell.objects.cloud import is_by_generators
from polyshell.objects.polyhedron import Polyhedron, from_constraints, has_coordinates
from polyshell.objects.statement import stated_within
from polyshell.operations.snapping import snap

_ROUNDING = Fraction(1, 10**12)
_LOW_DIMENSION = 6
_MANY_VERTICES, _FEW_VERTICES = 10**6, 200
"""Constraints are snapped if they allow no more vertices: the first in low dimensions, the second in any."""
_KEPT = ("ambient_dim", "variables", "objective", "integer_variables")


def _unit_rows(rows: Matrix) -> Floats:
    """Constraints with unit normals. One without a normal keeps only the sign of its constant."""
    floats = approximate(rows)
    lengths = np.linalg.norm(floats[:, 1:], axis=1, keepdims=True)
    return np.where(
        lengths > 1e-150,
        floats / np.maximum(lengths, 1e-150),
        np.sign(floats) * 1e150 * unit_row(rows.shape[1]),
    )


def _nearly_tight(constraints: Description, tolerance: Fraction) -> Indices | None:
    """Some inequalities that nearly hold as equations everywhere. None if the system misses by more.

    A linear program finds the greatest slack s that all inequalities can have at once. Its multipliers y
    sum to 1, and weigh the slacks of any point to s. So no point gives row i more slack than s / y[i].
    """
    rows, linear = constraints
    width = rows.shape[1]
    sizes = np.abs(rows[:, 1:]).max(axis=1, keepdims=True)
    cap = math.ceil(tolerance * width) * unit_row(width + 1).astype(object) - unit_row(width + 1, width)
    padded = np.hstack([linear, zeros(len(linear), 1)])
    program = from_constraints(narrow(stack(np.hstack([rows, -sizes]), cap)), narrow(padded))
    result = program.maximize(unit_row(width, width - 1)[0])
    slack = exact(result.value)
    if slack < -tolerance:
        return None
    if slack > tolerance:
        return np.arange(0)
    if slack == 0:  # Then there are exact equations, and all of them can be found together.
        equations = from_constraints(rows, linear).equations._matrix
        return np.flatnonzero(~nonzero_rows(reduced_modulo(rows, equations)))
    weights = [exact(y) * size for y, size in zip(result.certificate, sizes[:, 0].tolist(), strict=False)]
    # At most `width` multipliers are positive, so a system without a point always has a row to name.
    most = tolerance * (width if slack < 0 else 1)
    return np.flatnonzero([y > 0 and abs(slack) <= most * y for y in weights])


def reconciled(constraints: Description, tolerance: Fraction) -> Description | None:
    """The constraints without contradictions and gaps below the tolerance, or None if a larger one is left.

    Equations that nearly follow from others go, and so do inequalities that nearly follow from equations.
    Inequalities that leave hardly any room become equations.
    """
    (rows, linear), limit = constraints, float(min(tolerance, Fraction(10**100)))
    while (flat := flat_of(_unit_rows(linear), limit)) is not None:
        floats = _unit_rows(rows)
        is_constant = flat.are_constant(floats)
        if (flat.values(floats[is_constant]) < -limit).any():
            return None
        rows, linear = narrow(rows[~is_constant]), narrow(linear[flat.kept])
        tight = _nearly_tight(Description(rows, linear), tolerance) if len(rows) else np.arange(0)
        if tight is None:
            return None
        if not len(tight):
            return Description(rows, linear)
        rows, linear = np.delete(rows, tight, axis=0), stack(linear, rows[tight])
    return None


def _can_convert(constraints: Description) -> bool:
    """By the upper bound theorem."""
    count, dim = len(constraints.rows), constraints.rows.shape[1] - 1 - len(constraints.linear)
    if count <= dim:
        return dim <= _FEW_VERTICES
    most = math.comb(count - (dim + 1) // 2, dim // 2) + math.comb(count - dim // 2 - 1, max(0, dim - 1) // 2)
    return most <= (_MANY_VERTICES if dim <= _LOW_DIMENSION else _FEW_VERTICES)


def as_meant(P: Polyhedron, tolerance: Any) -> Polyhedron:
    """The polyhedron that the rows of P stand for, with P's names and objective."""
    tolerance = exact_tolerance(tolerance)
    if not has_coordinates(P._known):
        raise InputError("incidences have no coordinates, so take no tolerance")
    if not tolerance:
        return P
    kept = {name: P._known[name] for name in _KEPT if name in P._given}
    if is_by_generators(P._given) or "vertices" in P._given:
        meant = snap(P, tolerance)
    elif (constraints := reconciled(given := P._get("h_description"), tolerance)) is None:
        none = zeros(0, P.ambient_dim + 1)
        meant = P if P.is_empty else from_constraints(-unit_row(P.ambient_dim + 1), none)
    else:
        is_same = all(len(new) == len(old) for new, old in zip(constraints, given, strict=True))
        meant = P if is_same else from_constraints(*constraints)
        if _can_convert(constraints):
            meant = snap(meant, tolerance)
    if meant is P:
        return P
    side = "v_description" if "v_description" in meant._given else "h_description"
    kept["statement"] = stated_within(P, tolerance)
    return Polyhedron._from(**{"variables": P.variables, **kept, side: meant._known[side]})


def given_as_meant(given: dict[str, Any], tolerance: Any) -> dict[str, Any]:
    """The same for the properties that define a polyhedron."""
    meant = as_meant(Polyhedron._from(**given), tolerance)
    return {name: meant._known[name] for name in meant._given}


def is_empty_by_rounding(P: Polyhedron) -> bool:
    """Whether P is known to be empty, though its constraints miss each other by mere rounding."""
    if not P._known.get("is_empty") or "h_description" not in P._known:
        return False
    return reconciled(P._known["h_description"], _ROUNDING) is not None
