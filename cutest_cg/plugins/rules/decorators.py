"""The decorators that turn a user's function into a method, a line search or a restart rule."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from types import FunctionType
from typing import Any

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.errors import UserError, unknown_name
from cutest_cg.jit.decorators import Function
from cutest_cg.jit.structs import Copied, Struct, fields_of
from cutest_cg.plugins.rules.component import UserComponent
from cutest_cg.plugins.rules.source import remember_source
from cutest_cg.registry import running_plugin
from cutest_cg.solver import components
from cutest_cg.solver.api import minimize
from cutest_cg.solver.components import SLOTS
from cutest_cg.solver.methods.spec import is_reserved, load_builtin_components, parse_method

Ranges = Mapping[str, str] | None
Counters = str | Sequence[str]
_INTERFACES = {
    "beta_rule": components.BETA_RULE,
    "three_term_rule": components.THREE_TERM_RULE,
    "vector_rule": components.VECTOR_RULE,
    "search_rule": components.line_search.interface,
    "restart_rule": components.restart.interface,
}
_SLOTS = {"search_rule": ("line_search", "search"), "restart_rule": ("restart", "restart rule")}
_NUMBERS = {"float": float, "int": int, "bool": bool}


def beta_rule(
    name: str,
    *,
    defaults: str = "",
    ranges: Ranges = None,
    state: type | None = None,
    counters: Counters = (),
) -> Callable[[Function], Function]:
    """Register `rule(s, **parameters) -> beta` as the method `name`, with d = -g + beta d.

    `s` holds gg, gg_old, gy, yy, dy, dg, dg_old, dd, alpha, f, f_old, sigma, k and n. Further
    arguments, each with a number as its default, become the method's parameters. `ranges` limits
    them, as in `{"t": "(0.25, inf)"}`. `defaults` holds options that the method always starts
    from, as in `"line_search=approximate-wolfe,restart=periodic"`.

    `state` is a class that declares what the rule keeps through a run: numbers with their first
    values, and vectors, annotated as `np.ndarray`. The rule is then `rule(s, state, **parameters)`.
    `counters` names numbers of the state whose last values the result and the tables report.
    """
    return _registrar("beta_rule", name, defaults, ranges, state, counters)


def three_term_rule(
    name: str,
    *,
    defaults: str = "",
    ranges: Ranges = None,
    state: type | None = None,
    counters: Counters = (),
) -> Callable[[Function], Function]:
    """As `beta_rule`, for a rule that returns (a, b, c) of the direction a g + b d + c y."""
    return _registrar("three_term_rule", name, defaults, ranges, state, counters)


def vector_rule(
    name: str,
    *,
    defaults: str = "",
    ranges: Ranges = None,
    state: type | None = None,
    counters: Counters = (),
) -> Callable[[Function], Function]:
    """As `beta_rule`, for `rule(s, v, **parameters)`, which returns the direction itself.

    `v` holds the read-only vectors x, g, g_old, d, s and y.
    """
    return _registrar("vector_rule", name, defaults, ranges, state, counters)


def search_rule(
    name: str,
    *,
    defaults: str = "",
    ranges: Ranges = None,
    state: type | None = None,
    counters: Counters = (),
) -> Callable[[Function], Function]:
    """Register `search(line, alpha, **parameters) -> step` as `line_search=name`.

    `line` has f(a), slope(a), f0, slope0, dd and k. `alpha` is the first trial: 1, unless
    `defaults` is such as `"first_step=same-decrease"`. A search that fails returns 0. `ranges`,
    `state` and `counters` are as for `beta_rule`.
    """
    return _registrar("search_rule", name, defaults, ranges, state, counters)


def restart_rule(
    name: str, *, ranges: Ranges = None, state: type | None = None, counters: Counters = ()
) -> Callable[[Function], Function]:
    """Register `rule(s, **parameters) -> bool` as `restart=name`, for use with any direction.

    Where it returns True, the next direction is -g. All else is as for `beta_rule`.
    """
    return _registrar("restart_rule", name, "", ranges, state, counters)


def _registrar(
    kind: str, name: str, defaults: str, ranges: Ranges, state: type | None, counters: Counters
) -> Callable[[Function], Function]:
    slot, noun = _SLOTS.get(kind, ("direction", "method"))
    if not isinstance(name, str):
        raise UserError(f'The decorator takes the {noun}\'s name: @cutest_cg.{kind}("my-name").')
    if not re.fullmatch(r"[^:,=/\s]([^:,=/\n]*[^:,=/\s])?", name) or name.lower() == "all":
        raise UserError(f"'{name}' cannot name a {noun}: avoid 'all' and the characters : , = /")
    if is_reserved(name, slot):
        raise UserError(f"'{name}' is a built-in {noun}. Give yours a name of its own.")
    if slot == "line_search" and not re.fullmatch(r"\s*(first_step\s*=[^,=]+)?", defaults):
        raise UserError(f"The defaults of the search '{name}' can only name its first_step.")
    return partial(_register, kind, slot, name, defaults, ranges, state, counters)


def _register(
    kind: str,
    slot: str,
    name: str,
    defaults: str,
    ranges: Ranges,
    state: type | None,
    counters: Counters,
    decorated: Function,
) -> Function:
    function = getattr(decorated, "py_func", decorated)
    if not isinstance(function, FunctionType):
        raise UserError(f"'{name}' must be a plain function.")
    options = SLOTS.keys() - ({"accelerate"} if slot == "direction" else set())
    for reserved in options & inspect.signature(function).parameters.keys():
        raise UserError(f"'{name}' cannot call a parameter '{reserved}'.")
    remember_source(function)
    text = name if slot == "direction" else f"hs+:{slot}={name}"
    struct, first = (None, {}) if state is None else as_struct(state)
    arrays = {key: value for key, value in first.items() if isinstance(value, np.ndarray)}
    component = UserComponent(
        name,
        function,
        _INTERFACES[kind],
        "plugin",
        ranges,
        defaults.strip() or ("first_step=one" if slot == "line_search" else ""),
        state=struct,
        shapes=lambda _n, _values: arrays,
        counters=_checked_counters(name, counters, struct),
        slot=slot,
        plugin=running_plugin(),
        register_again=partial(
            _register, kind, slot, name, defaults, ranges, state, counters, function
        ),
        short_run=partial(_short_run, text),
        first_values=first,
    )
    load_builtin_components()
    users = SLOTS[slot].users
    before, users[name] = dict(users), component
    try:
        parse_method(text)
    except UserError:
        users.clear()
        users.update(before)
        raise
    return decorated


def _checked_counters(name: str, given: Counters, state: type[Struct] | None) -> tuple[str, ...]:
    numbers = [key for key, field in fields_of(state or Struct).items() if not field.holds_array]
    counters = tuple(given) if isinstance(given, list | tuple) else (str(given),)
    for counter in counters:
        if counter not in numbers:
            hint = f"A counter of '{name}' must be a number of its state class."
            raise unknown_name("counter", str(counter), numbers, hint)
    return counters


def _short_run(method: str) -> None:
    def bowl(x: Vector) -> tuple[float, Vector]:
        return float(np.sum(x * x * (1.0 + x * x))), x * (2.0 + 4.0 * x * x)

    minimize(bowl, np.linspace(0.1, 1.0, 10), method=method, jac=True, maxiter=3)


def as_struct(state: type) -> tuple[type[Struct], dict[str, Any]]:
    """The struct that the class declares, and the first values that it gives."""
    if not isinstance(state, type):
        raise UserError(f"state must be a class that declares what is kept, not {state!r:.80}.")
    declared: dict[str, Any] = {}
    given: dict[str, Any] = {}
    for base in state.__mro__[-2::-1]:
        declared |= inspect.get_annotations(base)
        given |= {name: value for name, value in vars(base).items() if not name.startswith("__")}
    fields = {name: _kind(declared.get(name), given.get(name)) for name in declared | given}
    for name, kind in fields.items():
        if kind is None or name.startswith("_"):
            raise UserError(
                f"The state {state.__name__} cannot hold '{name}'. Declare a number as `mu = 1.0`"
                " or `count: int = 0`, and a vector as `y: np.ndarray` or `last = np.zeros(10)`."
            )
    first = {
        name: value.astype(np.float64) if fields[name] is Copied else value
        for name, value in given.items()
        if value is not None
    }
    return type(state.__name__, (Struct,), {"__annotations__": fields}), first


def _kind(annotation: Any, value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return Copied if value.ndim == 1 and value.dtype.kind in "iuf" else None
    if annotation is None:
        return (
            bool if isinstance(value, bool) else float if isinstance(value, int | float) else None
        )
    text = getattr(annotation, "__name__", str(annotation))  # An annotation may be a string.
    if value is None and "ndarray" in text.lower():
        return Copied
    return _NUMBERS.get(text) if isinstance(value, int | float | None) else None
