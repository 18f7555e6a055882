"""The hybrids and parametric families of HZ section 6."""

from cutest_cg.jit.decorators import inline
from cutest_cg.solver.components import direction
from cutest_cg.solver.core.step import Step
from cutest_cg.solver.directions.classical import at_least, dy, fr, hs, prp

_SOURCE = "HZ section 6"
_WEAK_WOLFE = "line_search=weak-wolfe"


@direction("touati-ahmed-storey", _SOURCE)
def touati_ahmed_storey(s: Step) -> float:
    """beta = PRP if 0 <= PRP <= FR, else FR"""
    return prp(s) if 0.0 <= prp(s) <= fr(s) else fr(s)


@direction("hu-storey", _SOURCE)
def hu_storey(s: Step) -> float:
    """beta = max(0, min(PRP, FR))"""
    return at_least(min(prp(s), fr(s)), 0.0)


@direction("gilbert-nocedal", _SOURCE)
def gilbert_nocedal(s: Step) -> float:
    """beta = max(-FR, min(PRP, FR))"""
    return at_least(min(prp(s), fr(s)), -fr(s))


@direction("dy-hs", _SOURCE, defaults=_WEAK_WOLFE)
def dy_hs(s: Step) -> float:
    """beta = max(-(1 - sigma) / (1 + sigma) DY, min(HS, DY))"""
    return at_least(min(hs(s), dy(s)), -(1.0 - s.sigma) / (1.0 + s.sigma) * dy(s))


@direction("dy-hs+", _SOURCE, defaults=_WEAK_WOLFE)
def dy_hs_plus(s: Step) -> float:
    """beta = max(0, min(HS, DY))"""
    return at_least(min(hs(s), dy(s)), 0.0)


@direction("dy-cd", _SOURCE, defaults=_WEAK_WOLFE)
def dy_cd(s: Step) -> float:
    """beta = |g|^2 / max(d'y, -d'g_old)"""
    return s.gg / max(s.dy, -s.dg_old)


@direction(
    "family1",
    _SOURCE,
    ranges={"lambda": "(-inf, inf)"},
    defaults="line_search=generalized-wolfe,sigma2=0.1",
)
def family1(s: Step, lambda_: float = 0.5) -> float:
    """beta = |g|^2 / (lambda |g_old|^2 + (1 - lambda) d'y)"""
    return family2(s, lambda_, 1.0)


@direction("family2", _SOURCE, ranges={"lambda": "[0, 1]", "mu": "[0, 1]"})
@inline
def family2(s: Step, lambda_: float = 0.5, mu: float = 0.5) -> float:
    """beta = (mu |g|^2 + (1 - mu) g'y) / (lambda |g_old|^2 + (1 - lambda) d'y)"""
    return (mu * s.gg + (1.0 - mu) * s.gy) / (lambda_ * s.gg_old + (1.0 - lambda_) * s.dy)


@direction(
    "family3",
    _SOURCE,
    ranges={"lambda": "[0, 1]", "mu": "[0, 1]", "omega": "[0, 1]"},
    constraint=("lambda + omega <= 1", lambda p: p["lambda"] + p["omega"] <= 1.0),
    defaults="restart=powell",
)
def family3(s: Step, lambda_: float = 0.5, mu: float = 0.5, omega: float = 0.0) -> float:
    """beta = (mu |g|^2 + (1 - mu) g'y)
    / ((1 - lambda - omega) |g_old|^2 + lambda d'y - omega d'g_old)
    """
    denominator = (1.0 - lambda_ - omega) * s.gg_old + lambda_ * s.dy - omega * s.dg_old
    return (mu * s.gg + (1.0 - mu) * s.gy) / denominator
