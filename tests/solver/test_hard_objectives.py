"""Objectives that break other tools, for every method, search and way of giving the gradient."""

import numpy as np
import pytest

import cutest_cg
from cutest_cg import Status
from tests.solver.support import (
    Spy,
    every_method_and_search,
    rosenbrock,
    rosenbrock_gradient,
    search_of,
    takes_short_steps,
)

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def runs(method, f, g, x0, *, differences=False, **options):
    """The results with a gradient function, with jac=True and, if asked for, with neither."""
    yield cutest_cg.minimize(f, x0, jac=g, method=method, **options)
    yield cutest_cg.minimize(lambda x: (f(x), g(x)), x0, jac=True, method=method, **options)
    if differences:
        yield cutest_cg.minimize(f, x0, method=method, **options)


def assert_consistent(result, f, g):
    assert result.fun == f(result.x)
    np.testing.assert_array_equal(result.jac, g(result.x))


SQUARES = np.arange(1.0, 21.0) ** 2
LIFTED = (lambda x: 1e8 + SQUARES @ x**2 / 2, lambda x: SQUARES * x)


@pytest.mark.parametrize("method", [{}, {"method": "cg_descent"}], ids=["default", "cg_descent"])
def test_a_large_constant_does_not_limit_the_accuracy(method):
    result = cutest_cg.minimize(LIFTED[0], np.ones(20), jac=LIFTED[1], gtol=1e-8, **method)
    assert result.success
    assert np.abs(LIFTED[1](result.x)).max() <= 1e-8


@every_method_and_search
def test_a_large_constant_never_gives_a_false_success(method):
    for result in runs(method, *LIFTED, np.ones(20), gtol=1e-8, maxiter=500):
        assert_consistent(result, *LIFTED)
        assert result.success == (np.abs(result.jac).max() <= 1e-8)
        assert result.status in (Status.CONVERGED, Status.MAXITER, Status.LINE_SEARCH_FAILED)


@every_method_and_search
@pytest.mark.parametrize("outside", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("start", [40.0, 0.01])
def test_a_trial_outside_the_domain_shortens_the_step(method, outside, start):
    def f(x):
        return x[0] - 3 * np.log(x[0]) if x[0] > 0 else outside

    crawls = start < 1 and search_of(method) in ("constant", "sun-zhang")
    maxiter = 20 if crawls else 10000
    for result in runs(method, f, lambda x: 1 - 3 / x, start, differences=True, maxiter=maxiter):
        if crawls:  # The curvature at the start is 1e5 times that at the minimiser.
            assert result.status == Status.MAXITER
            assert result.fun < f([start])
        else:
            assert result.success
            assert result.x == pytest.approx([3], abs=1e-4)


@every_method_and_search
@pytest.mark.parametrize("edge", [1.5, 1.001])
@pytest.mark.parametrize("beyond", [np.nan, np.inf, -np.inf])
def test_a_gradient_that_is_not_finite_shortens_the_step(method, edge, beyond):
    def g(x):
        return 2 * (x - 1) if x[0] <= edge else np.array([beyond])

    for result in runs(method, lambda x: (x[0] - 1) ** 2, g, -5.0):
        assert result.success
        assert result.x == pytest.approx([1], abs=1e-6)


@every_method_and_search
@pytest.mark.parametrize(
    ("f", "g"), [(np.inf, 0.0), (-np.inf, 0.0), (np.nan, 0.0), (1.0, np.nan), (1.0, np.inf)]
)
def test_a_start_that_is_not_finite_is_named(method, f, g):
    for result in runs(method, lambda x: f, lambda x: np.full(2, g), [1.0, 2.0]):
        assert (result.success, result.status, result.nit) == (False, Status.NON_FINITE, 0)
        assert "not finite" in result.message
        np.testing.assert_array_equal([*result.x, result.fun], [1, 2, f])


@every_method_and_search
def test_an_objective_that_is_finite_only_at_the_start_is_named(method):
    for result in runs(method, lambda x: 1.0 if x[0] == 0 else np.nan, lambda x: x + 1, 0.0):
        assert (result.status, result.x[0], result.fun) == (Status.NON_FINITE, 0, 1)


@every_method_and_search
def test_at_a_kink_the_best_point_seen_is_returned(method):
    def kink(x):
        return abs(x[0] - 0.3)

    def sign(x):
        return np.sign(x - 0.3)

    f = Spy(kink)
    for result in runs(method, f, sign, 2.0):
        assert_consistent(result, kink, sign)
        assert result.fun == min(map(kink, f.points))
        assert result.fun < 0.1
        assert result.success == (result.x[0] == 0.3)
        f.points.clear()


UNBOUNDED = {
    "line": (lambda x: -x[0], lambda x: -np.ones(1), 0.0),
    "line from afar": (lambda x: 1e6 - x[0], lambda x: -np.ones(1), 1e3),
    "gentle plane": (lambda x: 1e-3 * x.sum(), lambda x: np.full(3, 1e-3), [1.0, 2.0, 3.0]),
    "bend": (lambda x: np.exp(-x[0]) - x[0], lambda x: -np.exp(-x) - 1, 0.0),
    "saddle": (lambda x: x[0] ** 2 - x[1] ** 2, lambda x: x * [2, -2], [1.0, 0.1]),
    "dome": (lambda x: -x @ x, lambda x: -2 * x, [1.0, 2.0]),
    "cliff": (lambda x: -np.exp(x[0]), lambda x: -np.exp(x), 0.0),
    "cubic": (lambda x: x[0] ** 3, lambda x: 3 * x**2, -1.0),
}


@every_method_and_search
@pytest.mark.parametrize("shape", UNBOUNDED)
def test_an_unbounded_objective_is_named_soon(method, shape):
    f, g, x0 = UNBOUNDED[shape]
    for result in runs(method, f, g, x0, differences=shape == "line"):
        assert (result.success, result.status) == (False, Status.UNBOUNDED)
        assert "unbounded" in result.message
        assert result.nfev + result.njev <= (
            1500 if shape == "bend" and takes_short_steps(method) else 500
        )
        assert result.fun == f(result.x) < f(np.atleast_1d(x0))


@every_method_and_search
def test_a_distant_minimum_is_not_called_unbounded(method):
    def f(x):
        return np.hypot(1, x[0] - 1e9) - 1e9

    for result in runs(method, f, lambda x: (x - 1e9) / np.hypot(1, x - 1e9), 0.0, maxiter=200):
        assert result.status != Status.UNBOUNDED


@every_method_and_search
@pytest.mark.parametrize("shift", [0.0, 1e3])
def test_a_gradient_of_the_wrong_sign_is_suspected(method, shift):
    for result in runs(method, lambda x: x @ x + shift, lambda x: -2 * x, [1.0, 2.0], maxiter=200):
        assert not result.success
        assert "check the gradient" in result.message.lower()
        assert result.fun <= 5 + shift


@every_method_and_search
@pytest.mark.parametrize("search", ["", "line_search=armijo"])
def test_a_formula_that_gives_zero_over_zero_restarts(method, search):
    def huber(x):
        return np.where(abs(x) <= 1, x**2 / 2, abs(x) - 0.5).sum()

    spec = f"{method.partition(':')[0]}:{search}" if search else method
    for result in runs(spec, huber, lambda x: np.clip(x, -1, 1), 50.0, history=True):
        assert result.success
        assert abs(result.x[0]) <= 1e-6
        if spec == "hs:line_search=armijo":
            assert result.history["restarts"][1:49].all()


@every_method_and_search
def test_a_tolerance_of_zero_ends_with_a_status(method):
    for result in runs(method, rosenbrock, rosenbrock_gradient, [-1.2, 1], gtol=0, maxiter=400):
        assert_consistent(result, rosenbrock, rosenbrock_gradient)
        assert result.success == (not result.jac.any())
        assert result.status not in (Status.UNBOUNDED, Status.NON_FINITE)
        assert result.fun < rosenbrock(np.array([-1.2, 1]))


@every_method_and_search
def test_a_gradient_too_small_to_square_ends_with_a_status(method):
    for result in runs(method, lambda x: x @ x, lambda x: 2 * x, [1e-170, 3e-170], gtol=0):
        assert (result.success, result.status) == (False, Status.NO_DESCENT)


@every_method_and_search
@pytest.mark.parametrize("x0", [[1.0, 2.0], [3.0, -1.0, 0.5]])
def test_the_sign_of_f_does_not_matter(method, x0):
    for shift in (-5, 5):
        for result in runs(
            method, lambda x, c=shift: x @ x + c, lambda x: 2 * x, x0, differences=True
        ):
            assert result.success
            assert np.abs(result.x).max() <= 1e-6


@every_method_and_search
@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_the_scale_of_f_gives_no_false_verdict(method, scale):
    f, g = lambda x: scale * (x @ x), lambda x: 2 * scale * x
    for result in runs(method, f, g, [1.0, 2.0], gtol=1e-6 * scale, maxiter=200):
        assert result.status not in (Status.UNBOUNDED, Status.NON_FINITE)
        backtracks = takes_short_steps(method) or search_of(method).startswith("armijo")
        assert result.success or backtracks


@every_method_and_search
@pytest.mark.parametrize("start", [1e-100, 0.0, 1e20])
def test_the_size_of_the_start_does_not_matter(method, start):
    for result in runs(method, lambda x: (x - 1) @ (x - 1), lambda x: 2 * (x - 1), [start] * 3):
        # The term in |d|^4 allows no step that would move so large an x.
        assert result.success or (start > 1 and search_of(method) == "armijo-quartic")


@pytest.mark.parametrize("method", ["cg_descent", "dprp", "mprp", "prp+"])
def test_a_very_steep_start(method):
    for result in runs(method, lambda x: np.cosh(x[0]), np.sinh, 50.0):
        assert result.success


@pytest.mark.parametrize("method", ["cg_descent", "dprp", "mprp", "prp+", "lbfgs"])
def test_an_endless_valley_is_suspected(method):
    for result in runs(method, lambda x: x[0] ** 2 - x[1], lambda x: [2 * x[0], -1], [1, 0]):
        assert not result.success
        assert "unbounded" in result.message
