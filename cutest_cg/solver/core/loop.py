"""The iteration, for every method and every objective.

The safeguards against a step to a point that is not finite, and against an objective with no
minimum, stand here and in no search.
"""

import math
from collections.abc import Callable

from cutest_cg.jit.decorators import check_signals, inline, subroutine
from cutest_cg.jit.fused import sqrt
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.evaluator import Evaluator, leave_line
from cutest_cg.solver.core.line import FAILED, Line
from cutest_cg.solver.core.stopping import RELATIVE
from cutest_cg.solver.core.turning import Turn, move_and_turn
from cutest_cg.solver.status import Status

GOING = -1
_CONVERGED = int(Status.CONVERGED)
_MAXITER = int(Status.MAXITER)
_LINE_SEARCH_FAILED = int(Status.LINE_SEARCH_FAILED)
_NON_FINITE = int(Status.NON_FINITE)
_NO_DESCENT = int(Status.NO_DESCENT)
_SMALL_CHANGE = int(Status.SMALL_CHANGE)
_FLAT_STEPS_BEFORE_PROBE = 16


class Run(Struct):
    line: Line
    turn: Turn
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
    """Consecutive steps that met no positive curvature."""


def iterate(run: Run, steps: int) -> int:
    """Go on for up to `steps` steps. Returns the status, or GOING."""
    line = run.line
    for _ in range(steps):
        if not run.started:
            if not _start(run):
                return _NON_FINITE
        elif _search(run):
            line.k, line.failures = line.k + 1, 0
        elif not run.recover(line):
            return _NON_FINITE if line.trial.f == math.inf else _LINE_SEARCH_FAILED
        _record_step(run)
        status = _stop_status(line)
        move_and_turn(run.turn, status == GOING)
        run.evaluator.best_alpha = min(run.evaluator.best_alpha, 0.0)
        if not line.failures:
            run.observe()
        check_signals()
        if status != GOING:
            return status
        if run.turn.restarted and not line.slope0 < 0.0:
            return _NO_DESCENT
    return GOING


@inline
def _start(run: Run) -> bool:
    """Reach x0 by a step of length 0 along d = 0."""
    line, run.started = run.line, True
    run.evaluator.f_start = line.f0 = line.f_and_slope(0.0)[0]
    run.first_gnorm = line.trial_norm()
    if line.stop.rule == RELATIVE:
        line.stop.gtol *= max(1.0, line.trial.gmax)
    return line.f0 < math.inf


@inline
def _search(run: Run) -> bool:
    """Leave the line's trial at a step where f and the gradient are known and finite."""
    line, flat_steps = run.line, run.flat_steps
    if flat_steps >= _FLAT_STEPS_BEFORE_PROBE and flat_steps & (flat_steps - 1) == 0:
        _probe_for_unboundedness(line, line.last.alpha)
    first = run.first_step(line)
    alpha = run.search(line, first if 0.0 < first < math.inf else 1.0 / sqrt(line.dd))
    if not FAILED < alpha < math.inf:
        if run.evaluator.best_alpha > 0.0:
            _probe_for_unboundedness(line, run.evaluator.best_alpha)
            line.trial.f = run.evaluator.best_f
        return False
    trial = line.trial
    for shortenings in range(100):
        here = trial.alpha == alpha
        f = trial.f if here and trial.asked_f else line.f(alpha)
        if f < (line.f0 if shortenings else math.inf):
            slope = trial.dg if here and trial.asked_g else line.slope(alpha)
            if not math.isnan(slope):
                run.accelerate(line, alpha)
                return True
        alpha *= 0.5
    return False


@subroutine
def _probe_for_unboundedness(line: Line, alpha: float) -> None:
    """Stride on while f falls ever further. The evaluator halts the run if that never ends."""
    fall = 0.0
    for _ in range(40):
        alpha *= 1e3
        fall, previous_fall = line.f0 - line.f(alpha), fall
        if not fall > 10.0 * previous_fall:
            return


@inline
def _record_step(run: Run) -> None:
    line = run.line
    s, trial = line.last, line.trial
    s.gg_old, s.dg_old, s.f_old, s.dd = s.gg, line.slope0, line.f0, line.dd
    s.gg, s.gy, s.yy, s.dg, s.f = trial.gg, trial.gy, trial.yy, trial.dg, trial.f
    s.dy, s.alpha, s.k = s.dg - s.dg_old, trial.alpha, line.k
    line.f0, line.gnorm, line.estimated = trial.f, line.trial_norm(), trial.estimated
    run.flat_steps = 0 if s.dy > 0.0 else run.flat_steps + 1
    leave_line(run.evaluator)


@inline
def _stop_status(line: Line) -> int:
    stop = line.stop
    if line.gnorm <= stop.gtol and not line.estimated:
        return _CONVERGED
    if line.k and not line.failures and stop.change_is_small(line.last):
        return _SMALL_CHANGE
    return _MAXITER if line.k >= stop.maxiter else GOING
