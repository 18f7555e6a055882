"""Sums over the pairs (a, b) = (x_{2i-1}, x_{2i}) with exponentials or sines in them.

A short loop of their own leaves these in `data`, which is quicker than one long loop.
"""

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel, columns, one_loop
from cutest_cg.jit.elementary import exp, squared
from cutest_cg.problems.builtin.andrei import paired
from cutest_cg.problems.builtin.definition import repeating
from cutest_cg.problems.builtin.sums import sincos_into, sum_of_blocks
from cutest_cg.problems.builtin.workspace import parts, scratch


@paired("AND_THREE_EXPONENTIALS", start=0.1, data=scratch(2))
@array_kernel
def three_exponentials(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum exp(a + 3 b - 0.1) + exp(a - 3 b - 0.1) + exp(-a - 0.1)"""
    a, b = columns(x, 2)
    up, down, back = parts(data, a.size, 3)
    with one_loop(x):
        up[:], down[:], back[:] = a + 3.0 * b - 0.1, a - 3.0 * b - 0.1, -a - 0.1
    data[: 3 * a.size] = exp(data[: 3 * a.size])
    return sum_of_blocks((up + down + back, up + down - back, 3.0 * (up - down)), g, gradient)


@paired("AND_SINCOS", start=repeating(3.0, 0.1), data=scratch(2))
@paired("AND_PSC1", start=repeating(3.0, 0.1), data=scratch(2))
@array_kernel
def psc1(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum (a^2 + b^2 + a b)^2 + sin(a)^2 + cos(b)^2"""
    sines, cosines = parts(data, x.size, 2)
    sincos_into(x, sines, cosines)
    (a, b), (sin_a, sin_b), (cos_a, cos_b) = (columns(v, 2) for v in (x, sines, cosines))
    r = a * a + b * b + a * b
    df_da, df_db = r * (2.0 * a + b) + sin_a * cos_a, r * (a + 2.0 * b) - sin_b * cos_b
    terms = (r * r + squared(sin_a) + squared(cos_b), 2.0 * df_da, 2.0 * df_db)
    return sum_of_blocks(terms, g, gradient)


@paired("AND_BD1", start=0.1, data=np.zeros)
@array_kernel
def bd1(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum (a^2 + b^2 - 2)^2 + (exp(a - 1) - b)^2"""
    (a, b), growth = columns(x, 2), data[: x.size // 2]
    growth[:] = exp(a - 1.0)
    r, s = a * a + b * b - 2.0, growth - b
    terms = (r * r + s * s, 4.0 * a * r + 2.0 * s * growth, 4.0 * b * r - 2.0 * s)
    return sum_of_blocks(terms, g, gradient)


@paired("AND_CLIFF", start=repeating(0.0, -1.0), data=np.zeros)
@array_kernel
def cliff(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum ((a - 3) / 100)^2 - (a - b) + exp(20 (a - b))"""
    (a, b), exponential = columns(x, 2), data[: x.size // 2]
    exponential[:] = exp(20.0 * (a - b))
    df_dgap = 20.0 * exponential - 1.0
    terms = (1e-4 * squared(a - 3.0) - (a - b) + exponential, 2e-4 * (a - 3.0) + df_dgap, -df_dgap)
    return sum_of_blocks(terms, g, gradient)


@paired("AND_EP1", start=1.5, data=np.zeros)
@array_kernel
def ep1(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum (exp(a - b) - 5)^2 + (a - b)^2 (a - b - 11)^2"""
    (a, b), growth = columns(x, 2), data[: x.size // 2]
    gap = a - b
    growth[:] = exp(gap)
    r, s = growth - 5.0, gap * (gap - 11.0)
    df_dgap = 2.0 * (growth * r + s * (2.0 * gap - 11.0))
    return sum_of_blocks((r * r + s * s, df_dgap, -df_dgap), g, gradient)


@paired("AND_HIMMELBG", start=1.5, data=np.zeros)
@array_kernel
def himmelbg(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum (2 a^2 + 3 b^2) exp(-a - b)"""
    (a, b), decay = columns(x, 2), data[: x.size // 2]
    decay[:] = exp(-a - b)
    quadratic = 2.0 * a * a + 3.0 * b * b
    terms = (quadratic * decay, (4.0 * a - quadratic) * decay, (6.0 * b - quadratic) * decay)
    return sum_of_blocks(terms, g, gradient)
