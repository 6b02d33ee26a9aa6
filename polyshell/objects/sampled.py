"""The methods for random points and estimates, which polyhedra and polyhedral sets share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, overload

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from polyshell.objects.estimates import Sample, VolumeEstimate

    Seed = int | np.random.Generator | None


class Sampled:
    """A set of points from which one can draw at random."""

    @overload
    def sample(
        self, n: int, seed: Seed = None, *, effective: float = 0.5, diagnostics: Literal[False] = False
    ) -> NDArray[np.float64]: ...

    @overload
    def sample(
        self, n: int, seed: Seed = None, *, effective: float = 0.5, diagnostics: Literal[True]
    ) -> Sample: ...

    def sample(self, n: int, seed: Seed = None, *, effective: float = 0.5, diagnostics: bool = False) -> Any:
        """n uniform, nearly independent points, as the rows of a float array. They are random and rounded.

        They are uniform within the affine hull. The set must be bounded and not empty. A `seed`, which is an
        integer or a NumPy generator, gives the same points on any number of cores.

        The effective sample size is at least `effective * n`, and a lower share is quicker. With
        `diagnostics=True` the result has `points`, `effective_size` and `r_hat`.

        >>> points = Polyhedron("x >= 0", "y >= 0", "x + y <= 3").sample(10_000, seed=1)
        >>> points.shape, points.mean(axis=0).round(1).tolist()
        ((10000, 2), [1.0, 1.0])
        """
        from polyshell.methods.sampling import sample

        return sample(self, n, seed, effective, diagnostics)

    def sample_lattice_points(self, n: int, seed: Seed = None) -> NDArray[Any]:
        """n independent lattice points, each exactly as likely as any other, as the rows of an array.

        The points are counted and need not be listed, but there must be finitely many. The entries are 64-bit
        integers, or Python's where those are too short.

        >>> points = (10**6 * polytopes.simplex(3)).sample_lattice_points(5, seed=1)
        >>> points.shape, bool(points.sum(axis=1).max() <= 10**6)
        ((5, 3), True)
        """
        from polyshell.methods.lattice_sampling import sample_lattice_points

        return sample_lattice_points(self, n, seed)

    def estimate_volume(
        self, error: float = 0.05, seed: Seed = None, *, relative: bool = False
    ) -> VolumeEstimate:
        """A random estimate of `volume`, for dimensions in which the exact one is out of reach.

        The result has `value`, `low` and `high`, and their logarithms `log_value`, `log_low` and `log_high`.
        With a confidence of 99%, the truth lies in that interval, and within a factor `1 + error` of the
        value. Half the error takes four times as long. `relative=True` measures within the affine hull.

        >>> estimate = polytopes.cube(8).estimate_volume(error=0.1, seed=1)
        >>> estimate.low < 2**8 < estimate.high
        True
        """
        from polyshell.methods.sampling import estimate_volume

        return estimate_volume(self, error, seed, relative)
