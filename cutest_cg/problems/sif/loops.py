"""Run a program, and collect the data that it states.

Passes of a loop that do not depend on each other run side by side, as the lanes of NumPy vectors.
The result is that of running them one after the other.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from cutest_cg.problems.sif.arithmetic import to_integer
from cutest_cg.problems.sif.limits import (
    MAX_ENTRIES,
    MAX_NAMES,
    MAX_STEPS,
    SERIAL_STEP,
    SifLimitError,
    too_many,
)
from cutest_cg.problems.sif.model import Indices, SifError
from cutest_cg.problems.sif.names import Name, spelling
from cutest_cg.problems.sif.program import Assignment, Block, Loop, Operand, Program, Statement
from cutest_cg.problems.sif.rows import ROW, Rows

_MAX_LANES = 1 << 15
_MIN_LANES = 16
_VECTOR_STEP = 10 * SERIAL_STEP
"""What starting a step on vectors counts for, besides its lanes."""


class _Lanes:
    """Passes that run side by side. Each belongs to one lane of `outer`, its owner."""

    def __init__(self, outer: "_Lanes | Run", owners: Indices) -> None:
        self.outer, self.owners, self.size = outer, owners, len(owners)
        self.values: dict[str, Any] = {}
        self.written: dict[str, Any] = {}
        """For each parameter in `values`: True, or a mask of the lanes that have set it."""
        self.parts: list[tuple[Indices, Any]] = []
        """Rows, with the lane that stated each."""

    def get(self, parameter: str) -> Any:
        if parameter in self.values:
            return self.values[parameter]
        value = self.outer.get(parameter)
        return value[self.owners] if isinstance(value, np.ndarray) else value

    def set(self, parameter: str, value: Any) -> None:
        self.values[parameter], self.written[parameter] = value, True

    def set_lanes(self, parameter: str, lanes: Indices, values: Any) -> None:
        # Another lane cannot read what it has not set, or the loop would not be parallel.
        try:
            merged = np.full(self.size, self.get(parameter))
        except KeyError:
            merged = np.zeros(self.size, values.dtype)
        written = np.full(self.size, self.written.get(parameter, False))
        merged[lanes], written[lanes] = values, True
        self.values[parameter], self.written[parameter] = merged, written

    def state(self, *fields: Any) -> None:
        rows = np.empty(self.size, ROW)
        rows["statement"], rows["first"], rows["second"], rows["value"] = fields
        self.parts.append((np.arange(self.size), rows.view(f"V{ROW.itemsize}")))  # Joins faster.

    def take(self, lanes: Indices, rows: Any) -> None:
        self.parts.append((lanes, rows))

    def finish(self) -> None:
        """Hand the parameters and the rows to `outer`, in the order of the passes."""
        for parameter, value in self.values.items():
            lanes = np.flatnonzero(np.broadcast_to(self.written[parameter], self.size))
            last = lanes[np.diff(self.owners[lanes], append=-1) != 0]
            values = np.broadcast_to(value, self.size)[last]
            self.outer.set_lanes(parameter, self.owners[last], values)
        if self.parts:
            lanes, rows = map(np.concatenate, zip(*self.parts, strict=True))
            order = np.argsort(lanes, kind="stable")
            self.outer.take(self.owners[lanes[order]], rows.take(order))


class Run:
    """One run of a program. Outside parallel loops, it is the only lane."""

    size = 1

    def __init__(
        self, program: Program, params: Mapping[str, float], max_steps: int = MAX_STEPS
    ) -> None:
        self._program, self._params, self._max_steps = program, params, max_steps
        self._values: dict[str, Any] = {}
        self._arrays: dict[int, float] = {}
        self._table = (
            bytearray()
        )  # It grows in place, where joining arrays would double the memory.
        self._single_rows: list[tuple[Any, ...]] = []
        self._line = self._steps = self._entries = 0
        self.get, self.set = self._values.__getitem__, self._values.__setitem__

    def rows(self, block: Block) -> Rows:
        try:
            with np.errstate(all="ignore"):
                self._execute(block, self)
        except KeyError as error:
            name = error.args[0]
            if not isinstance(name, str):
                name = f"real parameter {spelling(name, self._program.stems)}"
            raise SifError(self._program.file, self._line, f"the {name} is not defined.") from None
        except ArithmeticError as error:
            kind = SifLimitError if isinstance(error, OverflowError) else SifError
            raise kind(self._program.file, self._line, str(error)) from None
        self.take(None, np.empty(0, ROW))
        rows = Rows(self._program, np.frombuffer(self._table, ROW))
        rows.refuse(~np.isfinite(rows.value), "the value for {first} is not a finite number.")
        return rows

    def set_lanes(self, parameter: str, _lanes: Indices, values: Any) -> None:
        self.set(parameter, values.item())

    def state(self, *fields: Any) -> None:
        self._single_rows.append(fields)
        if len(self._single_rows) == _MAX_LANES:
            self.take(None, np.empty(0, ROW))

    def take(self, _lanes: Indices | None, rows: Any) -> None:
        self._table += np.array(self._single_rows, ROW).tobytes() + rows.tobytes()
        self._single_rows.clear()

    def _execute(self, block: Block, lanes: "_Lanes | Run") -> None:
        for item in block:
            self._line = item.line
            if isinstance(item, Assignment):
                self._assign(item, lanes)
            elif isinstance(item, Statement):
                self._state(item, lanes)
            elif isinstance(lanes, _Lanes):
                self._run_in_lanes(item, lanes)
            else:
                self._run_loop(item)

    def _key(self, name: Name, lanes: "_Lanes | Run") -> Any:
        return name.key([*map(lanes.get, name.indices)])

    def _value(self, operand: Operand, lanes: "_Lanes | Run") -> Any:
        if isinstance(operand, str):
            return lanes.get(operand)
        if not isinstance(operand, Name):
            return operand
        key = self._key(operand, lanes)
        if isinstance(key, np.ndarray):
            return np.fromiter(map(self._arrays.__getitem__, key.tolist()), float, len(key))
        return self._arrays[key]

    def _state(self, statement: Statement, lanes: "_Lanes | Run") -> None:
        keys = self._key(statement.first, lanes), self._key(statement.second, lanes)
        lanes.state(statement.number, *keys, self._value(statement.value, lanes))

    def _assign(self, card: Assignment, lanes: "_Lanes | Run") -> None:
        if card.setting and card.setting in self._params:
            value: Any = float(self._params[card.setting])
        else:
            value = card.function(*[self._value(operand, lanes) for operand in card.operands])
        if isinstance(card.target, str):
            lanes.set(card.target, to_integer(value) if card.is_integer else value)
            return
        key = self._key(card.target, lanes)
        if lanes is self:
            self._arrays[key] = value
        else:
            keys, values = (np.broadcast_to(both, lanes.size).tolist() for both in (key, value))
            self._arrays.update(zip(keys, values, strict=True))
        if len(self._arrays) > MAX_NAMES:
            raise too_many(self._program.file, card.line, "members of arrays", MAX_NAMES)

    def _range(self, loop: Loop, lanes: "_Lanes | Run") -> tuple[Any, Any, Any]:
        """The first index, the step and the number of passes."""
        start, stop, step = (self._value(at, lanes) for at in (loop.start, loop.stop, loop.step))
        if not np.all(step):
            raise ArithmeticError("the step of this loop is zero.")
        return start, step, np.maximum((stop - start) // step + 1, 0)

    def _require(self, loop: Loop, steps: int, entries: int) -> None:
        """Refuse a loop before it runs, if this much more would be too much."""
        if self._steps + steps > self._max_steps:
            raise too_many(self._program.file, loop.line, "steps in loops", self._max_steps)
        if self._entries + entries > MAX_ENTRIES:
            raise too_many(self._program.file, loop.line, "entries", MAX_ENTRIES)

    def _charge(self, loop: Loop, passes: int, steps_per_card: int) -> None:
        self._steps += steps_per_card * loop.steps
        self._entries += passes * sum(isinstance(item, Statement) for item in loop.body)
        self._require(loop, 0, 0)

    def _run_loop(self, loop: Loop) -> None:
        start, step, count = map(int, self._range(loop, self))
        if loop.is_parallel(knows_counters=True) and (count >= _MIN_LANES or loop.inner_loops):
            self._run_in_lanes(loop, self)
        else:
            self._run_serially(loop, range(start, start + count * step, step))

    def _run_serially(self, loop: Loop, indices: range) -> None:
        self._charge(loop, len(indices), SERIAL_STEP * (len(indices) + 2))
        steps, entries, others = self._steps, self._entries, len(indices) - 1
        for index in indices:
            self.set(loop.index, index)
            self._execute(loop.body, self)
            if index == indices.start and loop.is_uniform:
                more = others * (self._steps - steps), others * (self._entries - entries)
                self._require(loop, *more)

    def _run_in_lanes(self, loop: Loop, outer: "_Lanes | Run") -> None:
        start, step, counts = (np.broadcast_to(at, outer.size) for at in self._range(loop, outer))
        total = int(counts.sum())
        is_parallel = loop.is_parallel(knows_counters=outer is self)
        batches = total // _MAX_LANES + 1 if is_parallel else int(counts.max())
        self._charge(loop, total, max(total, batches * outer.size) + (batches + 1) * _VECTOR_STEP)
        for owners, passes in _batches(counts, is_parallel):
            lanes = _Lanes(outer, owners)
            lanes.set(loop.index, start[owners] + passes * step[owners])
            for counter, amount in loop.counters.items() if is_parallel else ():
                lanes.set(
                    counter, _counted(self.get(counter), self._value(amount, self), lanes.size)
                )
            self._execute(loop.body, lanes)
            lanes.finish()


def _counted(start: float, amount: float, passes: int) -> Any:
    """A counter before each pass, with the rounding of one addition after the other."""
    values = np.cumsum(np.append(start, np.full(passes - 1, amount)))
    return to_integer(values) if isinstance(start, int) else values


def _batches(counts: Indices, is_parallel: bool) -> Iterator[tuple[Indices, Any]]:
    """Passes that may run together: the lane that owns each, and its number in that lane."""
    if is_parallel:
        ends = np.cumsum(counts)
        for first in range(0, ends[-1], _MAX_LANES):
            passes = np.arange(first, min(first + _MAX_LANES, ends[-1]))
            owners = np.searchsorted(ends, passes, side="right")
            yield owners, passes - (ends - counts)[owners]
    else:
        for number in range(counts.max()):
            yield np.flatnonzero(counts > number), number
