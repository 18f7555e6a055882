"""Examples from Dennis and Schnabel's textbook."""

from cutest_cg.arrays import Vector
from cutest_cg.jit.elementary import cubed, exp, fourth, squared
from cutest_cg.problems.builtin.definition import builtin
from cutest_cg.problems.builtin.sums import empty_sum, square

_BOOK = "Dennis and Schnabel (1983), page"


@builtin("DENSCHNA", start=(1.0, 1.0), source=f"{_BOOK} 206")
def denschna(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """x_1^4 + (x_1 + x_2)^2 + (exp x_2 - 1)^2"""
    growth = exp(x[1])
    f = empty_sum(g, gradient)
    f += square(g, gradient, squared(x[0]), (2.0 * x[0], 0.0))
    f += square(g, gradient, x[0] + x[1], (1.0, 1.0))
    return f + square(g, gradient, growth - 1.0, (0.0, growth))


@builtin("DENSCHNB", start=(1.0, 1.0), source=f"{_BOOK} 201")
def denschnb(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1 - 2)^2 + (x_1 - 2)^2 x_2^2 + (x_2 + 1)^2"""
    offset = x[0] - 2.0
    f = empty_sum(g, gradient)
    f += square(g, gradient, offset, (1.0, 0.0))
    f += square(g, gradient, offset * x[1], (x[1], offset))
    return f + square(g, gradient, x[1] + 1.0, (0.0, 1.0))


@builtin("DENSCHNC", start=(2.0, 3.0), source=f"{_BOOK} 98")
def denschnc(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1^2 + x_2^2 - 2)^2 + (exp(x_1 - 1) + x_2^3 - 2)^2"""
    growth = exp(x[0] - 1.0)
    f = empty_sum(g, gradient)
    f += square(g, gradient, squared(x[0]) + squared(x[1]) - 2.0, (2.0 * x[0], 2.0 * x[1]))
    return f + square(g, gradient, growth + cubed(x[1]) - 2.0, (growth, 3.0 * squared(x[1])))


@builtin("DENSCHND", start=(10.0, 10.0, 10.0), source=f"{_BOOK} 83")
def denschnd(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(a^2 + b^3 - c^4)^2 + (2 a b c)^2 + (2 a b - 3 b c + a c)^2, with x = (a, b, c)"""
    a, b, c = x[0], x[1], x[2]
    f = empty_sum(g, gradient)
    f += square(
        g, gradient, squared(a) + cubed(b) - fourth(c), (2.0 * a, 3.0 * squared(b), -4.0 * cubed(c))
    )
    f += square(g, gradient, 2.0 * a * b * c, (2.0 * b * c, 2.0 * a * c, 2.0 * a * b))
    partials = (2.0 * b + c, 2.0 * a - 3.0 * c, a - 3.0 * b)
    return f + square(g, gradient, 2.0 * a * b - 3.0 * b * c + a * c, partials)


@builtin("DENSCHNE", start=(2.0, 3.0, -8.0), source=f"{_BOOK} 107")
def denschne(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """x_1^2 + (x_2 + x_2^2)^2 + (exp x_3 - 1)^2"""
    growth = exp(x[2])
    f = empty_sum(g, gradient)
    f += square(g, gradient, x[0], (1.0, 0.0, 0.0))
    f += square(g, gradient, x[1] + squared(x[1]), (0.0, 1.0 + 2.0 * x[1], 0.0))
    return f + square(g, gradient, growth - 1.0, (0.0, 0.0, growth))


@builtin("DENSCHNF", start=(2.0, 0.0), source=f"{_BOOK} 107")
def denschnf(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(2 (x_1 + x_2)^2 + (x_1 - x_2)^2 - 8)^2 + (5 x_1^2 + (x_2 - 3)^2 - 9)^2"""
    total, gap, offset = x[0] + x[1], x[0] - x[1], x[1] - 3.0
    partials = (4.0 * total + 2.0 * gap, 4.0 * total - 2.0 * gap)
    f = empty_sum(g, gradient)
    f += square(g, gradient, 2.0 * squared(total) + squared(gap) - 8.0, partials)
    return f + square(
        g, gradient, 5.0 * squared(x[0]) + squared(offset) - 9.0, (10.0 * x[0], 2.0 * offset)
    )
