"""Rosenbrock's valley, repeated or chained along many variables."""

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel
from cutest_cg.jit.elementary import squared
from cutest_cg.problems.builtin.cute import MGH, TOINT
from cutest_cg.problems.builtin.cute.toint_networks import TOINT_ALPHA
from cutest_cg.problems.builtin.definition import at_least, between, builtin, multiple_of, repeating
from cutest_cg.problems.builtin.sums import OfTwo, sum_over_chain, sum_over_pairs
from cutest_cg.problems.builtin.workspace import grid, parts


def _valley(a: Vector, b: Vector) -> OfTwo:
    r = b - a * a
    return 100.0 * r * r, -400.0 * a * r, 200.0 * r


def _valley_pulling_first(a: Vector, b: Vector) -> OfTwo:
    f, df_da, df_db = _valley(a, b)
    return f + squared(a - 1.0), df_da + 2.0 * (a - 1.0), df_db


def _valley_pulling_second(a: Vector, b: Vector) -> OfTwo:
    f, df_da, df_db = _valley(a, b)
    return f + squared(b - 1.0), df_da, df_db + 2.0 * (b - 1.0)


@builtin("SROSENBR", n=5000, sizes=multiple_of(2), start=repeating(1.2, 1.0), source=f"{MGH} 21")
@array_kernel
def srosenbr(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i 100 (x_{2i} - x_{2i-1}^2)^2 + (x_{2i-1} - 1)^2"""
    return sum_over_pairs(_valley_pulling_first, x, g, gradient)


@builtin("FLETCHCR", n=1000, sizes=at_least(2), start=0.0, source="Fletcher (1992), second problem")
@array_kernel
def fletchcr(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i<n} 100 (x_{i+1} - x_i^2)^2 + (x_i - 1)^2"""
    return sum_over_chain(_valley_pulling_first, x, g, gradient)


@builtin("GENROSE", n=500, sizes=at_least(2), start=grid, source="Nash (1984), problem 5")
@array_kernel
def genrose(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """1 + sum_{i>1} 100 (x_i - x_{i-1}^2)^2 + (x_i - 1)^2"""
    return 1.0 + sum_over_chain(_valley_pulling_second, x, g, gradient)


@builtin("EXTROSNB", n=1000, sizes=at_least(2), start=-1.0, source=f"{TOINT} 10")
@array_kernel
def extrosnb(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1 - 1)^2 + sum_{i>1} 100 (x_i - x_{i-1}^2)^2"""
    f: float = sum_over_chain(_valley, x, g, gradient) + squared(x[0] - 1.0)
    if gradient:
        g[0] += 2.0 * (x[0] - 1.0)
    return f


def _chebyshev_valley(a: Vector, b: Vector) -> OfTwo:
    r = b - (2.0 * a * a - 1.0)
    return 500.0 * r * r, -4000.0 * a * r, 1000.0 * r


@builtin(
    "OSCIPATH",
    n=15,
    sizes=at_least(2),
    start=lambda n: np.append(-1.0, np.ones(n - 1)),
    source="Nesterov, with Jarre's weight",
)
@array_kernel
def oscipath(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1 - 1)^2 / 4 + sum_{i>1} 500 (x_i - 2 x_{i-1}^2 + 1)^2"""
    f: float = sum_over_chain(_chebyshev_valley, x, g, gradient) + 0.25 * squared(x[0] - 1.0)
    if gradient:
        g[0] += 0.5 * (x[0] - 1.0)
    return f


@builtin(
    "CHNROSNB",
    n=50,
    sizes=between(2, len(TOINT_ALPHA)),
    start=-1.0,
    source="Toint (1978)",
    data=lambda n: np.append(16.0 * squared(TOINT_ALPHA[1:n]), np.ones(n - 1)),
)
@builtin(
    "ERRINROS",
    n=50,
    sizes=between(2, len(TOINT_ALPHA)),
    start=-1.0,
    source="Toint (1990), from an error in specifying CHNROSNB",
    data=lambda n: np.append(np.ones(n - 1), 16.0 * squared(TOINT_ALPHA[1:n])),
)
@array_kernel
def toint_chain(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i>1} w_i (x_{i-1} - c_i x_i^2)^2 + (x_i - 1)^2

    The factor 16 alpha_i^2 is w_i in CHNROSNB and c_i in ERRINROS. The other one is 1.
    """
    weight, curvature = parts(data, x.size - 1, 2)

    def link(a: Vector, b: Vector) -> OfTwo:
        r = a - curvature * squared(b)
        df_da = 2.0 * weight * r
        return weight * r * r + squared(b - 1.0), df_da, 2.0 * ((b - 1.0) - df_da * curvature * b)

    return sum_over_chain(link, x, g, gradient)
