"""The smallest surface over the unit square, with a free boundary, on a grid of p by p heights."""

import math
from functools import partial

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import subroutine
from cutest_cg.jit.elementary import squared
from cutest_cg.jit.fused import fused_kernel, sqrt, total
from cutest_cg.problems.builtin.definition import builtin, squares_from
from cutest_cg.problems.builtin.sums import sum_of
from cutest_cg.problems.builtin.workspace import evenly_spaced


def _tilted_boundary(n: int) -> Vector:
    steps = evenly_spaced(0.0, 1.0, math.isqrt(n))
    heights = 1.0 + np.add.outer(4.0 * steps, 8.0 * steps)
    heights[1:-1, 1:-1] = 0.0
    return heights.ravel()


def _cell_data(n: int) -> Vector:
    """1 at each grid point that is the first corner of a cell, and scratch space."""
    side = math.isqrt(n)
    is_cell = np.pad(np.ones((side - 1, side - 1)), (0, 1))
    return np.concatenate([is_cell.ravel(), np.zeros(3 * n + side + 1)])


@fused_kernel
def _cell_areas(
    a: Vector, b: Vector, c: Vector, d: Vector, is_cell: Vector, roots: Vector, cells: float
) -> float:
    roots[:] = sqrt(1.0 + 0.5 * cells * (squared(a - d) + squared(b - c)))
    return total(is_cell * roots)


@subroutine
def _area(x: Vector, data: Vector, side: int) -> float:
    """sum over cells of sqrt(1 + (p - 1)^2 (a^2 + b^2) / 2) / (p - 1)^2.

    a and b are the rises along a cell's diagonals. Stores the roots for `_area_gradient`.
    """
    cells, m = squared(side - 1.0), len(x) - side - 1
    roots = data[len(x) : len(x) + m]
    # One long loop vectorises better than one for each row.
    return (
        _cell_areas(x[:m], x[1 : m + 1], x[side:-1], x[side + 1 :], data[:m], roots, cells) / cells
    )


@subroutine
def _area_gradient(x: Vector, g: Vector, data: Vector, side: int, everywhere: float) -> None:
    """Set g to the gradient of the area plus `everywhere`."""
    n = len(x)
    roots, above = data[n:], x[side:]
    # Before and after each run of derivatives lie side + 1 zeros, for cells outside the grid.
    a_below, b_below = data[2 * n :], data[3 * n :]
    df_da, df_db = a_below[side + 1 :], b_below[side + 1 :]
    for k in range(len(above) - 1):
        factor = 0.5 * data[k] / roots[k]
        df_da[k], df_db[k] = factor * (x[k] - above[k + 1]), factor * (x[k + 1] - above[k])
    b_before = b_below[side:]
    for k in range(n):
        g[k] = df_da[k] - a_below[k] + b_before[k] - b_below[k + 1] + everywhere


_surface = partial(
    builtin,
    n=5625,
    sizes=squares_from(2),
    start=_tilted_boundary,
    source="Griewank and Toint (1982), with the boundary set free",
    data=_cell_data,
)


@_surface("FMINSURF")
def fminsurf(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """The area plus the square of the mean height."""
    n = len(x)
    side = int(math.sqrt(n))
    mean = sum_of(x) / n
    f = _area(x, data, side) + squared(mean)
    if gradient:
        _area_gradient(x, g, data, side, 2.0 * mean / n)
    return f


@_surface("FMINSRF2")
def fminsrf2(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """The area plus (the height at the centre / p)^2."""
    n = len(x)
    side = int(math.sqrt(n))
    centre = (side // 2 - 1) * (side + 1)
    f: float = _area(x, data, side) + squared(x[centre]) / n
    if gradient:
        _area_gradient(x, g, data, side, 0.0)
        g[centre] += 2.0 * x[centre] / n
    return f
