"""Stand-ins for numbers that write vector instructions, and the loop that runs them.

The loop's width and the order of its sums are written out, so that neither is LLVM's to choose.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from cutest_cg.jit.fused import BLOCK, LANES, Traced

REAL, WHOLE, TRUTH, LANE = ir.DoubleType(), ir.IntType(64), ir.IntType(1), ir.IntType(32)
ARITHMETIC = {"add": "add", "sub": "sub", "mul": "mul", "truediv": "div"}
_INTEGRAL = {
    "and": "and_",
    "or": "or_",
    "xor": "xor",
    "lshift": "shl",
    "rshift": "ashr",
    "floordiv": "udiv",  # Only lengths are divided.
}
_COMPARISONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}


def _element(value: Any) -> Any:
    return value.type.element if isinstance(value.type, ir.VectorType) else value.type


def _constant(number: Any) -> Any:
    if isinstance(number, float):
        return REAL(float(number))
    return (TRUTH if isinstance(number, bool) else WHOLE)(number.__index__())


@dataclass
class Row:
    """One turn of a loop, which works on `width` neighbouring entries."""

    builder: Any
    width: int
    reductions: list[tuple[str, Any]] = field(default_factory=list)

    def of(self, element: Any) -> Any:
        return element if self.width == 1 else ir.VectorType(element, self.width)

    def pointer(self, start: Any, index: Any) -> Any:
        return self.builder.bitcast(self.builder.gep(start, [index]), self.of(REAL).as_pointer())

    def spread(self, value: Any) -> Any:
        """A single number in every lane."""
        if self.width == 1 or isinstance(value.type, ir.VectorType):
            return value
        first = self.builder.insert_element(self.of(value.type)(None), value, LANE(0))
        return self.builder.shuffle_vector(first, first, self.of(LANE)(None))

    def alike(self, *operands: Any) -> list[Any]:
        """The operands as vectors of one type, by NumPy's rules."""
        values = [each.value if isinstance(each, Lanes) else _constant(each) for each in operands]
        kind = max(map(_element, values), key=[TRUTH, WHOLE, REAL].index)
        return [self.widened(self.spread(value), kind) for value in values]

    def widened(self, value: Any, kind: Any) -> Any:
        if _element(value) == TRUTH != kind:
            value = self.builder.zext(value, self.of(WHOLE))
        if _element(value) == WHOLE != kind:
            value = self.builder.sitofp(value, self.of(REAL))
        return value

    def real(self, operand: Any) -> Any:
        return self.widened(self.alike(operand)[0], REAL)

    def call(self, name: str, value: Any) -> Any:
        kind = ir.FunctionType(value.type, [value.type])
        name = f"llvm.{name}.f64" if self.width == 1 else f"llvm.{name}.v{self.width}f64"
        function = cgutils.get_or_insert_function(self.builder.module, kind, name)
        return self.builder.call(function, [value])

    def operate(self, operation: str, *operands: Any) -> Any:
        builder = self.builder
        if operation in ("where", "entry_of", "repaired"):
            return getattr(self, f"_{operation}")(*operands)
        values = self.alike(*operands)
        is_real = _element(values[0]) == REAL
        if operation in _INTEGRAL:
            return getattr(builder, _INTEGRAL[operation])(*values)
        if operation in _COMPARISONS:
            real = builder.fcmp_unordered if operation == "ne" else builder.fcmp_ordered
            return (real if is_real else builder.icmp_signed)(_COMPARISONS[operation], *values)
        if operation in ("add", "sub", "mul", "neg") and not is_real:
            return getattr(builder, operation)(*(self.widened(v, WHOLE) for v in values))
        if operation == "invert":
            return builder.not_(*values)
        if operation == "from_bits":
            return builder.bitcast(*values, self.of(REAL))
        values = [self.widened(value, REAL) for value in values]
        if operation == "to_bits":
            return builder.bitcast(*values, self.of(WHOLE))
        if operation in ("sqrt", "abs"):
            return self.call(operation.replace("abs", "fabs"), *values)
        return getattr(builder, f"f{ARITHMETIC.get(operation, operation)}")(*values)

    def _where(self, condition: Any, chosen: Any, otherwise: Any) -> Any:
        return self.builder.select(*self.alike(condition), *self.alike(chosen, otherwise))

    def _entry_of(self, table: tuple[int, ...], index: "Lanes") -> Any:
        module = self.builder.module
        entries = ir.ArrayType(WHOLE, len(table))(table)
        stored = cgutils.global_constant(module, module.get_unique_name("table"), entries)
        return self.builder.load(self.builder.gep(stored, [LANE(0), index.value]))

    def _repaired(self, x: Any, condition: Any, repair: Callable[[Any], Any]) -> Any:
        builder, entries, (flags,) = self.builder, self.real(x), self.alike(condition)
        result = cgutils.alloca_once_value(builder, entries)
        mask = builder.bitcast(flags, ir.IntType(self.width))
        with builder.if_then(builder.icmp_unsigned("!=", mask, mask.type(0)), likely=False):
            # A copy, so that the common case stays in registers.
            copy, single = cgutils.alloca_once_value(builder, entries), Row(builder, 1)
            with counting(builder, WHOLE(0), WHOLE(self.width), 1) as lane:
                entry = Stored(
                    single, builder.gep(builder.bitcast(copy, REAL.as_pointer()), [lane])
                )
                flag = builder.trunc(builder.lshr(builder.zext(mask, WHOLE), lane), TRUTH)
                with builder.if_then(flag):
                    entry[:] = repair(entry)
            builder.store(builder.load(copy), result)
        return builder.load(result)


class Operators(Traced):
    """Turns Python's operators into calls of `apply`."""

    __array_ufunc__ = None  # NumPy's numbers leave the arithmetic to this class.

    def __bool__(self) -> bool:
        raise TypeError("A vector pass cannot branch. Use `where`.")


class Lanes(Operators):
    """The entries of one row."""

    def __init__(self, row: Row, value: Any) -> None:
        self.row, self._value = row, value

    @property
    def value(self) -> Any:
        return self._value

    def apply(self, operation: str, *operands: Any) -> Any:
        for operand in operands:
            if isinstance(operand, Traced) and not isinstance(operand, Lanes):
                return operand.apply(operation, *operands)
        if operation == "one_loop":  # A pass is one loop already.
            return nullcontext()
        if operation in ("total", "max_abs"):
            self.row.reductions.append((operation, self.row.real(self)))
            return len(self.row.reductions) - 1
        return Lanes(self.row, self.row.operate(operation, *operands))


class Stored(Lanes):
    """A row of a vector in memory."""

    @property
    def value(self) -> Any:
        return self.row.builder.load(self._value, align=8)

    def __setitem__(self, _everything: slice, entries: Any) -> None:
        self.row.builder.store(self.row.real(entries), self._value, align=8)


def update_in_place(kind: type) -> None:
    """Give `+=` and the like to a class whose instances take `[:] = ...`."""

    def in_place(self: Any, operation: str, other: Any) -> Any:
        self[:] = self.apply(operation, self, other)
        return self

    for name in ARITHMETIC:
        setattr(kind, f"__i{name}__", lambda u, v, name=name: in_place(u, name, v))


def _define_operators() -> None:
    for name in (*ARITHMETIC, *_INTEGRAL, *_COMPARISONS, "neg", "abs", "invert"):
        setattr(Operators, f"__{name}__", lambda u, *v, name=name: u.apply(name, u, *v))
    for name in (*ARITHMETIC, *_INTEGRAL):
        setattr(Operators, f"__r{name}__", lambda u, v, name=name: u.apply(name, v, u))
    update_in_place(Stored)


_define_operators()


@contextmanager
def counting(builder: Any, start: Any, stop: Any, step: int) -> Iterator[Any]:
    """A loop that LLVM leaves as it is: unrolling it further would only slow compiling down."""
    with cgutils.for_range_slice(builder, start, stop, WHOLE(step)) as (index, _):
        yield index
        last_block = builder.block
    module = builder.module
    hints = [
        module.add_metadata(["llvm.loop.unroll.disable"]),
        module.add_metadata(["llvm.loop.isvectorized", LANE(1)]),
    ]
    loop = module.add_metadata([module.get_unique_name("loop")])
    loop.operands = (loop, *hints)  # LLVM knows a loop's hints by their reference to themselves.
    last_block.terminator.set_metadata("llvm.loop", loop)


def _join(row: Row, kind: str, first: Any, second: Any) -> Any:
    if kind == "total":
        return row.builder.fadd(first, second)
    # Magnitudes order as their bits do, and so a NaN wins.
    builder = row.builder
    bits = [builder.bitcast(value, row.of(WHOLE)) for value in (first, row.call("fabs", second))]
    return builder.bitcast(builder.select(builder.icmp_signed(">", *bits), *bits), first.type)


def picked(builder: Any, lanes: Any, places: Sequence[int]) -> Any:
    if len(places) == 1:
        return builder.extract_element(lanes, LANE(places[0]))
    return builder.shuffle_vector(lanes, lanes, ir.VectorType(LANE, len(places))(list(places)))


def _folded(builder: Any, kind: str, lanes: Any) -> Any:
    half = LANES
    while half := half // 2:
        halves = (picked(builder, lanes, range(at, at + half)) for at in (0, half))
        lanes = _join(Row(builder, half), kind, *halves)
    return lanes


def write_loops(
    builder: Any, n: Any, turn: Callable[[Row, Any], Any], kinds: Sequence[str]
) -> list[Any]:
    """Run `turn(row, index)` over n entries. Returns the results of its reductions, of `kinds`."""

    def zeros(width: int) -> list[Any]:
        zero = Row(builder, width).of(REAL)(None)
        return [cgutils.alloca_once_value(builder, zero) for _ in kinds]

    def add(row: Row, slots: list[Any], values: Sequence[Any]) -> None:
        for kind, slot, value in zip(kinds, slots, values, strict=True):
            builder.store(_join(row, kind, builder.load(slot), value), slot)

    def loop(start: Any, stop: Any, width: int, slots: list[Any]) -> None:
        with counting(builder, start, stop, width) as index:
            row = Row(builder, width)
            turn(row, index)
            add(row, slots, [value for _, value in row.reductions])

    if not kinds:  # Narrower rows need fewer registers, and leave fewer single entries.
        rest = builder.and_(n, WHOLE(-(LANES // 2)))
        loop(WHOLE(0), rest, LANES // 2, [])
        loop(rest, n, 1, [])
        return []
    overall = zeros(1)
    with counting(builder, WHOLE(0), n, BLOCK) as start:
        stop = builder.add(start, WHOLE(BLOCK))
        stop = builder.select(builder.icmp_signed("<", stop, n), stop, n)
        rest = builder.and_(stop, WHOLE(-LANES))
        of_block = zeros(1)
        with builder.if_then(builder.icmp_signed("<", start, rest)):
            lanes = zeros(LANES)
            loop(start, rest, LANES, lanes)
            for kind, source, target in zip(kinds, lanes, of_block, strict=True):
                builder.store(_folded(builder, kind, builder.load(source)), target)
        loop(rest, stop, 1, of_block)
        add(Row(builder, 1), overall, [builder.load(slot) for slot in of_block])
    return [builder.load(slot) for slot in overall]
