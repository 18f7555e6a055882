"""Rules that need more than inner products: an earlier direction, or the Hessian."""

from collections.abc import Callable

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline
from cutest_cg.jit.fused import sqrt
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.components import VECTOR_RULE, direction
from cutest_cg.solver.core.blas import combine, copy, dot, max_norm, scale, subtract
from cutest_cg.solver.core.precision import EPSILON
from cutest_cg.solver.core.special_points import ExtraGradient
from cutest_cg.solver.core.step import Step, Vectors
from cutest_cg.solver.directions.classical import hs


class _Earlier(Struct):
    d: Vector
    y: Vector
    dy: float
    k: int
    new_d: Vector

    @inline
    def remember(self, s: Step, v: Vectors) -> None:
        copy(self.d, v.d)
        copy(self.y, v.y)
        self.k, self.dy = s.k, s.dy


@direction("nazareth", "HZ (3.1)", defaults="restart=powell", interface=VECTOR_RULE, state=_Earlier)
def nazareth(s: Step, v: Vectors, old: _Earlier) -> Vector:
    """d = -y + (|y|^2 / d'y) d + (y_old'y / d_old'y_old) d_old"""
    v.beta = s.yy / s.dy
    gamma = 0.0 if v.restarted else dot(old.y, v.py) / old.dy
    combine(old.new_d, -1.0, v.py, v.beta, v.d, gamma, old.d)
    old.remember(s, v)
    return old.new_d


@direction("beale", "LW introduction", interface=VECTOR_RULE, state=_Earlier)
def beale(s: Step, v: Vectors, t: _Earlier) -> Vector:
    """d = -g + HS d + (g'y_t / d_t'y_t) d_t, where Powell's tests choose the restart t"""
    v.beta, gamma = hs(s), 0.0
    keeps_t = abs(s.gg - s.gy) < 0.2 * s.gg and not v.restarted and s.k - t.k < s.n
    if keeps_t:
        gamma = dot(v.pg, t.y) / t.dy
        keeps_t = abs(v.beta * s.dg + gamma * dot(v.g, t.d)) <= 0.2 * s.gg
    if not keeps_t:
        t.remember(s, v)
    combine(t.new_d, -1.0, v.pg, v.beta, v.d, gamma if keeps_t else 0.0, t.d)
    return t.new_d


class HessianProduct(Struct):
    hd: ExtraGradient
    """Its vector holds H d, up to a factor."""
    given: bool
    """The user has supplied `hessp`, by which `multiply` leaves H d there."""
    multiply: Callable[[], None]


@direction(
    "daniel", "HZ Table 1.1", interface=VECTOR_RULE, state=HessianProduct, keeps_to_alpha_max=False
)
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
