"""The choices of beta in HZ Table 1.1, and their nonnegative forms."""

from cutest_cg.jit.decorators import inline
from cutest_cg.solver.core.step import Step, Weights
from cutest_cg.solver.methods.parts import THREE_TERM_RULE, direction


@inline
def at_least(beta: float, bound: float) -> float:
    """max(beta, bound), but a NaN stays one, so that the loop restarts."""
    return bound if beta < bound else beta


@direction("sd", "YLW section 1")
def steepest_descent(s: Step) -> float:
    """beta = 0"""
    return 0.0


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


@direction("fr-reversal", "HZ section 4", defaults="line_search=weak-wolfe", socket=THREE_TERM_RULE)
def fr_reversal(s: Step) -> Weights:
    """FR, searched along -d where d is uphill"""
    beta = fr(s)
    sign = -1.0 if -s.gg + beta * s.dg > 0.0 else 1.0
    return -sign, sign * beta, 0.0
