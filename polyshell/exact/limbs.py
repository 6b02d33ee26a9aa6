"""Integers of any size inside kernels, as rows of limbs, the least significant first.

A limb has `BITS` bits, so thousands of products of two add up in an int64 without wrapping. In a
*carried* number each limb but the last lies in [0, 2**BITS), and the last has the sign.
"""

import numpy as np
from numpy.typing import NDArray

from polyshell.exact.compiled import inline
from polyshell.exact.matrix import Matrix, height, narrow

BITS = 24
_BYTES = BITS // 8
_MASK = (1 << BITS) - 1

Limbs = NDArray[np.int32]


def to_limbs(matrix: Matrix) -> Limbs:
    """The entries of an integer matrix, carried, along a third axis."""
    length = height(matrix).bit_length() // BITS + 1
    if matrix.dtype == object:
        data = b"".join([x.to_bytes(_BYTES * length, "little", signed=True) for x in matrix.flat])
        padded = np.zeros((matrix.size * length, 4), np.uint8)
        padded[:, 1:] = np.frombuffer(data, np.uint8).reshape(-1, _BYTES)
        limbs = (padded.view("<i4") >> 8).reshape(*matrix.shape, length)
    else:
        limbs = np.stack([(matrix >> BITS * k).astype(np.int32) for k in range(length)], axis=2)
    limbs[..., :-1] &= _MASK
    return limbs


def from_limbs(limbs: Limbs) -> Matrix:
    """The matrix of carried numbers whose last limbs fit in `BITS` bits with their signs."""
    size = _BYTES * limbs.shape[2]
    data = np.ascontiguousarray(limbs.astype("<i4").reshape(-1, 1).view(np.uint8)[:, :_BYTES])
    read = int.from_bytes
    numbers = [
        read(x, "little", signed=True) for x in data.reshape(-1, size).view(f"V{size}").ravel().tolist()
    ]
    return narrow(np.array(numbers, object).reshape(limbs.shape[:2]))


@inline
def carry(numbers: NDArray[np.int64], row: int, length: int) -> None:
    """Carry the first `length` limbs of a row."""
    for k in range(length - 1):
        numbers[row, k + 1] += numbers[row, k] >> BITS
        numbers[row, k] &= _MASK
