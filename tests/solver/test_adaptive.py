"""The default method: what each idea is for, and that the caller sees only evaluated points."""

import tracemalloc

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.sparse.linalg import cg
from scipy.special import expit

import cutest_cg
from cutest_cg import Status
from cutest_cg.jit.fused import BLOCK
from cutest_cg.solver.adaptive.preconditioner import number_of_pairs
from tests.pinned_runs import (
    ADAPTIVE_SAMPLE,
    Run,
    assert_pinned,
    load,
    pinned,
    runs_with_a_changing_hessian,
)
from tests.solver.support import Bowl, Spy, assert_same_run, rosenbrock, rosenbrock_gradient


def test_it_is_the_default():
    bowl = Bowl()
    assert_same_run(cutest_cg.minimize(bowl.f, bowl.x0, jac=bowl.grad), bowl.minimize("adaptive"))


def test_on_a_quadratic_it_is_linear_cg_at_one_evaluation_a_step():
    bowl = Bowl(n=200, condition=100, quartic=0)
    linear = []
    result = bowl.minimize("adaptive", history=True, gtol=1e-9)
    cg(
        bowl.matrix,
        bowl.b,
        bowl.x0,
        rtol=0,
        maxiter=20,
        callback=lambda x: linear.append(bowl.f(x)),
    )
    np.testing.assert_allclose(result.history["f"][1:21], linear, atol=1e-8)
    assert result.success
    assert result.nfev + result.njev <= 2 * result.nit + 12


def test_it_learns_a_scaling():
    weights = np.geomspace(1, 1e8, 2000)

    def run(method):
        return cutest_cg.minimize(
            lambda x: weights @ x**2 / 2, 1 / np.sqrt(weights), (), method, lambda x: weights * x
        )

    scaled = run("adaptive")
    assert scaled.success
    assert scaled.nit < run("adaptive:scaling=false").nit / 10


def test_forgetting_pairs_saves_evaluations_where_the_hessian_changes():
    def evaluations(method):
        runs = runs_with_a_changing_hessian(method)
        assert_pinned(runs)
        outcomes = [pinned()[run] for run in runs]
        assert {outcome.status for outcome in outcomes} == {"converged"}
        return sum(outcome.nf + outcome.ng for outcome in outcomes)

    assert evaluations("adaptive") < evaluations("adaptive:forget=false")


def raw_logistic_loss(n=30):
    """Of features whose scales span three decades."""
    random = np.random.default_rng(0)
    features = (random.normal(size=(400, n)) + 1) * np.geomspace(0.03, 30, n)
    signs = random.choice([-1, 1], 400)

    def fg(w):
        margins = signs * (features @ w)
        return np.logaddexp(0, -margins).sum(), -(signs * expit(-margins)) @ features

    return fg, np.zeros(n)


def test_a_value_and_gradient_objective_costs_about_one_call_a_step_and_half_of_lbfgsbs():
    fg, x0 = raw_logistic_loss()
    ours, calls = cutest_cg.minimize(spy := Spy(fg), x0, jac=True, gtol=1e-3), spy.points
    options = {"maxcor": 30, "ftol": 0, "gtol": 1e-3}
    theirs = minimize(fg, x0, jac=True, method="L-BFGS-B", options=options)
    assert ours.success
    assert ours.nfev == ours.njev == len(calls) < min(1.2 * ours.nit, 0.5 * theirs.nfev)


@pytest.mark.parametrize(("n", "most_bytes"), [(2000, 5.5e6), (200000, 58 * 8 * 200000)])
def test_the_memory_for_a_value_and_gradient_objective_is_bounded(n, most_bytes):
    weights, x0 = np.linspace(1, 100, n), np.ones(n)

    def run():
        cutest_cg.minimize(lambda x: (weights @ x**2, 2 * weights * x), x0, jac=True, maxiter=8)

    run()
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < most_bytes


def test_the_pairs_keep_to_their_budget_unless_the_fewest_exceed_it():
    sizes = (10**3, 10**4, 10**5, 10**6, 10**7 // 2, 10**8)
    assert [number_of_pairs(n, True) for n in sizes] == [200, 30, 20, 20, 13, 6]
    assert [number_of_pairs(n, False) for n in sizes] == [15, 6, 20, 20, 13, 6]


def test_on_a_quadratic_it_forgets_nothing():
    bowl = Bowl(n=200, condition=1e4, quartic=0)
    assert_same_run(bowl.minimize("adaptive"), bowl.minimize("adaptive:forget=false"))


def test_smoothing_ends_a_long_run_sooner_at_a_true_solution():
    problem, methods = load("CURLY10:300"), ("adaptive", "adaptive:smooth=false")
    assert_pinned(Run("CURLY10:300", method) for method in methods)
    smoothed, plain = (cutest_cg.solve(problem, method) for method in methods)
    assert smoothed.nit < plain.nit
    assert np.abs(problem.grad(smoothed.x)).max() <= 1e-6
    assert smoothed.fun == problem.f(smoothed.x) == pytest.approx(plain.fun, rel=1e-6)


LIMITS = [{"maxiter": 7}, {"maxfev": 9}, {"maxfev": 60}, {"stop": "himmelblau"}, {}]


@pytest.mark.parametrize("limit", LIMITS, ids=str)
@pytest.mark.parametrize("value_and_gradient", [False, True])
def test_a_result_holds_evaluated_values(limit, value_and_gradient):
    bowl = Bowl(n=100, condition=1e4, quartic=1e-3)
    fun, jac = (
        (lambda x: (bowl.f(x), bowl.grad(x)), True) if value_and_gradient else (bowl.f, bowl.grad)
    )
    result = cutest_cg.minimize(fun, bowl.x0, jac=jac, **limit)
    assert result.fun == bowl.f(result.x)
    np.testing.assert_array_equal(result.jac, bowl.grad(result.x))


@pytest.mark.parametrize("takes_result", [False, True])
def test_a_callback_that_stops_the_run_gets_evaluated_values(takes_result):
    bowl, seen = Bowl(n=100, condition=1e4, quartic=1e-3), []

    def with_x(x):
        seen.append(x)
        if len(seen) == 9:
            raise StopIteration

    def with_result(intermediate_result):
        assert intermediate_result.fun == bowl.f(intermediate_result.x)
        with_x(intermediate_result.x)

    f = Spy(bowl.f)
    callback = with_result if takes_result else with_x
    result = cutest_cg.minimize(f, bowl.x0, jac=bowl.grad, callback=callback)
    assert (result.status, result.nfev) == (Status.CALLBACK, len(f.points))
    assert result.fun == bowl.f(seen[-1]) == bowl.f(result.x)


@pytest.mark.parametrize("seed", range(12))
def test_an_interpolated_point_outside_the_domain_is_taken_back(seed):
    bowl = Bowl(seed, n=8, condition=50, quartic=0)
    solution = np.linalg.solve(bowl.matrix, bowl.b)
    radius = 0.3 * np.linalg.norm(bowl.x0 - solution)

    def f(x):
        return bowl.f(x) if np.linalg.norm(x - solution) > radius else np.nan

    result = cutest_cg.minimize(f, bowl.x0, jac=bowl.grad, maxiter=100)
    assert not result.success
    assert result.fun == f(result.x) < f(bowl.x0)


def test_it_goes_on_after_a_failed_search():
    calls = Spy(rosenbrock)

    def fails_for_a_while(x):
        f = calls(x)
        return np.nan if 15 <= len(calls.points) < 40 else f

    assert cutest_cg.minimize(fails_for_a_while, [-1.2, 1], jac=rosenbrock_gradient).success


def test_the_inverse_hessian_solves_a_quadratic_in_one_step():
    bowl = Bowl(quartic=0, condition=1e4)
    result = bowl.minimize("adaptive", preconditioner=np.linalg.inv(bowl.matrix))
    assert (result.success, result.nit) == (True, 1)


@pytest.mark.parametrize("method", ["adaptive", "cg_descent", "mprp"])
def test_blocks_of_a_long_vector_join_up(method):
    problem = cutest_cg.load_problem("ENGVAL1", n=2 * BLOCK + 5, source="builtin")

    def overwriting(function):
        def call(x):
            result = function(x)
            x[:] = np.nan
            return result

        return call

    compiled = cutest_cg.solve(problem, method)
    assert compiled.success
    assert np.abs(problem.grad(compiled.x)).max() <= 1e-6
    in_python = cutest_cg.minimize(
        overwriting(problem.f), problem.x0, (), method, overwriting(problem.grad)
    )
    assert_same_run(compiled, in_python)


@pytest.mark.slow
def test_its_counts_on_a_sample_of_the_unconstrained_list():
    assert_pinned(ADAPTIVE_SAMPLE)
