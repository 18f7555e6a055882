"""Moré and Thuente's search for the strong Wolfe conditions (ACM TOMS 20, 1994).

The safeguards are those of its 1983 form, which CG+ uses: extrapolation by at most 4, and at most
0.66 of the way to the far end. It has no fixed bounds on the step, and shortens one that leads to
a point that is not finite. `min_trials=2,descent_retries=5` gives the behaviour of CG+.
"""

import math

from cutest_cg.jit.decorators import inline, subroutine
from cutest_cg.solver.core.line import FAILED, Line
from cutest_cg.solver.line_searches.fitting import (
    Point,
    cubic_minimiser,
    parabola_minimiser,
    retreat,
    secant_root,
)
from cutest_cg.solver.line_searches.wolfe import SLACK
from cutest_cg.solver.methods.parts import line_search

_EXTRAPOLATION = 4.0
_REACH = 0.66


@line_search(
    "strong-wolfe",
    "HZ (2.4), (2.6)",
    ranges={
        "delta": "(0, 1)",
        "sigma": "(0, 1)",
        "max_trials": "integer [1, 1000]",
        "min_trials": "integer [1, 2]",
        "descent_retries": "integer [0, 100]",
        "slack": SLACK,
    },
    constraint=("delta <= sigma", lambda p: p["delta"] <= p["sigma"]),
    defaults="first_step=same-decrease",
)
def strong_wolfe(
    line: Line,
    alpha: float,
    delta: float = 1e-4,
    sigma: float = 0.1,
    max_trials: float = 40,
    accept_last: float = False,
    min_trials: float = 1,
    descent_retries: float = 0,
    slack: float = 0.0,
) -> float:
    """phi <= phi(0) + delta alpha phi'(0) and |phi'| <= sigma |phi'(0)|, by Moré and Thuente"""
    decrease_slope = delta * line.slope0
    # With a slack, f is taken from phi(0) on, so that changes below its rounding can be stated.
    noise, origin = slack * abs(line.f0), line.f0 if slack else 0.0
    best = other = (0.0, line.f0 - origin, line.slope0)
    bracketed, first_stage = False, True
    wall = width = previous_width = math.inf
    for count in range(1, int(max_trials) + 1):
        f, slope = line.f_and_slope(alpha)
        if f == math.inf:
            wall, alpha = alpha, retreat(best[0], alpha)
            continue
        f -= origin
        decreased = f <= line.f0 - origin + alpha * decrease_slope + noise
        if abs(f - best[1]) < noise:
            f = best[1] + 0.5 * (alpha - best[0]) * (slope + best[2])
        if decreased and abs(slope) <= -sigma * line.slope0 and count >= min_trials:
            # Where g is parallel to d, the sign of that slope is rounding error.
            if descent_retries == 0 or not line.next_prp_slope() > 1e-14 * line.trial.gg:
                return alpha
            descent_retries -= 1
        if accept_last and count == max_trials:
            return alpha
        if line.slope0 > 0.0:  # Uphill, under restart=breakdown: there is nothing to bracket.
            alpha *= 0.5
            continue

        first_stage = first_stage and not (decreased and slope >= decrease_slope)
        tilt = decrease_slope if first_stage and f <= best[1] and not decreased else 0.0
        alpha, best, other, bracketed = _advance(best, other, (alpha, f, slope), bracketed, tilt)
        if bracketed:
            span = other[0] - best[0]
            if abs(span) >= _REACH * previous_width:
                alpha = best[0] + 0.5 * span
            previous_width, width = width, abs(span)
            inside = min(best[0], other[0]) < alpha < max(best[0], other[0])
            if not inside and count >= min_trials:
                return best[0] if accept_last else FAILED
        if not alpha < wall:
            alpha = 0.5 * (best[0] + wall)
    return FAILED


@inline
def _tilted(point: Point, tilt: float) -> Point:
    return point[0], point[1] - tilt * point[0], point[2] - tilt


@subroutine
def _advance(
    best: Point, other: Point, trial: Point, bracketed: bool, tilt: float
) -> tuple[float, Point, Point, bool]:
    """The next step and the new interval, judged by phi(alpha) - tilt alpha."""
    low, new = _tilted(best, tilt), _tilted(trial, tilt)
    limit = other[0] if bracketed else new[0] + _EXTRAPOLATION * (new[0] - low[0])
    cubic = cubic_minimiser(new, low)
    secant = secant_root(new[0], new[2], low[0], low[2])
    if new[1] > low[1]:
        quadratic = parabola_minimiser(low[0], low[1], low[2], new[0], new[1])
        cubic = cubic_minimiser(low, new)
        if not (cubic - low[0]) * (new[0] - low[0]) > 0.0:  # Rounding, after a trial far too long.
            cubic = quadratic
        nearer = abs(cubic - low[0]) < abs(quadratic - low[0])
        step = cubic if nearer else cubic + 0.5 * (quadratic - cubic)
        return _within_reach(step, low[0], new[0]), best, trial, True
    if new[2] * math.copysign(1.0, low[2]) < 0.0:
        step = cubic if abs(cubic - new[0]) > abs(secant - new[0]) else secant
        return step, trial, best, True
    if abs(new[2]) < abs(low[2]):
        if not (cubic - new[0]) * (new[0] - low[0]) > 0.0:
            cubic = limit
        cubic_gap, secant_gap = abs(cubic - new[0]), abs(secant - new[0])
        if bracketed:
            step = cubic if cubic_gap < secant_gap else secant
            return _within_reach(step, new[0], other[0]), trial, other, True
        return min(cubic if cubic_gap > secant_gap else secant, limit), trial, other, False
    step = cubic_minimiser(new, _tilted(other, tilt)) if bracketed else limit
    return step, trial, other, bracketed


@inline
def _within_reach(step: float, near: float, far: float) -> float:
    farthest = near + _REACH * (far - near)
    return min(step, farthest) if far > near else max(step, farthest)
