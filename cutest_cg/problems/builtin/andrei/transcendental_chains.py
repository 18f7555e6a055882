"""Chains with exponentials or sines in their links: (a, b) = (x_i, x_{i+1})."""

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel, positions
from cutest_cg.jit.elementary import cubed, exp, fourth, squared
from cutest_cg.jit.fused import total
from cutest_cg.problems.builtin.andrei import UNBOUNDED, andrei, chained
from cutest_cg.problems.builtin.definition import at_least, repeating
from cutest_cg.problems.builtin.sums import (
    OfTwo,
    sincos_into,
    sum_of_blocks,
    sum_of_windows,
    sum_over_chain,
)
from cutest_cg.problems.builtin.workspace import indices, parts, scratch


def _stored_sincos(angles: Vector, space: Vector) -> tuple[Vector, Vector]:
    """The sines and cosines, which `space` keeps for a second use."""
    sines, cosines = parts(space, angles.size, 2)
    sincos_into(angles, sines, cosines)
    return sines, cosines


@chained("AND_GENERALIZED_PSC1", start=repeating(3.0, 0.1), data=scratch(2))
@array_kernel
def generalized_psc1(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum (a^2 + b^2 + a b)^2 + sin(a)^2 + cos(b)^2"""
    sines, cosines = _stored_sincos(x, data)

    def link(a: Vector, b: Vector) -> OfTwo:
        r, turns = a * a + b * b + a * b, sines * cosines
        value = r * r + squared(sines[:-1]) + squared(cosines[1:])
        return value, 2.0 * (r * (2.0 * a + b) + turns[:-1]), 2.0 * (r * (a + 2.0 * b) - turns[1:])

    return sum_over_chain(link, x, g, gradient)


@chained("AND_GENHUMPS", start=lambda n: np.append(-506.0, np.full(n - 1, -506.2)), data=scratch(2))
@array_kernel
def genhumps(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum sin(2 a)^2 sin(2 b)^2 + (a^2 + b^2) / 20"""
    sines, cosines = _stored_sincos(2.0 * x, data)
    humps, partials = squared(sines), 4.0 * sines * cosines

    def link(a: Vector, b: Vector) -> OfTwo:
        value = humps[:-1] * humps[1:] + 0.05 * (a * a + b * b)
        return value, partials[:-1] * humps[1:] + 0.1 * a, humps[:-1] * partials[1:] + 0.1 * b

    return sum_over_chain(link, x, g, gradient)


@chained("AND_SINE", start=1.0, data=scratch(2))
@array_kernel
def sine(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum sin(a^2 - b / 2)"""

    def link(a: Vector, b: Vector) -> OfTwo:
        sines, cosines = _stored_sincos(a * a - 0.5 * b, data)
        return sines, 2.0 * a * cosines, -0.5 * cosines

    return sum_over_chain(link, x, g, gradient)


@chained("AND_MCCORMCK", start=1.0, data=scratch(2), note=UNBOUNDED)
@array_kernel
def mccormick(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum 1 - 1.5 a + 2.5 b + (a - b)^2 + sin(a + b)"""

    def link(a: Vector, b: Vector) -> OfTwo:
        sines, cosines = _stored_sincos(a + b, data)
        value = 1.0 - 1.5 * a + 2.5 * b + squared(a - b) + sines
        return value, cosines - 1.5 + 2.0 * (a - b), cosines + 2.5 - 2.0 * (a - b)

    return sum_over_chain(link, x, g, gradient)


@chained("AND_EXPLIN1", start=0.0, data=lambda n: np.full(2 * (n - 1), 0.1), note=UNBOUNDED)
@chained(
    "AND_EXPLIN2", start=0.0, data=lambda n: np.tile(indices(n - 1) / (10 * n), 2), note=UNBOUNDED
)
@array_kernel
def explin(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum exp(c_i a b) - 10 sum_{i<=n} i x_i, with c_i = 1 / 10, or i / (10 n) in EXPLIN2"""
    rates, powers = parts(data, x.size - 1, 2)

    def link(a: Vector, b: Vector) -> OfTwo:
        powers[:] = exp(rates * a * b)
        return powers, rates * powers * b, rates * powers * a

    f = sum_over_chain(link, x, g, gradient)
    if gradient:
        g -= 10.0 * positions(x)
    return f - 10.0 * total(positions(x) * x)


@andrei("AND_BDEXP", sizes=at_least(3), start=1.0, data=scratch(4), note=UNBOUNDED)
@array_kernel
def bdexp(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i<=n-2} (a + b) exp(-x_{i+2} (a + b))"""
    s, rates, decays = x[:-2] + x[1:-1], x[2:], data[3 * x.size : -2]
    decays[:] = exp(-rates * s)
    df_ds = (1.0 - rates * s) * decays
    return sum_of_windows((s * decays, df_ds, df_ds, -s * s * decays), g, data, gradient)


@andrei("AND_SINQUAD", sizes=at_least(3), start=0.1, data=scratch(2))
@array_kernel
def sinquad(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1 - 1)^4 + sum_{1<i<n} (sin(x_i - x_n) + x_i^2 - x_1^2)^2 + (x_n^2 - x_1^2)^2"""
    first, inner, last = x[0], x[1:-1], x[-1]
    sines, cosines = _stored_sincos(inner - last, data)
    r, gap = sines + squared(inner) - squared(first), squared(last) - squared(first)
    ends: float = fourth(first - 1.0) + gap * gap
    if gradient:
        g[0] = 4.0 * (cubed(first - 1.0) - first * (total(r) + gap))
        g[-1] = 4.0 * last * gap - 2.0 * total(r * cosines)
    return ends + sum_of_blocks((r * r, 2.0 * r * (cosines + 2.0 * inner)), g[1:-1], gradient)
