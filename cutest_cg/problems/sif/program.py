"""The data part as a program: assignments to parameters, statements of data, and loops."""

import operator
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cutest_cg.problems.sif.arithmetic import FUNCTIONS
from cutest_cg.problems.sif.limits import FUNCTION_STEPS
from cutest_cg.problems.sif.model import FunctionType
from cutest_cg.problems.sif.names import Name

Operand: TypeAlias = float | str | Name
"""A number, a parameter such as "integer parameter N", or a member of an array of reals."""
Symbol: TypeAlias = str | int
"""What a card reads or writes: a parameter, or a whole array by the number of its stem."""

DEFAULT, NO_NAME = Name(0), Name(1)
RESERVED_STEMS = ("'DEFAULT'", "")


def _symbols(*operands: Operand) -> set[Symbol]:
    found: set[Symbol] = set()
    for operand in operands:
        if isinstance(operand, Name):
            found.update((operand.stem, *operand.indices))
        elif isinstance(operand, str):
            found.add(operand)
    return found


class Assignment(NamedTuple):
    line: int
    target: str | Name
    function: Callable[..., Any]
    operands: tuple[Operand, ...]
    is_integer: bool
    setting: str | None
    """The name under which a user may choose the value."""

    @property
    def symbol(self) -> Symbol:
        return self.target.stem if isinstance(self.target, Name) else self.target

    @property
    def reads(self) -> set[Symbol]:
        indices = self.target.indices if isinstance(self.target, Name) else ()
        return _symbols(*self.operands, *indices)


class Statement(NamedTuple):
    """One datum. A card with two of them makes two statements."""

    number: int
    line: int
    section: str
    kind: str
    label: str
    """The name of a vector, of a type, or of a type's variable or parameter."""
    first: Name
    second: Name
    value: Operand

    @property
    def reads(self) -> set[Symbol]:
        return _symbols(self.value, *self.first.indices, *self.second.indices)


@dataclass
class Loop:
    line: int
    index: str
    start: str
    stop: str
    step: str | int = 1
    body: "Block" = field(default_factory=list)

    @property
    def limits(self) -> set[Symbol]:
        return _symbols(self.start, self.stop, self.step)

    @cached_property
    def steps(self) -> int:
        """Of one pass, without those of inner loops."""
        functions = [item.function for item in self.body if isinstance(item, Assignment)]
        return 1 + len(self.body) + FUNCTION_STEPS * sum(f in FUNCTIONS.values() for f in functions)

    @cached_property
    def inner_loops(self) -> list["Loop"]:
        return [item for item in walk(self.body) if isinstance(item, Loop)]

    @cached_property
    def writes(self) -> Counter[Symbol]:
        """How many cards write each symbol."""
        targets = (item.symbol for item in walk(self.body) if isinstance(item, Assignment))
        return Counter([self.index, *(loop.index for loop in self.inner_loops), *targets])

    @cached_property
    def inputs(self) -> set[Symbol]:
        """What a pass may read without having written it."""
        inputs: set[Symbol] = set()
        written = {self.index}
        for item in self.body:
            inputs |= (
                item.limits | item.inputs if isinstance(item, Loop) else item.reads
            ) - written
            if isinstance(item, Assignment) and isinstance(item.target, str):
                written.add(item.target)
        return inputs

    @cached_property
    def _private_arrays(self) -> set[int]:
        """Arrays of which no two passes touch the same member, such as A(I,J) in a loop over I."""
        names = {name for item in walk(self.body) for name in _members(item)}
        spellings = Counter(name.stem for name in names)
        indexed = {name.stem for name in names if self.index in name.indices}
        return {stem for stem in indexed if spellings[stem] == self.writes[self.index] == 1}

    @cached_property
    def carried(self) -> set[Symbol]:
        """What one pass may hand to the next."""
        return (self.inputs & self.writes.keys()) - self._private_arrays

    @cached_property
    def counters(self) -> dict[str, Operand]:
        """Carried parameters that only grow by the same amount in each pass, with that amount."""
        return {
            card.target: amount
            for card in self.body
            if isinstance(card, Assignment) and card.function is operator.add
            if isinstance(card.target, str) and card.target in card.operands
            if card.target in self.carried and self.writes[card.target] == 1
            for amount in card.operands
            if not _symbols(amount) & self.writes.keys()
        }

    @cached_property
    def _writes_arrays_in_order(self) -> bool:
        shared = {symbol for symbol in self.writes if isinstance(symbol, int)}
        return all(
            self.writes[array] == 1 and all(loop.is_parallel(False) for loop in self.inner_loops)
            for array in shared - self._private_arrays
        )

    def is_parallel(self, knows_counters: bool) -> bool:
        """Whether each card may run for all passes before the next card does."""
        known = len(self.counters) if knows_counters else 0
        return len(self.carried) == known and self._writes_arrays_in_order

    @cached_property
    def is_uniform(self) -> bool:
        """Whether every pass takes as many steps as any other."""
        return not any(loop.limits & self.writes.keys() for loop in self.inner_loops)


Block: TypeAlias = list[Assignment | Statement | Loop]


def _members(item: Assignment | Statement | Loop) -> list[Name]:
    if isinstance(item, Loop):
        return []
    operands = (item.value,) if isinstance(item, Statement) else (item.target, *item.operands)
    return [operand for operand in operands if isinstance(operand, Name)]


def walk(block: Block) -> Iterator[Assignment | Statement | Loop]:
    for item in block:
        yield item
        if isinstance(item, Loop):
            yield from walk(item.body)


@dataclass(frozen=True, eq=False)
class Program:
    file: str
    block: Block
    statements: list[Statement]
    stems: list[str]
    element_types: tuple[FunctionType, ...]
    group_types: tuple[FunctionType, ...]
    function_part: tuple[tuple[int, str], ...]

    @cached_property
    def columns(self) -> dict[str, Any]:
        """Fields of the statements, as arrays."""
        return {
            name: np.array([getattr(statement, name) for statement in self.statements])
            for name in ("line", "section", "kind", "label")
        }
