"""Let compiled code call traced functions: each runs on stand-ins that write its instructions."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, type_callable

from cutest_cg.jit.rows import REAL, TRUTH, WHOLE, Lanes, Row, Stored, write_loops
from cutest_cg.jit.slices import write_kernel
from cutest_cg.jit.tiles import write_product

_NUMBERS = {types.float64: REAL, types.int64: WHOLE, types.boolean: TRUTH}
_FAMILIES = {types.Float: types.float64, types.Integer: types.int64, types.Boolean: types.boolean}

_Writer = Callable[[Callable[..., Any], Any, Sequence[Any], Sequence[Any]], Any]
"""Given a function, a builder, the operands and the vectors' lengths, writes the function's code.

It returns nothing, a number or a tuple of numbers.
"""


def _write_pass(
    function: Callable[..., Any], builder: Any, operands: Sequence[Any], lengths: Sequence[Any]
) -> Any:
    def turn(row: Row, index: Any, operands: Sequence[Any] = operands) -> Any:
        return function(
            *(
                Stored(row, row.pointer(operand, index))
                if isinstance(operand.type, ir.PointerType)
                else Lanes(row, row.spread(operand))
                for operand in operands
            )
        )

    rehearsal = Row(_scrap_builder([operand.type for operand in operands]), 1)
    result = turn(rehearsal, WHOLE(0), rehearsal.builder.function.args)
    reduced = write_loops(builder, lengths[0], turn, [kind for kind, _ in rehearsal.reductions])
    if isinstance(result, tuple):
        return tuple(reduced[place] for place in result)
    return None if result is None else reduced[result]


def _write_entrywise(
    function: Callable[..., Any], builder: Any, operands: Sequence[Any], _lengths: Sequence[Any]
) -> Any:
    result = function(*(Lanes(Row(builder, 1), operand) for operand in operands))
    return tuple(each.value for each in result) if isinstance(result, tuple) else result.value


_WRITERS: dict[str, _Writer] = {
    "pass": _write_pass,
    "elementwise": _write_entrywise,
    "kernel": write_kernel,
    "product": write_product,
}


def _scrap_builder(kinds: Sequence[Any]) -> Any:
    """For a trace that is thrown away."""
    function = ir.Function(ir.Module(), ir.FunctionType(ir.VoidType(), kinds), "rehearsal")
    return ir.IRBuilder(function.append_basic_block())


def _widest(kind: Any) -> Any:
    return next((wide for family, wide in _FAMILIES.items() if isinstance(kind, family)), None)


def _machine_type(kind: Any) -> Any:
    if isinstance(kind, types.Array):
        fits = (kind.dtype, kind.ndim, kind.layout) == (types.float64, 1, "C")
        return REAL.as_pointer() if fits else None
    return _NUMBERS.get(_widest(kind))


def _numba_type(result: Any) -> Any:
    if isinstance(result, tuple):
        return types.BaseTuple.from_types([_numba_type(each) for each in result])
    if result is None:
        return types.none
    return next(kind for kind, machine_type in _NUMBERS.items() if machine_type == result.type)


def admit_pass(function: Any) -> None:
    """Let compiled code call a function that `traced_as` has marked."""
    write = _WRITERS[function.traced_as]
    # A kernel's trace is long, and its result is known without one.
    known: dict[tuple[str, ...], Any] = {(): types.float64} if write is write_kernel else {}

    def result_type(*kinds: Any) -> Any:
        machine_types = [_machine_type(kind) for kind in kinds]
        if any(kind is None for kind in machine_types):
            return None
        key = () if write is write_kernel else tuple(map(str, machine_types))
        if key not in known:
            builder = _scrap_builder(machine_types)
            known[key] = _numba_type(write(function, builder, builder.function.args, [WHOLE(0)]))
        return known[key]

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands, lengths = [], []
        for kind, value in zip(signature.args, values, strict=True):
            if isinstance(kind, types.Array):
                array = context.make_array(kind)(context, builder, value)
                operands.append(array.data)
                lengths.append(array.nitems)
            else:
                operands.append(context.cast(builder, value, kind, _widest(kind)))
        result = write(function, builder, operands, lengths)
        if isinstance(result, tuple):
            return context.make_tuple(builder, signature.return_type, result)
        return context.get_dummy_value() if result is None else result

    result_type.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
    type_callable(function)(lambda _context: result_type)
    lower_builtin(function, types.VarArg(types.Any))(generate)
