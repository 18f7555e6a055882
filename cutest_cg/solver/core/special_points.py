"""Requests to the evaluator for anything but phi and phi' at a step.

Few methods make them. They stand here so that no component writes the line or the trial itself.
"""

import math

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline
from cutest_cg.jit.fused import fused_kernel, max_abs, total
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.blas import copy, waxpy
from cutest_cg.solver.core.evaluator import Evaluator
from cutest_cg.solver.core.line import GRADIENT, Line


@inline
def interpolate_trial(evaluator: Evaluator, t: float) -> None:
    """Move the trial from alpha to t alpha, the minimiser of a quadratic phi, with no evaluation.

    There the gradient is g + t y, and phi is phi(alpha) + (t - 1) alpha phi'(alpha) / 2.
    """
    evaluator.before_interpolation()
    line, trial = evaluator.line, evaluator.line.trial
    trial.f += 0.5 * (t - 1.0) * trial.alpha * trial.dg
    trial.gg, trial.gy, trial.gmax = _interpolate_gradient(trial.g, line.g, t)
    trial.alpha, trial.dg, trial.yy = t * trial.alpha, 0.0, t * t * trial.yy
    trial.interpolated = True


@fused_kernel
def _interpolate_gradient(g: Vector, g_old: Vector, t: float) -> tuple[float, float, float]:
    """Returns the new g'g, g'y and max|g|."""
    y = t * (g - g_old)
    g[:] = g_old + y
    return total(g * g), total(g * y), max_abs(g)


@inline
def try_final_step(evaluator: Evaluator, step: Vector, f_max: float) -> bool:
    """If x + step meets the stop test with f <= f_max, make it the trial alpha = 1 along d = step.

    In either case `trial.g` holds the gradient there.
    """
    line = evaluator.line
    d, line.d, evaluator.off_line = line.d, step, True
    line.trial.reset(math.nan)
    f, _ = line.f_and_slope(1.0)
    line.d, evaluator.off_line = d, False
    if f <= f_max and line.trial_norm() <= line.stop.gtol:
        copy(line.d, step)
        return True
    line.trial.reset(math.nan)
    return False


@inline
def return_to_best_point(evaluator: Evaluator) -> None:
    """Replace x by the lowest point evaluated, and make that the trial alpha = 0."""
    line, alpha = evaluator.line, max(evaluator.best_alpha, 0.0)
    waxpy(line.x, alpha, line.d, line.x if alpha else evaluator.x_best)
    line.trial.reset(0.0)
    evaluator.precision.lowest_f = line.f_and_slope(0.0)[0]


class ExtraGradient(Struct):
    line: Line
    g: Vector

    @inline
    def evaluate(self, alpha: float) -> None:
        """Set `g` to the gradient at x + alpha d, while the accepted trial keeps its own."""
        trial = self.line.trial
        trial.g, self.g = self.g, trial.g
        trial.reset(math.nan)
        self.line.evaluate(alpha, GRADIENT)
        trial.g, self.g = self.g, trial.g
