"""Typed values, and the lines of Python that a translated function is made of."""

import ast
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from enum import Enum
from types import FunctionType
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cutest_cg.errors import UserError
from cutest_cg.plugins.rules.arithmetic import IMPLEMENTATIONS
from cutest_cg.plugins.rules.source import inner_code

Kind: TypeAlias = Any
"""float, bool, a `Length` for a vector, a struct's class, None, or a tuple of kinds."""
Lines: TypeAlias = list[tuple[str, int]]
"""Each with the number of the user's line that it comes from."""

_PREFIX = "_cutest_cg_"
_BREAK_DOWN = "<break down>"
_NAMES = {name: _PREFIX + name for name in IMPLEMENTATIONS}


class Length(Enum):
    N = "a vector"
    OTHER = "a vector with a length of its own"


class Value(NamedTuple):
    code: str
    """An expression, which must be used once and in its turn, unless it is a mere name."""
    kind: Kind


class NotCompilable(Exception):
    """The function is outside the subset. The message says why, and what to write instead."""

    def __init__(self, reason: str, file: str, line: int) -> None:
        super().__init__(reason)
        self.file, self.line = file, line


class RuleError(UserError):
    """A translated function has failed. The message holds the file and the line."""


def describe(kind: Kind) -> str:
    if isinstance(kind, tuple):
        return f"a tuple of ({', '.join(map(describe, kind))})"
    if isinstance(kind, Length):
        return kind.value
    return {float: "a number", bool: "a bool", None: "None"}.get(kind, "a struct")


class Emitter:
    def __init__(self, function: FunctionType, title: str) -> None:
        self.function, self._title = function, title
        self.file, self.line = function.__code__.co_filename, function.__code__.co_firstlineno
        self.breaks_down = False
        self._lines: Lines = []
        self._constants: dict[str, Any] = {_NAMES[k]: v for k, v in IMPLEMENTATIONS.items()}
        self._count = 0

    def refusal(self, reason: str) -> NotCompilable:
        return NotCompilable(reason, self.file, self.line)

    def new_name(self) -> str:
        self._count += 1
        return f"{_PREFIX}{self._count}"

    def constant(self, value: object) -> str:
        self._constants[name := self.new_name()] = value
        return name

    def number(self, value: float) -> Value:
        return Value(self.constant(np.float64(value)), float)

    def fill(self, template: str, *values: Value) -> str:
        """The template may also name the implementations of `arithmetic`, in braces."""
        return f"({template.format(*(value.code for value in values), **_NAMES)})"

    def emit(self, text: str) -> None:
        self._lines.append((text, self.line))

    @contextmanager
    def captured(self) -> Iterator[Lines]:
        """What is emitted meanwhile goes to a list of its own."""
        outer, self._lines = self._lines, []
        yield self._lines
        self._lines = outer

    def nest(self, header: str, lines: Lines) -> None:
        self.emit(header)
        self._lines += [(f" {text}", line) for text, line in lines or [("pass", self.line)]]

    @contextmanager
    def block(self, header: str) -> Iterator[None]:
        line = self.line
        with self.captured() as lines:
            yield
        self.line = line
        self.nest(header, lines)

    def held(self, value: Value) -> Value:
        """Evaluate it now, so that it can be used later and more than once."""
        if value.code.isidentifier():
            return value
        self.emit(f"{(name := self.new_name())} = {value.code}")
        return Value(name, value.kind)

    def then(self, earlier: Sequence[Value], evaluate: Callable[[], Value]) -> list[Value]:
        """One more operand. If it needs statements, the earlier ones are evaluated before those."""
        with self.captured() as lines:
            last = evaluate()
        values = [*map(self.held, earlier)] if lines else earlier
        self._lines += lines
        return [*values, last]

    def fail(self, error: str) -> None:
        message = f"The {self._title} failed: {error} ({self.file}, line {self.line})"
        self.emit(f"raise {self.constant(RuleError)}({message!r})")

    def fail_if(self, condition: str, error: str) -> None:
        with self.block(f"if {condition}:"):
            self.fail(error)

    def break_down_if(self, condition: str) -> None:
        """Where Python would raise an arithmetic error, the call ends, and its result is NaN."""
        self.breaks_down = True
        with self.block(f"if {condition}:"):
            self.emit(_BREAK_DOWN)

    def finish(self, arguments: Sequence[str], broken: str) -> FunctionType:
        """The function, with the user's file and lines for debuggers. It may return `broken`."""
        first = self.function.__code__.co_firstlineno
        lines = [(f"def translated({', '.join(arguments)}):", first)]
        for text, line in self._lines:
            indent, is_exit = text.removesuffix(_BREAK_DOWN), text.endswith(_BREAK_DOWN)
            lines.append((f" {indent}return {broken}" if is_exit else f" {text}", line))
        tree: Any = ast.parse("\n".join(text for text, _ in lines))
        for node in ast.walk(tree):
            if hasattr(node, "lineno"):
                where: Any = node
                where.lineno = where.end_lineno = lines[where.lineno - 1][1]
                where.col_offset = where.end_col_offset = 0
        code = inner_code(compile(tree, self.file, "exec", dont_inherit=True))
        code = code.replace(co_name=self.function.__code__.co_name)
        return FunctionType(code, self.function.__globals__ | self._constants)
