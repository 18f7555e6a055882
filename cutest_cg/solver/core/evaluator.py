"""Evaluate the objective on the line x + alpha d: count, cache and safeguard.

A value that is not finite becomes +inf, and a slope that is not finite becomes NaN.
"""

import math
from collections.abc import Callable

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline
from cutest_cg.jit.fused import fused_kernel, max_abs, total
from cutest_cg.jit.objective import Kernel
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.blas import waxpy
from cutest_cg.solver.core.line import GRADIENT, INNER_PRODUCTS, VALUE, Line
from cutest_cg.solver.core.precision import Precision
from cutest_cg.solver.status import Halt, Status

ROUNDING = 1e-13
"""Values of f that are this close, relatively, do not rank their points."""
F_UNBOUNDED = -1e40
"""Times max(1, |f(x0)|), the value below which f is taken to have no minimum."""
_MAX_REQUESTS = 10000
"""A search that asks for more on one line would never end."""
_MAX_IDLE_ON_A_LINE = 15
"""One long search that finds nothing may have a poor direction, which is no stagnation."""

InnerProducts = tuple[float, float, float, float, float]


class Evaluator(Struct):
    line: Line
    precision: Precision
    nf: int
    ng: int
    calls: int
    """The points at which f, the gradient or both were evaluated."""
    budget: int
    """How often f and the gradient together can be had within `maxfev`."""
    requests: int
    """On the present line."""
    f_start: float
    last_f: float
    best_f: float
    best_alpha: float
    """Where on the present line the lowest f was seen; negative if `x_best` holds the point."""
    x_best: Vector
    x_is_interpolated: bool
    off_line: bool
    before_interpolation: Callable[[], None]
    """See `special_points.py` for these three."""

    # A compiled objective is a kernel and its data. One in Python reads trial.x and writes trial.g.
    has_kernel: bool
    kernel: Kernel
    data: Vector
    value: Callable[[], float]
    gradient: Callable[[], float]
    value_and_gradient: Callable[[], float]
    has_value_and_gradient: bool
    only_value_and_gradient: bool
    may_overwrite_x: bool


def evaluate(alpha: float, request: int, evaluator: Evaluator) -> None:
    """Make the trial hold what `request` asks for at x + alpha d."""
    line, precision = evaluator.line, evaluator.precision
    trial = line.trial
    evaluator.requests += 1
    if evaluator.requests > _MAX_REQUESTS:
        raise Halt(Status.LINE_SEARCH_FAILED)
    if alpha != trial.alpha or trial.interpolated:
        if precision.has_stagnated():
            raise Halt(Status.PRECISION_LIMIT)
        trial.reset(alpha)
    new_f = request & VALUE != 0 and not trial.f_counted
    new_g = request & GRADIENT != 0 and not trial.g_counted
    if new_f and evaluator.nf >= line.stop.maxfev:
        raise Halt(Status.MAXFEV)
    _call_objective(evaluator, new_f and not trial.has_f, new_g and not trial.has_g)
    if new_g:
        evaluator.ng += 1
        trial.g_counted = True
    if request & INNER_PRODUCTS and not trial.has_inner_products:
        _take_inner_products(evaluator)
    if new_f:
        _count_value(evaluator)


@inline
def _call_objective(evaluator: Evaluator, needs_f: bool, needs_g: bool) -> None:
    """In one call where the objective allows that, and else f before the gradient."""
    line = evaluator.line
    trial = line.trial
    both = evaluator.only_value_and_gradient or (
        evaluator.has_value_and_gradient and needs_f and needs_g
    )
    if (needs_f or needs_g) and not (trial.has_f or trial.has_g):
        evaluator.calls += 1
    while needs_f or needs_g:
        if not trial.has_x:
            waxpy(trial.x, trial.alpha, line.d, line.x)
        trial.has_x = not evaluator.may_overwrite_x
        if evaluator.has_kernel:
            trial.f = evaluator.kernel(trial.x, trial.g, evaluator.data, needs_g)
            trial.has_f = True
            trial.has_g |= needs_g
        elif both:
            trial.f = evaluator.value_and_gradient()
            trial.has_f = trial.has_g = True
        elif needs_f:
            trial.f = evaluator.value()
            trial.has_f = True
        else:
            evaluator.gradient()
            trial.has_g = True
        needs_f, needs_g = False, needs_g and not trial.has_g


@inline
def _take_inner_products(evaluator: Evaluator) -> None:
    line = evaluator.line
    trial = line.trial
    if trial.has_x or trial.has_f:
        products = inner_products(trial.g, line.g, line.d)
    else:  # f may be requested next, and this pass reads d anyway.
        products = _point_and_inner_products(trial.x, trial.alpha, line.d, line.x, trial.g, line.g)
        trial.has_x = True
    dg, trial.gg, trial.gy, trial.yy, trial.gmax = products
    trial.dg = dg if math.isfinite(dg + trial.gg) else math.nan
    trial.has_inner_products = True
    if evaluator.precision.is_watched():
        evaluator.precision.note_gradient(trial.gg)


@inline
def _count_value(evaluator: Evaluator) -> None:
    """Count the trial's f, and compare it with the lowest so far."""
    line, precision = evaluator.line, evaluator.precision
    trial = line.trial
    evaluator.nf += 1
    trial.f_counted = True
    if not math.isfinite(trial.f):
        trial.raw_f, trial.f = trial.f, math.inf
    evaluator.last_f = trial.f
    precision.note_digits(trial.f)
    if precision.is_watched():
        counts = evaluator.requests <= _MAX_IDLE_ON_A_LINE
        precision.note_value(trial.f, evaluator.best_f, line.f0, evaluator.f_start, counts)
    if trial.f < evaluator.best_f and not evaluator.off_line:
        evaluator.best_f, evaluator.best_alpha = trial.f, trial.alpha
        if trial.f < F_UNBOUNDED * max(1.0, abs(evaluator.f_start)):
            raise Halt(Status.UNBOUNDED)


@inline
def accept_trial(evaluator: Evaluator) -> None:
    """The trial is about to become x. Save the lowest point seen, if it is another one."""
    line = evaluator.line
    trial = line.trial
    if evaluator.best_f >= trial.f - ROUNDING * abs(trial.f) and not trial.interpolated:
        evaluator.best_f, evaluator.best_alpha = trial.f, trial.alpha
    elif evaluator.best_alpha >= 0.0:
        waxpy(evaluator.x_best, evaluator.best_alpha, line.d, line.x)
        evaluator.best_alpha = -1.0
    if evaluator.precision.always_watched:
        evaluator.precision.note_step(line.last, evaluator.f_start)
    evaluator.requests, evaluator.x_is_interpolated = 0, trial.interpolated


@fused_kernel
def inner_products(g: Vector, g_old: Vector, d: Vector) -> InnerProducts:
    """d'g, g'g, g'y, y'y and max|g|."""
    y = g - g_old
    return total(d * g), total(g * g), total(g * y), total(y * y), max_abs(g)


@fused_kernel
def _point_and_inner_products(
    point: Vector, alpha: float, d: Vector, x: Vector, g: Vector, g_old: Vector
) -> InnerProducts:
    waxpy(point, alpha, d, x)
    return inner_products(g, g_old, d)
