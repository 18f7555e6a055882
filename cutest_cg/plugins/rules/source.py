"""Find the syntax tree of a function, and make sure that it is the one that Python runs."""

import ast
import copy
import dis
import linecache
from bisect import bisect_left
from functools import lru_cache
from types import CodeType, FunctionType
from typing import Any, TypeAlias

Syntax: TypeAlias = ast.FunctionDef | ast.Lambda

_ATTRIBUTE = "_cutest_cg_syntax"
"""On the function itself, so that it travels to workers that cannot see the source."""
_INCIDENTAL = ("PUSH_NULL", "NOP", "EXTENDED_ARG")
"""Instructions that depend on the rest of the file."""


def syntax_of(function: FunctionType) -> Syntax | None:
    """None where there is no source, or where the file has been edited since it ran."""
    code = function.__code__
    if vars(function).get(_ATTRIBUTE, [None])[0] != code:
        linecache.checkcache(code.co_filename)
        text = "".join(linecache.getlines(code.co_filename, function.__globals__))
        found = (
            node
            for node in _functions_in(text)
            if [*getattr(node, "decorator_list", ()), node][0].lineno == code.co_firstlineno
            and _instructions(_compiled(node, code)) == _instructions(code)
        )
        vars(function)[_ATTRIBUTE] = code, next(found, None)
    syntax: Syntax | None = vars(function)[_ATTRIBUTE][1]
    return syntax


def remember_source(function: FunctionType) -> None:
    """Read it, and that of the helpers in its file, before the file can be edited."""
    found = [function]
    for known in found:
        syntax_of(known)
        for value in map(known.__globals__.get, known.__code__.co_names):
            is_helper = isinstance(value, FunctionType) and value.__globals__ is known.__globals__
            if is_helper and value not in found:
                found.append(value)  # type: ignore[arg-type]


@lru_cache(maxsize=4)
def _functions_in(text: str) -> list[Syntax]:
    try:
        return [node for node in ast.walk(ast.parse(text)) if isinstance(node, Syntax)]
    except (SyntaxError, ValueError):
        return []


def _compiled(node: Syntax, like: CodeType) -> CodeType:
    """The code of `node`, with the free variables of `like`."""
    module: Any = ast.parse(f"def outer({', '.join(like.co_freevars)}): pass")
    statement = ast.Expr(node) if isinstance(node, ast.Lambda) else copy.copy(node)
    if isinstance(statement, ast.FunctionDef):
        statement.name = "<inner>"  # Else its own name would become a free variable.
    module.body[0].body = [statement]
    try:
        code = compile(ast.fix_missing_locations(module), "", "exec", dont_inherit=True)
    except SyntaxError:
        return (lambda: NotImplemented).__code__
    return inner_code(inner_code(code))


def inner_code(code: CodeType) -> CodeType:
    """Of the last function that `code` defines."""
    return [constant for constant in code.co_consts if isinstance(constant, CodeType)][-1]


def _instructions(code: CodeType) -> list[Any]:
    steps = [step for step in dis.get_instructions(code) if step.opname not in _INCIDENTAL]
    offsets = [step.offset for step in steps]

    def operand(step: dis.Instruction) -> object:
        if step.opcode in dis.hasjrel:
            return bisect_left(offsets, step.argval)
        return None if isinstance(step.argval, CodeType) else repr(step.argval)

    return [(step.opname.replace("LOAD_METHOD", "LOAD_ATTR"), operand(step)) for step in steps]
