"""The interpolations that searches share."""

import math
from typing import TypeAlias

from cutest_cg.jit.decorators import inline, subroutine
from cutest_cg.jit.fused import sqrt

Point: TypeAlias = tuple[float, float, float]
"""A step, its value and its slope."""


@inline
def retreat(good: float, bad: float) -> float:
    """The next trial after one that was not finite, and so says nothing of the distance."""
    return good + 0.1 * (bad - good)


@inline
def secant_root(a: float, slope_a: float, b: float, slope_b: float) -> float:
    """Where the line through two slopes is zero, measured from the nearer end."""
    if abs(slope_a) <= abs(slope_b):
        return a - (a - b) * (slope_a / (slope_a - slope_b))
    return b - (a - b) * (slope_b / (slope_a - slope_b))


@inline
def parabola_minimiser(a: float, f_a: float, slope_a: float, b: float, f_b: float) -> float:
    """The stationary point of the parabola with these two values and one slope."""
    return a + 0.5 * (b - a) * (slope_a / ((f_a - f_b) / (b - a) + slope_a))


@inline
def clamp(value: float, lowest: float, highest: float) -> float:
    """`value` within the bounds; NaN becomes their middle."""
    if math.isnan(value):
        return 0.5 * (lowest + highest)
    return min(max(value, lowest), highest)


@subroutine
def cubic_minimiser(p: Point, q: Point) -> float:
    """The local minimiser of the cubic through two points with slopes; NaN if it has none."""
    theta = 3.0 * (p[1] - q[1]) / (q[0] - p[0]) + p[2] + q[2]
    scale = max(abs(theta), abs(p[2]), abs(q[2]))
    root = scale * sqrt((theta / scale) * (theta / scale) - (p[2] / scale) * (q[2] / scale))
    gamma = -root if q[0] < p[0] else root
    fraction = ((gamma - p[2]) + theta) / (((gamma - p[2]) + gamma) + q[2])
    return p[0] + fraction * (q[0] - p[0])
