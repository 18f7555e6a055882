"""Dixon and Maany's family, DIXMAANA to DIXMAANL."""

from functools import partial
from itertools import product

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel, one_loop
from cutest_cg.jit.elementary import cubed, fourth, squared
from cutest_cg.jit.fused import total, where
from cutest_cg.problems.builtin.definition import builtin, multiple_of
from cutest_cg.problems.builtin.sums import OfTwo, sum_over_chain
from cutest_cg.problems.builtin.workspace import indices, parts


def _neighbour_term(a: Vector, b: Vector) -> OfTwo:
    u = b + b * b
    return squared(a * u), 2.0 * a * u * u, a * a * u * (2.0 + 4.0 * b)


def _dixmaan(x: Vector, g: Vector, data: Vector, gradient: bool, chained: bool) -> float:
    """With m = floor(n / 3), w_i = (i / n)^k and v_i = (i / n)^l:

    1 + sum_i w_i x_i^2 + beta sum_{i<n} x_i^2 (x_{i+1} + x_{i+1}^2)^2
      + gamma sum_{i<=2m} x_i^2 x_{i+m}^4 + gamma sum_{i<=m} v_i x_i x_{i+2m}
    """
    n, m = x.size, x.size // 3
    w, v, beta, gamma = data[:n], data[n:-2], data[-2], data[-1]
    (a, b, c), (wa, wb, wc) = parts(x, m, 3), parts(w, m, 3)
    f = 1.0 + beta * sum_over_chain(_neighbour_term, x, g, gradient) if chained else 1.0
    squares = wa * a * a + wb * b * b + wc * c * c
    partials = (
        2.0 * a * (wa + gamma * fourth(b)) + gamma * v * c,
        2.0 * b * (wb + gamma * (2.0 * squared(a * b) + fourth(c))),
        2.0 * wc * c + gamma * (4.0 * squared(b) * cubed(c) + v * a),
    )
    f += total(squares + gamma * (squared(a * b * b) + squared(b * c * c) + v * a * c))
    if gradient:
        with one_loop(x):
            for third, slope in zip(parts(g, m, 3), partials, strict=True):
                third[:] = beta * third + slope if chained else slope
    # Andrei's versions may have two variables beyond the last third.
    rest, g_rest = (w * x)[3 * m :], g[3 * m :]
    if gradient:
        g_rest[:] = beta * g_rest + 2.0 * rest if chained else 2.0 * rest
    for last, is_beyond in ((-1, n > 3 * m), (-2, n > 3 * m + 1)):
        f += where(is_beyond, w[last] * squared(x[last]), 0.0)
    return f


@array_kernel
def with_chain(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """`_dixmaan` for beta != 0."""
    return _dixmaan(x, g, data, gradient, chained=True)


@array_kernel
def without_chain(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """`_dixmaan` for beta = 0."""
    return _dixmaan(x, g, data, gradient, chained=False)


def constants(k: int, last_k: int, beta: float, gamma: float, n: int) -> Vector:
    powers = np.vander(indices(n) / n, 3, increasing=True)
    return np.concatenate([powers[:, k], powers[: n // 3, last_k], (beta, gamma)])


_BETA_AND_GAMMA = ((0.0, 0.125), (0.0625, 0.0625), (0.125, 0.125), (0.26, 0.26))

for _letter, (_k, _factors) in zip("ABCDEFGHIJKL", product(range(3), _BETA_AND_GAMMA), strict=True):
    builtin(
        f"DIXMAAN{_letter}",
        n=15 if _letter == "K" else 3000,
        sizes=multiple_of(3),
        start=2.0,
        source="Dixon and Maany (1988)",
        data=partial(constants, _k, _k, *_factors),
    )(with_chain if _factors[0] else without_chain)
