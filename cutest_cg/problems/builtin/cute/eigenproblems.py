"""Eigenvalues and eigenvectors of symmetric matrices, found by minimisation."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from cutest_cg.arrays import Vector
from cutest_cg.jit.array_kernels import array_kernel, multiply, one_loop
from cutest_cg.jit.elementary import exp, sin, squared
from cutest_cg.jit.fused import fused_kernel, sqrt, total
from cutest_cg.problems.builtin.definition import Maker, Sizes, at_least, builtin
from cutest_cg.problems.builtin.sums import added
from cutest_cg.problems.builtin.workspace import parts, transpose

_HALF_BANDWIDTH = 4


def _is_decomposition(n: int) -> bool:
    return math.isqrt(n) * (math.isqrt(n) + 1) == n


_ANY_ORDER = Sizes(_is_decomposition, "m (m + 1) for an integer m")
_ODD_ORDER = Sizes(
    lambda n: n > 2 and _is_decomposition(n) and math.isqrt(n) % 2 == 1,
    "m (m + 1) for an odd integer m of at least 3",
)


def _identity_decomposition(n: int) -> Vector:
    order = math.isqrt(n)
    return np.column_stack([np.ones(order), np.eye(order)]).ravel()


def _tridiagonal(diagonal: Callable[[int], Vector], beside: float) -> Maker:
    def data(n: int) -> Vector:
        order = math.isqrt(n)
        identity = np.eye(order)
        matrix = np.diag(diagonal(order)) + beside * (np.eye(order, k=1) + np.eye(order, k=-1))
        return np.concatenate([matrix, identity, 1.0 + identity, *[0.0 * identity] * 5]).ravel()

    return data


@fused_kernel
def _misfit(product: Vector, target: Vector, weights: Vector) -> float:
    """Twice the sum of squares of a triangle of `product - target`, which are symmetric.

    Leaves in `product` the residual with its diagonal doubled, as the gradient needs it.
    """
    residual = product - target
    product[:] = weights * residual
    return total(product * residual)


_eigen = partial(builtin, start=_identity_decomposition, source="N. Gould")


@_eigen(
    "EIGENALS",
    n=110,
    sizes=_ANY_ORDER,
    data=_tridiagonal(lambda order: np.arange(1.0, order + 1), 0.0),
)
@_eigen(
    "EIGENBLS", n=110, sizes=_ANY_ORDER, data=_tridiagonal(lambda order: np.full(order, 2.0), -1.0)
)
@_eigen(
    "EIGENCLS",
    n=462,
    sizes=_ODD_ORDER,
    data=_tridiagonal(lambda order: order // 2 - np.arange(float(order)), 1.0),
)
def eigendecomposition(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """sum_{i<=j} (Q'DQ - A)_ij^2 + (Q'Q - I)_ij^2. x holds each D_jj before column j of Q."""
    order = int(math.sqrt(len(x)))
    size, stride = order * order, order + 1
    weights, q, scaled = data[2 * size : 3 * size], data[3 * size :], data[4 * size :]
    misfit, overlap = data[5 * size : 6 * size], data[6 * size : 7 * size]
    columns = x[1:]
    transpose(q, columns, order, stride)
    for k in range(order):
        eigenvalue = x[k * stride]
        for j in range(order):
            scaled[np.uintp(k * order + j)] = eigenvalue * q[np.uintp(k * order + j)]
    multiply(misfit, columns, scaled, order, stride)
    multiply(overlap, columns, q, order, stride)
    twice = _misfit(misfit, data[:size], weights) + _misfit(overlap, data[size : 2 * size], weights)
    if gradient:
        # The derivative with respect to Q is 2 (D Q misfit + Q overlap).
        q_misfit, q_overlap = scaled, data[7 * size :]
        multiply(q_misfit, q, misfit, order, order)
        multiply(q_overlap, q, overlap, order, order)
        for k in range(order):
            eigenvalue, slope = x[k * stride], 0.0
            for j in range(order):
                at = np.uintp(k * order + j)
                slope += q_misfit[at] * q[at]
                g[np.uintp(j * stride + k + 1)] = 2.0 * (eigenvalue * q_misfit[at] + q_overlap[at])
            g[k * stride] = slope
    return 0.5 * twice


def _band_data(n: int) -> Vector:
    """The diagonals of A from the lowest to the highest, and room for two padded vectors."""
    order = n - 1
    i, offset = np.arange(1.0, n), np.arange(-_HALF_BANDWIDTH, _HALF_BANDWIDTH + 1.0)[:, None]
    diagonals = sin(i * (i + offset)) * exp(-squared(offset / order))
    return np.append(diagonals, np.zeros(2 * (order + 2 * _HALF_BANDWIDTH)))


def _band_product(diagonals: list[Vector], padded: Vector) -> Vector:
    return added([each * padded[k : k + each.size] for k, each in enumerate(diagonals)])


@builtin(
    "VAREIGVL",
    n=50,
    sizes=at_least(2 * _HALF_BANDWIDTH + 1),
    start=lambda n: np.append(np.ones(n - 1), 0.0),
    source="Moré (1989), problem 1",
    data=_band_data,
)
@array_kernel
def vareigvl(x: Vector, g: Vector, data: Vector, gradient: bool) -> float:
    """|A v - mu v|^2 / 2 + 2 |v|^3 / 3, with x = (v, mu).

    A has order m = n - 1, and A_ij = sin(i j) exp(-(j - i)^2 / m^2) for |j - i| <= 4.
    """
    v, shift, band = x[:-1], x[-1], 2 * _HALF_BANDWIDTH + 1
    diagonals = parts(data, v.size, band)
    padded_v, padded_r = parts(data[band * v.size :], v.size + band - 1, 2)
    inner = slice(_HALF_BANDWIDTH, -_HALF_BANDWIDTH)
    padded_v[inner] = v
    r = padded_r[inner]
    with one_loop(x):
        r[:] = _band_product(diagonals, padded_v) - shift * v
        misfit, length_squared, overlap = total(r * r), total(v * v), total(r * v)
    length = sqrt(length_squared)
    if gradient:
        g[:-1] = _band_product(diagonals, padded_r) - shift * r + 2.0 * length * v
        g[-1] = -overlap
    return 0.5 * misfit + length_squared * length / 1.5
