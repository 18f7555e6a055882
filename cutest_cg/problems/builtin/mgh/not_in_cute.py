"""The problems that CUTE lacks. Each is sum_i r_i^2, and most docstrings give the residuals r_i."""

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel, one_loop, positions
from cutest_cg.jit.decorators import inline
from cutest_cg.jit.elementary import cubed, exp, squared
from cutest_cg.jit.fused import total
from cutest_cg.problems.builtin.mgh import mgh, scalable
from cutest_cg.problems.builtin.sums import dot, empty_sum, sincos_into, square, sum_of
from cutest_cg.problems.builtin.workspace import grid, parts, scratch


@mgh("MGH_POWELL_BADLY_SCALED", start=(0.0, 1.0))
def powell_badly_scaled(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(10^4 x_1 x_2 - 1)^2 + (exp(-x_1) + exp(-x_2) - 1.0001)^2"""
    first, second = exp(-x[0]), exp(-x[1])
    f = empty_sum(g, gradient)
    f += square(g, gradient, 1e4 * x[0] * x[1] - 1.0, (1e4 * x[1], 1e4 * x[0]))
    return f + square(g, gradient, first + second - 1.0001, (-first, -second))


_BELL_FLANK = (0.0009, 0.0044, 0.0175, 0.0540, 0.1295, 0.2420, 0.3521)


@mgh("MGH_GAUSSIAN", start=(0.4, 1.0, 0.0), data=(*_BELL_FLANK, 0.3989, *_BELL_FLANK[::-1]))
def gaussian(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i<=15} (x_1 exp(-x_2 (t_i - x_3)^2 / 2) - y_i)^2 with t_i = (8 - i) / 2"""
    f = empty_sum(g, gradient)
    for i in range(len(data)):
        offset = 0.5 * (7 - i) - x[2]
        bell = exp(-0.5 * x[1] * squared(offset))
        partials = (bell, -0.5 * x[0] * bell * squared(offset), x[0] * bell * x[1] * offset)
        f += square(g, gradient, x[0] * bell - data[i], partials)
    return f


def parabola(n: int) -> Vector:
    t = grid(n)
    return t * (t - 1.0)


@scalable("MGH_TRIGONOMETRIC", start=lambda n: np.full(n, 1.0 / n), data=scratch(2))
@array_kernel
def trigonometric(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """r_i = n - sum_j cos x_j + i (1 - cos x_i) - sin x_i"""
    (sines, cosines), i = parts(data, x.size, 2), positions(x)
    sincos_into(x, sines, cosines)
    r = x.size - total(cosines) + i * (1.0 - cosines) - sines
    with one_loop(x):
        f, r_sum = total(r * r), total(r)
    if gradient:
        g[:] = 2.0 * (r_sum * sines + r * (i * sines - cosines))
    return f


@scalable("MGH_BROWN_ALMOST_LINEAR", start=0.5)
def brown_almost_linear(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """r_i = x_i + sum_j x_j - (n + 1) for i < n, and r_n = prod_j x_j - 1

    BROWNAL multiplies only the first 10 variables.
    """
    n = len(x)
    shared, product = -(n + 1.0), 1.0
    for i in range(n):
        shared += x[i]
        product *= x[i]
    f, total = squared(product - 1.0), 0.0
    for i in range(n - 1):
        r = x[i] + shared
        f += r * r
        total += r
    if gradient:
        # Products before and after each variable: dividing it out would fail at zero.
        before, after = product - 1.0, 1.0
        for i in range(n):
            g[i] = before
            before *= x[i]
        for i in range(n - 1, -1, -1):
            own = x[i] + shared if i < n - 1 else 0.0
            g[i] = 2.0 * (g[i] * after + total + own)
            after *= x[i]
    return f


@inline
def _integrate(t: Vector, values: Vector, out: Vector) -> None:
    """out_i = h/2 ((1 - t_i) sum_{j<=i} t_j v_j + t_i sum_{j>i} (1 - t_j) v_j)"""
    half_step = 0.5 * t[0]
    left = right = 0.0
    for i in range(len(t)):
        left += t[i] * values[i]
        out[i] = (1.0 - t[i]) * left
    for i in range(len(t) - 1, -1, -1):
        out[i] = half_step * (out[i] + t[i] * right)
        right += (1.0 - t[i]) * values[i]


@scalable("MGH_INTEGRAL_EQUATION", start=parabola, data=lambda n: np.tile(grid(n), 3))
def integral_equation(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """r = x + the integral (see `_integrate`) of (x + t + 1)^3"""
    n = len(x)
    t, cubes, r = data[:n], data[n : 2 * n], data[2 * n :]
    for i in range(n):
        cubes[i] = cubed(x[i] + t[i] + 1.0)
    _integrate(t, cubes, r)
    for i in range(n):
        r[i] += x[i]
    f = dot(r, r)
    if gradient:
        _integrate(t, r, g)  # The map is its own transpose.
        for i in range(n):
            g[i] = 2.0 * r[i] + 6.0 * squared(x[i] + t[i] + 1.0) * g[i]
    return f


@scalable("MGH_BROYDEN_TRIDIAGONAL", start=-1.0, data=lambda n: np.zeros(2 * (n + 2)))
def broyden_tridiagonal(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """r_i = (3 - 2 x_i) x_i - x_{i-1} - 2 x_{i+1} + 1 with x_0 = x_{n+1} = 0"""
    n = len(x)
    # Both have a zero at each end.
    padded, r = data[: n + 2], data[n + 2 :]
    for i in range(n):
        padded[i + 1] = x[i]
    for i in range(n):
        r[i + 1] = (3.0 - 2.0 * x[i]) * x[i] - padded[i] - 2.0 * padded[i + 2] + 1.0
    f = dot(r[1 : n + 1], r[1 : n + 1])
    if gradient:
        for i in range(n):
            g[i] = 2.0 * ((3.0 - 4.0 * x[i]) * r[i + 1] - 2.0 * r[i] - r[i + 2])
    return f


@scalable("MGH_BROYDEN_BANDED", start=-1.0, data=lambda n: np.zeros(2 * (n + 6)))
def broyden_banded(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """r_i = x_i (2 + 5 x_i^2) + 1 - sum x_j (1 + x_j) over i - 5 <= j <= i + 1, j != i"""
    n = len(x)
    # Zeros stand for what lies outside: five before q and one after it, the reverse for r.
    q, r = data[: n + 6], data[n + 6 :]
    for i in range(n):
        q[i + 5] = x[i] * (1.0 + x[i])
    for i in range(n):
        band = q[i] + q[i + 1] + q[i + 2] + q[i + 3] + q[i + 4] + q[i + 6]
        r[i + 1] = x[i] * (2.0 + 5.0 * squared(x[i])) + 1.0 - band
    f = dot(r[1 : n + 1], r[1 : n + 1])
    if gradient:
        for i in range(n):
            band = r[i] + r[i + 2] + r[i + 3] + r[i + 4] + r[i + 5] + r[i + 6]
            g[i] = 2.0 * ((2.0 + 15.0 * squared(x[i])) * r[i + 1] - (1.0 + 2.0 * x[i]) * band)
    return f


@inline
def _raise_degree(x: Vector, previous: Vector, current: Vector, j: int) -> None:
    """One step of the recurrence that Chebyshev polynomials of both kinds obey on [0, 1]."""
    previous[j], current[j] = current[j], (4.0 * x[j] - 2.0) * current[j] - previous[j]


@scalable("MGH_CHEBYQUAD", n=8, start=grid, data=lambda n: np.zeros(3 * n))
def chebyquad(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """r_i = the mean of T_i(x_j) less the integral of T_i, Chebyshev's polynomial on [0, 1]"""
    n = len(x)
    previous, current, r = data[:n], data[n : 2 * n], data[2 * n :]
    for j in range(n):
        previous[j], current[j] = 1.0, 2.0 * x[j] - 1.0
    f = 0.0
    for i in range(1, n + 1):
        r[i - 1] = sum_of(current) / n + (0.0 if i % 2 else 1.0 / (i * i - 1))
        for j in range(n):
            _raise_degree(x, previous, current, j)
        f += squared(r[i - 1])
    if gradient:
        # T_i' = 2 i U_{i-1}, of the second kind.
        for j in range(n):
            previous[j], current[j], g[j] = 0.0, 1.0, 0.0
        for i in range(1, n + 1):
            weight = 4.0 * i * r[i - 1] / n
            for j in range(n):
                g[j] += weight * current[j]
                _raise_degree(x, previous, current, j)
    return f
