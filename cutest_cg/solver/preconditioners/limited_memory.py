"""The user's own preconditioner, and BFGS updates of it that are kept as pairs (s, y)."""

import math

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline, subroutine
from cutest_cg.jit.fused import fused_kernel, total
from cutest_cg.jit.structs import Matrix, Struct
from cutest_cg.solver.components import Shapes, Values, preconditioner
from cutest_cg.solver.core.blas import copy, dot, form_pair
from cutest_cg.solver.core.preconditioner import Preconditioner, apply_given
from cutest_cg.solver.core.step import Step

_MEMORY = "integer [1, 1000]"


@preconditioner("none", "HZ (8.1)")
def given(p: Preconditioner) -> None:
    """The identity, or the `preconditioner` argument"""
    apply_given(p, p.z, 1.0, p.g)
    p.gz = dot(p.g, p.z)


class Pairs(Struct):
    """A ring buffer of pairs, with a row or an entry for each."""

    s: Matrix
    y: Matrix
    sy: Vector
    a: Vector
    """The coefficients that the first loop hands to the second."""
    count: int
    newest: int
    gamma: float
    """The factor of the initial matrix."""

    @inline
    def row(self, age: int) -> int:
        """Age 0 is the newest. A negative row counts from the end."""
        return self.newest - age


def shapes_of_pairs(n: int, capacity: int) -> Shapes:
    return {"s": (capacity, n), "y": (capacity, n), "sy": (capacity,), "a": (capacity,)}


def _shapes(n: int, values: Values) -> Shapes:
    return shapes_of_pairs(n, int(values["memory"]))


@inline
def has_curvature(s: Step) -> bool:
    return s.k > 0 and s.yy > 0.0 and 0.0 < 1.0 / (s.alpha * s.dy) < math.inf


@inline
def store_pair(p: Preconditioner, pairs: Pairs, rho: float) -> None:
    """Keep the last step as (s, rho y), in place of the oldest if the ring is full."""
    alpha, capacity = p.step.alpha, len(pairs.sy)
    pairs.newest = i = pairs.newest + 1 if pairs.newest + 1 < capacity else 0
    pairs.count = min(pairs.count + 1, capacity)
    form_pair(pairs.s[i], pairs.y[i], alpha, p.d, rho, p.g, p.g_old)
    pairs.sy[i] = rho * alpha * p.step.dy


@fused_kernel
def _axpy_and_dot(z: Vector, a: float, v: Vector, w: Vector) -> float:
    z += a * v
    return total(w * z)


@subroutine
def first_loop(pairs: Pairs, z: Vector) -> None:
    """Of the two-loop recursion. From the newest pair back: a_i = s_i'z / s_i'y_i, z -= a_i y_i."""
    s, y, sy, a = pairs.s, pairs.y, pairs.sy, pairs.a
    newest, oldest = pairs.row(0), pairs.row(pairs.count - 1)
    sz = dot(s[newest], z)
    for i in range(newest, oldest - 1, -1):
        a[i] = sz / sy[i]
        sz = _axpy_and_dot(z, -a[i], y[i], s[i - 1] if i > oldest else y[i])


@subroutine
def second_loop(pairs: Pairs, z: Vector) -> None:
    """After the initial matrix, from the oldest pair on: z += (a_i - y_i'z / s_i'y_i) s_i."""
    s, y, sy, a = pairs.s, pairs.y, pairs.sy, pairs.a
    newest, oldest = pairs.row(0), pairs.row(pairs.count - 1)
    yz = dot(y[min(oldest, newest)], z)
    for i in range(oldest, newest + 1):
        yz = _axpy_and_dot(z, a[i] - yz / sy[i], s[i], y[i + 1] if i < newest else s[i])


@subroutine
def _precondition(p: Preconditioner, pairs: Pairs, update: bool) -> None:
    s, z = p.step, p.z
    if s.k == 0:
        pairs.gamma = 1.0
    if update:
        store_pair(p, pairs, 1.0)
        y, yy = pairs.y[pairs.newest], s.yy
        if p.given:
            apply_given(p, z, 1.0, y)
            yy = dot(y, z)
        pairs.gamma, p.rho = s.alpha * s.dy / yy, 1.0
    copy(z, p.g)
    first_loop(pairs, z)
    apply_given(p, z, pairs.gamma, z)
    second_loop(pairs, z)
    p.gz = dot(p.g, z)


@preconditioner("lbfgs", "HZ section 8", ranges={"memory": _MEMORY}, state=Pairs, shapes=_shapes)
def lbfgs(p: Preconditioner, pairs: Pairs, memory: float = 5) -> None:
    """The BFGS updates of (s'y / |y|^2) I by the last `memory` steps"""
    _precondition(p, pairs, has_curvature(p.step))


@preconditioner(
    "buckley",
    "HZ section 8",
    ranges={"memory": _MEMORY, "rho": "(0, 1)"},
    state=Pairs,
    shapes=_shapes,
)
def buckley(
    p: Preconditioner, pairs: Pairs, memory: float = 5, rho: float = 0.2, as_printed: float = True
) -> None:
    """As lbfgs, but updated, with a quasi-Newton step, only if |g_old'Pg| <= rho g_old'Pg_old;
    as_printed=false tests >= instead
    """
    update = False
    if has_curvature(p.step):
        overlap = abs(dot(p.g, p.z_old)) / p.step.gg_old
        update = overlap <= rho if as_printed else overlap >= rho
    _precondition(p, pairs, update)
    p.restart = update
