"""Goldstein's rule, YLW (6) and (11), found from values of f alone."""

import math

from cutest_cg.solver.components import line_search
from cutest_cg.solver.core.line import FAILED, Line
from cutest_cg.solver.line_searches.interpolation import clamp, parabola_minimiser
from cutest_cg.solver.line_searches.wolfe import TRIALS


@line_search(
    "goldstein",
    "YLW (6), (11)",
    ranges={"delta": "(0, 0.5)", "sigma": "(0, 1)", "max_trials": TRIALS},
    constraint=("delta < sigma", lambda p: p["delta"] < p["sigma"]),
    defaults="first_step=same-decrease",
)
def goldstein(
    line: Line,
    alpha: float,
    delta: float = 0.1,
    sigma: float = 0.9,
    max_trials: float = 60,
    accept_last: float = False,
) -> float:
    """phi(0) + sigma alpha phi'(0) <= phi <= phi(0) + delta alpha phi'(0)"""
    lower, upper = 0.0, math.inf
    for count in range(1, int(max_trials) + 1):
        f = line.f(alpha)
        if f - line.f0 > delta * alpha * line.slope0:
            upper = alpha
        elif f - line.f0 < sigma * alpha * line.slope0:
            lower = alpha
        else:
            return alpha
        if accept_last and count == max_trials:
            return alpha
        vertex = parabola_minimiser(0.0, line.f0, line.slope0, alpha, f)
        if upper == math.inf:
            alpha = clamp(vertex if vertex > 0.0 else math.inf, 2.0 * alpha, 10.0 * alpha)
        elif lower == 0.0:
            alpha = clamp(vertex, 0.1 * upper, 0.9 * upper)
        else:
            alpha = 0.5 * (lower + upper)
    return FAILED
