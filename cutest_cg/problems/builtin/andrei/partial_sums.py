"""Problems in the partial sums s_i = x_1 + ... + x_i, whose Hessians are full."""

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.problems.builtin.andrei import andrei
from cutest_cg.problems.builtin.definition import at_least
from cutest_cg.problems.builtin.workspace import concatenated, indices


@andrei(
    "AND_FH2",
    sizes=at_least(2),
    start=0.01,
    data=lambda n: concatenated(n, 1.0, np.append(5.0, np.ones(n - 1)), 0.0),
)
@andrei("AND_STAIRCASE1", start=1.0, data=lambda n: concatenated(n, 1.0, 0.0, 0.0))
@andrei("AND_STAIRCASE2", start=0.0, data=lambda n: concatenated(n, 1.0, indices(n), 0.0))
@andrei(
    "AND_PARTIAL_PERTURBED_QUADRATIC",
    start=0.5,
    data=lambda n: concatenated(n, 0.01, 0.0, np.append(2.0, indices(n)[1:])),
)
def staircase(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum w_i (s_i - c_i)^2 + d_i x_i^2"""
    n = len(x)
    weights, targets, diagonal = data[:n], data[n:], data[2 * n :]
    f = s = 0.0
    for i in range(n):
        s += x[i]
        r = s - targets[i]
        f += weights[i] * r * r + diagonal[i] * x[i] * x[i]
        if gradient:
            g[i] = weights[i] * r
    if gradient:
        later = 0.0
        for i in range(n - 1, -1, -1):
            later += g[i]
            g[i] = 2.0 * (later + diagonal[i] * x[i])
    return f


@andrei("AND_FH1", sizes=at_least(2), start=0.01)
def full_hessian1(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1 - 3)^2 + sum_{i>1} (x_1 - 3 - 2 s_i^2)^2"""
    offset: float = x[0] - 3.0
    f, s, df_doffset = offset * offset, x[0], 2.0 * offset
    for i in range(1, len(x)):
        s += x[i]
        r = offset - 2.0 * s * s
        f += r * r
        if gradient:
            g[i] = -8.0 * r * s
            df_doffset += 2.0 * r
    if gradient:
        later = 0.0
        for i in range(len(x) - 1, 0, -1):
            g[i] = later = later + g[i]
        g[0] = later + df_doffset
    return f


@andrei("AND_HARKERP2", start=indices)
def harkerp2(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """t_1^2 + 2 sum_{i>1} t_i^2 - sum (x_i + x_i^2 / 2), where t_i = x_i + ... + x_n"""
    f = t = 0.0
    for i in range(len(x) - 1, -1, -1):
        t += x[i]
        weighted = 2.0 * t if i > 0 else t
        f += weighted * t - x[i] * (1.0 + 0.5 * x[i])
        if gradient:
            g[i] = weighted
    if gradient:
        earlier = 0.0
        for i in range(len(x)):
            earlier += g[i]
            g[i] = 2.0 * earlier - (1.0 + x[i])
    return f
