"""Polynomials that link each variable to its neighbours: (a, b) = (x_i, x_{i+1})."""

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel
from cutest_cg.jit.elementary import cubed, fourth, squared
from cutest_cg.jit.fused import total
from cutest_cg.problems.builtin.andrei import andrei, chained
from cutest_cg.problems.builtin.definition import at_least, repeating
from cutest_cg.problems.builtin.sums import OfOne, OfTwo, TermOfTwo, sum_of_windows, sum_over_chain
from cutest_cg.problems.builtin.workspace import scratch


def _tridiagonal2(a: Vector, b: Vector) -> OfTwo:
    r = a * b - 1.0
    value = r * r + 0.1 * (a + 1.0) * (b + 1.0)
    return value, 2.0 * r * b + 0.1 * (b + 1.0), 2.0 * r * a + 0.1 * (a + 1.0)


@chained("AND_TRIDIAGONAL2", start=1.0)
@array_kernel
def tridiagonal2(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum (a b - 1)^2 + 0.1 (a + 1) (b + 1)"""
    return sum_over_chain(_tridiagonal2, x, g, gradient)


def _fletcher(a: Vector, b: Vector) -> OfTwo:
    r = (b - a) + (1.0 - a * a)
    return 100.0 * r * r, -200.0 * r * (1.0 + 2.0 * a), 200.0 * r


@chained("AND_FLETCHCR", start=0.0)
@array_kernel
def fletchcr(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum 100 (b - a + 1 - a^2)^2"""
    return sum_over_chain(_fletcher, x, g, gradient)


def _quartic(a: Vector, b: Vector) -> OfTwo:
    r = b + a * a
    return a * a + r * r, a * (2.0 + 4.0 * r), 2.0 * r


@chained("AND_GENERALIZED_QUARTIC", start=1.0)
@array_kernel
def generalized_quartic(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum a^2 + (b + a^2)^2"""
    return sum_over_chain(_quartic, x, g, gradient)


def _anchored(term: TermOfTwo, x: Vector, g: Vector, gradient: bool, *ends: int) -> float:
    """The sum over the chain, plus (x_i - 1)^2 at the given ends."""
    f = sum_over_chain(term, x, g, gradient)
    for end in ends:
        f += squared(x[end] - 1.0)
        if gradient:
            g[end] += 2.0 * (x[end] - 1.0)
    return f


def _cube(a: Vector, b: Vector) -> OfTwo:
    r = b - cubed(a)
    return 100.0 * r * r, -600.0 * a * a * r, 200.0 * r


@chained("AND_CUBE", start=repeating(-1.2, 1.0))
@array_kernel
def cube(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1 - 1)^2 + sum 100 (b - a^3)^2"""
    return _anchored(_cube, x, g, gradient, 0)


def _wide_valley(a: Vector, b: Vector) -> OfTwo:
    r = b - a * a
    return 4.0 * r * r, -16.0 * a * r, 8.0 * r


@chained("AND_NONSCOMP", start=3.0)
@array_kernel
def nonscomp(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1 - 1)^2 + sum 4 (b - a^2)^2"""
    return _anchored(_wide_valley, x, g, gradient, 0)


def _spring(a: Vector, b: Vector) -> OfTwo:
    return squared(a - b), 2.0 * (a - b), 2.0 * (b - a)


@chained("AND_BIGGSB1", start=0.0)
@chained("AND_DIXON3DQ", start=-1.0)
@array_kernel
def springs(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1 - 1)^2 + sum (a - b)^2 + (x_n - 1)^2"""
    return _anchored(_spring, x, g, gradient, 0, -1)


@andrei("AND_NONDQUAR", sizes=at_least(3), start=repeating(1.0, -1.0), data=scratch(2))
@array_kernel
def nondquar(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1 - x_2)^2 + sum_{i<=n-2} (a + b + x_n)^4 + (x_{n-1} + x_n)^2"""
    head: float = x[0] - x[1]
    tail: float = x[-2] + x[-1]
    r = x[:-2] + x[1:-1] + x[-1]
    partials = 4.0 * cubed(r)
    f = sum_of_windows((fourth(r), partials, partials), g, data, gradient)
    if gradient:
        g[0] += 2.0 * head
        g[1] -= 2.0 * head
        g[-2] += 2.0 * tail
        g[-1] = 2.0 * tail + total(partials)
    return f + head * head + tail * tail


def _tridiagonal_system(
    own: OfOne, ahead: float, x: Vector, g: Vector, r: Vector, gradient: bool
) -> float:
    """sum_{i>1} r_i^2, where r_i = own(x_i) - x_{i-1} - ahead x_{i+1} + 1 and x_{n+1} = 0.

    `r` has room for the residuals, with a zero before the first and after the last.
    """
    values, partials = own
    r[2:-2] = values[1:-1] - x[:-2] - ahead * x[2:] + 1.0
    r[-2] = values[-1] - x[-2] + 1.0
    if gradient:
        g[:] = 2.0 * (partials * r[1:-1] - ahead * r[:-2] - r[2:])
    return total(r * r)


@chained("AND_GENERALIZED_TRIDIAGONAL2", start=-1.0, data=scratch(1, extra=2))
@array_kernel
def generalized_tridiagonal2(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum ((5 - 3 x_i - x_i^2) x_i - x_{i-1} - 3 x_{i+1} + 1)^2, with x_0 = x_{n+1} = 0"""
    values, partials = (5.0 - (3.0 + x) * x) * x, 5.0 - (6.0 + 3.0 * x) * x
    first: float = values[0] - 3.0 * x[1] + 1.0
    f = _tridiagonal_system((values, partials), 3.0, x, g, data, gradient)
    if gradient:
        g[0] += 2.0 * first * partials[0]
        g[1] -= 6.0 * first
    return f + first * first


@chained("AND_BROYDEN_TRIDIAGONAL", start=-1.0, data=scratch(1, extra=2))
@array_kernel
def broyden_tridiagonal(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(3 x_1 - 2 x_1^2)^2 + sum_{i>1} (3 x_i - 2 x_i^2 - x_{i-1} - 2 x_{i+1} + 1)^2, x_{n+1} = 0"""
    values, partials = (3.0 - 2.0 * x) * x, 3.0 - 4.0 * x
    first: float = values[0]
    f = _tridiagonal_system((values, partials), 2.0, x, g, data, gradient)
    if gradient:
        g[0] += 2.0 * first * partials[0]
    return f + first * first
