"""The direction update: d = a g + b d + c y, or the vector that a rule returns.

Under a preconditioner P, read P g for g and P y for y. The safeguard against a formula that breaks
down or points uphill stands here, and in no rule.
"""

import math
from collections.abc import Callable

from cutest_cg.arrays import Vector
from cutest_cg.errors import UserError
from cutest_cg.jit.decorators import inline
from cutest_cg.jit.fused import fused_kernel, total
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.blas import form_pair, subtract, waxpy
from cutest_cg.solver.core.line import Line, Prediction
from cutest_cg.solver.core.preconditioner import Preconditioner
from cutest_cg.solver.core.step import Coefficients, Step, Vectors

BETA, THREE_TERM, VECTOR = range(3)
_CANCELLATION = 1e-10
"""A slope this far below its own terms is rounding error, as for HS where y is parallel to d."""


class DirectionUpdate(Struct):
    line: Line
    p: Preconditioner
    prediction: Prediction
    precondition: Callable[[], None]
    restart_rule: Callable[[Step], bool]
    kind: int
    beta_rule: Callable[[Step], float]
    three_term_rule: Callable[[Step], Coefficients]
    propose: Callable[[], float]
    """Leaves a vector rule's direction in `proposal`, and returns its slope."""
    proposal: Vector
    allows_uphill: bool
    restarted: bool
    beta: float
    """The coefficient of the old direction in the new one."""
    restarts: int
    """Steps after which the restart rule, or the preconditioner, asked for steepest descent."""
    fallbacks: int
    """Steps after which the safeguard replaced the rule's direction by steepest descent."""
    descent: float
    """The greatest g'd / g'g that the rule proposed, before the safeguard."""

    @inline
    def note_slope(self, slope: float) -> None:
        ratio = slope / self.line.last.gg
        if ratio > self.descent:
            self.descent = ratio

    @inline
    def is_usable(self, slope: float, noise: float) -> bool:
        return noise < (abs(slope) if self.allows_uphill else -slope) < math.inf


@inline
def next_direction(update: DirectionUpdate) -> Coefficients:
    """(a, b, c) of the rule if its direction is usable, else of steepest descent. Sets phi'(0)."""
    line, s = update.line, update.line.last
    if line.preconditioned:
        update.precondition()
    if s.k == 0 or update.p.restart or update.restart_rule(s):
        update.restarts += s.alpha > 0.0  # Else the run starts, or recovers.
    else:
        if update.kind == VECTOR:
            a, b, c, slope, noise = 1.0, 0.0, 0.0, update.propose(), 0.0
        else:
            is_beta = update.kind == BETA
            a, b, c = (-1.0, update.beta_rule(s), 0.0) if is_beta else update.three_term_rule(s)
            slope = a * s.gg + b * s.dg + c * s.gy
            noise = _CANCELLATION * (abs(a * s.gg) + abs(c * s.gy))
            update.beta = b
            update.note_slope(slope)
        if update.is_usable(slope, noise) and b * b * s.dd < math.inf:
            update.restarted, line.slope0 = False, slope
            return a, b, c
        update.fallbacks += 1
    update.restarted, update.beta, line.slope0 = True, 0.0, -s.gg
    return -1.0, 0.0, 0.0


@inline
def no_direction(update: DirectionUpdate) -> Coefficients:
    """After the last step."""
    update.restarted, update.beta = False, math.nan
    return 0.0, 0.0, 0.0


@inline
def advance(update: DirectionUpdate, a: float, b: float, c: float) -> None:
    """x += alpha d and d = a g + b d + c y, in one pass. The line then starts at the new x."""
    line, p = update.line, update.p
    x, d, s, trial = line.x, line.d, line.last, line.trial
    z, z_old = (p.z, p.z_old) if line.preconditioned else (trial.g, line.g)
    proposed = update.kind == VECTOR and a == 1.0  # Else a restart, or the end.
    z = update.proposal if proposed else z
    first = update.prediction.alpha if c == 0.0 else 0.0
    if c != 0.0:
        line.dd = _advance_three_term(x, s.alpha, d, a, z, b, c, z_old)
    elif first:
        line.dd = _advance_and_form_trial(x, s.alpha, d, a, z, b, trial.x, first)
    else:
        line.dd = advance_two_term(x, s.alpha, d, a, z, b)
    if line.preconditioned and not proposed:  # d'P^-1 d, multiplied out.
        mixed = a * b * s.dg + a * c * s.gy + b * c * s.dy
        line.dd = abs(a * a * s.gg + b * b * s.dd + c * c * s.yy + 2.0 * mixed)
    line.g, trial.g = trial.g, line.g
    trial.reset(first if first else math.nan)
    line.f0, trial.f, trial.has_x = s.f, s.f, first != 0.0


@fused_kernel
def advance_two_term(x: Vector, alpha: float, d: Vector, a: float, g: Vector, b: float) -> float:
    """Returns the new d'd, as do the next two."""
    x += alpha * d
    d[:] = new = a * g + b * d
    return total(new * new)


@fused_kernel
def _advance_and_form_trial(
    x: Vector, alpha: float, d: Vector, a: float, g: Vector, b: float, point: Vector, first: float
) -> float:
    dd = advance_two_term(x, alpha, d, a, g, b)
    waxpy(point, first, d, x)
    return dd


@fused_kernel
def _advance_three_term(
    x: Vector, alpha: float, d: Vector, a: float, g: Vector, b: float, c: float, g_old: Vector
) -> float:
    x += alpha * d
    d[:] = new = a * g + b * d + c * (g - g_old)
    return total(new * new)


class VectorUpdate(Struct):
    """Only a method with a vector rule pays for these vectors."""

    update: DirectionUpdate
    vectors: Vectors
    rule: Callable[[Step, Vectors], Vector]


def propose(state: VectorUpdate) -> float:
    """Call the vector rule. Returns the slope of its direction, or NaN if that is not usable."""
    update, v = state.update, state.vectors
    line, p, s = update.line, update.p, update.line.last
    trial = line.trial
    if trial.interpolated or not trial.has_x:
        waxpy(trial.x, s.alpha, line.d, line.x)
    v.x, v.g, v.g_old, v.d = trial.x, trial.g, line.g, line.d
    form_pair(v.s, v.y, s.alpha, v.d, 1.0, v.g, v.g_old)
    if line.preconditioned:
        v.pg = p.z
        subtract(v.py, p.z, p.z_old)
    else:
        v.pg, v.py = v.g, v.y
    v.restarted, v.beta = update.restarted, math.nan
    direction = state.rule(s, v)
    if len(direction) != s.n:
        raise UserError("A vector rule must return a vector of the length of x.")
    slope, size, dd = _copy_and_measure(update.proposal, direction, v.g)
    update.beta = v.beta
    update.note_slope(slope)
    # Rounding in the sum, or in the terms that cancelled to give a tiny direction.
    noise = _CANCELLATION * max(size, s.gg if dd < _CANCELLATION * _CANCELLATION * s.dd else 0.0)
    return slope if update.is_usable(slope, noise) and dd < math.inf else math.nan


@fused_kernel
def _copy_and_measure(proposal: Vector, d: Vector, g: Vector) -> tuple[float, float, float]:
    """Returns g'd, the sum of |g_i d_i|, and d'd."""
    proposal[:] = d
    terms = g * d
    return total(terms), total(abs(terms)), total(d * d)
