"""Directions a g + b d + c y that are not of the form -g + beta d."""

from cutest_cg.jit.fused import sqrt
from cutest_cg.solver.components import THREE_TERM_RULE, direction
from cutest_cg.solver.core.step import Coefficients, Step
from cutest_cg.solver.directions.classical import prp


@direction(
    "mprp",
    "Zhang, Zhou and Li (2006); LFL (1.4)",
    defaults="line_search=approximate-wolfe,restart=periodic",
    interface=THREE_TERM_RULE,
)
def mprp(s: Step) -> Coefficients:
    """d = -g + PRP d - (d'g / |g_old|^2) y"""
    return -1.0, prp(s), -s.dg / s.gg_old


@direction(
    "liu-wu", "LW Algorithm 1", defaults="line_search=generalized-wolfe", interface=THREE_TERM_RULE
)
def liu_wu(s: Step) -> Coefficients:
    """d = -g - (s'g / s'y) s + (g'y / |y|^2) y"""
    return -1.0, -s.alpha * s.dg / s.dy, s.gy / s.yy


@direction(
    "yuan-lu-wei",
    "YLW Algorithm 1",
    defaults="line_search=weak-wolfe,delta=0.1,sigma=0.9,max_trials=40,accept_last=true",
    interface=THREE_TERM_RULE,
)
def yuan_lu_wei(s: Step) -> Coefficients:
    """d = p + min(0, -g'p / |g|^2) g - g, where p is the PRP direction at the length
    |g| max(1, |y| / |s|)
    """
    beta = prp(s)
    prp_length_squared = s.gg - 2.0 * beta * s.dg + beta * beta * s.dd
    factor = max(1.0, sqrt(s.yy / s.dd) / s.alpha)
    scale = factor * sqrt(s.gg / prp_length_squared)
    gp = scale * (-s.gg + beta * s.dg)
    return -scale + min(0.0, -gp / s.gg) - 1.0, scale * beta, 0.0


@direction(
    "perry-shanno",
    "HZ section 7",
    defaults="first_step=newton",
    interface=THREE_TERM_RULE,
)
def perry_shanno(s: Step) -> Coefficients:
    """d = -H g, where H is the BFGS update of (s'y / |y|^2) I"""
    scale = s.alpha * s.dy / s.yy
    return -scale, s.alpha * (s.gy / s.yy - 2.0 * s.dg / s.dy), s.alpha * s.dg / s.yy
