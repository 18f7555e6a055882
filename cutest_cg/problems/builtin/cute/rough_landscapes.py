"""Surfaces over the plane, with many hills or a winding valley."""

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline
from cutest_cg.jit.elementary import atan2, cos, log, sin, squared
from cutest_cg.jit.fused import sqrt
from cutest_cg.problems.builtin.definition import builtin


@inline
def _hairy(x: Vector, g: Vector, gradient: bool) -> float:
    """HAIRY's value and gradient."""
    u, v = x[0], x[1]
    along, across = squared(sin(7.0 * u)), squared(cos(7.0 * v))
    diagonal, axis = sqrt(0.01 + squared(u - v)), sqrt(0.01 + squared(u))
    if gradient:
        diagonal_slope = 100.0 * (u - v) / diagonal
        g[0] = 210.0 * sin(14.0 * u) * across + diagonal_slope + 100.0 * u / axis
        g[1] = -210.0 * along * sin(14.0 * v) - diagonal_slope
    f: float = 30.0 * along * across + 100.0 * diagonal + 100.0 * axis
    return f


@builtin("HAIRY", start=(-5.0, -7.0), source="Ph. Toint")
def hairy(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """30 sin^2(7 x_1) cos^2(7 x_2) + 100 sqrt(0.01 + (x_1 - x_2)^2) + 100 sqrt(0.01 + x_1^2)"""
    return _hairy(x, g, gradient)


@builtin("LOGHAIRY", start=(-500.0, -700.0), source="Ph. Toint")
def log_hairy(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """log(1 + HAIRY(x) / 100)"""
    shifted = 100.0 + _hairy(x, g, gradient)
    if gradient:
        g[0] /= shifted
        g[1] /= shifted
    return log(shifted / 100.0)


@builtin("HUMPS", start=(-506.0, -506.2), source="Ph. Toint (1997)")
def humps(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sin^2(20 x_1) sin^2(20 x_2) + (x_1^2 + x_2^2) / 20"""
    along, across = squared(sin(20.0 * x[0])), squared(sin(20.0 * x[1]))
    f: float = along * across + 0.05 * (squared(x[0]) + squared(x[1]))
    if gradient:
        g[0] = 20.0 * sin(40.0 * x[0]) * across + 0.1 * x[0]
        g[1] = 20.0 * sin(40.0 * x[1]) * along + 0.1 * x[1]
    return f


@builtin("SNAIL", start=(10.0, 10.0), source="J. Engels")
def snail(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """r^2 / (1 + r^2) (1 + r (3 - cos(r - theta)) / 2), with x = (r, theta) in polar form"""
    r_squared: float = squared(x[0]) + squared(x[1])
    radius = sqrt(r_squared)
    phase = radius - atan2(x[1], x[0])
    damping = r_squared / (1.0 + r_squared)
    steepness: float = 1.5 - 0.5 * cos(phase)
    height = 1.0 + radius * steepness
    if gradient:
        df_dphase = 0.5 * damping * radius * sin(phase)
        outward = (
            2.0 * height / squared(1.0 + r_squared) + (damping * steepness + df_dphase) / radius
        )
        g[0] = outward * x[0] + df_dphase * x[1] / r_squared
        g[1] = outward * x[1] - df_dphase * x[0] / r_squared
    return damping * height
