"""Dai and Kou's two directions, both close to that of memoryless BFGS, and their restarts."""

from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.step import Step, Weights
from cutest_cg.solver.directions.classical import at_least
from cutest_cg.solver.directions.descent import hz
from cutest_cg.solver.methods.parts import THREE_TERM_RULE, direction, restart

_PARTS = "line_search=improved-wolfe,slack=1e-10,restart=dynamic"


@direction("dai-kou", "Dai and Kou (2013)", ranges={"eta": "[0, 1)"}, defaults=_PARTS)
def dai_kou(s: Step, eta: float = 0.5) -> float:
    """beta = max(HS - |y|^2 d'g / (d'y)^2, eta d'g / |d|^2)"""
    return at_least(hz(s, 1.0), eta * s.dg / s.dd)


@direction(
    "kou-dai",
    "Kou and Dai (2015)",
    ranges={"xi": "[0, 1)", "zeta": "[0, 1)"},
    defaults=_PARTS,
    socket=THREE_TERM_RULE,
)
def kou_dai(s: Step, xi: float = 0.5, zeta: float = 0.1) -> Weights:
    """d = -g + beta d + xi (d'g / d'y) y, beta = HS - (s'y / |s|^2 + |y|^2 / s'y) s'g / d'y;
    where beta is below zeta d'g / |d|^2, that bound is beta and the term in y is dropped
    """
    along = s.dg / s.dd
    beta = hz(s, 1.0) - along
    if beta < zeta * along:
        return -1.0, zeta * along, 0.0
    return -1.0, beta, xi * s.dg / s.dy


class _Counts(Struct):
    restarted_at: int
    quadratic_steps: int
    """The latest steps in a row along which f looked quadratic."""


@restart(
    "dynamic",
    "Dai and Kou (2013)",
    ranges={"cycles": "(0, inf]", "quadratic_steps": "integer [1, 1e15]", "misfit": "[0, inf)"},
    state=_Counts,
)
def dynamic(
    s: Step, counts: _Counts, cycles: float = 6.0, quadratic_steps: float = 3, misfit: float = 1e-3
) -> bool:
    """After `cycles` n steps, or when f has become quadratic: for `quadratic_steps` in a row, but
    not ever since the last restart, |2 (f - f_old) / (g + g_old)'s - 1| <= misfit
    """
    trapezoid = 0.5 * s.alpha * (s.dg + s.dg_old)
    quadratic = abs(s.f - s.f_old - trapezoid) <= misfit * abs(trapezoid)
    counts.quadratic_steps = counts.quadratic_steps + 1 if quadratic else 0
    steps = s.k - counts.restarted_at
    if steps < cycles * s.n and not steps > counts.quadratic_steps == quadratic_steps:
        return False
    counts.restarted_at, counts.quadratic_steps = s.k, 0
    return True
