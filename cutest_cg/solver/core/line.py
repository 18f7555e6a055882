"""All that a line search sees: phi(alpha) = f(x + alpha d). It returns its step, or FAILED."""

import math
from collections.abc import Callable

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.step import Step
from cutest_cg.solver.core.stopping import StopTest

FAILED = 0.0
VALUE, GRADIENT, INNER_PRODUCTS = 1, 2, 4
"""The flags of a request to the evaluator."""


class Trial(Struct):
    """What the evaluator knows of the last point tried. An evaluation may replace its vectors."""

    alpha: float
    x: Vector
    g: Vector
    f: float
    raw_f: float
    """What the objective returned, where that was not finite and `f` is +inf in its place."""
    dg: float
    gg: float
    gy: float
    yy: float
    gmax: float
    has_x: bool
    has_f: bool
    has_g: bool
    has_inner_products: bool
    f_counted: bool
    g_counted: bool
    """A value counts as evaluated once it is requested, even if it came earlier with the other."""
    interpolated: bool
    """f and the gradient come from a quadratic model of phi, and not from the objective."""

    @inline
    def reset(self, alpha: float) -> None:
        self.alpha = alpha
        self.has_x = self.has_f = self.has_g = self.has_inner_products = False
        self.f_counted = self.g_counted = self.interpolated = False


class Line(Struct):
    """The loop writes it. Components only read it and call its methods."""

    x: Vector
    g: Vector
    d: Vector
    f0: float
    slope0: float
    """phi(0) and phi'(0)."""
    dd: float
    alpha_max: float
    """The longest step that `max_step` allows, or inf."""
    gnorm: float
    """The norm of g that the stop test takes."""
    k: int
    """The number of steps taken before this one."""
    n: int
    last: Step
    trial: Trial
    stop: StopTest
    preconditioned: bool
    has_user_preconditioner: bool
    evaluate: Callable[[float, int], None]

    @inline
    def f(self, alpha: float) -> float:
        """phi(alpha), or +inf where it is not finite."""
        self.evaluate(alpha, VALUE)
        return self.trial.f

    @inline
    def slope(self, alpha: float) -> float:
        """phi'(alpha), or NaN where the gradient is not finite."""
        self.evaluate(alpha, GRADIENT | INNER_PRODUCTS)
        return self.trial.dg

    @inline
    def f_and_slope(self, alpha: float) -> tuple[float, float]:
        """Both, from one call; (+inf, NaN) if either is not finite."""
        self.evaluate(alpha, VALUE | GRADIENT | INNER_PRODUCTS)
        trial = self.trial
        if trial.f == math.inf or math.isnan(trial.dg):
            return math.inf, math.nan
        return trial.f, trial.dg

    @inline
    def trial_norm(self) -> float:
        """The gradient's norm at the last trial whose slope was taken."""
        return self.stop.norm(self.trial.gg, self.trial.gmax)


class Prediction(Struct):
    """State that a search may keep, and that the loop reads."""

    alpha: float
    """Its likely first trial on the next line, or 0. The loop forms that point along with d."""
