"""Convex quadratics of any size."""

from functools import partial

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel, one_loop, positions
from cutest_cg.jit.elementary import squared
from cutest_cg.jit.fused import total
from cutest_cg.problems.builtin.cute import BUCKLEY, TOINT
from cutest_cg.problems.builtin.definition import at_least, builtin
from cutest_cg.problems.builtin.sums import OfTwo, added, dot, sum_of_blocks, sum_over_chain
from cutest_cg.problems.builtin.workspace import evenly_spaced


@builtin("TRIDIA", n=5000, sizes=at_least(2), start=1.0, source=f"{TOINT} 8")
@array_kernel
def tridia(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1 - 1)^2 + sum_{i>1} i (2 x_i - x_{i-1})^2"""
    r = 2.0 * x[1:] - x[:-1]
    weighted = positions(x)[1:] * r
    with one_loop(x):
        f = total((weighted * r)[1:])
        if gradient:
            g[1:-1] = 4.0 * weighted[:-1] - 2.0 * weighted[1:]
    if gradient:
        g[0], g[-1] = 2.0 * (x[0] - 1.0) - 2.0 * weighted[0], 4.0 * weighted[-1]
    head: float = squared(x[0] - 1.0) + weighted[0] * r[0]
    return f + head


def _squared_difference(a: Vector, b: Vector) -> OfTwo:
    return squared(a - b), 2.0 * (a - b), 2.0 * (b - a)


@builtin("DIXON3DQ", n=10000, sizes=at_least(3), start=-1.0, source=f"{BUCKLEY} 156")
@array_kernel
def dixon3dq(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1 - 1)^2 + sum_{1<i<n} (x_i - x_{i+1})^2 + (x_n - 1)^2"""
    ends: float = squared(x[0] - 1.0) + squared(x[-1] - 1.0)
    f = ends + sum_over_chain(_squared_difference, x[1:], g[1:], gradient)
    if gradient:
        g[0] = 2.0 * (x[0] - 1.0)
        g[-1] += 2.0 * (x[-1] - 1.0)
    return f


def _dqdrtic_diagonal(n: int) -> Vector:
    """That of sum_{i<=n-2} x_i^2 + 100 x_{i+1}^2 + 100 x_{i+2}^2."""
    return added([np.pad(np.full(n - 2, d), (k, 2 - k)) for k, d in enumerate((2.0, 200.0, 200.0))])


def _testquad_diagonal(n: int) -> Vector:
    """Three tight clusters of n / 4 eigenvalues each. The rest spread evenly from 1 to 10^6."""
    size = n // 4
    clusters = ((1.0, 10.0), (499_995.0, 500_005.0), (999_990.0, 1e6))
    clustered = [evenly_spaced(low, high, size) for low, high in clusters]
    return np.concatenate((*clustered, evenly_spaced(1.0, 1e6, n - 3 * size)))


@builtin(
    "DQDRTIC", n=5000, sizes=at_least(3), start=3.0, source=f"{TOINT} 22", data=_dqdrtic_diagonal
)
def dqdrtic(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i d_i x_i^2 / 2

    The terms are added one by one, as in CUTEst. That sum's larger rounding error costs a search
    by values two more iterations, which the published counts include.
    """
    f = 0.0
    for i in range(len(x)):
        slope = data[i] * x[i]
        f += slope * x[i]
        if gradient:
            g[i] = slope
    return 0.5 * f


@builtin(
    "TESTQUAD", n=5000, sizes=at_least(8), start=1.0, source="Gould (1993)", data=_testquad_diagonal
)
@array_kernel
def diagonal_quadratic(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i d_i x_i^2 / 2"""
    partials = data * x
    return 0.5 * sum_of_blocks((partials * x, partials), g, gradient)


def _hilbert_data(n: int, shift: float) -> Vector:
    return np.append(1.0 / np.arange(1.0, 2 * n), shift)


_hilbert = partial(builtin, sizes=at_least(1), start=-3.0)


@_hilbert("HILBERTA", n=2, source="Schittkowski (1987)", data=partial(_hilbert_data, shift=0.0))
@_hilbert("HILBERTB", n=10, source=f"{BUCKLEY} 19", data=partial(_hilbert_data, shift=10.0))
def hilbert(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """x'(H + shift I) x / 2, where H_ij = 1 / (i + j - 1)"""
    n = len(x)
    f = 0.0
    for i in range(n):
        slope = data[2 * n - 1] * x[i] + dot(x, data[i : i + n])
        f += slope * x[i]
        if gradient:
            g[i] = slope
    return 0.5 * f
