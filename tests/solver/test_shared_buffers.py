"""The loop shares buffers with the user's functions. No array changes under its owner, or leaks."""

import gc
import tracemalloc
import weakref
from contextlib import suppress

import numpy as np
import pytest

import cutest_cg
from tests.solver.support import assert_same_run

# From n = 4000 on, a gradient that nobody else holds is used without a copy.
sizes = pytest.mark.parametrize("n", [10, 5000])
methods = pytest.mark.parametrize("method", ["cg_descent", "mprp", "daniel", "beale", "lbfgs"])


def f(x):
    return np.linspace(1, 9, len(x)) @ np.cosh(x)


def g(x):
    return np.linspace(1, 9, len(x)) * np.sinh(x)


def run(n, method, fun=f, jac=g, **options):
    return cutest_cg.minimize(
        fun, np.linspace(-1, 2, n), jac=jac, method=method, maxiter=6, **options
    )


@sizes
@methods
@pytest.mark.parametrize(
    "keep", [lambda a: a, lambda a: a[1:], memoryview], ids=["", "view", "raw"]
)
@pytest.mark.parametrize("value_and_gradient", [False, True])
def test_arrays_that_the_user_keeps_never_change(n, method, keep, value_and_gradient):
    kept = []

    def keeping(function):
        def call(x):
            result = function(x)
            kept.extend((keep(a), np.array(keep(a))) for a in (x, result) if np.ndim(a))
            return result

        return call

    functions = (
        (lambda x: (f(x), keeping(g)(x)), True) if value_and_gradient else (keeping(f), keeping(g))
    )
    result = run(n, method, *functions)
    assert_same_run(result, run(n, method))
    for array, copy in kept:
        np.testing.assert_array_equal(array, copy)
        assert not np.shares_memory(array, result.jac)


@sizes
@methods
def test_gradients_in_borrowed_memory(n, method):
    buffer, wide, pair = np.empty(n), np.empty((n, 2)), [0.0, np.empty(n)]

    def into(target, x):
        target[:] = g(x)
        return target

    def read_only(x):
        result = g(x)
        result.flags.writeable = False
        return result

    def in_one_list(x):
        pair[0] = f(x)
        into(pair[1], x)
        return pair

    expected = run(n, method)
    for jac in (
        lambda x: into(buffer, x),
        lambda x: into(buffer[:], x),
        lambda x: into(wide[:, 0], x),
        lambda x: into(x, x),
        lambda x: g(x).astype(">f8"),
        read_only,
    ):
        assert_same_run(run(n, method, jac=jac), expected)
    assert_same_run(run(n, method, in_one_list, True), expected)


@sizes
def test_a_gradient_that_is_x_itself(n):
    result = run(n, "cg_descent", lambda x: x @ x / 2, lambda x: x)
    assert result.success
    np.testing.assert_allclose(result.jac, result.x)
    assert not np.shares_memory(result.jac, result.x)


@sizes
def test_an_objective_that_reshapes_its_argument(n):
    def reshaping(x):
        value = f(x)
        x.resize((n // 2, 2), refcheck=False)
        return value

    assert_same_run(run(n, "cg_descent", reshaping), run(n, "cg_descent"))


@sizes
def test_an_objective_that_remembers_its_last_argument(n):
    last = {"x": None}

    def caching(x):
        if not np.array_equal(x, last["x"]):
            last.update(x=x, result=(f(x), g(x)))
        return last["result"]

    assert_same_run(run(n, "cg_descent", caching, True), run(n, "cg_descent"))


@sizes
@pytest.mark.parametrize("ending", [{}, {"maxfev": 4}, {"callback": lambda x: 1 / 0}])
def test_nothing_waits_for_the_collector(n, ending):
    arrays = []

    def watched(x):
        result = g(x)
        arrays.extend(map(weakref.ref, (x, result)))
        return result

    gc.disable()
    try:
        with suppress(ZeroDivisionError):
            run(n, "daniel", jac=watched, history=True, **ending)
        assert {array() is None for array in arrays} == {True}
    finally:
        gc.enable()


@pytest.mark.parametrize("method", ["cg_descent", "prp+", "mprp"])
def test_a_method_without_memory_holds_at_most_eight_vectors(method):
    n = 200_000
    weights, x0 = np.linspace(1, 9, n), np.ones(n)
    options = {"jac": lambda x: weights * x, "method": method, "maxiter": 5}

    def fun(x):
        return np.einsum("i,i,i", weights, x, x) / 2

    cutest_cg.minimize(fun, x0, **options)
    tracemalloc.start()
    try:
        cutest_cg.minimize(fun, x0, **options)
        left, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert x0.nbytes < peak <= 8 * x0.nbytes
    assert left < 0.1 * x0.nbytes
