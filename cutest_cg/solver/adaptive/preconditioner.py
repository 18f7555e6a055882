"""The preconditioner of `adaptive`: BFGS updates of a learnt diagonal, as many as pay."""

import math

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline, subroutine
from cutest_cg.jit.fused import fused_kernel, sqrt, total
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.adaptive import diagonal
from cutest_cg.solver.adaptive.diagonal import Diagonal
from cutest_cg.solver.adaptive.regime import Regime, recover
from cutest_cg.solver.core.line import Line
from cutest_cg.solver.core.passes import dot, max_norm, set_multiple
from cutest_cg.solver.core.scaling import Scaling, apply_given, restate_step
from cutest_cg.solver.core.step import Step
from cutest_cg.solver.line_searches.fitting import clamp
from cutest_cg.solver.methods.parts import Shapes, Values, direction, preconditioner
from cutest_cg.solver.preconditioners.limited_memory import (
    Pairs,
    correct,
    has_curvature,
    project,
    shapes_of_pairs,
    store_pair,
)

_FEWEST_PAIRS, _MOST_PAIRS = 6, 200
_NUMBERS_IN_PAIRS, _NUMBERS_IF_JOINT = 15000, 300000
"""The s vectors hold up to this many numbers. Objectives that give f and g together are taken to
be dear, so that more work on the direction pays."""
_MANY_PAIRS = 20
_SHORT_RUN, _LONG_RUN = 10, 50
"""Numbers of exact steps in a row."""
_MOST_ASYMMETRY = 0.3
_RETRIES = 3
_MOST_FRUITLESS_RETRIES = 20
_CAREFUL_STEPS = 5


@direction(
    "adaptive",
    "docs/adaptive.md",
    defaults="preconditioner=adaptive,line_search=interpolating-wolfe",
)
def adaptive_beta(s: Step) -> float:
    """beta = HZ with theta = 1, which is 0 since P y = s"""
    return 0.0


class _State(Struct):
    regime: Regime
    pairs: Pairs
    diagonal: Diagonal
    record_gnorm: float
    record_k: int
    """When the gradient's norm last halved, or the last restart came."""
    fruitless_retries: int
    f_before_retries: float


def _shapes(n: int, values: Values) -> Shapes:
    numbers = _NUMBERS_IF_JOINT if values["joint"] else _NUMBERS_IN_PAIRS
    usual = min(max(numbers // n, _FEWEST_PAIRS), 2 * n + 10, _MOST_PAIRS)
    return shapes_of_pairs(n, int(values["memory"]) or usual)


@preconditioner(
    "adaptive",
    "docs/adaptive.md",
    ranges={"memory": "integer [0, 1000]"},
    state=_State,
    shapes=_shapes,
    recover=(recover, Regime),
)
def adaptive(
    p: Scaling,
    state: _State,
    memory: float = 0,
    scaling: float = True,
    restarts: float = True,
    cubic: float = True,
    forget: float = True,
) -> None:
    """As lbfgs, on a learnt diagonal, with one pair on long quadratic runs and with restarts;
    `memory=0` chooses the number of pairs from n
    """
    s, pairs, regime, line = p.step, state.pairs, state.regime, state.regime.line
    if s.k == 0:
        pairs.scale, state.record_gnorm = 1.0, math.inf
        regime.retries = _RETRIES if restarts else 1
    if line.failures:
        _limit_retries(line, state)
    stalled = bool(restarts) and _has_stalled(line, state)
    update = has_curvature(s) and not stalled
    stretch = _curvature_ratio(s) if update and cubic and not regime.quadratic_steps else 1.0

    # After a failed search, try again from an evaluated point, then without pairs, then without D.
    if stalled or line.failures >= 2:
        pairs.count = 0
    if stalled or s.k == 0 or line.failures >= 3:
        diagonal.reset(state.diagonal)
    if stalled:
        regime.careful_steps = _CAREFUL_STEPS
    if line.failures >= 3:
        pairs.scale = 1e-3 * max(max_norm(line.x), 1e-3) / line.trial.gmax
    elif update:
        _take_in_step(p, state, stretch, bool(scaling))
    elif has_curvature(s):
        pairs.scale = s.alpha * s.dy / s.yy

    if len(pairs.sy) < s.n:  # Pairs that span the space stay.
        if forget and update and regime.quadratic_steps < 2 and _older_pairs_mislead(pairs):
            pairs.count = 1
        long_run = max(_LONG_RUN, 2 * len(pairs.sy))
        if regime.exact_steps >= long_run:
            # With exact steps more pairs add nothing, but CG needs a start along the gradient.
            entering = regime.exact_steps == long_run < s.k and bool(restarts)
            pairs.count = 0 if entering else min(pairs.count, 1)
    _multiply(p, state)
    restate_step(p, update and pairs.count > 0, stretch)
    if not 0.0 < s.gg < math.inf and pairs.count:
        pairs.count = 0
        _multiply(p, state)
        restate_step(p, False, 1.0)
    p.restart = not (update and pairs.count)


@inline
def _limit_retries(line: Line, state: _State) -> None:
    """Steps within the noise of f succeed now and then, and could keep retries going for ever."""
    if state.fruitless_retries == 0 or line.f0 < state.f_before_retries - 1e-6 * abs(line.f0):
        state.fruitless_retries, state.f_before_retries = 0, line.f0
    state.fruitless_retries += 1
    if state.fruitless_retries >= _MOST_FRUITLESS_RETRIES:
        state.regime.retries = 0


@inline
def _has_stalled(line: Line, state: _State) -> bool:
    """Whether the gradient has long failed to halve, on a function that is not quadratic."""
    if line.gnorm < 0.5 * state.record_gnorm:
        state.record_gnorm, state.record_k = line.gnorm, line.k
    patient = line.k - state.record_k <= min(50 + 4 * line.n, 500)
    if patient or state.regime.exact_steps >= _SHORT_RUN:
        return False
    state.record_k = line.k
    return True


@fused_kernel
def _asymmetry(s: Vector, y: Vector, s_old: Vector, y_old: Vector) -> float:
    return total(s * y_old - s_old * y)


@inline
def _older_pairs_mislead(pairs: Pairs) -> bool:
    """Whether no one Hessian fits the two newest pairs."""
    if pairs.count < 2:
        return False
    new, old = pairs.row(0), pairs.row(1)
    defect = _asymmetry(pairs.s[new], pairs.y[new], pairs.s[old], pairs.y[old])
    return bool(abs(defect) / (sqrt(pairs.sy[new]) * sqrt(pairs.sy[old])) > _MOST_ASYMMETRY)


@inline
def _curvature_ratio(s: Step) -> float:
    """The curvature at the end of the step over its mean, by the cubic through both ends."""
    if abs(s.f - s.f_old) <= 1e-9 * abs(s.f):
        return 1.0
    theta = 6.0 * (s.f_old - s.f) / s.alpha + 3.0 * (s.dg + s.dg_old)
    return clamp(1.0 + theta / s.dy, 0.1, 10.0)


@inline
def _needs_steady_diagonal(state: _State) -> bool:
    """A change of D costs the directions their conjugacy, except to those that the pairs hold."""
    pairs, line = state.pairs, state.regime.line
    if len(pairs.sy) >= line.n:
        return False
    is_linear_cg = state.regime.exact_steps >= min(_SHORT_RUN, line.k)
    return is_linear_cg or (len(pairs.sy) < _MANY_PAIRS and pairs.count < line.k - 1)


@inline
def _take_in_step(p: Scaling, state: _State, stretch: float, learning: bool) -> None:
    """Store the pair, and fit D and its scale to it."""
    pairs, step = state.pairs, p.step
    store_pair(p, pairs, stretch)
    s, y, sy = pairs.s[pairs.newest], pairs.y[pairs.newest], pairs.sy[pairs.newest]
    yy = stretch * stretch * step.yy
    if p.given:
        apply_given(p, p.z, 1.0, y)
        s_form, y_form = math.inf, dot(y, p.z)
    elif learning:
        diagonal.learn(state.diagonal, state.regime, s, y, yy, _needs_steady_diagonal(state))
        s_form, y_form = state.diagonal.s_form, state.diagonal.y_form
    else:
        s_form, y_form = dot(s, s), yy
    if 0.0 < y_form < math.inf:
        # A step longer than 1 asks for a larger scale, within the two of Barzilai and Borwein.
        wanted = pairs.scale * sqrt(step.alpha) if pairs.count > 1 else 0.0
        pairs.scale = max(min(wanted, s_form / sy), sy / y_form)


@subroutine
def _multiply(p: Scaling, state: _State) -> None:
    set_multiple(p.z, 1.0, p.g)
    project(state.pairs, p.z)
    if p.given:
        apply_given(p, p.z, state.pairs.scale, p.z)
    else:
        diagonal.scale(p.z, state.pairs.scale, state.diagonal.in_use)
    correct(state.pairs, p.z)
