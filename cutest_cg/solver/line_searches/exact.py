"""A minimiser along the line, to the accuracy that rounding allows (HZ (2.1), YLW (10)).

It is a local minimiser no higher than phi(0), found by safeguarded secant steps on the slope. On
a quadratic the first secant step is exact. Andrei's acceleration takes one such step after any
search.
"""

import math

from cutest_cg.solver.components import accelerate, line_search
from cutest_cg.solver.core.line import FAILED, Line
from cutest_cg.solver.line_searches.interpolation import retreat, secant_root

_MAX_TRIALS = 120
_NOISE_IN_F = 1e-12


@line_search(
    "exact", "HZ (2.1)", ranges={"tolerance": "(0, 1)"}, defaults="first_step=same-decrease"
)
def exact(line: Line, alpha: float, tolerance: float = 1e-10) -> float:
    """|phi'| <= tolerance |phi'(0)|, or alpha known to that relative accuracy"""
    f_max = line.f0 + _NOISE_IN_F * abs(line.f0)
    lower, f_lower, slope_lower = 0.0, line.f0, line.slope0
    upper = width = previous_width = math.inf
    last, slope_last = 0.0, line.slope0
    for _ in range(_MAX_TRIALS):
        f, slope = line.f_and_slope(alpha)
        if f <= f_max and abs(slope) <= -tolerance * line.slope0:
            return alpha
        if f <= f_max and slope < 0.0:
            lower, f_lower, slope_lower = alpha, f, slope
        else:
            upper = alpha
        if upper - lower <= tolerance * lower:
            progress = f_lower < line.f0 or slope_lower > 0.5 * line.slope0
            return lower if progress else FAILED

        root = secant_root(alpha, slope, last, slope_last)
        if f < math.inf:
            last, slope_last = alpha, slope
        if upper == math.inf:
            alpha = min(root, 100.0 * lower) if root > lower else 10.0 * lower
        elif f == math.inf:
            alpha = retreat(lower, upper)
        elif lower < root < upper and abs(root - alpha) < 0.5 * previous_width:
            previous_width, width, alpha = width, abs(root - alpha), root
        else:
            previous_width, width, alpha = width, 0.5 * (upper - lower), 0.5 * (lower + upper)
    return FAILED


@accelerate("false")
def keep(line: Line, alpha: float) -> None:
    """The search's step."""


@accelerate("true", "Andrei (2013)", keeps_to_alpha_max=False)
def to_secant_root(line: Line, alpha: float) -> None:
    """alpha is multiplied by -phi'(0) / (phi'(alpha) - phi'(0)), if that is positive"""
    curvature = line.trial.dg - line.slope0
    if curvature > 0.0 and line.trial_norm() > line.stop.gtol:
        better = alpha * (-line.slope0 / curvature)
        if better != alpha and line.f_and_slope(better)[0] == math.inf:
            line.f_and_slope(alpha)
