"""Results that are random and rounded: a sample with its diagnostics, and an estimate of a volume."""

import math
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyshell.engine.storable import storable
from polyshell.objects.float_result import FloatResult


@storable("sample")
class Sample(FloatResult):
    """The result of `sample(n, diagnostics=True)`. NumPy takes it for its `points`.

    `effective_size` is the number of independent points that would give the mean of the worst coordinate as
    precisely. `r_hat` compares the chains, and is below about 1.05 for a large, good sample. Both are NaN if
    a walk gave fewer than 128 points.

    >>> polytopes.cube(2).sample(500, seed=1, diagnostics=True)
    <500 points in R^2: effective size 500, R-hat 1.000>
    """

    points: NDArray[np.float64]
    effective_size: float
    r_hat: float

    def __init__(self, points: NDArray[np.float64], effective_size: float, r_hat: float) -> None:
        vars(self).update(points=points, effective_size=effective_size, r_hat=r_hat)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.points, dtype, copy=copy)

    def __len__(self) -> int:
        return len(self.points)

    def __repr__(self) -> str:
        count, dim = self.points.shape
        quality = f"effective size {self.effective_size:.0f}, R-hat {self.r_hat:.3f}"
        return f"<{count} point{'s' * (count != 1)} in R^{dim}: {quality}>"


def _exp(logarithm: float) -> float:
    try:
        return math.exp(logarithm)
    except OverflowError:
        return math.inf


@storable("volume_estimate")
class VolumeEstimate(FloatResult):
    """A `value`, and an interval from `low` to `high` that holds the true volume with a `confidence` of 99%.

    These floats become 0 or `inf` beyond 1e-308 and 1e308. The natural logarithms `log_value`, `log_low` and
    `log_high` do not.

    >>> polytopes.cube(3).estimate_volume()
    <volume 8.000>
    """

    log_value: float
    log_low: float
    log_high: float

    def __init__(self, log_value: float, log_low: float, log_high: float) -> None:
        vars(self).update(log_value=log_value, log_low=log_low, log_high=log_high)

    @property
    def confidence(self) -> float:
        """The share of all seeds whose interval holds the true volume is at least this."""
        return 0.99

    @property
    def value(self) -> float:
        """The estimate."""
        return _exp(self.log_value)

    @property
    def low(self) -> float:
        """The lower end of the interval."""
        return _exp(self.log_low)

    @property
    def high(self) -> float:
        """The upper end of the interval."""
        return _exp(self.log_high)

    def __float__(self) -> float:
        return self.value

    def __repr__(self) -> str:
        value, low, high = (
            f"{Decimal(x).exp():.4g}" if math.isfinite(x) else f"{_exp(x):g}"
            for x in (self.log_value, self.log_low, self.log_high)
        )
        return (
            f"<volume {value}>"
            if low == high
            else f"<volume {value}, from {low} to {high} at 99% confidence>"
        )
