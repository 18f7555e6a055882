"""Gould's banded quartics with negative curvature near the start, plain and badly scaled."""

from functools import partial

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline, subroutine
from cutest_cg.jit.elementary import squared
from cutest_cg.jit.fused import fused_kernel, total
from cutest_cg.problems.builtin.definition import at_least, builtin
from cutest_cg.problems.builtin.workspace import grid, scales

_PADDING = 32  # Zeros that complete the windows at the ends. No fewer than the widest band.


@inline
def _add_blocks(values: Vector, blocks: Vector, sums: Vector, band: int) -> None:
    for i in range(len(sums)):
        window = values[i + band] + (blocks[i] + blocks[i + 5])
        if band >= 20:
            window += blocks[i + 10] + blocks[i + 15]
        if band >= 30:
            window += blocks[i + 20] + blocks[i + 25]
        sums[i] = window


@subroutine
def _window_sums(values: Vector, blocks: Vector, sums: Vector, band: int) -> None:
    """sums_i = values_i + ... + values_{i+band}, by way of sums of five.

    A running sum would be serial, and would carry rounding errors along the whole vector.
    """
    for i in range(len(sums) + band - 5):
        blocks[i] = (values[i] + values[i + 1]) + (values[i + 2] + values[i + 3]) + values[i + 4]
    # A constant band leaves a loop without branches, which vectorises.
    if band == 10:
        _add_blocks(values, blocks, sums, 10)
    elif band == 20:
        _add_blocks(values, blocks, sums, 20)
    else:
        _add_blocks(values, blocks, sums, 30)


@fused_kernel
def _quartics(q: Vector) -> float:
    return total(q * (q * (q * q - 20.0) - 0.1))


def curly(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_i q_i^4 - 20 q_i^2 - q_i / 10, where q_i is the sum of s_j x_j over i <= j <= i + band"""
    n = len(x)
    band = int(data[len(data) - 1])
    scale, q, blocks = data[:n], data[n : 2 * n], data[2 * n :]
    padded = data[3 * n + _PADDING :]
    values = padded[_PADDING:]
    for i in range(n):
        values[i] = scale[i] * x[i]
    _window_sums(values, blocks, q, band)
    f = _quartics(q)
    if gradient:
        for i in range(n):
            values[i] = q[i] * (4.0 * squared(q[i]) - 40.0) - 0.1
        _window_sums(padded[_PADDING - band :], blocks, q, band)
        for i in range(n):
            g[i] = scale[i] * q[i]
    return f


def _start(scaled: bool, n: int) -> Vector:
    return grid(n) * 1e-4 * scales(n, scaled)


def _workspace(scaled: bool, band: int, n: int) -> Vector:
    return np.concatenate((scales(n, scaled), np.zeros(3 * (n + _PADDING)), [band]))


for _family, _n, _scaled in (("CURLY", 1000, False), ("SCURLY", 100, True)):
    for _band in (10, 20, 30):
        builtin(
            f"{_family}{_band}",
            n=_n,
            sizes=at_least(_band),
            start=partial(_start, _scaled),
            source="Gould (1997)",
            data=partial(_workspace, _scaled, _band),
        )(curly)
