"""Detect an objective of low precision, and the stagnation that its rounding causes.

A run has stagnated once many evaluations in a row have lowered neither f nor the gradient. Both
are watched, since the gradient often goes on falling long after f has become flat.
"""

import math

from cutest_cg.jit.decorators import inline
from cutest_cg.jit.structs import Struct

EPSILON = 2.220446049250313e-16
SINGLE_EPSILON = 1.1920928955078125e-07
_SPLITTER = 536870913.0
"""2^29 + 1, with which Veltkamp's splitting rounds a number to 24 bits."""
_VALUES_AS_PROOF = 5
"""Fewer may fit in 24 bits by chance, as at a start in integers."""
_NEAR_IN_SINGLE, _NEAR_IN_DOUBLE = 1e-4, 1e-9
"""A trial that changes f by more, relatively, has overshot or climbs on purpose."""
_SHARE_OF_START = 1e-3
"""An f below this share of f(x0) may be what cancellation has left of larger terms."""
_LEAST_PATIENCE = 30
_FALL_IN_GG = 0.8


@inline
def fits_single(value: float) -> bool:
    spread = _SPLITTER * value
    return spread - (spread - value) == value


class Precision(Struct):
    single: bool
    """The objective works in float32 or less, to judge by its values or its gradient's type."""
    finite_differences: bool
    double_value_seen: bool
    single_values: int
    last_f: float
    lowest_gg: float
    evaluations: int
    idle: int
    """Evaluations since f or the gradient last fell."""

    @inline
    def is_low(self) -> bool:
        return self.single or self.finite_differences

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
        if f < best_f:
            self.idle = 0
        elif counts and abs(f - f0) <= near * max(abs(f0), _SHARE_OF_START * abs(f_start)):
            self.idle += 1

    @inline
    def note_gradient(self, gg: float) -> None:
        if gg < _FALL_IN_GG * self.lowest_gg or self.lowest_gg == 0.0:
            self.lowest_gg, self.idle = gg, 0

    @inline
    def has_stagnated(self) -> bool:
        """The longer a run has made progress, the longer its pauses may be."""
        return 3 * (self.idle - _LEAST_PATIENCE) > self.evaluations - self.idle
