"""Dense linear least squares with m = 2 n equations, whose rows share one sum over x."""

from functools import partial

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel, one_loop
from cutest_cg.jit.fused import total
from cutest_cg.problems.builtin.cute import MGH
from cutest_cg.problems.builtin.definition import at_least, builtin
from cutest_cg.problems.builtin.workspace import indices

_linear = partial(builtin, n=200, start=1.0)


@_linear("ARGLINA", sizes=at_least(1), source=f"{MGH} 32")
@array_kernel
def arglina(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i<=n} (x_i - s)^2 + (m - n) s^2, where s = 1 + (2 / m) sum_j x_j"""
    n = x.size
    s = 1.0 + total(x) / n
    r = x - s
    with one_loop(x):
        f, r_sum = total(r * r), total(r)
    if gradient:
        g[:] = 2.0 * (r + (s - r_sum / n))
    return f + n * s * s


def _rank_one_data(n: int, border: int) -> Vector:
    """The factors w of the columns, then v of the rows. The outer `border` of each are zero."""
    columns, rows = indices(n - border)[border:], indices(2 * (n - border))
    return np.append(np.pad(columns, border), np.pad(rows, border))


@_linear("ARGLINB", sizes=at_least(1), source=f"{MGH} 33", data=partial(_rank_one_data, border=0))
@_linear("ARGLINC", sizes=at_least(3), source=f"{MGH} 34", data=partial(_rank_one_data, border=1))
@array_kernel
def rank_one(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i<=m} (v_i sum_j w_j x_j - 1)^2

    ARGLINB has v_i = i and w_j = j. ARGLINC has v_i = i - 1, and v_m = w_1 = w_n = 0.
    """
    w, v = data[: x.size], data[x.size :]
    r = v * total(w * x) - 1.0
    with one_loop(x):
        f, slope = total(r * r), total(v * r)
    if gradient:
        g[:] = 2.0 * slope * w
    return f
