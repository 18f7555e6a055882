"""Moré and Thuente's search for the strong Wolfe conditions (ACM TOMS 20, 1994).

The safeguards are those of its 1983 form, which CG+ uses: extrapolation by at most 4, and at most
0.66 of the way to the far end. It has no fixed bounds on the step, and shortens one that leads to
a point that is not finite. `min_trials=2,descent_retries=5` gives the behaviour of CG+.

`lo`, `up` and `trial` are the paper's alpha_l, alpha_u and alpha_t. alpha_l has the lowest value so
far, and may lie on either side of alpha_u.
"""

import math

from cutest_cg.jit.decorators import inline, subroutine
from cutest_cg.solver.components import line_search
from cutest_cg.solver.core.line import FAILED, Line
from cutest_cg.solver.line_searches.interpolation import (
    Point,
    cubic_minimiser,
    next_prp_slope,
    parabola_minimiser,
    retreat,
    secant_root,
)
from cutest_cg.solver.line_searches.wolfe import SLACK

_EXTRAPOLATION = 4.0
_DELTA = 0.66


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
    armijo_slope = delta * line.slope0
    # With a slack, f is taken from phi(0) on, so that changes below its rounding can be stated.
    noise, origin = slack * abs(line.f0), line.f0 if slack else 0.0
    lo = up = Point(0.0, line.f0 - origin, line.slope0)
    bracketed, uses_psi = False, True
    alpha_max = width = previous_width = math.inf
    for count in range(1, int(max_trials) + 1):
        f, slope = line.f_and_slope(alpha)
        if f == math.inf:
            alpha_max, alpha = alpha, retreat(lo.alpha, alpha)
            continue
        decreased = f - origin <= line.f0 - origin + alpha * armijo_slope + noise
        trial = _denoised(Point(alpha, f - origin, slope), lo, noise)
        if decreased and abs(slope) <= -sigma * line.slope0 and count >= min_trials:
            # Where g is parallel to d, the sign of that slope is rounding error.
            if descent_retries == 0 or not next_prp_slope(line) > 1e-14 * line.trial.gg:
                return alpha
            descent_retries -= 1
        if accept_last and count == max_trials:
            return alpha
        if line.slope0 > 0.0:  # Uphill, under restart=breakdown: there is nothing to bracket.
            alpha *= 0.5
            continue

        # Section 3: work with psi until a trial has psi <= 0 and psi' >= 0.
        uses_psi = uses_psi and not (decreased and slope >= armijo_slope)
        shift = armijo_slope if uses_psi and trial.f <= lo.f and not decreased else 0.0
        alpha, lo, up, bracketed = _update_interval(lo, up, trial, bracketed, shift)
        if bracketed:
            span = up.alpha - lo.alpha
            if abs(span) >= _DELTA * previous_width:
                alpha = lo.alpha + 0.5 * span
            previous_width, width = width, abs(span)
            inside = min(lo.alpha, up.alpha) < alpha < max(lo.alpha, up.alpha)
            if not inside and count >= min_trials:
                return lo.alpha if accept_last else FAILED
        if not alpha < alpha_max:
            alpha = 0.5 * (lo.alpha + alpha_max)
    return FAILED


@inline
def _denoised(trial: Point, lo: Point, noise: float) -> Point:
    """Where rounding hides the change in f, take it from the slopes by the trapezoid rule."""
    if not abs(trial.f - lo.f) < noise:
        return trial
    f = lo.f + 0.5 * (trial.alpha - lo.alpha) * (trial.slope + lo.slope)
    return Point(trial.alpha, f, trial.slope)


@inline
def _psi(point: Point, shift: float) -> Point:
    return Point(point.alpha, point.f - shift * point.alpha, point.slope - shift)


@subroutine
def _update_interval(
    lo: Point, up: Point, trial: Point, bracketed: bool, shift: float
) -> tuple[float, Point, Point, bool]:
    """The four cases of section 4, on psi(alpha) = phi(alpha) - shift alpha.

    Returns the next trial, the new alpha_l and alpha_u, and whether they bracket a minimiser.
    """
    low, t = _psi(lo, shift), _psi(trial, shift)
    if t.f > low.f:  # Case 1: a higher value.
        alpha_c = cubic_minimiser(low, t)
        alpha_q = parabola_minimiser(low.alpha, low.f, low.slope, t.alpha, t.f)
        if not (alpha_c - low.alpha) * (t.alpha - low.alpha) > 0.0:  # Rounding, in a long trial.
            alpha_c = alpha_q
        nearer = abs(alpha_c - low.alpha) < abs(alpha_q - low.alpha)
        alpha = alpha_c if nearer else alpha_c + 0.5 * (alpha_q - alpha_c)
        return _safeguarded(alpha, low.alpha, t.alpha), lo, trial, True

    alpha_c = cubic_minimiser(t, low)
    alpha_s = secant_root(t.alpha, t.slope, low.alpha, low.slope)
    if t.slope * math.copysign(1.0, low.slope) < 0.0:  # Case 2: the slope has changed sign.
        alpha = alpha_c if abs(alpha_c - t.alpha) > abs(alpha_s - t.alpha) else alpha_s
        return alpha, trial, lo, True

    limit = up.alpha if bracketed else t.alpha + _EXTRAPOLATION * (t.alpha - low.alpha)
    if abs(t.slope) < abs(low.slope):  # Case 3: the slope has become flatter.
        if not (alpha_c - t.alpha) * (t.alpha - low.alpha) > 0.0:
            alpha_c = limit
        gap_c, gap_s = abs(alpha_c - t.alpha), abs(alpha_s - t.alpha)
        if bracketed:
            alpha = alpha_c if gap_c < gap_s else alpha_s
            return _safeguarded(alpha, t.alpha, up.alpha), trial, up, True
        return min(alpha_c if gap_c > gap_s else alpha_s, limit), trial, up, False

    # Case 4: the slope has become steeper.
    return cubic_minimiser(t, _psi(up, shift)) if bracketed else limit, trial, up, bracketed


@inline
def _safeguarded(alpha: float, near: float, far: float) -> float:
    """alpha, but at most 0.66 of the way from near to far."""
    farthest = near + _DELTA * (far - near)
    return min(alpha, farthest) if far > near else max(alpha, farthest)
