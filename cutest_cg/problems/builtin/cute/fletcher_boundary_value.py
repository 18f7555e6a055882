"""Fletcher's boundary value problem x'' = sin x - 2, in three discretisations."""

from functools import partial

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel
from cutest_cg.jit.elementary import squared
from cutest_cg.jit.fused import total
from cutest_cg.problems.builtin.definition import at_least, builtin
from cutest_cg.problems.builtin.sums import sincos_into
from cutest_cg.problems.builtin.workspace import mesh, parts


def _intended(n: int) -> Vector:
    h2 = squared(1.0 / (n + 1))
    return np.append([1.0, -2.0 * h2, -1.0 - 2.0 * h2, -h2], np.zeros(2 * n))


def _as_printed(n: int) -> Vector:
    inverse = squared(n + 1.0)
    return np.append([1.0, -2.0 * inverse, 2.0 * inverse, -inverse], np.zeros(2 * n))


def _scaled(n: int) -> Vector:
    inverse = squared(n + 1.0)
    return 1e-8 * np.append([1.0, *[1.0 + 2.0 * inverse] * 2, -inverse], np.zeros(2 * n))


_fletcher = partial(builtin, sizes=at_least(2), start=mesh, source="Fletcher (1992), first problem")


@_fletcher("FLETCBV2", n=5000, data=_intended)
@_fletcher("FLETCBV3", n=100, data=_scaled)
@_fletcher(
    "FLETCHBV",
    n=100,
    data=_as_printed,
    note="Keeps the SIF file's known mistake, which FLETCBV2 corrects.",
)
@array_kernel
def fletcher_boundary_value(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """a sum_{i=0}^n (x_i - x_{i+1})^2 / 2 + b sum_{i<n} x_i + c x_n + d sum_i cos x_i

    x_0 and x_{n+1} are zero, and `data` starts with a, b, c and d.
    """
    a, b, c, d = data[0], data[1], data[2], data[3]
    sines, cosines = parts(data[4:], x.size, 2)
    sincos_into(x, sines, cosines)
    f: float = 0.5 * a * (squared(x[0]) + squared(x[-1])) + c * x[-1] + d * cosines[-1]
    f += total(0.5 * a * squared(x[:-1] - x[1:]) + b * x[:-1] + d * cosines[:-1])
    if gradient:
        g[0] = a * (2.0 * x[0] - x[1]) + b - d * sines[0]
        g[1:-1] = a * (2.0 * x[1:-1] - x[:-2] - x[2:]) + b - d * sines[1:-1]
        g[-1] = a * (2.0 * x[-1] - x[-2]) + c - d * sines[-1]
    return f
