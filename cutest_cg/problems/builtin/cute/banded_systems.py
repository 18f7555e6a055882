"""Banded systems of nonlinear equations, as sums of squares."""

from functools import partial

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel, one_loop
from cutest_cg.jit.decorators import inline, subroutine
from cutest_cg.jit.elementary import cubed, squared
from cutest_cg.jit.fused import Real, total
from cutest_cg.problems.builtin.cute import MGH
from cutest_cg.problems.builtin.definition import at_least, builtin
from cutest_cg.problems.builtin.sums import dot
from cutest_cg.problems.builtin.workspace import mesh, scales


@subroutine
def _broyden_end_rows(y: Vector, g: Vector, gradient: bool) -> float:
    """The squares of the first five and the last two residuals. Adds their gradient to g."""
    n = len(y)
    f = 0.0
    for i in (0, 1, 2, 3, 4, n - 2, n - 1):
        band = range(max(i - 5, 0), min(i + 2, n))
        r = 0.0
        for j in band:
            r += y[j] * (2.0 + 5.0 * squared(y[j]) if j == i else -1.0 - y[j])
        f += r * r
        if gradient:
            for j in band:
                g[j] += 2.0 * r * (2.0 + 15.0 * squared(y[j]) if j == i else -1.0 - 2.0 * y[j])
    return f


@inline
def _sum_of_five(v: Vector, i: int) -> float:
    five: float = v[i] + v[i + 1] + v[i + 2] + v[i + 3] + v[i + 4]
    return five


_broyden = partial(builtin, sizes=at_least(7), source=f"{MGH} 31")


@_broyden("BRYBND", n=5000, start=1.0, data=lambda n: np.pad(scales(n, False), (0, 3 * n + 6)))
@_broyden(
    "SBRYBND",
    n=100,
    start=lambda n: 1.0 / scales(n, True),
    data=lambda n: np.pad(scales(n, True), (0, 3 * n + 6)),
)
def brybnd(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i r_i^2 in the variables y_i = s_i x_i. With j over i - 5, ..., i - 1:

    r_i = 2 y_i + 5 y_i^3 - sum_j (y_j + y_j^2) - y_{i+1} - y_{i+1}^2   if i <= 5 or i >= n - 1,
    r_i = 2 y_i + 5 y_i^2 - sum_j (y_j + y_j^3) - y_{i+1} - y_{i+1}^2   otherwise.

    Broyden has the first form in every row. CUTEst exchanges the powers in the inner ones.
    """
    n = len(x)
    scale, y, cubic = data[:n], data[n : 2 * n], data[2 * n :]
    # r[i] is the residual of row i, counted from 1, for inner rows. The rest stays zero.
    r = data[3 * n :]
    for i in range(n):
        scaled = scale[i] * x[i]
        y[i] = scaled
        cubic[i] = scaled + cubed(scaled)
    for i in range(n - 7):
        own, ahead = y[i + 5], y[i + 6]
        r[i + 6] = own * (2.0 + 5.0 * own) - ahead * (1.0 + ahead) - _sum_of_five(cubic, i)
    f = dot(r[6 : n - 1], r[6 : n - 1])
    if gradient:
        for i in range(n):
            later_rows = (1.0 + 3.0 * squared(y[i])) * _sum_of_five(r, i + 2)
            g[i] = 2.0 * ((2.0 + 10.0 * y[i]) * r[i + 1] - (1.0 + 2.0 * y[i]) * r[i] - later_rows)
    f += _broyden_end_rows(y, g, gradient)
    if gradient:
        for i in range(n):
            g[i] *= scale[i]
    return f


def _boundary_residual(behind: Real, own: Real, ahead: Real, t: Real, h: float) -> Real:
    return (2.0 * own - behind - ahead) + 0.5 * h * h * cubed(own + (t + 1.0))


def _morebv_start(n: int) -> Vector:
    # CUTEst stores 11 digits, and the start is so near the solution that the gradient shows it.
    return np.array([float(f"{t * (t - 1.0):.10e}") for t in mesh(n)])


@builtin(
    "MOREBV",
    n=5000,
    sizes=at_least(2),
    start=_morebv_start,
    source=f"{MGH} 28",
    data=lambda n: np.pad(mesh(n), (0, n + 2)),
)
@array_kernel
def morebv(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i (2 x_i - x_{i-1} - x_{i+1} + h^2 (x_i + i h + 1)^3 / 2)^2

    Here h = 1 / (n + 1) and x_0 = x_{n+1} = 0.
    """
    t, r = data[: x.size], data[x.size :]  # r has a zero at either end.
    h = t[0]
    r[1] = _boundary_residual(0.0, x[0], x[1], t[0], h)
    r[-2] = _boundary_residual(x[-2], x[-1], 0.0, t[-1], h)
    inner = _boundary_residual(x[:-2], x[1:-1], x[2:], t[1:-1], h)
    with one_loop(x):
        f = total(inner * inner)
        if gradient:
            r[2:-2] = inner
    if gradient:
        g[:] = r[1:-1] * (4.0 + 3.0 * h * h * squared(x + t + 1.0)) - 2.0 * (r[:-2] + r[2:])
    ends: float = squared(r[1]) + squared(r[-2])
    return f + ends
