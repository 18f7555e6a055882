"""The small problems of Moré, Garbow and Hillstrom, as CUTEst defines them.

Where CUTEst's constants differ from the paper's, the kernel reads them from `data`.
"""

import math

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel, columns, positions
from cutest_cg.jit.elementary import atan2, cos, exp, log, power, sin, squared
from cutest_cg.jit.fused import sqrt
from cutest_cg.problems.builtin.cute import MGH
from cutest_cg.problems.builtin.definition import Maker, builtin
from cutest_cg.problems.builtin.sums import added, empty_sum, square, sum_of_squares
from cutest_cg.problems.builtin.workspace import numbers, rows


@builtin("ROSENBR", start=(-1.2, 1.0), source=f"{MGH} 1")
def rosenbrock(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """100 (x_2 - x_1^2)^2 + (x_1 - 1)^2"""
    valley: float = x[1] - squared(x[0])
    offset: float = x[0] - 1.0
    if gradient:
        g[0] = 2.0 * offset - 400.0 * x[0] * valley
        g[1] = 200.0 * valley
    return 100.0 * squared(valley) + squared(offset)


@builtin("BROWNBS", start=(1.0, 1.0), source=f"{MGH} 4")
def brown_badly_scaled(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """(x_1 - 1e6)^2 + (x_2 - 2e-6)^2 + (x_1 x_2 - 2)^2"""
    f = empty_sum(g, gradient)
    f += square(g, gradient, x[0] - 1e6, (1.0, 0.0))
    f += square(g, gradient, x[1] - 2e-6, (0.0, 1.0))
    return f + square(g, gradient, x[0] * x[1] - 2.0, (x[1], x[0]))


@builtin("BEALE", start=(1.0, 1.0), source=f"{MGH} 5", data=(1.5, 2.25, 2.625))
def beale(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i (x_1 (1 - x_2^i) - y_i)^2"""
    f = empty_sum(g, gradient)
    raised = 1.0
    for i in range(len(data)):
        slope = (i + 1) * raised
        raised *= x[1]
        f += square(g, gradient, x[0] * (1.0 - raised) - data[i], (1.0 - raised, -x[0] * slope))
    return f


@builtin("JENSMP", start=(0.3, 0.4), source=f"{MGH} 6")
def jennrich_sampson(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i=1}^{10} (exp(i x_1) + exp(i x_2) - 2 - 2 i)^2"""
    f = empty_sum(g, gradient)
    for i in range(1, 11):
        first, second = exp(i * x[0]), exp(i * x[1])
        f += square(g, gradient, first + second - (2.0 + 2.0 * i), (i * first, i * second))
    return f


@builtin(
    "HELIX",
    start=(-1.0, 0.0, 0.0),
    source=f"{MGH} 7",
    data=(float(np.float32(0.15915494)), -math.pi),
)
def helical_valley(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """100 (x_3 - 10 c theta)^2 + 100 (r - 1)^2 + x_3^2, with (x_1, x_2) = (r, theta) in polar form.

    `data` holds c, which stands for 1 / (2 pi), and the lowest value of theta.
    """
    angle = atan2(x[1], x[0])
    if angle < data[1]:
        angle += 2.0 * math.pi
    radius: float = sqrt(squared(x[0]) + squared(x[1]))
    height: float = x[2]
    lift: float = height - 10.0 * (data[0] * angle)
    if gradient:
        around = 2000.0 * lift * data[0] / squared(radius)
        outward = 200.0 * (radius - 1.0) / radius
        g[0] = outward * x[0] + around * x[1]
        g[1] = outward * x[1] - around * x[0]
        g[2] = 200.0 * lift + 2.0 * height
    return 100.0 * squared(lift) + 100.0 * squared(radius - 1.0) + squared(height)


_BARD_Y = numbers("0.14 0.18 0.22 0.25 0.29 0.32 0.35 0.39 0.37 0.58 0.73 0.96 1.34 2.10 4.39")


@builtin("BARD", start=(1.0, 1.0, 1.0), source=f"{MGH} 8", data=rows(_BARD_Y))
def bard(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i (x_1 + i / (v_i x_2 + w_i x_3) - y_i)^2, with v_i = 16 - i and w_i = min(i, v_i)"""
    f = empty_sum(g, gradient)
    for i in range(len(data)):
        u, v = i + 1.0, 15.0 - i
        w = min(u, v)
        denominator = v * x[1] + w * x[2]
        slope = -u / squared(denominator)
        f += square(g, gradient, x[0] + u / denominator - data[i], (1.0, v * slope, w * slope))
    return f


_MEYER_Y = numbers(
    "34780 28610 23650 19630 16370 13720 11540 9744 8261 7030 6005 5147 4427 3820 3307 2872"
)


@builtin("MEYER3", start=(0.02, 4000.0, 250.0), source=f"{MGH} 10", data=rows(_MEYER_Y))
def meyer(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i (x_1 exp(x_2 / (45 + 5 i + x_3)) - y_i)^2"""
    f = empty_sum(g, gradient)
    for i in range(len(data)):
        denominator = 50.0 + 5.0 * i + x[2]
        growth = exp(x[1] / denominator)
        slope = x[0] * growth / denominator
        f += square(
            g, gradient, x[0] * growth - data[i], (growth, slope, -slope * x[1] / denominator)
        )
    return f


def gulf_table(exponent: float) -> Maker:
    """Rows (t_i, y_i) with t_i = i / 100 and y_i = 25 + (-50 log t_i)^exponent, for i < 100."""
    t = 0.01 * np.arange(1.0, 100.0)
    return rows(t, 25.0 + power(-50.0 * log(t), exponent))


@builtin(
    "GULF", start=(5.0, 2.5, 0.15), source=f"{MGH} 11", data=gulf_table(float(np.float32(2 / 3)))
)
@array_kernel
def gulf(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i (exp(-|y_i - x_2|^x_3 / x_1) - t_i)^2"""
    t, y = columns(data, 2)
    gap = y - x[1]
    rate = power(abs(gap), x[2]) / x[0]
    decay = exp(-rate)
    slope = rate * decay
    partials = (slope / x[0], slope * x[2] / gap, -slope * log(abs(gap)))
    return sum_of_squares(decay - t, partials, g, gradient)


def _box_table(n: int) -> Vector:
    i = np.arange(1.0, 11.0)
    return rows(0.1 * i, exp(-0.1 * i) - exp(-i))(n)


@builtin("BOX3", start=(0.0, 10.0, 1.0), source=f"{MGH} 12", data=_box_table)
def box(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i (exp(-t_i x_1) - exp(-t_i x_2) - x_3 (exp(-t_i) - exp(-10 t_i)))^2, t_i = i / 10"""
    f = empty_sum(g, gradient)
    for row in range(0, len(data), 2):
        t, weight = data[row], data[row + 1]
        first, second = exp(-t * x[0]), exp(-t * x[1])
        f += square(g, gradient, first - second - weight * x[2], (-t * first, t * second, -weight))
    return f


KOWALIK_OSBORNE_Y = numbers(
    "0.1957 0.1947 0.1735 0.1600 0.0844 0.0627 0.0456 0.0342 0.0323 0.0235 0.0246"
)
# The paper's last value is 0.0625.
KOWALIK_OSBORNE_U = numbers("4 2 1 0.5 0.25 0.167 0.125 0.1 0.0833 0.0714 0.0624")


@builtin(
    "KOWOSB",
    start=(0.25, 0.39, 0.415, 0.39),
    source=f"{MGH} 15",
    data=rows(KOWALIK_OSBORNE_U, KOWALIK_OSBORNE_Y),
)
def kowalik_osborne(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i (x_1 (u_i^2 + u_i x_2) / (u_i^2 + u_i x_3 + x_4) - y_i)^2"""
    f = empty_sum(g, gradient)
    for row in range(0, len(data), 2):
        u, y = data[row], data[row + 1]
        denominator = u * u + u * x[2] + x[3]
        ratio = (u * u + u * x[1]) / denominator
        scale = x[0] / denominator
        partials = (ratio, scale * u, -scale * ratio * u, -scale * ratio)
        f += square(g, gradient, x[0] * ratio - y, partials)
    return f


def _brown_dennis_table(n: int) -> Vector:
    t = 0.2 * np.arange(1.0, 21.0)
    return rows(t, exp(t), sin(t), cos(t))(n)


@builtin("BROWNDEN", start=(25.0, 5.0, -5.0, -1.0), source=f"{MGH} 16", data=_brown_dennis_table)
def brown_dennis(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i ((x_1 + t_i x_2 - exp t_i)^2 + (x_3 + x_4 sin t_i - cos t_i)^2)^2, t_i = i / 5"""
    f = empty_sum(g, gradient)
    for row in range(0, len(data), 4):
        t, sine = data[row], data[row + 2]
        a = x[0] + t * x[1] - data[row + 1]
        b = x[2] + sine * x[3] - data[row + 3]
        f += square(g, gradient, a * a + b * b, (2.0 * a, 2.0 * a * t, 2.0 * b, 2.0 * b * sine))
    return f


_OSBORNE_1_Y = numbers("""
    0.844 0.908 0.932 0.936 0.925 0.908 0.881 0.850 0.818 0.784 0.751
    0.718 0.685 0.658 0.628 0.603 0.580 0.558 0.538 0.522 0.506 0.490
    0.478 0.467 0.457 0.448 0.438 0.431 0.424 0.420 0.414 0.411 0.406
""")


@builtin(
    "OSBORNEA", start=(0.5, 1.5, -1.0, 0.01, 0.02), source=f"{MGH} 17", data=rows(_OSBORNE_1_Y)
)
@array_kernel
def osborne_1(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i (x_1 + x_2 exp(-t_i x_4) + x_3 exp(-t_i x_5) - y_i)^2, t_i = 10 (i - 1)"""
    t = 10.0 * (positions(data) - 1.0)
    first, second = exp(-t * x[3]), exp(-t * x[4])
    a, b = x[1] * first, x[2] * second
    return sum_of_squares(x[0] + a + b - data, (1.0, first, second, -t * a, -t * b), g, gradient)


def _biggs_table(n: int) -> Vector:
    i = np.arange(1.0, 14.0)
    t = 0.1 * i
    return rows(t, exp(-t) - 5.0 * exp(-i) + 3.0 * exp(-4.0 * t))(n)


@builtin("BIGGS6", start=(1.0, 2.0, 1.0, 1.0, 1.0, 1.0), source=f"{MGH} 18", data=_biggs_table)
def biggs(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i (x_3 exp(-t_i x_1) - x_4 exp(-t_i x_2) + x_6 exp(-t_i x_5) - y_i)^2, t_i = i / 10"""
    f = empty_sum(g, gradient)
    for row in range(0, len(data), 2):
        t, y = data[row], data[row + 1]
        first, second, third = exp(-t * x[0]), exp(-t * x[1]), exp(-t * x[4])
        a, b, c = x[2] * first, x[3] * second, x[5] * third
        f += square(g, gradient, a - b + c - y, (-t * a, t * b, first, -second, -t * c, third))
    return f


OSBORNE_2_Y = numbers("""
    1.366 1.191 1.112 1.013 0.991 0.885 0.831 0.847 0.786 0.725 0.746 0.679 0.608
    0.655 0.616 0.606 0.602 0.626 0.651 0.724 0.649 0.649 0.694 0.644 0.624 0.661
    0.612 0.558 0.533 0.495 0.500 0.423 0.395 0.375 0.372 0.391 0.396 0.405 0.428
    0.429 0.523 0.562 0.607 0.653 0.672 0.708 0.633 0.668 0.645 0.632 0.591 0.559
    0.597 0.625 0.739 0.710 0.729 0.720 0.636 0.581 0.428 0.292 0.162 0.098 0.054
""")


@builtin(
    "OSBORNEB",
    start=(1.3, 0.65, 0.65, 0.7, 0.6, 3.0, 5.0, 7.0, 2.0, 4.5, 5.5),
    source=f"{MGH} 19",
    # CUTEst has t_i = (i + 1) / 10 where the paper has (i - 1) / 10.
    data=rows(0.1 * np.arange(2, 67), OSBORNE_2_Y),
)
@array_kernel
def osborne_2(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i (x_1 exp(-t_i x_5) + sum_{k=2}^4 x_k exp(-x_{k+4} (t_i - x_{k+7})^2) - y_i)^2"""
    t, y = columns(data, 2)
    decay = exp(-t * x[4])
    gaps = [t - x[k] for k in (8, 9, 10)]
    bells = [exp(-squared(gaps[k]) * x[k + 5]) for k in range(3)]
    peaks = [x[k + 1] * bells[k] for k in range(3)]
    dr_dwidths = [-peaks[k] * squared(gaps[k]) for k in range(3)]
    dr_dcentres = [2.0 * x[k + 5] * peaks[k] * gaps[k] for k in range(3)]
    partials = (decay, *bells, -t * x[0] * decay, *dr_dwidths, *dr_dcentres)
    return sum_of_squares(added([x[0] * decay, *peaks]) - y, partials, g, gradient)
