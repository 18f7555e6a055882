"""Compile an `array_kernel`, by running it on traced vectors that are evaluated lazily."""

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils

from cutest_cg.jit import array_checks as checks
from cutest_cg.jit.array_checks import Access, Samples
from cutest_cg.jit.fused import KernelError
from cutest_cg.jit.simd import (
    FLOAT,
    INT32,
    Chunk,
    Operators,
    StoredValue,
    TracedValue,
    dry_run,
    emit_loops,
    select_lanes,
)


class _Size(TracedValue):
    """A length or an index: an integer formula in the vectors' sizes."""

    def __init__(self, chunk: Chunk, value: Any, samples: Samples) -> None:
        super().__init__(chunk, value)
        self.samples = samples

    def apply(self, operation: str, *operands: Any) -> Any:
        chunk, are_sizes = self.chunk, all(isinstance(v, Integral | _Size) for v in operands)
        if not are_sizes or operation not in ("add", "sub", "mul", "neg", "floordiv"):
            return super().apply(operation, *operands)
        samples = getattr(operator, operation)(*map(_samples, operands))
        if operation == "floordiv" and samples.min() >= 0:
            return _Size(chunk, chunk.builder.udiv(*chunk.promote(*operands)), samples)
        return _Size(chunk, chunk.emit(operation, *operands), samples)


def _samples(size: Any) -> Samples:
    if not isinstance(size, Integral | _Size):
        raise KernelError("An index must be an int, or a formula in ints and `v.size`.")
    return size.samples if isinstance(size, _Size) else np.full((1, 1), size)


def _common_size(sizes: Iterable[Any]) -> Any:
    """The one length of several vectors, if possible as a formula without `data.size`."""
    size, *others = sorted(sizes, key=lambda size: _samples(size).shape[1])
    for other in others:
        checks.check_same_length(_samples(size), _samples(other))
    return size


@dataclass
class _Cursor:
    """An index in a loop's body, and the expressions that have been computed at that index."""

    chunk: Chunk
    index: Any
    computed: dict[int, TracedValue] = field(default_factory=dict)
    _shifted: dict[int, "_Cursor"] = field(default_factory=dict)

    def shifted(self, offset: Any) -> "_Cursor":
        if isinstance(offset, int) and offset == 0:
            return self
        key = -offset if isinstance(offset, int) else id(offset)
        if key not in self._shifted:
            (step,) = Chunk(self.chunk.builder, 1).promote(offset)
            self._shifted[key] = _Cursor(self.chunk, self.chunk.builder.add(self.index, step))
        return self._shifted[key]

    def entries(self, operand: Any) -> Any:
        return operand.at(self) if isinstance(operand, TracedVector) else operand


class _Total(TracedValue):
    """A result of `total` or `max_abs`, which is in its slot once its loop has been emitted."""

    def __init__(self, chunk: Chunk, reduction: str) -> None:
        super().__init__(chunk, None)
        self.reduction, self.is_known = reduction, False
        self.slot = cgutils.alloca_once(chunk.builder, FLOAT)

    @property
    def value(self) -> Any:
        if not self.is_known:
            raise KernelError("A total is known only after its `one_loop`. Use it after the block.")
        return self.chunk.builder.load(self.slot)


class _Trace:
    """Emits a loop for each statement on vectors, or one for all the statements of a `one_loop`."""

    def __init__(self, builder: Any) -> None:
        self.scalar, self.dry_run = Chunk(builder, 1), dry_run()
        self.dependences = checks.Dependences()
        self._is_open = False

    @contextmanager
    def one_loop(self) -> Iterator[None]:
        if self._is_open:
            yield
            return
        self._statements: list[Callable[[_Cursor], Any]] = []
        self._sizes: list[Any] = []
        self._totals: list[_Total] = []
        self._is_open = True
        yield
        self._is_open = False
        self.dependences.end_loop()
        if self._statements:
            self._emit_loop(_common_size(self._sizes))

    def _emit_loop(self, size: Any) -> None:
        def body(chunk: Chunk, index: Any) -> None:
            cursor = _Cursor(chunk, index)
            for statement in self._statements:
                statement(cursor)

        builder, n = self.scalar.builder, self.scalar.emit("where", size > 0, size, 0)
        values = emit_loops(builder, n, body, [total.reduction for total in self._totals])
        for total, value in zip(self._totals, values, strict=True):
            builder.store(value, total.slot)
            total.is_known = True

    def run(
        self,
        statement: Callable[[_Cursor], Any],
        operands: Sequence[Any],
        target: Access | None = None,
        sizes: Sequence[Any] = (),
    ) -> None:
        """Put a statement into the loop. `sizes` are lengths that its `operands` must have."""
        vectors = [v for v in operands if isinstance(v, TracedVector)]
        with self.one_loop():
            size = _common_size([*self._sizes[-1:], *sizes, *(v.size for v in vectors)])
            self.dependences.add(_reads(vectors), target, _samples(size), in_loop=True)
            self._sizes.append(size)
            self._statements.append(statement)

    def reduce(self, reduction: str, terms: "TracedVector") -> _Total:
        with self.one_loop():
            self._totals.append(total := _Total(self.scalar, reduction))
            self.run(lambda cursor: terms.at(cursor).apply(reduction, terms.at(cursor)), [terms])
        return total

    def examples(self, operands: Iterable[Any]) -> list[Any]:
        """For a dry run, which finds an error at its own line and not where the loop is emitted."""
        return [
            TracedValue(self.dry_run, v.example) if isinstance(v, TracedVector) else v
            for v in operands
        ]


def _reads(vectors: Iterable["TracedVector"]) -> frozenset[Access]:
    return frozenset().union(*(vector.reads() for vector in vectors))


@dataclass(eq=False)
class TracedVector(Operators):
    """An expression, whose entries are computed in each loop that uses them."""

    trace: _Trace
    size: Any
    _compute: Callable[[_Cursor], Any]
    _reads: frozenset[Access] = frozenset()
    example: Any = field(default_factory=lambda: FLOAT(0.0))
    """An LLVM value with the type of an entry."""

    def reads(self) -> frozenset[Access]:
        return self._reads

    def at(self, cursor: _Cursor) -> TracedValue:
        if id(self) not in cursor.computed:
            entries = cursor.chunk.broadcast(self._compute(cursor))
            cursor.computed[id(self)] = TracedValue(cursor.chunk, entries, is_vector=True)
        return cursor.computed[id(self)]

    def apply(self, operation: str, *operands: Any) -> Any:
        trace = self.trace
        if operation in ("total", "max_abs"):
            return trace.reduce(operation, self)
        if operation == "one_loop":
            return trace.one_loop()
        if operation == "positions":
            return TracedVector(trace, self.size, _positions)
        if operation in ("columns", "interleave"):
            raise KernelError(f"`{operation}` takes a slice of x, g or `data`, not an expression.")
        vectors = [v for v in operands if isinstance(v, TracedVector)]
        return TracedVector(
            trace,
            _common_size(v.size for v in vectors),
            lambda cursor: cursor.chunk.emit(operation, *map(cursor.entries, operands)),
            _reads(vectors),
            trace.dry_run.emit(operation, *trace.examples(operands)),
        )

    def _index(self, index: Any, is_entry: bool = False) -> Any:
        if isinstance(index, Integral) and int(index) < 0:
            index = self.size + index
        checks.check_bounds(_samples(index), _samples(self.size) - is_entry)
        return index

    def _entry(self, key: Any, target: Access | None = None) -> TracedValue:
        """One entry, to be read or, given this vector's access as `target`, to be written."""
        index, scalar = self._index(key, is_entry=True), self.trace.scalar
        reads = [] if target else [read.shifted(_samples(index)) for read in self.reads()]
        target = target and target.shifted(_samples(index))
        self.trace.dependences.add(reads, target, _samples(1), in_loop=False)
        return self.at(_Cursor(scalar, *scalar.promote(index)))

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, slice):
            return TracedValue(self.trace.scalar, self._entry(key).value)
        if key.step is not None:
            raise KernelError("A slice in an array kernel cannot have a step. Use `columns`.")
        start = 0 if key.start is None else self._index(key.start)
        stop = self.size if key.stop is None else self._index(key.stop)
        return self._slice(start, stop - start)

    def _slice(self, start: Any, size: Any) -> "TracedVector":
        return replace(
            self,
            size=size,
            _compute=lambda cursor: self.at(cursor.shifted(start)).value,
            _reads=frozenset(read.shifted(_samples(start)) for read in self._reads),
        )


def _positions(cursor: _Cursor) -> Any:
    chunk, builder = cursor.chunk, cursor.chunk.builder
    steps = [1.0 + i for i in range(chunk.width)]
    offsets = chunk.type_of(FLOAT)(steps if chunk.width > 1 else steps[0])
    return builder.fadd(chunk.broadcast(builder.sitofp(cursor.index, FLOAT)), offsets)


class TracedView(TracedVector):
    """x, g, `data` or a slice of them, which has an address and can be assigned to."""

    def __init__(self, trace: _Trace, size: Any, address: Any, access: Access) -> None:
        self.trace, self.size, self._address, self._access = trace, size, address, access
        self.example = FLOAT(0.0)

    def reads(self, stride: int = 1) -> frozenset[Access]:
        now = len(self.trace.dependences.assignments)
        return frozenset([replace(self._access, stride=stride, time=now)])

    def at(self, cursor: _Cursor) -> StoredValue:
        return cursor.chunk.at(self._address, cursor.index)

    def _slice(self, start: Any, size: Any) -> "TracedView":
        scalar = self.trace.scalar
        address = scalar.builder.gep(self._address, scalar.promote(start))
        return TracedView(self.trace, size, address, self._access.shifted(_samples(start)))

    def __setitem__(self, key: Any, entries: Any) -> None:
        if not isinstance(key, slice):
            self._entry(key, self._access)[:] = entries
            return
        target, trace = self[key], self.trace
        if isinstance(entries, TracedView) and entries._access.coincides(target._access):
            _common_size([target.size, entries.size])
            return  # Python ends `v[a:b] += ...` by assigning the updated slice to itself.

        def assign(cursor: _Cursor) -> None:
            target.at(cursor)[:] = cursor.entries(entries)

        trace.dry_run.promote(*trace.examples([entries]))
        trace.run(assign, [entries], target._access, [target.size])

    def apply(self, operation: str, *operands: Any) -> Any:
        if operation == "columns":
            return [self._column(first, *operands) for first in range(*operands)]
        if operation == "interleave":
            count = len(operands)
            _common_size([self.size, count * operands[0].size])
            target = replace(self._access, stride=count)
            return self.trace.run(lambda at: self._interleave(at, operands), operands, target)
        return super().apply(operation, *operands)

    def _rows(self, cursor: _Cursor, count: int) -> StoredValue:
        """The entries of `count` columns at once."""
        builder = cursor.chunk.builder
        first = builder.mul(cursor.index, cursor.index.type(count))
        return Chunk(builder, count * cursor.chunk.width).at(self._address, first)

    def _column(self, first: int, count: int) -> TracedVector:
        def compute(cursor: _Cursor) -> Any:
            lanes = range(first, count * cursor.chunk.width, count)
            return select_lanes(cursor.chunk.builder, self._rows(cursor, count).value, lanes)

        size = self.size // count
        _common_size([self.size, count * size])
        return TracedVector(self.trace, size, compute, self.reads(stride=count))

    def _interleave(self, cursor: _Cursor, parts: Sequence[TracedVector]) -> None:
        builder, width = cursor.chunk.builder, cursor.chunk.width
        values = [cursor.chunk.to_float(part.at(cursor)) for part in parts]
        if width == 1:
            values = [builder.bitcast(value, ir.VectorType(FLOAT, 1)) for value in values]
        while len(values) > 1:  # Concatenate neighbours, and an odd one with itself.
            size = 2 * values[0].type.count
            both = ir.VectorType(INT32, size)(list(range(size)))
            pairs = zip(values[::2], [*values[1::2], values[-1]], strict=False)
            values = [builder.shuffle_vector(*pair, both) for pair in pairs]
        order = [column * width + lane for lane in range(width) for column in range(len(parts))]
        target = self._rows(cursor, len(parts))
        target[:] = TracedValue(target.chunk, select_lanes(builder, values[0], order))


def emit_array_kernel(
    formula: Callable[..., Any], builder: Any, operands: Sequence[Any], lengths: Sequence[Any]
) -> Any:
    """Trace the formula twice: with the gradient, and without."""
    *addresses, gradient = operands
    samples = {"x": checks.X_SIZES, "g": checks.X_SIZES, "data": checks.DATA_SIZES}
    result = cgutils.alloca_once(builder, FLOAT)
    with builder.if_else(gradient) as branches:
        for branch, wanted in zip(branches, (True, False), strict=True):
            trace, vectors = _Trace(builder), []
            for name, address, length in zip(samples, addresses, lengths, strict=True):
                size = _Size(trace.scalar, length, samples[name])
                vectors.append(TracedView(trace, size, address, Access(name, _samples(0))))
            with branch:
                builder.store(trace.scalar.to_float(formula(*vectors, wanted)), result)
    return builder.load(result)
