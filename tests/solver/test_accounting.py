"""A run accounts for itself, and users can add restart rules and stop rules."""

from itertools import groupby

import numpy as np
import pytest

import cutest_cg
from cutest_cg import Status
from tests.solver.support import METHODS, Bowl, assert_same_run, python_for, steps_of

pytestmark = pytest.mark.usefixtures("_forget_user_components")
BOWL = Bowl()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("limit", [{}, {"maxfev": 9}], ids=str)
def test_calls_are_the_points_evaluated(method, limit):
    points = []

    def spied(function):
        return lambda x: points.append(x.tobytes()) or function(x)

    options = {"jac": spied(BOWL.grad), "maxiter": 15, "history": True, **limit}
    result = cutest_cg.minimize(spied(BOWL.f), BOWL.x0, method=method, **options)
    assert result.calls == len([*groupby(points)])
    assert result.restarts + result.fallbacks == result.history["restarts"].sum()


def test_a_slip_of_sign_shows_as_fallbacks():
    cutest_cg.vector_rule("slip")(lambda s, v: v.g + 0.0 * v.d)
    result = BOWL.minimize("slip")
    assert_same_run(result, BOWL.minimize("sd"))
    assert (result.restarts, result.fallbacks) == (0, result.nit - 1)
    assert result.descent == pytest.approx(1)


def test_descent_is_taken_before_the_safeguard():
    problem = cutest_cg.load_problem("ROSENBR", source="builtin")
    result = cutest_cg.solve(problem, "prp:line_search=weak-wolfe,sigma=0.9")
    assert result.descent == pytest.approx(1.71, abs=0.005)
    assert result.fallbacks > 0


@pytest.mark.parametrize("method", ["hz", "mprp", "beale"])
def test_descent_is_the_greatest_slope_of_the_directions(method):
    steps = steps_of(BOWL, method, maxiter=6)[:-1]
    slopes = [step.g @ step.d_next / (step.g @ step.g) for step in steps]
    assert BOWL.minimize(method, maxiter=6).descent == pytest.approx(max(slopes), rel=1e-6)
    assert np.isnan(BOWL.minimize(method, maxiter=1).descent)


def test_a_restart_rule_goes_with_any_direction():
    @cutest_cg.restart_rule("every")
    def every(s, steps=3):
        return s.k % steps == 0

    for method in ("hs", "mprp", "beale"):
        result = BOWL.minimize(f"{method}:restart=every,steps=4")
        assert_same_run(result, BOWL.minimize(f"{method}:restart=periodic,period=4"))
        assert result.restarts == (result.nit - 1) // 4


def test_counters_of_a_rule_and_a_search():
    class Counts:
        turns: int = 0
        longest = 0.0

    @cutest_cg.beta_rule("counting", state=Counts, counters=["turns", "longest"])
    def counting(s, counts):
        counts.turns, counts.longest = counts.turns + 1, max(counts.longest, s.alpha)
        return 0.0

    @cutest_cg.search_rule("short", state=Counts, counters="turns")
    def short(line, alpha, counts):
        counts.turns += 1
        return 0.01

    expected = {"turns": 6, "longest": 0.01, "line_search.turns": 7}
    assert BOWL.minimize("counting:line_search=short", maxiter=7).counters == expected
    with python_for():
        assert BOWL.minimize("counting:line_search=short", maxiter=7).counters == expected
    with pytest.raises(ValueError, match=r"Unknown counter 'turn'.*turns"):
        cutest_cg.beta_rule("other", state=Counts, counters="turn")(counting)


@pytest.mark.parametrize("method", ["adaptive", "cg_descent", "prp+"])
@pytest.mark.parametrize("gtol", [1e-10, 1e-2])
def test_a_stop_rule_alone_decides(method, gtol):
    bowl = Bowl(n=30, quartic=0)

    @cutest_cg.stop_rule("scaled")
    def scaled(x, f, g, gtol):
        assert f == pytest.approx(bowl.f(x))
        return np.linalg.norm(g) <= 1e-4 * np.linalg.norm(x) + gtol / 1e6

    result = bowl.minimize(method, stop="scaled", gtol=gtol)
    assert (result.status, result.fun) == (Status.CONVERGED, bowl.f(result.x))
    assert "scaled" in result.message
    assert 1e-6 < np.linalg.norm(bowl.grad(result.x)) / np.linalg.norm(result.x) <= 1.01e-4


def test_mistakes_with_a_stop_rule_are_named():
    cutest_cg.stop_rule("vector")(lambda x, f, g, gtol: g < gtol)
    for stop, message in [("vector", "True or False"), ("vectr", "vector"), (abs, "register")]:
        with pytest.raises(ValueError, match=message):
            BOWL.minimize("hs", stop=stop)
    with pytest.raises(ValueError, match=r"\(x, f, g, gtol\)"):
        cutest_cg.stop_rule("short")(lambda g: True)


def test_a_search_that_rounding_defeats_points_to_the_remedy():
    problem = cutest_cg.load_problem("BDQRTIC:1000", source="builtin")
    result = cutest_cg.solve(problem, "dy")
    assert result.status == Status.LINE_SEARCH_FAILED
    assert "slack=1e-10 or line_search=approximate-wolfe" in result.message
    assert "Check the gradient" not in result.message
    assert cutest_cg.solve(problem, "dy-hs+:slack=1e-10").success
