"""Objectives in single precision, and gradients by differences."""

import numpy as np
import pytest
from scipy import optimize
from scipy.special import expit

import cutest_cg
from cutest_cg import Status
from tests.solver.support import (
    Spy,
    every_method_and_search,
    rosenbrock,
    rosenbrock_gradient,
)


class Loss:
    """A logistic loss, summed over 1000 rows with 5 features."""

    def __init__(self, kind=np.float64, scale=1.0, seed=0):
        random = np.random.default_rng(seed)
        features = random.normal(size=(1000, 5))
        self.labels = (random.random(1000) < expit(features @ random.normal(size=5))).astype(kind)
        self.features = (features * [scale, 1, 1, 1, 1]).astype(kind)
        self.kind, self.x0 = kind, np.zeros(5)

    def f(self, x):
        z = self.features @ x.astype(self.kind)
        return (np.logaddexp(0, z) - self.labels * z).sum()

    def grad(self, x):
        return (expit(self.features @ x.astype(self.kind)) - self.labels) @ self.features

    def fg(self, x):
        return self.f(x), self.grad(x)


LOSS, SINGLE = Loss(), Loss(np.float32)
LEAST = cutest_cg.minimize(LOSS.fg, LOSS.x0, jac=True).fun


def assert_at_the_limit(result):
    assert (result.status, result.success) == (Status.PRECISION_LIMIT, False)
    assert "precision of f" in result.message
    assert "Check the gradient" not in result.message


@every_method_and_search
def test_a_run_in_single_precision_stops_soon(method):
    result = cutest_cg.minimize(SINGLE.fg, SINGLE.x0, method=method, jac=True, gtol=1e-8)
    assert_at_the_limit(result)
    # The search of Yuan, Lu and Wei bisects towards 0 once rounding hides a decrease.
    assert LOSS.f(result.x) == pytest.approx(LEAST, rel=1e-3 if method == "yuan-lu-wei" else 1e-5)
    assert result.nfev <= (120 if method in ("adaptive", "cg_descent", "prp+", "lbfgs") else 600)


@pytest.mark.parametrize(
    "disguise",
    [
        lambda f, g: (f, g),
        lambda f, g: (float(f), g.astype(float)),
        lambda f, g: (float(f) / 1000, g / 1000),
    ],
    ids=["plain", "cast", "mean"],
)
def test_single_precision_is_seen_in_the_values_or_in_the_gradients_type(disguise):
    result = cutest_cg.minimize(lambda x: disguise(*SINGLE.fg(x)), SINGLE.x0, jac=True, gtol=0)
    assert_at_the_limit(result)
    assert "float32" in result.message
    assert result.nfev <= 100


def test_denoising_in_single_precision_stops_soon_after_f_has_settled():
    noisy = np.random.default_rng(0).normal(np.repeat([0, 1, 0.5, 2], 200), 0.2).astype("f")
    values = []

    def fg(x):
        misfit, jumps = x.astype("f") - noisy, np.diff(x.astype("f"))
        lengths = np.sqrt(jumps * jumps + np.float32(1e-4))
        values.append(misfit @ misfit / 2 + lengths.sum())
        return values[-1], misfit - np.diff(np.pad(jumps / lengths, 1))

    assert_at_the_limit(cutest_cg.minimize(fg, noisy, jac=True))
    settled = np.argmax(np.array(values) <= min(values) * (1 + 1e-6))
    assert len(values) <= 4 * settled


@pytest.mark.parametrize("method", ["adaptive", "cg_descent"])
@pytest.mark.parametrize("offset", [1e3, 1e8])
def test_a_gradient_that_falls_is_followed_where_f_is_flat(method, offset):
    weights = np.arange(1, 41, dtype="f") ** 2

    def fg(x):
        x = x.astype("f")
        return np.float32(offset) + weights @ (x * x) / 2, weights * x

    assert cutest_cg.minimize(fg, np.ones(40), method=method, jac=True).success


def test_a_wrong_gradient_is_suspected_in_single_precision_too():
    result = cutest_cg.minimize(SINGLE.f, SINGLE.x0, jac=lambda x: -SINGLE.grad(x))
    assert not result.success
    assert "Check the gradient" in result.message


@pytest.mark.parametrize("jac", [None, "3-point"])
@pytest.mark.parametrize("method", ["adaptive", "cg_descent", "prp+"])
@pytest.mark.parametrize(
    ("kind", "scale"), [("f", 1.0), ("d", 3e4), ("d", 1e-4), ("f", 1e2)], ids=str
)
@pytest.mark.slow
def test_differences_suit_the_precision_and_each_scale(kind, scale, method, jac):
    if scale != 1.0 and method != "adaptive":
        method += ":preconditioner=adaptive"
    result = cutest_cg.minimize(Loss(kind, scale).f, LOSS.x0, method=method, jac=jac)
    exact = Loss("d", scale)
    assert exact.f(result.x) == pytest.approx(LEAST, rel=1e-5 if kind == "f" else 1e-9)
    assert not result.success or np.abs(exact.grad(result.x)).max() <= 2e-6
    assert "is a finite difference" in result.message
    assert "against finite differences" not in result.message
    assert result.nfev < 5000


@pytest.mark.parametrize("jac", [None, "3-point"])
@pytest.mark.parametrize("offset", [0.0, 1e3, 1e8, 1e13, 1e20])
def test_success_only_where_differences_resolve_gtol(offset, jac):
    result = cutest_cg.minimize(lambda x: offset + rosenbrock(x), [-1.2, 1.0], jac=jac)
    assert result.success == (offset <= 1e3)
    assert not result.success or np.abs(rosenbrock_gradient(result.x)).max() <= 2e-6


def rounded(x):
    return round(np.sum((x - 1) ** 2), 3)


def test_a_plateau_of_rounding_is_no_success():
    assert_at_the_limit(cutest_cg.minimize(rounded, np.zeros(3)))


def test_a_true_plateau_is_a_success():
    result = cutest_cg.minimize(lambda x: 1 + np.sum(np.maximum(x, 0) ** 2), [-0.001, -3.0])
    assert (result.success, result.nit) == (True, 0)


@pytest.mark.parametrize("step", [1e-2, [1e-2, 2e-2, 3e-2]])
@pytest.mark.parametrize("name", ["eps", "finite_diff_rel_step"])
def test_scipys_steps_are_honoured(name, step):
    f, method, x0 = Spy(rounded), cutest_cg.scipy_method(), np.full(3, 4.0)
    result = optimize.minimize(f, x0, method=method, options={name: step})
    assert result.x == pytest.approx(np.ones(3), abs=0.05)
    assert f.points[1] - x0 == pytest.approx([1e-2 if name == "eps" else 4e-2, 0, 0])


@pytest.mark.parametrize("step", [0, -1, np.nan, "a", [1, 2]])
def test_a_bad_step_is_refused(step):
    with pytest.raises(ValueError, match="eps must be a positive number"):
        cutest_cg.minimize(rounded, np.zeros(3), options={"eps": step})


@pytest.mark.parametrize("jac", [None, "3-point"])
@pytest.mark.parametrize("method", ["adaptive", "cg_descent", "prp+", "daniel"])
@pytest.mark.slow
def test_no_point_is_evaluated_twice(method, jac):
    f = Spy(rosenbrock)
    result = cutest_cg.minimize(f, [-1.2, 1.0, 0.5], method=method, jac=jac)
    assert result.x == pytest.approx(np.ones(3), abs=1e-4)
    assert len({point.tobytes() for point in f.points}) == len(f.points) == result.nfev


def test_noise_does_not_shorten_the_step():
    def noisy(x):
        return np.sum((x - 1) ** 2) + 1e-8 * np.sin(1e12 * x).sum()

    result = cutest_cg.minimize(noisy, np.zeros(3))
    assert result.x == pytest.approx(np.ones(3), abs=1e-3)


@pytest.mark.parametrize("jac", [None, lambda x: 1 - 3 / np.ma.masked_less_equal(x, 0)])
def test_a_masked_value_is_undefined(jac):
    result = cutest_cg.minimize(lambda x: (x + 9 - 3 * np.ma.log(x))[0], 40.0, jac=jac)
    assert result.x == pytest.approx([3], abs=1e-4)
    assert cutest_cg.minimize(lambda x: np.ma.masked, 1.0, jac=jac).status == Status.NON_FINITE


def test_forward_differences_are_the_default_and_save_calls():
    calls = [cutest_cg.minimize(LOSS.f, LOSS.x0, jac=j).nfev for j in (None, "2-point", "3-point")]
    assert calls[0] == calls[1] < 0.85 * calls[2]


@pytest.mark.parametrize(("jac", "calls"), [(None, 7), ("2-point", 4)])
def test_a_fixed_step_is_one_sided_only_on_request(jac, calls):
    result = cutest_cg.minimize(rounded, np.zeros(3), jac=jac, maxiter=0, options={"eps": 0.1})
    assert result.nfev == calls


def distance(x):
    return np.linalg.norm(x - 1) ** 2


@pytest.mark.filterwarnings("ignore::numpy.exceptions.ComplexWarning")
@pytest.mark.parametrize("options", [{}, {"ftol": 1e-3}, {"method": "cg_descent"}], ids=str)
@pytest.mark.parametrize(
    ("f", "start"),
    [
        (distance, 0.0),
        (lambda x: 1e8 + distance(x), 0.0),
        (lambda x: distance(x) + x[0], 0.0),
        (lambda x: distance(x) + np.sum(x**2), 1.0),  # What is dropped is flat at x0.
        (lambda x: np.sum((x - 1) ** 2) + 1e-3 * np.abs(x).sum(), 0.0),
        (lambda x: np.sum((x - 1) ** 2) + np.real(x[0] - x[1]) ** 2 + x[0], 0.0),
        (lambda x: np.sum((x.astype("f") - 1) ** 2), 0.3),
    ],
)
def test_the_complex_step_refuses_a_function_that_drops_imaginary_parts(f, start, options):
    with pytest.raises(ValueError, match=r"drops imaginary parts.*Leave jac out"):
        cutest_cg.minimize(f, np.full(3, start), jac="cs", **options)


def test_the_complex_step_names_a_function_that_takes_no_complex_numbers():
    with pytest.raises(ValueError, match=r"takes complex numbers.*TypeError.*Leave jac out"):
        cutest_cg.minimize(lambda x: np.logaddexp(x, -x).sum(), np.ones(2), jac="cs")


@pytest.mark.parametrize("gtol", [1e-6, 0.0])
@pytest.mark.parametrize(
    ("f", "x0"),
    [
        (optimize.rosen, [1.0, 1.0]),
        (lambda x: 1e15 + optimize.rosen(x), [-1.2, 1.0]),
        (lambda x: (1e9 + optimize.rosen(x)) - 1e9, [-1.2, 1.0]),
        (lambda x: ((1e9 + x[0] ** 2) - 1e9) + x[1] ** 2, [3.0, 1.0]),
        (lambda x: optimize.rosen(x * [1e8, 1e-8]), [-1.2e-8, 1e8]),
        (lambda x: np.sum(x**2 + 1e-9 * np.sin(1e9 * x)), [1.0, 2.0]),
        (lambda x: np.sum(x - 1e-7 * np.log(x)) if x.real.min() > 0 else np.inf, [1e-6, 1e-8]),
        (lambda x: np.sum(np.maximum(x, 0) + (x + 1) ** 2), [0.0, 0.0]),
        (lambda x: np.sum(1 - np.cos(x)), [0.5, 1e-9]),
    ],
)
def test_the_complex_step_raises_no_false_alarm(f, x0, gtol):
    result = cutest_cg.minimize(f, x0, jac="cs", gtol=gtol, maxiter=60)
    assert result.fun <= f(np.array(x0))


def test_an_unchecked_complex_step_is_no_success():
    needed = cutest_cg.minimize(optimize.rosen, [0.0, 0.0], jac="cs").nfev
    result = cutest_cg.minimize(optimize.rosen, [0.0, 0.0], jac="cs", maxfev=needed - 1)
    assert (result.status, result.success, result.nfev) == (Status.MAXFEV, False, needed - 1)
