"""One run: time it, and check its result by the same test whatever the solver."""

import math
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.bench.messages import Run, Stage
from cutest_cg.bench.solvers.interface import Solver
from cutest_cg.bench.starts import perturbed
from cutest_cg.errors import UserError
from cutest_cg.problems.problem import Problem
from cutest_cg.results import TOO_LARGE, History, OwnValue
from cutest_cg.solver.driver.result import gradient_norm
from cutest_cg.solver.status import Status
from cutest_cg.stopping import Stopping
from cutest_cg.store.schema import Outcome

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
    began, cpu = time.perf_counter(), time.process_time()
    result = solve()
    seconds, waited = time.process_time() - cpu, time.perf_counter() - began
    enter(Stage.CHECKING)
    f, g = problem.fg(result.x)
    gnorm = gradient_norm(g, two_norm=stopping.norm_order == 2)
    status, solved, message = _classify(result, f, gnorm, stopping)
    values, complaints = _own_values(problem, result.x)
    if waited < _LONGEST_WAIT and (seconds < _SHORTEST_SPAN or new_method):
        seconds = _mean_seconds(solve)
    history = None
    if run.history:
        history = _thinned(solver.prepare(problem, stopping, x0, history=True)().history)
    counts = None if result.nit is None else int(result.nit), int(result.nfev), int(result.njev)
    message = " ".join(filter(None, [message, *complaints]))
    return Outcome(status, solved, message, *counts, seconds, float(f), gnorm, history, values)


def _made_absolute(stopping: Stopping, first_gnorm: float) -> Stopping:
    """The relative rule as a tolerance for max|g|, which every solver knows."""
    scale = first_gnorm if 1 < first_gnorm < math.inf else 1.0
    return replace(stopping, stop="max-norm", gtol=min(stopping.gtol * scale, sys.float_info.max))


def _classify(result: Any, f: float, gnorm: float, stopping: Stopping) -> tuple[str, bool, str]:
    """The status, whether the run is solved, and a message."""
    if (result.nit or 0) > stopping.maxiter:
        return Status.MAXITER.label, False, "The solver took more iterations than maxiter allows."
    if math.isfinite(f) and gnorm <= stopping.gtol:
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
        cpu = time.process_time()
        for _ in range(batch):
            solve()
        spent += time.process_time() - cpu
        count += batch
        batch = count // 2 + 1
    return spent / count


def _thinned(history: Mapping[str, Any]) -> History:
    """Evenly spaced iterations, with the first and the last."""
    f, gnorm = np.asarray(history.get("f", ())), np.asarray(history.get("gnorm", ()))
    kept = np.linspace(0, len(f) - 1, min(len(f), HISTORY_POINTS)).round().astype(int)
    return History(tuple(kept.tolist()), tuple(f[kept].tolist()), tuple(gnorm[kept].tolist()))
