"""Rules that come from a secant condition, with s = alpha d (HZ section 6)."""

from cutest_cg.jit.decorators import inline
from cutest_cg.solver.components import direction
from cutest_cg.solver.core.step import Step
from cutest_cg.solver.directions.classical import at_least, hs

_SOURCE = "HZ section 6"
_DL_RANGES = {"t": "[0, inf)"}
_YT_RANGES = {"t": "[0, inf)", "rho": "[0, inf)"}


@direction("dl", _SOURCE, ranges=_DL_RANGES)
def dai_liao(s: Step, t: float = 0.1) -> float:
    """beta = HS - t g's / d'y"""
    return hs(s) - t * s.alpha * s.dg / s.dy


@direction("dl+", _SOURCE, ranges=_DL_RANGES)
def dai_liao_plus(s: Step, t: float = 0.1) -> float:
    """beta = max(HS, 0) - t g's / d'y"""
    return at_least(hs(s), 0.0) - t * s.alpha * s.dg / s.dy


@inline
def _modified_secant(s: Step, rho: float) -> tuple[float, float]:
    """g'z and d'z, for z = y + rho theta d / s'd."""
    theta = 6.0 * (s.f_old - s.f) + 3.0 * s.alpha * (s.dg_old + s.dg)
    correction = rho * theta / s.alpha
    return s.gy + correction * s.dg / s.dd, s.dy + correction


@direction("yt", _SOURCE, ranges=_YT_RANGES)
def yabe_takano(s: Step, t: float = 0.1, rho: float = 0.2) -> float:
    """beta = g'(z - t s) / d'z, z = y + rho theta d / s'd,
    theta = 6 (f_old - f) + 3 (g_old + g)'s
    """
    gz, dz = _modified_secant(s, rho)
    return (gz - t * s.alpha * s.dg) / dz


@direction("yt+", _SOURCE, ranges=_YT_RANGES)
def yabe_takano_plus(s: Step, t: float = 0.1, rho: float = 0.2) -> float:
    """beta = max(g'z / d'z, 0) - t g's / d'z, with z as in yt"""
    gz, dz = _modified_secant(s, rho)
    return at_least(gz / dz, 0.0) - t * s.alpha * s.dg / dz
