"""Preconditioning by a matrix P, as the change of variables of HZ (8.1)."""

from collections.abc import Callable

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import subroutine
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.blas import copy, dot_difference, scale, waxpy
from cutest_cg.solver.core.line import Line
from cutest_cg.solver.core.step import Step


class Preconditioner(Struct):
    """A preconditioner is called at x0 and after each step, and sets the four outputs."""

    step: Step
    g: Vector
    g_old: Vector
    d: Vector
    z_old: Vector
    """The last output z."""

    z: Vector
    gz: float
    """Outputs: z = P g, and g'z."""
    rho: float
    """Output: the factor in rho P y = s if P was just updated to satisfy that, and else 0."""
    restart: bool
    """Output: the next direction is to be -P g."""

    given: bool
    """The user has supplied a P, by which `multiply_operand` multiplies."""
    operand: Vector
    multiply_operand: Callable[[], None]


@subroutine
def apply_given(p: Preconditioner, w: Vector, factor: float, v: Vector) -> None:
    """w = factor P v, for the user's P, or for the identity if none was given."""
    if p.given:
        copy(p.operand, v)
        p.multiply_operand()
        v = p.operand
    scale(w, factor, v)


class Preconditioning(Struct):
    line: Line
    p: Preconditioner
    apply: Callable[[Preconditioner], None]
    needs_py: bool
    """The direction rule uses P y, so `z_old` must be P g_old for the new P."""


def precondition(state: Preconditioning) -> None:
    """Compute z = P g, and restate the step's inner products in the changed variables."""
    line, p, s = state.line, state.p, state.line.last
    p.g, p.g_old, p.d, p.z, p.z_old = line.trial.g, line.g, line.d, p.z_old, p.z
    p.rho, p.restart = 0.0, False
    state.apply(p)
    s.gg = p.gz
    if p.rho:
        length = s.alpha / p.rho  # P y = length d, which gives the products without a pass.
        if state.needs_py:
            waxpy(p.z_old, -length, p.d, p.z)
        s.gy, s.yy, s.dd = length * s.dg, length * s.dy, s.dy / length
        s.gg_old = s.gg - 2.0 * s.gy + s.yy
    else:
        s.gy = dot_difference(p.z, p.g, p.g_old)
        s.yy = s.gy - dot_difference(p.z_old, p.g, p.g_old)
