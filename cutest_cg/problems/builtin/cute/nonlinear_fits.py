"""Small nonlinear models fitted to tables of data."""

from functools import partial

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel, columns, one_loop
from cutest_cg.jit.elementary import exp, log, power, squared
from cutest_cg.jit.fused import total, where
from cutest_cg.problems.builtin.definition import builtin
from cutest_cg.problems.builtin.sums import empty_sum, square
from cutest_cg.problems.builtin.workspace import numbers, rows

_CAR_MINUTES = numbers("""
    52.9 4.1 4.1 56.2 51.8 0.2 27.6 89.9 41.5 95 99.1 18.5 82 8.6 22.5 51.4 81 51 62.2 95.1 41.6
""")
_TRANSIT_MINUTES = numbers("""
    4.4 28.5 86.9 31.6 20.2 91.2 79.7 2.2 24.5 43.5 8.4 84 38 1.6 74.1 83.8 19.2 85 90.1 22.2
    91.5
""")
_CHOSE_CAR = numbers("0 0 1 0 0 1 1 0 0 0 0 1 1 0 1 1 0 1 1 0 1")
_CEILING = 1e308
_LOG_CEILING = log(_CEILING)


def _at_most(values: Vector, ceiling: float) -> Vector:
    capped: Vector = where(values > ceiling, ceiling, values)
    return capped


@builtin(
    "AKIVA",
    start=(0.0, 0.0),
    source="Ben-Akiva and Lerman (1985)",
    data=rows(_CAR_MINUTES, _TRANSIT_MINUTES, _CHOSE_CAR),
)
@array_kernel
def binary_logit(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i (log(exp u_i + exp v_i) - the chosen one of u_i and v_i)

    The utilities are u_i = x_1 a_i + x_2 by car and v_i = x_1 b_i by transit, for travel times
    a_i and b_i. As in CUTEst, the exponentials and their sum stop at 1e308.
    """
    a, b, chose_car = columns(data, 3)
    u, v = _at_most(x[0] * a + x[1], _LOG_CEILING), _at_most(x[0] * b, _LOG_CEILING)
    car, transit = exp(u), exp(v)
    both = _at_most(car + transit, _CEILING)
    with one_loop(x):
        f = total(log(both) - where(chose_car > 0.0, u, v))
        if gradient:
            df_dx1 = total(car / both * a + transit / both * b - where(chose_car > 0.0, a, b))
            df_dx2 = total(car / both - chose_car)
    if gradient:
        g[0], g[1] = df_dx1, df_dx2
    return f


_TRACE = numbers("""
    0 0 0.0016 0.0054 0.0702 0.1876 0.332 0.764 0.932 0.812 0.3464 0.2064 0.083 0.034 0.06179999
    1.2 1.8 2.4 9 2.4 1.801 1.325 0.0762 0.2104 0.268 0.552 0.996 0.36 0.24 0.151 0.0248 0.2432
    0.3602 0.48 1.8 0.48 0.36 0.264 0.006 0.006
""")
_START_FILTER = numbers("0.01 0.02 0.4 0.6 0.8 3 0.8 0.6 0.44 0.01 0.01")


@builtin(
    "DECONVU",
    start=(*np.zeros(len(_TRACE)), *_START_FILTER),
    source="J. P. Rasson (1996)",
    data=rows(_TRACE),
    note="has 63 variables in its SIF file; the 12 fixed ones are dropped",
)
def deconvolution(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{k=1}^{40} (sum_{i=1}^{min(k, 11)} s_i c_{k-i+1} - y_k)^2, with x = (c, s)"""
    m = len(data)
    f = empty_sum(g, gradient)
    for k in range(m):
        taps = min(k + 1, len(x) - m)
        residual = -data[k]
        for i in range(taps):
            residual += x[m + i] * x[k - i]
        f += residual * residual
        if gradient:
            for i in range(taps):
                g[k - i] += 2.0 * residual * x[m + i]
                g[m + i] += 2.0 * residual * x[k - i]
    return f


@builtin("EXPFIT", start=(0.0, 0.0), source="Conn, Gould and Toint (1992)")
def exponential_fit(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i=1}^{10} (x_1 exp(t_i x_2) - t_i)^2, t_i = i / 4"""
    f = empty_sum(g, gradient)
    for i in range(1, 11):
        t = 0.25 * i
        growth = exp(t * x[1])
        f += square(g, gradient, x[0] * growth - t, (growth, x[0] * t * growth))
    return f


_MATRIX_ORDERS = numbers("8 9 10 11 12 13 14 15 16 18 20 25")
_PIVOT_GROWTH = numbers("""
    8 8.4305 9.5294 10.4627 12 13.0205 14.5949 16.1078 18.0596 20.4569 24.25 32.9863
""")


@builtin(
    "GROWTHLS",
    start=(100.0, 0.0, 0.0),
    source="N. Gould (1991)",
    data=rows(log(_MATRIX_ORDERS), _PIVOT_GROWTH),
)
def pivot_growth(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i (x_1 m_i^(x_2 + x_3 log m_i) - y_i)^2"""
    f = empty_sum(g, gradient)
    for row in range(0, len(data), 2):
        log_order, y = data[row], data[row + 1]
        raised = exp(log_order * (x[1] + log_order * x[2]))
        slope = x[0] * raised * log_order
        f += square(g, gradient, x[0] * raised - y, (raised, slope, slope * log_order))
    return f


_OPTIMA = "OPTIMA user manual, Hatfield Polytechnic (1989), page"
_HATFLDD_T = numbers("0.2 0.3 0.4 0.5 0.6 0.7 0.75 0.8 0.85 0.9")
_HATFLDD_Z = numbers("1.751 1.561 1.391 1.239 1.103 0.981 0.925 0.8721 0.8221 0.7748")
_HATFLDE_T = np.arange(6, 27) / 20
_HATFLDE_Z = numbers("""
    1.561 1.473 1.391 1.313 1.239 1.169 1.103 1.04 0.981 0.925 0.8721 0.8221 0.7748 0.73 0.6877
    0.6477 0.6099 0.5741 0.5403 0.5084 0.4782
""")


@builtin(
    "HATFLDD", start=(1.0, -1.0, 0.0), source=f"{_OPTIMA} 35", data=rows(_HATFLDD_T, _HATFLDD_Z)
)
@builtin(
    "HATFLDE", start=(1.0, -1.0, 0.0), source=f"{_OPTIMA} 37", data=rows(_HATFLDE_T, _HATFLDE_Z)
)
def two_exponentials(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i (exp(t_i x_3) - x_1 exp(t_i x_2) + z_i)^2"""
    f = empty_sum(g, gradient)
    for row in range(0, len(data), 2):
        t, z = data[row], data[row + 1]
        scaled, plain = exp(t * x[1]), exp(t * x[2])
        f += square(
            g, gradient, plain - x[0] * scaled + z, (-scaled, -t * x[0] * scaled, t * plain)
        )
    return f


@builtin(
    "HATFLDFL",
    start=(1.2, -1.2, 0.98),
    source=f"R. Fletcher, after the {_OPTIMA} 47",
    data=(0.032, 0.056, 0.099),
)
def geometric_fit(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i (x_1 + x_2 x_3^i - y_i)^2"""
    f = empty_sum(g, gradient)
    raised = 1.0
    for i in range(len(data)):
        slope = (i + 1) * x[1] * raised
        raised *= x[2]
        f += square(g, gradient, x[0] + x[1] * raised - data[i], (1.0, raised, slope))
    return f


_HIMMELBF_A = numbers("0 0.000428 0.001 0.00161 0.00209 0.00348 0.00525")
_HIMMELBF_B = numbers("7.391 11.18 16.44 16.2 22.2 24.02 31.32")


@builtin(
    "HIMMELBF",
    start=(2.7, 90.0, 1500.0, 10.0),
    source="Himmelblau (1972), problem 32",
    data=rows(_HIMMELBF_A, _HIMMELBF_B),
)
def rational_fit(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """1e4 sum_i ((x_1^2 + a_i x_2^2 + a_i^2 x_3^2) / (b_i (1 + a_i x_4^2)) - 1)^2"""
    f = empty_sum(g, gradient)
    for row in range(0, len(data), 2):
        a, b = data[row], data[row + 1]
        denominator = b * (1.0 + a * squared(x[3]))
        ratio = (squared(x[0]) + a * squared(x[1]) + squared(a * x[2])) / denominator
        scale = 200.0 / denominator
        partials = (
            scale * x[0],
            scale * a * x[1],
            scale * a * a * x[2],
            -scale * ratio * a * b * x[3],
        )
        f += square(g, gradient, 100.0 * (ratio - 1.0), partials)
    return f


_pole_problem = partial(
    builtin,
    start=(1.0, 0.0, 1.0),
    source="Ph. Toint (1994)",
    note="has bounds in its SIF file; they are ignored",
)


# CUTEst reads 12 characters of each target, although the SIF files give more.
@_pole_problem("PFIT1LS", data=(-8.0, -18.66666666, -23.11111111))
@_pole_problem("PFIT2LS", data=(-26.66666666, -60.44444444, -71.11111111))
@_pole_problem("PFIT3LS", data=(-56.88888888, -126.2222222, -143.4074074))
@_pole_problem("PFIT4LS", data=(-98.96296296, -216.0987654, -239.6707818))
def pole_fit(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """With x = (a, r, h), p = a h, q = a (a + 1) h^2 and w_k = 1 - (1 + h)^-(a + k):

    (r (p - q / 2 - w_0) - c_1)^2 + (r (p w_1 - q) - c_2)^2 + (r q w_2 + c_3)^2
    """
    a, r, h = x[0], x[1], x[2]
    p, q = a * h, a * (a + 1.0) * h * h
    dq_da, dq_dh = (2.0 * a + 1.0) * h * h, 2.0 * a * (a + 1.0) * h
    base = 1.0 + h
    log_base = log(base)
    f = empty_sum(g, gradient)

    raised = power(base, -a)
    shape = p - 0.5 * q - (1.0 - raised)
    dshape_da = h - 0.5 * dq_da - log_base * raised
    dshape_dh = a - 0.5 * dq_dh - a * raised / base
    f += square(g, gradient, r * shape - data[0], (r * dshape_da, shape, r * dshape_dh))

    raised /= base
    shape = p * (1.0 - raised) - q
    dshape_da = h * (1.0 - raised) + p * log_base * raised - dq_da
    dshape_dh = a * (1.0 - raised) + p * (a + 1.0) * raised / base - dq_dh
    f += square(g, gradient, r * shape - data[1], (r * dshape_da, shape, r * dshape_dh))

    raised /= base
    shape = q * (1.0 - raised)
    dshape_da = dq_da * (1.0 - raised) + q * log_base * raised
    dshape_dh = dq_dh * (1.0 - raised) + q * (a + 2.0) * raised / base
    return f + square(g, gradient, r * shape + data[2], (r * dshape_da, shape, r * dshape_dh))
