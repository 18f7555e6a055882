"""Daniel's rule, the one that needs second derivatives."""

import math
from collections.abc import Callable

from cutest_cg.arrays import Vector
from cutest_cg.jit.fused import sqrt
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.line import EPSILON, GRADIENT, Line
from cutest_cg.solver.core.passes import dot, form_point, max_norm, set_multiple
from cutest_cg.solver.core.step import Step, Vectors
from cutest_cg.solver.methods.parts import VECTOR_RULE, direction


class Curvature(Struct):
    line: Line
    product: Vector
    given: bool
    """The caller has supplied `hessp`, by which `multiply` leaves H d in `product`."""
    multiply: Callable[[], None]


@direction("daniel", "HZ Table 1.1", socket=VECTOR_RULE, state=Curvature)
def daniel(s: Step, v: Vectors, state: Curvature) -> Vector:
    """beta = g'Hd / d'Hd, with H the Hessian at x_old: `hessp`, or one more gradient"""
    if state.given:
        state.multiply()
    else:
        line, trial = state.line, state.line.trial
        trial.g, state.product = state.product, trial.g
        trial.forget(math.nan)
        line.f0 = s.f_old  # The line is still the old one, and maxfev may end the run here.
        line.evaluate(sqrt(EPSILON) * (1.0 + max_norm(line.x)) / max_norm(v.d), GRADIENT)
        line.f0 = s.f
        trial.g, state.product = state.product, trial.g
        form_point(state.product, state.product, -1.0, v.g_old)
    turned = state.product
    v.beta = dot(v.pg, turned) / dot(v.d, turned)
    set_multiple(turned, v.beta, v.d)
    form_point(turned, turned, -1.0, v.pg)
    return turned
