"""All that a line search sees: phi(alpha) = f(x + alpha d). It returns its step, or FAILED."""

import math
from collections.abc import Callable

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.precision import Precision
from cutest_cg.solver.core.step import Step
from cutest_cg.solver.core.stopping import Stop

FAILED = 0.0
EPSILON = 2.220446049250313e-16
VALUE, GRADIENT, PRODUCTS = 1, 2, 4
"""Flags of a request. PRODUCTS fills in the trial's slope and inner products."""


class Trial(Struct):
    """What is known of the last point tried. An evaluation may replace its two vectors."""

    alpha: float
    x: Vector
    g: Vector
    f: float
    refused_f: float
    """The value that the objective gave, where `f` is +inf in its place."""
    dg: float
    gg: float
    gy: float
    yy: float
    gmax: float
    formed: bool
    """`x` holds the point."""
    has_f: bool
    has_g: bool
    measured: bool
    """The products above are filled in."""
    asked_f: bool
    asked_g: bool
    estimated: bool
    """The search has interpolated f and the gradient, and not evaluated them."""

    @inline
    def forget(self, alpha: float) -> None:
        self.alpha = alpha
        self.formed = self.has_f = self.has_g = self.measured = False
        self.asked_f = self.asked_g = self.estimated = False


class Line(Struct):
    f0: float
    slope0: float
    dd: float
    k: int
    """The number of steps taken before this one."""
    n: int
    x: Vector
    g: Vector
    d: Vector
    gnorm: float
    """The norm of g that the stop rule takes."""
    last: Step
    trial: Trial
    stop: Stop
    precision: Precision
    preconditioned: bool
    scaled_by_caller: bool
    joint: bool
    """The objective gives the gradient with every value."""
    value_first: bool
    """The search promises the objective to ask for a gradient only right after f there."""
    estimated: bool
    """x came from a trial that was estimated."""
    failures: int
    """The searches that have failed since the last step."""
    spare_evaluations: int
    """How many more `maxfev` allows."""
    foreseen: float
    """A search may leave here where it expects to begin next. That saves a pass if it is right."""
    detour: bool
    """A search has put another vector in d's place, so that its trials are not on the line."""
    evaluate: Callable[[float, int], None]

    @inline
    def f(self, alpha: float) -> float:
        """phi(alpha), or +inf where it is not finite."""
        self.evaluate(alpha, VALUE)
        return self.trial.f

    @inline
    def slope(self, alpha: float) -> float:
        """phi'(alpha), or NaN where the gradient is not finite."""
        self.evaluate(alpha, GRADIENT | PRODUCTS)
        return self.trial.dg

    @inline
    def f_and_slope(self, alpha: float) -> tuple[float, float]:
        """Both, from one call; (+inf, NaN) if either is not finite."""
        self.evaluate(alpha, VALUE | GRADIENT | PRODUCTS)
        trial = self.trial
        if trial.f == math.inf or math.isnan(trial.dg):
            return math.inf, math.nan
        return trial.f, trial.dg

    @inline
    def trial_norm(self) -> float:
        """The gradient's norm at the last trial whose slope was taken."""
        return self.stop.norm(self.trial.gg, self.trial.gmax)

    @inline
    def next_prp_slope(self) -> float:
        """g'd of the PRP direction that would follow that trial."""
        trial = self.trial
        gg_old = trial.gg - 2.0 * trial.gy + trial.yy if self.preconditioned else self.last.gg
        return -trial.gg + trial.gy / gg_old * trial.dg
