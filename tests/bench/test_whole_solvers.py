"""A whole solver's `fg`, `callback` and counters, and what every external solver accounts for."""

import time

import numpy as np
import pytest
import scipy.optimize

import cutest_cg
from cutest_cg.bench.measure import measure
from cutest_cg.bench.messages import Run
from cutest_cg.bench.solvers.libraries import LIBRARY_SOLVERS
from cutest_cg.bench.solvers.parsing import parse_solver
from cutest_cg.errors import UserError
from cutest_cg.registry import REGISTERED
from cutest_cg.stopping import Stopping
from cutest_cg.store.schema import RunKey
from tests.bench.test_library_solvers import Rosenbrock, outcome, parsed
from tests.bench.test_registered_solvers import measured

RULES = [
    {},
    {"stop": "two-norm"},
    {"stop": "himmelblau"},
    {"stop": "relative"},
    {"stop": "low"},
    {"ftol": 1e-3},
    {"maxiter": 3},
    {"maxiter": 0},
]


@pytest.fixture(autouse=True)
def _registry(monkeypatch):
    for kind in ("solver", "stop_rule", "problem"):
        monkeypatch.setitem(REGISTERED, kind, {})
    cutest_cg.stop_rule("low")(lambda x, f, g, gtol: np.abs(x - 1).max() < 1e-2)


def followed_cg(f, grad, x0, gtol, maxiter, *, callback):
    options = {"gtol": gtol, "maxiter": 10**6}
    return scipy.optimize.minimize(f, x0, jac=grad, method="CG", callback=callback, options=options)


def halving(f, grad, x0, gtol, maxiter, *, callback):
    """Halves the distance to the minimiser, and evaluates nothing."""
    x, steps = x0, 0
    while not callback(x):
        x, steps = (x + 1) / 2, steps + 1
    return {"x": x, "restarts": 2, "counters": {"halvings": steps}}


@pytest.mark.parametrize("settings", RULES)
@pytest.mark.slow
def test_a_callback_gives_a_solver_every_rule_and_a_history(settings):
    ours = measured(followed_cg, history=True, **settings)
    library = outcome(Rosenbrock(), "scipy-cg", history=True, **settings)
    assert ours.solved == ("maxiter" not in settings)
    for column in ("status", "iterations", "nf", "ng", "calls", "f", "gnorm", "history"):
        assert getattr(ours, column) == getattr(library, column)


@pytest.mark.parametrize("text", LIBRARY_SOLVERS)
def test_libraries_stop_at_the_first_iterate_that_meets_ftol_or_a_users_rule(text):
    found = outcome(Rosenbrock(), text, history=True, ftol=1e-3)
    f = np.array(found.history.f)
    assert found.status == "small-change"
    assert np.flatnonzero(abs(np.diff(f)) <= 1e-3 * f[:-1]).tolist() == [found.iterations - 1]

    found = outcome(Rosenbrock(), text, stop="low", gtol=1e3)
    assert found.status == "converged"
    assert not outcome(Rosenbrock(), text, stop="low", maxiter=found.iterations - 1).solved


def test_the_harness_evaluates_outside_the_counts_and_the_time(monkeypatch):
    problem = Rosenbrock()
    monkeypatch.setattr(time, "process_time", lambda: float(problem.nf))
    monkeypatch.setattr("cutest_cg.bench.clock._seconds_off_the_clock", 0.0)
    cutest_cg.register_solver("theirs", halving)
    found = outcome(problem, "theirs", stop="low")
    assert (found.solved, found.iterations, found.restarts) == (True, 8, 2)
    assert (found.nf, found.ng, found.calls, found.seconds) == (0, 0, 0, 0)
    assert found.counters == (("halvings", 8),)


def test_the_harness_reuses_the_solvers_values():
    cutest_cg.register_solver("theirs", followed_cg)
    problem = Rosenbrock()
    result = parse_solver("theirs").prepare(problem, Stopping(), problem.x0, history=False)()
    assert (problem.nf, problem.ng) == (result.nfev + 1, result.njev + 1)  # And once at x0.


@pytest.mark.parametrize("tells", [False, True])
def test_a_solver_that_ignores_the_callbacks_answer_is_ended(tells):
    def endless(f, grad, x, gtol, maxiter, *, fg, callback):
        for k in range(1, 99):
            x = (x + 1) / 2
            callback(x, counters={"k": k} if tells else None)
            fg(x)

    found = measured(endless, stop="low")
    assert (found.solved, found.iterations, found.calls) == (True, 8, 8)
    assert found.counters == (("k", 8),) * tells
    assert ("no counters" in found.message) != tells


def test_a_step_that_stays_put_is_no_small_change():
    def stuck(f, grad, x0, gtol, maxiter, *, callback):
        while not callback(x0):
            pass
        return {"x": x0, "success": True}

    assert measured(stuck, ftol=1e-3, maxiter=5).status == "maxiter"


def test_calls_and_evaluations_of_a_joint_function():
    seen = []

    def both(x):
        seen.append(x[0])
        return x @ x, 2 * x

    def solve(f, grad, x, gtol, maxiter, *, fg):
        assert (f(x), grad(x)[0], grad(2 * x)[0], f([2, 2])) == (2, 2, 4, 8)
        f(3 * x), grad(4 * x), fg(5 * x), f(5 * x)
        return x

    cutest_cg.register_problem("BOWL", both, [1, 1], jac=True)
    cutest_cg.register_solver("theirs", solve)
    problem = cutest_cg.load_problem("BOWL")
    result = parse_solver("theirs").prepare(problem, Stopping(), problem.x0, history=False)()
    assert (result.nfev, result.njev, result.calls) == (5, 4, 6)
    assert seen == [1, 2, 3, 4, 5, 5]


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ({"counters": [1]}, "must map names to numbers"),
        ({"counters": {"a": "many"}}, "finite number"),
        ({"counters": {"a": np.nan}}, "finite number"),
        ({"counters": {"nf": 1}}, "every run has that column"),
        ({"counters": {"calls": 1}}, "every run has that column"),
        ({"counters": {3: 1}}, "no name"),
        ({"restarts": [3, 7]}, "must be a count"),
    ],
)
def test_a_faulty_counter_is_named_and_costs_no_run(extra, message):
    found = measured(lambda *_: {"x": np.ones(6), **extra})
    assert (found.solved, found.counters, found.restarts) == (True, (), None)
    assert message in found.message


def test_a_solver_without_a_callback():
    def own(f, grad, x0, gtol, maxiter, callback=1.0, *, fg):
        assert (callback, fg) == (1.0, 2)
        return np.full(6, 1.001)

    assert measured(own, "theirs:fg=2", stop="low").solved
    assert not measured(own, "theirs:fg=2").solved
    solver = parse_solver("theirs")
    (notice,) = solver.notices(Stopping(stop="low"), history=True)
    assert "has no history, and is not stopped by the rule 'low'" in notice
    with pytest.raises(UserError, match=r"ftol.*`callback`"):
        solver.check_stopping(Stopping(ftol=1e-3))


@pytest.mark.parametrize("text", [*LIBRARY_SOLVERS, "theirs", "prp+"])
def test_an_interrupted_solve_keeps_its_counts_and_lowest_f(text, monkeypatch):
    cutest_cg.register_solver("theirs", followed_cg)
    solver, values, now = parsed(text), [], [0.0]

    class Slow(Rosenbrock):
        def _value(self, x):
            if len(values) == 20 and not now[0]:
                now[0] = 2e9
                raise solver.interruption()
            values.append(super()._value(x))
            return values[-1]

    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    problem, run = Slow(), Run(RunKey("", "", "", 0), text, False)
    arguments = problem, problem.x0, solver, run, Stopping(), lambda stage: None
    found = measure(*arguments, new_problem=False, new_method=False, timeout=1e9)
    assert (found.status, found.solved, found.f) == ("timeout", False, min(values))
    assert 15 <= found.nf <= found.calls <= 30
