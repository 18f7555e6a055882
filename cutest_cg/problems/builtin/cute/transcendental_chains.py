"""Chains whose links join neighbouring variables through exponentials and other functions."""

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel, one_loop
from cutest_cg.jit.elementary import cubed, exp, fourth, log, squared, tan
from cutest_cg.jit.fused import total
from cutest_cg.problems.builtin.cute import TOINT
from cutest_cg.problems.builtin.definition import at_least, builtin, multiple_of
from cutest_cg.problems.builtin.sums import (
    OfFour,
    sincos_into,
    sum_of_windows,
    sum_over_linked_pairs,
)
from cutest_cg.problems.builtin.workspace import parts, scratch

# The SIF files give these constants in single precision.
_SEVEN_THIRDS = float(np.float32(7 / 3))
_FOUR_THIRDS = float(np.float32(4 / 3))
_TENTH = float(np.float32(0.1))
# SIFDecode keeps five decimals of this coefficient.
_SCHMVETT_PI = float(np.float32(3.14159))


@builtin(
    "BROYDN7D", n=5000, sizes=multiple_of(2), start=1.0, source="Toint (1978)", data=scratch(5)
)
@array_kernel
def broydn7d(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i |1 - x_{i-1} + (3 - 2 x_i) x_i - 2 x_{i+1}|^p + sum_{i<=n/2} |x_i + x_{i+n/2}|^p

    p is 7/3, and x_0 and x_{n+1} are zero.
    """
    n, half = x.size, x.size // 2
    terms, logs, partials = parts(data, n + half, 3)
    own, own_slope = (3.0 - 2.0 * x) * x, 3.0 - 4.0 * x
    terms[0] = 1.0 + own[0] - 2.0 * x[1]
    terms[1 : n - 1] = 1.0 - x[:-2] + own[1:-1] - 2.0 * x[2:]
    terms[n - 1] = 1.0 - x[-2] + own[-1]
    terms[n:] = x[:half] + x[half:]
    logs[:] = log(abs(terms) + 1e-300)  # Finite even where a term is zero.
    partials[:] = terms * exp((_SEVEN_THIRDS - 2.0) * logs)
    f = total(terms * partials)
    if gradient:
        # The rounded exponents of CUTEst's function and gradient do not differ by exactly 1.
        excess = (_FOUR_THIRDS + 1.0 - _SEVEN_THIRDS) * logs
        partials *= 7.0 / 3.0 * (1.0 + excess * (1.0 + 0.5 * excess))
        band, pairs = partials[:n], partials[n:]
        g[0] = own_slope[0] * band[0] - band[1]
        g[1:-1] = (own_slope * band)[1:-1] - 2.0 * band[:-2] - band[2:]
        g[-1] = own_slope[-1] * band[-1] - 2.0 * band[-2]
        with one_loop(x):
            g[:half] += pairs
            g[half:] += pairs
    return f


@builtin(
    "CRAGGLVY",
    n=5000,
    sizes=multiple_of(2, 4),
    start=lambda n: np.append(1.0, np.full(n - 1, 2.0)),
    source=f"{TOINT} 32",
    data=scratch(2),
)
@array_kernel
def cragglvy(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum of (e^a - b)^4 + 100 (b - c)^6 + (tan(c - d) + c - d)^4 + a^8 + (d - 1)^2

    (a, b, c, d) runs over the groups of four neighbours that start at an odd index.
    """
    tangents, powers = parts(data[x.size :], x.size // 2 - 1, 2)

    def term(a: Vector, b: Vector, c: Vector, d: Vector) -> OfFour:
        tangents[:] = tan(c - d)
        powers[:] = exp(a)
        r, s, t = powers - b, b - c, tangents + (c - d)
        df_dr, df_ds = 4.0 * cubed(r), 600.0 * fourth(s) * s
        df_dt = 4.0 * cubed(t) * (2.0 + squared(tangents))
        value = fourth(r) + 100.0 * cubed(s * s) + fourth(t) + fourth(a * a) + squared(d - 1.0)
        df_da = df_dr * powers + 8.0 * fourth(a) * cubed(a)
        return value, df_da, df_ds - df_dr, df_dt - df_ds, 2.0 * (d - 1.0) - df_dt

    return sum_over_linked_pairs(term, x, g, data[: x.size], gradient)


@builtin(
    "SCHMVETT",
    n=5000,
    sizes=at_least(3),
    start=0.5,
    source="Schmidt and Vetters (1970)",
    data=scratch(7),
)
@array_kernel
def schmvett(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """-sum of 1 / (1 + (a - b)^2) + sin((pi b + c) / 2) + exp(-((a + c) / b - 2)^2)

    (a, b, c) runs over the groups of three neighbours.
    """
    a, b, c = x[:-2], x[1:-1], x[2:]
    sines, cosines, ratios, bells = parts(data[3 * x.size :], a.size, 4)
    sincos_into(0.5 * (_SCHMVETT_PI * b + c), sines, cosines)
    with one_loop(x):
        ratios[:] = (a + c) / b
        bells[:] = exp(-squared(ratios - 2.0))
    hump = 1.0 / (1.0 + squared(a - b))
    df_dgap, df_dends = 2.0 * (a - b) * squared(hump), 2.0 * (ratios - 2.0) * bells / b
    df_db = -(df_dgap + 0.5 * _SCHMVETT_PI * cosines + ratios * df_dends)
    terms = (-(hump + sines + bells), df_dgap + df_dends, df_db, df_dends - 0.5 * cosines)
    return sum_of_windows(terms, g, data, gradient)


@builtin("TOINTGSS", n=5000, sizes=at_least(3), start=3.0, source=f"{TOINT} 21", data=scratch(5))
@array_kernel
def tointgss(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum of (10 / (n - 2) + c^2) (2 - exp(-(a - b)^2 / (0.1 + c^2)))

    (a, b, c) runs over the groups of three neighbours.
    """
    a, b, c = x[:-2], x[1:-1], x[2:]
    ratios, bells = parts(data[3 * x.size :], a.size, 2)
    ratios[:] = (a - b) / (_TENTH + c * c)
    bells[:] = exp((b - a) * ratios)
    weights = 10.0 / a.size + c * c
    df_dgap = 2.0 * weights * bells * ratios
    terms = (
        weights * (2.0 - bells),
        df_dgap,
        -df_dgap,
        c * (2.0 * (2.0 - bells) - df_dgap * ratios),
    )
    return sum_of_windows(terms, g, data, gradient)
