"""Rules whose directions are downhill whatever the line search does, and Kou and Dai's variant."""

from cutest_cg.jit.decorators import inline
from cutest_cg.jit.fused import sqrt
from cutest_cg.solver.components import THREE_TERM_RULE, direction
from cutest_cg.solver.core.step import Coefficients, Step
from cutest_cg.solver.directions.classical import at_least, hs, prp

_HZ_RANGES = {"theta": "(0.25, inf)", "eta": "(0, inf)"}
_DPRP_RANGES = {"t": "(0.25, inf)", "eta": "(0, inf)"}
_DAI_KOU = "line_search=improved-wolfe,slack=1e-10,restart=dynamic"


@inline
def _truncated(beta: float, s: Step, eta: float) -> float:
    """HZ (7.4) and LFL (2.3)."""
    return at_least(beta, -1.0 / (sqrt(s.dd) * min(eta, sqrt(s.gg_old))))


@direction("hz", "HZ (7.1)", ranges={"theta": "[0, inf)"}, defaults="line_search=approximate-wolfe")
@inline
def hz(s: Step, theta: float = 2.0) -> float:
    """beta = HS - theta |y|^2 d'g / (d'y)^2"""
    return hs(s) - theta * (s.yy / s.dy) * (s.dg / s.dy)


@direction(
    "cg_descent",
    "LFL Table 2 (CG_DESCENT 1.4)",
    ranges=_HZ_RANGES,
    defaults="line_search=approximate-wolfe,restart=periodic",
)
@direction("hz+", "HZ (7.4)", ranges=_HZ_RANGES, defaults="line_search=approximate-wolfe")
def hz_plus(s: Step, theta: float = 2.0, eta: float = 0.01) -> float:
    """beta = max(HZ, -1 / (|d| min(eta, |g_old|)))"""
    return _truncated(hz(s, theta), s, eta)


@direction(
    "dprp-armijo",
    "Yu and Guan (2006); LFL (2.3), (4.1)",
    ranges=_DPRP_RANGES,
    defaults="line_search=armijo-quartic",
)
@direction(
    "dprp",
    "Yu and Guan (2006); LFL Algorithm 2.1",
    ranges=_DPRP_RANGES,
    defaults="line_search=modified-strong-wolfe,restart=periodic",
)
def dprp(s: Step, t: float = 1.3, eta: float = 0.01) -> float:
    """beta = max(PRP - t |y|^2 d'g / |g_old|^4, -1 / (|d| min(eta, |g_old|)))"""
    return _truncated(prp(s) - t * (s.yy / s.gg_old) * (s.dg / s.gg_old), s, eta)


@direction("dai-kou", "Dai and Kou (2013)", ranges={"eta": "[0, 1)"}, defaults=_DAI_KOU)
def dai_kou(s: Step, eta: float = 0.5) -> float:
    """beta = max(HS - |y|^2 d'g / (d'y)^2, eta d'g / |d|^2)"""
    return at_least(hz(s, 1.0), eta * s.dg / s.dd)


@direction(
    "kou-dai",
    "Kou and Dai (2015)",
    ranges={"xi": "[0, 1)", "zeta": "[0, 1)"},
    defaults=_DAI_KOU,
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
