"""Fits to laser-Doppler measurements of a vibrating beam."""

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel, columns, positions
from cutest_cg.jit.elementary import sincos, squared, tan
from cutest_cg.problems.builtin.definition import builtin
from cutest_cg.problems.builtin.sums import sum_of_squares
from cutest_cg.problems.builtin.workspace import numbers, rows

_POSITIONS = numbers("""
    39.1722 53.9707 47.9829 12.5925 16.5414 18.9548 27.7168 31.9201 45.683 22.2524 33.9805
    6.8425 35.1677 33.5682 43.3659 13.3835 25.7273 21.023 10.9755 1.5323 45.4416 14.5431 22.4313
    29.0144 25.2675 15.5095 9.6297 8.3009 30.8694 43.3299
""")
_ANGLES = numbers("""
    2.5736 2.7078 2.6613 2.0374 2.1553 2.2195 2.4077 2.4772 2.6409 2.2981 2.5073 1.838 2.5236
    2.5015 2.6186 0.4947 0.6062 0.5588 0.4772 0.4184 0.9051 0.5035 0.5723 0.6437 0.6013 0.5111
    0.4679 0.459 0.6666 0.863
""")
_VELOCITIES = numbers("""
    -1.2026 1.7053 0.541 1.1477 1.2447 0.9428 -0.136 -0.7542 -0.3396 0.7057 -0.8509 -0.1201
    -1.2193 -1.0448 -0.7723 0.4342 0.1154 0.2868 0.3558 -0.509 -0.0842 0.6021 0.1197 -0.1827
    0.1806 0.5395 0.2072 0.1466 -0.2672 -0.3038
""")


@builtin(
    "VIBRBEAM",
    start=(-3.5, 1.0, 0.0, 0.0, 1.7, 0.0, 0.0, 0.0),
    source="D. E. Montgomery (1993)",
    data=rows(_POSITIONS, _ANGLES, _VELOCITIES),
)
@array_kernel
def beam_velocity(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i (c(t_i) cos(d(t_i) - p_i) - v_i)^2, where x holds the coefficients of cubics c and d"""
    t, angle, velocity = columns(data, 3)
    magnitude = x[0] + t * (x[1] + t * (x[2] + t * x[3]))
    sine, cosine = sincos(x[4] + t * (x[5] + t * (x[6] + t * x[7])) - angle)
    powers = (1.0, t, t * t, t * t * t)
    partials = [slope * each for slope in (cosine, -magnitude * sine) for each in powers]
    return sum_of_squares(magnitude * cosine - velocity, partials, g, gradient)


_OFFSETS = numbers("""
    21.158931 17.591719 14.046854 10.519732 7.0058392 3.5007293 0 -3.5007293 -7.0058392
    -10.519732 -14.046854 -17.591719 -21.158931 -24.753206 -28.379405 -32.042552 -35.747869
""")


@builtin("YFITU", start=(0.6, -0.6, 20.0), source="B. E. Lindholm (1993)", data=rows(_OFFSETS))
@array_kernel
def beam_geometry(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i=0}^{16} (x_3 tan((1 - t_i) x_1 + t_i x_2) - y_i)^2, t_i = i / 16"""
    t = (positions(data) - 1.0) / 16.0
    tangent = tan((1.0 - t) * x[0] + t * x[1])
    slope = x[2] * (1.0 + squared(tangent))
    partials = ((1.0 - t) * slope, t * slope, tangent)
    return sum_of_squares(x[2] * tangent - data, partials, g, gradient)
