"""An array kernel gives the same bits in NumPy as compiled."""

import numpy as np
import pytest
from numba import types

from cutest_cg.jit.array_kernels import (
    array_kernel,
    columns,
    interleave,
    multiply,
    one_loop,
    positions,
)
from cutest_cg.jit.build import Compiled
from cutest_cg.jit.fused import BLOCK, total

VECTOR = types.float64[::1]
KERNEL = types.float64(VECTOR, VECTOR, VECTOR, types.boolean)


def compiled(function, signature=KERNEL, cache_key=None):
    return Compiled(function, signature, cache_key, callable_from_python=True)


@array_kernel
def mixed(x, g, data, gradient):
    a, b, c = columns(x, 3)
    rises = (positions(x) * x)[1:] - x[:-1]
    with one_loop(x):
        data[: a.size] = a * b
        f = total(data[: a.size] / c)
        if gradient:
            interleave(g, c, a + x[x.size // 2], -b)
    if gradient:
        g[1:-1] += rises[:-1] * rises[1:]
        g[-1] -= rises[0] * f
    return f + total(rises[2:])


@array_kernel
def doubled(x, g, data, gradient):
    return 2.0 * total(x)


@array_kernel
def overwriting(x, g, data, gradient):
    """Each write here is safe, although an expression of the same vector exists."""
    half, inner = x.size // 2, slice(1, -1)
    upper, first = 2.0 * g[half:], g[0]
    g[:half] = x[:half]
    with one_loop(x):
        data[inner] = x[inner]
        data[inner] *= data[inner]
        f = total(data[inner])
    g[0] = f
    return total(upper) + first + total(g)


@pytest.mark.parametrize("formula", [mixed, overwriting])
@pytest.mark.slow
def test_numpy_and_compiled_code_agree_at_every_length(formula):
    kernel, random = compiled(formula).call, np.random.default_rng(0)
    for n in (*range(3, 120, 3), 3 * BLOCK + 51):
        for gradient in (False, True):
            plain = random.normal(size=(3, n))
            other = plain.copy()
            assert formula(*plain, gradient) == kernel(*other, gradient)
            assert plain.tobytes() == other.tobytes()


def test_each_kernel_is_read_back_from_the_cache_as_itself(empty_cache, monkeypatch):
    vectors = np.arange(1.0, 19.0).reshape(3, 6)
    for _ in range(2):
        for kernel in (mixed, doubled):
            code = compiled(kernel, cache_key="test")
            assert code.call(*vectors, False) == kernel(*vectors, False)
        monkeypatch.setattr("numba.core.dispatcher.Dispatcher.compile", None)


def test_matrix_products_have_one_value():
    def entry(product, left, right, order):
        multiply(product, left, right, order, order + 1)

    in_tiles = compiled(entry, types.none(VECTOR, VECTOR, VECTOR, types.int64)).call
    random = np.random.default_rng(0)
    for order in range(1, 20):
        left, right = random.normal(size=(order, order + 1)), random.normal(size=(order, order))
        plain, other = np.empty((2, order * order))
        entry(plain, left.ravel(), right.ravel(), order)
        in_tiles(other, left.ravel(), right.ravel(), order)
        assert plain.tobytes() == other.tobytes()
        np.testing.assert_allclose(plain, (left[:, :-1] @ right).ravel(), atol=1e-13)
