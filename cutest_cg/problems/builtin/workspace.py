"""Build starts and `data`, and lay out the vectors and matrices that `data` holds."""

import numpy as np
from numpy.typing import ArrayLike

from cutest_cg.arrays import Vector
from cutest_cg.jit.decorators import subroutine
from cutest_cg.jit.elementary import exp
from cutest_cg.problems.builtin.definition import Maker


def indices(n: int) -> Vector:
    """1, 2, ..., n"""
    return np.arange(1.0, n + 1)


def grid(n: int) -> Vector:
    """i / (n + 1) for i = 1, ..., n"""
    return indices(n) / (n + 1)


def mesh(n: int) -> Vector:
    """`grid` as CUTEst rounds it in boundary value problems: i h, with h = 1 / (n + 1)."""
    return indices(n) * (1.0 / (n + 1))


def scales(n: int, scaled: bool) -> Vector:
    """s_i = exp(12 (i - 1) / (n - 1)) for a scaled problem, and 1 for its original."""
    return exp(np.arange(n) / (n - 1) * 12.0) if scaled else np.ones(n)


def numbers(text: str) -> Vector:
    """The numbers in `text`, which white space separates."""
    return np.array(text.split(), dtype=np.float64)


def rows(*columns: ArrayLike) -> Maker:
    """A table as a kernel's `data`: one row after the other."""
    return lambda _: np.column_stack(columns).ravel()


def concatenated(n: int, *vectors: ArrayLike) -> Vector:
    """Vectors of length n, one after the other. A number stands for n copies of itself."""
    return np.concatenate([np.full(n, vector) for vector in vectors])


def scratch(count: int, extra: int = 0) -> Maker:
    """Zeros for `count` vectors of length n + `extra`."""
    return lambda n: np.zeros(count * (n + extra))


def parts(data: Vector, size: int, count: int) -> list[Vector]:
    """In an array kernel, the first `count` slices of `size` entries."""
    return [data[k * size : (k + 1) * size] for k in range(count)]


def evenly_spaced(first: float, last: float, count: int) -> Vector:
    return np.append(first + np.arange(count - 1) * ((last - first) / (count - 1)), last)


@subroutine
def transpose(result: Vector, matrix: Vector, order: int, stride: int) -> None:
    """Overwrite `result` with the transpose of `matrix`, whose rows are `stride` apart."""
    for i in range(order):
        for j in range(order):
            # Unsigned indices skip the test for counting from the end.
            result[np.uintp(i * order + j)] = matrix[np.uintp(j * stride + i)]
