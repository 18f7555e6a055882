"""Rules whose directions are downhill whatever the line search does."""

from cutest_cg.jit.decorators import inline
from cutest_cg.jit.fused import sqrt
from cutest_cg.solver.components import direction
from cutest_cg.solver.core.step import Step
from cutest_cg.solver.directions.classical import at_least, hs, prp

_HZ_RANGES = {"theta": "(0.25, inf)", "eta": "(0, inf)"}
_DPRP_RANGES = {"t": "(0.25, inf)", "eta": "(0, inf)"}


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
