"""The parts of the compile switch that need Numba. Imported only when a kernel compiles."""

from contextlib import suppress
from typing import Any

from numba import types
from numba.core.caching import FunctionCache
from numba.core.cgutils import get_or_insert_function, ir
from numba.extending import intrinsic

from polyshell.exact.bits import BLOCK


class _ForgivingCache(FunctionCache):
    """A damaged file or a full disk costs a compilation, never a result."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, result)


def cache_if_possible(dispatcher: Any) -> None:
    """Keep compiled code beside the source or in the user's cache folder, if either is writable."""
    with suppress(RuntimeError):
        dispatcher._cache = _ForgivingCache(dispatcher.py_func)


@intrinsic
def popcount(typing: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda context, builder, signature, args: builder.ctpop(args[0])


@intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], context.get_constant(types.boolean, False))

    return types.int64(types.uint64), emit


@intrinsic
def wrapping_multiply_add(typing: Any, total: Any, left: Any, right: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.add(args[0], builder.mul(args[1], args[2]))

    return types.int64(types.int64, types.int64, types.int64), emit


@intrinsic
def sharing_block(typing: Any, line: Any, start: Any, word: Any, need: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        block = ir.VectorType(ir.IntType(64), BLOCK)

        def spread(value: Any) -> Any:
            single = builder.insert_element(ir.Constant(block, None), value, ir.IntType(32)(0))
            return builder.shuffle_vector(
                single, single, ir.Constant(ir.VectorType(ir.IntType(32), BLOCK), None)
            )

        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        words = builder.load(builder.bitcast(builder.gep(data, [args[1]]), block.as_pointer()), align=8)
        count = get_or_insert_function(
            builder.module, ir.FunctionType(block, [block]), f"llvm.ctpop.v{BLOCK}i64"
        )
        hits = builder.icmp_signed(
            ">=", builder.call(count, [builder.and_(words, spread(args[2]))]), spread(args[3])
        )
        return builder.zext(builder.bitcast(hits, ir.IntType(BLOCK)), ir.IntType(64))

    return (types.uint64(line, types.int64, types.uint64, types.int64), emit) if line.layout == "C" else None
