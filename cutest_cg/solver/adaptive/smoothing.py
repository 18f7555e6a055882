"""Minimal residual smoothing, which ends long quadratic runs sooner.

CG's gradients oscillate, while those of the right running mean of its iterates fall steadily. The
mean never steers the iteration. It is tried once its gradient, known by linearity, is small enough.
"""

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import subroutine
from cutest_cg.jit.fused import fused_kernel, max_abs, total
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.blas import copy, dot, subtract
from cutest_cg.solver.core.evaluator import Evaluator
from cutest_cg.solver.core.special_points import try_final_step
from cutest_cg.solver.line_searches.interpolation import clamp


class Smoothed(Struct):
    x: Vector
    g: Vector
    step: Vector


@subroutine
def smoothing_converges(evaluator: Evaluator, mean: Smoothed, start: bool, f_max: float) -> bool:
    """Move the mean toward x by the w in [0, 1] that minimises |g_mean + w (g - g_mean)|.

    If it then meets the stop test with f <= f_max, it becomes the trial alpha = 1.
    """
    line = evaluator.line
    if start:
        copy(mean.x, line.x)
        copy(mean.g, line.g)
        return False
    numerator, denominator = _weight(mean.g, line.g)
    gg, gmax = _move(mean.x, mean.g, clamp(numerator / denominator, 0.0, 1.0), line.x, line.g)
    if not line.stop.norm(gg, gmax) <= line.stop.gtol:
        return False
    subtract(mean.step, mean.x, line.x)
    if not 0.5 * (dot(mean.step, line.g) + dot(mean.step, mean.g)) <= f_max - line.f0:
        return False
    if try_final_step(evaluator, mean.step, f_max):
        return True
    copy(mean.g, line.trial.g)
    return False


@fused_kernel
def _weight(g_mean: Vector, g: Vector) -> tuple[float, float]:
    gap = g_mean - g
    return total(g_mean * gap), total(gap * gap)


@fused_kernel
def _move(x_mean: Vector, g_mean: Vector, w: float, x: Vector, g: Vector) -> tuple[float, float]:
    x_mean += w * (x - x_mean)
    g_mean += w * (g - g_mean)
    return total(g_mean * g_mean), max_abs(g_mean)
