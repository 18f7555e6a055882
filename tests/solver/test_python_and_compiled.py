"""The solver runs as Python or compiled, and the choice changes no result."""

import os
import sys
import warnings
from types import SimpleNamespace

import numpy as np
import pytest

import cutest_cg
from cutest_cg.solver.driver import engine
from tests.processes import run_python
from tests.solver.support import (
    EVERY_METHOD_AND_SEARCH,
    Bowl,
    assert_same_run,
    mostly_slow,
    python_for,
    rosenbrock,
    rosenbrock_gradient,
)


def walled(x):
    """Not finite beyond a wall, flat in places and kinked."""
    return np.inf if x.max() > 3 else float(np.abs(x - 2.9).sum() + np.maximum(x, 0) @ x / 50)


OBJECTIVES = [
    (rosenbrock, rosenbrock_gradient, np.linspace(-1.2, 1, 37)),
    (walled, lambda x: np.sign(x - 2.9) + np.maximum(x, 0) / 25, np.array([-40.0, 1.0])),
    (lambda x: -x.sum(), lambda x: -np.ones_like(x), np.zeros(3)),
    (lambda x: 1e-300 * (x @ x), lambda x: 2e-300 * x, np.full(2, 1e145)),
    (lambda x: 1e8 + x @ x, lambda x: -2 * x, np.ones(2)),
]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("method", mostly_slow([*EVERY_METHOD_AND_SEARCH, "hs:accelerate=true"]))
@pytest.mark.slow
def test_python_and_machine_code_give_the_same_bits(method):
    for f, grad, x0 in OBJECTIVES:
        options = {"jac": grad, "method": method, "maxiter": 25, "gtol": 0, "history": True}
        compiled = cutest_cg.minimize(f, x0, **options)
        for steps in (np.inf, 4):
            with python_for(steps):
                other = cutest_cg.minimize(f, x0, **options)
            assert_same_run(other, compiled)
            assert (other.nfev, other.njev) == (compiled.nfev, compiled.njev)
            np.testing.assert_equal(other.history, compiled.history)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["TRIDIA", "EXTROSNB"])
@pytest.mark.parametrize(("n", "maxiter"), [(200, 300), (40001, 12)])
def test_long_runs_and_long_vectors_too(name, n, maxiter):
    problem = cutest_cg.load_problem(name, n=n, source="builtin")
    with python_for():
        plain = cutest_cg.solve(problem, maxiter=maxiter)
    assert_same_run(plain, cutest_cg.solve(problem, maxiter=maxiter))


def test_the_objective_alone_raises_numpys_warnings():
    with python_for(), warnings.catch_warnings(action="error"):
        cutest_cg.minimize(lambda x: -x[0], [0], jac=lambda x: [-1], method="hs")
        with np.errstate(all="raise"), pytest.raises(FloatingPointError):
            cutest_cg.minimize(lambda x: np.log(x[0]), [0], jac=lambda x: x)


def test_an_objective_may_lock_x():
    def f(x):
        x.setflags(write=False)
        return rosenbrock(x)

    with python_for():
        plain = cutest_cg.minimize(f, [-1.2, 1], jac=rosenbrock_gradient)
    assert_same_run(plain, cutest_cg.minimize(f, [-1.2, 1], jac=rosenbrock_gradient))


def test_a_debugger_that_looks_at_every_frame_changes_nothing():
    bowl, buffer, kept, frames = Bowl(n=6), np.empty(4002), [], []

    def f(x):
        kept.append((x, x.copy()))
        return sum(map(bowl.f, x.reshape(-1, 6)[:2])) + x @ x

    def grad(x):
        buffer[:] = 2 * x
        buffer[:12] += np.concatenate([*map(bowl.grad, x.reshape(-1, 6)[:2])])
        return buffer

    def look(frame, event, argument):
        frames[-200:] = [*frames[-199:], dict(frame.f_locals)]
        return look

    usual = cutest_cg.minimize(f, np.ones(4002), jac=grad, maxiter=8)
    tracer = sys.gettrace()
    sys.settrace(look)
    try:
        debugged = cutest_cg.minimize(f, np.ones(4002), jac=grad, maxiter=8)
    finally:
        sys.settrace(tracer)
    assert_same_run(debugged, usual)
    assert all((x == copy).all() for x, copy in kept)


SCRIPT = """
import sys
from scipy.optimize import rosen, rosen_der
import cutest_cg

@cutest_cg.beta_rule("mine")
def mine(s):
    return s.gy / s.dy

if "eager" in sys.argv:
    from cutest_cg.solver.driver import engine
    engine.PATIENCE = 0.0
if "pdb" in sys.argv:
    breakpoint()
result = cutest_cg.minimize(rosen, [0.0] * 10, jac=rosen_der, method=sys.argv[1])
print("ends", result.nit, result.fun.hex(), "numba" in sys.modules)
"""


@pytest.fixture
def script(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)

    def run(*arguments, typed=None, **variables):
        environment = os.environ | {"CUTEST_CG_CACHE": str(tmp_path / "cache")} | variables
        return run_python("script.py", *arguments, cwd=tmp_path, env=environment, input=typed)

    return run


def ending(method):
    from scipy.optimize import rosen, rosen_der

    result = cutest_cg.minimize(rosen, [0.0] * 10, jac=rosen_der, method=method)
    return f"ends {result.nit} {result.fun.hex()}"


@pytest.mark.slow
def test_a_first_small_problem_needs_no_compiler(script):
    done = script("cg_descent", "eager", NUMBA_DISABLE_JIT="1")
    assert (done.stdout.strip(), done.stderr) == (f"{ending('cg_descent')} False", "")


@pytest.mark.slow
def test_pdb_stops_in_a_rule_and_in_the_loop(script):
    typed = "b 8\nc\np 'dy is', float(s.dy) > 0\ncl 1\nfrom cutest_cg.solver.core import loop\n"
    typed += "b loop._record_step\nc\np 'k is', run.line.k\ncl 2\nc\n"
    shown = script("mine", "eager", "pdb", typed=typed).stdout
    assert "('dy is', True)" in shown
    assert "('k is', 2)" in shown
    assert ending("hs") in shown


@pytest.mark.slow
def test_a_numba_that_has_changed_gives_a_notice_and_the_same_result(script, tmp_path):
    (tmp_path / "numba").mkdir()
    (tmp_path / "numba" / "__init__.py").write_text("")
    done = script("mine", "eager")
    assert done.stdout.startswith(ending("hs"))
    assert done.stderr.count("cannot compile with this Numba") == 1


@pytest.mark.parametrize(("seconds", "waits"), [(0.08, False), (1.07, True)])
def test_cached_code_is_used_at_once_where_numba_is_loaded(monkeypatch, seconds, waits):
    monkeypatch.setitem(sys.modules, "numba", sys.modules.get("numba"))
    monkeypatch.setattr(engine, "PATIENCE", 1.0)
    monkeypatch.setattr(engine, "_seconds_in_python", 0.0)
    assert engine._is_patient(SimpleNamespace(seconds_to_compile=lambda: seconds)) is waits
