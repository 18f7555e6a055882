"""Andrei's acceleration: one secant step on phi', after the search has accepted a step."""

import math

from cutest_cg.solver.components import accelerate
from cutest_cg.solver.core.line import Line


@accelerate("false")
def keep(line: Line, alpha: float) -> None:
    """The search's step."""


@accelerate("true", "Andrei (2013)")
def to_secant_root(line: Line, alpha: float) -> None:
    """alpha is multiplied by -phi'(0) / (phi'(alpha) - phi'(0)), if that is positive"""
    curvature = line.trial.dg - line.slope0
    if curvature > 0.0 and line.trial_norm() > line.stop.gtol:
        better = alpha * (-line.slope0 / curvature)
        if better != alpha and line.f_and_slope(better)[0] == math.inf:
            line.f_and_slope(alpha)
