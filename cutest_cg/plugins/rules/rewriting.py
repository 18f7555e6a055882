"""Give a user's function the replacements of `arithmetic`, so that it rounds alike everywhere.

The new function keeps the file and the line numbers, so debuggers and tracebacks show the source.
"""

import ast
import builtins
import copy
import dis
import linecache
from collections.abc import Iterator
from contextlib import suppress
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

from cutest_cg.plugins.rules import arithmetic

_SYNTAX_ATTRIBUTE = "_cutest_cg_syntax"
"""On the function itself, so that it travels to workers that cannot see the source."""
_INEXACT = {"dot", "inner", "vdot", "sum", "norm", "pow", "power", "exp", "log", "range"}


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def outer_values(function: FunctionType) -> dict[str, Any]:
    """What the names that the function does not bind itself stand for now."""
    names = (name for code in _codes(function.__code__) for name in code.co_names)
    found = {name: function.__globals__[name] for name in names if name in function.__globals__}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # It is not assigned yet.
            found[name] = cell.cell_contents
    return found


def helpers_of(function: FunctionType) -> dict[str, FunctionType]:
    """The plain functions of its own file that it may call."""
    return {
        name: value
        for name, value in outer_values(function).items()
        if isinstance(value, FunctionType) and value.__module__ == function.__module__
    }


def with_helpers(function: FunctionType) -> list[FunctionType]:
    found = [function]
    for known in found:
        found += [h for h in dict.fromkeys(helpers_of(known).values()) if h not in found]
    return found


def syntax_of(function: FunctionType) -> ast.FunctionDef | ast.Lambda | None:
    if _SYNTAX_ATTRIBUTE not in vars(function):
        code = function.__code__
        linecache.checkcache(code.co_filename)
        try:
            tree = ast.parse("".join(linecache.getlines(code.co_filename, function.__globals__)))
        except (SyntaxError, ValueError):
            return None
        found = [
            node
            for node in ast.walk(tree)
            if isinstance(node, ast.FunctionDef | ast.Lambda)
            and [*getattr(node, "decorator_list", ()), node][0].lineno == code.co_firstlineno
            and _operations(_compiled(node, function, ())) == _operations(code)
        ]
        vars(function)[_SYNTAX_ATTRIBUTE] = found[0] if len(found) == 1 else None
    syntax: ast.FunctionDef | ast.Lambda | None = vars(function)[_SYNTAX_ATTRIBUTE]
    return syntax


def _operations(code: CodeType) -> list[Any]:
    """Enough to tell whether the file still holds this function."""
    steps = (step for inner in _codes(code) for step in dis.get_instructions(inner))
    kinds = ("BINARY_OP", "COMPARE_OP", "LOAD_FAST", "LOAD_GLOBAL", "LOAD_ATTR", "LOAD_METHOD")
    return [s.argval for s in steps if s.opname.startswith(kinds) or type(s.argval) is float]


def _compiled(node: Any, function: FunctionType, added: tuple[str, ...]) -> CodeType:
    """The code of `node`, with the function's own free variables and those `added`."""
    names = ", ".join(dict.fromkeys((*function.__code__.co_freevars, *added)))
    module: Any = ast.parse(f"def outer({names}): pass")
    module.body[0].body = [ast.Expr(node) if isinstance(node, ast.Lambda) else node]
    file = function.__code__.co_filename
    outer = [*_codes(compile(ast.fix_missing_locations(module), file, "exec", dont_inherit=True))][
        1
    ]
    return [constant for constant in outer.co_consts if isinstance(constant, CodeType)][-1]


def may_round_differently(function: FunctionType) -> bool:
    return any(
        step.argrepr.rstrip("=") in ("**", "@") or step.argval in _INEXACT
        for code in _codes(function.__code__)
        for step in dis.get_instructions(code)
        if isinstance(step.argval, str | int)
    )


class _Rewriter(ast.NodeTransformer):
    def __init__(self, function: FunctionType) -> None:
        known = vars(builtins) | outer_values(function)
        self._known = {k: v for k, v in known.items() if k not in function.__code__.co_varnames}
        self.added: dict[str, Any] = {}

    def _call(self, replacement: Any, arguments: list[ast.expr], place: ast.AST) -> ast.Call:
        self.added[name := f"_replacement_{len(self.added)}"] = replacement
        return ast.copy_location(ast.Call(ast.Name(name, ast.Load()), arguments, []), place)

    def _value_of(self, node: ast.expr) -> Any:
        if isinstance(node, ast.Attribute):
            owner = self._value_of(node.value)
            return getattr(owner, node.attr, None) if isinstance(owner, ModuleType) else None
        return self._known.get(node.id) if isinstance(node, ast.Name) else None

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        if not isinstance(node.op, ast.MatMult | ast.Pow):
            return node
        if isinstance(node.op, ast.Pow) and ast.unparse(node.right) == "2":
            return self._call(arithmetic.square, [node.left], node)
        replacement = arithmetic.power if isinstance(node.op, ast.Pow) else arithmetic.matmul
        return self._call(replacement, [node.left, node.right], node)

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        called, count = node.func, len(node.args)
        if node.keywords or any(isinstance(argument, ast.Starred) for argument in node.args):
            return node
        if self._value_of(called) is range:
            node.args = [self._call(arithmetic.as_int, [limit], limit) for limit in node.args]
        if replacement := arithmetic.FUNCTIONS.get((id(self._value_of(called)), count)):
            return self._call(replacement, node.args, node)
        if isinstance(called, ast.Attribute) and self._value_of(called) is None:
            replacement = arithmetic.METHODS.get((called.attr, count))
            return (
                self._call(replacement, [called.value, *node.args], node) if replacement else node
            )
        return node


def rewritten(function: FunctionType, callers: tuple[FunctionType, ...] = ()) -> FunctionType:
    """A new function, with new helpers. Without its source, a function keeps its operations."""
    callers = (*callers, function)
    helpers = helpers_of(function).items()
    added = {name: rewritten(helper, callers) for name, helper in helpers if helper not in callers}
    code = function.__code__
    cells = dict(zip(code.co_freevars, function.__closure__ or (), strict=True))
    if (added or may_round_differently(function)) and (syntax := syntax_of(function)):
        rewriter = _Rewriter(function)
        code = _compiled(rewriter.visit(copy.deepcopy(syntax)), function, (*rewriter.added, *added))
        cells |= {name: CellType(value) for name, value in (added | rewriter.added).items()}
    closure = tuple(cells[name] for name in code.co_freevars)
    new = FunctionType(code, function.__globals__, None, function.__defaults__, closure)
    new.__kwdefaults__ = function.__kwdefaults__
    return new
