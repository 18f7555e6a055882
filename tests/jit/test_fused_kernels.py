"""A fused kernel gives the same bits in NumPy as compiled."""

import math

import numpy as np
import pytest
from numba import types

from cutest_cg.jit.build import Compiled
from cutest_cg.jit.fused import BLOCK, from_bits, fused_kernel, max_abs, sqrt, to_bits, total, where


def mixed(u, v, weight):
    halved = from_bits(to_bits(u) - (1 << 52))
    return where((u > v) & (v != 0), sqrt(abs(v)) / weight, -halved) + 2 * u


@fused_kernel
def sample(u, v, weight):
    before = u * u  # It keeps its value, since a fused kernel is not lazy.
    u += weight * v
    v[:] = mixed(u, v, weight)
    return total(before * v), max_abs(u), total(v)


def entry(u, v):
    first, second, third = sample(u, v, 0.3)
    return first, second, third, where(u[0] > 0, sqrt(u[0]), from_bits(to_bits(v[0]) + 1))


@pytest.fixture(scope="module")
def compiled():
    signature = types.UniTuple(types.float64, 4)(types.float64[::1], types.float64[::1])
    return Compiled(entry, signature, None, callable_from_python=True).call


def test_numpy_and_compiled_code_agree_at_every_length(compiled):
    random = np.random.default_rng(0)
    for n in (*range(1, 70), 1000, BLOCK, BLOCK + 1, 3 * BLOCK + 21):
        plain = random.normal(size=(2, n)) * 10.0 ** random.integers(-3, 3, size=(2, n))
        other = plain.copy()
        with np.errstate(all="ignore"):
            found = entry(*plain)
        assert found == compiled(*other)
        assert plain.tobytes() == other.tobytes()
        assert found[1:3] == (max(abs(plain[0])), pytest.approx(math.fsum(plain[1])))


@pytest.mark.parametrize("place", [0, 17, 32])
def test_a_nan_is_the_largest_entry(compiled, place):
    for function in (entry, compiled):
        u = np.ones(33)
        u[place] = -np.nan
        assert math.isnan(function(u, np.ones(33))[1])
