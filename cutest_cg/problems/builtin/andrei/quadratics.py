"""Diagonal quadratics with a perturbation, and one quartic of their kind."""

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel, positions
from cutest_cg.jit.fused import total
from cutest_cg.problems.builtin.andrei import andrei
from cutest_cg.problems.builtin.definition import at_least
from cutest_cg.problems.builtin.sums import OfOne, sum_of_blocks, sum_of_windows
from cutest_cg.problems.builtin.workspace import scratch


def _with_squared_sum(x: Vector, g: Vector, gradient: bool, scale: float, weight: float) -> float:
    """scale sum i x_i^2 + weight (sum x_i)^2"""
    s, weighted = total(x), scale * positions(x) * x
    return weight * s * s + sum_of_blocks(
        (weighted * x, 2.0 * (weighted + weight * s)), g, gradient
    )


@andrei("AND_PERTURBED_QUADRATIC", start=0.5)
@array_kernel
def perturbed(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum i x_i^2 + (sum x_i)^2 / 100"""
    return _with_squared_sum(x, g, gradient, 1.0, 0.01)


@andrei("AND_PERTURBED_QUADRATIC_DIAGONAL", start=0.5)
@array_kernel
def perturbed_diagonal(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum i x_i^2 / 100 + (sum x_i)^2"""
    return _with_squared_sum(x, g, gradient, 0.01, 1.0)


@andrei("AND_ALMOST_PERTURBED_QUADRATIC", sizes=at_least(2), start=0.5)
@array_kernel
def almost_perturbed(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum i x_i^2 + (x_1 + x_n)^2 / 100"""
    ends: float = x[0] + x[-1]
    weighted = positions(x) * x
    f = sum_of_blocks((weighted * x, 2.0 * weighted), g, gradient)
    if gradient:
        g[0] += 0.02 * ends
        g[-1] += 0.02 * ends
    return f + 0.01 * ends * ends


@andrei("AND_PERTURBED_TRIDIAGONAL_QUADRATIC", sizes=at_least(3), start=0.5, data=scratch(3))
@array_kernel
def perturbed_tridiagonal(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """x_1^2 + sum_{1<i<n} i x_i^2 + (x_{i-1} + x_i + x_{i+1})^2"""
    first: float = x[0]
    r, weighted = x[:-2] + x[1:-1] + x[2:], (positions(x) * x)[1:-1]
    terms = (weighted * x[1:-1] + r * r, 2.0 * r, 2.0 * (weighted + r), 2.0 * r)
    f = sum_of_windows(terms, g, data, gradient)
    if gradient:
        g[0] += 2.0 * first
    return f + first * first


def _minus_last(terms: OfOne, x: Vector, g: Vector, gradient: bool) -> float:
    last: float = x[-1]
    f = sum_of_blocks(terms, g, gradient)
    if gradient:
        g[-1] -= 1.0
    return f - last


@andrei("AND_QF1", start=1.0)
@array_kernel
def qf1(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum i x_i^2 / 2 - x_n"""
    weighted = positions(x) * x
    return _minus_last((0.5 * weighted * x, weighted), x, g, gradient)


@andrei("AND_QF2", start=0.5)
@array_kernel
def qf2(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum i (x_i^2 - 1)^2 / 2 - x_n"""
    r = x * x - 1.0
    weighted = positions(x) * r
    return _minus_last((0.5 * weighted * r, 2.0 * weighted * x), x, g, gradient)
