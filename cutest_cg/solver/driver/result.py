"""Turn the state in which the loop stopped into a result."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult

from cutest_cg.arrays import Vector
from cutest_cg.jit.structs import Memory
from cutest_cg.solver.core.blas import dot, max_norm, waxpy
from cutest_cg.solver.core.evaluator import ROUNDING
from cutest_cg.solver.core.loop import Iteration
from cutest_cg.solver.core.precision import SINGLE_EPSILON
from cutest_cg.solver.driver.conversion import as_number, as_pair, as_vector
from cutest_cg.solver.driver.objective import Objective
from cutest_cg.solver.methods.method import Program
from cutest_cg.solver.status import MESSAGES, SUCCESSES, Halt, Status
from cutest_cg.stopping import STOP_RULES, Stopping

_CONVERGED = Status.CONVERGED
_KEEP_THE_ITERATE = (*SUCCESSES, Status.CALLBACK)
_NO_FAILURE = (*_KEEP_THE_ITERATE, Status.UNBOUNDED)
_SINGLE_ROUNDING = 8.0 * SINGLE_EPSILON
_CHECK = "Check the gradient against finite differences"
_ROUNDING = "Rounding in f may hide the decrease that it asks for."


class Evaluated(NamedTuple):
    x: Vector
    f: float
    g: Vector


def build_result(
    memory: Memory,
    program: Program,
    objective: Objective,
    stopping: Stopping,
    status: Status,
    shown: Evaluated | None,
) -> OptimizeResult:
    """`shown` is the point at which a callback stopped the run, if that is not the iterate."""
    run, differences = memory[Iteration], objective.differences
    line, update, evaluator = run.line, run.update, run.evaluator
    x, f, g, message = line.x, line.f0, line.g, MESSAGES[status]
    if status is not _CONVERGED or differences:
        x, f, g = point = shown or _final_point(run, objective, status, program.f_before_gradient)
        status, error = _final_status(run, objective, stopping, status, point)
        advice = _advice(run, status, f, differences is not None, program.rounding_remedy)
        message = MESSAGES[status] + advice
        if differences:
            message += " The gradient is a finite difference."
        if status == Status.PRECISION_LIMIT and error:
            message += f" It is within gtol, but may be wrong by {error:.1g}."
    if stopping.stop not in STOP_RULES and status is _CONVERGED:
        message = f"Converged: the stop rule '{stopping.stop}' holds."
    descent = float(update.descent)
    return OptimizeResult(
        x=x,
        fun=float(f),
        jac=g,
        nit=line.k,
        nfev=differences.calls if differences else evaluator.nf,
        njev=evaluator.ng,
        calls=differences.calls if differences else evaluator.calls,
        restarts=update.restarts,
        fallbacks=update.fallbacks,
        descent=descent if descent > -math.inf else math.nan,
        counters=_counters(memory, program) if program.counters else {},
        success=status in SUCCESSES,
        status=status,
        message=message,
    )


def _counters(memory: Memory, program: Program) -> dict[str, float]:
    return {
        name: (float if field.kind == "float" else int)(field.__get__(memory[field.owner]))
        for name, field in program.counters.items()
    }


def _final_point(
    run: Iteration, objective: Objective, status: Status, f_before_gradient: bool
) -> Evaluated:
    """The iterate, or the lowest point seen if the run broke off. Never an interpolated one."""
    line, evaluator, trial = run.line, run.evaluator, run.line.trial
    if math.isnan(line.gnorm):  # The first evaluation failed, or was cut short.
        f = trial.f if trial.has_f else math.nan
        g = trial.g if trial.has_g else np.full(line.n, math.nan)
        return Evaluated(line.x, trial.raw_f if f == math.inf and trial.f_counted else f, g)
    point = None
    if _lower_point_is_wanted(run, status):
        repeats_f = f_before_gradient and evaluator.best_f != evaluator.last_f
        point = _evaluate_at(run, objective, _best_x(run), None if repeats_f else evaluator.best_f)
    if point is None and evaluator.x_is_interpolated:
        point = _evaluate_at(run, objective, line.x) or _evaluate_at(run, objective, _best_x(run))
    return point or Evaluated(line.x, float(line.f0), line.g)


def _lower_point_is_wanted(run: Iteration, status: Status) -> bool:
    evaluator, f = run.evaluator, float(run.line.f0)
    if status in _KEEP_THE_ITERATE or (status == Status.MAXITER and f <= evaluator.f_start):
        return False
    rounding = _SINGLE_ROUNDING if evaluator.precision.single else ROUNDING
    return evaluator.best_f < f - rounding * abs(f)


def _final_status(
    run: Iteration, objective: Objective, stopping: Stopping, status: Status, point: Evaluated
) -> tuple[Status, float]:
    """The status that holds at the final point, and the error of its differences if it matters."""
    line, two_norm = run.line, stopping.norm_order == 2
    is_new = point.g is not line.g and not math.isnan(line.gnorm)
    if is_new and status not in _NO_FAILURE and gradient_norm(point.g, two_norm) <= line.stop.gtol:
        status = Status.CONVERGED
    if user_rule := stopping.user_rule():
        if is_new and status not in _NO_FAILURE and user_rule.holds(*point, stopping.gtol):
            status = Status.CONVERGED
    elif status == Status.CONVERGED and objective.differences:
        error = gradient_norm(objective.differences.errors(point.x, point.g), two_norm)
        return status if error <= line.stop.gtol else Status.PRECISION_LIMIT, error
    if status in (Status.LINE_SEARCH_FAILED, Status.PRECISION_LIMIT):
        status = Status.PRECISION_LIMIT if _is_at_floor(run, status) else Status.LINE_SEARCH_FAILED
    return status, 0.0


def _is_at_floor(run: Iteration, status: Status) -> bool:
    """Whether noise or rounding is why progress has ended, and not a wrong gradient or a kink."""
    precision = run.evaluator.precision
    if precision.single or (precision.finite_differences and status == Status.PRECISION_LIMIT):
        return True
    return precision.always_watched and precision.gradient_has_fallen()


def _suspects_rounding(run: Iteration) -> bool:
    """Whether the gradient can be trusted: it is a built-in problem's, or it has fallen far."""
    return run.evaluator.has_kernel or run.line.gnorm < 1e-3 * run.first_gnorm


def _advice(run: Iteration, status: Status, f: float, differenced: bool, remedy: str) -> str:
    """The likely causes of a failure, as sentences that follow the status's own."""
    line, f_start, advice = run.line, float(run.evaluator.f_start), ""
    if status == Status.LINE_SEARCH_FAILED and not differenced and _suspects_rounding(run):
        advice = f" {_ROUNDING}{remedy}"
    elif status == Status.LINE_SEARCH_FAILED:
        advice = " Either f" if differenced else f" {_CHECK}; if it is right, f"
        advice += " is not smooth here, or noise or rounding hides any further progress."
    elif status == Status.PRECISION_LIMIT and run.evaluator.precision.single:
        advice = " The objective seems to work in single precision (float32) or less."
        if not differenced and line.gnorm > 0.1 * run.first_gnorm:
            advice += f" {_CHECK} too, since it has hardly fallen."
    if status in (Status.MAXITER, Status.NON_FINITE) and line.k and line.f0 >= f_start:
        advice += " f never fell." if differenced else f" f never fell: {_CHECK.lower()}."
    elif status not in _NO_FAILURE and -math.inf < f < -1e12 * max(1.0, abs(f_start)):
        advice += f" f has fallen to {f:.3g}: it may be unbounded below."
    return advice


@np.errstate(all="ignore")
def gradient_norm(g: Vector, two_norm: bool) -> float:
    """With the loop's own bits: BLAS would round differently on another processor."""
    return float(np.sqrt(dot(g, g)) if two_norm else max_norm(g))


@np.errstate(all="ignore")
def _best_x(run: Iteration) -> Vector:
    line, evaluator = run.line, run.evaluator
    if evaluator.best_alpha >= 0.0:
        waxpy(evaluator.x_best, evaluator.best_alpha, line.d, line.x)
    return evaluator.x_best


def _evaluate_at(
    run: Iteration, objective: Objective, x: Vector, f: float | None = None
) -> Evaluated | None:
    """x with its f, unless known, and gradient. None if they are not finite, or maxfev is spent."""
    needs_f = f is None
    if needs_f and run.evaluator.nf >= run.line.stop.maxfev:
        return None
    try:
        if objective.value and objective.gradient:
            f = as_number(objective.value(x.copy())) if f is None else f
            g = objective.gradient(x.copy())
        elif objective.value_and_gradient:
            f, g = as_pair(objective.value_and_gradient(x.copy()))
    except Halt:
        return None
    run.evaluator.nf += needs_f
    run.evaluator.ng += 1
    run.evaluator.calls += needs_f or f != run.evaluator.last_f
    f, g = as_number(f), as_vector(g, len(x), "The gradient").copy()
    return Evaluated(x, f, g) if math.isfinite(f) and np.isfinite(g).all() else None
