"""Our methods and CG_DESCENT 6.8 on the same problems, under one test of success."""

from collections.abc import Callable, Iterable, Iterator
from statistics import geometric_mean
from typing import Any, NamedTuple

import numpy as np

from cutest_cg import solve
from cutest_cg.arrays import Vector
from cutest_cg.bench.solvers.libraries import CgDescent68
from cutest_cg.problems.lists import read_list
from cutest_cg.problems.loading import resolve
from cutest_cg.problems.problem import Problem
from cutest_cg.stopping import Stopping

GTOL = 1e-6
RIVAL_PAIRS = CgDescent68.defaults["memory"]
_SEED = 2026

Starts = list[tuple[Problem, Vector]]


class Cost(NamedTuple):
    solved: bool
    nf: int
    ng: int


def problems(list_name: str, source: str = "builtin") -> Iterator[Problem]:
    for entry in read_list(list_name):
        found = resolve(entry, source)
        if not found.unavailable:
            yield found.load()


def _perturbed(x0: Vector) -> Vector:
    """Each entry moved by up to 10 %, and zeros by up to 0.01."""
    shift = np.random.default_rng(_SEED).uniform(-1, 1, len(x0))
    return np.where(x0 == 0, 0.01 * shift, x0 * (1 + 0.1 * shift))


def starts_of(loaded: Iterable[Problem], *, perturbed: bool = False) -> Starts:
    return [(p, _perturbed(p.x0) if perturbed else p.x0) for p in loaded]


def rival(problem: Problem, x0: Vector, pairs: int = RIVAL_PAIRS) -> Callable[[], Any]:
    solver = CgDescent68().with_parameters({"memory": str(pairs)})
    return solver.prepare(problem, Stopping(gtol=GTOL), x0, history=False)


def solved(problem: Problem, result: Any) -> bool:
    f, g = problem.fg(result.x)
    return bool(np.isfinite(f) and np.abs(g).max() <= GTOL)


def _cost(problem: Problem, result: Any) -> Cost:
    return Cost(solved(problem, result), result.nfev, result.njev)


def our_costs(starts: Starts, method: str = "adaptive") -> list[Cost]:
    return [_cost(p, solve(p, method, x0=x0)) for p, x0 in starts]


def rival_costs(starts: Starts, pairs: int = RIVAL_PAIRS) -> list[Cost]:
    return [_cost(p, rival(p, x0, pairs)()) for p, x0 in starts]


def cost_ratio(ours: list[Cost], theirs: list[Cost], weight: int) -> float:
    """The geometric mean of the ratios of nf + weight ng, over the problems that both solve."""
    return geometric_mean(
        (a.nf + weight * a.ng) / (b.nf + weight * b.ng)
        for a, b in zip(ours, theirs, strict=True)
        if a.solved and b.solved
    )
