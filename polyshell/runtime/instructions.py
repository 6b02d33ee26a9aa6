"""Machine instructions that kernels may call, each with its twin in plain Python."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from polyshell.runtime.compiled import instruction

BLOCK = 64
"""The words that a vector instruction takes at once."""

_ONE = np.uint64(1)


def call_llvm(builder: Any, name: str, *values: Any) -> Any:
    """Call one of LLVM's intrinsic functions whose result has the type of its first argument."""
    from llvmlite import ir

    shape = ir.FunctionType(values[0].type, [value.type for value in values])
    return builder.call(builder.module.globals.get(name) or ir.Function(builder.module, shape, name), values)


@instruction(lambda builder, word: builder.ctpop(word))
def popcount(word: np.uint64) -> int:
    return int(word).bit_count()


def _emit_lowest_bit(builder: Any, word: Any) -> Any:
    from llvmlite import ir

    return builder.cttz(word, ir.IntType(1)(0))


@instruction(_emit_lowest_bit)
def lowest_bit(word: np.uint64) -> int:
    """The position of the lowest set bit of a word that is not zero."""
    return (int(word) & -int(word)).bit_length() - 1


@instruction(lambda builder, word, mask: call_llvm(builder, "llvm.x86.bmi.pext.64", word, mask), needs="bmi2")
def extract(word: np.uint64, mask: np.uint64) -> np.uint64:
    """The bits of `word` at the set bits of `mask`, moved together to the low end."""
    result = np.uint64(0)
    word &= mask
    while word:
        rest = word & (word - _ONE)
        result |= _ONE << np.uint64(popcount(mask & ((word ^ rest) - _ONE)))
        word = rest
    return result


@instruction(lambda builder, total, left, right: builder.add(total, builder.mul(left, right)))
def wrapping_multiply_add(total: int, left: int, right: int) -> int:
    """`total + left * right` modulo 2**64."""
    return (int(total) + int(left) * int(right) + (1 << 63)) % (1 << 64) - (1 << 63)


def _emit_sharing_block(builder: Any, line: Any, start: Any, word: Any, need: Any) -> Any:
    from llvmlite import ir

    block = ir.VectorType(ir.IntType(64), BLOCK)

    def spread(value: Any) -> Any:
        single = builder.insert_element(ir.Constant(block, None), value, ir.IntType(32)(0))
        return builder.shuffle_vector(single, single, ir.Constant(ir.VectorType(ir.IntType(32), BLOCK), None))

    words = builder.load(builder.bitcast(builder.gep(line, [start]), block.as_pointer()), align=8)
    counts = call_llvm(builder, f"llvm.ctpop.v{BLOCK}i64", builder.and_(words, spread(word)))
    return builder.bitcast(builder.icmp_signed(">=", counts, spread(need)), ir.IntType(BLOCK))


@instruction(_emit_sharing_block)
def sharing_block(line: NDArray[np.uint64], start: int, word: np.uint64, need: int) -> np.uint64:
    """A bit for each of `BLOCK` words from `start` on: whether it has `need` bits of `word`."""
    hits = np.bitwise_count(line[start : start + BLOCK] & word) >= max(need, 0)
    return np.packbits(hits, bitorder="little").view("<u8")[0]
