"""Two dipoles as a model of the heart.

In complex numbers, dipoles of moments p and q lie at y and z, and p y^k + q z^k is measured.
"""

from dataclasses import dataclass

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel
from cutest_cg.jit.elementary import squared
from cutest_cg.problems.builtin.definition import builtin

_SOURCE = "Dennis, Gay and Vu (1983)"


@dataclass(frozen=True)
class _Complex:
    """Python's own complex product may fuse its operations, on some processors only."""

    real: float
    imag: float

    def __add__(self, other: "_Complex") -> "_Complex":
        return _Complex(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: "_Complex") -> "_Complex":
        return _Complex(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: "_Complex") -> "_Complex":
        return _Complex(
            self.real * other.real - self.imag * other.imag,
            self.real * other.imag + self.imag * other.real,
        )

    def conjugate(self, factor: float = 1.0) -> "_Complex":
        return _Complex(factor * self.real, -factor * self.imag)


def _misfit(
    p: _Complex, q: _Complex, y: _Complex, z: _Complex, measured: Vector
) -> tuple[float, _Complex, _Complex, _Complex, _Complex]:
    """sum_{k=1}^3 |p y^k + q z^k - s_k|^2, and its gradients in p, q, y and z.

    `measured` holds the real and imaginary parts of s_0 to s_3. A gradient's two parts are the
    derivatives with respect to its variable's two parts.
    """
    f = 0.0
    df_dp = df_dq = df_dy = df_dz = _Complex(0.0, 0.0)
    y_power, z_power, first, second = y, z, p, q
    for k in range(1, 4):
        y_slope, z_slope = first.conjugate(k), second.conjugate(k)
        first, second = p * y_power, q * z_power
        residual = first + second - _Complex(measured[2 * k], measured[2 * k + 1])
        f += squared(residual.real) + squared(residual.imag)
        twice = residual + residual
        df_dp += twice * y_power.conjugate()
        df_dq += twice * z_power.conjugate()
        df_dy += twice * y_slope
        df_dz += twice * z_slope
        y_power *= y
        z_power *= z
    return f, df_dp, df_dq, df_dy, df_dz


@builtin(
    "HEART6LS",
    start=(0.0, 0.0, 1.0, 1.0, 1.0, 1.0),
    source=_SOURCE,
    data=(-0.816, -0.017, -1.826, -0.754, -4.839, -3.259, -14.023, 15.467),
)
@array_kernel
def heart6(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{k=1}^3 |p y^k + (s_0 - p) z^k - s_k|^2

    with p = x_1 + i x_2, y = x_3 + i x_5 and z = x_4 + i x_6.
    """
    p = _Complex(x[0], x[1])
    q = _Complex(data[0], data[1]) - p
    f, df_dp, df_dq, df_dy, df_dz = _misfit(p, q, _Complex(x[2], x[4]), _Complex(x[3], x[5]), data)
    if gradient:
        g[0], g[1] = (df_dp - df_dq).real, (df_dp - df_dq).imag
        g[2], g[4] = df_dy.real, df_dy.imag
        g[3], g[5] = df_dz.real, df_dz.imag
    return f


@builtin(
    "HEART8LS",
    start=(0.0, 1.0, 0.0, 1.0, 1.0, 1.0, 1.0, 1.0),
    source=_SOURCE,
    data=(-0.69, -0.044, -1.57, -1.31, -2.65, 2.0, -12.6, 9.48),
)
@array_kernel
def heart8(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{k=0}^3 |p y^k + q z^k - s_k|^2

    with p = x_1 + i x_3, q = x_2 + i x_4, y = x_5 + i x_7 and z = x_6 + i x_8.
    """
    p, q = _Complex(x[0], x[2]), _Complex(x[1], x[3])
    f, df_dp, df_dq, df_dy, df_dz = _misfit(p, q, _Complex(x[4], x[6]), _Complex(x[5], x[7]), data)
    excess = p + q - _Complex(data[0], data[1])
    if gradient:
        g[0], g[2] = df_dp.real + 2.0 * excess.real, df_dp.imag + 2.0 * excess.imag
        g[1], g[3] = df_dq.real + 2.0 * excess.real, df_dq.imag + 2.0 * excess.imag
        g[4], g[6] = df_dy.real, df_dy.imag
        g[5], g[7] = df_dz.real, df_dz.imag
    return f + squared(excess.real) + squared(excess.imag)
