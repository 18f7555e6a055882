"""Sums of sines and cosines, with many local minima."""

from functools import partial

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel, one_loop
from cutest_cg.jit.elementary import cubed, fourth, squared
from cutest_cg.jit.fused import fused_kernel, total, where
from cutest_cg.problems.builtin.definition import Maker, at_least, builtin
from cutest_cg.problems.builtin.sums import sincos_into
from cutest_cg.problems.builtin.workspace import grid, indices, parts, scales, scratch

_cosine = partial(builtin, sizes=at_least(2), source="N. Gould")


@_cosine("COSINE", n=10000, start=1.0, data=lambda n: np.ones(3 * n))
@_cosine(
    "SCOSINE",
    n=100,
    start=lambda n: 1.0 / scales(n, True),
    data=lambda n: np.append(scales(n, True), np.zeros(2 * n)),
)
@array_kernel
def cosine(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i<n} cos((s_i x_i)^2 - s_{i+1} x_{i+1} / 2).

    s_i is 1 for COSINE, and exp(12 (i - 1) / (n - 1)) for SCOSINE.
    """
    scale, (sines, cosines) = data[: x.size], parts(data[x.size :], x.size - 1, 2)
    y = scale * x
    sincos_into(squared(y[:-1]) - 0.5 * y[1:], sines, cosines)
    if gradient:
        g[0] = -2.0 * scale[0] * y[0] * sines[0]
        g[1:-1] = scale[1:-1] * (0.5 * sines[:-1] - 2.0 * y[1:-1] * sines[1:])
        g[-1] = 0.5 * scale[-1] * sines[-1]
    return total(cosines)


@builtin(
    "EG2",
    n=1000,
    sizes=at_least(2),
    start=0.0,
    source="Conn, Gould and Toint (1992)",
    data=scratch(3),
)
@array_kernel
def eg2(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i<n} sin(x_1 + x_i^2 - 1) + sin(x_n^2) / 2"""
    angles, sines, cosines = parts(data, x.size, 3)
    angles[:] = (x[0] - 1.0) + x * x
    angles[-1] = squared(x[-1])
    sincos_into(angles, sines, cosines)
    if gradient:
        g[:-1] = 2.0 * (x * cosines)[:-1]
        g[0] += total(cosines[:-1])
        g[-1] = x[-1] * cosines[-1]
    f: float = total(sines[:-1]) + 0.5 * sines[-1]
    return f


@builtin(
    "GENHUMPS",
    n=5000,
    sizes=at_least(2),
    start=lambda n: np.append(-506.0, np.full(n - 1, -506.2)),
    source="Ph. Toint (1997)",
    data=scratch(2),
)
@array_kernel
def genhumps(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i<n} sin^2(20 x_i) sin^2(20 x_{i+1}) + (x_i^2 + x_{i+1}^2) / 20"""
    sines, cosines = parts(data, x.size, 2)
    sincos_into(20.0 * x, sines, cosines)
    humps, partials = squared(sines), 40.0 * sines * cosines
    f: float = 0.05 * (squared(x[-1]) - squared(x[0]))
    f += total(humps[:-1] * humps[1:] + 0.1 * squared(x[:-1]))
    if gradient:
        g[0] = partials[0] * humps[1] + 0.1 * x[0]
        g[1:-1] = partials[1:-1] * (humps[:-2] + humps[2:]) + 0.2 * x[1:-1]
        g[-1] = partials[-1] * humps[-2] + 0.1 * x[-1]
    return f


@builtin("INDEF", n=5000, sizes=at_least(3), start=grid, source="N. Gould", data=scratch(2))
@array_kernel
def indef(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i x_i + sum_{1<i<n} cos(2 x_i - x_n - x_1) / 2, which has no lower bound."""
    ends: float = x[0] + x[-1]
    sines, cosines = parts(data, x.size - 2, 2)
    sincos_into(2.0 * x[1:-1] - ends, sines, cosines)
    if gradient:
        g[1:-1] = 1.0 - sines
        g[0] = g[-1] = 1.0 + 0.5 * total(sines)
    return ends + total(x[1:-1] + 0.5 * cosines)


def _partners(*rules: tuple[int, int]) -> Maker:
    """For each rule (a, b) and each i, the index (a i - b) mod n, kept as 32-bit integers."""

    def data(n: int) -> Vector:
        i = np.arange(1, n + 1)
        partners = np.concatenate([(a * i - b) % n for a, b in rules]).astype(np.uint32)
        return np.append(partners.view(np.float64), np.zeros(3 * n))

    return data


@fused_kernel
def _squares_and_cosines(angles: Vector, cosines: Vector) -> float:
    return total(angles * angles + 4.0 * cosines)


_nonconvex = partial(builtin, sizes=at_least(1), start=indices, source="N. Gould")


@_nonconvex("NONCVXU2", n=5000, data=_partners((3, 2), (7, 3)))
@_nonconvex("NONCVXUN", n=100, data=_partners((2, 1), (3, 1)))
def nonconvex(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i v_i^2 + 4 cos v_i, where v_i is x_i plus its two partners."""
    n = len(x)
    first = data[:n].view(np.uint32)
    second = first[n:]
    angles, sines, cosines = data[n : 2 * n], data[2 * n : 3 * n], data[3 * n :]
    for i in range(n):
        angles[i] = x[i] + x[first[i]] + x[second[i]]
    sincos_into(angles, sines, cosines)
    f = _squares_and_cosines(angles, cosines)
    if gradient:
        partials = sines
        for i in range(n):
            g[i] = partials[i] = 2.0 * angles[i] - 4.0 * sines[i]
        for i in range(n):
            slope = partials[i]
            g[first[i]] += slope
            g[second[i]] += slope
    return f


@builtin(
    "SENSORS",
    n=100,
    sizes=at_least(2),
    start=lambda n: indices(n) / n,
    source="Zhang and Wang (1993)",
    data=scratch(2),
)
@array_kernel
def sensors(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """-sum_ij (sin x_i sin x_j sin(x_i - x_j))^2

    With a = sin^2 x and b = sin x cos x, the terms are (a_i b_j - a_j b_i)^2. By Lagrange's
    identity they add up to 2 |a|^2 |r|^2, where r is the part of b that is orthogonal to a.
    """
    s, c = parts(data, x.size, 2)
    sincos_into(x, s, c)
    with one_loop(x):
        aa, ab = total(fourth(s)), total(cubed(s) * c)
    r = s * (c - where(aa > 0.0, ab / aa, 0.0) * s)
    rr = total(r * r)
    if gradient:
        g[:] = -8.0 * (rr * s * s - ab * r) * s * c - 4.0 * aa * r * (c * c - s * s)
    return -2.0 * aa * rr


@builtin(
    "SINQUAD",
    n=5000,
    sizes=at_least(3),
    start=0.1,
    source="N. Gould",
    data=scratch(2),
    note="Keeps the SIF file's known mistake: the middle terms are not squared.",
)
@array_kernel
def sinquad(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1 - 1)^4 + sum_{1<i<n} (sin(x_i - x_n) + x_i^2 - x_1^2) + (x_n^2 - x_1^2)^2"""
    first, inner, last = x[0], x[1:-1], x[-1]
    sines, cosines = parts(data, inner.size, 2)
    sincos_into(inner - last, sines, cosines)
    gap = squared(last) - squared(first)
    f: float = fourth(first - 1.0) + squared(gap) + total((squared(inner) - squared(first)) + sines)
    if gradient:
        g[0] = 4.0 * cubed(first - 1.0) - 2.0 * first * (inner.size + 2.0 * gap)
        g[1:-1] = cosines + 2.0 * inner
        g[-1] = 4.0 * last * gap - total(cosines)
    return f
