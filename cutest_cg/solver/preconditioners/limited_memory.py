"""BFGS updates that are kept as pairs (s, y): at every step, or only now and then."""

import math

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline, subroutine
from cutest_cg.jit.fused import fused_kernel, total
from cutest_cg.jit.structs import Matrix, Struct
from cutest_cg.solver.core.passes import dot, set_multiple
from cutest_cg.solver.core.scaling import Scaling, apply_given, restate_step
from cutest_cg.solver.core.step import Step
from cutest_cg.solver.methods.parts import Shapes, Values, preconditioner

_MEMORY = "integer [1, 1000]"


class Pairs(Struct):
    """A ring of pairs, with a row or an entry for each."""

    s: Matrix
    y: Matrix
    sy: Vector
    weights: Vector
    """Of the two-loop recursion."""
    count: int
    newest: int
    scale: float

    @inline
    def row(self, age: int) -> int:
        """Age 0 is the newest. A negative row counts from the end."""
        return self.newest - age


def shapes_of_pairs(n: int, capacity: int) -> Shapes:
    return {"s": (capacity, n), "y": (capacity, n), "sy": (capacity,), "weights": (capacity,)}


def _shapes(n: int, values: Values) -> Shapes:
    return shapes_of_pairs(n, int(values["memory"]))


@inline
def has_curvature(s: Step) -> bool:
    return s.k > 0 and s.yy > 0.0 and 0.0 < 1.0 / (s.alpha * s.dy) < math.inf


@fused_kernel
def _form_pair(
    s: Vector, y: Vector, alpha: float, d: Vector, stretch: float, g: Vector, g_old: Vector
) -> None:
    s[:] = alpha * d
    y[:] = stretch * (g - g_old)


@inline
def store_pair(scaling: Scaling, pairs: Pairs, stretch: float) -> None:
    """Keep the last step as (s, stretch y), in place of the oldest if the ring is full."""
    alpha, capacity = scaling.step.alpha, len(pairs.sy)
    pairs.newest = i = pairs.newest + 1 if pairs.newest + 1 < capacity else 0
    pairs.count = min(pairs.count + 1, capacity)
    _form_pair(pairs.s[i], pairs.y[i], alpha, scaling.d, stretch, scaling.g, scaling.g_old)
    pairs.sy[i] = stretch * alpha * scaling.step.dy


@fused_kernel
def _add_and_dot(z: Vector, factor: float, v: Vector, w: Vector) -> float:
    z += factor * v
    return total(w * z)


@subroutine
def project(pairs: Pairs, z: Vector) -> None:
    """The first half of the two-loop recursion, in place."""
    s, y, sy, weights = pairs.s, pairs.y, pairs.sy, pairs.weights
    newest, oldest = pairs.row(0), pairs.row(pairs.count - 1)
    product = dot(s[newest], z)
    for i in range(newest, oldest - 1, -1):
        weights[i] = product / sy[i]
        product = _add_and_dot(z, -weights[i], y[i], s[i - 1] if i > oldest else y[i])


@subroutine
def correct(pairs: Pairs, z: Vector) -> None:
    """The second half, once the initial matrix has been applied."""
    s, y, sy, weights = pairs.s, pairs.y, pairs.sy, pairs.weights
    newest, oldest = pairs.row(0), pairs.row(pairs.count - 1)
    product = dot(y[min(oldest, newest)], z)
    for i in range(oldest, newest + 1):
        weight = weights[i] - product / sy[i]
        product = _add_and_dot(z, weight, s[i], y[i + 1] if i < newest else s[i])


@subroutine
def _precondition(scaling: Scaling, pairs: Pairs, update: bool) -> None:
    s, z = scaling.step, scaling.z
    if s.k == 0:
        pairs.scale = 1.0
    if update:
        store_pair(scaling, pairs, 1.0)
        y, yy = pairs.y[pairs.newest], s.yy
        if scaling.given:
            apply_given(scaling, z, 1.0, y)
            yy = dot(y, z)
        pairs.scale = s.alpha * s.dy / yy
    set_multiple(z, 1.0, scaling.g)
    project(pairs, z)
    apply_given(scaling, z, pairs.scale, z)
    correct(pairs, z)
    restate_step(scaling, update, 1.0)


@preconditioner("lbfgs", "HZ section 8", ranges={"memory": _MEMORY}, state=Pairs, shapes=_shapes)
def lbfgs(scaling: Scaling, pairs: Pairs, memory: float = 5) -> None:
    """The BFGS updates of (s'y / |y|^2) I by the last `memory` steps"""
    _precondition(scaling, pairs, has_curvature(scaling.step))


@preconditioner(
    "buckley",
    "HZ section 8",
    ranges={"memory": _MEMORY, "rho": "(0, 1)"},
    state=Pairs,
    shapes=_shapes,
)
def buckley(
    scaling: Scaling, pairs: Pairs, memory: float = 5, rho: float = 0.2, as_printed: float = True
) -> None:
    """As lbfgs, but updated, with a quasi-Newton step, only if |g_old'Pg| <= rho g_old'Pg_old;
    as_printed=false tests >= instead
    """
    update = False
    if has_curvature(scaling.step):
        overlap = abs(dot(scaling.g, scaling.z_old)) / scaling.step.gg_old
        update = overlap <= rho if as_printed else overlap >= rho
    _precondition(scaling, pairs, update)
    scaling.restart = update
