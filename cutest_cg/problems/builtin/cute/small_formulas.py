"""Problems in two to four variables that are one short formula each."""

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline
from cutest_cg.jit.elementary import cos, cubed, exp, fourth, log, sin, squared
from cutest_cg.problems.builtin.cute import BUCKLEY
from cutest_cg.problems.builtin.definition import builtin
from cutest_cg.problems.builtin.sums import empty_sum, square


@builtin("ALLINITU", start=(0.0, 0.0, 0.0, 0.0), source="N. Gould")
def all_in_it(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """With x = (a, b, c, d):

    c + d - 4 + a^2 + b^2 + (c + d)^2 + 2 sin^2 c + a^2 b^2 + (d - 1)^2 + b^4
    + (c^2 + (a + d)^2)^2 + (a - 4 + sin^2 d + b^2 c^2)^2 + sin^4 d
    """
    a, b, c, d = x[0], x[1], x[2], x[3]
    wave = squared(sin(d))
    wave_slope = sin(2.0 * d) if gradient else 0.0
    f: float = c + d - 4.0 + squared(a) + squared(b) + squared(c + d) + 2.0 * squared(sin(c))
    more: float = squared(a * b) + squared(d - 1.0) + fourth(b) + squared(wave)
    f += more
    if gradient:
        g[0] = 2.0 * a * (1.0 + squared(b))
        g[1] = 2.0 * b * (1.0 + squared(a)) + 4.0 * cubed(b)
        g[2] = 1.0 + 2.0 * (c + d + sin(2.0 * c))
        g[3] = 1.0 + 2.0 * (c + d + (d - 1.0) + wave * wave_slope)
    f += square(
        g, gradient, squared(c) + squared(a + d), (2.0 * (a + d), 0.0, 2.0 * c, 2.0 * (a + d))
    )
    partials = (1.0, 2.0 * b * squared(c), 2.0 * squared(b) * c, wave_slope)
    return f + square(g, gradient, a - 4.0 + wave + squared(b * c), partials)


@builtin("BRKMCC", start=(2.0, 2.0), source=f"{BUCKLEY} 85")
def brkmcc(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1 - 2)^2 + (x_2 - 1)^2 + 0.04 / (1 - x_1^2 / 4 - x_2^2) + 5 (x_1 - 2 x_2 + 1)^2"""
    ellipse = 1.0 - 0.25 * squared(x[0]) - squared(x[1])
    line = x[0] - 2.0 * x[1] + 1.0
    f: float = squared(x[0] - 2.0) + squared(x[1] - 1.0) + 0.04 / ellipse + 5.0 * squared(line)
    if gradient:
        g[0] = 2.0 * (x[0] - 2.0) + 0.02 * x[0] / squared(ellipse) + 10.0 * line
        g[1] = 2.0 * (x[1] - 1.0) + 0.08 * x[1] / squared(ellipse) - 20.0 * line
    return f


@builtin("CLIFF", start=(0.0, -1.0), source=f"{BUCKLEY} 206")
def cliff(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1 / 100 - 0.03)^2 - (x_1 - x_2) + exp(20 (x_1 - x_2))"""
    offset: float = 0.01 * x[0] - 0.03
    gap: float = x[0] - x[1]
    exponential = exp(20.0 * gap)
    if gradient:
        g[0] = 0.02 * offset - 1.0 + 20.0 * exponential
        g[1] = 1.0 - 20.0 * exponential
    return squared(offset) - gap + exponential


@builtin("CUBE", start=(-1.2, 1.0), source=f"{BUCKLEY} 5")
def cube(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1 - 1)^2 + 100 (x_2 - x_1^3)^2"""
    f = empty_sum(g, gradient)
    f += square(g, gradient, x[0] - 1.0, (1.0, 0.0))
    return f + square(g, gradient, 10.0 * (x[1] - cubed(x[0])), (-30.0 * squared(x[0]), 10.0))


@inline
def _barrier(slack: float) -> tuple[float, float]:
    """The value and slope of -log(1 + s), or of 1e10 s^2 where that is undefined."""
    if slack + 1.0 <= 0.0:
        return 1e10 * squared(slack), 2e10 * slack
    return -log(slack + 1.0), -1.0 / (slack + 1.0)


@builtin("DJTL", start=(15.0, 6.0), source="after Hock and Schittkowski (1981), problem 19")
def djtl(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(u - 10)^3 + (v - 20)^3, with x = (u, v), plus a barrier at each end of four ranges:

    100 <= (u - 5)^2 + (v - 5)^2 <= 200, 0 <= (u - 6)^2 + (v - 5)^2 <= 82.81,
    13 <= u <= 100 and 0 <= v <= 100.
    """
    u, v = x[0], x[1]
    f: float = cubed(u - 10.0) + cubed(v - 20.0)
    if gradient:
        g[0] = 3.0 * squared(u - 10.0)
        g[1] = 3.0 * squared(v - 20.0)
    for low, c, high, dc_du, dc_dv in (
        (100.0, squared(u - 5.0) + squared(v - 5.0), 200.0, 2.0 * (u - 5.0), 2.0 * (v - 5.0)),
        (0.0, squared(u - 6.0) + squared(v - 5.0), 82.81, 2.0 * (u - 6.0), 2.0 * (v - 5.0)),
        (13.0, u, 100.0, 1.0, 0.0),
        (0.0, v, 100.0, 0.0, 1.0),
    ):
        lower, lower_slope = _barrier(c - low)
        upper, upper_slope = _barrier(high - c)
        f += lower + upper
        if gradient:
            g[0] += (lower_slope - upper_slope) * dc_du
            g[1] += (lower_slope - upper_slope) * dc_dv
    return f


@builtin("ENGVAL2", start=(1.0, 2.0, 0.0), source=f"{BUCKLEY} 15")
def engval2(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """With x = (a, b, c):

    (a^2 + b^2 + c^2 - 1)^2 + (a^2 + b^2 + (c - 2)^2 - 1)^2 + (a + b + c - 1)^2
    + (a + b - c + 1)^2 + (a^3 + 3 b^2 + (5 c - a + 1)^2 - 36)^2
    """
    a, b, c = x[0], x[1], x[2]
    f = empty_sum(g, gradient)
    for height in (c, c - 2.0):
        f += square(
            g,
            gradient,
            squared(a) + squared(b) + squared(height) - 1.0,
            (2.0 * a, 2.0 * b, 2.0 * height),
        )
    f += square(g, gradient, a + b + c - 1.0, (1.0, 1.0, 1.0))
    f += square(g, gradient, a + b - c + 1.0, (1.0, 1.0, -1.0))
    inner = 5.0 * c - a + 1.0
    partials = (3.0 * squared(a) - 2.0 * inner, 6.0 * b, 10.0 * inner)
    return f + square(g, gradient, cubed(a) + 3.0 * squared(b) + squared(inner) - 36.0, partials)


@builtin("HIMMELBB", start=(-1.2, 1.0), source="Himmelblau (1972), problem 27")
def himmelbb(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(u v (1 - u) (1 - v - u (1 - u)^5))^2, with x = (u, v)"""
    u, v = x[0], x[1]
    front = u * v * (1.0 - u)
    back = 1.0 - v - u * fourth(1.0 - u) * (1.0 - u)
    dr_du = v * (1.0 - 2.0 * u) * back - front * fourth(1.0 - u) * (1.0 - 6.0 * u)
    dr_dv = u * (1.0 - u) * back - front
    return empty_sum(g, gradient) + square(g, gradient, front * back, (dr_du, dr_dv))


@builtin("HIMMELBG", start=(0.5, 0.5), source="Himmelblau (1972), problem 33")
def himmelbg(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(2 x_1^2 + 3 x_2^2) exp(-x_1 - x_2)"""
    quadratic: float = 2.0 * squared(x[0]) + 3.0 * squared(x[1])
    decay: float = exp(-x[0] - x[1])
    if gradient:
        g[0] = decay * (4.0 * x[0] - quadratic)
        g[1] = decay * (6.0 * x[1] - quadratic)
    return quadratic * decay


@builtin("HIMMELBH", start=(0.0, 2.0), source="Himmelblau (1972), in Lootsma (ed.)")
def himmelbh(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """x_1^3 - 3 x_1 + x_2^2 - 2 x_2 + 2"""
    f: float = cubed(x[0]) - 3.0 * x[0] + squared(x[1]) - 2.0 * x[1] + 2.0
    if gradient:
        g[0] = 3.0 * squared(x[0]) - 3.0
        g[1] = 2.0 * x[1] - 2.0
    return f


@builtin("MARATOSB", start=(1.1, 0.1), source="Ph. Toint")
def maratos(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """x_1 + 1e6 (x_1^2 + x_2^2 - 1)^2"""
    circle = squared(x[0]) + squared(x[1]) - 1.0
    f: float = x[0] + 1e6 * squared(circle)
    if gradient:
        g[0] = 1.0 + 4e6 * circle * x[0]
        g[1] = 4e6 * circle * x[1]
    return f


@builtin("MEXHAT", start=(0.86, 0.72), source="Brown and Bartholomew-Biggs (1987)")
def mexican_hat(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """-2 (x_1 - 1)^2 + 1e5 (1e4 (x_2 - x_1^2)^2 + (x_1 - 1)^2 - 0.02)^2"""
    offset, valley = x[0] - 1.0, x[1] - squared(x[0])
    constraint = 1e4 * squared(valley) + squared(offset) - 0.02
    f: float = 1e5 * squared(constraint) - 2.0 * squared(offset)
    if gradient:
        g[0] = 4e5 * constraint * (offset - 2e4 * valley * x[0]) - 4.0 * offset
        g[1] = 4e9 * constraint * valley
    return f


@builtin("S308", start=(3.0, 0.1), source="Schittkowski (1987), problem 308")
def s308(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(u^2 + u v + v^2)^2 + sin^2 u + cos^2 v, with x = (u, v)"""
    u: float = x[0]
    v: float = x[1]
    quadratic: float = u * u + u * v + v * v
    if gradient:
        g[0] = 2.0 * quadratic * (2.0 * u + v) + sin(2.0 * u)
        g[1] = 2.0 * quadratic * (2.0 * v + u) - sin(2.0 * v)
    return squared(quadratic) + squared(sin(u)) + squared(cos(v))


@builtin("SINEVAL", start=(4.712389, -1.0), source="Xiao and Zhou (1992), problem 4.2")
def sine_valley(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """1000 (x_2 - sin x_1)^2 + x_1^2 / 4"""
    valley = x[1] - sin(x[0])
    f: float = 1000.0 * squared(valley) + 0.25 * squared(x[0])
    if gradient:
        g[0] = 0.5 * x[0] - 2000.0 * valley * cos(x[0])
        g[1] = 2000.0 * valley
    return f


@builtin(
    "SISSER",
    start=(1.0, 0.1),
    source="Sisser (1981)",
    note="keeps a known mistake of its SIF file, which SISSER2 corrects",
)
def sisser(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1^4 + x_2^4) / 0.3333333 + 2 x_1^2 x_2^2"""
    weight = 1.0 / 0.3333333
    first: float = squared(x[0])
    second: float = squared(x[1])
    if gradient:
        g[0] = 4.0 * x[0] * (weight * first + second)
        g[1] = 4.0 * x[1] * (weight * second + first)
    return weight * (squared(first) + squared(second)) + 2.0 * first * second


@builtin("ZANGWIL2", start=(3.0, 8.0), source=f"{BUCKLEY} 7")
def zangwill(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(16 u^2 + 16 v^2 - 8 u v - 56 u - 256 v + 991) / 15, with x = (u, v)"""
    u: float = x[0]
    v: float = x[1]
    if gradient:
        g[0] = (32.0 * u - 8.0 * v - 56.0) / 15.0
        g[1] = (32.0 * v - 8.0 * u - 256.0) / 15.0
    return (
        16.0 * squared(u) + 16.0 * squared(v) - 8.0 * u * v - 56.0 * u - 256.0 * v + 991.0
    ) / 15.0
