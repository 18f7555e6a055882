"""Small classical polynomials, repeated or chained along many variables."""

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel
from cutest_cg.jit.elementary import cubed, fourth, squared
from cutest_cg.problems.builtin.cute import MGH, TOINT
from cutest_cg.problems.builtin.definition import at_least, builtin, multiple_of, repeating
from cutest_cg.problems.builtin.sums import (
    OfFour,
    OfTwo,
    sum_over_chain,
    sum_over_fours,
    sum_over_linked_pairs,
    sum_over_pairs,
)
from cutest_cg.problems.builtin.workspace import scratch


def _edensch_term(a: Vector, b: Vector) -> OfTwo:
    u = a - 2.0
    return (
        fourth(u) + squared(u * b) + squared(b + 1.0),
        u * (4.0 * u * u + 2.0 * b * b),
        2.0 * (u * u * b + (b + 1.0)),
    )


@builtin("EDENSCH", n=2000, sizes=at_least(2), start=8.0, source="Li (1990)")
@array_kernel
def edensch(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """16 + sum_{i<n} (x_i - 2)^4 + (x_i - 2)^2 x_{i+1}^2 + (x_{i+1} + 1)^2"""
    return 16.0 + sum_over_chain(_edensch_term, x, g, gradient)


def _engvall_term(a: Vector, b: Vector) -> OfTwo:
    q = a * a + b * b
    return q * q + (3.0 - 4.0 * a), 4.0 * (q * a - 1.0), 4.0 * q * b


@builtin("ENGVAL1", n=5000, sizes=at_least(2), start=2.0, source=f"{TOINT} 31")
@array_kernel
def engval1(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i<n} (x_i^2 + x_{i+1}^2)^2 - 4 x_i + 3"""
    return sum_over_chain(_engvall_term, x, g, gradient)


def _freudenstein_roth_term(a: Vector, b: Vector) -> OfTwo:
    r = a - 13.0 + ((5.0 - b) * b - 2.0) * b
    s = a - 29.0 + ((1.0 + b) * b - 14.0) * b
    df_db = r * ((20.0 - 6.0 * b) * b - 4.0) + s * ((4.0 + 6.0 * b) * b - 28.0)
    return r * r + s * s, 2.0 * (r + s), df_db


@builtin(
    "FREUROTH",
    n=5000,
    sizes=at_least(2),
    start=lambda n: np.pad([0.5, -2.0], (0, n - 2)),
    source=f"{MGH} 2",
)
@array_kernel
def freuroth(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i<n} (a - 13 + 5 b^2 - b^3 - 2 b)^2 + (a - 29 + b^2 + b^3 - 14 b)^2

    Here a = x_i and b = x_{i+1}.
    """
    return sum_over_chain(_freudenstein_roth_term, x, g, gradient)


def _beale_term(a: Vector, b: Vector) -> OfTwo:
    u, v, w = 1.0 - b, 1.0 - b * b, 1.0 - cubed(b)
    r, s, t = a * u - 1.5, a * v - 2.25, a * w - 2.625
    df_db = -2.0 * a * (r + b * (2.0 * s + 3.0 * b * t))
    return r * r + s * s + t * t, 2.0 * (r * u + s * v + t * w), df_db


def _beale_link(a: Vector, b: Vector) -> OfTwo:
    r = 6.0 * a - b
    return 50.0 * r * r, 600.0 * r, -100.0 * r


@builtin(
    "MODBEALE",
    n=2000,
    sizes=multiple_of(2),
    start=1.0,
    source="Toint, after Moré, Garbow and Hillstrom (1981), problem 5",
    data=lambda n: np.zeros(n - 2),
)
@array_kernel
def modbeale(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i sum_{k=1}^3 (x_{2i-1} (1 - x_{2i}^k) - c_k)^2 + sum_{i<n/2} 50 (6 x_{2i} - x_{2i+1})^2

    Here c = (1.5, 2.25, 2.625).
    """
    f = sum_over_pairs(_beale_term, x, g, gradient)
    f += sum_over_pairs(_beale_link, x[1:-1], data, gradient)
    if gradient:
        g[1:-1] += data
    return f


def _powell_term(a: Vector, b: Vector, c: Vector, d: Vector) -> OfFour:
    r, s, t, u = a + 10.0 * b, c - d, b - 2.0 * c, a - d
    return (
        r * r + 5.0 * s * s + fourth(t) + 10.0 * fourth(u),
        2.0 * r + 40.0 * cubed(u),
        20.0 * r + 4.0 * cubed(t),
        10.0 * s - 8.0 * cubed(t),
        -10.0 * s - 40.0 * cubed(u),
    )


@builtin(
    "POWELLSG",
    n=5000,
    sizes=multiple_of(4),
    start=repeating(3.0, -1.0, 0.0, 1.0),
    source=f"{MGH} 13",
)
@array_kernel
def powellsg(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """The sum of (a + 10 b)^2 + 5 (c - d)^2 + (b - 2 c)^4 + 10 (a - d)^4 over blocks of four."""
    return sum_over_fours(_powell_term, x, g, gradient)


def _wood_term(a: Vector, b: Vector, c: Vector, d: Vector) -> OfFour:
    """100 (b - a^2)^2 + (a - 1)^2 + 90 (d - c^2)^2 + (c - 1)^2 + 10 (b + d - 2)^2 + (b - d)^2/10"""
    r, s, t, u = b - a * a, d - c * c, b + d - 2.0, b - d
    return (
        100.0 * r * r
        + squared(a - 1.0)
        + 90.0 * s * s
        + squared(c - 1.0)
        + 10.0 * t * t
        + 0.1 * u * u,
        2.0 * (a - 1.0) - 400.0 * a * r,
        200.0 * r + 20.0 * t + 0.2 * u,
        2.0 * (c - 1.0) - 360.0 * c * s,
        180.0 * s + 20.0 * t - 0.2 * u,
    )


@builtin("WOODS", n=4000, sizes=multiple_of(4), start=repeating(-3.0, -1.0), source=f"{MGH} 14")
@array_kernel
def woods(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i wood(x_{4i-3}, ..., x_{4i})"""
    return sum_over_fours(_wood_term, x, g, gradient)


@builtin(
    "CHAINWOO",
    n=4000,
    sizes=multiple_of(2, minimum=4),
    start=lambda n: np.append([-3.0, -1.0, -3.0, -1.0], np.full(n - 4, -2.0)),
    source="Conn, Gould and Toint (1988), problem 8",
    data=scratch(1),
)
@array_kernel
def chainwoo(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """1 + sum_{i<n/2} wood(x_{2i-1}, ..., x_{2i+2})"""
    return 1.0 + sum_over_linked_pairs(_wood_term, x, g, data, gradient)
