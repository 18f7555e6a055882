"""adaptive's time over cg_descent68's, on the problems of `unconstrained` that both solve.

The times on Python functions come from a new process, which changes speed as a user's does. The
cache is warm, and loading the problems has imported Numba.
"""

import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from statistics import geometric_mean
from typing import Any

import pycgdescent

from benchmarks.contest import GTOL, problems, rival, solved
from benchmarks.figures import Figure, best_in_turns, seconds
from benchmarks.startup import ROOT
from cutest_cg import load_problem, minimize, solve
from cutest_cg.arrays import Vector
from cutest_cg.problems.loading import check_source
from cutest_cg.problems.problem import Problem
from cutest_cg.solver.methods.spec import parse_method

Pair = tuple[Callable[[], Any], Callable[[], Any]]
_ROUNDS, _SECONDS_FOR_ROUNDS = 5, 0.1


def on_python_functions(problem: Problem) -> Pair:
    """Both solvers see only the two Python functions `f` and `grad`."""
    x0, options = problem.x0, pycgdescent.OptimizeOptions(maxit=10000, memory=11)

    def grad_in_place(g: Vector, x: Vector) -> None:
        g[:] = problem.grad(x)

    return (
        lambda: minimize(problem.f, x0, jac=problem.grad, gtol=GTOL),
        lambda: pycgdescent.minimize(problem.f, x0, jac=grad_in_place, tol=GTOL, options=options),
    )


def builtin_against_pycutest(problem: Problem) -> Pair:
    cutest = load_problem(problem.name, source="pycutest")
    return lambda: solve(problem, gtol=GTOL), rival(cutest, cutest.x0)


def first_and_best(problem: Problem, pair: Pair, rounds: int) -> list[list[float]] | None:
    """Both sides' times in their first call, and their best. None unless both solve the problem.

    Long runs are repeated less, since noise matters less to them.
    """
    problem.f(problem.x0)  # Whichever side came first would pay for the first use of these.
    problem.grad(problem.x0)
    results: list[Any] = []
    first = [seconds(partial(_keep, results, call)) for call in pair]
    if not all(solved(problem, result) for result in results):
        return None
    rounds = min(rounds, int(_SECONDS_FOR_ROUNDS / sum(first)))
    again = best_in_turns(*pair, rounds=rounds) if rounds else first
    return [first, [min(both) for both in zip(first, again, strict=True)]]


def _keep(results: list[Any], call: Callable[[], Any]) -> None:
    results.append(call())


def times(pair_for: Callable[[Problem], Pair], rounds: int) -> list[list[list[float]]]:
    found = (first_and_best(p, pair_for(p), rounds) for p in problems("unconstrained"))
    return [each for each in found if each]


def measure() -> Iterator[Figure]:
    parse_method("adaptive").compile()
    command = [sys.executable, "-m", __name__]
    found = json.loads(subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout)
    for what, pairs in zip(("one call", "best of several"), zip(*found, strict=True), strict=True):
        yield Figure(
            f"same Python functions, {what}, geometric mean",
            geometric_mean(ours / theirs for ours, theirs in pairs),
            0.85,
            detail=f"{len(pairs)} problems",
        )
    check_source("pycutest", [])
    best = (pair for _, pair in times(builtin_against_pycutest, 1))
    ours, theirs = map(sum, zip(*best, strict=True))
    yield Figure(
        "built in against pycutest, total",
        ours / theirs,
        1 / 6,
        detail=f"{ours:.2f} / {theirs:.1f} s",
    )


if __name__ == "__main__":
    print(json.dumps(times(on_python_functions, _ROUNDS)))
