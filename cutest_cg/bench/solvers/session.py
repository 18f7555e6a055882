"""What a registered solver is given for one solve: counted functions, and perhaps a callback."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.bench.clock import off_the_clock
from cutest_cg.bench.solvers.external import CountedCalls, CutOff, ExternalResult
from cutest_cg.bench.solvers.monitor import Monitor
from cutest_cg.errors import UserError
from cutest_cg.problems.problem import Problem
from cutest_cg.solver.status import MESSAGES, Status
from cutest_cg.stopping import Stopping


def as_point(given: Any, n: int) -> Vector | None:
    with suppress(TypeError, ValueError):
        x = np.asarray(given)
        if x.dtype.kind in "iuf" and x.size == n:
            return x.astype(np.float64).reshape(n)
    return None


class Session(CountedCalls):
    """For a solver that shows no iterates. Like the problem itself, it takes a list for x too."""

    def __init__(self, problem: Problem, stopping: Stopping, x0: Vector) -> None:
        super().__init__(problem, stopping.maxfev, x0)
        self.n = len(x0)
        self.nit: int | None = None
        self.verdict: str | None = None
        """The status, once the callback has found that the run is over."""
        self.counters: Any = {}
        self._stopping, self._x, self._gtol = stopping, x0, stopping.gtol
        self._has_overrun = False

    @property
    def was_cut_off(self) -> bool:
        return self.is_spent or self._has_overrun

    def arguments(self) -> tuple[Any, ...]:
        return self.limit(self.f), self.g, self._x.copy(), self._gtol, self._stopping.maxiter

    def services(self, names: Iterable[str]) -> dict[str, Callable[..., Any]]:
        return {n: self.limit(self.fg) if n == "fg" else getattr(self, n) for n in names}

    def ending(self) -> ExternalResult:
        """The result of a solver that the harness has ended."""
        if self.verdict is None:
            return replace(self.cut_off(), nit=self.nit)
        success = self.verdict == Status.CONVERGED.label
        message = "" if success else MESSAGES[Status.MAXITER]
        return self.result(self._x, self.nit, success, self.verdict, message)

    def _count_half(self, x: Vector, asked: str, other: str) -> None:
        super()._count_half(np.asarray(x, np.float64), asked, other)


class FollowedSession(Session):
    """For a solver with a callback, whose iterates the harness tests.

    When the run is over the callback returns True, so that the solver can return its counters. If
    it goes on to another point instead, it is cut off there.
    """

    def __init__(self, problem: Problem, stopping: Stopping, x0: Vector) -> None:
        super().__init__(problem, stopping, x0)
        self._monitor = Monitor(stopping, self.history)
        self._known_f, self._known_g = (b"", 0.0), (b"", x0)
        if stopping.stop != "max-norm":  # A test of its own must not end it too early.
            self._gtol = 0.0
        self._judge(x0, 0, moved=False)
        if self.verdict:
            self.nit = 0
            self.count_both()

    def f(self, x: Vector) -> float:
        point = self._admitted(x)
        self._known_f = point, super().f(x)
        return self._known_f[1]

    def g(self, x: Vector) -> Any:
        point, g = self._admitted(x), super().g(x)
        self._known_g = point, g.copy()
        return g

    def fg(self, x: Vector) -> tuple[float, Any]:
        point, (f, g) = self._admitted(x), super().fg(x)
        self._known_f, self._known_g = (point, f), (point, g.copy())
        return f, g

    def callback(self, x: Any, *, counters: Any = None) -> bool:
        if self.verdict:
            self._overrun()
        if (iterate := as_point(x, self.n)) is None:
            raise UserError(f"callback takes x, a vector of {self.n} numbers, not {x!r:.80}.")
        if counters is not None:
            self.counters = copy(counters)
        moved = iterate.tobytes() != self._x.tobytes()
        if moved or self.nit is not None:
            self.nit = (self.nit or 0) + 1
            self._judge(iterate, self.nit, moved)
        else:  # It shows x0, which has been tested.
            self.nit = 0
        return self.verdict is not None

    def _judge(self, x: Vector, nit: int, moved: bool) -> None:
        self._x = x
        if self._monitor.stops_at(x, *self._values_at(x), moved):
            self.verdict = Status.CONVERGED.label
        elif nit >= self._stopping.maxiter:
            self.verdict = Status.MAXITER.label

    def _values_at(self, x: Vector) -> tuple[float, Vector]:
        """The solver's own, where it has just evaluated them. Others cost it nothing."""
        point, (f_point, f), (g_point, g) = x.tobytes(), self._known_f, self._known_g
        if point == f_point == g_point:
            return f, g
        with off_the_clock():
            if point == f_point:
                return f, self._problem.grad(x)
            return (self._problem.f(x), g) if point == g_point else self._problem.fg(x)

    def _admitted(self, x: Vector) -> bytes:
        point = np.asarray(x, np.float64).tobytes()
        if self.verdict and point != self._x.tobytes():
            self._overrun()
        return point

    def _overrun(self) -> None:
        self._has_overrun = True
        raise CutOff
