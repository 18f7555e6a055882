"""What every registered method promises, alone and with every other component."""

import pickle

import numpy as np
import pytest
from scipy.optimize import OptimizeResult

import cutest_cg
from cutest_cg import Status
from cutest_cg.solver.components import SLOTS
from cutest_cg.solver.methods import listing
from cutest_cg.solver.methods.spec import all_components
from tests.solver.support import (
    METHODS,
    SEARCHES,
    Bowl,
    Spy,
    assert_same_run,
    every_method,
    every_method_and_search,
    mostly_slow,
    rosenbrock,
    rosenbrock_gradient,
    search_of,
    takes_short_steps,
)

BOWL = Bowl()
WITHOUT_THEORY = (
    # Unless sigma2 = 0, CD's direction can grow without bound (HZ section 4).
    *(f"cd:line_search={search}" for search in SEARCHES),
    # The direction is too long for the step 1 / 4L.
    "yuan-lu-wei:line_search=constant",
    # Backtracking never recovers from a tiny step that sets the next first trial.
    "dprp-armijo:first_step=same-decrease",
    "dprp-armijo:first_step=same-length",
    "dprp-armijo:first_step=double",
    "dprp-armijo:first_step=unit",
    # Without its restarts the recurrence turns uphill, and then no search finds a step.
    "nazareth:restart=breakdown",
)


@every_method_and_search
def test_the_result_is_true(method):
    f, g = Spy(BOWL.f), Spy(BOWL.grad)
    result = cutest_cg.minimize(f, BOWL.x0, jac=g, method=method)
    assert isinstance(result, OptimizeResult)
    assert set(result) == {
        "x",
        "fun",
        "jac",
        "nit",
        "nfev",
        "njev",
        "success",
        "status",
        "message",
    } | {"calls", "restarts", "fallbacks", "descent", "counters"}
    assert result.success is True
    assert result.status is Status.CONVERGED
    assert result.fun == BOWL.f(result.x)
    np.testing.assert_array_equal(result.jac, BOWL.grad(result.x))
    assert np.abs(result.jac).max() <= 1e-6
    assert (result.nfev, result.njev) == (len(f.points), len(g.points))
    assert_same_run(pickle.loads(pickle.dumps(result)), result)


@every_method_and_search
def test_the_run_is_the_same_however_it_is_asked_for(method):
    problem = cutest_cg.load_problem("ROSENBR", source="builtin")
    options = {"method": method, "maxiter": 30}
    compiled = cutest_cg.solve(problem, **options)
    with_fg = cutest_cg.minimize(problem.fg, problem.x0, jac=True, **options)
    # This search alone makes use of a gradient that comes with every value.
    assert (with_fg.nfev == with_fg.njev) or search_of(method) != "interpolating-wolfe"
    for other in (
        cutest_cg.solve(problem, **options),
        cutest_cg.solve(problem, history=True, callback=lambda x: None, **options),
        cutest_cg.solve(problem, maxfev=10**6, **options),
        cutest_cg.minimize(problem.f, problem.x0, jac=problem.grad, **options),
        *[with_fg] * (search_of(method) != "interpolating-wolfe"),
    ):
        assert_same_run(other, compiled)
        assert (other.nfev, other.njev) == (compiled.nfev, compiled.njev)


@every_method
def test_rosenbrock(method):
    result = cutest_cg.minimize(rosenbrock, [-1.2, 1], jac=rosenbrock_gradient, method=method)
    if takes_short_steps(method) or method == "sd":
        assert result.status in (Status.CONVERGED, Status.MAXITER)
        assert result.fun < 0.2
    else:
        assert result.success
        assert result.x == pytest.approx([1, 1], abs=1e-4)


@pytest.mark.parametrize("name", mostly_slow(METHODS))
@pytest.mark.parametrize("slot", [slot for slot in SLOTS if slot != "direction"])
def test_any_direction_runs_with_any_component(name, slot):
    for component in all_components(slot):
        method = f"{name}:{slot}={component}"
        result = BOWL.minimize(method, gtol=1e-4, maxiter=2000)
        assert result.success or method in WITHOUT_THEORY, component
        assert result.fun == BOWL.f(result.x) < BOWL.f(BOWL.x0)


@pytest.mark.parametrize("search", mostly_slow(SEARCHES, {"strong-wolfe", "armijo"}))
@pytest.mark.parametrize("first_step", all_components("first_step"))
def test_any_search_runs_with_any_first_step(search, first_step):
    method = f"hz:line_search={search},first_step={first_step}"
    assert BOWL.minimize(method, gtol=1e-4, maxiter=2000).success


@pytest.mark.parametrize("name", mostly_slow(METHODS))
def test_a_method_describes_itself(name):
    component = all_components("direction")[name]
    assert component.formula
    assert component.source
    assert component.formula in listing.describe(name)
    assert f"\n{name} " in listing.as_text()


def test_the_default_method_minimises():
    problem = cutest_cg.load_problem("ROSENBR", source="builtin")
    assert cutest_cg.solve(problem).success
    assert cutest_cg.minimize(rosenbrock, [-1.2, 1]).x == pytest.approx([1, 1], abs=1e-4)
