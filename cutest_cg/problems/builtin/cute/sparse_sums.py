"""Gould's weighted squares of sums of six scattered terms."""

from functools import partial

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import inline, subroutine
from cutest_cg.jit.fused import fused_kernel, total
from cutest_cg.problems.builtin.definition import at_least, builtin
from cutest_cg.problems.builtin.sums import sincos_into

_STRIDES = (2, 3, 5, 7, 11)
_RUN_FIELDS = 2 + len(_STRIDES)


def _workspace(n: int) -> Vector:
    """Four vectors of scratch, the weights, and the runs of rows in which no index wraps around.

    A run is its first row, its length, and the first row's index for each stride.
    """
    weights = np.arange(1, n + 1)
    indices = (np.outer(weights, _STRIDES) - 1) % n
    wraps = (np.diff(indices, axis=0) != _STRIDES).any(axis=1)
    firsts = np.flatnonzero(np.append(True, wraps))
    runs = np.column_stack((firsts, np.diff(firsts, append=n), indices[firsts]))
    return np.concatenate((np.zeros(4 * n), weights, runs.ravel()))


@inline
def _read_run(runs: Vector, at: int) -> tuple[int, int, tuple[int, ...]]:
    run = runs[at:]
    starts = int(run[2]), int(run[3]), int(run[4]), int(run[5]), int(run[6])
    return int(run[0]), int(run[1]), starts


@inline
def _indices(starts: tuple[int, ...], step: int) -> tuple[np.uintp, ...]:
    return (
        np.uintp(starts[0] + _STRIDES[0] * step),
        np.uintp(starts[1] + _STRIDES[1] * step),
        np.uintp(starts[2] + _STRIDES[2] * step),
        np.uintp(starts[3] + _STRIDES[3] * step),
        np.uintp(starts[4] + _STRIDES[4] * step),
    )


@fused_kernel
def _weighted_squares(terms: Vector, row_sums: Vector, totals: Vector, weights: Vector) -> float:
    rows = terms + row_sums
    row_sums[:] = totals[:] = weighted = weights * rows
    return total(weighted * rows)


@subroutine
def _scattered_squares(data: Vector, g: Vector, gradient: bool) -> float:
    """sum_i i (sum_k e_{j(k, i)})^2 / 2, for k = 1, 2, 3, 5, 7, 11 and j = (k i - 1) mod n + 1.

    The first two vectors of `data` hold the terms e_j and their derivatives.
    """
    n = len(g)
    terms, partials, row_sums, totals = data[:n], data[n:], data[2 * n :], data[3 * n :]
    weight, runs = data[4 * n :], data[5 * n :]
    for at in range(0, len(runs), _RUN_FIELDS):
        first, length, starts = _read_run(runs, at)
        rows = row_sums[first:]
        for step in range(length):
            a, b, c, d, e = _indices(starts, step)
            rows[step] = terms[a] + terms[b] + terms[c] + terms[d] + terms[e]
    f = _weighted_squares(terms, row_sums[:n], totals[:n], weight[:n])
    if gradient:
        for at in range(0, len(runs), _RUN_FIELDS):
            first, length, starts = _read_run(runs, at)
            rows = row_sums[first:]
            for step in range(length):
                weighted = rows[step]
                for j in _indices(starts, step):
                    totals[j] += weighted
        for i in range(n):
            g[i] = totals[i] * partials[i]
    return 0.5 * f


_sparse = partial(builtin, sizes=at_least(1), start=0.5, source="Gould (1995)", data=_workspace)


@_sparse("SPARSQUR", n=10000)
def sparsqur(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """The scattered squares of e_j = x_j^2 / 2."""
    partials = data[len(x) :]
    for i in range(len(x)):
        data[i] = 0.5 * x[i] * x[i]
        partials[i] = x[i]
    return _scattered_squares(data, g, gradient)


@_sparse("SPARSINE", n=1000)
def sparsine(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """The scattered squares of e_j = sin x_j."""
    n = len(x)
    sincos_into(x, data[:n], data[n : 2 * n])
    return _scattered_squares(data, g, gradient)
