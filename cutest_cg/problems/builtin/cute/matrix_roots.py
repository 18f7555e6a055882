"""Square roots of a matrix B^2, as least-squares problems. B's k-th entry by rows is sin(k^2)."""

import math
from functools import partial

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel, columns, interleave, multiply, one_loop
from cutest_cg.jit.elementary import sin, squared
from cutest_cg.jit.fused import fused_kernel, total
from cutest_cg.problems.builtin.cute import BUCKLEY
from cutest_cg.problems.builtin.definition import Sizes, builtin, squares_from
from cutest_cg.problems.builtin.sums import added
from cutest_cg.problems.builtin.workspace import indices, parts, transpose


def _sines(n: int) -> Vector:
    return sin(squared(indices(n)))


def _dense_root(n: int, with_zero: bool) -> Vector:
    root = _sines(n)
    if with_zero:
        root[2 * math.isqrt(n)] = 0.0  # B_31
    return root


def _dense_start(n: int, with_zero: bool) -> Vector:
    return _dense_root(n, with_zero) - 0.8 * _sines(n)


def _dense_data(n: int, with_zero: bool) -> Vector:
    root, order, data = _dense_root(n, with_zero), math.isqrt(n), np.zeros(4 * n)
    multiply(data, root, root, order, order)
    return data


@fused_kernel
def _misfit(product: Vector, target: Vector) -> float:
    product -= target
    return total(product * product)


@builtin(
    "MSQRTALS",
    n=1024,
    sizes=squares_from(1),
    start=partial(_dense_start, with_zero=False),
    source=f"{BUCKLEY} 201",
    data=partial(_dense_data, with_zero=False),
)
@builtin(
    "MSQRTBLS",
    n=1024,
    sizes=squares_from(3),
    start=partial(_dense_start, with_zero=True),
    source=f"{BUCKLEY} 204",
    data=partial(_dense_data, with_zero=True),
)
def dense_square_root(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """|X^2 - B^2|^2 in the Frobenius norm. MSQRTBLS sets B_31 to zero."""
    n = len(x)
    order = int(math.sqrt(n))
    residual = data[n : 2 * n]
    multiply(residual, x, x, order, order)
    f = _misfit(residual, data[:n])
    if gradient:
        transposed, product = data[2 * n :], data[3 * n :]
        transpose(transposed, x, order, order)
        multiply(g, residual, transposed, order, order)
        multiply(product, transposed, residual, order, order)
        for i in range(n):
            g[i] = 2.0 * (g[i] + product[i])
    return f


@builtin(
    "NONMSQRT",
    n=9,
    sizes=squares_from(3),
    start=partial(_dense_start, with_zero=True),
    source="Ph. Toint",
    data=partial(_dense_data, with_zero=True),
)
def nonmsqrt(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_ij (X_ij sum_k X_ik - (B^2)_ij)^2, with the B of MSQRTBLS."""
    order = int(math.sqrt(len(x)))
    f = 0.0
    for i in range(order):
        row, target = x[i * order :], data[i * order :]
        row_sum = through_sum = 0.0
        for j in range(order):
            row_sum += row[j]
        for j in range(order):
            residual = row[j] * row_sum - target[j]
            f += squared(residual)
            through_sum += residual * row[j]
        if gradient:
            partials = g[i * order :]
            for j in range(order):
                partials[j] = 2.0 * ((row[j] * row_sum - target[j]) * row_sum + through_sum)
    return f


def _squared_bands(main: Vector, upper: Vector, lower: Vector) -> list[Vector]:
    """The main diagonal of a tridiagonal matrix's square, the two above it, and the two below.

    The given diagonals have one length, with zeros before and after their entries.
    """
    crossed, beside = upper * lower, main[1:-1] + main[2:]
    return [
        squared(main[1:-1]) + crossed[1:-1] + crossed[:-2],
        *(side[1:-1] * other for side in (upper, lower) for other in (beside, side[2:])),
    ]


def _tridiagonal_data(n: int) -> Vector:
    """The five diagonals of B^2, and room for X's three and the residual's five, all padded."""
    bands = _squared_bands(*np.pad(_sines(n), (3, 5)).reshape(-1, 3).T)
    return np.pad(bands, ((0, 8), (1, 1))).ravel()


@builtin(
    "SPMSRTLS",
    n=4999,
    sizes=Sizes(lambda n: n >= 10 and n % 3 == 1, "3 m - 2 for an integer m of at least 4"),
    start=lambda n: 0.2 * _sines(n),
    source=f"{BUCKLEY} 151",
    data=_tridiagonal_data,
)
@array_kernel
def spmsrtls(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """|X^2 - B^2|^2 in the Frobenius norm, where X and B are tridiagonal."""
    spaces = parts(data, (x.size + 2) // 3 + 2, 13)
    targets, (main, upper, lower), residuals = spaces[:5], spaces[5:8], spaces[8:]
    with one_loop(x):
        main[1:-2], upper[1:-2], lower[1:-2] = columns(x[:-1], 3)
    main[-2] = x[-1]
    bands = _squared_bands(main, upper, lower)
    misfits = [band - target[1:-1] for band, target in zip(bands, targets, strict=True)]
    with one_loop(x):
        f = total(added([misfit * misfit for misfit in misfits]))
        for residual, misfit in zip(residuals, misfits if gradient else (), strict=False):
            residual[1:-1] = misfit
    if gradient:
        central, above, far_above, below, far_below = residuals

        def df_dside(side: Vector, opposite: Vector, near: Vector, far: Vector) -> Vector:
            inner = opposite[1:-2] * (central[1:-2] + central[2:-1])
            outer = side[2:-1] * far[1:-2] + side[:-3] * far[:-3]
            return 2.0 * (inner + (main[1:-2] + main[2:-1]) * near[1:-2] + outer)

        beside = upper * above + lower * below
        df_dmain = 2.0 * (2.0 * (main * central)[1:-1] + beside[1:-1] + beside[:-2])
        df_dupper = df_dside(upper, lower, above, far_above)
        interleave(g[:-1], df_dmain[:-1], df_dupper, df_dside(lower, upper, below, far_below))
        g[-1] = df_dmain[-1]
    return f
