"""Translate a user's function, with its helpers, into one that means the same at both speeds.

The subset is typed: each variable has one kind, and a value on every path that reads it. Outer
values are frozen, each operation is one of `arithmetic`, and each error that Python would raise
is an explicit test. Python runs the translation, and Numba compiles that same function.
"""

import ast
import builtins
import inspect
import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from types import FunctionType
from typing import Any

from cutest_cg.paths import is_library
from cutest_cg.plugins.rules.emitter import Kind, Length, NotCompilable, Value, describe
from cutest_cg.plugins.rules.expressions import Context, Expressions, quoted
from cutest_cg.plugins.rules.operations import USE_THE_LIST
from cutest_cg.plugins.rules.outer_values import UNKNOWN
from cutest_cg.plugins.rules.source import syntax_of

_Assigned = set[str] | None


def translate(
    function: FunctionType, kinds: list[Kind], names: list[str], result: Kind, context: Context
) -> FunctionType:
    """The last of the arguments, whose kinds are given, have these names. May raise NotCompilable.

    The translation takes them all by position.
    """
    translator = _Translator(function, context, result)
    translated = translator.translate(kinds, names)
    if context.writes_in_place and context.outer_array:
        raise context.outer_array
    return translated


def _meet(*paths: _Assigned) -> _Assigned:
    live = [path for path in paths if path is not None]
    return set.intersection(*live) if live else None


class _Translator(Expressions):
    """A helper, whose result is not prescribed, returns (whether it broke down, its value)."""

    def __init__(self, function: FunctionType, context: Context, result: Kind = UNKNOWN) -> None:
        super().__init__(function, context)
        self.result, self._is_helper = result, result is UNKNOWN
        self._breaks: list[_Assigned] = []
        self._arguments: list[str] = []

    def translate(self, kinds: list[Kind], names: list[str]) -> FunctionType:
        for attribute in ("__code__", "__defaults__", "__kwdefaults__"):
            self.context.outer.read(partial(getattr, self.function, attribute))
        syntax = syntax_of(self.function)
        if syntax is None:
            raise self.refusal(
                "Its source is missing, or has changed since it ran. Define it in a file or a"
                " notebook, and run that again after an edit."
            )
        self._bind(kinds, names)
        self.context.callers.append(self.function)
        if isinstance(syntax, ast.Lambda):
            self._return(self.value(syntax.body))
        else:
            self._statements(syntax.body)
        self.context.callers.pop()
        if self.assigned is not None:
            self.line = syntax.end_lineno or self.line
            if self.result not in (UNKNOWN, None):
                raise self.refusal("It can end without a value. Add a `return` after this line.")
            self._return(Value("False", None))
        self.result = None if self.result is UNKNOWN else self.result
        broken = self._placeholder(self.result) if self.breaks_down else ""
        return self.finish(self._arguments, f"(True, {broken})" if self._is_helper else broken)

    def _bind(self, kinds: list[Kind], names: list[str]) -> None:
        signature = inspect.signature(self.function, follow_wrapped=False)
        if self.function.__code__.co_flags & (inspect.CO_VARARGS | inspect.CO_VARKEYWORDS):
            raise self.refusal(
                "It takes `*args` or `**kwargs`. Name each argument, or call a helper in place of"
                " a decorator."
            )
        positions = [*range(len(kinds) - len(names))]
        try:
            bound = signature.bind(*positions, **dict.fromkeys(names))
        except TypeError as error:
            raise self.refusal(f"Its arguments do not fit the call: {error}.") from None
        self._arguments = [*[*signature.parameters][: len(positions)], *names]
        self.kinds = dict(zip(self._arguments, kinds, strict=True))
        self.assigned = {*self.kinds}
        for name, parameter in signature.parameters.items():
            if name not in bound.arguments:
                self._assign_variable(name, self.frozen(parameter.default, name))

    def _placeholder(self, kind: Kind) -> str:
        """The result of a call that has broken down."""
        if isinstance(kind, tuple):
            return self.as_tuple([Value(self._placeholder(each), each) for each in kind]).code
        if isinstance(kind, Length):
            size = Value("0" if self._is_helper else f"{self._arguments[0]}.n", int)
            return self.fill("{full}({0}, {1})", size, self.number(math.nan))
        if kind not in (float, bool, None):
            raise self.refusal("It returns a struct. Return the fields that are needed.")
        return self.number(math.nan).code if kind is float else "False"

    def call_helper(self, helper: FunctionType, values: list[Value], names: list[str]) -> Value:
        if helper in self.context.callers:
            raise self.refusal(f"`{helper.__name__}` is called recursively. Write a loop.")
        inner = _Translator(helper, self.context)
        try:
            translated = inner.translate([value.kind for value in values], names)
        except NotCompilable as refusal:
            if is_library(Path(refusal.file)) and not is_library(Path(self.file)):
                raise self.refusal(f"`{helper.__name__}` is not compiled. {USE_THE_LIST}") from None
            raise
        self.context.helpers.append(translated)
        call = f"{self.constant(translated)}({', '.join(value.code for value in values)})"
        broken, value = self.items(Value(call, (bool, inner.result)))
        if inner.breaks_down:
            self.break_down_if(broken.code)
        return value

    def _statements(self, nodes: Sequence[ast.stmt]) -> None:
        for node in nodes:
            if self.assigned is not None:
                self.line = node.lineno
                self._statement(node)

    def _statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Pass() | ast.Expr(ast.Constant()) | ast.AnnAssign(value=None):
                pass
            case ast.Expr(value):
                self.held(self.value(value))
            case ast.Assign(targets, value):
                held = self._copied(self.value(value))
                for target in targets:
                    self._assign(target, held)
            case ast.AnnAssign(target, _, ast.expr() as value):
                self._assign(target, self._copied(self.value(value)))
            case ast.AugAssign():
                self._update(node)
            case ast.Return(returned):
                self._return(self.value(returned) if returned else Value("False", None))
            case ast.If():
                self._if(node)
            case ast.While(orelse=[]):
                self._while(node)
            case ast.For():
                self._for(node)
            case ast.Break() | ast.Continue():
                self.emit(quoted(node))
                self._breaks += [self.assigned] if isinstance(node, ast.Break) else []
                self.assigned = None
            case ast.Assert(test, message):
                error = self._error(node, AssertionError, [message] if message else [])
                if __debug__:
                    self.fail_if(f"not {self.truth(self.value(test))}", error)
            case ast.Raise(ast.Call(kind, arguments, []), None):
                self.fail(self._error(node, self.resolve(kind), arguments))
                self.assigned = None
            case _:
                raise self.unsupported(node)

    def _error(self, node: ast.stmt, kind: Any, arguments: Sequence[ast.expr]) -> str:
        texts = [self.resolve(argument) for argument in arguments]
        is_builtin = isinstance(kind, type) and vars(builtins).get(kind.__name__) is kind
        if not (is_builtin and issubclass(kind, Exception) and {*map(type, texts)} <= {str}):
            raise self.unsupported(node)
        if issubclass(kind, ArithmeticError):
            raise self.refusal(f"`{quoted(node)}` is not compiled. Return `math.nan` instead.")
        return ": ".join([kind.__name__, *texts])

    def _return(self, value: Value) -> None:
        self.result = value.kind if self.result is UNKNOWN else self.result
        if self._is_helper:
            self.emit(f"return False, {self.converted(value, self.result, 'The result').code}")
        else:
            if (value.kind, self.result) == (Length.OTHER, Length.N):
                value = Value(self.held(value).code, Length.N)
                differs = self.fill("{len}({0}) != {1}.n", value, Value(self._arguments[0], None))
                self.fail_if(differs, "ValueError: it must return a vector of the length of x")
            if self.result is Length.N and value.kind is not Length.N:
                raise self.refusal(
                    f"It returns {describe(value.kind)}. Return an expression of vectors."
                )
            self.emit(f"return {self.converted(value, self.result, 'The result').code}")
        self.assigned = None

    def _copied(self, value: Value) -> Value:
        """Held in a name that no assignment can change."""
        return self.held(Value(f"({value.code})", value.kind))

    def _assign(self, target: ast.expr, value: Value) -> None:
        if isinstance(target, ast.Name):
            self._assign_variable(target.id, value)
        elif isinstance(target, ast.Tuple | ast.List):
            items = self.items(value)
            if len(items) != len(target.elts):
                raise self.refusal(
                    f"`{quoted(target)}` gets {len(items)} values. Give each one name."
                )
            for each, item in zip(target.elts, items, strict=True):
                self._assign(each, item)
        else:
            self._store(self._place(target), value)

    def _assign_variable(self, name: str, value: Value) -> None:
        kind = self.kinds.setdefault(name, value.kind)
        self.emit(f"{name} = {self.converted(value, kind, f'`{name}`').code}")
        self.assigned = {name, *(self.assigned or ())}

    def _place(self, target: ast.expr) -> Value:
        """A field of the state, or an entry of a vector."""
        state = self.context.state
        if isinstance(target, ast.Attribute | ast.Subscript):
            is_own = self.resolve(target.value) is UNKNOWN
            owner = self.held(self.value(target.value)) if is_own else Value("", UNKNOWN)
            if isinstance(target, ast.Attribute) and state and owner.kind is state:
                return self.member(owner, target)
            if isinstance(target, ast.Subscript) and isinstance(owner.kind, Length):
                self.context.writes_in_place = True
                return self.entry(owner, self.value(target.slice))
        raise self.refusal(
            f"It assigns to `{quoted(target)}`. Use a variable, or a field of a `state` class."
        )

    def _store(self, place: Value, value: Value) -> None:
        if place.kind is bool:
            code = self.truth(value)
        elif place.kind is int:
            whole = self.fill("{trunc}({0})", self.converted(value, float, f"`{place.code}`"))
            error = f"OverflowError: {place.code} takes an integer below 2**62"
            code = self.integer(Value(whole, float), error).code
        elif isinstance(place.kind, Length) and isinstance(value.kind, Length):
            code = self.of_one_length([place, value])[1].code
        else:
            code = self.converted(value, place.kind, "What is stored").code
        self.emit(f"{place.code} = {code}")

    def _update(self, node: ast.AugAssign) -> None:
        target = node.target
        place = self.variable(target.id) if isinstance(target, ast.Name) else self._place(target)
        old = self.held(self.as_read(place))
        new = self.binary(node, old, node.value)
        if isinstance(old.kind, Length):
            if not isinstance(new.kind, Length):
                raise self.unsupported(node)
            self.context.writes_in_place = True  # Every other name of the vector sees the change.
            self.emit(f"{old.code}[:] = {new.code}")
            new = old
        if isinstance(target, ast.Name):
            self._assign_variable(target.id, new)
        else:
            self._store(place, new)

    def _if(self, node: ast.If) -> None:
        condition, before, after = self.truth(self.value(node.test)), self.assigned, []
        for header, body in ((f"if {condition}:", node.body), ("else:", node.orelse)):
            self.assigned = before
            with self.block(header):
                self._statements(body)
            after.append(self.assigned)
        self.assigned = _meet(*after)

    def _loop_body(self, body: Sequence[ast.stmt]) -> list[_Assigned]:
        """Returns what is assigned at each of its breaks."""
        outer, self._breaks = self._breaks, []
        self._statements(body)
        breaks, self._breaks = self._breaks, outer
        return breaks

    def _while(self, node: ast.While) -> None:
        is_endless = isinstance(node.test, ast.Constant) and bool(node.test.value)
        before = None if is_endless else self.assigned
        with self.block("while True:"):
            if not is_endless:
                with self.block(f"if not {self.truth(self.value(node.test))}:"):
                    self.emit("break")
            breaks = self._loop_body(node.body)
        self.assigned = _meet(before, *breaks)

    def _for(self, node: ast.For) -> None:
        sequence, kind = self._iterated(node.iter)
        before, name = self.assigned, self.new_name()
        with self.block(f"for {name} in {sequence}:"):
            self._assign(node.target, self.as_read(Value(name, kind)))
            breaks = self._loop_body(node.body)
        self.assigned = before
        with self.block("else:"):
            self._statements(node.orelse)
        self.assigned = _meet(self.assigned, *breaks)

    def _iterated(self, node: ast.expr) -> tuple[str, Kind]:
        if not (isinstance(node, ast.Call) and self.resolve(node.func) is range):
            sequence = self.value(node)
            return sequence.code, self.entry_kind(sequence)
        if node.keywords or not 1 <= len(node.args) <= 3:
            raise self.unsupported(node)
        values = [*map(self.held, self.values(node.args))]
        limits = [self.integer(v, "ValueError: range takes whole numbers only") for v in values]
        if len(limits) == 3:
            self.fail_if(f"{limits[2].code} == 0", "ValueError: the step of a range is zero")
        return self.fill("{range}({0})", Value(", ".join(v.code for v in limits), None)), int
