"""Bitsets as rows of uint64 words: member i is bit `i % 64` of word `i // 64`.

Numba turns uint64 mixed with int64 into a float, so kernels combine words only with words.
"""

import numpy as np
from numpy.typing import NDArray

from polyshell.runtime.compiled import inline
from polyshell.runtime.instructions import BLOCK as BLOCK
from polyshell.runtime.instructions import lowest_bit as lowest_bit
from polyshell.runtime.instructions import popcount as popcount
from polyshell.runtime.instructions import sharing_block as sharing_block

Bits = NDArray[np.uint64]
ZERO = np.uint64(0)
ONE = np.uint64(1)


@inline
def bit(index: int) -> np.uint64:
    """The word that holds member `index` and no other."""
    return ONE << np.uint64(index & 63)


def words_for(count: int) -> int:
    return max(1, (count + 63) >> 6)


def pack(flags: NDArray[np.bool_]) -> Bits:
    """One bitset for each row of a Boolean matrix."""
    packed = np.zeros((len(flags), 8 * words_for(flags.shape[1])), np.uint8)
    packed[:, : (flags.shape[1] + 7) >> 3] = np.packbits(flags, axis=1, bitorder="little")
    return packed.view(np.uint64)


def unpack(bits: Bits, count: int) -> NDArray[np.bool_]:
    """The Boolean matrix with `count` columns that `pack` would turn into `bits`."""
    data = np.ascontiguousarray(bits).view(np.uint8)
    return np.unpackbits(data, axis=1, count=count, bitorder="little").view(np.bool_)
