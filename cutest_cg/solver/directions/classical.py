"""The choices of beta in HZ Table 1.1, and their close variants."""

from cutest_cg.jit.decorators import inline
from cutest_cg.jit.fused import sqrt
from cutest_cg.solver.components import THREE_TERM_RULE, direction
from cutest_cg.solver.core.step import Coefficients, Step


@inline
def at_least(beta: float, bound: float) -> float:
    """max(beta, bound), but a NaN stays one, so that the loop restarts."""
    return bound if beta < bound else beta


@direction("lbfgs", "HZ section 8", defaults="preconditioner=lbfgs,first_step=newton,sigma=0.9")
@direction("sd", "YLW section 1")
def steepest_descent(s: Step) -> float:
    """beta = 0"""
    return 0.0


@direction("pcg-broyden", "HZ (8.5)", defaults="preconditioner=broyden,first_step=newton")
@direction("pcg-buckley", "HZ section 8", defaults="preconditioner=buckley")
@direction("pcg-lbfgs", "HZ section 8", defaults="preconditioner=lbfgs,first_step=newton")
@direction("hs", "HZ Table 1.1")
@inline
def hs(s: Step) -> float:
    """beta = g'y / d'y"""
    return s.gy / s.dy


@direction("fr", "HZ Table 1.1")
@inline
def fr(s: Step) -> float:
    """beta = |g|^2 / |g_old|^2"""
    return s.gg / s.gg_old


@direction(
    "prp-yuan-wei-lu",
    "Yuan, Wei and Lu (2017)",
    defaults="line_search=modified-weak-wolfe,slack=1e-10",
)
@direction("sun-zhang", "HZ section 5", defaults="line_search=sun-zhang")
@direction("prp-constant", "HZ section 5", defaults="line_search=constant")
@direction("prp-grippo-lucidi", "HZ (5.1), (5.2)", defaults="line_search=grippo-lucidi")
@direction("prp", "HZ Table 1.1")
@inline
def prp(s: Step) -> float:
    """beta = g'y / |g_old|^2"""
    return s.gy / s.gg_old


@direction("cd", "HZ Table 1.1", defaults="line_search=generalized-wolfe,sigma2=0")
def cd(s: Step) -> float:
    """beta = |g|^2 / -d'g_old"""
    return s.gg / -s.dg_old


@direction("ls", "HZ Table 1.1")
def ls(s: Step) -> float:
    """beta = g'y / -d'g_old"""
    return s.gy / -s.dg_old


@direction("dy", "HZ Table 1.1", defaults="line_search=weak-wolfe")
@inline
def dy(s: Step) -> float:
    """beta = |g|^2 / d'y"""
    return s.gg / s.dy


@direction("prp+", "LFL Table 2 (CG+)", defaults="min_trials=2,descent_retries=5")
def prp_plus(s: Step) -> float:
    """beta = max(PRP, 0)"""
    return at_least(prp(s), 0.0)


@direction("hs+", "HZ section 5")
def hs_plus(s: Step) -> float:
    """beta = max(HS, 0)"""
    return at_least(hs(s), 0.0)


@direction(
    "fr-reversal", "HZ section 4", defaults="line_search=weak-wolfe", interface=THREE_TERM_RULE
)
def fr_reversal(s: Step) -> Coefficients:
    """FR, searched along -d where d is uphill"""
    beta = fr(s)
    sign = -1.0 if -s.gg + beta * s.dg > 0.0 else 1.0
    return -sign, sign * beta, 0.0


@direction("wyl", "Wei, Yao and Liu (2006)", defaults="slack=1e-10")
def wei_yao_liu(s: Step) -> float:
    """beta = g'(g - (|g| / |g_old|) g_old) / |g_old|^2"""
    return (s.gg - sqrt(s.gg / s.gg_old) * (s.gg - s.gy)) / s.gg_old


@direction("rmil", "Rivaie et al. (2012)", defaults="slack=1e-10")
def rmil(s: Step) -> float:
    """beta = g'y / |d|^2"""
    return s.gy / s.dd
