"""Dai and Kou's search, which lets f rise by a summable amount, and its first trial."""

import math

from cutest_cg.solver.core.line import Line
from cutest_cg.solver.line_searches.first_steps import scaled_start
from cutest_cg.solver.line_searches.fitting import parabola_minimiser
from cutest_cg.solver.line_searches.wolfe import SLACK, TRIALS, wolfe_step
from cutest_cg.solver.methods.parts import first_step, line_search

_SOURCE = "Dai and Kou (2013)"
_GROWTH = 5.0
_LEAST = 1e-3
"""Of the guess. Where f grows faster than a parabola, the fitted step is far too short."""


@first_step("parabola", _SOURCE)
def parabola(line: Line) -> float:
    """The minimiser of the parabola through phi(max(5 alpha_old, 2 |f - f_old| / |g'd|)); at first,
    through a step that changes x by one per cent
    """
    if line.k:
        same_fall = 2.0 * abs(line.f0 - line.last.f_old) / -line.slope0
        guess = max(_GROWTH * line.last.alpha, same_fall)
    else:
        guess = scaled_start(line)
    if not 0.0 < guess < math.inf:
        return guess
    f = line.f(guess)
    if f - line.f0 > guess * line.slope0:
        return max(_LEAST * guess, parabola_minimiser(0.0, line.f0, line.slope0, guess, f))
    return guess


@line_search(
    "improved-wolfe",
    _SOURCE,
    ranges={
        "delta": "(0, 1)",
        "sigma": "(0, 1)",
        "epsilon": "[0, inf)",
        "max_trials": TRIALS,
        "slack": SLACK,
    },
    constraint=("delta < sigma", lambda p: p["delta"] < p["sigma"]),
    defaults="first_step=parabola",
)
def improved_wolfe(
    line: Line,
    alpha: float,
    delta: float = 0.1,
    sigma: float = 0.9,
    epsilon: float = 1e-10,
    max_trials: float = 60,
    slack: float = 0.0,
) -> float:
    """phi <= phi(0) + min(epsilon |phi(0)|, delta alpha phi'(0) + 1 / k^2) in step k, and
    phi' >= sigma phi'(0)
    """
    k = line.k + 1.0
    rise, most = 1.0 / (k * k), epsilon * abs(line.f0)
    return wolfe_step(line, alpha, delta, sigma, math.inf, max_trials, 0.0, rise, slack, most)
