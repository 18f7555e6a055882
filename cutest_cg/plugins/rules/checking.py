"""Call a user's function from Python, and turn its mistakes into messages."""

import bdb
import builtins
import dis
import inspect
import math
import numbers
import re
import traceback
from collections.abc import Callable
from itertools import pairwise
from types import SimpleNamespace
from typing import Any

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.errors import UserError, describe_exception, unknown_name
from cutest_cg.jit.structs import Struct, fields_of, read_only
from cutest_cg.plugins.rules.emitter import RuleError
from cutest_cg.solver.components import THREE_TERM_RULE, Component
from cutest_cg.solver.core.evaluator import evaluate
from cutest_cg.solver.core.line import Line
from cutest_cg.solver.core.step import Step, Vectors
from cutest_cg.solver.driver.conversion import as_floats

_DOMAIN_ERROR = re.compile(r"math domain error|expected a \w+ input|cannot convert float NaN")
_STRUCT_NAMES = {Step: "the step's record", Vectors: "the vectors", Line: "the line"}


def title(component: Component) -> str:
    return f"{'search' if Line in component.interface.arguments else 'rule'} '{component.name}'"


def place(component: Component, line: int | None = None) -> str:
    code = component.function.__code__
    return f"{code.co_filename}, line {line or code.co_firstlineno}"


def refuse_misspelt_names(component: Component) -> None:
    """The bytecode shows every branch, while one call sees only one."""
    function, code = component.function, component.function.__code__
    kinds = [*component.interface.arguments, component.state]
    arguments = code.co_varnames[: code.co_argcount]
    structs = {n: k for n, k in zip(arguments, kinds, strict=False) if k is not float}
    for before, step in pairwise(dis.get_instructions(code)):
        line = step.positions.lineno if step.positions else None
        where = f"({title(component)}, {place(component, line)})"
        name = step.argval
        if step.opname == "LOAD_GLOBAL" and name not in vars(builtins) | function.__globals__:
            raise UserError(f"NameError: name '{name}' is not defined {where}")
        if "LOAD_FAST" in before.opname and step.opname.endswith(("_ATTR", "LOAD_METHOD")):
            # One instruction can load two variables.
            struct = structs.get(
                before.argval[-1] if type(before.argval) is tuple else before.argval
            )
            if struct and not hasattr(struct, name):
                known = [known for known in dir(struct) if not known.startswith("_")]
                raise unknown_name(
                    f"field of {_STRUCT_NAMES.get(struct, 'the state')}", name, known, where
                )


def parameter_names(component: Component) -> list[str]:
    """As the function spells them."""
    names = list(inspect.signature(component.function).parameters)
    return names[len(names) - len(component.parameters) :]


class _WholeFloat(np.float64):
    """`range` takes it, as it does in a function that is compiled."""

    def __index__(self) -> int:
        return int(self)


def _as_declared(kind: type, value: float) -> Any:
    if not value.is_integer():
        return value
    return kind(value) if kind in (int, bool) and kind(value) == value else _WholeFloat(value)


def as_written(component: Component) -> Callable[..., Any]:
    """The user's own function, whose parameters are ints or bools where their defaults are."""
    function, names = component.function, parameter_names(component)
    declared = inspect.signature(function).parameters
    kinds = [type(declared[name].default) for name in names]
    leading = len(declared) - len(names)
    try:
        inspect.signature(function, follow_wrapped=False).bind(
            *range(leading), **dict.fromkeys(names)
        )
    except TypeError:
        names = []  # A decorator's wrapper may take no keywords.

    def call(*arguments: Any) -> Any:
        values = [*map(_as_declared, kinds, arguments[leading:])]
        if not names:
            return function(*arguments[:leading], *values)
        return function(*arguments[:leading], **dict(zip(names, values, strict=True)))

    return call


def checked(component: Component, function: Callable[..., Any]) -> Callable[..., Any]:
    """`function` as the loop calls it. It can change its own state, and nothing else."""
    given = len(component.interface.arguments)

    @np.errstate(all="ignore")
    def call(*arguments: Any) -> Any:
        try:
            returned = function(*map(_read_only_view, arguments[:given]), *arguments[given:])
        except Exception as error:
            frames = (frame.f_code for frame, _ in traceback.walk_tb(error.__traceback__))
            if isinstance(error, bdb.BdbQuit | RuleError) or evaluate.__code__ in frames:
                raise
            # The formula has broken down, and the loop knows how to treat a NaN.
            if not (isinstance(error, ArithmeticError) or _DOMAIN_ERROR.match(str(error))):
                raise UserError(
                    f"The {title(component)} failed: {describe_exception(error)}"
                ) from error
            returned = _nan_result(component, arguments[0].n)
        return _as_result(component, returned, arguments)

    return call


def _read_only_view(argument: Any) -> Any:
    if isinstance(argument, Step):  # A copy, which the rule may keep or change.
        return SimpleNamespace(**{name: getattr(argument, name) for name in fields_of(Step)})
    return read_only(argument) if isinstance(argument, Struct) else np.float64(argument)


def _nan_result(component: Component, n: int) -> Any:
    if component.interface.result is bool:
        return False
    if component.interface.result == Vector:
        return np.full(n, math.nan)
    return (math.nan,) * 3 if component.interface is THREE_TERM_RULE else math.nan


def _as_result(component: Component, returned: Any, arguments: tuple[Any, ...]) -> Any:
    if component.interface.result == Vector:
        vector, wanted = as_floats(returned), f"a vector of length {arguments[0].n}"
        if vector is not None and vector.shape == (arguments[0].n,):
            # Compiled callers only borrow a result, so it must lie in the run's own memory.
            arguments[1].s[:] = vector
            return arguments[1].s
    elif component.interface is THREE_TERM_RULE:
        wanted = "three numbers (a, b, c)"
        three = isinstance(returned, tuple | list) and len(returned) == 3
        if three and all(isinstance(weight, numbers.Real) for weight in returned):
            return tuple(map(np.float64, returned))
    elif component.interface.result is bool:
        wanted = "True or False"
        if isinstance(returned, bool | np.bool_):
            return bool(returned)
    elif isinstance(returned, numbers.Real):
        return np.float64(float(returned))
    else:
        wanted = "a number"
    raise UserError(
        f"The {title(component)} must return {wanted}, not {returned!r:.80} ({place(component)})."
    )
