"""Searches for the standard and the generalized Wolfe conditions (HZ section 2).

The papers state conditions only. This search evaluates f first and the gradient only where f has
decreased enough. It extrapolates by secants and interpolates by parabolas or secants.
"""

import math

from cutest_cg.jit.decorators import inline, subroutine
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.line import FAILED, Line
from cutest_cg.solver.line_searches.fitting import (
    clamp,
    parabola_minimiser,
    secant_root,
)
from cutest_cg.solver.methods.parts import line_search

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


class _Average(Struct):
    weight: float
    f: float


@line_search(
    "nonmonotone",
    "Zhang and Hager (2004)",
    ranges=_RANGES | {"sigma": "(0, 1)", "eta": "[0, 1]"},
    constraint=("delta <= sigma", lambda p: p["delta"] <= p["sigma"]),
    defaults="first_step=same-length",
    state=_Average,
)
def nonmonotone(
    line: Line,
    alpha: float,
    average: _Average,
    delta: float = 1e-4,
    sigma: float = 0.1,
    eta: float = 0.85,
    max_trials: float = 60,
    slack: float = 0.0,
) -> float:
    """As weak-wolfe, with C for phi(0): the mean of all f so far, weighted by powers of eta"""
    average.weight = eta * average.weight + 1.0
    average.f += (line.f0 - average.f) / average.weight
    rise = max(average.f - line.f0, 0.0) if eta else 0.0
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
    most: float = math.inf,
    delta1: float = 0.0,
) -> float:
    """A step that meets the generalized conditions, with phi(0) + rise in place of phi(0), and
    that raises f by no more than `most`. With delta1, the conditions are Yuan, Wei and Lu's.
    """
    # With sigma2 = 0 the minimiser is on the edge of what is acceptable, so aim just short of it.
    aim = 0.1 * sigma1 * line.slope0 if sigma2 == 0.0 else 0.0
    lower, f_lower, slope_lower = 0.0, line.f0, line.slope0
    upper, f_upper, slope_upper = math.inf, math.inf, math.nan
    previous_width = width = math.inf
    noise, cap = slack * abs(line.f0), -delta1 * line.slope0
    for count in range(1, int(max_trials) + 1):
        f, slope = line.f(alpha), math.nan
        bend = delta * alpha * line.dd if delta1 else 0.0
        allowed = delta * alpha * line.slope0 + rise + alpha * min(cap, 0.5 * bend)
        if f - line.f0 <= min(allowed, most) + noise:
            slope = line.slope(alpha)
        # Where f is all rounding, the slope must vouch for the decrease, as in HZ (2.8).
        overshot = abs(f - line.f0) < noise and slope > (2.0 * delta - 1.0) * line.slope0
        if sigma1 * line.slope0 + min(cap, bend) <= slope <= -sigma2 * line.slope0 and not overshot:
            return alpha
        if accept_last and count == max_trials:
            return alpha
        behind, slope_behind = lower, slope_lower
        if slope < 0.0:
            lower, f_lower, slope_lower = alpha, f, slope
        else:
            upper, f_upper, slope_upper = alpha, f, slope

        if upper == math.inf:
            alpha = secant_root(lower, slope_lower - aim, behind, slope_behind - aim)
            alpha = clamp(alpha if alpha > lower else math.inf, 1.05 * lower, 10.0 * lower)
            continue
        span = upper - lower
        if span > 0.66 * previous_width:
            alpha = lower + 0.5 * span
        elif slope_upper > 0.0:
            alpha = secant_root(lower, slope_lower - aim, upper, slope_upper - aim)
            alpha = clamp(alpha, lower + 0.01 * span, upper - 0.01 * span)
        else:
            alpha = parabola_minimiser(lower, f_lower, slope_lower, upper, f_upper)
            alpha = clamp(alpha, lower + 0.1 * span, upper - 0.1 * span)
        previous_width, width = width, span
        if not lower < alpha < upper:
            return lower if accept_last else FAILED
    return FAILED
