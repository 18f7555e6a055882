"""Compile an `array_kernel`: run it on stand-ins for whole vectors. `formulas.py` has the rules."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from cutest_cg.jit.rows import (
    LANE,
    REAL,
    Lanes,
    Operators,
    Row,
    Stored,
    picked,
    update_in_place,
    write_loops,
)


@dataclass
class _Place:
    """Where a loop stands, and the entries of the expressions that have been worked out there."""

    row: Row
    index: Any
    known: dict[int, Lanes] = field(default_factory=dict)
    _further: dict[int, "_Place"] = field(default_factory=dict)

    def moved(self, offset: Any) -> "_Place":
        if isinstance(offset, int) and offset == 0:
            return self
        key = -offset if isinstance(offset, int) else id(offset)
        if key not in self._further:
            (step,) = Row(self.row.builder, 1).alike(offset)
            self._further[key] = _Place(self.row, self.row.builder.add(self.index, step))
        return self._further[key]

    def entries(self, operand: Any) -> Any:
        return operand.at(self) if isinstance(operand, _Expression) else operand


class _Loops:
    """Writes a loop for each statement, or one for all the statements of a `one_loop`."""

    def __init__(self, builder: Any) -> None:
        self.single = Row(builder, 1)
        self._waiting: list[tuple[Any, Callable[[_Place], Any]]] | None = None
        self._results: list[tuple[str, Any]] = []

    @contextmanager
    def shared(self) -> Iterator[None]:
        if self._waiting is not None:
            yield
            return
        statements = self._waiting = []
        yield
        results, self._waiting, self._results = self._results, None, []

        def turn(row: Row, index: Any) -> None:
            place = _Place(row, index)
            for _, statement in statements:
                statement(place)

        if statements:
            builder, size = self.single.builder, statements[0][0]
            n = self.single.operate("where", size > 0, size, 0)
            reduced = write_loops(builder, n, turn, [kind for kind, _ in results])
            for (_, slot), value in zip(results, reduced, strict=True):
                builder.store(value, slot)

    def run(self, size: Any, statement: Callable[[_Place], Any]) -> None:
        with self.shared():
            assert self._waiting is not None
            self._waiting.append((size, statement))

    def reduce(self, kind: str, terms: "_Expression") -> Lanes:
        slot = cgutils.alloca_once(self.single.builder, REAL)
        self._results.append((kind, slot))
        self.run(terms.size, lambda place: terms.at(place).apply(kind))
        return _Result(self.single, slot)


class _Result(Lanes):
    """A total, which is there once its loop has been written."""

    @property
    def value(self) -> Any:
        return self.row.builder.load(self._value)


class _Expression(Operators):
    """A vector whose entries are worked out where they are used."""

    def __init__(self, loops: _Loops, size: Any, entries: Callable[[_Place], Any]) -> None:
        self.loops, self.size, self._entries = loops, size, entries

    def at(self, place: _Place) -> Lanes:
        if id(self) not in place.known:
            place.known[id(self)] = Lanes(place.row, place.row.spread(self._entries(place)))
        return place.known[id(self)]

    def apply(self, operation: str, *operands: Any) -> Any:
        if operation in ("total", "max_abs"):
            return self.loops.reduce(operation, self)
        if operation == "one_loop":
            return self.loops.shared()
        if operation == "positions":
            return _Expression(self.loops, self.size, _positions)
        return _Expression(
            self.loops,
            self.size,
            lambda place: place.row.operate(operation, *map(place.entries, operands)),
        )

    def _index(self, index: Any) -> Any:
        return self.size + index if isinstance(index, int) and index < 0 else index

    def _place(self, index: Any) -> _Place:
        return _Place(self.loops.single, *self.loops.single.alike(self._index(index)))

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, slice):
            return Lanes(self.loops.single, self.at(self._place(key)).value)
        if key.step is not None:
            raise TypeError("A slice in an array kernel cannot have a step. Use `columns`.")
        start = 0 if key.start is None else self._index(key.start)
        stop = self.size if key.stop is None else self._index(key.stop)
        return self._part(start, stop - start, key)

    def _part(self, start: Any, size: Any, key: slice) -> "_Expression":
        return _Expression(self.loops, size, lambda place: self.at(place.moved(start)).value)


def _positions(place: _Place) -> Any:
    row = place.row
    steps = REAL(1.0) if row.width == 1 else row.of(REAL)([1.0 + i for i in range(row.width)])
    return row.builder.fadd(row.spread(row.builder.sitofp(place.index, REAL)), steps)


class _Memory(_Expression):
    """A vector that has an address."""

    def __init__(self, loops: _Loops, size: Any, start: Any, key: slice | None = None) -> None:
        self.loops, self.size, self._start, self._key = loops, size, start, key

    def at(self, place: _Place) -> Stored:
        return Stored(place.row, place.row.pointer(self._start, place.index))

    def _part(self, start: Any, size: Any, key: slice) -> "_Memory":
        single = self.loops.single
        return _Memory(self.loops, size, single.builder.gep(self._start, single.alike(start)), key)

    def __setitem__(self, key: Any, entries: Any) -> None:
        if not isinstance(key, slice):
            self.at(self._place(key))[:] = entries
        # Python ends `v[a:b] += ...` by assigning the updated slice to itself.
        elif not (isinstance(entries, _Memory) and entries._key is key):
            target = self[key]
            self.loops.run(
                target.size, lambda place: target.at(place).__setitem__(key, place.entries(entries))
            )

    def apply(self, operation: str, *operands: Any) -> Any:
        if operation == "columns":
            return [self._column(first, *operands) for first in range(*operands)]
        if operation == "interleave":
            return self.loops.run(operands[0].size, lambda place: self._interleave(place, operands))
        return super().apply(operation, *operands)

    def _groups(self, place: _Place, count: int) -> Stored:
        """The entries of `count` columns at once."""
        builder = place.row.builder
        first = builder.mul(place.index, place.index.type(count))
        return self.at(_Place(Row(builder, count * place.row.width), first))

    def _column(self, first: int, count: int) -> _Expression:
        def entries(place: _Place) -> Any:
            places = range(first, count * place.row.width, count)
            return picked(place.row.builder, self._groups(place, count).value, places)

        return _Expression(self.loops, self.size // count, entries)

    def _interleave(self, place: _Place, parts: Sequence[_Expression]) -> None:
        builder, width = place.row.builder, place.row.width
        values = [place.row.real(part.at(place)) for part in parts]
        if width == 1:
            values = [builder.bitcast(value, ir.VectorType(REAL, 1)) for value in values]
        while len(values) > 1:  # Join neighbours. An odd one is joined with itself.
            size = 2 * values[0].type.count
            both = ir.VectorType(LANE, size)(list(range(size)))
            pairs = zip(values[::2], [*values[1::2], values[-1]], strict=False)
            values = [builder.shuffle_vector(*pair, both) for pair in pairs]
        order = [column * width + lane for lane in range(width) for column in range(len(parts))]
        target = self._groups(place, len(parts))
        target[:] = Lanes(target.row, picked(builder, values[0], order))


update_in_place(_Memory)


def write_kernel(
    formula: Callable[..., Any], builder: Any, operands: Sequence[Any], lengths: Sequence[Any]
) -> Any:
    """Write the formula twice: with the gradient, and without."""
    *starts, gradient = operands
    loops, result = _Loops(builder), cgutils.alloca_once(builder, REAL)
    vectors = [
        _Memory(loops, Lanes(loops.single, length), start)
        for start, length in zip(starts, lengths, strict=True)
    ]
    with builder.if_else(gradient) as branches:
        for branch, wanted in zip(branches, (True, False), strict=True):
            with branch:
                builder.store(loops.single.real(formula(*vectors, wanted)), result)
    return builder.load(result)
