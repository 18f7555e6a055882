"""How the user's functions are called: buffers, starts, limits and exceptions."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest

import cutest_cg
from cutest_cg import Status
from tests.solver.support import (
    Bowl,
    Spy,
    assert_same_run,
    every_method_and_search,
)

BOWL = Bowl()


def gradient_forms(f, g):
    return [(f, g), (lambda x: (f(x), g(x)), True), (f, None), (f, "2-point")]


@every_method_and_search
def test_reused_buffers_and_overwritten_arguments_change_nothing(method):
    buffer = np.empty(6)

    def overwriting(function):
        def overwrite(x):
            result = function(x)
            x[:] = np.nan
            return result

        return overwrite

    def reusing(x):
        buffer[:] = BOWL.grad(x)
        return buffer

    for plain, (fun, jac) in zip(
        gradient_forms(BOWL.f, BOWL.grad), gradient_forms(BOWL.f, reusing), strict=True
    ):
        x0, expected, seen = BOWL.x0.copy(), [], []
        options = {"method": method, "maxiter": 5}
        first = cutest_cg.minimize(plain[0], x0, jac=plain[1], callback=expected.append, **options)
        second = cutest_cg.minimize(
            overwriting(fun),
            x0,
            jac=overwriting(jac) if callable(jac) else jac,
            callback=overwriting(lambda x, seen=seen: seen.append(x.copy())),
            **options,
        )
        buffer[:] = np.nan
        assert_same_run(first, second)
        np.testing.assert_array_equal(seen, expected)
        np.testing.assert_array_equal(x0, BOWL.x0)
        assert len({x.tobytes() for x in expected}) == first.nit > 1
        assert not any(np.shares_memory(x, first.x) for x in [x0, *expected])


@pytest.mark.parametrize(
    "x0",
    [3, 3.0, np.float32(3), np.array(3), [3], (3, 4), range(3), np.arange(6)[::2],
     np.ones(3, np.float32), np.ones(3, ">f8"), np.broadcast_to(1.0, 3)],
    ids=repr,
)  # fmt: skip
def test_any_real_start_works_in_float64(x0):
    f = Spy(lambda x: ((x - 0.1) ** 2).sum())
    result = cutest_cg.minimize(f, x0, jac=lambda x: 2 * (x - 0.1), method="hz", gtol=1e-12)
    assert {x.dtype for x in [*f.points, result.x, result.jac]} == {np.dtype(float)}
    assert result.x == pytest.approx(np.full(np.size(x0), 0.1), abs=1e-12)


@pytest.mark.parametrize(
    "x0",
    [[], np.nan, [1, np.inf], [[1, 2], [3, np.nan]], [[]], [1j], "a", None, [1, [2]], [10**400]],
)
def test_a_bad_start_is_refused(x0):
    with pytest.raises(ValueError, match="x0"):
        cutest_cg.minimize(BOWL.f, x0, method="hz")


@pytest.mark.parametrize(
    "g", [np.ones(5), np.ones(7), 1.0, np.ones(1), np.ones((2, 3)), None, np.ones(6) * 1j,
          [1, 2, 3, 4, 5, [6]], [None] * 6]
)  # fmt: skip
def test_a_bad_gradient_is_refused(g):
    for fun, jac in gradient_forms(BOWL.f, lambda x: g)[:2]:
        with pytest.raises(ValueError, match="The gradient must"):
            cutest_cg.minimize(fun, BOWL.x0, jac=jac, method="hz")


@pytest.mark.parametrize("f", [None, np.ones(2), 1j, "1", (1.0, np.ones(6)), {}])
def test_a_bad_value_is_refused(f):
    for fun, jac in gradient_forms(lambda x: f, BOWL.grad):
        with pytest.raises(ValueError, match="one real number"):
            cutest_cg.minimize(fun, BOWL.x0, jac=jac, method="hz")


@pytest.mark.parametrize("wrap", [list, tuple, lambda g: g[:, None], lambda g: g.astype(object)])
def test_other_containers_give_the_same_run(wrap):
    result = cutest_cg.minimize(
        lambda x: np.array([BOWL.f(x)]), BOWL.x0, jac=lambda x: wrap(BOWL.grad(x)), method="hz"
    )
    assert_same_run(result, BOWL.minimize("hz"))


@every_method_and_search
def test_convergence_at_the_iteration_limit_is_success(method):
    free = BOWL.minimize(method, gtol=1e-3)
    assert free.success
    assert_same_run(BOWL.minimize(method, gtol=1e-3, maxiter=free.nit), free)
    assert BOWL.minimize(method, gtol=1e-3, maxiter=free.nit - 1).status == Status.MAXITER
    at_once = cutest_cg.minimize(BOWL.f, free.x, jac=BOWL.grad, method=method, gtol=1e-3, maxiter=0)
    assert (at_once.success, at_once.nit, at_once.nfev, at_once.njev) == (True, 0, 1, 1)


@every_method_and_search
@pytest.mark.parametrize("maxfev", [1, 2, 5, 14])
def test_maxfev_limits_the_calls(method, maxfev):
    f = Spy(BOWL.f)
    for fun, jac in gradient_forms(f, BOWL.grad):
        f.points.clear()
        result = cutest_cg.minimize(fun, BOWL.x0, jac=jac, method=method, maxfev=maxfev, gtol=0)
        assert result.status == Status.MAXFEV
        assert result.nfev <= len(f.points) == maxfev
        assert result.fun == BOWL.f(result.x) <= BOWL.f(BOWL.x0)
        if callable(jac) or jac is True:
            np.testing.assert_array_equal(result.jac, BOWL.grad(result.x))


@every_method_and_search
@pytest.mark.parametrize("kind", [ZeroDivisionError, StopIteration, KeyboardInterrupt, SystemExit])
def test_an_exception_arrives_unchanged(method, kind):
    error = kind("mine")

    def failing(function, calls):
        remaining = iter(range(calls))

        def fail(*arguments):
            if next(remaining, None) is None:
                raise error
            return function(*arguments)

        return fail

    for calls in (0, 3):
        attempts = [
            *gradient_forms(failing(BOWL.f, calls), BOWL.grad),
            (BOWL.f, failing(BOWL.grad, calls)),
        ]
        for fun, jac in attempts:
            with pytest.raises(kind) as raised:
                cutest_cg.minimize(fun, BOWL.x0, jac=jac, method=method)
            assert raised.value is error
    with pytest.raises(kind) as raised:
        BOWL.minimize(method, preconditioner=failing(lambda v: v, 1))
    assert raised.value is error


@every_method_and_search
def test_a_callback_can_stop_the_run(method):
    def stop(intermediate_result):
        if intermediate_result.nit == 2:
            raise StopIteration

    result = BOWL.minimize(method, callback=stop)
    assert (result.success, result.status, result.nit) == (False, Status.CALLBACK, 2)
    assert result.fun == BOWL.f(result.x)
    with pytest.raises(ZeroDivisionError):
        BOWL.minimize(method, callback=lambda x: 1 / 0)


def test_a_run_inside_an_objective_leaves_the_outer_one_alone():
    def f(x):
        assert Bowl(1).minimize("hz", maxfev=3).status == Status.MAXFEV
        return BOWL.f(x)

    assert_same_run(cutest_cg.minimize(f, BOWL.x0, jac=BOWL.grad, method="hz"), BOWL.minimize("hz"))


ENDLESS = """
import cutest_cg
problem, method = cutest_cg.load_problem("DIXON3DQ", source="builtin"), "sd:line_search=constant"
cutest_cg.solve(problem, method, maxiter=1)
try:
    print(flush=True)
    cutest_cg.solve(problem, method, gtol=0, maxiter=10**15)
except KeyboardInterrupt:
    raise SystemExit(42)
"""


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send SIGINT to one process")
def test_ctrl_c_stops_a_loop_that_never_enters_python():
    # A shell leaves SIGINT ignored in a background job.
    listen = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    with subprocess.Popen(
        [sys.executable, "-c", listen + ENDLESS], stdout=subprocess.PIPE
    ) as child:
        try:
            child.stdout.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                child.wait(0.3)
            child.send_signal(signal.SIGINT)
            assert child.wait(60) == 42
        finally:
            child.kill()
