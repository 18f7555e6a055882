"""Register traced functions with Numba. A compiled call runs the function once on traced values,
whose operators emit its instructions into the caller.
"""

import inspect
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from traceback import walk_tb
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, type_callable

from cutest_cg.jit import array_tracer, matrix_product, simd
from cutest_cg.jit.array_checks import kernel_frames
from cutest_cg.jit.fused import KernelError
from cutest_cg.jit.simd import BOOL, FLOAT, INT, Chunk, Reduction, TracedValue, dry_run

_SCALARS = {types.float64: FLOAT, types.int64: INT, types.boolean: BOOL}
_FAMILIES = {types.Float: types.float64, types.Integer: types.int64, types.Boolean: types.boolean}
_BACK_END = ("numba", "llvmlite", __name__, simd.__name__, matrix_product.__name__)


def _emit_fused_kernel(
    function: Callable[..., Any], builder: Any, operands: Sequence[Any], lengths: Sequence[Any]
) -> Any:
    def body(chunk: Chunk, index: Any, operands: Sequence[Any] = operands) -> Any:
        return function(
            *(
                chunk.at(operand, index)
                if isinstance(operand.type, ir.PointerType)
                else TracedValue(chunk, chunk.broadcast(operand))
                for operand in operands
            )
        )

    trial = dry_run([operand.type for operand in operands])
    returned = body(trial, INT(0), trial.builder.function.args)
    values = simd.emit_loops(builder, lengths[0], body, [name for name, _ in trial.reductions])

    def value_of(result: Any) -> Any:
        if not isinstance(result, Reduction):
            raise KernelError("A fused kernel returns only results of `total` and `max_abs`.")
        return values[result.index]

    if isinstance(returned, tuple):
        return tuple(map(value_of, returned))
    return None if returned is None else value_of(returned)


def _emit_elementwise(
    function: Callable[..., Any], builder: Any, operands: Sequence[Any], _lengths: Sequence[Any]
) -> Any:
    result = function(*(TracedValue(Chunk(builder, 1), operand) for operand in operands))
    return tuple(each.value for each in result) if isinstance(result, tuple) else result.value


_TRACERS = {
    "fused_kernel": _emit_fused_kernel,
    "elementwise": _emit_elementwise,
    "array_kernel": array_tracer.emit_array_kernel,
    "matrix_product": matrix_product.emit_product,
}
"""Each takes a function, an IR builder, the operands and the vectors' lengths, and emits the
function's code. It returns nothing, an LLVM value or a tuple of them."""


@contextmanager
def _errors_located(function: Callable[..., Any]) -> Iterator[None]:
    """Turn whatever fails in a trace, outside the back end, into a KernelError with its lines."""
    try:
        yield
    except Exception as error:
        frames, reason = list(walk_tb(error.__traceback__)), str(error)
        if not isinstance(error, KernelError):
            if frames[-1][0].f_globals["__name__"].startswith(_BACK_END):
                raise
            reason = (
                f"{type(error).__name__}: {error}\nTraced values have + - * /, comparisons, `abs` "
                "and the functions of jit/fused.py and jit/elementary.py. Only an array kernel "
                "has slices and `size`."
            )
        code = inspect.unwrap(function).__code__
        lines = "".join(kernel_frames(frames).format())
        lines = lines or f'  File "{code.co_filename}", line {code.co_firstlineno}\n'
        raise KernelError(f"The kernel {code.co_name} cannot be traced.\n{lines}{reason}") from None


def _widest(kind: Any) -> Any:
    return next((wide for family, wide in _FAMILIES.items() if isinstance(kind, family)), None)


def _llvm_type(kind: Any) -> Any:
    if isinstance(kind, types.Array):
        fits = (kind.dtype, kind.ndim, kind.layout) == (types.float64, 1, "C")
        return FLOAT.as_pointer() if fits else None
    return _SCALARS.get(_widest(kind))


def _numba_type(result: Any) -> Any:
    if isinstance(result, tuple):
        return types.BaseTuple.from_types([_numba_type(each) for each in result])
    if result is None:
        return types.none
    return next(kind for kind, llvm_type in _SCALARS.items() if llvm_type == result.type)


def register_traced(function: Callable[..., Any], tracer: str) -> None:
    """Let compiled code call `function`."""
    result_types: dict[tuple[str, ...], Any] = {}

    def emit(builder: Any, operands: Sequence[Any], lengths: Sequence[Any]) -> Any:
        with _errors_located(function):
            return _TRACERS[tracer](function, builder, operands, lengths)

    def result_type(*kinds: Any) -> Any:
        llvm_types = [_llvm_type(kind) for kind in kinds]
        if any(kind is None for kind in llvm_types):
            return None
        if tracer == "array_kernel":  # Its trace is long, and its result is known without one.
            return types.float64
        key = tuple(map(str, llvm_types))
        if key not in result_types:
            builder = dry_run(llvm_types).builder
            result_types[key] = _numba_type(emit(builder, builder.function.args, [INT(0)]))
        return result_types[key]

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands, lengths = [], []
        for kind, value in zip(signature.args, values, strict=True):
            if isinstance(kind, types.Array):
                array = context.make_array(kind)(context, builder, value)
                operands.append(array.data)
                lengths.append(array.nitems)
            else:
                operands.append(context.cast(builder, value, kind, _widest(kind)))
        result = emit(builder, operands, lengths)
        if isinstance(result, tuple):
            return context.make_tuple(builder, signature.return_type, result)
        return context.get_dummy_value() if result is None else result

    result_type.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
    type_callable(function)(lambda _context: result_type)
    lower_builtin(function, types.VarArg(types.Any))(lower)
