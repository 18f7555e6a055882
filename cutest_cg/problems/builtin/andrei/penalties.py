"""Problems whose variables are tied by a penalty on their norm."""

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel
from cutest_cg.jit.elementary import squared
from cutest_cg.jit.fused import total
from cutest_cg.problems.builtin.andrei import andrei
from cutest_cg.problems.builtin.definition import at_least
from cutest_cg.problems.builtin.sums import OfOne, sincos_into, sum_of_blocks
from cutest_cg.problems.builtin.workspace import indices, parts, scratch


def _with_norm_penalty(terms: OfOne, x: Vector, g: Vector, gradient: bool, target: float) -> float:
    """The sum of all terms but the last, plus (sum x_i^2 - target)^2."""
    values, partials = terms
    excess = total(x * x) - target
    penalty_slope = 4.0 * excess * x
    if gradient:
        g[-1] = penalty_slope[-1]
    return (
        sum_of_blocks((values[:-1], (partials + penalty_slope)[:-1]), g[:-1], gradient)
        + excess * excess
    )


@andrei("AND_PENALTY", sizes=at_least(2), start=indices)
@array_kernel
def penalty(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i<n} (x_i - 1)^2 + (sum x_i^2 - 0.25)^2"""
    return _with_norm_penalty((squared(x - 1.0), 2.0 * (x - 1.0)), x, g, gradient, 0.25)


@andrei("AND_QP2", sizes=at_least(2), start=1.0, data=scratch(2))
@array_kernel
def qp2(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i<n} (x_i^2 - sin x_i)^2 + (sum x_i^2 - 100)^2"""
    sines, cosines = parts(data, x.size, 2)
    sincos_into(x, sines, cosines)
    r = x * x - sines
    return _with_norm_penalty((r * r, 2.0 * r * (2.0 * x - cosines)), x, g, gradient, 100.0)


@andrei("AND_QP1", sizes=at_least(2), start=1.0)
@array_kernel
def qp1(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i<n} (x_i^2 - 2)^2 + (sum x_i^2 - 0.5)^2"""
    r = x * x - 2.0
    return _with_norm_penalty((r * r, 4.0 * r * x), x, g, gradient, 0.5)
