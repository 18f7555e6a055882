"""The iteration, for every method and every objective. docs/architecture.md has it as pseudocode.

The safeguards against a step to a point that is not finite, and against an objective with no
minimum, stand here and in no search.
"""

import math
from collections.abc import Callable

from cutest_cg.jit.decorators import check_signals, inline, subroutine
from cutest_cg.jit.fused import sqrt
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.blas import max_norm
from cutest_cg.solver.core.direction import DirectionUpdate, advance, next_direction, no_direction
from cutest_cg.solver.core.evaluator import Evaluator, accept_trial
from cutest_cg.solver.core.line import FAILED, Line
from cutest_cg.solver.core.precision import EPSILON
from cutest_cg.solver.core.stopping import RUNNING
from cutest_cg.solver.status import Status

_FLAT_STEPS_BEFORE_TEST = 16
_MAX_HALVINGS = 100


class Iteration(Struct):
    line: Line
    update: DirectionUpdate
    evaluator: Evaluator
    first_step: Callable[[Line], float]
    search: Callable[[Line, float], float]
    accelerate: Callable[[Line, float], None]
    recover: Callable[[Line], bool]
    """After a failed search, a method may evaluate x again and go on from there."""
    observe: Callable[[], None]
    started: bool
    first_gnorm: float
    flat_steps: int
    """Consecutive steps with d'y <= 0."""


def iterate(run: Iteration, steps: int) -> int:
    """Go on for up to `steps` steps. Returns the status, or RUNNING."""
    line, update = run.line, run.update
    for _ in range(steps):
        # Step 1. Find alpha, with f and g at x + alpha d. At x0, and to recover, alpha is 0.
        moved = False
        if not run.started:
            if not _evaluate_x0(run):
                return Status.NON_FINITE.value
        elif _line_search(run):
            line.k, moved = line.k + 1, True
        elif not run.recover(line):
            blocked = line.trial.f == math.inf
            return Status.NON_FINITE.value if blocked else Status.LINE_SEARCH_FAILED.value

        # Step 2. Record the inner products of the step, and test whether to stop.
        _record_step(run)
        status = line.stop.status(line.gnorm, line.last, moved, line.trial.interpolated)

        # Step 3. Get the coefficients of the next direction, from the rule or a restart.
        a, b, c = next_direction(update) if status == RUNNING else no_direction(update)

        # Step 4. Set x = x + alpha d and d = a g + b d + c y.
        advance(update, a, b, c)
        run.evaluator.best_alpha = min(run.evaluator.best_alpha, 0.0)

        if moved or line.k == 0:
            run.observe()
        check_signals()
        if status != RUNNING:
            return status
        if update.restarted and not line.slope0 < 0.0:
            return Status.NO_DESCENT.value
    return RUNNING


@inline
def _evaluate_x0(run: Iteration) -> bool:
    """As the trial alpha = 0 along d = 0. False if f or g is not finite."""
    line, run.started = run.line, True
    run.evaluator.f_start = line.f0 = line.f_and_slope(0.0)[0]
    run.first_gnorm = line.trial_norm()
    line.stop.start(line.trial.gmax)
    return line.f0 < math.inf


@inline
def _line_search(run: Iteration) -> bool:
    """Leave the trial at an acceptable step, where f and the gradient are known and finite."""
    line, evaluator, flat_steps = run.line, run.evaluator, run.flat_steps
    line.alpha_max = _longest_step(line) if line.stop.max_step > 0.0 else math.inf
    if flat_steps >= _FLAT_STEPS_BEFORE_TEST and flat_steps & (flat_steps - 1) == 0:
        _test_unboundedness(line, line.last.alpha)
    first = run.first_step(line)
    first = first if 0.0 < first < math.inf else 1.0 / sqrt(line.dd)
    alpha = run.search(line, min(first, line.alpha_max))
    if not FAILED < alpha < math.inf:
        if evaluator.best_alpha > 0.0:
            _test_unboundedness(line, evaluator.best_alpha)
            line.trial.f = evaluator.best_f  # An overflow in that test is not why the run fails.
        return False
    alpha = _shorten_until_finite(line, alpha)
    if alpha != FAILED:
        run.accelerate(line, alpha)
    return alpha != FAILED


@inline
def _longest_step(line: Line) -> float:
    """max_step / max|d|, less what the rounding of x + alpha d can add."""
    max_step = line.stop.max_step
    rounding = EPSILON * (max_norm(line.x) + 2.0 * max_step)
    return max(max_step - rounding, 0.25 * max_step) / max_norm(line.d)


@inline
def _shorten_until_finite(line: Line, alpha: float) -> float:
    """Halve alpha while phi or phi' is not finite. A step that was halved must also lower f."""
    trial = line.trial
    for halvings in range(_MAX_HALVINGS):
        here = trial.alpha == alpha
        f = trial.f if here and trial.f_counted else line.f(alpha)
        if f < (line.f0 if halvings else math.inf):
            slope = trial.dg if here and trial.g_counted else line.slope(alpha)
            if not math.isnan(slope):
                return alpha
        alpha *= 0.5
    return FAILED


@subroutine
def _test_unboundedness(line: Line, alpha: float) -> None:
    """Multiply alpha by 1000 while phi(0) - phi(alpha) grows more than tenfold.

    The evaluator ends the run if phi falls below F_UNBOUNDED on the way.
    """
    decrease = 0.0
    for _ in range(40):
        alpha *= 1e3
        if alpha > line.alpha_max:
            return
        decrease, previous = line.f0 - line.f(alpha), decrease
        if not decrease > 10.0 * previous:
            return


@inline
def _record_step(run: Iteration) -> None:
    line = run.line
    s, trial = line.last, line.trial
    s.gg_old, s.dg_old, s.f_old, s.dd = s.gg, line.slope0, line.f0, line.dd
    s.gg, s.gy, s.yy, s.dg, s.f = trial.gg, trial.gy, trial.yy, trial.dg, trial.f
    s.dy, s.alpha, s.k = s.dg - s.dg_old, trial.alpha, line.k
    line.gnorm = line.trial_norm()
    run.flat_steps = 0 if s.dy > 0.0 else run.flat_steps + 1
    accept_trial(run.evaluator)
