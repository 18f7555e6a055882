"""Directions built on the scale s's / s'y or on the memoryless BFGS matrix."""

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline
from cutest_cg.jit.fused import sqrt
from cutest_cg.jit.structs import Struct
from cutest_cg.solver.components import THREE_TERM_RULE, VECTOR_RULE, direction
from cutest_cg.solver.core.blas import combine, copy, dot, scale
from cutest_cg.solver.core.line import Line
from cutest_cg.solver.core.step import Coefficients, Step, Vectors
from cutest_cg.solver.directions.classical import hs

_SEARCH = "line_search=strong-wolfe,slack=1e-10,first_step=same-length"


@inline
def _spectral_scale(s: Step) -> float:
    return s.alpha * s.dd / s.dy


@direction(
    "birgin-martinez",
    "Birgin and Martínez (2001)",
    ranges={"cosine": "[0, 1)"},
    defaults=_SEARCH,
    interface=THREE_TERM_RULE,
)
def birgin_martinez(s: Step, cosine: float = 1e-3) -> Coefficients:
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
    interface=THREE_TERM_RULE,
)
def threecg(s: Step) -> Coefficients:
    """d = -g - ((1 + |y|^2 / s'y) s'g - y'g) s / s'y - (s'g / s'y) y"""
    eta = s.dg / s.dy
    return -1.0, hs(s) - (s.alpha + s.yy / s.dy) * eta, -eta


class _RestartMatrix(Struct):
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
        copy(self.d, v.d)
        copy(self.py, v.py)
        self.dy, self.weight = s.dy, s.alpha + self.theta * s.yy / s.dy

    @inline
    def multiply(self, product: Vector, u: Vector, pu: Vector) -> None:
        """product = H u, given P u."""
        du, yu = dot(self.d, u) / self.dy, dot(self.py, u) / self.dy
        d_coefficient = self.weight * du - self.theta * yu
        combine(product, self.theta, pu, d_coefficient, self.d, -self.theta * du, self.py)


@direction(
    "scalcg",
    "Andrei (2007)",
    ranges={"xi": "(0, inf]"},
    defaults=_SEARCH,
    interface=VECTOR_RULE,
    state=_RestartMatrix,
)
def scalcg(s: Step, v: Vectors, h: _RestartMatrix, xi: float = 0.2) -> Vector:
    """d = -H g, where H is the BFGS update of theta I at a restart, |g'g_old| >= xi |g|^2, which
    sets theta = s's / s'y; else that of theta I by the step after the restart and by the last one
    """
    if v.restarted or abs(s.gg - s.gy) >= xi * s.gg:
        # A vector rule is not told d'P^-1 d, so under a preconditioner the other quotient serves.
        h.theta = s.alpha * s.dy / s.yy if h.line.preconditioned else _spectral_scale(s)
        h.awaits_step = True
        scale(h.hg, h.theta, v.pg)
        scale(h.hy, h.theta, v.py)
    else:
        if h.awaits_step:
            h.keep(s, v)
        h.awaits_step = False
        h.multiply(h.hg, v.g, v.pg)
        h.multiply(h.hy, v.y, v.py)
    eta = s.dg / s.dy
    v.beta = (dot(v.g, h.hy) - eta * dot(v.y, h.hy)) / s.dy - s.alpha * eta
    combine(h.hg, -1.0, h.hg, v.beta, v.d, eta, h.hy)
    return h.hg
