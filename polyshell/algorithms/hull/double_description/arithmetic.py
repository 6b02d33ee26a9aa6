"""The arithmetic of a cut: a row's value on each ray, and the rays where edges cross it.

The kernels work in int64, and say so when they cannot prove that a result fits. The functions
after them then do the same job on Python objects.
"""

import numpy as np

from polyshell.exact.compiled import Instruction, inline, kernel
from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, object_product, primitive

# Half of the limit on int64 matrices, which leaves room for the rounding of the bounds themselves.
_SAFE = 2.0**61


@Instruction
def wrapping_multiply_add(total: int, left: int, right: int) -> int:
    """`total + left * right` modulo 2**64."""
    return (int(total) + int(left) * int(right) + (1 << 63)) % (1 << 64) - (1 << 63)


@inline
def _gcd(a: int, b: int) -> int:
    while b:
        a, b = b, a % b
    return a


@kernel
def evaluate(rays: Matrix, height: int, row: Matrix, values: Indices) -> bool:
    """Fill `values` with the row's value on each ray. No entry of a ray is larger than `height`."""
    columns = np.empty(len(row), np.int64)
    used, weight = 0, 0.0
    for j in range(len(row)):
        columns[used] = j
        used += int(row[j] != 0)
        weight += abs(float(row[j]))
    if weight * height < _SAFE:
        for i in range(len(values)):
            ray, total = rays[i], 0
            for k in range(used):
                at = np.uint64(columns[k])
                total += row[at] * ray[at]
            values[i] = total
        return True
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
            return False
        values[i] = total
    return True


@kernel
def combine(rays: Matrix, values: Indices, pairs: Indices, fresh: Matrix) -> int:
    """Fill `fresh` with the primitive ray of value 0 between each pair. Returns their height, or -1."""
    height = 0
    for k in range(len(pairs)):
        first, second, new = rays[pairs[k, 0]], rays[pairs[k, 1]], fresh[k]
        a, b = abs(values[pairs[k, 1]]), abs(values[pairs[k, 0]])
        divisor = _gcd(a, b)
        if divisor > 1:
            a, b = a // divisor, b // divisor
        largest = 0
        for j in range(len(new)):
            largest = max(largest, abs(first[j]), abs(second[j]))
        if (float(a) + float(b)) * largest >= _SAFE:
            return -1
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
        height = max(height, largest)
    return height


def combine_objects(rays: Matrix, row: Matrix, pairs: Indices) -> Matrix:
    """`combine` for numbers of any size or field. Only the ends of the pairs are evaluated."""
    ends, places = np.unique(pairs, return_inverse=True)
    first, second = places.reshape(pairs.shape).T
    chosen = rays[ends].astype(object)
    weights = np.abs(object_product(chosen, row[:, None]))
    return primitive(weights[second] * chosen[first] + weights[first] * chosen[second])
