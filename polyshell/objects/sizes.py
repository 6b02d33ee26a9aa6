"""The sizes of a polyhedron as far as they are known, and guesses for the rest. Costs read them."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from polyshell.engine.declarations import LAST_RESORT
from polyshell.exact.linear import null_space
from polyshell.exact.matrix import Matrix, height
from polyshell.runtime.attributes import cached_property

_HUGE = 1e18
_MOST_SAMPLED = 12


def expected_output(count: float, dim: int) -> float:
    """A guess at the facets of `count` points: between the lower and the upper bound theorem."""
    if count <= dim + 1 or dim <= 2:
        return count
    half = dim // 2
    log_most = math.lgamma(count - dim + half + 1) - math.lgamma(half + 1) - math.lgamma(count - dim + 1)
    typical = math.log(count) + min(dim, count - dim) * math.log(2) * 0.75
    return min(_HUGE, max(count, math.exp(min(log_most + math.log(2), typical, 50))))


class Sizes:
    """`known` maps property names to values, for costs that need more than the counts."""

    def __init__(self, known: Mapping[str, Any]) -> None:
        self.known = known

    @cached_property
    def dim(self) -> int:
        """The dimension, or the most that the numbers of rows leave it."""
        known = self.known
        if "dim" in known:
            return max(1, known["dim"])
        most = known.get("ambient_dim", 4)
        if "v_description" in known:
            most = min(most, sum(map(len, known["v_description"])) - 1)
        elif "h_description" in known and len(known["h_description"].linear) < most:
            most -= len(known["h_description"].linear)
        return max(1, most)

    def _count(self, lists: tuple[str, ...], description: str) -> float | None:
        known = self.known
        if lists[0] in known:
            return sum(len(known[name]) for name in lists if name in known)
        if f"n_{lists[0]}" in known:
            return min(_HUGE, sum(known.get(f"n_{name}", 0) for name in lists))
        if description in known:
            return len(known[description].rows)
        return len(known["cloud"]) if description == "v_description" and "cloud" in known else None

    @cached_property
    def _counts(self) -> tuple[float | None, float | None]:
        if "incidences" in self.known:
            family = self.known["incidences"]._family
            return family.universe, len(family)
        return self._count(("vertices", "rays"), "v_description"), self._count(("facets",), "h_description")

    @cached_property
    def generators(self) -> float:
        """Vertices and rays together."""
        own, other = self._counts
        return max(1, expected_output(other or 2 * self.dim, self.dim) if own is None else own)

    @cached_property
    def facets(self) -> float:
        other, own = self._counts
        return max(1, expected_output(other or 2 * self.dim, self.dim) if own is None else own)

    @cached_property
    def faces(self) -> float:
        if "f_vector" in self.known:
            return min(_HUGE, sum(self.known["f_vector"]) + 2)
        return min(_HUGE, max(self.generators, self.facets) * 2.0 ** min(0.7 * self.dim, 60))

    @cached_property
    def is_wide(self) -> bool:
        """Whether some known row does not fit in machine integers."""
        matrices: list[Matrix] = [
            m for n in ("h_description", "v_description") for m in self.known.get(n, ())
        ]
        matrices += [self.known[name]._exact for name in ("vertices", "facets") if name in self.known]
        return any(matrix.dtype != np.int64 for matrix in matrices)

    @cached_property
    def has_long_results(self) -> bool:
        """Whether a conversion will leave machine integers, to judge by one hyperplane through given rows."""
        known = [self.known[name].rows for name in ("h_description", "v_description") if name in self.known]
        if self.is_wide or not known or not known[0].shape[1] <= _MOST_SAMPLED < len(known[0]):
            return self.is_wide
        rows = known[0]
        normals = null_space(rows[np.arange(1, rows.shape[1]) ** 2 * 2654435761 % len(rows)])
        return normals.dtype == object or height(normals) > 1 << 36


def once_known(name: str) -> Callable[[Sizes], float]:
    """The penalty of a rule that only refuses: no plan counts on it before its condition can be tested."""
    return lambda size: 0.0 if name in size.known else LAST_RESORT
