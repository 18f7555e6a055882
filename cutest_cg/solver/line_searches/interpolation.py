"""What the searches share: interpolation formulas, and a few other quantities."""

import math
from typing import NamedTuple

from cutest_cg.jit.decorators import inline, subroutine
from cutest_cg.jit.fused import sqrt
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.line import Line


class Point(NamedTuple):
    """alpha, phi(alpha) and phi'(alpha)."""

    alpha: float
    f: float
    slope: float


@inline
def retreat(finite: float, non_finite: float) -> float:
    """The next trial after one that was not finite, and so says nothing of the distance."""
    return finite + 0.1 * (non_finite - finite)


@inline
def secant_root(a: float, slope_a: float, b: float, slope_b: float) -> float:
    """The zero of the line through (a, phi'(a)) and (b, phi'(b)), measured from the nearer end."""
    if abs(slope_a) <= abs(slope_b):
        return a - (a - b) * (slope_a / (slope_a - slope_b))
    return b - (a - b) * (slope_b / (slope_a - slope_b))


@inline
def parabola_minimiser(a: float, f_a: float, slope_a: float, b: float, f_b: float) -> float:
    """The stationary point of the parabola that matches phi(a), phi'(a) and phi(b)."""
    return a + 0.5 * (b - a) * (slope_a / ((f_a - f_b) / (b - a) + slope_a))


@subroutine
def cubic_minimiser(p: Point, q: Point) -> float:
    """The local minimiser of the cubic that matches phi and phi' at p and q; NaN if it has none."""
    theta = 3.0 * (p.f - q.f) / (q.alpha - p.alpha) + p.slope + q.slope
    s = max(abs(theta), abs(p.slope), abs(q.slope))
    root = s * sqrt((theta / s) * (theta / s) - (p.slope / s) * (q.slope / s))
    gamma = -root if q.alpha < p.alpha else root
    fraction = ((gamma - p.slope) + theta) / (((gamma - p.slope) + gamma) + q.slope)
    return p.alpha + fraction * (q.alpha - p.alpha)


@inline
def clamp(value: float, lowest: float, highest: float) -> float:
    """`value` within the bounds; NaN becomes their middle."""
    if math.isnan(value):
        return 0.5 * (lowest + highest)
    return min(max(value, lowest), highest)


@inline
def next_prp_slope(line: Line) -> float:
    """g'd of the PRP direction that would follow the last trial whose slope was taken."""
    trial = line.trial
    gg_old = trial.gg - 2.0 * trial.gy + trial.yy if line.preconditioned else line.last.gg
    return -trial.gg + trial.gy / gg_old * trial.dg


class RunningMean(Struct):
    """Zhang and Hager's C_k, a mean whose weights decay geometrically and sum to Q_k."""

    q: float
    c: float

    @inline
    def add(self, value: float, decay: float) -> float:
        self.q = decay * self.q + 1.0
        self.c += (value - self.c) / self.q
        return self.c
