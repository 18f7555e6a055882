"""Searches for the Wolfe conditions and their variants (HZ section 2), and for Goldstein's.

The papers state conditions only. `wolfe_step` evaluates f first and the gradient only where f has
decreased enough. It extrapolates by secants and interpolates by parabolas or secants.
"""

import math

from cutest_cg.jit.decorators import inline, subroutine
from cutest_cg.solver.components import line_search
from cutest_cg.solver.core.line import FAILED, Line
from cutest_cg.solver.line_searches.interpolation import (
    Point,
    RunningMean,
    clamp,
    parabola_minimiser,
    secant_root,
)

TRIALS = "integer [1, 1000]"
SLACK = "[0, 1)"
"""The test of decrease allows slack |phi(0)| more, for the rounding of f."""
_RANGES = {"delta": "(0, 1)", "max_trials": TRIALS, "slack": SLACK}


@line_search(
    "weak-wolfe",
    "HZ (2.4), (2.5)",
    ranges=_RANGES | {"sigma": "(0, 1)"},
    constraint=("delta <= sigma", lambda p: p["delta"] <= p["sigma"]),
    defaults="first_step=same-length",
)
def weak_wolfe(
    line: Line,
    alpha: float,
    delta: float = 1e-4,
    sigma: float = 0.1,
    max_trials: float = 60,
    accept_last: float = False,
    slack: float = 0.0,
) -> float:
    """phi <= phi(0) + delta alpha phi'(0) and phi' >= sigma phi'(0)"""
    return generalized_wolfe(line, alpha, delta, sigma, math.inf, max_trials, accept_last, slack)


@line_search(
    "generalized-wolfe",
    "HZ (2.7), LW (5), (6)",
    ranges=_RANGES | {"sigma1": "(0, 1)", "sigma2": "[0, inf]"},
    constraint=("delta < sigma1", lambda p: p["delta"] < p["sigma1"]),
    defaults="first_step=same-length",
)
@inline
def generalized_wolfe(
    line: Line,
    alpha: float,
    delta: float = 1e-4,
    sigma1: float = 0.1,
    sigma2: float = 0.01,
    max_trials: float = 60,
    accept_last: float = False,
    slack: float = 0.0,
) -> float:
    """phi <= phi(0) + delta alpha phi'(0) and sigma1 phi'(0) <= phi' <= -sigma2 phi'(0)"""
    return wolfe_step(line, alpha, delta, sigma1, sigma2, max_trials, accept_last, 0.0, slack)


@line_search(
    "modified-weak-wolfe",
    "Yuan, Wei and Lu (2017)",
    ranges=_RANGES | {"delta": "(0, 0.5)", "delta1": "[0, 0.5)", "sigma": "(0, 1)"},
    constraint=("delta1 < delta < sigma", lambda p: p["delta1"] < p["delta"] < p["sigma"]),
    defaults="first_step=parabola",
)
def modified_weak_wolfe(
    line: Line,
    alpha: float,
    delta: float = 0.01,
    delta1: float = 0.005,
    sigma: float = 0.1,
    max_trials: float = 60,
    slack: float = 0.0,
) -> float:
    """phi <= phi(0) + delta alpha phi'(0) + alpha m(alpha / 2) and
    phi' >= sigma phi'(0) + m(alpha), where m(a) = min(-delta1 phi'(0), delta a |d|^2)
    """
    inf = math.inf
    return wolfe_step(line, alpha, delta, sigma, inf, max_trials, 0.0, 0.0, slack, inf, delta1)


@line_search(
    "improved-wolfe",
    "Dai and Kou (2013)",
    ranges=_RANGES | {"sigma": "(0, 1)", "epsilon": "[0, inf)"},
    constraint=("delta < sigma", lambda p: p["delta"] < p["sigma"]),
    defaults="first_step=parabola",
)
def improved_wolfe(
    line: Line,
    alpha: float,
    delta: float = 0.1,
    sigma: float = 0.9,
    epsilon: float = 1e-10,
    max_trials: float = 60,
    slack: float = 0.0,
) -> float:
    """phi <= phi(0) + min(epsilon |phi(0)|, delta alpha phi'(0) + 1 / k^2) in step k, and
    phi' >= sigma phi'(0)
    """
    k = line.k + 1.0
    rise, max_rise = 1.0 / (k * k), epsilon * abs(line.f0)
    return wolfe_step(line, alpha, delta, sigma, math.inf, max_trials, 0.0, rise, slack, max_rise)


@line_search(
    "nonmonotone",
    "Zhang and Hager (2004)",
    ranges=_RANGES | {"sigma": "(0, 1)", "eta": "[0, 1]"},
    constraint=("delta <= sigma", lambda p: p["delta"] <= p["sigma"]),
    defaults="first_step=same-length",
    state=RunningMean,
)
def nonmonotone(
    line: Line,
    alpha: float,
    mean_f: RunningMean,
    delta: float = 1e-4,
    sigma: float = 0.1,
    eta: float = 0.85,
    max_trials: float = 60,
    slack: float = 0.0,
) -> float:
    """As weak-wolfe, with C for phi(0): the mean of all f so far, weighted by powers of eta"""
    rise = max(mean_f.add(line.f0, eta) - line.f0, 0.0) if eta else 0.0
    return wolfe_step(line, alpha, delta, sigma, math.inf, max_trials, 0.0, rise, slack)


@subroutine
def wolfe_step(
    line: Line,
    alpha: float,
    delta: float,
    sigma1: float,
    sigma2: float,
    max_trials: float,
    accept_last: float,
    rise: float,
    slack: float,
    max_rise: float = math.inf,
    delta1: float = 0.0,
) -> float:
    """A step with sigma1 phi'(0) <= phi' <= -sigma2 phi'(0) and
    phi <= phi(0) + min(delta alpha phi'(0) + rise, max_rise) + slack |phi(0)|.

    With delta1, both conditions gain the terms m of `modified_weak_wolfe`.
    """
    # With sigma2 = 0 the minimiser is on the edge of what is acceptable, so aim just short of it.
    target = 0.1 * sigma1 * line.slope0 if sigma2 == 0.0 else 0.0
    lo, hi = Point(0.0, line.f0, line.slope0), Point(math.inf, math.inf, math.nan)
    previous_width = width = math.inf
    noise, max_m = slack * abs(line.f0), -delta1 * line.slope0
    for count in range(1, int(max_trials) + 1):
        f = line.f(alpha)
        m = delta * alpha * line.dd if delta1 else 0.0
        allowed = delta * alpha * line.slope0 + rise + alpha * min(max_m, 0.5 * m)
        slope = line.slope(alpha) if f - line.f0 <= min(allowed, max_rise) + noise else math.nan
        # Where f is all rounding, the slope must vouch for the decrease, as in HZ (2.8).
        overshot = abs(f - line.f0) < noise and slope > (2.0 * delta - 1.0) * line.slope0
        if sigma1 * line.slope0 + min(max_m, m) <= slope <= -sigma2 * line.slope0 and not overshot:
            return alpha
        if accept_last and count == max_trials:
            return alpha

        previous, trial = lo, Point(alpha, f, slope)
        lo, hi = (trial, hi) if slope < 0.0 else (lo, trial)
        if hi.alpha == math.inf:
            alpha = _extrapolate(previous, lo, target)
            continue
        alpha = _interpolate(lo, hi, target, previous_width)
        previous_width, width = width, hi.alpha - lo.alpha
        if not lo.alpha < alpha < hi.alpha:
            return lo.alpha if accept_last else FAILED
    return FAILED


@inline
def _extrapolate(previous: Point, lo: Point, target: float) -> float:
    """The secant step to phi' = target, within 1.05 and 10 times the last trial."""
    alpha = secant_root(lo.alpha, lo.slope - target, previous.alpha, previous.slope - target)
    return clamp(alpha if alpha > lo.alpha else math.inf, 1.05 * lo.alpha, 10.0 * lo.alpha)


@inline
def _interpolate(lo: Point, hi: Point, target: float, previous_width: float) -> float:
    """By a secant if phi'(hi) > 0 is known, else by a parabola. A slow bracket is bisected."""
    width = hi.alpha - lo.alpha
    if width > 0.66 * previous_width:
        return lo.alpha + 0.5 * width
    if hi.slope > 0.0:
        alpha = secant_root(lo.alpha, lo.slope - target, hi.alpha, hi.slope - target)
        return clamp(alpha, lo.alpha + 0.01 * width, hi.alpha - 0.01 * width)
    alpha = parabola_minimiser(lo.alpha, lo.f, lo.slope, hi.alpha, hi.f)
    return clamp(alpha, lo.alpha + 0.1 * width, hi.alpha - 0.1 * width)


@line_search(
    "goldstein",
    "YLW (6), (11)",
    ranges={"delta": "(0, 0.5)", "sigma": "(0, 1)", "max_trials": TRIALS},
    constraint=("delta < sigma", lambda p: p["delta"] < p["sigma"]),
    defaults="first_step=same-decrease",
)
def goldstein(
    line: Line,
    alpha: float,
    delta: float = 0.1,
    sigma: float = 0.9,
    max_trials: float = 60,
    accept_last: float = False,
) -> float:
    """phi(0) + sigma alpha phi'(0) <= phi <= phi(0) + delta alpha phi'(0)"""
    lower, upper = 0.0, math.inf
    for count in range(1, int(max_trials) + 1):
        f = line.f(alpha)
        if f - line.f0 > delta * alpha * line.slope0:
            upper = alpha
        elif f - line.f0 < sigma * alpha * line.slope0:
            lower = alpha
        else:
            return alpha
        if accept_last and count == max_trials:
            return alpha
        vertex = parabola_minimiser(0.0, line.f0, line.slope0, alpha, f)
        if upper == math.inf:
            alpha = clamp(vertex if vertex > 0.0 else math.inf, 2.0 * alpha, 10.0 * alpha)
        elif lower == 0.0:
            alpha = clamp(vertex, 0.1 * upper, 0.9 * upper)
        else:
            alpha = 0.5 * (lower + upper)
    return FAILED
