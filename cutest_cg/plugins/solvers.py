"""Whole solvers that users add. `bench` counts, times and checks them like any other method."""

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cutest_cg.errors import UserError
from cutest_cg.plugins.loading import registration_fingerprint
from cutest_cg.registry import REGISTERED, register, running_plugin
from cutest_cg.solver.methods.spec import is_reserved

_CALL = "solve(f, grad, x0, gtol, maxiter, **parameters)"
_LEADING = 5
_SERVICES = ("fg", "callback")
_RESERVED = ("all", "cg_descent68", "scipy-cg", "scipy-lbfgsb")
"""These names stay ours, like those of `is_reserved`."""


@dataclass(frozen=True)
class SolverRegistration:
    name: str
    solve: Callable[..., Any]
    plugin: Path | str | None

    @property
    def fingerprint(self) -> str:
        return registration_fingerprint(self.solve, self.plugin)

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

    @property
    def takes_any_parameter(self) -> bool:
        return any(p.kind is p.VAR_KEYWORD for p in _signature(self.solve).parameters.values())

    def services(self, parameters: Mapping[str, Any]) -> list[str]:
        """Which of `fg` and `callback` it asks for. With a default or a value, one is its own."""
        defaults = self.defaults
        wanted = (name for name in _SERVICES if defaults.get(name) is inspect.Parameter.empty)
        return [name for name in wanted if name not in parameters]

    def check_call(self, parameters: Mapping[str, Any]) -> None:
        services = dict.fromkeys(self.services(parameters))
        try:
            _signature(self.solve).bind(*range(_LEADING), **services, **parameters)
        except TypeError as error:
            raise UserError(
                f"The solver '{self.name}' cannot be called as {_CALL}: {error}."
            ) from None

    def register_again(self) -> None:
        REGISTERED["solver"][self.name] = self


def register_solver(name: str, solve: Callable[..., Any]) -> None:
    """Make an external solver available as the method `name`, to `run` and `benchmark`.

    `solve(f, grad, x0, gtol, maxiter, **parameters)` returns the final x, or an object with `x` and
    perhaps `nit`, `restarts` and `counters`, a dict of numbers that become columns. The harness
    counts the calls of `f` and `grad`, and decides what is solved. A method's text sets the
    parameters, as in "theirs:memory=5".

    Two more arguments are given if `solve` names them without a default. `fg(x)` returns f and the
    gradient. `callback(x)` is to be called after each step: it keeps the history, counts the
    iterations, and returns True once the stop rule holds or maxiter is reached.
    """
    if not isinstance(name, str) or not re.fullmatch(r"[^:,=/\s]([^:,=/\n]*[^:,=/\s])?", name):
        raise UserError(f"{name!r} cannot name a solver: use text without the characters : , = /")
    if name.casefold() in _RESERVED or is_reserved(name):
        raise UserError(f"'{name}' is a built-in name. Give the solver a name of its own.")
    try:
        signature = _signature(solve)
        signature.bind_partial(*range(_LEADING))
    except TypeError:
        raise UserError(
            f"The solver '{name}' must be a function that is called as {_CALL}."
        ) from None
    if "label" in signature.parameters:
        raise UserError(f"The solver '{name}' cannot call a parameter 'label'.")
    register("solver", name, SolverRegistration(name, solve, running_plugin()))


def _signature(solve: Callable[..., Any]) -> inspect.Signature:
    try:
        return inspect.signature(solve)
    except ValueError:  # A function of a C extension may not tell.
        return inspect.signature(lambda *arguments, **parameters: None)
