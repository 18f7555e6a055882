"""A registered solver is counted, limited and checked by the harness, whatever it says itself."""

from types import SimpleNamespace

import numpy as np
import pytest
import scipy.optimize

import cutest_cg
from cutest_cg.bench.solvers.parsing import name_methods, parse_solver
from cutest_cg.errors import UserError
from cutest_cg.registry import REGISTERED
from tests.bench.test_library_solvers import Rosenbrock, outcome


@pytest.fixture(autouse=True)
def _no_solvers(monkeypatch):
    monkeypatch.setitem(REGISTERED, "solver", {})


def scipy_cg(f, grad, x0, gtol, maxiter):
    options = {"gtol": gtol, "maxiter": maxiter}
    return scipy.optimize.minimize(f, x0, jac=grad, method="CG", options=options)


def measured(solve, text="theirs", **settings):
    cutest_cg.register_solver("theirs", solve)
    return outcome(Rosenbrock(), text, **settings)


@pytest.mark.parametrize("settings", [{}, {"maxiter": 3}, {"maxfev": 9}, {"stop": "relative"}])
def test_a_wrapped_scipy_gets_the_results_of_scipy_cg(settings):
    ours, library = measured(scipy_cg, **settings), outcome(Rosenbrock(), "scipy-cg", **settings)
    for column in ("status", "iterations", "nf", "ng", "f", "gnorm"):
        assert getattr(ours, column) == getattr(library, column)


@pytest.mark.parametrize("stop", ["max-norm", "himmelblau"])
@pytest.mark.parametrize(
    ("returned", "status"),
    [
        ([1] * 6, "converged"),
        ({"x": np.ones(6), "nit": 10}, "converged"),
        (SimpleNamespace(x=np.ones(6), nit=11), "maxiter"),
        (SimpleNamespace(x=np.zeros(6), nfev=77, fun=0), "stopped"),
        (np.full(6, np.nan), "non-finite"),
    ],
)
def test_only_the_point_and_the_limits_decide(returned, status, stop):
    found = measured(lambda *_: returned, maxiter=10, stop=stop, history=True)
    assert (found.status, found.solved) == (status, status == "converged")
    assert (found.nf, found.ng, found.history.f) == (0, 0, ())


def test_a_claim_of_success_is_not_believed():
    def boasts(f, grad, x0, gtol, maxiter):
        return SimpleNamespace(x=x0, success=True)

    assert measured(boasts).status == "unconfirmed"
    assert not measured(boasts, stop="himmelblau").solved


@pytest.mark.parametrize("gives_up", [False, True])
def test_maxfev_holds_against_a_solver_that_catches_everything(gives_up):
    def stubborn(f, grad, x0, gtol, maxiter):
        for level in (0.9, 5, 6, 1):
            x0[:] = level
            try:
                f(x0)
            except BaseException as error:
                if gives_up:
                    raise RuntimeError("the callback failed") from error
        return x0

    found = measured(stubborn, maxfev=3)
    assert (found.status, found.nf, found.f) == ("maxfev", 3, Rosenbrock().f(np.full(6, 0.9)))


def test_parameters_take_the_kind_of_their_defaults():
    seen = {}

    def solve(f, grad, x0, gtol, maxiter, memory=5, rate=0.5, kind="a", flag=False, **more):
        seen.update(memory=memory, rate=rate, kind=kind, flag=flag, **more)
        return x0

    text = "theirs:memory=1e2,rate=2,kind=3,flag=true,m=7,w=0.5,name=BFGS"
    measured(solve, text)
    assert repr(list(seen.values())) == "[100, 2.0, '3', True, 7, 0.5, 'BFGS']"
    assert parse_solver("theirs").canonical == "theirs:memory=5,rate=0.5,kind=a,flag=false"
    assert parse_solver(parse_solver(text).canonical).parameters == parse_solver(text).parameters
    assert name_methods(["theirs"], "memory=3") == {"theirs": "theirs:memory=3"}
    assert "theirs" in name_methods(["all"])


@pytest.mark.parametrize(
    ("solve", "text", "message"),
    [
        (None, "theirs", "must be a function"),
        (lambda f, x0: x0, "theirs", r"solve\(f, grad, x0, gtol, maxiter"),
        (lambda *_, memory: 0, "theirs", "missing.*memory"),
        (lambda *_, memory=5: 0, "theirs:memry=1", "Nearest: memory"),
        (lambda *_, memory=5: 0, "theirs:memory=x", "must be a number"),
        (lambda *_, flag=True: 0, "theirs:flag=2", "true or false"),
        (scipy_cg, "their", "Nearest: theirs"),
        (lambda *_: None, "theirs", "must return x, a vector of 6"),
        (lambda *_: np.ones(5), "theirs", "must return x"),
        (lambda *_: (np.ones(6), 3), "theirs", "must return x"),
        (lambda *_: SimpleNamespace(x=np.ones(6), nit=-1), "theirs", "a count as nit"),
    ],
)
def test_mistakes(solve, text, message):
    with pytest.raises(UserError, match=message):
        measured(solve, text)


@pytest.mark.parametrize("name", ["cg_descent", "scipy-cg", "all", "a:b", "", 3])
def test_names_that_are_not_free(name):
    with pytest.raises(UserError, match="name"):
        cutest_cg.register_solver(name, scipy_cg)
