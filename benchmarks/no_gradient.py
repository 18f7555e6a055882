"""Calls of f without a gradient: the default differences over central ones, `jac="3-point"`.

A run has solved its problem if it gains all but a small share of the most that any run gains,
the one with the true gradient included. That is judged by f without noise or rounding.
"""

from collections.abc import Callable, Iterator
from statistics import geometric_mean
from typing import Any, NamedTuple

import numpy as np

from benchmarks.contest import problems
from benchmarks.figures import Figure
from benchmarks.objectives import CHECKING, TUNING, build
from benchmarks.objectives.task import Task
from cutest_cg import minimize
from cutest_cg.arrays import Vector

MOST_VARIABLES, MOST_GRADIENTS = 25, 300


class Kind(NamedTuple):
    name: str
    spoil: Callable[[Task, Vector], Any]
    share: float
    target: float


def _exact(task: Task, x: Vector) -> float:
    return task.fg(x)[0]


def _single(task: Task, x: Vector) -> Any:
    return np.float32(_exact(task, x.astype(np.float32).astype(float)))


def _noisy(level: float) -> Callable[[Task, Vector], float]:
    return lambda task, x: _exact(task, x) * float(1 + level * np.sin(1e15 * np.sin(x + 1).sum()))


KINDS = (
    Kind("float64", _exact, 1e-8, 0.85),
    Kind("float32", _single, 1e-4, 1.0),
    Kind("noise of 1e-10", _noisy(1e-10), 1e-6, 1.0),
    Kind("noise of 1e-7", _noisy(1e-7), 1e-4, 1.0),
)


def tasks() -> list[Task]:
    applied = (build(maker) for maker in TUNING + CHECKING)
    found = [*applied, *(Task(problem.fg, problem.x0) for problem in problems("mgh"))]
    return [task for task in found if len(task.x0) <= MOST_VARIABLES]


@np.errstate(all="ignore")
def outcomes(task: Task, kind: Kind) -> list[tuple[int, bool]]:
    """The calls and whether it is solved, by default and with central differences."""
    maxfev = MOST_GRADIENTS * len(task.x0)
    runs = [
        minimize(lambda x: kind.spoil(task, x), task.x0, jac=jac, maxfev=maxfev)
        for jac in (None, "3-point")
    ]
    ends = [_exact(task, run.x) for run in runs]
    least = min(minimize(task.fg, task.x0, jac=True, maxfev=MOST_GRADIENTS).fun, *ends)
    enough = least + kind.share * (_exact(task, task.x0) - least)
    return [(run.nfev, f <= enough) for run, f in zip(runs, ends, strict=True)]


def measure() -> Iterator[Figure]:
    chosen = tasks()
    for kind in KINDS:
        pairs = [outcomes(task, kind) for task in chosen]
        ratios = [ours / central for (ours, a), (central, b) in pairs if a and b]
        yield Figure(f"{kind.name}: calls over central", geometric_mean(ratios), kind.target)
        ours, central = (sum(solved for _, solved in side) for side in zip(*pairs, strict=True))
        yield Figure(f"{kind.name}: solved", ours, at_least=central, detail=f"of {len(pairs)}")
