"""Traced values, whose operators emit SIMD instructions, and the loops around those instructions.

The width of a loop and the order of its sums are written out, so that neither is LLVM's to choose.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from cutest_cg.jit.fused import BLOCK, LANES, KernelError, Traced

FLOAT, INT, BOOL, INT32 = ir.DoubleType(), ir.IntType(64), ir.IntType(1), ir.IntType(32)
_ARITHMETIC = {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}
_BITWISE = {"and": "and_", "or": "or_", "xor": "xor", "lshift": "shl", "rshift": "ashr"}
_COMPARISONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}

# What to write in place of each special method that traced values lack.
_ALTERNATIVES = {
    "pow rpow": "`**` cannot be traced, since libraries round it differently. Write `x * x`, or "
    "use `squared`, `cubed`, `fourth` or `power` of jit/elementary.py.",
    "matmul rmatmul": "`@` cannot be traced. Write `total(u * v)`.",
    "bool": "A traced value cannot decide a branch, as in `if`, `and`, `min` or `max`. Write "
    "`where(condition, a, b)`, and join conditions by `&` and `|`.",
    "len": "`len` cannot return a traced value. In an array kernel, write `v.size`.",
    "iter": "A traced vector cannot be looped over. Use slices, `total` or `max_abs`.",
    "float int index array array_function": "A traced value is no number or array that `math`, "
    "NumPy or `range` could use. Use slices and the functions of jit/fused.py and "
    "jit/elementary.py, such as `total`, `where`, `sqrt` and `exp`.",
}


def _element_type(value: Any) -> Any:
    return value.type.element if isinstance(value.type, ir.VectorType) else value.type


def _constant(number: Any) -> Any:
    if isinstance(number, float):
        return FLOAT(float(number))
    if isinstance(number, Integral):
        return (BOOL if isinstance(number, bool) else INT)(int(number))
    raise KernelError(
        f"A number is needed here, not {type(number).__name__}. Reduce a vector by `total`, and "
        "pass a vector of constants in as an argument."
    )


@dataclass
class Chunk:
    """Emits the body of a loop, which works on `width` consecutive entries at once."""

    builder: Any
    width: int
    reductions: list[tuple[str, Any]] = field(default_factory=list)

    def type_of(self, element: Any) -> Any:
        return element if self.width == 1 else ir.VectorType(element, self.width)

    def at(self, vector: Any, index: Any) -> "StoredValue":
        """The entries from `index` on, of the vector at this address."""
        first = self.builder.gep(vector, [index])
        return StoredValue(self, self.builder.bitcast(first, self.type_of(FLOAT).as_pointer()))

    def broadcast(self, value: Any) -> Any:
        if self.width == 1 or isinstance(value.type, ir.VectorType):
            return value
        first = self.builder.insert_element(self.type_of(value.type)(None), value, INT32(0))
        return self.builder.shuffle_vector(first, first, self.type_of(INT32)(None))

    def promote(self, *operands: Any) -> list[Any]:
        """The operands as SIMD values of one type, by NumPy's rules."""
        values = [v.value if isinstance(v, TracedValue) else _constant(v) for v in operands]
        element = max(map(_element_type, values), key=[BOOL, INT, FLOAT].index)
        return [self._cast(self.broadcast(value), element) for value in values]

    def _cast(self, value: Any, element: Any) -> Any:
        if _element_type(value) == BOOL != element:
            value = self.builder.zext(value, self.type_of(INT))
        if _element_type(value) == INT != element:
            value = self.builder.sitofp(value, self.type_of(FLOAT))
        return value

    def to_float(self, operand: Any) -> Any:
        return self._cast(self.promote(operand)[0], FLOAT)

    def intrinsic(self, name: str, value: Any) -> Any:
        signature = ir.FunctionType(value.type, [value.type])
        name = f"llvm.{name}.f64" if self.width == 1 else f"llvm.{name}.v{self.width}f64"
        function = cgutils.get_or_insert_function(self.builder.module, signature, name)
        return self.builder.call(function, [value])

    def emit(self, operation: str, *operands: Any) -> Any:
        """One elementwise operation, named as in the module `operator` or in `fused.py`."""
        if operation in ("where", "lookup", "where_rarely"):
            return getattr(self, f"_{operation}")(*operands)
        builder, values = self.builder, self.promote(*operands)
        element = _element_type(values[0])
        if element == BOOL and operation not in ("and", "or", "xor", "invert", "eq", "ne"):
            raise KernelError("Bools have no arithmetic. Write `where(condition, 1.0, 0.0)`.")
        if operation in _COMPARISONS:
            fcmp = builder.fcmp_unordered if operation == "ne" else builder.fcmp_ordered
            compare = fcmp if element == FLOAT else builder.icmp_signed
            return compare(_COMPARISONS[operation], *values)
        if element != FLOAT:
            if operation in (*_BITWISE, "add", "sub", "mul", "neg"):
                return getattr(builder, _BITWISE.get(operation, operation))(*values)
            if operation == "invert":
                return builder.not_(*values)
            if operation == "from_bits":
                return builder.bitcast(*values, self.type_of(FLOAT))
        values = [self._cast(value, FLOAT) for value in values]
        if operation == "to_bits":
            return builder.bitcast(*values, self.type_of(INT))
        if operation in ("sqrt", "abs"):
            return self.intrinsic(operation.replace("abs", "fabs"), *values)
        if operation in (*_ARITHMETIC, "neg"):
            return getattr(builder, _ARITHMETIC.get(operation, "fneg"))(*values)
        raise KernelError(
            f"`{operation}` cannot be traced for these operands. Bitwise operators are for bools "
            "and ints, and `//` divides a length."
        )

    def _where(self, condition: Any, chosen: Any, otherwise: Any) -> Any:
        (mask,) = self.promote(condition)
        if _element_type(mask) != BOOL:
            raise KernelError("The condition of `where` must be a bool. Write `x != 0`.")
        return self.builder.select(mask, *self.promote(chosen, otherwise))

    def _lookup(self, table: tuple[int, ...], index: "TracedValue") -> Any:
        module = self.builder.module
        entries = ir.ArrayType(INT, len(table))(table)
        stored = cgutils.global_constant(module, module.get_unique_name("table"), entries)
        return self.builder.load(self.builder.gep(stored, [INT32(0), index.value]))

    def _where_rarely(self, condition: Any, function: Callable[[Any], Any], x: Any) -> Any:
        builder, entries, (flags,) = self.builder, self.to_float(x), self.promote(condition)
        result = cgutils.alloca_once_value(builder, entries)
        mask = builder.bitcast(flags, ir.IntType(self.width))
        with builder.if_then(builder.icmp_unsigned("!=", mask, mask.type(0)), likely=False):
            # A copy, so that the common case stays in registers.
            copy = cgutils.alloca_once_value(builder, entries)
            with for_range(builder, INT(0), INT(self.width), 1) as lane:
                entry = Chunk(builder, 1).at(builder.bitcast(copy, FLOAT.as_pointer()), lane)
                flag = builder.trunc(builder.lshr(builder.zext(mask, INT), lane), BOOL)
                with builder.if_then(flag):
                    entry[:] = function(entry)
            builder.store(builder.load(copy), result)
        return builder.load(result)


def dry_run(argument_types: Sequence[Any] = ()) -> Chunk:
    """A chunk whose code is thrown away, for finding types and errors."""
    function = ir.Function(ir.Module(), ir.FunctionType(ir.VoidType(), argument_types), "dry_run")
    return Chunk(ir.IRBuilder(function.append_basic_block()), 1)


class Operators(Traced):
    """Turns Python's operators into calls of `apply`."""

    __array_ufunc__ = None  # NumPy's scalars leave the arithmetic to this class.
    is_vector = True

    def __setitem__(self, key: Any, entries: Any) -> None:
        raise KernelError(
            "An expression has no memory to assign to. Write `t = t + u` for `t += u`, or "
            "assign to a vector that the kernel was given."
        )


def _define_operators() -> None:
    def in_place(u: Operators, operation: str, v: Any) -> Any:
        if not u.is_vector:
            return NotImplemented
        u[:] = u.apply(operation, u, v)
        return u

    def refuse(advice: str) -> None:
        raise KernelError(advice)

    binary = (*_ARITHMETIC, *_BITWISE, "floordiv")
    for name in (*binary, *_COMPARISONS, "neg", "abs", "invert"):
        setattr(Operators, f"__{name}__", lambda u, *v, name=name: u.apply(name, u, *v))
    for name in binary:
        setattr(Operators, f"__r{name}__", lambda u, v, name=name: u.apply(name, v, u))
        setattr(Operators, f"__i{name}__", lambda u, v, name=name: in_place(u, name, v))
    for names, advice in _ALTERNATIVES.items():
        for name in names.split():
            setattr(Operators, f"__{name}__", lambda *_, advice=advice, **__: refuse(advice))


_define_operators()


class TracedValue(Operators):
    """A number, or the entries of a vector in one chunk. `value` is its LLVM value."""

    def __init__(self, chunk: Chunk, value: Any, is_vector: bool = False) -> None:
        self.chunk, self._value, self.is_vector = chunk, value, is_vector

    @property
    def value(self) -> Any:
        return self._value

    def apply(self, operation: str, *operands: Any) -> Any:
        chunk, is_vector = self.chunk, False
        for operand in operands:
            if isinstance(operand, TracedValue):
                is_vector |= operand.is_vector
            elif isinstance(operand, Traced):
                return operand.apply(operation, *operands)
        if operation == "one_loop":  # A fused kernel is one loop already.
            return nullcontext()
        if operation in ("total", "max_abs") and is_vector:
            chunk.reductions.append((operation, chunk.to_float(self)))
            return Reduction(chunk, len(chunk.reductions) - 1)
        return TracedValue(chunk, chunk.emit(operation, *operands), is_vector)


class StoredValue(TracedValue):
    """The entries of one chunk in memory, which are loaded at each use."""

    def __init__(self, chunk: Chunk, address: Any) -> None:
        super().__init__(chunk, address, is_vector=True)

    @property
    def value(self) -> Any:
        return self.chunk.builder.load(self._value, align=8)

    def __setitem__(self, key: Any, entries: Any) -> None:
        if key != slice(None):
            raise KernelError("A fused kernel assigns to whole vectors only. Write `v[:] = ...`.")
        self.chunk.builder.store(self.chunk.to_float(entries), self._value, align=8)


class Reduction(TracedValue):
    """A result of `total` or `max_abs` in a fused kernel, by its index in `chunk.reductions`."""

    def __init__(self, chunk: Chunk, index: int) -> None:
        self.chunk, self.index = chunk, index

    @property
    def value(self) -> Any:
        raise KernelError(
            "A result of `total` or `max_abs` is known only after the loop. Return it as it is, "
            "and compute with it in the caller."
        )


@contextmanager
def for_range(builder: Any, start: Any, stop: Any, step: int) -> Iterator[Any]:
    """A loop that LLVM leaves as it is: unrolling it further would only slow compiling down."""
    with cgutils.for_range_slice(builder, start, stop, INT(step)) as (index, _):
        yield index
        last_block = builder.block
    module = builder.module
    hints = [
        module.add_metadata(["llvm.loop.unroll.disable"]),
        module.add_metadata(["llvm.loop.isvectorized", INT32(1)]),
    ]
    loop = module.add_metadata([module.get_unique_name("loop")])
    loop.operands = (loop, *hints)  # LLVM knows a loop's hints by their reference to themselves.
    last_block.terminator.set_metadata("llvm.loop", loop)


def select_lanes(builder: Any, value: Any, lanes: Sequence[int]) -> Any:
    if len(lanes) == 1:
        return builder.extract_element(value, INT32(lanes[0]))
    return builder.shuffle_vector(value, value, ir.VectorType(INT32, len(lanes))(list(lanes)))


def _combine(chunk: Chunk, reduction: str, a: Any, b: Any) -> Any:
    """a + b for "total", and max(a, |b|) for "max_abs"."""
    builder = chunk.builder
    if reduction == "total":
        return builder.fadd(a, b)
    # Magnitudes order as their bits do, and so a NaN wins.
    bits = [builder.bitcast(v, chunk.type_of(INT)) for v in (a, chunk.intrinsic("fabs", b))]
    return builder.bitcast(builder.select(builder.icmp_signed(">", *bits), *bits), a.type)


def _reduce_lanes(builder: Any, reduction: str, value: Any) -> Any:
    """Combine lane i with lane i + 8, then with i + 4, i + 2 and i + 1."""
    half = LANES
    while half := half // 2:
        halves = (select_lanes(builder, value, range(at, at + half)) for at in (0, half))
        value = _combine(Chunk(builder, half), reduction, *halves)
    return value


def emit_loops(
    builder: Any, n: Any, body: Callable[[Chunk, Any], Any], reductions: Sequence[str]
) -> list[Any]:
    """Run `body(chunk, index)` over n entries, and reduce in the order that `fused.py` states."""

    def accumulators(width: int) -> list[Any]:
        zero = Chunk(builder, width).type_of(FLOAT)(None)
        return [cgutils.alloca_once_value(builder, zero) for _ in reductions]

    def accumulate(chunk: Chunk, slots: list[Any], values: Sequence[Any]) -> None:
        for reduction, slot, value in zip(reductions, slots, values, strict=True):
            builder.store(_combine(chunk, reduction, builder.load(slot), value), slot)

    def loop(start: Any, stop: Any, width: int, slots: list[Any]) -> None:
        with for_range(builder, start, stop, width) as index:
            chunk = Chunk(builder, width)
            body(chunk, index)
            accumulate(chunk, slots, [value for _, value in chunk.reductions])

    if not reductions:  # Narrower chunks need fewer registers, and leave a shorter remainder.
        remainder = builder.and_(n, INT(-(LANES // 2)))
        loop(INT(0), remainder, LANES // 2, [])
        loop(remainder, n, 1, [])
        return []
    overall = accumulators(1)
    with for_range(builder, INT(0), n, BLOCK) as start:
        stop = builder.add(start, INT(BLOCK))
        stop = builder.select(builder.icmp_signed("<", stop, n), stop, n)
        remainder = builder.and_(stop, INT(-LANES))
        of_block = accumulators(1)
        with builder.if_then(builder.icmp_signed("<", start, remainder)):
            lanes = accumulators(LANES)
            loop(start, remainder, LANES, lanes)
            for reduction, source, target in zip(reductions, lanes, of_block, strict=True):
                builder.store(_reduce_lanes(builder, reduction, builder.load(source)), target)
        loop(remainder, stop, 1, of_block)
        accumulate(Chunk(builder, 1), overall, [builder.load(slot) for slot in of_block])
    return [builder.load(slot) for slot in overall]
