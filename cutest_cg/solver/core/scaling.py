"""What a preconditioner P sees, as in HZ (8.1).

After each step, and once at x0, it leaves P g in `z`, and restates the step's record in the changed
variables. It finds the last product in `z_old`.
"""

from collections.abc import Callable

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import subroutine
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.passes import dot, dot_difference, form_point, set_multiple
from cutest_cg.solver.core.step import Step


class Scaling(Struct):
    step: Step
    g: Vector
    g_old: Vector
    d: Vector
    z: Vector
    z_old: Vector
    needs_py: bool
    """The direction rule uses P y, so `z_old` must be P g_old for the new P."""
    restart: bool
    """Set to ask for the direction -P g."""
    given: bool
    """The caller has supplied a P, by which `multiply_operand` multiplies."""
    operand: Vector
    multiply_operand: Callable[[], None]


@subroutine
def apply_given(scaling: Scaling, target: Vector, factor: float, operand: Vector) -> None:
    """target = factor P operand, for the caller's P, or for the identity if none was given."""
    if scaling.given:
        set_multiple(scaling.operand, 1.0, operand)
        scaling.multiply_operand()
        operand = scaling.operand
    set_multiple(target, factor, operand)


@subroutine
def restate_step(scaling: Scaling, updated: bool, stretch: float) -> None:
    """Fill in the record. An `updated` P has stretch P y = s, which gives the other products."""
    s, g, z = scaling.step, scaling.g, scaling.z
    s.gg = dot(g, z)
    if updated:
        reach = s.alpha / stretch
        if scaling.needs_py:
            form_point(scaling.z_old, z, -reach, scaling.d)
        s.gy, s.yy, s.dd = reach * s.dg, reach * s.dy, s.dy / reach
        s.gg_old = s.gg - 2.0 * s.gy + s.yy
    else:
        s.gy = dot_difference(z, g, scaling.g_old)
        s.yy = s.gy - dot_difference(scaling.z_old, g, scaling.g_old)
