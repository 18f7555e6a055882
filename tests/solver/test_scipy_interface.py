"""`scipy_method`, to which SciPy passes its arguments on unchecked."""

import pickle
from unittest import mock

import numpy as np
import pytest
from scipy import optimize

import cutest_cg
from cutest_cg import Status
from cutest_cg.solver import api
from tests.solver.support import Bowl, Spy, assert_same_run, every_method

BOWL = Bowl()


def through_scipy(fun=BOWL.f, jac=BOWL.grad, method="hz", **keywords):
    return optimize.minimize(
        fun, BOWL.x0, jac=jac, method=cutest_cg.scipy_method(method), **keywords
    )


@every_method
def test_tol_args_and_a_value_and_gradient_function_are_honoured(method):
    def both(x, bowl, offset):
        return bowl.f(x) + offset, bowl.grad(x)

    expected = BOWL.minimize(method, gtol=1e-2)
    assert expected.nit < BOWL.minimize(method).nit
    assert_same_run(through_scipy(method=method, tol=1e-2), expected)
    with_fg = cutest_cg.minimize(both, BOWL.x0, (BOWL, 0.0), method, True, gtol=1e-2)
    assert_same_run(through_scipy(both, True, method, args=(BOWL, 0.0), tol=1e-2), with_fg)


def test_the_default_method():
    assert optimize.minimize(BOWL.f, BOWL.x0, method=cutest_cg.scipy_method()).success


def test_a_single_argument_reaches_all_three_functions():
    functions = {
        "fun": lambda x, bowl: bowl.f(x),
        "jac": lambda x, bowl: bowl.grad(x),
        "hessp": lambda x, p, bowl: bowl.hessian(x) @ p,
    }
    expected = BOWL.minimize("daniel", hessp=lambda x, p: BOWL.hessian(x) @ p)
    assert_same_run(through_scipy(method="daniel", args=BOWL, **functions), expected)
    direct = cutest_cg.minimize(x0=BOWL.x0, method="daniel", args=BOWL, **functions)
    assert_same_run(direct, expected)


def test_options():
    assert_same_run(through_scipy(tol=1, options={"gtol": 1e-3}), BOWL.minimize("hz", gtol=1e-3))
    assert through_scipy(options={"maxiter": 2}).nit == 2
    assert through_scipy(options={"maxiter": None}).success
    result = through_scipy(options={"norm": 2, "history": True})
    assert result.history["gnorm"][-1] == pytest.approx(np.linalg.norm(result.jac))


def test_maxfev_sees_every_call_of_a_value_and_gradient_function():
    both = Spy(lambda x: (BOWL.f(x), BOWL.grad(x)))
    assert through_scipy(both, True, options={"maxfev": 5}).status == Status.MAXFEV
    assert len(both.points) == 5


def test_disp(capsys):
    through_scipy(options={"disp": True})
    assert "Converged" in capsys.readouterr().out


def test_both_callback_signatures():
    points, results = [], []
    final = through_scipy(callback=points.append)
    through_scipy(callback=lambda intermediate_result: results.append(intermediate_result))
    np.testing.assert_array_equal(points, [result.x for result in results])
    assert [result.fun for result in results] == [BOWL.f(x) for x in points]
    assert len(points) == final.nit


@pytest.mark.parametrize(
    "limits",
    [
        {"bounds": [(0, 1)] * 6},
        {"bounds": optimize.Bounds(0, 1)},
        {"constraints": {"type": "eq", "fun": sum}},
        {"constraints": [optimize.LinearConstraint(np.ones(6), 0, 1)]},
        {"constraints": optimize.LinearConstraint(np.ones(6), 0, 1)},
    ],
)
def test_bounds_and_constraints_are_refused(limits):
    with pytest.raises(ValueError, match="unconstrained"):
        through_scipy(**limits)


def test_what_is_ignored_gets_a_warning_at_the_callers_line():
    with pytest.warns(optimize.OptimizeWarning, match="'max_iter'. Nearest: maxiter") as caught:
        assert through_scipy(options={"max_iter": 1}).success
    assert caught[0].filename == __file__
    with pytest.warns(RuntimeWarning, match="does not use hess"):
        direct(hess=BOWL.hessian)


def test_a_misspelt_method_is_refused_at_once():
    with pytest.raises(ValueError, match="Nearest: cg_descent"):
        cutest_cg.scipy_method("cg-descent")


@pytest.fixture
def runs():
    """Records our own runs, to show that no other method has stood in."""
    with mock.patch.object(api, "minimize", wraps=api.minimize) as spy:
        yield spy.call_args_list


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("jac", [None, optimize.rosen_der])
@pytest.mark.parametrize(
    ("search", "where", "options"),
    [
        (optimize.basinhopping, [0.0, 0.0], {"niter": 2}),
        (optimize.shgo, [(-2, 2)] * 2, {}),
        (optimize.shgo, [(-2, 2)] * 2, {"sampling_method": "sobol", "n": 8}),
        (optimize.dual_annealing, [(-2, 2)] * 2, {"maxiter": 3}),
    ],
)
def test_scipys_global_searches_take_the_method(search, where, options, jac, runs):
    local = {"method": cutest_cg.scipy_method(), "jac": jac}
    result = search(optimize.rosen, where, minimizer_kwargs=local, **options)
    assert result.x == pytest.approx([1, 1], abs=1e-4)
    assert {callable(run.args[4]) for run in runs} == {jac is not None}


@pytest.mark.filterwarnings("error")
def test_a_hessian_from_a_wrapper_gets_no_warning():
    assert_same_run(through_scipy(hess=BOWL.hessian), through_scipy())


def test_scipy_methods_differ_from_each_other():
    assert len({cutest_cg.scipy_method(name) for name in ("hz", "hs", "hz")}) == 2


@pytest.mark.slow
def test_lmfit_runs_the_method_and_keeps_its_own(runs):
    lmfit = pytest.importorskip("lmfit")
    t = np.linspace(0, 1, 9)

    def fit(method, **keywords):
        start = lmfit.create_params(a=1.0)
        result = lmfit.minimize(lambda p: (p["a"] - 3) * t, start, method=method, **keywords)
        assert result.params["a"].value == pytest.approx(3, abs=1e-3)
        return result

    for name in ("hz+", "hz", "hz+"):
        fit(cutest_cg.scipy_method(name))
    fit(cutest_cg.scipy_method(), jac=lambda p: np.array([2 * (p["a"] - 3) * t @ t]))
    assert fit("cg").method == "CG"
    assert [run.args[3] for run in runs] == ["hz+", "hz", "hz+", "adaptive"]
    assert callable(runs[-1].args[4])


@pytest.mark.slow
def test_statsmodels_runs_the_method(runs, recwarn):
    models = pytest.importorskip("statsmodels.discrete.discrete_model")
    random = np.random.default_rng(0)
    model = models.Logit(random.integers(2, size=50), random.normal(size=(50, 3)))
    recwarn.clear()
    fit = model.fit(method="minimize", min_method=cutest_cg.scipy_method(), disp=False)
    assert fit.params == pytest.approx(model.fit(disp=False).params, abs=1e-4)
    assert (len(runs), recwarn.list) == (1, [])


def direct(**keywords):
    return cutest_cg.minimize(BOWL.f, BOWL.x0, jac=BOWL.grad, **keywords)


def test_minimize_takes_scipys_own_arguments():
    expected = direct(gtol=1e-2)
    assert_same_run(direct(tol=1e-2, options={"maxiter": 999}), expected)
    assert_same_run(direct(tol=1.0, gtol=1e-2), expected)
    assert_same_run(direct(tol=1.0, gtol=1e-6), direct())
    assert_same_run(direct(tol=1.0, options={"gtol": 1e-2}, method=None), expected)
    in_order = (BOWL.f, BOWL.x0, (), None, BOWL.grad, None, None, None, (), 1e-2, None, {})
    assert_same_run(cutest_cg.minimize(*in_order), expected)
    assert direct(options={"maxiter": 2}).nit == 2
    assert direct(options={"maxfun": 3}).status == Status.MAXFEV
    with pytest.warns(optimize.OptimizeWarning, match="'maxcor'") as caught:
        direct(options={"maxcor": 5})
    assert caught[0].filename == __file__
    with pytest.raises(ValueError, match="options must be a dict"):
        direct(options=5)


@pytest.mark.parametrize("call", [direct, through_scipy])
@pytest.mark.parametrize(
    "bounds",
    [
        [(None, None)] * 6,
        [(-np.inf, None)] * 6,
        np.tile([-np.inf, np.inf], (6, 1)),
        optimize.Bounds(),
    ],
)
def test_bounds_that_cannot_bind_are_ignored(call, bounds):
    assert_same_run(call(bounds=bounds), call())


@pytest.mark.parametrize(
    ("bounds", "complaint"),
    [
        ([(None, None)] * 5 + [(0, None)], "unconstrained"),
        ([(np.inf, np.inf)] * 6, "unconstrained"),
        (optimize.Bounds(ub=9), "unconstrained"),
        ([0, 1], "pairs"),
    ],
)
def test_minimize_refuses_other_bounds(bounds, complaint):
    with pytest.raises(ValueError, match=complaint):
        direct(bounds=bounds)


def test_a_scipy_method_can_be_pickled():
    method = pickle.loads(pickle.dumps(cutest_cg.scipy_method("dprp:t=0.5")))
    result = optimize.minimize(BOWL.f, BOWL.x0, jac=BOWL.grad, method=method)
    assert_same_run(result, BOWL.minimize("dprp:t=0.5"))


TARGET = np.arange(15.0).reshape(5, 3)


def distance(x):
    assert x.shape == TARGET.shape
    return np.cosh(0.2 * (x - TARGET)).sum()


def distance_gradient(x):
    return 0.2 * np.sinh(0.2 * (x - TARGET))


@pytest.mark.parametrize(
    "given",
    [
        {"jac": distance_gradient},
        {"jac": lambda x: distance_gradient(x).ravel()},
        {"fun": lambda x: (distance(x), distance_gradient(x)), "jac": True},
        {"jac": None},
        {"jac": "cs"},
        {"jac": distance_gradient, "preconditioner": 1 + TARGET},
        {"jac": distance_gradient, "preconditioner": lambda v: (1 + TARGET) * v},
        {
            "jac": distance_gradient,
            "method": "daniel",
            "hessp": lambda x, p: 0.04 * np.cosh(0.2 * (x - TARGET)) * p,
        },
    ],
)
def test_everything_has_the_shape_of_x0(given):
    shapes = set()

    def with_result(intermediate_result):
        shapes.update([intermediate_result.x.shape, intermediate_result.jac.shape])

    for callback in (with_result, lambda x: shapes.add(x.shape)):
        x0 = np.asfortranarray(TARGET / 2)
        result = cutest_cg.minimize(**{"fun": distance, **given}, x0=x0, callback=callback)
        assert result.success
        np.testing.assert_allclose(result.x, TARGET, atol=1e-4)
        assert shapes == {result.jac.shape} == {(5, 3)}


def test_a_transposed_gradient_is_refused():
    with pytest.raises(ValueError, match=r"shape of x0, \(5, 3\), not \(3, 5\)"):
        cutest_cg.minimize(distance, 0 * TARGET, jac=lambda x: distance_gradient(x).T)


@pytest.mark.parametrize("kink", [0.0, 5.0])
@pytest.mark.parametrize("maxfev", [None, *range(2, 30)])
def test_the_default_method_calls_fun_first_at_every_point(kink, maxfev):
    stored = []

    def fun(x):
        stored[:] = x
        return BOWL.f(x) + kink * np.abs(x - 0.3).sum()

    def jac(x):
        assert stored == list(x)
        return BOWL.grad(x) + kink * np.sign(x - 0.3)

    result = cutest_cg.minimize(
        fun, BOWL.x0, jac=jac, maxfev=maxfev, callback=lambda intermediate_result: None
    )
    assert result.fun == fun(result.x)
