"""What external solvers share: parameters, counted and limited calls, and one kind of result."""

import copy
import math
from abc import abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.bench.solvers.interface import Solver
from cutest_cg.errors import unknown_name
from cutest_cg.problems.problem import Problem

Value: TypeAlias = bool | int | float | str | None

WORDS: dict[str, Value] = {"true": True, "false": False, "none": None}


class ExternalSolver(Solver):
    """A solver with a loop of its own, and with the default values of its parameters at first."""

    name: str
    description: str
    not_compiled: str
    """Why its times include Python's, as a clause."""
    honours: Collection[str] = ("stop", "gtol", "maxiter", "maxfev")
    defaults: Mapping[str, Any] = {}
    takes_any_parameter = False
    given: Mapping[str, Value] = {}

    def with_parameters(self, texts: Mapping[str, str]) -> Self:
        for key in texts:
            if key not in self.defaults and not self.takes_any_parameter:
                hint = "" if self.defaults else "It has none."
                raise unknown_name(f"parameter of {self.name}", key, self.defaults, hint)
        solver = copy.copy(self)
        solver.given = self._parse(texts)
        return solver

    @abstractmethod
    def _parse(self, texts: Mapping[str, str]) -> Mapping[str, Value]:
        """The parameters' values. Raises unless the solver can run with them."""

    @property
    def parameters(self) -> dict[str, Any]:
        """Those that a text can spell, with their values."""
        values = {**self.defaults, **dict(sorted(self.given.items()))}
        return {key: value for key, value in values.items() if isinstance(value, Value)}

    @property
    def canonical(self) -> str:
        words = {value: word for word, value in WORDS.items()}
        listed = ",".join(
            f"{key}={words[value] if isinstance(value, bool | None) else value}"
            for key, value in self.parameters.items()
        )
        return f"{self.name}:{listed}".removesuffix(":")

    def describe(self) -> str:
        return f"{self.canonical}\n\n{self.description}"

    def compile(self) -> str:
        return self.not_compiled


class ExternalStatus(NamedTuple):
    label: str


@dataclass(frozen=True)
class ExternalResult:
    """The part of an `OptimizeResult` that the harness reads."""

    x: Vector
    nit: int | None
    nfev: int
    njev: int
    success: bool
    status: ExternalStatus
    message: str
    history: Mapping[str, Sequence[float]]


class BudgetSpent(BaseException):
    """Not an Exception, since a solver may catch those and go on."""


class CountedCalls:
    """The problem as an external solver calls it during one solve."""

    def __init__(self, problem: Problem, maxfev: int | None, x0: Vector) -> None:
        self.nf = self.ng = 0
        self.latest_gradient: Any = None
        self.history: dict[str, list[float]] = {"f": [], "gnorm": []}
        self.is_spent = False
        self._problem, self._maxfev = problem, maxfev
        self._best_x, self._best_f = x0, math.inf

    def f(self, x: Vector) -> float:
        self.nf += 1
        return self._problem.f(x)

    def g(self, x: Vector) -> Any:
        self.ng += 1
        self.latest_gradient = self._problem.grad(x)
        return self.latest_gradient

    def fg(self, x: Vector) -> tuple[float, Any]:
        self.nf += 1
        self.ng += 1
        f, self.latest_gradient = self._problem.fg(x)
        return f, self.latest_gradient

    def limit(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """Hold a function of this object to maxfev. It takes x last, and returns f first."""
        if self._maxfev is None:
            return function

        def limited(*arguments: Any) -> Any:
            if self.nf == self._maxfev:
                self.is_spent = True
                raise BudgetSpent
            returned = function(*arguments)
            f = returned[0] if isinstance(returned, tuple) else returned
            if f < self._best_f:
                self._best_x, self._best_f = np.array(arguments[-1], dtype=np.float64), f
            return returned

        return limited

    def result(
        self, x: Vector, nit: int | None, success: bool, status: str, message: str
    ) -> ExternalResult:
        label = ExternalStatus(status)
        return ExternalResult(x, nit, self.nf, self.ng, success, label, message, self.history)

    def cut_off(self) -> ExternalResult:
        """The result after `BudgetSpent`: the lowest point that the solver saw."""
        message = "The limit on function evaluations, maxfev, was reached."
        return self.result(self._best_x, None, False, "maxfev", message)
