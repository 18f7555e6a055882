"""Detect an objective of low precision, and the stagnation that noise or rounding causes.

A run has stagnated once many evaluations in a row have lowered neither f nor the gradient. Both
are watched, since the gradient often goes on falling long after f has become flat.
"""

import math

from cutest_cg.jit.decorators import inline
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.step import Step

EPSILON = 2.220446049250313e-16
SINGLE_EPSILON = 1.1920928955078125e-07
ROUNDING_IN_F = 1e-14
NEGLIGIBLE = 1e-9
"""Of |f|, or of f(x0) - f if that is less."""
_SPLITTER = 536870913.0
"""2^29 + 1, with which Veltkamp's splitting rounds a number to 24 bits."""
_VALUES_AS_PROOF = 5
"""Fewer may fit in 24 bits by chance, as at a start in integers."""
_NEAR_IN_SINGLE, _NEAR_IN_DOUBLE = 1e-4, 1e-9
"""A trial that changes f by more, relatively, has overshot or climbs on purpose."""
_SHARE_OF_START = 1e-3
"""An f below this share of f(x0) may be what cancellation has left of larger terms."""
_PATIENCE, _PATIENCE_AT_ROUNDING = 30, 8
_ROUNDING_IN_GG = 1e-28
"""A gradient that has fallen by 1e14 is likely to be what rounding leaves of its terms."""
_FALL_IN_GG = 0.8
_MAX_DEFECT = 0.05


@inline
def fits_single(value: float) -> bool:
    spread = _SPLITTER * value
    return spread - (spread - value) == value


class Precision(Struct):
    single: bool
    """The objective works in float32 or less, to judge by its values or its gradient's type."""
    finite_differences: bool
    always_watched: bool
    """The method asks for the test of stagnation whatever the precision."""
    double_value_seen: bool
    single_values: int
    last_f: float
    lowest_f: float
    smooth_steps: int
    highest_gg: float
    lowest_gg: float
    evaluations: int
    idle: int
    """Evaluations since f or the gradient last fell."""

    @inline
    def is_watched(self) -> bool:
        return self.single or self.finite_differences or self.always_watched

    @inline
    def note_digits(self, f: float) -> None:
        if self.double_value_seen or f == self.last_f or f == math.inf:
            return
        self.last_f = f
        if fits_single(f):
            self.single_values += 1
            self.single = self.single or self.single_values >= _VALUES_AS_PROOF
        else:
            self.double_value_seen = True
            self.single = self.single and self.single_values < _VALUES_AS_PROOF

    @inline
    def note_value(self, f: float, best_f: float, f0: float, f_start: float, counts: bool) -> None:
        self.evaluations += 1
        near = _NEAR_IN_SINGLE if self.single else _NEAR_IN_DOUBLE
        is_near = abs(f - f0) <= near * max(abs(f0), _SHARE_OF_START * abs(f_start))
        if f < best_f and not self.always_watched:  # Else `note_step` decides.
            self.idle = 0
        elif counts and (is_near or self.always_watched):
            self.idle += 1

    @inline
    def note_step(self, s: Step, f_start: float) -> None:
        """A negligible decrease is progress only where f is smooth, since noise gives some too.

        On a short step, a smooth f obeys the trapezoid rule f - f_old = alpha (d'g_old + d'g) / 2.
        Nor is a decrease progress if it is over ten times what the slopes explain.
        """
        error = abs(s.f - s.f_old - 0.5 * s.alpha * (s.dg_old + s.dg))
        is_smooth = error <= _MAX_DEFECT * s.alpha * s.dy + ROUNDING_IN_F * abs(s.f)
        self.smooth_steps = self.smooth_steps + 1 if is_smooth else 0
        negligible = 0.0 if self.smooth_steps > 2 else NEGLIGIBLE * min(abs(s.f), f_start - s.f)
        if s.f < self.lowest_f - negligible or s.k == 0:
            self.lowest_f = s.f
            if s.f_old - s.f <= 10.0 * s.alpha * max(-s.dg_old, abs(s.dg)):
                self.idle = 0

    @inline
    def note_gradient(self, gg: float) -> None:
        if gg < _FALL_IN_GG * self.lowest_gg or self.lowest_gg == 0.0:
            self.lowest_gg, self.idle = gg, 0
            self.highest_gg = max(self.highest_gg, gg)

    def gradient_has_fallen(self) -> bool:
        """By a factor of 100, which a wrong gradient or a kink would hardly allow."""
        return self.lowest_gg <= 1e-4 * self.highest_gg

    @inline
    def has_stagnated(self) -> bool:
        """The longer a run has made progress, the longer its pauses may be."""
        at_rounding = self.always_watched and self.lowest_gg < _ROUNDING_IN_GG * self.highest_gg
        patience = _PATIENCE_AT_ROUNDING if at_rounding else _PATIENCE
        return 3 * (self.idle - patience) > self.evaluations - self.idle
