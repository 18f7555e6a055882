"""What a direction rule sees after a step."""

from typing import TypeAlias

from cutest_cg.arrays import Vector
from cutest_cg.jit.structs import Struct

Coefficients: TypeAlias = tuple[float, float, float]
"""(a, b, c) of the direction a g + b d + c y."""


class Step(Struct):
    """g is the new gradient, d the direction just searched and y = g - g_old.

    Under a preconditioner P the products are those of the changed variables: gg is g'Pg, and dd is
    d'P^-1 d.
    """

    gg: float
    gg_old: float
    gy: float
    yy: float
    dy: float
    dg: float
    dg_old: float
    dd: float
    alpha: float
    f: float
    f_old: float
    sigma: float
    """The line search's curvature constant; 0.1 if it has none."""
    k: int
    """The number of steps taken, this one included."""
    n: int


class Vectors(Struct):
    """What a vector rule sees as well. s is alpha d."""

    x: Vector
    g: Vector
    g_old: Vector
    d: Vector
    s: Vector
    y: Vector
    pg: Vector
    py: Vector
    """P g and P y, which are g and y where there is no preconditioner."""
    restarted: bool
    """d came from a restart, and not from the rule."""
    beta: float
    """An output of built-in rules: the coefficient of d, for the history."""
