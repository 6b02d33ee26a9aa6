"""An ellipsoid in floats."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyshell.engine.storable import storable
from polyshell.objects.float_result import FloatResult

_SHOWN = 6


def _listed(values: Any) -> str:
    shown = [f"{x:.6g}" for x in values]
    return ", ".join(shown if len(shown) <= _SHOWN else [*shown[:2], "...", shown[-1]])


@storable("ellipsoid")
class Ellipsoid(FloatResult):
    """The points `center + shape @ u` with |u| <= 1. The matrix `shape` is symmetric.

    Its eigenvectors are the axes, and its eigenvalues the `radii`. In the form
    (x - center) @ Q @ (x - center) <= 1, the matrix Q is the inverse of `shape @ shape`.

    >>> Polyhedron("0 <= x <= 4", "0 <= y <= 2").inscribed_ellipsoid
    <ellipsoid with center (2, 1) and radii (2, 1)>
    """

    center: NDArray[np.float64]
    shape: NDArray[np.float64]
    dim: int

    def __init__(self, center: NDArray[np.float64], shape: NDArray[np.float64], dim: int) -> None:
        center, shape = center + 0.0, shape + 0.0
        center.flags.writeable = shape.flags.writeable = False
        vars(self).update(center=center, shape=shape, dim=dim)

    @property
    def radii(self) -> NDArray[np.float64]:
        """The lengths of the `dim` semi-axes, the longest first."""
        return np.asarray(np.linalg.svd(self.shape, compute_uv=False)[: self.dim], np.float64)

    def __repr__(self) -> str:
        # What is only noise beside the radii is not shown.
        center = np.where(
            np.abs(self.center) > 1e-9 * np.abs(self.shape).max(axis=1, initial=0), self.center, 0
        )
        return f"<ellipsoid with center ({_listed(center)}) and radii ({_listed(self.radii)})>"
