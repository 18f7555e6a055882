"""Minimal residual smoothing, which ends long quadratic runs sooner.

CG's gradients oscillate, while those of the right running mean of its iterates fall steadily. The
mean never steers the iteration. It is tried once its gradient, known by linearity, is small enough.
"""

import math

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import subroutine
from cutest_cg.jit.fused import fused_kernel, max_abs, total
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.line import Line
from cutest_cg.solver.core.passes import dot, form_point, set_multiple
from cutest_cg.solver.line_searches.fitting import clamp


class Mean(Struct):
    x: Vector
    g: Vector
    offset: Vector


@subroutine
def finishes(line: Line, mean: Mean, afresh: bool, tolerance: float) -> bool:
    """Update the mean. If it meets the stop rule with f no higher, make it the step alpha = 1."""
    if afresh:
        set_multiple(mean.x, 1.0, line.x)
        set_multiple(mean.g, 1.0, line.g)
        return False
    along, length = _gap(mean.g, line.g)
    gg, gmax = _move(mean.x, mean.g, clamp(along / length, 0.0, 1.0), line.x, line.g)
    if not line.stop.norm(gg, gmax) <= line.stop.gtol:
        return False
    form_point(mean.offset, mean.x, -1.0, line.x)
    if not 0.5 * (dot(mean.offset, line.g) + dot(mean.offset, mean.g)) <= tolerance:
        return False
    direction, line.d, line.detour = line.d, mean.offset, True
    line.trial.forget(math.nan)
    f, _ = line.f_and_slope(1.0)
    line.d, line.detour = direction, False
    if f <= line.f0 + tolerance and line.trial_norm() <= line.stop.gtol:
        set_multiple(line.d, 1.0, mean.offset)
        return True
    set_multiple(mean.g, 1.0, line.trial.g)
    line.trial.forget(math.nan)
    return False


@fused_kernel
def _gap(g_mean: Vector, g: Vector) -> tuple[float, float]:
    gap = g_mean - g
    return total(g_mean * gap), total(gap * gap)


@fused_kernel
def _move(
    x_mean: Vector, g_mean: Vector, weight: float, x: Vector, g: Vector
) -> tuple[float, float]:
    x_mean += weight * (x - x_mean)
    g_mean += weight * (g - g_mean)
    return total(g_mean * g_mean), max_abs(g_mean)
