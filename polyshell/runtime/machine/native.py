"""All that depends on Numba's internals. It is imported only to compile.

`export` wraps a compiled kernel in two functions that take Python objects, and returns code that
`loader` can run without Numba. If a release of Numba breaks `export`, kernels go through `ordinary`
instead, and tests/runtime/test_machine_code.py fails.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, get_args, get_origin, get_type_hints

import numba
import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from polyshell.runtime.machine.image import Image, link
from polyshell.runtime.machine.loader import Code, Entry
from polyshell.runtime.machine.signatures import NONE, PYTHON_SCALARS, Array, Record, Signature

_EXTENSIONS = {"NRT_": "numba.core.runtime._nrt_python", "numba_": "numba._helperlib"}
_INT, _LONG, _POINTER = ir.IntType(32), ir.IntType(64), cgutils.voidptr_t
# NumPy's C interface: where an array keeps its ndim, dtype and flags; and (mask, value) of the flags.
_NDIM, _DTYPE, _FLAGS = (object.__basicsize__ + offset for offset in (8, 40, 48))
_LAYOUTS = {"C": (0x101, 0x101), "F": (0x103, 0x102), "A": (0x103, 0x100)}


def dispatcher(function: Callable[..., Any], inline: bool, lean: bool) -> Any:
    """A function that only other compiled code can call, which halves the time to compile it."""
    options = {"nogil": True, "error_model": "numpy", "forceinline": inline, "_nrt": not lean}
    return numba.njit(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)


def ordinary(inner: Any, signature: Record) -> Callable[..., Any]:
    """The kernel of the dispatcher `inner` as Numba itself would load it, ready for this signature."""
    options = inner.targetoptions | {"no_cpython_wrapper": False}
    kinds = tuple(map(_numba_type, signature.parts))
    outer = numba.jit(inner.py_func, **options)
    try:
        outer.enable_caching()
        outer.compile(kinds)
    except Exception:  # A damaged or unwritable cache must not cost the result.
        with suppress(Exception):
            outer._cache.flush()
        outer = numba.jit(inner.py_func, **options)
        outer.compile(kinds)
    return outer


def export_only() -> None:
    """Keep Numba from making machine code of each callee, in a process that will only `export`."""
    from numba.core.codegen import JITCodeLibrary, JITCPUCodegen

    # That is a fifth of the time to compile.
    JITCodeLibrary._finalize_specific = JITCPUCodegen._add_module = JITCPUCodegen.set_env = lambda *_: None


def has_feature(name: str) -> bool:
    from numba.core.registry import cpu_target

    return f"+{name}" in cpu_target.target_context.codegen().magic_tuple()[2].split(",")


def instruction(function: Callable[..., Any], emit: Callable[..., Any]) -> Any:
    """The Numba function that `emit` writes, with the types that `function` is annotated with."""

    def annotated(hint: Any, given: Any = None) -> Any:
        if get_origin(hint) is tuple:
            return types.Tuple([annotated(part) for part in get_args(hint)])
        if isinstance(given, types.Array):
            return given.copy(layout="C")
        return numba.from_dtype(np.dtype(hint))

    def write(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = [
            context.make_array(kind)(context, builder, value).data if isinstance(kind, types.Array) else value
            for kind, value in zip(signature.args[0], cgutils.unpack_tuple(builder, args[0]), strict=True)
        ]
        result = emit(builder, *values)
        return context.make_tuple(builder, signature.return_type, result) if type(result) is tuple else result

    def typing(context: Any, *given: Any) -> Any:
        *hints, result = get_type_hints(function).values()
        return annotated(result)(types.StarArgTuple(list(map(annotated, hints, given)))), write

    return intrinsic(typing)


def _numba_type(signature: Signature) -> Any:
    if isinstance(signature, Array):
        return types.Array(_numba_type(signature.dtype), signature.ndim, signature.layout)
    if isinstance(signature, Record):
        return types.BaseTuple.from_types(list(map(_numba_type, signature.parts)), signature.kind)
    return types.none if signature == NONE else numba.from_dtype(np.dtype(signature))


class _Wrapper:
    """Writes a function of two Python tuples: the `constants` that it needs, and the kernel's arguments."""

    def __init__(self, context: Any, module: Any, name: str, constants: list[Any]) -> None:
        function = ir.Function(module, ir.FunctionType(_POINTER, [_POINTER] * 2), name)
        self.context, self.constants = context, constants
        self.builder = ir.IRBuilder(function.append_basic_block())
        self.api = context.get_python_api(self.builder)
        self.table, self.args = function.args

    def constant(self, value: Any) -> Any:
        self.constants.append(value)
        return self.api.tuple_getitem(self.table, len(self.constants) - 1)

    def call(self, name: str, result: Any, *args: Any) -> Any:
        shape = ir.FunctionType(result, [arg.type for arg in args])
        return self.builder.call(cgutils.get_or_insert_function(self.builder.module, shape, name), args)

    def field(self, value: Any, offset: int, kind: Any) -> Any:
        return self.builder.load(cgutils.pointer_add(self.builder, value, offset, kind.as_pointer()))

    def require(self, value: Any, wanted: Any) -> None:
        with self.builder.if_then(self.builder.icmp_unsigned("!=", value, wanted), likely=False):
            self.builder.ret(self.api.bool_from_bool(cgutils.false_bit))

    def check(self, value: Any, signature: Signature) -> None:
        """Return False unless the value has this signature."""
        kind = self.field(value, object.__basicsize__ - 8, _POINTER)
        if isinstance(signature, Array):
            mask, flags = _LAYOUTS[signature.layout]
            self.require(kind, self.constant(np.ndarray))
            self.require(self.field(value, _NDIM, _INT), _INT(signature.ndim))
            self.require(self.builder.and_(self.field(value, _FLAGS, _INT), _INT(mask)), _INT(flags))
            dtypes, dtype = self.constant((np.dtype(signature.dtype),)), self.field(value, _DTYPE, _POINTER)
            self.require(self.call("PySequence_Contains", _INT, dtypes, dtype), _INT(1))
        elif isinstance(signature, Record):
            self.require(kind, self.constant(signature.kind))
            self.require(self.api.tuple_size(value), _LONG(len(signature.parts)))
            for place, part in enumerate(signature.parts):
                self.check(self.api.tuple_getitem(value, place), part)
        else:
            kinds = [python for python, name in PYTHON_SCALARS.items() if name == signature]
            kinds += [dtype.type for dtype in map(np.dtype, np.typecodes["All"]) if dtype.name == signature]
            self.require(self.call("PySequence_Contains", _INT, self.constant(tuple(kinds)), kind), _INT(1))
            if signature == "int64":
                overflow = cgutils.alloca_once(self.builder, _INT)
                self.call("PyLong_AsLongLongAndOverflow", _LONG, value, overflow)
                self.require(self.builder.load(overflow), _INT(0))

    def box(self, value: Any, kind: Any) -> Any:
        """A new Python object for a result. Numba's own way would import Numba at run time."""
        if isinstance(kind, types.Array):
            place = self.builder.bitcast(cgutils.alloca_once_value(self.builder, value), _POINTER)
            shape = self.constant(np.ndarray), _INT(kind.ndim), _INT(int(kind.mutable))
            dtype = self.constant(np.dtype(kind.dtype.name))
            return self.call("NRT_adapt_ndarray_to_python_acqref", _POINTER, place, *shape, dtype)
        if isinstance(kind, types.BaseTuple):
            items = self.api.tuple_new(len(kind))
            for place, part in enumerate(kind):
                self.api.tuple_setitem(items, place, self.box(self.builder.extract_value(value, place), part))
            if not isinstance(kind, types.BaseNamedTuple):
                return items
            named = self.api.call(self.constant(kind.instance_class), items)
            self.api.decref(items)
            return named
        if isinstance(kind, types.Boolean | types.Integer | types.Float | types.NoneType):
            return self.api.from_native_value(types.unliteral(kind), value)
        raise TypeError(f"a kernel returns arrays, scalars or tuples of these, not {kind}")

    def run(self, compiled: Any) -> None:
        """Call the kernel without the interpreter's lock. Return its result, or its exception as bytes."""
        builder, api, context = self.builder, self.api, self.context
        result_type, kinds = compiled.signature.return_type, compiled.signature.args
        values = [api.to_native_value(k, api.tuple_getitem(self.args, i)).value for i, k in enumerate(kinds)]
        callee = context.declare_function(builder.module, compiled.fndesc)
        thread = api.save_thread()
        status, result = context.call_conv.call_function(builder, callee, result_type, kinds, values)
        api.restore_thread(thread)

        def finish(answer: Any, *owned: tuple[Any, Any]) -> None:
            for kind, value in [*zip(kinds, values, strict=True), *owned] if context.enable_nrt else []:
                context.nrt.decref(builder, kind, value)
            builder.ret(answer)

        with builder.if_then(status.is_user_exc, likely=False):
            text, size = cgutils.unpack_tuple(builder, builder.load(status.excinfoptr))[:2]
            finish(api.bytes_from_string_and_size(text, builder.sext(size, _LONG)))
        with builder.if_then(status.is_error, likely=False):
            finish(_POINTER(None))
        finish(self.box(result, result_type), (result_type, result))


def _holds_array(kind: Any) -> bool:
    return (
        any(map(_holds_array, kind)) if isinstance(kind, types.BaseTuple) else isinstance(kind, types.Array)
    )


def _runtime_symbols(image: Image) -> dict[str, tuple[str, str]]:
    used = {symbol for _, symbol, _ in image.patches}
    return {
        symbol: (extension, symbol.removeprefix(prefix))
        for prefix, extension in _EXTENSIONS.items()
        for symbol in used
        if symbol.startswith(prefix)
    }


def export(inner: Any, signature: Record) -> Code:
    """Compile the dispatcher `inner` for one signature, into code that stands alone."""
    from numba.core.runtime import rtsys

    kinds = tuple(map(_numba_type, signature.parts))
    inner.compile(kinds)
    compiled = inner.overloads[kinds]
    if compiled.library.has_dynamic_globals:
        raise TypeError("the code holds addresses of this process")
    # Only a result can outlive the call. Other arguments need no counts, for which threads would contend.
    context = compiled.target_context.subtarget(enable_nrt=_holds_array(compiled.signature.return_type))
    wrappers, constants = context.create_module("wrappers"), list[Any]()
    fits, call = (_Wrapper(context, wrappers, name, constants) for name in Entry._fields)
    fits.check(fits.args, signature)
    fits.builder.ret(fits.api.bool_from_bool(cgutils.true_bit))
    call.run(compiled)

    module = binding.parse_assembly(str(wrappers))
    for library in (compiled.library, rtsys.library):
        module.link_in(library._get_module_for_linking(), preserve=True)
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name not in Entry._fields:
            value.linkage = "internal"
    module.verify()
    image = link(compiled.library.codegen._tm.emit_object(module))
    return Code(image, tuple(constants), _runtime_symbols(image))
