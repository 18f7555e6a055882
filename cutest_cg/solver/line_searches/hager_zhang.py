"""The search of CG_DESCENT 1.4 (Hager and Zhang, 2005), and LFL's stricter form of it.

It brackets a zero of the slope in [a, b], and shrinks the bracket by double secant steps. It asks
for the Wolfe conditions until f changes little, and from then on also accepts the approximate
conditions HZ (2.8), which rounding in f cannot defeat. Until then it brackets a minimiser of
psi(alpha) = phi(alpha) - delta phi'(0) alpha. Unlike the original, it shortens a step that leads
to a NaN. The labels and Greek letters are those of Hager and Zhang's Algorithm 851 (2006).
"""

import math

from cutest_cg.jit.decorators import inline, subroutine
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.components import line_search
from cutest_cg.solver.core.line import FAILED, Line, Prediction
from cutest_cg.solver.line_searches.interpolation import (
    RunningMean,
    parabola_minimiser,
    retreat,
    secant_root,
)

_PSI_1, _PSI_2 = 0.1, 2.0
"""The first trial is psi_2 times the last step, and the parabola is fitted at psi_1 of that."""
_RHO = 5.0
"""The factor of expansion."""
_GAMMA = 0.66
"""A bracket that has not shrunk by this factor is bisected."""
_DECAY = 0.7
_MAX_STEPS = 50
_RANGES = {"delta": "(0, 0.5)", "sigma": "(0, 1)", "epsilon": "[0, inf)", "switch": "[0, inf]"}

# What became of a trial point. The first two end the search.
_ACCEPTED, _GAVE_UP, _NEW_A, _NEW_B, _BISECTED = range(5)


class _HagerZhang(Struct):
    mean_f: RunningMean
    approximate: bool
    prediction: Prediction

    # The conditions on the present line.
    armijo_slope: float
    """delta phi'(0)"""
    min_slope: float
    max_slope: float
    f_max: float
    """phi(0) + epsilon_k"""

    # The bracket of psi(alpha) = phi(alpha) - shift alpha, with psi' at its ends.
    shift: float
    a: float
    slope_a: float
    b: float
    slope_b: float


@line_search(
    "approximate-wolfe",
    "HZ (2.8)",
    ranges=_RANGES,
    constraint=("delta < sigma", lambda p: p["delta"] < p["sigma"]),
    defaults="first_step=double",
    state=_HagerZhang,
)
def approximate_wolfe(
    line: Line,
    alpha: float,
    search: _HagerZhang,
    delta: float = 0.1,
    sigma: float = 0.9,
    epsilon: float = 1e-6,
    switch: float = 1e-3,
) -> float:
    """The Wolfe conditions; once a step changes f by less than `switch` |f|, also
    sigma phi'(0) <= phi' <= (2 delta - 1) phi'(0) with phi <= phi(0) + epsilon |f|
    """
    _set_conditions(line, search, delta, epsilon, switch)
    search.min_slope, search.max_slope = sigma * line.slope0, math.inf
    return _find_step(line, search, alpha)


@line_search(
    "modified-strong-wolfe",
    "LFL (3.3), (5.1)",
    ranges={**_RANGES, "M": "(0, inf]"},
    constraint=("delta <= sigma", lambda p: p["delta"] <= p["sigma"]),
    defaults="first_step=double",
    state=_HagerZhang,
)
def modified_strong_wolfe(
    line: Line,
    alpha: float,
    search: _HagerZhang,
    delta: float = 0.1,
    sigma: float = 0.9,
    epsilon: float = 1e-6,
    switch: float = 1e-3,
    M: float = 1e30,
) -> float:
    """As approximate-wolfe, and |phi'| <= min(M, sigma |phi'(0)|)"""
    _set_conditions(line, search, delta, epsilon, switch)
    shift, usual = search.shift, -sigma * line.slope0
    # A step within M need not exist. LFL then do without M, as the second round does.
    for bound in (min(M, usual), usual):
        search.min_slope, search.max_slope = -bound, bound
        # The bracket closes in on phi' = shift, which must be an acceptable slope.
        search.shift = max(shift, -0.5 * bound)
        step = _find_step(line, search, alpha)
        if step != FAILED or bound == usual:
            break
    return step


@inline
def _set_conditions(
    line: Line, search: _HagerZhang, delta: float, epsilon: float, omega: float
) -> None:
    """epsilon_k = epsilon C_k. The approximate conditions start once |f - f_old| < omega C_k."""
    if line.k and abs(line.f0 - line.last.f_old) < omega * search.mean_f.c:
        search.approximate = True
    search.f_max = line.f0 + epsilon * search.mean_f.add(abs(line.f0), _DECAY)
    search.armijo_slope = delta * line.slope0
    search.shift = 0.0 if search.approximate else search.armijo_slope


@subroutine
def _find_step(line: Line, search: _HagerZhang, c: float) -> float:
    # I1. Replace c by the minimiser of a convex parabola, unless f has stopped changing.
    fitted = False
    if line.k == 0 or line.f0 == 0.0 or abs((line.f0 - line.last.f_old) / line.f0) > 1e-12:
        near = _PSI_1 * c
        f_near = line.f(near)
        if f_near < line.f0 and (f_near - line.f0) / near > line.slope0:
            c, fitted = parabola_minimiser(0.0, line.f0, line.slope0, near, f_near), True
    # L0. Find a first bracket.
    outcome = _bracket(line, search, c, fitted)
    for _ in range(_MAX_STEPS):
        if outcome <= _GAVE_UP:
            break
        width = search.b - search.a
        # L1. Take the double secant step.
        outcome = _secant2(line, search)
        # L2. Bisect if that shrank the bracket too little.
        if outcome > _GAVE_UP and search.b - search.a >= _GAMMA * width:
            outcome = _update(line, search, 0.5 * (search.a + search.b))
        elif outcome > _GAVE_UP and not search.a < search.b:
            outcome = _GAVE_UP
    if outcome != _ACCEPTED:
        return FAILED
    search.prediction.alpha = _PSI_1 * (_PSI_2 * line.trial.alpha) if fitted else 0.0
    return line.trial.alpha


@inline
def _is_acceptable(line: Line, search: _HagerZhang, c: float, f: float, slope: float) -> bool:
    """T1, the Wolfe conditions, or T2, the approximate ones."""
    if not search.min_slope <= slope <= search.max_slope:
        return False
    if f - line.f0 <= c * search.armijo_slope:
        return True
    max_slope = 2.0 * search.armijo_slope - line.slope0
    return search.approximate and f <= search.f_max and slope <= max_slope


@inline
def _bisect(a: float, alpha_max: float, f: float) -> float:
    """U3a, with theta = 1/2, or 1/10 after an f that is not finite."""
    return retreat(a, alpha_max) if f == math.inf else 0.5 * (a + alpha_max)


@subroutine
def _bracket(line: Line, search: _HagerZhang, c: float, fitted: bool) -> int:
    """B0 to B3: find a b with psi'(b) >= 0. Only after a fitted c may a trial be accepted."""
    search.a, search.slope_a = 0.0, line.slope0 - search.shift
    alpha_max, f_to_beat = math.inf, line.f0
    expansions = bisections = 0
    while expansions <= _MAX_STEPS and bisections <= _MAX_STEPS:
        slope = line.slope(c)
        f = line.f(c) if fitted or slope < search.shift else math.inf
        if expansions + bisections == 0:
            f_to_beat = min(f_to_beat, f)
        if fitted and f <= f_to_beat and _is_acceptable(line, search, c, f, slope):
            return _ACCEPTED
        if slope >= search.shift:  # B1
            search.b, search.slope_b = c, slope - search.shift
            return _NEW_B
        if slope < search.shift and f - search.shift * c <= search.f_max:
            search.a, search.slope_a = c, slope - search.shift
        else:
            alpha_max = c
        if alpha_max < math.inf:  # B2
            c, bisections = _bisect(search.a, alpha_max, f), bisections + 1
        else:  # B3
            c, expansions = _RHO * c, expansions + 1
    return _GAVE_UP


@subroutine
def _update(line: Line, search: _HagerZhang, c: float) -> int:
    """U1 to U3: narrow the bracket with the point c."""
    alpha_max = math.inf
    for _ in range(_MAX_STEPS + 1):
        f, slope = line.f_and_slope(c)
        if _is_acceptable(line, search, c, f, slope):
            return _ACCEPTED
        if slope >= search.shift:  # U1, and the end of U3
            search.b, search.slope_b = c, slope - search.shift
            return _NEW_B if alpha_max == math.inf else _BISECTED
        if f - search.shift * c <= search.f_max:  # U2, and U3b
            search.a, search.slope_a = c, slope - search.shift
            if alpha_max == math.inf:
                return _NEW_A
        else:  # U3, and U3c: c lies beyond a local maximum.
            alpha_max = c
        c = _bisect(search.a, alpha_max, f)
    return _GAVE_UP


@inline
def _secant2(line: Line, search: _HagerZhang) -> int:
    """S1 to S4: a secant step, and a second one from the end of the bracket that it replaced."""
    a, slope_a, b, slope_b = search.a, search.slope_a, search.b, search.slope_b
    outcome = _update(line, search, secant_root(a, slope_a, b, slope_b))  # S1
    c = math.nan
    if outcome == _NEW_B and search.slope_b < slope_b:  # S2
        c = secant_root(search.b, search.slope_b, b, slope_b)
    elif outcome == _NEW_A and search.slope_a > slope_a:  # S3
        c = secant_root(search.a, search.slope_a, a, slope_a)
    return _update(line, search, c) if search.a < c < search.b else outcome  # S4
