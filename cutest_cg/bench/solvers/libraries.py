"""Other libraries' solvers: CG_DESCENT 6.8, and SciPy's CG and L-BFGS-B."""

import importlib
from abc import abstractmethod
from collections.abc import Callable, Container, Mapping
from importlib import metadata
from typing import Any, ClassVar

import numpy as np
import scipy.optimize

from cutest_cg.arrays import Vector
from cutest_cg.bench.clock import off_the_clock
from cutest_cg.bench.solvers.external import (
    CountedCalls,
    CutOff,
    ExternalResult,
    ExternalSolver,
)
from cutest_cg.bench.solvers.monitor import Monitor, is_plain
from cutest_cg.errors import UserError
from cutest_cg.jit.objective import CompiledObjective
from cutest_cg.problems.problem import Problem
from cutest_cg.stopping import Stopping

MAX_MEMORY = 1000
_NO_LIMIT = 2**31 - 1


class _InPlaceCalls(CountedCalls):
    """With pycgdescent's convention: the gradient is written into its array."""

    def g_into(self, g: Vector, x: Vector) -> None:
        self.ng += 1
        self._count_half(x, "g", "f")
        g[:] = self._problem.grad(x)

    def fg_into(self, g: Vector, x: Vector) -> float:
        self.count_both()
        f, g[:] = self._problem.fg(x)
        return self._noted(f)


class _KernelCalls(_InPlaceCalls):
    """A compiled problem works on the solver's own arrays, with no copy and no check."""

    def __init__(self, problem: Any, maxfev: int | None, x0: Vector) -> None:
        super().__init__(problem, maxfev, x0)
        compiled: CompiledObjective = problem.compiled
        self._kernel, self._data = compiled.kernel.call, compiled.data
        self._unused_gradient = np.empty(problem.n)

    def f(self, x: Vector) -> float:
        self.nf += 1
        self._count_half(x, "f", "g")
        return self._noted(self._kernel(x, self._unused_gradient, self._data, False))

    def g_into(self, g: Vector, x: Vector) -> None:
        self.ng += 1
        self._count_half(x, "g", "f")
        self._kernel(x, g, self._data, True)

    def fg_into(self, g: Vector, x: Vector) -> float:
        self.count_both()
        return self._noted(self._kernel(x, g, self._data, True))


class LibrarySolver(ExternalSolver):
    """Its one parameter, if it has any, is the memory."""

    package = "scipy"
    not_compiled = "it calls the problem through Python"
    _memories: tuple[str, Container[int]] = "a whole number from 1", range(1, MAX_MEMORY + 1)

    def _parse(self, texts: Mapping[str, str]) -> Mapping[str, int]:
        wording, allowed = self._memories
        for key, text in texts.items():
            if not (text.isdecimal() and len(text) < 10 and int(text) in allowed):
                raise UserError(
                    f"For {self.name}, {key} must be {wording} to {MAX_MEMORY}, not '{text}'."
                )
        try:
            importlib.import_module(self.package)
        except ImportError as error:
            raise UserError(
                f"{self.name} needs the optional package {self.package} ({error}). "
                f"Install it with: pip install {self.package}"
            ) from error
        return {key: int(text) for key, text in texts.items()}

    @property
    def fingerprint(self) -> str:
        return metadata.version(self.package)


class CgDescent68(LibrarySolver):
    name = "cg_descent68"
    description = "Hager and Zhang's CG_DESCENT 6.8, through pycgdescent"
    package = "pycgdescent"
    defaults: Mapping[str, int] = {"memory": 11}
    # It aborts the process on a memory of 1 or 2.
    _memories = "0, or a whole number from 3", (0, *range(3, MAX_MEMORY + 1))
    _FAILURES: ClassVar[dict[int, str]] = {
        2: "maxiter",
        3: "unbounded",
        9: "stalled",
        10: "out-of-memory",
        11: "non-finite",
    }

    def prepare(
        self, problem: Problem, stopping: Stopping, x0: Vector, *, history: bool
    ) -> Callable[[], ExternalResult]:
        import pycgdescent

        counted = _KernelCalls if getattr(problem, "compiled", None) else _InPlaceCalls
        options = pycgdescent.OptimizeOptions(maxit=stopping.maxiter, **self.parameters)
        own_rule = stopping.stop == "max-norm"

        def solve() -> ExternalResult:
            calls = counted(problem, stopping.maxfev, x0)
            monitor = Monitor(stopping, calls.history)

            def continues(iterate: Any) -> int:
                return int(not monitor.stops_at(iterate.x, iterate.f, iterate.g))

            try:
                found = pycgdescent.minimize(
                    calls.limit(calls.f),
                    x0,
                    jac=calls.g_into,
                    funjac=calls.limit(calls.fg_into),
                    tol=stopping.gtol if own_rule else 0.0,
                    options=options,
                    callback=None if is_plain(stopping) and not history else continues,
                )
            except CutOff:
                return calls.cut_off()
            # At its limit it reports one iteration more than it took.
            nit = min(found.nit, stopping.maxiter)
            if history and len(calls.history["f"]) <= nit:
                monitor.stops_at(found.x, *problem.fg(found.x))
            success = found.success or monitor.converged
            label = self._FAILURES.get(found.status, "line-search-failed")
            return calls.result(found.x, nit, success, label, found.message)

        return solve


class _SciPySolver(LibrarySolver):
    _FAILURES: ClassVar[dict[int, str]] = {1: "maxiter", 3: "non-finite"}

    @abstractmethod
    def _arguments(self, calls: CountedCalls, stopping: Stopping) -> dict[str, Any]: ...

    def _knows(self, stop: str) -> bool:
        return stop == "max-norm"

    def prepare(
        self, problem: Problem, stopping: Stopping, x0: Vector, *, history: bool
    ) -> Callable[[], ExternalResult]:
        monitored = history or stopping.ftol is not None or not self._knows(stopping.stop)

        def solve() -> ExternalResult:
            calls = CountedCalls(problem, stopping.maxfev, x0)
            monitor = Monitor(stopping, calls.history)

            def after_step(intermediate_result: Any) -> None:
                # Both line searches end on the point that they accept.
                x, f = intermediate_result.x, intermediate_result.fun
                if monitor.stops_at(x, f, calls.latest_gradient):
                    raise StopIteration

            # SciPy does not show x0 to a callback, and L-BFGS-B takes a step even at maxiter = 0.
            if monitored or stopping.maxiter == 0:
                with off_the_clock():
                    converged = monitor.stops_at(x0, *problem.fg(x0))
                if converged or stopping.maxiter == 0:
                    calls.count_both()
                    return calls.result(x0, 0, converged, "maxiter", "")
            arguments = self._arguments(calls, stopping)
            try:
                found = scipy.optimize.minimize(
                    calls.limit(arguments.pop("fun")),
                    x0,
                    callback=after_step if monitored else None,
                    **arguments,
                )
            except CutOff:
                return calls.cut_off()
            # L-BFGS-B claims success when f stops falling, even with its tolerance for f at 0.
            stalled = "REDUCTION" in found.message
            success = monitor.converged or (found.success and not stalled)
            label = "stalled" if stalled else self._FAILURES.get(found.status, "line-search-failed")
            return calls.result(found.x, found.nit, success, label, found.message)

        return solve


class SciPyCg(_SciPySolver):
    name = "scipy-cg"
    description = "SciPy's CG: PRP+ with a strong Wolfe search"
    not_compiled = "it runs in Python"

    def _knows(self, stop: str) -> bool:
        return stop in ("max-norm", "two-norm")

    def _arguments(self, calls: CountedCalls, stopping: Stopping) -> dict[str, Any]:
        gtol = stopping.gtol if self._knows(stopping.stop) else 0.0
        options = {"gtol": gtol, "norm": stopping.norm_order, "maxiter": stopping.maxiter}
        return {"fun": calls.f, "jac": calls.g, "method": "CG", "options": options}


class SciPyLbfgsb(_SciPySolver):
    name = "scipy-lbfgsb"
    description = "SciPy's L-BFGS-B, without its tolerance for f and its cap on evaluations"
    defaults: Mapping[str, int] = {"memory": 10}

    def _arguments(self, calls: CountedCalls, stopping: Stopping) -> dict[str, Any]:
        options = {
            "gtol": stopping.gtol if self._knows(stopping.stop) else 0.0,
            "ftol": 0.0,
            "maxfun": _NO_LIMIT,
            "maxiter": stopping.maxiter,
            "maxcor": self.parameters["memory"],
        }
        return {"fun": calls.fg, "jac": True, "method": "L-BFGS-B", "options": options}


LIBRARY_SOLVERS = {solver.name: solver for solver in (CgDescent68(), SciPyCg(), SciPyLbfgsb())}
