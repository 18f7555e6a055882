"""The first trial of a line search."""

import math

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline
from cutest_cg.jit.fused import fused_kernel, sqrt, total
from cutest_cg.solver.components import first_step
from cutest_cg.solver.core.blas import max_norm
from cutest_cg.solver.core.evaluator import Evaluator
from cutest_cg.solver.core.line import Line
from cutest_cg.solver.line_searches.interpolation import parabola_minimiser


@inline
def scaled_start(line: Line) -> float:
    """A step that changes x, or else f, by about one per cent."""
    largest_x = max_norm(line.x)
    if largest_x > 1e-20:  # No search could grow a smaller step to the size of 1.
        return 0.01 * largest_x / max_norm(line.d)
    return 0.01 * abs(line.f0) / -line.slope0 if line.f0 != 0.0 else 1.0


@inline
def unit_start(line: Line) -> float:
    """A step of length 1, unless x is so large that it would hardly change."""
    return max(1.0, 1e-8 * max_norm(line.x)) / sqrt(line.dd)


@first_step("double", "CG_DESCENT 1.4")
def double(line: Line) -> float:
    """Twice the last step; at first, twice a step that changes x by one per cent."""
    return 2.0 * (line.last.alpha if line.k else scaled_start(line))


@first_step("same-decrease", "CG+")
@inline
def same_decrease(line: Line) -> float:
    """alpha_old (g'd)_old / g'd; at first 1 / |g|."""
    return line.last.alpha * line.last.dg_old / line.slope0 if line.k else unit_start(line)


@first_step("same-length")
def same_length(line: Line) -> float:
    """alpha_old |d_old| / |d|; at first 1 / |g|."""
    return line.last.alpha * sqrt(line.last.dd / line.dd) if line.k else unit_start(line)


@first_step("newton")
def newton(line: Line) -> float:
    """1; at first 1 / |g|, unless a preconditioner is given."""
    return 1.0 if line.k or line.has_user_preconditioner else unit_start(line)


@fused_kernel
def _overlap(x: Vector, d: Vector) -> tuple[float, float]:
    """The sum of |x_i d_i|, and d'd."""
    return total(abs(x * d)), total(d * d)


@first_step("relative")
def relative(line: Line) -> float:
    """1 under a preconditioner, else as same-decrease; at first, a step that changes the variables
    that move by 0.7 of their size
    """
    if line.k or line.has_user_preconditioner:
        return 1.0 if line.preconditioned else same_decrease(line)
    size, length = _overlap(line.x, line.d)
    least = 1e-6 * max_norm(line.x) if size > 1e-10 * sqrt(length) else 1.0
    return max(0.7 * size / length, least / max_norm(line.d))


@first_step("unit", "docs/adaptive.md", state=Evaluator)
def unit(line: Line, evaluator: Evaluator) -> float:
    """1 under a preconditioner, else as same-decrease; at first, a step that changes no variable by
    more than 1, or 0.1 if every value of f costs a gradient
    """
    if line.k or line.has_user_preconditioner:
        return 1.0 if line.preconditioned else same_decrease(line)
    length = 0.1 if evaluator.only_value_and_gradient else 1.0
    return max(length, 1e-8 * max_norm(line.x)) / max_norm(line.d)


@first_step("parabola", "Dai and Kou (2013)", keeps_to_alpha_max=False)
def parabola(line: Line) -> float:
    """The minimiser of the parabola through phi(max(5 alpha_old, 2 |f - f_old| / |g'd|)); at first,
    through a step that changes x by one per cent
    """
    if line.k:
        quadratic = 2.0 * abs(line.f0 - line.last.f_old) / -line.slope0
        guess = max(5.0 * line.last.alpha, quadratic)
    else:
        guess = scaled_start(line)
    if not 0.0 < guess < math.inf:
        return guess
    f = line.f(guess)
    if f - line.f0 > guess * line.slope0:
        # Where f grows faster than a parabola, the fitted step is far too short.
        return max(1e-3 * guess, parabola_minimiser(0.0, line.f0, line.slope0, guess, f))
    return guess


@first_step("one")
def one(line: Line) -> float:
    """1"""
    return 1.0
