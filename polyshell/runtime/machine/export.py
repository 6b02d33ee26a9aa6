"""From a function of Numba to an object file that `loader` can run. Only this file uses Numba's internals.

Raise `keys.FORMAT` with any change that makes the code on disk wrong.
"""

import atexit
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.core.codegen import JITCodeLibrary, JITCPUCodegen
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from polyshell.runtime.machine.keys import TARGETS
from polyshell.runtime.machine.loader import Code, Entry
from polyshell.runtime.machine.native import numba_type
from polyshell.runtime.machine.signatures import PYTHON_SCALARS, Array, Record, Signature

_INT, _LONG, _POINTER = ir.IntType(32), ir.IntType(64), cgutils.voidptr_t
# NumPy's C interface: where an array keeps its ndim, dtype and flags; and (mask, value) of the flags.
_NDIM, _DTYPE, _FLAGS = (object.__basicsize__ + offset for offset in (8, 40, 48))
_LAYOUTS = {"C": (0x101, 0x101), "F": (0x103, 0x102), "A": (0x103, 0x100)}

# After Ctrl-C a thread may still be compiling. It must not be inside LLVM while the process ends.
atexit.register(binding.ffi.lib._lock.__enter__)


def export_only() -> None:
    """Keep Numba from making machine code of each callee, in a process that will only `export`."""
    # That is a fifth of the time to compile.
    JITCodeLibrary._finalize_specific = JITCPUCodegen._add_module = JITCPUCodegen.set_env = lambda *_: None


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


def export(inner: Any, signature: Record, target: str) -> Code:
    """Compile the dispatcher `inner` for one signature and one of the `TARGETS`."""
    with global_compiler_lock:
        codegen, options = cpu_target.target_context.codegen(), dict[str, Any](opt=3)
        codegen._customize_tm_options(options)
        options |= {"cpu": target, "features": TARGETS[target]}
        machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(**options)
        # The optimiser must aim at the target too, or it would choose the vectors of this processor.
        host, codegen._tm = codegen._tm, machine
        try:
            module, constants = _wrapped(inner, signature)
        finally:
            codegen._tm = host
        content = machine.emit_object(module)
        declared = [
            value.name for value in (*module.functions, *module.global_variables) if value.is_declaration
        ]
    return Code(content, tuple(constants), [name for name in declared if name.encode() + b"\0" in content])


def _wrapped(inner: Any, signature: Record) -> tuple[Any, list[Any]]:
    """A module of LLVM with the functions of an `Entry` and all that they call, and their constants."""
    kinds = tuple(map(numba_type, signature.parts))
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
    return module, constants
