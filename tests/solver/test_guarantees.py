"""What docs/adaptive.md guarantees of the default method, and the options ftol and max_step."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.linalg import LinAlgError, cho_factor, cho_solve

import cutest_cg
from cutest_cg import Status
from tests.solver.support import METHODS, Bowl, Spy, rosenbrock, rosenbrock_gradient, search_of

both_forms = pytest.mark.parametrize("together", [True, False], ids=["together", "apart"])


def minimize(fg, x0, together=True, **options):
    if together:
        return cutest_cg.minimize(fg, x0, jac=True, **options)
    return cutest_cg.minimize(lambda x: fg(x)[0], x0, jac=lambda x: fg(x)[1], **options)


def rastrigin(x):
    return np.sum(x * x + 10 - 10 * np.cos(2 * np.pi * x)), 2 * x + 20 * np.pi * np.sin(
        2 * np.pi * x
    )


def griewank_sum(x):
    return x @ x / 400 - np.sum(np.cos(3 * x)), x / 200 + 3 * np.sin(3 * x)


def well(x):
    depth = np.exp(-x @ x)
    return -depth, 2 * x * depth


def wells(x):
    (f, g), (other_f, other_g) = well(x), well(2 * (x - 1.5))
    return f + 0.5 * other_f, g + other_g


def valley(x):
    return rosenbrock(x), rosenbrock_gradient(x)


def changed(fg, shift=0.0, x_scale=1.0, f_scale=1.0, constant=0.0):
    def new(x):
        f, g = fg((x - shift) / x_scale)
        return f_scale * f + constant, f_scale / x_scale * g

    return new


LANDSCAPES = {rastrigin: 5.12, griewank_sum: 20, well: 1.5, wells: 2, valley: 2}
landscapes = pytest.mark.parametrize("fg", LANDSCAPES, ids=lambda fg: fg.__name__)


@both_forms
@landscapes
@pytest.mark.slow
def test_f_never_ends_above_its_start(fg, together):
    random = np.random.default_rng(0)
    for _ in range(150):
        shift, constant = random.choice([0, 10, -1e3]), random.choice([0, 1e3, 1e6, -1e9])
        x_scale, f_scale = 10.0 ** random.integers(-2, 3, 2)
        objective = changed(fg, shift, x_scale, f_scale, constant)
        x0 = shift + x_scale * random.uniform(-1, 1, random.integers(2, 5)) * LANDSCAPES[fg]
        start = objective(x0)[0]
        result = minimize(objective, x0, together)
        assert result.fun == objective(result.x)[0] <= start + 1e-13 * abs(start)


def test_rastrigin_is_solved_from_everywhere():
    for x0 in [(3.34, -4.49), *np.random.default_rng(0).uniform(-5.12, 5.12, (600, 2))]:
        result = minimize(rastrigin, x0)
        assert result.success
        assert result.fun < rastrigin(np.array(x0))[0]


@both_forms
@landscapes
def test_the_origin_does_not_decide_the_minimum(fg, together):
    for x0 in np.random.default_rng(1).uniform(-1, 1, (20, 2)) * LANDSCAPES[fg]:
        here = minimize(fg, x0, together, gtol=1e-8).x
        for shift in (5.0, -300.0):
            there = minimize(changed(fg, shift), x0 + shift, together, gtol=1e-8).x
            np.testing.assert_allclose(there - shift, here, atol=1e-4)


@both_forms
def test_a_large_constant_does_not_hide_a_well(together):
    for x0 in [(10.5, 9.7), *np.random.default_rng(2).uniform(8.5, 11.5, (30, 2))]:
        result = minimize(changed(well, 10.0, constant=1e6), x0, together)
        np.testing.assert_allclose(result.x, 10, atol=1e-5)


@both_forms
@pytest.mark.parametrize("stiffness", [3, 6, 14])
def test_two_atoms_are_not_thrown_apart(stiffness, together):
    def morse(x):
        bond = x[:3] - x[3:]
        r = np.linalg.norm(bond)
        e = np.exp(-stiffness * (r - 1))
        force = -2 * stiffness * e * (e - 1) * bond / r
        return e * (e - 2), np.r_[force, -force]

    for r in (0.6, 0.8, 0.9, 1.3):
        for shift in (0, 5, 20):
            result = minimize(morse, np.array([0, 0, 0, r, 0, 0]) + shift, together)
            assert result.fun == pytest.approx(-1)


@pytest.mark.parametrize("seed", range(40))
def test_a_gaussian_process_finds_its_noise(seed):
    random = np.random.default_rng(seed)
    t = random.uniform(0, 5, 50)
    y, squares = np.sin(2 * t) + 0.1 * random.normal(size=50), (t[:, None] - t) ** 2

    def negative_log_likelihood(logs):
        amplitude, length, variance = np.exp(logs)
        kernel = amplitude * np.exp(-squares / (2 * length**2))
        try:
            factor = cho_factor(kernel + variance * np.eye(50))
        except LinAlgError:
            return np.inf, np.zeros(3)
        weights = cho_solve(factor, y)
        w = cho_solve(factor, np.eye(50)) - np.outer(weights, weights)
        g = [np.sum(w * kernel), np.sum(w * kernel * squares) / length**2, np.trace(w) * variance]
        return y @ weights / 2 + np.log(np.diag(factor[0])).sum(), np.array(g) / 2

    assert 0.05 < np.exp(minimize(negative_log_likelihood, np.zeros(3)).x[2] / 2) < 0.2


@both_forms
@pytest.mark.parametrize(("in_f", "in_g"), [(0, 1e-5), (0, 1e-3), (1e-9, 1e-5), (1e-5, 1e-4)])
@pytest.mark.parametrize("constant", [0, -190])
def test_it_stops_soon_at_a_floor_of_noise(in_f, in_g, constant, together):
    random, weights = np.random.default_rng(3), np.linspace(1, 10, 50)

    def noisy(x):
        f = weights @ np.logaddexp(x, -x) + x @ x / 2 + constant
        g = weights * np.tanh(x) + x
        return f + in_f * random.normal(), g + in_g * random.normal(size=50)

    for _ in range(5):
        result = minimize(noisy, random.normal(size=50), together)
        assert result.status == Status.PRECISION_LIMIT
        assert "noise" in result.message
        assert result.nfev < 500
        assert np.abs(result.x).max() < 100 * in_g


@pytest.mark.parametrize("seed", range(10))
def test_it_stops_soon_at_a_floor_of_rounding(seed):
    random = np.random.default_rng(seed)
    a = np.c_[np.ones(500), random.normal(2000, 500, 500), random.normal(30, 10, 500)]
    b = a @ [5e4, 120, 300] + 1e4 * random.normal(size=500)
    result = minimize(lambda x: (np.sum((a @ x - b) ** 2), 2 * (a @ x - b) @ a), np.zeros(3))
    assert result.success or (result.status == Status.PRECISION_LIMIT and "round" in result.message)
    assert result.nfev < 100
    np.testing.assert_allclose(result.x, np.linalg.lstsq(a, b)[0], rtol=1e-8)


def test_a_wrong_gradient_is_not_taken_for_noise():
    result = minimize(lambda x: (x @ x, 2 * x + 1), np.ones(3))
    assert result.status == Status.LINE_SEARCH_FAILED
    assert "Check the gradient" in result.message


@both_forms
@pytest.mark.parametrize("quartic", [0, 1e-3, 1])
def test_a_callback_gets_the_point_last_evaluated_at_no_cost(quartic, together):
    bowl, seen = Bowl(n=60, condition=1e3, quartic=quartic), []
    fg = Spy(lambda x: (bowl.f(x), bowl.grad(x)))

    def callback(intermediate_result):
        x = intermediate_result.x
        np.testing.assert_array_equal(x, fg.points[-1])
        np.testing.assert_array_equal(intermediate_result.jac, bowl.grad(x))
        seen.append(intermediate_result.fun == bowl.f(x))

    result = minimize(fg, bowl.x0, together, callback=callback)
    assert seen == [True] * result.nit
    np.testing.assert_array_equal(result.x, fg.points[-1])
    assert result.nfev == minimize(fg, bowl.x0, together).nfev


def test_a_rippled_valley_is_solved_with_value_and_gradient_together():
    problem = cutest_cg.load_problem("FLETCBV3", source="builtin")
    assert minimize(problem.fg, problem.x0).success


@pytest.mark.parametrize("method", ["adaptive", "cg_descent", "prp+"])
@pytest.mark.parametrize("quartic", [0, 1])
def test_ftol_stops_at_the_first_small_change(method, quartic):
    bowl = Bowl(n=60, condition=1e3, quartic=quartic)
    result = bowl.minimize(method, options={"ftol": 1e-5}, history=True)
    f = result.history["f"]
    small = [abs(a - b) <= 1e-5 * max(abs(a), abs(b), 1) for a, b in pairwise(f)]
    assert small == [False] * (result.nit - 1) + [True]
    assert (result.status, result.success) == (Status.SMALL_CHANGE, True)
    assert result.fun == f[-1] == bowl.f(result.x)
    assert bowl.minimize(method).status != Status.SMALL_CHANGE


@both_forms
@pytest.mark.parametrize("method", ["adaptive", "hz+:line_search=armijo"])
@pytest.mark.parametrize("quartic", [0, 1])
def test_no_trial_is_further_than_max_step(method, quartic, together):
    bowl = Bowl(n=8, quartic=quartic)
    current = [bowl.x0 + 3]

    def fg(x):
        assert np.abs(x - current[-1]).max() <= 0.05
        return bowl.f(x), bowl.grad(x)

    options = {"method": method, "callback": current.append, "options": {"max_step": 0.05}}
    assert minimize(fg, current[0], together, gtol=1e-5, **options).success


def test_max_step_holds_on_a_function_with_no_minimum():
    result = minimize(lambda x: (-x[0], -np.ones(1)), [0.0], max_step=0.5, maxiter=100)
    assert (result.status, result.x[0]) == (Status.MAXITER, pytest.approx(50))


def test_a_method_that_cannot_honour_max_step_refuses_it():
    able = ("interpolating-wolfe", "armijo", "armijo-quartic")
    others = [method for method in METHODS if search_of(method) not in able]
    for method in [*others, "adaptive:accelerate=true", "adaptive:first_step=parabola"]:
        with pytest.raises(ValueError, match="cannot honour max_step"):
            minimize(valley, [0, 0], method=method, max_step=1)


@pytest.mark.parametrize("option", [{"ftol": -1}, {"max_step": 0}, {"max_step": "far"}], ids=str)
def test_a_bad_value_is_refused(option):
    with pytest.raises(ValueError, match=f"{next(iter(option))} must be"):
        minimize(valley, [0, 0], options=option)
