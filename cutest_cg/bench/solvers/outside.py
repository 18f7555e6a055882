"""Whole solvers that users register, to be counted, timed and judged like any other method."""

import inspect
import numbers
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.bench.identity import code_digest
from cutest_cg.bench.settings import Settings
from cutest_cg.bench.solvers.calls import Budget, BudgetSpent, CountedCalls, PeerResult, PeerStatus
from cutest_cg.errors import UserError, unknown_name
from cutest_cg.plugins import loading as plugins
from cutest_cg.problems.problem import Problem
from cutest_cg.registry import load_entry_points, running_plugin

Value: TypeAlias = bool | int | float | str | None

_CALL = "solve(f, grad, x0, gtol, maxiter, **parameters)"
_LEADING = 5
_WORDS: dict[str, Value] = {"true": True, "false": False, "none": None}


@dataclass(frozen=True)
class Registration:
    name: str
    solve: Callable[..., Any]
    plugin: Path | str | None

    @property
    def fingerprint(self) -> str:
        return plugins.registration_fingerprint(self.solve, self.plugin)

    @property
    def description(self) -> str:
        return " ".join(
            (inspect.getdoc(self.solve) or "A plugin's solver").split("\n\n")[0].split()
        )

    @property
    def defaults(self) -> dict[str, Any]:
        """Of the parameters after the leading five. One without a default has Parameter.empty."""
        signature = _signature(self.solve)
        leading = signature.bind_partial(*range(_LEADING)).arguments
        return {
            name: parameter.default
            for name, parameter in signature.parameters.items()
            if name not in leading and parameter.kind is not parameter.VAR_KEYWORD
        }

    def register_again(self) -> None:
        _registered[self.name] = self


_registered: dict[str, Registration] = {}


def register_solver(name: str, solve: Callable[..., Any]) -> None:
    """Make a whole outside code available as the method `name`, to `run` and `benchmark`.

    `solve(f, grad, x0, gtol, maxiter, **parameters)` returns the final x, or an object with `x` and
    perhaps `nit`. The harness counts the calls of `f` and `grad`, and decides what is solved.
    A method's text sets the parameters, as in "theirs:memory=5".
    """
    from cutest_cg.bench.solvers.methods import check_solver_name  # Loads the core.

    if not isinstance(name, str) or not re.fullmatch(r"[^:,=/\s]([^:,=/\n]*[^:,=/\s])?", name):
        raise UserError(f"{name!r} cannot name a solver: use text without the characters : , = /")
    check_solver_name(name)
    plugin, other = running_plugin(), _registered.get(name)
    if plugin and other and other.plugin not in (None, plugin):
        raise UserError(f"{name} is already a solver of the plugin {other.plugin}.")
    try:
        signature = _signature(solve)
        signature.bind_partial(*range(_LEADING))
    except TypeError:
        raise UserError(
            f"The solver '{name}' must be a function that is called as {_CALL}."
        ) from None
    if "label" in signature.parameters:
        raise UserError(f"The solver '{name}' cannot call a parameter 'label'.")
    Registration(name, solve, plugin).register_again()


def registered_solvers() -> dict[str, Registration]:
    load_entry_points()
    return _registered


def _signature(solve: Callable[..., Any]) -> inspect.Signature:
    try:
        return inspect.signature(solve)
    except ValueError:  # A function of a C extension may not tell.
        return inspect.signature(lambda *arguments, **parameters: None)


@dataclass(frozen=True)
class OutsideSolver:
    """A registered solver with values for its parameters."""

    registration: Registration
    given: dict[str, Value]
    not_compiled = "it is called through Python"

    @classmethod
    def parse(cls, registration: Registration, options: Mapping[str, str]) -> "OutsideSolver":
        name, signature = registration.name, _signature(registration.solve)
        defaults = registration.defaults
        takes_any = any(p.kind is p.VAR_KEYWORD for p in signature.parameters.values())
        given = {}
        for key, text in options.items():
            if key not in defaults and not takes_any:
                hint = "" if defaults else "It has none."
                raise unknown_name(f"parameter of {name}", key, defaults, hint)
            given[key] = _value(text, defaults.get(key), f"For {name}, {key}")
        try:
            signature.bind(*range(_LEADING), **given)
        except TypeError as error:
            raise UserError(f"The solver '{name}' cannot be called as {_CALL}: {error}.") from None
        return cls(registration, given)

    @property
    def options(self) -> dict[str, Any]:
        """The parameters that a text can spell, with their values."""
        values = self.registration.defaults | dict(sorted(self.given.items()))
        return {key: value for key, value in values.items() if isinstance(value, Value)}

    @property
    def description(self) -> str:
        return self.registration.description

    @property
    def canonical(self) -> str:
        words = {value: word for word, value in _WORDS.items()}
        listed = ",".join(
            f"{key}={words[value] if isinstance(value, bool | None) else value}"
            for key, value in self.options.items()
        )
        return f"{self.registration.name}:{listed}".removesuffix(":")

    @property
    def fingerprint(self) -> str:
        return self.registration.fingerprint + code_digest("solvers/outside", "solvers/calls")

    def compile(self) -> None:
        """There is nothing to compile."""

    def prepare(
        self, problem: Problem, settings: Settings, x0: Vector, *, history: bool
    ) -> Callable[[], PeerResult]:
        """The solver shows no iterates, so it has no history."""

        def solve() -> PeerResult:
            calls, budget = CountedCalls(problem), Budget(settings.maxfev, x0)
            arguments = budget.limit(calls.f), calls.g, x0.copy(), settings.gtol, settings.maxiter
            try:
                returned = self.registration.solve(*arguments, **self.given)
            except (BudgetSpent, Exception):
                # A wrapper of C code may turn our exception into one of its own.
                if not budget.is_spent:
                    raise
            if budget.is_spent:
                return budget.result(calls.nf, calls.ng, {})
            return self._result(returned, calls, settings, len(x0))

        return solve

    def _result(self, returned: Any, calls: CountedCalls, settings: Settings, n: int) -> PeerResult:
        def field(name: str, otherwise: Any = None) -> Any:
            if isinstance(returned, Mapping):
                return returned.get(name, otherwise)
            return getattr(returned, name, otherwise)

        x, nit = _as_point(field("x", returned), n), field("nit")
        name = self.registration.name
        if x is None:
            raise UserError(
                f"The solver '{name}' must return x, a vector of {n} real numbers, or an object "
                f"with such an x. It returned {returned!r:.80}."
            )
        if nit is not None and not (isinstance(nit, numbers.Real) and 0 <= float(nit) < 2**63):
            raise UserError(f"The solver '{name}' must give a count as nit, not {nit!r:.80}.")
        nit = None if nit is None else int(float(nit))
        label, message = "stopped", str(field("message") or "Its point fails the stop test.")
        if not np.isfinite(x).all():
            label, message = "non-finite", "The solver returned an x that is not finite."
        elif nit is not None and nit >= settings.maxiter:
            label, message = "maxiter", "The iteration limit, maxiter, was reached."
        # Under Himmelblau's rule the harness takes a method's word, and this one does not know it.
        success = bool(field("success")) and label == "stopped" and settings.stop != "himmelblau"
        return PeerResult(x, nit, calls.nf, calls.ng, success, PeerStatus(label), message)


def _value(text: str, default: object, subject: str) -> Value:
    """Of the default's kind, where that is a text, a truth or a number."""
    if isinstance(default, str):
        return text
    value: Value = _WORDS.get(text.lower(), text)
    with suppress(ValueError):
        value = float(text)
        value = value if isinstance(default, float) else int(text)
    if isinstance(default, bool):
        if value not in (True, False):
            raise UserError(f"{subject} must be true or false, not '{text}'.")
        return bool(value)
    if isinstance(default, int | float) and isinstance(value, str | bool):
        raise UserError(f"{subject} must be a number, not '{text}'.")
    is_whole = isinstance(value, float) and value.is_integer()
    return int(float(text)) if is_whole and isinstance(default, int) else value


def _as_point(given: Any, n: int) -> Vector | None:
    with suppress(TypeError, ValueError):
        x = np.asarray(given)
        if x.dtype.kind in "iuf" and x.size == n:
            return x.astype(np.float64).reshape(n)
    return None
