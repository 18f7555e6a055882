"""A diagonal scaling D that is learnt from the steps, slowly or in leaps.

A good D has D y parallel to s, and (y'Dy)(s'D^-1 s) / (s'y)^2 measures how far it is from that.
Each step may nudge D that way. For a leap, the candidate sqrt(sum s_i^2 / sum y_i^2) is fitted in
one epoch and scored in the next, on steps that it has not seen, where it must win by a wide margin.
"""

import math

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline, subroutine
from cutest_cg.jit.elementary import log
from cutest_cg.jit.fused import fused_kernel, sqrt, total, where
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.adaptive.regime import Regime
from cutest_cg.solver.core.passes import fill

_REQUIRED_LOG_GAIN = 1.2
_PRIOR = 0.01
"""Holds back variables that have hardly moved: each counts as this share of the average one."""


class Diagonal(Struct):
    in_use: Vector
    candidate: Vector
    s_squares: Vector
    y_squares: Vector
    mass: float
    """The weight of the steps in those sums."""
    steps: int
    """The steps of this epoch."""
    age: int
    """The steps since a candidate was last adopted."""
    candidate_gain: float
    identity_gain: float
    s_form: float
    y_form: float
    """s'D^-1 s and y'Dy of the newest step."""


@subroutine
def reset(diagonal: Diagonal) -> None:
    fill(diagonal.in_use, 1.0)
    fill(diagonal.candidate, 1.0)
    fill(diagonal.s_squares, 0.0)
    fill(diagonal.y_squares, 0.0)
    diagonal.mass = diagonal.candidate_gain = diagonal.identity_gain = 0.0
    diagonal.steps = diagonal.age = 0


@inline
def learn(
    diagonal: Diagonal, regime: Regime, s: Vector, y: Vector, yy: float, steady: bool
) -> None:
    """Take in the step (s, y). If `steady`, D changes only for a candidate that has won."""
    in_use, candidate = diagonal.in_use, diagonal.candidate
    s_squares, y_squares = diagonal.s_squares, diagonal.y_squares
    ss, s_in_use, y_in_use, s_candidate, y_candidate = _forms(s, y, in_use, candidate)
    diagonal.s_form, diagonal.y_form = s_in_use, y_in_use
    misfit = s_in_use * y_in_use
    if not 0.0 < misfit < math.inf:
        return
    diagonal.candidate_gain += log(misfit / (s_candidate * y_candidate))
    diagonal.identity_gain += log(misfit / (ss * yy))
    _accumulate(s_squares, s, 1.0 / s_in_use, y_squares, y, 1.0 / y_in_use)
    diagonal.steps, diagonal.age = diagonal.steps + 1, diagonal.age + 1
    diagonal.mass += 1.0
    settled = min(regime.exact_steps, diagonal.age) // 2
    if diagonal.steps >= max(4, min(regime.line.k // 4, 20), settled):
        to_identity = diagonal.identity_gain > max(diagonal.candidate_gain, 0.0)
        adopt = diagonal.candidate_gain > _REQUIRED_LOG_GAIN * diagonal.steps
        diagonal.candidate_gain = diagonal.identity_gain = 0.0
        diagonal.steps, diagonal.age = 0, 0 if adopt else diagonal.age
        prior = _PRIOR * diagonal.mass / len(s)
        diagonal.mass *= 0.5
        _refit(in_use, candidate, s_squares, y_squares, prior, to_identity, adopt)
        if to_identity or adopt:
            _, diagonal.s_form, diagonal.y_form, _, _ = _forms(s, y, in_use, candidate)
            return
    if not steady:
        rate = sqrt(float(len(s)))
        diagonal.s_form, diagonal.y_form = _nudge(in_use, s, rate / s_in_use, y, rate / y_in_use)


@fused_kernel
def _nudge(
    in_use: Vector, s: Vector, s_weight: float, y: Vector, y_weight: float
) -> tuple[float, float]:
    """Returns the new s'D^-1 s and y'Dy."""
    in_use[:] = sqrt(in_use * (in_use + s_weight * (s * s)) / (1.0 + y_weight * (y * y) * in_use))
    return total(s * s / in_use), total(y * y * in_use)


@fused_kernel
def _forms(
    s: Vector, y: Vector, in_use: Vector, candidate: Vector
) -> tuple[float, float, float, float, float]:
    """s's, then s'D^-1 s and y'Dy for the D in use and for the candidate."""
    over_both, y_square = s * s / (in_use * candidate), y * y
    return (
        total(s * s),
        total(over_both * candidate),
        total(y_square * in_use),
        total(over_both * in_use),
        total(y_square * candidate),
    )


@fused_kernel
def _accumulate(
    s_squares: Vector, s: Vector, s_weight: float, y_squares: Vector, y: Vector, y_weight: float
) -> None:
    s_squares += s_weight * (s * s)
    y_squares += y_weight * (y * y)


@fused_kernel
def _refit(
    in_use: Vector,
    candidate: Vector,
    s_squares: Vector,
    y_squares: Vector,
    prior: float,
    to_identity: bool,
    adopt: bool,
) -> None:
    """Fit the next candidate, halve the sums' weight, and set D."""
    candidate[:] = sqrt((s_squares + prior * in_use) * in_use / (y_squares * in_use + prior))
    in_use[:] = where(to_identity, 1.0, where(adopt, candidate, in_use))
    s_squares *= 0.5
    y_squares *= 0.5


@fused_kernel
def scale(z: Vector, factor: float, in_use: Vector) -> None:
    z *= factor * in_use
