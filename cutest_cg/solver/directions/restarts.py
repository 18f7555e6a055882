"""When to forget the old direction and take d = -g."""

from cutest_cg.jit.fused import sqrt
from cutest_cg.solver.core.step import Step
from cutest_cg.solver.core.turning import Turn
from cutest_cg.solver.methods.parts import restart


@restart("none")
def never(s: Step) -> bool:
    """Only where the formula breaks down or its direction is not downhill."""
    return False


@restart("breakdown", "YLW section 4", state=Turn)
def breakdown(s: Step, turn: Turn) -> bool:
    """Only where the formula breaks down. An uphill direction is searched too, for accept_last."""
    turn.searches_uphill = True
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
