"""Problems in which some terms, or some variables, reach across the whole vector."""

from functools import partial

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel, one_loop
from cutest_cg.jit.elementary import cubed, exp, fourth, log, sincos, squared
from cutest_cg.jit.fused import fused_kernel, sqrt, total
from cutest_cg.problems.builtin.cute import BUCKLEY, MGH
from cutest_cg.problems.builtin.definition import at_least, between, builtin, multiple_of, repeating
from cutest_cg.problems.builtin.sums import empty_sum, sincos_into
from cutest_cg.problems.builtin.workspace import indices, parts

# The SIF file gives this constant in single precision.
_PENALTY2_RATE = float(np.float32(0.1))


@builtin("BOX", n=1000, sizes=at_least(2), start=0.0, source="N. Gould")
@array_kernel
def box(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i (x_i + x_1)^2 + (x_i + x_{n/2})^2 + (x_i + x_n)^2 - x_i / 2 + x_i^4"""
    n, centre = x.size, x.size // 2 - 1
    first, middle, last = x[0], x[centre], x[-1]
    terms = squared(x + first) + squared(x + middle) + squared(x + last) - 0.5 * x + fourth(x)
    with one_loop(x):
        f = total(terms)
        if gradient:
            g[:] = 6.0 * x + 2.0 * (first + middle + last) - 0.5 + 4.0 * cubed(x)
            x_sum = total(x)
    if gradient:
        g[0] += 2.0 * (x_sum + n * first)
        g[centre] += 2.0 * (x_sum + n * middle)
        g[-1] += 2.0 * (x_sum + n * last)
    return f


@fused_kernel
def _roots(x: Vector, inverses: Vector, row: float, roots: Vector, logs: Vector) -> None:
    square = x * x + row * inverses
    roots[:], logs[:] = sqrt(square), 0.5 * log(square)


@fused_kernel
def _coupling(roots: Vector, s: Vector, c: Vector) -> float:
    return total(roots * (fourth(s) * s + fourth(c) * c))


@fused_kernel
def _add_gradient(g: Vector, x: Vector, roots: Vector, s: Vector, c: Vector, weight: float) -> None:
    g += weight * (fourth(s) * (s + 5.0 * c) + fourth(c) * (c - 5.0 * s)) * x / roots


def _mancino_start(n: int) -> Vector:
    js = indices(n)

    def coupling(i: float) -> float:
        v = sqrt(i / js[js != i])
        return _coupling(v, *sincos(log(v)))

    scale = -14.0 * n / (squared(14.0 * n) - 36.0 * squared(n - 1.0))
    return np.array([scale * (coupling(i) + cubed(i - n / 2)) for i in js])


@builtin(
    "MANCINO",
    n=100,
    sizes=at_least(2),
    start=_mancino_start,
    source="Spedicato (1975)",
    data=lambda n: np.append(1.0 / indices(n), np.zeros(4 * n)),
)
def mancino(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i (14 n x_i - (i - n/2)^3 + sum_{j != i} v_ij (sin^5 log v_ij + cos^5 log v_ij))^2

    v_ij is sqrt(x_j^2 + i / j).
    """
    n = len(x)
    inverses, roots, logs = data[:n], data[n : 2 * n], data[2 * n : 3 * n]
    sines, cosines = data[3 * n : 4 * n], data[4 * n :]
    f = empty_sum(g, gradient)
    for i in range(n):
        _roots(x, inverses, i + 1.0, roots, logs)
        sincos_into(logs, sines, cosines)
        sines[i] = cosines[i] = 0.0
        residual = 14.0 * n * x[i] - cubed(i + 1.0 - 0.5 * n) + _coupling(roots, sines, cosines)
        f += residual * residual
        if gradient:
            _add_gradient(g, x, roots, sines, cosines, 2.0 * residual)
            g[i] += 28.0 * n * residual
    return f


def _penalty2_data(n: int) -> Vector:
    i = indices(n)
    with np.errstate(over="ignore"):  # As in CUTEst, f is infinite for large n.
        targets = exp(0.1 * i) + exp(0.1 * (i + 1.0))
    return np.concatenate([targets, i[::-1], np.zeros(n)])


@builtin("PENALTY2", n=200, sizes=at_least(2), start=0.5, source=f"{MGH} 24", data=_penalty2_data)
@array_kernel
def penalty2(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1 - 0.2)^2 + (sum_i (n - i + 1) x_i^2 - 1)^2 + 1e-5 sum_{i>1} (r_i^2 + s_i^2)

    With e(t) = exp(t / 10), r_i = e(x_i) + e(x_{i-1}) - e(i) - e(i - 1) and s_i = e(x_i) - e(-1).
    """
    targets, weights, powers = parts(data, x.size, 3)
    powers[:] = exp(_PENALTY2_RATE * x)
    r, s = powers[:-1] + powers[1:] - targets[:-1], powers[1:] - exp(-0.1)
    excess = total(weights * squared(x)) - 1.0
    f: float = squared(x[0] - 0.2) + squared(excess) + 1e-5 * total(r * r + s * s)
    if gradient:
        exp_factor, penalty_gradient = 2e-5 * _PENALTY2_RATE * powers, 4.0 * excess * weights * x
        g[0] = exp_factor[0] * r[0] + penalty_gradient[0] + 2.0 * (x[0] - 0.2)
        g[1:-1] = exp_factor[1:-1] * ((r + s)[:-1] + r[1:]) + penalty_gradient[1:-1]
        g[-1] = exp_factor[-1] * (r + s)[-1] + penalty_gradient[-1]
    return f


@builtin(
    "PENALTY3",
    n=100,
    sizes=multiple_of(2, 4),
    start=repeating(1.0, -1.0),
    source=f"{BUCKLEY} 114",
    data=lambda n: np.zeros(2 * (n + 2)),
)
@array_kernel
def penalty3(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(1 + R e^x_n + S e^x_{n-1} + R S) / 1000 + (sum_i (x_i^2 - n))^2 + sum_{i<=n/2} (x_i - 1)^2

    Over i <= n - 2, R sums (x_i + 2 x_{i+1} + 10 x_{i+2} - 1)^2 and S sums (2 x_i + x_{i+1} - 3)^2.
    """
    n = x.size
    r, s = parts(data, n + 2, 2)  # Two zeros stay before and after the terms of each sum.
    with one_loop(x):
        r[2:-2] = x[:-2] + 2.0 * x[1:-1] + 10.0 * x[2:] - 1.0
        s[2:-2] = 2.0 * x[:-2] + x[1:-1] - 3.0
        r_sum, s_sum = total(squared(r[2:-2])), total(squared(s[2:-2]))
    excess, offsets = total(x * x - n), x[: n // 2] - 1.0
    r_weight, s_weight = exp(x[-1]), exp(x[-2])
    products: float = 1.0 + r_sum * r_weight + s_sum * s_weight + r_sum * s_sum
    f = total(offsets * offsets) + (1e-3 * products + squared(excess))
    if gradient:
        through_r = 2e-3 * (r_weight + s_sum) * (r[2:] + 2.0 * r[1:-1] + 10.0 * r[:-2])
        through_s = 2e-3 * (s_weight + r_sum) * (2.0 * s[2:] + s[1:-1])
        g[:] = through_r + through_s + 4.0 * excess * x
        g[: n // 2] += 2.0 * offsets
        g[-1] += 1e-3 * r_sum * r_weight
        g[-2] += 1e-3 * s_sum * s_weight
    return f


def watson_table(terms: int, n: int) -> Vector:
    """For each t, the factors of x in q(t), which has at most `terms`, and then in p'(t)."""
    powers, degree = np.vander(np.arange(1, 30) / 29, n, increasing=True), np.arange(n)
    return np.hstack([powers * (degree < terms), degree * np.roll(powers, 1, axis=1)]).ravel()


@builtin(
    "WATSON",
    n=12,
    sizes=between(2, 31),
    start=0.0,
    source=f"{MGH} 20",
    data=partial(watson_table, 12),
)
def watson(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """x_1^2 + (x_2 - x_1^2 - 1)^2 + sum of (p'(t) - q(t)^2 - 1)^2 over t = 1/29, 2/29, ..., 1

    p(t) is sum_j x_j t^(j-1). The paper has q = p, but the SIF file ends q after 12 terms.
    """
    n = len(x)
    last = x[1] - squared(x[0]) - 1.0
    f: float = empty_sum(g, gradient) + squared(x[0]) + squared(last)
    for i in range(29):
        in_value, in_slope = data[2 * i * n :], data[(2 * i + 1) * n :]
        value = slope = 0.0
        for j in range(n):
            value += in_value[j] * x[j]
            slope += in_slope[j] * x[j]
        residual = slope - squared(value) - 1.0
        f += squared(residual)
        if gradient:
            for j in range(n):
                g[j] += 2.0 * residual * (in_slope[j] - 2.0 * value * in_value[j])
    if gradient:
        g[0] += 2.0 * x[0] * (1.0 - 2.0 * last)
        g[1] += 2.0 * last
    return f
