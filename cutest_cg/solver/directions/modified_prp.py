"""Later changes to the PRP method."""

from cutest_cg.jit.fused import sqrt
from cutest_cg.solver.core.step import Step
from cutest_cg.solver.directions.classical import prp
from cutest_cg.solver.methods.parts import direction

_SLACK = "slack=1e-10"

direction(
    "prp-yuan-wei-lu",
    "Yuan, Wei and Lu (2017)",
    defaults=f"line_search=modified-weak-wolfe,{_SLACK}",
)(prp)


@direction("wyl", "Wei, Yao and Liu (2006)", defaults=_SLACK)
def wei_yao_liu(s: Step) -> float:
    """beta = g'(g - (|g| / |g_old|) g_old) / |g_old|^2"""
    return (s.gg - sqrt(s.gg / s.gg_old) * (s.gg - s.gy)) / s.gg_old


@direction("rmil", "Rivaie et al. (2012)", defaults=_SLACK)
def rmil(s: Step) -> float:
    """beta = g'y / |d|^2"""
    return s.gy / s.dd
