"""When to forget the old direction and take d = -g."""

from cutest_cg.jit.fused import sqrt
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.components import restart
from cutest_cg.solver.core.step import Step


@restart("none")
def never(s: Step) -> bool:
    """Only where the formula breaks down or its direction is not downhill."""
    return False


@restart("breakdown", "YLW section 4", allows_uphill=True)
def breakdown(s: Step) -> bool:
    """Only where the formula breaks down. An uphill direction is searched too, for accept_last."""
    return False


@restart("periodic", "CG_DESCENT 1.4", ranges={"period": "integer [0, 1e15]"})
def periodic(s: Step, period: float = 0) -> bool:
    """After every `period` iterations; 0 stands for n."""
    return s.k % (int(period) if period else s.n) == 0


@restart("powell", "HZ section 6", ranges={"xi": "(0, inf)"})
def powell(s: Step, xi: float = 0.2) -> bool:
    """|g'g_old| > xi g'g"""
    return abs(s.gg - s.gy) > xi * s.gg


@restart("one-sided", "HZ (7.5)", ranges={"zeta": "(0, 1)"})
def one_sided(s: Step, zeta: float = 0.9) -> bool:
    """g'g_old <= -zeta |g| |g_old|"""
    return s.gg - s.gy <= -zeta * sqrt(s.gg) * sqrt(s.gg_old)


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
