"""The parts of the compile switch that need Numba. Imported only when a kernel compiles."""

from contextlib import suppress
from typing import Any

from numba import types
from numba.core.caching import FunctionCache
from numba.extending import intrinsic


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
