"""The Euclidean volume within the affine hull."""

import math
from typing import Any

import numpy as np

from polyshell.exact.linear import determinant, pivot_columns
from polyshell.exact.matrix import product
from polyshell.exact.numbers import public, ratio
from polyshell.objects.polyhedron import rule
from polyshell.objects.rows import Rows
from polyshell.objects.unit_costs import ARRAY_CALL, PYTHON_STEP
from polyshell.rules import volume as _volume  # noqa: F401 (it declares shadow_volume)


@rule("relative_volume", when=lambda is_full_dimensional: is_full_dimensional)
def hull_is_the_space(volume: Any) -> Any:
    return volume


@rule("relative_volume", when=lambda is_bounded, ambient_dim: not is_bounded)
def unbounded_has_infinite_relative_volume() -> float:
    return math.inf


@rule(
    "relative_volume",
    when=lambda is_bounded: is_bounded,
    cost=lambda size: 30 * ARRAY_CALL + size.dim**3 * PYTHON_STEP,
)
def stretch_shadow(shadow_volume: Any, equations: Rows, dim: int) -> Any:
    """Dropping the coordinates that the equations solve for shrinks all volumes in the hull by one factor."""
    from polyshell.exact.fields.element import positive_root

    if dim < 0:
        return 0
    rows = equations._matrix
    pivots = math.prod(rows[np.arange(len(rows)), pivot_columns(rows)].tolist())
    stretch = positive_root(ratio(determinant(product(rows[:, 1:], rows[:, 1:].T)), pivots * pivots), 2)
    return public(ratio(shadow_volume * stretch, math.factorial(dim)))
