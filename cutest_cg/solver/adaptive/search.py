"""A Wolfe search that takes exact steps, at one evaluation each, wherever f is quadratic.

On a quadratic the gradient is linear along the line, so one trial gives the minimiser, and f and
the gradient there, without evaluating them. Such a point is *estimated*. No run ends on one.
"""

import math

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline, subroutine
from cutest_cg.jit.elementary import exp, log
from cutest_cg.jit.fused import fused_kernel, max_abs, total
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.adaptive.regime import Regime, recover
from cutest_cg.solver.adaptive.smoothing import Mean, finishes
from cutest_cg.solver.core.line import FAILED, Line
from cutest_cg.solver.core.precision import SINGLE_EPSILON
from cutest_cg.solver.line_searches.fitting import (
    Point,
    clamp,
    cubic_minimiser,
    parabola_minimiser,
    retreat,
    secant_root,
)
from cutest_cg.solver.methods.parts import line_search

_MAX_TRIALS = 30
_RESERVE = 45
"""Evaluations that must be left for a point to be estimated, since no run may end on one."""
_DELTA = 1e-4
_CAREFUL_SIGMA = 0.1
_TOLERANCE_IN_F = 1e-6
_NOISE = 1e-3
"""Changes in f below this share of that tolerance are not worth interpolating."""
_MAX_PROBES = 10
_QUADRATIC_DEFECT, _EXACT_DEFECT = 0.01, 1e-3
_STEPS_BEFORE_SMOOTHING = 5
_ROUNDING_IN_F = 1e-14
# Errors of earlier estimates are multiplied by 1 - t, and those of this trial by t.
_LEAST_T, _MOST_T = 0.01, 5.0


class _Search(Struct):
    regime: Regime
    mean: Mean
    weight: float
    average_f: float
    log_step: float
    """A running mean of the logarithms of the exact steps."""


@line_search(
    "interpolating-wolfe",
    "docs/adaptive.md",
    ranges={"sigma": "(0.0001, 1)"},
    defaults="first_step=relative",
    state=_Search,
    recover=(recover, Regime),
)
def interpolating_wolfe(
    line: Line,
    alpha: float,
    search: _Search,
    sigma: float = 0.9,
    interpolate: float = True,
    smooth: float = True,
) -> float:
    """The minimiser, by interpolation, where phi is quadratic; elsewhere
    |phi'| <= sigma |phi'(0)| with a decrease in phi, or a change within 1e-6 |f|
    """
    regime, line.value_first = search.regime, True
    search.weight = 0.7 * search.weight + 1.0
    search.average_f += (abs(line.f0) - search.average_f) / search.weight
    tolerance = _TOLERANCE_IN_F * search.average_f
    smoothed_steps = regime.quadratic_steps - _STEPS_BEFORE_SMOOTHING
    if (
        smooth
        and smoothed_steps >= 0
        and finishes(line, search.mean, smoothed_steps == 0, tolerance)
    ):
        return 1.0
    rounding = (SINGLE_EPSILON if line.precision.single else _ROUNDING_IN_F) * abs(line.f0)
    noise, most_defect = max(_NOISE * tolerance, 4.0 * rounding), _QUADRATIC_DEFECT
    if regime.careful_steps:
        regime.careful_steps -= 1
        sigma, most_defect = min(sigma, _CAREFUL_SIGMA), _EXACT_DEFECT
    if regime.quadratic_steps:
        alpha *= exp(search.log_step)
    else:
        search.log_step = 0.0
        if not line.joint:  # A probe would throw away the gradient that it has paid for.
            alpha = _aim(line, alpha, noise)

    lower = (0.0, line.f0, line.slope0)
    upper = (math.inf, math.inf, math.nan)
    first, width, previous_width = alpha, math.inf, math.inf
    for count in range(_MAX_TRIALS):
        f, slope = _complete(line, alpha)
        if f <= line.f0 + tolerance and line.trial_norm() <= line.stop.gtol:
            return alpha
        defect = _defect(line, alpha, f, slope, rounding) if interpolate else math.inf
        t = line.slope0 / (line.slope0 - slope) if defect <= most_defect else math.nan
        if count == 0:
            regime.quadratic_steps = regime.quadratic_steps + 1 if t > 0.0 else 0
            regime.exact_steps = regime.exact_steps + 1 if defect <= _EXACT_DEFECT else 0
        if regime.quadratic_steps and _LEAST_T < t < _MOST_T and line.spare_evaluations > _RESERVE:
            if line.k:
                search.log_step += 0.3 * log(t * alpha / first)
            alpha *= t
            if _estimate(line, t):
                return alpha
            regime.quadratic_steps = regime.exact_steps = 0
            continue
        redo = count == 0 and t < 1e3
        decreased = f - line.f0 <= _DELTA * alpha * line.slope0 or abs(f - line.f0) <= tolerance
        if decreased and abs(slope) <= -sigma * line.slope0 and not redo:
            return alpha

        behind = lower
        if slope < 0.0 and f <= line.f0 + tolerance:
            lower = (alpha, f, slope)
        else:
            upper = (alpha, f, slope)
        span = upper[0] - lower[0]
        if redo:
            alpha *= t
        elif span == math.inf:
            root = secant_root(alpha, slope, behind[0], behind[2])
            alpha *= clamp(root / alpha if root > alpha else 4.0 * (count + 1), 2.0, 100.0)
        elif span <= 1e-8 * upper[0] or (line.estimated and count >= 3 and lower[0] == 0.0):
            break  # Rounding, or the estimate that the search started from, is wrong.
        else:
            slow = span > 0.66 * previous_width and upper[1] < math.inf
            alpha = lower[0] + 0.5 * span if slow else _inside(lower, upper, noise)
            previous_width, width = width, span
    regime.quadratic_steps = regime.exact_steps = 0
    return FAILED


@inline
def _aim(line: Line, alpha: float, noise: float) -> float:
    """Improve the first trial from values of f alone, which are cheaper than gradients."""
    for _ in range(_MAX_PROBES):
        if -alpha * line.slope0 <= noise:
            break
        f = line.f(alpha)
        t = parabola_minimiser(0.0, line.f0, line.slope0, alpha, f) / alpha
        if 0.7 < t < 1.4:
            break
        alpha *= clamp(t if t >= 0.0 else 4.0, 0.1, 4.0)
        if f < line.f0 or t > 0.1:
            break
    return alpha


@inline
def _complete(line: Line, alpha: float) -> tuple[float, float]:
    """The value and the slope, without asking again for a value that `_aim` has."""
    trial = line.trial
    if trial.alpha != alpha or trial.asked_g:
        return line.f_and_slope(alpha)
    slope = line.slope(alpha)
    return math.inf if math.isnan(slope) else trial.f, slope


@inline
def _defect(line: Line, alpha: float, f: float, slope: float, rounding: float) -> float:
    """How far phi is from a convex quadratic, on which the trapezoid rule is exact."""
    curvature = alpha * (slope - line.slope0)
    error = abs(f - line.f0 - 0.5 * alpha * (line.slope0 + slope))
    return (error - rounding) / curvature if curvature > 0.0 else math.inf


@inline
def _estimate(line: Line, t: float) -> bool:
    """Move the trial to t times its step. False if it seems to end the run, and so needs proof."""
    trial = line.trial
    trial.f += 0.5 * (t - 1.0) * trial.alpha * trial.dg
    trial.gg, trial.gy, trial.gmax = _blend(trial.g, line.g, t)
    trial.alpha, trial.dg, trial.yy, trial.estimated = t * trial.alpha, 0.0, t * t * trial.yy, True
    return line.trial_norm() > line.stop.gtol


@fused_kernel
def _blend(g: Vector, g_old: Vector, t: float) -> tuple[float, float, float]:
    """Returns the new g'g, g'y and max|g|."""
    y = t * (g - g_old)
    g[:] = g_old + y
    return total(g * g), total(g * y), max_abs(g)


@subroutine
def _inside(lower: Point, upper: Point, noise: float) -> float:
    """The next trial within a bracket: from a cubic, or from the slopes where f is all noise."""
    if upper[1] == math.inf:
        return retreat(lower[0], upper[0])
    if upper[2] > 0.0 and abs(upper[1] - lower[1]) <= noise:
        alpha = secant_root(lower[0], lower[2], upper[0], upper[2])
    else:
        alpha = cubic_minimiser(lower, upper)
        vertex = parabola_minimiser(lower[0], lower[1], lower[2], upper[0], upper[1])
        if upper[1] > lower[1] and not alpha < vertex:
            alpha = vertex if math.isnan(alpha) else 0.5 * (alpha + vertex)
    span = upper[0] - lower[0]
    return clamp(alpha, lower[0] + 0.01 * span, upper[0] - 0.05 * span)
