"""Sums of one function of each variable, and FH3, which adds the square of their sum."""

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel, positions
from cutest_cg.jit.elementary import copysign, cubed, exp, fourth, log
from cutest_cg.jit.fused import sqrt, total
from cutest_cg.problems.builtin.andrei import UNBOUNDED, andrei
from cutest_cg.problems.builtin.definition import at_least
from cutest_cg.problems.builtin.sums import OfOne, sincos_into, sum_of_blocks
from cutest_cg.problems.builtin.workspace import concatenated, indices, parts, scratch


def _exp_minus_x(x: Vector, g: Vector, powers: Vector, gradient: bool) -> float:
    powers[:] = exp(x)
    return sum_of_blocks((powers - x, powers - 1.0), g, gradient)


@andrei("AND_RAYDAN2", start=1.0, data=np.zeros)
@array_kernel
def raydan2(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum exp(x_i) - x_i"""
    return _exp_minus_x(x, g, data, gradient)


@andrei("AND_DIAGONAL5", start=1.1, data=np.zeros)
@array_kernel
def diagonal5(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum log(exp(x_i) + exp(-x_i))"""
    # As |x| + log(1 + exp(-2 |x|)), which cannot overflow.
    data[:] = exp(-2.0 * abs(x))
    partials = copysign((1.0 - data) / (1.0 + data), x)
    return sum_of_blocks((abs(x) + log(1.0 + data), partials), g, gradient)


@andrei("AND_DIAGONAL6", start=1.0, data=np.zeros)
@array_kernel
def diagonal6(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum exp(x_i) + 1 - x_i"""
    return _exp_minus_x(x, g, data, gradient) + x.size


@andrei(
    "AND_RAYDAN1", start=1.0, data=lambda n: concatenated(n, indices(n) / 10, indices(n) / 10, 0.0)
)
@andrei(
    "AND_DIAGONAL1",
    start=lambda n: np.full(n, 1.0 / n),
    data=lambda n: concatenated(n, 1.0, indices(n), 0.0),
)
@andrei(
    "AND_DIAGONAL2",
    start=lambda n: 1.0 / indices(n),
    data=lambda n: concatenated(n, 1.0, 1.0 / indices(n), 0.0),
)
@andrei("AND_HAGER", start=1.0, data=lambda n: concatenated(n, 1.0, sqrt(indices(n)), 0.0))
@array_kernel
def weighted_exponentials(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum a_i exp(x_i) - b_i x_i"""
    a, b, powers = parts(data, x.size, 3)
    powers[:] = a * exp(x)
    return sum_of_blocks((powers - b * x, powers - b), g, gradient)


@andrei("AND_DIAGONAL3", start=1.0, data=scratch(3))
@array_kernel
def diagonal3(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum exp(x_i) - i sin(x_i)"""
    (powers, sines, cosines), i = parts(data, x.size, 3), positions(x)
    powers[:] = exp(x)
    sincos_into(x, sines, cosines)
    return sum_of_blocks((powers - i * sines, powers - i * cosines), g, gradient)


@andrei("AND_DIAGONAL7", start=1.0, data=np.zeros, note=UNBOUNDED)
@array_kernel
def diagonal7(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum exp(x_i) - 2 x_i - x_i^2"""
    data[:] = exp(x)
    return sum_of_blocks((data - x * (2.0 + x), data - 2.0 * (1.0 + x)), g, gradient)


def _diagonal8_terms(x: Vector, powers: Vector) -> OfOne:
    powers[:] = exp(x)
    return x * (powers - 2.0 - x), (1.0 + x) * (powers - 2.0)


@andrei("AND_DIAGONAL8", start=1.0, data=np.zeros, note=UNBOUNDED)
@array_kernel
def diagonal8(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum x_i exp(x_i) - 2 x_i - x_i^2"""
    return sum_of_blocks(_diagonal8_terms(x, data), g, gradient)


@andrei("AND_FH3", sizes=at_least(2), start=1.0, data=np.zeros, note=UNBOUNDED)
@array_kernel
def full_hessian3(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """DIAGONAL8 + (sum x_i)^2"""
    (values, partials), s = _diagonal8_terms(x, data), total(x)
    return s * s + sum_of_blocks((values, partials + 2.0 * s), g, gradient)


@andrei("AND_DIAGONAL9", sizes=at_least(2), start=1.0, data=scratch(1, extra=-1))
@array_kernel
def diagonal9(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i<n} (exp(x_i) - i x_i) + 10000 x_n^2"""
    last: float = x[-1]
    data[:] = exp(x[:-1])
    if gradient:
        g[-1] = 2e4 * last
    i = positions(data)
    return 1e4 * last * last + sum_of_blocks((data - i * x[:-1], data - i), g[:-1], gradient)


@andrei("AND_QUARTC", start=2.0)
@array_kernel
def quartc(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum (x_i - 1)^4"""
    return sum_of_blocks((fourth(x - 1.0), 4.0 * cubed(x - 1.0)), g, gradient)
