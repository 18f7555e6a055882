"""Teach Numba the structs of `structs.py`: their fields, their methods and their calls.

A call goes through an address, so a caller stays cached whatever it is given to call. Exceptions
pass through unchanged.
"""

from functools import cache
from typing import Any, get_args, get_origin

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
    unbox,
)

from cutest_cg.arrays import Vector
from cutest_cg.jit import decorators, structs
from cutest_cg.jit.structs import Copied, Field, Matrix, Struct, fields_of, frozen

_WORD = ir.IntType(64)
_VECTOR = types.float64[::1]
_TYPES: dict[Any, Any] = {
    float: types.float64,
    int: types.int64,
    bool: types.boolean,
    None: types.none,
}
_TYPES |= {type(None): types.none, Vector: _VECTOR, Copied: _VECTOR, Matrix: types.float64[:, ::1]}
_DATA = object.__basicsize__ // 8
"""The word of a NumPy array that points to its entries. The next but one points to its shape."""


class StructType(types.Type):  # type: ignore[misc]
    def __init__(self, struct: type[Struct]) -> None:
        self.struct = struct
        super().__init__(struct.__name__)

    @property
    def key(self) -> Any:
        return self.struct


def numba_type(annotation: Any, read_only: bool = False) -> Any:
    if get_origin(annotation) is tuple:
        return types.UniTuple(types.float64, len(get_args(annotation)))
    if annotation not in _TYPES:
        return StructType(frozen(annotation) if read_only else annotation)
    kind = _TYPES[annotation]
    return kind.copy(readonly=True) if read_only and isinstance(kind, types.Array) else kind


def signature_of(result: Any, *arguments: Any) -> Any:
    """From annotations. An array that is returned is only read."""
    return numba_type(result, read_only=True)(*map(numba_type, arguments))


def _model(manager: Any, kind: Any) -> Any:
    return models.PrimitiveModel(manager, kind, _WORD.as_pointer())


def _unbox_address(_kind: Any, address: Any, unboxing: Any) -> Any:
    pointer = unboxing.pyapi.long_as_voidptr(address)
    return NativeValue(unboxing.builder.bitcast(pointer, _WORD.as_pointer()))


class _Members(AttributeTemplate):  # type: ignore[misc]
    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> Any:
        member = fields_of(kind.struct).get(name) or getattr(kind.struct, name, None)
        if isinstance(member, Field) and member.kind != "call":
            return numba_type(member.annotation, kind.struct._frozen)
        return None if member is None else types.BoundFunction(_template(member), kind)


@cache
def _template(member: Any) -> Any:
    """How to type a call of a method or of a `Callable` field. Also registers its code."""

    def generic(template: Any, arguments: Any, keywords: Any) -> Any:
        if isinstance(member, Field):
            return signature_of(member.result, *member.arguments).replace(recvr=template.this)
        method = template.context.resolve_value_type(member)
        found = method.get_call_type(template.context, (template.this, *arguments), keywords)
        return found.as_method()

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if isinstance(member, Field):
            return _call_field(context, builder, member, values[0], values[1:])
        method = context.typing_context.resolve_value_type(member)
        found = method.get_call_type(context.typing_context, signature.args, {})
        return context.get_function(method, found)(builder, values)

    key = object()
    lower_builtin(key, StructType, types.VarArg(types.Any))(generate)
    return type("Member", (AbstractTemplate,), {"key": key, "generic": generic})


def _word(builder: Any, struct: Any, offset: int, kind: Any = _WORD) -> Any:
    return builder.bitcast(builder.gep(struct, [_WORD(offset)]), kind.as_pointer())


def _array_of(context: Any, builder: Any, kind: Any, identity: Any) -> Any:
    """A view of the NumPy array with this `id`, which someone else keeps alive."""
    array = context.make_array(kind)(context, builder)
    header = builder.inttoptr(identity, _WORD.as_pointer())
    sizes = builder.load(_word(builder, header, _DATA + 2, _WORD.as_pointer()))
    shape = [builder.load(_word(builder, sizes, axis)) for axis in range(kind.ndim)]
    context.populate_array(
        array,
        data=builder.load(_word(builder, header, _DATA, array.data.type)),
        shape=shape,
        strides=[*(builder.mul(size, _WORD(8)) for size in shape[1:]), _WORD(8)],
        itemsize=_WORD(8),
        meminfo=None,
        parent=builder.bitcast(header, array.parent.type),
    )
    return array._getvalue()


def _get(context: Any, builder: Any, kind: StructType, struct: Any, name: str) -> Any:
    field = fields_of(kind.struct)[name]
    if field.kind == "float":
        return builder.load(_word(builder, struct, field.offset, ir.DoubleType()))
    word = builder.load(_word(builder, struct, field.offset))
    if field.holds_array:
        return _array_of(context, builder, numba_type(field.annotation), word)
    if field.kind == "struct":
        return builder.gep(struct, [word])
    return cgutils.is_not_null(builder, word) if field.kind == "bool" else word


def _copy(target: Vector, entries: Vector) -> None:
    if len(entries) != len(target):
        raise ValueError("A vector of the state keeps its length.")
    for i in range(len(target)):
        target[i] = entries[i]


def _set(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    (struct, value), owner = values, signature.args[0].struct
    field = fields_of(owner)[name]
    if owner._frozen or field.kind == "struct":
        raise TypeError(f"{name} cannot be assigned to.")
    if field.kind == "copied":
        spare_word = _word(builder, struct, field.offset + 1)
        spare = builder.load(spare_word)
        arguments = [_array_of(context, builder, _VECTOR, spare), value]
        context.compile_internal(builder, _copy, types.none(_VECTOR, types.float64[:]), arguments)
        builder.store(builder.load(_word(builder, struct, field.offset)), spare_word)
        value = spare
    elif field.kind == "array":
        value = context.make_array(signature.args[1])(context, builder, value).parent
    elif field.kind == "bool":
        value = builder.zext(value, _WORD)
    builder.store(value, _word(builder, struct, field.offset, value.type))


def _call_field(context: Any, builder: Any, field: Field, struct: Any, values: Any) -> Any:
    signature = signature_of(field.result, *field.arguments)
    words = _word(builder, struct, field.offset)
    address, hook, state = (
        builder.load(_word(builder, words, i)) for i in range(structs.PARAMETERS)
    )
    result = cgutils.alloca_once_value(builder, context.get_constant_null(signature.return_type))

    def call_code(*own: Any) -> None:
        # All parameters are passed. Every C calling convention lets a callee ignore trailing ones.
        places = range(structs.PARAMETERS, field.size)
        parameters = [builder.load(_word(builder, words, i, ir.DoubleType())) for i in places]
        kinds = [*signature.args, *[StructType(Struct)] * len(own), *[types.float64] * len(places)]
        convention = context.call_conv
        pointer = convention.get_function_type(signature.return_type, kinds).as_pointer()
        status, value = convention.call_function(
            builder,
            builder.inttoptr(address, pointer),
            signature.return_type,
            kinds,
            [*values, *own, *parameters],
        )
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        builder.store(value, result)

    with builder.if_else(cgutils.is_not_null(builder, address)) as (compiled, in_python):
        with compiled, builder.if_else(cgutils.is_null(builder, state)) as (stateless, stateful):
            with stateless:
                call_code()
            with stateful:
                call_code(builder.gep(_word(builder, words, structs.STATE), [state]))
        with in_python, builder.if_then(cgutils.is_not_null(builder, hook)):
            builder.store(_call_hook(context, builder, signature, hook, values), result)
    return builder.load(result)


def _call_hook(context: Any, builder: Any, signature: Any, hook: Any, values: Any) -> Any:
    python, kind = context.get_python_api(builder), signature.return_type
    numbers = [python.float_from_double(v) for v in values if v.type == ir.DoubleType()]
    returned = python.call_function_objargs(builder.inttoptr(hook, python.pyobj), numbers)
    for number in numbers:
        python.decref(number)
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, returned)):
        context.call_conv.return_exc(builder)
    if isinstance(kind, types.Array):
        value = _array_of(context, builder, kind, builder.ptrtoint(returned, _WORD))
    elif kind == types.float64:
        value = python.float_as_double(returned)
    else:
        value = python.to_native_value(kind, returned).value
    python.decref(returned)
    return value


def _check_signals(context: Any, builder: Any, _signature: Any, _values: Any) -> Any:
    kind = ir.FunctionType(ir.IntType(32), [])
    check = cgutils.get_or_insert_function(builder.module, kind, "PyErr_CheckSignals")
    with cgutils.if_unlikely(builder, cgutils.is_not_null(builder, builder.call(check, []))):
        context.call_conv.return_exc(builder)
    return context.get_dummy_value()


register_model(StructType)(_model)
unbox(StructType)(_unbox_address)
infer_getattr(_Members)
lower_getattr_generic(StructType)(_get)
lower_setattr_generic(StructType)(_set)
type_callable(decorators.check_signals)(lambda _context: lambda: types.none)
lower_builtin(decorators.check_signals)(_check_signals)
