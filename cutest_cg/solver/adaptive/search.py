"""A Wolfe search that takes exact steps, at one evaluation each, wherever f is quadratic.

On a quadratic the gradient is linear along the line, so one trial gives the minimiser, and f and
the gradient there, by interpolation. No run ends on an interpolated point. The steps are numbered
as in docs/adaptive.md.
"""

import math

from cutest_cg.jit.decorators import inline, subroutine
from cutest_cg.jit.elementary import exp, log
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.adaptive.recovery import QuadraticRun, Recovery, Restarts, recover
from cutest_cg.solver.adaptive.smoothing import Smoothed, smoothing_converges
from cutest_cg.solver.components import line_search
from cutest_cg.solver.core.evaluator import Evaluator
from cutest_cg.solver.core.line import FAILED, Line
from cutest_cg.solver.core.precision import NEGLIGIBLE, ROUNDING_IN_F, SINGLE_EPSILON
from cutest_cg.solver.core.special_points import interpolate_trial
from cutest_cg.solver.line_searches.interpolation import (
    Point,
    RunningMean,
    clamp,
    cubic_minimiser,
    parabola_minimiser,
    retreat,
    secant_root,
)

_MAX_TRIALS = 30
_MAX_PROBES = 10
_DELTA = 0.05
"""Armijo's constant. A smaller one would accept a jump from a steep wall onto a plateau."""
_EPSILON = 1e-6
"""epsilon_k, by which f may rise, is this times the less of f(x0) - f and a running mean of |f|."""
_QUADRATIC_DEFECT, _EXACT_DEFECT = 0.01, 1e-3
_MIN_T, _MAX_T = 0.01, 5.0
"""Interpolation multiplies the errors at x by 1 - t, and those of the trial by t."""
_RESERVE = 45
"""Evaluations that must be left for a point to be interpolated, since no run may end on one."""
_ACCURATE_SEARCHES, _ACCURATE_SIGMA = 5, 0.1
_STEPS_BEFORE_SMOOTHING = 5


class _Search(Struct):
    evaluator: Evaluator
    recovery: Recovery
    restarts: Restarts
    run: QuadraticRun
    smoothed: Smoothed
    mean_f: RunningMean
    log_step: float
    """A running mean of the logarithms of the exact steps."""
    stalls_seen: int
    accurate_searches: int
    """How many are still to come after the last stall."""

    # The conditions on the present line.
    sigma: float
    f_max: float
    rounding: float
    noise: float
    """Smaller changes in f are not worth interpolating."""
    max_defect: float


@line_search(
    "interpolating-wolfe",
    "docs/adaptive.md",
    ranges={"sigma": "(0.0001, 1)"},
    defaults="first_step=unit",
    state=_Search,
    recover=(recover, Recovery),
    keeps_to_alpha_max=True,
    detects_noise=True,
    f_before_gradient=True,
)
def interpolating_wolfe(
    line: Line,
    alpha: float,
    search: _Search,
    sigma: float = 0.9,
    interpolate: float = True,
    smooth: float = True,
) -> float:
    """The minimiser, by interpolation, where phi is quadratic; elsewhere
    |phi'| <= sigma |phi'(0)| with Armijo's decrease, or a change in phi that may be noise
    """
    run = search.run
    _set_conditions(line, search, sigma)
    age = run.quadratic_steps - _STEPS_BEFORE_SMOOTHING
    smooths = smooth and age >= 0
    if smooths and smoothing_converges(search.evaluator, search.smoothed, age == 0, search.f_max):
        return 1.0

    if run.quadratic_steps:  # Step 1.
        alpha *= exp(search.log_step)
    else:  # Step 2. A probe would throw away a gradient that comes with every value.
        search.log_step = 0.0
        if not search.evaluator.only_value_and_gradient:
            alpha = _probe(line, alpha, search.noise)

    alpha = _find_step(line, search, alpha, bool(interpolate) and line.alpha_max == math.inf)
    if alpha == FAILED:
        run.quadratic_steps = run.exact_steps = 0
    return alpha


@inline
def _set_conditions(line: Line, search: _Search, sigma: float) -> None:
    single = search.evaluator.precision.single
    search.rounding = (SINGLE_EPSILON if single else ROUNDING_IN_F) * abs(line.f0)
    # Adding a constant to f must not let it rise further, and it must never rise above f(x0).
    f_start, rounding = search.evaluator.f_start, 4.0 * search.rounding
    size = min(search.mean_f.add(abs(line.f0), 0.7), f_start - line.f0)
    search.run.epsilon = max(_EPSILON * size, rounding)
    search.f_max = min(line.f0 + search.run.epsilon, f_start + rounding)
    search.noise = max(NEGLIGIBLE * size, rounding)
    search.sigma, search.max_defect = sigma, _QUADRATIC_DEFECT
    if search.stalls_seen < search.restarts.stalls:
        search.stalls_seen, search.accurate_searches = search.restarts.stalls, _ACCURATE_SEARCHES
    if search.accurate_searches:
        search.accurate_searches -= 1
        search.sigma, search.max_defect = min(sigma, _ACCURATE_SIGMA), _EXACT_DEFECT


@inline
def _probe(line: Line, alpha: float, noise: float) -> float:
    """Improve the first trial by parabolas through values of f, which cost less than gradients."""
    for _ in range(_MAX_PROBES):
        if -alpha * line.slope0 <= noise:
            break
        f = line.f(alpha)
        t = parabola_minimiser(0.0, line.f0, line.slope0, alpha, f) / alpha
        if 0.7 < t < 1.4:
            break
        alpha = min(alpha * clamp(t if t >= 0.0 else 4.0, 0.1, 4.0), line.alpha_max)
        if f < line.f0 or t > 0.1:
            break
    return alpha


@inline
def _find_step(line: Line, search: _Search, alpha: float, interpolate: bool) -> float:
    lo, hi = Point(0.0, line.f0, line.slope0), Point(math.inf, math.inf, math.nan)
    first, width, previous_width = alpha, math.inf, math.inf
    for count in range(_MAX_TRIALS):
        trial = _evaluate(line, alpha)
        is_low = _has_decreased(line, search, trial) and (trial.f <= lo.f + search.run.epsilon)
        if is_low and line.trial_norm() <= line.stop.gtol:
            return alpha

        t = _quadratic_test(line, search, trial, count == 0) if interpolate else math.nan  # Step 3.
        if _may_interpolate(search, trial, t):  # Step 4.
            if _interpolate(line, search, t, first):
                return line.trial.alpha
            alpha *= t
            continue

        # Step 5. On a quadratic line the minimiser is worth a second evaluation.
        to_minimiser = count == 0 and t < 1e3
        is_flat = abs(trial.slope) <= -search.sigma * line.slope0
        at_limit = alpha == line.alpha_max and trial.slope < 0.0
        if is_low and (is_flat or at_limit) and not to_minimiser:
            return alpha
        previous = lo
        lo, hi = (trial, hi) if trial.slope < 0.0 and is_low else (lo, trial)
        if to_minimiser:
            alpha *= t
        elif hi.alpha == math.inf:
            alpha = min(_extrapolate(previous, trial, count), line.alpha_max)
        elif _is_hopeless(search, lo, hi, count):
            break
        else:
            alpha = _zoom(lo, hi, search.noise, previous_width)
            previous_width, width = width, hi.alpha - lo.alpha
    # As at a barrier, there may be a decrease but no step with a flat slope.
    return lo.alpha if lo.f < line.f0 - search.run.epsilon else FAILED


@inline
def _evaluate(line: Line, alpha: float) -> Point:
    """The value and the slope, without asking again for a value that `_probe` has."""
    trial = line.trial
    if trial.alpha != alpha or trial.g_counted:
        f, slope = line.f_and_slope(alpha)
        return Point(alpha, f, slope)
    slope = line.slope(alpha)
    return Point(alpha, math.inf if math.isnan(slope) else trial.f, slope)


@inline
def _quadratic_test(line: Line, search: _Search, trial: Point, is_first: bool) -> float:
    """t such that t alpha minimises phi, if phi is a convex quadratic, and else NaN.

    The defect is the error of the trapezoid rule on [0, alpha], over alpha (phi'(alpha) - phi'(0)).
    """
    curvature = trial.alpha * (trial.slope - line.slope0)
    error = abs(trial.f - line.f0 - 0.5 * trial.alpha * (line.slope0 + trial.slope))
    defect = (error - search.rounding) / curvature if curvature > 0.0 else math.inf
    t = line.slope0 / (line.slope0 - trial.slope) if defect <= search.max_defect else math.nan
    if is_first:
        run = search.run
        run.quadratic_steps = run.quadratic_steps + 1 if t > 0.0 else 0
        run.exact_steps = run.exact_steps + 1 if defect <= _EXACT_DEFECT else 0
    return t


@inline
def _may_interpolate(search: _Search, trial: Point, t: float) -> bool:
    affordable = search.evaluator.budget - search.evaluator.nf > _RESERVE
    trusted = search.run.quadratic_steps > 0 and not search.recovery.distrusts_interpolation
    f = trial.f + 0.5 * (t - 1.0) * trial.alpha * trial.slope
    trusted = trusted and not search.evaluator.line.stop.wants_evaluation
    return affordable and trusted and _MIN_T < t < _MAX_T and f <= search.f_max


@inline
def _interpolate(line: Line, search: _Search, t: float, first: float) -> bool:
    """Move the trial to the minimiser. False if that seems to end the run, and so needs proof."""
    interpolate_trial(search.evaluator, t)
    if line.k:
        search.log_step += 0.3 * log(line.trial.alpha / first)
    if line.trial_norm() > line.stop.gtol and not line.stop.change_is_small(line.trial.f, line.f0):
        return True
    search.run.quadratic_steps = search.run.exact_steps = 0
    return False


@inline
def _has_decreased(line: Line, search: _Search, trial: Point) -> bool:
    """Armijo's condition, or a change in f that may be noise."""
    change = trial.f - line.f0
    is_noise = -search.run.epsilon <= change and trial.f <= search.f_max
    return change <= _DELTA * trial.alpha * line.slope0 or is_noise


@inline
def _extrapolate(previous: Point, trial: Point, count: int) -> float:
    """The secant step on phi', within 2 and 4 (count + 1) times the trial."""
    alpha, limit = trial.alpha, 4.0 * (count + 1)
    root = secant_root(alpha, trial.slope, previous.alpha, previous.slope)
    return alpha * clamp(root / alpha if root > alpha else limit, 2.0, limit)


@inline
def _is_hopeless(search: _Search, lo: Point, hi: Point, count: int) -> bool:
    """Whether rounding has closed the bracket, or interpolated values at x seem to be wrong."""
    misled = search.evaluator.x_is_interpolated and count >= 3 and lo.alpha == 0.0
    return misled or hi.alpha - lo.alpha <= 1e-8 * hi.alpha


@subroutine
def _zoom(lo: Point, hi: Point, noise: float, previous_width: float) -> float:
    """The next trial within a bracket: from a cubic, or from the slopes where f is all noise."""
    width = hi.alpha - lo.alpha
    if hi.f == math.inf:
        return retreat(lo.alpha, hi.alpha)
    if width > 0.66 * previous_width:
        return lo.alpha + 0.5 * width
    if hi.slope > 0.0 and abs(hi.f - lo.f) <= noise:
        alpha = secant_root(lo.alpha, lo.slope, hi.alpha, hi.slope)
    else:
        alpha = cubic_minimiser(lo, hi)
        vertex = parabola_minimiser(lo.alpha, lo.f, lo.slope, hi.alpha, hi.f)
        if hi.f > lo.f and not alpha < vertex:
            alpha = vertex if math.isnan(alpha) else 0.5 * (alpha + vertex)
    return clamp(alpha, lo.alpha + 0.01 * width, hi.alpha - 0.05 * width)
