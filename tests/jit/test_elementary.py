import numpy as np
import pytest
from numba import types

from cutest_cg.jit.build import Compiled
from cutest_cg.jit.elementary import LARGE_ANGLE, atan2, cos, exp, log, power, sin, tan
from cutest_cg.jit.fused import fused_kernel, total

RANDOM = np.random.default_rng(0)
SPECIAL = [0.0, -0.0, 1.0, -1.0, np.inf, -np.inf, np.nan, 5e-324, 1e-310, 1.7e308, -1.7e308]
POSITIVE = np.concatenate([np.exp(RANDOM.uniform(-744, 709, 2000)), RANDOM.uniform(0.5, 2, 2000)])
ANGLES = np.concatenate(
    [
        RANDOM.uniform(-8, 8, 2000),
        RANDOM.uniform(-LARGE_ANGLE, LARGE_ANGLE, 2000),
        RANDOM.integers(1, 10**7, 2000) * (np.pi / 2) + RANDOM.uniform(1e-7, 1e-6, 2000),
    ]
)
CASES = [
    (sin, np.sin, ANGLES),
    (cos, np.cos, ANGLES),
    (exp, np.exp, np.concatenate([RANDOM.uniform(-750, 712, 2000), RANDOM.normal(size=2000)])),
    (log, np.log, POSITIVE),
]


def compiled_forms(function):
    @fused_kernel
    def inner(x, y):
        y[:] = function(x)

    @fused_kernel
    def outer(x, y):
        inner(x, y)
        return total(y)

    def both(x, in_kernel, one_by_one):
        outer(x, in_kernel)
        for i in range(len(x)):
            one_by_one[i] = function(x[i])

    signature = types.none(*[types.float64[::1]] * 3)
    return Compiled(both, signature, None, callable_from_python=True).call


@pytest.mark.parametrize(("function", "reference", "points"), CASES)
@pytest.mark.slow
def test_a_function_is_accurate_and_has_one_value_however_it_runs(function, reference, points):
    x = np.concatenate([SPECIAL, points])
    in_kernel, one_by_one = np.empty_like(x), np.empty_like(x)
    compiled_forms(function)(x, in_kernel, one_by_one)
    with np.errstate(all="ignore"):
        plain, expected = function(x), reference(x.astype(np.longdouble)).astype(float)
        np.testing.assert_array_equal([function(float(v)) for v in x[:100]], plain[:100])
    np.testing.assert_array_equal(in_kernel, plain)
    np.testing.assert_array_equal(one_by_one, plain)
    finite = np.isfinite(expected)
    np.testing.assert_array_equal(plain[~finite], expected[~finite])
    if function in (sin, cos):
        finite &= abs(x) <= LARGE_ANGLE
    np.testing.assert_array_max_ulp(plain[finite], expected[finite], 2)


@pytest.mark.parametrize(("function", "reference"), [(sin, np.sin), (cos, np.cos)])
def test_angles_of_every_size_are_reduced(function, reference):
    x = RANDOM.permutation(np.concatenate([POSITIVE, -POSITIVE, [LARGE_ANGLE, 1.79e308]]))
    in_kernel, one_by_one = np.empty_like(x), np.empty_like(x)
    compiled_forms(function)(x, in_kernel, one_by_one)
    assert in_kernel.tobytes() == one_by_one.tobytes() == function(x).tobytes()
    assert [function(angle) for angle in x[:100]] == list(in_kernel[:100])
    np.testing.assert_allclose(in_kernel, reference(x), rtol=0, atol=1e-15)


def test_tangents_and_their_inverses():
    np.testing.assert_array_max_ulp(tan(ANGLES), np.tan(ANGLES), 4)
    axes = np.meshgrid(*[[0.0, -0.0, 1.0, -1.0]] * 2)
    for y, x in (axes, RANDOM.normal(size=(2, 10_000))):
        np.testing.assert_array_max_ulp(atan2(y, x), np.arctan2(y, x), 4)


def test_powers_of_any_base():
    base, exponent = np.meshgrid([0.0, 0.3, 1.0, 40.0, -2.5], [0.0, 1.0, -2.0, 3.0, 0.7, -4.5])
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(power(base, exponent), base**exponent, rtol=1e-14)
