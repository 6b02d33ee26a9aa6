"""Kernels and instructions as functions of Numba, by its public interface. It is imported only to compile."""

from collections.abc import Callable
from typing import Any, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic

from polyshell.runtime.machine.signatures import NONE, Array, Record, Signature


def dispatcher(function: Callable[..., Any], inline: bool, lean: bool) -> Any:
    """A function that only other compiled code can call, which halves the time to compile it."""
    options = {"nogil": True, "error_model": "numpy", "forceinline": inline, "_nrt": not lean}
    return numba.njit(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)


def ordinary(inner: Any, signature: Record) -> Callable[..., Any]:
    """The dispatcher `inner` as Numba itself would compile it, for this process alone."""
    outer = numba.jit(inner.py_func, **inner.targetoptions | {"no_cpython_wrapper": False})
    outer.compile(tuple(map(numba_type, signature.parts)))
    return outer


def instruction(function: Callable[..., Any], emit: Callable[..., Any]) -> Any:
    """The Numba function that `emit` writes, with the types that `function` is annotated with."""

    def annotated(hint: Any, given: Any = None) -> Any:
        if get_origin(hint) is tuple:
            return types.Tuple([annotated(part) for part in get_args(hint)])
        if isinstance(given, types.Array):
            return given.copy(layout="C")
        return numba.from_dtype(np.dtype(hint))

    def write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = [builder.extract_value(args[0], place) for place in range(len(signature.args[0]))]
        for place, kind in enumerate(signature.args[0]):
            if isinstance(kind, types.Array):
                values[place] = context.make_array(kind)(context, builder, values[place]).data
        result = emit(builder, *values)
        return context.make_tuple(builder, signature.return_type, result) if type(result) is tuple else result

    def typing(context: Any, *given: Any) -> Any:
        *hints, result = get_type_hints(function).values()
        return annotated(result)(types.StarArgTuple(list(map(annotated, hints, given)))), write

    return intrinsic(typing)


def numba_type(signature: Signature) -> Any:
    if isinstance(signature, Array):
        return types.Array(numba_type(signature.dtype), signature.ndim, signature.layout)
    if isinstance(signature, Record):
        return types.BaseTuple.from_types(list(map(numba_type, signature.parts)), signature.kind)
    return types.none if signature == NONE else numba.from_dtype(np.dtype(signature))
