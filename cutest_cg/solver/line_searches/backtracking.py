"""Searches that shorten a first trial by a fixed factor until it is acceptable.

Each gives up once the decrease that the slope promises is lost in the rounding of f.
"""

import math

from cutest_cg.jit.decorators import inline
from cutest_cg.solver.components import line_search
from cutest_cg.solver.core.line import FAILED, Line
from cutest_cg.solver.core.precision import EPSILON
from cutest_cg.solver.line_searches.interpolation import next_prp_slope

_FACTOR = "(0, 1)"
_NEGLIGIBLE = 1e-60


@inline
def _worth_trying(line: Line, alpha: float, first: float) -> bool:
    return alpha == first or (
        -alpha * line.slope0 > 0.25 * EPSILON * abs(line.f0) and alpha > _NEGLIGIBLE * first
    )


@line_search(
    "armijo",
    "HZ (2.4)",
    ranges={"delta": "(0, 1)", "rho": _FACTOR},
    defaults="first_step=one",
    keeps_to_alpha_max=True,
)
def armijo(line: Line, first: float, delta: float = 1e-4, rho: float = 0.5) -> float:
    """The first alpha rho^j with phi <= phi(0) + delta alpha phi'(0)"""
    alpha = first
    while _worth_trying(line, alpha, first):
        if line.f(alpha) - line.f0 <= delta * alpha * line.slope0:
            return alpha
        alpha *= rho
    return FAILED


@line_search(
    "armijo-quartic",
    "LFL (4.1)",
    ranges={"delta": "(0, inf)", "rho": _FACTOR},
    defaults="first_step=one",
    keeps_to_alpha_max=True,
)
def armijo_quartic(line: Line, first: float, delta: float = 1e-16, rho: float = 0.25) -> float:
    """The first alpha rho^j with phi < phi(0) - delta alpha^2 |d|^4"""
    alpha = first
    while _worth_trying(line, alpha, first):
        if line.f(alpha) - line.f0 < -delta * ((alpha * line.dd) * (alpha * line.dd)):
            return alpha
        alpha *= rho
    # A long d forces a step too short to show in f. In exact arithmetic that step is taken, and
    # y = 0 then restarts the method. Twice in a row, it is a failure.
    return _NEGLIGIBLE * first if line.k and line.f0 < line.last.f_old else FAILED


@line_search(
    "grippo-lucidi",
    "HZ (5.1), (5.2)",
    ranges={
        "delta": "(0, inf)",
        "lambda": _FACTOR,
        "tau": "(0, inf)",
        "c1": "(1, inf)",
        "c2": "(0, 1)",
    },
    defaults="first_step=one",
)
def grippo_lucidi(
    line: Line,
    _first: float,
    delta: float = 1e-4,
    lambda_: float = 0.5,
    tau: float = 1.0,
    c1: float = 10.0,
    c2: float = 0.05,
) -> float:
    """The first lambda^j tau |g'd| / |d|^2 with phi <= phi(0) - delta alpha^2 |d|^2, after which
    the PRP direction has -c1 |g|^2 <= g'd <= -c2 |g|^2
    """
    alpha = first = tau * -line.slope0 / line.dd
    while first < math.inf and _worth_trying(line, alpha, first) and alpha > 0.0:
        decreased = line.f(alpha) - line.f0 <= -delta * alpha * alpha * line.dd
        if decreased and not math.isnan(line.slope(alpha)):
            gg = line.trial.gg
            if -c1 * gg <= next_prp_slope(line) <= -c2 * gg:
                return alpha
        alpha *= lambda_
    return FAILED
