"""Dai and Kou's two directions, both close to that of memoryless BFGS."""

from cutest_cg.solver.components import THREE_TERM_RULE, direction
from cutest_cg.solver.core.step import Coefficients, Step
from cutest_cg.solver.directions.classical import at_least
from cutest_cg.solver.directions.descent import hz

_COMPONENTS = "line_search=improved-wolfe,slack=1e-10,restart=dynamic"


@direction("dai-kou", "Dai and Kou (2013)", ranges={"eta": "[0, 1)"}, defaults=_COMPONENTS)
def dai_kou(s: Step, eta: float = 0.5) -> float:
    """beta = max(HS - |y|^2 d'g / (d'y)^2, eta d'g / |d|^2)"""
    return at_least(hz(s, 1.0), eta * s.dg / s.dd)


@direction(
    "kou-dai",
    "Kou and Dai (2015)",
    ranges={"xi": "[0, 1)", "zeta": "[0, 1)"},
    defaults=_COMPONENTS,
    interface=THREE_TERM_RULE,
)
def kou_dai(s: Step, xi: float = 0.5, zeta: float = 0.1) -> Coefficients:
    """d = -g + beta d + xi (d'g / d'y) y, beta = HS - (s'y / |s|^2 + |y|^2 / s'y) s'g / d'y;
    where beta is below zeta d'g / |d|^2, that bound is beta and the term in y is dropped
    """
    ratio = s.dg / s.dd
    beta = hz(s, 1.0) - ratio
    if beta < zeta * ratio:
        return -1.0, zeta * ratio, 0.0
    return -1.0, beta, xi * s.dg / s.dy
