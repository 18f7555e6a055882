"""Polynomials whose variables meet, if at all, in one sum over all of them."""

from itertools import accumulate
from operator import mul

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel, one_loop, positions
from cutest_cg.jit.elementary import cubed, fourth, squared
from cutest_cg.jit.fused import total
from cutest_cg.problems.builtin.cute import BUCKLEY, MGH
from cutest_cg.problems.builtin.definition import at_least, builtin, variant
from cutest_cg.problems.builtin.sums import sum_of_blocks
from cutest_cg.problems.builtin.workspace import indices


@builtin("QUARTC", n=5000, sizes=at_least(1), start=2.0, source=f"{BUCKLEY} 157")
@array_kernel
def quartc(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i (x_i - i)^4"""
    r = x - positions(x)
    return sum_of_blocks((fourth(r), 4.0 * cubed(r)), g, gradient)


variant("DQRTIC", "QUARTC")  # CUTEst has this problem under two names.


@builtin("POWER", n=10000, sizes=at_least(1), start=1.0, source="Oren (1974)")
@array_kernel
def power(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(sum_i i x_i^2)^2"""
    weighted = positions(x) * x
    root = total(weighted * x)
    if gradient:
        g[:] = 4.0 * root * weighted
    return root * root


@builtin("PENALTY1", n=1000, sizes=at_least(1), start=indices, source=f"{MGH} 23")
@array_kernel
def penalty1(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i (x_i - 1)^2 / 10^5 + (sum_i x_i^2 - 1/4)^2"""
    with one_loop(x):
        distance, squares = total(squared(x - 1.0)), total(x * x)
    excess = squares - 0.25
    if gradient:
        g[:] = 2e-5 * (x - 1.0) + 4.0 * excess * x
    return 1e-5 * distance + excess * excess


@builtin(
    "VARDIM",
    n=200,
    sizes=at_least(1),
    start=lambda n: 1.0 - indices(n) * (1.0 / n),
    source=f"{MGH} 25",
)
@array_kernel
def vardim(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i (x_i - 1)^2 + t^2 + t^4, where t = sum_i i x_i - n (n + 1) / 2"""
    with one_loop(x):
        distance, weighted = total(squared(x - 1.0)), total(positions(x) * x)
    t = weighted - 0.5 * x.size * (x.size + 1)
    if gradient:
        g[:] = 2.0 * (x - 1.0) + (2.0 * t + 4.0 * cubed(t)) * positions(x)
    return distance + t * t + fourth(t)


_FACTORS = 10


@builtin(
    "BROWNAL",
    n=200,
    sizes=at_least(_FACTORS),
    start=0.5,
    source=f"{MGH} 27",
    note="As in CUTEst, the product covers the first 10 variables only.",
)
@array_kernel
def brownal(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i<n} (x_i + sum_j x_j - n - 1)^2 + (x_1 x_2 ... x_10 - 1)^2"""
    r = x[:-1] + total(x) - (x.size + 1.0)
    with one_loop(x):
        f, r_sum = total(r * r), total(r)
    factors: list[float] = [x[i] for i in range(_FACTORS)]
    before = list(accumulate(factors, mul, initial=1.0))
    last = before[-1] - 1.0
    if gradient:
        g[:-1] = 2.0 * (r + r_sum)
        g[-1] = 2.0 * r_sum
        after = 2.0 * last
        for i in reversed(range(_FACTORS)):
            g[i] += before[i] * after
            after *= factors[i]
    return f + last * last
