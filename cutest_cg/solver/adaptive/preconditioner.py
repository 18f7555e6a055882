"""The matrix of `adaptive`: BFGS updates of a learnt diagonal gamma D by pairs (s, rho y)."""

import math

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline, subroutine
from cutest_cg.jit.fused import fused_kernel, sqrt, total
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.adaptive import diagonal
from cutest_cg.solver.adaptive.diagonal import Diagonal
from cutest_cg.solver.adaptive.recovery import QuadraticRun, Recovery, Restarts, recover
from cutest_cg.solver.components import Shapes, Values, direction, preconditioner
from cutest_cg.solver.core.blas import copy, dot, max_norm
from cutest_cg.solver.core.line import Line
from cutest_cg.solver.core.preconditioner import Preconditioner, apply_given
from cutest_cg.solver.core.step import Step
from cutest_cg.solver.line_searches.interpolation import clamp
from cutest_cg.solver.preconditioners.limited_memory import (
    Pairs,
    first_loop,
    has_curvature,
    second_loop,
    shapes_of_pairs,
    store_pair,
)

_MIN_PAIRS, _MAX_PAIRS = 6, 200
_NUMBERS_IN_PAIRS, _NUMBERS_IF_EXPENSIVE = 15000, 300000
"""The s vectors hold about this many numbers."""
_MANY_PAIRS, _LARGE = 20, 50000
_BUDGET = 2**30
"""Bytes for the pairs, unless the fewest take more."""
_SHORT_RUN, _LONG_RUN = 10, 50
"""Numbers of exact steps in a row."""
_MAX_ASYMMETRY = 0.3
_MAX_FAILURES = 3
_MAX_FRUITLESS_RETRIES = 20


@direction(
    "adaptive",
    "docs/adaptive.md",
    defaults="preconditioner=adaptive,line_search=interpolating-wolfe",
)
def adaptive_beta(s: Step) -> float:
    """beta = 0, so that d = -P g for a limited-memory BFGS matrix P"""
    return 0.0


class _State(Struct):
    line: Line
    run: QuadraticRun
    recovery: Recovery
    restarts: Restarts
    pairs: Pairs
    diagonal: Diagonal
    halved_gnorm: float
    halved_k: int
    """When the gradient's norm last halved, or the last restart came."""
    fruitless_retries: int
    f_before_retries: float


def number_of_pairs(n: int, only_value_and_gradient: bool) -> int:
    """More pairs pay where evaluations are expensive: with a gradient at each, or a large n."""
    wanted = _NUMBERS_IN_PAIRS // n
    if only_value_and_gradient or n >= _LARGE:
        wanted = min(max(_NUMBERS_IF_EXPENSIVE // n, _MANY_PAIRS), _BUDGET // (16 * n))
    return min(max(wanted, _MIN_PAIRS), 2 * n + 10, _MAX_PAIRS)


def _shapes(n: int, values: Values) -> Shapes:
    is_expensive = bool(values["only_value_and_gradient"])
    return shapes_of_pairs(n, int(values["memory"]) or number_of_pairs(n, is_expensive))


@preconditioner(
    "adaptive",
    "docs/adaptive.md",
    ranges={"memory": "integer [0, 1000]"},
    state=_State,
    shapes=_shapes,
    recover=(recover, Recovery),
)
def adaptive(
    p: Preconditioner,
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
    s, pairs = p.step, state.pairs
    if s.k == 0:
        pairs.gamma, state.halved_gnorm = 1.0, math.inf
        state.restarts.max_failures = _MAX_FAILURES if restarts else 1
        diagonal.reset(state.diagonal)
    if state.recovery.failures():
        _restart_after_failure(state)
    stalled = bool(restarts) and _restart_if_stalled(state)

    update = has_curvature(s) and not stalled
    rho = _secant_factor(s) if update and cubic and not state.run.quadratic_steps else 1.0
    if update:
        _add_pair(p, state, rho, bool(scaling))
    elif has_curvature(s):
        pairs.gamma = s.alpha * s.dy / s.yy
    if stalled:  # As at x0, no variable moves by more than 1, so that small ripples are resolved.
        pairs.gamma = min(pairs.gamma, 1.0 / state.line.trial.gmax)
    if len(pairs.sy) < s.n:  # Pairs that span the space stay.
        _drop_pairs(state, bool(forget) and update, bool(restarts))

    _multiply(p, state)
    if not 0.0 < p.gz < math.inf and pairs.count:
        pairs.count = 0
        _multiply(p, state)
    p.restart = not (update and pairs.count)
    p.rho = 0.0 if p.restart else rho


@inline
def _restart_after_failure(state: _State) -> None:
    """Try again from an evaluated point, then without the pairs, then without D."""
    line, failures, f = state.line, state.recovery.failures(), state.line.last.f
    if failures >= 2:
        state.pairs.count = 0
    if failures >= 3:
        diagonal.reset(state.diagonal)
        state.pairs.gamma = max(1e-3, 1e-8 * max_norm(line.x)) / line.trial.gmax
    # Steps within the noise of f succeed now and then, and could keep retries going for ever.
    if state.fruitless_retries == 0 or f < state.f_before_retries - 1e-6 * abs(f):
        state.fruitless_retries, state.f_before_retries = 0, f
    state.fruitless_retries += 1
    if state.fruitless_retries >= _MAX_FRUITLESS_RETRIES:
        state.restarts.max_failures = 0


@inline
def _restart_if_stalled(state: _State) -> bool:
    """If |g| has not halved in min(50 + 4n, 500) steps, on a function that is not quadratic."""
    line = state.line
    if line.gnorm < 0.5 * state.halved_gnorm:
        state.halved_gnorm, state.halved_k = line.gnorm, line.k
    if line.k - state.halved_k <= min(50 + 4 * line.n, 500) or state.run.exact_steps >= _SHORT_RUN:
        return False
    state.halved_k, state.pairs.count = line.k, 0
    state.restarts.stalls += 1
    diagonal.reset(state.diagonal)
    return True


@inline
def _secant_factor(s: Step) -> float:
    """rho = 1 + (6 (f_old - f) + 3 (g_old + g)'s) / s'y, within [0.1, 10].

    It is the curvature at the end of the step over its mean, by the cubic through both ends.
    """
    if abs(s.f - s.f_old) <= 1e-9 * abs(s.f):
        return 1.0
    theta = 6.0 * (s.f_old - s.f) / s.alpha + 3.0 * (s.dg + s.dg_old)
    return clamp(1.0 + theta / s.dy, 0.1, 10.0)


@inline
def _add_pair(p: Preconditioner, state: _State, rho: float, learns_diagonal: bool) -> None:
    """Store the pair, and fit D and gamma to it."""
    pairs, step = state.pairs, p.step
    store_pair(p, pairs, rho)
    s, y, sy = pairs.s[pairs.newest], pairs.y[pairs.newest], pairs.sy[pairs.newest]
    yy = rho * rho * step.yy
    if p.given:
        apply_given(p, p.z, 1.0, y)
        s_form, y_form = math.inf, dot(y, p.z)
    elif learns_diagonal:
        frozen = _needs_frozen_diagonal(state)
        diagonal.learn(state.diagonal, s, y, yy, step.k, state.run.exact_steps, frozen)
        s_form, y_form = state.diagonal.s_form, state.diagonal.y_form
    else:
        s_form, y_form = dot(s, s), yy
    if 0.0 < y_form < math.inf:
        # A step longer than 1 asks for a larger gamma, within the two of Barzilai and Borwein.
        wanted = pairs.gamma * sqrt(step.alpha) if pairs.count > 1 else 0.0
        pairs.gamma = max(min(wanted, s_form / sy), sy / y_form)


@inline
def _needs_frozen_diagonal(state: _State) -> bool:
    """A change of D costs the directions their conjugacy, except to those that the pairs hold."""
    pairs, line = state.pairs, state.line
    if len(pairs.sy) >= line.n:
        return False
    is_linear_cg = state.run.exact_steps >= min(_SHORT_RUN, line.k)
    return is_linear_cg or (len(pairs.sy) < _MANY_PAIRS and pairs.count < line.k - 1)


@inline
def _drop_pairs(state: _State, may_forget: bool, may_restart: bool) -> None:
    """Keep the newest pair alone where older ones mislead, or add nothing."""
    pairs, run = state.pairs, state.run
    if may_forget and run.quadratic_steps < 2 and pairs.count > 1:
        new, old = pairs.row(0), pairs.row(1)
        defect = _asymmetry(pairs.s[new], pairs.y[new], pairs.s[old], pairs.y[old])
        if abs(defect) / (sqrt(pairs.sy[new]) * sqrt(pairs.sy[old])) > _MAX_ASYMMETRY:
            pairs.count = 1
    long_run = max(_LONG_RUN, 2 * len(pairs.sy))
    if run.exact_steps >= long_run:
        # With exact steps this is linear CG, which needs one start along the gradient.
        # A few inexact steps at the start cost less than that restart would.
        entering = run.exact_steps == long_run < state.line.k - _SHORT_RUN and may_restart
        pairs.count = 0 if entering else min(pairs.count, 1)


@fused_kernel
def _asymmetry(s: Vector, y: Vector, s_old: Vector, y_old: Vector) -> float:
    """s'y_old - s_old'y, which is 0 if one Hessian fits both pairs."""
    return total(s * y_old - s_old * y)


@subroutine
def _multiply(p: Preconditioner, state: _State) -> None:
    """z = P g, by the two-loop recursion."""
    copy(p.z, p.g)
    first_loop(state.pairs, p.z)
    if p.given:
        apply_given(p, p.z, state.pairs.gamma, p.z)
    else:
        diagonal.multiply(p.z, state.pairs.gamma, state.diagonal.d)
    second_loop(state.pairs, p.z)
    p.gz = dot(p.g, p.z)
