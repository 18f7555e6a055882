"""Daniel's rule, the one that needs second derivatives."""

from collections.abc import Callable

from cutest_cg.arrays import Vector
from cutest_cg.jit.fused import sqrt
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.components import VECTOR_RULE, direction
from cutest_cg.solver.core.blas import dot, max_norm, scale, subtract
from cutest_cg.solver.core.precision import EPSILON
from cutest_cg.solver.core.special_points import ExtraGradient
from cutest_cg.solver.core.step import Step, Vectors


class HessianProduct(Struct):
    hd: ExtraGradient
    """Its vector holds H d, up to a factor."""
    given: bool
    """The user has supplied `hessp`, by which `multiply` leaves H d there."""
    multiply: Callable[[], None]


@direction("daniel", "HZ Table 1.1", interface=VECTOR_RULE, state=HessianProduct)
def daniel(s: Step, v: Vectors, state: HessianProduct) -> Vector:
    """beta = g'Hd / d'Hd, with H the Hessian at x_old: `hessp`, or one more gradient"""
    if state.given:
        state.multiply()
    else:  # A forward difference. Its step cancels in beta.
        state.hd.evaluate(sqrt(EPSILON) * (1.0 + max_norm(state.hd.line.x)) / max_norm(v.d))
        subtract(state.hd.g, state.hd.g, v.g_old)
    hd = d = state.hd.g
    v.beta = dot(v.pg, hd) / dot(v.d, hd)
    scale(d, v.beta, v.d)
    subtract(d, d, v.pg)
    return d
