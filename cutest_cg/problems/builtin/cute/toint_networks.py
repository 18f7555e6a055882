"""Toint's operations research problems: flows x_j on the 50 arcs of a network of 33 nodes.

Each is sum_j alpha_j c(x_j) + sum_i beta_i b(t_i), where t_i is node i's demand plus what flows
out of it, less what flows in. They differ in the costs c and b.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline
from cutest_cg.jit.elementary import copysign, log
from cutest_cg.problems.builtin.definition import builtin
from cutest_cg.problems.builtin.workspace import numbers

_Cost = Callable[[float], tuple[float, float]]
"""Gives a value and its slope."""

_FROM = numbers("""
    0 1 1 2 2 3 3 4 4 5 5 6 6 7 7 8 8 9 9 10 19 12 12 12 13 13 14 14 15 15 16 16 17 17 18 19 20
    20 21 22 23 23 24 24 25 25 25 26 27 24
""").astype(np.uint64)
_TO = numbers("""
    1 2 18 3 11 4 14 5 10 6 8 7 8 8 29 9 29 10 12 11 11 31 13 29 14 28 32 15 16 21 0 17 18 28 19
    20 21 22 22 23 24 27 28 25 27 26 29 27 30 27
""").astype(np.uint64)
# "CHNROSNB" and "ERRINROS" use it too. Named in quotes, their stored runs depend on this file.
TOINT_ALPHA = numbers("""
    1.25 1.4 2.4 1.4 1.75 1.2 2.25 1.2 1 1.1 1.5 1.6 1.25 1.25 1.2 1.2 1.4 0.5 0.5 1.25 1.8 0.75
    1.25 1.4 1.6 2 1 1.6 1.25 2.75 1.25 1.25 1.25 3 1.5 2 1.25 1.4 1.8 1.5 2.2 1.4 1.5 1.25 2
    1.5 1.25 1.4 0.6 1.5
""")
_BETA = numbers("""
    1 1.5 1 0.1 1.5 2 1 1.5 3 2 1 3 0.1 1.5 0.15 2 1 0.1 3 0.1 1.2 1 0.1 2 1.2 3 1.5 3 2 1 1.2 2
    1
""")
_DEMAND = numbers("""
    5 5 5 2.5 6 6 5 6 10 6 5 9 2 7 2.5 6 5 2 9 2 5 5 2.5 5 6 10 7 10 6 5 4 4 4
""")
# CUTEst compares with 0.1 in single precision.
_TANGENT_POINT = float(np.float32(0.1))

_network_problem = partial(
    builtin, n=len(TOINT_ALPHA), start=0.0, source="Toint (1978)", data=[0.0] * len(_BETA)
)


@inline
def _total_cost(
    x: Vector, g: Vector, nodes: Vector, gradient: bool, arc_cost: _Cost, node_cost: _Cost
) -> float:
    """The objective. `nodes` is scratch: first for each t_i, then for df/dt_i."""
    f = 0.0
    for i in range(len(nodes)):
        nodes[i] = _DEMAND[i]
    for j in range(len(x)):
        nodes[_FROM[j]] += x[j]
        nodes[_TO[j]] -= x[j]
    for i in range(len(nodes)):
        cost, slope = node_cost(nodes[i])
        f += _BETA[i] * cost
        if gradient:
            nodes[i] = _BETA[i] * slope
    for j in range(len(x)):
        cost, slope = arc_cost(x[j])
        f += TOINT_ALPHA[j] * cost
        if gradient:
            g[j] = TOINT_ALPHA[j] * slope + nodes[_FROM[j]] - nodes[_TO[j]]
    return f


@inline
def _square(t: float) -> tuple[float, float]:
    return t * t, 2.0 * t


@inline
def _square_about_five(t: float) -> tuple[float, float]:
    return _square(t - 5.0)


@inline
def _size_times_log(t: float) -> tuple[float, float]:
    size = abs(t)
    logarithm = log(1.0 + size)
    return size * logarithm, copysign(logarithm + size / (1.0 + size), t)


@inline
def _square_times_log(t: float) -> tuple[float, float]:
    if t < 0.0:
        return _square(t)
    logarithm = log(1.0 + t)
    return t * t * logarithm, t * (2.0 * logarithm + t / (1.0 + t))


@inline
def _reciprocal(t: float) -> tuple[float, float]:
    if t >= _TANGENT_POINT:
        return 1.0 / t, -1.0 / (t * t)
    return 20.0 - 100.0 * t, -100.0


@_network_problem("TOINTGOR")
def toint_gor(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """c(t) = |t| log(1 + |t|); b(t) = t^2 log(1 + t) for t >= 0, and t^2 below"""
    return _total_cost(x, g, data, gradient, _size_times_log, _square_times_log)


@_network_problem("TOINTPSP")
def toint_psp(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """c(t) = (t - 5)^2; b(t) = 1 / t for t >= 0.1, and 20 - 100 t below"""
    return _total_cost(x, g, data, gradient, _square_about_five, _reciprocal)


@_network_problem("TOINTQOR")
def toint_qor(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """c(t) = b(t) = t^2"""
    return _total_cost(x, g, data, gradient, _square, _square)
