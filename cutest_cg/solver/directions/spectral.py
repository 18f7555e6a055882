"""Directions built on the scale s's / s'y or on the memoryless BFGS matrix."""

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline
from cutest_cg.jit.fused import fused_kernel, sqrt
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.core.line import Line
from cutest_cg.solver.core.passes import dot, set_multiple
from cutest_cg.solver.core.step import Step, Vectors, Weights
from cutest_cg.solver.directions.classical import hs
from cutest_cg.solver.methods.parts import THREE_TERM_RULE, VECTOR_RULE, direction

_SEARCH = "line_search=strong-wolfe,slack=1e-10,first_step=same-length"


@inline
def _spectral_scale(s: Step) -> float:
    return s.alpha * s.dd / s.dy


@direction(
    "birgin-martinez",
    "Birgin and Martínez (2001)",
    ranges={"cosine": "[0, 1)"},
    defaults=_SEARCH,
    socket=THREE_TERM_RULE,
)
def birgin_martinez(s: Step, cosine: float = 1e-3) -> Weights:
    """d = -theta g + ((theta y - s)'g / s'y) s, theta = s's / s'y; -theta g where that has
    g'd > -cosine |g| |d|
    """
    theta = _spectral_scale(s)
    beta = (theta * s.gy - s.alpha * s.dg) / s.dy
    length = sqrt(abs(theta * theta * s.gg - 2.0 * theta * beta * s.dg + beta * beta * s.dd))
    too_flat = beta * s.dg - theta * s.gg > -cosine * sqrt(s.gg) * length
    return -theta, 0.0 if too_flat else beta, 0.0


@direction(
    "threecg",
    "Andrei (2013)",
    defaults=f"{_SEARCH},sigma=0.8,restart=powell,accelerate=true",
    socket=THREE_TERM_RULE,
)
def threecg(s: Step) -> Weights:
    """d = -g - ((1 + |y|^2 / s'y) s'g - y'g) s / s'y - (s'g / s'y) y"""
    eta = s.dg / s.dy
    return -1.0, hs(s) - (s.alpha + s.yy / s.dy) * eta, -eta


class _Anchor(Struct):
    """The matrix H, the BFGS update of theta P by the step that followed the last restart."""

    line: Line
    theta: float
    awaits_step: bool
    d: Vector
    py: Vector
    dy: float
    weight: float
    """That of d d' / d'y in H."""
    hg: Vector
    hy: Vector

    @inline
    def keep(self, s: Step, v: Vectors) -> None:
        set_multiple(self.d, 1.0, v.d)
        set_multiple(self.py, 1.0, v.py)
        self.dy, self.weight = s.dy, s.alpha + self.theta * s.yy / s.dy

    @inline
    def multiply(self, product: Vector, u: Vector, pu: Vector) -> None:
        du, yu = dot(self.d, u) / self.dy, dot(self.py, u) / self.dy
        along_d = self.weight * du - self.theta * yu
        _combine(product, self.theta, pu, along_d, self.d, -self.theta * du, self.py)


@fused_kernel
def _combine(out: Vector, a: float, u: Vector, b: float, v: Vector, c: float, w: Vector) -> None:
    out[:] = a * u + b * v + c * w


@direction(
    "scalcg",
    "Andrei (2007)",
    ranges={"xi": "(0, inf]"},
    defaults=_SEARCH,
    socket=VECTOR_RULE,
    state=_Anchor,
)
def scalcg(s: Step, v: Vectors, h: _Anchor, xi: float = 0.2) -> Vector:
    """d = -H g, where H is the BFGS update of theta I at a restart, |g'g_old| >= xi |g|^2, which
    sets theta = s's / s'y; else that of theta I by the step after the restart and by the last one
    """
    if v.restarted or abs(s.gg - s.gy) >= xi * s.gg:
        # A vector rule is not told d'P^-1 d, so under a preconditioner the other quotient serves.
        h.theta = s.alpha * s.dy / s.yy if h.line.preconditioned else _spectral_scale(s)
        h.awaits_step = True
        set_multiple(h.hg, h.theta, v.pg)
        set_multiple(h.hy, h.theta, v.py)
    else:
        if h.awaits_step:
            h.keep(s, v)
        h.awaits_step = False
        h.multiply(h.hg, v.g, v.pg)
        h.multiply(h.hy, v.y, v.py)
    eta = s.dg / s.dy
    v.beta = (dot(v.g, h.hy) - eta * dot(v.y, h.hy)) / s.dy - s.alpha * eta
    _combine(h.hg, -1.0, h.hg, v.beta, v.d, eta, h.hy)
    return h.hg
