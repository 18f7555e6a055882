"""A diagonal scaling D that is learnt from the steps, by incremental updates and by refits.

A good D has D y parallel to s, and the misfit (y'Dy)(s'D^-1 s) / (s'y)^2 measures how far it is
from that. For a refit, the candidate sqrt(sum s_i^2 / sum y_i^2) is fitted in one epoch and scored
in the next, on steps that it has not seen, where it must win by a wide margin.
"""

import math

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline, subroutine
from cutest_cg.jit.elementary import log
from cutest_cg.jit.fused import fused_kernel, sqrt, total, where
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.blas import fill

_REQUIRED_LOG_GAIN = 1.2
_MAX_RATE = 64.0
"""Beyond this, a few variables that move much, as on a grid, would upset D."""
_PRIOR = 0.01
"""Holds back variables that have hardly moved: each counts as this share of the average one."""


class Diagonal(Struct):
    d: Vector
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
    """Sums over the epoch of log(misfit of D / misfit of the other)."""
    s_form: float
    y_form: float
    """s'D^-1 s and y'Dy of the newest step."""


@subroutine
def reset(diagonal: Diagonal) -> None:
    fill(diagonal.d, 1.0)
    fill(diagonal.candidate, 1.0)
    fill(diagonal.s_squares, 0.0)
    fill(diagonal.y_squares, 0.0)
    diagonal.mass = diagonal.candidate_gain = diagonal.identity_gain = 0.0
    diagonal.steps = diagonal.age = 0


@inline
def learn(
    diagonal: Diagonal, s: Vector, y: Vector, yy: float, k: int, exact_steps: int, frozen: bool
) -> None:
    """Take in step k. If `frozen`, D changes only for a candidate that has won."""
    d, candidate = diagonal.d, diagonal.candidate
    ss, s_form, y_form, s_candidate, y_candidate = _quadratic_forms(s, y, d, candidate)
    diagonal.s_form, diagonal.y_form = s_form, y_form
    misfit = s_form * y_form
    if not 0.0 < misfit < math.inf:
        return
    diagonal.candidate_gain += log(misfit / (s_candidate * y_candidate))
    diagonal.identity_gain += log(misfit / (ss * yy))
    _accumulate(diagonal.s_squares, s, 1.0 / s_form, diagonal.y_squares, y, 1.0 / y_form)
    diagonal.steps, diagonal.age = diagonal.steps + 1, diagonal.age + 1
    diagonal.mass += 1.0
    epoch = max(4, min(k // 4, 20), min(exact_steps, diagonal.age) // 2)
    if diagonal.steps >= epoch and _end_epoch(diagonal):
        _, diagonal.s_form, diagonal.y_form, _, _ = _quadratic_forms(s, y, d, candidate)
    elif not frozen:
        rate = min(sqrt(float(len(s))), _MAX_RATE)
        diagonal.s_form, diagonal.y_form = _update(d, s, rate / s_form, y, rate / y_form)


@inline
def _end_epoch(diagonal: Diagonal) -> bool:
    """Refit the candidate. Returns whether it, or the identity, has replaced D."""
    to_identity = diagonal.identity_gain > max(diagonal.candidate_gain, 0.0)
    adopt = diagonal.candidate_gain > _REQUIRED_LOG_GAIN * diagonal.steps
    diagonal.candidate_gain = diagonal.identity_gain = 0.0
    diagonal.steps, diagonal.age = 0, 0 if adopt else diagonal.age
    d, prior = diagonal.d, _PRIOR * diagonal.mass / len(diagonal.d)
    diagonal.mass *= 0.5
    _refit(d, diagonal.candidate, diagonal.s_squares, diagonal.y_squares, prior, to_identity, adopt)
    return to_identity or adopt


@fused_kernel
def _update(d: Vector, s: Vector, a: float, y: Vector, b: float) -> tuple[float, float]:
    """D_i *= sqrt((1 + a s_i^2 / D_i) / (1 + b y_i^2 D_i)). Returns the new s'D^-1 s and y'Dy."""
    d[:] = sqrt(d * (d + a * (s * s)) / (1.0 + b * (y * y) * d))
    return total(s * s / d), total(y * y * d)


@fused_kernel
def _quadratic_forms(
    s: Vector, y: Vector, d: Vector, candidate: Vector
) -> tuple[float, float, float, float, float]:
    """s's, then s'D^-1 s and y'Dy for D and for the candidate, with one division."""
    over_both, y_square = s * s / (d * candidate), y * y
    return (
        total(s * s),
        total(over_both * candidate),
        total(y_square * d),
        total(over_both * d),
        total(y_square * candidate),
    )


@fused_kernel
def _accumulate(
    s_squares: Vector, s: Vector, a: float, y_squares: Vector, y: Vector, b: float
) -> None:
    s_squares += a * (s * s)
    y_squares += b * (y * y)


@fused_kernel
def _refit(
    d: Vector,
    candidate: Vector,
    s_squares: Vector,
    y_squares: Vector,
    prior: float,
    to_identity: bool,
    adopt: bool,
) -> None:
    """Fit the next candidate, set D, and halve the sums."""
    candidate[:] = sqrt((s_squares + prior * d) * d / (y_squares * d + prior))
    d[:] = where(to_identity, 1.0, where(adopt, candidate, d))
    s_squares *= 0.5
    y_squares *= 0.5


@fused_kernel
def multiply(z: Vector, gamma: float, d: Vector) -> None:
    z *= gamma * d
