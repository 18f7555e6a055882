"""A solver of `register_solver` as a `Solver`."""

import math
import numbers
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.bench.solvers.external import (
    WORDS,
    CutOff,
    ExternalResult,
    ExternalSolver,
    Value,
)
from cutest_cg.bench.solvers.session import FollowedSession, Session, as_point
from cutest_cg.errors import UserError
from cutest_cg.plugins.problems import column_name_fault
from cutest_cg.plugins.solvers import SolverRegistration
from cutest_cg.problems.problem import Problem
from cutest_cg.results import ACCOUNT
from cutest_cg.stopping import Stopping

_NO_CALLBACK = (
    "To change that, give it the argument `callback`, and call callback(x) after each step."
)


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

    @property
    def _services(self) -> list[str]:
        return self.registration.services(self.given)

    def check_stopping(self, stopping: Stopping) -> None:
        if stopping.ftol is not None and "callback" not in self._services:
            raise UserError(f"{self.canonical} cannot honour the option ftol. {_NO_CALLBACK}")
        super().check_stopping(stopping)

    def notices(self, stopping: Stopping, *, history: bool) -> list[str]:
        lacks = ["has no history"] * history
        if stopping.stop == "himmelblau" or stopping.user_rule():
            lacks.append(
                f"is not stopped by the rule '{stopping.stop}', but only judged by the point "
                "that it returns"
            )
        if "callback" in self._services or not lacks:
            return []
        return [f"The solver '{self.name}' {', and '.join(lacks)}. {_NO_CALLBACK}"]

    def prepare(
        self, problem: Problem, stopping: Stopping, x0: Vector, *, history: bool
    ) -> Callable[[], ExternalResult]:
        services = self._services
        kind = FollowedSession if "callback" in services else Session

        def solve() -> ExternalResult:
            session, returned = kind(problem, stopping, x0), None
            if session.verdict is None:
                keywords = session.services(services) | dict(self.given)
                try:
                    returned = self.registration.solve(*session.arguments(), **keywords)
                except CutOff:
                    return self._with_counters(session.ending(), None, session)
                except Exception:
                    # A wrapper of C code may turn our exception into one of its own.
                    if not session.was_cut_off:
                        raise
            if session.verdict or session.was_cut_off:
                return self._with_counters(session.ending(), returned, session)
            return self._with_counters(self._result(returned, session, stopping), returned, session)

        return solve

    def _result(self, returned: Any, session: Session, stopping: Stopping) -> ExternalResult:
        """Of a solver that has ended by itself."""
        n = session.n
        x, nit = as_point(_field(returned, "x", returned), n), _field(returned, "nit", session.nit)
        if x is None:
            raise UserError(
                f"The solver '{self.name}' must return x, a vector of {n} real numbers, or an "
                f"object with such an x. It returned {returned!r:.80}."
            )
        if nit is not None and not _is_count(nit):
            raise UserError(f"The solver '{self.name}' must give a count as nit, not {nit!r:.80}.")
        nit = None if nit is None else int(float(nit))
        label = "stopped"
        message = str(_field(returned, "message") or "Its point fails the stop test.")
        if not np.isfinite(x).all():
            label, message = "non-finite", "The solver returned an x that is not finite."
        elif nit is not None and nit >= stopping.maxiter:
            label, message = "maxiter", "The iteration limit, maxiter, was reached."
        # On a test of the change in f the harness takes a result's word, so it must be our own.
        claims = bool(_field(returned, "success")) and not stopping.tests_change_in_f
        return session.result(x, nit, claims and label == "stopped", label, message)

    def _with_counters(
        self, result: ExternalResult, returned: Any, session: Session
    ) -> ExternalResult:
        """A faulty counter is left out and named in the row's message, so it costs no run."""
        given, restarts = (
            _field(returned, "counters", session.counters),
            _field(returned, "restarts"),
        )
        counters, complaints = {}, []
        if not isinstance(given, Mapping):
            complaints.append(f"Its counters must map names to numbers, not be {given!r:.80}.")
            given = {}
        for name, value in given.items():
            if name == "restarts":
                restarts = value
            elif fault := _counter_fault(name, value):
                complaints.append(f"The counter {name!r:.80} is left out: {fault}.")
            else:
                counters[name] = float(value)
        if restarts is not None and not (_is_count(restarts) and restarts % 1 == 0):
            complaints.append(f"Its restarts must be a count, not {restarts!r:.80}.")
            restarts = None
        if session.verdict and session.was_cut_off and returned is None and not given:
            complaints.append("It went on after its callback returned True, so it has no counters.")
        restarts = None if restarts is None else int(restarts)
        return replace(result, restarts=restarts, counters=counters, complaints=complaints)


def _field(returned: Any, name: str, otherwise: Any = None) -> Any:
    found = returned.get(name) if isinstance(returned, Mapping) else getattr(returned, name, None)
    return otherwise if found is None else found


def _is_count(value: Any) -> bool:
    return isinstance(value, numbers.Real) and 0 <= float(value) < 2**63


def _counter_fault(name: object, value: object) -> str:
    if not (isinstance(value, numbers.Real | np.bool_) and math.isfinite(value)):
        return f"it must be a finite number, not {value!r:.80}"
    if str(name).casefold() in ACCOUNT:
        return "every run has that column"
    return column_name_fault(name)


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
