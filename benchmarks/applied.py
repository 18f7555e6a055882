"""adaptive against L-BFGS on applied objectives that return f and g together: calls and CPU time.

A solver's count is the number of calls up to the first whose gradient is within the tolerance.
"""

import contextlib
import time
from collections.abc import Callable, Iterator
from functools import partial
from statistics import geometric_mean, median
from typing import Any

import nlopt
import numpy as np
import scipy.optimize

from benchmarks.figures import Figure, best_in_turns
from benchmarks.objectives import CHECKING, TUNING, build
from benchmarks.objectives.task import Task
from cutest_cg import minimize
from cutest_cg.arrays import Vector

TIGHT, LOOSE = 1e-6, 1e-3
"""Tolerances on max|g|, as shares of max(1, max|g0|)."""
MOST_CALLS = 10000
SEEDS = range(3)

Solver = Callable[[Task, float], Any]


def ours(task: Task, gtol: float, method: str = "adaptive") -> Any:
    return minimize(task.fg, task.x0, method=method, jac=True, gtol=gtol)


def scipy_lbfgsb(task: Task, gtol: float, pairs: int = 30) -> Any:
    options = {"maxcor": pairs, "ftol": 0, "gtol": gtol, "maxls": 50}
    return scipy.optimize.minimize(task.fg, task.x0, jac=True, method="L-BFGS-B", options=options)


def nlopt_lbfgs(task: Task, gtol: float) -> None:
    """With 100 pairs. It has no public test of the gradient, so `calls` has to stop it."""

    def objective(x: Vector, gradient: Vector) -> float:
        f, gradient[:] = task.fg(x)
        return float(f)

    optimiser = nlopt.opt(nlopt.LD_LBFGS, len(task.x0))
    optimiser.set_vector_storage(100)
    optimiser.set_min_objective(objective)
    with contextlib.suppress(RuntimeError, nlopt.runtime_error, nlopt.RoundoffLimited):
        optimiser.optimize(task.x0)


def tolerance(task: Task, share: float) -> float:
    return share * max(1.0, float(np.abs(task.fg(task.x0)[1]).max()))


class _Ended(Exception):
    pass


def calls(solver: Solver, task: Task, share: float) -> int | None:
    """None if the solver gives up, or needs more than MOST_CALLS."""
    gtol, count, reached = tolerance(task, share), 0, False

    def counted(x: Vector) -> tuple[float, Vector]:
        nonlocal count, reached
        if reached or count == MOST_CALLS:
            raise _Ended
        count += 1
        f, g = task.fg(x)
        reached = bool(np.isfinite(f) and np.abs(g).max() <= gtol)
        return f, g

    with contextlib.suppress(_Ended), np.errstate(all="ignore"):
        solver(Task(counted, task.x0.copy()), gtol)
    return count if reached else None


def call_ratio(what: str, own: list[int | None], rival: list[int | None], most: float) -> Figure:
    """The geometric mean over the tasks that both solve."""
    ratios = [a / b for a, b in zip(own, rival, strict=True) if a and b]
    solved = " and ".join(str(sum(map(bool, counts))) for counts in (own, rival))
    detail = f"{solved} solved of {len(own)}; fewer calls on {sum(r < 1 for r in ratios)}"
    return Figure(what, geometric_mean(ratios), most, detail=detail)


def time_ratio(task: Task) -> float:
    gtol = tolerance(task, TIGHT)
    with np.errstate(all="ignore"):
        own, rival = best_in_turns(
            partial(ours, task, gtol),
            partial(scipy_lbfgsb, task, gtol, pairs=10),
            rounds=2,
            clock=time.process_time,
        )
    return own / rival


def measure() -> Iterator[Figure]:
    for half, makers, tight, loose in (
        ("tuning", TUNING, 0.71, 0.70),
        ("checking", CHECKING, 0.70, 0.73),
    ):
        tasks = [build(maker, seed) for maker in makers for seed in SEEDS]
        for rival, solver, share, target in (
            ("NLopt, 100 pairs", nlopt_lbfgs, TIGHT, tight),
            ("L-BFGS-B, 30 pairs", scipy_lbfgsb, TIGHT, 0.52),
            ("L-BFGS-B, 30 pairs, loose", scipy_lbfgsb, LOOSE, loose),
        ):
            counts = ([calls(each, task, share) for task in tasks] for each in (ours, solver))
            yield call_ratio(f"{half}: calls over {rival}", *counts, target)
        ratios = [time_ratio(build(maker)) for maker in makers]
        what, detail = f"{half}: CPU time over L-BFGS-B, 10 pairs", f"median {median(ratios):.2f}"
        yield Figure(what, geometric_mean(ratios), 0.5, detail=detail)
