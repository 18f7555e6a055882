"""Problems of a few variables that CUTE lacks."""

from cutest_cg.arrays import Vector
from cutest_cg.jit.elementary import exp, squared
from cutest_cg.problems.builtin.mgh.register import mgh
from cutest_cg.problems.builtin.shared.least_squares import empty_sum, square


@mgh("MGH_POWELL_BADLY_SCALED", start=(0.0, 1.0))
def powell_badly_scaled(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(10^4 x_1 x_2 - 1)^2 + (exp(-x_1) + exp(-x_2) - 1.0001)^2"""
    first, second = exp(-x[0]), exp(-x[1])
    f = empty_sum(g, gradient)
    f += square(g, gradient, 1e4 * x[0] * x[1] - 1.0, (1e4 * x[1], 1e4 * x[0]))
    return f + square(g, gradient, first + second - 1.0001, (-first, -second))


_BELL_FLANK = (0.0009, 0.0044, 0.0175, 0.0540, 0.1295, 0.2420, 0.3521)


@mgh("MGH_GAUSSIAN", start=(0.4, 1.0, 0.0), data=(*_BELL_FLANK, 0.3989, *_BELL_FLANK[::-1]))
def gaussian(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i<=15} (x_1 exp(-x_2 (t_i - x_3)^2 / 2) - y_i)^2 with t_i = (8 - i) / 2"""
    f = empty_sum(g, gradient)
    for i in range(len(data)):
        offset = 0.5 * (7 - i) - x[2]
        bell = exp(-0.5 * x[1] * squared(offset))
        slopes = (bell, -0.5 * x[0] * bell * squared(offset), x[0] * bell * x[1] * offset)
        f += square(g, gradient, x[0] * bell - data[i], slopes)
    return f
