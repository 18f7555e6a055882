"""One run: time it, and check its result by the same test whatever the solver."""

import math
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.bench.clock import alarm, cpu_seconds
from cutest_cg.bench.messages import Run, Stage
from cutest_cg.bench.solvers.interface import Solver
from cutest_cg.bench.starts import perturbed
from cutest_cg.errors import UserError
from cutest_cg.problems.problem import Problem
from cutest_cg.results import TOO_LARGE, History, OwnValue
from cutest_cg.solver.driver.result import gradient_norm
from cutest_cg.solver.status import Status
from cutest_cg.stopping import Stopping
from cutest_cg.store.schema import TIMEOUT, Outcome

UNCONFIRMED = "unconfirmed"
HISTORY_POINTS = 400
# Windows counts CPU time in steps of 16 ms.
_SHORTEST_SPAN = 0.15 if sys.platform == "win32" else 0.002
_LONGEST_WAIT = 25 * _SHORTEST_SPAN


def measure(
    problem: Problem,
    x0: Vector,
    solver: Solver,
    run: Run,
    stopping: Stopping,
    enter: Callable[[Stage], None],
    *,
    new_problem: bool,
    new_method: bool,
    timeout: float = math.inf,
) -> Outcome:
    """`enter` hears of each stage. What is new to this process is warmed up, outside the time."""
    x0 = perturbed(x0, run.key.repeat)
    if stopping.stop == "relative":
        enter(Stage.SOLVING)
        stopping = _made_absolute(stopping, float(np.abs(problem.grad(x0)).max()))
        enter(Stage.PREPARING)
    try:
        solve = solver.prepare(problem, stopping, x0, history=False)
    except UserError as error:
        return Outcome(TOO_LARGE, message=str(error))
    if new_problem:
        enter(Stage.SOLVING)
        problem.f(x0)
        problem.fg(x0)
    enter(Stage.SOLVING)
    result, seconds, waited = _timed(solve, timeout, solver.interruption())
    if waited >= timeout:
        return _timed_out(result, seconds, timeout)
    enter(Stage.CHECKING)
    f, g = problem.fg(result.x)
    gnorm = gradient_norm(g, two_norm=stopping.norm_order == 2)
    rule = stopping.user_rule()
    passes = rule.holds(result.x, f, g, stopping.gtol) if rule else gnorm <= stopping.gtol
    status, solved, message = _classify(result, f, passes, stopping)
    values, complaints = _own_values(problem, result.x)
    if waited < _LONGEST_WAIT and (seconds < _SHORTEST_SPAN or new_method):
        seconds = _mean_seconds(solve)
    history = None
    if run.history:
        history = _thinned(solver.prepare(problem, stopping, x0, history=True)().history)
    message = " ".join(filter(None, [message, *getattr(result, "complaints", ()), *complaints]))
    found: dict[str, Any] = {"f": float(f), "gnorm": gnorm, "history": history, "figures": values}
    return Outcome(status, solved, message, seconds=seconds, **_account(result) | found)


def _timed(
    solve: Callable[[], Any], timeout: float, interruption: BaseException
) -> tuple[Any, float, float]:
    """The result, the CPU time and the time on the clock. Past `timeout` there may be no result."""
    result, began = None, time.perf_counter()
    try:
        with alarm(timeout, interruption):
            cpu = cpu_seconds()
            result = solve()
            seconds = cpu_seconds() - cpu
    except BaseException:
        # The interruption may land outside the solver's reach, or be turned into another error.
        if time.perf_counter() - began < timeout:
            raise
        seconds = 0.0
    return result, seconds, time.perf_counter() - began


def _timed_out(result: Any, seconds: float, timeout: float) -> Outcome:
    message = f"The run took over {timeout:g} s. See --timeout."
    if result is None:
        return Outcome(TIMEOUT, message=message)
    lowest = float(result.lowest_f if hasattr(result, "lowest_f") else result.fun)
    f = lowest if math.isfinite(lowest) else None
    return Outcome(TIMEOUT, message=message, seconds=seconds, f=f, **_account(result))


def _account(result: Any) -> dict[str, Any]:
    """The counts of a run, as fields of `Outcome`. Only our loop has them all."""
    names = {"iterations": "nit", "nf": "nfev", "ng": "njev"}
    names |= {name: name for name in ("calls", "restarts", "fallbacks")}
    counts = {field: getattr(result, name, None) for field, name in names.items()}
    descent, counters = getattr(result, "descent", math.nan), getattr(result, "counters", {})
    return {
        **{field: int(count) for field, count in counts.items() if count is not None},
        "descent": None if math.isnan(descent) else descent,
        "counters": tuple(OwnValue(name, float(value)) for name, value in counters.items()),
    }


def _made_absolute(stopping: Stopping, first_gnorm: float) -> Stopping:
    """The relative rule as a tolerance for max|g|, which every solver knows."""
    scale = first_gnorm if 1 < first_gnorm < math.inf else 1.0
    return replace(stopping, stop="max-norm", gtol=min(stopping.gtol * scale, sys.float_info.max))


def _classify(result: Any, f: float, passes: bool, stopping: Stopping) -> tuple[str, bool, str]:
    """The status, whether the run is solved, and a message."""
    if (result.nit or 0) > stopping.maxiter:
        return Status.MAXITER.label, False, "The solver took more iterations than maxiter allows."
    if math.isfinite(f) and passes:
        return Status.CONVERGED.label, True, ""
    if math.isfinite(f) and result.success and stopping.tests_change_in_f:
        return Status.SMALL_CHANGE.label, True, ""
    if result.success:
        return UNCONFIRMED, False, "The method reported success, but its point fails the stop test."
    return result.status.label, False, str(result.message)


def _own_values(problem: Problem, x: Vector) -> tuple[tuple[OwnValue, ...], list[str]]:
    """The problem's own values at x, and a sentence on each that fails, which costs no run."""
    values, complaints = [], []
    for name, function in problem.figures().items():
        try:
            values.append(OwnValue(name, float(np.asarray(function(x.copy())).item())))
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"[:200]
            complaints.append(f"The value {name} must be one number, but its function gave {cause}")
    return tuple(values), complaints


def _mean_seconds(solve: Callable[[], object]) -> float:
    """Repeat a short solve, in growing batches so that reading the clocks adds little."""
    deadline = time.perf_counter() + _LONGEST_WAIT
    spent, count, batch = 0.0, 0, 1
    while count == 0 or (spent < _SHORTEST_SPAN and time.perf_counter() < deadline):
        cpu = cpu_seconds()
        for _ in range(batch):
            solve()
        spent += cpu_seconds() - cpu
        count += batch
        batch = count // 2 + 1
    return spent / count


def _thinned(history: Mapping[str, Any]) -> History:
    """Evenly spaced iterations, with the first and the last."""
    f, gnorm = np.asarray(history.get("f", ())), np.asarray(history.get("gnorm", ()))
    kept = np.linspace(0, len(f) - 1, min(len(f), HISTORY_POINTS)).round().astype(int)
    return History(tuple(kept.tolist()), tuple(f[kept].tolist()), tuple(gnorm[kept].tolist()))
