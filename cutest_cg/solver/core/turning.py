"""Take the accepted step, and turn: d = a g + b d + c y, or the vector that a rule gives.

The safeguard against a formula that breaks down or points uphill stands here, and in no rule.
"""

import math
from collections.abc import Callable

from cutest_cg.arrays import Vector
from cutest_cg.errors import UserError
from cutest_cg.jit.decorators import inline
from cutest_cg.jit.fused import fused_kernel, total
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core import passes
from cutest_cg.solver.core.line import Line
from cutest_cg.solver.core.scaling import Scaling
from cutest_cg.solver.core.step import Step, Vectors, Weights

BETA, THREE_TERM, VECTOR = range(3)
_CANCELLATION = 1e-10
"""A slope this far below its own terms is rounding error, as for HS where y is parallel to d."""


class Turn(Struct):
    line: Line
    scaling: Scaling
    kind: int
    beta_rule: Callable[[Step], float]
    three_term_rule: Callable[[Step], Weights]
    propose: Callable[[], float]
    """Leaves a vector rule's direction in `proposal`, and returns its slope."""
    proposal: Vector
    restart_rule: Callable[[Step], bool]
    precondition: Callable[[Scaling], None]
    restarted: bool
    beta: float
    """The weight of the old direction in the new one."""
    searches_uphill: bool

    @inline
    def is_usable(self, slope: float, noise: float) -> bool:
        return noise < (abs(slope) if self.searches_uphill else -slope) < math.inf


@inline
def move_and_turn(turn: Turn, going_on: bool) -> None:
    line, scaling = turn.line, turn.scaling
    s, trial = line.last, line.trial
    a, b, c = 0.0, 0.0, 0.0
    if going_on:
        if line.preconditioned:
            scaling.g, scaling.g_old, scaling.d, scaling.restart = trial.g, line.g, line.d, False
            scaling.z, scaling.z_old = scaling.z_old, scaling.z
            turn.precondition(scaling)
        a, b, c = _safe_weights(turn)
    else:
        turn.restarted, turn.beta = False, math.nan

    z, z_old = (scaling.z, scaling.z_old) if line.preconditioned else (trial.g, line.g)
    proposed = going_on and turn.kind == VECTOR and not turn.restarted
    z = turn.proposal if proposed else z
    x, d, first = line.x, line.d, line.foreseen if going_on and c == 0.0 else 0.0
    if c != 0.0:
        line.dd = passes.move_and_turn_with_y(x, s.alpha, d, a, z, b, c, z_old)
    elif first:
        line.dd = passes.move_turn_and_form(x, s.alpha, d, a, z, b, trial.x, first)
    else:
        line.dd = passes.move_and_turn(x, s.alpha, d, a, z, b)
    if line.preconditioned and not proposed:
        crossed = a * b * s.dg + a * c * s.gy + b * c * s.dy
        line.dd = abs(a * a * s.gg + b * b * s.dd + c * c * s.yy + 2.0 * crossed)
    line.g, trial.g = trial.g, line.g
    trial.forget(first if first else math.nan)
    trial.f, trial.formed, line.foreseen = line.f0, first != 0.0, 0.0


@inline
def _safe_weights(turn: Turn) -> Weights:
    """The rule's direction if it is usable, else steepest descent. Sets the line's slope."""
    line, s = turn.line, turn.line.last
    if not (s.k == 0 or turn.scaling.restart or turn.restart_rule(s)):
        if turn.kind == VECTOR:
            a, b, c, slope, noise = 1.0, 0.0, 0.0, turn.propose(), 0.0
        else:
            a, b, c = (
                (-1.0, turn.beta_rule(s), 0.0) if turn.kind == BETA else turn.three_term_rule(s)
            )
            slope = a * s.gg + b * s.dg + c * s.gy
            noise = _CANCELLATION * (abs(a * s.gg) + abs(c * s.gy))
            turn.beta = b
        if turn.is_usable(slope, noise) and b * b * s.dd < math.inf:
            turn.restarted, line.slope0 = False, slope
            return a, b, c
    turn.restarted, turn.beta, line.slope0 = True, 0.0, -s.gg
    return -1.0, 0.0, 0.0


class VectorTurn(Struct):
    """Only a method with a vector rule pays for these vectors."""

    turn: Turn
    vectors: Vectors
    rule: Callable[[Step, Vectors], Vector]


def propose(state: VectorTurn) -> float:
    turn, v = state.turn, state.vectors
    line, scaling, s = turn.line, turn.scaling, turn.line.last
    trial = line.trial
    if trial.estimated or not trial.formed:
        passes.form_point(trial.x, line.x, s.alpha, line.d)
    v.x, v.g, v.g_old, v.d = trial.x, trial.g, line.g, line.d
    _form_pair(v.s, v.y, s.alpha, v.d, v.g, v.g_old)
    if line.preconditioned:
        v.pg = scaling.z
        passes.form_point(v.py, scaling.z, -1.0, scaling.z_old)
    else:
        v.pg, v.py = v.g, v.y
    v.restarted, v.beta = turn.restarted, math.nan
    direction = state.rule(s, v)
    if len(direction) != s.n:
        raise UserError("A vector rule must return a vector of the length of x.")
    slope, size, dd = _take(turn.proposal, direction, v.g)
    turn.beta = v.beta
    # Rounding in the sum, or in the terms that cancelled to give a tiny direction.
    noise = _CANCELLATION * max(size, s.gg if dd < _CANCELLATION * _CANCELLATION * s.dd else 0.0)
    return slope if turn.is_usable(slope, noise) and dd < math.inf else math.nan


@fused_kernel
def _form_pair(s: Vector, y: Vector, alpha: float, d: Vector, g: Vector, g_old: Vector) -> None:
    s[:] = alpha * d
    y[:] = g - g_old


@fused_kernel
def _take(proposal: Vector, direction: Vector, g: Vector) -> tuple[float, float, float]:
    proposal[:] = direction
    terms = g * direction
    return total(terms), total(abs(terms)), total(direction * direction)
