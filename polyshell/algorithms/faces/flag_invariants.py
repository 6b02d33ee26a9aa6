"""The cd-index and the toric h-vector of a polytope, which are linear in its flag vector."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from polyshell.runtime.progress import check

Flags = Mapping[tuple[int, ...], int]


def cd_words(flags: Flags, dim: int) -> dict[str, int]:
    """The coefficient of each word in c = a + b and d = ab + ba.

    The ab-index is an array with an axis for each letter, on which 0 stands for a and 1 for b.
    """
    index = np.zeros((2,) * dim, object)
    for dims, count in flags.items():
        index[tuple(int(k in dims) for k in range(dim))] = count
    for axis in range(dim):
        along = np.moveaxis(index, axis, 0)
        along[1:] -= along[:1]

    def words(part: Any, start: str) -> dict[str, int]:
        check()
        if np.ndim(part) < 2:
            return {start + "c" * np.ndim(part): int(np.ravel(part)[0])}
        # If the part is c X + d Y, its words after a are X + b Y, and those after b are X + a Y.
        after_d, after_c = part[0, 1] - part[1, 1], part[0].copy()
        after_c[1] -= after_d
        return words(after_c, start + "c") | words(after_d, start + "d")

    return words(index, "")


def toric_h_vector(flags: Flags, dim: int) -> tuple[int, ...]:
    """Stanley's recursion over the faces, summed over all faces of one dimension at once."""

    def h(own: int, chain: tuple[int, ...]) -> list[int]:
        """The sum of the h-polynomials of the least faces of the chains that have these dimensions."""
        total = [flags[chain]]
        for lower in range(own):
            total = [b - a for a, b in zip([*total, 0], [0, *total], strict=True)]
            for power, coefficient in enumerate(g((lower, *chain))):
                total[power] += coefficient
        return total

    @cache
    def g(chain: tuple[int, ...]) -> list[int]:
        check()
        full = h(chain[0], chain)
        return [b - a for a, b in zip([0, *full], full[: chain[0] // 2 + 1], strict=False)]

    return tuple(h(dim, ()))
