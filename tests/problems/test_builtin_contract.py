"""The contract that every built-in problem keeps."""

import numpy as np
import pytest

from cutest_cg.errors import UserError
from cutest_cg.problems.catalogue import BuiltinProblem, definitions
from tests.problems.reference_values import reference_point
from tests.problems.same_bits import small_sizes

NAMES = list(definitions())


def derivative_error(problem, x, v, slope):
    """The smallest disagreement with a fourth-order difference, over step lengths."""

    def error(h):
        near, far = (problem.f(x + k * h * v) - problem.f(x - k * h * v) for k in (1, 2))
        return abs((8 * near - far) / (12 * h) - slope)

    return np.nanmin([error(10.0**-power) for power in range(1, 10)])


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_gradient_is_the_derivative(name):
    rng = np.random.default_rng(0)
    for n in small_sizes(definitions()[name]):
        problem = BuiltinProblem(definitions()[name], n)
        assert problem.n == n
        x = reference_point(problem.x0, 3)
        g = problem.grad(x)
        for _ in range(3):
            v = rng.standard_normal(n) * np.abs(x)
            assert derivative_error(problem, x, v, g @ v) <= 1e-6 * (np.abs(g) @ np.abs(v)), n


@pytest.mark.parametrize("name", NAMES)
def test_kernel_keeps_to_its_buffers_and_has_no_memory(name):
    for n in small_sizes(definitions()[name]):
        problem = BuiltinProblem(definitions()[name], n)
        x = reference_point(problem.x0, 1)
        f, g = problem.fg(x)
        problem.fg(np.full(n, np.nan))
        fenced_x, fenced_g = np.full(n + 16, np.nan), np.full(n + 16, np.nan)
        fenced_x[8:-8] = x
        # The same bits with and without the gradient: a line search compares the two.
        assert problem.compiled.evaluate(fenced_x[8:-8], fenced_g[8:-8], False) == f
        assert np.isnan(fenced_g).all()
        assert problem.compiled.evaluate(fenced_x[8:-8], fenced_g[8:-8], True) == f
        np.testing.assert_array_equal(fenced_x[8:-8], x)
        np.testing.assert_array_equal(fenced_g, np.pad(g, 8, constant_values=np.nan))
        assert np.isfinite(g).all()


@pytest.mark.parametrize(("name", "n"), [("DIXMAANA", 100), ("ROSENBR", 3), ("TRIDIA", 0)])
def test_impossible_size_is_refused(name, n):
    with pytest.raises(UserError, match=f"n must be .*, not {n}"):
        BuiltinProblem(definitions()[name], n)
