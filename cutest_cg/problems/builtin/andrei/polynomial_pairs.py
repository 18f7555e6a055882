"""Sums of one polynomial over the pairs (a, b) = (x_{2i-1}, x_{2i}).

A generalized problem sums the same term over all neighbours (a, b) = (x_i, x_{i+1}).
"""

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel, columns
from cutest_cg.jit.elementary import squared
from cutest_cg.problems.builtin.andrei import UNBOUNDED, chained, paired
from cutest_cg.problems.builtin.definition import repeating
from cutest_cg.problems.builtin.sums import OfTwo, sum_of_blocks, sum_over_chain, sum_over_pairs


def _freudenstein_roth(a: Vector, b: Vector) -> OfTwo:
    r = a - 13.0 + ((5.0 - b) * b - 2.0) * b
    s = a - 29.0 + ((b + 1.0) * b - 14.0) * b
    df_db = r * ((10.0 - 3.0 * b) * b - 2.0) + s * ((3.0 * b + 2.0) * b - 14.0)
    return r * r + s * s, 2.0 * (r + s), 2.0 * df_db


@paired("AND_FREUDENSTEIN_ROTH", start=repeating(0.5, -2.0))
@array_kernel
def freudenstein_roth(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum (a - 13 + ((5 - b) b - 2) b)^2 + (a - 29 + ((b + 1) b - 14) b)^2"""
    return sum_over_pairs(_freudenstein_roth, x, g, gradient)


def _white_holst(a: Vector, b: Vector) -> OfTwo:
    r, s = b - a * a * a, a - 1.0
    return 100.0 * r * r + s * s, 2.0 * s - 600.0 * a * a * r, 200.0 * r


@paired("AND_WHITE_HOLST", start=repeating(-1.2, 1.0))
@array_kernel
def white_holst(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum 100 (b - a^3)^2 + (1 - a)^2"""
    return sum_over_pairs(_white_holst, x, g, gradient)


@chained("AND_GENERALIZED_WHITE_HOLST", start=repeating(-1.2, 1.0))
@array_kernel
def generalized_white_holst(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum 100 (b - a^3)^2 + (1 - a)^2"""
    return sum_over_chain(_white_holst, x, g, gradient)


def _beale(a: Vector, b: Vector) -> OfTwo:
    u, v, w = b - 1.0, b * b - 1.0, b * b * b - 1.0
    r, s, t = 1.5 + a * u, 2.25 + a * v, 2.625 + a * w
    df_db = 2.0 * a * (r + b * (2.0 * s + 3.0 * b * t))
    return r * r + s * s + t * t, 2.0 * (r * u + s * v + t * w), df_db


@paired("AND_BEALE", start=repeating(1.0, 0.8))
@array_kernel
def beale(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum (1.5 - a (1 - b))^2 + (2.25 - a (1 - b^2))^2 + (2.625 - a (1 - b^3))^2"""
    return sum_over_pairs(_beale, x, g, gradient)


def _tridiagonal1(a: Vector, b: Vector) -> OfTwo:
    r, s = a + b - 3.0, a - b + 1.0
    cube = s * s * s
    return r * r + cube * s, 2.0 * r + 4.0 * cube, 2.0 * r - 4.0 * cube


@paired("AND_TRIDIAGONAL1", start=2.0)
@array_kernel
def tridiagonal1(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum (a + b - 3)^2 + (a - b + 1)^4"""
    return sum_over_pairs(_tridiagonal1, x, g, gradient)


@chained("AND_GENERALIZED_TRIDIAGONAL1", start=2.0)
@array_kernel
def generalized_tridiagonal1(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum (a + b - 3)^2 + (a - b + 1)^4"""
    return sum_over_chain(_tridiagonal1, x, g, gradient)


def _diagonal4(a: Vector, b: Vector) -> OfTwo:
    return 0.5 * a * a + 50.0 * b * b, a, 100.0 * b


@paired("AND_DIAGONAL4", start=1.0)
@array_kernel
def diagonal4(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum (a^2 + 100 b^2) / 2"""
    return sum_over_pairs(_diagonal4, x, g, gradient)


def _himmelblau(a: Vector, b: Vector) -> OfTwo:
    r, s = a * a + b - 11.0, a + b * b - 7.0
    return r * r + s * s, 4.0 * a * r + 2.0 * s, 2.0 * r + 4.0 * b * s


@paired("AND_HIMMELBLAU", start=1.0)
@array_kernel
def himmelblau(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum (a^2 + b - 11)^2 + (a + b^2 - 7)^2"""
    return sum_over_pairs(_himmelblau, x, g, gradient)


def _maratos(a: Vector, b: Vector) -> OfTwo:
    r = a * a + b * b - 1.0
    return a + 100.0 * r * r, 1.0 + 400.0 * a * r, 400.0 * b * r


@paired("AND_MARATOS", start=repeating(1.1, 0.1))
@array_kernel
def maratos(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum a + 100 (a^2 + b^2 - 1)^2"""
    return sum_over_pairs(_maratos, x, g, gradient)


@paired("AND_HIEBERT", start=0.0, data=(50000.0,))
@paired("AND_HIEBERT_500", start=0.0, data=(500.0,))
@array_kernel
def hiebert(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum (a - 10)^2 + (a b - c)^2"""
    a, b = columns(x, 2)
    r, s = a - 10.0, a * b - data[0]
    return sum_of_blocks((r * r + s * s, 2.0 * (r + b * s), 2.0 * a * s), g, gradient)


def _denschnb(a: Vector, b: Vector) -> OfTwo:
    r, s, weight = a - 2.0, b + 1.0, 1.0 + b * b
    return r * r * weight + s * s, 2.0 * r * weight, 2.0 * (r * r * b + s)


@paired("AND_DENSCHNB", start=1.0)
@array_kernel
def denschnb(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum (a - 2)^2 (1 + b^2) + (b + 1)^2"""
    return sum_over_pairs(_denschnb, x, g, gradient)


def _denschnf(a: Vector, b: Vector) -> OfTwo:
    r = 2.0 * squared(a + b) + squared(a - b) - 8.0
    s = 5.0 * a * a + squared(b - 3.0) - 9.0
    df_da = r * (3.0 * a + b) + 5.0 * a * s
    df_db = r * (a + 3.0 * b) + s * (b - 3.0)
    return r * r + s * s, 4.0 * df_da, 4.0 * df_db


@paired("AND_DENSCHNF", start=repeating(2.0, 0.0))
@array_kernel
def denschnf(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum (2 (a + b)^2 + (a - b)^2 - 8)^2 + (5 a^2 + (b - 3)^2 - 9)^2"""
    return sum_over_pairs(_denschnf, x, g, gradient)


def _himmelh(a: Vector, b: Vector) -> OfTwo:
    return a * (a * a - 3.0) + b * (b - 2.0) + 2.0, 3.0 * (a * a - 1.0), 2.0 * (b - 1.0)


@paired("AND_HIMMELH", start=1.5, note=UNBOUNDED)
@array_kernel
def himmelh(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum a^3 - 3 a + b^2 - 2 b + 2"""
    return sum_over_pairs(_himmelh, x, g, gradient)
