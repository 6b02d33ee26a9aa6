"""Gathering the bits of a word that a mask selects: one instruction on most x86 processors."""

from functools import cache
from typing import Any

import numpy as np

from polyshell.exact.bits import ONE, ZERO, bit, popcount
from polyshell.exact.compiled import Kernel


@cache
def _instruction() -> Any:
    """PEXT as a Numba function, or None where the processor lacks it."""
    from numba import types
    from numba.core.cgutils import get_or_insert_function, ir
    from numba.core.registry import cpu_target
    from numba.extending import intrinsic

    if "+bmi2" not in cpu_target.target_context.codegen().magic_tuple()[2]:
        return None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        shape = ir.FunctionType(ir.IntType(64), [ir.IntType(64)] * 2)
        return builder.call(get_or_insert_function(builder.module, shape, "llvm.x86.bmi.pext.64"), args)

    return intrinsic(lambda typing, word, mask: (types.uint64(types.uint64, types.uint64), emit))


class _Extraction(Kernel):
    def native(self) -> Any:
        return _instruction() or super().native()


@_Extraction
def extract(word: np.uint64, mask: np.uint64) -> np.uint64:
    """The bits of `word` at the set bits of `mask`, moved together to the low end."""
    result = ZERO
    word &= mask
    while word:
        rest = word & (word - ONE)
        result |= bit(popcount(mask & ((word ^ rest) - ONE)))
        word = rest
    return result
