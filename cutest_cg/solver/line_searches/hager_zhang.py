"""The search of CG_DESCENT 1.4 (Hager and Zhang, 2005), and LFL's stricter form of it.

It brackets a zero of the slope and shrinks the bracket by double secant steps. It asks for the
Wolfe conditions until f changes little, and from then on also accepts the approximate conditions
HZ (2.8), which rounding in f cannot defeat. Unlike the original, it shortens a step that leads to
a NaN.
"""

import math

from cutest_cg.jit.decorators import inline, subroutine
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.line import FAILED, Line
from cutest_cg.solver.line_searches.fitting import (
    parabola_minimiser,
    retreat,
    secant_root,
)
from cutest_cg.solver.methods.parts import line_search

_NEAR = 0.1
_GROWTH = 5.0
_REQUIRED_SHRINKAGE = 0.66
_MAX_STEPS = 50
_RANGES = {"delta": "(0, 0.5)", "sigma": "(0, 1)", "epsilon": "[0, inf)", "switch": "[0, inf]"}

# What became of a trial point.
_ACCEPTED, _GAVE_UP, _NEW_LOWER, _NEW_UPPER, _BISECTED = range(5)


class _Search(Struct):
    weight: float
    average_f: float
    approximate: bool
    """These three last for the whole run; the rest for one search."""
    decrease_slope: float
    lowest_slope: float
    highest_slope: float
    ceiling: float
    tilt: float
    """The bracket is one of phi(alpha) - tilt alpha, and the slopes below are that function's."""
    lower: float
    lower_slope: float
    upper: float
    upper_slope: float


@line_search(
    "approximate-wolfe",
    "HZ (2.8)",
    ranges=_RANGES,
    constraint=("delta < sigma", lambda p: p["delta"] < p["sigma"]),
    defaults="first_step=double",
    state=_Search,
)
def approximate_wolfe(
    line: Line,
    alpha: float,
    search: _Search,
    delta: float = 0.1,
    sigma: float = 0.9,
    epsilon: float = 1e-6,
    switch: float = 1e-3,
) -> float:
    """The Wolfe conditions; once a step changes f by less than `switch` |f|, also
    sigma phi'(0) <= phi' <= (2 delta - 1) phi'(0) with phi <= phi(0) + epsilon |f|
    """
    _begin(line, search, delta, epsilon, switch)
    search.lowest_slope, search.highest_slope = sigma * line.slope0, math.inf
    return _find_step(line, search, alpha)


@line_search(
    "modified-strong-wolfe",
    "LFL (3.3), (5.1)",
    ranges={**_RANGES, "M": "(0, inf]"},
    constraint=("delta <= sigma", lambda p: p["delta"] <= p["sigma"]),
    defaults="first_step=double",
    state=_Search,
)
def modified_strong_wolfe(
    line: Line,
    alpha: float,
    search: _Search,
    delta: float = 0.1,
    sigma: float = 0.9,
    epsilon: float = 1e-6,
    switch: float = 1e-3,
    M: float = 1e30,
) -> float:
    """As approximate-wolfe, and |phi'| <= min(M, sigma |phi'(0)|)"""
    _begin(line, search, delta, epsilon, switch)
    tilt, usual = search.tilt, -sigma * line.slope0
    # A step within M need not exist. LFL then do without M, as the second round does.
    for bound in (min(M, usual), usual):
        search.lowest_slope, search.highest_slope = -bound, bound
        # The bracket closes in on phi' = tilt, which must be an acceptable slope.
        search.tilt = max(tilt, -0.5 * bound)
        step = _find_step(line, search, alpha)
        if step != FAILED or bound == usual:
            break
    return step


@inline
def _begin(line: Line, search: _Search, delta: float, epsilon: float, switch: float) -> None:
    if line.k and abs(line.f0 - line.last.f_old) < switch * search.average_f:
        search.approximate = True
    search.weight = 0.7 * search.weight + 1.0
    search.average_f += (abs(line.f0) - search.average_f) / search.weight
    search.ceiling = line.f0 + epsilon * search.average_f
    search.decrease_slope = delta * line.slope0
    search.tilt = 0.0 if search.approximate else search.decrease_slope


@subroutine
def _find_step(line: Line, search: _Search, alpha: float) -> float:
    search.lower, search.lower_slope = 0.0, line.slope0 - search.tilt
    fitted = False
    if line.k == 0 or line.f0 == 0.0 or abs((line.f0 - line.last.f_old) / line.f0) > 1e-12:
        near = _NEAR * alpha
        f_near = line.f(near)
        if f_near < line.f0 and (f_near - line.f0) / near > line.slope0:
            alpha, fitted = parabola_minimiser(0.0, line.f0, line.slope0, near, f_near), True
    outcome = _bracket(line, search, alpha, fitted)
    for _ in range(_MAX_STEPS):
        if outcome <= _GAVE_UP:
            break
        outcome = _shrink(line, search)
    if outcome != _ACCEPTED:
        return FAILED
    line.foreseen = _NEAR * (2.0 * line.trial.alpha) if fitted else 0.0
    return line.trial.alpha


@inline
def _acceptable(line: Line, search: _Search, alpha: float, f: float, slope: float) -> bool:
    if not search.lowest_slope <= slope <= search.highest_slope:
        return False
    if f - line.f0 <= alpha * search.decrease_slope:
        return True
    highest = 2.0 * search.decrease_slope - line.slope0
    return search.approximate and f <= search.ceiling and slope <= highest


@inline
def _between(lower: float, wall: float, f_wall: float) -> float:
    return retreat(lower, wall) if f_wall == math.inf else 0.5 * (lower + wall)


@subroutine
def _bracket(line: Line, search: _Search, alpha: float, fitted: bool) -> int:
    """Find an upper end, where the slope is not negative. Only a fitted trial may be accepted."""
    wall = math.inf
    f_to_beat = line.f0
    growths = bisections = 0
    while growths <= _MAX_STEPS and bisections <= _MAX_STEPS:
        slope = line.slope(alpha)
        rising = slope >= search.tilt
        f = math.inf
        if fitted or slope < search.tilt:
            f = line.f(alpha)
        if fitted:
            if growths + bisections == 0:
                f_to_beat = min(f_to_beat, f)
            if f <= f_to_beat and _acceptable(line, search, alpha, f, slope):
                return _ACCEPTED
        if rising:
            search.upper, search.upper_slope = alpha, slope - search.tilt
            return _NEW_UPPER
        if slope < search.tilt and f - search.tilt * alpha <= search.ceiling:
            search.lower, search.lower_slope = alpha, slope - search.tilt
        else:
            wall = alpha
        if wall == math.inf:
            alpha, growths = _GROWTH * alpha, growths + 1
        else:
            alpha, bisections = _between(search.lower, wall, f), bisections + 1
    return _GAVE_UP


@subroutine
def _update(line: Line, search: _Search, alpha: float) -> int:
    """Narrow the bracket with the point alpha. Beyond a hump, bisect until the slope rises."""
    wall = math.inf
    for _ in range(_MAX_STEPS + 1):
        f, slope = line.f_and_slope(alpha)
        if _acceptable(line, search, alpha, f, slope):
            return _ACCEPTED
        if slope >= search.tilt:
            search.upper, search.upper_slope = alpha, slope - search.tilt
            return _NEW_UPPER if wall == math.inf else _BISECTED
        if f - search.tilt * alpha <= search.ceiling:
            search.lower, search.lower_slope = alpha, slope - search.tilt
            if wall == math.inf:
                return _NEW_LOWER
        else:
            wall = alpha
        alpha = _between(search.lower, wall, f)
    return _GAVE_UP


@subroutine
def _shrink(line: Line, search: _Search) -> int:
    """A secant step, a second one if the first did well, and a bisection if neither did."""
    lower, lower_slope = search.lower, search.lower_slope
    upper, upper_slope = search.upper, search.upper_slope
    outcome = _update(line, search, secant_root(lower, lower_slope, upper, upper_slope))
    again = math.nan
    if outcome == _NEW_LOWER and search.lower_slope > lower_slope:
        again = secant_root(search.lower, search.lower_slope, lower, lower_slope)
    elif outcome == _NEW_UPPER and search.upper_slope < upper_slope:
        again = secant_root(search.upper, search.upper_slope, upper, upper_slope)
    if search.lower < again < search.upper:
        outcome = _update(line, search, again)
    if outcome <= _GAVE_UP:
        return outcome
    if search.upper - search.lower >= _REQUIRED_SHRINKAGE * (upper - lower):
        return _update(line, search, 0.5 * (search.lower + search.upper))
    return outcome if search.lower < search.upper else _GAVE_UP
