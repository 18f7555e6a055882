"""Give each expression of a user's function its type and its translation, or refuse it."""

import ast
import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from types import FunctionType
from typing import Any

import numpy as np

from cutest_cg.jit.structs import Struct, fields_of
from cutest_cg.plugins.rules import arithmetic
from cutest_cg.plugins.rules.emitter import Kind, Length, NotCompilable, Value
from cutest_cg.plugins.rules.operations import USE_THE_LIST, Operations
from cutest_cg.plugins.rules.outer_values import UNKNOWN, OuterValues
from cutest_cg.solver.core.line import Line

_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
    ast.MatMult: operator.matmul,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_COMPARISONS = {
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
}
_LINE_METHODS = {"f": float, "slope": float, "f_and_slope": (float, float)}
_KEEP_STATE = "Keep what must last in a class that you give as `state`."
_ADVICE: list[tuple[Any, str]] = [
    (ast.Try, "Test the condition with `if` instead."),
    (ast.Global | ast.Nonlocal, _KEEP_STATE),
    (ast.Import | ast.ImportFrom, "Import it at the top of the file."),
    (ast.FunctionDef | ast.Lambda, "Define the helper outside the function."),
    (ast.ListComp | ast.GeneratorExp, "Write a `for` loop, or an operation on whole vectors."),
    (ast.Slice, "Use whole vectors, or single entries in a `for` loop."),
    (ast.NamedExpr, "Assign it in a statement of its own."),
    (ast.Raise | ast.Assert, "Give a built-in error a message that is a plain string."),
    (ast.While, "Write the loop without `else`."),
    (ast.Compare, "Compare numbers, by <, <=, >, >=, == or !=."),
]


@dataclass
class Context:
    """What a rule shares with its helpers while they are translated."""

    title: str
    state: type[Struct] | None
    own_lengths: set[str]
    """The vectors of the state whose length is not n."""
    outer: OuterValues
    helpers: list[FunctionType] = field(default_factory=list)
    """The translations, which the compiler must be told of."""
    callers: list[FunctionType] = field(default_factory=list)
    writes_in_place: bool = False
    outer_array: NotCompilable | None = None
    """The refusal that is due if an in-place write could reach an array outside the rule."""


class Expressions(Operations):
    def __init__(self, function: FunctionType, context: Context) -> None:
        super().__init__(function, context.title)
        self.context = context
        self.kinds: dict[str, Kind] = {}
        self.assigned: set[str] | None = set()
        """The variables that have a value on every path to this point. None if no path is left."""

    def call_helper(self, helper: FunctionType, values: list[Value], names: list[str]) -> Value:
        """The last of the values are passed by these names."""
        raise NotImplementedError

    def unsupported(self, node: ast.AST, advice: str = USE_THE_LIST) -> NotCompilable:
        advice = next((text for kind, text in _ADVICE if isinstance(node, kind)), advice)
        return self.refusal(f"`{quoted(node)}` is not compiled. {advice}")

    def resolve(self, node: ast.expr) -> Any:
        return self.context.outer.resolve(node, self.function)

    def value(self, node: ast.expr) -> Value:
        line, self.line = self.line, node.lineno
        known = self.resolve(node)
        value = self._computed(node) if known is UNKNOWN else self.frozen(known, quoted(node))
        self.line = line
        return value

    def values(self, nodes: Sequence[ast.expr], earlier: Sequence[Value] = ()) -> list[Value]:
        values = [*earlier]
        for node in nodes:
            values = self.then(values, partial(self.value, node))
        return values

    def frozen(self, value: Any, text: str) -> Value:
        read = self.context.outer.read
        if isinstance(value, bool | np.bool_):
            return Value(str(bool(value)), bool)
        if isinstance(value, float) or (
            isinstance(value, int | np.integer) and abs(int(value)) < 2**63
        ):
            return self.number(float(value))
        if type(value) in (tuple, list):
            entries = [read(partial(value.__getitem__, i)) for i in range(read(value.__len__))]
            return self.as_tuple([self.frozen(entry, f"{text}[...]") for entry in entries])
        if type(value) is np.ndarray and value.ndim == 1 and value.size and value.dtype == float:
            reason = f"`{text}` is an outer array, which this function may change. {_KEEP_STATE}"
            self.context.outer_array = self.refusal(reason)
            return Value(self.constant(np.frombuffer(read(value.tobytes))), Length.OTHER)
        raise self.refusal(
            f"`{text}` is of type {type(value).__name__}. Use a float, a bool, a tuple of them or a"
            " vector of float64."
        )

    def _computed(self, node: ast.expr) -> Value:
        match node:
            case ast.Name(name):
                return self.variable(name)
            case ast.Tuple(entries) | ast.List(entries):
                return self.as_tuple(self.values(entries))
            case ast.UnaryOp(ast.Not(), operand):
                return Value(f"(not {self.truth(self.value(operand))})", bool)
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                return self.apply(_OPERATORS[type(sign)], [self.value(operand)], quoted(node))
            case ast.BinOp(left, _, right):
                return self.binary(node, self.value(left), right)
            case ast.BoolOp(connective, operands):
                return self._connect(isinstance(connective, ast.And), operands)
            case ast.Compare(left, signs, rest) if all(type(s) in _COMPARISONS for s in signs):
                return self._compare(self.value(left), signs, rest)
            case ast.IfExp(test, first, second):
                branches = partial(self.value, first), partial(self.value, second)
                return self.choose(self.truth(self.value(test)), *branches)
            case ast.Attribute():
                return self._attribute(node)
            case ast.Subscript(base, index):
                return self._subscript(self.value(base), index)
            case ast.Call():
                return self._call(node)
        raise self.unsupported(node)

    def variable(self, name: str) -> Value:
        if name not in (self.assigned or ()):
            raise self.refusal(
                f"`{name}` may have no value here. Give it one on every path to this line."
            )
        return Value(name, self.kinds[name])

    def binary(self, node: ast.BinOp | ast.AugAssign, left: Value, right: ast.expr) -> Value:
        if type(node.op) not in _OPERATORS:
            raise self.unsupported(
                node, "Use `and` and `or` for bools, and `%` and `//` for numbers."
            )
        if isinstance(node.op, ast.Pow) and isinstance(right, ast.Constant) and right.value == 2:
            return self.apply(np.square, [left], quoted(node))
        return self.apply(_OPERATORS[type(node.op)], self.values([right], [left]), quoted(node))

    def _connect(self, is_and: bool, operands: Sequence[ast.expr]) -> Value:
        first = self.held(self.value(operands[0]))
        if len(operands) == 1:
            return first
        branches = [lambda: self._connect(is_and, operands[1:]), lambda: first]
        return self.choose(self.truth(first), *(branches if is_and else reversed(branches)))

    def _compare(self, left: Value, signs: Sequence[ast.cmpop], rest: Sequence[ast.expr]) -> Value:
        pair = self.values(rest[:1], [left])
        if any(isinstance(value.kind, Length) for value in pair):
            raise self.refusal(
                "Vectors are not compared. Use `np.maximum`, `np.clip` or a `for` loop."
            )
        a, b = (self.held(self.converted(value, float, "What is compared")) for value in pair)
        holds = f"({a.code} {_COMPARISONS[type(signs[0])]} {b.code})"
        if len(signs) == 1:
            return Value(holds, bool)
        return self.choose(
            holds, lambda: self._compare(b, signs[1:], rest[1:]), lambda: Value("False", bool)
        )

    def _attribute(self, node: ast.Attribute) -> Value:
        if self.resolve(node.value) is not UNKNOWN:
            raise self.unsupported(node, "Keep the value in a plain attribute or a variable.")
        owner = self.value(node.value)
        if isinstance(owner.kind, Length) and node.attr == "size":
            return self.apply(len, [owner], quoted(node))
        return self.as_read(self.member(owner, node))

    def member(self, owner: Value, node: ast.Attribute) -> Value:
        is_struct = isinstance(owner.kind, type) and issubclass(owner.kind, Struct)
        found = fields_of(owner.kind).get(node.attr) if is_struct else None
        if found is None or (found.kind in ("struct", "call") and node.attr != "last"):
            raise self.unsupported(node)
        kind = found.annotation
        if found.holds_array:
            is_own = owner.kind is self.context.state and node.attr in self.context.own_lengths
            kind = Length.OTHER if is_own else Length.N
        return Value(f"{owner.code}.{node.attr}", kind)

    def as_read(self, place: Value) -> Value:
        return Value(self.fill("{float64}({0})", place), float) if place.kind is int else place

    def _subscript(self, sequence: Value, index: ast.expr) -> Value:
        if isinstance(sequence.kind, tuple):
            i = self.resolve(index)
            if type(i) is int and 0 <= i < len(sequence.kind):
                return self.items(sequence)[i]
        return self.entry(*self.values([index], [sequence]))

    def _call(self, node: ast.Call) -> Value:
        called, text = self.resolve(node.func), quoted(node.func)
        called = getattr(called, "py_func", called)
        names = [keyword.arg or "" for keyword in node.keywords]
        arguments = [*node.args, *(keyword.value for keyword in node.keywords)]
        if called is np.linalg.norm and len(arguments) == 2 and names in ([], ["ord"]):
            return self._norm(node, *arguments)
        if id(called) in arithmetic.KNOWN:
            if names:
                raise self.unsupported(node, "Give the arguments without their names.")
            return self.apply(called, self.values(arguments), text)
        if isinstance(called, FunctionType) and all(names):
            return self.call_helper(called, self.values(arguments), names)
        if "random" in text:
            raise self.unsupported(node.func, "Draw a vector of numbers beforehand, and index it.")
        if called is print or called is breakpoint:
            raise self.unsupported(node.func, "Remove it once you have finished debugging.")
        if called is UNKNOWN and isinstance(node.func, ast.Attribute) and not names:
            return self._method(node.func, arguments)
        raise self.unsupported(node.func)

    def _norm(self, node: ast.Call, vector: ast.expr, order: ast.expr) -> Value:
        steps: dict[float, list[Any]] = {
            1: [np.abs, np.sum],
            2: [np.linalg.norm],
            math.inf: [np.abs, np.max],
        }
        known = self.resolve(order)
        if not (isinstance(known, int | float) and known in steps):
            raise self.unsupported(node, "Give 1, 2 or `np.inf` as the order.")
        value = self.value(vector)
        for step in steps[known]:
            value = self.apply(step, [value], quoted(node))
        return value

    def _method(self, node: ast.Attribute, arguments: Sequence[ast.expr]) -> Value:
        outer = self.resolve(node.value)
        if outer is not UNKNOWN and not isinstance(outer, np.ndarray):
            raise self.unsupported(node, _KEEP_STATE if isinstance(outer, list) else USE_THE_LIST)
        owner, *values = self.values([node.value, *arguments])
        if isinstance(owner.kind, Length) and node.attr in arithmetic.VECTOR_METHODS:
            return self.apply(getattr(np, node.attr), [owner, *values], quoted(node))
        if not (owner.kind is Line and node.attr in _LINE_METHODS and len(values) == 1):
            raise self.unsupported(node)
        step = self.converted(values[0], float, "The step")
        return self.held(Value(f"{owner.code}.{node.attr}({step.code})", _LINE_METHODS[node.attr]))


def quoted(node: ast.AST) -> str:
    """The start of its source, for a message."""
    text = ast.unparse(node).partition("\n")[0]
    return text if len(text) <= 60 else f"{text[:57]}..."
