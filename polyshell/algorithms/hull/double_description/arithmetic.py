"""The arithmetic of a cut: a row's value on each ray, and the rays where edges cross it.

The kernels work in int64, and return `OVERFLOW` when they cannot prove that a result fits.
"""

from typing import NamedTuple

import numpy as np

from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix
from polyshell.runtime.compiled import inline, kernel, lean
from polyshell.runtime.driver import DONE, OVERFLOW
from polyshell.runtime.instructions import wrapping_multiply_add

# Half of the limit on int64 matrices, which leaves room for the rounding of the bounds themselves.
_SAFE = 2.0**61


class Integers(NamedTuple):
    """Rows and rays in int64. A row that does not fit is all zero. `bound[0]` bounds the rays' entries."""

    rows: Matrix
    rays: Matrix
    bound: Indices


@inline
def _gcd(a: int, b: int) -> int:
    while b:
        a, b = b, a % b
    return a


@kernel
def evaluate(numbers: Integers, index: int, values: Indices, start: int, stop: int) -> int:
    """Fill in the value of a row on these rays."""
    row, rays, values = numbers.rows[index], numbers.rays[start:stop], values[start:stop]
    columns = np.empty(len(row), np.int64)
    used, weight = 0, 0.0
    for j in range(len(row)):
        columns[used] = j
        used += int(row[j] != 0)
        weight += abs(float(row[j]))
    if not used:
        return OVERFLOW
    if weight * numbers.bound[0] < _SAFE:
        for i in range(len(values)):
            ray, total = rays[i], 0
            for k in range(used):
                at = np.uint64(columns[k])
                total += row[at] * ray[at]
            values[i] = total
        return DONE
    # The terms may wrap. The sum is still right if floats, with their error, show that it fits.
    roundoff = (used + 3) * 2.0**-52
    for i in range(len(values)):
        total, estimate, size = 0, 0.0, 0.0
        for k in range(used):
            at = np.uint64(columns[k])
            total = wrapping_multiply_add(total, row[at], rays[i, at])
            term = float(row[at]) * float(rays[i, at])
            estimate += term
            size += abs(term)
        if abs(estimate) + roundoff * size >= _SAFE:
            return OVERFLOW
        values[i] = total
    return DONE


@lean
def combine(
    rays: Matrix, values: Indices, pairs: Indices, fresh: Matrix, start: int, stop: int
) -> tuple[int, int]:
    """Fill in the primitive ray of value 0 between these pairs. Returns the status and the largest entry."""
    bound = 0
    for k in range(start, stop):
        first, second, new = rays[pairs[k, 0]], rays[pairs[k, 1]], fresh[k]
        a, b = abs(values[pairs[k, 1]]), abs(values[pairs[k, 0]])
        divisor = _gcd(a, b)
        if divisor > 1:
            a, b = a // divisor, b // divisor
        largest = 0
        for j in range(len(new)):
            largest = max(largest, abs(first[j]), abs(second[j]))
        if (float(a) + float(b)) * largest >= _SAFE:
            return OVERFLOW, 0
        largest, divisor = 0, 1 << 62
        for j in range(len(new)):
            new[j] = a * first[j] + b * second[j]
            largest = max(largest, abs(new[j]))
            divisor = min(divisor, abs(new[j]) if new[j] else divisor)
        for j in range(len(new)):
            if divisor == 1:
                break
            if new[j] and abs(new[j]) != divisor:
                divisor = _gcd(abs(new[j]), divisor)
        if divisor > 1:
            largest //= divisor
            for j in range(len(new)):
                new[j] //= divisor
        bound = max(bound, largest)
    return DONE, bound
