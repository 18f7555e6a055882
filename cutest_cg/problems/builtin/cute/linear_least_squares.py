"""Dense linear least squares with m = 2 n equations, summed in closed form."""

from functools import partial

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel
from cutest_cg.jit.elementary import squared
from cutest_cg.jit.fused import from_bits, to_bits
from cutest_cg.problems.builtin.cute import MGH
from cutest_cg.problems.builtin.definition import at_least, builtin
from cutest_cg.problems.builtin.sums import sum_of_blocks

_linear = partial(builtin, n=200, start=1.0)


@_linear("ARGLINA", sizes=at_least(1), source=f"{MGH} 32")
@array_kernel
def arglina(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i<=n} (x_i - s)^2 + (m - n) s^2, where s = 1 + (2 / m) sum_j x_j

    The matrix has orthonormal columns, so this is m - n + sum_i (x_i + 1)^2.
    """
    return x.size + sum_of_blocks((squared(x + 1.0), 2.0 * (x + 1.0)), g, gradient)


def _rank_one_data(n: int, border: int) -> Vector:
    """The weights w, then c, t* and f*. The outer `border` rows and columns are zero."""
    weights = np.pad(np.arange(1.0 + border, n + 1 - border), border)
    k = 2 * (n - border)
    curvature = k * (k + 1) * (2 * k + 1) / 6
    minimum = k * (k - 1) / (4 * k + 2) + 2 * border
    return np.append(weights, (curvature, 3 / (2 * k + 1), minimum))


@_linear("ARGLINB", sizes=at_least(1), source=f"{MGH} 33", data=partial(_rank_one_data, border=0))
@_linear("ARGLINC", sizes=at_least(3), source=f"{MGH} 34", data=partial(_rank_one_data, border=1))
def rank_one(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """m - k + sum_{i<=k} (i t - 1)^2 = f* + c (t - t*)^2, where t = sum_j w_j x_j

    ARGLINB has k = m and w_j = j. ARGLINC has k = m - 2 and w_1 = w_n = 0.
    """
    n = len(x)
    # At n = 200 the gradient is 10^10 times t - t*, so the sum keeps its rounding errors.
    offset, compensation = -data[n + 1], 0.0
    for j in range(n):
        term = data[j] * x[j]
        total = offset + term
        added = total - offset
        # A weight's product with either half of x_j is exact.
        high = from_bits(to_bits(x[j]) & -(1 << 27))
        product_error = (data[j] * high - term) + data[j] * (x[j] - high)
        compensation += (offset - (total - added)) + (term - added) + product_error
        offset = total
    offset += compensation
    if gradient:
        for j in range(n):
            g[j] = 2.0 * data[n] * offset * data[j]
    f: float = data[n + 2] + data[n] * offset * offset
    return f
