"""Quartics in which the first or the last variable meets all the others."""

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel, one_loop
from cutest_cg.jit.elementary import cubed, fourth, squared
from cutest_cg.jit.fused import total
from cutest_cg.problems.builtin.definition import at_least, builtin, repeating

_CONN = "Conn, Gould, Lescrenier and Toint (1988), problem"


@builtin("ARWHEAD", n=5000, sizes=at_least(2), start=1.0, source=f"{_CONN} 55")
@array_kernel
def arwhead(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i<n} (x_i^2 + x_n^2)^2 - 4 x_i + 3"""
    others = x[:-1]
    q = squared(others) + squared(x[-1])
    # The two parts of a term cancel at the solution. That is the problem's difficulty, so it stays.
    with one_loop(x):
        f = total((3.0 - 4.0 * others) + q * q)
        if gradient:
            g[:-1] = 4.0 * (q * others - 1.0)
            q_sum = total(q)
    if gradient:
        g[-1] = 4.0 * q_sum * x[-1]
    return f


@builtin(
    "BDQRTIC",
    n=5000,
    sizes=at_least(5),
    start=1.0,
    source=f"{_CONN} 61",
    data=lambda n: np.zeros(n + 2),
)
@array_kernel
def bdqrtic(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i<=n-4} (3 - 4 x_i)^2 + q_i^2

    Here q_i = x_i^2 + 2 x_{i+1}^2 + 3 x_{i+2}^2 + 4 x_{i+3}^2 + 5 x_n^2.
    """
    s = squared(x)
    q = 5.0 * s[-1] + s[:-4] + 2.0 * s[1:-3] + 3.0 * s[2:-2] + 4.0 * s[3:-1]
    with one_loop(x):
        f = total(squared(3.0 - 4.0 * x[:-4]) + q * q)
        if gradient:
            data[3:-3] = q  # Three zeros stay on either side.
            q_sum = total(q)
    if gradient:
        weighted = data[3:] + 2.0 * data[2:-1] + 3.0 * data[1:-2] + 4.0 * data[:-3]
        g[:-1] = x[:-1] * (4.0 * weighted + 32.0) - 24.0
        g[-4:-1] = x[-4:-1] * (4.0 * weighted[-3:])
        g[-1] = 20.0 * x[-1] * q_sum
    return f


@builtin("NONDQUAR", n=5000, sizes=at_least(3), start=repeating(1.0, -1.0), source=f"{_CONN} 57")
@array_kernel
def nondquar(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1 - x_2)^2 + (x_{n-1} - x_n)^2 + sum_{i<=n-2} (x_i + x_{i+1} + x_n)^4"""
    head, tail = x[0] - x[1], x[-2] - x[-1]
    r = x[:-2] + x[1:-1] + x[-1]
    f: float = head * head + tail * tail + total(fourth(r))
    if gradient:
        partials = 4.0 * cubed(r)
        with one_loop(x):
            g[1:-2] = partials[:-1] + partials[1:]
            inner_sum = total(partials[1:])
        g[0], g[-2] = partials[0] + 2.0 * head, partials[-1] + 2.0 * tail
        g[-1] = partials[0] + inner_sum - 2.0 * tail
        g[1] -= 2.0 * head
    return f


@builtin("LIARWHD", n=5000, sizes=at_least(1), start=4.0, source="Li (1990)")
@array_kernel
def liarwhd(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i 4 (x_i^2 - x_1)^2 + (x_i - 1)^2"""
    r = squared(x) - x[0]
    with one_loop(x):
        f = total(4.0 * squared(r) + squared(x - 1.0))
        if gradient:
            g[:] = 16.0 * x * r + 2.0 * (x - 1.0)
            r_sum = total(r)
    if gradient:
        g[0] -= 8.0 * r_sum
    return f


@builtin("NONDIA", n=5000, sizes=at_least(2), start=-1.0, source="Shanno (1978)")
@array_kernel
def nondia(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1 - 1)^2 + sum_{i<n} 100 (x_1 - x_i^2)^2, in which x_n does not appear."""
    first: float = x[0]
    r = first - squared(x[:-1])
    with one_loop(x):
        squares = total(r * r)
        if gradient:
            g[:-1] = -400.0 * x[:-1] * r
            r_sum = total(r)
    if gradient:
        g[0] += 200.0 * r_sum + 2.0 * (first - 1.0)
        g[-1] = 0.0
    return squared(first - 1.0) + 100.0 * squares


@builtin("TQUARTIC", n=5000, sizes=at_least(2), start=0.1, source="Toint (1989)")
@array_kernel
def tquartic(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1 - 1)^2 + sum_{i>1} (x_1^2 - x_i^2)^2"""
    first: float = x[0]
    r = squared(first) - squared(x)
    with one_loop(x):
        f = total(r * r)
        if gradient:
            g[:] = -4.0 * x * r
            r_sum = total(r)
    if gradient:
        g[0] = 4.0 * first * r_sum + 2.0 * (first - 1.0)
    return f + squared(first - 1.0)
