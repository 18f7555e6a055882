"""A solver of `register_solver` as a `Solver`."""

import numbers
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.bench.solvers.external import (
    WORDS,
    BudgetSpent,
    CountedCalls,
    ExternalResult,
    ExternalSolver,
    Value,
)
from cutest_cg.errors import UserError
from cutest_cg.plugins.solvers import SolverRegistration
from cutest_cg.problems.problem import Problem
from cutest_cg.stopping import Stopping


class RegisteredSolver(ExternalSolver):
    not_compiled = "it is called through Python"

    def __init__(self, registration: SolverRegistration) -> None:
        self.registration, self.name = registration, registration.name
        self.description, self.defaults = registration.description, registration.defaults
        self.takes_any_parameter = registration.takes_any_parameter

    def _parse(self, texts: Mapping[str, str]) -> Mapping[str, Value]:
        given = {
            key: _value(text, self.defaults.get(key), f"For {self.name}, {key}")
            for key, text in texts.items()
        }
        self.registration.check_call(given)
        return given

    @property
    def fingerprint(self) -> str:
        return self.registration.fingerprint

    def registrations(self) -> list[tuple[str, str]]:
        return [("solver", self.name)]

    def prepare(
        self, problem: Problem, stopping: Stopping, x0: Vector, *, history: bool
    ) -> Callable[[], ExternalResult]:
        """The solver shows no iterates, so it has no history."""

        def solve() -> ExternalResult:
            calls = CountedCalls(problem, stopping.maxfev, x0)
            arguments = calls.limit(calls.f), calls.g, x0.copy(), stopping.gtol, stopping.maxiter
            try:
                returned = self.registration.solve(*arguments, **self.given)
            except (BudgetSpent, Exception):
                # A wrapper of C code may turn our exception into one of its own.
                if not calls.is_spent:
                    raise
            if calls.is_spent:
                return calls.cut_off()
            return self._result(returned, calls, stopping, len(x0))

        return solve

    def _result(
        self, returned: Any, calls: CountedCalls, stopping: Stopping, n: int
    ) -> ExternalResult:
        def field(name: str, otherwise: Any = None) -> Any:
            if isinstance(returned, Mapping):
                return returned.get(name, otherwise)
            return getattr(returned, name, otherwise)

        x, nit = _as_point(field("x", returned), n), field("nit")
        if x is None:
            raise UserError(
                f"The solver '{self.name}' must return x, a vector of {n} real numbers, or an "
                f"object with such an x. It returned {returned!r:.80}."
            )
        if nit is not None and not (isinstance(nit, numbers.Real) and 0 <= float(nit) < 2**63):
            raise UserError(f"The solver '{self.name}' must give a count as nit, not {nit!r:.80}.")
        nit = None if nit is None else int(float(nit))
        label, message = "stopped", str(field("message") or "Its point fails the stop test.")
        if not np.isfinite(x).all():
            label, message = "non-finite", "The solver returned an x that is not finite."
        elif nit is not None and nit >= stopping.maxiter:
            label, message = "maxiter", "The iteration limit, maxiter, was reached."
        # Under Himmelblau's rule the harness takes a method's word, and this one does not know it.
        success = bool(field("success")) and label == "stopped" and stopping.stop != "himmelblau"
        return calls.result(x, nit, success, label, message)


def _value(text: str, default: object, subject: str) -> Value:
    """Of the default's kind, where that is a str, a bool or a number."""
    if isinstance(default, str):
        return text
    value: Value = WORDS.get(text.lower(), text)
    with suppress(ValueError):
        value = float(text)
        value = value if isinstance(default, float) else int(text)
    if isinstance(default, bool):
        if value not in (True, False):
            raise UserError(f"{subject} must be true or false, not '{text}'.")
        return bool(value)
    if isinstance(default, int | float) and isinstance(value, str | bool):
        raise UserError(f"{subject} must be a number, not '{text}'.")
    is_integer = isinstance(value, float) and value.is_integer()
    return int(float(text)) if is_integer and isinstance(default, int) else value


def _as_point(given: Any, n: int) -> Vector | None:
    with suppress(TypeError, ValueError):
        x = np.asarray(given)
        if x.dtype.kind in "iuf" and x.size == n:
            return x.astype(np.float64).reshape(n)
    return None
