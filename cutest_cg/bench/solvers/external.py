"""What external solvers share: parameters, counted and limited calls, and one kind of result."""

import copy
import math
from abc import abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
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
    honours: Collection[str] = ("stop", "gtol", "maxiter", "maxfev", "ftol")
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

    def interruption(self) -> BaseException:
        return CutOff()


class ExternalStatus(NamedTuple):
    label: str


@dataclass(frozen=True)
class ExternalResult:
    """The part of an `OptimizeResult` that the harness reads."""

    x: Vector
    nit: int | None
    nfev: int
    njev: int
    calls: int
    success: bool
    status: ExternalStatus
    message: str
    history: Mapping[str, Sequence[float]]
    lowest_f: float
    """Of all that it evaluated."""
    restarts: int | None = None
    counters: Mapping[str, float] = field(default_factory=dict)
    complaints: Sequence[str] = ()
    """Sentences for the row's message, even if the run is solved."""


class CutOff(BaseException):
    """Ends an external solver. Not an Exception, since a solver may catch those and go on."""


class CountedCalls:
    """The problem as an external solver calls it during one solve.

    A call of f and one of g, in a row and at one point, count once in `calls`.
    """

    def __init__(self, problem: Problem, maxfev: int | None, x0: Vector) -> None:
        self.nf = self.ng = self.calls = 0
        self.latest_gradient: Any = None
        self.history: dict[str, list[float]] = {"f": [], "gnorm": []}
        self.is_spent = False
        self._problem, self._maxfev = problem, maxfev
        self._best_x, self._lowest_f = x0, math.inf
        # What the last call left out, and where. Bytes are the quickest to copy and to compare.
        self._lacking, self._point = "", b""

    def f(self, x: Vector) -> float:
        self.nf += 1
        self._count_half(x, "f", "g")
        return self._noted(self._problem.f(x))

    def g(self, x: Vector) -> Any:
        self.ng += 1
        self._count_half(x, "g", "f")
        self.latest_gradient = self._problem.grad(x)
        return self.latest_gradient

    def fg(self, x: Vector) -> tuple[float, Any]:
        self.count_both()
        f, self.latest_gradient = self._problem.fg(x)
        return self._noted(f), self.latest_gradient

    def count_both(self) -> None:
        self.nf += 1
        self.ng += 1
        self.calls += 1
        self._lacking = ""

    def _count_half(self, x: Vector, asked: str, other: str) -> None:
        point = x.tobytes()
        if self._lacking == asked and point == self._point:
            self._lacking = ""
        else:
            self.calls += 1
            self._lacking, self._point = other, point

    def _noted(self, f: float) -> float:
        if f < self._lowest_f:
            self._lowest_f = f
        return f

    def limit(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """Hold a function of this object to maxfev. It takes x last, and evaluates f."""
        if self._maxfev is None:
            return function

        def limited(*arguments: Any) -> Any:
            if self.nf == self._maxfev:
                self.is_spent = True
                raise CutOff
            lowest, returned = self._lowest_f, function(*arguments)
            if self._lowest_f < lowest:
                self._best_x = np.array(arguments[-1], dtype=np.float64)
            return returned

        return limited

    def result(
        self, x: Vector, nit: int | None, success: bool, status: str, message: str
    ) -> ExternalResult:
        counts, label = (nit, self.nf, self.ng, self.calls), ExternalStatus(status)
        return ExternalResult(x, *counts, success, label, message, self.history, self._lowest_f)

    def cut_off(self) -> ExternalResult:
        """The result after `CutOff`. Under maxfev, its x is the lowest point that was seen."""
        message = "The limit on function evaluations, maxfev, was reached."
        return self.result(self._best_x, None, False, "maxfev", message)
