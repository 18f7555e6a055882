"""Evaluate the objective on the line x + alpha d: count, remember and safeguard.

A value that is not finite becomes +inf, and a slope that is not finite becomes NaN.
"""

import math
from collections.abc import Callable

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline
from cutest_cg.jit.objective import Kernel
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.line import GRADIENT, PRODUCTS, VALUE, Line
from cutest_cg.solver.core.passes import form_and_measure, form_point, measure
from cutest_cg.solver.core.precision import MOST_IDLE_ON_A_LINE
from cutest_cg.solver.status import Halt, Status

ROUNDING = 1e-13
"""Values of f that are this close, relatively, do not rank their points."""
_BOTTOMLESS = -1e40
_MOST_REQUESTS = 10000
"""A search that asks for more on one line would never end."""
_UNBOUNDED, _LINE_SEARCH_FAILED = int(Status.UNBOUNDED), int(Status.LINE_SEARCH_FAILED)
_MAXFEV, _PRECISION_LIMIT = int(Status.MAXFEV), int(Status.PRECISION_LIMIT)


class Evaluator(Struct):
    line: Line
    nf: int
    ng: int
    maxfev: int
    requests: int
    f_start: float
    last_f: float
    best_f: float
    best_alpha: float
    """Where on the present line the lowest f was seen; negative if `x_best` holds the point."""
    x_best: Vector

    has_kernel: bool
    kernel: Kernel
    data: Vector
    # An objective in Python reads `trial.x` and writes `trial.g`.
    has_both: bool
    spoils_x: bool
    value: Callable[[], float]
    gradient: Callable[[], float]
    both: Callable[[], float]


def evaluate(alpha: float, request: int, evaluator: Evaluator) -> None:
    line = evaluator.line
    trial, precision = line.trial, line.precision
    evaluator.requests += 1
    if evaluator.requests > _MOST_REQUESTS:
        raise Halt(_LINE_SEARCH_FAILED)
    if alpha != trial.alpha or trial.estimated:
        if precision.is_exhausted():
            raise Halt(_PRECISION_LIMIT)
        trial.forget(alpha)
    wants_f, wants_g = request & VALUE != 0, request & GRADIENT != 0
    if wants_f and not trial.asked_f and evaluator.nf >= evaluator.maxfev:
        raise Halt(_MAXFEV)
    while (wants_f and not trial.has_f) or (wants_g and not trial.has_g):
        _call_objective(evaluator, wants_f and not trial.has_f, wants_g and not trial.has_g)

    if wants_g and not trial.asked_g:
        evaluator.ng += 1
        trial.asked_g = True
    if request & PRODUCTS and not trial.measured:
        _measure_trial(line)
        if precision.is_low():
            precision.note_gradient(trial.gg)
    if wants_f and not trial.asked_f:
        evaluator.nf += 1
        line.spare_evaluations -= 1
        trial.asked_f = True
        if not math.isfinite(trial.f):
            trial.refused_f, trial.f = trial.f, math.inf
        evaluator.last_f = trial.f
        precision.note_digits(trial.f)
        if precision.is_low():
            counts = evaluator.requests <= MOST_IDLE_ON_A_LINE
            precision.note_value(trial.f, evaluator.best_f, line.f0, evaluator.f_start, counts)
        if trial.f < evaluator.best_f and not line.detour:
            evaluator.best_f, evaluator.best_alpha = trial.f, alpha
            if trial.f < _BOTTOMLESS * max(1.0, abs(evaluator.f_start)):
                raise Halt(_UNBOUNDED)


@inline
def _call_objective(evaluator: Evaluator, needs_f: bool, needs_g: bool) -> None:
    """One call, which yields at least one of the two."""
    line = evaluator.line
    trial = line.trial
    if not trial.formed:
        form_point(trial.x, line.x, trial.alpha, line.d)
    trial.formed = not evaluator.spoils_x
    if evaluator.has_kernel:
        trial.f = evaluator.kernel(trial.x, trial.g, evaluator.data, needs_g)
        trial.has_f = True
        trial.has_g |= needs_g
    elif line.joint or (evaluator.has_both and needs_f and needs_g):
        trial.f = evaluator.both()
        trial.has_f = trial.has_g = True
    elif needs_f:
        trial.f = evaluator.value()
        trial.has_f = True
    else:
        evaluator.gradient()
        trial.has_g = True


@inline
def _measure_trial(line: Line) -> None:
    """Fill in the products. If f may follow at a point that was spoilt, form it on the way."""
    trial = line.trial
    if trial.formed or trial.has_f:
        products = measure(trial.g, line.g, line.d)
    else:
        products = form_and_measure(trial.x, line.x, trial.alpha, line.d, trial.g, line.g)
        trial.formed = True
    dg, trial.gg, trial.gy, trial.yy, trial.gmax = products
    trial.dg = dg if math.isfinite(dg + trial.gg) else math.nan
    trial.measured = True


@inline
def leave_line(evaluator: Evaluator) -> None:
    """Keep the lowest point seen, unless it is the accepted trial, which is about to become x."""
    line = evaluator.line
    f = line.trial.f
    if evaluator.best_f >= f - ROUNDING * abs(f) and not line.trial.estimated:
        evaluator.best_f, evaluator.best_alpha = f, line.trial.alpha
    elif evaluator.best_alpha >= 0.0:
        form_point(evaluator.x_best, line.x, evaluator.best_alpha, line.d)
        evaluator.best_alpha = -1.0
    evaluator.requests = 0
