"""cg_descent at n = 1e7: memory, bandwidth and growth."""

import tracemalloc
from collections.abc import Iterator

import numba
import numpy as np

from benchmarks.figures import Figure, best_in_turns
from cutest_cg import load_problem, minimize, solve
from cutest_cg.arrays import Vector
from cutest_cg.jit.build import Compiled, signature_of
from cutest_cg.solver.core import blas
from cutest_cg.solver.core.direction import advance_two_term
from cutest_cg.solver.core.evaluator import inner_products

N = 10**7


@numba.njit
def triad(a: Vector, b: Vector, c: Vector) -> None:
    for i in range(len(a)):
        a[i] = b[i] + 0.5 * c[i]


def passes_of_an_iteration(x: Vector, trial: Vector, g: Vector, g_old: Vector, d: Vector) -> float:
    """Unfused: two trial points (3 vectors each), the products (3) and the update (5)."""
    blas.waxpy(trial, 0.1, d, x)
    blas.waxpy(trial, 0.2, d, x)
    return sum(inner_products(g, g_old, d)) + advance_two_term(x, 0.2, d, -1.0, g, 0.5)


def bandwidth() -> Figure:
    vectors = [np.full(N, 1.0 + i) for i in range(5)]
    signature = signature_of(float, *[Vector] * 5)
    code = Compiled(passes_of_an_iteration, signature, None, callable_from_python=True)
    ours, plain = best_in_turns(lambda: code.call(*vectors), lambda: triad(*vectors[:3]), rounds=8)
    rates = 14 * 8 * N / ours / 1e9, 3 * 8 * N / plain / 1e9
    detail = f"{rates[0]:.1f} / {rates[1]:.1f} GB/s"
    return Figure("the passes' bandwidth over a triad's", rates[0] / rates[1], None, 0.7, detail)


def vectors_held() -> Figure:
    weights, x0 = np.linspace(1, 100, N), np.ones(N)
    minimize(lambda x: x @ x, [1.0], method="cg_descent")
    tracemalloc.start()
    minimize(
        lambda x: 0.5 * np.einsum("i,i,i", weights, x, x),
        x0,
        jac=lambda x: weights * x,
        method="cg_descent",
        maxiter=5,
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return Figure("vectors held at the peak, the new gradient included", peak / (8 * N), 8)


def seconds_per_iteration(n: int) -> float:
    problem = load_problem("TRIDIA", n=n, source="builtin")
    short, long = best_in_turns(
        lambda: solve(problem, "cg_descent", maxiter=5),
        lambda: solve(problem, "cg_descent", maxiter=25),
        rounds=3,
    )
    return (long - short) / 20


def measure() -> Iterator[Figure]:
    yield vectors_held()
    yield bandwidth()
    costs = [1e9 * seconds_per_iteration(n) / n for n in (10**6, 3 * 10**6, N)]
    yield Figure(
        "time per iteration and variable, 1e7 over 1e6",
        costs[-1] / costs[0],
        1.5,
        detail=", ".join(f"{cost:.1f}" for cost in costs) + " ns at 1e6, 3e6, 1e7",
    )
